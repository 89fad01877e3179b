//! The tree against enumeration, and its promises one by one.

mod cuts;
mod ejection;
mod encoding;
mod enumeration;
mod numerics;
mod plugins;
mod promises;
mod prover;
mod random;
mod structures;
mod windows;
