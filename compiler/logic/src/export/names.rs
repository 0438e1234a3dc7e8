use rustc_hash::FxHashMap;

/// Hands out names that differ from each other.
#[derive(Default)]
pub(super) struct Names {
    /// The names taken, each with the last suffix tried on it.
    taken: FxHashMap<String, usize>,
}

impl Names {
    /// `wanted`, with a number after it if need be.
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry(wanted.to_owned()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}
