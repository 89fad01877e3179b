//! The methods for routes against enumeration, and their proofs under the audit.

mod audit;
mod searches;

use super::plants::{PRECEDENCE_RULES, Rule, draw, one_stage_rules, some_of};
use crate::general::plant::Plant;
use crate::general::structure::Structure;
use crate::testing::config;
use crate::{Instance, Overrun};

/// A plant for each rule of precedence with each other rule, and some with many at once. Half of those have longest
/// waits and calendars.
fn plants(operations: usize) -> impl Iterator<Item = Instance> {
    let (others, scale) = ([&one_stage_rules()[..], &PRECEDENCE_RULES].concat(), config(1).cases as u64);
    let paired: Vec<Vec<Rule>> =
        PRECEDENCE_RULES.iter().flat_map(|&own| others.iter().map(move |&other| vec![own, other])).collect();
    let mixed = (0..120 * scale).map(move |seed| {
        let hours = Rule::Hours([Overrun::Never, Overrun::Unattended][seed as usize / 2 % 2]);
        let own = if seed % 2 == 0 { vec![Rule::MaxWaits, hours] } else { vec![Rule::Routes] };
        [own, some_of(&others, seed)].concat()
    });
    let drawn = (0..)
        .zip(std::iter::repeat_n(paired, scale as usize).flatten().chain(mixed))
        .map(move |(seed, rules)| draw(seed, &rules, operations));
    drawn.filter(|instance| Structure::of(&Plant::new(instance)) == Structure::Routes)
}
