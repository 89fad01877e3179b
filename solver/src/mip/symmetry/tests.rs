//! The rules alone, in trees that branch at random, against every point of small models.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use super::graph::{Graph, image};
use super::*;
use crate::mip::domain::{Inequalities, Reason};
use crate::support::checks::{self, Answer};
use crate::support::enumeration::enumerate;
use crate::support::program::Random;
use crate::support::structures::symmetric;
use crate::support::{expect, require, seeds};
use crate::{Model, Options, Variable, solve, sum, weighted_sum};

fn detect(problem: &Problem) -> Option<Symmetry> {
    Symmetry::detect(problem, &Stop::default(), &mut 0)
}

/// A tree with propagation and no LP.
struct Tree<'a> {
    symmetry: Option<&'a Symmetry>,
    domain: Domain<'a>,
    columns: usize,
    random: Random,
    choices: Vec<Choice>,
    leaves: Vec<Vec<i64>>,
}

impl Tree<'_> {
    fn visit(&mut self) -> Option<()> {
        self.domain.propagate().ok()?;
        while let Some(symmetry) = self.symmetry {
            let bounds = symmetry.reduce(self.choices.iter(), &self.domain, &mut 0)?;
            if bounds.is_empty() {
                break;
            }
            bounds.into_iter().try_for_each(|bound| self.domain.impose(bound, Reason::Given)).ok()?;
            self.domain.propagate().ok()?;
        }
        let ranges: Vec<_> = (0..self.columns).map(|column| self.domain.range(column)).collect();
        let open: Vec<usize> = (0..self.columns).filter(|&column| !self.domain.is_fixed(column)).collect();
        let Some(&column) = open.choose(&mut self.random) else {
            self.leaves.push(ranges.iter().map(|range| range.0 as i64).collect());
            return Some(());
        };
        let values: Vec<f64> =
            ranges.iter().map(|range| self.random.random_range(range.0..=range.1)).collect();
        let (down, depth) = (Bound::at_most(column, values[column].floor()), self.choices.len());
        let choose = |own: &Symmetry| own.choose(self.choices.iter(), down, &self.domain, &values, &mut 0);
        let choice = self.symmetry.and_then(choose);
        self.choices.extend(choice);
        for bound in [down, down.negated()] {
            let mark = self.domain.mark();
            self.domain.impose(bound, Reason::Branch).ok().and_then(|()| self.visit());
            self.domain.backtrack(mark);
        }
        self.choices.truncate(depth);
        Some(())
    }
}

fn leaves(problem: &Problem, symmetry: Option<&Symmetry>, seed: u64) -> Vec<Vec<i64>> {
    let inequalities = Inequalities::new(problem);
    let (domain, random) = (Domain::new(&problem.model, &inequalities), Random::seed_from_u64(seed));
    let columns = problem.column_count();
    let mut tree = Tree { symmetry, domain, columns, random, choices: Vec::new(), leaves: Vec::new() };
    tree.visit();
    tree.leaves
}

/// Every orbit of points keeps a leaf, so whatever the objective, an optimum does.
#[test]
fn every_point_keeps_an_image() {
    // Full orbitopes, packing ones and other groups, in binaries and in general integers.
    let mut uses = [[0; 2]; 3];
    for seed in seeds(600) {
        let problem = Problem::new(symmetric(seed, 0));
        let Some(symmetry) = detect(&problem).filter(|_| !problem.has_continuous()) else { continue };
        let points = leaves(&problem, None, seed);
        let numbers: FxHashMap<&[i64], usize> = points.iter().map(Vec::as_slice).zip(0..).collect();
        let mut orbits = DisjointSets::new(points.len());
        for map in detection::generators(&problem, u64::MAX, &Stop::default()).0 {
            for (number, point) in points.iter().enumerate() {
                let moved: Vec<i64> =
                    (0..point.len() as u32).map(|at| point[image(&map, at) as usize]).collect();
                orbits.join(number, numbers[&moved[..]]);
            }
        }
        let kept = leaves(&problem, Some(&symmetry), seed);
        let kept_orbits = orbits.group(kept.iter().map(|point| (numbers[&point[..]], ()))).len();
        let all_orbits = orbits.group((0..points.len()).map(|number| (number, ()))).len();
        let fault = || format!("{kept_orbits} of {all_orbits} orbits are left");
        expect(require(kept_orbits == all_orbits, fault), seed, &problem.model);
        let kind =
            symmetry.orbitope(0).map_or(2, |orbitope| usize::from(orbitope.is_packing.contains(&true)));
        let is_general = problem.model.columns[0].upper - problem.model.columns[0].lower > 1.0;
        uses[kind][usize::from(is_general)] += usize::from(2 * kept.len() < points.len());
    }
    let [full, packing, group] = uses;
    let counts = [full[0], full[1], packing[0], group[0], group[1]];
    assert!(counts.iter().all(|&count| count >= seeds(600).count() / 100), "{uses:?}");
}

