//! The Cholesky factor of the normal equations `A Θ Aᵀ`, left-looking by supernodes.

use std::array::from_fn;

use super::ordering::{Ordering, Supernode};
use crate::Stop;
use crate::simd::vectorised;
use crate::sparse::Lines;

/// Products are formed in tiles of so many rows and columns, whose sums fit the registers.
const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 4;
/// A pivot that cancels to this share of its first value belongs to a dependent row, whose multiplier is then held.
const DEPENDENT_SHARE: f64 = 1e-15;
const HUGE_PIVOT: f64 = 1e60;
/// The clock is read once in this many products.
const PRODUCTS_BETWEEN_STOP_CHECKS: usize = 5_000_000;

pub(super) struct Cholesky {
    /// A with its rows in the order of elimination. Each column's entries rise.
    pub(super) columns: Lines,
    rows: Lines,
    nodes: Vec<Supernode>,
    node_of_column: Vec<usize>,
    /// By supernode, its columns one after another, and room for a tile to read past the last.
    panels: Vec<Vec<f64>>,
}

impl Cholesky {
    pub(super) fn new(matrix: &Lines, ordering: &Ordering) -> Self {
        let (mut columns, mut rows) = (matrix.clone(), Lines::default());
        columns.indices.iter_mut().for_each(|row| *row = ordering.step_of_row[*row as usize] as u32);
        rows.transpose_from(&columns, ordering.step_of_row.len());
        columns.transpose_from(&rows, matrix.count());
        let nodes = ordering.supernodes();
        let node_of_column =
            (0..).zip(&nodes).flat_map(|(at, node)| std::iter::repeat_n(at, node.width)).collect();
        let panels = nodes.iter().map(|node| vec![0.0; node.width * node.rows.len() + TILE_ROWS]).collect();
        Self { columns, rows, nodes, node_of_column, panels }
    }

    /// Factorises with these weights Θ by column. None if it was stopped.
    pub(super) fn factorise(&mut self, weights: &[f64], stop: &Stop) -> Option<()> {
        let Self { columns, rows, nodes, node_of_column, panels } = self;
        let (mut line_of_row, mut next_entry) = (vec![0; rows.count()], columns.starts.clone());
        // By supernode: the earlier ones that reach it next, each with its first line there.
        let mut sources = vec![Vec::<(usize, usize)>::new(); nodes.len()];
        let (mut diagonal, mut products) = (Vec::new(), 0);
        for (at, node) in nodes.iter().enumerate() {
            let (done, rest) = panels.split_at_mut(at);
            let (panel, height) = (rest[0].as_mut_slice(), node.rows.len());
            (0..).zip(&node.rows).for_each(|(line, &row)| line_of_row[row as usize] = line);
            panel.fill(0.0);
            diagonal.clear();
            for (own, target) in panel.chunks_exact_mut(height).take(node.width).enumerate() {
                for (column, value) in rows.line(node.rows[own] as usize).iter() {
                    let (span, factor) =
                        (next_entry[column]..columns.starts[column + 1], weights[column] * value);
                    products += span.len();
                    for (&row, entry) in columns.indices[span.clone()].iter().zip(&columns.values[span]) {
                        target[line_of_row[row as usize] as usize] += factor * entry;
                    }
                    next_entry[column] += 1;
                }
                diagonal.push(target[own]);
            }
            for (source, first) in std::mem::take(&mut sources[at]) {
                let Supernode { width, rows: source_rows } = &nodes[source];
                let end = first
                    + source_rows[first..]
                        .iter()
                        .take_while(|&&row| row <= node.rows[node.width - 1])
                        .count();
                vectorised(
                    #[inline(always)]
                    || {
                        subtract_products(
                            &nodes[source],
                            &done[source],
                            first..end,
                            &line_of_row,
                            panel,
                            height,
                        )
                    },
                );
                products += width * (end - first) * (source_rows.len() - first);
                if let Some(&row) = source_rows.get(end) {
                    sources[node_of_column[row as usize]].push((source, end));
                }
            }
            vectorised(
                #[inline(always)]
                || factorise_panel(panel, height, &diagonal),
            );
            if let Some(&row) = node.rows.get(node.width) {
                sources[node_of_column[row as usize]].push((at, node.width));
            }
            if products > PRODUCTS_BETWEEN_STOP_CHECKS {
                products = (!stop.is_due()).then_some(0)?;
            }
        }
        Some(())
    }

