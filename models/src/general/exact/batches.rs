//! The batches that may come next on a machine: for each group, length and start, the sets of items that suit.

use super::item_set::ItemSet;
use super::search::Search;
use super::task::{IndexedState, is_open};
use crate::calendar::NEVER;
use crate::general::plant::{Form, Load, MachineState, Placement, Tally};
use crate::general::rules::{EQUAL_MACHINES, FULL_BATCHES, NO_LONG_WAITS, NO_LONG_WAITS_SUPPORTS};
use crate::search::knapsack::depth_first::{Candidate, dantzig_bound};

/// An item that waits and can run on the machine.
#[derive(Clone, Copy)]
struct Waiting {
    place: usize,
    time: i64,
    /// What it adds to the parent's rank.
    bound: f64,
    /// Its earliest end on another machine.
    elsewhere: Option<i64>,
}

/// The children of one node, and the length and start whose batches are being listed.
struct Expansion {
    parent: usize,
    /// The machine's position among the node's states.
    position: usize,
    parent_rank: f64,
    length: i64,
    /// Some item must be released after this, or the batch would start earlier.
    earlier_start: i64,
    after: MachineState,
    /// The child's rank but for the profits of its batch.
    rank: f64,
    candidates: Vec<Candidate>,
    /// For each candidate: whether a batch with room must take it, and the sizes from it on.
    is_required: Vec<bool>,
    sizes_from: Vec<i64>,
    states: Vec<IndexedState>,
}

/// A batch being filled.
#[derive(Clone, Copy)]
struct Filling {
    left: ItemSet,
    tally: Tally,
    room: i64,
    profit: f64,
    /// The least size among the required candidates that were left out.
    least_required: i64,
    needs_length: bool,
    needs_start: bool,
}

