//! The result of `mip`, as a table, JSON or CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::figures::Figures;
use crate::cli::flags::Format;
use crate::cli::output::Output;
use crate::cli::profile;
use crate::cli::session::Session;
use crate::failure::Failure;
use crate::solver::{Column, Model, Row};
use crate::write::{Grid, KernelRecord, json};

/// Numbers by the name of their column or row.
struct Named<'a> {
    model: &'a Model,
    name: fn(&Model, usize) -> Cow<'_, str>,
    numbers: &'a [f64],
}

impl<'a> Named<'a> {
    fn by_column(model: &'a Model, numbers: &'a [f64]) -> Self {
        Self { model, name: |model, index| model.column_name(Column::at(index)), numbers }
    }

    fn by_row(model: &'a Model, numbers: &'a [f64]) -> Self {
        Self { model, name: |model, index| model.row_name(Row::at(index)), numbers }
    }

    fn pairs(&self) -> impl Iterator<Item = (Cow<'a, str>, f64)> {
        self.numbers.iter().enumerate().map(|(index, number)| ((self.name)(self.model, index), number + 0.0))
    }
}

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.pairs())
    }
}

#[derive(Serialize)]
pub(super) struct Report<'a> {
    status: &'static str,
    value: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    seconds: f64,
    /// The part of `seconds` that went into reading the model.
    pub(super) reading_seconds: f64,
    iterations: u64,
    nodes: u64,
    columns: Named<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duals: Option<Named<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reduced_costs: Option<Named<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<Vec<KernelRecord>>,
}

/// The distance from value to bound, as a share of the larger of their sizes.
pub(super) fn gap(value: Option<f64>, bound: Option<f64>) -> Option<f64> {
    let (value, bound) = value.zip(bound.filter(|bound| bound.is_finite()))?;
    Some((value - bound).abs() / value.abs().max(bound.abs()).max(f64::MIN_POSITIVE))
}

/// Ten digits, which hides round-off from the eye.
pub(super) fn rounded(number: f64) -> String {
    let number: f64 = format!("{number:.9e}").parse().unwrap_or(number) + 0.0;
    if number == 0.0 || (1e-5..1e10).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

impl<'a> Report<'a> {
    pub(super) fn new(model: &'a Model, figures: &'a Figures, session: &Session<'_>) -> Self {
        let [value, bound] = [figures.value, figures.bound].map(|figure| figure.map(|figure| figure + 0.0));
        Self {
            status: figures.status(),
            value,
            bound: bound.filter(|bound| bound.is_finite()),
            gap: gap(value, bound),
            seconds: session.elapsed().as_secs_f64(),
            reading_seconds: session.elapsed().as_secs_f64(),
            iterations: figures.iterations,
            nodes: figures.nodes,
            columns: Named::by_column(model, figures.point.as_deref().unwrap_or_default()),
            duals: figures.duals.as_deref().map(|duals| Named::by_row(model, duals)),
            reduced_costs: figures.reduced_costs.as_deref().map(|costs| Named::by_column(model, costs)),
            profile: profile::report(session),
        }
    }

    pub(super) fn write(&self, output: &Output) -> Result<(), Failure> {
        if output.format == Format::Csv {
            crate::cli::terminal::note(self.summary());
        }
        output.destination.write(|out| match output.format {
            Format::Json => json::write(out, self),
            Format::Csv => self.write_csv(out),
            Format::Table => self.write_table(out, output.destination.has_colour()),
        })
    }

    fn summary(&self) -> String {
        let figures = [("value", self.value), ("bound", self.bound)];
        let figures =
            figures.into_iter().filter_map(|(name, figure)| Some(format!(", {name} {}", rounded(figure?))));
        let gap =
            self.gap.filter(|_| self.status == "feasible").map(|gap| format!(", gap {:.2}%", 100.0 * gap));
        let Self { status, iterations, nodes, seconds, .. } = self;
        let figures: String = figures.chain(gap).collect();
        format!("{status}{figures} ({iterations} iterations, {nodes} nodes, {seconds:.2} s)")
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut grid = Grid::new(
            ["column", "value"].into_iter().chain(self.reduced_costs.as_ref().map(|_| "reduced_cost")),
        );
        for (index, (name, value)) in self.columns.pairs().enumerate() {
            let reduced_cost =
                self.reduced_costs.as_ref().map(|costs| (costs.numbers[index] + 0.0).to_string());
            grid.push([name.into_owned(), value.to_string()].into_iter().chain(reduced_cost));
        }
        grid.write_csv(out)
    }

    /// Leaves out what is 0.
    fn write_table(&self, out: &mut dyn Write, in_colour: bool) -> io::Result<()> {
        for (header, named) in
            [(["column", "value"], Some(&self.columns)), (["row", "dual"], self.duals.as_ref())]
        {
            let mut pairs =
                named.iter().flat_map(|named| named.pairs()).filter(|pair| pair.1 != 0.0).peekable();
            if pairs.peek().is_some() {
                let mut grid = Grid::new(header);
                pairs.for_each(|(name, number)| grid.push([name.into_owned(), rounded(number)]));
                grid.write_aligned(out, in_colour)?;
                writeln!(out)?;
            }
        }
        writeln!(out, "{}", self.summary())
    }
}
