//! The audit of the beam search, the exact tree and the compact model.

use rand::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use crate::audit::Audit;
use crate::family_setups::ascent::ascend;
use crate::family_setups::auto::search_early_tasks;
use crate::family_setups::beam_search::{Aim, beam_search};
use crate::family_setups::dual_bound::DualBound;
use crate::family_setups::exact_tree;
use crate::family_setups::ordered_batch::Obip;
use crate::family_setups::paths::Paths;
use crate::family_setups::prices::Prices;
use crate::family_setups::rules::*;
use crate::family_setups::shop::Shop;
use crate::family_setups::sparse::Sparse;
use crate::formulation::{self, Formulation};
use crate::pruning::PruningRule;
use crate::run::{Random, Run};
use crate::testing::{config, settings};
use crate::{Error, Instance, Job, Quantity, Value, enumerate};

const BEAM_RULES: [PruningRule; 8] = [
    FIRST_MERGING,
    ORDERED_JOB_BOUND,
    WORK_BOUND,
    LAGRANGIAN_BOUND,
    SPAN_ORDER,
    LONGER_SPAN,
    EARLY_TASKS,
    LATER_DEADLINE,
];
const TREE_RULES: [PruningRule; 5] =
    [FIRST_MERGING, ORDERED_JOB_BOUND, SPAN_FIXING, COLUMN_FIXING, DUAL_BOUND];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Small numbers, some setups of 0, and so many plans within one step of each other.
    Small,
    /// Prime times.
    Coprime,
    /// A few due dates, shared within and across families.
    TiedDues,
    /// Setups that are a million times the times.
    HugeSetups,
    /// Numbers near 10¹⁵ steps that differ in their last digits, which floating point cannot tell apart.
    NearTied,
}

const KINDS: [Kind; 5] = [Kind::Small, Kind::Coprime, Kind::TiedDues, Kind::HugeSetups, Kind::NearTied];

/// A setup, and the jobs' due dates and times in rising order. All are in millionths.
type Family = (i64, Vec<(i64, i64)>);

struct Case(Vec<Family>);

impl Case {
    fn draw(kind: Kind, jobs: usize, seed: u64) -> Self {
        const HUGE: i64 = 1_000_000_000_000_000;
        let random = &mut Random::seed_from_u64(seed);
        let (families, spread) = (random.random_range(2..=5), random.random_range(1..=3));
        let mut draw = |most: i64| random.random_range(0..=most);
        let mut case = Vec::new();
        for family in 0..families {
            let setup = match kind {
                Kind::Small | Kind::TiedDues => draw(4),
                Kind::Coprime => [37, 59, 83][draw(2) as usize],
                Kind::HugeSetups => 5_000_000 + draw(3),
                Kind::NearTied => HUGE + draw(2),
            };
            let reach = spread * jobs as i64;
            let job = |_| match kind {
                Kind::Small => (draw(2 * reach), 1 + draw(2)),
                Kind::Coprime => (draw(25 * reach) - 200, [7, 11, 13, 29, 31, 53][draw(5) as usize]),
                Kind::TiedDues => (draw(4) * reach / 2, 1 + draw(3)),
                Kind::HugeSetups => (5_000_000 * draw(reach / 2) + draw(20), 1 + draw(8)),
                Kind::NearTied => (HUGE * draw(reach) + draw(8), HUGE + draw(2)),
            };
            let mut own: Vec<_> = (family..jobs).step_by(families).map(job).collect();
            own.sort_unstable();
            case.push((setup, own));
        }
        Self(case)
    }

    fn instance(&self) -> Instance {
        let mut builder = Instance::builder().capacity(1);
        for (family, (setup, jobs)) in self.0.iter().enumerate() {
            builder = builder.jobs(jobs.iter().enumerate().map(|(index, &(due, time))| {
                let [setup, due, time] = [*setup, due, time].map(Quantity::from_millionths);
                Job::new(format!("{family}-{index}"), time).family(family.to_string()).setup(setup).due(due)
            }));
        }
        builder.build().unwrap()
    }

