//! The best schedule so far, and the claims on how good any can be.

use crate::{Error, Schedule, Solution, Value, Verdict};

#[derive(Default)]
pub(super) struct Best {
    /// Complete, if any schedule so far was.
    pub(super) incumbent: Option<Incumbent>,
    pub(super) improvements: u64,
    /// Whether it is proven that no schedule is complete.
    pub(super) is_infeasible: bool,
    /// Every bound raised, in rising order, so that one that a schedule refutes can be withdrawn.
    pub(super) claims: Vec<Claim>,
    pub(super) warnings: Vec<String>,
    #[cfg(test)]
    pub(super) sabotage: crate::testing::Sabotage,
}

pub(super) struct Incumbent {
    pub(super) schedule: Schedule,
    pub(super) verdict: Verdict,
    /// The copies of jobs that it leaves out.
    pub(super) left_out: u64,
}

impl Best {
    pub(super) fn complete(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref().filter(|incumbent| incumbent.left_out == 0)
    }

    pub(super) fn value(&self) -> Option<Value> {
        self.complete().map(|incumbent| incumbent.verdict.value)
    }

    pub(super) fn bound(&self) -> Option<Value> {
        self.claims.last().map(|claim| claim.bound)
    }

    /// Withdraws, with a warning, each claim that the best schedule refutes.
    pub(super) fn withdraw_refuted(&mut self) {
        let Some(value) = self.value() else { return };
        if std::mem::take(&mut self.is_infeasible) {
            let warning = "the proof that no schedule is complete was withdrawn, since one is";
            debug_assert!(false, "{warning}");
            self.warnings.push(warning.to_owned());
        }
        while let Some(Claim { bound, kind }) = self.claims.pop_if(|claim| claim.bound > value) {
            let warning = format!("{kind} {bound} was withdrawn, since a schedule has value {value}");
            debug_assert!(false, "{warning}");
            self.warnings.push(warning);
        }
    }

    pub(super) fn solution(&self) -> Result<Solution, Error> {
        let Some((Incumbent { schedule, verdict, left_out }, bound)) =
            self.incumbent.as_ref().zip(self.bound())
        else {
            return Err(Error::Internal("the method ended without a schedule and a bound".to_owned()));
        };
        let mut warnings = self.warnings.clone();
        warnings.extend(
            verdict.warnings.iter().map(|fact| format!("{}; that cannot be changed now", fact.message)),
        );
        if *left_out > 0 {
            let jobs = if *left_out == 1 { "1 job is".to_owned() } else { format!("{left_out} jobs are") };
            let cause = match self.is_infeasible {
                true => "it is proven that no schedule holds every job",
                false => "the search ended before it found a schedule with every job, and there may be one",
            };
            warnings.push(format!("{jobs} left out: {cause}"));
        }
        Ok(Solution {
            schedule: schedule.clone(),
            value: verdict.value,
            bound,
            warnings,
            terms: verdict.terms.clone(),
            unscheduled: verdict.unscheduled.clone().unwrap_or_default(),
            is_proven_incomplete: self.is_infeasible,
        })
    }
}

/// That no schedule is better than `bound`.
pub(super) struct Claim {
    pub(super) bound: Value,
    /// What it rests on, for the warning if a schedule refutes it.
    pub(super) kind: &'static str,
}
