//! TIBIP, the time-indexed model of appendix B.

use ovenbird_solver::{Column, Expression, Model, Row, Variable};

use super::local_search::offer_start;
use super::shop::{Shop, Span, lateness};
use crate::formulation::{Formulation, check_magnitude};
use crate::run::Run;
use crate::{Error, Schedule, Value};

/// Column 0 is the maximum lateness.
pub(super) struct Tibip {
    shop: Shop,
    /// The span and the start that each later column stands for, in order.
    starts: Vec<(Span, i64)>,
}

impl Tibip {
    /// (B.3): each task is in one span.
    fn cover_row(task: usize) -> Row {
        Row::at(task)
    }

    /// (B.2), summed over the spans that hold a task. One of them is used, so the sum may be negative.
    fn lateness_row(&self, task: usize) -> Row {
        Row::at(self.shop.tasks.len() + task)
    }

    /// (B.4): one span at a time.
    fn period_row(&self, period: i64) -> Row {
        Row::at(2 * self.shop.tasks.len() + period as usize)
    }

    fn add_rows(&self, model: &mut Model, maximum: Column) {
        for _ in &self.shop.tasks {
            model.add_row(Expression::default().equals(1.0));
        }
        for _ in &self.shop.tasks {
            model.add_row(Expression::default().at_most(maximum));
        }
        for _ in 0..self.shop.horizon() {
            model.add_row(Expression::default().at_most(1.0));
        }
    }

    fn column(&self, span: Span, start: i64) -> Variable {
        let end = start + span.length;
        Variable::binary()
            .named(format!("x_{}_{}_{start}", span.first + 1, span.end))
            .in_rows((span.first..span.end).map(|task| (Self::cover_row(task), 1.0)))
            .in_rows((span.first..span.end).map(|task| (self.lateness_row(task), (end - span.due) as f64)))
            .in_rows((start..end).map(|period| (self.period_row(period), 1.0)))
    }
}

impl Formulation for Tibip {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        offer_start(run, &Shop::of(run))
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let shop = Shop::of(run);
        let (horizon, best) = (shop.horizon(), shop.cutoff(run));
        check_magnitude("tibip", shop.magnitude())?;
        run.check_size("tibip", horizon as f64, shop.span_count(), shop.span_count())?;
        let spans = shop.spans();
        // A later start would be worse than the schedule in hand.
        let start_count = |span: &Span| (horizon.min(span.due.saturating_add(best)) - span.length + 1).max(0);
        let columns = spans.iter().map(|span| start_count(span) as f64).sum();
        let nonzeros = spans.iter().map(|span| start_count(span) as f64 * (span.length + 2) as f64).sum();
        run.check_size("tibip", horizon as f64, columns, nonzeros)?;
        let starts =
            spans.iter().flat_map(|span| (0..start_count(span)).map(|start| (*span, start))).collect();
        let this = Self { shop, starts };
        let mut model = Model::new();
        let maximum =
            model.add_column(Variable::integer(f64::NEG_INFINITY, f64::INFINITY).cost(1.0).named("lateness"));
        this.add_rows(&mut model, maximum);
        for &(span, start) in &this.starts {
            if run.is_done() {
                return Err(Error::Stopped);
            }
            model.add_column(this.column(span, start));
        }
        Ok((this, model))
    }

    fn unit(&self) -> Value {
        self.shop.unit()
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let plan = self.shop.plan_of(run, schedule)?;
        let (mut point, mut now) = (vec![0.0; self.starts.len() + 1], 0);
        point[0] = lateness(&plan) as f64;
        for span in plan {
            point[1 + self.starts.binary_search(&(span, now)).ok()?] = 1.0;
            now += span.length;
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let used = self.starts.iter().zip(&point[1..]).filter(|&(_, &x)| x > 0.5).map(|(&(span, _), _)| span);
        self.shop.schedule(run.instance, &self.shop.plan_like(used))
    }
}
