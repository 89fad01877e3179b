//! The proof audit: each exact search finds the optimum with no help, and fails to once a rule is too strong.

use rand::{Rng, SeedableRng};

use super::generated;
use crate::audit::{Audit, ExactSearch};
use crate::family_batching::horizon::{SumsOfTimes, Undominated};
use crate::family_batching::pruning_rules::*;
use crate::family_batching::ratio_classes::RatioClasses;
use crate::family_batching::spf::SetPartitioning;
use crate::family_batching::tif::TimeIndexed;
use crate::family_batching::view::View;
use crate::family_batching::{auto, branch_and_price, candidates};
use crate::pruning::PruningRule;
use crate::run::{Random, Run};
use crate::testing::{config, settings, solve};
use crate::{Instance, Job, Objective, Quantity, Value, formulation};

const AUTO_RULES: &[PruningRule] = &[
    USABLE_CAPACITY,
    SPLIT_JOBS,
    KNAPSACK_PROFILE,
    IDEAL_REACHED,
    SHORTLIST_IDEAL,
    REDUCED_COST,
    LIFTED_PRICES,
    CHORD,
    BATCH_ORDER,
    JOB_ORDER,
    MAXIMAL_BATCH,
    JOB_EXCHANGE,
    SUBSET_EXCHANGE,
    PROFILE_DOMINANCE,
    PAIR_BOUND,
    DEAD_END,
];

/// Seeds on which the rules that seldom decide the optimum do: two each for the ideal reached, the lifted prices and
/// the subset exchange.
const RARE_CASES: [(u64, Numbers); 6] = [
    (30, Numbers::Coprime),
    (81, Numbers::Mixed),
    (68, Numbers::NearTiedWeights),
    (77, Numbers::Small),
    (44, Numbers::NearTiedWeights),
    (114, Numbers::NearTiedWeights),
];

/// The dynamic program has at most this many states.
const MOST_STATES: usize = 70_000;

/// Equal jobs, with their size and weight in millionths.
struct Copies {
    family: usize,
    size: i64,
    weight: i64,
    count: usize,
}

/// An instance in millionths.
struct Case {
    capacity: i64,
    /// By family.
    times: Vec<i64>,
    jobs: Vec<Copies>,
}

/// The numbers of a case.
#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    /// Small enough for the MIPs, with many ties.
    Small,
    /// Weights that differ only in their last digits, beyond what a float holds of their sums.
    NearTiedWeights,
    /// Large coprime times, and sizes that miss or fill the capacity by a millionth.
    Coprime,
    /// Times and weights of all magnitudes at once.
    Mixed,
}

impl Case {
    /// From 12 to `most_jobs` jobs, some of size 0 or weight 0. The more jobs, the more of them are equal.
    fn drawn(seed: u64, numbers: Numbers, most_jobs: usize) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let (families, room) = (random.random_range(1..=4), random.random_range(8..=14));
        let size_step = if numbers == Numbers::Coprime { 1_000_000 } else { random.random_range(1..=2) };
        let time = |family: usize| match numbers {
            Numbers::Small | Numbers::NearTiedWeights => random.random_range(1..=4),
            Numbers::Coprime => [999_983, 1_000_003, 1_999_993, 1_499_977][family],
            Numbers::Mixed => 10_i64.pow(random.random_range(0..15)) + random.random_range(0..3),
        };
        let times = (0..families).map(time).collect();
        let most_copies = random.random_range(1..=most_jobs / 5);
        let (mut jobs, mut states, mut total) = (Vec::new(), 1, 0);
        loop {
            let count = random.random_range(most_copies.div_ceil(2)..=most_copies);
            (states, total) = (states * (count + 1), total + count);
            if states > MOST_STATES || total > most_jobs {
                return Self { capacity: size_step * room, times, jobs };
            }
            let (size, weight) = (size_step * random.random_range(0..=8), random.random_range(0..=9));
            let noise = random.random_range(-1..=1);
            let (size, weight) = match numbers {
                Numbers::Small => (size, weight),
                Numbers::NearTiedWeights => (size, (1 + weight / 3) * 10_i64.pow(16) + noise),
                Numbers::Coprime => ((size + noise).clamp(0, size_step * room), 1000 * weight + size % 7),
                Numbers::Mixed => (size, weight * 10_i64.pow(random.random_range(0..15))),
            };
            jobs.push(Copies { family: random.random_range(0..families), size, weight, count });
        }
    }

    fn instance(&self) -> Instance {
        let job = |(number, jobs): (usize, &Copies)| {
            let [time, size, weight] =
                [self.times[jobs.family], jobs.size, jobs.weight].map(Quantity::from_millionths);
            let job = Job::new(number.to_string(), time).family(jobs.family.to_string());
            job.size(size).weight(weight).count(jobs.count as u64)
        };
        let builder = Instance::builder().objective(Objective::WeightedCompletion);
        let builder = builder.capacity(Quantity::from_millionths(self.capacity));
        builder.jobs(self.jobs.iter().enumerate().map(job)).build().unwrap()
    }

    /// By dynamic programming over the jobs left, with every batch tried and no rule used. A batch delays all of them.
    fn optimum(&self) -> Value {
        let mut strides = vec![1];
        self.jobs.iter().for_each(|jobs| strides.push(strides[strides.len() - 1] * (jobs.count + 1)));
        let (mut costs, mut batches) = (vec![0_i128], Vec::new());
        for state in 1..strides[self.jobs.len()] {
            let left = |kind: usize| state % strides[kind + 1] / strides[kind];
            let weights =
                self.jobs.iter().enumerate().map(|(kind, jobs)| i128::from(jobs.weight) * left(kind) as i128);
            let (waiting, mut least) = (weights.sum::<i128>(), i128::MAX);
            for (family, &time) in self.times.iter().enumerate() {
                // Each batch's room, and the state after it.
                batches.clear();
                batches.push((self.capacity, state));
                for (kind, jobs) in self.jobs.iter().enumerate().filter(|(_, jobs)| jobs.family == family) {
                    for (room, after) in batches.clone() {
                        let with =
                            |copies| (room - jobs.size * copies as i64, after - copies * strides[kind]);
                        batches.extend((1..=left(kind)).map(with).take_while(|&(room, _)| room >= 0));
                    }
                }
                let cost = |&(_, after): &(i64, usize)| i128::from(time) * waiting + costs[after];
                least = batches[1..].iter().map(cost).fold(least, i128::min);
            }
            costs.push(least);
        }
        Value::from_raw(costs[costs.len() - 1])
    }
}

