//! Feasibility jump (Luteberget and Sartor 2023): moves one column at a time to where the weighted breach of
//! its rows is least, and raises the weights of broken rows when no move helps.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::Error;
use crate::mip::problem::{Problem, activity, snap};
use crate::mip::tree::Worker;
use crate::tolerance::{FEASIBILITY, INTEGRALITY};

/// Each step compares this many columns, drawn from broken rows.
const SAMPLES: usize = 12;
/// A move must lower the weighted breach by this much.
const LEAST_GAIN: f64 = 1e-7;

struct Walk<'a> {
    problem: &'a Problem,
    point: Vec<f64>,
    activities: Vec<f64>,
    /// A row's weight starts at its unit, the inverse of its largest coefficient, and rises by it.
    units: Vec<f64>,
    weights: Vec<f64>,
    /// May also hold rows that have been mended since.
    broken: Vec<usize>,
    is_listed: Vec<bool>,
    /// Where the slope of a column's breach rises, and by how much.
    kinks: Vec<(f64, f64)>,
    work: u64,
}

impl<'a> Walk<'a> {
    fn new(problem: &'a Problem, point: Vec<f64>) -> Self {
        let rows = 0..problem.rows.len();
        let largest =
            |row: usize| problem.rows[row].iter().map(|term| term.1.abs()).fold(FEASIBILITY, f64::max);
        let units: Vec<f64> = rows.clone().map(|row| 1.0 / largest(row)).collect();
        Self {
            problem,
            activities: rows.clone().map(|row| activity(&problem.rows[row], &point)).collect(),
            point,
            weights: units.clone(),
            units,
            is_listed: vec![true; rows.len()],
            broken: rows.collect(),
            kinks: Vec::new(),
            work: 2 * problem.nonzeros as u64,
        }
    }

    fn breach(&self, row: usize, activity: f64) -> f64 {
        let data = &self.problem.model.rows[row];
        (data.lower - activity).max(activity - data.upper).max(0.0)
    }

    fn forget_mended_rows(&mut self) {
        let mut broken = std::mem::take(&mut self.broken);
        self.work += 2 * broken.len() as u64;
        broken.retain(|&row| {
            self.is_listed[row] = self.breach(row, self.activities[row]) > 0.5 * FEASIBILITY;
            self.is_listed[row]
        });
        self.broken = broken;
    }

    /// The gain of a column's best move, and its new value.
    fn best_move(&mut self, column: usize) -> (f64, f64) {
        let (variable, now) = (&self.problem.model.columns[column], self.point[column]);
        let (lower, upper) = (variable.lower, variable.upper);
        self.work += 10 + 12 * variable.entries.len() as u64;
        let target = if variable.integer && upper - lower == 1.0 {
            lower + upper - now
        } else {
            self.jump_value(column).max(lower).min(upper)
        };
        let gain_at = |value: f64| {
            let gains = variable.entries.iter().map(|&(row, coefficient)| {
                let (row, before) = (row.index(), self.activities[row.index()]);
                self.weights[row]
                    * (self.breach(row, before) - self.breach(row, before + coefficient * (value - now)))
            });
            (gains.sum::<f64>(), value)
        };
        if !variable.integer || (target - target.round()).abs() <= INTEGRALITY {
            return gain_at(if variable.integer { target.round() } else { target });
        }
        std::cmp::max_by(gain_at(target.floor()), gain_at(target.ceil()), |a, b| a.0.total_cmp(&b.0))
    }

    /// Where a column's weighted breach, which is convex, stops falling.
    fn jump_value(&mut self, column: usize) -> f64 {
        let now = self.point[column];
        let mut slope = 0.0;
        self.kinks.clear();
        for &(row, coefficient) in &self.problem.model.columns[column].entries {
            let (lower, upper) = self.problem.model.row_bounds(row);
            let steepness = self.weights[row.index()] * coefficient.abs();
            let ends = [lower, upper].map(|side| now + (side - self.activities[row.index()]) / coefficient);
            slope -= if ends[0].min(ends[1]).is_finite() { steepness } else { 0.0 };
            self.kinks.extend(ends.into_iter().filter(|end| end.is_finite()).map(|end| (end, steepness)));
        }
        self.kinks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let bottom = self.kinks.iter().find(|kink| {
            slope += kink.1;
            slope >= -LEAST_GAIN
        });
        bottom.map_or(now, |kink| kink.0)
    }

    fn shift(&mut self, column: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.point[column], value);
        for &(row, coefficient) in &self.problem.model.columns[column].entries {
            self.activities[row.index()] += coefficient * change;
            if !std::mem::replace(&mut self.is_listed[row.index()], true) {
                self.broken.push(row.index());
            }
        }
    }

    /// Walks until no row is broken, and says whether it got there.
    fn run(&mut self, random: &mut impl Rng, may_go_on: impl Fn(u64) -> bool) -> bool {
        while may_go_on(self.work) {
            self.forget_mended_rows();
            let mut best = (LEAST_GAIN, None);
            for _ in 0..SAMPLES {
                let Some(&row) = self.broken.choose(random) else { return true };
                let Some(&(column, _)) = self.problem.rows[row].choose(random) else { return false };
                let (gain, value) = self.best_move(column.index());
                if gain > best.0 {
                    best = (gain, Some((column.index(), value)));
                }
            }
            match best.1 {
                Some((column, value)) => self.shift(column, value),
                None => self.broken.iter().for_each(|&row| self.weights[row] += self.units[row]),
            }
        }
        false
    }
}

impl Worker<'_> {
    /// Walks from the rounded solution of the LP.
    pub(super) fn jump(&mut self, budget: u64) -> Result<(), Error> {
        let mut point = self.lp.simplex.values().to_vec();
        snap(&self.problem.model, &mut point);
        let (mut walk, stop) = (Walk::new(&self.problem, point), &self.shared.search.options.stop);
        let is_feasible = walk.run(&mut self.random, |work| work < budget && !stop.is_due());
        let Walk { point, work, .. } = walk;
        self.spent.elsewhere += work;
        if is_feasible {
            let point = self.complete(&point).unwrap_or(point);
            self.try_point(point)?;
        }
        Ok(())
    }
}
