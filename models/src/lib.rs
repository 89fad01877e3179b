//! Batch-scheduling instances, schedules, and the methods that lead from one to the other.

#[cfg(test)]
mod audit;
mod burn_in;
mod calendar;
#[cfg(test)]
mod enumerate;
mod error;
mod fallback;
mod family_batching;
mod family_setups;
mod features;
mod flow_shop;
mod formulation;
mod general;
mod generate;
mod instance;
mod method;
mod method_table;
mod number;
mod problem;
mod pruning;
mod run;
mod schedule;
mod search;
#[cfg(feature = "serde")]
mod serialization;
mod settings;
mod solution;
mod solve;
#[cfg(test)]
mod testing;
mod verify;

pub use calendar::Overrun;
pub use error::Error;
pub use generate::InstanceSet;
pub use instance::{
    Changeover, Fault, FixedBatch, Flow, Instance, InstanceBuilder, InvalidInstance, Job, Machine, Objective,
    Operation, Place, SetupRule, Terms,
};
#[doc(hidden)]
pub use instance::{ResolvedOperation, Setup, WorkingHours};
pub use method::Method;
pub use number::{NumberError, Quantity, Value};
pub use problem::Problem;
pub use schedule::{Batch, Schedule};
#[cfg(feature = "serde")]
#[doc(hidden)]
pub use serialization::objective_terms;
pub use settings::{Progress, Settings};
pub use solution::Solution;
pub use solve::{Solving, bound, export, solve};
#[doc(hidden)]
pub use verify::verify_spelling;
pub use verify::{Verdict, Violation, verify};
