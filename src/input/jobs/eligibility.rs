//! The cell that lists the machines which a job may use.

use crate::input::draft::Draft;
use crate::input::names::Names;
use crate::input::report::Report;

/// Splits each job's cell, now that the machines' names are known.
pub(in crate::input) fn split_machine_lists(draft: &mut Draft, report: &mut Report) {
    let names = Names::new(draft.machines.items.iter().map(|machine| machine.name.as_str()));
    let spot = draft.jobs.file.whole();
    for list in draft.jobs.items.iter_mut().filter_map(|job| job.machines.as_mut()) {
        let pieces = list.iter().flat_map(|cell| split(cell, &[';', '|', '\n'], &names));
        let pieces = pieces.flat_map(|piece| split(piece, &[','], &names)).flat_map(|piece| {
            // Names often hold these, so they only part what are all known names.
            let words = split(piece, &[' ', '/', '+'], &names);
            if words.iter().all(|word| names.find(word).is_some()) { words } else { vec![piece] }
        });
        *list = pieces.map(|piece| names.respell(piece, spot, report).to_owned()).collect();
    }
}

/// A machine's whole name is never split.
fn split<'a>(text: &'a str, separators: &[char], names: &Names<'_>) -> Vec<&'a str> {
    match names.exactly(text) {
        Some(_) => vec![text],
        None => text.split(separators).map(str::trim).filter(|part| !part.is_empty()).collect(),
    }
}
