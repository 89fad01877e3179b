//! The tree against enumeration, and its promises one by one.

mod cuts;
mod enumeration;
mod plugins;
mod promises;
mod random;
