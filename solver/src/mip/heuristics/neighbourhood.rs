//! Searches of small parts of the model: RENS (Berthold 2014), RINS (Danna et al. 2005) and proximity.

use std::sync::atomic::Ordering::Relaxed;

use rand::Rng;

use crate::mip::driver::{Findings, search_nested};
use crate::mip::problem::Problem;
use crate::mip::tree::Worker;
use crate::mip::{Effort, Plan, Search, proximity};
use crate::tolerance::INTEGRALITY;
use crate::{Error, Model, Options, Variable};

/// With fewer of the integer columns fixed, a part is hardly easier than the whole.
const LEAST_FIXED_SHARE: f64 = 0.3;
const NODE_LIMIT: u64 = 1000;
/// The share of the integer columns that the first neighbourhood leaves free.
const FIRST_SIZE: f64 = 0.15;
/// In a wide model, that share is taken of this many columns for each row, at first.
const COLUMNS_PER_ROW: f64 = 3.0;
/// Searches that take less than this part of the root's work cost little.
const CHEAP_PART: u64 = 10;
/// A part must close this share of the gap between the LP and the best point.
const LEAST_PROGRESS: f64 = 0.01;
/// Proximity search aims at this share of that gap.
const PROXIMITY_AIM: f64 = 0.1;

/// The least and the greatest value of each column.
pub(super) type Ranges = Vec<(f64, f64)>;

/// The share of the integer columns that a neighbourhood leaves free at least.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size(f64);

impl Size {
    fn first(problem: &Problem) -> Self {
        Self(
            FIRST_SIZE
                * (COLUMNS_PER_ROW * problem.rows.len() as f64 / problem.integers.len() as f64)
                    .clamp(0.05, 1.0),
        )
    }

    /// Grows after a part that was searched in vain, and shrinks after one that was too large to search.
    fn adapt(&mut self, findings: &Findings) {
        let factor = match (findings.is_complete, findings.point.is_some()) {
            (true, false) => 1.4,
            (false, false) => 0.6,
            (_, true) => 1.0,
        };
        self.0 = (self.0 * factor).clamp(0.005, 1.0 - 1.1 * LEAST_FIXED_SHARE);
    }
}

/// A model without its fixed columns.
struct Part {
    model: Model,
    /// The whole model's point, with the fixed columns filled in.
    point: Vec<f64>,
    kept: Vec<usize>,
}

impl Part {
    fn new(whole: &Model, ranges: &[(f64, f64)]) -> Self {
        let mut model = Model::new();
        (model.rows, model.offset) = (whole.rows.clone(), whole.offset);
        let mut kept = Vec::new();
        for (column, (variable, &(lower, upper))) in whole.columns.iter().zip(ranges).enumerate() {
            if lower < upper {
                kept.push(column);
                model.add_column(Variable { lower, upper, ..variable.clone() });
            } else if lower != 0.0 {
                model.offset += variable.cost * lower;
                for &(row, coefficient) in &variable.entries {
                    let data = &mut model.rows[row.index()];
                    (data.lower, data.upper) =
                        (data.lower - coefficient * lower, data.upper - coefficient * lower);
                }
            }
        }
        Self { model, point: ranges.iter().map(|range| range.0).collect(), kept }
    }

    fn widen(mut self, point: &[f64]) -> Vec<f64> {
        self.kept.iter().zip(point).for_each(|(&column, &value)| self.point[column] = value);
        self.point
    }
}

