//! Which column of a table of jobs is which.

use std::collections::BTreeMap;

use super::fields::{FIELDS, QUANTITIES, TIME};
use crate::input::report::{Quoted, Report, listing};
use crate::input::table::{Cells, Header, Mapping, Table, Vocabulary, recognised};

/// One `--column FIELD=HEADING`. With no heading, the field has no column.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    field: String,
    heading: String,
}

impl Choice {
    pub(in crate::input) fn parse(text: &str) -> Result<Self, String> {
        let (field, heading) =
            text.split_once('=').ok_or("write it as FIELD=HEADING, such as size=Pallets")?;
        let key = Header::parse(field).key;
        let field = match (FIELDS.iter().find(|field| field.name == key), stage_of(&key)) {
            (Some(field), _) => field.name.to_owned(),
            (None, Some(stage)) => format!("time_{stage}"),
            (None, None) => {
                let names: Vec<&str> = FIELDS.iter().map(|field| field.name).collect();
                return Err(format!("the fields are {}, and time_1, time_2 and so on", names.join(", ")));
            }
        };
        Ok(Self { field, heading: heading.trim().to_owned() })
    }

    /// The columns that it names: by their exact heading, or else loosely, or else by number.
    fn matches(&self, header: &Cells) -> Vec<usize> {
        let find = |fits: &dyn Fn(&str) -> bool| {
            (0..header.len()).filter(|&at| fits(header.get(at).text())).collect()
        };
        let key = Header::parse(&self.heading).key;
        let exact: Vec<usize> = find(&|heading| heading == self.heading);
        let loose = || find(&|heading| !key.is_empty() && Header::parse(heading).key == key);
        if exact.is_empty() { loose() } else { exact }
    }
}

/// The stage that a key such as `time2`, `stage2` or `durationstage2` names.
pub(super) fn stage_of(key: &str) -> Option<u32> {
    let (before, rest) = key.split_at(key.find(|c: char| c.is_ascii_digit())?);
    let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let noun = [before.trim_end_matches("stage"), after].concat();
    (TIME.rank(&noun).is_some() || (noun.is_empty() && before == "stage")).then(|| digits.parse().ok())?
}

/// The user's choices, with the usual headings behind them.
pub(in crate::input) struct JobColumns<'a>(pub(in crate::input) &'a [Choice]);

impl Vocabulary for JobColumns<'_> {
    fn subject(&self) -> &'static str {
        "jobs"
    }

    fn score(&self, row: &Cells) -> usize {
        let chosen =
            self.0.iter().filter(|choice| !choice.heading.is_empty() && !choice.matches(row).is_empty());
        let others =
            Header::keys(row).filter(|key| stage_of(key).is_some() || QUANTITIES.contains(&key.as_str()));
        recognised(FIELDS, row) + chosen.count() + others.count()
    }

    fn suits(&self, header: &Cells) -> bool {
        let is_chosen = self
            .0
            .iter()
            .any(|choice| choice.field.starts_with("time") && !choice.matches(header).is_empty());
        let has_time = is_chosen
            || Header::keys(header).any(|key| TIME.rank(&key).is_some() || stage_of(&key).is_some());
        has_time && !Header::keys(header).any(|key| key == "from")
    }

    fn sheet_remedy(&self) -> String {
        "give --sheet NAME".to_owned()
    }
}

