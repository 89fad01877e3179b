//! Writing free MPS, which is also fixed MPS wherever names and numbers fit their columns.

use std::io::{self, Write};

use super::bounds::{RowKind, row_bounds};
use super::section::Section;
use crate::formats::listing::{Listing, set_width};
use crate::formats::names::{Names, Spelling};
use crate::formats::number::Exact;
use crate::model::RowData;
use crate::tolerance::INFINITE_BOUND;
use crate::{Model, Sense, Variable};

const SPELLING: Spelling = Spelling {
    allows: |character| !character.is_whitespace() && !character.is_control(),
    // Some readers take a row or column that is called like a set for the set.
    is_reserved: |name| {
        name.starts_with(['$', '*', '\''])
            || Section::named(name).is_some()
            || ["BND", "RNG"].contains(&name)
            || set_width(name).is_some()
    },
};

/// A row as MPS states it.
struct Stated {
    kind: RowKind,
    side: f64,
    range: Option<f64>,
}

impl Stated {
    fn of(&RowData { lower, upper, .. }: &RowData) -> Self {
        let stated = |kind, side, range| Self { kind, side, range };
        if lower == upper {
            return stated(RowKind::Equal, lower, None);
        } else if upper == f64::INFINITY {
            return stated(RowKind::AtLeast, lower, None);
        } else if lower == f64::NEG_INFINITY {
            return stated(RowKind::AtMost, upper, None);
        }
        // The far bound is rounded when it is worked out, so it should be the larger in size.
        let (kind, side) =
            if lower.abs() <= upper.abs() { (RowKind::AtLeast, lower) } else { (RowKind::AtMost, upper) };
        let width = upper - lower;
        let is_exact = |&range: &f64| row_bounds(kind, side, Some(range)) == (lower, upper);
        stated(
            kind,
            side,
            [width, width.next_up(), width.next_down()].into_iter().find(is_exact).or(Some(width)),
        )
    }
}

