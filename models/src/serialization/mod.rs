//! Instances and numbers for serde, with the keys of the JSON format.

mod read;
mod values;
mod write;

pub use values::objective_terms;
