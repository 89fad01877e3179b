//! Reading CPLEX LP, statement by statement.

use std::cmp::Ordering;

use super::UPPER_HALF;
use super::keyword::Section;
use super::lexer::Kind;
use super::parser::Parser;
use crate::formats::listing::{Condition, Pending, condition_value};
use crate::formats::names::make_distinct;
use crate::formats::source::{Warnings, quoted, unsupported};
use crate::formats::{ReadError, Reading, dialect, number};
use crate::model::widen;
use crate::{Constraint, Expression, Model, Row, Sense, Stop};

pub(super) const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(super) struct Reader<'a> {
    pub(super) parser: Parser<'a>,
    pub(super) warnings: Warnings,
    pub(super) pending: Pending,
    pub(super) is_from_or_tools: bool,
    /// By row, the line on which it starts.
    row_lines: Vec<usize>,
    /// The number of terms in the last row.
    last_length: usize,
}

pub(in crate::formats) fn read(text: &str, stop: &Stop) -> Result<Reading, ReadError> {
    let parser = Parser::new(text, stop);
    let mut reader = Reader {
        parser,
        warnings: Warnings::default(),
        row_lines: Vec::new(),
        last_length: 0,
        pending: Pending::default(),
        is_from_or_tools: dialect::is_from_or_tools(text),
    };
    let mut section = reader.read_objective()?;
    while section != Section::End {
        if let Some(next) = reader.parser.take_section() {
            section = next;
            continue;
        }
        if reader.parser.token.kind == Kind::EndOfFile {
            reader.warnings.add(reader.parser.token.line, "the file ends without End, and may be cut short");
            break;
        }
        match section {
            Section::Sets => reader.read_set()?,
            Section::Rows if reader.is_at_set() => reader.read_set()?,
            Section::Rows | Section::LazyRows => reader.read_row(section == Section::LazyRows)?,
            Section::Bounds => reader.read_bound()?,
            Section::Integers | Section::Binaries | Section::SemiContinuous => reader.read_listed(section)?,
            Section::Unsupported(feature) => return Err(reader.parser.error(unsupported(feature))),
            Section::Objective { .. } | Section::End => {
                return Err(reader.parser.error(unsupported("several objectives")));
            }
        }
    }
    reader.finish()
}

/// Applies `something <comparison> value` to the bounds of that something.
pub(super) fn restrict(bounds: &mut (f64, f64), comparison: Ordering, value: f64) {
    if comparison.is_ge() {
        bounds.0 = value;
    }
    if comparison.is_le() {
        bounds.1 = value;
    }
}

