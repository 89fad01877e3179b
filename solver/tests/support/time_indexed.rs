//! Random time-indexed models of one machine, and their optima by dynamic programming.

use ovenbird_solver::{Expression, Model, Row, Variable};
use rand::{Rng, SeedableRng};

use super::program::Random;

const JOBS: usize = 12;

/// A model whose columns each run a set of jobs from some start. Some jobs are optional, and some models have no point.
/// Unless `is_in_order`, the periods' rows are dealt out so that no column has a run.
pub(crate) fn time_indexed(seed: u64, is_in_order: bool) -> (Model, Option<f64>) {
    let random = &mut Random::seed_from_u64(seed);
    let periods = [53, 59, 67][random.random_range(0..3)];
    let optional = random.random_range(0..4_usize);
    let mut model = Model::new();
    (0..periods).for_each(|_| _ = model.add_row(Expression::default().at_most(1.0)));
    for job in 0..JOBS {
        model.add_row(Expression::default().between(f64::from(optional >> job & 1 == 0), 1.0));
    }
    let groups = (0..seed % 3 * 10).map(|_| (0..3).fold(0, |set, _| set | 1 << random.random_range(0..JOBS)));
    let sets: Vec<usize> = (0..JOBS).map(|job| 1 << job).chain(groups).collect();
    let mut by_start = vec![Vec::new(); periods];
    for set in sets {
        let (length, due) = (random.random_range(2..=8), random.random_range(periods / 4..periods / 2));
        let (weight, prize) = (random.random_range(1..=5), 40 * (set & optional).count_ones());
        for (start, columns) in by_start[..=periods - length].iter_mut().enumerate() {
            let cost = (weight * start.abs_diff(due) + random.random_range(0..4)) as f64 - f64::from(prize);
            let busy =
                (start..start + length).map(|period| if is_in_order { period } else { period * 8 % periods });
            let jobs = (0..JOBS).filter(|job| set >> job & 1 == 1).map(|job| periods + job);
            model.add_column(
                Variable::binary().cost(cost).in_rows(busy.chain(jobs).map(|row| (Row::at(row), 1.0))),
            );
            columns.push((set, start + length, cost));
        }
    }
    // By moment and by the jobs done, the least cost from then on.
    let at_end =
        (0..1 << JOBS).map(|done| if done | optional == (1 << JOBS) - 1 { 0.0 } else { f64::INFINITY });
    let mut least = vec![at_end.collect::<Vec<_>>(); periods + 1];
    for start in (0..periods).rev() {
        for done in 0..1 << JOBS {
            let open = by_start[start].iter().filter(|(set, ..)| set & done == 0);
            let costs = open.map(|&(set, end, cost)| cost + least[end][done | set]);
            least[start][done] = costs.fold(least[start + 1][done], f64::min);
        }
    }
    (model, Some(least[0][0]).filter(|cost| cost.is_finite()))
}
