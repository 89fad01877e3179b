//! What the methods share. Nothing here knows a particular problem.

pub(crate) mod size_tree;
