//! The proof audit, at 12 to 40 jobs. The optimum comes from a dynamic program that uses none of the rules.

use rand::{Rng, SeedableRng};

use super::instances::of_kinds;
use crate::audit::Audit;
use crate::burn_in::beam::{BatchSearch, WideningSearch};
use crate::burn_in::bin_packing::PackingTree;
use crate::burn_in::branch_and_price::Tree;
use crate::burn_in::families::Families;
use crate::burn_in::formulations::{ArcFlow, CumulativeFlow, search};
use crate::burn_in::incumbent::Incumbent;
use crate::burn_in::matching;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::makespan;
use crate::burn_in::part::Part;
use crate::burn_in::patterns::{LevelBounds, Master, Termination};
use crate::burn_in::rules::{
    COUNTING, EMPTY_ROOM, LEVEL_LP, MATCHING, MAXIMAL_BATCH, MERGING, PACKING_PRICES, PAIR_BRANCHING, PRICES,
    RESIDUAL, SINGLETONS, SUBSET_ROW, SWAP_ALL, SWAP_ONE, WASTE,
};
use crate::pruning::PruningRule;
use crate::run::{Random, Run};
use crate::testing::config;
use crate::{Error, Instance, Quantity, Value};

const RULES: [PruningRule; 10] =
    [SINGLETONS, COUNTING, LEVEL_LP, WASTE, PRICES, RESIDUAL, MERGING, MAXIMAL_BATCH, SWAP_ONE, SWAP_ALL];

/// A time in millionths, a size and a count.
type Row = (i64, i64, usize);

struct Case {
    instance: Instance,
    /// In millionths.
    optimum: i64,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let capacity = [10, 13, 20, 50, 100, 999_983][random.random_range(0..6)];
        let least = capacity * random.random_range(12..=30) / 100;
        let most = capacity * random.random_range(45..=90) / 100;
        let (kinds, copies) =
            [(13, 1..=1), (9, 1..=3), (7, 2..=5), (5, 5..=8)][random.random_range(0..4)].clone();
        let time = |random: &mut Random| match seed % 6 {
            0 => random.random_range(1..=4),
            1 => random.random_range(1..=30),
            // Coprime.
            2 => [101, 103, 107, 211, 307, 401, 503, 997][random.random_range(0..8)],
            // Bin packing.
            3 => 1,
            // Near ties, where the error margins come close to a step.
            4 => 10_000_000_000 + random.random_range(0..4),
            // Near ties, at makespans that no float holds.
            _ => 999_999_999_999_990 + random.random_range(0..4),
        };
        let mut rows: Vec<Row> = Vec::new();
        while rows.len() < kinds || rows.iter().map(|row| row.2).sum::<usize>() < 12 {
            // Sizes at the simple fractions of the capacity decide how many fit.
            let size = match random.random_range(0..16) {
                0 => 0,
                1..=3 => capacity / random.random_range(2..=4) + random.random_range(0..=1),
                _ => random.random_range(least..=most),
            };
            rows.push((time(&mut random), size, random.random_range(copies.clone())));
        }
        Self::solved(capacity, rows)
    }

    fn solved(capacity: i64, rows: Vec<Row>) -> Self {
        Self { instance: instance_of(capacity, &rows), optimum: least_makespan(capacity, rows) }
    }

    /// Bin packing with so many kinds, each of one job or two.
    fn bins(seed: u64, kinds: usize) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let capacity = [30, 100, 999_983][random.random_range(0..3)];
        let row = |_| {
            (
                1,
                random.random_range(capacity / 6..=capacity * 3 / 5),
                1 + usize::from(random.random_bool(0.25)),
            )
        };
        Self::solved(capacity, (0..kinds).map(row).collect())
    }

    /// Bin packing with 24 to 39 jobs, cut three each from batches that are full, or in one case all but full.
    fn triplets(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let (capacity, batches) = ([100, 200, 300][random.random_range(0..3)], random.random_range(8..=13));
        let mut rows = Vec::new();
        for batch in 0..batches {
            let [a, b] = [(); 2].map(|()| random.random_range(capacity / 4..capacity * 2 / 5));
            rows.extend([a, b, capacity - a - b - i64::from(batch == 0)].map(|size| (1, size, 1)));
        }
        Self { instance: instance_of(capacity, &rows), optimum: batches }
    }

    /// No size is below a third of the capacity, so three jobs seldom fit a batch.
    fn pairs(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let capacity = [12, 30, 99][random.random_range(0..3)];
        let longest = [4, 30, 1_000_000_000_000_000][random.random_range(0..3)];
        let row = |_| {
            let size = random.random_range(capacity / 3..=capacity * 2 / 3);
            (random.random_range(1..=longest), size, 1 + usize::from(random.random_bool(0.2)))
        };
        Self::solved(capacity, (0..12).map(row).collect())
    }

    fn audit(&self) -> Audit<'_> {
        let optimum = Value::from(Quantity::from_millionths(1)) * i128::from(self.optimum);
        Audit { instance: &self.instance, optimum, step: Families::new(&self.instance).unit() }
    }
}

