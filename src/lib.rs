//! A batch-scheduling optimiser on its own LP and MIP engine.
//!
//! Build an [`Instance`] and [`solve`] it. The [`Solution`] holds a verified schedule, and a bound that no
//! schedule can beat.
//!
//! ```
//! use ovenbird::{Instance, Job, Settings, solve};
//!
//! let job = |name, family, weight, size| Job::new(name, 1).family(family).weight(weight).size(size);
//! let jobs = [
//!     job("1", "A", 20, 1), job("2", "A", 20, 1), job("3", "A", 11, 3),
//!     job("4", "A", 10, 3), job("5", "B", 10, 2), job("6", "B", 20, 2),
//! ];
//! let instance = Instance::builder().capacity(4).jobs(jobs).build()?;
//! let solution = solve(&instance, &Settings::default())?;
//! assert!(solution.is_optimal());
//! assert_eq!(solution.value.to_string(), "173");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The engine itself, for any LP or MIP, is [`solver`].
//!
//! | Feature | Adds |
//! |---|---|
//! | `serde` | `Serialize` and `Deserialize` for an [`Instance`], in the form of a JSON file |
//! | `files` | The module `files`, which reads and writes tables, JSON and charts; and `serde` |
//! | `cli`, the default | The `ovenbird` program; and `files` |

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "files")]
mod clock;
#[cfg(feature = "files")]
mod failure;
#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "files")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "a part serves the commands"))]
mod read;
#[cfg(feature = "files")]
mod text;
#[cfg(feature = "files")]
mod watch;
#[cfg(feature = "files")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "a part serves the commands"))]
mod write;

#[doc(hidden)]
pub use ovenbird_models::WorkingHours;
#[doc(inline)]
pub use ovenbird_models::{
    Batch, Changeover, Error, Fault, FixedBatch, Flow, Instance, InstanceBuilder, InstanceSet,
    InvalidInstance, Job, Machine, Method, NumberError, Objective, Operation, Overrun, Place, Problem,
    Progress, Quantity, Schedule, Settings, SetupRule, Solution, Solving, Terms, Value, Verdict, Violation,
    bound, export, solve, verify,
};
#[doc(inline)]
pub use ovenbird_solver as solver;

/// The manual's Rust code runs as doctests.
#[cfg(all(doctest, feature = "files"))]
mod manual {
    #[doc = include_str!("../docs/library.md")]
    mod library {}
    #[doc = include_str!("../docs/mip.md")]
    mod mip {}
}
