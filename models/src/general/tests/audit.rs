//! The proof audit of the exact search, the prices and the relaxation on time points.

use rand::{Rng, SeedableRng};

use super::every_rule::plants;
use super::orders::{self, Kind};
use super::plants::{Rule, draw, one_stage_rules, some_of};
use super::shops;
use super::subsets;
use crate::audit::Audit;
use crate::enumerate::best_complete;
use crate::general::dispatch;
use crate::general::exact::Prover;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::priced::Pricing;
use crate::general::reach::Reach;
use crate::general::rules::*;
use crate::general::time_points::TimePoints;
use crate::pruning::{Pruning, PruningRule};
use crate::run::{Random, Run};
use crate::testing::{config, settings};
use crate::{
    Changeover, Error, FixedBatch, Instance, Job, Machine, Objective, Overrun, Quantity, SetupRule, Value,
};

const SEARCH_RULES: [PruningRule; 6] =
    [FULL_BATCHES, NO_LONG_WAITS, EQUAL_MACHINES, DEADLINE_WORK, EARLIEST_ENDS, DOMINANCE];

const ORDER_RULES: [PruningRule; 4] = [EXCHANGES, ORDERED_STARTS, SHORTER_FIRST, EARLIEST_DUE_FIRST];

fn search(run: &Run<'_>) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    Prover::new(&plant, &Reach::new(&plant)).advance(run, 1 << 50, None)
}

/// The plan that suggests the first prices is never offered.
fn priced_search(run: &Run<'_>) -> Result<(), Error> {
    priced_search_after(run, 20_000)
}

fn priced_search_after(run: &Run<'_>, work_an_item: u64) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    let (reach, plan) = (Reach::new(&plant), dispatch::Rule::all(&plant)[0].plan(&plant));
    let mut pricing = Pricing::new(run, &plant, &reach, &plan);
    if let Some(pricing) = &mut pricing {
        // Under deadlines, only prices for the cutoff serve the search.
        if plant.items.len().is_multiple_of(2) {
            pricing.aim_at_cutoff(run);
        }
        run.raise_bound(plant.value(pricing.advance(run, work_an_item * plant.items.len() as u64)));
    }
    Prover::new(&plant, &reach).advance(
        run,
        1 << 50,
        pricing.as_mut().and_then(|pricing| pricing.prices(run)),
    )
}

/// The relaxation need not end with a schedule, so the search follows. It cannot take back a bound that is too high.
fn time_points(run: &Run<'_>) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    TimePoints::new(&plant, &Reach::new(&plant)).expect("the relaxation applies").solve(run, &run.stop)?;
    if run.is_done() { Ok(()) } else { search(run) }
}

fn audit(instance: &Instance, optimum: Option<Value>) -> Option<Audit<'_>> {
    Some(Audit { instance, optimum: optimum?, step: Plant::new(instance).unit() })
}

fn seeds(count: u32) -> std::ops::Range<u64> {
    0..config(count).cases.into()
}

