//! From a plant to the tree and back, and the tree's share of `auto`.

use super::problem::{Batch, Job, Problem};
use super::tree::Tree;
use crate::Error;
use crate::features::Features;
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Form, Plant};
use crate::run::Run;

const SUPPORTS: Features = Features::MAKESPAN
    .union(Features::MAX_LATENESS)
    .union(Features::FAMILIES)
    .union(Features::COUNTS)
    .union(Features::RELEASES)
    .union(Features::FACTORS)
    .union(Features::MISSING_DUES)
    .union(Features::INITIAL)
    .union(Features::MACHINE_TIMES)
    .union(Features::MAX_TIMES)
    .union(Features::NOW)
    .union(Features::OPERATIONS);

/// With more items, or more of them to a batch, column generation converges too slowly to be of use.
const MOST_ITEMS: usize = 400;
const MOST_ITEMS_A_BATCH: f64 = 8.0;
/// With more steps than this in all, the LP's tolerances would hide the short jobs.
const LONGEST_HORIZON: i128 = 1_000_000_000_000;
/// The tree's work in a turn, in that of the last cycle of annealing. It has the most while no other method has a
/// better bound.
const SHARE_AT_ROOT: u64 = 4;
const SHARE_AHEAD: u64 = 30;
const SHARE_BEHIND: u64 = 2;

pub(crate) struct Deadlines<'a> {
    plant: &'a Plant<'a>,
    /// By due date. The problem's jobs are the first of them, and the others are never the latest.
    items: Vec<usize>,
    /// Whether time runs backwards in the problem.
    is_mirrored: bool,
    problem: Problem,
    /// What a largest lateness of 0 in the problem costs in the plant.
    offset: Cost,
    /// There is none once it has nothing left to do.
    tree: Option<Tree>,
    /// The tree's work at which this turn ends.
    granted: u64,
}

impl<'a> Deadlines<'a> {
    /// There is none for a plant that the method does not support or cannot help.
    pub(crate) fn new(run: &Run<'_>, plant: &'a Plant<'a>) -> Option<Self> {
        let is_supported = plant.keeps_to(SUPPORTS) && plant.form == Form::Maximum && plant.is_itemised();
        if !is_supported
            || plant.items.len() > MOST_ITEMS
            || !plant.items.iter().all(|item| plant.fits(item, 0))
        {
            return None;
        }
        // Where all jobs are due together, a schedule read from its end has the releases for due dates: its last end
        // is the most, over the batches, of a batch's release and the lengths from that batch on.
        let (is_mirrored, free) = (plant.has(Features::RELEASES), plant.first_states[0].free.max(plant.now));
        let common_due = plant.items.first()?.due;
        if is_mirrored && plant.items.iter().any(|item| item.due != common_due) {
            return None;
        }
        let due = |item: usize| match &plant.items[item] {
            own if is_mirrored => common_due - (own.release - free).max(0),
            own => own.due,
        };
        let mut items: Vec<usize> = (0..plant.items.len()).collect();
        items.sort_by_key(|&item| (due(item), -plant.items[item].time));
        let first_due = due(items[0]);
        let job = |&item: &usize| {
            let own = &plant.items[item];
            let (time, due) = (plant.time_on(own, 0)?, due(item) - first_due);
            Some(Job { time, max_time: own.max_time, size: own.size, due, group: own.group })
        };
        let mut jobs: Vec<Job> = items.iter().map(job).collect::<Option<_>>()?;
        let horizon: i128 = jobs.iter().map(|job| i128::from(job.time)).sum();
        // A job that is due after the horizon can run alone at the end, and is then less late than the first job.
        jobs.retain(|job| i128::from(job.due) < horizon);
        if horizon > LONGEST_HORIZON || items_a_batch(&jobs, plant.capacities[0]) > MOST_ITEMS_A_BATCH {
            return None;
        }
        let problem = Problem::new(jobs, plant.capacities[0], run.pruning);
        let mut options = run.engine_options();
        // A race between two threads would make the first basis a matter of chance.
        options.threads = 1;
        let tree = Some(Tree::new(&problem, &options, run.uses_heuristics()).ok()?);
        let offset = Cost::from(free) - Cost::from(first_due);
        Some(Self { plant, items, is_mirrored, problem, offset, tree, granted: 0 })
    }

    /// Searches for its share of the work that annealing last took.
    pub(crate) fn take_turn(&mut self, run: &Run<'_>, annealing: u64) -> Result<(), Error> {
        let Some(tree) = &self.tree else { return Ok(()) };
        let share = match self.offset + Cost::from(tree.bound()) >= self.plant.cutoff_and_bound(run).1 {
            _ if !tree.has_solved_root() => SHARE_AT_ROOT,
            true => SHARE_AHEAD,
            false => SHARE_BEHIND,
        };
        self.advance(run, annealing.saturating_mul(share))
    }

    /// Adds to the credit, and searches as far as it reaches. After an error the search is over.
    pub(crate) fn advance(&mut self, run: &Run<'_>, work: u64) -> Result<(), Error> {
        let Some(mut tree) = self.tree.take() else { return Ok(()) };
        self.granted = self.granted.saturating_add(work);
        while tree.work() < self.granted && !tree.is_finished() && !run.is_done() {
            let cutoff = self.plant.cutoff_and_bound(run).0 - self.offset;
            let cutoff = cutoff.clamp(0, Cost::from(self.problem.horizon()) + 1) as i64;
            if let Some(batches) = tree.step(&self.problem, cutoff, &run.stop)? {
                self.plan(&batches).offer(run, self.plant)?;
            }
            run.raise_bound(self.plant.value(self.offset + Cost::from(tree.bound())));
        }
        self.tree = Some(tree).filter(|tree| !tree.is_finished());
        Ok(())
    }

    fn plan(&self, batches: &[Batch]) -> Plan {
        let led = batches.iter().map(|batch| batch.jobs.iter().map(|&job| self.items[job]).collect());
        let rest = self.items[self.problem.jobs.len()..].iter().map(|&item| vec![item]);
        let mut sequence: Vec<Vec<usize>> = led.chain(rest).collect();
        if self.is_mirrored {
            sequence.reverse();
        }
        Plan { sequences: vec![sequence], unscheduled: Vec::new() }
    }
}

/// The mean number of jobs in a batch, if each group's batches were full.
fn items_a_batch(jobs: &[Job], capacity: i64) -> f64 {
    let mut sizes = vec![0.0; jobs.iter().map(|job| job.group + 1).max().unwrap_or(0)];
    jobs.iter().for_each(|job| sizes[job.group] += job.size as f64);
    let batches: f64 = sizes.iter().map(|size| (size / capacity.max(1) as f64).ceil()).sum();
    jobs.len() as f64 / batches.max(1.0)
}
