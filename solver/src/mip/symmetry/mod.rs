//! Permutations of the columns that turn a problem into itself, and the bounds that spare the tree all but one
//! image of each point. `docs/mip.md` says why some optimum is always left.

mod detection;
mod graph;
mod group;
mod orbitope;
mod partition;
mod patterns;
mod sorting;
#[cfg(test)]
mod tests;

use graph::Permutation;
use group::Group;
use orbitope::Orbitope;
pub(super) use patterns::PatternModel;

use super::domain::{Bound, Domain, Side};
use super::problem::Problem;
use crate::disjoint_sets::DisjointSets;
use crate::{Column, Stop};

/// Detection gets this much work, and this much for each nonzero.
const ALLOWANCE: u64 = 300_000;
const WORK_PER_NONZERO: u64 = 100;

/// A group of symmetries that moves no integer column of any other.
#[derive(Debug)]
enum Factor {
    Orbitope(Orbitope),
    Group(Group),
}

/// Where a column is: its factor, and in an orbitope its block and row.
#[derive(Clone, Copy, Debug)]
struct Place {
    factor: u32,
    block: u32,
    row: u32,
}

/// What one branching adds to the order that picks among the images of a point.
#[derive(Debug)]
pub(super) struct Choice {
    factor: u32,
    /// The orbitope's row, or the group's column.
    leader: u32,
    /// The order of the orbitope's blocks, or the followers of the group's column.
    list: Vec<u32>,
}

impl Choice {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.list[..])
    }
}

#[derive(Debug)]
pub(super) struct Symmetry {
    factors: Vec<Factor>,
    /// By column.
    places: Vec<Option<Place>>,
    /// Those of the integer columns that are moved.
    orbits: Vec<Vec<usize>>,
    /// The factors that patterns can replace, if they hold most of the integer columns.
    separable: Vec<usize>,
}

impl Symmetry {
    /// Looks for symmetries of the integer columns, and adds what that takes to `work`.
    pub(super) fn detect(problem: &Problem, stop: &Stop, work: &mut u64) -> Option<Self> {
        let budget = ALLOWANCE + WORK_PER_NONZERO * problem.nonzeros as u64;
        let (generators, spent) = detection::generators(problem, budget, stop);
        *work += spent;
        if generators.is_empty() {
            return None;
        }
        let mut sets = DisjointSets::new(problem.column_count());
        generators.iter().flatten().for_each(|&(from, to)| sets.join(from as usize, to as usize));
        let moved: Vec<usize> =
            problem.integers.iter().copied().filter(|&column| sets.size(column) > 1).collect();
        let orbits = sets.group(moved.into_iter().map(|column| (column, column)));
        for map in &generators {
            map.iter().for_each(|pair| sets.join(pair.0 as usize, map[0].0 as usize));
        }
        let places = vec![None; problem.column_count()];
        let mut symmetry = Self { factors: Vec::new(), places, orbits, separable: Vec::new() };
        for generators in sets.group(generators.into_iter().map(|map| (map[0].0 as usize, map))) {
            symmetry.add_factors(problem, &generators, work);
        }
        symmetry.find_packing_rows(problem);
        symmetry.find_separable(problem);
        Some(symmetry)
    }

    /// Orbitopes are handled in full, so they are taken if they account for most of the generators.
    fn add_factors(&mut self, problem: &Problem, generators: &[Permutation], work: &mut u64) {
        let orbitopes = orbitope::orbitopes(&problem.model, generators);
        let swaps: usize = orbitopes.iter().map(|orbitope| orbitope.blocks.len() - 1).sum();
        if 2 * swaps <= generators.len() {
            let place = Some(Place { factor: self.factors.len() as u32, block: 0, row: 0 });
            generators.iter().flatten().for_each(|pair| self.places[pair.0 as usize] = place);
            return self.factors.push(Factor::Group(Group::new(generators, work)));
        }
        for orbitope in orbitopes {
            let factor = self.factors.len() as u32;
            for (block, columns) in (0..).zip(&orbitope.blocks) {
                for (row, &column) in (0..).zip(columns) {
                    self.places[column as usize] = Some(Place { factor, block, row });
                }
            }
            self.factors.push(Factor::Orbitope(orbitope));
        }
    }

