//! The moves of annealing, each at one stage and between a job and its partner.

use super::paths::Stage;
use super::shop::Shop;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    /// The job's batch goes to the other side of its partner's.
    PassBatch,
    Exchange,
    Join,
    /// The job becomes a batch just before (0) or after (1) its partner's.
    Leave(usize),
}

impl Move {
    /// The capacity must have been checked. Only `Leave` may be used on two jobs of one batch.
    pub(super) fn apply(self, shop: &Shop, stage: &mut Stage, job: usize, partner: usize) {
        let (home, mut away) = (stage.batch_of[job], stage.batch_of[partner]);
        let place = |order: &[usize], batch| order.iter().position(|&other| other == batch).expect("it runs");
        match self {
            Self::PassBatch => {
                let (from, to) = (place(&stage.order, home), place(&stage.order, away));
                stage.order.remove(from);
                return stage.order.insert(to, home);
            }
            Self::Exchange => stage.put(partner, home),
            Self::Join => {}
            Self::Leave(side) => {
                let to = place(&stage.order, away) + side;
                if stage.batches[home].jobs.len() == 1 {
                    let from = place(&stage.order, home);
                    stage.order.remove(from);
                    return stage.order.insert(to - usize::from(from < to), home);
                }
                away =
                    stage.batches.iter().position(|batch| batch.jobs.is_empty()).expect("two jobs share one");
                stage.order.insert(to, away);
            }
        }
        stage.put(job, away);
        stage.retime(shop, home);
        stage.retime(shop, away);
        if stage.batches[home].jobs.is_empty() {
            stage.order.retain(|&batch| batch != home);
        }
    }
}