pub(in crate::formats) fn write(listing: &Listing<'_>, output: &mut impl Write) -> io::Result<()> {
    let model = &*listing.model;
    let names = Names::of(model, &SPELLING);
    for (row, name) in model.rows.iter().zip(&names.rows) {
        let fault = match row.upper - row.lower {
            ..0.0 => "cross",
            // Such a range would be read as infinite.
            INFINITE_BOUND..f64::INFINITY => "are 1e20 or more apart",
            _ => continue,
        };
        let cause = format!("MPS cannot state row {name}, whose bounds {fault}");
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    writeln!(output, "NAME          ovenbird")?;
    if model.sense == Sense::Maximise {
        writeln!(output, "OBJSENSE\n    MAX")?;
    }
    let rows: Vec<(&str, Stated)> =
        names.rows.iter().map(|name| &**name).zip(model.rows.iter().map(Stated::of)).collect();
    writeln!(output, "ROWS\n N  {}", names.objective)?;
    let others = model.rows().filter(|row| !model.lazy_rows.contains(row));
    for place in others.chain(model.lazy_rows.iter().copied()) {
        if model.lazy_rows.first() == Some(&place) {
            writeln!(output, "LAZYCONS")?;
        }
        let (name, row) = &rows[place.index()];
        let letter = match row.kind {
            RowKind::AtMost => 'L',
            RowKind::AtLeast => 'G',
            _ => 'E',
        };
        writeln!(output, " {letter}  {name}")?;
    }
    write_columns(model, &names, output)?;
    writeln!(output, "RHS")?;
    let sides = rows.iter().map(|(name, row)| (*name, row.side)).chain([(&*names.objective, -model.offset)]);
    write_pairs("RHS", sides.filter(|pair| pair.1 != 0.0), output)?;
    if rows.iter().any(|(_, row)| row.range.is_some()) {
        writeln!(output, "RANGES")?;
        write_pairs("RNG", rows.iter().filter_map(|(name, row)| Some((*name, row.range?))), output)?;
    }
    writeln!(output, "BOUNDS")?;
    for ((column, variable), name) in model.columns().zip(&model.columns).zip(&names.columns) {
        write_bounds(variable, listing.semi_continuous.contains(&column), name, output)?;
    }
    write_logical(listing, &names, output)?;
    writeln!(output, "ENDATA")
}

fn write_logical(listing: &Listing<'_>, names: &Names<'_>, output: &mut impl Write) -> io::Result<()> {
    for (place, set) in listing.model.logical.sets.iter().enumerate() {
        if place == 0 {
            writeln!(output, "SOS")?;
        }
        writeln!(output, " S{} set{place}", set.width)?;
        for (weight, member) in (1..).zip(&set.members) {
            writeln!(output, "    {:8}  {weight}", names.columns[member.index()])?;
        }
    }
    if !listing.conditions.is_empty() {
        writeln!(output, "INDICATORS")?;
    }
    for (row, &(column, value)) in &listing.conditions {
        let (row, column) = (&names.rows[row.index()], &names.columns[column.index()]);
        writeln!(output, " IF {row:8}  {column:8}  {}", u8::from(value))?;
    }
    Ok(())
}

fn write_columns(model: &Model, names: &Names<'_>, output: &mut impl Write) -> io::Result<()> {
    const MARKER: &str = "    MARKER    'MARKER'                 ";
    writeln!(output, "COLUMNS")?;
    let mut marked_integer = false;
    for (variable, name) in model.columns.iter().zip(&names.columns) {
        if variable.integer != marked_integer {
            marked_integer = variable.integer;
            writeln!(output, "{MARKER}{}", if marked_integer { "'INTORG'" } else { "'INTEND'" })?;
        }
        // A column exists only through its entries.
        let states_cost = variable.cost != 0.0 || variable.entries.is_empty();
        let cost = states_cost.then_some((&*names.objective, variable.cost));
        let entries = variable.entries.iter().map(|&(row, value)| (&*names.rows[row.index()], value));
        write_pairs(name, cost.into_iter().chain(entries), output)?;
    }
    if marked_integer {
        writeln!(output, "{MARKER}'INTEND'")?;
    }
    Ok(())
}

fn write_pairs<'a>(
    owner: &str,
    mut pairs: impl Iterator<Item = (&'a str, f64)>,
    output: &mut impl Write,
) -> io::Result<()> {
    let opening = format!("    {owner:8}  ");
    while let Some((row, value)) = pairs.next() {
        output.write_all(opening.as_bytes())?;
        match pairs.next() {
            Some((next, other)) => {
                writeln!(output, "{row:8}  {:<12}   {next:8}  {}", Exact(value), Exact(other))?
            }
            None => writeln!(output, "{row:8}  {}", Exact(value))?,
        }
    }
    Ok(())
}

/// States every bound on whose default readers disagree.
fn write_bounds(
    variable: &Variable,
    is_semi_continuous: bool,
    name: &str,
    output: &mut impl Write,
) -> io::Result<()> {
    let Variable { lower, upper, integer, .. } = *variable;
    let mut state = |kind: &str, value: Option<f64>| match value {
        Some(value) => writeln!(output, " {kind} BND       {name:8}  {}", Exact(value)),
        None => writeln!(output, " {kind} BND       {name}"),
    };
    if lower == upper && !is_semi_continuous {
        return state("FX", Some(lower));
    } else if (lower, upper) == (f64::NEG_INFINITY, f64::INFINITY) {
        return state("FR", None);
    }
    if lower == f64::NEG_INFINITY {
        state("MI", None)?;
    } else if lower != 0.0 || upper < 0.0 {
        state("LO", Some(lower))?;
    }
    if is_semi_continuous {
        // HiGHS lets SC undo the marker.
        state(if integer { "SI" } else { "SC" }, Some(upper))?;
    } else if upper < f64::INFINITY {
        state("UP", Some(upper))?;
    } else if integer {
        state("PL", None)?;
    }
    Ok(())
}
