//! Every instance, under all the rules.

mod bounds;
mod dispatch;
mod lots;
mod plan;
mod replan;
mod setups;
mod shop;
#[cfg(test)]
mod tests;

pub(crate) use replan::replan;

use crate::run::Run;
use crate::{Error, Method};

pub(crate) const METHODS: &[Method] = &[Method::new("auto", "the best of the general methods").solving(auto)];

fn auto(run: &Run<'_>) -> Result<(), Error> {
    let shop = shop::Shop::new(run.instance);
    run.raise_bound(shop.value(bounds::quick(&shop)));
    dispatch::offer_best(run, &shop).map(drop)
}
