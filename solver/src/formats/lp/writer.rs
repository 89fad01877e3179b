//! Writing CPLEX LP.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use super::{UPPER_HALF, keyword};
use crate::formats::listing::Listing;
use crate::formats::names::{Names, Spelling};
use crate::formats::number::Exact;
use crate::{Model, Sense, Variable};

/// A line is broken after the term that takes it past this many bytes.
const LINE_WIDTH: usize = 90;

const SPELLING: Spelling = Spelling {
    allows: |character| character.is_ascii_alphanumeric() || "!\"#$%&(),.;?@_'{}~".contains(character),
    // Readers that rely on `strtod` see a number in any name that starts with inf or nan.
    is_reserved: |name| {
        let starts_with = |word: &str| name.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(word));
        name.starts_with(|first: char| first.is_ascii_digit() || ".,;".contains(first))
            || starts_with("inf")
            || starts_with("nan")
            || name.eq_ignore_ascii_case("free")
            || keyword::section(name).is_some()
    },
};

/// Writes statements, broken into lines.
struct Lines<'a, W> {
    output: &'a mut W,
    line: String,
}

impl<W: Write> Lines<'_, W> {
    fn add(&mut self, piece: fmt::Arguments<'_>) -> io::Result<()> {
        if self.line.len() > LINE_WIDTH {
            self.end(format_args!(""))?;
        }
        self.line.write_fmt(piece).map_err(io::Error::other)
    }

    fn add_term(&mut self, value: f64, name: &str) -> io::Result<()> {
        let sign = if value < 0.0 { '-' } else { '+' };
        if value.abs() == 1.0 {
            self.add(format_args!(" {sign} {name}"))
        } else {
            self.add(format_args!(" {sign} {} {name}", Exact(value.abs())))
        }
    }

    fn end(&mut self, piece: fmt::Arguments<'_>) -> io::Result<()> {
        writeln!(self.output, "{}{piece}", self.line)?;
        self.line.clear();
        Ok(())
    }
}

pub(in crate::formats) fn write(listing: &Listing<'_>, output: &mut impl Write) -> io::Result<()> {
    let model = &*listing.model;
    let names = Names::of(model, &SPELLING);
    let mut lines = Lines { output, line: String::new() };
    write_objective(model, &names, &mut lines)?;
    write_rows(listing, &names, &mut lines)?;
    writeln!(lines.output, "Bounds")?;
    for (variable, name) in model.columns.iter().zip(&names.columns) {
        if !is_binary(variable) {
            write_bounds(variable, name, lines.output)?;
        }
    }
    let integers = model.columns().filter(|&column| model.is_integer(column));
    let (binaries, generals) = integers.partition(|column| is_binary(&model.columns[column.index()]));
    let semi_continuous = Vec::from_iter(listing.semi_continuous.iter().copied());
    for (heading, listed) in
        [("Binaries", binaries), ("Generals", generals), ("Semi-Continuous", semi_continuous)]
    {
        if !listed.is_empty() {
            writeln!(lines.output, "{heading}")?;
            listed
                .iter()
                .try_for_each(|column| lines.add(format_args!(" {}", names.columns[column.index()])))?;
            lines.end(format_args!(""))?;
        }
    }
    for (place, set) in model.logical.sets.iter().enumerate() {
        if place == 0 {
            writeln!(lines.output, "SOS")?;
        }
        lines.add(format_args!(" set{place}: S{}::", set.width))?;
        for (weight, member) in (1..).zip(&set.members) {
            lines.add(format_args!(" {}:{weight}", names.columns[member.index()]))?;
        }
        lines.end(format_args!(""))?;
    }
    writeln!(lines.output, "End")
}

fn is_binary(variable: &Variable) -> bool {
    variable.integer && (variable.lower, variable.upper) == (0.0, 1.0)
}

/// Names every column, even at no cost, which fixes their order.
fn write_objective(model: &Model, names: &Names<'_>, lines: &mut Lines<'_, impl Write>) -> io::Result<()> {
    writeln!(lines.output, "{}", if model.sense == Sense::Minimise { "Minimize" } else { "Maximize" })?;
    lines.add(format_args!(" {}:", names.objective))?;
    for (variable, name) in model.columns.iter().zip(&names.columns) {
        lines.add_term(variable.cost, name)?;
    }
    if model.offset != 0.0 {
        lines.add(format_args!(
            " {} {}",
            if model.offset < 0.0 { '-' } else { '+' },
            Exact(model.offset.abs())
        ))?;
    }
    lines.end(format_args!(""))
}

fn write_rows(listing: &Listing<'_>, names: &Names<'_>, lines: &mut Lines<'_, impl Write>) -> io::Result<()> {
    writeln!(lines.output, "Subject To")?;
    let (model, matrix) = (&listing.model, listing.model.by_row());
    let others = model.rows().filter(|row| !model.lazy_rows.contains(row));
    for place in others.chain(model.lazy_rows.iter().copied()) {
        if model.lazy_rows.first() == Some(&place) {
            writeln!(lines.output, "Lazy Constraints")?;
        }
        let (row, name) = (&model.rows[place.index()], &names.rows[place.index()]);
        let Some(terms) = matrix.outer_view(place.index()) else { continue };
        let mut state = |suffix: &str, comparison: &str, side: f64| {
            lines.add(format_args!(" {name}{suffix}:"))?;
            if let Some(&(column, value)) = listing.conditions.get(&place) {
                lines.add(format_args!(" {} = {} ->", names.columns[column.index()], u8::from(value)))?;
            }
            for (column, &value) in terms.iter() {
                lines.add_term(value, &names.columns[column])?;
            }
            if terms.nnz() == 0 {
                lines.add_term(0.0, names.columns.first().map_or("", |name| name))?;
            }
            lines.end(format_args!(" {comparison} {}", Exact(side)))
        };
        if row.lower == row.upper {
            state("", "=", row.lower)?;
        } else if row.upper == f64::INFINITY {
            state("", ">=", row.lower)?;
        } else if row.lower == f64::NEG_INFINITY {
            state("", "<=", row.upper)?;
        } else {
            state("", ">=", row.lower)?;
            state(UPPER_HALF, "<=", row.upper)?;
        }
    }
    Ok(())
}

fn write_bounds(variable: &Variable, name: &str, output: &mut impl Write) -> io::Result<()> {
    match (variable.lower, variable.upper) {
        (0.0, f64::INFINITY) => Ok(()),
        (f64::NEG_INFINITY, f64::INFINITY) => writeln!(output, " {name} free"),
        (lower, f64::INFINITY) => writeln!(output, " {name} >= {}", Exact(lower)),
        (f64::NEG_INFINITY, upper) => writeln!(output, " -inf <= {name} <= {}", Exact(upper)),
        (lower, upper) if lower == upper => writeln!(output, " {name} = {}", Exact(lower)),
        (lower, upper) => writeln!(output, " {} <= {name} <= {}", Exact(lower), Exact(upper)),
    }
}
