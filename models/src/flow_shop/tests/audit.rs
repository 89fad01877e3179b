//! The audit of the branch-and-bound, the search over pairs, and the turns that they take in `auto`.

use std::cmp::Reverse;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::{OBJECTIVES, build, shop_of};
use crate::audit::Audit;
use crate::flow_shop::batch_then_sequence::fixed_batches;
use crate::flow_shop::bounds::Bounds;
use crate::flow_shop::mip::FlowMip;
use crate::flow_shop::partition::Partition;
use crate::flow_shop::rules::*;
use crate::flow_shop::shop::Shop;
use crate::flow_shop::{auto, last_batches, pairs, permutation};
use crate::formulation::{self, Formulation};
use crate::pruning::PruningRule;
use crate::run::{Random, Run};
use crate::testing::config;
use crate::{Error, Flow, Instance, Job, Objective, Quantity, Value, enumerate};

const MAKESPAN_RULES: [PruningRule; 4] = [SINGLE_STAGE, SHORTEST_TIME, DOMINANCE, STAGE_WORK];
const WEIGHTED_RULES: [PruningRule; 5] = [SINGLE_STAGE, SHORTEST_TIME, DOMINANCE, EACH_ALONE, FLUID];
const FLOW_RULES: [PruningRule; 2] = [SHARED_ORDER, SINGLE_JOBS];
const BOUND_RULES: [PruningRule; 3] = [PARTITION, BATCH_GAIN, LAST_BATCHES];
const CAPACITY: i64 = 6;

#[derive(Clone, Copy)]
enum Kind {
    /// Small numbers, and so many sequences within one step of each other. Some weights are 0.
    Small,
    /// Prime times far apart, which make the looser rules pay.
    Coprime,
    /// Weights near 10¹⁷ steps that differ in their last digit, which floating point cannot tell apart.
    NearTied,
}

const KINDS: [Kind; 3] = [Kind::Small, Kind::Coprime, Kind::NearTied];

/// Times, size and weight, all in millionths.
#[derive(Clone)]
struct Item(Vec<i64>, i64, i64);

fn draw(kind: Kind, jobs: usize, stages: usize, sizes: &[i64], random: &mut Random) -> Vec<Item> {
    let (times, least_weight): (&[i64], _) = match kind {
        Kind::Small => (&[1, 2, 3, 4, 5], 0),
        Kind::Coprime => (&[2, 3, 5, 17, 29, 43], 1),
        Kind::NearTied => (&[2, 3, 7, 11], 100_000_000_000_000_000),
    };
    let item = |_| {
        let times = (0..stages).map(|_| *times.choose(random).unwrap()).collect();
        Item(times, *sizes.choose(random).unwrap(), least_weight + random.random_range(0..4))
    };
    (0..jobs).map(item).collect()
}

fn instance(items: &[Item], flow: Flow, objective: Objective) -> Instance {
    let job = |(index, Item(times, size, weight)): (usize, &Item)| {
        Job::staged(index.to_string(), times.iter().map(|&time| Quantity::from_millionths(time)))
            .size(Quantity::from_millionths(*size))
            .weight(Quantity::from_millionths(*weight))
    };
    let jobs: Vec<Job> = items.iter().enumerate().map(job).collect();
    build(&jobs, Quantity::from_millionths(CAPACITY), flow, objective)
}

struct Case {
    instance: Instance,
    optimum: Value,
}

impl Case {
    /// The optimum under the permutation rule, by a program over the sets of jobs done. It has no bounds, and drops a
    /// label (the stages' ends, then the cost) only for one that is no higher in any place.
    fn by_labels(items: &[Item], objective: Objective) -> Self {
        let (all, stages) = ((1_usize << items.len()) - 1, items[0].0.len());
        let members =
            |set: usize| (0..items.len()).filter(move |job| set >> job & 1 == 1).map(|job| &items[job]);
        let batches: Vec<usize> =
            (1..=all).filter(|&set| members(set).map(|item| item.1).sum::<i64>() <= CAPACITY).collect();
        let mut labels: Vec<Vec<[i128; 5]>> = vec![Vec::new(); all + 1];
        labels[0].push([0; 5]);
        for done in 0..all {
            let own = std::mem::take(&mut labels[done]);
            for &batch in batches.iter().filter(|&batch| batch & done == 0) {
                let times: Vec<i64> = (0..stages)
                    .map(|stage| members(batch).map(|item| item.0[stage]).max().unwrap())
                    .collect();
                let weight: i128 = members(batch).map(|item| i128::from(item.2)).sum();
                for mut label in own.iter().copied() {
                    let mut end = 0;
                    for (free, &time) in label.iter_mut().zip(&times) {
                        end = end.max(*free) + i128::from(time);
                        *free = end;
                    }
                    label[4] = if objective == Objective::Makespan { end } else { label[4] + weight * end };
                    let is_no_higher =
                        |one: &[i128; 5], other: &[i128; 5]| one.iter().zip(other).all(|(a, b)| a <= b);
                    let known = &mut labels[done | batch];
                    if !known.iter().any(|other| is_no_higher(other, &label)) {
                        known.retain(|other| !is_no_higher(&label, other));
                        known.push(label);
                    }
                }
            }
        }
        let millionth = Quantity::from_millionths(1);
        let unit = if objective == Objective::Makespan { millionth.into() } else { millionth * millionth };
        let least = labels[all].iter().map(|label| label[4]).min().unwrap();
        Self { instance: instance(items, Flow::Permutation, objective), optimum: unit * least }
    }

