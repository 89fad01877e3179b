//! Reading MPS, section by section.

mod limits;
mod logical;

use rustc_hash::FxHashMap;

use super::bounds::{Given, RowKind, row_bounds};
use super::fields::Layout;
use super::section::{Section, parse_sense};
use crate::formats::listing::Pending;
use crate::formats::source::{STOP_INTERVAL, Warnings, heed, quoted, unsupported};
use crate::formats::{ReadError, Reading, dialect, number};
use crate::model::RowData;
use crate::{Model, Row, Stop, Variable};

const SET_MARKERS: &str = "special ordered sets between markers, rather than in a section SOS,";

/// A line of ROWS, and what later sections add to it.
struct Declared<'a> {
    name: &'a str,
    kind: RowKind,
    /// Its place in the model, which has no N rows.
    row: Row,
    side: Option<f64>,
    range: Option<f64>,
}

#[derive(Default)]
struct Reader<'a> {
    model: Model,
    warnings: Warnings,
    pending: Pending,
    is_from_glpk: bool,
    line: usize,
    declared: Vec<Declared<'a>>,
    row_places: FxHashMap<&'a str, usize>,
    /// Entries mostly come in the order of the rows, so this place is tried before the table.
    likely_row: usize,
    objective_name: Option<&'a str>,
    has_objective: bool,
    has_dropped_row: bool,
    column_places: FxHashMap<&'a str, usize>,
    /// The column being read, whose entries gather in `entries`.
    current: Option<(&'a str, usize)>,
    entries: Vec<(Row, f64)>,
    /// By line of ROWS, the last column with an entry there.
    last_column: Vec<usize>,
    marked_integer: bool,
    given: Vec<Given>,
    /// The set of right-hand sides, ranges, bounds or ordered columns that is being read.
    set: Option<&'a str>,
}

pub(super) fn read(text: &str, layout: Layout, stop: &Stop) -> Result<Reading, ReadError> {
    let mut reader = Reader { is_from_glpk: dialect::is_from_glpk(text), ..Reader::default() };
    reader.model.sense = dialect::commented_sense(text).unwrap_or_default();
    let (mut section, mut fields) = (Section::Name, Vec::new());
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        reader.line += 1;
        if reader.line.is_multiple_of(STOP_INTERVAL) {
            heed(stop)?;
        }
        if let Err(cause) = reader.read_line(line, layout, &mut section, &mut fields) {
            return Err(ReadError::Parse { line: reader.line, cause });
        }
        if section == Section::End {
            let trailer = (reader.line..).zip(lines);
            return reader.finish(trailer);
        }
    }
    Err(ReadError::Parse { line: reader.line.max(1), cause: "the file ends without ENDATA".into() })
}

impl<'a> Reader<'a> {
    fn read_line(
        &mut self,
        line: &'a str,
        layout: Layout,
        section: &mut Section,
        fields: &mut Vec<&'a str>,
    ) -> Result<(), String> {
        if line.starts_with('*') || line.trim_ascii_start().is_empty() {
            return Ok(());
        }
        if let Some((next, argument)) = section.header(line)? {
            self.close_column();
            (*section, self.set) = (next, None);
            return argument.map_or(Ok(()), |argument| self.read_setting(next, argument));
        }
        layout.split(line, fields)?;
        self.drop_comment(fields);
        match section {
            Section::Rows | Section::LazyRows => self.read_row(fields, *section == Section::LazyRows),
            Section::Columns => self.read_entries(fields),
            Section::Rhs | Section::Ranges => self.read_sides(*section, fields),
            Section::Bounds => self.read_bound(fields),
            Section::Sets => self.read_set_line(fields),
            Section::Indicators => self.read_indicator(fields),
            Section::Unsupported(feature) => Err(unsupported(feature)),
            Section::Sense | Section::ObjectiveName => self.read_setting(*section, line.trim()),
            Section::Name | Section::End => Err(format!("expected ROWS, found {}", quoted(line.trim()))),
        }
    }

    /// From the third field on, `$` or `*` starts a comment, unless it starts a known name.
    fn drop_comment(&self, fields: &mut Vec<&str>) {
        let is_known =
            |name: &str| self.row_places.contains_key(name) || self.column_places.contains_key(name);
        let is_comment = |field: &&str| matches!(field.as_bytes(), [b'$' | b'*', ..]) && !is_known(field);
        if let Some(place) = fields.iter().skip(2).position(is_comment) {
            fields.truncate(2 + place);
        }
    }

    fn read_setting(&mut self, section: Section, word: &'a str) -> Result<(), String> {
        match section {
            Section::Sense => self.model.sense = parse_sense(word)?,
            Section::ObjectiveName if self.declared.is_empty() => self.objective_name = Some(word),
            Section::ObjectiveName => return Err("OBJNAME must come before ROWS".into()),
            _ => {}
        }
        Ok(())
    }

