//! The moves on several stages. A move names jobs, not places, so that it can be made at any run of stages.
//!
//! Each stage is timed anew only from its first batch that changes, or whose jobs arrive at another time. Jobs that
//! the plan leaves out stay out.

use std::ops::Range;

use crate::Flow;
use crate::calendar::NEVER;
use crate::general::local_search::{Choose, FloatCosts, Moves, Piece};
use crate::general::plan::Plan;
use crate::general::plant::{Form, Load, MachineState, Plant};
use crate::run::Random;

/// Under a largest lateness, the energy of the mean end, which tells apart plans of equal value.
const MEAN_END_WEIGHT: f64 = 0.1;

/// A job at one stage. Neighbours with one label form a batch.
#[derive(Clone, Copy, Default)]
struct Entry {
    job: usize,
    label: u64,
    end: i64,
    /// Up to here: the sum of the costs, or of the ends if only a largest lateness counts, and that lateness.
    sum: f64,
    lateness: i64,
}

#[derive(Clone, Default)]
struct Line {
    entries: Vec<Entry>,
    place_of: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Move {
    /// The job joins the other's batch.
    Join,
    SwapJobs,
    /// The job becomes a batch of its own, by the other's.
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
    fn apply(&mut self, kind: Move, [job, other]: [usize; 2], after: bool, new_label: u64) -> usize {
        let (here, there) = (self.place_of[job], self.place_of[other]);
        let (source, target, entries) = (self.batch_at(here), self.batch_at(there), &mut self.entries);
        let touched = source.start.min(target.start)..source.end.max(target.end);
        let moved = if matches!(kind, Move::Join | Move::Split) { here..here + 1 } else { source.clone() };
        let label = match kind {
            Move::Join | Move::Merge => entries[there].label,
            _ => new_label,
        };
        let to = if after { target.end } else { target.start };
        match kind {
            Move::SwapJobs => (entries[here].job, entries[there].job) = (other, job),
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
        touched.clone().for_each(|place| self.place_of[entries[place].job] = place);
        touched.start
    }
}

pub(crate) struct Stages<'a> {
    plant: &'a Plant<'a>,
    costs: FloatCosts,
    /// By job.
    pieces: Vec<Piece>,
    lines: Vec<Line>,
    trial: Vec<Line>,
    labels: u64,
    energy: f64,
    work: u64,
}

impl<'a> Stages<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, plan: &Plan) -> Self {
        let (stages, jobs) = (plant.machines(), plant.instance.jobs().len());
        let line = |batches: &Vec<Vec<usize>>| {
            let entries = (0..).zip(batches).flat_map(|(label, items)| {
                items.iter().map(move |&item| Entry { job: item / stages, label, ..Entry::default() })
            });
            let mut line = Line { entries: entries.collect(), place_of: vec![0; jobs] };
            line.entries.iter().enumerate().for_each(|(place, entry)| line.place_of[entry.job] = place);
            line
        };
        let mut state = Self {
            plant,
            costs: FloatCosts::of(plant),
            pieces: plant.items.iter().filter(|item| item.ends_job).map(Piece::of).collect(),
            lines: Vec::new(),
            trial: plan.sequences.iter().map(line).collect(),
            labels: jobs as u64,
            energy: 0.0,
            work: 0,
        };
        for stage in 0..stages {
            state.time(stage, 0, 0);
        }
        state.lines = state.trial.clone();
        state.energy = state.energy_from(0);
        state
    }

    /// Times a stage of the trial from the batch at `from`, the trial having begun at stage `first`.
    /// Returns nothing if a batch breaks a rule.
    fn time(&mut self, stage: usize, first: usize, from: usize) -> Option<()> {
        let (plant, (earlier, later)) = (self.plant, self.trial.split_at_mut(stage));
        let before = stage
            .checked_sub(1)
            .map(|before| if stage == first { &self.lines[before] } else { &earlier[before] });
        let (item, is_last) =
            (|job: usize| &plant.items[job * plant.machines() + stage], stage + 1 == plant.machines());
        let (done, rest) = later[0].entries.split_at_mut(from);
        let mut last = done.last().copied().unwrap_or(Entry { lateness: -NEVER, ..Entry::default() });
        let mut state = done.last().map_or(plant.first_states[stage], |entry| MachineState {
            family: item(entry.job).family,
            free: entry.end,
        });
        self.work += 2 * rest.len() as u64 + 4;
        for batch in rest.chunk_by_mut(|one, other| one.label == other.label) {
            let mut load = Load::for_group_of(item(batch[0].job));
            for &Entry { job, .. } in batch.iter() {
                load = plant.add(stage, &load, item(job))?;
                load.release =
                    before.map_or(0, |line| line.entries[line.place_of[job]].end).max(load.release);
            }
            let placement = plant.place(stage, state, &load)?;
            state = placement.after;
            (last.end, last.sum) = (state.free, last.sum + self.costs.of_batch(load.length, placement.setup));
            for entry in batch {
                if is_last {
                    let piece = &self.pieces[entry.job];
                    last.sum +=
                        if plant.form == Form::Maximum { last.end as f64 } else { piece.cost(last.end) };
                    last.lateness = last.lateness.max(last.end - piece.due);
                }
                *entry = Entry { job: entry.job, label: entry.label, ..last };
            }
        }
        Some(())
    }

    /// The sums, and the cost of the largest lateness and the makespan, with the trial's stages from `first` on.
    fn terms_from(&self, first: usize) -> (f64, f64) {
        let lasts =
            self.lines[..first].iter().chain(&self.trial[first..]).filter_map(|line| line.entries.last());
        lasts
            .fold((0.0, 0.0), |(sum, _), last| (sum + last.sum, self.costs.of_peaks(last.lateness, last.end)))
    }

    fn energy_from(&self, first: usize) -> f64 {
        let (sum, peaks) = self.terms_from(first);
        peaks
            + if self.plant.form == Form::Maximum {
                MEAN_END_WEIGHT * sum / self.pieces.len() as f64
            } else {
                sum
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
        for stage in stages.start..self.plant.machines() {
            let (line, old) = (&mut self.trial[stage], &self.lines[stage]);
            line.entries.clone_from(&old.entries);
            line.place_of.clone_from(&old.place_of);
            let touched = stages.contains(&stage).then(|| line.apply(kind, pair, after, self.labels));
            let arrival = (stage > stages.start).then(|| self.first_new_arrival(stage)).flatten();
            if let Some(from) = touched.into_iter().chain(arrival).min() {
                self.time(stage, stages.start, self.trial[stage].batch_at(from).start)?;
            }
            self.work += 4 + self.pieces.len() as u64 / 2;
        }
        self.energy = Some(self.energy_from(stages.start)).filter(|energy| energy - self.energy <= slack)?;
        self.lines[stages.start..].swap_with_slice(&mut self.trial[stages.start..]);
        Some(())
    }

    /// The first place at a stage whose job leaves the stage before at another time in the trial.
    fn first_new_arrival(&self, stage: usize) -> Option<usize> {
        let end = |lines: &[Line], job: usize| lines[stage - 1].entries[lines[stage - 1].place_of[job]].end;
        self.trial[stage]
            .entries
            .iter()
            .position(|entry| end(&self.trial, entry.job) != end(&self.lines, entry.job))
    }
}

