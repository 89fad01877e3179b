//! The live LP: the problem's rows, then cuts and lazy rows that come and go.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cuts::Cut;
use super::domain::Domain;
use super::problem::Problem;
use crate::{Basis, Column, Constraint, Error, LpLimits, LpStatus, Options, Position, Row, Simplex, Unknown};

const POSITIONS: [Position; 4] = [Position::Basic, Position::AtLower, Position::AtUpper, Position::Free];

/// A basis in two bits a variable. It names its tight cuts, so any thread's LP can take it up at any time.
#[derive(Debug)]
pub(super) struct Snapshot {
    columns: usize,
    /// The columns, then the problem's rows.
    packed: Vec<u8>,
    tight_cuts: Vec<(Arc<Cut>, Position)>,
}

impl Snapshot {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.packed.len() + size_of_val(&self.tight_cuts[..])
    }
}

#[derive(Clone, Debug)]
pub(super) struct Relaxation {
    pub(super) simplex: Simplex,
    own_rows: usize,
    /// Each with the number of looks since it was last tight.
    cuts: Vec<(Arc<Cut>, u32)>,
    /// Spent on copies of the LP.
    work_aside: u64,
    iterations_aside: u64,
}

impl Relaxation {
    pub(super) fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let simplex = Simplex::new(&problem.model, options)?;
        Ok(Self {
            simplex,
            own_rows: problem.rows.len(),
            cuts: Vec::new(),
            work_aside: 0,
            iterations_aside: 0,
        })
    }

    pub(super) fn work(&self) -> u64 {
        self.simplex.work() + self.work_aside
    }

    pub(super) fn iterations(&self) -> u64 {
        self.simplex.iterations() + self.iterations_aside
    }

    /// Goes back to an earlier copy of the LP, which must have the same rows.
    pub(super) fn revert(&mut self, earlier: Simplex) {
        self.work_aside += self.simplex.work() - earlier.work();
        self.iterations_aside += self.simplex.iterations() - earlier.iterations();
        self.simplex = earlier;
    }

    /// Passes on changed bounds. Propagated ones on continuous columns add nothing that the rows do not say.
    pub(super) fn follow(&mut self, domain: &mut Domain<'_>, continuous_too: bool) {
        while let Some(index) = domain.pop_touched() {
            let (column, (lower, upper)) = (Column::at(index), domain.range(index));
            if (continuous_too || domain.is_integer(index)) && self.simplex.bounds(column) != (lower, upper) {
                self.simplex.set_bounds(column, lower, upper);
            }
        }
    }

    /// Solves, and starts once more from the slack basis if accuracy is lost.
    pub(super) fn solve(&mut self, limits: LpLimits) -> LpStatus {
        match self.simplex.solve(limits) {
            LpStatus::Failed => {
                self.simplex.set_basis(&Basis::default());
                self.simplex.solve(limits)
            }
            status => status,
        }
    }

    /// A row's terms and bounds.
    pub(super) fn row<'a>(&'a self, problem: &'a Problem, row: usize) -> (&'a [(Column, f64)], f64, f64) {
        match row.checked_sub(self.own_rows) {
            None => (&problem.rows[row], problem.model.rows[row].lower, problem.model.rows[row].upper),
            Some(cut) => {
                let Constraint { terms, lower, upper, .. } = &self.cuts[cut].0.row;
                (terms, *lower, *upper)
            }
        }
    }

    pub(super) fn cuts(&self) -> impl ExactSizeIterator<Item = &Arc<Cut>> {
        self.cuts.iter().map(|entry| &entry.0)
    }

    pub(super) fn add_cuts(&mut self, cuts: Vec<Arc<Cut>>) -> Result<(), Error> {
        if !cuts.is_empty() {
            self.simplex.add_rows(&cuts.iter().map(|cut| cut.row.clone()).collect::<Vec<_>>())?;
            self.cuts.extend(cuts.into_iter().map(|cut| (cut, 0)));
        }
        Ok(())
    }

    fn cut_position(&self, cut: usize) -> Position {
        self.simplex.position(Unknown::Row(Row::at(self.own_rows + cut)))
    }

    /// Takes a look at which cuts are slack.
    pub(super) fn age_cuts(&mut self) {
        for cut in 0..self.cuts.len() {
            self.cuts[cut].1 =
                if self.cut_position(cut) == Position::Basic { self.cuts[cut].1 + 1 } else { 0 };
        }
    }

    /// Takes out the cuts that have been slack for `age` looks, if they are at least `fewest`.
    pub(super) fn retire_cuts(&mut self, age: u32, fewest: usize) -> Vec<Arc<Cut>> {
        let is_old = |cut: usize| self.cuts[cut].1 >= age && self.cut_position(cut) == Position::Basic;
        if (0..self.cuts.len()).filter(|&cut| is_old(cut)).count() < fewest.max(1) {
            return Vec::new();
        }
        self.take_out((0..self.cuts.len()).map(is_old).collect())
    }

    /// Takes out all cuts but the lazy rows, and says whether there were any.
    pub(super) fn drop_cuts(&mut self) -> bool {
        !self.take_out(self.cuts().map(|cut| !cut.is_lazy).collect()).is_empty()
    }

    fn take_out(&mut self, old: Vec<bool>) -> Vec<Arc<Cut>> {
        self.simplex.retain_rows(|row| row.index().checked_sub(self.own_rows).is_none_or(|cut| !old[cut]));
        let mut old = old.into_iter();
        self.cuts.extract_if(.., |_| old.next() == Some(true)).map(|entry| entry.0).collect()
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        let Basis { columns: mut positions, rows } = self.simplex.basis();
        let columns = positions.len();
        positions.extend(&rows[..self.own_rows]);
        let pack =
            |four: &[Position]| four.iter().rev().fold(0, |byte, &position| byte << 2 | position as u8);
        let cuts = self.cuts().zip(&rows[self.own_rows..]).filter(|entry| *entry.1 != Position::Basic);
        Snapshot {
            columns,
            packed: positions.chunks(4).map(pack).collect(),
            tight_cuts: cuts.map(|(cut, &position)| (Arc::clone(cut), position)).collect(),
        }
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let unpack = |place: usize| POSITIONS[usize::from(snapshot.packed[place / 4] >> (place % 4 * 2) & 3)];
        let mut basis = Basis {
            columns: (0..snapshot.columns).map(unpack).collect(),
            rows: (snapshot.columns..snapshot.columns + self.own_rows).map(unpack).collect(),
        };
        basis.rows.resize(self.own_rows + self.cuts.len(), Position::Basic);
        let places: FxHashMap<_, _> = self.cuts().map(Arc::as_ptr).zip(self.own_rows..).collect();
        let mut missing = Vec::new();
        for (cut, position) in &snapshot.tight_cuts {
            if let Some(&row) = places.get(&Arc::as_ptr(cut)) {
                basis.rows[row] = *position;
            } else {
                missing.push(Arc::clone(cut));
                basis.rows.push(*position);
            }
        }
        self.add_cuts(missing)?;
        self.simplex.set_basis(&basis);
        Ok(())
    }
}
