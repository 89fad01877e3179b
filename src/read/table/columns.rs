//! Matches a table's headings to the fields that are sought.

use super::header::Header;
use super::opened::Table;
use super::row::Cells;
use crate::read::report::{Quoted, Report, listing};
use crate::read::units::is_among;

/// Something that a table may have a column for. Headings are given as [`Header::key`]s, with spaces between them.
pub(in crate::read) struct Field {
    pub(in crate::read) name: &'static str,
    synonyms: &'static str,
    fallbacks: &'static str,
    last_resorts: &'static str,
}

impl Field {
    /// The rank of the first of the last resorts.
    pub(in crate::read) const LAST_RESORT: usize = 3;

    pub(in crate::read) const fn new(name: &'static str, synonyms: &'static str) -> Self {
        Self { name, synonyms, fallbacks: "", last_resorts: "" }
    }

    /// Sets headings that mean this only when there is nothing better.
    pub(in crate::read) const fn or(self, fallbacks: &'static str) -> Self {
        Self { fallbacks, ..self }
    }

    /// Sets headings to take after those, the likeliest first. Exports often have several of them at once.
    pub(in crate::read) const fn or_first_of(self, last_resorts: &'static str) -> Self {
        Self { last_resorts, ..self }
    }

    pub(in crate::read) fn is_named(&self, key: &str) -> bool {
        self.name.bytes().filter(|&byte| byte != b'_').eq(key.bytes())
    }

    /// How well a heading fits, where less is better.
    pub(in crate::read) fn rank(&self, key: &str) -> Option<usize> {
        let tiers = [self.is_named(key), is_among(key, self.synonyms), is_among(key, self.fallbacks)];
        let last = || self.last_resorts.split(' ').position(|own| own == key && !key.is_empty());
        tiers.iter().position(|&fits| fits).or_else(|| Some(Self::LAST_RESORT + last()?))
    }
}

/// How many of the fields a row has headings for.
pub(in crate::read) fn recognised(fields: &[Field], row: &Cells) -> usize {
    let keys: Vec<String> = Header::keys(row).collect();
    fields.iter().filter(|field| keys.iter().any(|key| field.rank(key).is_some())).count()
}

/// A column that is read.
pub(in crate::read) struct Column {
    pub(in crate::read) field: String,
    /// Its place in the table.
    pub(in crate::read) index: usize,
    /// Its place among the columns that are read.
    pub(in crate::read) slot: usize,
    pub(in crate::read) heading: String,
    pub(in crate::read) header: Header,
    /// How messages name it.
    pub(in crate::read) label: String,
    /// The slot of a column that gives its unit row by row.
    pub(in crate::read) unit_slot: Option<usize>,
    /// The slot of a column that gives the times of day for its dates.
    pub(in crate::read) clock_slot: Option<usize>,
}

/// The columns that are read, in the order of their choosing.
#[derive(Default)]
pub(in crate::read) struct Mapping {
    pub(in crate::read) columns: Vec<Column>,
    /// The places of the columns that are carried through to the results.
    pub(in crate::read) carried: Vec<usize>,
}

impl Mapping {
    pub(in crate::read) fn get(&self, field: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }

    /// The columns of those fields that have one, each with what goes with its field.
    pub(in crate::read) fn with_kinds<K: Copy>(&self, kinds: &[(&str, K)]) -> Vec<(&Column, K)> {
        kinds.iter().filter_map(|&(field, kind)| Some((self.get(field)?, kind))).collect()
    }

    /// The column for a field that the table must have. Its lack is a fault.
    pub(in crate::read) fn require(
        &self,
        table: &Table,
        field: &str,
        report: &mut Report,
    ) -> Option<&Column> {
        let column = self.get(field);
        if column.is_none() {
            let found = listing(table.header.cells.filled());
            let cause = format_args!("there is no `{field}` column among {found}; add one");
            report.fault(table.file.row(table.header.number), cause);
        }
        column
    }

    pub(in crate::read) fn assign(&mut self, table: &Table, field: &str, index: usize) {
        let heading = table.header.cells.get(index).text().to_owned();
        let label = match heading.is_empty() {
            true => format!("column {}", index + 1),
            false => format!("column {}", Quoted(&heading)),
        };
        let (slot, header) = (self.columns.len(), Header::parse(&heading));
        self.columns.push(Column {
            field: field.to_owned(),
            index,
            slot,
            heading,
            header,
            label,
            unit_slot: None,
            clock_slot: None,
        });
    }

    /// The places and headings of the columns that no field has taken.
    pub(in crate::read) fn unused<'a>(&self, table: &'a Table) -> Vec<(usize, &'a str)> {
        let mut is_used = vec![false; table.header.cells.len()];
        self.columns.iter().for_each(|column| is_used[column.index] = true);
        let headings = table.header.cells.iter().map(|cell| cell.text()).enumerate();
        headings.filter(|&(index, heading)| !heading.is_empty() && !is_used[index]).collect()
    }

    /// Gives a field the free column of the least rank. Two of one rank are a fault.
    pub(in crate::read) fn choose(
        &mut self,
        table: &Table,
        field: &str,
        rank: impl Fn(&str) -> Option<usize>,
        remedy: &str,
        report: &mut Report,
    ) {
        let ranked = |(index, heading)| Some((rank(&Header::parse(heading).key)?, index));
        let mut ranked: Vec<(usize, usize)> = self.unused(table).into_iter().filter_map(ranked).collect();
        // `Due time` is no rival of the `Due date` that it completes.
        if ranked.len() > 1 {
            let all = ranked.clone();
            ranked.retain(|&(_, index)| {
                !all.iter().any(|other| other.1 + 1 == index) || !table.completes_date(index)
            });
        }
        let best = ranked.iter().map(|&(rank, _)| rank).min();
        let rivals = ranked.iter().filter(|&&(rank, _)| Some(rank) == best).map(|&(_, index)| index);
        self.choose_among(table, field, &Vec::from_iter(rivals), remedy, report);
    }

    /// Gives a field the first of some columns that fit it equally well. More than one is a fault.
    pub(in crate::read) fn choose_among(
        &mut self,
        table: &Table,
        field: &str,
        rivals: &[usize],
        remedy: &str,
        report: &mut Report,
    ) {
        let Some(&first) = rivals.first() else { return };
        if rivals.len() > 1 {
            let headings = listing(rivals.iter().map(|&index| table.header.cells.get(index).text()));
            let cause = format_args!("the columns {headings} could each be `{field}`; {remedy}");
            report.fault(table.file.row(table.header.number), cause);
        }
        self.assign(table, field, first);
    }

    pub(in crate::read) fn warn_of_unused(&self, table: &Table, remedy: &str, report: &mut Report) {
        let unused = self.unused(table);
        let subject = if unused.len() == 1 { "this column is" } else { "these columns are" };
        // Every one is named, in as many lines as that takes.
        for some in unused.chunks(10) {
            let headings = listing(some.iter().map(|&(_, heading)| heading));
            report.warn(table.file.whole(), format_args!("{subject} not used: {headings}{remedy}"));
        }
    }
}
