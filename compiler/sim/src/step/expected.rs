//! The `status` and `events` that a step may carry, which make it a test.

use dstruct_model::Name;

use crate::{EventKind, Report};

/// Each part is `None` if the step does not say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expected {
    /// As [`Outcome::status`](crate::Outcome::status) gives it.
    pub status: Option<Option<String>>,
    pub events: Option<Vec<(EventKind, Name)>>,
}

impl Expected {
    /// A sentence for each part that `report` contradicts.
    pub fn differences(&self, report: &Report) -> impl Iterator<Item = String> {
        self.wrong_status(report).into_iter().chain(self.first_wrong_event(report))
    }

    fn wrong_status(&self, report: &Report) -> Option<String> {
        let (expected, actual) = (self.status.as_ref()?.as_deref(), report.outcome.status());
        let json = serde_json::Value::from;
        (expected != actual).then(|| {
            format!("the step expects the status {}, but it is {}", json(expected), json(actual))
        })
    }

    fn first_wrong_event(&self, report: &Report) -> Option<String> {
        let events = self.events.as_ref()?;
        let expected = |index: usize| events.get(index).map(|(kind, name)| (*kind, name));
        let actual = |index: usize| report.events.get(index).map(|event| (event.kind, &event.name));
        let index = (0..=events.len()).find(|&index| expected(index) != actual(index))?;
        let words = |event: Option<(EventKind, &Name)>| match event {
            Some((kind, name)) => format!("`{} {name}`", kind.word()),
            None => "nothing".into(),
        };
        let (number, expected, actual) = (index + 1, words(expected(index)), words(actual(index)));
        Some(format!("the step expects {expected} as event {number}, but the tick has {actual}"))
    }
}
