//! Tells the rows that sum up a table from its jobs.

use crate::Quantity;
use crate::read::notation::{Kind, Notation};
use crate::read::report::{FileId, Quoted, Report};
use crate::read::table::{Column, Mapping, Record};

const LABELS: [&str; 21] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sub total",
    "sum",
    "sum total",
    "average",
    "summe",
    "gesamt",
    "gesamtsumme",
    "gesamtergebnis",
    "zwischensumme",
    "total général",
    "somme",
    "totale",
    "totaal",
    "suma",
    "σ",
    "合计",
    "合計",
];
/// With fewer rows above it than this, a row can equal their sum by chance.
const FEWEST_SUMMED: u64 = 3;
const REMEDY: &str = "--keep-totals reads every row as a job";

/// How surely a row's text calls it a total.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    None,
    /// Such as `Recipe A total`, or `Total Recall`.
    Among,
    Whole,
}

fn label_of(text: &str) -> Label {
    if text.bytes().all(|byte| !byte.is_ascii_alphabetic() && byte.is_ascii()) {
        return Label::None;
    }
    let lower = text.to_lowercase();
    let words = || lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    if !words().any(|word| LABELS.contains(&word)) {
        Label::None
    } else if LABELS.iter().any(|label| label.split(' ').eq(words())) {
        Label::Whole
    } else {
        Label::Among
    }
}

/// The sums of some rows, by column.
#[derive(Clone)]
struct Sums {
    rows: u64,
    columns: Vec<Quantity>,
}

impl Sums {
    fn add(&mut self, values: &[Option<Quantity>], copies: u64) {
        self.rows += copies;
        for (sum, value) in self.columns.iter_mut().zip(values) {
            *sum += value.unwrap_or_default() * copies as i64;
        }
    }

    /// In how many columns the values are these sums.
    fn matches(&self, values: &[Option<Quantity>]) -> usize {
        self.columns
            .iter()
            .zip(values)
            .filter(|&(&sum, &value)| sum > Quantity::ZERO && value == Some(sum))
            .count()
    }
}

pub(super) struct Totals<'a> {
    pub(super) file: FileId,
    pub(super) mapping: &'a Mapping,
    /// Whether every job has a time of its own.
    pub(super) has_times: bool,
    /// The times come first.
    pub(super) numeric: &'a [(&'a Column, Kind)],
}

impl Totals<'_> {
    /// The records that are jobs. Each other one is reported.
    pub(super) fn jobs_among<'r>(
        &self,
        mut records: Vec<Record<'r>>,
        notation: &mut Notation<'_>,
        report: &mut Report,
    ) -> Vec<Record<'r>> {
        self.drop_footer(&mut records, report);
        let zero = Sums { rows: 0, columns: vec![Quantity::ZERO; self.numeric.len()] };
        let (mut all, mut block, mut values) = (zero.clone(), zero.clone(), Vec::new());
        let last_row = records.last().map(|record| record.row);
        records.retain(|&record| {
            values.clear();
            values.extend(self.numeric.iter().map(|&(column, kind)| notation.peek(record, column, kind)));
            let sums = if all.matches(&values) >= block.matches(&values) { &all } else { &block };
            let is_job = self.judge(record, sums, &values, Some(record.row) == last_row, report);
            if is_job {
                all.add(&values, record.copies);
                block.add(&values, record.copies);
            } else {
                block = zero.clone();
            }
            is_job
        });
        records
    }

    /// Drops a last block of rows, such as `Printed on Monday`, that have words in one cell and no more.
    fn drop_footer(&self, records: &mut Vec<Record<'_>>, report: &mut Report) {
        let is_remark = |record: &&Record<'_>| {
            let mut cells = self.mapping.columns.iter().map(|column| record.cell(column).text());
            let lead = record.lead();
            lead.contains(' ')
                && lead.contains(char::is_alphabetic)
                && cells.all(|text| text.is_empty() || text == lead)
        };
        let remarks = records.iter().rev().take_while(is_remark).count();
        let first =
            (records.len() - remarks..records.len()).find(|&index| index > 0 && records[index].starts_block);
        for record in
            records.drain(first.filter(|_| self.mapping.columns.len() > 1).unwrap_or(records.len())..)
        {
            report.warn(
                self.file.row(record.row),
                format_args!("the footer {} is skipped", Quoted(record.lead())),
            );
        }
    }

    /// Returns whether the record is a job.
    fn judge(
        &self,
        record: Record<'_>,
        above: &Sums,
        values: &[Option<Quantity>],
        is_last: bool,
        report: &mut Report,
    ) -> bool {
        let text_of = |field| self.mapping.get(field).map(|column| record.cell(column).text());
        let (name, family) = (text_of("job"), text_of("family"));
        // A job with a name of its own may well be for a customer called Total.
        let text = name.filter(|name| !name.is_empty()).unwrap_or(record.lead());
        let (label, matches, spot) = (label_of(text), above.matches(values), self.file.row(record.row));
        let (lacks_time, lacks_name) = (
            values.first().is_none_or(Option::is_none) && (self.has_times || family == Some("")),
            name == Some("") || (name.is_none() && family == Some("")),
        );
        let is_telling = matches > 0 && above.rows >= FEWEST_SUMMED && record.copies == 1;
        // With no names, the label may be a family's, which its other jobs carry too.
        let is_family = name.is_none() && family == Some(text);
        // Jobs are called `J7` or `C`, while a total in words that we lack is not.
        let is_numbered =
            name.is_some_and(|name| name.len() < 3 || name.contains(|c: char| c.is_ascii_digit()));
        let holds_only_sums = values.contains(&None) && values.iter().flatten().count() == matches;
        // Only the first row of a route needs the job's name.
        let is_operation =
            ["operation", "sequence"].into_iter().filter_map(text_of).any(|text| !text.is_empty());
        let is_total = match label {
            Label::None if is_operation => return true,
            Label::Whole | Label::Among if is_family => lacks_time || is_telling,
            Label::Whole => matches > 0 || lacks_time || is_last,
            Label::Among => is_telling || (matches > 0 && is_last) || (lacks_time && record.starts_block),
            Label::None if lacks_name => is_telling || (matches > 0 && is_last && above.rows > 1),
            Label::None => is_last && is_telling && !is_numbered && (matches > 1 || holds_only_sums),
        };
        if is_total {
            let what = if label == Label::None {
                "the sum of the rows above".to_owned()
            } else {
                Quoted(text).to_string()
            };
            report.warn(spot, format_args!("{what} is skipped as a totals row; {REMEDY}"));
        } else if label == Label::Whole && !is_family {
            let cause = "looks like a totals row, but is not the sum of the rows above";
            report.fault(spot, format_args!("{} {cause}; delete it, or else {REMEDY}", Quoted(text)));
        } else if is_last
            && ((is_telling && (matches > 1 || !is_numbered)) || (label != Label::None && !is_family))
        {
            report.warn(
                spot,
                "this is read as a job, though it looks like a totals row; if it is one, delete it",
            );
        }
        !is_total
    }
}

/// For tables other than that of the jobs: whether a row is labelled as a total, which is then reported.
pub(in crate::read) fn skips_as_total(record: Record<'_>, file: FileId, report: &mut Report) -> bool {
    let is_total = label_of(record.lead()) == Label::Whole;
    if is_total {
        report
            .warn(file.row(record.row), format_args!("{} is skipped as a totals row", Quoted(record.lead())));
    }
    is_total
}