    /// The makespan of single jobs on two stages, in Johnson's order.
    fn by_johnson(items: &[Item]) -> Self {
        let (mut early, mut late): (Vec<_>, Vec<_>) =
            items.iter().map(|item| &item.0).partition(|times| times[0] < times[1]);
        early.sort_by_key(|times| times[0]);
        late.sort_by_key(|times| Reverse(times[1]));
        let ends = early.iter().chain(&late).fold((0, 0), |(first, second), times| {
            (first + times[0], (first + times[0]).max(second) + times[1])
        });
        let instance = instance(items, Flow::Permutation, Objective::Makespan);
        Self { instance, optimum: Quantity::from_millionths(ends.1).into() }
    }

    /// A core that is enumerated, filled up with jobs of size and weight 0. Each is nowhere longer than some job of the
    /// core, and can go in that job's batches for nothing. So the optimum is the core's.
    fn by_core(core: &[Item], jobs: usize, flow: Flow, objective: Objective, random: &mut Random) -> Self {
        let mut items = core.to_vec();
        while items.len() < jobs {
            let Item(times, ..) = core.choose(random).unwrap();
            items.push(Item(times.iter().map(|&time| random.random_range(1..=time)).collect(), 0, 0));
        }
        items.shuffle(random);
        Self {
            instance: instance(&items, flow, objective),
            optimum: enumerate::optimum(&instance(core, flow, objective)),
        }
    }

    fn audit(&self) -> Audit<'_> {
        Audit { instance: &self.instance, optimum: self.optimum, step: shop_of(&self.instance).unit }
    }
}

/// It pauses often, so that the bounds on the way are checked too.
fn by_permutations(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let bounds = &Bounds::new(shop);
    run.raise_bound(shop.unit * bounds.single_stage());
    let mut search = permutation::Search::new(run, shop, bounds).unwrap();
    while !run.is_done() {
        let outcome = search.search(run, 1)?;
        outcome.raise_bound(run, shop);
        if outcome.least_open.is_none() {
            break;
        }
    }
    Ok(())
}

fn by_pairs(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let mut search = pairs::Search::new(run, shop, shop.strictest_equal(run.instance.flow())).unwrap();
    run.rule_out_below(shop.unit * search.search(run, u64::MAX)?.ok_or(Error::Stopped)?);
    Ok(())
}

/// The bounds for large instances come first, and a search then closes the gap.
fn by_bounds(run: &Run<'_>) -> Result<(), Error> {
    let (shop, flow) = (&Shop::of(run), run.instance.flow());
    if let Some(mut partition) = Partition::new(run, shop, flow, &fixed_batches(shop))? {
        partition.search(run, u64::MAX)?;
    }
    last_batches::raise_bound(run, shop, &Bounds::new(shop));
    if flow == Flow::Permutation { by_permutations(run) } else { by_pairs(run) }
}

fn by_model(run: &Run<'_>) -> Result<(), Error> {
    let (formulation, model) = FlowMip::build(run)?;
    formulation::search(run, &formulation, &model, &run.engine_options(), |search| search.run()).map(drop)
}

/// Each kind so many times, with a generator for each.
fn seeds(count: u32) -> impl Iterator<Item = (Kind, Random)> {
    (0..3 * u64::from(config(count).cases))
        .map(|seed| (KINDS[seed as usize % 3], Random::seed_from_u64(seed)))
}

fn rules_for(objective: Objective) -> &'static [PruningRule] {
    if objective == Objective::Makespan { &MAKESPAN_RULES } else { &WEIGHTED_RULES }
}

#[test]
fn the_references_agree_with_enumeration() {
    for (kind, mut random) in seeds(3) {
        let items = draw(kind, 5, 3, &[0, 2, 3, 6], &mut random);
        let labelled = OBJECTIVES.map(|objective| Case::by_labels(&items, objective));
        let single = Case::by_johnson(&draw(kind, 5, 2, &[CAPACITY], &mut random));
        let filled = Case::by_core(&items[..3], 4, Flow::Inconsistent, OBJECTIVES[1], &mut random);
        for case in labelled.into_iter().chain([single, filled]) {
            assert_eq!(case.optimum, enumerate::optimum(&case.instance));
        }
    }
}

