//! Each way to a first basis, against certificates.

use super::*;
use crate::simplex::engine::{Budget, Engine};

/// Solves by one method alone. None if that gives up.
fn solve_by(
    model: &Model,
    method: impl Fn(&mut Engine, Budget) -> Option<LpStatus>,
) -> Option<(LpStatus, Simplex)> {
    let mut simplex = load(model);
    simplex.load();
    let budget = simplex.budget(LpLimits::default());
    let status = method(&mut simplex.engine, budget)?;
    simplex.publish(status);
    Some((certify(&simplex, model, status), simplex))
}

fn from_interior(engine: &mut Engine, budget: Budget) -> Option<LpStatus> {
    engine.solve_from_interior(&engine.prepare_interior(u64::MAX)?, budget)
}

/// Covering equations with many ties, over which the dual method takes long.
fn degenerate(rows: usize, random: &mut Random) -> Model {
    let mut model = Model::new();
    let rows: Vec<Row> = (0..rows).map(|_| model.add_row(Expression::default().equals(1.0))).collect();
    for _ in 0..8 * rows.len() {
        let entries = Vec::from_iter((0..5).map(|_| (rows[random.random_range(0..rows.len())], 1.0)));
        model.add_column(Variable::non_negative().cost(whole(random, 1..=2)).in_rows(entries));
    }
    model
}

#[test]
fn every_method_gives_the_same_certified_answer() {
    let (mut optima, mut interior_optima) = (0, 0);
    for seed in 0..1500 {
        let model = random_model(&mut Random::seed_from_u64(seed));
        let truth = solve_and_certify(&mut load(&model), &model);
        let by_primal = solve_by(&model, |engine, budget| Some(engine.solve_by_primal(budget)));
        assert_eq!(by_primal.map(|end| end.0), Some(truth), "seed {seed}");
        optima += usize::from(truth == LpStatus::Optimal);
        if let Some((status, _)) = solve_by(&model, from_interior) {
            assert_eq!(status, truth, "seed {seed}");
            interior_optima += usize::from(truth == LpStatus::Optimal);
        }
    }
    assert!(optima > 300 && interior_optima > optima * 9 / 10, "{interior_optima} of {optima}");
}

#[test]
fn crossover_alone_gives_an_optimal_basis() {
    let random = &mut Random::seed_from_u64(1);
    for model in [degenerate(150, random), time_indexed(12, random)] {
        let mut simplex = load(&model);
        simplex.load();
        let (budget, engine) = (simplex.budget(LpLimits::default()), &mut simplex.engine);
        let (interior, variables) = (engine.prepare_interior(u64::MAX).unwrap(), &engine.variables);
        let point =
            interior.solve(&engine.columns, &variables.true_cost, &variables.true_bounds, &engine.stop);
        engine.cross_over(&point.unwrap(), budget).unwrap();
        engine.has_exact_duals = false;
        assert_eq!((engine.restore_and_recompute(), engine.basics.are_feasible()), (0, true));
    }
}

#[test]
fn a_long_first_solve_is_challenged_and_leaves_a_live_lp() {
    let mut model = degenerate(400, &mut Random::seed_from_u64(2));
    let run = |threads, model: &Model| {
        let options = Options { threads, profiler: Profiler::on(), ..Options::default() };
        let mut simplex = Simplex::new(model, &options).unwrap();
        assert_eq!(solve_and_certify(&mut simplex, model), LpStatus::Optimal);
        assert!(options.profiler.costs().iter().any(|(kernel, _)| *kernel == Kernel::InteriorPoint.name()));
        assert!(!options.stop.is_due());
        simplex
    };
    let (alone, again, mut raced) = (run(1, &model), run(1, &model), run(2, &model));
    assert_eq!((alone.work(), alone.values()), (again.work(), again.values()));
    assert_close(alone.objective(), raced.objective());
    for column in
        Vec::from_iter(model.columns().filter(|column| raced.values()[column.index()] > 0.1).take(20))
    {
        model.set_bounds(column, 0.0, 0.0);
        raced.set_bounds(column, 0.0, 0.0);
    }
    assert_eq!(solve_and_certify(&mut raced, &model), LpStatus::Optimal);
}
