//! [`ORDERED_RUNS`] as a table: which items of its family may come right after an item.

use std::ops::Range;

use crate::general::plant::{Form, Item, Plant};
use crate::general::rules::ORDERED_RUNS;
use crate::pruning::Pruning;

/// Items by their places in their family.
pub(super) type FamilySet = u64;

/// By tick and then item, in the order of `families`: those that may follow the item if it starts in that tick.
///
/// A path leaves out the items that take less than a tick. Where one of those may follow, so may any other.
pub(super) fn followers(
    plant: &Plant<'_>,
    families: &[Vec<(usize, i64)>],
    (tick, ticks): (i64, usize),
    pruning: Pruning,
) -> Vec<FamilySet> {
    let width = families.iter().map(Vec::len).sum::<usize>();
    let mut table = vec![0; ticks * width];
    let firsts = families.iter().flat_map(|members| members.iter().map(move |own| (own.0, members)));
    for (column, (first, members)) in firsts.enumerate() {
        let all = FamilySet::MAX >> (FamilySet::BITS as usize - members.len());
        let own = members.iter().position(|own| own.0 == first).map_or(0, |place| 1 << place);
        for (place, &(second, time)) in members.iter().enumerate().filter(|own| own.1.0 != first) {
            let set = if time < tick { all & !own } else { 1 << place };
            for starts in Neighbours::new(plant, first, second, pruning).allowed_starts(tick * ticks as i64) {
                // A start lies somewhere in its tick, so a tick allows what any of its times does.
                (starts.start / tick..=(starts.end - 1) / tick)
                    .for_each(|now| table[now as usize * width + column] |= set);
            }
        }
    }
    table
}

/// Two items of a family, of which the second comes right after the first.
struct Neighbours<'a> {
    first: &'a Item,
    second: &'a Item,
    form: Form,
    /// Whether they keep their order if a trade changes no cost.
    wins_ties: bool,
    is_overdone: bool,
}

impl<'a> Neighbours<'a> {
    fn new(plant: &'a Plant<'_>, first: usize, second: usize, pruning: Pruning) -> Self {
        let (one, other) = (&plant.items[first], &plant.items[second]);
        let (wins_ties, is_overdone) =
            ((one.due, -one.time, first) < (other.due, -other.time, second), pruning.overdoes(ORDERED_RUNS));
        Self { first: one, second: other, form: plant.form, wins_ties, is_overdone }
    }

    /// Whether they stay in this order if the first starts at `start`.
    fn stay(&self, start: i64) -> bool {
        let Self { first, second, .. } = self;
        let saving = if self.form == Form::Maximum { 0 } else { first.saving_by_trade(second, start) };
        let is_best = saving < 0 || (saving == 0 && self.wins_ties);
        if self.is_overdone { is_best && self.wins_ties } else { is_best || start < second.release }
    }

    /// The starts before `horizon` at which they stay, as ranges that are not empty.
    ///
    /// The saving is linear in the start except where an item becomes late in either place. So between those times
    /// and the release, the answer changes at most once.
    fn allowed_starts(&self, horizon: i64) -> impl Iterator<Item = Range<i64>> {
        let Self { first, second, .. } = self;
        let both = first.time + second.time;
        let late_from = |item: &Item, time: i64| item.due - time + 1;
        let mut limits = [
            0,
            second.release,
            late_from(first, first.time),
            late_from(first, both),
            late_from(second, second.time),
            late_from(second, both),
            horizon,
        ]
        .map(|time| time.clamp(0, horizon));
        limits.sort_unstable();
        let pieces =
            (1..limits.len()).map(move |at| limits[at - 1]..limits[at]).filter(|own| !own.is_empty());
        let allowed = pieces.map(|piece| {
            let (at_first, mut low, mut high) = (self.stay(piece.start), piece.start, piece.end);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if self.stay(middle) == at_first { (middle + 1, high) } else { (low, middle) };
            }
            if at_first { piece.start..low } else { low..piece.end }
        });
        allowed.filter(|starts| !starts.is_empty())
    }
}
