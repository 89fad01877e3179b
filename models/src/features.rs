//! The rules that an instance uses.
//!
//! Each special case, method and bound names the features that it supports. A feature that it does not name
//! switches it off, so a new rule is never ignored by code that was written before it.

bitflags::bitflags! {
    /// What an instance has beyond jobs with a time and a size on one machine that is always open.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Features: u32 {
        const MAKESPAN = 1;
        const WEIGHTED_COMPLETION = 1 << 1;
        const MAX_LATENESS = 1 << 2;
        const WEIGHTED_TARDINESS = 1 << 3;
        /// Several machines, which may differ in capacity and in the jobs that allow them.
        const MACHINES = 1 << 4;
        /// Several stages.
        const STAGES = 1 << 5;
        /// Several families.
        const FAMILIES = 1 << 6;
        const COUNTS = 1 << 7;
        const RELEASES = 1 << 8;
        /// A family has a setup that takes time.
        const SETUPS = 1 << 9;
        /// A changeover differs in time from the setup that it replaces.
        const CHANGEOVERS = 1 << 10;

        const LATE_JOBS = 1 << 11;
        const MACHINE_TIME = 1 << 12;
        const SETUP_TIME = 1 << 13;
        const SETUP_COST = 1 << 14;
        const BATCHES = 1 << 15;
        /// The objective is not just one term with the factor 1.
        const FACTORS = 1 << 16;
        /// The objective uses due dates, and some job has none.
        const MISSING_DUES = 1 << 17;
        /// Hours or down time.
        const CALENDARS = 1 << 18;
        /// A machine is set up for a family at time 0.
        const INITIAL = 1 << 19;
        const EVERY_BATCH = 1 << 20;
        /// A changeover is forbidden.
        const BANS = 1 << 21;
        /// A changeover holds for one machine.
        const MACHINE_CHANGEOVERS = 1 << 22;
        /// A time is given by machine.
        const MACHINE_TIMES = 1 << 23;
        const MAX_TIMES = 1 << 24;
        const NOW = 1 << 25;
        const FIXED = 1 << 26;
        /// A job lists its operations, if only one.
        const OPERATIONS = 1 << 27;
        /// A job has several operations that are not stages, or comes after another job.
        const ROUTES = 1 << 28;
        const MAX_WAITS = 1 << 29;
        /// Several stages with several machines each.
        const PARALLEL_STAGES = 1 << 30;
    }
}

impl Features {
    /// All that format version 1 can say.
    pub(crate) const VERSION_1: Self = Self::from_bits_retain(Self::LATE_JOBS.bits() - 1);
    /// The rules by which one operation waits for another.
    pub(crate) const PRECEDENCE: Self =
        Self::STAGES.union(Self::PARALLEL_STAGES).union(Self::ROUTES).union(Self::MAX_WAITS);
    /// The rules that do not combine with a `flow` rule that ties the stages' batches together.
    pub(crate) const BEYOND_STRICT_FLOW: Self = Self::PARALLEL_STAGES.union(Self::ROUTES).union(Self::FIXED);
    /// The rules that can leave no complete schedule.
    pub(crate) const DEAD_ENDS: Self =
        Self::CALENDARS.union(Self::BANS).union(Self::MAX_WAITS).union(Self::FIXED);
}
