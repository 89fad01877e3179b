//! Presolve's tolerances, and arithmetic that respects them.

/// A row may be passed by this much before the model is called infeasible: what the final check allows.
pub(super) const VIOLATION: f64 = crate::tolerance::FEASIBILITY;

/// Bounds and activities this close count as equal. Far below `VIOLATION`, since such errors add up.
pub(super) const COINCIDENCE: f64 = 1e-9;

/// The error, relative to the largest number in it, that a sum of a few dozen terms may carry.
pub(super) const ROUND_OFF: f64 = 1e-14;

/// Ratios that agree to this share are the same number, rounded along different ways.
const SAME_RATIO: f64 = 1e-12;

/// Adding a number beyond this size to a row would drown `VIOLATION` in round-off.
pub(super) const HUGE: f64 = 1e9;

/// A cost below this size may be round-off, and so is no proof that a model is unbounded.
pub(super) const SIGNIFICANT_COST: f64 = 1e-6;

/// `first + second`, or 0 where only round-off would be left.
pub(super) fn cancelling_sum(first: f64, second: f64) -> f64 {
    let (sum, size) = (first + second, first.abs().min(second.abs()));
    let noise = (10.0 * SAME_RATIO * size).min(COINCIDENCE).max(4.0 * f64::EPSILON * size);
    if sum.abs() <= noise && sum.is_finite() { 0.0 } else { sum }
}

pub(super) fn is_same(first: f64, second: f64) -> bool {
    (first - second).abs() <= (SAME_RATIO * first.abs()).min(COINCIDENCE)
}

pub(super) fn is_whole(value: f64) -> bool {
    is_same(value, value.round())
}

pub(super) fn is_huge(bound: f64) -> bool {
    bound.is_finite() && bound.abs() > HUGE
}

/// One end of an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub(super) fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The end that this one becomes when the interval is multiplied by `factor`.
    pub(super) fn times(self, factor: f64) -> Self {
        if factor < 0.0 { self.opposite() } else { self }
    }

    /// The direction in which this end lies.
    pub(super) fn sign(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }
}

/// A lower and an upper value, indexed by `Side`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Ends<T> {
    pub(super) lower: T,
    pub(super) upper: T,
}

impl<T> Ends<T> {
    pub(super) fn from_fn(mut end: impl FnMut(Side) -> T) -> Self {
        Self { lower: end(Side::Lower), upper: end(Side::Upper) }
    }
}

impl<T> std::ops::Index<Side> for Ends<T> {
    type Output = T;
    fn index(&self, side: Side) -> &T {
        if side == Side::Lower { &self.lower } else { &self.upper }
    }
}

impl<T> std::ops::IndexMut<Side> for Ends<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        if side == Side::Lower { &mut self.lower } else { &mut self.upper }
    }
}

pub(super) type Interval = Ends<f64>;

impl Interval {
    pub(super) const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub(super) fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    /// Everything up to, or down to, `value`.
    pub(super) fn ending(side: Side, value: f64) -> Self {
        Self::ALL.with(side, value)
    }

    pub(super) fn with(mut self, side: Side, value: f64) -> Self {
        self[side] = value;
        self
    }

    pub(super) fn is_point(self) -> bool {
        self.lower == self.upper
    }

    pub(super) fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// The factor must not be 0.
    pub(super) fn times(self, factor: f64) -> Self {
        Self::from_fn(|side| factor * self[side.times(factor)])
    }

    pub(super) fn over(self, divisor: f64) -> Self {
        Self::from_fn(|side| self[side.times(divisor)] / divisor)
    }

    pub(super) fn shifted(self, shift: f64) -> Self {
        Self::from_fn(|side| cancelling_sum(self[side], shift))
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self::from_fn(|side| cancelling_sum(self[side], other[side]))
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub(super) fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The part within `other`, or the nearest point. Unlike `intersection`, it cannot cross, even if round-off has
    /// crossed `other`.
    pub(super) fn narrowed(self, other: Self) -> Self {
        let lower = self.nearest(other.lower);
        Self { lower, upper: self.nearest(other.upper).max(lower) }
    }

    /// Whether only round-off keeps the ends apart.
    pub(super) fn is_narrow(self) -> bool {
        is_same(self.lower, self.upper) || self.width().abs() <= ROUND_OFF
    }

    /// How far `value` lies beyond one end: negative on the inner side.
    pub(super) fn excess(self, side: Side, value: f64) -> f64 {
        side.sign() * (value - self[side])
    }

    /// The finite end that is smallest in size.
    pub(super) fn smallest_finite_side(self) -> Option<Side> {
        let side = if self.lower.abs() <= self.upper.abs() { Side::Lower } else { Side::Upper };
        self[side].is_finite().then_some(side)
    }

    /// The whole numbers within `slack` of the interval.
    pub(super) fn rounded(self, slack: f64) -> Self {
        Self { lower: (self.lower - slack).ceil() + 0.0, upper: (self.upper + slack).floor() }
    }
}
