//! The moves on several stages. A move names items, not places, so that it can be made at any run of stages.
//!
//! Each stage is timed anew only from its first batch that changes, or whose items arrive at another time.

use std::ops::Range;

use super::Landscape;
use super::batch::{Piece, larger};
use super::choice::Choose;
use crate::Flow;
use crate::general::plan::Plan;
use crate::general::shop::Shop;
use crate::run::Random;

/// Under a largest lateness, the energy of the mean end, which tells apart plans of equal value.
const MEAN_END_WEIGHT: f64 = 0.1;

/// An item at one stage. Neighbours with one label form a batch.
#[derive(Clone, Copy, Default)]
struct Entry {
    item: usize,
    label: u64,
    end: f64,
    /// The weighted tardiness and the largest lateness up to here.
    tardiness: f64,
    lateness: f64,
}

#[derive(Clone, Default)]
struct Line {
    entries: Vec<Entry>,
    place_of: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Move {
    /// The item joins the other's batch.
    Join,
    SwapItems,
    /// The item becomes a batch of its own, by the other's.
    Split,
    Merge,
    ShiftBatch,
    SwapBatches,
}

impl Line {
    fn batch_at(&self, place: usize) -> Range<usize> {
        let differs = |entry: &Entry| entry.label != self.entries[place].label;
        let first = self.entries[..place].iter().rposition(differs).map_or(0, |before| before + 1);
        first
            ..self.entries[place..].iter().position(differs).map_or(self.entries.len(), |count| place + count)
    }

    /// Makes a move, and returns the first place that it touches.
    fn apply(&mut self, kind: Move, [item, other]: [usize; 2], after: bool, new_label: u64) -> usize {
        let (here, there) = (self.place_of[item], self.place_of[other]);
        let (source, target, entries) = (self.batch_at(here), self.batch_at(there), &mut self.entries);
        let touched = source.start.min(target.start)..source.end.max(target.end);
        let moved = if matches!(kind, Move::Join | Move::Split) { here..here + 1 } else { source.clone() };
        let label = match kind {
            Move::Join | Move::Merge => entries[there].label,
            _ => new_label,
        };
        let to = if after { target.end } else { target.start };
        match kind {
            Move::SwapItems => (entries[here].item, entries[there].item) = (other, item),
            Move::SwapBatches if source != target => {
                let (first, second) =
                    if here < there { (source.len(), target.len()) } else { (target.len(), source.len()) };
                entries[touched.clone()].rotate_right(second);
                entries[touched.start + second..touched.end].rotate_left(first);
            }
            _ => {
                entries[moved.clone()].iter_mut().for_each(|entry| entry.label = label);
                if to <= moved.start {
                    entries[to..moved.end].rotate_right(moved.len())
                } else {
                    entries[moved.start..to].rotate_left(moved.len())
                }
            }
        }
        touched.clone().for_each(|place| self.place_of[entries[place].item] = place);
        touched.start
    }
}

pub(super) struct Stages<'a> {
    shop: &'a Shop<'a>,
    pieces: Vec<Piece>,
    lines: Vec<Line>,
    trial: Vec<Line>,
    labels: u64,
    energy: f64,
    work: u64,
}

impl<'a> Stages<'a> {
    pub(super) fn new(shop: &'a Shop<'a>, plan: &Plan) -> Self {
        let line = |batches: &Vec<Vec<usize>>| {
            let entries = (0..).zip(batches).flat_map(|(label, items)| {
                items.iter().map(move |&item| Entry { item, label, ..Entry::default() })
            });
            let mut line = Line { entries: entries.collect(), place_of: vec![0; shop.items.len()] };
            line.entries.iter().enumerate().for_each(|(place, entry)| line.place_of[entry.item] = place);
            line
        };
        let (trial, labels) = (plan.lanes.iter().map(line).collect(), shop.items.len() as u64);
        let mut state =
            Self { shop, pieces: Piece::all(shop), lines: Vec::new(), trial, labels, energy: 0.0, work: 0 };
        for stage in 0..shop.stages {
            state.time(stage, 0, 0);
        }
        (state.lines, state.energy) = (state.trial.clone(), state.energy_of(&state.trial));
        state
    }

