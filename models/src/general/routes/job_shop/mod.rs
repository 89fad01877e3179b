//! The flexible job shop: one item a batch, no setups or calendars, and a makespan or a largest lateness.

mod loads;
mod population;
mod sequences;
mod shop;
mod tabu;

#[cfg(test)]
pub(crate) use self::loads::MACHINE_LOADS;
pub(crate) use self::loads::bound_by_loads;
pub(crate) use self::population::Population;
pub(crate) use self::shop::Shop;
