//! One oven, jobs of different times and sizes, makespan.

use crate::Method;

pub(crate) const METHODS: &[Method] = &[];
