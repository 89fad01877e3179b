//! The live LP against certificates that are checked on the model, and against cold solves.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

mod first_solve;
mod rays;

use super::intervals::Chains;
use super::problem::Problem;
use crate::certificate::{proves_infeasible, proves_optimum, proves_unbounded};
use crate::sparse::Lines;
use crate::*;

const INFINITY: f64 = f64::INFINITY;

fn whole(random: &mut Random, range: std::ops::RangeInclusive<i32>) -> f64 {
    f64::from(random.random_range(range))
}

fn random_bounds(random: &mut Random) -> (f64, f64) {
    let (lower, upper) = (whole(random, -4..=0), whole(random, 0..=6));
    [
        (lower, upper),
        (lower, upper),
        (0.0, upper),
        (lower, INFINITY),
        (-INFINITY, upper),
        (-INFINITY, INFINITY),
        (1.0, 1.0),
    ][random.random_range(0..7)]
}

/// A column with a run of equal entries and a few others.
fn random_variable(rows: usize, random: &mut Random) -> Variable {
    let ((lower, upper), first) = (random_bounds(random), random.random_range(0..rows));
    let (end, value) = (random.random_range(first..=rows), whole(random, -2..=2));
    let others = Vec::from_iter(
        (0..random.random_range(0..2))
            .map(|_| (Row::at(random.random_range(0..rows)), whole(random, -3..=3))),
    );
    let run = (first..end).map(|row| (Row::at(row), value));
    Variable::continuous(lower, upper).cost(whole(random, -3..=3)).in_rows(run.chain(others))
}

fn random_model(random: &mut Random) -> Model {
    let (mut model, rows) = (Model::new(), random.random_range(1..25));
    if random.random_bool(0.3) {
        model.maximise(2.0);
    }
    for _ in 0..rows {
        let (lower, upper) = random_bounds(random);
        model.add_row(Expression::default().between(lower, upper));
    }
    for _ in 0..random.random_range(1..60) {
        let mut variable = random_variable(rows, random);
        if random.random_bool(0.8) {
            (variable.lower, variable.upper) = (variable.lower.max(-5.0), variable.upper.min(7.0));
        }
        model.add_column(variable);
    }
    model
}

/// Jobs on one machine, with a start variable for each period.
fn time_indexed(jobs: usize, random: &mut Random) -> Model {
    let times: Vec<usize> = (0..jobs).map(|_| random.random_range(4..12)).collect();
    let (mut model, horizon) = (Model::new(), times.iter().sum::<usize>());
    let periods: Vec<Row> = (0..horizon).map(|_| model.add_row(Expression::default().at_most(1.0))).collect();
    for time in times {
        let (once, weight) = (model.add_row(Expression::default().equals(1.0)), whole(random, 1..=9));
        for (start, busy) in periods.windows(time).enumerate() {
            let entries = busy.iter().chain([&once]).map(|&row| (row, 1.0));
            model.add_column(
                Variable::continuous(0.0, 1.0).cost(weight * (start + time) as f64).in_rows(entries),
            );
        }
    }
    model
}

fn solve_and_certify(simplex: &mut Simplex, model: &Model) -> LpStatus {
    let status = simplex.solve(LpLimits::default());
    certify(simplex, model, status)
}

fn certify(simplex: &Simplex, model: &Model, status: LpStatus) -> LpStatus {
    let is_feasible = model.relaxed_violation(simplex.values()) <= 1e-6;
    match status {
        LpStatus::Optimal => {
            assert!(is_feasible && proves_optimum(model, simplex.values(), simplex.duals()));
            assert_close(simplex.objective(), model.objective_at(simplex.values()));
            assert_close(simplex.objective(), simplex.proven_bound());
        }
        LpStatus::Infeasible => assert!(proves_infeasible(model, simplex.dual_ray().unwrap())),
        LpStatus::Unbounded => assert!(is_feasible && proves_unbounded(model, simplex.primal_ray().unwrap())),
        other => panic!("{other:?}"),
    }
    status
}

#[track_caller]
fn assert_close(a: f64, b: f64) {
    assert!((a - b).abs() <= 1e-6 * (1.0 + a.abs()), "{a} is not {b}");
}

fn load(model: &Model) -> Simplex {
    Simplex::new(model, &Options::default()).unwrap()
}

