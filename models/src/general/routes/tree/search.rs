//! Depth first through the batches, in the order of their starts.
//!
//! No state dominates another by its times, since a longest wait may put off a batch that was chosen long before.

use super::path::{CIRCLE_OF_LAGS, Path, Step, Timed};
use crate::Error;
use crate::calendar::Timing;
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Item, Load, MachineState, Plant, Tally};
use crate::pruning::PruningRule;
use crate::run::Run;

/// Time a plan as if no wait had a limit. Its starts then rise along every machine and route, so sorting its
/// batches by start and machine gives an order in which the search can append them. Only that order is tried. The
/// true starts are no earlier, so no batch that is still to come starts before the last one's.
const ORDER_OF_STARTS: PruningRule = "order of starts";
/// Machines that no rule tells apart can be renumbered so that their first batches come in the order above.
const TWIN_MACHINES: PruningRule = "twin machines";
/// An item that is still to come ends no sooner than if it came next on its best machine, with the shortest setup
/// for its family. Each group that has items left needs a batch as long as the longest of them.
const EARLIEST_ENDS: PruningRule = "earliest ends";

#[cfg_attr(not(test), expect(dead_code, reason = "the audit reads it"))]
pub(crate) const RULES: [PruningRule; 4] = [ORDER_OF_STARTS, TWIN_MACHINES, EARLIEST_ENDS, CIRCLE_OF_LAGS];

/// With more items, only a plant that is hemmed in by its rules would ever be searched to the end.
const MOST_ITEMS: usize = 60;

/// Why a search ends early.
enum Halt {
    OutOfWork,
    Failed(Error),
}

pub(crate) struct Tree<'a> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    path: Path<'a>,
    /// The items, each behind all that it waits for.
    order: Vec<usize>,
    /// By machine, the one before it that no rule tells apart from it.
    twins: Vec<Option<usize>>,
    /// By item, a lower bound on its end; and by group, the longest item left.
    ends: Vec<i64>,
    longest: Vec<i64>,
    cutoff: Cost,
    work_limit: u64,
    /// Whether some plan could be neither timed nor refuted, so that there is no proof.
    has_gaps: bool,
    is_finished: bool,
}

impl<'a> Tree<'a> {
    /// There is none for a plant that is too large.
    pub(crate) fn new(run: &'a Run<'a>, plant: &'a Plant<'a>) -> Option<Self> {
        (plant.items.len() <= MOST_ITEMS).then_some(())?;
        let (mut order, mut twins) = (Vec::new(), vec![None; plant.machines()]);
        while let Some(item) = (0..plant.items.len()).find(|item| {
            !order.contains(item) && plant.predecessors(*item).iter().all(|own| order.contains(own))
        }) {
            order.push(item);
        }
        let mut classes = plant.machine_classes();
        if run.pruning.overdoes(TWIN_MACHINES) {
            classes = vec![(0..plant.machines()).collect()];
        }
        for pair in classes.iter().flat_map(|class| class.windows(2)) {
            twins[pair[1]] = run.pruning.applies(TWIN_MACHINES).then_some(pair[0]);
        }
        Some(Self {
            run,
            plant,
            path: Path::new(plant, run.pruning),
            order,
            twins,
            ends: vec![0; plant.items.len()],
            longest: vec![0; plant.groups],
            cutoff: 0,
            work_limit: 0,
            has_gaps: false,
            is_finished: false,
        })
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Searches from the root, for at most about so much work.
    pub(crate) fn search(&mut self, work: u64) -> Result<(), Error> {
        (self.work_limit, self.has_gaps) = (self.path.work.saturating_add(work), false);
        self.read_cutoff();
        match self.visit() {
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::OutOfWork) => return Ok(()),
            Ok(()) => self.is_finished = true,
        }
        match self.cutoff {
            _ if self.has_gaps => {}
            Cost::MAX => self.run.rule_out_complete(),
            cutoff => self.run.rule_out_below(self.plant.value(cutoff)),
        }
        Ok(())
    }

    fn read_cutoff(&mut self) {
        self.cutoff = self.run.cutoff().map_or(Cost::MAX, |cutoff| self.plant.cost_of(cutoff));
    }

    fn visit(&mut self) -> Result<(), Halt> {
        let (plant, timed) = (self.plant, self.path.time());
        self.has_gaps |= timed == Timed::Undecided;
        let Timed::Valid(tally) = timed else { return Ok(()) };
        if self.path.step_of.iter().all(Option::is_some) {
            return self.offer(tally).map_err(Halt::Failed);
        }
        if self.run.pruning.applies(EARLIEST_ENDS)
            && self.bound(tally).is_none_or(|bound| bound >= self.cutoff)
        {
            return Ok(());
        }
        let is_placed = |item: &usize| self.path.step_of[*item].is_some();
        let ready: Vec<usize> = (0..plant.items.len())
            .filter(|item| !is_placed(item) && plant.predecessors(*item).iter().all(is_placed))
            .collect();
        for machine in 0..plant.machines() {
            if self.twins[machine].is_some_and(|twin| self.last_on(twin).is_none()) {
                continue;
            }
            let state =
                self.last_on(machine).map_or(plant.first_states[machine], |step| step.placement.after);
            self.extend((machine, state), &mut Vec::new(), None, &ready)?;
        }
        Ok(())
    }

