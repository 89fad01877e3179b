//! Spells out the rows that have `*` for a family.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::Changeover;
use crate::read::draft::Part;
use crate::read::limits::{self, MOST_RECORDS};
use crate::read::report::{Quoted, Report};

pub(super) const ANY: &str = "*";

/// How many of the two families a row names.
fn exactness(row: &Changeover) -> usize {
    usize::from(row.from != ANY) + usize::from(row.to != ANY)
}

/// Gives each pair of families its most exact row, where a machine counts as much as a family and wins a tie.
///
/// `before` has the families that a machine can be set up for, and `after` those of the jobs.
pub(super) fn spell_out(
    rows: Vec<(Changeover, u64)>,
    [before, after]: [&[&str]; 2],
    has_diagonal: bool,
    part: &mut Part<Changeover>,
    report: &mut Report,
) {
    let (exact, wild): (Vec<_>, Vec<_>) = rows.into_iter().partition(|(row, _)| exactness(row) == 2);
    let mut best: BTreeMap<(Option<&str>, &str, &str), &(Changeover, u64)> = BTreeMap::new();
    let given: FxHashMap<_, _> = exact
        .iter()
        .filter(|_| !wild.is_empty())
        .map(|entry| ((entry.0.machine.as_deref(), entry.0.from.as_str(), entry.0.to.as_str()), entry))
        .collect();
    let (mut room, severity) = (MOST_RECORDS, |row: &Changeover| (row.forbidden, row.time, row.cost));
    for entry @ (row, number) in &wild {
        let (from, to) = (row.from.as_str(), row.to.as_str());
        let (from, to) = (
            if from == ANY { before.to_vec() } else { vec![from] },
            if to == ANY { after.to_vec() } else { vec![to] },
        );
        let Some(left) = room.checked_sub(from.len().saturating_mul(to.len())) else {
            return report.fault(part.file.row(*number), limits::too_many("changeovers", MOST_RECORDS));
        };
        room = left;
        for key in from.iter().flat_map(|&from| to.iter().map(move |&to| (row.machine.as_deref(), from, to)))
        {
            if given.contains_key(&key) || (key.1 == key.2 && !has_diagonal) {
                continue;
            }
            let known = best.entry(key).or_insert(entry);
            if exactness(row) == exactness(&known.0) && severity(row) != severity(&known.0) {
                let (from, to) = (Quoted(key.1), Quoted(key.2));
                let text = format_args!(
                    "this and row {} both hold from {from} to {to}; the longer counts, as for any such pair",
                    known.1
                );
                report.warn_once("wildcards", part.file.row(*number), text);
            }
            if (exactness(row), severity(row)) > (exactness(&known.0), severity(&known.0)) {
                *known = entry;
            }
        }
    }
    for (&(machine, from, to), (row, number)) in &best {
        let general = given.get(&(None, from, to)).or(best.get(&(None, from, to)));
        if machine.is_none() || general.is_none_or(|general| exactness(&general.0) <= exactness(row) + 1) {
            let mut changeover = row.clone();
            (changeover.from, changeover.to) = (from.to_owned(), to.to_owned());
            part.push(changeover, *number);
        }
    }
    exact.into_iter().for_each(|(row, number)| part.push(row, number));
}
