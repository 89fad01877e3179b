//! The best choice of one profile for each family, in exact arithmetic.
//!
//! By Smith's rule two batches delay each other by min(q·W′, q′·W), so the cost is a sum over pairs of
//! families. The search drops a profile once another is as good whatever the other families choose.

use ovenbird_solver::Stop;

use crate::family_batching::view::View;

/// The most profiles, beyond each family's first, that the table of pairs has room for: up to 100 MB.
pub(super) const MOST_RIVALS: usize = 1250;
/// A profile is compared with only so many of the cheapest of its family.
const MOST_CHALLENGERS: usize = 12;

/// A family's batch weights, falling.
pub(super) type Weights<'a> = &'a [i64];

/// The delay that the batches of two families cause each other.
fn mutual_delay((time, weights): (i64, Weights<'_>), (other_time, others): (i64, Weights<'_>)) -> i128 {
    let (time, other_time) = (i128::from(time), i128::from(other_time));
    let (mut ahead, mut delay) = (0, 0);
    let mut behind: i128 = others.iter().map(|&weight| i128::from(weight)).sum();
    for &weight in weights {
        let waiting = i128::from(weight) * other_time;
        while let Some(&other) = others.get(ahead).filter(|&&other| i128::from(other) * time > waiting) {
            (ahead, behind) = (ahead + 1, behind - i128::from(other));
        }
        delay += waiting * ahead as i128 + time * behind;
    }
    delay
}

/// The cost of a family's batches on a machine of their own.
fn own_cost(time: i64, weights: Weights<'_>) -> i128 {
    weights.iter().zip(1..).map(|(&weight, place)| i128::from(weight) * (place * i128::from(time))).sum()
}

/// The profiles of the families that have more than one. Costs are changes from every family's first.
struct Rivals<'a> {
    /// Each one's family, and its place in that family's list.
    origins: Vec<(usize, usize)>,
    /// By two rivals: the change when both are chosen, beyond their own changes.
    pairs: Vec<i128>,
    best: (i128, Vec<usize>),
    work: u64,
    most_work: u64,
    stop: &'a Stop,
}

/// The rivals still open for one family, each with the change that it would add.
type Open = Vec<(usize, i128)>;

