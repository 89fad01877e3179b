//! An exact search under all the rules, for small plants.

mod path;
mod search;

#[cfg(test)]
pub(crate) use self::search::RULES;
pub(crate) use self::search::Tree;
