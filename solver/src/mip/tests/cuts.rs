//! No cut removes a known optimum, nor any other feasible point.

use super::random;
use crate::mip::cuts::{Pool, Separator};
use crate::mip::domain::{Domain, Inequalities};
use crate::mip::problem::{Problem, activity, minimising};
use crate::mip::relaxation::Relaxation;
use crate::mip::{Family, Plan, Search};
use crate::{LpLimits, LpStatus, Model, Options};

const MODELS: u64 = 240;
const ROUNDS: usize = 6;

/// Runs rounds of separation, checks every cut at every point, and counts the cuts.
fn check_rounds(model: &Model, families: &'static [Family], points: &[Vec<f64>]) -> usize {
    let (problem, options) = (Problem::new(minimising(model)), Options::default());
    let inequalities = Inequalities::new(&problem);
    let mut domain = Domain::new(&problem.model, &inequalities);
    let mut lp = Relaxation::new(&problem, &options).unwrap();
    let search = Search { plan: Plan { families, ..Plan::default() }, ..Search::new(model, &options) };
    let (mut separator, mut pool, mut count) = (Separator::new(&problem, &search, 0), Pool::default(), 0);
    domain.propagate().unwrap();
    domain.commit();
    for _ in 0..ROUNDS {
        lp.follow(&mut domain, false);
        assert_eq!(lp.solve(LpLimits::default()), LpStatus::Optimal);
        let integers = problem.integers.iter().map(|&column| (column, lp.simplex.values()[column]));
        let fractional: Vec<_> = integers.filter(|(_, value)| (value - value.round()).abs() > 1e-6).collect();
        separator.probe(&mut domain, &fractional, &options.stop).unwrap();
        let cuts = separator.separate(&problem, &mut lp, &domain, &fractional, &options.stop);
        for row in cuts.iter().map(|cut| &cut.row) {
            assert!(activity(&row.terms, lp.simplex.values()) > row.upper);
            let removed = points.iter().find(|point| activity(&row.terms, point) > row.upper + 1e-6);
            assert_eq!(removed, None, "{families:?} gave {row:?} for {model:?}");
        }
        count += cuts.len();
        pool.extend(cuts);
        lp.add_cuts(pool.select(lp.simplex.values(), &problem, true)).unwrap();
    }
    count
}

#[test]
fn each_family_finds_cuts_and_none_removes_a_feasible_point() {
    static FAMILIES: [Family; 7] = Family::ALL;
    let sets: Vec<&[Family]> = FAMILIES.chunks(1).chain([&FAMILIES[..]]).collect();
    let mut counts = vec![0; sets.len()];
    for model in (1000..1000 + MODELS).map(random::model) {
        let points = random::feasible_points(&model);
        for (count, families) in counts.iter_mut().zip(&sets).filter(|_| !points.is_empty()) {
            *count += check_rounds(&model, families, &points);
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?} for {sets:?}");
}