    /// Marks the rows of orbitopes that lie within one at-most-one row of the problem.
    fn find_packing_rows(&mut self, problem: &Problem) {
        for (row, data) in problem.model.rows.iter().enumerate() {
            let is_unit =
                |&(column, value): &(Column, f64)| value == 1.0 && problem.model.bounds(column).0 == 0.0;
            if data.upper == 1.0 && problem.rows[row].iter().all(is_unit) {
                let places = problem.rows[row].iter().filter_map(|term| self.places[term.0.index()]);
                let mut keys: Vec<_> =
                    places.map(|place| (place.factor as usize, place.row as usize)).collect();
                keys.sort_unstable();
                for same in keys.chunk_by(|a, b| a == b) {
                    if let Factor::Orbitope(orbitope) = &mut self.factors[same[0].0] {
                        orbitope.is_packing[same[0].1] |= same.len() == orbitope.blocks.len();
                    }
                }
            }
        }
    }

    fn orbitope(&self, factor: usize) -> Option<&Orbitope> {
        if let Factor::Orbitope(orbitope) = &self.factors[factor] { Some(orbitope) } else { None }
    }

    fn find_separable(&mut self, problem: &Problem) {
        let mut columns = 0;
        for factor in 0..self.factors.len() {
            if let Some(orbitope) =
                self.orbitope(factor).filter(|own| patterns::has_separate_blocks(problem, own))
            {
                columns += orbitope.blocks.len() * orbitope.blocks[0].len();
                self.separable.push(factor);
            }
        }
        if 2 * columns <= problem.integers.len() {
            self.separable.clear();
        }
    }

    /// The problem with patterns for its equal blocks, if it has such and listing them fits `budget`.
    pub(super) fn pattern_model(
        &self,
        problem: &Problem,
        budget: &mut u64,
        stop: &Stop,
    ) -> Option<PatternModel<'_>> {
        let orbitopes = self.separable.iter().filter_map(|&factor| self.orbitope(factor));
        (!self.separable.is_empty()).then(|| PatternModel::new(problem, orbitopes, budget, stop))?
    }

    /// A bound that holds for all wanted points holds on its column's whole orbit. Returns those that are news.
    pub(super) fn orbit_bounds(&self, least: impl Fn(Side) -> f64) -> Vec<Bound> {
        let mut found = Vec::new();
        for orbit in &self.orbits {
            for side_of in [Side::lower, Side::upper] {
                let sides = orbit.iter().map(|&column| side_of(column));
                let value = sides.clone().map(&least).fold(f64::NEG_INFINITY, f64::max);
                found.extend(sides.filter(|&side| least(side) < value).map(|side| Bound { side, value }));
            }
        }
        found
    }

    /// The choice for a branching on `bound` or its negation, after those on the path. `values` only guide it.
    pub(super) fn choose<'a>(
        &self,
        path: impl Iterator<Item = &'a Choice>,
        bound: Bound,
        domain: &Domain<'_>,
        values: &[f64],
        work: &mut u64,
    ) -> Option<Choice> {
        let column = bound.side.column();
        let Place { factor, block, row } = self.places[column]?;
        let earlier: Vec<&Choice> = path.filter(|choice| choice.factor == factor).collect();
        let leaders = earlier.iter().map(|choice| choice.leader);
        Some(match &self.factors[factor as usize] {
            Factor::Group(group) => Choice {
                factor,
                leader: column as u32,
                list: group.followers(leaders, column as u32, domain, work),
            },
            Factor::Orbitope(orbitope) => {
                let first = || (0..orbitope.blocks.len() as u32).collect();
                let mut list = earlier.last().map_or_else(first, |last| last.list.clone());
                let rows = orbitope.rows(leaders.chain([row]));
                let floor = if bound.side.sign() > 0.0 { bound.value - 1.0 } else { -bound.value };
                orbitope.reorder(&mut list, &rows, (block, row, floor), domain, values);
                *work += (list.len() * (4 + rows.len())) as u64;
                Choice { factor, leader: row, list }
            }
        })
    }

    /// New bounds that follow from the choices on a node's path, or none if other nodes hold all that matters.
    pub(super) fn reduce<'a>(
        &self,
        path: impl Iterator<Item = &'a Choice>,
        domain: &Domain<'_>,
        work: &mut u64,
    ) -> Option<Vec<Bound>> {
        let (mut choices, mut found): (Vec<&Choice>, _) = (path.collect(), Vec::new());
        choices.sort_by_key(|choice| choice.factor);
        for own in choices.chunk_by(|a, b| a.factor == b.factor) {
            match &self.factors[own[0].factor as usize] {
                Factor::Group(group) => {
                    let leaders = own.iter().map(|choice| (choice.leader, &choice.list[..]));
                    group.reduce(leaders, domain, &mut found, work);
                }
                Factor::Orbitope(orbitope) => {
                    let rows = orbitope.rows(own.iter().map(|choice| choice.leader));
                    let order = &own[own.len() - 1].list;
                    *work += 10 * (order.len() * rows.len()) as u64;
                    orbitope.reduce(order, &rows, domain, &mut found)?;
                }
            }
        }
        Some(found)
    }
}
