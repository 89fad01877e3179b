//! Splitting a node of a time-indexed model on sets of columns.
//!
//! Clearing one column of such a model decides next to nothing, since the same work a period later takes its place.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Worker;
use super::timeline::Timeline;
use super::worker::Exit;
use crate::mip::domain::Bound;
use crate::{Column, LpLimits, LpStatus};

/// Each child must clear this much of the LP's solution.
const LEAST_SHARE: f64 = 1e-4;
/// Keeps a product of two gains from vanishing with one of them.
const LEAST_GAIN: f64 = 1e-6;
/// Strong branching ends after this many splits in a row that beat none before them.
const LOOKAHEAD: u32 = 8;
/// Clearing a set moves the solution further than rounding a column does, so its probes are longer.
const PROBE_ITERATIONS: u64 = 100;

/// A division of some columns in two sets. A point has columns from one of them at most, and each child clears one.
#[derive(Clone, Copy, Debug)]
enum Split {
    /// The columns of an assignment row that start after a period, and the others.
    Window { job: u32, last: u32 },
    /// The columns that are in just one of two assignment rows, and those in both (Ryan and Foster 1981).
    Pair([u32; 2]),
}

impl Split {
    fn rows(self) -> [u32; 2] {
        match self {
            Self::Window { job, .. } => [job; 2],
            Self::Pair(jobs) => jobs,
        }
    }
}

/// A split, and how far each child moves the LP's solution.
type Candidate = (Split, [f64; 2]);

/// The sums of the gains for each unit moved, and how many splits they come from.
#[derive(Clone, Copy, Debug, Default)]
struct Gains {
    sums: [f64; 2],
    count: u32,
}

/// What the splits have gained so far.
#[derive(Clone, Debug, Default)]
pub(super) struct SetPseudocosts {
    by_rows: FxHashMap<[u32; 2], Gains>,
    /// Over all windows, and over all pairs.
    by_kind: [Gains; 2],
}

impl SetPseudocosts {
    fn kind(split: Split) -> usize {
        usize::from(matches!(split, Split::Pair(_)))
    }

    /// None until a split of this kind has been probed.
    fn expected(&self, (split, distances): Candidate) -> Option<[f64; 2]> {
        let Gains { sums, count } =
            self.by_rows.get(&split.rows()).unwrap_or(&self.by_kind[Self::kind(split)]);
        (*count > 0).then(|| [0, 1].map(|side| sums[side] / f64::from(*count) * distances[side]))
    }

    fn record(&mut self, (split, distances): Candidate, gains: [f64; 2]) {
        for known in [self.by_rows.entry(split.rows()).or_default(), &mut self.by_kind[Self::kind(split)]] {
            known.sums = [0, 1].map(|side| known.sums[side] + gains[side] / distances[side]);
            known.count += 1;
        }
    }
}

fn score(gains: [f64; 2]) -> f64 {
    gains[0].max(LEAST_GAIN) * gains[1].max(LEAST_GAIN)
}

/// The split at a job's mean start.
fn window(timeline: &Timeline, job: u32, parts: &[(usize, f64)]) -> Option<Candidate> {
    let starts = || parts.iter().map(|&(column, value)| (f64::from(timeline.start(column)), value));
    let total: f64 = parts.iter().map(|part| part.1).sum();
    let last = (starts().map(|(start, value)| start * value).sum::<f64>() / total).floor();
    let late: f64 = starts().filter(|part| part.0 > last).map(|part| part.1).sum();
    let moved =
        |to: f64, sign: f64| starts().map(|(start, value)| (sign * (start - to)).max(0.0) * value).sum();
    let split = Split::Window { job, last: last as u32 };
    (late.min(total - late) > LEAST_SHARE).then(|| (split, [moved(last, 1.0), moved(last + 1.0, -1.0)]))
}

fn candidates(timeline: &Timeline, fractional: &[(usize, f64)]) -> Vec<Candidate> {
    let (mut spread, mut shared) = (BTreeMap::<u32, Vec<_>>::new(), BTreeMap::new());
    for &(column, value) in fractional {
        let jobs = timeline.jobs(column);
        for (place, &job) in jobs.iter().enumerate() {
            spread.entry(job).or_default().push((column, value));
            jobs[place + 1..].iter().for_each(|&other| *shared.entry([job, other]).or_insert(0.0) += value);
        }
    }
    let pairs = shared.into_iter().filter_map(|(jobs, both): ([u32; 2], f64)| {
        let apart = jobs.iter().flat_map(|job| &spread[job]).map(|part| part.1).sum::<f64>() - 2.0 * both;
        (apart.min(both) > LEAST_SHARE).then_some((Split::Pair(jobs), [apart, both]))
    });
    spread.iter().filter_map(|(&job, parts)| window(timeline, job, parts)).chain(pairs).collect()
}

