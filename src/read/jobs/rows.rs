//! Reads one row of a table of jobs.
//!
//! A value at fault gives way to a harmless one, so that the rules can be checked in the same pass.

use super::routes::Step;
use super::words::{PRIORITY_SCALE, operation_number, priority};
use crate::read::notation::{Kind, Notation};
use crate::read::report::{Quoted, Report};
use crate::read::table::{Column, Mapping, Record};
use crate::read::units::is_among;
use crate::{Job, Quantity};

pub(super) struct RowReader<'a> {
    pub(super) mapping: &'a Mapping,
    pub(super) times: &'a [&'a Column],
    /// Whether a row may leave its time to its recipe.
    pub(super) has_recipes: bool,
    pub(super) notation: Notation<'a>,
    pub(super) report: &'a mut Report,
}

impl RowReader<'_> {
    /// A job with no name is called by `number`. A stage that it skips has the time 0.
    pub(super) fn job(&mut self, record: Record<'_>, number: u64) -> Job {
        let name = self.name(record, "job").map_or_else(|| number.to_string(), str::to_owned);
        // Each of a `count` of jobs is one piece.
        self.notation.pieces = match self.mapping.get("pieces") {
            Some(_) => self.value(record, "pieces", Kind::Number),
            None => self.mapping.get("count").map(|_| Quantity::ONE),
        };
        let mut job = Job::staged(name, self.times.iter().filter_map(|column| self.time(record, column)));
        job.family = self.name(record, "family").map(str::to_owned);
        job.size = self.number(record, "size", Kind::Size).unwrap_or(job.size);
        job.weight = self.weight(record);
        job.due = self.value(record, "due", Kind::Due);
        job.release = self.release(record);
        job.setup = self.value(record, "setup", Kind::Span);
        job.max_time = self.value(record, "max_time", Kind::Span);
        let count =
            self.mapping.get("count").and_then(|column| self.notation.whole(record, column, self.report));
        job.count = count.unwrap_or(1).saturating_mul(record.copies);
        // These lists are split once all names are known.
        job.machines = self.name(record, "machines").map(|list| vec![list.to_owned()]);
        job.after = Vec::from_iter(self.name(record, "after").filter(|&list| list != "-").map(str::to_owned));
        job
    }

    pub(super) fn step<'r>(&mut self, record: Record<'r>, number: u64) -> Step<'r> {
        let mut job = self.job(record, number);
        let (label, sequence) = (self.name(record, "operation"), self.name(record, "sequence"));
        let own_number = label.and_then(operation_number);
        // Hardening and tempering must not share a batch for want of a column of families.
        if self.mapping.get("family").is_none() && own_number.is_none() {
            job.family = label.map(str::to_owned);
        }
        let is_filled = |field| self.mapping.get(field).is_some_and(|column| !record.cell(column).is_blank());
        let (has_name, has_size) = (is_filled("job"), is_filled("size"));
        // ERPNext gives 0 to operations whose order is that of their rows.
        let number = sequence
            .and_then(operation_number)
            .filter(|&number| number > Quantity::ZERO || self.mapping.get("operation").is_none())
            .or(own_number);
        let (wait, max_wait) =
            (self.value(record, "wait", Kind::Span), self.value(record, "max_wait", Kind::Span));
        Step {
            record,
            job,
            has_name,
            has_size,
            number,
            wait: wait.filter(|&wait| wait != Quantity::ZERO),
            max_wait,
        }
    }

    fn name<'r>(&mut self, record: Record<'r>, field: &str) -> Option<&'r str> {
        self.notation.name(record, self.mapping.get(field)?, self.report)
    }

    fn value(&mut self, record: Record<'_>, field: &str, kind: Kind) -> Option<Quantity> {
        self.notation.value(record, self.mapping.get(field)?, kind, self.report)
    }

    fn number(&mut self, record: Record<'_>, field: &str, kind: Kind) -> Option<Quantity> {
        let column = self.mapping.get(field).filter(|column| !record.cell(column).is_blank())?;
        Some(self.notation.value(record, column, kind, self.report).unwrap_or_default())
    }

    fn weight(&mut self, record: Record<'_>) -> Option<Quantity> {
        let column = self.mapping.get("weight")?;
        let text = record.cell(column).text();
        let Some(weight) = priority(text) else { return self.number(record, "weight", Kind::Number) };
        let text = format_args!("{} is read as {weight}: {PRIORITY_SCALE}", Quoted(text));
        self.report.warn_once("priority", self.notation.spot(record, column), text);
        Some(weight)
    }

    fn time(&mut self, record: Record<'_>, column: &Column) -> Option<Quantity> {
        let cell = record.cell(column);
        if self.times.len() > 1
            && (cell.is_blank() || is_among(&cell.text().to_lowercase(), "- – — n/a skip"))
        {
            return Some(Quantity::ZERO);
        } else if self.has_recipes && cell.is_blank() {
            return None;
        }
        Some(self.notation.needed(record, column, Kind::Span, self.report).unwrap_or(Quantity::ONE))
    }

    /// What arrived before the origin is simply there at the start.
    fn release(&mut self, record: Record<'_>) -> Quantity {
        let release = self.value(record, "release", Kind::Moment).unwrap_or_default();
        let is_early = release < Quantity::ZERO && self.notation.clock.origin.is_some();
        let Some(column) = self.mapping.get("release").filter(|_| is_early) else { return release };
        let text = "this lies before --origin, so the job is ready at the start, as is any other such job";
        self.report.warn_once("early release", self.notation.spot(record, column), text);
        Quantity::ZERO
    }
}
