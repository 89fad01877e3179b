//! The ratio-class model as a MIP. `docs/family-batching.md` derives it.

mod graph;

use graph::{Arc, Graph};
use ovenbird_solver::{Column, Expression, Model, Stop, Variable, sum};

use super::common::heed_stop;
use super::plan::{Block, Packing};
use super::successive_knapsack::{self, WARM_UP_WORK};
use super::view::{Family, View};
use super::warm_up::warm_up;
use super::{auto, split_jobs};
use crate::formulation::Formulation;
use crate::run::Run;
use crate::{Error, Schedule, Value};

/// With `SHORTLISTED`, a family keeps only the packings that `auto`'s dominance rules leave, if they end soon.
pub(super) struct RatioClasses<const SHORTLISTED: bool> {
    view: View,
    /// By family.
    flows: Vec<Vec<(Arc, Column)>>,
}

/// N(f, W): how many batches of a family weigh at least W.
struct Count {
    family: usize,
    /// One such batch.
    block: Block,
    column: Column,
}

/// The columns N of a family, by falling weight. Those for the number of all its batches are branched on first.
fn count_batches(
    model: &mut Model,
    number: usize,
    family: &Family,
    graph: &Graph<'_>,
    shortlist: Option<&[Packing]>,
) -> Vec<Count> {
    let weights_of = |packing: &Packing| -> Vec<i64> {
        let blocks = packing.iter().map(|load| load.block(family));
        blocks.flat_map(|block| std::iter::repeat_n(block.weight as i64, block.repeat as usize)).collect()
    };
    let profiles: Option<Vec<Vec<i64>>> = shortlist.map(|packings| packings.iter().map(weights_of).collect());
    let mut weights =
        profiles.as_ref().map_or_else(|| graph.nodes.iter().map(|node| node.1).collect(), |all| all.concat());
    weights.retain(|&weight| weight > 0);
    weights.sort_unstable_by(|a, b| b.cmp(a));
    weights.dedup();
    let (most_batches, total_weight) = (i128::from(family.most_batches()), family.total_weight());
    let count = |&weight: &i64| {
        let listed = || {
            profiles
                .iter()
                .flatten()
                .map(|profile| profile.iter().filter(|&&other| other >= weight).count() as i128)
        };
        let most = listed().max().unwrap_or(most_batches.min(total_weight / i128::from(weight)));
        let variable = Variable::integer(listed().min().unwrap_or(0) as f64, most as f64)
            .named(format!("N_{number}_{weight}"));
        let column = model.add_column(variable.priority(1 + i32::from(Some(&weight) == weights.last())));
        Count { family: number, block: Block { time: family.time, weight: weight.into(), repeat: 1 }, column }
    };
    weights.iter().map(count).collect()
}

/// The arc flow: every job is on a path, and the paths that end with a weight are the batches of that weight.
fn pack(model: &mut Model, family: &Family, graph: Graph<'_>, counts: &[Count]) -> Vec<(Arc, Column)> {
    let mut staying = vec![Expression::default(); graph.nodes.len()];
    let mut by_kind = vec![Vec::new(); family.kinds.len()];
    let mut flows = Vec::new();
    for arc in graph.arcs {
        let flow = model.add_column(Variable::integer(0.0, family.kinds[arc.kind].count as f64));
        staying[arc.head] += flow;
        staying[arc.tail] -= flow;
        by_kind[arc.kind].push(flow);
        flows.push((arc, flow));
    }
    for (flows, kind) in by_kind.iter().zip(&family.kinds).filter(|(_, kind)| kind.weight > 0) {
        model.add_row(sum(flows).equals(kind.count as f64));
    }
    let mut endings = vec![Vec::new(); counts.len()];
    for (mut staying, (_, weight)) in staying.into_iter().zip(graph.nodes).skip(1) {
        if let Ok(place) = counts.binary_search_by(|count| i128::from(weight).cmp(&count.block.weight)) {
            let ending = model.add_column(Variable::non_negative());
            staying -= ending;
            endings[place].push(ending);
        }
        model.add_row(staying.equals(0.0));
    }
    for (place, endings) in endings.iter().enumerate() {
        let heavier = sum(counts[..place].last().map(|count| count.column));
        model.add_row((heavier + sum(endings)).equals(counts[place].column));
    }
    flows
}

