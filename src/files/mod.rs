//! Tables, JSON and charts, as the `ovenbird` program reads and writes them.
//!
//! [`read`] gives an [`Input`]. Solving that gives a [`Solved`], which can be saved in any [`Format`]. Nothing here
//! prints: warnings are returned, and an [`Error`] has the program's message.
//!
//! ```
//! use ovenbird::Settings;
//! use ovenbird::files::{self, Format, Options, Source};
//!
//! let mut options = Options::default();
//! options.capacity = Some("10".into());
//! let input = files::read(Source::bytes("jobs.csv", "job,time,size\ngears,5,6\npins,3,4\n"), &options)?;
//! let solved = input.solve(&Settings::default())?;
//!
//! let mut plan = Vec::new();
//! solved.write(Format::Csv, &mut plan)?;
//! assert!(input.verify(Source::bytes("plan.csv", plan))?.violations.is_empty());
//! # Ok::<(), files::Error>(())
//! ```

mod error;
mod input;
#[doc(hidden)]
pub mod internal;
pub(crate) mod options;
mod solved;
mod verification;

pub use error::{Error, ErrorKind};
pub use input::read;
pub use options::Options;
pub use solved::Solved;
pub use verification::Verification;

pub use crate::read::{Input, Message, Source};
pub use crate::write::{BatchRecord, Format, KernelRecord, ResultRecord};
