//! Values that are chosen by name, in flags and in files alike.

use super::report::Quoted;
use crate::{Objective, Quantity};

/// The option of this name, or else the cause to put after the name.
pub(super) fn named<T: Copy>(given: &str, all: &[T], name: fn(T) -> &'static str) -> Result<T, String> {
    let given = given.trim().replace(['_', ' '], "-");
    all.iter().copied().find(|&option| name(option).eq_ignore_ascii_case(&given)).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(|&option| name(option)).collect();
        format!("is not known; choose from {}", names.join(", "))
    })
}

pub(super) fn term(name: &str) -> Result<Objective, String> {
    named(name, Objective::ALL, Objective::name).map_err(|cause| format!("the term {} {cause}", Quoted(name)))
}

/// The terms of an objective, with their factors.
#[derive(Clone, Debug)]
pub(super) struct Terms(pub(super) Vec<(Objective, Quantity)>);

impl Terms {
    /// Whether they differ only in their order.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|term| other.0.contains(term))
    }

    /// As in `late-jobs=100,machine-time`, where a factor that is left out is 1.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let mut terms: Vec<(Objective, Quantity)> = Vec::new();
        for part in text.split([',', ';']) {
            let (name, factor) = part.split_once('=').unwrap_or((part, "1"));
            let term = term(name.trim())?;
            let Ok((factor, false)) = Quantity::parse_rounding(factor.trim()) else {
                let (name, factor) = (term.name(), Quoted(factor));
                return Err(format!("{name} has the factor {factor}; write one such as 100 or 0.25"));
            };
            if factor < Quantity::ZERO {
                return Err(format!("{} has the factor {factor}, which must not be negative", term.name()));
            } else if terms.iter().any(|&(earlier, _)| earlier == term) {
                return Err(format!("it has {} twice", term.name()));
            }
            terms.push((term, factor));
        }
        Ok(Self(terms))
    }
}

impl std::fmt::Display for Terms {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let spell = |&(term, factor): &(Objective, Quantity)| match factor {
            Quantity::ONE => term.name().to_owned(),
            _ => format!("{}={factor}", term.name()),
        };
        out.write_str(&Vec::from_iter(self.0.iter().map(spell)).join(","))
    }
}
