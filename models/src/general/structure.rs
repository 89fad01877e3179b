//! How the operations of a plant wait for each other, which decides the searches that suit it.

use super::plant::Plant;
use crate::Flow;
use crate::features::Features;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Structure {
    /// No operation waits for another, so each machine's sequence is timed by itself.
    OneStage,
    /// Stages with one machine each, under the rules of format version 1 or a strict `flow` rule.
    FlowLine,
    /// Any other way in which they wait: routes, `after`, several machines a stage, or other stages under later rules.
    Routes,
}

impl Structure {
    pub(super) fn of(plant: &Plant<'_>) -> Self {
        let is_strict = plant.instance.stages() > 1 && plant.instance.flow() != Flow::Inconsistent;
        match plant.has(Features::PRECEDENCE) {
            false => Self::OneStage,
            true if plant.keeps_to(Features::VERSION_1) || is_strict => Self::FlowLine,
            true => Self::Routes,
        }
    }
}
