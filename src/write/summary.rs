//! A result in plain words, for the terminal, the workbook and the page.

use super::answer::Answer;
use super::load::entry;
use super::objective::{ObjectiveRecord, lone_term};
pub(crate) use super::words::counted;
use super::words::moment;
use crate::read::Input;
use crate::{Objective, Quantity, Value};

const MOST_UNSCHEDULED_NAMED: usize = 10;

fn is_a_length(term: Objective) -> bool {
    matches!(
        term,
        Objective::Makespan | Objective::MaxLateness | Objective::MachineTime | Objective::SetupTime
    )
}

/// A value of one term, or of a sum of terms, with its unit if it has one.
fn figure(input: &Input, term: Option<Objective>, value: Value) -> String {
    if term.is_some_and(is_a_length) { input.clock.length(value) } else { value.to_string() }
}

pub(crate) fn term_in_words(term: Objective) -> &'static str {
    match term {
        Objective::Makespan => "Time until all is done",
        Objective::WeightedCompletion => "Weighted sum of finishing times",
        Objective::MaxLateness => "Greatest lateness",
        Objective::WeightedTardiness => "Weighted sum of delays",
        Objective::LateJobs => "Weight of the late jobs",
        Objective::MachineTime => "Time that batches run",
        Objective::SetupTime => "Time in setups",
        Objective::SetupCost => "Cost of changeovers",
        Objective::Batches => "Number of batches",
        _ => "Objective",
    }
}

pub(crate) fn objective_and_value(input: &Input, value: Value) -> String {
    let terms = input.instance.objective_terms();
    let words = lone_term(terms).map_or("Sum of terms", term_in_words);
    format!("{words} ({}): {}", ObjectiveRecord(terms), figure(input, lone_term(terms), value))
}

/// Whether the schedule is proven best, or how far from it at most, or else why it leaves jobs out.
pub(crate) fn proof(answer: &Answer<'_>) -> String {
    let solution = answer.solution;
    if solution.is_optimal() {
        return "Proven best (optimal): no schedule does better.".to_owned();
    }
    if !solution.is_complete() {
        let left_out = counted(solution.unscheduled.iter().map(|&(_, copies)| copies).sum(), "job");
        let cause = match (solution.is_proven_incomplete, answer.ending) {
            (true, _) => "it is proven that no schedule holds them all".to_owned(),
            (false, Some(ending)) => format!("{ending} before it found room for all, and there may be some"),
            (false, None) => "the search found no room for all, but there may be some".to_owned(),
        };
        return format!("Incomplete, with {left_out} left out: {cause}.");
    }
    let figure = |value| figure(answer.input, lone_term(answer.instance().objective_terms()), value);
    let (distance, bound) = (figure(solution.value - solution.bound), figure(solution.bound));
    // A share means little where the value may be zero or negative. It is rounded up, to stay true.
    let share = match solution.bound > Value::ZERO {
        true => format!(" ({}%)", (solution.gap() * 1e4).ceil() / 1e2),
        false => String::new(),
    };
    let ending = answer.ending.map(|cause| format!("; {cause}")).unwrap_or_default();
    format!("Feasible, and at most {distance}{share} from the best: no schedule is below {bound}{ending}.")
}

fn size_of_the_plan(answer: &Answer<'_>) -> String {
    let instance = answer.instance();
    let (capacity, flow) = (answer.lane_capacity(0), instance.flow().name());
    let place = match (instance.stages(), instance.machines().len()) {
        (1, 1) => format!("on a machine of {capacity}"),
        (1, machines) => format!("on {machines} machines"),
        (stages, 1) => format!("through {stages} stages of {capacity} ({flow} flow)"),
        (stages, machines) => format!("through {stages} stages of {machines} machines ({flow} flow)"),
    };
    let end =
        answer.end().map(|end| format!(", done at {}", moment(answer.clock(), end))).unwrap_or_default();
    let late = match answer.loads().map(|load| load.late_count()).sum() {
        0 if !answer.has(|job| job.due.is_some()) => String::new(),
        0 => ", none late".to_owned(),
        late => format!(", {late} late"),
    };
    let left_out = answer.solution.unscheduled.iter().map(|&(_, copies)| copies).sum::<u64>();
    let jobs = counted(instance.job_count() - left_out, "job");
    let batches = counted(answer.loads().map(|load| load.batch.repeat).sum(), "batch");
    format!("{jobs} in {batches} {place}{end}{late}.")
}

fn left_out(answer: &Answer<'_>) -> Option<String> {
    let (jobs, unscheduled) = (answer.instance().jobs(), &answer.solution.unscheduled);
    let named = unscheduled.iter().take(MOST_UNSCHEDULED_NAMED);
    let names: Vec<_> = named.map(|&(job, copies)| entry(&jobs[job], copies)).collect();
    let more = match unscheduled.len() - names.len() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    (!names.is_empty()).then(|| format!("Left out: {}{more}.", names.join(", ")))
}

/// What each term adds, where there are several.
fn terms(answer: &Answer<'_>) -> Option<String> {
    let terms = answer.instance().objective_terms();
    let part = |&(term, _): &(Objective, Quantity)| {
        format!("{} {}", term.name(), figure(answer.input, Some(term), answer.solution.terms.get(term)))
    };
    let parts: Vec<_> = terms.iter().map(part).collect();
    lone_term(terms).is_none().then(|| format!("Terms: {}.", parts.join(", ")))
}

fn replanning(answer: &Answer<'_>) -> Option<String> {
    let (now, fixed) = (answer.instance().now(), answer.instance().fixed().len() as u64);
    let (at, batches) = (moment(answer.clock(), now), counted(fixed, "batch"));
    match (now > Quantity::ZERO, fixed > 0) {
        (true, true) => Some(format!("Planned from {at}, with {batches} fixed.")),
        (true, false) => Some(format!("Planned from {at}.")),
        (false, true) => Some(format!("Planned with {batches} fixed.")),
        (false, false) => None,
    }
}

/// The size of the plan, and how it was made.
pub(crate) fn facts(answer: &Answer<'_>) -> Vec<String> {
    let (problem, method, seconds) = (answer.instance().problem().name(), answer.method, answer.seconds);
    let run = format!("Problem {problem}, method {method}, {seconds:.2} s.");
    let facts =
        [Some(size_of_the_plan(answer)), left_out(answer), terms(answer), replanning(answer), Some(run)];
    let remarks = answer.input.remarks.iter().map(|remark| format!("Note: {remark}."));
    facts.into_iter().flatten().chain(remarks).collect()
}
