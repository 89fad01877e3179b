//! How many batches of a family can run before a given one.

use super::batch::{Batch, Counts, JobSet, all_jobs, job_bit};
use crate::family_batching::pruning_rules::BATCH_RANKS;
use crate::family_batching::view::Family;

/// Far more than the rounding in a sum of 127 shares, none of which exceeds 1.
const SHARE_ERROR: f64 = 1e-9;

pub(super) fn members(counts: Counts) -> impl Iterator<Item = usize> {
    (counts.trailing_zeros()..Counts::BITS - counts.leading_zeros())
        .map(|count| count as usize)
        .filter(move |count| counts >> count & 1 == 1)
}

/// The numbers of `earlier` batches with which the `later` ones, and `own` between them, may hold all jobs.
pub(super) fn counts_before<'a>(
    family: &Family,
    earlier: impl Iterator<Item = &'a Batch>,
    own: Option<&Batch>,
    later: impl Iterator<Item = &'a Batch>,
) -> Counts {
    let job_count = family.kinds.len();
    // By rank, the jobs that can run at a lower one, and those that can run at this or a higher one.
    let (mut below, mut from): (Vec<JobSet>, Vec<JobSet>) = (vec![0; job_count + 2], vec![0; job_count + 2]);
    let (mut earlier_ranks, mut later_ranks): (Counts, Counts) = (0, 0);
    let (mut least, mut most) = (vec![[1.0_f64; 3]; job_count], vec![[0.0_f64; 3]; job_count]);
    for batch in earlier {
        below[batch.ranks.trailing_zeros() as usize + 1] |= batch.whole.jobs;
        earlier_ranks |= batch.ranks;
        for (&job, shares) in batch.jobs.iter().zip(&batch.shares) {
            least[job] = std::array::from_fn(|measure| least[job][measure].min(shares[measure]));
            most[job] = std::array::from_fn(|measure| most[job][measure].max(shares[measure]));
        }
    }
    for batch in later {
        from[batch.ranks.ilog2() as usize] |= batch.whole.jobs;
        later_ranks |= batch.ranks;
    }
    for rank in 0..=job_count {
        below[rank + 1] |= below[rank];
        from[job_count - rank] |= from[job_count - rank + 1];
    }
    let others = all_jobs(family) & !own.map_or(0, |own| own.whole.jobs);
    let total = |jobs: JobSet, shares: &[[f64; 3]], measure: usize| -> f64 {
        (0..job_count).filter(|&job| jobs & job_bit(job) != 0).map(|job| shares[job][measure]).sum()
    };
    let error = if family.pruning.overdoes(BATCH_RANKS) { -SHARE_ERROR } else { SHARE_ERROR };
    let is_possible = |&count: &usize| {
        let next = count + usize::from(own.is_some());
        let (may, must) = (below[count], others & !from[next]);
        let adds_up = |measure: usize| {
            (total(must, &least, measure) - error..=total(may, &most, measure) + error)
                .contains(&(count as f64))
        };
        must & !may == 0
            && (may == others || later_ranks >> next & 1 == 1)
            && (!family.pruning.applies(BATCH_RANKS) || count == 0 || (0..3).all(adds_up))
    };
    let filled: Counts = Counts::MAX >> (Counts::BITS - 1 - earlier_ranks.trailing_ones());
    members(own.map_or(filled, |own| filled & own.ranks)).filter(is_possible).map(|count| 1 << count).sum()
}

/// Takes from each batch the ranks at which the others cannot complete it, and drops those with none left. It goes on
/// for as long as that changes something and `goes_on` agrees to the work that was done.
pub(super) fn narrow(family: &Family, batches: &mut Vec<Batch>, mut goes_on: impl FnMut(usize) -> bool) {
    // The quick look at pairs leaves few batches for the thorough one.
    for is_thorough in [false, true] {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut index = 0;
            while let Some(own) = batches.get(index) {
                let fits = |first: &Batch, second: &Batch| {
                    first.may_precede(second) && !(is_thorough && first.gains_from(second))
                };
                let earlier = batches[..index].iter().filter(|other| other.ranks != 0 && fits(other, own));
                let later = batches[index + 1..].iter().filter(|other| fits(own, other));
                let ranks = counts_before(family, earlier, Some(own), later);
                let work = batches.len() * if is_thorough { own.part_count() } else { 1 };
                has_changed |= std::mem::replace(&mut batches[index].ranks, ranks) != ranks;
                index += 1;
                if !goes_on(work) {
                    return batches.retain(|batch| batch.ranks != 0);
                }
            }
            batches.retain(|batch| batch.ranks != 0);
        }
    }
}
