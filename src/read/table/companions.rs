//! Columns that only complete another: a unit, or the time of day beside a date.

use super::columns::{Field, Mapping};
use super::header::Header;
use super::opened::Table;
use super::row::Cell;
use crate::read::report::Report;
use crate::read::units::{Measure, Pace, is_among};

const UNIT_WORDS: [&str; 6] = ["unitofmeasure", "units", "unit", "uom", "einheit", "un"];
const TIME_FIELDS: &str = "time setup max_time wait max_wait";
const SIZE_FIELDS: &str = "size capacity";

/// Whether a cell could be a time of day, such as `14:00` or `2:30 PM`.
pub(in crate::read) fn is_time_of_day(cell: Cell<'_>) -> bool {
    cell.text().split_once(':').is_some_and(|(hour, _)| hour.parse::<u8>().is_ok_and(|hour| hour <= 24))
}

/// What a heading such as `Time unit` or `Unit of weight` gives the unit of. It is empty for `Unit` alone.
fn unit_subject(key: &str) -> Option<&str> {
    let subject = |word: &&str| {
        let before = key.strip_suffix(word).filter(|before| before.is_empty() || *word != "un");
        before.or_else(|| {
            key.strip_prefix(word).and_then(|rest| rest.strip_prefix("of").or(rest.strip_prefix("for")))
        })
    };
    UNIT_WORDS.iter().find_map(subject).or((key == "me").then_some(""))
}

impl Mapping {
    /// Takes the best column for each field, and warns of those that are left.
    pub(in crate::read) fn of(table: &Table, fields: &[Field], report: &mut Report) -> Self {
        Self::default().completed(table, fields, report)
    }

    /// The same for the fields that have no column yet.
    pub(in crate::read) fn completed(self, table: &Table, fields: &[Field], report: &mut Report) -> Self {
        let mut mapping = self;
        for field in fields {
            if mapping.get(field.name).is_none() {
                mapping.choose(table, field.name, |key| field.rank(key), "rename one of them", report);
            }
        }
        fields.iter().for_each(|field| mapping.attach_time_of_day(table, field.name));
        mapping.attach_units(table);
        mapping.warn_of_unused(table, "", report);
        mapping
    }

    /// Gives each column of units to the columns that it is for, by its heading, its place and its content.
    pub(in crate::read) fn attach_units(&mut self, table: &Table) {
        let unheaded =
            (0..table.header.cells.len()).filter(|&index| table.header.cells.get(index).is_blank());
        let unheaded = unheaded.filter(|&index| self.columns.iter().all(|column| column.index != index));
        let candidates: Vec<_> = unheaded.map(|index| (index, "")).chain(self.unused(table)).collect();
        for (index, heading) in candidates {
            let key = Header::parse(heading).key;
            let is_time =
                table.sample(index).any(|cell| Pace::named(cell.text()).is_some() && cell.text() != "m");
            let is_size = !is_time && table.sample(index).any(|cell| Measure::named(cell.text()).is_some());
            let Some(subject) = unit_subject(&key).or_else(|| holds_only_units(table, index).then_some(""))
            else {
                continue;
            };
            if table.sample(index).any(|cell| cell.text().starts_with(|c: char| c.is_ascii_digit())) {
                continue;
            }
            let open = || self.columns.iter().filter(|column| column.unit_slot.is_none());
            let timed = || {
                open().filter(|column| {
                    !is_size && (is_among(&column.field, TIME_FIELDS) || column.field.starts_with("time_"))
                })
            };
            let sized = || open().filter(|column| !is_time && is_among(&column.field, SIZE_FIELDS));
            let is_named =
                |own: &str| !subject.is_empty() && (own.starts_with(subject) || own.ends_with(subject));
            let named = timed()
                .chain(sized())
                .filter(|column| is_named(&column.header.key) || column.field == subject);
            let mut owners: Vec<usize> = named.map(|column| column.slot).collect();
            if owners.is_empty() {
                let beside = timed()
                    .chain(sized())
                    .find(|column| column.index + 1 == index && (subject.is_empty() || is_time || is_size));
                owners.extend(beside.map(|column| column.slot));
                // One column of units may serve setup and run alike.
                owners.extend(
                    timed()
                        .filter(|column| {
                            is_time && column.header.unit.is_empty() && !has_own_units(table, column.index)
                        })
                        .map(|column| column.slot),
                );
                let follows_number = index > 0
                    && table
                        .sample(index - 1)
                        .any(|cell| cell.text().starts_with(|c: char| c.is_ascii_digit()));
                let lone = sized().filter(|column| {
                    is_size && subject.is_empty() && !follows_number && column.header.unit.is_empty()
                });
                owners.extend(lone.map(|column| column.slot));
            }
            if !owners.is_empty() {
                let slot = self.columns.len();
                self.assign(table, "unit", index);
                owners.into_iter().for_each(|owner| self.columns[owner].unit_slot = Some(slot));
            }
        }
    }

    /// Gives a column of dates the column after it, if that has times of day under a heading such as `Due time`.
    pub(in crate::read) fn attach_time_of_day(&mut self, table: &Table, field: &str) {
        let Some((owner, index)) = self.get(field).map(|column| (column.slot, column.index + 1)) else {
            return;
        };
        if self.columns.iter().all(|column| column.index != index) && table.completes_date(index) {
            self.columns[owner].clock_slot = Some(self.columns.len());
            self.assign(table, &format!("{field} time"), index);
        }
    }
}

/// Whether a column has units of time or of mass, whatever its heading. Lone letters are as likely to be grades.
fn holds_only_units(table: &Table, index: usize) -> bool {
    let texts = || table.sample(index).map(Cell::text);
    let is_unit =
        |text: &str| Pace::named(text).is_some() || Measure::named(text).is_some_and(Measure::is_mass);
    texts().all(is_unit)
        && texts().any(|text| {
            text == "h" || (text.len() > 1 && !is_among(&text.to_lowercase(), "day std tag to mt"))
        })
}

fn has_own_units(table: &Table, index: usize) -> bool {
    unit_subject(&Header::parse(table.header.cells.get(index + 1).text()).key).is_some()
}

impl Table {
    /// Whether a column has the times of day for dates in the column before it.
    pub(in crate::read) fn completes_date(&self, index: usize) -> bool {
        let key = |index: usize| Header::parse(self.header.cells.get(index).text()).key;
        let (own, Some(before)) = (key(index), index.checked_sub(1)) else { return false };
        let Some(stem) = ["time", "uhrzeit", "zeit"].iter().find_map(|word| own.strip_suffix(word)) else {
            return false;
        };
        let is_day = |cell: Cell<'_>| {
            !cell.text().contains(':') && cell.text().matches(['-', '/', '.', ' ']).count() >= 2
        };
        let all = |index, fits: &dyn Fn(Cell<'_>) -> bool| {
            self.sample(index).next().is_some() && self.sample(index).all(fits)
        };
        key(before).starts_with(stem) && all(before, &is_day) && all(index, &is_time_of_day)
    }
}
