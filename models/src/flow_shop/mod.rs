//! Batches that pass through several stages.

use crate::Method;

pub(crate) const METHODS: &[Method] = &[];
