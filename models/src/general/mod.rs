//! Every instance, under all the rules.

use crate::Method;

pub(crate) const METHODS: &[Method] = &[];
