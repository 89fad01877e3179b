//! The entry points: from an instance and a method's name to a result.

use std::fmt;
use std::time::Duration;

use ovenbird_solver::Model;

use crate::features::Features;
use crate::run::{Run, catching, in_pool};
use crate::{Error, Instance, Method, Settings, Solution, fallback, general};

/// The search leaves this share of its time for breaking ties, but no more than this.
const POLISH_SHARE: f64 = 0.1;
const MOST_POLISH_TIME: Duration = Duration::from_secs(1);

fn polishes(instance: &Instance, settings: &Settings) -> bool {
    settings.polish && instance.jobs().iter().any(|job| job.due.is_some())
}

/// Finds a schedule and a bound. When the time is up, it returns the best of each so far.
///
/// If a part of `auto` fails, the solution has a warning, and local search goes on from the best so far.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Solution, Error> {
    Solving::new(instance, settings).run()
}

/// A [`solve`] whose best result another thread can take at any moment.
pub struct Solving<'a>(Run<'a>);

impl<'a> Solving<'a> {
    /// Starts the clock for the time limit, and does no work yet.
    pub fn new(instance: &'a Instance, settings: &'a Settings) -> Self {
        let run = Run::new(instance, settings);
        Self(if polishes(instance, settings) { run.sparing(POLISH_SHARE, MOST_POLISH_TIME) } else { run })
    }

    /// Does what [`solve`] does.
    pub fn run(&self) -> Result<Solution, Error> {
        let run @ Run { instance, settings, .. } = &self.0;
        let action = find(instance, settings, "a schedule", |method| method.solve)?;
        in_pool(settings, || match catching(|| general::replan(run).and_then(|()| action(run))) {
            Ok(()) | Err(Error::Stopped) => Ok(()),
            Err(error) if settings.method == "auto" => {
                run.survive("auto", Err(error));
                let resumed = run.resumed();
                if !resumed.is_done() {
                    run.survive("local-search", catching(|| general::search_locally(&resumed)));
                }
                Ok(())
            }
            Err(error) => Err(error),
        })?;
        if polishes(instance, settings) {
            let ties = run.breaking_ties();
            if !ties.is_done() {
                run.survive("polish", in_pool(settings, || general::polish(&ties)));
            }
        }
        run.finish().or_else(|_| self.best_so_far())
    }

    /// The best verified schedule and bound. Where the method has none yet, one pass over the jobs gives them.
    pub fn best_so_far(&self) -> Result<Solution, Error> {
        let run = &self.0;
        let is_plain = Features::VERSION_1.contains(run.instance.features());
        if run.bound().is_none() {
            run.raise_bound(if is_plain {
                fallback::bound(run.instance)
            } else {
                general::quick_bound(run.instance)
            });
        }
        if run.improvements() == 0 {
            if is_plain {
                run.offer(fallback::schedule(run.instance)).map(drop)
            } else {
                general::offer_first(run)
            }?;
            run.warn("the method had no schedule yet, so the batches are filled by a plain rule".to_owned());
        }
        if run.improvements() == 0 {
            let cause = "the search found no schedule that keeps the fixed batches: one has no room for its setup or \
                         for what it must wait for, or follows a forbidden changeover; release it, or allow more time";
            return Err(Error::NotApplicable(cause.to_owned()));
        }
        run.finish()
    }
}

impl fmt::Debug for Solving<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solving").field("value", &self.0.value()).field("bound", &self.0.bound()).finish()
    }
}

/// Works out a method's lower bound. For a MIP method, that is its LP relaxation.
pub fn bound(instance: &Instance, settings: &Settings) -> Result<f64, Error> {
    let action = find(instance, settings, "a bound of its own", |method| method.bound)?;
    in_pool(settings, || action(&Run::new(instance, settings)))
}

/// Builds a method's model, whose optimum is the best schedule's value.
pub fn export(instance: &Instance, settings: &Settings) -> Result<Model, Error> {
    let action = find(instance, settings, "a model", |method| method.export)?;
    in_pool(settings, || action(&Run::new(instance, settings)))
}

fn find<T>(
    instance: &Instance,
    settings: &Settings,
    product: &str,
    pick: fn(&Method) -> Option<T>,
) -> Result<T, Error> {
    settings.validate()?;
    let (name, methods) = (&settings.method, Method::applicable(instance));
    let problem = instance.problem().name();
    let cause = match methods.iter().find(|method| method.name() == name).map(|method| pick(method)) {
        Some(Some(action)) => return Ok(action),
        Some(None) => format!("the method `{name}` does not give {product}"),
        None => format!("no method `{name}` applies to this {problem} instance"),
    };
    let others: Vec<&str> =
        methods.iter().filter(|method| pick(method).is_some()).map(|method| method.name()).collect();
    let advice = match others.is_empty() {
        true => format!("no method gives {product} for this instance"),
        false => format!("choose from {}", others.join(", ")),
    };
    Err(Error::NotApplicable(format!("{cause}; {advice}")))
}

#[cfg(test)]
mod tests;