    /// Times a stage of the trial from the batch at `from`, the trial having begun at stage `first`.
    /// Returns whether its batches keep the rules.
    fn time(&mut self, stage: usize, first: usize, from: usize) -> bool {
        let (shop, (earlier, later)) = (self.shop, self.trial.split_at_mut(stage));
        let before = stage
            .checked_sub(1)
            .map(|before| if stage == first { &self.lines[before] } else { &earlier[before] });
        let (done, rest) = later[0].entries.split_at_mut(from);
        let mut last = done.last().copied().unwrap_or(Entry { lateness: f64::MIN, ..Entry::default() });
        let mut family = done.last().map_or(shop.setups.idle(), |entry| self.pieces[entry.item].family);
        self.work += 2 * rest.len() as u64 + 4;
        for batch in rest.chunk_by_mut(|one, other| one.label == other.label) {
            let own = self.pieces[batch[0].item].family;
            let (mut start, mut length, mut room) =
                (last.end + shop.setups.between(family, own) as f64, 0, shop.capacities[0]);
            for &Entry { item, .. } in batch.iter() {
                let piece = &self.pieces[item];
                start =
                    larger(start, before.map_or(piece.release, |line| line.entries[line.place_of[item]].end));
                (length, room) = (length.max(shop.times(shop.items[item].lot.job)[stage]), room - piece.size);
                if room < 0 || piece.family != own {
                    return false;
                }
            }
            for entry in batch {
                let (piece, end) = (&self.pieces[entry.item], start + length as f64);
                let counted = if shop.adds_costs { piece.weight * larger(end - piece.due, 0.0) } else { end };
                last = Entry {
                    end,
                    tardiness: last.tardiness + counted,
                    lateness: larger(last.lateness, end - piece.due),
                    ..*entry
                };
                *entry = last;
            }
            family = own;
        }
        true
    }

    fn last_of<'b>(&self, lines: &'b [Line]) -> &'b Entry {
        &lines[self.shop.stages - 1].entries[self.pieces.len() - 1]
    }

    fn energy_of(&self, lines: &[Line]) -> f64 {
        let last = self.last_of(lines);
        if self.shop.adds_costs {
            last.tardiness
        } else {
            last.lateness + MEAN_END_WEIGHT * last.tardiness / self.pieces.len() as f64
        }
    }

    fn attempt(
        &mut self,
        kind: Move,
        pair: [usize; 2],
        after: bool,
        stages: Range<usize>,
        slack: f64,
    ) -> Option<()> {
        self.labels += 1;
        for stage in stages.start..self.shop.stages {
            let (line, old) = (&mut self.trial[stage], &self.lines[stage]);
            line.entries.clone_from(&old.entries);
            line.place_of.clone_from(&old.place_of);
            let touched = stages.contains(&stage).then(|| line.apply(kind, pair, after, self.labels));
            let arrival = (stage > stages.start).then(|| self.first_new_arrival(stage)).flatten();
            if let Some(from) = touched.into_iter().chain(arrival).min() {
                self.time(stage, stages.start, self.trial[stage].batch_at(from).start).then_some(())?;
            }
            self.work += 4 + self.pieces.len() as u64 / 2;
        }
        self.energy = Some(self.energy_of(&self.trial)).filter(|energy| energy - self.energy <= slack)?;
        self.lines[stages.start..].swap_with_slice(&mut self.trial[stages.start..]);
        Some(())
    }

    /// The first place at a stage whose item leaves the stage before at another time in the trial.
    fn first_new_arrival(&self, stage: usize) -> Option<usize> {
        let end = |lines: &[Line], item: usize| lines[stage - 1].entries[lines[stage - 1].place_of[item]].end;
        self.trial[stage]
            .entries
            .iter()
            .position(|entry| end(&self.trial, entry.item) != end(&self.lines, entry.item))
    }
}

impl Landscape for Stages<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) -> bool {
        let (count, last) = (self.pieces.len(), self.shop.stages);
        let kinds = [
            Move::Join,
            Move::Join,
            Move::SwapItems,
            Move::SwapItems,
            Move::Split,
            Move::Merge,
            Move::ShiftBatch,
            Move::SwapBatches,
        ];
        let (line, place) = (&self.lines[random.below(last)], random.below(count));
        let pair = [place, random.near(place, 4, count)].map(|place| line.entries[place].item);
        let kind = match kinds[random.below(kinds.len())] {
            Move::Join | Move::Merge if self.pieces[pair[0]].family != self.pieces[pair[1]].family => {
                Move::ShiftBatch
            }
            kind => kind,
        };
        let may_differ = match self.shop.instance.flow() {
            Flow::Permutation => false,
            Flow::Consistent => matches!(kind, Move::ShiftBatch | Move::SwapBatches),
            Flow::Inconsistent => true,
        };
        let stage = random.below(last);
        let stages = match random.below(if may_differ { 6 } else { 1 }) {
            0..3 => 0..last,
            3 => 0..stage + 1,
            4 => stage..last,
            _ => stage..stage + 1,
        };
        self.attempt(kind, pair, random.coin(), stages, slack).is_some()
    }

    fn relocate(&mut self, random: &mut Random, item: usize) {
        let (kind, other) =
            (if random.coin() { Move::Join } else { Move::Split }, random.below(self.pieces.len()));
        self.attempt(kind, [item, other], random.coin(), 0..self.shop.stages, 0.0);
    }

    fn value(&self) -> f64 {
        if self.shop.adds_costs { self.energy } else { self.last_of(&self.lines).lateness }
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn save(&self, plan: &mut Plan) {
        for (lane, line) in plan.lanes.iter_mut().zip(&self.lines) {
            let batches = line.entries.chunk_by(|one, other| one.label == other.label);
            *lane = batches.map(|batch| batch.iter().map(|entry| entry.item).collect()).collect();
        }
    }
}
