//! The LP: choose batches that hold each job once, so that those led by each prefix of the jobs end in time.
//!
//! Its rows are the jobs, the due dates and the counts. Its columns are the largest lateness, an artificial one and
//! the batches. The artificial column meets the row of each job and each count exactly, so the LP is always feasible.

use ovenbird_solver::{
    Column, Constraint, Expression, Model, Options, Position, Row, Simplex, Stop, Variable, sum,
};

use super::pricing::{Duals, Pricer};
use super::problem::{Batch, Problem};
use super::restrictions::{Count, Restrictions};
use crate::Error;
use crate::search::column_generation::{ColumnPool, Round};

const ARTIFICIAL: usize = 1;
pub(super) const FIRST_BATCH: usize = 2;
/// The artificial column costs this many times the sum of all times.
const ARTIFICIAL_COST: f64 = 20.0;
/// For each job, the columns that the LP keeps.
const COLUMNS_A_JOB: usize = 12;
const MOST_NEW_COLUMNS: usize = 50;
/// Column generation pauses after so many rounds, so that its caller can keep to a budget.
const ROUNDS_A_CALL: u32 = 4;
/// A cut is dropped once it has been slack so many times in a row.
const MOST_IDLE: u32 = 4;
/// A smaller value in the LP's solution counts as 0.
pub(super) const ZERO: f64 = 1e-6;

#[derive(Clone)]
struct CountRow {
    count: Count,
    /// A cut holds at every node. Any other row is without bounds where it is not asked for.
    is_cut: bool,
    is_active: bool,
    /// How many times in a row it was found slack.
    idle: u32,
}

#[derive(Clone)]
pub(super) struct Master {
    pub(super) lp: Simplex,
    pub(super) pool: ColumnPool<Batch>,
    /// The last job of each due date's row.
    prefixes: Vec<usize>,
    rows: Vec<CountRow>,
    pricer: Pricer,
    /// The work beside that of the LP and the pricer.
    pub(super) other_work: u64,
}

