//! Simulated annealing over exchanges of jobs between two batches of a family.
//!
//! Within a sweep each batch keeps its end time, so an exchange is costed in constant time and the families
//! do not interact. Smith's rule then orders the batches afresh, which can only gain.

use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::plan::{Load, Packing};
use super::view::{Family, View};
use crate::run::{Random, Run};
use crate::search::annealing::{Cooling, accepts};

/// With more copies than this, a plan is not taken apart job by job.
const MOST_JOBS: u64 = 1_000_000;
const MOST_SWEEPS: u64 = 40;
const FEWEST_SWEEP_TRIALS: u64 = 10;
/// Temperatures, as shares of the cost of delaying a mean job by one batch of its family.
const COOLING: Cooling = Cooling::Geometric { hot: 0.1, cold: 0.004, quenches: false };
const TRIALS_BETWEEN_STOP_CHECKS: u64 = 1 << 16;

#[derive(Default)]
struct Bin {
    /// A kind stands here once for each copy.
    jobs: Vec<usize>,
    size: i64,
    end: f64,
}

/// Up to two jobs of a bin, by their places in it.
#[derive(Default)]
struct Subset {
    /// The later place comes first.
    places: [Option<usize>; 2],
    size: i64,
    weight: i64,
}

/// Whether [`anneal`] can do anything for a run's instance.
pub(super) fn applies(run: &Run<'_>, view: &View) -> bool {
    run.instance.job_count() <= MOST_JOBS
        && view.families.iter().all(|family| family.total_weight() <= i128::from(i64::MAX))
}

/// The best plan met in about so many trials.
pub(super) fn anneal(
    run: &Run<'_>,
    view: &View,
    plan: &[Packing],
    trials: u64,
    random: &mut Random,
) -> Vec<Packing> {
    let (mut best, trials_per_job) = ((view.cost(plan), plan.to_vec()), trials / run.instance.job_count());
    // Each sweep takes the plan apart, which costs as much as a few trials for each job.
    let sweeps = MOST_SWEEPS.min(trials_per_job / FEWEST_SWEEP_TRIALS);
    if sweeps < 2 || !applies(run, view) {
        return best.1;
    }
    let mut randoms: Vec<Random> = (0..plan.len()).map(|_| Random::from_rng(random)).collect();
    let mut current = plan.to_vec();
    for sweep in (0..sweeps).take_while(|_| !run.is_done()) {
        let relative_temperature = COOLING.temperature(sweep as f64 / (sweeps - 1) as f64);
        let annealed = |((family, mut bins), random): ((&Family, Vec<Bin>), &mut Random)| {
            exchange_jobs(
                run,
                family,
                &mut bins,
                relative_temperature,
                trials_per_job / sweeps * family.job_count(),
                random,
            );
            bins.into_iter().map(|bin| Load::of(bin.jobs)).collect()
        };
        current = view
            .families
            .par_iter()
            .zip(timed_bins(view, &current))
            .zip(&mut randoms)
            .map(annealed)
            .collect();
        let cost = view.cost(&current);
        if cost < best.0 {
            best = (cost, current.clone());
        }
    }
    best.1.into_iter().map(merge_alike).collect()
}

fn merge_alike(mut packing: Packing) -> Packing {
    packing.sort_by(|a, b| a.kinds.cmp(&b.kinds));
    let merged = |alike: &[Load]| Load {
        kinds: alike[0].kinds.clone(),
        repeat: alike.iter().map(|load| load.repeat).sum(),
    };
    packing.chunk_by(|a, b| a.kinds == b.kinds).map(merged).collect()
}

/// Each family's batches in the order in which they run, and then an empty one.
fn timed_bins(view: &View, plan: &[Packing]) -> Vec<Vec<Bin>> {
    let mut bins: Vec<Vec<Bin>> = plan.iter().map(|_| Vec::new()).collect();
    let mut now = 0.0;
    for (family, load, block) in view.sequence(plan) {
        for _ in 0..load.repeat {
            now += block.time as f64;
            let jobs: Vec<usize> =
                load.kinds.iter().flat_map(|&(kind, copies)| (0..copies).map(move |_| kind)).collect();
            let size = jobs.iter().map(|&kind| view.families[family].kinds[kind].size).sum();
            bins[family].push(Bin { jobs, size, end: now });
        }
    }
    for (bins, family) in bins.iter_mut().zip(&view.families) {
        bins.push(Bin { end: now + family.time as f64, ..Bin::default() });
    }
    bins
}

/// Tries so many exchanges between a family's batches.
fn exchange_jobs(
    run: &Run<'_>,
    family: &Family,
    bins: &mut [Bin],
    relative_temperature: f64,
    trials: u64,
    random: &mut Random,
) {
    let count = bins.len();
    let mean_weight = family.total_weight() as f64 / family.job_count() as f64;
    let temperature = relative_temperature * mean_weight * bins[count - 1].end / count as f64;
    // Distances are drawn about evenly from each power of two.
    let scales = count.ilog2() + 1;
    for trial in 1..=trials {
        if trial % TRIALS_BETWEEN_STOP_CHECKS == 0 && run.is_done() {
            return;
        }
        let mut bits: u64 = random.random();
        let (early, scale) = (draw(&mut bits, count - 1), draw(&mut bits, scales as usize));
        let late = early + 1 + draw(&mut bits, (2 << scale).min(count - 1 - early));
        let mut bits: u64 = random.random();
        let (delayed, advanced) =
            (Subset::of(family, &bins[early], &mut bits), Subset::of(family, &bins[late], &mut bits));
        let growth = advanced.size - delayed.size;
        if bins[early].size + growth > family.capacity || bins[late].size - growth > family.capacity {
            continue;
        }
        let loss = (delayed.weight - advanced.weight) as f64 * (bins[late].end - bins[early].end);
        if !accepts(loss, temperature, random) {
            continue;
        }
        let (delayed, advanced) = (delayed.take_from(&mut bins[early]), advanced.take_from(&mut bins[late]));
        bins[early].jobs.extend(advanced.into_iter().flatten());
        bins[late].jobs.extend(delayed.into_iter().flatten());
        bins[early].size += growth;
        bins[late].size -= growth;
    }
}

/// A number below `limit` from the top of some random bits, whose rest stays fit for further draws.
fn draw(bits: &mut u64, limit: usize) -> usize {
    let product = u128::from(*bits) * limit as u128;
    *bits = product as u64;
    (product >> 64) as usize
}

impl Subset {
    fn of(family: &Family, bin: &Bin, bits: &mut u64) -> Self {
        let wanted = [0, 1, 1, 1, 2, 2][draw(bits, 6)].min(bin.jobs.len());
        let mut subset = Self::default();
        if wanted > 0 {
            let (one, other) = (draw(bits, bin.jobs.len()), draw(bits, bin.jobs.len() - 1));
            subset.places = match wanted {
                1 => [Some(one), None],
                _ if other < one => [Some(one), Some(other)],
                _ => [Some(other + 1), Some(one)],
            };
        }
        for kind in subset.places.into_iter().flatten().map(|place| &family.kinds[bin.jobs[place]]) {
            subset.size += kind.size;
            subset.weight += kind.weight;
        }
        subset
    }

    fn take_from(&self, bin: &mut Bin) -> [Option<usize>; 2] {
        self.places.map(|place| place.map(|place| bin.jobs.swap_remove(place)))
    }
}
