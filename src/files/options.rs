//! The flags for the shop and its tables, as a struct.

use crate::failure::Failure;
use crate::read::{InstanceFlags, Source, parse_flags};
use crate::{Flow, Overrun, SetupRule};

/// What the flags of the same names say. A string takes the flag's text. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How much a machine holds, such as `10` or `1000kg`.
    pub capacity: Option<String>,
    /// One term, or a sum such as `late-jobs=100,machine-time=1`.
    pub objective: Option<String>,
    /// What may change between stages.
    pub flow: Option<Flow>,
    /// A table of machines, or so many equal ones, such as `"3".into()`.
    pub machines: Option<Source>,
    /// The shifts of machines that have none of their own, such as `Mon-Fri 06:00-22:00`.
    pub hours: Option<String>,
    /// What a batch may do at the end of a shift.
    pub overrun: Option<Overrun>,
    /// A table of holidays and repairs.
    pub down: Option<Source>,
    /// A table of times and machines by family.
    pub recipes: Option<Source>,
    /// A list or a matrix of changeovers.
    pub changeovers: Option<Source>,
    /// When a machine needs a setup.
    pub setup_rule: Option<SetupRule>,
    /// The time or date before which nothing new starts.
    pub now: Option<String>,
    /// Which column is which, each such as `size=Pallets`.
    pub column: Vec<String>,
    /// The workbook's sheet that holds the jobs.
    pub sheet: Option<String>,
    /// Whether to read a row that looks like a total as a job.
    pub keep_totals: bool,
    /// Whether to leave out the jobs that a workbook hides.
    pub skip_hidden: bool,
    /// Whether to leave out the jobs whose status is finished or cancelled.
    pub skip_finished: bool,
    /// What the number 1 means as a time: `s`, `min`, `h` or `d`.
    pub time_unit: Option<String>,
    /// The moment of time 0, such as `2026-03-02 06:00`.
    pub origin: Option<String>,
    /// The plant's time zone, such as `Europe/Berlin`.
    pub time_zone: Option<String>,
    /// The time of day of a due date that has none, such as `17:00`.
    pub due_time: Option<String>,
    /// The order of the numbers in a date, such as `dmy`.
    pub date_order: Option<String>,
    /// The decimal mark: `point` or `comma`.
    pub decimal: Option<String>,
    /// The encoding of text, such as `windows-1250`.
    pub encoding: Option<String>,
}

impl Options {
    /// The arguments that say the same, but for the tables.
    fn arguments(&self) -> Vec<String> {
        let values = [
            ("capacity", self.capacity.as_deref()),
            ("objective", self.objective.as_deref()),
            ("flow", self.flow.map(Flow::name)),
            ("hours", self.hours.as_deref()),
            ("overrun", self.overrun.map(Overrun::name)),
            ("setup-rule", self.setup_rule.map(SetupRule::name)),
            ("now", self.now.as_deref()),
            ("sheet", self.sheet.as_deref()),
            ("time-unit", self.time_unit.as_deref()),
            ("origin", self.origin.as_deref()),
            ("time-zone", self.time_zone.as_deref()),
            ("due-time", self.due_time.as_deref()),
            ("date-order", self.date_order.as_deref()),
            ("decimal", self.decimal.as_deref()),
            ("encoding", self.encoding.as_deref()),
        ];
        let columns = self.column.iter().map(|choice| ("column", Some(choice.as_str())));
        let values = values.into_iter().chain(columns);
        let switches = [
            self.keep_totals.then_some("--keep-totals"),
            self.skip_hidden.then_some("--skip-hidden"),
            self.skip_finished.then_some("--skip-finished"),
        ];
        let arguments = values.filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)));
        arguments.chain(switches.into_iter().flatten().map(str::to_owned)).collect()
    }

    /// `more` has further arguments, as the command line spells them.
    pub(super) fn flags(&self, more: Vec<String>) -> Result<InstanceFlags, Failure> {
        let mut flags = parse_flags([self.arguments(), more].concat()).map_err(|error| refusal(&error))?;
        (flags.machines, flags.down) = (self.machines.clone(), self.down.clone());
        (flags.recipes, flags.changeovers) = (self.recipes.clone(), self.changeovers.clone());
        Ok(flags)
    }
}

/// The parser's message, without its advice on usage.
pub(crate) fn refusal(error: &clap::Error) -> Failure {
    let text = error.to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    Failure::Input(Vec::from_iter(cause.lines().map(str::trim)).join(" "))
}
