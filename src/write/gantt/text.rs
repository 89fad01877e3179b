//! Text and styles in HTML and SVG.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// The styles that the chart has in both forms.
pub(super) const CHART_STYLE: &str = include_str!("chart.css");

/// Text that stays text in HTML and SVG, between tags or in quotes.
pub(super) struct Escaped<'a>(pub(super) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' => out.write_str("&#39;"),
            // XML forbids these two in any spelling.
            '\u{fffe}' | '\u{ffff}' => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(character),
        })
    }
}

/// About how many pixels a text takes in the chart's small type. The fonts are the viewer's.
pub(super) fn text_width(text: &str) -> f64 {
    let capitals = text.chars().filter(char::is_ascii_uppercase).count();
    6.0 * printable(text).width() as f64 + 1.5 * capitals as f64
}
