//! The sections of an MPS file, and the lines that open them.

use crate::Sense;
use crate::formats::source::{quoted, unsupported};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    LazyRows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    /// Refused by this name at its first line of data, since writers leave empty sections about.
    Unsupported(&'static str),
    End,
}

const HEADERS: [(&str, Section); 23] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("ENDATA", Section::End),
    ("QUADOBJ", Section::Unsupported("quadratic terms")),
    ("QMATRIX", Section::Unsupported("quadratic terms")),
    ("QSECTION", Section::Unsupported("quadratic terms")),
    ("QCMATRIX", Section::Unsupported("quadratic terms")),
    ("CSECTION", Section::Unsupported("conic constraints")),
    ("SOS", Section::Sets),
    ("SETS", Section::Sets),
    ("INDICATORS", Section::Indicators),
    ("GENCONS", Section::Unsupported("general constraints")),
    ("PWLOBJ", Section::Unsupported("piecewise-linear objectives")),
    ("LAZYCONS", Section::LazyRows),
    ("USERCUTS", Section::Unsupported("user cuts")),
    ("DELAYEDROWS", Section::LazyRows),
];

impl Section {
    pub(super) fn named(word: &str) -> Option<Self> {
        HEADERS.iter().find(|(header, _)| header.eq_ignore_ascii_case(word)).map(|&(_, section)| section)
    }

    /// If a line within this section opens another, that one and the word after its header.
    #[inline]
    pub(super) fn header(self, line: &str) -> Result<Option<(Self, Option<&str>)>, String> {
        if line.as_bytes().first().is_none_or(u8::is_ascii_whitespace) {
            return Ok(None);
        }
        let mut words = line.split_ascii_whitespace();
        let (first, second) = (words.next().unwrap_or_default(), words.next());
        // Free MPS need not indent its data, and a set is often called RHS.
        let is_data =
            matches!(self, Self::Columns | Self::Rhs | Self::Ranges | Self::Sets) && words.next().is_some();
        match Self::named(first) {
            Some(Self::Unsupported(feature)) if is_data => Err(unsupported(feature)),
            Some(section) if !is_data => Ok(Some((section, second))),
            None if second.is_none() && !matches!(self, Self::Sense | Self::ObjectiveName) => {
                Err(format!("{} is not a section of MPS", quoted(first)))
            }
            _ => Ok(None),
        }
    }
}

pub(super) fn parse_sense(word: &str) -> Result<Sense, String> {
    match word.to_ascii_uppercase().as_str() {
        "MIN" | "MINIMIZE" | "MINIMISE" => Ok(Sense::Minimise),
        "MAX" | "MAXIMIZE" | "MAXIMISE" => Ok(Sense::Maximise),
        _ => Err(format!("{} is not a sense: use MIN or MAX", quoted(word))),
    }
}
