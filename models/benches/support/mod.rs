//! Shared by the programs that repeat the papers' tables.

/// The instances to draw for a class: those `wanted` under `cargo bench`, and one under `cargo test`, which only
/// shows that the program works.
pub(crate) fn seeds(wanted: u64) -> u64 {
    if std::env::args().any(|argument| argument == "--bench") { wanted } else { 1 }
}
