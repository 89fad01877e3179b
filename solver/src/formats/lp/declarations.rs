//! The statements of an LP file about columns: bounds, types and special ordered sets.

use super::keyword::Section;
use super::lexer::Kind;
use super::reader::{Reader, UNBOUNDED, check_bounds, restrict};
use crate::Column;
use crate::formats::ReadError;
use crate::formats::listing::set_width;
use crate::formats::source::quoted;

impl Reader<'_> {
    /// `[number <=] column [<= number]`, or `column free`
    pub(super) fn read_bound(&mut self) -> Result<(), ReadError> {
        let parser = &mut self.parser;
        let line = parser.token.line;
        let left = if parser.is_at_value() { Some((parser.value()?, parser.comparison()?)) } else { None };
        let column = parser.column()?;
        let mut bounds = parser.model.bounds(column);
        if let Some((value, comparison)) = left {
            restrict(&mut bounds, comparison.reverse(), value);
            if parser.take_second_comparison(comparison)? {
                restrict(&mut bounds, comparison, parser.value()?);
            }
        } else if parser.take_word("free") {
            // CBC, and so python-mip, writes a column with only an upper bound in these two steps.
            bounds.0 = UNBOUNDED.0;
            if bounds.1 < UNBOUNDED.1 {
                self.warnings
                    .add(line, "`free` takes away the lower bound, and the upper bound set before stays");
            }
        } else {
            let comparison = parser.comparison()?;
            restrict(&mut bounds, comparison, parser.value()?);
            if self.is_from_or_tools && comparison.is_lt() && bounds.0 == 0.0 {
                bounds.0 = UNBOUNDED.0;
                self.warnings
                    .add(line, "OR-Tools wrote this file, so the lower bound is taken as -inf, not 0");
            } else if bounds.0 == 0.0 && bounds.1 < 0.0 {
                self.warnings
                    .add(line, "the upper bound is negative, and the lower bound is 0 unless it is set");
            }
        }
        parser.model.set_bounds(column, bounds.0, bounds.1);
        check_bounds(parser.model.bounds(column), line)
    }

    /// A name among the integers, the binaries or the semi-continuous columns.
    pub(super) fn read_listed(&mut self, section: Section) -> Result<(), ReadError> {
        let token = self.parser.token;
        if self.parser.is_at_doubtful_name() {
            let name = quoted(token.text);
            self.warnings
                .add(token.line, format!("{name} is read as the column of that name, not as a heading"));
        }
        self.warn_if_new(token.text, token.line);
        let column = self.parser.column()?;
        self.parser.listed.insert((section, column));
        if section == Section::SemiContinuous {
            self.pending.semi_continuous.insert(column);
        } else {
            self.parser.model.columns[column.index()].integer = true;
        }
        Ok(())
    }

    fn warn_if_new(&mut self, name: &str, line: usize) {
        if !self.parser.has_column(name) {
            self.warnings.add(line, format!("column {} occurs nowhere before", quoted(name)));
        }
    }

    /// Whether `[name:] S1::` follows.
    pub(super) fn is_at_set(&self) -> bool {
        self.parser.token.kind == Kind::SetType
            || self.parser.token.kind == Kind::Label
                && self.parser.lexer.clone().next_token().kind == Kind::SetType
    }

    /// `[name:] S1:: column:weight ...`
    pub(super) fn read_set(&mut self) -> Result<(), ReadError> {
        let line = self.parser.token.line;
        self.parser.take(Kind::Label);
        let width = set_width(self.parser.token.text).filter(|_| self.parser.token.kind == Kind::SetType);
        self.pending.open_set(width.ok_or_else(|| self.parser.expected("S1:: or S2::"))?, line);
        self.parser.advance();
        while self.is_at_member() {
            let column = self.read_member();
            self.pending.add_member(column, Some(self.parser.value()?));
            self.parser.take_comma();
        }
        Ok(())
    }

    /// A set may stand among the rows, where `name: 2 x <= 1` and `name: 2 <= x` are no members of it.
    fn is_at_member(&self) -> bool {
        if self.parser.token.kind != Kind::Label || self.is_at_set() {
            return false;
        }
        let is_among_rows = self.parser.heading.is_some_and(|heading| heading.section != Section::Sets);
        let mut lexer = self.parser.lexer.clone();
        let mut tokens = std::iter::repeat_with(|| lexer.next_token());
        !is_among_rows
            || tokens.find(|token| !matches!(token.kind, Kind::Plus | Kind::Minus)).is_some_and(|token| {
                let next = lexer.next_token();
                token.kind == Kind::Number
                    && (next.ends_line_before() || matches!(next.kind, Kind::Label | Kind::Stray))
            })
    }

    fn read_member(&mut self) -> Column {
        let token = self.parser.token;
        self.warn_if_new(token.text, token.line);
        self.parser.advance();
        self.parser.column_named(token.text)
    }
}
