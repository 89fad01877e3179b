//! Good prices without an LP, by multiplicative weights on the checkpoints.
//!
//! Nothing here is a proof: [`paths`](super::paths) works out the bound of whatever prices it gives.

use std::collections::VecDeque;

use super::prices::Prices;
use super::shop::{Shop, Span};
use crate::run::Run;

/// An ascent has so many stages, each with a shorter step than the one before.
const STAGES: usize = 8;
/// The first stage multiplies a weight by about e to this power, if its row is violated as much as is usual.
const FIRST_STEP: f64 = 0.3;
const STEP_DECAY: f64 = 0.65;
/// The share of the newest subgradient in the direction, and of its length in the usual one.
const DIRECTION_BLEND: f64 = 0.15;
const LENGTH_BLEND: f64 = 0.1;
/// No weight falls below this, so that it can grow again.
const LEAST_WEIGHT: f64 = 1e-9;
/// An ascent begins with this much weight spread evenly.
const EVEN_SHARE: f64 = 0.01;
/// A checkpoint with less than this share of an even weight is left out of the result.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// What one trial costs for each task.
pub(super) const WORK_PER_TASK: u64 = 60;

/// Weights on times, in rising order of time.
type Weights = Vec<(i64, f64)>;

/// The best weights of about so many trials, which begin from `start`.
pub(super) fn ascend(run: &Run<'_>, shop: &Shop, start: &[(i64, f64)], trials: usize) -> Weights {
    let mut weights = checkpoints(shop, start);
    let mut best = (evaluate(shop, start).0, start.to_vec());
    let (mut direction, mut usual_length) = (vec![0.0; weights.len()], None);
    let (mut step, trials) = (FIRST_STEP, trials.div_ceil(STAGES));
    for _ in 0..STAGES {
        let mut mean: Weights = weights.iter().map(|&(time, _)| (time, 0.0)).collect();
        for _ in 0..trials {
            if run.is_done() {
                return best.1;
            }
            let (bound, spans) = evaluate(shop, &weights);
            let excesses: Vec<f64> = latenesses(&spans, &weights).map(|lateness| lateness - bound).collect();
            let squares = weights.iter().zip(&excesses).map(|((_, weight), excess)| weight * excess * excess);
            let length = squares.sum::<f64>().sqrt().max(1.0);
            let usual = usual_length.get_or_insert(length);
            *usual += LENGTH_BLEND * (length - *usual);
            for (((_, weight), slope), excess) in weights.iter_mut().zip(&mut direction).zip(excesses) {
                *slope += DIRECTION_BLEND * (excess - *slope);
                *weight = LEAST_WEIGHT.max(*weight * (step * *slope / *usual).min(1.0).exp());
            }
            normalise(&mut weights);
            mean.iter_mut().zip(&weights).for_each(|(sum, (_, weight))| sum.1 += weight);
        }
        // The weights circle round the best ones, so their mean is better than any of them.
        normalise(&mut mean);
        mean.retain(|&(_, weight)| weight * weights.len() as f64 >= NEGLIGIBLE_SHARE);
        let bound = evaluate(shop, &mean).0;
        if bound > best.0 {
            best = (bound, mean);
        }
        step *= STEP_DECAY;
    }
    best.1
}

fn normalise(weights: &mut Weights) {
    let total: f64 = weights.iter().map(|&(_, weight)| weight).sum();
    weights.iter_mut().for_each(|(_, weight)| *weight /= total);
}