fn instance_of(capacity: i64, rows: &[Row]) -> Instance {
    let kind = |&(time, size, count): &Row| {
        (Quantity::from_millionths(time), Quantity::from_millionths(size), count as u64)
    };
    of_kinds(Quantity::from_millionths(capacity), rows.iter().map(kind))
}

/// Tries every batch that holds the longest job left, for every choice of jobs left.
fn least_makespan(capacity: i64, mut rows: Vec<Row>) -> i64 {
    /// The least of `best` over all ways to take jobs of these rows, each with its stride, out of a state.
    fn least_rest(best: &[i64], rows: &[(Row, usize)], state: usize, room: i64) -> i64 {
        let Some((&((_, size, count), stride), later)) = rows.split_first() else { return best[state] };
        let fitting = (0..=state / stride % (count + 1)).filter(|&copies| copies as i64 * size <= room);
        let rest =
            |copies: usize| least_rest(best, later, state - copies * stride, room - copies as i64 * size);
        fitting.map(rest).min().unwrap()
    }
    rows.sort_by_key(|row| -row.0);
    let mut states = 1;
    let with_stride = |row: Row| {
        let stride = states;
        states *= row.2 + 1;
        (row, stride)
    };
    let rows: Vec<_> = rows.into_iter().map(with_stride).collect();
    let mut best = vec![0];
    for state in 1..states {
        let leader = rows.iter().position(|&(row, stride)| state / stride % (row.2 + 1) > 0).unwrap();
        let ((time, size, _), stride) = rows[leader];
        best.push(time + least_rest(&best, &rows[leader..], state - stride, capacity - size));
    }
    best[states - 1]
}

fn cases(count: u32) -> impl Iterator<Item = Case> {
    seeds(count).map(Case::new)
}

fn seeds(count: u32) -> impl Iterator<Item = u64> {
    0..u64::from(config(count).cases)
}

type OvenSearch = fn(&Run<'_>, &Oven, &mut Incumbent) -> Result<(), Error>;

/// Runs a search as `auto` does, but from the run's cutoff in place of first fit.
fn alone(search: OvenSearch) -> impl Fn(&Run<'_>) -> Result<(), Error> + Sync {
    move |run| {
        let families = Families::of(run);
        let whole = &families.ovens[0];
        let (part, mut loads) = Part::without_singletons(whole);
        let (steps, added) = (run.cutoff().unwrap().raw() / families.unit().raw(), makespan(whole, &loads));
        let mut incumbent = Incumbent::with_cutoff(&part.oven, steps as i64 - families.offset - added);
        if !incumbent.is_closed() {
            search(run, &part.oven, &mut incumbent)?;
        }
        loads.extend(part.lift(&incumbent.loads));
        Incumbent::publish(run, &families, &[incumbent.lifted(whole, loads, added)])
    }
}

/// The solved root LP within the bounds by level, and a search over batches.
fn root<'a>(run: &Run<'_>, oven: &'a Oven) -> Result<(Master<'a>, BatchSearch<'a>), Error> {
    let bounds = LevelBounds::by_lp(oven, &run.engine_options())?;
    let mut master = Master::new(oven, &[], &run.engine_options())?;
    master.set_limits(&bounds.limits(oven));
    master.solve(Termination::default())?;
    Ok((master, BatchSearch::new(run, oven, &bounds, bounds.prices(oven), run.stop.clone())))
}

fn widen(mut widening: WideningSearch<'_>, incumbent: &mut Incumbent) -> Result<(), Error> {
    while !incumbent.is_closed() && widening.can_widen() {
        widening.run_next(incumbent)?;
    }
    Ok(())
}

/// As `auto` runs it at first. Its bounds are weak, so the dominance rules do most of the work.
fn search_without_lp(run: &Run<'_>, oven: &Oven, incumbent: &mut Incumbent) -> Result<(), Error> {
    let bounds = LevelBounds::by_counting(oven);
    let search = BatchSearch::new(run, oven, &bounds, bounds.prices(oven), run.stop.clone());
    widen(WideningSearch::new(search, bounds.limits(oven)), incumbent)
}

