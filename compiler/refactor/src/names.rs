use rustc_hash::{FxHashMap, FxHashSet};

/// Makes up names that clash with no other.
#[derive(Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    /// How many of `stem`, `stem2`, `stem3`… have been tried.
    tried: FxHashMap<String, usize>,
}

impl Names {
    /// Whether `name` was still free.
    pub(crate) fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.into())
    }

    pub(crate) fn fresh(&mut self, stem: &str) -> String {
        let tried = self.tried.entry(stem.into()).or_default();
        let separator = if stem.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        loop {
            *tried += 1;
            let name = if *tried == 1 { stem.into() } else { format!("{stem}{separator}{tried}") };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
