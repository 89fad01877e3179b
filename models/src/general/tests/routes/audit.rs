//! Each exact search must find the optimum by itself, and must fail to once a rule is made too strong.

use rand::{Rng, SeedableRng};

use super::plants;
use crate::audit::Audit;
use crate::enumerate::best_complete;
use crate::general::plant::Plant;
use crate::general::routes::{
    MACHINE_LOADS, PAIRWISE_SETUPS, Population, Proof, Shop, TREE_RULES, Tree, bound_by_loads,
};
use crate::pruning::Pruning;
use crate::run::{Random, Run};
use crate::testing::{config, settings};
use crate::{Changeover, Error, Instance, Job, Machine, Objective, Operation, SetupRule, Value};

fn tree(run: &Run<'_>) -> Result<(), Error> {
    Tree::new(run, &Plant::new(run.instance)).unwrap().search(u64::MAX)
}

fn proof(run: &Run<'_>) -> Result<(), Error> {
    Proof::new(run, &Plant::new(run.instance)).unwrap().advance(u64::MAX)
}

fn audit(instance: &Instance, optimum: Value) -> Audit<'_> {
    Audit { instance, optimum, step: Plant::new(instance).unit() }
}

#[test]
fn the_tree_passes_the_audit_under_every_rule() {
    let mut uncaught = TREE_RULES.to_vec();
    for instance in plants(5) {
        if let Some(audit) = best_complete(&instance).map(|optimum| audit(&instance, optimum)) {
            audit.check(&TREE_RULES, tree);
            uncaught.retain(|&rule| !audit.catches(rule, tree));
        }
    }
    assert_eq!(uncaught, [""; 0]);
}

/// A shop with one operation a batch. Unless it is plain, it has setups, longest waits, `after` and any objective of
/// the jobs' ends, with huge weights that nearly tie.
fn job_shop(seed: u64, operations: usize, is_plain: bool) -> Instance {
    let random = &mut Random::seed_from_u64(seed);
    let (machines, families) = (random.random_range(2..=3), ["A", "B", "C"]);
    let (mut jobs, mut left) = (Vec::new(), operations);
    while left > 0 {
        let (mut route, count) = (Vec::new(), random.random_range(2..=3).min(left));
        for place in 0..count {
            let (first, wait) =
                (random.random_range(0..machines), random.random_range(0..3) * place.min(1) as i32);
            let options =
                (0..random.random_range(1..=machines)).map(|step| ((first + step) % machines).to_string());
            let times: Vec<_> =
                options.map(|name| (name, [1, 2, 3, 5, 7, 11][random.random_range(0..6)])).collect();
            let mut own = Operation::by_machine(times).family(families[random.random_range(0..3)]).wait(wait);
            own.max_wait = (!is_plain && place > 0 && random.random())
                .then(|| (wait + random.random_range(0..3)).into());
            route.push(own.setup(i32::from(!is_plain)));
        }
        let mut job = Job::routed(jobs.len().to_string(), route).weight(100_000 + random.random_range(0..3));
        (job.release, job.due) = (random.random_range(0..5).into(), Some(random.random_range(3..20).into()));
        if !jobs.is_empty() && random.random_bool(0.2) {
            job = job.after([(jobs.len() - 1).to_string()]);
        }
        left -= count;
        jobs.push(job);
    }
    let terms = [
        Objective::Makespan,
        Objective::MaxLateness,
        Objective::WeightedCompletion,
        Objective::WeightedTardiness,
        Objective::LateJobs,
    ];
    let shop = Instance::builder()
        .capacity(1)
        .jobs(jobs)
        .machines((0..machines).map(|name| Machine::new(name.to_string())));
    if is_plain {
        return shop.objective(terms[seed as usize % 2]).build().unwrap();
    }
    let changeover = Changeover::new("A", "B", random.random_range(0..12));
    let rule = if random.random() { SetupRule::Change } else { SetupRule::EveryBatch };
    let terms = terms.into_iter().enumerate().filter(|(index, _)| (seed % 31 + 1) >> index & 1 == 1);
    let shop = shop
        .objective_terms(terms.map(|(_, term)| (term, 1.0)))
        .setup_rule(rule)
        .now(random.random_range(0..3));
    shop.clone().changeovers([changeover]).build().or_else(|_| shop.build()).unwrap()
}

/// By the tree, which shares no model and no rule with the methods for job shops.
fn optimum_by_tree(instance: &Instance) -> Option<Value> {
    let settings = settings("auto");
    let run = Run::new(instance, &settings);
    tree(&run).unwrap();
    run.value()
}

#[test]
fn the_cp_model_passes_the_audit() {
    let (mut audited, mut is_caught) = (0, false);
    for seed in 0..150 * config(1).cases as u64 {
        let (instance, settings) = (job_shop(seed, 7 + seed as usize % 2, seed % 5 == 0), settings("auto"));
        let Some(audit) = optimum_by_tree(&instance).map(|optimum| audit(&instance, optimum)) else {
            continue;
        };
        if Proof::new(&Run::new(&instance, &settings), &Plant::new(&instance)).is_some() {
            audit.check(&[], proof);
            audited += 1;
        } else {
            is_caught |= audit.catches(PAIRWISE_SETUPS, proof);
        }
    }
    assert!(audited >= 50 && is_caught, "{audited}");
}

/// Tabu search finds the optimum, the `cp` model then passes the audit on it, and the loads do not exceed it.
#[test]
fn the_methods_for_job_shops_agree() {
    let mut is_caught = false;
    for seed in 0..20 * config(1).cases as u64 {
        let (instance, settings) = (job_shop(seed, 12 + seed as usize % 12, true), settings("auto"));
        let (run, plant) = (Run::new(&instance, &settings), Plant::new(&instance));
        let shop = Shop::of(&plant).unwrap();
        let mut population = Population::new(&run, &plant, &shop, 0);
        (0..20).for_each(|_| _ = population.breed().unwrap());
        let optimum = run.value().unwrap();
        audit(&instance, optimum).check(&[], proof);
        let bound = |overdone| {
            let run =
                Run::audited(&instance, &settings, optimum + plant.unit(), Pruning { off: None, overdone });
            bound_by_loads(&run, &plant, &shop).unwrap();
            run.bound().unwrap()
        };
        assert!(bound(None) <= optimum, "{instance:?}");
        is_caught |= bound(Some(MACHINE_LOADS)) > optimum;
    }
    assert!(is_caught);
}