fn search_with_lp(run: &Run<'_>, oven: &Oven, incumbent: &mut Incumbent) -> Result<(), Error> {
    let (master, search) = root(run, oven)?;
    let mut widening = WideningSearch::new(search, master.pricing.limits);
    widening.prune_with(master.pricing.prices);
    widen(widening, incumbent)
}

/// Pauses after every node, so that each one also passes through the open tree.
fn branch_and_price(run: &Run<'_>, oven: &Oven, incumbent: &mut Incumbent) -> Result<(), Error> {
    let (master, search) = root(run, oven)?;
    let mut tree = Tree::new(run, master);
    while !incumbent.is_closed() {
        let before = tree.work();
        tree.advance(|work| work > before, Some(&search), incumbent)?;
    }
    Ok(())
}

fn packing_tree(run: &Run<'_>, oven: &Oven, incumbent: &mut Incumbent) -> Result<(), Error> {
    PackingTree::new(run, &Master::new(oven, &[], &run.engine_options())?).advance(|_| false, incumbent)
}

fn matching_if_it_applies(run: &Run<'_>, oven: &Oven, incumbent: &mut Incumbent) -> Result<(), Error> {
    if matching::applies(oven) {
        matching::solve(oven, &run.stop, incumbent)
    } else {
        search_without_lp(run, oven, incumbent)
    }
}

#[test]
fn the_packing_tree_finds_the_optimum_with_each_rule_on_and_off() {
    for case in seeds(40).flat_map(|seed| [Case::bins(seed, 12), Case::triplets(seed)]) {
        case.audit().check(&[EMPTY_ROOM, SUBSET_ROW], alone(packing_tree));
    }
    // Without its only bound, the tree goes through all packings.
    seeds(30).for_each(|seed| Case::bins(seed, 6).audit().check(&[PACKING_PRICES], alone(packing_tree)));
}

#[test]
fn the_packing_rules_are_caught_when_they_are_too_strong() {
    for rule in [EMPTY_ROOM, SUBSET_ROW, PACKING_PRICES, PAIR_BRANCHING] {
        assert!(
            seeds(1_000).any(|seed| Case::triplets(seed).audit().catches(rule, alone(packing_tree))),
            "{rule}"
        );
    }
}

#[test]
fn the_matching_finds_the_optimum_and_is_caught_where_three_jobs_fit() {
    seeds(100).for_each(|seed| Case::pairs(seed).audit().check(&[SINGLETONS], alone(matching_if_it_applies)));
    assert!(
        seeds(1_000).any(|seed| Case::pairs(seed).audit().catches(MATCHING, alone(matching_if_it_applies)))
    );
}

#[test]
fn the_search_over_batches_finds_the_optimum_with_each_rule_on_and_off() {
    for case in cases(240) {
        case.audit().check(&RULES, alone(search_without_lp));
        case.audit().check(&RULES, alone(search_with_lp));
    }
}

#[test]
fn branch_and_price_finds_the_optimum_with_each_rule_on_and_off() {
    cases(240).for_each(|case| case.audit().check(&RULES, alone(branch_and_price)));
}

#[test]
fn the_flow_models_find_the_optimum() {
    let cumulative: OvenSearch = |run, oven, incumbent| {
        search::<CumulativeFlow>(run, oven, &run.engine_options(), incumbent).map(drop)
    };
    let plain: OvenSearch =
        |run, oven, incumbent| search::<ArcFlow>(run, oven, &run.engine_options(), incumbent).map(drop);
    for case in cases(60).filter(|case| case.optimum < 1_000_000) {
        case.audit().check(&[SINGLETONS, COUNTING, LEVEL_LP], alone(cumulative));
        if case.instance.capacity(0) <= Quantity::from_millionths(20) {
            case.audit().check(&[], alone(plain));
        }
    }
}

#[test]
fn every_rule_is_caught_when_it_is_too_strong() {
    let searches: [(OvenSearch, &[PruningRule]); 3] = [
        (
            search_without_lp,
            &[SINGLETONS, COUNTING, WASTE, RESIDUAL, MERGING, MAXIMAL_BATCH, SWAP_ONE, SWAP_ALL],
        ),
        (search_with_lp, &[LEVEL_LP, PRICES]),
        (branch_and_price, &[LEVEL_LP, WASTE, PRICES]),
    ];
    for (search, rules) in searches {
        let mut uncaught = rules.to_vec();
        let all_are_caught = cases(1_000).any(|case| {
            uncaught.retain(|rule| !case.audit().catches(rule, alone(search)));
            uncaught.is_empty()
        });
        assert!(all_are_caught, "{uncaught:?} of {rules:?}");
    }
}
