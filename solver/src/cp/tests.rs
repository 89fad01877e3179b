use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Answer, Literal, Solver, Term};
use crate::Stop;

#[derive(Debug)]
enum Constraint {
    Clause(Vec<Literal>),
    Lag(Literal, Term, Term, i64),
    Sum(Vec<(Term, i64)>, i128),
}

impl Constraint {
    /// Any variable may come with either sign and more than once.
    fn draw(terms: &[Term], random: &mut Random) -> Self {
        let term = |random: &mut Random| {
            let term = *terms.choose(random).unwrap();
            if random.random() { term } else { -term }
        };
        let literal = |random: &mut Random| term(random).at_least(random.random_range(-1..=2));
        match random.random_range(0..4) {
            0 | 1 => Self::Clause((0..random.random_range(2..=5)).map(|_| literal(random)).collect()),
            2 => Self::Lag(literal(random), term(random), term(random), random.random_range(-2..=2)),
            _ => {
                let count = random.random_range(0..=5);
                let terms = (0..count).map(|_| (term(random), random.random_range(-4..=4))).collect();
                Self::Sum(terms, random.random_range(-1..=8))
            }
        }
    }

    fn add_to(&self, solver: &mut Solver) {
        match self {
            Self::Clause(literals) => solver.add_clause(literals),
            &Self::Lag(guard, from, to, length) => solver.add_lag_if(guard, from, to, length),
            Self::Sum(terms, limit) => _ = solver.add_sum(terms.iter().copied(), *limit),
        }
    }

    /// The point has a value for each variable, after the solver's constant.
    fn holds_at(&self, point: &[i64]) -> bool {
        let value = |term: Term| point[term.variable() - 1] * if term.is_negative() { -1 } else { 1 };
        let holds = |literal: &Literal| value(literal.term) >= literal.least;
        match self {
            Self::Clause(literals) => literals.iter().any(holds),
            Self::Lag(guard, from, to, length) => !holds(guard) || value(*to) >= value(*from) + length,
            Self::Sum(terms, limit) => {
                terms.iter().map(|&(term, factor)| i128::from(value(term) * factor)).sum::<i128>() <= *limit
            }
        }
    }
}

fn solve(solver: &mut Solver) -> Answer {
    solver.search(u64::MAX, &Stop::default())
}

/// Each solution is excluded by a clause, so a wrong learnt clause shows as a solution that is missed.
#[test]
fn the_search_lists_the_same_solutions_as_enumeration() {
    let (random, mut feasible) = (&mut Random::seed_from_u64(1), 0);
    for _ in 0..1500 {
        let (mut solver, mut points) = (Solver::default(), vec![Vec::new()]);
        let mut terms = Vec::new();
        for _ in 0..random.random_range(1..=7) {
            let term = match random.random() {
                true => solver.add_boolean().term(),
                false => solver.add_variable(random.random_range(-2..=0), random.random_range(0..=3)),
            };
            let domain = solver.lower(term)..=solver.upper(term);
            let longer = |point: &Vec<i64>| {
                domain.clone().map(|value| [point, &[value][..]].concat()).collect::<Vec<_>>()
            };
            points = points.iter().flat_map(longer).collect();
            terms.push(term);
        }
        let constraints: Vec<_> =
            (0..random.random_range(1..=14)).map(|_| Constraint::draw(&terms, random)).collect();
        constraints.iter().for_each(|constraint| constraint.add_to(&mut solver));
        points.retain(|point| constraints.iter().all(|constraint| constraint.holds_at(point)));
        let mut found = Vec::new();
        while solve(&mut solver) == Answer::Satisfied && found.len() <= points.len() {
            let point: Vec<i64> = terms.iter().map(|&term| solver.value(term)).collect();
            let differs = |(term, &value): (&Term, &i64)| [term.at_least(value + 1), term.at_most(value - 1)];
            solver.add_clause(&terms.iter().zip(&point).flat_map(differs).collect::<Vec<_>>());
            found.push(point);
        }
        found.sort_unstable();
        assert_eq!(found, points, "{constraints:?}");
        feasible += usize::from(!points.is_empty());
    }
    assert!((300..1300).contains(&feasible), "{feasible} models are feasible");
}

/// An interval with a release, a length, a weight on its end, and a price for leaving it out.
type Interval = [i64; 4];

/// The least cost of the intervals `left` from the time `free`, over all subsets and orders.
fn least_cost(left: &[Interval], free: i64) -> i128 {
    let first = |place: usize| {
        let ([release, length, weight, _], mut rest) = (left[place], left.to_vec());
        rest.swap_remove(place);
        let end = free.max(release) + length;
        i128::from(weight) * i128::from(end) + least_cost(&rest, end)
    };
    (0..left.len()).map(first).fold(left.iter().map(|interval| i128::from(interval[3])).sum(), i128::min)
}

