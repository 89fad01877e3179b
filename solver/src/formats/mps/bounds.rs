//! What the RHS, RANGES and BOUNDS sections mean.

use crate::Variable;
use crate::formats::source::quoted;
use crate::model::widen;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowKind {
    Objective,
    /// An N row after the first.
    Dropped,
    AtMost,
    AtLeast,
    Equal,
}

/// A row's bounds, from its right-hand side and range.
pub(super) fn row_bounds(kind: RowKind, side: f64, range: Option<f64>) -> (f64, f64) {
    let side = widen(side);
    let (lower, upper) = match (kind, range.map(widen)) {
        (RowKind::AtMost, None) => (f64::NEG_INFINITY, side),
        (RowKind::AtLeast, None) => (side, f64::INFINITY),
        (RowKind::AtMost, Some(range)) => (side - range.abs(), side),
        (RowKind::AtLeast, Some(range)) => (side, side + range.abs()),
        (_, range) => (side + range.unwrap_or(0.0).min(0.0), side + range.unwrap_or(0.0).max(0.0)),
    };
    (widen(lower), widen(upper))
}

/// What a line of BOUNDS says about its column.
pub(super) struct Bound {
    lower: Option<f64>,
    upper: Option<f64>,
    integer: bool,
    pub(super) is_semi_continuous: bool,
}

impl Bound {
    /// A semi-continuous column may go without, and then has no upper bound.
    pub(super) fn needs_value(kind: &str) -> bool {
        !["FR", "MI", "PL", "BV", "SC", "SI"].iter().any(|bare| bare.eq_ignore_ascii_case(kind))
    }

    pub(super) fn new(kind: &str, value: f64) -> Result<Self, String> {
        let value = widen(value);
        let code = <[u8; 2]>::try_from(kind.as_bytes()).unwrap_or_default();
        let (lower, upper, integer) = match &code.map(|letter| letter.to_ascii_uppercase()) {
            b"LO" => (Some(value), None, false),
            b"UP" | b"SC" => (None, Some(value), false),
            b"FX" => (Some(value), Some(value), false),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY), false),
            b"MI" => (Some(f64::NEG_INFINITY), None, false),
            b"PL" => (None, Some(f64::INFINITY), false),
            b"BV" => (Some(0.0), Some(1.0), true),
            b"LI" => (Some(value), None, true),
            b"UI" | b"SI" => (None, Some(value), true),
            _ => return Err(format!("{} is not a type of bound", quoted(kind))),
        };
        if lower == Some(f64::INFINITY) || upper == Some(f64::NEG_INFINITY) {
            return Err(format!("no number keeps to the bound {kind} {value}"));
        }
        Ok(Self { lower, upper, integer, is_semi_continuous: code[0].eq_ignore_ascii_case(&b'S') })
    }
}

/// The lines on which a column's bounds were given.
#[derive(Clone, Copy, Default)]
pub(super) struct Given {
    lower: Option<usize>,
    upper: Option<usize>,
}

impl Given {
    /// Sets a bound, unless an earlier line gave it another value. Tells whether it did.
    pub(super) fn apply(&mut self, bound: &Bound, variable: &mut Variable, line: usize) -> bool {
        variable.integer |= bound.integer && bound.is_semi_continuous;
        let sides = [
            (bound.lower, &mut variable.lower, &mut self.lower),
            (bound.upper, &mut variable.upper, &mut self.upper),
        ];
        if sides.iter().any(|(new, old, given)| given.is_some() && new.is_some_and(|new| new != **old)) {
            return false;
        }
        for (new, old, given) in sides {
            if let Some(new) = new {
                (*old, *given) = (new, Some(line));
            }
        }
        variable.integer |= bound.integer;
        true
    }

    /// Fills in the bounds that were not given. Returns the line of a negative upper bound that stands alone.
    pub(super) fn complete(self, variable: &mut Variable) -> Option<usize> {
        if variable.integer && self.lower.is_none() && self.upper.is_none() {
            variable.upper = 1.0;
        }
        self.upper.filter(|_| self.lower.is_none() && variable.upper < 0.0)
    }
}
