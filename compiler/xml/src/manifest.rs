//! The `package.xml` of a ROS package.

use crate::scan::scan;

#[derive(Debug, PartialEq, Eq)]
pub struct Manifest {
    pub name: String,
    pub version: String,
    /// The packages that it needs to build, run or test.
    pub dependencies: Vec<String>,
}

/// `None` if `text` names no package.
pub fn read_manifest(text: &str) -> Option<Manifest> {
    let document = scan(text);
    let package = document.root().filter(|root| root.tag() == "package")?;
    let texts = |has_tag: fn(&str) -> bool| {
        let elements = package.children().filter(move |child| has_tag(child.tag()));
        elements.filter_map(|element| Some(element.text()?.trim().to_owned()))
    };
    let name = texts(|tag| tag == "name").next()?;
    let version = texts(|tag| tag == "version").next().unwrap_or_default();
    Some(Manifest { name, version, dependencies: texts(|tag| tag.ends_with("depend")).collect() })
}