fn audit(instance: &Instance, optimum: Value) -> Audit<'_> {
    Audit { instance, optimum, step: View::new(&Run::new(instance, &settings("auto"))).unit }
}

/// So many instances of each kind of numbers, with their optima.
fn cases(count: u32, kinds: &[Numbers], most_jobs: usize) -> impl Iterator<Item = (Instance, Value)> {
    let drawn = (0..).flat_map(move |seed| kinds.iter().map(move |&kind| Case::drawn(seed, kind, most_jobs)));
    let large = drawn.filter(|case| case.jobs.iter().map(|jobs| jobs.count).sum::<usize>() >= 12);
    large.take(config(count).cases as usize * kinds.len()).map(|case| (case.instance(), case.optimum()))
}

/// Audits a search with each of `rules` off, and demands that some case catches each of `overdone` made too strong.
fn assert_audit(
    cases: impl Iterator<Item = (Instance, Value)>,
    rules: &[PruningRule],
    overdone: &[PruningRule],
    search: impl ExactSearch + Copy,
) {
    let mut uncaught = overdone.to_vec();
    for (instance, optimum) in cases {
        let audit = audit(&instance, optimum);
        audit.check(rules, search);
        uncaught.retain(|rule| !audit.catches(rule, search));
    }
    assert_eq!(uncaught, [""; 0], "these rules can be too strong unnoticed");
}

#[test]
fn auto_passes_the_audit() {
    let kinds = [Numbers::Small, Numbers::NearTiedWeights, Numbers::Coprime, Numbers::Mixed];
    let rare = RARE_CASES.map(|(seed, numbers)| Case::drawn(seed, numbers, 40));
    let cases = cases(30, &kinds, 40).chain(rare.iter().map(|case| (case.instance(), case.optimum())));
    assert_audit(cases, AUTO_RULES, &[AUTO_RULES, &[ROUNDING_MARGIN]].concat(), auto::solve);
}

#[test]
fn auto_passes_the_audit_on_the_papers_classes() {
    for (name, instance) in generated("k2008u", 3, 24).into_iter().chain(generated("h2017", 3, 20)) {
        let tree = solve(&instance, &settings("branch-and-price")).unwrap();
        assert!(tree.is_optimal(), "{name}");
        audit(&instance, tree.value).check(AUTO_RULES, auto::solve);
    }
}

#[test]
fn the_ratio_class_model_passes_the_audit() {
    let cases = || cases(20, &[Numbers::Small], 14);
    assert_audit(cases(), &[BATCH_COUNT], &[BATCH_COUNT], formulation::solve::<RatioClasses<false>>);
    assert_audit(cases(), &[REDUCED_COST], &[JOB_ORDER], formulation::solve::<RatioClasses<true>>);
}

#[test]
fn set_partitioning_passes_the_audit() {
    let (cases, rules) =
        (|count| cases(count, &[Numbers::Small], 14), [BATCH_COUNT, START_TIMES, LONGEST_PATH]);
    assert_audit(cases(12), &rules, &rules, branch_and_price::solve::<SumsOfTimes>);
    assert_audit(cases(3), &[], &[], formulation::solve::<SetPartitioning<SumsOfTimes>>);
}

#[test]
fn the_undominated_batches_pass_the_audit() {
    // Many jobs of size 0 make more batches than can be listed.
    let is_listed = |(instance, _): &(Instance, Value)| {
        let settings = settings("spf");
        let run = Run::new(instance, &settings);
        candidates::list(&run, &View::separate(&run, "spf").unwrap()).is_some()
    };
    let listed: Vec<_> = cases(20, &[Numbers::Small], 16).filter(is_listed).collect();
    let (some, spf) =
        (|count| listed.iter().take(count).cloned(), formulation::solve::<SetPartitioning<Undominated>>);
    assert_audit(some(usize::MAX), &[], &[PAIR_EXCHANGE, BATCH_RANKS, SMITH_STARTS], spf);
    assert_audit(some(5), &[BATCH_RANKS, SMITH_STARTS], &[], spf);
    assert_audit(some(usize::MAX), &[], &[], branch_and_price::solve::<Undominated>);
    assert_audit(some(usize::MAX), &[], &[], formulation::solve::<TimeIndexed<Undominated, false>>);
}
