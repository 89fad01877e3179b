//! A proximal bundle method (Kiwiel, 1990), which maximises a concave function within a box.
//!
//! Each trial gives a cutting plane above the function. The next trial maximises the least of the planes, less a
//! penalty for the distance from the centre. That is solved in its dual, over convex combinations of the planes.

use nalgebra::{DMatrix, DVector};

use super::paths::ItemRun;

const MOST_PLANES: usize = 80;
/// A step is serious if it gains this share of what the planes predicted, and the step size doubles at the next.
const SERIOUS_SHARE: f64 = 0.02;
const GOOD_SHARE: f64 = 0.4;
/// The step size may shrink after this many null steps in a row.
const PATIENCE: u32 = 3;
/// The dual is solved to this share of the predicted gain, in so many rounds of so many exchanges.
const DUAL_ACCURACY: f64 = 0.02;
const DUAL_ROUNDS: usize = 3;
const MOST_EXCHANGES: usize = 400;
/// Smaller parts of a run are dropped, so that combined planes do not gather ever more.
const LEAST_RUN: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct Bundle {
    centre: DVector<f64>,
    pub(super) value: f64,
    /// The planes in use are the first so many columns and entries of what follows.
    planes: usize,
    slopes: DMatrix<f64>,
    /// The products of the slopes with each other.
    gram: DMatrix<f64>,
    /// Each plane's linearisation error: its height over the function at the centre.
    errors: DVector<f64>,
    /// The convex combination, and for how many trials each plane has had no part in it.
    weights: DVector<f64>,
    idle_trials: [u32; MOST_PLANES],
    /// By plane, what the paths ran that gave it.
    runs: Vec<Vec<ItemRun>>,
    /// The multipliers of the box's limits.
    box_duals: DVector<f64>,
    step_size: f64,
    predicted: f64,
    null_steps: u32,
    pub(super) work: u64,
}

impl Bundle {
    /// The first step predicts a gain of about `hope`.
    pub(super) fn new(centre: Vec<f64>, value: f64, slope: Vec<f64>, runs: Vec<ItemRun>, hope: f64) -> Self {
        let (size, slope) = (centre.len(), DVector::from_vec(slope));
        let mut bundle = Self {
            centre: DVector::from_vec(centre),
            value,
            planes: 1,
            slopes: DMatrix::zeros(size, MOST_PLANES),
            gram: DMatrix::zeros(MOST_PLANES, MOST_PLANES),
            errors: DVector::zeros(MOST_PLANES),
            weights: DVector::zeros(MOST_PLANES),
            idle_trials: [0; MOST_PLANES],
            runs: vec![Vec::new(); MOST_PLANES],
            box_duals: DVector::zeros(size),
            step_size: hope / slope.norm_squared().max(1.0),
            predicted: hope,
            null_steps: 0,
            work: 0,
        };
        bundle.set_plane(0, &slope, 0.0, 1.0);
        bundle.runs[0] = runs;
        bundle
    }

    /// The convex combination of the planes' runs. It tends to a solution of the LP whose dual is maximised.
    pub(super) fn solution(&self) -> Vec<ItemRun> {
        (0..self.planes).flat_map(|plane| self.share_of_runs(plane, self.weights[plane])).collect()
    }

    fn share_of_runs(&self, plane: usize, share: f64) -> impl Iterator<Item = ItemRun> {
        let runs = self.runs[plane].iter().map(move |own| ItemRun { count: own.count * share, ..*own });
        runs.filter(|own| own.count > LEAST_RUN)
    }

    pub(super) fn centre(&self) -> &[f64] {
        self.centre.as_slice()
    }

    pub(super) fn next_trial(&mut self, ranges: &[(f64, f64)]) -> Vec<f64> {
        let mut step = DVector::zeros(ranges.len());
        for _ in 0..DUAL_ROUNDS {
            self.solve_dual();
            let mut slope = DVector::zeros(ranges.len());
            for plane in (0..self.planes).filter(|&plane| self.weights[plane] > 0.0) {
                slope.axpy(self.weights[plane], &self.slopes.column(plane), 1.0);
            }
            for (index, &(least, most)) in ranges.iter().enumerate() {
                let centre = self.centre[index];
                step[index] = (self.step_size * slope[index]).max(least - centre).min(most - centre);
            }
            self.box_duals = &step / self.step_size - &slope;
            self.predicted = self.weights.dot(&self.errors) + slope.dot(&step);
            self.work += (self.planes * step.len() / 4) as u64;
        }
        (step + &self.centre).data.into()
    }

