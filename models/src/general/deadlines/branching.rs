//! Strong branching on the columns at hand. Its values only guide the search, since nothing is priced.

use ovenbird_solver::{Column, LpLimits, LpStatus, Row, Simplex};
use rustc_hash::FxHashMap;

use super::candidates::{self, Candidate, Subject};
use super::master::{FIRST_BATCH, Master};
use super::problem::{Batch, Problem};
use super::restrictions::{Decision, Restrictions};
use crate::Error;

/// A node tries so many candidates that did well before, and so many that were never tried.
const KNOWN_TRIALS: usize = 2;
const NEW_TRIALS: usize = 3;
const TRIAL_ITERATIONS: u64 = 30;
/// Trials leave out the columns whose reduced costs are more than so many times the gap.
const MOST_REDUCED_COST: f64 = 2.0;
/// Each side counts as gaining this share of the gap more, so that one that gains nothing does not hide the other.
const LEAST_GAIN: f64 = 0.01;
/// What is left of a score's weight with each later trial.
const DECAY: f64 = 0.7;

/// The two sides of a branching, each with an estimate of its LP's value.
pub(super) type Sides = [(Decision, f64); 2];

#[derive(Default)]
pub(super) struct Brancher {
    /// The weighted sum of a subject's scores, and the sum of the weights.
    scores: FxHashMap<Subject, (f64, f64)>,
}

impl Brancher {
    /// How to split a node whose LP is solved, unless its solution is whole.
    pub(super) fn choose(
        &mut self,
        problem: &Problem,
        master: &mut Master,
        restrictions: &Restrictions,
        cutoff: i64,
    ) -> Result<Option<Sides>, Error> {
        let chosen = self.shortlist(candidates::list(problem, &master.support(), &master.weights(problem)));
        if chosen.is_empty() {
            return Ok(None);
        }
        let (value, cutoff) = (master.lp.objective(), problem.scaled(cutoff));
        let mut trials = Trials::new(master, &chosen, cutoff)?;
        let (mut row, mut best) = (master.lp.row_count(), None::<(f64, Sides)>);
        for candidate in &chosen {
            let sides = [false, true].map(|is_up| candidate.side(is_up));
            let sides = sides.map(|side| (side, trials.value(restrictions, side, Row::at(row))));
            row += usize::from(matches!(candidate.subject, Subject::Count(_)));
            let gains = sides.map(|side| (side.1 - value).max(0.0) + LEAST_GAIN * (cutoff - value));
            let score = (gains[0] * gains[1]).sqrt();
            let (sum, weight) = self.scores.entry(candidate.subject).or_default();
            (*sum, *weight) =
                (DECAY * *sum + score / candidate.balance().sqrt().max(0.2), DECAY * *weight + 1.0);
            if best.is_none_or(|best| score > best.0) {
                best = Some((score, sides));
            }
            if sides.iter().all(|side| side.1 >= cutoff) {
                break;
            }
        }
        master.other_work += trials.work;
        Ok(best.map(|best| best.1))
    }

    fn shortlist(&self, candidates: Vec<Candidate>) -> Vec<Candidate> {
        let (mut known, new): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|candidate| self.scores.contains_key(&candidate.subject));
        let expected = |candidate: &Candidate| {
            let (sum, weight) = self.scores[&candidate.subject];
            sum / weight * candidate.balance().sqrt()
        };
        known.sort_by(|one, other| expected(other).total_cmp(&expected(one)));
        known.into_iter().take(KNOWN_TRIALS).chain(new.into_iter().take(NEW_TRIALS)).collect()
    }
}

/// A node's LP with fewer columns, and with a row without bounds for each count that is to be tried.
struct Trials<'a> {
    lp: Simplex,
    batches: Vec<&'a Batch>,
    cutoff: f64,
    work: u64,
}

impl<'a> Trials<'a> {
    fn new(master: &'a Master, candidates: &[Candidate], cutoff: f64) -> Result<Self, Error> {
        let (node, mut lp) = (&master.lp, master.lp.clone());
        let row = |candidate: &Candidate| match candidate.side(true) {
            Decision::Count(count) => Some(master.constraint(count)),
            Decision::Leader { .. } => None,
        };
        lp.add_rows(&candidates.iter().filter_map(row).collect::<Vec<_>>())?;
        for row in node.row_count()..lp.row_count() {
            lp.set_row_bounds(Row::at(row), f64::NEG_INFINITY, f64::INFINITY);
        }
        let most = MOST_REDUCED_COST * (cutoff - node.objective());
        let is_cheap =
            |column: Column| node.bounds(column).1 > 0.0 && node.reduced_costs()[column.index()] < most;
        let stays =
            |column: Column| column.index() < FIRST_BATCH || node.is_basic(column) || is_cheap(column);
        lp.retain_columns(stays);
        let batches =
            master.pool.columns().filter(|(_, column)| stays(*column)).map(|(batch, _)| batch).collect();
        // Every trial starts from these factors.
        lp.solve(LpLimits::default());
        Ok(Self { work: lp.work() - node.work(), lp, batches, cutoff })
    }

    /// An estimate of the LP's value after a decision. If that is a count, `row` is its row.
    fn value(&mut self, restrictions: &Restrictions, decision: Decision, row: Row) -> f64 {
        let mut lp = self.lp.clone();
        if let Decision::Count(count) = decision {
            let (lower, upper) = count.bounds();
            lp.set_row_bounds(row, lower, upper);
        } else {
            let mut restrictions = restrictions.clone();
            restrictions.add(decision);
            for (column, _) in
                (FIRST_BATCH..).zip(&self.batches).filter(|(_, batch)| !restrictions.allow(batch))
            {
                lp.set_bounds(Column::at(column), 0.0, 0.0);
            }
        }
        let mut limits = LpLimits::default();
        (limits.iterations, limits.cutoff) = (Some(TRIAL_ITERATIONS), Some(self.cutoff));
        let status = lp.solve(limits);
        self.work += lp.work() - self.lp.work() + 20 * lp.column_count() as u64;
        match status {
            LpStatus::Infeasible | LpStatus::Cutoff => self.cutoff,
            _ => lp.objective().min(self.cutoff),
        }
    }
}
