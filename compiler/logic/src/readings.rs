//! Keeps a verdict from resting on a guess about how a file is to be read.
//!
//! Compiling has to pick one reading: a release of Nav2 for XML that names none, and a kind for an
//! undeclared leaf. A verdict stands only if the other readings give it too.

use dstruct_model::Library;

use crate::problem::Readings;
use crate::{Doubt, Outcome, Problem, Stop, Verdict};

impl Problem {
    /// The outcome over all readings, where `search` gives that of one.
    pub(crate) fn decide_readings(&self, search: &dyn Fn(&Problem) -> Outcome) -> Outcome {
        let decide = |problem: &Problem| match &problem.readings().doubt {
            Some(doubt) => Outcome::from(Verdict::Unknown(doubt.clone())),
            None => search(problem),
        };
        let (own, Readings { libraries, others, as_actions, .. }) = (decide(self), self.readings());
        if let Some((names, problem)) = as_actions
            && matches!(own.verdict, Verdict::Holds | Verdict::Unreached)
        {
            return match decide(problem).verdict {
                same if same == own.verdict => own,
                stopped @ Verdict::Unknown(Doubt::Stopped(_)) => Outcome::from(stopped),
                _ => Outcome::from(Verdict::Unknown(Doubt::Undeclared(names.clone()))),
            };
        }
        if others.is_empty() || matches!(own.verdict, Verdict::Unknown(_)) {
            return own;
        }
        let mut verdicts = vec![(libraries.clone(), own.verdict.clone())];
        for other in others {
            match decide(other).verdict {
                Verdict::Unknown(Doubt::Stopped(Stop::Cancelled)) => {
                    return Outcome::from(Verdict::from(Stop::Cancelled));
                }
                verdict => verdicts.push((other.readings().libraries.clone(), verdict)),
            }
        }
        match verdicts.iter().all(|(_, verdict)| verdict.name() == own.verdict.name()) {
            true => own,
            false => Outcome::from(Verdict::Unknown(Doubt::Releases(verdicts))),
        }
    }

    /// Every library under which the problem is decided, in no order. There is more than one only
    /// if the file names none.
    pub fn libraries(&self) -> Vec<Library> {
        let all = std::iter::once(self).chain(&self.readings().others);
        all.flat_map(|problem| &problem.readings().libraries).copied().collect()
    }
}
