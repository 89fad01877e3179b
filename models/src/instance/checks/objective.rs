//! Checks of the objective.

use crate::features::Features;
use crate::instance::checked::Instance;
use crate::instance::faults::{Findings, Place};
use crate::instance::given::Given;
use crate::instance::objective::Objective;
use crate::number::Grid;
use crate::{Quantity, Value};

/// The terms as given, or the one that follows from the jobs.
pub(super) fn settle(given: &Given, findings: &mut Findings) -> Vec<(Objective, Quantity)> {
    let has_due = given.jobs.iter().any(|job| job.due.is_some());
    let has_weight = given.jobs.iter().any(|job| job.weight.is_some());
    let implied = match (has_due, has_weight) {
        (true, true) => Objective::WeightedTardiness,
        (true, false) => Objective::MaxLateness,
        (false, true) => Objective::WeightedCompletion,
        (false, false) => Objective::Makespan,
    };
    let terms = given.objective.clone().unwrap_or_else(|| vec![(implied, Quantity::ONE)]);
    if terms.is_empty() {
        findings.fault(Place::Instance, "objective", "the objective has no term".to_owned());
    }
    for (index, &(term, factor)) in terms.iter().enumerate() {
        if !(Quantity::ZERO..=Quantity::MAX).contains(&factor) {
            let message =
                format!("the term {} has the factor {factor}, which must be from 0 to 10^12", term.name());
            findings.fault(Place::Instance, "objective", message);
        }
        if terms[..index].iter().any(|&(earlier, _)| earlier == term) {
            findings.fault(Place::Instance, "objective", format!("the objective has {} twice", term.name()));
        }
    }
    let counted = || terms.iter().filter(|(_, factor)| *factor > Quantity::ZERO).map(|&(term, _)| term);
    let names = terms.iter().map(|(term, _)| term.name()).collect::<Vec<_>>().join(" + ");
    for (field, is_given, is_used) in [
        ("due", has_due, counted().any(Objective::uses_due_dates)),
        ("weight", has_weight, counted().any(Objective::uses_weights)),
        (
            "cost",
            given.changeovers.iter().any(|changeover| changeover.cost > Quantity::ZERO),
            counted().any(|term| term == Objective::SetupCost),
        ),
    ] {
        if is_given && !is_used {
            findings.warnings.push(format!("`{field}` has no effect on the objective {names}"));
        }
    }
    terms
}

/// A job may lack a due date. If all do, and nothing else in the instance is newer than format version 1, the
/// column was most likely forgotten.
pub(super) fn check_due_dates(instance: &Instance, findings: &mut Findings) {
    if !instance.features.contains(Features::MISSING_DUES)
        || instance.jobs().iter().any(|job| job.due.is_some())
    {
        return;
    }
    if Features::VERSION_1.contains(instance.features - Features::MISSING_DUES) {
        for (index, job) in instance.jobs().iter().enumerate() {
            let message =
                format!("job {} has no due date, which {} needs", job.name, instance.objective().name());
            findings.fault(Place::Job(index), "due", message);
        }
    } else {
        findings.warnings.push("no job has a due date, so none is ever late".to_owned());
    }
}

/// A `Value` has twelve decimal places, and a factor times a weight times a time could need eighteen.
pub(super) fn check_exactness(instance: &Instance, findings: &mut Findings) {
    if !instance.features.contains(Features::FACTORS) {
        return;
    }
    let weight = Grid::of((0..instance.jobs().len()).map(|job| instance.weight(job))).step();
    let time = Grid::of(instance.times().chain(instance.jobs().iter().filter_map(|job| job.due))).step();
    for term in [Objective::WeightedCompletion, Objective::WeightedTardiness] {
        if !Value::scales_exactly(weight * time, instance.factor(term)) {
            let message = format!(
                "the factor of {}, the weights and the times have more than twelve decimal places between them; \
                 multiply all factors by a power of ten",
                term.name()
            );
            findings.fault(Place::Instance, "objective", message);
        }
    }
}
