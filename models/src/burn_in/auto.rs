//! `auto`: every family on its own, in rounds, so that all advance however few the threads are.

use rayon::prelude::*;

use super::families::Families;
use super::incumbent::Incumbent;
use super::packing::makespan;
use super::part::Part;
use super::portfolio::Portfolio;
use crate::run::Run;
use crate::{Error, Value};

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    solve_until(run, |_| false)
}

/// The best bound before any branching, or at the stop if that comes first.
pub(super) fn root_bound(run: &Run<'_>) -> Result<f64, Error> {
    solve_until(run, |portfolio| portfolio.is_past_root())?;
    run.bound().map(Value::to_f64).ok_or(Error::Stopped)
}

fn solve_until(run: &Run<'_>, is_enough: fn(&Portfolio<'_>) -> bool) -> Result<(), Error> {
    let families = Families::of(run);
    let (parts, singletons): (Vec<_>, Vec<_>) =
        families.ovens.par_iter().map(Part::without_singletons).unzip();
    let mut incumbents: Vec<_> =
        parts.par_iter().map(|part| Incumbent::by_first_fit(&part.oven, &run.stop)).collect();
    let open =
        parts.iter().zip(&incumbents).map(|(part, incumbent)| (!incumbent.is_closed()).then_some(&part.oven));
    let mut portfolios: Vec<_> = open.map(|oven| Some(Box::new(Portfolio::new(run, oven?)))).collect();
    loop {
        let whole = |family: usize| {
            let (oven, incumbent, alone) =
                (&families.ovens[family], &incumbents[family], &singletons[family]);
            let loads = parts[family].lift(&incumbent.loads).chain(alone.iter().cloned()).collect();
            incumbent.lifted(oven, loads, makespan(oven, alone))
        };
        Incumbent::publish(run, &families, &(0..parts.len()).map(whole).collect::<Vec<_>>())?;
        if run.is_done() || portfolios.iter().all(Option::is_none) {
            return Ok(());
        }
        portfolios.par_iter_mut().zip(&mut incumbents).for_each(|(portfolio, incumbent)| {
            portfolio
                .take_if(|portfolio| run.is_done() || !portfolio.advance(incumbent) || is_enough(portfolio));
        });
    }
}
