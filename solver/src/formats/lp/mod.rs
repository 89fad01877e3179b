//! CPLEX LP.

mod declarations;
mod heading;
mod keyword;
mod lexer;
mod parser;
mod reader;
mod writer;

pub(super) use reader::read;
pub(super) use writer::write;

/// Few readers take a row with two bounds, so it is written as two rows. This ends the name of the second.
const UPPER_HALF: &str = "#upper";
