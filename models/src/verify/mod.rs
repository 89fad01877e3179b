//! Checks a schedule against the rules. It shares no code with any method.

mod completeness;
mod contents;
mod hours;
#[cfg(test)]
mod plant_tests;
mod precedence;
mod report;
mod sequences;
mod terms;
#[cfg(test)]
mod tests;

pub use self::report::Violation;
use self::report::{Entry, Report};
pub(crate) use self::terms::TieBreakers;
use crate::{Instance, Quantity, Schedule, Terms, Value};

/// What [`verify`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The objective, over the batches that could be read.
    pub value: Value,
    /// Empty if the schedule is valid.
    pub violations: Vec<Violation>,
    /// The value of each term.
    pub terms: Terms,
    /// The rules broken by what has already happened, which no schedule could mend.
    pub warnings: Vec<Violation>,
    pub(crate) tie_breakers: TieBreakers,
    /// The jobs that are left out, with their copies, if that is all that is wrong.
    pub(crate) unscheduled: Option<Vec<(usize, u64)>>,
}

/// Lists every rule that a schedule breaks, and works out its value.
pub fn verify(instance: &Instance, schedule: &Schedule) -> Verdict {
    verify_spelling(instance, schedule, &|time| time.to_string())
}

/// As [`verify`], with `moment` to spell the points in time that its messages name.
pub fn verify_spelling(
    instance: &Instance,
    schedule: &Schedule,
    moment: &dyn Fn(Quantity) -> String,
) -> Verdict {
    let mut report = Report::new(instance, moment);
    let mut entries: Vec<Entry<'_>> = Vec::with_capacity(schedule.batches.len());
    for (index, batch) in schedule.batches.iter().enumerate() {
        entries.extend(contents::read(&mut report, index, batch));
    }
    entries = completeness::single_runs(instance, entries);
    entries.sort_by_key(|entry| (entry.batch.stage, entry.start, entry.end, entry.first));
    completeness::mark_fixed(&mut report, &mut entries);
    entries.iter().for_each(|entry| contents::check(&mut report, entry));
    let mut terms = Terms::default();
    sequences::check(&mut report, &entries, &mut terms);
    precedence::check(&mut report, &entries);
    let flow = completeness::flow_violations(instance, &entries);
    let is_sound = report.violations.is_empty() && flow.is_empty();
    let unscheduled = completeness::check_counts(&mut report, &entries).filter(|_| is_sound);
    report.violations.extend(flow);
    let tie_breakers = terms::add_up(instance, &entries, &mut terms);
    let value = instance.objective_terms().iter().map(|&(term, factor)| terms.get(term).scaled(factor)).sum();
    Verdict {
        value,
        violations: report.violations,
        terms,
        warnings: report.warnings,
        tie_breakers,
        unscheduled,
    }
}
