//! Coefficient tightening that knows the cliques: of binaries that exclude each other only the largest counts
//! towards a row's worst case, so their coefficients can all shrink by the same amount.

use super::cliques::{Cliques, literal_towards};
use super::coefficient_tightening::LEAST_CHANGE;
use crate::presolve::Step;
use crate::presolve::budget::PassLimit;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::Side;
use crate::presolve::problem::Problem;

const PASS_LIMIT: PassLimit = PassLimit { base: 200_000, per_nonzero: 10, per_finding: 0 };

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let table = Cliques::of(problem);
    if table.cliques.is_empty() {
        return Ok(());
    }
    // The cliques' own rows stay as they are, since the argument rests on them.
    let mut is_clique = vec![false; problem.rows.len()];
    table.cliques.iter().for_each(|clique| is_clique[clique.row] = true);
    let mut shared_cliques = vec![0; table.cliques.len()];
    let budget = PASS_LIMIT.start(problem);
    for row in (0..problem.rows.len()).filter(|&row| !is_clique[row]) {
        if budget.is_spent(problem) {
            break;
        }
        let state = &problem.rows[row];
        if let Some(side) =
            state.only_side().filter(|&side| state.present && state.activity.range()[side].is_finite())
        {
            let groups = partition(problem, &table, &mut shared_cliques, row, side);
            tighten(problem, &groups, row, side);
        }
    }
    Ok(())
}

/// The row's binaries in groups that exclude each other, each with its largest coefficient first.
///
/// `shared_cliques` is all 0 before and after.
fn partition(
    problem: &Problem,
    table: &Cliques,
    shared_cliques: &mut [u32],
    row: usize,
    side: Side,
) -> Vec<Vec<Term>> {
    let terms: Vec<Term> =
        problem.matrix.row(row).filter(|term| problem.columns[term.0].is_binary()).collect();
    let cliques = |term: Term| table.containing[literal_towards(term, side)].iter().copied();
    let all_cliques = || terms.iter().flat_map(|&term| cliques(term));
    problem.matrix.charge(3 * all_cliques().inspect(|&clique| shared_cliques[clique] += 1).count());
    let best_clique = |term: Term| cliques(term).max_by_key(|&clique| (shared_cliques[clique], clique));
    let mut placed: Vec<(Option<usize>, Term)> =
        terms.iter().map(|&term| (best_clique(term), term)).collect();
    all_cliques().for_each(|clique| shared_cliques[clique] = 0);
    placed.sort_by(|first, second| first.0.cmp(&second.0).then(second.1.1.abs().total_cmp(&first.1.1.abs())));
    let groups = placed.chunk_by(|first, second| first.0.is_some() && first.0 == second.0);
    groups.map(|group| group.iter().map(|member| member.1).collect()).collect()
}

fn tighten(problem: &mut Problem, groups: &[Vec<Term>], row: usize, side: Side) {
    let state = &problem.rows[row];
    let excluded: f64 = groups.iter().flat_map(|group| &group[1..]).map(|term| term.1.abs()).sum();
    let excess = state.sides.excess(side, state.activity.range()[side]) - excluded;
    if excess <= 0.0 {
        return problem.remove_row(row);
    }
    for group in groups.iter().filter(|_| excess >= LEAST_CHANGE) {
        let surplus = group[0].1.abs() - excess;
        let is_clear =
            |term: &Term| !(0.0..LEAST_CHANGE).contains(&(term.1.abs() - surplus)) || term.1.abs() == surplus;
        if surplus < LEAST_CHANGE * group[0].1.abs() || !group.iter().all(is_clear) {
            continue;
        }
        // With none of the group the row has this surplus to spare, and with one of them it stays as it is.
        problem.shift_sides(row, -side.sign() * surplus);
        for &(column, value) in group {
            let tight = (value.abs() - surplus).max(0.0).copysign(value);
            problem.set_coefficient(row, column, tight);
            if side.times(value) == Side::Lower {
                problem.shift_sides(row, tight - value);
            }
        }
    }
}