/// Rows bind where spans are due. These are the times of `start`, of the tasks, and of the spans that it favours.
fn checkpoints(shop: &Shop, start: &[(i64, f64)]) -> Weights {
    let mut times: Vec<i64> = shop.tasks.iter().map(|task| task.due).collect();
    if !start.is_empty() {
        let firsts = cheapest_firsts(shop, &Prices::new(shop, start.to_vec()));
        times.extend(firsts.into_iter().enumerate().map(|(last, first)| shop.span(first, last + 1).due));
    }
    let even = EVEN_SHARE / times.len() as f64;
    let mut weights: Weights = times.into_iter().map(|time| (time, even)).collect();
    weights.extend(start.iter().filter(|&&(_, weight)| weight > even));
    weights.sort_by_key(|&(time, _)| time);
    let merged = |alike: &[(i64, f64)]| (alike[0].0, alike.iter().map(|&(_, weight)| weight).sum());
    weights = weights.chunk_by(|a, b| a.0 == b.0).map(merged).collect();
    normalise(&mut weights);
    weights
}

/// The Lagrangian bound, and the spans of the shortest paths.
fn evaluate(shop: &Shop, weights: &[(i64, f64)]) -> (f64, Vec<Span>) {
    let prices = Prices::new(shop, weights.to_vec());
    let (firsts, mut spans, mut end) = (cheapest_firsts(shop, &prices), Vec::new(), shop.tasks.len());
    while end > 0 {
        spans.push(shop.span(firsts[end - 1], end));
        end = firsts[end - 1];
    }
    (spans.iter().map(|span| prices.of(span)).sum::<f64>() - prices.until(i64::MAX), spans)
}

/// By task, where the last span begins on the shortest path that ends with it.
///
/// A span's start depends on its first task alone, and [`Prices::until`] is concave. So the prices of spans have the
/// Monge property: once a later first task is the cheaper for some end, it stays so for all later ends.
fn cheapest_firsts(shop: &Shop, prices: &Prices) -> Vec<usize> {
    let (mut firsts, mut offsets) = (Vec::with_capacity(shop.tasks.len()), vec![0.0; shop.tasks.len()]);
    for tasks in shop.families.iter().map(|family| family.tasks.clone()) {
        // Each first task that may yet be the cheapest, with the end from which it is.
        let (mut queue, mut least) = (VecDeque::<(usize, usize)>::new(), 0.0);
        for task in tasks.clone() {
            let alone = shop.span(task, task + 1);
            offsets[task] = least - prices.until(alone.due - alone.length);
            let price = |first: usize, end: usize| offsets[first] + prices.until(shop.due(first, end));
            let wins = |rival: usize, end: usize| price(task, end) <= price(rival, end);
            while queue.back().is_some_and(|&(rival, from)| wins(rival, from.max(task + 1))) {
                queue.pop_back();
            }
            let from = queue.back().map_or(task + 1, |&(rival, from)| {
                let (mut lost, mut won) = (from.max(task + 1), tasks.end + 1);
                while won - lost > 1 {
                    let middle = lost.midpoint(won);
                    (lost, won) = if wins(rival, middle) { (lost, middle) } else { (middle, won) };
                }
                won
            });
            queue.extend((from <= tasks.end).then_some((task, from)));
            while queue.get(1).is_some_and(|&(_, from)| from <= task + 1) {
                queue.pop_front();
            }
            least = price(queue[0].0, task + 1);
            firsts.push(queue[0].0);
        }
    }
    firsts
}

/// By checkpoint, the lateness that its row asks of these spans.
fn latenesses(spans: &[Span], weights: &[(i64, f64)]) -> impl Iterator<Item = f64> {
    // The work before a time is linear between the spans' starts and ends. These are the changes to its two terms.
    let mut changes = vec![(0.0, 0.0); weights.len() + 1];
    for (time, sign) in spans.iter().flat_map(|span| [(span.due - span.length, 1.0), (span.due, -1.0)]) {
        let change = &mut changes[weights.partition_point(|&(checkpoint, _)| checkpoint < time)];
        *change = (change.0 + sign, change.1 - sign * time as f64);
    }
    let (mut slope, mut intercept) = (-1.0, 0.0);
    weights.iter().zip(changes).map(move |(&(time, _), change)| {
        (slope, intercept) = (slope + change.0, intercept + change.1);
        slope * time as f64 + intercept
    })
}