    fn read_row(&mut self, fields: &[&'a str], is_lazy: bool) -> Result<(), String> {
        let &[kind, name] = fields else { return Err("expected a row's type and name".into()) };
        let may_be_objective = !self.has_objective && self.objective_name.is_none_or(|wanted| wanted == name);
        let kind = match kind {
            "N" | "n" if may_be_objective => RowKind::Objective,
            "N" | "n" => RowKind::Dropped,
            "L" | "l" => RowKind::AtMost,
            "G" | "g" => RowKind::AtLeast,
            "E" | "e" => RowKind::Equal,
            _ => return Err(format!("{} is not a type of row: use N, L, G or E", quoted(kind))),
        };
        if self.row_places.insert(name, self.declared.len()).is_some() {
            return Err(format!("row {} is declared twice", quoted(name)));
        }
        let row = Row::at(self.model.rows.len());
        self.declared.push(Declared { name, kind, row, side: None, range: None });
        self.last_column.push(usize::MAX);
        match kind {
            RowKind::Objective => self.has_objective = true,
            RowKind::Dropped if std::mem::replace(&mut self.has_dropped_row, true) => {}
            RowKind::Dropped => {
                self.warn(format!("{} and later N rows but the objective are left out", quoted(name)))
            }
            _ => {
                let (lower, upper) = row_bounds(kind, 0.0, None);
                self.model.rows.push(RowData { lower, upper, name: Some(name.into()) });
                self.model.lazy_rows.extend(is_lazy.then_some(row));
            }
        }
        Ok(())
    }

    #[inline]
    fn find_row(&mut self, name: &str) -> Result<usize, String> {
        let place = match self.declared.get(self.likely_row) {
            Some(declared) if declared.name == name => self.likely_row,
            _ => *self.row_places.get(name).ok_or_else(|| format!("row {} is not in ROWS", quoted(name)))?,
        };
        self.likely_row = place + 1;
        Ok(place)
    }

    fn read_entries(&mut self, fields: &[&'a str]) -> Result<(), String> {
        if let [_, "'MARKER'", marker] = *fields {
            self.marked_integer = match marker {
                "'INTORG'" => true,
                "'INTEND'" => false,
                "'SOSORG'" => return Err(unsupported(SET_MARKERS)),
                _ => return Err(format!("{} is not a marker: use 'INTORG' or 'INTEND'", quoted(marker))),
            };
            return Ok(());
        }
        if !matches!(fields.len(), 3 | 5) {
            return Err(if fields.contains(&"'SOSORG'") {
                unsupported(SET_MARKERS)
            } else {
                "expected a column, then one or two pairs of a row and a number".into()
            });
        }
        let column = self.open_column(fields[0])?;
        for pair in fields[1..].chunks_exact(2) {
            let (place, value) = (self.find_row(pair[0])?, number::parse_finite(pair[1])?);
            if std::mem::replace(&mut self.last_column[place], column) == column {
                let name = self.current.unwrap_or_default().0;
                return Err(format!("column {} has two entries in row {}", quoted(name), quoted(pair[0])));
            }
            match self.declared[place].kind {
                RowKind::Objective => self.model.columns[column].cost = value,
                RowKind::Dropped => {}
                _ if value == 0.0 => {}
                _ => self.entries.push((self.declared[place].row, value)),
            }
        }
        Ok(())
    }

    /// A blank name, which only fixed MPS has, goes on with the column before.
    fn open_column(&mut self, name: &'a str) -> Result<usize, String> {
        match self.current {
            Some((current, column)) if name == current || name.is_empty() => return Ok(column),
            None if name.is_empty() => return Err("the first column has no name".into()),
            _ => self.close_column(),
        }
        let column = self.add_column(name, self.marked_integer)?;
        self.current = Some((name, column));
        Ok(column)
    }

    fn add_column(&mut self, name: &'a str, integer: bool) -> Result<usize, String> {
        let column = self.model.columns.len();
        if self.column_places.insert(name, column).is_some() {
            return Err(format!("the entries of column {} do not stand together", quoted(name)));
        }
        self.model.columns.push(Variable { integer, ..Variable::non_negative().named(name) });
        self.given.push(Given::default());
        Ok(column)
    }

    fn close_column(&mut self) {
        if let Some((_, column)) = self.current.take() {
            self.entries.sort_unstable_by_key(|entry| entry.0);
            self.model.columns[column].entries = self.entries.clone();
            self.entries.clear();
        }
    }

    fn warn(&mut self, text: String) {
        self.warnings.add(self.line, text);
    }

    fn finish(mut self, trailer: impl Iterator<Item = (usize, &'a str)>) -> Result<Reading, ReadError> {
        if let Some(name) = self.objective_name.filter(|_| !self.has_objective) {
            let cause = format!("the objective {} is not among the N rows", quoted(name));
            return Err(ReadError::Parse { line: self.line, cause });
        }
        for (variable, given) in self.model.columns.iter_mut().zip(self.given) {
            if let Some(line) = given.complete(variable) {
                self.warnings
                    .add(line, "the upper bound is negative, and the lower bound stays 0: MI frees it");
            }
        }
        let mut trailer =
            trailer.filter(|(_, line)| !line.starts_with('*') && !line.trim().is_empty()).peekable();
        if let Some(&(index, _)) = trailer.peek() {
            self.warnings.add(index + 1, "what follows ENDATA is left out");
        }
        // Some writers put the quadratic part in a second block.
        for (index, line) in trailer {
            let cause = match Section::End.header(line) {
                Ok(Some((Section::Unsupported(feature), _))) => unsupported(feature),
                Ok(Some((Section::Sets | Section::Indicators | Section::LazyRows, _))) => {
                    "these constraints must come before ENDATA".into()
                }
                _ => continue,
            };
            return Err(ReadError::Parse { line: index + 1, cause });
        }
        self.pending.apply(&mut self.model, &mut self.warnings)?;
        Ok(Reading { model: self.model, warnings: self.warnings.into_lines() })
    }
}