impl Moves for Stages<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) -> bool {
        let (count, last) = (self.lines[0].entries.len(), self.plant.machines());
        if count == 0 {
            self.work += 1;
            return false;
        }
        let kinds = [
            Move::Join,
            Move::Join,
            Move::SwapJobs,
            Move::SwapJobs,
            Move::Split,
            Move::Merge,
            Move::ShiftBatch,
            Move::SwapBatches,
        ];
        let (line, place) = (&self.lines[random.below(last)], random.below(count));
        let pair = [place, random.near(place, 4, count)].map(|place| line.entries[place].job);
        let family = |job: usize| self.plant.items[job * last].family;
        let kind = match kinds[random.below(kinds.len())] {
            Move::Join | Move::Merge if family(pair[0]) != family(pair[1]) => Move::ShiftBatch,
            kind => kind,
        };
        let may_differ = match self.plant.instance.flow() {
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
        let job = item / self.plant.machines();
        let (kind, entries) = (if random.coin() { Move::Join } else { Move::Split }, &self.lines[0].entries);
        let other = entries[random.below(entries.len())].job;
        self.attempt(kind, [job, other], random.coin(), 0..self.plant.machines(), 0.0);
    }

    fn value(&self) -> f64 {
        if self.plant.form == Form::Maximum { self.terms_from(self.lines.len()).1 } else { self.energy }
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn save(&self, plan: &mut Plan) {
        for (stage, (sequence, line)) in plan.sequences.iter_mut().zip(&self.lines).enumerate() {
            let batches = line.entries.chunk_by(|one, other| one.label == other.label);
            let item = |entry: &Entry| entry.job * self.lines.len() + stage;
            *sequence = batches.map(|batch| batch.iter().map(item).collect()).collect();
        }
    }
}
