//! The Lagrangian dual of the ratio-class model: a price for each job, and a rent for machine time.
//!
//! Take any job prices π, and let the rent u(t) be so high that π(B) ≤ t·W(B) + q·u(t) for every batch B
//! and time t. With c(W) = min_t (t·W + q·u(t)), every schedule then costs at least
//!
//! ```text
//! Σ π_i − Σ_t u(t) + ½ Σ w_i p_i + Σ_B (c(W(B)) − π(B)),
//! ```
//!
//! where t runs over the middles of the periods. The last sum is its *excess*, and no term of it is negative.

use ovenbird_solver::Stop;
use rayon::prelude::*;

use crate::Error;
use crate::family_batching::plan::Packing;
use crate::family_batching::view::{Family, View};
use crate::search::knapsack::bounded::{Choice, Item, Knapsack};

/// Float sums of prices are trusted to this share of their size.
const ROUNDING_SHARE: f64 = 1e-11;
const FEWEST_MARKS: f64 = 16.0;
const MOST_MARKS: f64 = 96.0;

/// The times at which the rent is set. It is linear between them, and 0 from the last on.
pub(super) struct Marks {
    pub(super) times: Vec<f64>,
    /// How many periods pay the rent of each mark but the last.
    pub(super) lengths: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Prices {
    /// π, by family and kind.
    pub(super) jobs: Vec<Vec<f64>>,
    /// u, by mark.
    pub(super) rents: Vec<f64>,
    /// The cost of a schedule with no excess, less `margin`.
    pub(super) bound: f64,
    /// Covers the rounding in any sum of these prices.
    pub(super) margin: f64,
}

/// Prices, with the batches that set their rents.
pub(super) struct Appraisal {
    pub(super) prices: Prices,
    /// By family and mark, the batch with the most π(B) − t·W(B).
    pub(super) batches: Vec<Vec<Choice>>,
    pub(super) work: u64,
}

impl Marks {
    /// About one mark for each batch of a good plan, and ever fewer after its end.
    pub(super) fn new(view: &View, plan: &[Packing]) -> Self {
        let (mut length, mut batches) = (0.0, 0.0);
        for (.., block) in view.sequence(plan).into_iter().filter(|(.., block)| block.weight > 0) {
            length += block.time as f64 * block.repeat as f64;
            batches += block.repeat as f64;
        }
        let spacing = length / (1.5 * batches).clamp(FEWEST_MARKS, MOST_MARKS);
        let (mut times, mut time) = (vec![0.5], 0.5);
        while time < 2.0 * length {
            // Ratios fall fastest at the start, so the rent bends most there.
            time += (spacing * (0.5 + time / length)).max(time - length).round().max(1.0);
            times.push(time);
        }
        let before = |mark: usize| mark.checked_sub(1).map_or(-0.5, |mark| times[mark]);
        let lengths = (1..times.len()).map(|next| (times[next] - before(next - 1)) / 2.0).collect();
        Self { times, lengths }
    }

    pub(super) fn last_time(&self) -> f64 {
        self.times[self.lengths.len()]
    }

