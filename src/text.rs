//! Text made safe and short for people to read, and what a file's name says of its form.

use std::borrow::Cow;
use std::path::Path;

/// A way to make text stand out, as its SGR parameters.
#[derive(Clone, Copy)]
pub(crate) struct Style(&'static str);

impl Style {
    pub(crate) const BOLD: Self = Self("1");
    pub(crate) const RED: Self = Self("1;31");
    pub(crate) const GREEN: Self = Self("1;32");
    pub(crate) const YELLOW: Self = Self("1;33");

    pub(crate) fn paint(self, text: &str, in_colour: bool) -> Cow<'_, str> {
        if in_colour { format!("\x1b[{}m{text}\x1b[0m", self.0).into() } else { text.into() }
    }
}

/// Whether a character moves the cursor or reorders the text around it.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Spells out control characters, so that a user's text cannot drive the terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let spell = |c: char| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(spell).collect()
}

/// The text, or its beginning and an ellipsis, in at most `most` characters.
pub(crate) fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        None => text.into(),
        Some(_) => text.chars().take(most.saturating_sub(1)).chain(['…']).collect(),
    }
}

/// A path's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
