//! Complemented mixed-integer rounding (Marchand and Wolsey 2001).

use super::cut::LEAST_EFFICACY;
use super::knapsack::{Item, Knapsack, Rounded};

/// A right side nearer than this to a whole number would magnify the errors of the row.
const LEAST_FRACTION: f64 = 0.01;
/// Past this, a scaled right side has too few exact digits after the point.
const LARGEST_SIDE: f64 = 1e7;
const SMALLEST_DIVISOR: f64 = 1e-5;
const MOST_DIVISORS: usize = 8;
const MOST_COMPLEMENTS: usize = 20;

/// The rounding function for one divisor.
#[derive(Clone, Copy)]
struct Rounding {
    inverse: f64,
    whole: f64,
    fraction: f64,
    /// 1 ÷ (1 − fraction)
    steepness: f64,
}

impl Rounding {
    fn new(capacity: f64, divisor: f64) -> Option<Self> {
        let side = capacity / divisor;
        let (whole, fraction) = (side.floor(), side - side.floor());
        let is_safe = side.abs() < LARGEST_SIDE && (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction);
        is_safe.then(|| Self { inverse: 1.0 / divisor, whole, fraction, steepness: 1.0 / (1.0 - fraction) })
    }

    #[inline]
    fn weight(self, item: &Item) -> f64 {
        let scaled = item.weight * self.inverse;
        let whole = scaled.floor();
        whole + (scaled - whole - self.fraction).max(0.0) * self.steepness
    }

    fn scale(self) -> f64 {
        self.inverse * self.steepness
    }
}

/// Tries the weights of the items off their bounds as divisors, then halves of the best, then complements.
pub(super) fn best_rounding(knapsack: &mut Knapsack, work: &mut u64) -> Option<Rounded> {
    let (flow, flow_squares) = knapsack.continuous_part();
    let mut efficacy = |knapsack: &Knapsack, divisor: f64| {
        let Some(rounding) = Rounding::new(knapsack.capacity, divisor) else { return 0.0 };
        let activity: f64 =
            knapsack.integers[..knapsack.active].iter().map(|item| rounding.weight(item) * item.value).sum();
        let excess = activity + rounding.scale() * flow - rounding.whole;
        *work += 4 * knapsack.active as u64;
        if excess <= LEAST_EFFICACY {
            return 0.0;
        }
        *work += 4 * knapsack.integers.len() as u64;
        let squares: f64 = knapsack.integers.iter().map(|item| rounding.weight(item).powi(2)).sum();
        excess / (squares + rounding.scale().powi(2) * flow_squares).sqrt()
    };
    let mut divisors = vec![1.0];
    let sizes = knapsack.integers[..knapsack.active].iter().map(|item| item.weight.abs());
    let beyond_all = sizes.clone().fold(0.0, f64::max) + 1.0;
    for size in sizes.chain([beyond_all]) {
        let is_new = divisors.iter().all(|known: &f64| (known - size).abs() > SMALLEST_DIVISOR * size);
        if size > SMALLEST_DIVISOR && divisors.len() <= MOST_DIVISORS && is_new {
            divisors.push(size);
        }
    }
    let better = |best: (f64, f64), next: (f64, f64)| if next.0 > best.0 { next } else { best };
    let mut best =
        divisors.into_iter().map(|divisor| (efficacy(knapsack, divisor), divisor)).reduce(better)?;
    if best.0 <= 0.0 {
        return None;
    }
    let halves = [2.0, 4.0, 8.0].map(|part| best.1 / part);
    best = halves.into_iter().map(|divisor| (efficacy(knapsack, divisor), divisor)).fold(best, better);
    for index in 0..knapsack.active.min(MOST_COMPLEMENTS) {
        if knapsack.integers[index].range.is_finite() {
            let (item, capacity) = (knapsack.integers[index], knapsack.capacity);
            knapsack.complement(index);
            match efficacy(knapsack, best.1) {
                gained if gained > best.0 => best.0 = gained,
                _ => (knapsack.integers[index], knapsack.capacity) = (item, capacity),
            }
        }
    }
    let rounding = Rounding::new(knapsack.capacity, best.1)?;
    let weights = knapsack.integers.iter().map(|item| rounding.weight(item)).collect();
    Some(Rounded { weights, scale: rounding.scale(), capacity: rounding.whole })
}