impl JobColumns<'_> {
    pub(super) fn map(&self, table: &Table, report: &mut Report) -> Mapping {
        let mut mapping = Mapping::default();
        self.apply_choices(table, &mut mapping, report);
        let is_open = |field: &str| self.0.iter().all(|choice| choice.field != field);
        let remedy = |field: &str| format!("pick one with --column {field}=HEADING, or by its number");
        let mut stages: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        // Stages give way to a time that the user has named.
        if self.0.iter().all(|choice| choice.field != "time" || choice.heading.is_empty()) {
            for (index, heading) in mapping.unused(table) {
                if let Some(stage) = stage_of(&Header::parse(heading).key) {
                    stages.entry(stage).or_default().push(index);
                }
            }
        }
        for (stage, rivals) in stages {
            let field = format!("time_{stage}");
            if is_open(&field) {
                mapping.choose_among(table, &field, &rivals, &remedy(&field), report);
            }
        }
        for field in FIELDS.iter().filter(|field| is_open(field.name)) {
            mapping.choose(table, field.name, |key| field.rank(key), &remedy(field.name), report);
        }
        if is_open("weight") {
            settle_weight(table, &mut mapping, is_open("size"), report);
        }
        let vacant =
            ["size", "count"].into_iter().find(|&field| is_open(field) && mapping.get(field).is_none());
        if let Some(field) = vacant {
            settle_quantity(table, &mut mapping, field, report);
        }
        mapping.carried = mapping.unused(table).into_iter().map(|(index, _)| index).collect();
        show(table, &mapping, report);
        mapping
    }

    fn apply_choices(&self, table: &Table, mapping: &mut Mapping, report: &mut Report) {
        let (header, spot) = (&table.header.cells, table.file.row(table.header.number));
        for choice @ Choice { field, heading } in self.0.iter().filter(|choice| !choice.heading.is_empty()) {
            let numbered = heading.parse::<usize>().ok().filter(|number| (1..=header.len()).contains(number));
            let cause = match (&choice.matches(header)[..], numbered) {
                _ if mapping.get(field).is_some() => "is the second choice for that field".to_owned(),
                (&[index], _) => {
                    mapping.assign(table, field, index);
                    continue;
                }
                ([], Some(number)) => {
                    mapping.assign(table, field, number - 1);
                    continue;
                }
                ([], None) => format!("names no column; the headings are {}", listing(header.filled())),
                ([first, ..], _) => {
                    format!("fits several columns; give its number, as in {field}={}", first + 1)
                }
            };
            report.fault(spot, format_args!("--column {field}={} {cause}", Quoted(heading)));
        }
    }
}

/// A weight in kilograms is no measure of importance, and a priority can run either way.
fn settle_weight(table: &Table, mapping: &mut Mapping, size_is_open: bool, report: &mut Report) {
    let lacks_size = size_is_open && mapping.get("size").is_none();
    let Some(column) = mapping.columns.iter_mut().find(|column| column.field == "weight") else { return };
    let (heading, spot) = (Quoted(&column.heading), table.file.whole().field(&column.label));
    if column.header.has_mass_unit() && lacks_size {
        report.warn(
            spot,
            format_args!(
                "this is read as each job's size; if it is its importance, give --column weight={heading}"
            ),
        );
        column.field = "size".to_owned();
    } else if column.header.has_mass_unit() {
        let remedy = format!(
            "give --column size={heading} or --column weight={heading}, or --column weight= for neither"
        );
        report.fault(spot, format_args!("this can be a job's size or its importance; {remedy}"));
    } else if column.header.key.starts_with("prio") {
        let remedy =
            "if 1 is the most urgent, turn the numbers round, or leave them out with --column weight=";
        report.warn(
            spot,
            format_args!("this is read as `weight`, so a larger number counts for more; {remedy}"),
        );
    }
}

fn settle_quantity(table: &Table, mapping: &mut Mapping, field: &str, report: &mut Report) {
    let rank = |key: &str| QUANTITIES.iter().position(|&quantity| quantity == key);
    mapping.choose(table, field, rank, &format!("pick one with --column {field}=HEADING"), report);
    let Some(column) = mapping.get(field) else { return };
    let heading = Quoted(&column.heading);
    let text = match field {
        "size" => format!(
            "this is read as each job's `size`; if it counts identical jobs, give --column count={heading}"
        ),
        _ => format!(
            "this is read as a `count` of identical jobs; if not, give --column size={heading} or --column count="
        ),
    };
    report.warn(table.file.whole().field(&column.label), text);
}

/// Shows the mapping, unless every heading is a field's own name.
fn show(table: &Table, mapping: &Mapping, report: &mut Report) {
    if mapping.columns.iter().any(|column| column.field != column.heading) {
        let mut columns: Vec<_> = mapping.columns.iter().collect();
        columns.sort_by_key(|column| column.index);
        let pairs: Vec<String> =
            columns.iter().map(|column| format!("{} = {}", column.field, Quoted(&column.heading))).collect();
        report.note(table.file.whole(), format_args!("the columns are {}", pairs.join(", ")));
    }
    mapping.warn_of_unused(table, "; to use one, give --column FIELD=HEADING", report);
}
