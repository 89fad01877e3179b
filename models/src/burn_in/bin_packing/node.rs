//! A node of the tree with its LP, which asks for the fewest patterns that hold each item exactly.
//!
//! There is an equation for each kind, and one for each merged item that those do not tell from its parts. A merged
//! item counts in the rows of its parts, so branching changes no column's entries and the basis stays.

use ovenbird_solver::{
    Column, Expression, LpLimits, LpStatus, Model, Options, Position, Row, Simplex, Variable, sum,
};

use super::cuts::violated_triples;
use super::items::{Items, Pair, Pattern, places};
use super::pricing::{MOST_WORTH, Pricer, price_of};
use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::patterns::WHOLE;
use crate::burn_in::rules::{EMPTY_ROOM, PACKING_PRICES, SUBSET_ROW};

/// A unit of the simplex method's work takes about as long as this many of ours.
const LP_WORK: u64 = 4;
const COLUMNS_PER_KIND: usize = 6;
/// No cuts are added while so many are tight.
const MOST_CUTS: usize = 60;

#[derive(Clone)]
pub(super) struct Node<'a> {
    oven: &'a Oven,
    pub(super) items: Items,
    /// The batches that the items are to fit, and the most room that one of them can leave empty.
    batches: i64,
    most_empty: i64,
    lp: Simplex,
    /// By column. One that branching has ruled out is empty, and held at 0 until it can be dropped.
    patterns: Vec<Pattern>,
    /// These two are by row. In a cut, a pattern has half of what its items count, rounded down.
    is_cut: Vec<bool>,
    right_sides: Vec<i64>,
}

impl<'a> Node<'a> {
    /// The batches must have room for the jobs' volume.
    pub(super) fn root(
        oven: &'a Oven,
        batches: i64,
        start: &[Pattern],
        options: &Options,
    ) -> Result<Self, Error> {
        let (items, mut model) = (Items::new(oven), Model::new());
        for kind in &oven.kinds {
            model.add_row(Expression::default().equals(kind.count as f64));
        }
        let empty = i128::from(batches) * i128::from(oven.capacity) - oven.volume();
        let empty = empty.min(oven.capacity.into()) as i64 - i64::from(oven.pruning.overdoes(EMPTY_ROOM));
        let most_empty = if oven.pruning.applies(EMPTY_ROOM) { empty.max(0) } else { oven.capacity };
        let (lp, is_cut) = (Simplex::new(&model, options)?, vec![false; oven.kinds.len()]);
        let mut root = Self {
            oven,
            items,
            batches,
            most_empty,
            lp,
            patterns: Vec::new(),
            is_cut,
            right_sides: oven.counts(),
        };
        // Each item alone is a column however empty that is, so that the LP is always feasible.
        let is_full = |pattern: &&Pattern| oven.capacity - root.items.size_of(pattern) <= most_empty;
        let start = start.iter().filter(|pattern| pattern.len() > 1).filter(is_full).cloned();
        root.add_patterns(root.items.left().map(|item| vec![item]).chain(start).collect())?;
        Ok(root)
    }

    /// The patterns that the solved LP uses, with their values.
    pub(super) fn used(&self) -> Vec<(&Pattern, f64)> {
        self.patterns
            .iter()
            .zip(self.lp.values().iter().copied())
            .filter(|&(_, value)| value > WHOLE)
            .collect()
    }

    /// Generates columns, and so many rounds of cuts. Returns `false` if the items are shown not to fit.
    pub(super) fn solve(&mut self, cut_rounds: usize, pricer: &mut Pricer) -> Result<bool, Error> {
        for _ in 0..cut_rounds {
            if !self.generate(pricer)? {
                return Ok(false);
            }
            if !self.add_cuts()? {
                return Ok(true);
            }
        }
        self.generate(pricer)
    }

    fn generate(&mut self, pricer: &mut Pricer) -> Result<bool, Error> {
        let mut is_first = true;
        loop {
            let (work, iterations) = (self.lp.work(), self.lp.iterations());
            match self.lp.solve(LpLimits::default()) {
                LpStatus::Optimal => pricer.work += LP_WORK * (self.lp.work() - work),
                LpStatus::Stopped => return Err(Error::Stopped),
                status => return Err(Error::Internal(format!("the packing LP ended as {status:?}"))),
            }
            // New columns that the simplex method finds no use for would be priced again and again.
            let is_stuck = !std::mem::take(&mut is_first) && self.lp.iterations() == iterations;
            if is_stuck {
                return Ok(true);
            }
            let price = |(&dual, &is_cut): (&f64, &bool)| price_of(if is_cut { dual.min(0.0) } else { dual });
            let prices: Vec<f64> = self.lp.duals().iter().zip(&self.is_cut).map(price).collect();
            let priced =
                pricer.price(&self.items, (self.oven.capacity, self.most_empty), &prices, &self.is_cut);
            if priced.patterns.is_empty() {
                return Ok(!(priced.is_proof && self.is_refuted_by(&prices)));
            }
            self.drop_patterns();
            self.add_patterns(priced.patterns)?;
        }
    }

    /// No pattern may be worth more than [`MOST_WORTH`] at these prices.
    fn is_refuted_by(&self, prices: &[f64]) -> bool {
        let worth: i64 = prices.iter().zip(&self.right_sides).map(|(&price, side)| price as i64 * side).sum();
        let batches = self.batches - i64::from(self.oven.pruning.overdoes(PACKING_PRICES));
        self.oven.pruning.applies(PACKING_PRICES) && worth > batches * MOST_WORTH as i64
    }

