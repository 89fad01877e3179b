//! Checks the parts of an instance and puts them together.

mod features;
mod fit;
mod fixed;
mod jobs;
mod machines;
mod objective;
mod operations;
mod setups;
mod totals;

use super::checked::Instance;
use super::faults::{Findings, InvalidInstance};
use super::given::Given;
use crate::Quantity;
use crate::features::Features;
use crate::number::Grid;

/// Each part is checked by itself first. The checks that need all of them wait until those have passed.
pub(super) fn check(given: Given) -> Result<Instance, InvalidInstance> {
    let findings = &mut Findings::default();
    let terms = objective::settle(&given, findings);
    let capacities = machines::capacities(&given, findings);
    machines::check_calendars(&given, findings);
    let job_numbers = jobs::check(&given, findings);
    let predecessors = jobs::predecessors(&given, &job_numbers, findings);
    let machine_numbers = machines::numbers(&given, findings);
    let mut routes = operations::resolve(&given, &machine_numbers, &capacities, findings);
    let setups = setups::resolve(&given, &mut routes, &machine_numbers, findings);
    let named = fixed::look_up(&given, &job_numbers, &machine_numbers, &routes.first_operations, findings);
    let family_names = routes.families.into_names();
    let mut instance = Instance {
        terms,
        stages: given.stages(),
        capacities,
        operations: routes.operations,
        first_operations: routes.first_operations,
        family_names,
        predecessors,
        setups,
        fixed: Vec::new(),
        features: Features::empty(),
        horizon: Quantity::ZERO,
        warnings: Vec::new(),
        given,
    };
    findings.result()?;
    instance.features = features::of(&instance);
    objective::check_due_dates(&instance, findings);
    features::check_combinations(&instance, findings);
    let calendars: Vec<_> =
        instance.machines().iter().map(|machine| machine.calendar(Grid::FINEST)).collect();
    instance.horizon = totals::check(&instance, &calendars, findings);
    findings.result()?;
    instance.fixed = fixed::resolve(&instance, named, &calendars, findings);
    fit::check(&instance, &calendars, findings);
    objective::check_exactness(&instance, findings);
    findings.result()?;
    instance.warnings = std::mem::take(&mut findings.warnings);
    Ok(instance)
}
