//! What a set of instances is.

use crate::run::Random;
use crate::{Instance, InvalidInstance};

/// One instance of each class, named after the class.
pub(super) type Classes = Vec<(String, Result<Instance, InvalidInstance>)>;

/// The classes of random instances from one experiment.
#[derive(Clone, Copy, Debug)]
pub struct InstanceSet {
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
    /// The job count, if given, is at least 1 and takes the place of the paper's counts.
    pub(super) draw: fn(&mut Random, Option<usize>) -> Classes,
}

/// The job counts of a set: the one asked for, or else the paper's.
pub(super) fn counts(asked: Option<usize>, published: &[usize]) -> Vec<usize> {
    asked.map_or_else(|| published.to_vec(), |jobs| vec![jobs])
}
