//! Large-neighbourhood search: the batches that start in a window of time are ordered and given machines afresh.
//! The others keep their machines and their order, and move in time.

use ovenbird_solver::internal::cp::{Answer, Literal};

use super::model::{Model, Task, horizon};
use crate::Error;
use crate::general::local_search::Choose;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::routes::start::offer_if_valid;
use crate::general::timing;
use crate::run::{Random, Run};

/// The batches in the first window, and in the smallest and the largest.
const FIRST_SIZE: usize = 20;
const SIZES: (usize, usize) = (6, 200);
/// The work of one window's search, and of building its model for each item.
const SEARCH_WORK: u64 = 3_000_000;
const BUILD_WORK: u64 = 600;

pub(crate) struct Windows<'a> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    horizon: i64,
    random: Random,
    /// It grows when a window is searched to its end, and shrinks when one is not.
    size: usize,
    /// The work that is granted and not yet done. A window may overdraw it.
    credit: i64,
}

impl<'a> Windows<'a> {
    /// There is none for a plant that the model does not suit.
    pub(crate) fn new(run: &'a Run<'a>, plant: &'a Plant<'a>) -> Option<Self> {
        let random = run.random(u64::MAX - 4);
        Some(Self { run, plant, horizon: horizon(plant)?, random, size: FIRST_SIZE, credit: 0 })
    }

    /// Solves windows for about so much work. Says whether one gave a better plan.
    pub(crate) fn advance(&mut self, work: u64) -> Result<bool, Error> {
        self.credit = self.credit.saturating_add_unsigned(work);
        let mut has_gained = false;
        while self.credit > 0 && !self.run.is_done() {
            let Some(best) = Plan::best(self.run, self.plant).filter(|best| best.unscheduled.is_empty())
            else {
                self.credit = 0;
                break;
            };
            self.credit -= (BUILD_WORK * (self.plant.items.len() + self.size) as u64) as i64;
            let Some(mut model) = self.model(&best) else { continue };
            let (cutoff, _) = self.plant.cutoff_and_bound(self.run);
            match model.search(self.run, cutoff, SEARCH_WORK) {
                Answer::Satisfied => {
                    has_gained |= offer_if_valid(self.run, self.plant, &model.plan())?.is_some()
                }
                Answer::Infeasible => self.size = (self.size + self.size.div_ceil(10)).min(SIZES.1),
                Answer::Paused => self.size = (self.size - self.size.div_ceil(5)).max(SIZES.0),
            }
            self.credit -= model.solver.work() as i64;
        }
        Ok(has_gained)
    }

    fn model(&mut self, best: &Plan) -> Option<Model<'a>> {
        let (plant, mut batches) = (self.plant, Vec::new());
        for (machine, placements) in timing::earliest(plant, best)?.iter().enumerate() {
            batches.extend(
                placements
                    .iter()
                    .zip(&best.sequences[machine])
                    .map(|(own, items)| (own.start, machine, items)),
            );
        }
        batches.sort_unstable();
        let size = self.size.min(batches.len());
        let first = self.random.below(batches.len() + 1).saturating_sub(size / 2).min(batches.len() - size);
        let window: Vec<usize> = (first..first + size).collect();
        let tasks =
            batches.iter().enumerate().map(|(index, &(_, machine, items))| match window.contains(&index) {
                true => Task::anywhere(plant, items),
                false => Task::on(plant, items, std::iter::once(machine)),
            });
        let (mut model, mut lasts) =
            (Model::new(plant, tasks.collect(), self.horizon), vec![None; plant.machines()]);
        // By machine, the tasks next to the window.
        let mut borders = vec![[None; 2]; plant.machines()];
        for task in (0..first).chain(first + size..batches.len()) {
            let machine = batches[task].1;
            lasts[machine].replace(task).inspect(|&last| model.order_if(Literal::TRUE, last, task));
            let [before, after] = &mut borders[machine];
            if task < first { *before = Some(task) } else { *after = after.or(Some(task)) }
        }
        for (machine, [before, after]) in borders.into_iter().enumerate() {
            for &task in &window {
                let uses = model.uses(task, machine);
                before
                    .filter(|_| uses != Literal::FALSE)
                    .inspect(|&before| model.order_if(uses, before, task));
                after.filter(|_| uses != Literal::FALSE).inspect(|&after| model.order_if(uses, task, after));
            }
        }
        model.separate(&window);
        model.prefer(best);
        Some(model)
    }
}
