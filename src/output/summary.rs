//! A result in plain words, and its load list, for the terminal and the page.

use std::io::{self, Write};

use ovenbird::{Objective, Quantity, Value};

use super::{Answer, Destination, Grid, Load};
use crate::input::Input;
use crate::terminal::Style;

/// A longer list would scroll the summary off the screen.
const MOST_ON_SCREEN: usize = 200;

/// A number with its noun, such as `1 job` or `2 batches`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let ending = match (count, noun.ends_with("ch")) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{count} {noun}{ending}")
}

fn figure(input: &Input, value: Value) -> String {
    if input.instance.objective().uses_weights() { value.to_string() } else { input.clock.length(value) }
}

pub(crate) fn objective_and_value(input: &Input, value: Value) -> String {
    let objective = input.instance.objective();
    let words = match objective {
        Objective::Makespan => "Time until all is done",
        Objective::WeightedCompletion => "Weighted sum of finishing times",
        Objective::MaxLateness => "Greatest lateness",
        Objective::WeightedTardiness => "Weighted sum of delays",
        _ => "Objective",
    };
    format!("{words} ({}): {}", objective.name(), figure(input, value))
}

/// Whether the schedule is proven best, or how far from it at most.
pub(crate) fn proof(answer: &Answer<'_>) -> String {
    let solution = answer.solution;
    if solution.is_optimal() {
        return "Proven best (optimal): no schedule does better.".to_owned();
    }
    let (distance, bound) =
        (figure(answer.input, solution.value - solution.bound), figure(answer.input, solution.bound));
    // A share means little where the value may be zero or negative. It is rounded up, to stay true.
    let share = match solution.bound > Value::ZERO {
        true => format!(" ({}%)", (solution.gap() * 1e4).ceil() / 1e2),
        false => String::new(),
    };
    let ending = answer.ending.map(|cause| format!("; {cause}")).unwrap_or_default();
    format!("Feasible, and at most {distance}{share} from the best: no schedule is below {bound}{ending}.")
}

/// The size of the plan, and how it was made.
pub(crate) fn facts(answer: &Answer<'_>) -> Vec<String> {
    let (instance, clock) = (answer.instance(), answer.input.clock);
    let runs = answer.loads().map(|load| load.batch.repeat).sum();
    let place = match (instance.stages(), instance.machines().len()) {
        (1, 1) => format!("on a machine of capacity {}", instance.capacity(0)),
        (1, machines) => format!("on {machines} machines"),
        (stages, _) => format!(
            "through {stages} stages of capacity {} ({} flow)",
            instance.capacity(0),
            instance.flow().name()
        ),
    };
    let end = answer.loads().map(|load| load.batch.last_end()).max().unwrap_or_default();
    let end = if clock.origin.is_some() { clock.point(end) } else { clock.length(end) };
    let late = match answer.loads().map(|load| load.late_count()).sum() {
        0 if !answer.has(|job| job.due.is_some()) => String::new(),
        0 => ", none late".to_owned(),
        late => format!(", {late} late"),
    };
    let (jobs, batches) = (counted(instance.job_count(), "job"), counted(runs, "batch"));
    let (problem, method, seconds) = (instance.problem().name(), answer.method, answer.seconds);
    let remarks = answer.input.remarks.iter().map(|remark| format!("Note: {remark}."));
    [
        format!("{jobs} in {batches} {place}, done at {end}{late}."),
        format!("Problem {problem}, method {method}, {seconds:.2} s."),
    ]
    .into_iter()
    .chain(remarks)
    .collect()
}

/// A column of the load list.
pub(crate) struct Listed {
    pub(crate) heading: &'static str,
    pub(crate) cell: fn(&Load<'_>, &Input) -> String,
}

/// The columns that say something of this schedule, up to its jobs.
pub(crate) fn load_columns(answer: &Answer<'_>) -> Vec<Listed> {
    let instance = answer.instance();
    let column = |heading, is_shown: bool, cell| is_shown.then_some(Listed { heading, cell });
    let columns = [
        column("batch", true, |load, _| load.number.to_string()),
        column("stage", instance.stages() > 1, |load, _| (load.batch.stage + 1).to_string()),
        column("machine", instance.machines().len() > 1, |load, _| load.machine().to_owned()),
        column("family", answer.has(|job| job.family.is_some()), |load, _| load.family_name().to_owned()),
        column("setup", answer.loads().any(|load| load.setup > Quantity::ZERO), |load, _| {
            if load.setup > Quantity::ZERO { load.setup.to_string() } else { String::new() }
        }),
        column("start", true, |load, input| input.clock.point(load.batch.start)),
        column("end", true, |load, input| input.clock.point(load.batch.last_end())),
        column("runs", answer.loads().any(|load| load.batch.repeat > 1), |load, _| {
            load.batch.repeat.to_string()
        }),
        column("load", true, |load, _| load.size().to_string()),
        column("fill", true, |load, _| load.fill()),
    ];
    columns.into_iter().flatten().collect()
}

/// A job in a list, with its lateness if it has any.
pub(crate) fn job_entries<'a>(
    load: &'a Load<'_>,
    input: &'a Input,
) -> impl Iterator<Item = (String, bool)> + 'a {
    load.jobs().map(|(job, copies)| match load.lateness(job) {
        Some(lateness) => {
            (format!("{} ({} late)", Load::entry(job, copies), input.clock.length(lateness)), true)
        }
        None => (Load::entry(job, copies).into_owned(), false),
    })
}

pub(super) fn write_table(
    out: &mut dyn Write,
    answer: &Answer<'_>,
    destination: &Destination,
) -> io::Result<()> {
    let (input, in_colour) = (answer.input, destination.has_colour());
    let style = if answer.solution.is_optimal() { Style::GREEN } else { Style::YELLOW };
    writeln!(out, "{}", Style::BOLD.paint(&objective_and_value(input, answer.solution.value), in_colour))?;
    writeln!(out, "{}", style.paint(&proof(answer), in_colour))?;
    writeln!(out, "{}\n", facts(answer).join("\n"))?;
    let (columns, count) = (load_columns(answer), answer.solution.schedule.batches.len());
    let shown = if destination.is_terminal() { count.min(MOST_ON_SCREEN) } else { count };
    let mut grid = Grid::new(columns.iter().map(|column| column.heading).chain(["jobs"]));
    for load in answer.loads().take(shown) {
        let jobs: Vec<String> = job_entries(&load, input).map(|(entry, _)| entry).collect();
        grid.push(columns.iter().map(|column| (column.cell)(&load, input)).chain([jobs.join(", ")]));
    }
    grid.write_aligned(out, in_colour)?;
    if shown < count {
        writeln!(out, "… and {} more; --output plan.csv, or a pipe, gives them all.\n", count - shown)?;
        writeln!(out, "{}. {}", objective_and_value(input, answer.solution.value), proof(answer))?;
    }
    Ok(())
}
