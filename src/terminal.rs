//! Messages on standard error, and text made safe for a terminal.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

static QUIET: AtomicBool = AtomicBool::new(false);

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

/// Whether a stream is a terminal that understands escape sequences.
pub(crate) fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(crate) fn has_colour(stream: &impl IsTerminal) -> bool {
    is_interactive(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub(crate) fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub(crate) fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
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

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub(crate) fn show(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn labelled(style: Style, label: &str, message: impl Display) {
    let label = style.paint(label, has_colour(&io::stderr()));
    show(&format!("{label} {}\n", printable(&message.to_string())));
}

/// Says how the input was understood, or what was written. `--quiet` hides it.
pub(crate) fn note(message: impl Display) {
    if !is_quiet() {
        labelled(Style::BOLD, "note:", message);
    }
}

pub(crate) fn warn(message: impl Display) {
    labelled(Style::YELLOW, "warning:", message);
}

/// Shows each line as an error of its own.
pub(crate) fn error(message: &str) {
    message.lines().for_each(|line| labelled(Style::RED, "error:", line));
}

/// The text, or its beginning and an ellipsis, in at most `most` characters.
pub(crate) fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        None => text.into(),
        Some(_) => text.chars().take(most.saturating_sub(1)).chain(['…']).collect(),
    }
}
