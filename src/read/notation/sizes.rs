//! Brings sizes and capacities to one unit.

use super::{Kind, Notation, Reading, Refusal};
use crate::Quantity;
use crate::read::report::{Quoted, Report};
use crate::read::table::Column;
use crate::read::units::{self, Measure};

/// Whether text may follow a number in a cell.
pub(super) fn is_unit(text: &str, kind: Kind) -> bool {
    units::is_among(text, "% € $ £ EUR USD GBP")
        || units::is_piece(text)
        || (kind == Kind::Size && Measure::named(text).is_some())
}

impl Notation<'_> {
    /// Unless sizes have a unit already, takes the heading's, or else the smallest that a cell carries.
    pub(in crate::read) fn settle_size_unit(&mut self, column: &Column, report: &mut Report) {
        let (written, spot) = (column.header.unit.as_str(), self.file.whole().field(&column.label));
        let smallest = self.survey.measures.iter().copied().min_by_key(|measure| measure.amount);
        let own = Measure::named(written).or(smallest).map_or(written, |measure| measure.symbol);
        match &self.size_unit {
            None if own.is_empty() => {}
            None => self.size_unit = Some(own.to_owned()),
            Some(unit) if own.is_empty() || own == unit => {}
            Some(unit) if Measure::named(own).is_some() && Measure::named(unit).is_some() => {
                report.note(spot, format_args!("{own} is converted to {unit}, the unit of the jobs' sizes"));
            }
            Some(unit) => {
                let (own, unit) = (Quoted(own), Quoted(unit));
                report.warn(spot, format_args!("the unit {own} is taken to be the same as the jobs' {unit}"));
            }
        }
    }

    /// A number that is no time. Its own unit, if it has one, counts before its heading's.
    pub(super) fn amount(
        &self,
        number: Reading,
        own: &str,
        column: &Column,
        kind: Kind,
    ) -> Result<Reading, Refusal> {
        let target = self.size_unit.as_deref().filter(|_| kind == Kind::Size).and_then(Measure::named);
        if own == "%" && target.is_none_or(|target| target.symbol != "%") {
            return Reading::new(units::scaled(number.value, 1, 100), number.caveat);
        }
        let Some(target) = target else { return Ok(number) };
        let written = if own.is_empty() { &column.header.unit } else { own };
        let is_mixed = self.survey.measures.len() > 1;
        // Where all cells that have a unit agree, a bare number has that one.
        let lone = self.survey.measures.first().copied().filter(|_| own.is_empty() && !is_mixed);
        match Measure::named(written).or(lone) {
            Some(measure) => match measure.convert(number.value, target) {
                Some(converted) => Reading::new(converted, number.caveat),
                None => {
                    let cause = format!(
                        "is in {}, which cannot be converted to {}; give all sizes and capacities in one unit",
                        measure.symbol, target.symbol
                    );
                    Err(Refusal::Everywhere("unit", cause))
                }
            },
            None if !own.is_empty() => Err(Refusal::Here(format!(
                "is in {}, which cannot be converted to {}",
                Quoted(own),
                target.symbol
            ))),
            None if is_mixed && number.value != Quantity::ZERO => {
                Err(Refusal::Here("has no unit, though other sizes have several; add one".to_owned()))
            }
            None => Ok(number),
        }
    }
}
