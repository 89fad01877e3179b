//! Ejection: frees a few related choices of the best point, keeps its other choices, and searches what is left.
//!
//! RINS fixes zeros too, and needs an LP that shows the way. Assignment and scheduling models often have a weak
//! one, but few nonzeros in a point, and fixing those rules out most other columns.

use ordered_float::OrderedFloat;
use rand::Rng;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::neighbourhood::Ranges;
use crate::mip::domain::{Bound, Reason};
use crate::mip::lists::Lists;
use crate::mip::problem::Problem;
use crate::mip::tree::Worker;
use crate::{Error, Variable};

/// A point suits the method if it has this many choices, and at most one for this many integer columns.
const FEWEST_CHOICES: usize = 12;
const COLUMNS_PER_CHOICE: usize = 10;
/// A row that holds more than one in this many of the choices says nothing of which are related.
const CROWDED_PART: usize = 3;
/// One part gets this much work.
const PART_WORK: u64 = 10_000_000;
const LEAST_REACH: f64 = 4.0;
/// One part in this many grows through rows of any kind.
const MIXED_PERIOD: u32 = 3;

/// The bounds of the rows through which a part grows, or none for any. Rows with the same bounds tend to play
/// the same role, such as a period or a job, so that keeping to them frees a window of time, or the like.
type Kind = Option<[OrderedFloat<f64>; 2]>;

/// By kind: the number of choices that a part frees, on average.
#[derive(Clone, Debug, Default)]
pub(super) struct PartSizes(FxHashMap<Kind, f64>);

impl PartSizes {
    fn of(&self, kind: Kind) -> f64 {
        self.0.get(&kind).copied().unwrap_or(FEWEST_CHOICES as f64)
    }

    /// Settles where about one part in four is too large to search.
    fn adapt(&mut self, kind: Kind, is_complete: bool, choices: usize) {
        let reach = self.of(kind) * if is_complete { 1.05 } else { 0.85 };
        self.0.insert(kind, reach.min(choices as f64).max(LEAST_REACH));
    }
}

/// The choices of a point: its integer columns above their lower bounds.
fn chosen<'a>(problem: &'a Problem, point: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
    let is_chosen = |&column: &usize| point[column] > problem.model.columns[column].lower + 0.5;
    problem.integers.iter().copied().filter(is_chosen)
}

/// The choices of a point, as some are freed.
struct Choices<'a> {
    problem: &'a Problem,
    all: Vec<usize>,
    /// By row: the choices that have an entry in it.
    holders: Lists<usize>,
    is_kept: Vec<bool>,
    freed: usize,
    /// By row: whether a freed choice has an entry in it.
    is_loosened: Vec<bool>,
    /// Rows of freed choices that may lead to further ones.
    open_rows: Vec<usize>,
    work: u64,
}

impl<'a> Choices<'a> {
    fn new(problem: &'a Problem, point: &[f64]) -> Self {
        let columns = &problem.model.columns;
        let all: Vec<usize> = chosen(problem, point).collect();
        let entries = (all.iter())
            .flat_map(|&column| columns[column].entries.iter().map(move |entry| (entry.0.index(), column)));
        let holders = Lists::grouped(problem.rows.len(), entries);
        let mut is_kept = vec![false; columns.len()];
        all.iter().for_each(|&column| is_kept[column] = true);
        let is_loosened = vec![false; problem.rows.len()];
        Self {
            problem,
            all,
            holders,
            is_kept,
            freed: 0,
            is_loosened,
            open_rows: Vec::new(),
            work: columns.len() as u64,
        }
    }

    fn is_crowded(&self, row: usize) -> bool {
        self.holders[row].len() * CROWDED_PART > self.all.len()
    }

