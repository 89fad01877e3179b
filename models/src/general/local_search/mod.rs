//! Simulated annealing on a plan, and its moves where no item waits for another.

mod anneal;
mod batch;
mod choice;
mod moves;
mod neighbours;
mod sequences;
mod slot;
mod timed_plan;

pub(super) use self::anneal::{Moves, anneal, insert};
pub(super) use self::batch::{FloatCosts, Piece};
pub(super) use self::choice::Choose;
pub(super) use self::moves::OneStage;
