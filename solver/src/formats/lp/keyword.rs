//! The words that open the sections of an LP file.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Section {
    Objective {
        maximises: bool,
    },
    Rows,
    LazyRows,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    Sets,
    /// Refused by this name unless it is empty.
    Unsupported(&'static str),
    End,
}

impl Section {
    /// Whether it holds nothing but names of columns.
    pub(super) fn is_list(self) -> bool {
        matches!(self, Self::Integers | Self::Binaries | Self::SemiContinuous)
    }
}

const LONGEST_KEYWORD: usize = 8;

/// The section that a word opens, and the word that has to follow it.
pub(super) fn section(word: &str) -> Option<(Section, Option<&'static str>)> {
    let mut buffer = [0; LONGEST_KEYWORD];
    let lowered = buffer.get_mut(..word.len())?;
    lowered.copy_from_slice(word.as_bytes());
    lowered.make_ascii_lowercase();
    Some(match &*lowered {
        b"min" | b"minimize" | b"minimise" | b"minimum" => (Section::Objective { maximises: false }, None),
        b"max" | b"maximize" | b"maximise" | b"maximum" => (Section::Objective { maximises: true }, None),
        b"st" | b"st." | b"s.t." => (Section::Rows, None),
        b"subject" => (Section::Rows, Some("to")),
        b"such" => (Section::Rows, Some("that")),
        b"bound" | b"bounds" => (Section::Bounds, None),
        b"gen" | b"general" | b"generals" | b"int" | b"integer" | b"integers" => (Section::Integers, None),
        b"bin" | b"binary" | b"binaries" => (Section::Binaries, None),
        b"semi" | b"semis" => (Section::SemiContinuous, None),
        b"sos" | b"sos1" | b"sos2" => (Section::Sets, None),
        b"pwlobj" => (Section::Unsupported("piecewise-linear objectives"), None),
        b"lazy" => (Section::LazyRows, Some("constraints")),
        b"user" => (Section::Unsupported("user cuts"), Some("cuts")),
        b"end" => (Section::End, None),
        _ => return None,
    })
}

pub(super) fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}
