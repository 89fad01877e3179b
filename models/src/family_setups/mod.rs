//! One job at a time, family setups, maximum lateness.

use crate::Method;

pub(crate) const METHODS: &[Method] = &[];
