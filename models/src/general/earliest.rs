//! How early each item could run if it had the plant to itself.

use super::plant::{Item, Plant};
use crate::calendar::Timing;
use crate::features::Features;

/// For each item, times before which it can neither start nor end. The items are the plant's, or if none waits for
/// another, any. Where an item can never run, the times are those without calendars.
pub(super) fn timings(plant: &Plant<'_>, items: &[Item]) -> Vec<Timing> {
    let setups = &plant.setups;
    let detours = setups.depend_on_order().then(|| setups.with_detours(&plant.shortest_times())).flatten();
    // Under the rules of format version 1, every machine that fits gives the same answer.
    let has_one_answer = plant.keeps_to(Features::VERSION_1);
    let on_machine = |item: &Item, ready: i64, machine: usize| {
        let (state, time) = (plant.first_states[machine], plant.time_on(item, machine).unwrap_or(item.time));
        // Some batch must set the machine up for the family. Unless setups carry over, it is the item's own.
        let first_setup = match &detours {
            _ if state.family == item.family && setups.carry_over() => 0,
            Some(times) => times[state.family][item.family],
            None => setups.least(item.family),
        };
        let free = if plant.has(Features::FIXED) { state.free } else { plant.now };
        let start = ready.max(plant.now).max(free + first_setup);
        let own_setup = if setups.carry_over() { 0 } else { setups.least(item.family) };
        match &plant.calendars[machine] {
            Some(calendar) => calendar.place(free, own_setup, start, time),
            None => Some(Timing { start, end: start + time }),
        }
    };
    let timing = |item: &Item, ready: i64| {
        let machines = plant.machines_for(item).take(if has_one_answer { 1 } else { usize::MAX });
        let earliest = machines.filter_map(|machine| on_machine(item, ready, machine));
        let earliest = earliest
            .reduce(|one, other| Timing { start: one.start.min(other.start), end: one.end.min(other.end) });
        earliest.unwrap_or(Timing { start: ready, end: ready + item.time })
    };
    let mut timings = vec![Timing::default(); items.len()];
    let mut awaited: Vec<usize> = (0..items.len()).map(|item| plant.predecessors(item).len()).collect();
    let mut ready: Vec<usize> = (0..items.len()).filter(|&item| awaited[item] == 0).collect();
    while let Some(item) = ready.pop() {
        let ends = plant.predecessors(item).iter().map(|&before| timings[before].end + items[item].wait);
        timings[item] = timing(&items[item], ends.fold(items[item].release, i64::max));
        for &next in plant.successors(item) {
            awaited[next] -= 1;
            ready.extend((awaited[next] == 0).then_some(next));
        }
    }
    timings
}
