//! Makes a schedule for today's instance out of an earlier one.

use super::dispatch::Rule;
use super::local_search::{OneStage, insert};
use super::partial_plan::PartialPlan;
use super::plant::Plant;
use super::plant::lots::{self, Lot};
use super::salvage::Salvage;
use super::structure::Structure;
use super::{flow_line, routes};
use crate::run::Run;
use crate::{Error, Schedule, verify};

/// Offers the run the schedule of [`Settings::start`](crate::Settings::start), repaired and completed.
pub(crate) fn replan(run: &Run<'_>) -> Result<(), Error> {
    let (instance, Some(earlier)) = (run.instance, &run.settings.start) else { return Ok(()) };
    if let Some(violation) =
        verify(instance, earlier).violations.iter().find(|violation| violation.batch.is_some())
    {
        run.warn(format!("the earlier schedule was repaired, since {}", violation.message));
    }
    offer_repaired(run, earlier)
}

/// Keeps what holds of any schedule, inserts the jobs that it then lacks, and offers the result.
pub(super) fn offer_repaired(run: &Run<'_>, earlier: &Schedule) -> Result<(), Error> {
    let (instance, plant) = (run.instance, Plant::new(run.instance));
    let salvage = Salvage::of(&plant, earlier);
    match Structure::of(&plant) {
        Structure::FlowLine => flow_line::offer_repaired(run, &plant, &salvage),
        Structure::Routes => routes::offer_repaired(run, &plant, earlier, &salvage),
        Structure::OneStage if plant.is_itemised() => {
            let (batches, new) = salvage.items(&plant);
            complete(run, &plant, batches, new)
        }
        Structure::OneStage => {
            // The kept batches bring their own lots, which come first among the items.
            let mut lots: Vec<Lot> =
                salvage.batches.iter().flat_map(|(_, held)| held).map(|kept| kept.lot).collect();
            let mut numbers = 0..lots.len();
            let kept = lots.len();
            lots.extend(lots::divide(instance, &salvage.missing));
            let batches = salvage
                .batches
                .iter()
                .map(|(machine, held)| (*machine, numbers.by_ref().take(held.len()).collect()));
            complete(run, &Plant::with_lots(instance, &lots), batches.collect(), (kept..lots.len()).collect())
        }
    }
}

/// The batches keep their order. Those that can no longer run join the new items, which go where they add least.
fn complete(
    run: &Run<'_>,
    plant: &Plant<'_>,
    batches: Vec<(usize, Vec<usize>)>,
    mut new: Vec<usize>,
) -> Result<(), Error> {
    let mut kept = PartialPlan::new(plant);
    for (machine, items) in batches {
        new.extend(kept.append(machine, items).err().unwrap_or_default());
    }
    let mut plan = Rule::all(plant)[0].complete(plant, kept, new.clone());
    if !new.is_empty() {
        plan.offer(run, plant)?;
        insert(run, plant, OneStage::new(plant, &plan), &new, &mut plan);
    }
    plan.offer(run, plant).map(drop)
}