impl Worker<'_> {
    /// RENS: fixes the columns that are whole in the LP's solution, and keeps the others next to it.
    pub(super) fn search_around_solution(&mut self, budget: u64) -> Result<(), Error> {
        let whole: Vec<f64> = self.lp.simplex.values().iter().map(|value| value.round()).collect();
        let part = |worker: &mut Self, size: Size| {
            let mut ranges = worker.fix_agreeing(&whole, size, false)?;
            worker
                .fractional
                .iter()
                .for_each(|&(column, value)| ranges[column] = (value.floor(), value.ceil()));
            Some(ranges)
        };
        self.portfolio.rens = Some(self.search_growing(self.portfolio.rens, budget, part)?);
        Ok(())
    }

    /// RINS: fixes the columns on which the LP's solution and the best point agree.
    pub(super) fn search_between_points(&mut self, budget: u64) -> Result<(), Error> {
        let part = |worker: &mut Self, size| {
            worker.guide().and_then(|guide| worker.fix_agreeing(&guide, size, true))
        };
        self.portfolio.rins = Some(self.search_growing(self.portfolio.rins, budget, part)?);
        Ok(())
    }

    /// Searches larger and larger parts while they prove empty at little cost. Returns the size for the next call.
    fn search_growing(
        &mut self,
        size: Option<Size>,
        budget: u64,
        part: impl Fn(&mut Self, Size) -> Option<Ranges>,
    ) -> Result<Size, Error> {
        let mut size = size.unwrap_or_else(|| Size::first(&self.problem));
        let cheap_until = self.work() + self.portfolio.root_work / CHEAP_PART;
        loop {
            let (ranges, before) = (part(self, size), size.0);
            let findings = self.search_part(ranges, budget, LEAST_PROGRESS)?;
            size.adapt(&findings);
            if size.0 <= before || self.work() > cheap_until || self.must_stop() {
                return Ok(size);
            }
        }
    }

    /// One round of proximity search.
    pub(super) fn search_near_point(&mut self, budget: u64) -> Result<(), Error> {
        let Some(guide) = self.guide().filter(|guide| self.problem.model.is_feasible(guide)) else {
            return Ok(());
        };
        let value = self.problem.model.objective_at(&guide);
        let aim = (PROXIMITY_AIM * (value - self.shared.record.bound())).max(value - self.limit);
        if aim.is_finite() && aim > 0.0 {
            let options = self.nested_options();
            let plan = Plan { is_nested: true, work_limit: budget, ..Plan::default() };
            let findings = proximity::round(&self.problem.model, &guide, aim, &options, plan);
            self.charge_for(&findings);
            if let Some(point) = findings.point {
                let point = self.complete(&point).unwrap_or(point);
                self.try_point(point)?;
            }
        }
        Ok(())
    }

    /// Continuous columns keep the model's bounds, since propagated ones add nothing to the rows.
    pub(super) fn ranges_by(&self, integer_range: impl Fn(usize) -> (f64, f64)) -> Ranges {
        let range = |(column, variable): (usize, &Variable)| {
            if variable.integer { integer_range(column) } else { (variable.lower, variable.upper) }
        };
        self.problem.model.columns.iter().enumerate().map(range).collect()
    }

    /// Fixes columns at `target` where the LP agrees, those with the largest reduced costs first. If `insist`,
    /// it goes on to the nearest others until enough are fixed.
    fn fix_agreeing(&mut self, target: &[f64], size: Size, insist: bool) -> Option<Ranges> {
        let mut ranges = self.ranges_by(|column| self.domain.global_range(column));
        let (values, costs) = (self.lp.simplex.values(), self.lp.simplex.reduced_costs());
        let mut open = Vec::new();
        for &column in self.problem.integers.iter().filter(|&&column| ranges[column].0 < ranges[column].1) {
            let distance = (values[column] - target[column]).abs();
            let blur = self.random.random_range(0.5..1.5);
            let firmness =
                if distance <= INTEGRALITY { costs[column].abs() + INTEGRALITY } else { -distance };
            open.push((firmness * blur, column));
        }
        open.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.spent.elsewhere += 50 * open.len() as u64;
        let share = |share: f64| (share * open.len() as f64) as usize;
        let agreeing = open.partition_point(|entry| entry.0 > 0.0);
        let count =
            if insist { agreeing.max(share(1.0 - 3.0 * size.0)) } else { agreeing }.min(share(1.0 - size.0));
        for &(_, column) in &open[..count] {
            let value = target[column].round().clamp(ranges[column].0, ranges[column].1);
            ranges[column] = (value, value);
        }
        (count >= share(LEAST_FIXED_SHARE)).then_some(ranges)
    }

    fn nested_options(&mut self) -> Options {
        let Options { stop, intervals, sifting, .. } = self.shared.search.options.clone();
        let (seed, node_limit) = (self.random.random(), Some(NODE_LIMIT));
        Options { stop, intervals, sifting, seed, node_limit, ..Options::default() }
    }

    fn charge_for(&mut self, findings: &Findings) {
        self.spent.elsewhere += findings.work + 10 * self.problem.nonzeros as u64;
        self.shared.record.iterations.fetch_add(findings.iterations, Relaxed);
    }

    /// Looks within some ranges for a point that closes the share `progress` of the gap.
    pub(super) fn search_part(
        &mut self,
        ranges: Option<Ranges>,
        budget: u64,
        progress: f64,
    ) -> Result<Findings, Error> {
        let Some(ranges) = ranges else { return Ok(Findings::default()) };
        let part = Part::new(&self.problem.model, &ranges);
        let progress = progress * (self.limit - self.lp.simplex.objective()).max(0.0);
        let options =
            Options { cutoff: self.cutoff().map(|limit| limit - progress), ..self.nested_options() };
        let cuts = if self.shared.search.plan.cuts == Effort::Off { Effort::Off } else { Effort::Low };
        let plan = Plan { cuts, is_nested: true, work_limit: budget, ..Plan::default() };
        let findings = search_nested(&Search { plan, ..Search::new(&part.model, &options) });
        self.charge_for(&findings);
        if let Some(point) = &findings.point {
            self.try_point(part.widen(point))?;
        }
        Ok(findings)
    }
}
