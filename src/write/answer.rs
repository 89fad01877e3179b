//! A solve's result with all that its forms show.

use super::load::{self, Load, Member};
use super::profile::KernelRecord;
use crate::clock::Clock;
use crate::read::Input;
use crate::{Instance, Job, Progress, Quantity, Solution, WorkingHours};

pub(crate) struct Answer<'a> {
    pub(crate) input: &'a Input,
    pub(crate) solution: &'a Solution,
    pub(crate) method: &'a str,
    pub(crate) seconds: f64,
    /// What stopped the search, if it did not end by itself.
    pub(crate) ending: Option<&'static str>,
    pub(crate) history: &'a [Progress],
    pub(crate) profile: Option<&'a [KernelRecord]>,
}

impl<'a> Answer<'a> {
    pub(crate) fn instance(&self) -> &'a Instance {
        &self.input.instance
    }

    pub(crate) fn clock(&self) -> &'a Clock {
        &self.input.clock
    }

    pub(crate) fn status(&self) -> &'static str {
        match (self.solution.is_complete(), self.solution.is_optimal()) {
            (false, _) => "incomplete",
            (true, false) => "feasible",
            (true, true) => "optimal",
        }
    }

    /// Whether any job has this.
    pub(crate) fn has(&self, feature: fn(&Job) -> bool) -> bool {
        self.instance().jobs().iter().any(feature)
    }

    pub(crate) fn has_families(&self) -> bool {
        (0..self.instance().family_count()).any(|family| self.instance().family_name(family).is_some())
    }

    /// The batches by stage and then by start.
    pub(crate) fn loads(&self) -> impl Iterator<Item = Load<'a>> + use<'a> {
        load::all(self.instance(), &self.solution.schedule)
    }

    /// The batches of each lane, by start.
    pub(crate) fn loads_by_lane(&self) -> Vec<Vec<Load<'a>>> {
        let mut lanes = vec![Vec::new(); self.lane_count()];
        self.loads().for_each(|load| lanes[load.lane].push(load));
        lanes
    }

    /// When the last batch ends, if there is one.
    pub(crate) fn end(&self) -> Option<Quantity> {
        self.solution.schedule.batches.iter().map(|batch| batch.last_end()).max()
    }

    /// The machines, counted through all stages.
    pub(crate) fn lane_count(&self) -> usize {
        self.instance().stages() * self.instance().machines().len()
    }

    pub(crate) fn machine_of(&self, lane: usize) -> usize {
        lane % self.instance().machines().len()
    }

    pub(crate) fn lane_name(&self, lane: usize) -> String {
        let machines = self.instance().machines();
        let (stage, name) = (lane / machines.len() + 1, &machines[self.machine_of(lane)].name);
        match (self.instance().stages(), machines.len(), name.parse::<u32>()) {
            (1, _, Ok(_)) => format!("Machine {name}"),
            (1, _, Err(_)) => name.clone(),
            (_, 1, _) => format!("Stage {stage}"),
            (_, _, Ok(_)) => format!("Stage {stage}, machine {name}"),
            (_, _, Err(_)) => format!("Stage {stage}, {name}"),
        }
    }

    /// Such as `capacity 900 kg`.
    pub(crate) fn lane_capacity(&self, lane: usize) -> String {
        format!("capacity {}", self.size(self.instance().capacity(self.machine_of(lane))))
    }

    /// By machine. One that always works has none.
    pub(crate) fn working_hours(&self) -> Vec<Option<WorkingHours>> {
        (0..self.instance().machines().len()).map(|machine| self.instance().working_hours(machine)).collect()
    }

    pub(crate) fn size_unit(&self) -> Option<&'a str> {
        self.input.size_unit.as_deref()
    }

    /// A size with its unit, if that is known.
    pub(crate) fn size(&self, size: Quantity) -> String {
        self.size_unit().map_or_else(|| size.to_string(), |unit| format!("{size} {unit}"))
    }

    /// The headings of the planner's own columns, which are carried through as text.
    pub(crate) fn own_headings(&self) -> &'a [String] {
        self.input.own.headings()
    }

    /// What a job has in the planner's own columns.
    pub(crate) fn own_cells(&self, member: &Member<'_>) -> impl Iterator<Item = &'a str> + use<'a> {
        self.own_cells_of(member.index, member.step)
    }

    pub(crate) fn own_cells_of(&self, job: usize, step: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let own = &self.input.own;
        (0..own.headings().len()).map(move |column| own.cell(job, step, column))
    }
}
