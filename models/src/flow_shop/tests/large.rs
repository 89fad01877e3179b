//! The parts that `auto` uses on large instances, each against enumeration on small ones.

use proptest::prelude::*;

use super::{build, generated, instances, shop_of};
use crate::enumerate::optimum;
use crate::flow_shop::annealing::anneal;
use crate::flow_shop::batch_then_sequence::fixed_batches;
use crate::flow_shop::beam::{Aim, BeamSearch};
use crate::flow_shop::bounds::Bounds;
use crate::flow_shop::descent::Descent;
use crate::flow_shop::greedy::IteratedGreedy;
use crate::flow_shop::partition::Partition;
use crate::flow_shop::pricing::price;
use crate::flow_shop::{first_fit, last_batches};
use crate::run::Run;
use crate::testing::{config, settings};
use crate::{Flow, Instance, Job, Objective};

fn single_jobs(instance: &Instance) -> Instance {
    let jobs: Vec<Job> = instance.jobs().iter().map(|job| job.clone().size(1)).collect();
    build(&jobs, 1, Flow::Permutation, Objective::Makespan)
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn pricing_bounds_every_batch_however_soon_it_is_cut_short(
        instance in instances(10, 4),
        prices in prop::collection::vec(-20_i64..100, 10),
        weights in prop::collection::vec(0_i64..3, 4),
    ) {
        let (shop, settings) = (shop_of(&instance), settings("auto"));
        let (run, weights) = (Run::new(&instance, &settings), &weights[..shop.stages]);
        let gain = |batch: &[usize]| {
            let time: i64 = (0..shop.stages).map(|stage| weights[stage] * shop.batch_time(batch, stage)).sum();
            batch.iter().map(|&job| prices[job]).sum::<i64>() - time
        };
        let members = |set: usize| (0..shop.jobs).filter(|job| set >> job & 1 == 1).collect::<Vec<_>>();
        let batches = (1..1 << shop.jobs).map(members).filter(|batch| shop.room(batch) >= 0);
        let best = batches.map(|batch| gain(&batch)).max().unwrap();
        for effort in [0, 300, u64::MAX] {
            let priced = price(&run, &shop, &prices, weights, -1000, effort).unwrap();
            prop_assert!(priced.most_gain == best || (priced.most_gain > best && !priced.is_exact));
            prop_assert!(priced.is_exact || effort < u64::MAX);
            prop_assert!(priced.batches.iter().all(|(own, batch)| *own == gain(batch) && shop.room(batch) >= 0));
        }
    }

    #[test]
    fn the_bounds_and_annealing_enclose_the_optimum(instance in instances(5, 3)) {
        let (shop, settings, flow) = (shop_of(&instance), settings("auto"), instance.flow());
        let (run, start) = (Run::new(&instance, &settings), fixed_batches(&shop));
        if let Some(mut partition) = Partition::new(&run, &shop, flow, &start).unwrap() {
            partition.search(&run, u64::MAX).unwrap();
        }
        last_batches::raise_bound(&run, &shop, &Bounds::new(&shop));
        let best = optimum(&instance);
        prop_assert!(shop.unit * shop.bound(&run) <= best);
        anneal(&run, &shop, flow, vec![start; shop.stages], 200_000, &mut run.random(0)).unwrap();
        prop_assert!(run.value() >= Some(best));
    }

    #[test]
    fn a_beam_that_drops_nothing_finds_the_optimum(instance in instances(5, 4)) {
        let (instance, settings) = (single_jobs(&instance), settings("auto"));
        let (shop, run, best) = (shop_of(&instance), Run::new(&instance, &settings), optimum(&instance));
        let (mut beam, steps) = (BeamSearch::new(&shop), (best.raw() / shop.unit.raw()) as f32);
        let aim = |cutoff| Aim { width: 120, cutoff, idle_weight: 1.0 };
        prop_assert_eq!(beam.search(&run, aim(steps - 0.5)), None);
        shop.offer_sequence(&run, &beam.search(&run, aim(steps + 9.5)).unwrap()).unwrap();
        prop_assert_eq!(run.value(), Some(best));
    }
}

#[test]
fn the_partition_bound_beats_the_single_stage_bound() {
    let (instance, settings) = (generated(40, "m5-c3-permutation"), settings("auto"));
    let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
    let start = first_fit::offer_lists(&run, &shop, &Bounds::new(&shop)).unwrap();
    let single_stage = shop.bound(&run);
    let mut partition = Partition::new(&run, &shop, Flow::Permutation, &start).unwrap().unwrap();
    assert!((0..10_000).any(|_| partition.search(&run, 1_000_000).unwrap()));
    assert!(shop.bound(&run) > single_stage);
}

#[test]
fn beams_improve_on_insertion_at_scale() {
    let (instance, settings) = (single_jobs(&generated(100, "m10-c2-permutation")), settings("auto"));
    let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
    let start = first_fit::offer_lists(&run, &shop, &Bounds::new(&shop)).unwrap();
    IteratedGreedy::new(&run, &shop, &start).search(0).unwrap();
    let inserted = shop.cutoff(&run);
    Descent::new(&run, &shop).unwrap().search(50_000_000).unwrap();
    assert!(shop.cutoff(&run) < inserted);
}
