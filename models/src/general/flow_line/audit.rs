//! The proof audit of the search for flow lines.

use super::exact::{OWN_PATH, STAGE_WORK, search};
use crate::audit::Audit;
use crate::enumerate::optimum;
use crate::general::plant::Plant;
use crate::general::tests::shops::{STAGED, draw};
use crate::run::Run;
use crate::{Error, Instance};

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
