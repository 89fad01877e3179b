//! Solves a burn-in set with `auto` on one thread: `cargo bench --bench burn_in -- [SET [SECONDS]]`.

use std::error::Error;
use std::time::{Duration, Instant};

use ovenbird_models::{InstanceSet, Settings, solve};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let name = arguments.next().unwrap_or_else(|| "trindade-counts".to_owned());
    let limit = Duration::try_from_secs_f64(arguments.next().map_or(Ok(10.0), |seconds| seconds.parse())?)?;
    let set = InstanceSet::named(&name).ok_or_else(|| format!("there is no set `{name}`"))?;
    for (name, instance) in set.generate(0, None)? {
        let mut settings = Settings::default();
        (settings.threads, settings.time_limit) = (1, Some(limit));
        let began = Instant::now();
        let solution = solve(&instance, &settings)?;
        let (value, gap, seconds) = (solution.value, 100.0 * solution.gap(), began.elapsed().as_secs_f64());
        println!("{name:40} makespan {value:>10}  gap {gap:.4}%  {seconds:7.3} s");
    }
    Ok(())
}
