//! A job shop's data, laid out for the inner loops.

use crate::features::Features;
use crate::general::plant::{Cost, Form, Plant};
use crate::general::routes::jobs::runs_items_singly;

const SUPPORTS: Features = Features::MAKESPAN
    .union(Features::MAX_LATENESS)
    .union(Features::FACTORS)
    .union(Features::MACHINES)
    .union(Features::STAGES)
    .union(Features::PARALLEL_STAGES)
    .union(Features::FAMILIES)
    .union(Features::RELEASES)
    .union(Features::MACHINE_TIMES)
    .union(Features::MAX_TIMES)
    .union(Features::NOW)
    .union(Features::OPERATIONS)
    .union(Features::ROUTES);
/// With more pairs of an item and a machine, annealing gains more in the same time.
const MOST_OPTIONS: usize = 50_000;
/// Paths stay below this, so that a rank made of one cannot overflow.
const LONGEST_PATH: i128 = 1 << 50;

/// An item's place on its route. Where it has no neighbour, that is the shop's [`none`](Shop::none).
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) before: usize,
    pub(super) after: usize,
    pub(super) release: i64,
    /// The least time since the end of the item before.
    pub(super) wait: i64,
    /// By how much its due date comes before the latest one, if it ends its job.
    pub(super) delivery: i64,
}

/// The length of a plan is the largest end plus delivery.
pub(crate) struct Shop {
    /// By item, and one more for none.
    pub(super) links: Vec<Link>,
    /// By item, its machines with its time on each.
    pub(super) options: Vec<Vec<(usize, i64)>>,
    pub(super) machines: usize,
    latest_due: i64,
}

impl Shop {
    /// There is none unless the plant is a job shop in which no route forks or joins another.
    pub(crate) fn of(plant: &Plant<'_>) -> Option<Self> {
        let (items, none) = (&plant.items, plant.items.len());
        let is_chain = |item| plant.predecessors(item).len() <= 1 && plant.successors(item).len() <= 1;
        let is_small = items.iter().map(|item| plant.allowed_machines(item).0).sum::<usize>() <= MOST_OPTIONS;
        let is_shop = plant.keeps_to(SUPPORTS) && plant.form == Form::Maximum && !plant.setups.exist();
        (is_shop && is_small && (0..none).all(is_chain) && runs_items_singly(plant)).then_some(())?;
        let latest_due = items.iter().filter(|item| item.ends_job).map(|item| item.due).max()?;
        let link = |index: usize| Link {
            before: plant.predecessors(index).first().copied().unwrap_or(none),
            after: plant.successors(index).first().copied().unwrap_or(none),
            release: items[index].release.max(plant.now),
            wait: items[index].wait,
            delivery: if items[index].ends_job { latest_due - items[index].due } else { 0 },
        };
        let blank = Link { before: none, after: none, release: 0, wait: 0, delivery: 0 };
        let times =
            |item| plant.machines_for(item).filter_map(move |own| Some((own, plant.time_on(item, own)?)));
        let shop = Self {
            links: (0..none).map(link).chain([blank]).collect(),
            options: items.iter().map(|item| times(item).collect()).collect(),
            machines: plant.machines(),
            latest_due,
        };
        let fixed = shop.links.iter().flat_map(|link| [link.release, link.wait, link.delivery]);
        let all = fixed.chain(shop.options.iter().flatten().map(|option| option.1));
        (all.map(i128::from).sum::<i128>() < LONGEST_PATH).then_some(shop)
    }

    /// The number of items, which also stands for no item.
    pub(super) fn none(&self) -> usize {
        self.options.len()
    }

    pub(super) fn cost(&self, length: i64) -> Cost {
        Cost::from(length) - Cost::from(self.latest_due)
    }

    pub(super) fn time_on(&self, item: usize, machine: usize) -> i64 {
        self.options[item].iter().find(|option| option.0 == machine).map_or(0, |option| option.1)
    }
}