/// For each family the place of its profile in the best choice found, and whether that is proven best.
pub(super) fn best_choice(
    view: &View,
    lists: &[Vec<Weights<'_>>],
    most_work: u64,
    stop: &Stop,
) -> (Vec<usize>, bool) {
    let mut choice = vec![0; lists.len()];
    let contested = lists.iter().enumerate().filter(|(_, list)| list.len() > 1);
    let origins =
        contested.flat_map(|(family, list)| (0..list.len()).map(move |place| (family, place))).collect();
    let mut rivals = Rivals { origins, pairs: Vec::new(), best: (0, Vec::new()), work: 0, most_work, stop };
    let Some(open) = rivals.tabulate(view, lists) else { return (choice, false) };
    rivals.descend(&open);
    let is_proven = rivals.search(open, 0, &mut Vec::new());
    for &rival in &rivals.best.1 {
        choice[rivals.origins[rival].0] = rivals.origins[rival].1;
    }
    (choice, is_proven)
}

impl Rivals<'_> {
    fn row(&self, rival: usize) -> &[i128] {
        &self.pairs[rival * self.origins.len()..][..self.origins.len()]
    }

    /// Fills the table of pairs, unless the stop comes first.
    fn tabulate(&mut self, view: &View, lists: &[Vec<Weights<'_>>]) -> Option<Vec<Open>> {
        let count = self.origins.len();
        let batches = |(family, place): (usize, usize)| (view.families[family].time, lists[family][place]);
        self.pairs = vec![0; count * count];
        let mut open: Vec<Open> = Vec::new();
        // The cost that a profile adds to the other families' first, for the first of the present family.
        let mut first_cost = 0;
        let mut first_delays = vec![0; count];
        for (rival, &(family, place)) in self.origins.iter().enumerate() {
            if self.stop.is_due() {
                return None;
            }
            let own = batches((family, place));
            let others = (0..lists.len()).filter(|&other| other != family);
            let cost = own_cost(own.0, own.1)
                + others.map(|other| mutual_delay(own, batches((other, 0)))).sum::<i128>();
            if place == 0 {
                first_cost = cost;
                open.push(Open::new());
            }
            open.last_mut()?.push((rival, cost - first_cost));
            let mut with_first = 0;
            for (earlier, &origin) in self.origins[..rival - place].iter().enumerate() {
                let delay = mutual_delay(own, batches(origin));
                with_first = if origin.1 == 0 { delay } else { with_first };
                first_delays[earlier] = if place == 0 { delay - with_first } else { first_delays[earlier] };
                let change = delay - with_first - first_delays[earlier];
                (self.pairs[rival * count + earlier], self.pairs[earlier * count + rival]) = (change, change);
            }
        }
        Some(open)
    }

    /// A first good choice: each family in turn takes its best reply to the others.
    fn descend(&mut self, open: &[Open]) {
        let mut chosen: Vec<usize> = open.iter().map(|rivals| rivals[0].0).collect();
        let mut total = 0;
        loop {
            let before = total;
            for (family, rivals) in open.iter().enumerate() {
                let change = |&(rival, own): &(usize, i128)| {
                    (own + chosen.iter().map(|&other| self.row(rival)[other]).sum::<i128>(), rival)
                };
                let present = change(&rivals[chosen[family] - rivals[0].0]);
                let best = rivals.iter().map(change).fold(present, Ord::min);
                (total, chosen[family]) = (total + best.0 - present.0, best.1);
            }
            if total == before || self.stop.is_due() {
                self.best = (total, chosen);
                return;
            }
        }
    }

    /// Searches the open families, after `chosen` have changed the cost by `change`. False if cut short.
    fn search(&mut self, mut open: Vec<Open>, mut change: i128, chosen: &mut Vec<usize>) -> bool {
        loop {
            while let Some(settled) = open.iter().position(|rivals| rivals.len() == 1) {
                let (rival, added) = open.swap_remove(settled)[0];
                open.iter_mut().flatten().for_each(|(other, own)| *own += self.row(rival)[*other]);
                change += added;
                chosen.push(rival);
            }
            if open.is_empty() && change < self.best.0 {
                self.best = (change, chosen.clone());
            }
            let count: usize = open.iter().map(Vec::len).sum();
            self.work += (count * count) as u64 + 100;
            if self.work > self.most_work || self.stop.is_due() {
                return false;
            }
            if !self.drop_too_dear(&mut open, change) {
                return true;
            }
            self.drop_beaten(&mut open);
            if open.iter().map(Vec::len).sum::<usize>() == count {
                break;
            }
        }
        // The family whose profiles interact most is the one that keeps the bound weak.
        let reach = |rivals: &Open| {
            let changes = rivals
                .iter()
                .flat_map(|one| open.iter().flatten().map(|other| self.row(one.0)[other.0].abs()));
            changes.map(|change| change as f64).sum::<f64>() / (rivals.len() * rivals.len()) as f64
        };
        let reaches: Vec<f64> = open.iter().map(reach).collect();
        let family = (0..open.len()).max_by(|&a, &b| reaches[a].total_cmp(&reaches[b])).unwrap_or(0);
        let (mut rivals, depth) = (std::mem::take(&mut open[family]), chosen.len());
        rivals.sort_by_key(|&(_, own)| own);
        rivals.into_iter().all(|rival| {
            open[family] = vec![rival];
            chosen.truncate(depth);
            self.search(open.clone(), change, chosen)
        })
    }

    /// Drops the rivals that cannot be part of a better choice. False if there is no such choice.
    fn drop_too_dear(&self, open: &mut [Open], change: i128) -> bool {
        // Each of two families bears half of their pair, so these are doubled.
        let least_share = |&(rival, own): &(usize, i128)| {
            let row = self.row(rival);
            2 * own
                + open.iter().filter_map(|others| others.iter().map(|other| row[other.0]).min()).sum::<i128>()
        };
        let shares: Vec<Vec<i128>> =
            open.iter().map(|rivals| rivals.iter().map(least_share).collect()).collect();
        let least: Vec<i128> = shares.iter().filter_map(|shares| shares.iter().copied().min()).collect();
        let slack = 2 * (self.best.0 - 1 - change) - least.iter().sum::<i128>();
        for ((rivals, shares), least) in open.iter_mut().zip(&shares).zip(least) {
            let mut shares = shares.iter();
            rivals.retain(|_| shares.next().is_some_and(|share| share - least <= slack));
        }
        slack >= 0
    }

    /// Goldstein's dead-end elimination.
    fn drop_beaten(&mut self, open: &mut [Open]) {
        let count: usize = open.iter().map(Vec::len).sum();
        for family in 0..open.len() {
            let mut rivals = std::mem::take(&mut open[family]);
            rivals.sort_by_key(|&(_, own)| own);
            let mut kept = Open::new();
            for (rival, own) in rivals {
                let beats = |&(better, better_own): &(usize, i128)| {
                    let (row, better_row) = (self.row(rival), self.row(better));
                    let least_lead =
                        |others: &Open| others.iter().map(|other| row[other.0] - better_row[other.0]).min();
                    own - better_own + open.iter().filter_map(least_lead).sum::<i128>() >= 0
                };
                let tried = &kept[..kept.len().min(MOST_CHALLENGERS)];
                let (is_beaten, work) = (tried.iter().any(beats), tried.len() * count);
                self.work += work as u64;
                kept.extend((!is_beaten).then_some((rival, own)));
            }
            open[family] = kept;
        }
    }
}