#[test]
fn patterns_keep_the_optimum() {
    let mut uses = 0;
    for seed in seeds(300) {
        let problem = Problem::new(symmetric(seed, 0));
        let Some(symmetry) = detect(&problem) else { continue };
        let Some(patterns) = symmetry.pattern_model(&problem, &mut { u64::MAX }, &crate::Stop::default())
        else {
            continue;
        };
        let outcome = solve(&patterns.model, &Options::default()).unwrap();
        let check = Answer::of(&outcome).and_then(|answer| answer.agrees_with(enumerate(&problem.model).0));
        expect(check, seed, &problem.model);
        if let Some((point, value)) = outcome.point.zip(outcome.value) {
            expect(
                checks::feasible(&problem.model, &patterns.restore_point(&point), value),
                seed,
                &problem.model,
            );
            uses += 1;
        }
    }
    assert!(uses >= seeds(300).count() / 10, "{uses}");
}

/// The models of the cross-check with HiGHS reach every rule.
#[test]
fn larger_models_have_every_kind_of_factor() {
    let mut uses = [0; 4];
    for symmetry in (0..60).filter_map(|seed| detect(&Problem::new(symmetric(seed, 2)))) {
        uses[symmetry.orbitope(0).map_or(2, |orbitope| usize::from(orbitope.is_packing.contains(&true)))] +=
            1;
        uses[3] += usize::from(!symmetry.separable.is_empty());
    }
    assert!(uses.iter().all(|&count| count >= 5), "{uses:?}");
}

/// Jobs of these lengths on equal machines.
fn machines(count: usize, lengths: &[f64]) -> Model {
    let mut model = Model::new();
    let makespan = model.add_column(Variable::non_negative().cost(1.0));
    let mut loads = vec![vec![(makespan, -1.0)]; count];
    for &length in lengths {
        let places: Vec<Column> = (0..count).map(|_| model.add_column(Variable::binary())).collect();
        loads.iter_mut().zip(&places).for_each(|(load, &place)| load.push((place, length)));
        model.add_row(sum(&places).equals(1.0));
    }
    loads.into_iter().for_each(|load| _ = model.add_row(weighted_sum(load).at_most(0.0)));
    model
}

#[test]
fn many_equal_machines_are_one_packing_orbitope() {
    let problem = Problem::new(machines(300, &[3.0, 4.0, 5.0, 7.0]));
    let symmetry = detect(&problem).unwrap();
    let orbitope = symmetry.orbitope(0).unwrap();
    assert_eq!((symmetry.factors.len(), orbitope.blocks.len()), (1, 300));
    assert_eq!(orbitope.is_packing, [true; 4]);
}

#[test]
fn the_last_digit_of_any_number_breaks_a_symmetry() {
    let model = machines(2, &[3.0, 4.0]);
    let swap: Permutation = vec![(1, 2), (2, 1), (3, 4), (4, 3), (7, 8), (8, 7)];
    let holds = |model: Model| Graph(&Problem::new(model)).is_automorphism(&swap, &mut 0);
    assert!(holds(model.clone()));
    let changes: [fn(&mut Model); 4] = [
        |model| model.columns[1].cost = 0.0_f64.next_up(),
        |model| model.columns[1].integer = false,
        |model| model.columns[3].entries[1].1 = 4.0_f64.next_up(),
        |model| model.rows[2].upper = 0.0_f64.next_up(),
    ];
    for change in changes {
        let mut model = model.clone();
        change(&mut model);
        assert!(detect(&Problem::new(model.clone())).is_none() && !holds(model));
    }
}
