//! Times calls on a table of jobs: `time_calls FILE CAPACITY`.
//!
//! For each line of standard input, it prints the seconds for reading the table and for solving it, and the value.
//! `benches/python_calls.py` sets them beside the same call from Python.

use std::error::Error;
use std::time::Instant;
use std::{env, io};

use ovenbird::Settings;
use ovenbird::files::{self, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let [path, capacity] =
        Vec::from_iter(env::args().skip(1)).try_into().map_err(|_| "give FILE CAPACITY")?;
    let (mut options, mut settings) = (Options::default(), Settings::default());
    (options.capacity, settings.threads) = (Some(capacity), 1);
    for line in io::stdin().lines() {
        line?;
        let began = Instant::now();
        let input = files::read(&path, &options)?;
        let reading = began.elapsed();
        let solution = ovenbird::solve(input.instance(), &settings)?;
        let solving = began.elapsed() - reading;
        println!("{} {} {}", reading.as_secs_f64(), solving.as_secs_f64(), solution.value);
    }
    Ok(())
}