    /// Monma and Potts's program, which shares nothing with the searches: the least lateness of the jobs not done,
    /// if they start at time 0 after a job of the family `last`.
    fn least_lateness(
        &self,
        done: [u8; 5],
        last: usize,
        known: &mut FxHashMap<([u8; 5], usize), i64>,
    ) -> i64 {
        if let Some(&lateness) = known.get(&(done, last)) {
            return lateness;
        }
        let next = |(family, (setup, jobs)): (usize, &Family)| {
            let (&(due, time), mut done) = (jobs.get(usize::from(done[family]))?, done);
            done[family] += 1;
            let end = time + if family == last { 0 } else { *setup };
            Some(end + self.least_lateness(done, family, known).max(-due))
        };
        let lateness = self.0.iter().enumerate().filter_map(next).min().unwrap_or(i64::MIN);
        known.insert((done, last), lateness);
        lateness
    }

    fn optimum(&self) -> Value {
        Quantity::from_millionths(self.least_lateness([0; 5], usize::MAX, &mut FxHashMap::default())).into()
    }

    fn audited<T>(&self, test: impl FnOnce(&Audit<'_>) -> T) -> T {
        let instance = &self.instance();
        test(&Audit { instance, optimum: self.optimum(), step: super::shop_of(instance).unit() })
    }
}

/// Narrow searches, whose bounds must hold, and then one that drops nothing.
fn by_beam(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let (prices, cutoff) = (&Prices::new(shop, ascend(run, shop, &[], 24)), shop.cutoff(run));
    let paths = Paths::new(run, shop, prices).ok_or(Error::Stopped)?;
    shop.raise_bound(run, paths.bound().max(shop.ordered_job_bound()));
    search_early_tasks(run, shop, prices, 4);
    for aim in [Aim::Plan, Aim::Bound] {
        shop.rule_out_below(run, beam_search(run, &paths, cutoff, 1, aim).ok_or(Error::Stopped)?.bound);
    }
    let outcome = beam_search(run, &paths, cutoff, usize::MAX, Aim::Bound).ok_or(Error::Stopped)?;
    outcome.plan.as_ref().map(|plan| shop.offer(run, plan)).transpose()?;
    shop.rule_out_below(run, outcome.bound);
    Ok(())
}

fn by_tree(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let (weights, cutoff) = (Sparse::relax(run, shop, &shop.spans())?, shop.cutoff(run));
    let (_, spans) = Prices::new(shop, weights.clone()).fix_spans(shop, &shop.spans(), cutoff);
    exact_tree::search(run, &Sparse::new(shop, &spans, &weights), cutoff, u64::MAX).map(drop)
}

fn by_compact_model(run: &Run<'_>) -> Result<(), Error> {
    let (formulation, model) = Obip::<true>::build(run)?;
    formulation::search(run, &formulation, &model, &run.engine_options(), |search| search.run()).map(drop)
}

/// So many cases of each kind for each number of jobs.
fn cases(kinds: &[Kind], sizes: &[usize], count: u32) -> Vec<Case> {
    let shapes = kinds.iter().flat_map(|&kind| sizes.iter().map(move |&jobs| (kind, jobs)));
    let seeds = 0..u64::from(config(count).cases);
    seeds
        .flat_map(|seed| {
            shapes.clone().map(move |(kind, jobs)| Case::draw(kind, jobs, 100 * seed + jobs as u64))
        })
        .collect()
}

#[test]
fn the_reference_agrees_with_enumeration() {
    for case in cases(&KINDS, &[5, 7], 4) {
        assert_eq!(case.optimum(), enumerate::optimum(&case.instance()));
    }
}

#[test]
fn the_beam_search_finds_the_optimum_by_itself() {
    cases(&KINDS, &[12, 20], 10)
        .iter()
        .for_each(|case| case.audited(|audit| audit.check(&BEAM_RULES, by_beam)));
    // Without merging states, the larger cases would take too long.
    let rules = &BEAM_RULES[..BEAM_RULES.len() - 1];
    cases(&KINDS, &[30, 40], 4).iter().for_each(|case| case.audited(|audit| audit.check(rules, by_beam)));
}

/// Here the prices cannot tell plans apart, and only their margin keeps them from ruling out the best.
#[test]
fn the_beam_search_survives_near_ties_of_huge_numbers() {
    let (small, large) = (cases(&[Kind::NearTied], &[12, 20], 80), cases(&[Kind::NearTied], &[30, 40], 32));
    for case in small.iter().chain(&large) {
        case.audited(|audit| audit.check(&[FIRST_MERGING], by_beam));
    }
}

/// `auto` builds no tree for numbers as large as the last kind's.
#[test]
fn the_exact_tree_finds_the_optimum_by_itself() {
    cases(&KINDS[..4], &[12], 8)
        .iter()
        .for_each(|case| case.audited(|audit| audit.check(&TREE_RULES, by_tree)));
    // Without its bound the tree lists every plan.
    let rules = &TREE_RULES[..TREE_RULES.len() - 1];
    cases(&KINDS[..4], &[24, 40], 4)
        .iter()
        .for_each(|case| case.audited(|audit| audit.check(rules, by_tree)));
}

#[test]
fn the_compact_model_finds_the_optimum_by_itself() {
    for case in cases(&KINDS[..4], &[12, 20], 4) {
        case.audited(|audit| audit.check(&[FIRST_MERGING], by_compact_model));
    }
}

#[test]
fn every_rule_made_too_strong_is_caught() {
    let mut cases = cases(&[Kind::Small, Kind::TiedDues], &[12, 20], 200);
    // In these two, the last jobs of the first family miss a merging rule by one step, and the other family must run
    // between them.
    cases.push(Case(vec![(2, vec![(7, 1), (11, 1)]), (0, vec![(8, 5)])]));
    cases.push(Case(vec![(1, vec![(2, 1), (8, 1), (10, 1)]), (0, vec![(8, 5)])]));
    let missed = |rules: &[PruningRule], search: fn(&Run<'_>) -> Result<(), Error>| -> Vec<PruningRule> {
        let is_caught =
            |rule| cases.iter().rev().any(|case| case.audited(|audit| audit.catches(rule, search)));
        rules.iter().copied().chain([MERGING]).filter(|&rule| !is_caught(rule)).collect()
    };
    assert_eq!([missed(&BEAM_RULES, by_beam), missed(&TREE_RULES, by_tree)], [[""; 0]; 2]);
}

#[test]
fn no_multipliers_prove_more_than_the_optimum() {
    let (random, settings, mut tight) = (&mut Random::seed_from_u64(0), settings("auto"), 0);
    for case in cases(&KINDS[..4], &[12], 10) {
        let instance = case.instance();
        let run = Run::new(&instance, &settings);
        let shop = Shop::of(&run);
        let (spans, optimum) = (shop.spans(), case.optimum().raw() / shop.unit().raw());
        let sparse = Sparse::new(&shop, &spans, &Sparse::relax(&run, &shop, &spans).unwrap());
        let mut model = sparse.model.clone();
        let duals = ovenbird_solver::solve_relaxation(&model, &run.engine_options()).unwrap().duals.unwrap();
        model.set_bounds(sparse.lateness, -shop.magnitude(), optimum as f64);
        tight += usize::from(DualBound::new(&model, &duals).value() == optimum);
        for noise in [0.0, 1e-12, 1e-3, 1.0, 1e30, f64::INFINITY, f64::NAN] {
            let noisy: Vec<f64> =
                duals.iter().map(|dual| dual + noise * random.random_range(-1.0..1.0)).collect();
            assert!(DualBound::new(&model, &noisy).value() <= optimum);
            assert!(!DualBound::proves_infeasible(&model, &noisy));
        }
    }
    assert!(tight > 0, "some bounds must be tight for the test to mean anything");
}
