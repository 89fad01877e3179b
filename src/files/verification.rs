//! Checks a schedule from a file.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::error::Error;
use crate::read::{Input, Message, Pins, Plan, Report, Source};
use crate::write::json::Exact;
use crate::write::objective::{ObjectiveRecord, TermsRecord};
use crate::{Objective, Quantity, Schedule, Terms, Value, Verdict, Violation};

/// What [`Input::verify`] found. It serialises as `ovenbird verify --format json` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// The objective's terms, with their factors.
    pub objective: Vec<(Objective, Quantity)>,
    /// The objective, over the batches that could be read.
    pub value: Value,
    /// The value of every term.
    pub terms: Terms,
    /// Each broken rule, with its place in the file. It is empty if the schedule is valid.
    pub violations: Vec<String>,
    /// The rules broken by what has already happened.
    pub warnings: Vec<String>,
    /// The notes and warnings about the schedule's file, as the program shows them.
    pub messages: Vec<Message>,
}

impl Input {
    /// Checks a schedule that was saved as CSV, xlsx or JSON, and perhaps edited since.
    pub fn verify(&self, schedule: impl Into<Source>) -> Result<Verification, Error> {
        let mut input = self.clone();
        input.messages.clear();
        let (plan, report) = input.read_plan(&schedule.into(), Pins::IfSound)?;
        Ok(input.verify_plan(&plan, &report))
    }

    /// Its messages give clock times, if there is an origin.
    pub(super) fn verdict(&self, schedule: &Schedule) -> Verdict {
        ovenbird_models::verify_spelling(&self.instance, schedule, &|time| self.clock.point(time))
    }

    pub(crate) fn verify_plan(&self, plan: &Plan, report: &Report) -> Verification {
        let verdict = self.verdict(&plan.schedule);
        let describe = |violation: &Violation| plan.describe(violation.batch, &violation.message, report);
        let warnings = Vec::from_iter(verdict.warnings.iter().map(describe));
        let begun = warnings.iter().map(|warning| format!("{warning}; it has begun, so it stands"));
        let is_stale =
            |stated: &&String| stated.parse::<f64>().ok() != verdict.value.to_string().parse().ok();
        let stale = plan.stated_value.as_ref().filter(is_stale).map(|stated| {
            let text = format!("it states the value {stated}, but its batches give {}", verdict.value);
            plan.describe(None, &text, report)
        });
        Verification {
            objective: self.instance.objective_terms().to_vec(),
            value: verdict.value,
            violations: plan
                .strangers
                .iter()
                .cloned()
                .chain(verdict.violations.iter().map(describe))
                .collect(),
            messages: self.messages.iter().cloned().chain(begun.chain(stale).map(Message::Warning)).collect(),
            terms: verdict.terms,
            warnings,
        }
    }
}

impl Serialize for Verification {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("Verification", 6)?;
        record.serialize_field("valid", &self.violations.is_empty())?;
        record.serialize_field("objective", &ObjectiveRecord(&self.objective))?;
        record.serialize_field("value", &Exact(self.value))?;
        record.serialize_field("terms", &TermsRecord(&self.terms))?;
        record.serialize_field("violations", &self.violations)?;
        record.serialize_field("warnings", &self.warnings)?;
        record.end()
    }
}
