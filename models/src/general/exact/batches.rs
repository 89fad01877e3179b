//! The batches that may come next on a machine: for each family, start and length, the sets of items that suit.

use super::beam::{Beam, Seat, is_open};
use super::task::Set;
use crate::general::plant::{Cost, MachineState};
use crate::general::priced::{Offer, divided_profit};

/// An item that waits and fits the machine.
#[derive(Clone, Copy)]
struct Waiting {
    place: usize,
    claim: f64,
    /// The least that it costs on another machine.
    elsewhere: Option<Cost>,
}

/// The batches of one family, start and length after one node.
struct Span {
    parent: usize,
    seat: usize,
    start: i64,
    length: i64,
    /// Whether it starts later than the machine could, which only a release can justify.
    is_delayed: bool,
    after: MachineState,
    /// The child's rank but for the profits of its batch.
    base: f64,
    offers: Vec<Offer>,
    /// For each offer: whether leaving it out of a batch that has room gains nothing, and the sizes from it on.
    is_owed: Vec<bool>,
    sizes_from: Vec<i64>,
    seats: Vec<Seat>,
}

/// A batch being filled.
#[derive(Clone, Copy)]
struct Filling {
    left: Set,
    cost: Cost,
    room: i64,
    profit: f64,
    /// The least size among the owed offers that were left out.
    least_owed: i64,
    needs_length: bool,
    needs_start: bool,
}

