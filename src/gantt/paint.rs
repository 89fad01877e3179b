//! The colours and patterns of the families.

use std::io::{self, Write};

use crate::output::Answer;

/// Light enough to write on. There is no red, which marks lateness.
const PALETTE: [&str; 18] = [
    "#8ab8e6", "#f5b971", "#93d1a0", "#c5aae3", "#f0dc6e", "#7fd3d3", "#edb0d0", "#c9ab8a", "#b3c94f",
    "#8e96e0", "#c4c9ce", "#e8934a", "#4fb58c", "#d983c6", "#d6e8fa", "#c9a92c", "#4aa8d8", "#fbe6c4",
];
/// Paths on a tile of 8 by 8 pixels, which tell families apart in grey print and to those who see few colours. Their
/// number shares no factor with the palette's, so that every pair of the two occurs before one repeats.
const MARKS: [&str; 7] = [
    "",
    "M1 2h2M5 6h2",
    "M-1 -1l10 10M-1 7l2 2M7 -1l2 2",
    "M4 0v8",
    "M0 6l4 -4l4 4",
    "M4 0v8M0 4h8",
    "M2 4a2 2 0 1 0 4 0a2 2 0 1 0 -4 0",
];
const PAINTS: usize = PALETTE.len() * MARKS.len();

/// The value of `fill` for a family, or for whatever else [`of_jobs`] numbers.
pub(super) fn fill(index: usize) -> String {
    format!("url(#paint-{})", index % PAINTS)
}

/// With several stages and no families, a paint follows the jobs of each first batch down the line.
pub(super) fn follows_jobs(answer: &Answer<'_>) -> bool {
    answer.instance().stages() > 1 && answer.instance().family_count() == 1
}

/// Each job's paint, if that does not follow the family.
pub(super) fn of_jobs(answer: &Answer<'_>) -> Option<Vec<usize>> {
    follows_jobs(answer).then(|| {
        let mut paints = vec![0; answer.instance().jobs().len()];
        for load in answer.loads().filter(|load| load.batch.stage == 0) {
            load.batch.jobs.iter().for_each(|&(job, _)| paints[job] = (load.number - 1) % PALETTE.len());
        }
        paints
    })
}

/// Defines the paints in use, and the patterns of setups and down time.
pub(super) fn write_definitions(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let tile = r#"width="8" height="8" patternUnits="userSpaceOnUse""#;
    writeln!(
        out,
        r##"<defs><pattern id="hatch" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="5" fill="#e9ecef"/><rect width="1.6" height="5" fill="#98a2ad"/></pattern>
<pattern id="crosses" {tile}><rect width="8" height="8" fill="#aab3bd"/><path d="M0 0l8 8M8 0l-8 8" stroke="#5c6975"/></pattern>"##
    )?;
    let count =
        if follows_jobs(answer) { PALETTE.len() } else { answer.instance().family_count().min(PAINTS) };
    for index in 0..count {
        let (colour, marks) = (PALETTE[index % PALETTE.len()], MARKS[index % MARKS.len()]);
        writeln!(
            out,
            r#"<pattern id="paint-{index}" {tile}><rect width="8" height="8" fill="{colour}"/><path class="marks" d="{marks}"/></pattern>"#
        )?;
    }
    writeln!(out, "</defs>")
}
