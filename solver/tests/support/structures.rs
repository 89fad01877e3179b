//! Random MIPs with structure: symmetry, equations in integers, and independent components. Every integer column
//! has a few values, so that with `size` 0 they can be enumerated.

use std::collections::BTreeSet;

use ovenbird_solver::{Column, Model, Row, Variable, weighted_sum};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::program::{Random, pick, whole};

/// Terms by a column's place, in ascending order.
type Terms = Vec<(usize, i32)>;

/// A matrix of columns, with every row's images under a group. By the seed, the group takes the blocks in any order,
/// in any order within two kinds, in turn, or in any order together with two equal rows of the matrix.
pub(crate) fn symmetric(seed: u64, size: usize) -> Model {
    let random = &mut Random::seed_from_u64(seed);
    let (kind, is_binary) = (seed % 5, random.random_bool(0.7));
    let (blocks, height) =
        (3 + size + usize::from(kind == 2), size + 2 + usize::from(is_binary && kind != 2));
    // The last row of the matrix is continuous, or left out.
    let count = blocks * (height + usize::from(kind > 0 && random.random_bool(0.25)));
    let on_blocks = |map: &dyn Fn(usize) -> usize| -> Vec<usize> {
        (0..count).map(|place| place / blocks * blocks + map(place % blocks)).collect()
    };
    let swap = |first: usize| {
        on_blocks(&|block| if block == first { first + 1 } else { block - usize::from(block == first + 1) })
    };
    let mut generators: Vec<Vec<usize>> = match kind {
        2 => (0..blocks - 1).filter(|&first| first != 1).map(swap).collect(),
        3 => vec![on_blocks(&|block| (block + 1) % blocks)],
        _ => (0..blocks - 1).map(swap).collect(),
    };
    if kind == 4 {
        generators.push(
            (0..count)
                .map(|place| if place < 2 * blocks { (place + blocks) % (2 * blocks) } else { place })
                .collect(),
        );
    }
    let orbit = |terms: Terms| {
        let (mut orbit, mut open) = (BTreeSet::new(), vec![terms]);
        while let Some(mut terms) = open.pop() {
            terms.sort_unstable();
            if orbit.insert(terms.clone()) {
                open.extend(
                    generators.iter().map(|map| terms.iter().map(|term| (map[term.0], term.1)).collect()),
                );
            }
        }
        orbit
    };
    let mut variables = vec![None; count];
    for place in 0..count {
        let lower = if is_binary { 0.0 } else { whole(random, -1, 0) };
        let variable = match place / blocks {
            row if row == height => Variable::continuous(0.0, 2.5),
            _ => Variable::integer(lower, lower + if is_binary { 1.0 } else { 2.0 }),
        };
        let variable = variable.cost(whole(random, -9, 1));
        for image in orbit(vec![(place, 1)]) {
            variables[image[0].0].get_or_insert(variable.clone());
        }
    }
    let (mut model, mut places) = (Model::new(), (0..count).collect::<Vec<_>>());
    places.shuffle(random);
    let mut columns = vec![Column::at(0); count];
    places
        .iter()
        .for_each(|&place| columns[place] = model.add_column(variables[place].clone().expect("it is set")));
    let mut add = |terms: Terms, lower: f64, upper: f64| {
        for terms in orbit(terms) {
            model.add_row(
                weighted_sum(terms.iter().map(|term| (columns[term.0], term.1.into()))).between(lower, upper),
            );
        }
    };
    let half = |terms: &Terms| f64::from(terms.iter().map(|term| term.1.max(0)).sum::<i32>() * 3 / 5);
    for block in [0, blocks - 1] {
        let terms: Terms =
            (block..count).step_by(blocks).map(|place| (place, random.random_range(2..=9))).collect();
        add(terms.clone(), f64::NEG_INFINITY, half(&terms));
    }
    let (weights, is_packing): (Vec<i32>, bool) =
        ((0..height).map(|_| random.random_range(3..=20)).collect(), random.random());
    let terms: Terms = (0..height * blocks).map(|place| (place, weights[place / blocks])).collect();
    add(terms.clone(), f64::NEG_INFINITY, (half(&terms) * pick(random, &[0.6, 0.8, 2.0])).round());
    for row in 0..height {
        let most =
            if is_packing && random.random_bool(0.7) { 1.0 } else { whole(random, 2, blocks as i32 - 1) };
        let least = pick(random, &[f64::NEG_INFINITY, f64::NEG_INFINITY, 1.0, most]);
        add((0..blocks).map(|block| (row * blocks + block, 1)).collect(), least, most);
    }
    if kind == 3 || kind > 0 && random.random() {
        let terms = vec![(0, random.random_range(2..=5)), (blocks + 1, pick(random, &[-3, 2, 3]))];
        add(terms.clone(), f64::NEG_INFINITY, half(&terms));
    }
    // Now and then the symmetry is only nearly there.
    if random.random_bool(0.1) {
        model.set_cost(columns[1], model.cost(columns[1]) - 1e-3);
    }
    model
}