impl Reader<'_> {
    /// Returns the section after it.
    fn read_objective(&mut self) -> Result<Section, ReadError> {
        let parser = &mut self.parser;
        let misplaced = parser.expected("Minimize or Maximize");
        let Some(Section::Objective { maximises }) = parser.take_section() else { return Err(misplaced) };
        parser.take(Kind::Label);
        let (line, objective) = (parser.token.line, parser.expression()?);
        parser.model.minimise(objective);
        check_sums(
            parser.model.columns.iter().map(|variable| variable.cost).chain([parser.model.offset]),
            line,
        )?;
        parser.model.sense = if maximises { Sense::Maximise } else { Sense::Minimise };
        match parser.take_section() {
            Some(section) => Ok(section),
            None if parser.token.kind == Kind::EndOfFile => Ok(Section::Rows),
            None => Err(parser.expected("+, - or Subject To")),
        }
    }

    /// `[name:] [column = number ->] [number <=] terms [<= number]`
    fn read_row(&mut self, is_lazy: bool) -> Result<(), ReadError> {
        let line = self.parser.token.line;
        let name = self.parser.take(Kind::Label);
        let (mut terms, mut bounds) = self.read_relation()?;
        let parser = &mut self.parser;
        let mut condition = None;
        if parser.token.kind == Kind::Arrow {
            condition = Some(as_condition(&terms, bounds).map_err(|cause| parser.error(cause))?);
            parser.advance();
            (terms, bounds) = self.read_relation()?;
        }
        let parser = &mut self.parser;
        // Read on as a new row, `x >= 2 + y` would silently mean something else.
        if !parser.is_between_statements() {
            return Err(parser.expected("a new line after the right-hand side, which must be one number"));
        }
        let row = Constraint { name: name.map(String::from), ..terms.between(bounds.0, bounds.1) };
        check_bounds((widen(row.lower), widen(row.upper)), line)?;
        check_sums(row.terms.iter().map(|term| term.1), line)?;
        let last = Row::at(parser.model.rows.len().wrapping_sub(1));
        let is_like_last = row.terms.len() == self.last_length
            && self.pending.conditions.get(&last).map(|entry| entry.0) == condition;
        if is_like_last && is_upper_half(&parser.model, &row) {
            parser.model.rows[last.index()].upper = widen(row.upper);
        } else {
            self.last_length = row.terms.len();
            self.row_lines.push(line);
            let row = if is_lazy { parser.model.add_lazy_row(row) } else { parser.model.add_row(row) };
            self.pending.conditions.extend(condition.map(|condition| (row, (condition, line))));
        }
        Ok(())
    }

    /// `[number <=] terms [<= number]`, where there may be no terms.
    fn read_relation(&mut self) -> Result<(Expression, (f64, f64)), ReadError> {
        let parser = &mut self.parser;
        let mut terms = parser.expression()?;
        let comparison = parser.comparison()?;
        let mut bounds = UNBOUNDED;
        if terms.terms.is_empty() && parser.has_middle_on_line() {
            restrict(&mut bounds, comparison.reverse(), terms.constant);
            terms = parser.expression()?;
            if parser.take_second_comparison(comparison)? {
                restrict(&mut bounds, comparison, parser.value()?);
            }
        } else {
            restrict(&mut bounds, comparison, parser.value()?);
        }
        Ok((terms, bounds))
    }

    fn finish(mut self) -> Result<Reading, ReadError> {
        if self.parser.token.kind != Kind::EndOfFile {
            self.warnings.add(self.parser.token.line, "what follows End is left out");
        }
        let mut model = self.parser.model;
        for &(_, column) in self.parser.listed.iter().filter(|entry| entry.0 == Section::Binaries) {
            let (lower, upper) = model.bounds(column);
            model.set_bounds(column, lower.max(0.0), upper.min(1.0));
        }
        // Results list rows by name. The names from the file come first, so that they are the ones to stay.
        let mut rows: Vec<_> = model.rows().collect();
        rows.sort_by_key(|row| model.rows[row.index()].name.is_none());
        let mut names: Vec<_> = rows.iter().map(|&row| model.row_name(row)).collect();
        let renamed = make_distinct(&mut names);
        let renamed: Vec<_> =
            renamed.into_iter().map(|place| (rows[place], names[place].to_string())).collect();
        for (row, name) in renamed {
            let warning = format!("an earlier row has this name, so this one is called {}", quoted(&name));
            if model.rows[row.index()].name.replace(name).is_some() {
                self.warnings.add(self.row_lines[row.index()], warning);
            }
        }
        self.pending.apply(&mut model, &mut self.warnings)?;
        Ok(Reading { model, warnings: self.warnings.into_lines() })
    }
}

/// The part of an indicator before its arrow.
fn as_condition(terms: &Expression, (lower, upper): (f64, f64)) -> Result<Condition, String> {
    match terms.terms[..] {
        [(column, 1.0)] if lower == upper && terms.constant == 0.0 => Ok((column, condition_value(lower)?)),
        _ => Err("expected `column = 0` or `column = 1` before `->`".into()),
    }
}

/// Terms that are each within the limit may add up to more.
fn check_sums(mut sums: impl Iterator<Item = f64>, line: usize) -> Result<(), ReadError> {
    if sums.all(number::is_coefficient) {
        return Ok(());
    }
    Err(ReadError::Parse { line, cause: number::too_large("a sum of like terms") })
}

pub(super) fn check_bounds((lower, upper): (f64, f64), line: usize) -> Result<(), ReadError> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        return Ok(());
    }
    Err(ReadError::Parse { line, cause: format!("no number lies between {lower} and {upper}") })
}

/// Whether a row that is as long as the last one only gives that one its upper bound.
fn is_upper_half(model: &Model, row: &Constraint) -> bool {
    let stem = row.name.as_deref().and_then(|name| name.strip_suffix(UPPER_HALF));
    let (Some(stem), Some(last)) = (stem, model.rows.len().checked_sub(1).map(Row::at)) else { return false };
    model.row_name(last) == stem
        && (row.lower, model.row_bounds(last).1) == UNBOUNDED
        && row
            .terms
            .iter()
            .all(|&(column, value)| model.columns[column.index()].entries.last() == Some(&(last, value)))
}
