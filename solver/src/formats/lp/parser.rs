//! The pieces that the statements of an LP file are made of.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::heading::Heading;
use super::keyword::{Section, is_infinity};
use super::lexer::{Kind, Lexer, Token};
use crate::formats::source::{STOP_INTERVAL, heed, quoted, unsupported};
use crate::formats::{ReadError, number};
use crate::{Column, Expression, Model, Stop, Variable};

/// A place in the text, and the model so far: a column is added where it is first named.
pub(super) struct Parser<'a> {
    pub(super) model: Model,
    /// The first token not yet used.
    pub(super) token: Token<'a>,
    pub(super) previous: Token<'a>,
    /// None before the first.
    pub(super) heading: Option<Heading<'a>>,
    /// The columns that each list has named so far.
    pub(super) listed: FxHashSet<(Section, Column)>,
    pub(super) lexer: Lexer<'a>,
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
            previous: token,
            heading: None,
            listed: FxHashSet::default(),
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
            Kind::Equivalence => unsupported("indicators that hold both ways"),
            Kind::EndOfFile => format!("expected {wanted}, found the end of the file"),
            _ => format!("expected {wanted}, found {}", quoted(self.token.text)),
        })
    }

    pub(super) fn advance(&mut self) -> &'a str {
        self.previous = std::mem::replace(&mut self.token, self.lexer.next_token());
        self.previous.text
    }

    pub(super) fn take(&mut self, kind: Kind) -> Option<&'a str> {
        (self.token.kind == kind).then(|| self.advance())
    }

    pub(super) fn take_word(&mut self, word: &str) -> bool {
        self.token.text.eq_ignore_ascii_case(word) && self.take(Kind::Name).is_some()
    }

    pub(super) fn take_comma(&mut self) {
        if self.token.text == "," {
            self.advance();
        }
    }

    pub(super) fn is_between_statements(&self) -> bool {
        self.token.opens_line
            || matches!(self.token.kind, Kind::Label | Kind::SetType | Kind::EndOfFile)
            || self.section_ahead().is_some()
    }

    /// Whether a column or another comparison follows on this line, with only signs and numbers before it.
    pub(super) fn has_middle_on_line(&self) -> bool {
        let (mut token, mut lexer) = (self.token, self.lexer.clone());
        while matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Times | Kind::Number) {
            token = lexer.next_token();
            if token.opens_line {
                return false;
            }
        }
        matches!(token.kind, Kind::Comparison(_)) || token.kind == Kind::Name && !is_infinity(token.text)
    }

    pub(super) fn column(&mut self) -> Result<Column, ReadError> {
        self.columns_named += 1;
        if self.columns_named.is_multiple_of(STOP_INTERVAL) {
            heed(self.stop)?;
        }
        let name = self.take(Kind::Name).ok_or_else(|| self.expected("the name of a column"))?;
        Ok(self.column_named(name))
    }

    pub(super) fn column_named(&mut self, name: &'a str) -> Column {
        let add = || self.model.add_column(Variable::non_negative().named(name));
        *self.columns.entry(name).or_insert_with(add)
    }

    pub(super) fn has_column(&self, name: &str) -> bool {
        self.columns.contains_key(name)
    }

    /// The column that the present token names, if that has occurred before.
    pub(super) fn known_column(&self) -> Option<Column> {
        self.columns.get(self.token.text).copied()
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
        matches!(self.token.kind, Kind::Plus | Kind::Minus | Kind::Number)
            || is_infinity(self.token.text) && self.known_column().is_none()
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
            Kind::Name => self.is_at_first_term() || self.section_ahead().is_none(),
            kind => kind == Kind::Number,
        };
        let mut next_sign = self.take_sign().or(starts_bare.then_some(1.0));
        while let Some(sign) = next_sign {
            self.add_term(sign, &mut expression)?;
            next_sign = self.take_sign();
        }
        Ok(expression)
    }

    /// Whether a name within a line, where an expression starts, is a column even if it spells a keyword.
    fn is_at_first_term(&self) -> bool {
        let next = self.lexer.clone().next_token();
        !self.token.opens_line
            && (next.opens_line || matches!(next.kind, Kind::Plus | Kind::Minus | Kind::Comparison(_)))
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
        if kind == Kind::Name && !is_bound && (self.token.kind != Kind::Name || self.token.opens_line) {
            let cause = format!("{} cannot be a constant; if it is a column, write `1 {text}`", quoted(text));
            return Err(ReadError::Parse { line, cause });
        }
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