/// By the seed: sums of binaries that are known modulo a prime, about as many equations as columns, or one or two
/// equations with large coefficients. Most have a planted solution.
pub(crate) fn equations(seed: u64, size: usize) -> Model {
    let random = &mut Random::seed_from_u64(seed);
    let (kind, mut model) = (seed % 3, Model::new());
    let count = [6, 4, 5][kind as usize] + 2 * size;
    let mut planted = Vec::new();
    for _ in 0..count {
        let lower = if kind == 0 { 0 } else { random.random_range(-2..=1) };
        let upper = lower + if kind == 0 { pick(random, &[1, 1, 1, 3]) } else { 4 };
        let column =
            model.add_column(Variable::integer(lower.into(), upper.into()).cost(whole(random, -9, 9)));
        planted.push((column, whole(random, lower, upper)));
    }
    let prime = pick(random, &[2.0, 2.0, 3.0, 5.0, 7.0]);
    let (height, largest) = match kind {
        0 => (count - random.random_range(0..3), 2),
        1 => (count - pick(random, &[0, 1, 1, 1]), 3),
        _ => (random.random_range(1..=2), 300),
    };
    for row in 0..=height {
        let terms: Vec<_> = planted.iter().map(|entry| (entry.0, whole(random, -largest, largest))).collect();
        let activity: f64 = terms.iter().zip(&planted).map(|(term, entry)| term.1 * entry.1).sum();
        let (side, mut sum) = (activity + f64::from(random.random_bool(0.04)), weighted_sum(terms));
        if row == height {
            let excess = model.add_column(Variable::continuous(0.0, 2.5).cost(1.5));
            model.add_row((sum - excess).at_most(side - 0.5));
            continue;
        }
        if kind == 0 {
            sum += prime * model.add_column(Variable::integer(-2.0, 2.0));
        }
        model.add_row(sum.equals(side));
    }
    model
}

/// Knapsacks in several dimensions that presolve leaves standing. Some have continuous columns, or nothing else.
pub(crate) fn components(seed: u64, size: usize) -> Vec<Model> {
    let random = &mut Random::seed_from_u64(seed);
    let component = |random: &mut Random| {
        let (mut model, integer_share) = (Model::new(), pick(random, &[1.0, 1.0, 1.0, 0.7, 0.0]));
        for _ in 0..random.random_range(4..=6) + 3 * size {
            let kind =
                if random.random_bool(integer_share) { Variable::integer } else { Variable::continuous };
            model.add_column(kind(0.0, pick(random, &[1.0, 1.0, 2.0])).cost(-whole(random, 10, 30)));
        }
        for _ in 0..2 + size {
            let terms: Vec<_> = model.columns().map(|column| (column, whole(random, 5, 40))).collect();
            let most = (0.6 * terms.iter().map(|term| term.1).sum::<f64>()).round();
            let least = if random.random_bool(0.1) { most - 12.0 } else { f64::NEG_INFINITY };
            model.add_row(weighted_sum(terms).between(least, most));
        }
        model.set_offset(whole(random, -5, 5));
        model
    };
    (0..random.random_range(2..=4)).map(|_| component(random)).collect()
}

/// Models that minimise as one, with their columns in turns.
pub(crate) fn side_by_side(parts: &[Model]) -> Model {
    let (mut model, mut first_rows) = (Model::new(), Vec::new());
    for part in parts {
        first_rows.push(model.rows().len());
        for (lower, upper) in part.rows().map(|row| part.row_bounds(row)) {
            model.add_row(weighted_sum([]).between(lower, upper));
        }
        model.set_offset(model.offset() + part.offset());
    }
    for column in (0..parts.iter().map(|part| part.columns().len()).max().unwrap_or(0)).map(Column::at) {
        for (part, first) in
            parts.iter().zip(&first_rows).filter(|entry| column.index() < entry.0.columns().len())
        {
            let kind = if part.is_integer(column) { Variable::integer } else { Variable::continuous };
            let entries = part.entries(column).map(|(row, value)| (Row::at(first + row.index()), value));
            let (lower, upper) = part.bounds(column);
            model.add_column(kind(lower, upper).cost(part.cost(column)).in_rows(entries));
        }
    }
    model
}
