//! The one kind of instance, its parts, and the checks that it passes.

mod builder;
mod checked;
mod checks;
mod faults;
mod given;
mod job;
mod machine;
mod objective;
#[cfg(test)]
mod plant_tests;
mod resolved;
#[cfg(test)]
mod tests;
mod working_hours;

pub use builder::InstanceBuilder;
pub use checked::Instance;
pub use faults::{Fault, InvalidInstance, Place};
pub use job::{Flow, Job, Operation};
pub use machine::{Changeover, FixedBatch, Machine, SetupRule};
pub use objective::{Objective, Terms};
pub(crate) use resolved::ResolvedBatch;
pub use resolved::{ResolvedOperation, Setup};
pub use working_hours::WorkingHours;
