//! The proof audit: an exact search must find a known optimum by itself.
//!
//! A good heuristic masks a bad proof, since a search that wrongly drops everything still "proves" the heuristic's
//! optimum. So the search gets no schedule, no heuristics, and a cutoff one step above the optimum.

use crate::pruning::{Pruning, PruningRule};
use crate::run::{Run, in_pool};
use crate::{Error, Instance, Value, testing};

/// A search that runs until it has a proof.
pub(crate) trait ExactSearch: Fn(&Run<'_>) -> Result<(), Error> + Sync {}

impl<F: Fn(&Run<'_>) -> Result<(), Error> + Sync> ExactSearch for F {}

/// An instance with its optimum.
pub(crate) struct Audit<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) optimum: Value,
    /// Every value of a schedule is a whole multiple of this.
    pub(crate) step: Value,
}

impl Audit<'_> {
    /// Panics unless the search finds and proves the optimum with all rules on, and with each one off.
    pub(crate) fn check(&self, rules: &[PruningRule], search: impl ExactSearch) {
        for off in [None].into_iter().chain(rules.iter().copied().map(Some)) {
            if let Err(cause) = self.run(Pruning { off, overdone: None }, &search) {
                panic!("with the rule {off:?} off, {cause}\n{:?}", self.instance);
            }
        }
    }

    /// Whether the audit fails once a rule is made too strong.
    pub(crate) fn catches(&self, rule: PruningRule, search: impl ExactSearch) -> bool {
        self.run(Pruning { off: None, overdone: Some(rule) }, &search).is_err()
    }

    fn run(&self, pruning: Pruning, search: &impl ExactSearch) -> Result<(), String> {
        let settings = testing::settings("auto");
        let run = Run::audited(self.instance, &settings, self.optimum + self.step, pruning);
        match in_pool(&settings, || search(&run)) {
            Ok(()) | Err(Error::Stopped) => {}
            Err(error) => return Err(format!("the search failed: {error}")),
        }
        let (value, bound, optimum) = (run.value(), run.bound(), self.optimum);
        if (value, bound) == (Some(optimum), Some(optimum)) {
            return Ok(());
        }
        Err(format!(
            "the search ended with value {value:?} and bound {bound:?}, but the optimum is {optimum}"
        ))
    }
}
