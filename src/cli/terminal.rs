//! Messages on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::files::Message;
use crate::text::{Style, printable};

static QUIET: AtomicBool = AtomicBool::new(false);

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

pub(crate) fn tell(messages: impl IntoIterator<Item = Message>) {
    for message in messages {
        match message {
            Message::Note(text) => note(text),
            Message::Warning(text) => warn(text),
        }
    }
}

/// Shows each line as an error of its own.
pub(crate) fn error(message: &str) {
    message.lines().for_each(|line| labelled(Style::RED, "error:", line));
}
