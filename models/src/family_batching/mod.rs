//! One machine, incompatible families, weighted completion time.

use crate::Method;

pub(crate) const METHODS: &[Method] = &[];