    /// Replaces a vector with the inverse of the normal equations times it.
    pub(super) fn solve(&self, vector: &mut [f64]) {
        let mut part = Vec::new();
        let gather = |part: &mut Vec<f64>, node: &Supernode, vector: &[f64]| {
            part.clear();
            part.extend(node.rows.iter().map(|&row| vector[row as usize]));
        };
        for (node, panel) in self.nodes.iter().zip(&self.panels) {
            gather(&mut part, node, vector);
            for (own, column) in panel.chunks_exact(part.len()).take(node.width).enumerate() {
                part[own] /= column[own];
                let value = part[own];
                part[own + 1..]
                    .iter_mut()
                    .zip(&column[own + 1..])
                    .for_each(|(rest, entry)| *rest -= value * entry);
            }
            node.rows.iter().zip(&part).for_each(|(&row, &value)| vector[row as usize] = value);
        }
        for (node, panel) in self.nodes.iter().zip(&self.panels).rev() {
            gather(&mut part, node, vector);
            for own in (0..node.width).rev() {
                let column = &panel[own * part.len()..][..part.len()];
                part[own] = (part[own] - dot(&part[own + 1..], &column[own + 1..])) / column[own];
                vector[node.rows[own] as usize] = part[own];
            }
        }
    }
}

/// With four sums, so that each addition need not wait for the last.
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let sums = first
        .iter()
        .zip(second)
        .fold([0.0; 4], |sums, (a, b)| from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    sums.into_iter().chain(first_rest.iter().zip(second_rest).map(|(a, b)| a * b)).sum()
}

/// Takes from a later panel the products of a source's `lines`, which are columns there, with all its lines from those
/// on. What lands above the diagonal is never read.
#[inline(always)]
fn subtract_products(
    source: &Supernode,
    values: &[f64],
    lines: std::ops::Range<usize>,
    line_of_row: &[u32],
    panel: &mut [f64],
    panel_height: usize,
) {
    let height = source.rows.len();
    let line_in_panel = |line: usize| line_of_row[source.rows[line] as usize] as usize;
    for top in (lines.start..height).step_by(TILE_ROWS) {
        let count = TILE_ROWS.min(height - top);
        let targets: [usize; TILE_ROWS] = from_fn(|at| line_in_panel(top + at.min(count - 1)));
        let is_contiguous = count == TILE_ROWS && targets[TILE_ROWS - 1] == targets[0] + TILE_ROWS - 1;
        for left in (lines.start..lines.end.min(top + TILE_ROWS)).step_by(TILE_COLUMNS) {
            let mut sums = [[0.0; TILE_ROWS]; TILE_COLUMNS];
            for start in (0..source.width).map(|column| column * height) {
                let (down, across) =
                    (&values[start + top..][..TILE_ROWS], &values[start + left..][..TILE_COLUMNS]);
                for column in 0..TILE_COLUMNS {
                    for row in 0..TILE_ROWS {
                        sums[column][row] += down[row] * across[column];
                    }
                }
            }
            for (line, sums) in (left..lines.end).zip(sums) {
                let column = &mut panel[line_in_panel(line) * panel_height..][..panel_height];
                if is_contiguous {
                    column[targets[0]..][..TILE_ROWS]
                        .iter_mut()
                        .zip(sums)
                        .for_each(|(entry, sum)| *entry -= sum);
                } else {
                    (0..count).for_each(|at| column[targets[at]] -= sums[at]);
                }
            }
        }
    }
}

/// Finishes a panel that the earlier ones have updated, given its diagonal from before that.
#[inline(always)]
fn factorise_panel(panel: &mut [f64], height: usize, diagonal: &[f64]) {
    for (own, &first_value) in diagonal.iter().enumerate() {
        let (done, rest) = panel.split_at_mut(own * height);
        let column = &mut rest[own..height];
        for earlier in done.chunks_exact(height) {
            let factor = earlier[own];
            for (entry, other) in column.iter_mut().zip(&earlier[own..]) {
                *entry -= factor * other;
            }
        }
        let is_sound = column[0] > DEPENDENT_SHARE * first_value;
        let pivot = if is_sound { column[0].sqrt() } else { HUGE_PIVOT };
        let scale = if is_sound { 1.0 / pivot } else { 0.0 };
        column.iter_mut().for_each(|entry| *entry *= scale);
        column[0] = pivot;
    }
}
