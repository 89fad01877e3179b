//! An instance in whole steps, and the rules that every general method works by.
//!
//! The unit is the operation, and a machine at each stage is a machine of its own. [`Plant::add`] says whether
//! operations may share a batch, and [`Plant::place`] when a batch can run. A new rule belongs in one of the two.

mod costs;
mod item;
mod itemise;
pub(super) mod lots;
mod rules;
mod setups;
mod view;

pub(super) use self::costs::{Costs, Form, Tally};
pub(super) use self::item::{Cost, Item, MachineState};
pub(super) use self::rules::{Load, Placement};
pub(super) use self::setups::Setup;
pub(super) use self::view::{NO_CUTOFF, Plant};
