//! Orbitopal reduction: the blocks of an orbitope descend lexicographically on the rows that have been branched
//! on (Bendotti, Fouilhoux and Rottner 2021; van Doornmalen and Hojny 2024).

use super::orbitope::Orbitope;
use crate::mip::domain::{Bound, Domain};
use crate::tolerance::INTEGRALITY;

type Range = (f64, f64);

impl Orbitope {
    fn column(&self, block: u32, row: u32) -> usize {
        self.blocks[block as usize][row as usize] as usize
    }

    /// The rows on which the blocks descend, after branchings in these.
    pub(super) fn rows(&self, branched: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut is_seen = vec![false; self.is_packing.len()];
        let rows = self.first_row.into_iter().chain(branched);
        rows.filter(|&row| !std::mem::replace(&mut is_seen[row as usize], true)).collect()
    }

    /// Reorders the blocks for a branching on the column at `row` of `block`, between `floor` and the next value.
    ///
    /// Blocks with equal bounds on `rows`, which include `row`, may trade places. Among those, the block takes
    /// the place that makes the branching one on how many exceed `floor`: at least so many, or fewer. The LP's
    /// solution says how many (modified orbital branching, Ostrowski, Anjos and Vannelli 2015).
    pub(super) fn reorder(
        &self,
        order: &mut [u32],
        rows: &[u32],
        (block, row, floor): (u32, u32, f64),
        domain: &Domain<'_>,
        values: &[f64],
    ) {
        let range = |block: u32, row: u32| domain.range(self.column(block, row));
        let is_alike = |other: u32| rows.iter().all(|&row| range(other, row) == range(block, row));
        let places: Vec<usize> = (0..order.len()).filter(|&place| is_alike(order[place])).collect();
        let value = |block: u32| values.get(self.column(block, row)).copied().unwrap_or(floor);
        let mut alike: Vec<u32> = places.iter().map(|&place| order[place]).collect();
        let count: f64 = alike.iter().map(|&other| (value(other) - floor).clamp(0.0, 1.0)).sum();
        alike.retain(|&other| other != block);
        alike.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        alike.insert(((count - INTEGRALITY) as usize).min(alike.len()), block);
        places.into_iter().zip(alike).for_each(|(place, block)| order[place] = block);
    }

    /// Adds the bounds that follow if the blocks descend in `order` on `rows`. Fails if they cannot.
    pub(super) fn reduce(
        &self,
        order: &[u32],
        rows: &[u32],
        domain: &Domain<'_>,
        found: &mut Vec<Bound>,
    ) -> Option<()> {
        let columns = || order.iter().flat_map(|&block| rows.iter().map(move |&row| self.column(block, row)));
        let mut ranges: Vec<Range> = columns().map(|column| domain.range(column)).collect();
        self.pack(rows, &mut ranges)?;
        narrow(&mut ranges, rows.len())?;
        for (column, (lower, upper)) in columns().zip(ranges) {
            let bounds = [Bound::at_least(column, lower), Bound::at_most(column, upper)];
            found.extend(bounds.into_iter().filter(|&bound| !domain.holds(bound)));
        }
        Some(())
    }

    /// In a packing row, a block that has equalled the one before it so far must be 0: were it 1, that one would
    /// have to be 1 too (Kaibel, Peinhardt and Pfetsch 2011).
    fn pack(&self, rows: &[u32], ranges: &mut [Range]) -> Option<()> {
        for start in (rows.len()..ranges.len()).step_by(rows.len()) {
            for (place, &row) in (start..).zip(rows) {
                if self.is_packing[row as usize] {
                    ranges[place] = (ranges[place].0 <= 0.0).then_some((0.0, 0.0))?;
                }
                if ranges[place - rows.len()].1 > ranges[place].0 {
                    break;
                }
            }
        }
        Some(())
    }
}

/// Narrows the ranges of whole vectors of one length, which must descend. Each lies between the least and the
/// greatest that it can be, so it shares their common start, and lies between their next entries.
fn narrow(ranges: &mut [Range], length: usize) -> Option<()> {
    let greatest = greatest_descending(ranges.chunks(length).map(|block| block.iter().copied()))?;
    let negated = ranges.chunks(length).rev().map(|block| block.iter().map(|range| (-range.1, -range.0)));
    let negated_least = greatest_descending(negated)?;
    let ends = negated_least.chunks(length).rev().zip(greatest.chunks(length));
    for (block, (negated_least, greatest)) in ranges.chunks_mut(length).zip(ends) {
        for (range, (&negated, &most)) in block.iter_mut().zip(negated_least.iter().zip(greatest)) {
            *range = (-negated, most);
            if -negated != most {
                break;
            }
        }
    }
    Some(())
}

/// One after another, the greatest vector within each block's ranges that does not exceed the one before.
fn greatest_descending(blocks: impl Iterator<Item = impl Iterator<Item = Range>>) -> Option<Vec<f64>> {
    let (mut vectors, mut ranges) = (Vec::new(), Vec::new());
    for block in blocks {
        ranges.clear();
        ranges.extend(block);
        let start = vectors.len();
        vectors.extend(ranges.iter().map(|range| range.1));
        if start == 0 {
            continue;
        }
        let (before, own) = vectors[start - ranges.len()..].split_at_mut(ranges.len());
        let is_outside = |row: usize| before[row] < ranges[row].0 || before[row] > ranges[row].1;
        let equal = match (0..ranges.len()).find(|&row| is_outside(row)) {
            // It would exceed the one before here, so it must fall behind earlier, and as late as it can.
            Some(row) if before[row] < ranges[row].0 => {
                let last = (0..row).rfind(|&row| ranges[row].0 < before[row])?;
                own[last] = before[last] - 1.0;
                last
            }
            row => row.unwrap_or(ranges.len()),
        };
        own[..equal].copy_from_slice(&before[..equal]);
    }
    Some(vectors)
}
