//! The chart's colours, and what they stand for.

use ovenbird::Quantity;

use crate::output::Answer;

/// Light enough to write on. There is no red, which marks lateness.
const PALETTE: [&str; 18] = [
    "#8ab8e6", "#f5b971", "#93d1a0", "#c5aae3", "#f0dc6e", "#7fd3d3", "#edb0d0", "#c9ab8a", "#b3c94f",
    "#8e96e0", "#c4c9ce", "#e8934a", "#4fb58c", "#d983c6", "#d6e8fa", "#c9a92c", "#4aa8d8", "#fbe6c4",
];
/// Turning the hue by the golden angle keeps any number of neighbours apart.
const GOLDEN_ANGLE: f64 = 137.508;
const MOST_FAMILIES_LISTED: usize = 60;

pub(super) fn colour(index: usize) -> String {
    if let Some(colour) = PALETTE.get(index) {
        return (*colour).to_owned();
    }
    let hue = 25.0 + (index as f64 * GOLDEN_ANGLE) % 305.0;
    format!("hsl({hue:.0},{}%,{}%)", [45, 70][index % 2], [64, 74, 83][index % 3])
}

/// With several stages and no families, a colour follows the jobs of each first batch down the line.
pub(super) fn follows_jobs(answer: &Answer<'_>) -> bool {
    answer.instance().stages() > 1 && answer.instance().family_count() == 1
}

/// Each job's place in the palette.
pub(super) fn job_colours(answer: &Answer<'_>) -> Vec<usize> {
    let instance = answer.instance();
    let mut colours: Vec<usize> = (0..instance.jobs().len()).map(|job| instance.family_of(job)).collect();
    for load in answer.loads().filter(|load| load.batch.stage == 0 && follows_jobs(answer)) {
        load.batch.jobs.iter().for_each(|&(job, _)| colours[job] = (load.number - 1) % PALETTE.len());
    }
    colours
}

/// One line of the legend.
pub(super) struct Key {
    /// A shape within 14 by 14 pixels, or nothing.
    pub(super) swatch: String,
    pub(super) text: String,
}

pub(super) fn keys(answer: &Answer<'_>) -> Vec<Key> {
    let instance = answer.instance();
    let square =
        |attributes: &str| format!(r#"<rect x="0.5" y="0.5" width="13" height="13" rx="2" {attributes}/>"#);
    let key = |swatch: String, text: &str| Key { swatch, text: text.to_owned() };
    let mut keys = Vec::new();
    // Families are numbered as they first occur.
    for (index, job) in instance.jobs().iter().enumerate() {
        if instance.family_of(index) == keys.len()
            && keys.len() < MOST_FAMILIES_LISTED
            && !follows_jobs(answer)
        {
            let unnamed = if instance.family_count() == 1 { "jobs" } else { "no family" };
            keys.push(key(
                square(&format!(r#"fill="{}""#, colour(keys.len()))),
                job.family.as_deref().unwrap_or(unnamed),
            ));
        }
    }
    if follows_jobs(answer) {
        let stripe = |index| {
            format!(r#"<rect x="{}" width="5" height="14" fill="{}"/>"#, 4.5 * index as f64, colour(index))
        };
        keys.push(key((0..3).map(stripe).collect(), "jobs, coloured by their batch at stage 1"));
    } else if instance.family_count() > keys.len() {
        keys.push(key(String::new(), &format!("and {} more families", instance.family_count() - keys.len())));
    }
    if answer.loads().any(|load| load.size() < load.capacity()) {
        keys.push(key(square(r##"fill="#fff" class="frame""##), "unused capacity"));
    }
    if answer.loads().any(|load| load.setup > Quantity::ZERO) {
        keys.push(key(square(r#"class="setup""#), "setup"));
    }
    if answer.loads().any(|load| load.late_count() > 0) {
        keys.push(key(r#"<rect y="5" width="14" height="4" class="late"/>"#.to_owned(), "holds a late job"));
    }
    keys
}
