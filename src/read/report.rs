//! Collects what is wrong with the input, so that several faults are listed at once.

use std::fmt::{self, Display, Write};

use rustc_hash::FxHashSet;

use crate::failure::Failure;
use crate::text::{printable, shortened};

const FAULTS_LISTED: usize = 20;
/// Faults are sorted by row before they are listed, so more are kept than listed.
const FAULTS_KEPT: usize = 10_000;
const MOST_WARNINGS: usize = 50;
const LONGEST_QUOTE: usize = 60;
const LONGEST_MESSAGE: usize = 1000;

/// A user's text in a message: quoted, and cut short if long.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\"{}\"", shortened(self.0, LONGEST_QUOTE))
    }
}

/// One of the files of a [`Report`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileId(usize);

/// A place in the input.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot<'a> {
    pub(super) file: FileId,
    pub(super) row: Option<u64>,
    /// The column or key, as it is to be shown.
    pub(super) field: Option<&'a str>,
}

impl FileId {
    pub(super) fn whole(self) -> Spot<'static> {
        Spot { file: self, row: None, field: None }
    }

    pub(super) fn row(self, row: u64) -> Spot<'static> {
        Spot { row: Some(row), ..self.whole() }
    }
}

impl Spot<'_> {
    pub(super) fn field(self, field: &str) -> Spot<'_> {
        Spot { file: self.file, row: self.row, field: Some(field) }
    }
}

/// What reading has to say besides its faults. The text begins with the place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// How the input was understood.
    Note(String),
    /// Something that is not used, or may not mean what its writer thought.
    Warning(String),
}

impl Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Note(text) | Self::Warning(text)) = self;
        out.write_str(text)
    }
}

#[derive(Default)]
pub(crate) struct Report {
    /// In the order of their finding. Reading prints nothing itself.
    pub(crate) messages: Vec<Message>,
    /// Each name that a number format adds to, as its bare value and as it is shown.
    pub(super) formatted_names: Vec<(String, String)>,
    /// Each file's name, and whether it has rows or lines.
    files: Vec<(String, &'static str)>,
    faults: Vec<(FileId, Option<u64>, String)>,
    fault_count: usize,
    said: FxHashSet<(FileId, String)>,
    warning_count: usize,
}

impl Report {
    pub(super) fn add_file(&mut self, name: String, row_word: &'static str) -> FileId {
        self.files.push((name, row_word));
        FileId(self.files.len() - 1)
    }

    pub(super) fn for_same_files(&self) -> Self {
        Self { files: self.files.clone(), ..Self::default() }
    }

    /// The place, and then the text.
    pub(super) fn describe(&self, spot: Spot<'_>, text: impl Display) -> String {
        let (name, row_word) = &self.files[spot.file.0];
        let mut place = name.clone();
        // Writing to a string cannot fail.
        let _ = spot.row.map(|row| write!(place, ", {row_word} {row}"));
        let _ = spot.field.map(|field| write!(place, ", {field}"));
        let text = text.to_string();
        printable(&format!("{place}: {}", shortened(&text, LONGEST_MESSAGE))).into_owned()
    }

    pub(super) fn fault(&mut self, spot: Spot<'_>, cause: impl Display) {
        self.fault_count += 1;
        if self.faults.len() < FAULTS_KEPT {
            self.faults.push((spot.file, spot.row, self.describe(spot, cause)));
        }
    }

    /// A fault that one remedy mends wherever it occurs, so that only its first place is listed.
    pub(super) fn fault_once(&mut self, topic: &str, spot: Spot<'_>, cause: impl Display) {
        if self.said.insert((spot.file, topic.to_owned())) {
            self.fault(spot, cause);
        }
    }

    /// A fault after which reading cannot go on, with those before it.
    pub(super) fn fatal(&mut self, spot: Spot<'_>, cause: impl Display) -> Failure {
        self.faults.truncate(FAULTS_LISTED - 1);
        self.fault(spot, cause);
        self.failure()
    }

    pub(super) fn note(&mut self, spot: Spot<'_>, text: impl Display) {
        self.messages.push(Message::Note(self.describe(spot, text)));
    }

    pub(super) fn warn(&mut self, spot: Spot<'_>, text: impl Display) {
        self.warning_count += 1;
        if self.warning_count <= MOST_WARNINGS {
            self.messages.push(Message::Warning(self.describe(spot, text)));
        } else if self.warning_count == MOST_WARNINGS + 1 {
            self.messages
                .push(Message::Warning(format!("there are more warnings than these {MOST_WARNINGS}")));
        }
    }

    pub(super) fn has_said(&self, topic: &str, spot: Spot<'_>) -> bool {
        self.said.contains(&(spot.file, topic.to_owned()))
    }

    /// Warns of the first place in a file where `topic` comes up.
    pub(super) fn warn_once(&mut self, topic: &str, spot: Spot<'_>, text: impl Display) {
        if self.said.insert((spot.file, topic.to_owned())) {
            self.warn(spot, text);
        }
    }

    pub(super) fn check(&mut self) -> Result<(), Failure> {
        if self.fault_count == 0 { Ok(()) } else { Err(self.failure()) }
    }

    pub(super) fn failure(&mut self) -> Failure {
        self.faults.sort_by_key(|&(file, row, _)| (file, row));
        let mut lines: Vec<String> = self.faults.drain(..).take(FAULTS_LISTED).map(|fault| fault.2).collect();
        if self.fault_count > lines.len() {
            lines.push(format!("and {} more", self.fault_count - lines.len()));
        }
        Failure::Input(lines.join("\n"))
    }
}

/// For a message about the first of several rows.
pub(super) fn and_more(others: u64) -> String {
    if others == 0 { String::new() } else { format!(", like {others} more below it") }
}

/// Quoted names with commas between them, and the number of those that do not fit.
pub(super) fn listing<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 12;
    let mut names = names.into_iter();
    let listed: Vec<String> = names.by_ref().take(LISTED).map(|name| Quoted(name).to_string()).collect();
    match names.count() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}