/// A bound that a schedule refutes is a panic in tests, which the audit takes for a failure.
fn assert_caught(
    rules: &[PruningRule],
    instances: impl Iterator<Item = Instance>,
    search: fn(&Run<'_>) -> Result<(), Error>,
) {
    let mut uncaught = rules.to_vec();
    // Enumeration goes through the times one by one.
    let optimum = |instance: &Instance| match Plant::new(instance) {
        plant if plant.mean_time() > 1e3 && plant.machines() <= 2 => subsets::optimum(&plant),
        _ => best_complete(instance),
    };
    for instance in instances {
        let Some(audit) = audit(&instance, optimum(&instance)) else { continue };
        uncaught.retain(|rule| !audit.catches(rule, search));
        if uncaught.is_empty() {
            return;
        }
    }
    panic!("the audit misses {uncaught:?} when made too strong");
}

/// Near-tied huge weights, coprime times, sizes of 0, and changeovers that break the triangle inequality.
fn awkward(seed: u64, jobs: usize, copies: u64) -> Instance {
    let random = &mut Random::seed_from_u64(seed);
    let (families, span) = (["A", "B", "C"], 6 * jobs as i32 * copies as i32);
    let job = |number: usize| {
        let job = Job::new(format!("J{number}"), [7, 11, 13, 17, 19, 23][random.random_range(0..6)]);
        let job =
            job.family(families[number % 3]).size([0, 2, 3, 4, 5][random.random_range(0..5)]).count(copies);
        let weight = Quantity::from_millionths(1_000_000_000_000_000 + random.random_range(0..3));
        job.weight(weight).release(random.random_range(0..span / 3)).due(random.random_range(10..span))
    };
    let jobs: Vec<Job> = (0..jobs).map(job).collect();
    let pairs =
        families.into_iter().flat_map(|from| families.map(|to| (from, to))).filter(|(from, to)| from != to);
    let changeovers: Vec<_> =
        pairs.map(|(from, to)| Changeover::new(from, to, [0, 1, 41][random.random_range(0..3)])).collect();
    let objectives = [
        Objective::WeightedTardiness,
        Objective::WeightedCompletion,
        Objective::LateJobs,
        Objective::MaxLateness,
    ];
    let machines = (0..1 + seed / 4 % 2).map(|name| Machine::new(name.to_string()).capacity(6));
    let plant = Instance::builder().jobs(jobs).machines(machines).objective(objectives[seed as usize % 4]);
    plant.changeovers(changeovers.into_iter().filter(|_| !seed.is_multiple_of(3))).build().unwrap()
}

/// A plant that the relaxation on time points supports.
fn with_late_jobs(seed: u64, operations: usize) -> Instance {
    let terms = [Objective::MachineTime, Objective::SetupTime, Objective::SetupCost, Objective::Batches];
    let mut rules = some_of(&one_stage_rules(), seed);
    rules.retain(|rule| !matches!(rule, Rule::Term(_) | Rule::Pin));
    rules.extend(
        [Objective::LateJobs, terms[seed as usize % 4], terms[seed as usize / 4 % 4]].map(Rule::Term),
    );
    rules.extend(seed.is_multiple_of(5).then_some(Rule::Hours(Overrun::Never)));
    draw(seed, &rules, operations)
}

/// The first prices come from a plan in which one copy is on time and the other late, so theirs differ.
#[test]
fn a_batch_may_take_either_copy_of_a_job() {
    let jobs = [Job::new("A", 2).due(2).count(2), Job::new("B", 2).due(2).weight(3)];
    let terms = [(Objective::LateJobs, 10), (Objective::WeightedTardiness, 1)];
    let instance = Instance::builder().capacity(1).jobs(jobs).objective_terms(terms).build().unwrap();
    audit(&instance, best_complete(&instance)).unwrap().check(&[], |run| {
        let plant = Plant::new(run.instance);
        let plan = Plan { sequences: vec![vec![vec![0], vec![2], vec![1]]], unscheduled: Vec::new() };
        let reach = Reach::new(&plant);
        let mut pricing = Pricing::new(run, &plant, &reach, &plan).unwrap();
        pricing.advance(run, 1);
        Prover::new(&plant, &reach).advance(run, 1 << 50, pricing.prices(run))
    });
}

#[test]
fn the_search_passes_on_every_pair_of_rules() {
    for instance in plants(5) {
        let Some(audit) = audit(&instance, best_complete(&instance)) else { continue };
        audit.check(&SEARCH_RULES, search);
        audit.check(&[], priced_search);
    }
}

#[test]
fn the_search_passes_on_plants_of_twelve_jobs() {
    let plants = seeds(24).map(|seed| draw(seed, &some_of(&one_stage_rules(), seed), 12));
    for instance in plants.filter(|instance| instance.machines().len() <= 2) {
        let Some(audit) = audit(&instance, subsets::optimum(&Plant::new(&instance))) else { continue };
        audit.check(&[FULL_BATCHES, PRICES], priced_search);
    }
}

#[test]
fn the_search_passes_on_awkward_numbers_and_many_copies() {
    for (seed, (jobs, copies)) in
        seeds(12).zip([(12, 1), (12, 1), (4, 5), (12, 1), (3, 13)].into_iter().cycle())
    {
        // Two machines and many copies have too many plans that tie.
        let instance = awkward(if copies > 1 { seed & !4 } else { seed }, jobs, copies);
        let audit = audit(&instance, subsets::optimum(&Plant::new(&instance))).unwrap();
        audit.check(&[&SEARCH_RULES[..5], &[PRICES]].concat(), priced_search);
    }
}

#[test]
fn the_search_passes_where_the_order_of_items_matters() {
    for seed in seeds(600) {
        let instance = orders::draw(seed, Kind::Any, 7);
        let audit = audit(&instance, subsets::optimum(&Plant::new(&instance))).unwrap();
        audit.check(&ORDER_RULES, search);
        audit.check(&[], priced_search);
    }
}

/// Small times and weights make many trades tie, and only a step of pricing leaves the search much to do.
#[test]
fn the_search_passes_where_it_orders_runs_as_the_prices_do() {
    let roughly_priced = |run: &Run<'_>| priced_search_after(run, 1);
    for seed in seeds(400) {
        let instance = orders::draw(seed, Kind::Serial, 8);
        let audit = audit(&instance, subsets::optimum(&Plant::new(&instance))).unwrap();
        audit.check(&[], priced_search);
        audit.check(&[], roughly_priced);
    }
}

#[test]
fn prices_with_ordered_runs_are_valid_and_stronger() {
    let mut stronger = 0;
    let instances = (0..).map(|seed| orders::draw(seed, Kind::Serial, 8));
    for instance in instances.filter(|instance| Plant::new(instance).adds_costs()).take(seeds(60).count()) {
        let (plant, settings) = (Plant::new(&instance), settings("auto"));
        let audit = audit(&instance, subsets::optimum(&plant)).unwrap();
        audit.check(&[], priced_search);
        let [with, without] = [None, Some(ORDERED_RUNS)].map(|off| {
            let run = Run::audited(
                &instance,
                &settings,
                audit.optimum + audit.step,
                Pruning { off, overdone: None },
            );
            let (reach, plan) = (Reach::new(&plant), dispatch::Rule::all(&plant)[0].plan(&plant));
            Pricing::new(&run, &plant, &reach, &plan)
                .map_or(0, |mut pricing| pricing.advance(&run, 1_500_000))
        });
        assert!(plant.value(with) <= audit.optimum, "{instance:?}");
        stronger += i32::from(with > without) - i32::from(with < without);
    }
    assert!(stronger > 15, "{stronger}");
}

#[test]
fn the_relaxation_on_time_points_passes() {
    for instance in seeds(200).map(|seed| with_late_jobs(seed, 5)) {
        audit(&instance, best_complete(&instance))
            .inspect(|audit| audit.check(&[CONNECTED_FAMILIES], time_points));
    }
    for instance in
        seeds(12).map(|seed| with_late_jobs(seed, 12)).filter(|instance| instance.machines().len() <= 2)
    {
        audit(&instance, subsets::optimum(&Plant::new(&instance)))
            .inspect(|audit| audit.check(&[], time_points));
    }
}

#[test]
fn untimed_batches_may_repeat_one_changeover() {
    let jobs = [Job::new("a", 2).family("A").size(1).due(0).count(4)];
    let plant = Instance::builder().capacity(1).jobs(jobs).setup_rule(SetupRule::EveryBatch);
    let plant = plant.changeovers([Changeover::new("A", "A", 1).cost(3)]);
    let instance =
        plant.objective_terms([(Objective::LateJobs, 10), (Objective::SetupCost, 1)]).build().unwrap();
    let optimum = Some(Quantity::from(4 * 10 + 3 * 3).into());
    let alone = |run: &Run<'_>| {
        let plant = Plant::new(run.instance);
        TimePoints::new(&plant, &Reach::new(&plant)).unwrap().solve(run, &run.stop)
    };
    audit(&instance, optimum).unwrap().check(&[], alone);
}

