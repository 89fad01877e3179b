//! What can be wrong with an instance, and where.

use std::fmt;

use crate::Quantity;

/// The part of the input that a fault is in, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// No part in particular.
    Instance,
    /// A job.
    Job(usize),
    /// A machine.
    Machine(usize),
    /// A changeover.
    Changeover(usize),
    /// A job, and one of the operations that it lists.
    Operation(usize, usize),
    /// A fixed batch.
    Fixed(usize),
}

/// One thing wrong with an instance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Where it is.
    pub place: Place,
    /// The key or column at fault.
    pub field: &'static str,
    /// The cause, naming the job or machine.
    pub message: String,
}

/// Everything that is wrong with an instance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidInstance {
    /// At least one fault.
    pub faults: Vec<Fault>,
}

impl fmt::Display for InvalidInstance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.faults.iter().map(|fault| fault.message.as_str()).collect::<Vec<_>>().join("; "))
    }
}

impl std::error::Error for InvalidInstance {}

pub(super) const LEAST_POSITIVE: Quantity = Quantity::from_millionths(1);

#[derive(Default)]
pub(super) struct Findings {
    pub(super) faults: Vec<Fault>,
    pub(super) warnings: Vec<String>,
}

impl Findings {
    pub(super) fn fault(&mut self, place: Place, field: &'static str, message: String) {
        let fault = Fault { place, field, message };
        // A job with several stages is checked at each.
        if !self
            .faults
            .iter()
            .rev()
            .take_while(|known| known.place == place)
            .take(16)
            .any(|known| *known == fault)
        {
            self.faults.push(fault);
        }
    }

    /// The faults so far, if there are any.
    pub(super) fn result(&mut self) -> Result<(), InvalidInstance> {
        if self.faults.is_empty() {
            Ok(())
        } else {
            Err(InvalidInstance { faults: std::mem::take(&mut self.faults) })
        }
    }

    pub(super) fn check_range(
        &mut self,
        place: Place,
        owner: &dyn fmt::Display,
        field: &'static str,
        number: Quantity,
        least: Quantity,
    ) {
        let rule = if number > Quantity::MAX || number < -Quantity::MAX {
            "lie between -10^12 and 10^12"
        } else if number >= least {
            return;
        } else if least > Quantity::ZERO {
            "be positive"
        } else {
            "not be negative"
        };
        self.fault(place, field, format!("{owner} has {field} {number}, which must {rule}"));
    }
}
