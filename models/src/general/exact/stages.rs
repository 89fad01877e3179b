//! A depth-first search that proves small flow shops under all the rules.
//!
//! Under `permutation` each step adds a batch to all stages. Otherwise the stages are filled one by one.

use crate::Flow;
use crate::general::plan::Plan;
use crate::general::shop::{Cost, Shop, Standing};
use crate::run::Run;

pub(super) const MOST_ITEMS: usize = 12;

/// Some items, one bit each.
type Set = usize;

#[derive(Clone)]
struct State {
    standings: Vec<Standing>,
    /// For each item, the stages that it has passed and when it left the last.
    passed: [(usize, i64); MOST_ITEMS],
}

struct Search<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop<'a>,
    /// Every set that may be a batch.
    batches: Vec<Set>,
    lanes: Vec<Vec<Set>>,
    best: Option<Vec<Vec<Set>>>,
    cutoff: Cost,
    work_left: u64,
}

fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..MOST_ITEMS).filter(move |item| set >> item & 1 == 1)
}

/// The best plan found below the cutoff, and whether the search was complete.
pub(super) fn search(run: &Run<'_>, shop: &Shop<'_>, cutoff: Cost, work: u64) -> (Option<Plan>, bool) {
    let (all, item) = ((1 << shop.items.len()) - 1, |item: usize| &shop.items[item]);
    let is_batch = |&set: &Set| {
        members(set).all(|other| item(other).family == item(set.trailing_zeros() as usize).family)
            && members(set).map(|other| i128::from(item(other).size)).sum::<i128>()
                <= shop.capacities[0].into()
    };
    let (batches, lanes) = ((1..=all).filter(is_batch).collect(), vec![Vec::new(); shop.stages]);
    let mut search = Search { run, shop, batches, lanes, best: None, cutoff, work_left: work };
    let passed = std::array::from_fn(|item| (0, shop.items.get(item).map_or(0, |item| item.release)));
    let is_complete =
        search.descend(&State { standings: vec![shop.fresh(); shop.stages], passed }, 0, all).is_some();
    let lane = |sets: Vec<Set>| sets.into_iter().map(|set| members(set).collect()).collect();
    (search.best.map(|lanes| Plan { lanes: lanes.into_iter().map(lane).collect() }), is_complete)
}

impl Search<'_> {
    /// Returns nothing if the work or the time runs out.
    fn descend(&mut self, state: &State, stage: usize, left: Set) -> Option<()> {
        let (shop, flow) = (self.shop, self.shop.instance.flow());
        self.work_left = self
            .work_left
            .checked_sub((20 + 2 * shop.items.len() * shop.stages + self.batches.len() / 8) as u64)?;
        let (bound, stages) =
            (self.bound(state), stage..if flow == Flow::Permutation { shop.stages } else { stage + 1 });
        if bound >= self.cutoff {
            return Some(());
        }
        if left == 0 && stages.end == shop.stages {
            (self.cutoff, self.best) = (bound, Some(self.lanes.clone()));
            return Some(());
        }
        if left == 0 {
            return self.descend(state, stage + 1, (1 << shop.items.len()) - 1);
        }
        (!self.run.is_done()).then_some(())?;
        let choices = if flow == Flow::Consistent && stage > 0 { &self.lanes[0] } else { &self.batches };
        let (choices, mut next): (Vec<Set>, _) =
            (choices.iter().copied().filter(|batch| batch & !left == 0).collect(), state.clone());
        for batch in choices {
            next.standings.clone_from(&state.standings);
            next.passed = state.passed;
            for stage in stages.clone() {
                self.run_batch(&mut next, stage, batch);
                self.lanes[stage].push(batch);
            }
            self.descend(&next, stage, left - batch)?;
            self.lanes[stages.clone()].iter_mut().for_each(|lane| lane.truncate(lane.len() - 1));
        }
        Some(())
    }

    fn run_batch(&self, state: &mut State, stage: usize, batch: Set) {
        let (shop, standing) = (self.shop, state.standings[stage]);
        let family = shop.items[batch.trailing_zeros() as usize].family;
        let start = members(batch)
            .map(|item| state.passed[item].1)
            .fold(standing.free + shop.setups.between(standing.family, family), i64::max);
        let free = start + members(batch).map(|item| shop.times(item)[stage]).fold(0, i64::max);
        state.standings[stage] = Standing { family, free };
        members(batch).for_each(|item| state.passed[item] = (stage + 1, free));
    }

    /// The cost if no item stood in another's way, and for a largest lateness also by each stage's work.
    fn bound(&self, state: &State) -> Cost {
        let (shop, count) = (self.shop, self.shop.items.len());
        let (mut passed, mut bound) = (state.passed, shop.no_cost());
        for (stage, standing) in state.standings.iter().enumerate() {
            let (mut head, mut area, mut tail) = (i64::MAX, 0, i64::MAX);
            for (index, (next, end)) in
                passed[..count].iter_mut().enumerate().filter(|(_, (next, _))| *next == stage)
            {
                let (item, times) = (&shop.items[index], shop.times(index));
                let start = (*end).max(
                    standing.free
                        + if standing.family == item.family { 0 } else { shop.setups.least(item.family) },
                );
                (*next, *end) = (stage + 1, start + times[stage]);
                (head, tail) = (head.min(start), tail.min(times[stage + 1..].iter().sum::<i64>() - item.due));
                area += Cost::from(item.size) * Cost::from(times[stage]);
            }
            if area > 0 && !shop.adds_costs {
                bound = bound.max(Cost::from(head + tail) + (area - 1) / Cost::from(shop.capacities[0]) + 1);
            }
        }
        shop.items
            .iter()
            .zip(passed)
            .fold(bound, |total, (item, (_, end))| shop.join(total, shop.cost(item, end)))
    }
}
