//! The tokens of an LP file.

use std::cmp::Ordering;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// A name with a colon after it.
    Label,
    /// A name with two colons after it.
    SetType,
    Number,
    Plus,
    Minus,
    Times,
    /// `Less` stands for ≤, and `Greater` for ≥.
    Comparison(Ordering),
    /// A bracket or a power.
    Quadratic,
    /// The arrow of an indicator constraint.
    Arrow,
    Equivalence,
    Stray,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) line: usize,
    pub(super) opens_line: bool,
    /// The blanks at the start of its line.
    pub(super) indent: usize,
}

impl Token<'_> {
    /// Whether the token before it is the last of its line.
    pub(super) fn ends_line_before(&self) -> bool {
        self.opens_line || self.kind == Kind::EndOfFile
    }
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    place: usize,
    line: usize,
    line_start: usize,
    indent: usize,
}

fn continues_name(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=' | b':' | b'\\')
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, place: 0, line: 1, line_start: 0, indent: 0 }
    }

    pub(super) fn next_token(&mut self) -> Token<'a> {
        let (line_before, is_first) = (self.line, self.place == 0);
        self.skip_space();
        let start = self.place;
        let (mut kind, length) = match self.text.as_bytes()[start..] {
            [] => (Kind::EndOfFile, 0),
            [b'<', b'-', b'>', ..] => (Kind::Equivalence, 3),
            [b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'+', ..] => (Kind::Plus, 1),
            [b'-', ..] => (Kind::Minus, 1),
            [b'*', ..] => (Kind::Times, 1),
            [b'[' | b'^', ..] => (Kind::Quadratic, 1),
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Comparison(Ordering::Less), 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Comparison(Ordering::Greater), 2),
            [b'=', b'=', ..] => (Kind::Comparison(Ordering::Equal), 2),
            [b'<', ..] => (Kind::Comparison(Ordering::Less), 1),
            [b'>', ..] => (Kind::Comparison(Ordering::Greater), 1),
            [b'=', ..] => (Kind::Comparison(Ordering::Equal), 1),
            [b'0'..=b'9' | b'.', ..] => (Kind::Number, self.end_of_number() - start),
            [b'/' | b',' | b';', ..] => (Kind::Stray, 1),
            [byte, ..] if continues_name(byte) => (Kind::Name, self.end_of(start, continues_name) - start),
            _ => (Kind::Stray, 1),
        };
        self.place += length;
        if matches!(kind, Kind::Name | Kind::Number) {
            for with_colon in [Kind::Label, Kind::SetType] {
                let after = self.end_of(self.place, |byte| byte == b' ' || byte == b'\t');
                if self.text.as_bytes().get(after) != Some(&b':') {
                    break;
                }
                (kind, self.place) = (with_colon, after + 1);
            }
        }
        let opens_line = is_first || self.line > line_before;
        if opens_line {
            self.indent = start - self.line_start;
        }
        let line = if kind == Kind::EndOfFile { line_before } else { self.line };
        Token { kind, text: &self.text[start..start + length], line, opens_line, indent: self.indent }
    }

    fn end_of(&self, start: usize, belongs: impl Fn(u8) -> bool) -> usize {
        start + self.text.as_bytes()[start..].iter().take_while(|&&byte| belongs(byte)).count()
    }

    /// An `e` belongs to the number only if digits follow: `2e` is twice the column `e`.
    fn end_of_number(&self) -> usize {
        let end = self.end_of(self.place, |byte| byte.is_ascii_digit() || byte == b'.');
        let exponent = match self.text.as_bytes()[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end + 1,
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end + 2,
            _ => return end,
        };
        self.end_of(exponent, |byte| byte.is_ascii_digit())
    }

    fn skip_space(&mut self) {
        while let Some(&byte) = self.text.as_bytes().get(self.place) {
            match byte {
                b'\\' => self.place = self.end_of(self.place, |byte| byte != b'\n'),
                b'\n' => {
                    self.place += 1;
                    (self.line, self.line_start) = (self.line + 1, self.place);
                }
                _ if byte.is_ascii_whitespace() => self.place += 1,
                _ => break,
            }
        }
    }
}
