//! Tables 2 and 3 of Hinder and Mason on fresh instances: how far two bounds lie below the optimum.

mod support;

use std::collections::BTreeMap;
use std::error::Error;

use ovenbird_models::{Instance, InstanceSet, Settings, bound, solve};

type Failure = Box<dyn Error>;

/// The paper draws a spread of 0.2 five times as often as one of 1.0, and five instances for each draw.
const TABLE_2_SPREADS: [(&str, u64); 5] = [("0.2", 25), ("0.4", 20), ("0.6", 15), ("0.8", 10), ("1.0", 5)];
const TABLE_2_SETUPS: [&str; 3] = ["1-20", "1-100", "101-200"];
const TABLE_3_SPREADS: [&str; 8] = ["0.4", "0.6", "0.8", "1.0", "2.0", "4.0", "8.0", "16.0"];
const INSTANCES: u64 = 25;

/// The sums over the instances of a class.
#[derive(Default)]
struct Gaps {
    count: f64,
    optimum: f64,
    ordered_job: f64,
    ordered_batch: f64,
}

impl Gaps {
    fn add(&mut self, name: &str, instance: &Instance) -> Result<(), Failure> {
        let settings = |method: &str| {
            let mut settings = Settings::default();
            (settings.method, settings.threads, settings.polish) = (method.to_owned(), 1, false);
            settings
        };
        let solution = solve(instance, &settings("auto"))?;
        if !solution.is_optimal() {
            return Err(format!("{name} was not proved").into());
        }
        let optimum = solution.value.to_f64();
        self.count += 1.0;
        self.optimum += optimum;
        self.ordered_job += optimum - bound(instance, &settings("ordered-job"))?;
        self.ordered_batch += optimum - bound(instance, &settings("cobip"))?;
        Ok(())
    }

    /// The mean optimum, the two mean gaps, and their ratio.
    fn figures(&self) -> [f64; 4] {
        let [optimum, job, batch] =
            [self.optimum, self.ordered_job, self.ordered_batch].map(|sum| sum / self.count);
        [optimum, job, batch, job / batch]
    }
}

/// For each seed, the instances of a set by name.
fn draws(set: &str) -> Result<Vec<BTreeMap<String, Instance>>, Failure> {
    let set = InstanceSet::named(set).ok_or("the set is missing")?;
    (0..support::seeds(INSTANCES)).map(|seed| Ok(set.generate(seed, None)?.into_iter().collect())).collect()
}

fn table_2() -> Result<(), Failure> {
    let draws = draws("hariri-potts")?;
    println!(
        "| Jobs | Families | Optimum | Ordered-job gap | Ordered-batch gap | Ratio |\n|---|---|---|---|---|---|"
    );
    for (jobs, families) in
        [60, 90, 120].into_iter().flat_map(|jobs| [2, 4, 6, 8, 10].map(|families| (jobs, families)))
    {
        let mut by_setup = Vec::new();
        for setups in TABLE_2_SETUPS {
            let mut gaps = Gaps::default();
            for (spread, count) in TABLE_2_SPREADS {
                let name = format!("hariri-potts-n{jobs}-f{families}-s{setups}-r{spread}");
                draws.iter().take(count as usize).try_for_each(|draw| gaps.add(&name, &draw[&name]))?;
            }
            by_setup.push(gaps.figures());
        }
        let cell = |(figure, places): (usize, usize)| {
            by_setup
                .iter()
                .map(|figures| format!("{:.places$}", figures[figure]))
                .collect::<Vec<_>>()
                .join(" / ")
        };
        println!("| {jobs} | {families} | {} |", [(0, 0), (1, 0), (2, 0), (3, 1)].map(cell).join(" | "));
    }
    Ok(())
}

fn table_3() -> Result<(), Failure> {
    let draws = draws("baker-magazine")?;
    println!("| Spread | Optimum | Ordered-job gap | Ordered-batch gap | Ratio |\n|---|---|---|---|---|");
    for spread in TABLE_3_SPREADS {
        let (name, mut gaps) = (format!("baker-magazine-n100-f10-s100-100-r{spread}"), Gaps::default());
        draws.iter().try_for_each(|draw| gaps.add(&name, &draw[&name]))?;
        let [optimum, job, batch, ratio] = gaps.figures();
        println!("| {spread} | {optimum:.0} | {job:.1} | {batch:.1} | {ratio:.2} |");
    }
    Ok(())
}

fn main() -> Result<(), Failure> {
    println!("Table 2, for small / medium / large setups\n");
    table_2()?;
    println!("\nTable 3\n");
    table_3()
}