impl Beam<'_> {
    pub(super) fn expand(&mut self, parent: usize) {
        let (task, plant, node, seats) =
            (self.task, self.task.plant, self.nodes[parent], self.seats_of(parent).to_vec());
        let Some(seat) = (0..seats.len()).min_by_key(|&seat| seats[seat].1.free) else { return };
        let (opening, state) = seats[seat];
        let others = || seats.iter().filter(is_open).filter(move |other| other.0 != opening);
        let mut base = task.counted(node.cost) + others().map(|seat| task.onward(seat)).sum::<f64>();
        let (mut waiting, mut first_end) = (Vec::new(), i64::MAX);
        for (place, item) in node.left.members().map(|place| (place, &task.items[place])) {
            let (here, elsewhere) =
                (task.earliest_end(item, seats[seat..=seat].iter()), task.earliest_end(item, others()));
            let claim = task.claim(place, here.into_iter().chain(elsewhere).min().unwrap_or(0));
            base += claim;
            if let Some(end) = here {
                waiting.push(Waiting { place, claim, elsewhere: elsewhere.map(|end| plant.cost(item, end)) });
                first_end = first_end.min(end);
            }
        }
        task.charge(20 + 4 * waiting.len() * seats.len());
        // Without setups, no batch need wait so long that another could run first.
        let too_late = if plant.setups.exist() { i64::MAX } else { first_end };
        waiting.sort_by_key(|own| (task.items[own.place].family, task.items[own.place].time));
        let mut span = Span {
            parent,
            seat,
            start: 0,
            length: 0,
            is_delayed: false,
            after: state,
            base,
            offers: Vec::new(),
            is_owed: Vec::new(),
            sizes_from: Vec::new(),
            seats: seats.clone(),
        };
        for kin in
            waiting.chunk_by(|one, other| task.items[one.place].family == task.items[other.place].family)
        {
            self.try_family(&mut span, kin, base, too_late);
        }
        // Of machines that are alike, the one that is free first would do best to take the next batch itself.
        let is_alike = |other: &Seat| {
            !plant.setups.exist() && task.openings[other.0].class == task.openings[opening].class
        };
        if !others().all(is_alike) {
            self.close(parent, seat);
        }
    }

    /// `kin` holds the waiting items of one family, the shortest first.
    fn try_family(&mut self, span: &mut Span, kin: &[Waiting], base: f64, too_late: i64) {
        let (task, plant, (opening, state)) =
            (self.task, self.task.plant, self.seats_of(span.parent)[span.seat]);
        let (item, capacity) =
            (|own: &Waiting| &task.items[own.place], plant.capacities[task.openings[opening].machine]);
        let family = item(&kin[0]).family;
        let set_up = state.free + plant.setups.time(state.family, family);
        let mut starts: Vec<i64> =
            kin.iter().map(|own| item(own).release.max(set_up)).filter(|&start| start < too_late).collect();
        starts.sort_unstable();
        starts.dedup();
        for start in starts {
            let mut lengths: Vec<i64> =
                kin.iter().map(item).filter(|item| item.release <= start).map(|item| item.time).collect();
            lengths.dedup();
            for length in lengths {
                let end = start + length;
                span.after = MachineState {
                    family: if plant.setups.exist() { family } else { state.family },
                    free: end,
                };
                (span.start, span.length, span.is_delayed) = (start, length, start > set_up);
                span.base = base + task.onward(&(opening, span.after));
                let suits = |own: &usize| {
                    item(&kin[*own]).release <= start && plant.cost(item(&kin[*own]), end) < self.cutoff
                };
                let offer = |own: usize| {
                    Offer::new(
                        own,
                        item(&kin[own]).size,
                        kin[own].claim - task.counted(plant.cost(item(&kin[own]), end)),
                    )
                };
                span.offers.clear();
                span.offers.extend(
                    (0..kin.len()).take_while(|&own| item(&kin[own]).time <= length).filter(suits).map(offer),
                );
                task.charge(4 + kin.len() / 2 + span.offers.len());
                if self.is_hopeless(
                    span.base - span.offers.iter().map(|offer| offer.profit.max(0.0)).sum::<f64>(),
                ) {
                    continue;
                }
                span.offers.sort_by(|one, other| other.rate.total_cmp(&one.rate));
                task.charge(3 * span.offers.len());
                // An item may as well join if it would end no cheaper later, and its going harms nothing there.
                let is_owed = |own: &Waiting| {
                    !task.rewards_detours
                        && (!plant.adds_costs()
                            || own.elsewhere.is_none_or(|cost| plant.cost(item(own), end) <= cost))
                };
                span.is_owed.clear();
                span.is_owed.extend(span.offers.iter().map(|offer| is_owed(&kin[offer.item])));
                span.offers.iter_mut().for_each(|offer| offer.item = kin[offer.item].place);
                span.sizes_from.resize(span.offers.len() + 1, 0);
                span.sizes_from[span.offers.len()] = 0;
                for (index, offer) in span.offers.iter().enumerate().rev() {
                    span.sizes_from[index] = span.sizes_from[index + 1].saturating_add(offer.size);
                }
                let node = &self.nodes[span.parent];
                let empty = Filling {
                    left: node.left,
                    cost: node.cost,
                    room: capacity,
                    profit: 0.0,
                    least_owed: i64::MAX,
                    needs_length: true,
                    needs_start: span.is_delayed,
                };
                self.fill(span, 0, empty);
            }
        }
    }

    fn is_hopeless(&self, rank: f64) -> bool {
        let is_ranked_so = self.task.plant.adds_costs() || self.task.guide.is_some();
        rank > self.task.most_rank(self.cutoff) || (is_ranked_so && rank >= self.bar)
    }

    /// Takes or leaves each offer from `next` on.
    fn fill(&mut self, span: &mut Span, mut next: usize, mut batch: Filling) {
        let task = self.task;
        loop {
            task.charge(4);
            let fitting = span.offers[next..].iter().filter(|offer| offer.size <= batch.room);
            if (batch.room - span.sizes_from[next]).max(0) >= batch.least_owed
                || self.is_hopeless(span.base - batch.profit - divided_profit(fitting, batch.room))
                || self.must_stop()
            {
                return;
            }
            next += span.offers[next..].iter().take_while(|offer| offer.size > batch.room).count();
            let Some(&offer) = span.offers.get(next) else { break };
            let item = &task.items[offer.item];
            let with = Filling {
                left: batch.left.flip(offer.item),
                cost: task.plant.join(batch.cost, task.plant.cost(item, span.after.free)),
                room: batch.room - offer.size,
                profit: batch.profit + offer.profit,
                needs_length: batch.needs_length && item.time < span.length,
                needs_start: batch.needs_start && item.release < span.start,
                ..batch
            };
            self.fill(span, next + 1, with);
            batch.least_owed = batch.least_owed.min(if span.is_owed[next] { offer.size } else { i64::MAX });
            // The copies of a job are taken in order.
            next += span.offers[next..]
                .iter()
                .take_while(|other| task.items[other.item].lot.job == item.lot.job)
                .count();
        }
        if !batch.needs_length && !batch.needs_start && batch.room < batch.least_owed {
            span.seats.copy_from_slice(self.seats_of(span.parent));
            span.seats[span.seat].1 = span.after;
            self.admit(span.parent, span.seats[span.seat].0, batch.left, batch.cost, &mut span.seats);
        }
    }
}