#[test]
fn optional_intervals_have_the_optimum_of_enumeration_at_any_scale() {
    let random = &mut Random::seed_from_u64(2);
    for scale in [1, 1_000_000_000_000].repeat(20) {
        let mut draw = |most: i64| scale * random.random_range(0..most) + random.random_range(1..4);
        let intervals: Vec<Interval> = (0..7).map(|_| [draw(12), draw(8), draw(1), draw(90)]).collect();
        let (mut solver, mut cost, mut placed) = (Solver::default(), Vec::new(), Vec::new());
        for &[release, length, weight, price] in &intervals {
            let is_out = solver.add_boolean();
            let [start, end] = [release, 0].map(|earliest| solver.add_variable(earliest, 200 * scale));
            solver.add_lag_if(is_out.is_false(), start, end, length);
            for &(other_start, other_end) in &placed {
                let is_first = solver.add_boolean();
                solver.add_lag_if(is_first.is_true(), end, other_start, 0);
                solver.add_lag_if(is_first.is_false(), other_end, start, 0);
            }
            placed.push((start, end));
            cost.extend([(end, weight), (is_out.term(), price)]);
        }
        let (objective, mut best) = (solver.add_sum(cost.clone(), i128::MAX), i128::MAX);
        loop {
            match solver.search(5_000, &Stop::default()) {
                Answer::Satisfied => {
                    best = cost
                        .iter()
                        .map(|&(term, factor)| i128::from(solver.value(term)) * i128::from(factor))
                        .sum();
                    solver.lower_limit(objective, best - 1);
                }
                Answer::Paused => {}
                Answer::Infeasible => break,
            }
        }
        assert_eq!(best, least_cost(&intervals, 0), "{intervals:?}");
    }
}

#[test]
fn a_cycle_of_lags_is_refuted_without_crossing_the_domain() {
    for (back, answer) in [(-10, Answer::Satisfied), (-9, Answer::Infeasible)] {
        let mut solver = Solver::default();
        let [a, b, c] = [(); 3].map(|()| solver.add_variable(-Solver::LARGEST, Solver::LARGEST));
        let [one, other] = [(); 2].map(|()| solver.add_boolean().is_true());
        solver.add_clause(&[one, other]);
        solver.add_lag(a, b, 4);
        solver.add_lag(b, c, 6);
        solver.add_lag_if(one, c, a, back);
        solver.add_lag_if(other, b, a, -3);
        assert_eq!(solver.search(100_000, &Stop::default()), answer);
        assert!(answer == Answer::Infeasible || (solver.is_true(one) && !solver.is_true(other)));
    }
}

/// Nine pigeons in eight holes take enough conflicts for restarts and for reductions of the learnt clauses.
#[test]
fn pigeons_need_a_hole_each() {
    for (holes, answer) in [(8, Answer::Infeasible), (9, Answer::Satisfied)] {
        let mut solver = Solver::default();
        let pigeons: Vec<Vec<_>> =
            (0..9).map(|_| (0..holes).map(|_| solver.add_boolean()).collect()).collect();
        for own in &pigeons {
            solver.add_clause(&own.iter().map(|hole| hole.is_true()).collect::<Vec<_>>());
        }
        for hole in 0..holes {
            solver.add_sum(pigeons.iter().map(|own| (own[hole].term(), 1)), 1);
        }
        assert_eq!(solve(&mut solver), answer);
    }
}

#[test]
fn preferences_lead_to_the_first_solution_and_a_stop_pauses() {
    let (mut solver, stop) = (Solver::default(), Stop::default());
    let wanted = [true, false, true].map(|value| {
        let boolean = solver.add_boolean();
        if value { boolean.is_true() } else { boolean.is_false() }
    });
    wanted.iter().for_each(|&literal| solver.prefer(literal));
    stop.interrupt();
    assert_eq!(solver.search(u64::MAX, &stop), Answer::Paused);
    assert_eq!(solve(&mut solver), Answer::Satisfied);
    assert!(wanted.iter().all(|&literal| solver.is_true(literal)));
    solver.add_clause(&[Literal::FALSE]);
    assert_eq!(solve(&mut solver), Answer::Infeasible);
}

#[test]
fn a_long_clause_keeps_the_weakest_literal_of_each_term() {
    let mut solver = Solver::default();
    let terms: Vec<_> = (0..100_000).map(|_| solver.add_variable(0, 9)).collect();
    let literals = terms.iter().flat_map(|term| [7, 3, 5].map(|least| term.at_least(least)));
    solver.add_clause(&literals.collect::<Vec<_>>());
    terms[1..].iter().for_each(|term| solver.require(term.at_most(2)));
    assert_eq!(solver.search(0, &Stop::default()), Answer::Paused);
    assert_eq!(solver.lower(terms[0]), 3);
}
