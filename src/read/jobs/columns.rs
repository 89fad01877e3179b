//! Which column of a table of jobs is which.

use std::collections::BTreeMap;

use super::fields::{FAMILY, FIELDS, JOB, MASS, QUANTITY, TIME};
use super::{exports, likelihood};
use crate::read::report::{Quoted, Report, listing};
use crate::read::table::{Cells, Field, Header, Mapping, Table, Vocabulary, recognised};

/// One `--column FIELD=HEADING`. With no heading, the field has no column.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub(in crate::read) field: String,
    heading: String,
}

impl Choice {
    pub(in crate::read) fn parse(text: &str) -> Result<Self, String> {
        let (field, heading) =
            text.split_once('=').ok_or("write it as FIELD=HEADING, such as size=Pallets")?;
        let key = Header::parse(field).key;
        let field = match (FIELDS.iter().find(|field| field.is_named(&key)), stage_of(&key)) {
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
pub(in crate::read) struct JobColumns<'a> {
    pub(in crate::read) choices: &'a [Choice],
    /// Whether a table of recipes may give the times.
    pub(in crate::read) has_recipes: bool,
}

impl Vocabulary for JobColumns<'_> {
    fn subject(&self) -> &'static str {
        "jobs"
    }

    fn score(&self, row: &Cells) -> usize {
        let chosen = self
            .choices
            .iter()
            .filter(|choice| !choice.heading.is_empty() && !choice.matches(row).is_empty());
        let others = Header::keys(row)
            .filter(|key| stage_of(key).is_some() || QUANTITY.rank(key).or(MASS.rank(key)).is_some());
        recognised(FIELDS, row) + chosen.count() + others.count()
    }

    fn suits(&self, header: &Cells) -> bool {
        let is_chosen = self
            .choices
            .iter()
            .any(|choice| choice.field.starts_with("time") && !choice.matches(header).is_empty());
        let has_time = is_chosen
            || Header::keys(header).any(|key| TIME.rank(&key).is_some() || stage_of(&key).is_some());
        let has = |field: &Field| Header::keys(header).any(|key| field.rank(&key).is_some());
        // Changeovers have a time too, and machines have hours.
        let is_other = Header::keys(header).any(|key| key == "from" || (key == "capacity" && !has(&JOB)));
        (has_time || (self.has_recipes && has(&FAMILY))) && !is_other
    }

    fn sheet_remedy(&self) -> String {
        "give --sheet NAME".to_owned()
    }
}

impl JobColumns<'_> {
    pub(super) fn map(&self, table: &Table, report: &mut Report) -> Mapping {
        let mut mapping = Mapping::default();
        self.apply_choices(table, &mut mapping, report);
        let is_open = |field: &str| self.choices.iter().all(|choice| choice.field != field);
        let remedy = |field: &str| format!("pick one with --column {field}=HEADING, or by its number");
        let is_odoo = exports::map_odoo(table, &mut mapping, &is_open);
        let mut stages: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        // Stages give way to a time that the user has named.
        if self.choices.iter().all(|choice| choice.field != "time" || choice.heading.is_empty()) {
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
        if is_open("time") && mapping.get("time").is_none() {
            likelihood::choose_duration(table, &mut mapping, &remedy("time"), report);
        }
        for field in FIELDS.iter().filter(|field| is_open(field.name) && field.name != "pieces") {
            // Only rows with names can be told to be one job's.
            let is_moot = matches!(field.name, "operation" | "sequence")
                && (mapping.get("job").is_none() || mapping.get("time_1").is_some());
            if mapping.get(field.name).is_none() && !is_moot {
                let has_stages = field.name == "time" && mapping.get("time_1").is_some();
                let rank =
                    |key: &str| field.rank(key).filter(|&rank| !has_stages || rank < Field::LAST_RESORT);
                mapping.choose(table, field.name, rank, &remedy(field.name), report);
            }
        }
        ["release", "due"].into_iter().for_each(|field| mapping.attach_time_of_day(table, field));
        if is_open("sequence") && mapping.get("sequence").is_none() {
            exports::order_job_cards(table, &mut mapping);
        }
        likelihood::settle_mass(table, &mut mapping, &is_open, report);
        if is_open("weight") {
            likelihood::warn_of_priority(table, &mapping, report);
        }
        likelihood::settle_quantity(table, &mut mapping, &is_open, report);
        mapping.attach_units(table);
        if let Some(heading) = exports::settle_minutes(&mut mapping, is_odoo) {
            report.note(
                table.file.whole(),
                format_args!(
                    "{} is in minutes, as such exports have it; else add its unit, as in (h)",
                    Quoted(&heading)
                ),
            );
        }
        let shown = mapping.columns.iter().filter(|column| {
            ["status", "operation", "sequence", "pieces"].contains(&column.field.as_str())
                && mapping.get("size").is_none_or(|size| size.index != column.index)
        });
        mapping.carried = mapping
            .unused(table)
            .into_iter()
            .map(|(index, _)| index)
            .chain(shown.map(|column| column.index))
            .collect();
        mapping.carried.sort_unstable();
        show(table, &mapping, report);
        mapping
    }

    fn apply_choices(&self, table: &Table, mapping: &mut Mapping, report: &mut Report) {
        let (header, spot) = (&table.header.cells, table.file.row(table.header.number));
        for choice @ Choice { field, heading } in
            self.choices.iter().filter(|choice| !choice.heading.is_empty())
        {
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
