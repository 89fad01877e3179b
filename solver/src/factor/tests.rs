//! The factors against nalgebra's dense algebra.

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Factor;
use crate::sparse::{Lines, SparseVector};

/// A regular basis in shuffled order, then as many other columns.
fn random_matrix(size: usize, density: f64, random: &mut impl Rng) -> DMatrix<f64> {
    let mut matrix = DMatrix::from_fn(size, 2 * size, |_, _| {
        if random.random_bool(density) { f64::from(random.random_range(-3..=3)) } else { 0.0 }
    });
    let mut rows: Vec<usize> = (0..size).collect();
    rows.shuffle(random);
    for (column, row) in rows.into_iter().enumerate() {
        if random.random_bool(0.3) {
            matrix.column_mut(column).fill(0.0);
        }
        matrix[(row, column)] = random.random_range(2.0..6.0);
    }
    matrix
}

fn lines_of(matrix: &DMatrix<f64>) -> Lines {
    let mut lines = Lines::default();
    for column in matrix.column_iter() {
        column
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != 0.0)
            .for_each(|(row, &value)| lines.push(row, value));
        lines.end_line();
    }
    lines
}

fn basis_of(matrix: &DMatrix<f64>, basic: &[u32]) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), basic.len(), |row, place| matrix[(row, basic[place] as usize)])
}

fn assert_solves_match(factor: &mut Factor, basis: &DMatrix<f64>, random: &mut impl Rng) {
    let size = basis.nrows();
    let inverse = basis.clone().try_inverse().unwrap();
    let allowed = 1e-11 * inverse.norm() * basis.norm();
    for (transposed, entries) in [(false, 1), (true, 1), (false, size), (true, size)] {
        let mut vector = SparseVector::zeros(size);
        (0..entries).for_each(|_| vector.add(random.random_range(0..size), random.random_range(-1.0..1.0)));
        let given = DVector::from_column_slice(&vector.values);
        let expected = if transposed { inverse.tr_mul(&given) } else { &inverse * given };
        if transposed {
            factor.btran(&mut vector)
        } else {
            factor.ftran(&mut vector)
        }
        assert!((DVector::from_column_slice(&vector.values) - &expected).norm() <= allowed * expected.norm());
        let mut listed = vector.indices.clone();
        listed.sort_unstable();
        vector.reindex();
        assert_eq!(listed, vector.indices);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn solves_match_through_updates_and_roll_back(seed: u64, size in 1_usize..90, per_column in 0.0..30.0_f64, sparse: bool) {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let density = (if sparse { per_column / 10.0 } else { per_column } / size as f64).min(1.0);
        let matrix = random_matrix(size, density, random);
        let (lines, mut basic) = (lines_of(&matrix), Vec::from_iter(0..size as u32));
        let mut factor = Factor::default();
        factor.factorise(&lines, &basic, size).unwrap();
        assert_solves_match(&mut factor, &basis_of(&matrix, &basic), random);
        let mut history = vec![(basic.clone(), factor.checkpoint())];
        let (mut column, mut row) = (SparseVector::zeros(size), SparseVector::zeros(size));
        for _ in 0..40 {
            let entering = random.random_range(0..2 * size);
            column.clear();
            column.add_line(lines.line(entering), 1.0);
            let (mut other, mut other_result) = (SparseVector::zeros(size), vec![0.0; size]);
other.add_line(lines.line(entering), 3.0);
if random.random_bool(0.5) { factor.ftran_entering(&mut column); } else {
 factor.ftran_entering_with(&mut column, &mut other, &mut other_result);
 prop_assert!(column.iter().all(|(place, value)| (other_result[place] - 3.0 * value).abs() <= 1e-9 * column.largest()));
}
            let Some((place, pivot)) = column.iter().find(|entry| entry.1.abs() > 0.3 * column.largest()) else { continue };
            factor.btran_leaving(place, &mut row);
            factor.update(place, pivot);
            basic[place] = entering as u32;
            history.push((basic.clone(), factor.checkpoint()));
            if random.random_bool(0.1) {
                history.truncate(random.random_range(1..=history.len()));
                let (earlier, checkpoint) = history.last().unwrap();
                factor.roll_back(*checkpoint);
                basic.clone_from(earlier);
            }
            if random.random_bool(0.2) {
                assert_solves_match(&mut factor, &basis_of(&matrix, &basic), random);
            }
        }
    }

    #[test]
    fn a_deficiency_has_the_rank_and_the_cure(seed: u64, size in 2_usize..60, density in 0.02..0.9_f64, extra in 0_usize..5) {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut matrix = random_matrix(size, density, random);
        matrix.columns_mut(size, size).fill_with_identity();
        let mut basic: Vec<u32> = (0..size - 2 + extra).map(|_| random.random_range(0..size as u32)).collect();
        let rank = if basic.is_empty() { 0 } else { basis_of(&matrix, &basic).rank(1e-9) };
        let (lines, mut factor) = (lines_of(&matrix), Factor::default());
        let deficiency = factor.factorise(&lines, &basic, size).err().unwrap_or_default();
        prop_assert_eq!(basic.len() - deficiency.places.len(), rank);
        prop_assert_eq!(size - deficiency.rows.len(), rank);
        for &place in deficiency.places.iter().rev() {
            basic.remove(place);
        }
        basic.extend(deficiency.rows.iter().map(|row| (size + row) as u32));
        factor.factorise(&lines, &basic, size).unwrap();
        assert_solves_match(&mut factor, &basis_of(&matrix, &basic), random);
    }
}
