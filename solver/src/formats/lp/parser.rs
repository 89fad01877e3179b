//! The pieces that the statements of an LP file are made of.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::keyword::{self, Section, is_infinity};
use super::lexer::{Kind, Lexer, Token};
use crate::formats::source::{STOP_INTERVAL, heed, quoted, unsupported};
use crate::formats::{ReadError, number};
use crate::{Column, Expression, Model, Stop, Variable};

/// A place in the text, and the model so far: a column is added where it is first named.
pub(super) struct Parser<'a> {
    pub(super) model: Model,
    /// The first token not yet used.
    pub(super) token: Token<'a>,
    is_at_start: bool,
    lexer: Lexer<'a>,
    columns: FxHashMap<&'a str, Column>,
    columns_named: usize,
    stop: &'a Stop,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, stop: &'a Stop) -> Self {
        let mut lexer = Lexer::new(text);
        let token = lexer.next_token();
        Self {
            model: Model::new(),
            token,
            is_at_start: true,
            lexer,
            columns: FxHashMap::default(),
            columns_named: 0,
            stop,
        }
    }

    pub(super) fn error(&self, cause: String) -> ReadError {
        ReadError::Parse { line: self.token.line, cause }
    }

    pub(super) fn expected(&self, wanted: &str) -> ReadError {
        self.error(match self.token.kind {
            Kind::Quadratic | Kind::Times => unsupported("quadratic terms"),
            Kind::Arrow => unsupported("indicator constraints"),
            Kind::EndOfFile => format!("expected {wanted}, found the end of the file"),
            Kind::Label if matches!(self.token.text, "S1" | "S2") => unsupported("SOS constraints"),
            _ => format!("expected {wanted}, found {}", quoted(self.token.text)),
        })
    }

    fn advance(&mut self) -> &'a str {
        std::mem::replace(&mut self.token, self.lexer.next_token()).text
    }

    pub(super) fn take(&mut self, kind: Kind) -> Option<&'a str> {
        (self.token.kind == kind).then(|| self.advance())
    }

    pub(super) fn take_word(&mut self, word: &str) -> bool {
        self.token.text.eq_ignore_ascii_case(word) && self.take(Kind::Name).is_some()
    }

    /// The section that starts here, and the number of tokens in its heading.
    fn section_ahead(&self) -> Option<(Section, usize)> {
        let (section, second_word) = keyword::section(self.token.text)?;
        // A colon makes a keyword the name of a row, except in the `max:` that opens a file.
        let opens_file = matches!(section, Section::Objective(_)) && self.is_at_start;
        if self.token.kind != Kind::Name && !opens_file {
            return None;
        }
        let next = self.lexer.clone().next_token();
        let is_followed_by = |word: &str| next.text.eq_ignore_ascii_case(word);
        let is_column = self.columns.contains_key(self.token.text)
            && !(self.token.opens_line && (next.opens_line || next.kind == Kind::EndOfFile));
        match (section, second_word) {
            (_, Some(word)) => is_followed_by(word).then_some((section, 2)),
            _ if is_column => None,
            (Section::Integers, _) if is_followed_by("constraints") && !next.opens_line => {
                Some((Section::Unsupported("general constraints"), 2))
            }
            // The rest of `semi-continuous`.
            (Section::Unsupported(_), _) if next.kind == Kind::Minus => Some((section, 3)),
            _ => Some((section, 1)),
        }
    }

    pub(super) fn take_section(&mut self) -> Option<Section> {
        let (section, length) = self.section_ahead()?;
        for _ in 0..length {
            self.advance();
        }
        self.is_at_start = false;
        Some(section)
    }

    pub(super) fn is_between_statements(&self) -> bool {
        self.token.opens_line
            || matches!(self.token.kind, Kind::Label | Kind::EndOfFile)
            || self.section_ahead().is_some()
    }

    /// Whether more than one signed number follows on this line.
    pub(super) fn has_column_on_line(&self) -> bool {
        let (mut token, mut lexer) = (self.token, self.lexer.clone());
        while matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Times | Kind::Number) {
            token = lexer.next_token();
            if token.opens_line {
                return false;
            }
        }
        token.kind == Kind::Name && !is_infinity(token.text)
    }

    pub(super) fn column(&mut self) -> Result<Column, ReadError> {
        self.columns_named += 1;
        if self.columns_named.is_multiple_of(STOP_INTERVAL) {
            heed(self.stop)?;
        }
        let name = self.take(Kind::Name).ok_or_else(|| self.expected("the name of a column"))?;
        let add = || self.model.add_column(Variable::non_negative().named(name));
        Ok(*self.columns.entry(name).or_insert_with(add))
    }

    fn take_sign(&mut self) -> Option<f64> {
        let mut sign = None;
        while let Kind::Plus | Kind::Minus = self.token.kind {
            sign = Some(sign.unwrap_or(1.0) * if self.token.kind == Kind::Minus { -1.0 } else { 1.0 });
            self.advance();
        }
        sign
    }

    pub(super) fn is_at_value(&self) -> bool {
        matches!(self.token.kind, Kind::Plus | Kind::Minus | Kind::Number) || is_infinity(self.token.text)
    }

    /// A signed number, which may be infinite.
    pub(super) fn value(&mut self) -> Result<f64, ReadError> {
        let sign = self.take_sign().unwrap_or(1.0);
        if self.token.kind != Kind::Number && !is_infinity(self.token.text) {
            return Err(self.expected("a number"));
        }
        let size = number::parse(self.token.text).map_err(|cause| self.error(cause))?;
        self.advance();
        Ok(sign * size + 0.0)
    }

    pub(super) fn comparison(&mut self) -> Result<Ordering, ReadError> {
        let Kind::Comparison(comparison) = self.token.kind else { return Err(self.expected("<=, >= or =")) };
        self.advance();
        Ok(comparison)
    }

    /// Takes the second comparison of `1 <= x <= 2`, if there is one.
    pub(super) fn take_second_comparison(&mut self, first: Ordering) -> Result<bool, ReadError> {
        match self.token.kind {
            Kind::Comparison(second) if second != first || second.is_eq() => {
                Err(self.error("two comparisons must both be <= or both be >=".into()))
            }
            _ => Ok(self.take(Kind::Comparison(first)).is_some()),
        }
    }

    /// Terms and constants joined by signs; perhaps none.
    pub(super) fn expression(&mut self) -> Result<Expression, ReadError> {
        let mut expression = Expression::default();
        let starts_bare = match self.token.kind {
            Kind::Name => self.section_ahead().is_none(),
            kind => kind == Kind::Number,
        };
        let mut next_sign = self.take_sign().or(starts_bare.then_some(1.0));
        while let Some(sign) = next_sign {
            self.add_term(sign, &mut expression)?;
            next_sign = self.take_sign();
        }
        Ok(expression)
    }

    fn add_term(&mut self, sign: f64, expression: &mut Expression) -> Result<(), ReadError> {
        let Token { kind, text, line, .. } = self.token;
        if kind != Kind::Number && !is_infinity(text) && !text.eq_ignore_ascii_case("nan") {
            expression.terms.push((self.column()?, sign));
            return Ok(());
        }
        self.advance();
        // Infinity can only be the bound in `-inf <= terms`.
        let is_bound = expression.terms.is_empty() && matches!(self.token.kind, Kind::Comparison(_));
        let size = if is_bound { number::parse(text) } else { number::parse_finite(text) };
        let value = sign * size.map_err(|cause| ReadError::Parse { line, cause })?;
        let has_column = self.take(Kind::Times).is_some()
            || self.token.kind == Kind::Name && !(self.token.opens_line && self.section_ahead().is_some());
        if has_column {
            expression.terms.push((self.column()?, value));
        } else {
            expression.constant += value;
        }
        Ok(())
    }
}
