//! Programs written for the first release, which must build and pass for as long as its API is promised.
//!
//! The files are frozen copies, and `tests/released/check` fails if one changes. If this test breaks, mend the crates.

// A later lint or deprecation may warn a user's code, so long as it still builds.
#![allow(warnings)]

#[rustfmt::skip]
mod cutting_stock;
#[rustfmt::skip]
mod library;
#[rustfmt::skip]
mod tour;
