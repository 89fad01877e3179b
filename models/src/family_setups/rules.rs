//! The rules by which the exact searches drop plans, each with its argument.
//!
//! All rest on Monma and Potts's result that some best schedule runs each family in order of due date, and on
//! Jackson's rule, by which given spans are best run in order of their effective due dates.

use crate::pruning::PruningRule;

/// A job merges with the one before it in its family if its due date, less its time, is no later than that one's.
/// Moving the earlier job up to just before the later makes no other job end later, and leaves it no more late
/// than the later job. The searches need this form, in which a span's first task sets its due date, so the rule
/// cannot be switched off.
pub(super) const MERGING: PruningRule = "merging";

/// A family's first two tasks merge even if the gap is wider by a setup. If they are apart, the first is a span of
/// its own. Moving it to just before the second saves its setup, so the second then ends that much earlier.
pub(super) const FIRST_MERGING: PruningRule = "merging of first tasks";

/// Hariri and Potts's bound. Without its later setups no task ends later, and what is left is solved by Jackson's
/// rule, since each family's first task is due before the others.
pub(super) const ORDERED_JOB_BOUND: PruningRule = "ordered-job bound";

/// The tasks left need their own time and a setup for each of their families, all before the state's deadline
/// plus the lateness.
pub(super) const WORK_BOUND: PruningRule = "work bound";

/// The bound of [`prices`](super::prices) for the tasks left. Moved earlier by the lateness L, their spans lie apart
/// between −L and the state's deadline, so the prices of their times add up to at most L plus the price of all time
/// up to the deadline. Time costs more the earlier it is. So a span costs no less than if it ended at its due date,
/// and no less than if it ended at the deadline. Each family's last span is one that [`LONGER_SPAN`] and
/// [`SPAN_ORDER`] allow.
pub(super) const LAGRANGIAN_BOUND: PruningRule = "Lagrangian bound";

/// A span goes if the Lagrangian bound, with its family's path forced through it, reaches the cutoff.
pub(super) const SPAN_FIXING: PruningRule = "reduced-cost fixing of spans";

/// Of two states with the same tasks left, the one with the later deadline wins, since no choice is made worse by a
/// later deadline. It may then take any span that [`SPAN_ORDER`] allowed to either.
pub(super) const LATER_DEADLINE: PruningRule = "later deadline";

/// A state skips a span if the span with one more task in front is due no earlier than the state's deadline. Moving
/// that task into the span leaves the span's end where it is and in time, and makes nothing else end later. Both
/// spans that change are then due earlier, so [`SPAN_ORDER`] still allows them, and such moves come to an end. The
/// tasks left thus have a best plan in which no family's last span is skipped.
pub(super) const LONGER_SPAN: PruningRule = "longer span";

/// A state takes no span that is due later than the one which it took last, since Jackson's rule would run the two
/// in the other order.
pub(super) const SPAN_ORDER: PruningRule = "order of spans";

/// Taking tasks out of a schedule makes no other task end later, so a bound for the early ones holds for all.
pub(super) const EARLY_TASKS: PruningRule = "early tasks";

/// A node of the exact tree goes if [`dual_bound`](super::dual_bound) shows, in whole numbers, that it holds no
/// plan which beats the cutoff.
pub(super) const DUAL_BOUND: PruningRule = "exact dual bound";

/// A column is held at a bound if moving it by 1 would lift the exact dual bound past the cutoff less 1. Every
/// column is a whole number in a plan, so it cannot move by less.
pub(super) const COLUMN_FIXING: PruningRule = "reduced-cost fixing of columns";
