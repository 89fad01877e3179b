//! The whole plant in one model, where that holds every plan.

use ovenbird_solver::internal::cp::Answer;

use super::model::{Model, PAIRWISE_SETUPS, Task, horizon};
use crate::Error;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::routes::jobs::runs_items_singly;
use crate::general::routes::start::offer_if_valid;
use crate::run::Run;

/// The most pairs of items, counted once for each machine that they may share, and the memory for each.
const MOST_PAIRS: usize = 100_000;
const BYTES_A_PAIR: usize = 2_000;

pub(crate) struct Proof<'a> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    /// None once the search has ended.
    model: Option<Model<'a>>,
    /// The run's count of improvements when the search last took the best plan as its guide.
    guided_at: u64,
}

impl<'a> Proof<'a> {
    /// There is none for a plant that the model does not hold in full, or that is too large.
    pub(crate) fn new(run: &'a Run<'a>, plant: &'a Plant<'a>) -> Option<Self> {
        let (horizon, mut users) = (horizon(plant)?, vec![0_usize; plant.machines()]);
        plant.items.iter().flat_map(|item| plant.machines_for(item)).for_each(|machine| users[machine] += 1);
        let pairs: usize = users.iter().map(|count| count * count / 2).sum();
        let is_small =
            pairs <= MOST_PAIRS && (pairs * BYTES_A_PAIR) as f64 <= run.settings.memory_limit as f64;
        let loses_plans = || plant.rewards_detours() && !run.pruning.overdoes(PAIRWISE_SETUPS);
        (is_small && runs_items_singly(plant) && !loses_plans()).then_some(())?;
        let all: Vec<usize> = (0..plant.items.len()).collect();
        let mut model =
            Model::new(plant, all.iter().map(|&item| Task::anywhere(plant, &[item])).collect(), horizon);
        model.separate(&all);
        Some(Self { run, plant, model: Some(model), guided_at: 0 })
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.model.is_none()
    }

    /// Goes on for about so much work.
    pub(crate) fn advance(&mut self, work: u64) -> Result<(), Error> {
        let (run, plant) = (self.run, self.plant);
        let Some(model) = &mut self.model else { return Ok(()) };
        let until = model.solver.work().saturating_add(work);
        loop {
            if std::mem::replace(&mut self.guided_at, run.improvements()) < self.guided_at {
                Plan::best(run, plant).inspect(|best| model.prefer(best));
            }
            let known = run.cutoff();
            let cutoff = known.map_or(i128::MAX / 2, |cutoff| plant.cost_of(cutoff));
            match model.search(run, cutoff, until.saturating_sub(model.solver.work())) {
                Answer::Paused => return Ok(()),
                Answer::Satisfied
                    if offer_if_valid(run, plant, &model.plan())?.is_some() && run.cutoff() != known =>
                {
                    continue;
                }
                Answer::Satisfied => {
                    return Err(Error::Internal("the `cp` model's plan is no better".to_owned()));
                }
                Answer::Infeasible => {
                    known.map_or_else(|| run.rule_out_complete(), |own| run.rule_out_below(own))
                }
            }
            self.model = None;
            return Ok(());
        }
    }
}