    fn telling_rows(&self, column: usize) -> impl Iterator<Item = usize> + '_ {
        let rows = self.problem.model.columns[column].entries.iter().map(|entry| entry.0.index());
        rows.filter(|&row| !self.is_crowded(row))
    }

    /// The kept choices that share a row with a column.
    fn rivals(&self, column: usize) -> impl Iterator<Item = usize> + '_ {
        let holders = self.telling_rows(column).flat_map(|row| &self.holders[row]);
        holders.copied().filter(|&other| self.is_kept[other])
    }

    /// Frees a choice with those that share its rows, and theirs in turn, up to `most` in all.
    fn free(&mut self, first: usize, most: usize) {
        let mut queue = std::collections::VecDeque::from([first]);
        while let Some(column) = queue.pop_front().filter(|_| self.freed < most) {
            if std::mem::take(&mut self.is_kept[column]) {
                self.freed += 1;
                queue.extend(self.rivals(column));
                let rows: Vec<usize> = self.telling_rows(column).collect();
                self.work += 10 * (rows.len() + queue.len()) as u64;
                rows.iter().for_each(|&row| self.is_loosened[row] = true);
                self.open_rows.extend(rows);
            }
        }
    }

    /// A kept choice that stands in the way of some other column of a row.
    fn obstacle(&mut self, row: usize, random: &mut impl Rng) -> Option<usize> {
        let terms = &self.problem.rows[row];
        let (before, after) = terms.split_at(random.random_range(0..terms.len()));
        let mut looks = 0;
        let found = after.iter().chain(before).find_map(|term| {
            looks += self.problem.model.columns[term.0.index()].entries.len() as u64;
            self.rivals(term.0.index()).next()
        });
        self.work += 3 * looks;
        found
    }

    /// Keeps the choices that are not freed, and makes no new one away from those that are.
    fn bounds<'b>(&'b self, point: &'b [f64]) -> impl Iterator<Item = Bound> + 'b {
        self.problem.integers.iter().filter_map(|&column| {
            let Variable { lower, entries, .. } = &self.problem.model.columns[column];
            if self.is_kept[column] {
                return Some(Bound::at_least(column, point[column]));
            }
            let is_near =
                point[column] > *lower || entries.iter().any(|entry| self.is_loosened[entry.0.index()]);
            (!is_near).then(|| Bound::at_most(column, *lower))
        })
    }

    /// Frees the choices of one part. The first row that leads anywhere sets its kind.
    fn free_related(&mut self, part_sizes: &PartSizes, random: &mut impl Rng) -> Kind {
        let rows = &self.problem.model.rows;
        let bounds = |row: usize| [rows[row].lower, rows[row].upper].map(OrderedFloat);
        let is_mixed = random.random_ratio(1, MIXED_PERIOD);
        let (mut kind, stretch) = (None, random.random_range(0.5..1.5));
        loop {
            let count = (stretch * part_sizes.of(kind)) as usize;
            if self.freed >= count.min(self.all.len()) {
                return kind;
            }
            let next = if self.open_rows.is_empty() {
                self.all.choose(random).copied()
            } else {
                let row = self.open_rows.swap_remove(random.random_range(0..self.open_rows.len()));
                let is_of_kind = kind.is_none_or(|kind| kind == bounds(row));
                let obstacle = is_of_kind.then(|| self.obstacle(row, random)).flatten();
                obstacle.inspect(|_| kind = (!is_mixed).then(|| bounds(row)))
            };
            if let Some(column) = next {
                self.free(column, 2 * count);
            }
        }
    }
}

impl Worker<'_> {
    pub(super) fn suits_ejection(&self) -> bool {
        let suitable = FEWEST_CHOICES..=self.problem.integers.len() / COLUMNS_PER_CHOICE;
        self.guide().is_some_and(|guide| suitable.contains(&chosen(&self.problem, &guide).count()))
    }

    /// Searches one part after another.
    pub(super) fn search_by_ejection(&mut self, budget: u64) -> Result<(), Error> {
        let work_limit = self.work() + budget;
        while let Some(guide) = self.guide().filter(|_| self.work() < work_limit && !self.must_stop()) {
            let mut choices = Choices::new(&self.problem, &guide);
            let kind = choices.free_related(&self.portfolio.ejection, &mut self.random);
            let (ranges, work) = self.ranges_given(choices.bounds(&guide));
            let most = choices.all.len();
            self.spent.elsewhere += work + choices.work + self.problem.nonzeros as u64;
            let is_empty = ranges.is_none();
            let findings = self.search_part(ranges, PART_WORK, 0.0)?;
            self.portfolio.ejection.adapt(kind, is_empty || findings.is_complete, most);
        }
        Ok(())
    }

    /// The ranges that some bounds leave in the whole tree, if any, and the work of finding them.
    fn ranges_given(&self, mut bounds: impl Iterator<Item = Bound>) -> (Option<Ranges>, u64) {
        let mut domain = self.domain.clone();
        domain.backtrack(0);
        let result = bounds.try_for_each(|bound| domain.impose(bound, Reason::Given));
        let ranges = result.and_then(|()| domain.propagate()).ok();
        let ranges = ranges.map(|()| self.ranges_by(|column| domain.range(column)));
        (ranges, domain.work - self.domain.work + 10 * self.problem.column_count() as u64)
    }
}
