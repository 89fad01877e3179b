//! The colours and stripes of the families.
//!
//! Stripes are gradients that repeat. With an SVG pattern, Chromium would put a page-sized image into a PDF for
//! each shape that uses it.

use std::io::{self, Write};

use crate::write::Answer;

/// Light enough to write on. There is no red, which marks lateness.
const PALETTE: [u32; 18] = [
    0x8a_b8e6, 0xf5_b971, 0x93_d1a0, 0xc5_aae3, 0xf0_dc6e, 0x7f_d3d3, 0xed_b0d0, 0xc9_ab8a, 0xb3_c94f,
    0x8e_96e0, 0xc4_c9ce, 0xe8_934a, 0x4f_b58c, 0xd9_83c6, 0xd6_e8fa, 0xc9_a92c, 0x4a_a8d8, 0xfb_e6c4,
];
/// The step in pixels from one stripe to the next, and the share of it that the stripe takes.
type Stripes = ((i32, i32), f64);

/// They tell families apart in grey print, and to those who see few colours. Their number shares no factor with
/// the palette's, so that every pair of the two occurs before one repeats.
const STRIPES: [Stripes; 7] = [
    ((1, 0), 0.0),
    ((4, -4), 0.25),
    ((6, 0), 0.25),
    ((6, 6), 0.5),
    ((0, 4), 0.3),
    ((7, -7), 0.5),
    ((12, 0), 0.5),
];
const PAINTS: usize = PALETTE.len() * STRIPES.len();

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

fn write_stripes(out: &mut dyn Write, id: &str, ground: u32, ((x, y), share): Stripes) -> io::Result<()> {
    let stripe = u32::from_be_bytes(
        ground.to_be_bytes().map(|channel| if share > 0.0 { channel - channel / 5 } else { channel }),
    );
    // Edges that are a little soft are not jagged.
    let stops = [(0.0, ground), (0.1, stripe), (share, stripe), (share + 0.1, ground)]
        .map(|(offset, colour)| format!(r##"<stop offset="{offset:.2}" stop-color="#{colour:06x}"/>"##));
    writeln!(
        out,
        r#"<linearGradient id="{id}" x2="{x}" y2="{y}" gradientUnits="userSpaceOnUse" spreadMethod="repeat">{}</linearGradient>"#,
        stops.concat()
    )
}

/// Defines the paints in use, and those of setups and down time.
pub(super) fn write_definitions(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    writeln!(out, "<defs>")?;
    write_stripes(out, "setup", 0xe0_e4e8, ((3, 3), 0.4))?;
    write_stripes(out, "down", 0x7d_8893, ((4, -4), 0.5))?;
    let count =
        if follows_jobs(answer) { PALETTE.len() } else { answer.instance().family_count().min(PAINTS) };
    for index in 0..count {
        write_stripes(
            out,
            &format!("paint-{index}"),
            PALETTE[index % PALETTE.len()],
            STRIPES[index % STRIPES.len()],
        )?;
    }
    writeln!(out, "</defs>")
}
