//! Yang's Table 7 and Dobson's Tables 1 to 3 on freshly generated instances, beside the published values.
//!
//! `cargo bench -p ovenbird-models --bench family_batching [-- yang|dobson]`

mod support;

use std::collections::BTreeMap;
use std::error::Error;

use ovenbird_models::{Instance, InstanceSet, Settings, Solution, bound, solve};

type Outcome<T> = Result<T, Box<dyn Error>>;
/// By class, the mean of each figure.
type Means<const FIGURES: usize> = BTreeMap<String, [f64; FIGURES]>;

/// Instances in each class. Yang has 10, and Dobson 20.
const YANG_SEEDS: u64 = 5;
const DOBSON_SEEDS: u64 = 20;

/// Families and sizes, then LBDN and LBLP in per cent of the optimum, for 20 jobs and for 40.
const YANG: [(usize, &str, [f64; 4]); 12] = [
    (2, "1-10", [87.98, 98.69, 93.23, 99.32]),
    (4, "1-10", [88.39, 99.42, 91.21, 98.47]),
    (6, "1-10", [86.96, 99.47, 88.97, 97.90]),
    (10, "1-10", [88.96, 100.0, 89.65, 99.08]),
    (2, "2-4", [96.33, 98.55, 98.70, 99.29]),
    (4, "2-4", [94.75, 97.22, 96.95, 98.18]),
    (6, "2-4", [93.50, 98.25, 95.82, 96.86]),
    (10, "2-4", [100.0, 100.0, 93.83, 96.51]),
    (2, "4-8", [86.88, 99.30, 86.70, 99.67]),
    (4, "4-8", [81.75, 99.19, 83.91, 99.13]),
    (6, "4-8", [79.62, 100.0, 83.96, 99.40]),
    (10, "4-8", [83.58, 100.0, 82.44, 98.47]),
];
const YANG_AVERAGES: [f64; 4] = [89.06, 99.17, 90.45, 98.52];

const DOBSON_SIZES: [&str; 4] = ["1-10", "1-25", "1-50", "13-38"];
/// For each range of sizes: GR/LB, KP/LB and, but in Table 3, GA/LB.
const DOBSON: [[&[f64]; 4]; 3] = [
    [&[1.03, 1.02, 1.02], &[1.08, 1.05, 1.08], &[1.18, 1.14, 1.12], &[1.21, 1.16, 1.15]],
    [&[1.02, 1.01, 1.03], &[1.07, 1.04, 1.09], &[1.18, 1.14, 1.12], &[1.22, 1.16, 1.15]],
    [&[1.02, 1.01], &[1.06, 1.03], &[1.14, 1.11], &[1.17, 1.12]],
];
/// A table, its jobs and its families. The paper gives Table 2 one size in its caption and another in its text.
const DOBSON_CLASSES: [(usize, usize, usize); 4] = [(1, 15, 3), (2, 50, 5), (2, 100, 5), (3, 500, 10)];

fn settings(method: &str) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.threads) = (method.to_owned(), 1);
    settings
}

/// Averages some figures over so many seeds.
fn means<const FIGURES: usize>(
    set: &str,
    jobs: Option<usize>,
    seeds: u64,
    figures: impl Fn(&Instance) -> Outcome<[f64; FIGURES]>,
) -> Outcome<Means<FIGURES>> {
    let (set, mut means) = (InstanceSet::named(set).ok_or("no such set")?, Means::new());
    let seeds = support::seeds(seeds);
    for seed in 0..seeds {
        for (class, instance) in set.generate(seed, jobs)? {
            let sums = means.entry(class).or_insert([0.0; FIGURES]);
            sums.iter_mut().zip(figures(&instance)?).for_each(|(sum, figure)| *sum += figure / seeds as f64);
        }
    }
    Ok(means)
}

fn print_row(labels: &str, ours: &[f64], published: &[f64], places: usize) {
    let cell = |(column, ours): (usize, &f64)| match published.get(column) {
        Some(theirs) => format!("{ours:.places$} ({theirs:.2})"),
        None => format!("{ours:.places$}"),
    };
    println!("| {labels} | {} |", ours.iter().enumerate().map(cell).collect::<Vec<_>>().join(" | "));
}

fn yang() -> Outcome<()> {
    let shares = |instance: &Instance| {
        let best =
            Some(solve(instance, &settings("auto"))?).filter(Solution::is_optimal).ok_or("no proof")?;
        let share =
            |method| bound(instance, &settings(method)).map(|bound| 100.0 * bound / best.value.to_f64());
        Ok([share("split-jobs")?, share("spf")?])
    };
    let (small, large) =
        (means("k2008", Some(20), YANG_SEEDS, shares)?, means("k2008", Some(40), YANG_SEEDS, shares)?);
    println!(
        "| Families | Sizes | `split-jobs`, 20 jobs | `spf`, 20 jobs | `split-jobs`, 40 jobs | `spf`, 40 jobs |"
    );
    println!("|---|---|---|---|---|---|");
    let mut averages = [0.0; 4];
    for (families, sizes, published) in YANG {
        let class = |jobs| format!("k2008-n{jobs}-m{families}-s{sizes}");
        let ours = [small[&class(20)], large[&class(40)]].concat();
        averages.iter_mut().zip(&ours).for_each(|(sum, share)| *sum += share / YANG.len() as f64);
        print_row(&format!("{families} | {sizes}"), &ours, &published, 2);
    }
    print_row("mean | ", &averages, &YANG_AVERAGES, 2);
    Ok(())
}

fn dobson() -> Outcome<()> {
    let ratios = means("dobson", None, DOBSON_SEEDS, |instance| {
        let lower = bound(instance, &settings("split-jobs"))?;
        let ratio =
            |method| solve(instance, &settings(method)).map(|solution| solution.value.to_f64() / lower);
        Ok([ratio("greedy")?, ratio("successive-knapsack")?, ratio("generalized-assignment")?])
    })?;
    println!(
        "| Table | Families × jobs | Sizes | `greedy` | `successive-knapsack` | `generalized-assignment` |"
    );
    println!("|---|---|---|---|---|---|");
    for (table, jobs, families) in DOBSON_CLASSES {
        for (sizes, published) in DOBSON_SIZES.iter().zip(DOBSON[table - 1]) {
            let ours = ratios[&format!("dobson-n{jobs}-m{families}-s{sizes}")];
            print_row(&format!("{table} | {families} × {} | {sizes}", jobs / families), &ours, published, 3);
        }
    }
    Ok(())
}

fn main() -> Outcome<()> {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (paper, print_table) in [("yang", yang as fn() -> Outcome<()>), ("dobson", dobson)] {
        if filter.as_ref().is_none_or(|filter| filter == paper) {
            print_table()?;
            println!();
        }
    }
    Ok(())
}
