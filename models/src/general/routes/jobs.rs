//! The items of each job. A job is placed or left out as a whole, apart from its fixed items, which always stay.

use crate::general::plant::Plant;

pub(super) struct Jobs {
    /// By job: its items that are not fixed, in order.
    pub(super) free_items: Vec<Vec<usize>>,
    /// By job: those that come after it.
    pub(super) followers: Vec<Vec<usize>>,
}

impl Jobs {
    pub(super) fn of(plant: &Plant<'_>) -> Self {
        let count = plant.instance.jobs().len();
        let (mut free_items, mut followers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (index, item) in plant.items.iter().enumerate().filter(|(_, item)| item.fixed_on.is_none()) {
            free_items[item.lot.job].push(index);
        }
        for job in 0..count {
            plant.instance.predecessors(job).iter().for_each(|&before| followers[before].push(job));
        }
        Self { free_items, followers }
    }

    pub(super) fn count(&self) -> usize {
        self.free_items.len()
    }

    /// Whether a job is in a plan that holds the items for which `is_placed` says so.
    pub(super) fn is_complete(&self, job: usize, is_placed: impl Fn(usize) -> bool) -> bool {
        self.free_items[job].iter().all(|&item| is_placed(item))
    }
}

/// Whether no machine has room for two items of one group.
pub(super) fn runs_items_singly(plant: &Plant<'_>) -> bool {
    let mut smallest = rustc_hash::FxHashMap::<(usize, usize), i64>::default();
    plant.items.iter().all(|item| {
        plant.machines_for(item).all(|machine| {
            let least = smallest.entry((machine, item.group)).or_insert(plant.capacities[machine] + 1);
            let is_alone = item.size > plant.capacities[machine] - *least;
            *least = item.size.min(*least);
            is_alone
        })
    })
}
