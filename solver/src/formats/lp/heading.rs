//! Telling the heading of a section from a column that is called like one.

use super::keyword::{self, Section};
use super::lexer::{Kind, Token};
use super::parser::Parser;

/// The section that is being read.
#[derive(Clone, Copy)]
pub(super) struct Heading<'a> {
    pub(super) section: Section,
    token: Token<'a>,
}

impl<'a> Parser<'a> {
    /// The section that starts here, and the number of tokens in its heading.
    pub(super) fn section_ahead(&self) -> Option<(Section, usize)> {
        let (section, second_word) = keyword::section(self.token.text)?;
        // A colon makes a keyword the name of a row, except in the `max:` that opens a file.
        let opens_file = matches!(section, Section::Objective { .. }) && self.heading.is_none();
        if opens_file || self.token.kind != Kind::Name {
            return opens_file.then_some((section, 1));
        }
        let mut lexer = self.lexer.clone();
        let next = lexer.next_token();
        let is_followed_by = |word: &str| next.text.eq_ignore_ascii_case(word);
        let is_joined_to = |word: &str| is_followed_by(word) && !next.opens_line;
        match (section, second_word) {
            (_, Some(word)) if self.known_column().is_some() => is_joined_to(word).then_some((section, 2)),
            (_, Some(word)) => is_followed_by(word).then_some((section, 2)),
            (Section::Integers, _) if is_joined_to("constraints") => {
                Some((Section::Unsupported("general constraints"), 2))
            }
            (Section::SemiContinuous, _)
                if is_joined_to("-") && lexer.next_token().text.eq_ignore_ascii_case("continuous") =>
            {
                Some((section, 3))
            }
            _ => (!self.is_column(section, next)).then_some((section, 1)),
        }
    }

    pub(super) fn take_section(&mut self) -> Option<Section> {
        let (section, length) = self.section_ahead()?;
        self.heading = Some(Heading { section, token: self.token });
        for _ in 0..length {
            self.advance();
        }
        Some(section)
    }

    /// Whether the present token, which spells the keyword of `section`, stands for a column.
    fn is_column(&self, section: Section, next: Token<'_>) -> bool {
        let (is_known, ends_line) = (self.known_column().is_some(), next.ends_line_before());
        let present = self.heading.map(|heading| heading.section);
        let may_open_with_sign = present != Some(section)
            && (section == Section::Rows || section == Section::Bounds && self.is_before_signed_bound());
        match next.kind {
            Kind::Comparison(_) if is_known || !ends_line => true,
            Kind::Plus | Kind::Minus if !may_open_with_sign && (is_known || !ends_line) => true,
            _ if !is_known => false,
            _ if !(self.token.opens_line && ends_line) => true,
            Kind::EndOfFile if section == Section::End => false,
            _ => self.is_listed_like_a_column(next),
        }
    }

    /// Whether the tokens after the present one are like `- 5 <=`.
    fn is_before_signed_bound(&self) -> bool {
        let mut lexer = self.lexer.clone();
        let [_sign, value, after] = [(); 3].map(|()| lexer.next_token());
        (value.kind == Kind::Number || keyword::is_infinity(value.text))
            && matches!(after.kind, Kind::Comparison(_))
    }

    /// For a known column's name alone on its line. Where a list's names are indented, its layout decides. Where
    /// they are not, the name is the column unless the list has that already.
    fn is_listed_like_a_column(&self, next: Token<'_>) -> bool {
        let Some(heading) = self.heading.filter(|heading| heading.section.is_list()) else { return false };
        let is_indented = |token: Token<'_>| token.indent > heading.token.indent;
        is_indented(self.token)
            || !(is_indented(self.previous) || is_indented(next))
                && self.known_column().is_some_and(|column| !self.listed.contains(&(heading.section, column)))
    }

    /// Whether the next name of a list could as well be a heading, as far as its layout and its case show.
    pub(super) fn is_at_doubtful_name(&self) -> bool {
        let is_capital = |token: Token<'_>| token.text.starts_with(|first: char| first.is_ascii_uppercase());
        keyword::section(self.token.text).is_some_and(|(_, second_word)| second_word.is_none())
            && self.token.opens_line
            && self.lexer.clone().next_token().ends_line_before()
            && self.heading.is_some_and(|Heading { token, .. }| {
                self.token.indent <= token.indent && is_capital(self.token) == is_capital(token)
            })
    }
}
