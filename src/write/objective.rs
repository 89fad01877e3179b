//! An objective and its terms, as files and flags spell them.

use serde::{Serialize, Serializer};

use super::json::Exact;
use crate::{Objective, Quantity, Terms};

/// The term, if the objective is just that one.
pub(crate) fn lone_term(terms: &[(Objective, Quantity)]) -> Option<Objective> {
    match *terms {
        [(term, Quantity::ONE)] => Some(term),
        _ => None,
    }
}

/// In JSON, an objective is a term's name, or an object of terms with their factors.
#[derive(Clone, Copy)]
pub(crate) struct ObjectiveRecord<'a>(pub(crate) &'a [(Objective, Quantity)]);

impl Serialize for ObjectiveRecord<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match lone_term(self.0) {
            Some(term) => serializer.serialize_str(term.name()),
            None => serializer.collect_map(self.0.iter().map(|&(term, factor)| (term.name(), Exact(factor)))),
        }
    }
}

/// As `--objective` takes it.
impl std::fmt::Display for ObjectiveRecord<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(term) = lone_term(self.0) {
            return out.write_str(term.name());
        }
        let parts: Vec<_> = self.0.iter().map(|(term, factor)| format!("{}={factor}", term.name())).collect();
        out.write_str(&parts.join(","))
    }
}

/// In JSON, an object with the value of every term.
pub(crate) struct TermsRecord<'a>(pub(crate) &'a Terms);

impl Serialize for TermsRecord<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Objective::ALL.iter().map(|&term| (term.name(), Exact(self.0.get(term)))))
    }
}
