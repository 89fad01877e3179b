//! Bounds in one form: an upper bound on x is a lower bound on −x.

/// A column, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::mip) struct Side(u32);

impl Side {
    /// x, which the lower bound holds up.
    pub(in crate::mip) fn lower(column: usize) -> Self {
        Self(2 * column as u32)
    }

    /// −x, which the upper bound holds up.
    pub(in crate::mip) fn upper(column: usize) -> Self {
        Self(2 * column as u32 + 1)
    }

    /// The side of which `coefficient · x` is a positive multiple.
    pub(in crate::mip) fn of(column: usize, coefficient: f64) -> Self {
        Self(2 * column as u32 + u32::from(coefficient < 0.0))
    }

    pub(in crate::mip) fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub(in crate::mip) fn column(self) -> usize {
        (self.0 / 2) as usize
    }

    pub(in crate::mip) fn index(self) -> usize {
        self.0 as usize
    }

    pub(in crate::mip) fn sign(self) -> f64 {
        if self.0 & 1 == 0 { 1.0 } else { -1.0 }
    }

    /// Its value at a point.
    pub(in crate::mip) fn at(self, point: &[f64]) -> f64 {
        self.sign() * point[self.column()]
    }
}

/// `side ≥ value`
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mip) struct Bound {
    pub(in crate::mip) side: Side,
    pub(in crate::mip) value: f64,
}

impl Bound {
    pub(in crate::mip) fn at_least(column: usize, value: f64) -> Self {
        Self { side: Side::lower(column), value }
    }

    pub(in crate::mip) fn at_most(column: usize, value: f64) -> Self {
        Self { side: Side::upper(column), value: -value }
    }

    /// The bound that rounds a fractional value up or down.
    pub(in crate::mip) fn rounding(column: usize, value: f64, up: bool) -> Self {
        if up { Self::at_least(column, value.ceil()) } else { Self::at_most(column, value.floor()) }
    }

    /// What holds of an integer column if this does not.
    pub(in crate::mip) fn negated(self) -> Self {
        Self { side: self.side.opposite(), value: 1.0 - self.value }
    }
}

/// A positive multiple of a side.
#[derive(Clone, Copy, Debug)]
pub(in crate::mip) struct Term {
    pub(in crate::mip) side: Side,
    pub(in crate::mip) weight: f64,
}

impl Term {
    pub(in crate::mip) fn new(column: usize, coefficient: f64) -> Self {
        Self { side: Side::of(column, coefficient), weight: coefficient.abs() }
    }
}
