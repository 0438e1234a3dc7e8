//! A prime module's quotient in words, for the tree view.

use std::collections::BTreeSet;

/// The labels and the head, by its place, of each bundle of arcs out of a child.
pub(super) type Routes = Vec<(String, usize)>;

const LONGEST_NAME: usize = 16;

/// A caption for each child. Children go by their `names` if those tell them apart, and else by
/// number.
pub(super) fn captions(routes: &[Routes], names: Option<Vec<&str>>) -> Vec<String> {
    if routes[1..].iter().all(Vec::is_empty) {
        let answers = || routes[0].iter().map(|(labels, _)| labels.as_str());
        return if answers().eq(["s", "f"]) {
            ["if", "then", "else"].map(String::from).into()
        } else {
            ["ask".into()]
                .into_iter()
                .chain(answers().map(|labels| format!("on {labels}")))
                .collect()
        };
    }
    let names = names.filter(|names| {
        names.iter().all(|name| name.len() <= LONGEST_NAME)
            && BTreeSet::from_iter(names).len() == names.len()
    });
    let call = |child: usize| match &names {
        Some(names) => names[child].to_string(),
        None => format!("#{}", child + 1),
    };
    let caption = |(child, routes): (usize, &Routes)| {
        let routes = routes.iter().map(|(labels, head)| format!("{labels}→{}", call(*head)));
        let number = names.is_none().then(|| call(child));
        number.into_iter().chain(routes).collect::<Vec<_>>().join("  ")
    };
    routes.iter().enumerate().map(caption).collect()
}
