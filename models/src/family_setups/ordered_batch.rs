//! The ordered-batch models: OBIP (section 6), its simplified LP (section 7.2) and COBIP (section 8).

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::local_search::offer_start;
use super::shop::{Shop, Span, lateness};
use crate::formulation::{Formulation, check_magnitude};
use crate::run::Run;
use crate::{Error, Schedule, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variant {
    Simplified,
    Original,
    Compact,
}

/// Column b says whether span b is used. The last column is the maximum lateness.
pub(super) struct OrderedBatches {
    shop: Shop,
    pub(super) spans: Vec<Span>,
}

impl OrderedBatches {
    pub(super) fn build(run: &Run<'_>, shop: Shop, variant: Variant) -> Result<(Self, Model), Error> {
        let (method, count) = (&run.settings.method, shop.span_count());
        check_magnitude(method, shop.magnitude())?;
        run.check_size(method, count, count, count * count / 2.0)?;
        let this = Self { spans: shop.spans(), shop };
        let mut model = Model::new();
        for span in &this.spans {
            model.add_column(Variable::binary().named(format!("x_{}_{}", span.first + 1, span.end)));
        }
        model.add_column(Variable::integer(f64::NEG_INFINITY, f64::INFINITY).cost(1.0).named("lateness"));
        this.cover_tasks(&mut model);
        let mut first = 0;
        for group in this.spans.chunk_by(|a, b| variant == Variant::Compact && a.family == b.family) {
            if run.is_done() {
                return Err(Error::Stopped);
            }
            let end = first + group.len();
            if variant == Variant::Simplified {
                this.bound_lateness_simply(&mut model, first);
            } else {
                this.bound_lateness(&mut model, first, end);
                this.bound_lateness_of_first_tasks(&mut model, first, end);
            }
            first = end;
        }
        Ok((this, model))
    }

    pub(super) fn lateness(&self) -> Column {
        Column::at(self.spans.len())
    }

    /// The time taken by the used spans before `end`.
    fn time_before(&self, end: usize) -> Expression {
        weighted_sum(
            self.spans[..end].iter().enumerate().map(|(b, span)| (Column::at(b), span.length as f64)),
        )
    }

    /// (2): each task is in one span.
    fn cover_tasks(&self, model: &mut Model) {
        let mut holders = vec![Vec::new(); self.shop.tasks.len()];
        for (b, span) in self.spans.iter().enumerate() {
            holders[span.first..span.end].iter_mut().for_each(|columns| columns.push(Column::at(b)));
        }
        for columns in holders {
            model.add_row(sum(columns).equals(1.0));
        }
    }

    /// (14) and (15) for the spans `first..end` of one family. For a single span they come down to (3).
    fn bound_lateness(&self, model: &mut Model, first: usize, end: usize) {
        if end - first > 1 {
            model.add_row(sum((first..end).map(Column::at)).at_most(1.0));
        }
        let earlier_due = self.spans[first.saturating_sub(1)].due;
        let extension =
            weighted_sum((first..end).map(|b| (Column::at(b), (self.spans[b].due - earlier_due) as f64)));
        model.add_row((self.time_before(end) - extension - earlier_due as f64).at_most(self.lateness()));
    }

    /// (6): a family's first task ends no earlier than it would alone.
    fn bound_lateness_of_first_tasks(&self, model: &mut Model, first: usize, end: usize) {
        for (b, span) in (first..end).zip(&self.spans[first..end]) {
            if self.shop.is_first(span.first) && span.end == span.first + 1 {
                model.add_row(
                    (self.time_before(b) + (span.length - span.due) as f64).at_most(self.lateness()),
                );
            }
        }
    }

    /// (8)
    fn bound_lateness_simply(&self, model: &mut Model, b: usize) {
        model.add_row((self.time_before(b + 1) - self.spans[b].due as f64).at_most(self.lateness()));
    }
}

pub(super) struct Obip<const COMPACT: bool>(OrderedBatches);

impl<const COMPACT: bool> Formulation for Obip<COMPACT> {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        offer_start(run, &Shop::of(run))
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let variant = if COMPACT { Variant::Compact } else { Variant::Original };
        OrderedBatches::build(run, Shop::of(run), variant).map(|(this, model)| (Self(this), model))
    }

    fn unit(&self) -> Value {
        self.0.shop.unit()
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let plan = self.0.shop.plan_of(run, schedule)?;
        let used = self.0.spans.iter().map(|span| f64::from(plan.binary_search(span).is_ok()));
        Some(used.chain([lateness(&plan) as f64]).collect())
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let OrderedBatches { shop, spans } = &self.0;
        let used = spans.iter().zip(point).filter(|&(_, &x)| x > 0.5).map(|(span, _)| *span);
        shop.schedule(run.instance, &shop.plan_like(used))
    }
}
