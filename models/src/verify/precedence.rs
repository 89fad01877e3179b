//! The rules on when an operation may start: releases, stages, routes and `after`.

use super::report::{Entry, Report};
use crate::Quantity;

pub(super) fn check(report: &mut Report<'_>, entries: &[Entry<'_>]) {
    let instance = report.instance;
    // For each operation, when it ends and whether that is a fact.
    let mut ends: Vec<Option<(Quantity, bool)>> = vec![None; instance.operations().len()];
    for entry in entries {
        entry.held(instance).for_each(|(number, ..)| ends[number] = Some((entry.end, report.is_fact(entry))));
    }
    for entry in entries {
        for (number, own, _) in entry.held(instance) {
            let job = &instance.jobs()[own.job];
            let complain = |report: &mut Report<'_>, is_warning: bool, cause: &str| {
                report.add_as(is_warning, entry, &format!("holds {}, which {cause}", report.name(number)));
            };
            let is_fact = report.is_fact(entry);
            let before = (number > instance.operations_of(own.job).start).then(|| ends[number - 1]).flatten();
            let Some((end, has_happened)) = before else {
                if entry.start < job.release && !(is_fact && job.release == Quantity::ZERO) {
                    complain(report, is_fact, &format!("is released at {}", report.moment(job.release)));
                }
                for &other in instance.predecessors(own.job) {
                    let end = ends[instance.operations_of(other).end - 1].map(|(end, _)| end);
                    if let Some(end) = end.filter(|&end| entry.start < end) {
                        let name = &instance.jobs()[other].name;
                        complain(
                            report,
                            is_fact,
                            &format!("comes after job {name}, and that ends at {}", report.moment(end)),
                        );
                    }
                }
                continue;
            };
            let (waited, step) =
                (entry.start - end, if instance.stages() > 1 { "stage" } else { "operation" });
            if waited < Quantity::ZERO {
                complain(report, is_fact, &format!("leaves the {step} before at {}", report.moment(end)));
            } else if waited < own.wait {
                complain(report, is_fact, &format!("waits {waited}, and must wait {}", own.wait));
            } else if let Some(max_wait) = own.max_wait.filter(|&max_wait| waited > max_wait) {
                // A limit that ran out before now cannot be kept by any schedule.
                let has_lapsed = has_happened && end + max_wait < instance.now();
                complain(report, is_fact || has_lapsed, &format!("waits {waited}, and may wait {max_wait}"));
            }
        }
    }
}
