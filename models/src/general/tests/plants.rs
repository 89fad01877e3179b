//! Random plants that use chosen rules of format version 2, and are small enough to enumerate.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::run::Random;
use crate::{
    Changeover, FixedBatch, Instance, InstanceBuilder, Job, Machine, Objective, Operation, Overrun, SetupRule,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Hours that repeat, under each `overrun` rule.
    Hours(Overrun),
    /// Hours that end.
    LastWindow,
    Down,
    Initial,
    EveryBatch,
    /// With times and costs that break the triangle inequality.
    Changeovers,
    Bans,
    MachineChangeovers,
    MachineTimes,
    MachineLists,
    MaxTimes,
    MissingDues,
    Counts,
    Now,
    /// A batch that began before now, and may break rules.
    Fact,
    /// A fixed batch that is still to come.
    Pin,
    /// A term of the objective. With none of these, one or two are drawn.
    Term(Objective),
    /// Routes on one set of machines, so that many return to a machine.
    Routes,
    Waits,
    MaxWaits,
    After,
    Stages,
}

/// The rules under which no operation waits for another.
pub(crate) fn one_stage_rules() -> Vec<Rule> {
    use Rule::*;
    let others = [
        LastWindow,
        Down,
        Initial,
        EveryBatch,
        Changeovers,
        Bans,
        MachineChangeovers,
        MachineTimes,
        MachineLists,
        MaxTimes,
        MissingDues,
        Counts,
        Now,
        Fact,
        Pin,
    ];
    let (hours, terms) = (Overrun::ALL.iter().copied().map(Hours), Objective::ALL.iter().copied().map(Term));
    hours.chain(others).chain(terms).collect()
}

pub(crate) const PRECEDENCE_RULES: [Rule; 5] =
    [Rule::Routes, Rule::Waits, Rule::MaxWaits, Rule::After, Rule::Stages];

/// Every pair of two different rules.
pub(crate) fn pairs(rules: &[Rule]) -> Vec<[Rule; 2]> {
    (0..rules.len()).flat_map(|one| rules[..one].iter().map(move |&other| [rules[one], other])).collect()
}

/// Each of the rules or not, by the toss of a coin that favours leaving it out.
pub(crate) fn some_of(rules: &[Rule], seed: u64) -> Vec<Rule> {
    let random = &mut Random::seed_from_u64(!seed);
    rules
        .iter()
        .copied()
        .filter(|rule| random.random_bool(if matches!(rule, Rule::Term(_)) { 0.2 } else { 0.35 }))
        .collect()
}

/// A plant with about so many operations. Of two rules that do not combine, one gives way.
pub(crate) fn draw(seed: u64, rules: &[Rule], operations: usize) -> Instance {
    let mut draw = Draw { random: Random::seed_from_u64(seed), rules, machines: 1 };
    // A draw is invalid if a job fits no window, or a pin lies outside the hours.
    (0..10_000).find_map(|_| draw.plant(operations).build().ok()).expect("no draw was valid")
}

const FAMILIES: [&str; 3] = ["A", "B", "C"];

struct Draw<'a> {
    random: Random,
    rules: &'a [Rule],
    machines: usize,
}

