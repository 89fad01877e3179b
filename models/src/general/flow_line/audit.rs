//! The proof audit of the search for flow lines.

use super::exact::{OWN_PATH, STAGE_WORK, search};
use crate::audit::Audit;
use crate::enumerate::{best_complete, optimum};
use crate::general::plant::Plant;
use crate::general::tests::plants::{self, Rule};
use crate::general::tests::shops::{STAGED, draw};
use crate::run::Run;
use crate::testing::settings;
use crate::{Error, Flow, Instance, solve};

fn prove(run: &Run<'_>) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    let (plan, unbeaten) = search(run, &plant, plant.cutoff_and_bound(run).0, u64::MAX);
    plan.map(|plan| plan.offer(run, &plant)).transpose()?;
    unbeaten.inspect(|&cutoff| run.rule_out_below(plant.value(cutoff)));
    Ok(())
}

#[test]
fn the_search_finds_the_optimum_and_a_rule_made_too_strong_is_caught() {
    let instances: Vec<Instance> = (0..80).map(|seed| draw(seed, STAGED)).collect();
    let audit = |instance| Audit { instance, optimum: optimum(instance), step: Plant::new(instance).unit() };
    let audits: Vec<Audit<'_>> = instances.iter().map(audit).collect();
    audits.iter().for_each(|audit| audit.check(&[OWN_PATH, STAGE_WORK], prove));
    for rule in [OWN_PATH, STAGE_WORK] {
        assert!(audits.iter().any(|audit| audit.catches(rule, prove)), "{rule}");
    }
}

#[test]
fn a_strict_flow_is_proved_under_every_rule_that_combines_with_it() {
    let (mut proved, mut incomplete) = (0, 0);
    for seed in 0..500 {
        let rules = [vec![Rule::Stages], plants::some_of(&plants::one_stage_rules(), seed)].concat();
        let plant = plants::draw(seed, &rules, 6).to_builder().flow(Flow::ALL[seed as usize % 2]);
        let Ok(instance) = plant.build() else { continue };
        let solution = solve(&instance, &settings("auto")).unwrap();
        match best_complete(&instance) {
            Some(optimum) => {
                assert!(solution.is_optimal() && solution.value == optimum, "{instance:?}");
                Audit { instance: &instance, optimum, step: Plant::new(&instance).unit() }
                    .check(&[OWN_PATH, STAGE_WORK], prove);
                proved += 1;
            }
            None => {
                assert!(solution.is_proven_incomplete, "{instance:?}");
                incomplete += 1;
            }
        }
    }
    assert!(proved >= 20 && incomplete >= 1, "{proved}, {incomplete}");
}