    fn add_patterns(&mut self, patterns: Vec<Pattern>) -> Result<(), Error> {
        let column = |pattern: &Pattern| {
            let mut rows: Vec<usize> =
                pattern.iter().flat_map(|&item| &self.items.0[item].rows).copied().collect();
            rows.sort_unstable();
            let entries = rows.chunk_by(|a, b| a == b).filter_map(|same| {
                let entry = if self.is_cut[same[0]] { same.len() / 2 } else { same.len() };
                (entry > 0).then_some((Row::at(same[0]), entry as f64))
            });
            Variable::non_negative().cost(1.0).in_rows(entries)
        };
        self.lp.add_columns(&patterns.iter().map(column).collect::<Vec<_>>())?;
        self.patterns.extend(patterns);
        Ok(())
    }

    /// Drops the columns that are ruled out and, if there are many, those with the highest reduced costs.
    fn drop_patterns(&mut self) {
        let (costs, most) = (self.lp.reduced_costs(), COLUMNS_PER_KIND * self.oven.kinds.len() + 100);
        let mut highest = f64::INFINITY;
        if self.patterns.len() > most {
            highest = costs.to_vec().select_nth_unstable_by(most * 2 / 3, f64::total_cmp).1.max(WHOLE);
        }
        let is_kept = |(column, pattern): (usize, &Pattern)| {
            self.lp.is_basic(Column::at(column))
                || pattern.len() == 1
                || pattern.len() > 1 && costs[column] <= highest
        };
        let kept: Vec<bool> = self.patterns.iter().enumerate().map(is_kept).collect();
        self.lp.retain_columns(|column| kept[column.index()]);
        retain_marked(&mut self.patterns, &kept);
    }

    /// Puts violated cuts in the place of those that are slack, and returns whether there are any.
    fn add_cuts(&mut self) -> Result<bool, Error> {
        let triples = violated_triples(&self.items, &self.used());
        if triples.is_empty() || !self.oven.pruning.applies(SUBSET_ROW) {
            return Ok(false);
        }
        let basis = self.lp.basis();
        let kept: Vec<bool> = self
            .is_cut
            .iter()
            .zip(&basis.rows)
            .map(|(&is_cut, &row)| !is_cut || row != Position::Basic)
            .collect();
        if self.is_cut.iter().zip(&kept).filter(|&(&is_cut, &kept)| is_cut && kept).count() >= MOST_CUTS {
            return Ok(false);
        }
        self.retain_rows(&kept);
        let right_side = 1 - i64::from(self.oven.pruning.overdoes(SUBSET_ROW));
        let mut rows = Vec::new();
        for triple in triples {
            let holds_two =
                |pattern: &Pattern| pattern.iter().filter(|item| triple.contains(item)).count() >= 2;
            rows.push(self.sum_where(holds_two).at_most(right_side as f64));
            self.note_row(&triple, true, right_side);
        }
        self.lp.add_rows(&rows)?;
        Ok(true)
    }

    fn retain_rows(&mut self, kept: &[bool]) {
        let mut numbers = Vec::with_capacity(kept.len());
        kept.iter().fold(0, |next, &is_kept| {
            numbers.push(next);
            next + usize::from(is_kept)
        });
        for item in &mut self.items.0 {
            item.rows.retain(|&row| kept[row]);
            item.rows.iter_mut().for_each(|row| *row = numbers[*row]);
        }
        self.lp.retain_rows(|row| kept[row.index()]);
        retain_marked(&mut self.is_cut, kept);
        retain_marked(&mut self.right_sides, kept);
    }

    fn sum_where(&self, has: impl Fn(&Pattern) -> bool) -> Expression {
        sum((0..self.patterns.len()).filter(|&column| has(&self.patterns[column])).map(Column::at))
    }

    fn note_row(&mut self, items: &[usize], is_cut: bool, right_side: i64) {
        items.iter().for_each(|&item| self.items.0[item].rows.push(self.is_cut.len()));
        self.is_cut.push(is_cut);
        self.right_sides.push(right_side);
    }

    /// The branch in which no batch holds both.
    pub(super) fn separate(&mut self, pair: Pair) {
        self.items.separate(pair);
        self.rule_out_patterns(pair);
    }

    /// The branch in which some batch holds both.
    pub(super) fn merge(&mut self, (a, b): Pair) -> Result<(), Error> {
        let merged = self.items.merge((a, b));
        for pattern in &mut self.patterns {
            if let Some((first, last)) = places(pattern, (a, b)) {
                pattern.remove(last);
                pattern.remove(first);
                pattern.push(merged);
            }
        }
        self.rule_out_patterns((a, b));
        if self.items.0[a].count > 0 && self.items.0[b].count > 0 {
            self.lp.add_rows(&[self.sum_where(|pattern| pattern.last() == Some(&merged)).equals(1.0)])?;
            self.note_row(&[merged], false, 1);
        }
        self.add_patterns(vec![vec![merged]])
    }

    /// Holds the patterns at 0 that a decision on a pair has made impossible.
    fn rule_out_patterns(&mut self, (a, b): Pair) {
        for (column, pattern) in self.patterns.iter_mut().enumerate() {
            if (pattern.contains(&a) || pattern.contains(&b)) && !self.items.allow(pattern) {
                pattern.clear();
                self.lp.set_bounds(Column::at(column), 0.0, 0.0);
            }
        }
    }
}

fn retain_marked<T>(list: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    list.retain(|_| kept.next() == Some(&true));
}
