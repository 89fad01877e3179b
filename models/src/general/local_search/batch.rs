//! A batch with the totals that let its cost be read off without visiting its items.

use crate::general::shop::{Item, Shop};

/// An item in floats, which are exact for all but huge instances and never overflow.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) time: f64,
    pub(super) release: f64,
    pub(super) due: f64,
    pub(super) weight: f64,
    pub(super) size: i64,
    pub(super) family: usize,
    pub(super) group: usize,
}

impl Piece {
    pub(super) fn all(shop: &Shop<'_>) -> Vec<Self> {
        let piece = |item: &Item| Self {
            time: item.time as f64,
            release: item.release as f64,
            due: item.due as f64,
            weight: item.weight as f64,
            size: item.size,
            family: item.family,
            group: item.group,
        };
        shop.items.iter().map(piece).collect()
    }
}

/// The larger of two numbers, neither a NaN, in one instruction.
#[inline]
pub(super) fn larger(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

#[derive(Clone, Default)]
pub(super) struct Batch {
    pub(super) items: Vec<usize>,
    pub(super) size: i64,
    pub(super) family: usize,
    pub(super) length: f64,
    pub(super) release: f64,
    pub(super) first_due: f64,
    last_due: f64,
    weight: f64,
    weighted_due: f64,
    pub(super) lane: usize,
    pub(super) place: usize,
}

impl Batch {
    /// Brings the totals up to date with the items.
    pub(super) fn total(&mut self, pieces: &[Piece]) {
        let (mut size, mut length, mut release, mut weight, mut weighted_due) = (0_i64, 0.0, 0.0, 0.0, 0.0);
        let (mut first_due, mut last_due) = (f64::INFINITY, f64::NEG_INFINITY);
        for piece in self.items.iter().map(|&item| &pieces[item]) {
            (size, length, release) =
                (size.saturating_add(piece.size), larger(length, piece.time), larger(release, piece.release));
            (first_due, last_due) = (-larger(-first_due, -piece.due), larger(last_due, piece.due));
            (weight, weighted_due) = (weight + piece.weight, weighted_due + piece.weight * piece.due);
            self.family = piece.family;
        }
        (self.size, self.length, self.release) = (size, length, release);
        (self.first_due, self.last_due, self.weight, self.weighted_due) =
            (first_due, last_due, weight, weighted_due);
    }

    /// The weighted tardiness if the batch ends at `end`, and the weight of its late items.
    #[inline]
    pub(super) fn tardiness(&self, pieces: &[Piece], end: f64) -> (f64, f64) {
        if end <= self.first_due {
            (0.0, 0.0)
        } else if end >= self.last_due {
            (self.weight * end - self.weighted_due, self.weight)
        } else {
            self.items.iter().map(|&item| &pieces[item]).fold((0.0, 0.0), |(cost, late), piece| {
                let weight = if end > piece.due { piece.weight } else { 0.0 };
                (cost + weight * (end - piece.due), late + weight)
            })
        }
    }
}
