//! Rows that allow at most one of some binaries grow into larger such rows, which replace those within them.

use super::cliques::{Clique, Cliques, Literal};
use crate::presolve::Step;
use crate::presolve::budget::{PassBudget, PassLimit};
use crate::presolve::problem::Problem;

const PASS_LIMIT: PassLimit = PassLimit { base: 500_000, per_nonzero: 20, per_finding: 2_000 };

/// Finds literals that conflict, by way of the cliques that they share.
struct Graph<'a> {
    cliques: &'a [Clique],
    containing: &'a [Vec<usize>],
    /// By literal, the last search that reached it.
    reached_in: Vec<usize>,
    searches: usize,
}

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let Cliques { cliques, containing } = &Cliques::of(problem);
    let mut graph = Graph { cliques, containing, reached_in: vec![0; containing.len()], searches: 0 };
    let is_replaceable = |problem: &Problem, clique: &Clique| {
        problem.rows[clique.row].present && problem.rows[clique.row].only_side().is_some()
    };
    let mut has_grown = vec![false; cliques.len()];
    let mut budget = PASS_LIMIT.start(problem);
    for seed in 0..cliques.len() {
        if budget.is_spent(problem) {
            break;
        }
        if !is_replaceable(problem, &cliques[seed]) {
            continue;
        }
        let added = graph.extension(problem, seed, &budget);
        let mut covered = graph.covered(problem, seed, &added);
        covered
            .retain(|&other| other != seed && !has_grown[other] && is_replaceable(problem, &cliques[other]));
        // A longer row that replaces none slows every LP, and the tree can add it as a cut where it helps.
        if covered.is_empty() {
            continue;
        }
        let Clique { row, side, .. } = cliques[seed];
        for literal in added {
            let is_negated = literal % 2 == 1;
            problem.set_coefficient(row, literal / 2, if is_negated { -side.sign() } else { side.sign() });
            problem.shift_sides(row, if is_negated { -side.sign() } else { 0.0 });
        }
        has_grown[seed] = true;
        budget.extend();
        covered.into_iter().for_each(|other| problem.remove_row(cliques[other].row));
    }
    Ok(())
}

impl Graph<'_> {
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
    fn extension(&mut self, problem: &Problem, clique: usize, budget: &PassBudget) -> Vec<Literal> {
        let mut members = self.cliques[clique].members.clone();
        members.sort_by_key(|&literal| self.containing[literal].len());
        let Some((&first, others)) = members.split_first() else { return Vec::new() };
        let mut candidates = self.neighbours(problem, first);
        self.searches += 1;
        members.iter().for_each(|&member| self.reached_in[member] = self.searches);
        candidates.retain(|&candidate| self.reached_in[candidate] != self.searches);
        for &member in others {
            if candidates.is_empty() || budget.is_spent(problem) {
                return Vec::new();
            }
            self.keep_neighbours(problem, member, &mut candidates);
        }
        candidates.sort_by_key(|&literal| self.containing[literal].len());
        let mut added = Vec::new();
        while let Some(literal) = candidates.pop().filter(|_| !budget.is_spent(problem)) {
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
        let is_within =
            |shared_cliques: &&[usize]| shared_cliques.len() == self.cliques[shared_cliques[0]].members.len();
        met.chunk_by(|first, second| first == second)
            .filter(is_within)
            .map(|shared_cliques| shared_cliques[0])
            .collect()
    }
}