#[test]
fn a_detour_by_a_fixed_batch_may_begin_before_now() {
    let jobs = [Job::new("b", 1).family("B"), Job::new("c", 1).family("C")];
    let mut machine = Machine::new("oven").capacity(1);
    machine.initial = Some("A".to_owned());
    let plant = Instance::builder().jobs(jobs).machines([machine]).objective(Objective::Makespan).now(10);
    let plant = plant.changeovers([Changeover::new("A", "B", 5), Changeover::new("A", "C", 20)]);
    let instance = plant.fixed([FixedBatch::new("oven", 10, ["b"])]).build().unwrap();
    audit(&instance, Some(Quantity::from(12).into())).unwrap().check(&SEARCH_RULES, search);
}

#[test]
fn every_rule_that_is_made_too_strong_is_caught() {
    let shops = (0..3_000).map(|seed| shops::draw(seed, shops::ONE_STAGE));
    assert_caught(&SEARCH_RULES, plants(5).chain(shops), search);
    assert_caught(&[PRICES], plants(5), priced_search);
    assert_caught(
        &[ROUNDED_STARTS, CONNECTED_FAMILIES],
        (0..500).map(|seed| with_late_jobs(seed, 5)),
        time_points,
    );
}

#[test]
fn every_rule_on_the_order_of_items_that_is_made_too_strong_is_caught() {
    assert_caught(&ORDER_RULES, (0..1_000).map(|seed| orders::draw(seed, Kind::Any, 5)), search);
    assert_caught(&[ORDERED_RUNS], (0..1_000).map(|seed| orders::draw(seed, Kind::Serial, 5)), priced_search);
}