/// Adds the columns T and returns ½ Σ (ρ_c − ρ_{c+1}) T_c².
fn time_classes(
    run: &Run<'_>,
    model: &mut Model,
    family_count: usize,
    mut counts: Vec<Count>,
) -> Result<Expression, Error> {
    counts.sort_by(|a, b| a.block.smith_order(&b.block));
    let classes: Vec<&[Count]> = counts.chunk_by(|a, b| a.block.smith_order(&b.block).is_eq()).collect();
    let mut latest: Vec<Option<Column>> = vec![None; family_count];
    let (mut least, mut most, mut earlier, mut cost) = (0.0, 0.0, None, Expression::default());
    for (number, class) in classes.iter().enumerate() {
        heed_stop(run)?;
        let mut time = sum(earlier);
        for count in *class {
            let heavier = latest[count.family].replace(count.column);
            let (before, after) =
                (heavier.map_or((0.0, 0.0), |column| model.bounds(column)), model.bounds(count.column));
            time += count.block.time as f64 * (count.column - sum(heavier));
            least += count.block.time as f64 * (after.0 - before.0);
            most += count.block.time as f64 * (after.1 - before.1);
        }
        let total = model.add_column(Variable::continuous(least, most).named(format!("T_{number}")));
        model.add_row(time.equals(total));
        let this = class[0].block;
        let (next_weight, next_time) =
            classes.get(number + 1).map_or((0, 1), |next| (next[0].block.weight, next[0].block.time));
        let fall = (this.weight * i128::from(next_time) - next_weight * i128::from(this.time)) as f64;
        let squared = square(model, total - least, most - least) + 2.0 * least * total - least * least;
        cost += fall / (2.0 * this.time as f64 * next_time as f64) * squared;
        earlier = Some(total);
    }
    Ok(cost)
}

/// The secants of x² at whole numbers, for x between 0 and `range`, in a logarithmic number of rows.
///
/// Folding at a leaves x² = |x − a|² + 2ax − a², with half the range. On a range of 1 the secant is x itself.
fn square(model: &mut Model, mut x: Expression, mut range: f64) -> Expression {
    let mut result = Expression::default();
    while range > 1.0 {
        range = (range / 2.0).ceil();
        let [above, below] = [(); 2].map(|()| model.add_column(Variable::continuous(0.0, range)));
        result += 2.0 * range * x.clone() - range * range;
        model.add_row((x - range).equals(above - below));
        x = above + below;
    }
    result + x
}

fn check_size(run: &Run<'_>, view: &View) -> Result<(), Error> {
    let (mut nodes, mut arcs, mut classes) = (0.0, 0.0, 0.0);
    for family in &view.families {
        let heaviest = split_jobs::heaviest_batch(family);
        let (states, batches) = ((family.capacity + 1) as f64 * heaviest / 2.0, family.possible_batches());
        nodes += states.min(batches);
        arcs += (states * family.kinds.len() as f64 / 2.0).min(batches);
        classes += heaviest.min(batches);
    }
    let folds = classes * view.total(|family| family.time as f64 * family.most_batches() as f64).log2();
    run.check_size(
        "ratio-classes",
        nodes + 2.0 * classes + folds,
        arcs + nodes + 2.0 * folds,
        3.0 * arcs + 4.0 * folds,
    )
}

impl<const SHORTLISTED: bool> Formulation for RatioClasses<SHORTLISTED> {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let view = View::new(run).tightened();
        view.check_precision(run, "ratio-classes")?;
        check_size(run, &view)?;
        let shortlists =
            if SHORTLISTED { auto::shortlists(run, &view)? } else { vec![None; view.families.len()] };
        let (mut model, mut counts, mut flows) = (Model::new(), Vec::new(), Vec::new());
        for (number, (family, shortlist)) in view.families.iter().zip(&shortlists).enumerate() {
            let graph = match shortlist {
                Some(packings) => Graph::of(family, packings),
                None => Graph::whole(family, || run.is_done()).ok_or(Error::Stopped)?,
            };
            let own_counts = count_batches(&mut model, number, family, &graph, shortlist.as_deref());
            flows.push(pack(&mut model, family, graph, &own_counts));
            counts.extend(own_counts);
        }
        let waiting = time_classes(run, &mut model, view.families.len(), counts)?;
        model.minimise(waiting + view.own_time_cost());
        Ok((Self { view, flows }, model))
    }

    fn unit(&self) -> Value {
        self.view.unit
    }

    /// A shortlist seldom holds the start's batches, and the search needs only its value.
    fn encode(&self, _: &Run<'_>, _: &Schedule) -> Option<Vec<f64>> {
        None
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let packing = |flows: &Vec<(Arc, Column)>| {
            graph::batches(flows.iter().map(|(arc, column)| (arc, point[column.index()].round() as u64)))
        };
        let plan = self.flows.iter().map(packing).collect();
        self.view.schedule(
            run.instance,
            &successive_knapsack::complete(&self.view, plan, &Stop::default(), WARM_UP_WORK),
        )
    }
}
