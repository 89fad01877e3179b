//! The best choice of one profile for each family, in exact arithmetic.
//!
//! By Smith's rule two batches delay each other by min(q·W′, q′·W), so the cost is a sum over pairs of
//! families. The search drops a profile once another is as good whatever the other families choose.

use crate::family_batching::pruning_rules::{DEAD_END, PAIR_BOUND};
use crate::family_batching::view::View;
use crate::run::Run;

/// The most profiles, beyond each family's first, that the table of pairs has room for: up to 100 MB.
pub(super) const MOST_CANDIDATES: usize = 1250;
/// A profile is compared with only so many of the cheapest of its family.
const MOST_COMPARISONS: usize = 12;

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
struct Selection<'a> {
    /// Each one's family, and its place in that family's list.
    origins: Vec<(usize, usize)>,
    /// By two candidates: the change when both are chosen, beyond their own changes.
    pairs: Vec<i128>,
    /// The change to beat, and the choice that has it, if one was found.
    best: (i128, Vec<usize>),
    work: u64,
    most_work: u64,
    run: &'a Run<'a>,
}

/// The candidates still open for one family, each with the change that it would add.
type Open = Vec<(usize, i128)>;

/// For each family the place of its profile in the best choice found, and whether the search ran to its end. It seeks
/// only choices that change the cost of the first profiles by less than `cutoff`, which is at most 0.
pub(super) fn best_choice(
    run: &Run<'_>,
    view: &View,
    lists: &[Vec<Weights<'_>>],
    cutoff: i128,
    most_work: u64,
) -> (Vec<usize>, bool) {
    let mut choice = vec![0; lists.len()];
    let with_choice = lists.iter().enumerate().filter(|(_, list)| list.len() > 1);
    let origins =
        with_choice.flat_map(|(family, list)| (0..list.len()).map(move |place| (family, place))).collect();
    let mut selection =
        Selection { origins, pairs: Vec::new(), best: (cutoff, Vec::new()), work: 0, most_work, run };
    let Some(open) = selection.tabulate(view, lists) else { return (choice, false) };
    if run.uses_heuristics() {
        selection.descend(&open);
    }
    let is_proven = selection.search(open, 0, &mut Vec::new());
    for &candidate in &selection.best.1 {
        choice[selection.origins[candidate].0] = selection.origins[candidate].1;
    }
    (choice, is_proven)
}

impl Selection<'_> {
    fn row(&self, candidate: usize) -> &[i128] {
        &self.pairs[candidate * self.origins.len()..][..self.origins.len()]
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
        for (candidate, &(family, place)) in self.origins.iter().enumerate() {
            if self.run.is_done() {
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
            open.last_mut()?.push((candidate, cost - first_cost));
            let mut with_first = 0;
            for (earlier, &origin) in self.origins[..candidate - place].iter().enumerate() {
                let delay = mutual_delay(own, batches(origin));
                with_first = if origin.1 == 0 { delay } else { with_first };
                first_delays[earlier] = if place == 0 { delay - with_first } else { first_delays[earlier] };
                let change = delay - with_first - first_delays[earlier];
                (self.pairs[candidate * count + earlier], self.pairs[earlier * count + candidate]) =
                    (change, change);
            }
        }
        Some(open)
    }

    /// A first good choice: each family in turn takes its best profile while the others keep theirs.
    fn descend(&mut self, open: &[Open]) {
        let mut chosen: Vec<usize> = open.iter().map(|candidates| candidates[0].0).collect();
        let mut total = 0;
        loop {
            let before = total;
            for (family, candidates) in open.iter().enumerate() {
                let change = |&(candidate, own): &(usize, i128)| {
                    (own + chosen.iter().map(|&other| self.row(candidate)[other]).sum::<i128>(), candidate)
                };
                let present = change(&candidates[chosen[family] - candidates[0].0]);
                let best = candidates.iter().map(change).fold(present, Ord::min);
                (total, chosen[family]) = (total + best.0 - present.0, best.1);
            }
            if total == before || self.run.is_done() {
                if total <= self.best.0 {
                    self.best = (total, chosen);
                }
                return;
            }
        }
    }

    /// Searches the open families, after `chosen` have changed the cost by `change`. False if cut short.
    fn search(&mut self, mut open: Vec<Open>, mut change: i128, chosen: &mut Vec<usize>) -> bool {
        loop {
            while let Some(settled) = open.iter().position(|candidates| candidates.len() == 1) {
                let (candidate, added) = open.swap_remove(settled)[0];
                open.iter_mut().flatten().for_each(|(other, own)| *own += self.row(candidate)[*other]);
                change += added;
                chosen.push(candidate);
            }
            if open.is_empty() && change < self.best.0 {
                self.best = (change, chosen.clone());
            }
            let count: usize = open.iter().map(Vec::len).sum();
            self.work += (count * count) as u64 + 100;
            if self.work > self.most_work || self.run.is_done() {
                return false;
            }
            let pruning = self.run.pruning;
            if open.is_empty() || (pruning.applies(PAIR_BOUND) && !self.drop_by_bound(&mut open, change)) {
                return true;
            }
            if pruning.applies(DEAD_END) {
                self.drop_dead_ends(&mut open);
            }
            if open.iter().map(Vec::len).sum::<usize>() == count {
                break;
            }
        }
        // The family whose profiles interact most is the one that keeps the bound weak.
        let interaction = |candidates: &Open| {
            let changes = candidates
                .iter()
                .flat_map(|one| open.iter().flatten().map(|other| self.row(one.0)[other.0].abs()));
            changes.map(|change| change as f64).sum::<f64>() / (candidates.len() * candidates.len()) as f64
        };
        let interactions: Vec<f64> = open.iter().map(interaction).collect();
        let family =
            (0..open.len()).max_by(|&a, &b| interactions[a].total_cmp(&interactions[b])).unwrap_or(0);
        let (mut candidates, depth) = (std::mem::take(&mut open[family]), chosen.len());
        candidates.sort_by_key(|&(_, own)| own);
        candidates.into_iter().all(|candidate| {
            open[family] = vec![candidate];
            chosen.truncate(depth);
            self.search(open.clone(), change, chosen)
        })
    }

    /// Drops the candidates that cannot be part of a better choice. False if there is no such choice.
    fn drop_by_bound(&self, open: &mut [Open], change: i128) -> bool {
        // Each of two families bears half of their pair, so these are doubled.
        let least_share = |&(candidate, own): &(usize, i128)| {
            let row = self.row(candidate);
            2 * own
                + open.iter().filter_map(|others| others.iter().map(|other| row[other.0]).min()).sum::<i128>()
        };
        let shares: Vec<Vec<i128>> =
            open.iter().map(|candidates| candidates.iter().map(least_share).collect()).collect();
        let least: Vec<i128> = shares.iter().filter_map(|shares| shares.iter().copied().min()).collect();
        let least_saving = 1 + i128::from(self.run.pruning.overdoes(PAIR_BOUND));
        let slack = 2 * (self.best.0 - least_saving - change) - least.iter().sum::<i128>();
        for ((candidates, shares), least) in open.iter_mut().zip(&shares).zip(least) {
            let mut shares = shares.iter();
            candidates.retain(|_| shares.next().is_some_and(|share| share - least <= slack));
        }
        slack >= 0
    }

    /// Goldstein's dead-end elimination.
    fn drop_dead_ends(&mut self, open: &mut [Open]) {
        let count: usize = open.iter().map(Vec::len).sum();
        for family in 0..open.len() {
            let mut candidates = std::mem::take(&mut open[family]);
            candidates.sort_by_key(|&(_, own)| own);
            let mut kept = Open::new();
            for (candidate, own) in candidates {
                let beats = |&(better, better_own): &(usize, i128)| {
                    let (row, better_row) = (self.row(candidate), self.row(better));
                    let least_lead =
                        |others: &Open| others.iter().map(|other| row[other.0] - better_row[other.0]).min();
                    let skipped = usize::from(self.run.pruning.overdoes(DEAD_END));
                    own - better_own + open.iter().filter_map(least_lead).skip(skipped).sum::<i128>() >= 0
                };
                let tried = &kept[..kept.len().min(MOST_COMPARISONS)];
                let (is_beaten, work) = (tried.iter().any(beats), tried.len() * count);
                self.work += work as u64;
                kept.extend((!is_beaten).then_some((candidate, own)));
            }
            open[family] = kept;
        }
    }
}
