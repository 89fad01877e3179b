//! A claim that a schedule refutes is never taken for a proof.

use super::*;
use crate::testing::settings;
use crate::{Batch, Job, Machine, Quantity};

fn whole(number: i32) -> Value {
    Quantity::from(number).into()
}

/// Runs `claims` with a schedule of value 3 at hand. Returns the bound, or the fault that debug builds raise.
fn bound_after(claims: impl FnOnce(&Run<'_>)) -> Result<Option<Value>, String> {
    let instance = Instance::builder().capacity(1).jobs([Job::new("a", 3)]).build().unwrap();
    let settings = settings("auto");
    let run = Run::new(&instance, &settings);
    run.offer(Schedule::new(vec![Batch::new(0, 0, 0.into(), 3.into(), vec![(0, 1)])])).unwrap();
    let checked = catching(|| {
        claims(&run);
        run.best().warnings.pop().map_or(Ok(()), |warning| Err(Error::Internal(warning)))
    });
    checked.map(|()| run.bound()).map_err(|fault| fault.to_string())
}

#[test]
fn a_bound_past_the_cutoff_only_rules_out_what_beats_the_cutoff() {
    assert_eq!(bound_after(|run| run.raise_bound_below(whole(3), whole(9))), Ok(Some(whole(3))));
    assert_eq!(bound_after(|run| run.raise_bound_below(whole(9), whole(2))), Ok(Some(whole(2))));
}

#[test]
fn each_kind_of_claim_is_withdrawn_if_it_overshoots() {
    type Claims = fn(&Run<'_>);
    let cases: [(Claims, &str); 4] = [
        (|run| run.raise_bound(whole(4)), "the bound 4 was withdrawn"),
        (|run| run.raise_bound_below(whole(9), whole(4)), "the bound 4 was withdrawn"),
        (|run| run.rule_out_below(whole(4)), "the proof that nothing beats 4 was withdrawn"),
        (|run| run.rule_out_complete(), "the proof that no schedule is complete was withdrawn"),
    ];
    for (claim, warning) in cases {
        assert!(bound_after(claim).is_err_and(|fault| fault.contains(warning)), "{warning}");
    }
}

#[test]
fn jobs_may_be_left_out_only_where_a_rule_can_force_that() {
    let (settings, first) = (settings("auto"), Batch::new(0, 0, 0.into(), 3.into(), vec![(0, 1)]));
    for (machine, is_taken) in [(Machine::new("oven"), false), (Machine::new("oven").hours([(0, 4)]), true)] {
        let plant =
            Instance::builder().capacity(1).machines([machine]).jobs([Job::new("a", 3), Job::new("b", 3)]);
        let (instance, schedule) = (plant.build().unwrap(), Schedule::new(vec![first.clone()]));
        let run = Run::new(&instance, &settings);
        assert!(run.offer(schedule.clone()).is_err());
        assert_eq!((run.offer_incomplete(schedule).is_ok(), run.value()), (is_taken, None));
    }
}