impl Search<'_> {
    pub(super) fn expand(&mut self, parent: usize) {
        let (task, plant, node, states) =
            (self.task, self.task.plant, self.nodes[parent], self.states_of(parent).to_vec());
        let Some(position) = (0..states.len()).min_by_key(|&position| states[position].1.free) else {
            return;
        };
        let ((index, state), pruning) = (states[position], task.pruning);
        let others = || states.iter().filter(is_open).filter(move |other| other.0 != index);
        let mut rank =
            task.counted(node.tally.sum) + others().map(|other| task.cost_to_go(other)).sum::<f64>();
        let (mut waiting, mut first_end, mut least) = (Vec::new(), NEVER, node.tally);
        for place in node.left.members() {
            let here = task.earliest_end(place, states[position..=position].iter());
            let elsewhere = task.earliest_end(place, others());
            let end = task.bounding_end(here.into_iter().chain(elsewhere).min().unwrap_or(0));
            let own = Tally::of(&task.items[place], end);
            let bound = task.item_bound(place, own.sum);
            (rank, least) = (rank + bound, least.join(own));
            if let Some((end, time)) = here.zip(task.time(place, index)) {
                waiting.push(Waiting { place, time, bound, elsewhere });
                first_end = first_end.min(end);
            }
        }
        task.charge(20 + 4 * waiting.len() * states.len());
        let limits_waits =
            !plant.setups.exist() && plant.keeps_to(NO_LONG_WAITS_SUPPORTS) && pruning.applies(NO_LONG_WAITS);
        let too_late =
            if limits_waits { first_end - i64::from(pruning.overdoes(NO_LONG_WAITS)) } else { NEVER };
        waiting.sort_by_key(|own| (task.items[own.place].group, own.time));
        let mut expansion = Expansion {
            parent,
            position,
            parent_rank: rank + task.peaks(least),
            length: 0,
            earlier_start: 0,
            after: state,
            rank: 0.0,
            candidates: Vec::new(),
            is_required: Vec::new(),
            sizes_from: Vec::new(),
            states: states.clone(),
        };
        for group in
            waiting.chunk_by(|one, other| task.items[one.place].group == task.items[other.place].group)
        {
            self.try_group(&mut expansion, group, too_late);
        }
        let is_alike = |other: &IndexedState| {
            (!plant.setups.exist() || pruning.overdoes(EQUAL_MACHINES))
                && task.machines[other.0].class == task.machines[index].class
        };
        if !(pruning.applies(EQUAL_MACHINES) && others().all(is_alike)) {
            self.close(parent, position);
        }
    }

    /// `group` holds the waiting items of one group, the shortest first.
    fn try_group(&mut self, expansion: &mut Expansion, group: &[Waiting], too_late: i64) {
        let (task, (index, state)) = (self.task, self.states_of(expansion.parent)[expansion.position]);
        let (machine, release) =
            (task.machines[index].machine, |own: &Waiting| task.items[own.place].release);
        let mut count = 0;
        for longest in group.chunk_by(|one, other| one.time == other.time) {
            count += longest.len();
            let mut load =
                Load { length: longest[0].time, ..Load::for_group_of(&task.items[longest[0].place]) };
            let mut next_release = longest.iter().map(release).min();
            expansion.earlier_start = i64::MIN;
            while let Some(ready) = next_release {
                load.release = ready;
                let placement = task.plant.place(machine, state, &load);
                let Some(placement) = placement.filter(|own| own.start < too_late) else { break };
                self.try_timing(expansion, &group[..count], &load, &placement);
                expansion.earlier_start = placement.start;
                next_release = group[..count].iter().map(release).filter(|&own| own > placement.start).min();
            }
        }
    }

    /// Lists the batches of an empty load's length in its place. No item in `group` is longer.
    fn try_timing(
        &mut self,
        expansion: &mut Expansion,
        group: &[Waiting],
        load: &Load,
        placement: &Placement,
    ) {
        let (task, plant, node) = (self.task, self.task.plant, self.nodes[expansion.parent]);
        let ((index, state), end) =
            (self.states_of(expansion.parent)[expansion.position], placement.after.free);
        let (machine, own_cost) =
            (task.machines[index].machine, plant.batch_cost(load.length, placement.setup));
        // Without setups the family is of no account, and more nodes can be compared if it is left as it was.
        expansion.after =
            if plant.setups.exist() { placement.after } else { MachineState { free: end, ..state } };
        expansion.length = load.length;
        expansion.rank =
            expansion.parent_rank + task.counted(own_cost) + task.cost_to_go(&(index, expansion.after));
        let candidate = |(number, own): (usize, &Waiting)| {
            let item = &task.items[own.place];
            let with = plant.add(machine, load, item)?;
            (with.release..=with.latest_start).contains(&placement.start).then_some(())?;
            let tally = Tally::of(item, end);
            (task.total(node.tally.join(tally)) < self.cutoff)
                .then(|| Candidate::new(number, item.size, own.bound - task.counted(tally.sum)))
        };
        let candidates = &mut expansion.candidates;
        candidates.clear();
        group.iter().enumerate().filter_map(candidate).for_each(|own| candidates.push(own));
        task.charge(4 + group.len() / 2 + candidates.len());
        if self.rejects(expansion.rank - candidates.iter().map(|own| own.profit.max(0.0)).sum::<f64>()) {
            return;
        }
        candidates.sort_by(|one, other| other.density.total_cmp(&one.density));
        task.charge(3 * candidates.len());
        expansion.is_required.clear();
        expansion
            .is_required
            .extend(candidates.iter().map(|own| self.is_required(&group[own.item], &node.tally, end)));
        candidates.iter_mut().for_each(|own| own.item = group[own.item].place);
        expansion.sizes_from.resize(candidates.len() + 1, 0);
        expansion.sizes_from[candidates.len()] = 0;
        for (number, own) in candidates.iter().enumerate().rev() {
            expansion.sizes_from[number] = expansion.sizes_from[number + 1].saturating_add(own.size);
        }
        let empty = Filling {
            left: node.left,
            tally: Tally { sum: node.tally.sum + own_cost, ..node.tally },
            room: plant.capacities[machine],
            profit: 0.0,
            least_required: i64::MAX,
            needs_length: true,
            needs_start: true,
        };
        self.fill(expansion, 0, empty);
    }

    /// [`FULL_BATCHES`], for a batch that ends at `end` after a partial plan with these terms.
    #[inline]
    fn is_required(&self, own: &Waiting, tally: &Tally, end: i64) -> bool {
        let (task, plant, item) = (self.task, self.task.plant, &self.task.items[own.place]);
        let is_no_dearer_than = |other: i64| {
            let adds_no_lateness = plant.costs.lateness == 0 || end - item.due <= tally.lateness;
            end <= other
                || plant.form == Form::Maximum
                || (adds_no_lateness && item.cost(end) <= item.cost(other))
        };
        let is_removable = task.reach.is_removable(item.family) || task.pruning.overdoes(FULL_BATCHES);
        // The items of a fixed batch have no other place.
        item.fixed_on.is_some()
            || (task.pruning.applies(FULL_BATCHES)
                && is_removable
                && own.elsewhere.is_none_or(is_no_dearer_than))
    }

    /// Takes or leaves each candidate from `next` on.
    fn fill(&mut self, expansion: &mut Expansion, mut next: usize, mut batch: Filling) {
        let (task, index) = (self.task, self.states_of(expansion.parent)[expansion.position].0);
        loop {
            task.charge(4);
            let rest = &expansion.candidates[next..];
            let fitting = rest.iter().filter(|own| own.size <= batch.room);
            if (batch.room - expansion.sizes_from[next]).max(0) >= batch.least_required
                || self.rejects(expansion.rank - batch.profit - dantzig_bound(fitting, batch.room))
                || self.must_stop()
            {
                return;
            }
            next += rest.iter().take_while(|own| own.size > batch.room).count();
            let Some(&candidate) = expansion.candidates.get(next) else { break };
            let item = &task.items[candidate.item];
            let with = Filling {
                left: batch.left.flip(candidate.item),
                tally: batch.tally.join(Tally::of(item, expansion.after.free)),
                room: batch.room - candidate.size,
                profit: batch.profit + candidate.profit,
                needs_length: batch.needs_length
                    && task.time(candidate.item, index) != Some(expansion.length),
                needs_start: batch.needs_start && item.release <= expansion.earlier_start,
                ..batch
            };
            self.fill(expansion, next + 1, with);
            if expansion.is_required[next] {
                batch.least_required = batch.least_required.min(candidate.size);
            }
            // The copies of a job are taken in order.
            let is_copy = |other: &&Candidate| task.items[other.item].lot.job == item.lot.job;
            next += expansion.candidates[next..].iter().take_while(is_copy).count();
        }
        if !batch.needs_length && !batch.needs_start && batch.room < batch.least_required {
            expansion.states.copy_from_slice(self.states_of(expansion.parent));
            expansion.states[expansion.position].1 = expansion.after;
            self.admit(expansion.parent, index, batch.left, batch.tally, &mut expansion.states);
        }
    }
}
