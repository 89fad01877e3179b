//! Rows that allow at most one of some binaries grow into larger such rows, which replace those within them.

use crate::presolve::Step;
use crate::presolve::numerics::Side;
use crate::presolve::problem::Problem;

/// The work that a pass may take: a fixed part, and a part for each nonzero.
const BASE_WORK: u64 = 500_000;
const WORK_PER_NONZERO: u64 = 20;

/// Twice a binary column's index, plus 1 if it is the value 0 that counts.
type Literal = usize;

/// Literals of which at most one holds.
struct Clique {
    row: usize,
    /// The side of the row that says so.
    side: Side,
    members: Vec<Literal>,
}

struct Graph {
    cliques: Vec<Clique>,
    /// By literal, the cliques that hold it.
    containing: Vec<Vec<usize>>,
    /// By literal, the last search that reached it.
    reached_in: Vec<usize>,
    searches: usize,
}

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let mut graph = Graph::of(problem);
    let is_replaceable = |problem: &Problem, clique: &Clique| {
        problem.rows[clique.row].present && problem.rows[clique.row].only_side().is_some()
    };
    let mut has_grown = vec![false; graph.cliques.len()];
    let last_work = problem.matrix.work() + BASE_WORK + WORK_PER_NONZERO * problem.matrix.nonzeros() as u64;
    for seed in 0..graph.cliques.len() {
        if problem.matrix.work() > last_work || problem.is_exhausted() {
            break;
        }
        if !is_replaceable(problem, &graph.cliques[seed]) {
            continue;
        }
        let added = graph.extension(problem, seed, last_work);
        let mut covered = graph.covered(problem, seed, &added);
        covered.retain(|&other| {
            other != seed && !has_grown[other] && is_replaceable(problem, &graph.cliques[other])
        });
        // A longer row that replaces none slows every LP, and the tree can add it as a cut where it helps.
        if covered.is_empty() {
            continue;
        }
        let Clique { row, side, .. } = graph.cliques[seed];
        for literal in added {
            let is_negated = literal % 2 == 1;
            problem.set_coefficient(row, literal / 2, if is_negated { -side.sign() } else { side.sign() });
            problem.shift_sides(row, if is_negated { -side.sign() } else { 0.0 });
        }
        has_grown[seed] = true;
        covered.into_iter().for_each(|other| problem.remove_row(graph.cliques[other].row));
    }
    Ok(())
}

fn as_clique(problem: &Problem, row: usize, side: Side) -> Option<Clique> {
    let state = &problem.rows[row];
    let range = state.activity.range();
    if state.sides.excess(side, range[side.opposite()]) != -1.0 {
        return None;
    }
    let literal = |(column, value): (usize, f64)| {
        (problem.columns[column].is_binary() && value.abs() == 1.0)
            .then(|| 2 * column + usize::from(value != side.sign()))
    };
    Some(Clique { row, side, members: problem.matrix.row(row).map(literal).collect::<Option<_>>()? })
}

impl Graph {
    fn of(problem: &Problem) -> Self {
        let sides = problem.present_rows().flat_map(|row| Side::BOTH.map(|side| (row, side)));
        let mut cliques: Vec<Clique> =
            sides.filter_map(|(row, side)| as_clique(problem, row, side)).collect();
        cliques.sort_by_key(|clique| std::cmp::Reverse(clique.members.len()));
        let literals = if cliques.is_empty() { 0 } else { 2 * problem.columns.len() };
        let mut containing = vec![Vec::new(); literals];
        for (index, clique) in cliques.iter().enumerate() {
            clique.members.iter().for_each(|&literal| containing[literal].push(index));
        }
        Self { cliques, containing, reached_in: vec![0; literals], searches: 0 }
    }

    /// Marks and lists the literals of other columns that conflict with this one.
    fn neighbours(&mut self, problem: &Problem, literal: Literal) -> Vec<Literal> {
        self.searches += 1;
        let mut found = Vec::new();
        for &clique in &self.containing[literal] {
            problem.matrix.charge(self.cliques[clique].members.len());
            for &other in &self.cliques[clique].members {
                if other != literal
                    && std::mem::replace(&mut self.reached_in[other], self.searches) != self.searches
                {
                    found.push(other);
                }
            }
        }
        found
    }

    /// Keeps the candidates that conflict with a literal. Those of its own column never do.
    fn keep_neighbours(&mut self, problem: &Problem, literal: Literal, candidates: &mut Vec<Literal>) {
        self.neighbours(problem, literal);
        candidates.retain(|&candidate| self.reached_in[candidate] == self.searches);
    }

    /// Literals that conflict with the whole clique and with each other, chosen greedily.
    fn extension(&mut self, problem: &Problem, clique: usize, last_work: u64) -> Vec<Literal> {
        let mut members = self.cliques[clique].members.clone();
        members.sort_by_key(|&literal| self.containing[literal].len());
        let Some((&first, others)) = members.split_first() else { return Vec::new() };
        let mut candidates = self.neighbours(problem, first);
        self.searches += 1;
        members.iter().for_each(|&member| self.reached_in[member] = self.searches);
        candidates.retain(|&candidate| self.reached_in[candidate] != self.searches);
        for &member in others {
            if candidates.is_empty() || problem.matrix.work() > last_work {
                return Vec::new();
            }
            self.keep_neighbours(problem, member, &mut candidates);
        }
        candidates.sort_by_key(|&literal| self.containing[literal].len());
        let mut added = Vec::new();
        while let Some(literal) = candidates.pop().filter(|_| problem.matrix.work() <= last_work) {
            added.push(literal);
            self.keep_neighbours(problem, literal, &mut candidates);
        }
        added
    }

    /// The cliques that lie within one that has been extended.
    fn covered(&self, problem: &Problem, clique: usize, added: &[Literal]) -> Vec<usize> {
        let members = self.cliques[clique].members.iter().chain(added);
        let mut met: Vec<usize> = members.flat_map(|&literal| &self.containing[literal]).copied().collect();
        problem.matrix.charge(4 * met.len());
        met.sort_unstable();
        let is_within = |meetings: &&[usize]| meetings.len() == self.cliques[meetings[0]].members.len();
        met.chunk_by(|first, second| first == second).filter(is_within).map(|meetings| meetings[0]).collect()
    }
}
