//! What a whole table shows of how it writes numbers and dates. One cell alone often cannot.

use super::date::{DateOrder, Written};
use super::decimal::Decimal;
use super::span::Span;
use crate::clock::TimeUnit;
use crate::read::table::{Cell, Column};
use crate::read::units::{Measure, Pace, split_unit};

#[derive(Default)]
pub(super) struct Survey {
    /// The marks without which some number makes no sense.
    marks_needed: Vec<Decimal>,
    /// The orders in which some date makes no sense.
    orders_refuted: Vec<DateOrder>,
    /// The shortest unit that any cell carries.
    pub(super) finest_unit: Option<TimeUnit>,
    /// The units that sizes carry.
    pub(super) measures: Vec<Measure>,
}

impl Survey {
    pub(super) fn observe(
        &mut self,
        cell: Cell<'_>,
        unit: &str,
        column: &Column,
        is_time: bool,
        is_size: bool,
    ) {
        let text = cell.text();
        if text.is_empty() {
            return;
        }
        let is_number = cell.is_number || self.observe_number(text);
        let (number, unit) = if is_number { ("", unit) } else { split_unit(text) };
        if is_size && let Some(measure) = Some(unit).filter(|unit| !unit.is_empty()).and_then(Measure::named)
        {
            self.observe_number(number);
            if !self.measures.contains(&measure) {
                self.measures.push(measure);
            }
        } else if is_time && !unit.is_empty() {
            self.finest_unit =
                self.finest_unit.into_iter().chain(Pace::named(unit).map(|pace| pace.unit)).min();
        }
        if is_number || !is_time {
            return;
        }
        if let Some(span) = Span::parse(text, column.header.has_seconds) {
            self.finest_unit = self.finest_unit.into_iter().chain(span.finest_unit()).min();
            for (number, _) in span.parts.iter().filter(|_| !span.has_colon) {
                self.observe_number(number);
            }
        } else if let Some(date) = Written::parse(text).filter(|date| date.own_order.is_none()) {
            let refuted = DateOrder::ALL.map(|order| date.in_order(order).is_none().then_some(order));
            // A date that makes no sense in any order says nothing of the others.
            for order in refuted.into_iter().flatten().filter(|_| refuted.contains(&None)) {
                if !self.orders_refuted.contains(&order) {
                    self.orders_refuted.push(order);
                }
            }
        }
    }

    /// Returns whether the text is a number.
    fn observe_number(&mut self, text: &str) -> bool {
        let needed = match Decimal::BOTH.map(|mark| mark.plain(text).is_some()) {
            [true, false] => Decimal::Point,
            [false, true] => Decimal::Comma,
            [is_number, _] => return is_number,
        };
        if !self.marks_needed.contains(&needed) {
            self.marks_needed.push(needed);
        }
        true
    }

    pub(super) fn marks_needed(&self) -> &[Decimal] {
        &self.marks_needed
    }

    /// The orders that fit every date. There is none if the table mixes them.
    pub(super) fn date_orders(&self) -> Vec<DateOrder> {
        DateOrder::ALL.into_iter().filter(|order| !self.orders_refuted.contains(order)).collect()
    }
}
