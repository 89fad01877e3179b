//! The batches that may come next on a machine: their groups, lengths and starts.

use std::ops::Range;

use super::expansion::{Expansion, Timing};
use super::search::Search;
use super::task::{IndexedState, is_open};
use crate::calendar::NEVER;
use crate::general::plant::{Form, Load, MachineState, Tally};
use crate::general::rules::{
    EARLIEST_DUE_FIRST, EARLIEST_DUE_FIRST_SUPPORTS, EQUAL_MACHINES, NO_LONG_WAITS, NO_LONG_WAITS_SUPPORTS,
    SHORTER_FIRST, SWAPS_SUPPORT,
};
use crate::search::knapsack::depth_first::dantzig_bound;

impl Search<'_> {
    pub(super) fn expand(&mut self, parent: usize, expansion: &mut Expansion, timing: &mut Timing) {
        let (task, plant, pruning) = (self.task, self.task.plant, self.task.pruning);
        self.begin(parent, expansion);
        let (left, (index, _)) = (self.nodes[parent].left, self.states_of(parent)[expansion.position]);
        let goes_by_due_date = expansion.is_sequencing
            && plant.form == Form::Maximum
            && plant.keeps_to(EARLIEST_DUE_FIRST_SUPPORTS)
            && pruning.applies(EARLIEST_DUE_FIRST);
        let is_free_to_lead = plant.setups.exist() && !pruning.overdoes(EARLIEST_DUE_FIRST);
        for group in &task.groups[index] {
            let waiting = group.places.iter().filter(|&&place| left.has(place));
            expansion.group.clear();
            expansion.group.extend(waiting.filter_map(|&place| Some((place, task.time(place, index)?))));
            // The items come by due date.
            timing.leader = expansion.group.iter().map(|own| own.0).min().filter(|_| goes_by_due_date);
            if timing.leader.is_none_or(|leader| is_free_to_lead || leader == expansion.waiting[0]) {
                self.try_group(expansion, timing, &group.places, group.is_serial);
            }
        }
        let is_alike = |other: &IndexedState| {
            (!plant.setups.exist() || pruning.overdoes(EQUAL_MACHINES))
                && task.machines[other.0].class == task.machines[index].class
        };
        let mut others = self.states_of(parent).iter().filter(is_open).filter(|other| other.0 != index);
        if !(pruning.applies(EQUAL_MACHINES) && others.all(is_alike)) {
            self.close(parent, expansion.position);
        }
    }

    fn begin(&mut self, parent: usize, expansion: &mut Expansion) {
        let (task, plant, pruning, node) =
            (self.task, self.task.plant, self.task.pruning, self.nodes[parent]);
        let states = &self.states[parent * task.machines.len()..][..task.machines.len()];
        let position = (0..states.len()).min_by_key(|&position| states[position].1.free).unwrap_or(0);
        let others = || states.iter().filter(is_open).filter(|other| other.0 != states[position].0);
        self.tables.make_room();
        let Expansion { waiting, rows, .. } = expansion;
        rows.clear();
        rows.extend([&states[position]].into_iter().chain(others()).map(|own| self.tables.row(task, own)));
        waiting.clear();
        waiting.extend(node.left.members());
        let mut rank = task.counted(node.tally.sum) + others().map(|own| task.cost_to_go(own)).sum::<f64>();
        let (mut first_end, mut least) = (NEVER, node.tally);
        for &place in waiting.iter() {
            let earliest = self.tables.earliest(rows, place);
            rank += earliest.bound;
            first_end = first_end.min(self.tables.earliest(&rows[..1], place).end);
            if plant.form == Form::Mixed {
                least = least.join(Tally::of(&task.items[place], task.bounding_end(earliest.end)));
            }
        }
        task.charge(20 + task.items.len() / 2 + waiting.len() * (1 + rows.len()) / 4);
        let limits_waits =
            !plant.setups.exist() && plant.keeps_to(NO_LONG_WAITS_SUPPORTS) && pruning.applies(NO_LONG_WAITS);
        let free = states[position].1.free.max(plant.now);
        expansion.is_sequencing = rows.len() == 1
            && (free >= task.last_release || waiting.iter().all(|&place| task.items[place].release <= free));
        expansion.too_late =
            if limits_waits { first_end - i64::from(pruning.overdoes(NO_LONG_WAITS)) } else { NEVER };
        (expansion.parent, expansion.position, expansion.peaks) = (parent, position, task.peaks(least));
        expansion.rank = rank + expansion.peaks;
    }

    /// `places` holds all items of the group at hand.
    fn try_group(&mut self, expansion: &Expansion, timing: &mut Timing, places: &[usize], is_serial: bool) {
        let (task, (index, state)) = (self.task, self.states_of(expansion.parent)[expansion.position]);
        let (plant, machine, group) = (task.plant, task.machines[index].machine, &expansion.group);
        let release = |own: &(usize, i64)| task.items[own.0].release;
        let (mut count, mut last_release) = (0, i64::MIN);
        for longest in group.chunk_by(|one, other| one.1 == other.1) {
            let shorter = &group[..count];
            count += longest.len();
            last_release = longest.iter().map(release).fold(last_release, i64::max);
            if self.rejects_next(expansion, longest) {
                continue;
            }
            let mut load = Load { length: longest[0].1, ..Load::for_group_of(&task.items[longest[0].0]) };
            let mut next_release = longest.iter().map(release).min();
            timing.earlier_start = i64::MIN;
            while let Some(ready) = next_release {
                load.release = ready;
                let placement = plant.place(machine, state, &load);
                let Some(placement) = placement.filter(|own| own.start < expansion.too_late) else { break };
                let end = placement.after.free;
                if is_serial && expansion.is_sequencing && self.yield_to(longest, shorter, end) {
                    break;
                }
                // Without setups the family is of no account, and more nodes can be compared if it is left as it was.
                let after =
                    if plant.setups.exist() { placement.after } else { MachineState { free: end, ..state } };
                let own_cost = plant.batch_cost(load.length, placement.setup);
                let rank = expansion.rank + task.counted(own_cost) + task.cost_to_go(&(index, after));
                let list = self.tables.list(task, index, places, &load, &placement);
                task.charge(12);
                if !self.rejects(rank - self.most_profit(expansion.parent, machine, list.clone())) {
                    (timing.start, timing.length) = (placement.start, load.length);
                    self.try_timing(expansion, timing, list, after, own_cost);
                }
                timing.earlier_start = placement.start;
                let later = group[..count].iter().map(release).filter(|&own| own > placement.start);
                next_release = (last_release > placement.start).then(|| later.min()).flatten();
            }
        }
    }

    /// Whether the paths show that none of some items is worth running next. They may speak for the item itself only
    /// where the search settles ties as they do.
    fn rejects_next(&self, expansion: &Expansion, items: &[(usize, i64)]) -> bool {
        let task = self.task;
        let Some(prices) = task.prices.as_ref().filter(|_| task.orders_ties()) else { return false };
        let (own, ran) =
            (&self.states_of(expansion.parent)[0], self.last_batch(expansion.parent).members().next());
        task.charge(3);
        items.iter().all(|item| self.rejects(expansion.rank + task.cost_by(prices, own, ran, item.0)))
    }

    /// [`SHORTER_FIRST`]: whether each of some items that would end at `end` must leave its turn to a shorter one.
    fn yield_to(&self, items: &[(usize, i64)], shorter: &[(usize, i64)], end: i64) -> bool {
        let (task, plant) = (self.task, self.task.plant);
        let end = if task.pruning.overdoes(SHORTER_FIRST) { NEVER } else { end };
        let yields = |own: &(usize, i64)| {
            shorter.iter().any(|other| task.items[other.0].is_as_urgent_as(&task.items[own.0], end))
        };
        plant.form == Form::Sum
            && plant.keeps_to(SWAPS_SUPPORT)
            && task.pruning.applies(SHORTER_FIRST)
            && !task.orders_ties()
            && items.iter().all(yields)
    }

    /// The most by which a batch from a list lowers a node's rank. An item that counts in that rank by its least
    /// cost, and not by its price, cannot lower it.
    fn most_profit(&self, node: usize, machine: usize, list: Range<usize>) -> f64 {
        let (left, candidates) =
            (&self.nodes[node].left, self.tables.suited[list].iter().map(|own| &own.candidate));
        let gainful = candidates.take_while(|own| own.density >= 0.0);
        dantzig_bound(gainful.filter(|own| left.has(own.item)), self.task.plant.capacities[machine])
    }
}