    /// Takes in a trial, and says whether it is the new centre.
    pub(super) fn learn(&mut self, trial: Vec<f64>, value: f64, slope: Vec<f64>, runs: Vec<ItemRun>) -> bool {
        let (trial, slope) = (DVector::from_vec(trial), DVector::from_vec(slope));
        let step = &trial - &self.centre;
        let (gain, rise) = (value - self.value, slope.dot(&step));
        let is_serious = gain > (SERIOUS_SHARE * self.predicted).max(0.0);
        if is_serious {
            let rises = self.products(&step);
            self.errors
                .rows_mut(0, self.planes)
                .zip_apply(&rises, |error, rise| *error = (*error + rise - gain).max(0.0));
            self.step_size *= if gain > GOOD_SHARE * self.predicted {
                2.0
            } else if self.null_steps < PATIENCE {
                1.2
            } else {
                1.0
            };
            (self.centre, self.value, self.null_steps) = (trial, value, 0);
        } else {
            self.null_steps += 1;
            // A plane that is far off at the centre shows that the trial went too far to tell much.
            if self.null_steps.is_multiple_of(PATIENCE) && gain - rise > self.predicted {
                self.step_size *= 0.7;
            }
        }
        let plane = self.free_plane();
        self.runs[plane] = runs;
        self.set_plane(plane, &slope, if is_serious { 0.0 } else { (gain - rise).max(0.0) }, 0.0);
        is_serious
    }

    /// Each plane's slope times a vector.
    fn products(&self, vector: &DVector<f64>) -> DVector<f64> {
        self.slopes.columns(0, self.planes).tr_mul(vector)
    }

    /// Moves weight from the highest plane in use to the lowest, at the trial that the weights give.
    fn solve_dual(&mut self) {
        let (planes, size) = (self.planes, self.step_size);
        let mut heights = self.products(&self.box_duals);
        let (gram, mut weights) =
            (self.gram.view((0, 0), (planes, planes)), self.weights.rows_mut(0, planes));
        heights.gemv(size, &gram, &weights, size);
        heights += self.errors.rows(0, planes);
        for _ in 0..MOST_EXCHANGES {
            let (low, lowest) = heights.argmin();
            let curvature = |plane: usize| {
                (size * (gram[(low, low)] + gram[(plane, plane)] - 2.0 * gram[(plane, low)]))
                    .max(f64::MIN_POSITIVE)
            };
            let too_high = (0..planes).filter(|&plane| {
                weights[plane] > 0.0 && heights[plane] - lowest > DUAL_ACCURACY * self.predicted.abs()
            });
            let gains = too_high.map(|plane| ((heights[plane] - lowest).powi(2) / curvature(plane), plane));
            let Some((_, high)) = gains.max_by(|one, other| one.0.total_cmp(&other.0)) else { return };
            let amount = ((heights[high] - lowest) / curvature(high)).min(weights[high]);
            heights.axpy(size * amount, &gram.column(low), 1.0);
            heights.axpy(-size * amount, &gram.column(high), 1.0);
            weights[low] += amount;
            weights[high] -= amount;
            self.work += planes as u64 / 2;
        }
    }

    /// A place for one more plane.
    fn free_plane(&mut self) -> usize {
        for (idle, &weight) in self.idle_trials.iter_mut().zip(&self.weights) {
            *idle = if weight > 0.0 { 0 } else { *idle + 1 };
        }
        if self.planes < MOST_PLANES {
            self.planes += 1;
            return self.planes - 1;
        }
        let use_of = |plane: usize| self.weights[plane] - f64::from(self.idle_trials[plane]);
        let mut order: [usize; MOST_PLANES] = std::array::from_fn(|plane| plane);
        order.select_nth_unstable_by(1, |&one, &other| use_of(one).total_cmp(&use_of(other)));
        let (idlest, next) = (order[0], order[1]);
        if self.weights[idlest] > 0.0 {
            // Two planes in use make way for their combination, so that the next trial loses nothing.
            let total = self.weights[idlest] + self.weights[next];
            let (one, other) = (self.weights[idlest] / total, self.weights[next] / total);
            let slope = self.slopes.column(idlest) * one + self.slopes.column(next) * other;
            self.runs[next] =
                self.share_of_runs(idlest, one).chain(self.share_of_runs(next, other)).collect();
            self.set_plane(next, &slope, self.errors[idlest] * one + self.errors[next] * other, total);
        }
        idlest
    }

    fn set_plane(&mut self, plane: usize, slope: &DVector<f64>, error: f64, weight: f64) {
        self.slopes.set_column(plane, slope);
        let products = self.products(slope);
        self.gram.view_mut((0, plane), (self.planes, 1)).copy_from(&products);
        self.gram.view_mut((plane, 0), (1, self.planes)).tr_copy_from(&products);
        (self.errors[plane], self.weights[plane], self.idle_trials[plane]) = (error, weight, 0);
    }
}