impl Master {
    pub(super) fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let (mut model, jobs, prefixes) = (Model::new(), &problem.jobs, problem.prefixes());
        let total = problem.scaled(problem.horizon());
        let lateness = model.add_column(Variable::continuous(-1.0, f64::INFINITY).cost(1.0));
        let artificial = model.add_column(Variable::non_negative().cost(ARTIFICIAL_COST * total));
        for _ in jobs {
            model.add_row(Expression::from(artificial).equals(1.0));
        }
        for &last in &prefixes {
            model.add_row((-lateness).at_most(problem.scaled(jobs[last].due)));
        }
        let mut lp = Simplex::new(&model, options)?;
        let mut pool = ColumnPool::new(&lp).with_capacity(COLUMNS_A_JOB * jobs.len(), 0);
        let singles = (0..jobs.len()).map(|job| column(problem, &prefixes, &[], problem.batch(vec![job])));
        pool.add(&mut lp, singles.collect())?;
        Ok(Self { lp, pool, prefixes, rows: Vec::new(), pricer: Pricer::default(), other_work: 0 })
    }

    pub(super) fn work(&self) -> u64 {
        self.lp.work() + self.pricer.work + self.other_work
    }

    /// Lets the batches that the jobs before this one lead end at any time.
    pub(super) fn lift_due_dates(&mut self, problem: &Problem, job: usize) {
        for (row, _) in (problem.jobs.len()..).zip(&self.prefixes).take_while(|(_, last)| **last < job) {
            self.lp.set_row_bounds(Row::at(row), f64::NEG_INFINITY, f64::INFINITY);
        }
    }

    fn first_count_row(&self) -> usize {
        self.lp.row_count() - self.rows.len()
    }

    pub(super) fn constraint(&self, count: Count) -> Constraint {
        let members = self.pool.columns().filter(|(batch, _)| count.class.contains(batch));
        let (lower, upper) = count.bounds();
        (f64::from(count.batches) * Column::at(ARTIFICIAL) + sum(members.map(|member| member.1)))
            .between(lower, upper)
    }

    pub(super) fn add_counts(&mut self, counts: &[Count], is_cut: bool) -> Result<(), Error> {
        let constraints: Vec<Constraint> = counts.iter().map(|&count| self.constraint(count)).collect();
        self.rows.extend(counts.iter().map(|&count| CountRow { count, is_cut, is_active: true, idle: 0 }));
        self.other_work += (counts.len() * self.lp.column_count()) as u64;
        Ok(self.lp.add_rows(&constraints)?)
    }

    /// Drops the cuts that have long been slack, and the slack rows that are not asked for.
    pub(super) fn drop_idle_rows(&mut self) {
        let (first, basis) = (self.first_count_row(), self.lp.basis());
        for (row, position) in self.rows.iter_mut().zip(&basis.rows[first..]) {
            row.idle = if *position == Position::Basic { row.idle + 1 } else { 0 };
        }
        let stays =
            |row: &CountRow| if row.is_cut { row.idle < MOST_IDLE } else { row.is_active || row.idle == 0 };
        self.lp
            .retain_rows(|row| row.index().checked_sub(first).is_none_or(|index| stays(&self.rows[index])));
        self.rows.retain(stays);
    }

    /// Makes this the LP of a node.
    pub(super) fn restrict(&mut self, restrictions: &Restrictions) -> Result<(), Error> {
        for (batch, column) in self.pool.columns() {
            let upper = if restrictions.allow(batch) { f64::INFINITY } else { 0.0 };
            if self.lp.bounds(column).1 != upper {
                self.lp.set_bounds(column, 0.0, upper);
            }
        }
        for (index, row) in (self.first_count_row()..).zip(&mut self.rows).filter(|row| !row.1.is_cut) {
            row.is_active = restrictions.counts.contains(&row.count);
            let (lower, upper) =
                if row.is_active { row.count.bounds() } else { (f64::NEG_INFINITY, f64::INFINITY) };
            self.lp.set_row_bounds(Row::at(index), lower, upper);
        }
        let mut missing = restrictions.counts.clone();
        missing.retain(|count| self.rows.iter().all(|row| row.is_cut || row.count != *count));
        self.other_work += 4 * self.lp.column_count() as u64;
        self.add_counts(&missing, false)
    }

    /// A few rounds of column generation. Returns a bound, and whether the LP is optimal or the bound at the cutoff.
    pub(super) fn solve(
        &mut self,
        problem: &Problem,
        restrictions: &Restrictions,
        cutoff: i64,
        stop: &Stop,
    ) -> Result<(i64, bool), Error> {
        let Self { lp, pool, prefixes, rows, pricer, .. } = self;
        let (mut bound, mut rounds) = (0, 0);
        let is_solved = pool.generate(lp, stop, None, |pool, lp| {
            rounds += 1;
            if rounds > ROUNDS_A_CALL {
                return Ok(Round::Pause);
            }
            let mut priced =
                pricer.price(problem, &duals(problem, prefixes, rows, lp), &restrictions.leaders);
            bound = bound.max(priced.bound);
            if bound >= cutoff {
                return Ok(Round::Converged);
            }
            priced.batches.retain(|(batch, _)| !pool.contains(batch));
            priced.batches.sort_by(|one, other| other.1.total_cmp(&one.1));
            let best = priced.batches.into_iter().take(MOST_NEW_COLUMNS);
            Ok(Round::Add(best.map(|(batch, _)| column(problem, prefixes, rows, batch)).collect()))
        })?;
        Ok((bound, is_solved))
    }

    /// The batches that the LP's solution uses, in order of their leaders. The values make up for the artificial column.
    pub(super) fn support(&self) -> Vec<(Batch, f64)> {
        let share = 1.0 - self.lp.values()[ARTIFICIAL];
        let used = self.pool.values(&self.lp).filter(|&(_, value)| value > ZERO);
        let mut support: Vec<_> = used.map(|(batch, value)| (batch.clone(), value / share)).collect();
        support.sort_by_key(|(batch, _)| batch.leader());
        support
    }

    /// By job, the dual of its due date's row. They add up to 1.
    pub(super) fn weights(&self, problem: &Problem) -> Vec<f64> {
        duals(problem, &self.prefixes, &self.rows, &self.lp).weights
    }
}

fn column(problem: &Problem, prefixes: &[usize], rows: &[CountRow], batch: Batch) -> (Batch, Variable) {
    let (first_due, first_count) = (problem.jobs.len(), problem.jobs.len() + prefixes.len());
    let dues = first_due + prefixes.partition_point(|&last| last < batch.leader())..first_count;
    let counts = (first_count..).zip(rows).filter(|(_, row)| row.count.class.contains(&batch));
    let entries = (batch.jobs.iter().map(|&job| (job, 1.0)))
        .chain(dues.map(|row| (row, problem.scaled(batch.length))))
        .chain(counts.map(|(row, _)| (row, 1.0)));
    let variable = Variable::non_negative().in_rows(entries.map(|(row, value)| (Row::at(row), value)));
    (batch, variable)
}

/// The LP's duals, less those of the wrong sign and those of rows that do not hold at this node.
fn duals(problem: &Problem, prefixes: &[usize], rows: &[CountRow], lp: &Simplex) -> Duals {
    let (prices, rest) = lp.duals().split_at(problem.jobs.len());
    let (dues, counts) = rest.split_at(prefixes.len());
    let mut weights = vec![0.0; prices.len()];
    prefixes.iter().zip(dues).for_each(|(&last, dual)| weights[last] = (-dual).max(0.0));
    let holds = |(row, dual): &(&CountRow, &f64)| {
        row.is_active && if row.count.is_least { **dual > 0.0 } else { **dual < 0.0 }
    };
    let counts = rows.iter().zip(counts).filter(holds).map(|(row, &dual)| (row.count, dual)).collect();
    Duals { prices: prices.to_vec(), weights, counts }
}
