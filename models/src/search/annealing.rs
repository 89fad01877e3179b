//! Simulated annealing: cooling schedules, the Metropolis rule, and the loop of one cycle.

use std::ops::ControlFlow;
use std::time::Instant;

use ovenbird_solver::Stop;
use rand::Rng;

use crate::Error;
use crate::run::Random;

/// The work done at one temperature, between two looks at the clock.
const BLOCK_WORK: u64 = 4_000;
/// In this last share of a cycle, a quench lowers the temperature by this further factor.
const QUENCH_SHARE: f64 = 0.1;
const QUENCH_FACTOR: f64 = 0.01;
/// A cycle that would outlast the deadline cools by the clock, once this share of the time left has passed.
const CLOCK_SHARE: f64 = 0.2;
/// A rise of this many temperatures has a chance of 2e-9, so it is refused without a draw.
const HOPELESS_RISE: f64 = 20.0;

/// How the temperature falls.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cooling {
    /// In equal steps, down to 0.
    Linear { hot: f64 },
    /// By equal factors. A quench ends far below `cold`, so that the smallest terms of a sum settle too.
    Geometric { hot: f64, cold: f64, quenches: bool },
}

impl Cooling {
    /// The temperature at a `progress` from 0 to 1.
    pub(crate) fn temperature(self, progress: f64) -> f64 {
        match self {
            Self::Linear { hot } => hot * (1.0 - progress),
            Self::Geometric { hot, cold, quenches } => {
                let quenched = if quenches { (1.0 - (1.0 - progress) / QUENCH_SHARE).max(0.0) } else { 0.0 };
                hot * (cold / hot).powf(progress) * QUENCH_FACTOR.powf(quenched)
            }
        }
    }
}

/// The Metropolis rule, drawn before the move: the most by which the move may raise the energy. A move that
/// knows its slack can give up half costed.
#[inline]
pub(crate) fn slack(temperature: f64, random: &mut Random) -> f64 {
    -temperature * f64::from((1.0 - random.random::<f32>()).ln())
}

/// The Metropolis rule, drawn after the move and only if need be. It suits moves that cost less than a draw.
#[inline]
pub(crate) fn accepts(rise: f64, temperature: f64, random: &mut Random) -> bool {
    rise <= 0.0 || (rise <= HOPELESS_RISE * temperature && rise <= slack(temperature, random))
}

/// A solution that changes by random moves, and keeps the best that it has been.
pub(crate) trait Neighbourhood {
    /// Tries a move, and makes it if it adds at most `slack` to the energy. Every try must count some work.
    fn step(&mut self, random: &mut Random, slack: f64);

    /// The effort so far, in units of a few nanoseconds.
    fn work(&self) -> u64;

    /// Called before each block of moves, for what is too slow to do at every move. It may end the cycle.
    fn before_block(&mut self, _random: &mut Random) -> Result<ControlFlow<()>, Error> {
        Ok(ControlFlow::Continue(()))
    }
}

/// One cooling, from hot to cold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    pub(crate) cooling: Cooling,
    /// Progress is the share of this work that is done, so that one seed gives one result.
    pub(crate) work: u64,
    /// Whether to cool by the clock where the deadline would otherwise come while the solution is still hot.
    pub(crate) meets_deadline: bool,
}

impl Cycle {
    /// Anneals until the cycle is over or the stop is due.
    pub(crate) fn run(
        self,
        state: &mut impl Neighbourhood,
        stop: &Stop,
        random: &mut Random,
    ) -> Result<(), Error> {
        let clock = stop.remaining().filter(|_| self.meets_deadline).map(|left| (Instant::now(), left));
        let first_work = state.work();
        loop {
            let time_share = clock.map_or(0.0, |(began, left)| began.elapsed().div_duration_f64(left));
            let progress = self.progress(state.work() - first_work, time_share);
            if progress >= 1.0 || stop.is_due() || state.before_block(random)?.is_break() {
                return Ok(());
            }
            let (block_end, temperature) = (state.work() + BLOCK_WORK, self.cooling.temperature(progress));
            while state.work() < block_end {
                let slack = slack(temperature, random);
                state.step(random, slack);
            }
        }
    }

    fn progress(self, work: u64, time_share: f64) -> f64 {
        let by_work = if work < self.work { work as f64 / self.work as f64 } else { 1.0 };
        by_work.max((time_share - CLOCK_SHARE) / (1.0 - CLOCK_SHARE))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    /// A walk on 0 to 40, with a local minimum at 5 and the global one at 30.
    struct Walk {
        place: i32,
        work: u64,
        blocks_left: u32,
    }

    impl Neighbourhood for Walk {
        fn step(&mut self, random: &mut Random, slack: f64) {
            let energy = |place: i32| f64::from(((place - 5).abs() + 8).min((place - 30).abs()));
            let next = (self.place + random.random_range(-1..=1)).clamp(0, 40);
            if energy(next) - energy(self.place) <= slack {
                self.place = next;
            }
            self.work += 1;
        }

        fn work(&self) -> u64 {
            self.work
        }

        fn before_block(&mut self, _: &mut Random) -> Result<ControlFlow<()>, Error> {
            self.blocks_left -= 1;
            Ok(if self.blocks_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        }
    }

    fn walk(cooling: Cooling, blocks_left: u32, stop: &Stop) -> (i32, u64) {
        let mut walk = Walk { place: 5, work: 0, blocks_left };
        let cycle = Cycle { cooling, work: 100 * BLOCK_WORK, meets_deadline: false };
        cycle.run(&mut walk, stop, &mut Random::seed_from_u64(1)).unwrap();
        (walk.place, walk.work / BLOCK_WORK)
    }

    #[test]
    fn heat_leaves_a_local_minimum() {
        let (stop, quenched) = (Stop::default(), Cooling::Geometric { hot: 5.0, cold: 1.0, quenches: true });
        assert_eq!(walk(Cooling::Linear { hot: 0.0 }, u32::MAX, &stop), (5, 100));
        assert_eq!(walk(Cooling::Linear { hot: 5.0 }, u32::MAX, &stop), (30, 100));
        assert_eq!(walk(quenched, u32::MAX, &stop), (30, 100));
    }

    #[test]
    fn the_state_or_the_stop_ends_a_cycle_early() {
        let (stop, cooling) = (Stop::default(), Cooling::Linear { hot: 0.0 });
        assert_eq!(walk(cooling, 4, &stop), (5, 3));
        stop.interrupt();
        assert_eq!(walk(cooling, 4, &stop), (5, 0));
    }

    #[test]
    fn the_clock_takes_over_only_when_it_is_ahead_of_the_work() {
        let cycle = Cycle { cooling: Cooling::Linear { hot: 1.0 }, work: 100, meets_deadline: true };
        assert_eq!([0.0, 0.2, 1.0].map(|time_share| cycle.progress(25, time_share)), [0.25, 0.25, 1.0]);
    }

    #[test]
    fn a_rise_of_one_temperature_is_taken_once_in_e_tries() {
        let random = &mut Random::seed_from_u64(1);
        let taken = (0..100_000).filter(|_| accepts(3.0, 3.0, random)).count();
        assert!((36_000..37_600).contains(&taken), "{taken}");
    }
}