#[test]
fn branch_and_bound_finds_the_optimum_by_itself() {
    for (kind, mut random) in seeds(3) {
        for objective in OBJECTIVES {
            let mut items = draw(kind, 12, 3, &[2, 3, 4, 5], &mut random);
            items[0].1 = 0;
            Case::by_labels(&items, objective).audit().check(rules_for(objective), by_permutations);
        }
    }
}

#[test]
fn the_bounds_for_large_instances_never_pass_the_optimum() {
    for (kind, mut random) in seeds(4) {
        let mut items = draw(kind, random.random_range(6..=11), 3, &[2, 3, 4, 5], &mut random);
        items[0].1 = 0;
        Case::by_labels(&items, Objective::Makespan).audit().check(&BOUND_RULES, by_bounds);
        Case::by_johnson(&draw(kind, 20, 2, &[CAPACITY], &mut random)).audit().check(&[], by_bounds);
        for &flow in Flow::ALL {
            Case::by_core(&items[1..5], 8, flow, Objective::Makespan, &mut random)
                .audit()
                .check(&[], by_bounds);
        }
    }
}

/// Without the stages' work, the search would try every order.
#[test]
fn branch_and_bound_finds_johnsons_optimum() {
    for (kind, mut random) in seeds(4) {
        let items = draw(kind, random.random_range(20..=40), 2, &[CAPACITY], &mut random);
        Case::by_johnson(&items).audit().check(&MAKESPAN_RULES[..3], by_permutations);
    }
}

#[test]
fn the_search_over_pairs_finds_the_optimum_by_itself() {
    for (kind, mut random) in seeds(1) {
        let core = draw(kind, 4, 4, &[2, 3, 4], &mut random);
        for (&flow, objective) in
            Flow::ALL.iter().flat_map(|flow| OBJECTIVES.map(|objective| (flow, objective)))
        {
            let jobs = random.random_range(12..=40);
            Case::by_core(&core, jobs, flow, objective, &mut random).audit().check(&FLOW_RULES, by_pairs);
        }
    }
}

/// Its proofs grow too fast for more jobs, if each of them counts.
#[test]
fn the_search_over_pairs_finds_the_optimum_of_eight_jobs() {
    for (kind, mut random) in seeds(1) {
        let items = draw(kind, 8, 3, &[2, 3, 4, 5], &mut random);
        for objective in OBJECTIVES {
            Case::by_labels(&items, objective).audit().check(&[], by_pairs);
        }
    }
}

#[test]
fn the_turns_of_auto_and_the_model_find_the_optimum_by_themselves() {
    for (kind, mut random) in seeds(2) {
        let core = draw(kind, 4, 3, &[2, 3, 4], &mut random);
        for (&flow, objective) in
            Flow::ALL.iter().flat_map(|flow| OBJECTIVES.map(|objective| (flow, objective)))
        {
            Case::by_core(&core, 7, flow, objective, &mut random).audit().check(&FLOW_RULES, auto::prove);
            // The model refuses huge weights.
            if !matches!(kind, Kind::NearTied) {
                Case::by_core(&core, 4, flow, objective, &mut random)
                    .audit()
                    .check(&[SINGLE_STAGE], by_model);
            }
        }
    }
}

#[test]
fn every_rule_made_too_strong_is_caught() {
    for objective in OBJECTIVES {
        for &rule in rules_for(objective) {
            let is_caught = |(kind, mut random): (Kind, Random)| {
                let items = draw(kind, random.random_range(3..=8), 3, &[2, 3, 4, 6], &mut random);
                Case::by_labels(&items, objective).audit().catches(rule, by_permutations)
            };
            assert!(seeds(100).any(is_caught), "{rule} for {objective:?}");
        }
    }
    for rule in BOUND_RULES {
        let is_caught = |(kind, mut random): (Kind, Random)| {
            let items = draw(kind, random.random_range(3..=8), 2, &[1, 2], &mut random);
            Case::by_labels(&items, Objective::Makespan).audit().catches(rule, by_bounds)
        };
        assert!(seeds(100).any(is_caught), "{rule}");
    }
    for (rule, flow) in FLOW_RULES.into_iter().zip([Flow::Consistent, Flow::Inconsistent]) {
        let is_caught = |(kind, mut random): (Kind, Random)| {
            let core = draw(kind, 4, 3, &[3], &mut random);
            Case::by_core(&core, 4, flow, OBJECTIVES[1], &mut random).audit().catches(rule, by_pairs)
        };
        assert!(seeds(100).any(is_caught), "{rule}");
    }
}
