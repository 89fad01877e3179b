//! From files and flags to a checked instance, or to a list of what is wrong with them. Nothing here prints.

mod calendars;
mod capacity;
mod changeovers;
mod choices;
mod draft;
mod flags;
mod jobs;
mod json;
mod limits;
mod lists;
mod load;
mod machines;
mod names;
mod notation;
mod own;
mod recipes;
mod report;
mod schedule;
mod settings;
mod source;
mod stages;
mod table;
mod units;

pub(crate) use flags::{InstanceFlags, check_one_standard_input};
pub use load::Input;
pub use report::Message;
pub(crate) use report::Report;
pub(crate) use schedule::{Pins, Plan};
pub(crate) use settings::parse_flags;
pub use source::Source;
pub(crate) use source::read_whole;
pub use table::{Datum, Frame};
