//! The optimum of a plant with one or two machines, by a dynamic program over the numbers of copies that have run.
//!
//! It tries every batch after every state, and shares only `Plant::load` and `Plant::place` with the searches.

use crate::Value;
use crate::general::plant::{MachineState, Plant, Tally};

type Label = (MachineState, Tally);

pub(super) fn optimum(plant: &Plant<'_>) -> Option<Value> {
    let numbers: Vec<usize> = (0..plant.items.len()).collect();
    let key = |item: usize| (plant.items[item].lot.job, plant.items[item].group);
    let kinds: Vec<&[usize]> = numbers.chunk_by(|&one, &other| key(one) == key(other)).collect();
    // A set is a number with a digit for each kind.
    let sets: usize = kinds.iter().map(|kind| kind.len() + 1).product();
    let digits = |mut set: usize| {
        let digit = |kind: &&[usize]| {
            let digit = set % (kind.len() + 1);
            set /= kind.len() + 1;
            digit
        };
        kinds.iter().map(digit).collect::<Vec<_>>()
    };
    let digits: Vec<Vec<usize>> = (0..sets).map(digits).collect();
    let of_machine = |machine: usize| {
        let batch = |set: usize| {
            let items: Vec<usize> =
                kinds.iter().zip(&digits[set]).flat_map(|(kind, &copies)| &kind[..copies]).copied().collect();
            Some((set, plant.load(machine, &items)?, items))
        };
        let (batches, mut labels) =
            (Vec::from_iter((1..sets).filter_map(batch)), vec![Vec::<Label>::new(); sets]);
        labels[0].push((plant.first_states[machine], Tally::EMPTY));
        for done in 0..sets {
            let own = labels[done].clone();
            let is_left = |set: usize| {
                (0..kinds.len()).all(|kind| digits[done][kind] + digits[set][kind] <= kinds[kind].len())
            };
            for (set, load, items) in batches.iter().filter(|batch| !own.is_empty() && is_left(batch.0)) {
                for &(state, tally) in &own {
                    if let Some(placement) = plant.place(machine, state, load) {
                        keep(
                            plant,
                            &mut labels[done + set],
                            (placement.after, tally.join(plant.tally(items, load, &placement))),
                        );
                    }
                }
            }
        }
        labels
    };
    assert!(plant.machines() <= 2);
    let first = of_machine(0);
    let second = (plant.machines() == 2).then(|| of_machine(1));
    let mut totals = Vec::new();
    for (set, labels) in first.iter().enumerate() {
        let others: Vec<Tally> = match &second {
            Some(second) => second[sets - 1 - set].iter().map(|label| label.1).collect(),
            None => Vec::from_iter((set == sets - 1).then_some(Tally::EMPTY)),
        };
        let both =
            labels.iter().flat_map(|label| others.iter().map(|&other| plant.past.join(label.1).join(other)));
        totals.extend(both.map(|tally| plant.costs.total(tally)).min());
    }
    totals.into_iter().min().map(|cost| plant.value(cost))
}

fn keep(plant: &Plant<'_>, labels: &mut Vec<Label>, new: Label) {
    let is_no_worse = |one: &Label, other: &Label| {
        (one.0.family == other.0.family && one.0.free <= other.0.free && one.1.sum <= other.1.sum)
            && (plant.costs.lateness == 0 || one.1.lateness <= other.1.lateness)
    };
    if !labels.iter().any(|label| is_no_worse(label, &new)) {
        labels.retain(|label| !is_no_worse(&new, label));
        labels.push(new);
    }
}