/// What the search for a split on sets came to.
pub(super) enum SetBranching {
    /// There is none, or none that raises the bound.
    Unsuited,
    /// A probe has ruled out a child, and the node has the bounds of the other.
    Tightened,
    /// Each child's bounds and expected gain, the one to search first in front.
    Children([(Vec<Bound>, f64); 2]),
}

impl Worker<'_> {
    /// Strong branching among the windows and the pairs, in the order of their pseudocosts. Those alone decide once the
    /// work is spent, since a split on the same rows is seldom the same split.
    pub(super) fn choose_sets(&mut self) -> Result<SetBranching, Exit> {
        // The rules of symmetry need every split to be on one column.
        let Some(timeline) = self.shared.timeline.as_ref().filter(|_| self.symmetry.is_none()) else {
            return Ok(SetBranching::Unsuited);
        };
        let priority = |entry: &(usize, f64)| self.problem.model.columns[entry.0].priority;
        let highest = self.fractional.iter().map(priority).max();
        let urgent: Vec<_> =
            self.fractional.iter().copied().filter(|entry| Some(priority(entry)) == highest).collect();
        let mut candidates: Vec<_> = (candidates(timeline, &urgent).into_iter())
            .map(|candidate| {
                (self.set_pseudocosts.expected(candidate).map_or(f64::INFINITY, score), candidate)
            })
            .collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.spent.elsewhere += 50 * (urgent.len() + candidates.len()) as u64;
        let probe_until = self.work() + self.probing_budget(self.node_work());
        let (mut best, mut misses): (Option<(Split, [f64; 2])>, _) = (None, 0);
        for (_, candidate) in candidates {
            let gains = match self.set_pseudocosts.expected(candidate) {
                Some(expected) if self.work() >= probe_until => Some(expected),
                _ => self.probe_sets(timeline, candidate)?,
            };
            let Some(gains) = gains else { return Ok(SetBranching::Tightened) };
            if best.is_none_or(|known| score(gains) > score(known.1)) {
                (best, misses) = (Some((candidate.0, gains)), 0);
            } else if misses == LOOKAHEAD {
                break;
            } else {
                misses += 1;
            }
        }
        // Where the bound does not move, a split on a column is preferred, as it leads to shorter conflicts.
        let tie = self.shared.grid.tie(self.lp.simplex.objective());
        let Some((split, gains)) = best.filter(|(_, gains)| gains[0].max(gains[1]) > tie) else {
            return Ok(SetBranching::Unsuited);
        };
        let sets = self.sets(timeline, split);
        let order = if gains[0] <= gains[1] { [0, 1] } else { [1, 0] };
        let cleared =
            |side: usize| sets[side].iter().map(|column| Bound::at_most(column.index(), 0.0)).collect();
        Ok(SetBranching::Children(order.map(|side| (cleared(side), gains[side]))))
    }

    /// The columns that each child clears, without those that are 0 already.
    fn sets(&mut self, timeline: &Timeline, split: Split) -> [Vec<Column>; 2] {
        let open = |row: u32| {
            let columns = self.problem.rows[row as usize].iter().map(|term| term.0);
            columns.filter(|column| self.domain.range(column.index()).1 > 0.0)
        };
        let sets: (Vec<_>, Vec<_>) = match split {
            Split::Window { job, last } => {
                open(job).partition(|column| timeline.start(column.index()) > last)
            }
            Split::Pair([one, other]) => {
                let lacks = |column: &Column, job: u32| !timeline.jobs(column.index()).contains(&job);
                let columns = open(one).chain(open(other).filter(|column| lacks(column, one)));
                columns.partition(|column| lacks(column, one) || lacks(column, other))
            }
        };
        self.spent.elsewhere +=
            split.rows().map(|row| self.problem.rows[row as usize].len() as u64).iter().sum::<u64>();
        sets.into()
    }

    /// The gains of a split's children, or none if one of the two is ruled out.
    fn probe_sets(&mut self, timeline: &Timeline, candidate: Candidate) -> Result<Option<[f64; 2]>, Exit> {
        let limits = LpLimits { cutoff: self.cutoff(), iterations: Some(PROBE_ITERATIONS) };
        let (objective, sets) = (self.lp.simplex.objective(), self.sets(timeline, candidate.0));
        let mut gains = [0.0; 2];
        for side in [0, 1] {
            let cleared: Vec<_> = sets[side].iter().map(|&column| (column, 0.0, 0.0)).collect();
            let probe = self.lp.simplex.probe_all(&cleared, limits);
            match probe.status {
                LpStatus::Infeasible | LpStatus::Cutoff => {
                    sets[1 - side]
                        .iter()
                        .try_for_each(|column| self.deduce(Bound::at_most(column.index(), 0.0)))?;
                    return Ok(None);
                }
                LpStatus::Optimal | LpStatus::IterationLimit if probe.objective.is_finite() => {
                    gains[side] = (probe.objective - objective).max(0.0);
                }
                _ => {}
            }
        }
        self.set_pseudocosts.record(candidate, gains);
        Ok(Some(gains))
    }
}