    fn last_on(&self, machine: usize) -> Option<&Step> {
        self.path.steps.iter().rfind(|step| step.machine == machine)
    }

    /// Tries every batch that holds `items` and some of `others`, as the machine's next.
    fn extend(
        &mut self,
        (machine, state): (usize, MachineState),
        items: &mut Vec<usize>,
        load: Option<Load>,
        others: &[usize],
    ) -> Result<(), Halt> {
        let plant = self.plant;
        for (index, &item) in others.iter().enumerate() {
            self.path.work += 10;
            if self.path.work > self.work_limit || (self.path.work % 4096 < 10 && self.run.is_done()) {
                return Err(Halt::OutOfWork);
            }
            let own = &plant.items[item];
            let Some(mut load) = plant.add(machine, &load.unwrap_or(Load::for_group_of(own)), own) else {
                continue;
            };
            for earlier in plant.predecessors(item).iter().filter_map(|&before| self.path.step_of[before]) {
                load.release = load.release.max(self.path.steps[earlier].placement.after.free + own.wait);
            }
            // What cannot run, cannot with more items.
            let Some(placement) = plant.place(machine, state, &load) else { continue };
            items.push(item);
            self.extend((machine, state), items, Some(load), &others[index + 1..])?;
            if self.keeps_order(placement.start, machine) {
                self.path.push(Step { machine, items: items.clone(), load, placement });
                let visited = self.visit();
                self.path.pop();
                visited?;
            }
            items.pop();
        }
        Ok(())
    }

    fn keeps_order(&self, start: i64, machine: usize) -> bool {
        let machine = if self.run.pruning.overdoes(ORDER_OF_STARTS) { 0 } else { machine };
        !self.run.pruning.applies(ORDER_OF_STARTS)
            || self
                .path
                .steps
                .last()
                .is_none_or(|last| (last.placement.start, last.machine) < (start, machine))
    }

    /// No plan that begins with the path, whose terms are `tally`, costs less. There is none if no plan does.
    fn bound(&mut self, mut tally: Tally) -> Option<Cost> {
        let (plant, pruning) = (self.plant, self.run.pruning);
        let last = self.path.steps.last().filter(|_| pruning.applies(ORDER_OF_STARTS));
        let floor = last.map_or(plant.now, |last| last.placement.start);
        self.longest.fill(0);
        for &item in &self.order {
            if let Some(step) = self.path.step_of[item] {
                self.ends[item] = self.path.ends[step];
                continue;
            }
            let own = &plant.items[item];
            let waits = plant.predecessors(item).iter().map(|&before| self.ends[before] + own.wait);
            let ready = waits.fold(own.release.max(floor), i64::max);
            self.ends[item] =
                plant.machines_for(own).filter_map(|machine| self.end_on(machine, own, ready)).min()?;
            tally = tally.join(Tally::of(own, self.ends[item]));
            self.longest[own.group] = self.longest[own.group].max(own.time);
            self.path.work += 5 * plant.allowed_machines(own).0 as u64;
        }
        let lengths = self.longest.iter().filter(|&&length| length > 0);
        tally.sum += lengths.map(|&length| plant.batch_cost(length, Default::default())).sum::<Cost>();
        Some(plant.costs.total(tally))
    }

    fn end_on(&self, machine: usize, item: &Item, ready: i64) -> Option<i64> {
        let (plant, state) = (self.plant, self.path.states[machine]);
        let is_set_up = state.family == item.family && !self.run.pruning.overdoes(EARLIEST_ENDS);
        let start = ready.max(state.free + if is_set_up { 0 } else { plant.setups.least(item.family) });
        let time = plant.time_on(item, machine)?;
        let timing = match &plant.calendars[machine] {
            Some(calendar) => calendar.place(start, 0, start, time)?,
            None => Timing { start, end: start + time },
        };
        (timing.start <= item.latest_start).then_some(timing.end)
    }

    fn offer(&mut self, tally: Tally) -> Result<(), Error> {
        if self.plant.costs.total(tally) < self.cutoff {
            let mut plan = Plan::empty(self.plant);
            self.path.steps.iter().for_each(|step| plan.sequences[step.machine].push(step.items.clone()));
            // A plan that runs past all countable times has no schedule.
            let offered = plan.schedule(self.plant).map(|schedule| self.run.offer(schedule));
            self.has_gaps |= offered.transpose()?.is_none();
            self.read_cutoff();
        }
        Ok(())
    }
}
