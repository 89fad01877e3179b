//! Beam searches that are exact if they drop nothing, of whole instances and of windows in a schedule.

mod batches;
mod dives;
mod dominance;
mod estimate;
mod expansion;
mod filling;
mod guide;
mod guided_beams;
mod item_set;
mod prover;
mod search;
mod tables;
mod task;
mod whole;
mod windows;

pub(super) use self::dives::Dives;
pub(super) use self::guided_beams::GuidedBeams;
pub(super) use self::prover::Prover;
pub(super) use self::windows::Windows;
