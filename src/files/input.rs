//! Reads an instance, and the schedules that go with it.

use super::error::Error;
use super::options::Options;
use crate::failure::Failure;
use crate::read::{Input, InstanceFlags, Message, Pins, Plan, Report, Source, check_one_standard_input};
use crate::{Instance, Schedule};

const STRANGERS_LISTED: usize = 10;

/// Reads the jobs from CSV, TSV, xlsx, ods, xls or JSON, and the other tables that the options name.
pub fn read(jobs: impl Into<Source>, options: &Options) -> Result<Input, Error> {
    Input::with_arguments(&jobs.into(), options, Vec::new())
}

/// Takes the report's messages, which go with the error if there is one.
fn told<T>(outcome: Result<T, Failure>, report: &mut Report) -> Result<(T, Vec<Message>), Error> {
    let messages = std::mem::take(&mut report.messages);
    match outcome {
        Ok(value) => Ok((value, messages)),
        Err(failure) => Err(Error { failure, messages }),
    }
}

impl Input {
    /// As [`read`], with more options as the command line spells them.
    #[doc(hidden)]
    pub fn with_arguments(jobs: &Source, options: &Options, arguments: Vec<String>) -> Result<Self, Error> {
        let flags = options.flags(arguments)?;
        check_one_standard_input(&[flags.paths([])?, Vec::from_iter(jobs.path())].concat())?;
        Self::load(jobs, &flags)
    }

    pub(crate) fn load(jobs: &Source, flags: &InstanceFlags) -> Result<Self, Error> {
        let report = &mut Report::default();
        let (mut input, messages) = told(flags.read(jobs, report), report)?;
        input.messages = messages;
        Ok(input)
    }

    /// The checked instance.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The notes and warnings of all that was read, in order.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// Reads an earlier schedule for [`Settings::start`](crate::Settings::start), as `--start` does.
    ///
    /// Its batches that are pinned, or began before [`Options::now`], become fixed in this input's instance. Jobs that
    /// are done, and machines that are gone, drop out with a warning.
    pub fn read_start(&mut self, schedule: impl Into<Source>) -> Result<Schedule, Error> {
        let (plan, report) = self.read_plan(&schedule.into(), Pins::Binding)?;
        let listed = plan.strangers.iter().take(STRANGERS_LISTED);
        self.messages.extend(listed.map(|stranger| Message::Warning(format!("{stranger}, and is left out"))));
        if let Some(more @ 1..) = plan.strangers.len().checked_sub(STRANGERS_LISTED) {
            let text = plan.describe(None, &format!("{more} more unknown names are left out"), &report);
            self.messages.push(Message::Warning(text));
        }
        Ok(plan.schedule)
    }

    /// Reads a schedule, and fixes those of its batches that have begun or are pinned. The report can place messages.
    pub(crate) fn read_plan(&mut self, schedule: &Source, pins: Pins) -> Result<(Plan, Report), Error> {
        let mut report = Report::default();
        let plan = Plan::read(schedule, self, &mut report)
            .and_then(|plan| plan.fix(self, pins, &mut report).map(|()| plan));
        let (plan, messages) = told(plan, &mut report)?;
        self.messages.extend(messages);
        Ok((plan, report))
    }
}