    /// Finds the least rents for some job prices, and so their bound.
    pub(super) fn appraise(
        &self,
        view: &View,
        mut jobs: Vec<Vec<f64>>,
        stop: &Stop,
    ) -> Result<Appraisal, Error> {
        let best_batches = |(family, prices): (&Family, &mut Vec<f64>)| {
            for (price, kind) in prices.iter_mut().zip(&family.kinds) {
                *price = price.max(0.0).min(self.last_time() * kind.weight as f64);
            }
            let mut knapsack = Knapsack::default();
            let best_at = |&time: &f64| {
                let items = family.kinds.iter().zip(&*prices).enumerate().map(|(id, (kind, price))| Item {
                    id,
                    size: kind.size,
                    profit: price - time * kind.weight as f64,
                    copies: kind.count,
                });
                knapsack.solve(items, family.capacity)
            };
            let times = self.times[..self.lengths.len()].iter().enumerate();
            let times = times.take_while(|(mark, _)| mark % 16 > 0 || !stop.is_due()).map(|(_, time)| time);
            (times.map(best_at).collect::<Vec<_>>(), knapsack.work)
        };
        let (batches, work): (Vec<_>, Vec<u64>) =
            view.families.par_iter().zip(&mut jobs).map(best_batches).unzip();
        if stop.is_due() {
            return Err(Error::Stopped);
        }
        let mut rents = vec![0.0_f64; self.times.len()];
        let mut income = 0.0;
        for ((family, prices), batches) in view.families.iter().zip(&jobs).zip(&batches) {
            for (rent, batch) in rents.iter_mut().zip(batches) {
                *rent = rent.max(batch.bound / family.time as f64);
            }
            income += income_of(family, prices);
        }
        let rent: f64 = rents.iter().zip(&self.lengths).map(|(rent, length)| rent * length).sum();
        let margin = ROUNDING_SHARE * (income + rent + view.own_time_cost());
        let bound = income - rent + view.own_time_cost() - margin;
        Ok(Appraisal { prices: Prices { jobs, rents, bound, margin }, batches, work: work.iter().sum() })
    }
}

fn income_of(family: &Family, prices: &[f64]) -> f64 {
    family.kinds.iter().zip(prices).map(|(kind, price)| kind.count as f64 * price).sum()
}

/// The best prices if jobs were fluids, which flow through the machine by falling weight ÷ time taken.
pub(super) fn fluid_prices(view: &View) -> Vec<Vec<f64>> {
    let mut flows = Vec::new();
    for (number, family) in view.families.iter().enumerate() {
        for (index, kind) in family.kinds.iter().enumerate().filter(|(_, kind)| kind.size > 0) {
            let time = family.time as f64 * kind.size as f64 / family.capacity as f64;
            flows.push((kind.weight as f64 / time, time, number, index));
        }
    }
    flows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut prices: Vec<Vec<f64>> =
        view.families.iter().map(|family| vec![0.0; family.kinds.len()]).collect();
    let (mut now, mut waiting) = (0.0, view.total(|family| family.total_weight() as f64));
    for (_, time, family, index) in flows {
        let kind = &view.families[family].kinds[index];
        prices[family][index] = now * kind.weight as f64 + time * waiting;
        now += time * kind.count as f64;
        waiting -= kind.total_weight() as f64;
    }
    prices
}

/// c(W) for one family: the lower envelope of the lines t·W + q·u(t).
pub(super) struct Tariff<'a> {
    /// π, by kind.
    pub(super) job_prices: &'a [f64],
    /// The price of all the family's jobs.
    income: f64,
    /// By rising time, and so by falling weight.
    lines: Vec<Line>,
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) time: f64,
    /// q·u
    pub(super) rent: f64,
    /// The line is the lowest from this weight up to that of the line before.
    pub(super) least_weight: f64,
}

impl<'a> Tariff<'a> {
    pub(super) fn new(family: &Family, marks: &Marks, prices: &'a Prices, number: usize) -> Self {
        let mut lines: Vec<Line> = Vec::new();
        for (&time, rent) in marks.times.iter().zip(&prices.rents) {
            let rent = rent * family.time as f64;
            let crossing = |line: &Line| (line.rent - rent) / (time - line.time);
            while matches!(&lines[..], [.., before, last] if crossing(last) >= before.least_weight) {
                lines.pop();
            }
            if let Some(last) = lines.last_mut() {
                last.least_weight = crossing(last);
            }
            lines.push(Line { time, rent, least_weight: f64::NEG_INFINITY });
        }
        let job_prices = &prices.jobs[number];
        Self { job_prices, income: income_of(family, job_prices), lines }
    }

    pub(super) fn cost(&self, weight: f64) -> f64 {
        let line = &self.lines[self.line_for(weight)];
        line.time * weight + line.rent
    }

    /// The excess of batches that hold all the family's weight, from each weight and how many have it.
    pub(super) fn excess(&self, batches: impl Iterator<Item = (i128, u64)>) -> f64 {
        let weighty = batches.filter(|&(weight, _)| weight > 0);
        weighty.map(|(weight, count)| count as f64 * self.cost(weight as f64)).sum::<f64>() - self.income
    }

    pub(super) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The number of the lowest line at a weight.
    pub(super) fn line_for(&self, weight: f64) -> usize {
        self.lines.partition_point(|line| line.least_weight > weight)
    }
}

impl Line {
    pub(super) fn cost(&self, weight: i64) -> f64 {
        self.time * weight as f64 + self.rent
    }
}