fn change_both(model: &mut Model, simplex: &mut Simplex, random: &mut Random) {
    let (columns, rows) = (model.columns.len(), model.rows.len());
    let (column, row) = (Column::at(random.random_range(0..columns)), Row::at(random.random_range(0..rows)));
    let (lower, upper) = random_bounds(random);
    match random.random_range(0..8) {
        0 => {
            model.set_row_bounds(row, lower, upper);
            simplex.set_row_bounds(row, lower, upper);
        }
        1 => {
            model.set_cost(column, whole(random, -5..=5));
            simplex.set_cost(column, model.cost(column));
        }
        2 => {
            let variable = random_variable(rows, random);
            simplex.add_columns(std::slice::from_ref(&variable)).unwrap();
            model.add_column(variable);
        }
        3 => {
            let constraint = weighted_sum(model.columns().map(|column| (column, whole(random, -1..=1))))
                .between(lower, upper);
            simplex.add_rows(std::slice::from_ref(&constraint)).unwrap();
            model.add_row(constraint);
        }
        4 if columns > 1 => {
            model.columns.remove(column.index());
            simplex.retain_columns(|other| other != column);
        }
        5 if rows > 1 => {
            model.rows.remove(row.index());
            for variable in &mut model.columns {
                variable.entries.retain(|entry| entry.0 != row);
                variable.entries.iter_mut().filter(|entry| entry.0 > row).for_each(|entry| entry.0.0 -= 1);
            }
            simplex.retain_rows(|other| other != row);
        }
        6 => {
            let positions = [Position::Basic, Position::AtLower, Position::AtUpper, Position::Free];
            let mut any = |count| (0..count).map(|_| positions[random.random_range(0..4)]).collect();
            simplex.set_basis(&Basis { columns: any(columns), rows: any(rows) });
        }
        _ => {
            model.set_bounds(column, lower, upper);
            simplex.set_bounds(column, lower, upper);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_answer_after_every_change_has_a_certificate(seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let mut model = random_model(random);
        let mut simplex = load(&model);
        for _ in 0..10 {
            solve_and_certify(&mut simplex, &model);
            (0..random.random_range(1..4)).for_each(|_| change_both(&mut model, &mut simplex, random));
        }
    }

    #[test]
    fn probes_and_cutoffs_match_cold_solves_and_leave_no_trace(seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let model = random_model(random);
        let mut simplex = load(&model);
        if simplex.solve(LpLimits::default()) != LpStatus::Optimal {
            return Ok(());
        }
        let (basis, objective, sign) = (simplex.basis(), simplex.objective(), model.sense.sign());
        for _ in 0..5 {
            let (column, mut other) = (Column::at(random.random_range(0..model.columns.len())), model.clone());
            let (lower, upper) = (model.bounds(column).0, simplex.values()[column.index()].ceil() - 1.0);
            other.set_bounds(column, lower, upper);
            let (mut cold, cutoff) = (load(&other), objective + sign * random.random_range(0.01..3.0));
            let truth = solve_and_certify(&mut cold, &other);
            let probe = simplex.probe(column, lower, upper, LpLimits { cutoff: Some(cutoff), iterations: None });
            match probe.status {
                LpStatus::Cutoff => prop_assert!(truth == LpStatus::Infeasible || sign * (cold.objective() - cutoff) >= 0.0),
                LpStatus::Optimal => assert_close(probe.objective, cold.objective()),
                status => prop_assert_eq!(status, truth),
            }
            prop_assert_eq!(&simplex.basis(), &basis);
        }
        let iterations = simplex.iterations();
        prop_assert_eq!(solve_and_certify(&mut simplex, &model), LpStatus::Optimal);
        prop_assert_eq!(simplex.iterations(), iterations);
    }

    #[test]
fn bounds_in_the_billions_scale_the_answer(seed: u64) {
        const FACTOR: f64 = 1e10 + 7.0;
        let mut model = random_model(&mut Random::seed_from_u64(seed));
        model.set_offset(0.0);
        let mut small = load(&model);
        let status = small.solve(LpLimits::default());
        model.columns.iter_mut().for_each(|column| (column.lower, column.upper) = (FACTOR * column.lower, FACTOR * column.upper));
        model.rows.iter_mut().for_each(|row| (row.lower, row.upper) = (FACTOR * row.lower, FACTOR * row.upper));
        let mut large = load(&model);
        prop_assert_eq!(large.solve(LpLimits::default()), status);
        if status == LpStatus::Optimal {
            assert_close(small.objective(), large.objective() / FACTOR);
        }
    }

    #[test]
    fn tableau_multipliers_single_out_their_basic_variable(seed: u64) {
        let model = random_model(&mut Random::seed_from_u64(seed));
        let mut simplex = load(&model);
        simplex.solve(LpLimits::default());
        let mut basics: Vec<Unknown> = model.columns().map(Unknown::Column).chain(model.rows().map(Unknown::Row)).collect();
        basics.retain(|&unknown| simplex.position(unknown) == Position::Basic);
        for &basic in &basics {
            let mut multipliers = vec![0.0; model.rows.len()];
            simplex.tableau_multipliers(basic).into_iter().for_each(|(row, value)| multipliers[row.index()] += value);
            for &other in &basics {
                let coefficient = match other {
                    Unknown::Column(column) => model.entries(column).map(|(row, entry)| entry * multipliers[row.index()]).sum(),
                    Unknown::Row(row) => -multipliers[row.index()],
                };
                assert_close(coefficient, f64::from(other == basic));
            }
        }
    }

    #[test]
    fn differenced_columns_expand_to_the_model(seed: u64) {
        let model = random_model(&mut Random::seed_from_u64(seed));
        let matrix = Problem::new(&model).unwrap().matrix;
        let chains = Chains::find(&matrix, model.rows.len());
        let (mut differenced, mut expanded) = (Lines::default(), Lines::default());
        chains.difference(&matrix, &mut differenced);
        for column in model.columns() {
            chains.expand(differenced.line(column.index()), &mut expanded);
            let entries = Vec::from_iter(expanded.line(column.index()).iter().map(|(row, value)| (Row::at(row), value)));
            prop_assert_eq!(entries, Vec::from_iter(model.entries(column)));
        }
    }
}

#[test]
fn intervals_and_sifting_change_the_work_and_not_the_optimum() {
    let model = time_indexed(20, &mut Random::seed_from_u64(3));
    let run = |intervals, sifting| {
        let options = Options { intervals, sifting, profiler: Profiler::on(), ..Options::default() };
        let mut simplex = Simplex::new(&model, &options).unwrap();
        assert_eq!(solve_and_certify(&mut simplex, &model), LpStatus::Optimal);
        assert_eq!(simplex.engine.chains.is_used(), intervals);
        assert_eq!(
            options.profiler.costs().iter().any(|(kernel, _)| *kernel == Kernel::ColumnPricing.name()),
            sifting
        );
        (simplex.objective(), simplex.engine.columns.nonzeros())
    };
    let (plain, differenced, sifted) = (run(false, false), run(true, false), run(true, true));
    assert_close(plain.0, differenced.0);
    assert_close(plain.0, sifted.0);
    assert!(differenced.1 <= 3 * model.columns.len() + 2 * model.rows.len());
}

#[test]
fn a_cutoff_ends_the_dual_method_early_and_only_below_the_optimum() {
    let model = time_indexed(8, &mut Random::seed_from_u64(4));
    let run = |cutoff| {
        let mut simplex = load(&model);
        (simplex.solve(LpLimits { cutoff, iterations: None }), simplex)
    };
    let (_, full) = run(None);
    let (status, early) = run(Some(0.8 * full.objective()));
    assert_eq!(status, LpStatus::Cutoff);
    assert!(early.iterations() < full.iterations());
    assert!((0.8 * full.objective()..=full.objective()).contains(&early.proven_bound()));
    assert_eq!(run(Some(full.objective() + 0.01)).0, LpStatus::Optimal);
}

#[test]
fn limits_and_meaningless_numbers_give_a_status() {
    let model = time_indexed(8, &mut Random::seed_from_u64(5));
    let mut simplex = load(&model);
    assert_eq!(simplex.solve(LpLimits { cutoff: None, iterations: Some(3) }), LpStatus::IterationLimit);
    assert_eq!(simplex.iterations(), 3);
    simplex.set_bounds(Column::at(0), f64::NAN, 1.0);
    assert_eq!(simplex.solve(LpLimits::default()), LpStatus::Failed);
    simplex.set_bounds(Column::at(0), 2.0, 1.0);
    assert_eq!(simplex.solve(LpLimits::default()), LpStatus::Infeasible);
    simplex.set_bounds(Column::at(0), 0.0, 1.0);
    assert_eq!(solve_and_certify(&mut simplex, &model), LpStatus::Optimal);
    let options = Options::default();
    options.stop.interrupt();
    assert_eq!(Simplex::new(&model, &options).unwrap().solve(LpLimits::default()), LpStatus::Stopped);
}

#[test]
fn false_certificates_are_refused() {
    let mut model = Model::new();
    let x = model.add_column(Variable::non_negative().cost(-1.0));
    model.add_row((1.0 * x).at_most(4.0));
    assert!(proves_optimum(&model, &[4.0], &[-1.0]));
    assert!(!proves_optimum(&model, &[3.0], &[-1.0]));
    assert!(!proves_optimum(&model, &[4.0], &[0.0]));
    assert!(!proves_infeasible(&model, &[1.0]) && !proves_infeasible(&model, &[-1.0]));
    assert!(!proves_unbounded(&model, &[1.0]) && !proves_unbounded(&model, &[-1.0]));
}
