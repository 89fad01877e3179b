//! Cells that hold words: priorities, states and names of operations.

use crate::Quantity;
use crate::read::units::is_among;

pub(super) const PRIORITY_SCALE: &str =
    "priorities in words weigh 1 (low), 2 (normal), 4 (high), 8 (urgent) or 16 (critical)";
const PRIORITIES: [(&str, i32); 5] = [
    ("low lowest verylow minor noturgent niedrig gering c", 1),
    ("normal medium med standard regular routine mittel b", 2),
    ("high major important hoch wichtig a", 4),
    ("urgent rush hot expedite asap veryhigh eilig dringend", 8),
    ("critical veryurgent highest emergency aog kritisch", 16),
];

/// The weight for a priority such as `High` or `1 - Urgent`.
pub(super) fn priority(text: &str) -> Option<Quantity> {
    if !text.contains(char::is_alphabetic) {
        return None;
    }
    let letters: String = text.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
    PRIORITIES
        .iter()
        .find(|(words, _)| is_among(letters.trim_end_matches("priority"), words))
        .map(|&(_, weight)| weight.into())
}

/// Whether a cell says yes. Nothing if it says neither yes nor no.
pub(in crate::read) fn truth(text: &str) -> Option<bool> {
    let text = text.to_lowercase();
    let is_no = text.is_empty() || is_among(&text, "no n false 0 - nein falsch");
    (is_no || is_among(&text, "yes y x true 1 ja wahr ✓ ✔ fixed pinned")).then_some(!is_no)
}

/// Whether a status says that no work is left. SAP lists several codes in one cell.
pub(super) fn is_finished(status: &str, heading_key: &str) -> bool {
    const FINISHED: &str = "finished done completed complete closed cancelled canceled cancel shipped delivered \
                            cnf teco dlv clsd fertig erledigt abgeschlossen storniert rück tabg";
    let status = status.to_lowercase();
    let has = |list| status.split(|c: char| !c.is_alphabetic()).any(|word| is_among(word, list));
    (has(FINISHED) && !has("not partly partially nicht to"))
        || (is_among(heading_key, FINISHED) && truth(&status) == Some(true))
}

/// The number in `20`, `0020` or `Op 20`.
pub(super) fn operation_number(text: &str) -> Option<Quantity> {
    let digits = text.trim_start_matches(|c: char| c.is_alphabetic() || " .-#".contains(c));
    let prefix = text[..text.len() - digits.len()].trim_end_matches([' ', '.', '-', '#']).to_lowercase();
    digits.parse().ok().filter(|_| prefix.is_empty() || is_among(&prefix, "op opn operation step po-job"))
}
