//! The point that `--start` gives.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Deserialize;

use crate::cli::terminal;
use crate::failure::Failure;
use crate::read::read_whole;
use crate::solver::internal::complete_start;
use crate::solver::{Model, Options};

#[derive(Deserialize)]
#[serde(untagged)]
enum Json {
    Result { columns: BTreeMap<String, f64> },
    Bare(BTreeMap<String, f64>),
}

/// A column's name and value, and its line where that is known.
type Given = (String, f64, Option<u64>);

/// A column that the file leaves out is 0, or as near to 0 as its bounds allow.
pub(super) fn read(path: &Path, model: &Model) -> Result<Vec<f64>, Failure> {
    let refuse = |cause: String| Failure::in_file(path.display(), cause);
    let bytes = read_whole(path).map_err(|error| refuse(error.to_string()))?;
    let text = String::from_utf8(bytes).map_err(|_| refuse("it is not UTF-8".into()))?;
    let text = text.trim_start_matches('\u{feff}');
    let given = if text.trim_start().starts_with('{') { parse_json(text) } else { parse_lines(text) };
    let places: HashMap<_, _> =
        model.columns().map(|column| (model.column_name(column), column.index())).collect();
    let mut values = vec![None; places.len()];
    for (name, value, line) in given.map_err(refuse)? {
        let place = line.map(|line| format!("line {line}: ")).unwrap_or_default();
        // CSV output guards some names with an apostrophe.
        let index = places.get(&*name).or_else(|| places.get(name.strip_prefix('\'')?));
        let &index = index.ok_or_else(|| refuse(format!("{place}the model has no column `{name}`")))?;
        if values[index].replace(value).is_some() {
            return Err(refuse(format!("{place}column `{name}` has a value already")));
        }
    }
    let bounds = model.columns().map(|column| model.bounds(column));
    Ok(values
        .into_iter()
        .zip(bounds)
        .map(|(value, (lower, upper))| value.unwrap_or(lower.max(0.0).min(upper)))
        .collect())
}

fn parse_json(text: &str) -> Result<Vec<Given>, String> {
    let document: serde_json::Value = serde_json::from_str(text).map_err(|error| error.to_string())?;
    let (Json::Result { columns } | Json::Bare(columns)) =
        Json::deserialize(document).map_err(|_| "expected `columns`, with a number for each name")?;
    Ok(columns.into_iter().map(|(name, value)| (name, value, None)).collect())
}

/// CSV under the header `column,value`, or the usual solution file: a name and a value a line.
fn parse_lines(text: &str) -> Result<Vec<Given>, String> {
    let entry = |line: u64, name: &str, value: &str| match value.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((name.trim().to_owned(), number, Some(line))),
        _ => Err(format!("line {line}: expected a name and a number")),
    };
    if text.starts_with("column,value") {
        let from_record = |record: csv::Result<csv::StringRecord>| {
            let record = record.map_err(|error| error.to_string())?;
            entry(record.position().map_or(0, csv::Position::line), &record[0], &record[1])
        };
        return csv::Reader::from_reader(text.as_bytes()).records().map(from_record).collect();
    }
    let is_data =
        |(_, line): &(u64, &str)| !(line.is_empty() || line.starts_with('#') || line.starts_with("=obj="));
    let from_line = |(number, line): (u64, &str)| {
        let (name, value) = line.rsplit_once([' ', '\t', ',']).unwrap_or((line, ""));
        entry(number, name.trim_end().trim_end_matches(','), value)
    };
    (1..).zip(text.lines().map(str::trim)).filter(is_data).map(from_line).collect()
}

/// The point if it is feasible, or else one with the same integers, or else a warning.
pub(super) fn complete(model: &Model, point: Vec<f64>, options: &Options) -> Option<Vec<f64>> {
    if model.is_feasible(&point) {
        return Some(point);
    }
    let completed = complete_start(model, &point, options);
    match completed {
        Some(_) => {
            terminal::note("the start is not feasible as given, so only its integers are used, rounded")
        }
        None => terminal::warn("the start is left out: no feasible point was found with its integers"),
    }
    completed
}