impl Draw<'_> {
    fn has(&self, rule: Rule) -> bool {
        self.rules.contains(&rule)
    }

    /// Whether the rule is in force, and applies to the part being drawn.
    fn often(&mut self, rule: Rule) -> bool {
        self.has(rule) && self.random.random_bool(0.6)
    }

    fn number(&mut self, least: i32, most: i32) -> i32 {
        self.random.random_range(least..=most)
    }

    fn family(&mut self) -> &'static str {
        FAMILIES[self.random.random_range(0..5) / 2]
    }

    fn machine_name(&mut self) -> String {
        self.random.random_range(0..self.machines).to_string()
    }

    fn has_routes(&self) -> bool {
        [Rule::Routes, Rule::Waits, Rule::MaxWaits].iter().any(|&rule| self.has(rule))
    }

    fn plant(&mut self, operations: usize) -> InstanceBuilder {
        let needs_two = [Rule::MachineChangeovers, Rule::MachineTimes, Rule::MachineLists]
            .iter()
            .any(|&rule| self.has(rule));
        self.machines = self.random.random_range(1 + usize::from(needs_two)..=2 + operations / 12);
        let (setups, mut jobs, mut left) =
            ([self.number(0, 2), self.number(0, 3), 0], Vec::new(), operations);
        while left > 0 {
            let job = self.job(jobs.len(), left, setups, 4 * operations as i32 / self.machines as i32);
            left = left.saturating_sub(job.count as usize * job.operations.len().max(job.times.len()).max(1));
            jobs.push(job);
        }
        let machines: Vec<Machine> =
            (0..self.machines).map(|name| self.machine(name, operations as i32)).collect();
        let now = if self.has(Rule::Now) || self.has(Rule::Fact) { self.number(1, 8) } else { 0 };
        let mut fixed = Vec::new();
        if self.has(Rule::Fact) {
            let held = jobs[..(self.number(1, 2) as usize).min(jobs.len())].iter().map(|job| &job.name);
            fixed.push(FixedBatch::new(self.machine_name(), self.number(-2, now - 1), held));
        }
        if let Some(job) = jobs.last().filter(|_| self.has(Rule::Pin)) {
            let position = self.random.random_range(0..job.operations.len().max(job.times.len()).max(1));
            fixed.push(
                FixedBatch::new(self.machine_name(), now + self.number(0, 20), [&job.name])
                    .operations([position]),
            );
        }
        let rule = if self.has(Rule::EveryBatch) { SetupRule::EveryBatch } else { SetupRule::Change };
        let plant = Instance::builder().jobs(jobs).machines(machines).now(now).fixed(fixed).setup_rule(rule);
        plant.changeovers(self.changeovers()).objective_terms(self.terms())
    }

    fn terms(&mut self) -> Vec<(Objective, f64)> {
        let is_asked = |term: &Objective| self.rules.contains(&Rule::Term(*term));
        let mut terms: Vec<Objective> = Objective::ALL.iter().copied().filter(is_asked).collect();
        if terms.is_empty() {
            let count = self.number(1, 2) as usize;
            terms.extend(Objective::ALL.choose_multiple(&mut self.random, count));
        }
        terms.into_iter().map(|term| (term, [1.0, 1.0, 0.5, 3.0, 20.0][self.number(0, 4) as usize])).collect()
    }

    fn machine(&mut self, name: usize, operations: i32) -> Machine {
        let mut machine =
            Machine::new(name.to_string()).capacity(if name == 0 { 6 } else { self.number(3, 6) });
        // A longest wait does not combine with pauses.
        let is_asked = |rule: &Overrun| {
            self.has(Rule::Hours(*rule)) && !(*rule == Overrun::Pause && self.has(Rule::MaxWaits))
        };
        let asked: Vec<Overrun> = Overrun::ALL.iter().copied().filter(is_asked).collect();
        let ends = self.has(Rule::LastWindow) && (name == 0 || self.random.random());
        if ends || !asked.is_empty() {
            let (mut windows, mut time) = (Vec::new(), 0);
            for _ in 0..if ends { 1 + operations / 2 } else { self.number(1, 2) } {
                let opens = time + self.number(0, 4);
                time = opens + self.number(3, 10);
                windows.push((opens, time));
            }
            machine =
                machine.hours(windows).overrun(asked.choose(&mut self.random).copied().unwrap_or_default());
            machine.period = (!ends).then(|| (time + self.number(0, 4)).into());
        }
        if self.has(Rule::Down) {
            let spans: Vec<_> = (0..2).map(|_| self.number(0, 16)).collect();
            machine = machine
                .down(spans.into_iter().map(|from| (from, from + self.number(1, 4))).collect::<Vec<_>>());
        }
        machine.initial = self
            .often(Rule::Initial)
            .then(|| if self.number(0, 3) == 0 { "cold" } else { self.family() }.to_owned());
        machine
    }

    fn changeovers(&mut self) -> Vec<Changeover> {
        let mut changeovers = Vec::new();
        let is_general = self.has(Rule::Changeovers) || self.has(Rule::Term(Objective::SetupCost));
        for (from, to) in FAMILIES.iter().chain(&["cold"]).flat_map(|from| FAMILIES.map(|to| (*from, to))) {
            for is_own in [false, true] {
                let most = if self.random.random() { 1 } else { 6 };
                let entry = match if is_own {
                    self.often(Rule::MachineChangeovers)
                } else {
                    is_general || self.has(Rule::Bans)
                } {
                    false => continue,
                    true if self.has(Rule::Bans) && self.number(0, 3) == 0 => Changeover::forbidden(from, to),
                    true if !is_own && !is_general => continue,
                    true => Changeover::new(from, to, self.number(0, most)).cost(self.number(0, 2 * most)),
                };
                changeovers.push(if is_own { entry.machine(self.machine_name()) } else { entry });
            }
        }
        changeovers
    }

    fn operation(&mut self, setups: [i32; 3], is_first: bool) -> Operation {
        let (family, time) = (self.family(), self.number(1, 5));
        let mut own = match self.often(Rule::MachineTimes) {
            true => Operation::by_machine(
                (0..self.machines).map(|name| (name.to_string(), self.number(1, 5))).collect::<Vec<_>>(),
            ),
            false => Operation::new(time),
        };
        own = own
            .family(family)
            .size(self.number(0, 4))
            .setup(setups[usize::from(family.as_bytes()[0] - b'A')]);
        own.machines = self.often(Rule::MachineLists).then(|| vec![self.machine_name()]);
        own.max_time = self.often(Rule::MaxTimes).then(|| (time + self.number(0, 2)).into());
        let wait = if !is_first && self.often(Rule::Waits) { self.number(1, 3) } else { 0 };
        own.max_wait = (!is_first && self.has(Rule::MaxWaits)).then(|| (wait + self.number(0, 3)).into());
        own.wait(wait)
    }

    fn job(&mut self, number: usize, most_operations: usize, setups: [i32; 3], last_due: i32) -> Job {
        let (name, is_staged) = (format!("J{number}"), self.has(Rule::Stages) && !self.has_routes());
        let mut job = if self.has_routes() {
            let count = (self.number(if number == 0 { 2 } else { 1 }, 3) as usize).min(most_operations);
            Job::routed(name, (0..count).map(|place| self.operation(setups, place == 0)).collect::<Vec<_>>())
        } else {
            let Operation { family, time, machine_times, size, machines, setup, max_time, .. } =
                self.operation(setups, true);
            let own =
                Job { family, machines, setup, max_time, ..Job::staged(name, time).size(size.unwrap()) };
            match is_staged {
                true => Job { times: vec![time.unwrap_or(2.into()), self.number(1, 5).into()], ..own },
                false => Job { machine_times, ..own },
            }
        };
        job = job.weight(self.number(0, 4));
        job.release = if self.random.random() { self.number(0, last_due / 2) } else { 0 }.into();
        job.due =
            (number == 0 || !self.often(Rule::MissingDues)).then(|| self.number(-1, last_due + 4).into());
        if number > 0 && self.often(Rule::After) {
            job = job.after([format!("J{}", self.random.random_range(0..number))]);
        }
        if !(self.has_routes() || is_staged || self.has(Rule::After)) && self.often(Rule::Counts) {
            job.count = 2.min(most_operations as u64);
        }
        job
    }
}
