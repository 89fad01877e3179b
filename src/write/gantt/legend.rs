//! What the chart's colours and marks stand for.

use super::layout::Layout;
use super::{closures, paint};
use crate::Quantity;
use crate::write::Answer;

const MOST_FAMILIES_LISTED: usize = 60;

/// One line of the legend.
pub(super) struct Key {
    /// A shape within 14 by 14 pixels, or nothing.
    pub(super) swatch: String,
    pub(super) text: String,
}

fn key(swatch: impl Into<String>, text: &str) -> Key {
    Key { swatch: swatch.into(), text: text.to_owned() }
}

fn square(attributes: &str) -> String {
    format!(r#"<rect x="0.5" y="0.5" width="13" height="13" rx="2" {attributes}/>"#)
}

pub(super) fn family_swatch(family: usize) -> String {
    square(&format!(r#"fill="{}""#, paint::fill(family)))
}

fn families(answer: &Answer<'_>) -> Vec<Key> {
    if paint::follows_jobs(answer) {
        let stripe = |index| {
            format!(
                r#"<rect x="{}" width="5" height="14" fill="{}"/>"#,
                4.5 * index as f64,
                paint::fill(index)
            )
        };
        return vec![key((0..3).map(stripe).collect::<String>(), "jobs, coloured by their batch at stage 1")];
    }
    let (instance, count) = (answer.instance(), answer.instance().family_count());
    let unnamed = if count == 1 { "jobs" } else { "no family" };
    let named = |family| key(family_swatch(family), instance.family_name(family).unwrap_or(unnamed));
    let mut keys: Vec<_> = (0..count.min(MOST_FAMILIES_LISTED)).map(named).collect();
    if count > keys.len() {
        keys.push(key("", &format!("and {} more families", count - keys.len())));
    }
    keys
}

pub(super) fn keys(answer: &Answer<'_>, layout: &Layout) -> Vec<Key> {
    let kinds: Vec<_> = layout.hours.iter().flatten().map(|hours| closures::kinds(layout, hours)).collect();
    let pin = square(r##"fill="#fff" class="frame fixed""##) + r#"<circle cx="3" cy="3" r="3" class="pin"/>"#;
    let marks = [
        (
            answer.loads().any(|load| load.size() < load.capacity()),
            key(square(r##"fill="#fff" class="frame""##), "unused capacity"),
        ),
        (answer.loads().any(|load| load.setup > Quantity::ZERO), key(square(r#"class="setup""#), "setup")),
        (kinds.iter().any(|kind| kind.0), key(square(r#"class="closed""#), "closed")),
        (kinds.iter().any(|kind| kind.1), key(square(r#"class="down""#), "down")),
        (!answer.instance().fixed().is_empty(), key(pin, "fixed")),
        (
            answer.loads().any(|load| load.late_count() > 0),
            key(r#"<rect y="5" width="14" height="4" class="late"/>"#, "holds a late job"),
        ),
    ];
    families(answer)
        .into_iter()
        .chain(marks.into_iter().filter_map(|(is_drawn, key)| is_drawn.then_some(key)))
        .collect()
}
