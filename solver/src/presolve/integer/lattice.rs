//! The whole solutions of linear equations, as a point and a reduced basis.
//!
//! Every change to the vectors is unimodular and in checked whole numbers. Floating point only chooses the
//! changes, so its errors can leave a basis longer than need be, but never wrong.

/// Lovász's condition: a swap must shrink a squared length to this share.
const LOVASZ: f64 = 0.99;
/// Rounding in floating point may have to be repeated on a long vector.
const MOST_ROUNDINGS: usize = 4;

/// Why there is no lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    NoSolution,
    /// The numbers or the work grew too large.
    TooHard,
}

/// The points `origin + Σ tₖ · basis[k]` for whole t.
#[derive(Debug)]
pub(super) struct Lattice {
    pub(super) origin: Vec<i128>,
    pub(super) basis: Vec<Vec<i128>>,
    /// The Gram–Schmidt vectors of the basis, each with its squared length.
    orthogonal: Vec<(Vec<f64>, f64)>,
    pub(super) work: usize,
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn approximate(vector: &[i128]) -> Vec<f64> {
    vector.iter().map(|&entry| entry as f64).collect()
}

/// `sum + factor · value`, kept clear of the one number that has no negative.
fn add_product(sum: i128, factor: i128, value: i128) -> Result<i128, Failure> {
    let result = factor.checked_mul(value).and_then(|product| product.checked_add(sum));
    result.filter(|&result| result != i128::MIN).ok_or(Failure::TooHard)
}

fn add_multiple(target: &mut [i128], factor: i128, source: &[i128]) -> Result<(), Failure> {
    for (entry, &value) in target.iter_mut().zip(source) {
        *entry = add_product(*entry, factor, value)?;
    }
    Ok(())
}

impl Lattice {
    /// All whole points.
    pub(super) fn new(size: usize) -> Self {
        let unit = |axis: usize| (0..size).map(|place| i128::from(place == axis)).collect();
        Self { origin: vec![0; size], basis: (0..size).map(unit).collect(), orthogonal: Vec::new(), work: 0 }
    }

    /// Keeps the points that meet an equation. This is one row of Hermite's normal form: Euclid's algorithm on
    /// the basis leaves a single vector that moves the left side, and the equation decides its multiple.
    pub(super) fn intersect(
        &mut self,
        terms: &[(usize, i64)],
        side: i64,
        most_work: usize,
    ) -> Result<(), Failure> {
        let activity = |vector: &Vec<i128>| {
            terms.iter().try_fold(0, |sum, &(place, value)| add_product(sum, value.into(), vector[place]))
        };
        let missing = add_product(side.into(), -1, activity(&self.origin)?)?;
        let mut steps = self.basis.iter().map(activity).collect::<Result<Vec<_>, _>>()?;
        let (step, vector) = loop {
            let moving = (0..steps.len()).filter(|&index| steps[index] != 0);
            let Some(least) = moving.clone().min_by_key(|&index| steps[index].abs()) else {
                return if missing == 0 { self.reduce(most_work) } else { Err(Failure::NoSolution) };
            };
            if moving.count() == 1 {
                break (steps[least], self.basis.remove(least));
            }
            let (step, vector) = (steps[least], self.basis[least].clone());
            for index in (0..steps.len()).filter(|&index| index != least) {
                add_multiple(&mut self.basis[index], -(steps[index] / step), &vector)?;
                steps[index] %= step;
            }
            self.work += steps.len() * vector.len();
        };
        if missing % step != 0 {
            return Err(Failure::NoSolution);
        }
        add_multiple(&mut self.origin, missing / step, &vector)?;
        self.reduce(most_work)
    }

    /// Makes the basis short and nearly orthogonal (Lenstra, Lenstra and Lovász 1982), and the origin small.
    fn reduce(&mut self, most_work: usize) -> Result<(), Failure> {
        self.orthogonal.clear();
        while self.orthogonal.len() < self.basis.len() {
            let next = self.orthogonal.len();
            self.basis[next] = self.shortened(self.basis[next].clone())?;
            let (mut rest, mut last_part) = (approximate(&self.basis[next]), 0.0);
            for (axis, square) in &self.orthogonal {
                last_part = dot(&rest, axis) / square;
                rest.iter_mut().zip(axis).for_each(|(entry, value)| *entry -= last_part * value);
            }
            let square = dot(&rest, &rest);
            if self.orthogonal.pop_if(|last| square < (LOVASZ - last_part * last_part) * last.1).is_some() {
                self.basis.swap(next - 1, next);
            } else {
                self.orthogonal.push((rest, square));
            }
            self.work += (next + 4) * self.origin.len();
            if self.work > most_work {
                return Err(Failure::TooHard);
            }
        }
        self.origin = self.shortened(self.origin.clone())?;
        Ok(())
    }

    /// A vector, less the nearest combination of the basis vectors that have been orthogonalised.
    fn shortened(&self, mut vector: Vec<i128>) -> Result<Vec<i128>, Failure> {
        for _ in 0..MOST_ROUNDINGS {
            let multiples = self.nearest(approximate(&vector));
            for (&multiple, source) in multiples.iter().zip(&self.basis).filter(|pair| *pair.0 != 0.0) {
                add_multiple(&mut vector, -multiple as i128, source)?;
            }
            if multiples.iter().all(|multiple| multiple.abs() < 1e6) {
                break;
            }
        }
        Ok(vector)
    }

    /// The multiples in that combination, by Babai's nearest plane.
    fn nearest(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let mut multiples = vec![0.0; self.orthogonal.len()];
        for (index, (axis, square)) in self.orthogonal.iter().enumerate().rev() {
            let multiple = (dot(&vector, axis) / square).round();
            if multiple != 0.0 {
                let entries = vector.iter_mut().zip(&self.basis[index]);
                entries.for_each(|(entry, &value)| *entry -= multiple * value as f64);
                multiples[index] = multiple;
            }
        }
        multiples
    }

    /// The t of a point of the lattice.
    pub(super) fn coordinates(&self, point: impl Iterator<Item = f64>) -> Vec<f64> {
        self.nearest(point.zip(&self.origin).map(|(value, &origin)| value - origin as f64).collect())
    }

    /// Moves the origin along the first basis vector.
    pub(super) fn shift(&mut self, multiple: i128) -> Result<(), Failure> {
        add_multiple(&mut self.origin, multiple, &self.basis[0])
    }

    /// The typical distance between neighbouring points: the root of the determinant.
    pub(super) fn spacing(&self) -> f64 {
        let logarithm: f64 = self.orthogonal.iter().map(|axis| axis.1.ln()).sum();
        (0.5 * logarithm / self.basis.len() as f64).exp()
    }
}
