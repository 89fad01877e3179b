//! Enforcing the implications that a reformulation could not state as rows.
//!
//! The LP knows nothing of an implication until its binary is fixed. So a node is split on such a binary while its
//! solution, or its ray, breaks one.

use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, Worker};
use crate::Options;
use crate::mip::domain::{Bound, Reason};
use crate::mip::driver::search_nested;
use crate::mip::reformulation::Implication;
use crate::mip::{Plan, Search};
use crate::tolerance::FEASIBILITY;
use crate::{Column, Simplex};

impl<'a> Worker<'a> {
    pub(super) fn implications(&self) -> &'a [Implication] {
        self.shared.search.plugins.implications.map_or(&[], |reformulation| &reformulation.implications)
    }

    /// Sets each consequence whose condition holds, and rules out each condition whose consequence cannot.
    pub(super) fn enforce_implications(&mut self) -> Result<(), Reason> {
        loop {
            let mark = self.domain.mark();
            for &Implication { condition, consequence } in self.implications() {
                if self.domain.holds(condition) {
                    self.domain.impose(consequence, Reason::Given)?;
                } else if consequence.value + self.domain.least(consequence.side.opposite()) > FEASIBILITY {
                    self.domain.impose(condition.negated(), Reason::Given)?;
                }
            }
            self.spent.elsewhere += 2 * self.implications().len() as u64;
            // A chain of implications takes a pass for each link. The node ends before its LP if the stop is due.
            if self.domain.mark() == mark || self.shared.search.options.stop.is_due() {
                return Ok(());
            }
            self.domain.propagate()?;
        }
    }

    /// Gives an LP the bounds that follow from a point's binaries.
    pub(super) fn pass_consequences(implications: &[Implication], point: &[f64], lp: &mut Simplex) {
        for Implication { condition, consequence: Bound { side, value } } in implications {
            if condition.side.at(point) >= condition.value {
                let column = Column::at(side.column());
                let (lower, upper) = lp.bounds(column);
                if side.sign() > 0.0 {
                    lp.set_bounds(column, value.max(lower).min(upper), upper);
                } else {
                    lp.set_bounds(column, lower, (-value).min(upper).max(lower));
                }
            }
        }
    }

    /// Among the conditions that the node leaves open, the one whose implication has the largest positive score.
    fn worst_open_condition(&self, score: impl Fn(&Implication) -> f64) -> Option<Bound> {
        let open =
            self.implications().iter().filter(|each| !self.domain.is_fixed(each.condition.side.column()));
        let scored = open.map(|each| (score(each), each.condition)).filter(|entry| entry.0 > 0.0);
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|entry| entry.1)
    }

    /// The condition to branch on at a solution without fractions, if that breaks an implication.
    pub(super) fn broken_condition(&self) -> Option<Bound> {
        let mut point = self.lp.simplex.values().to_vec();
        self.shared.search.plugins.implications?.extend(&mut point);
        self.worst_open_condition(|implication| {
            let column = implication.condition.side.column();
            implication.breach(&point) * self.history.score(column, self.history.gains(column, 0.5))
        })
    }

    /// Splits or settles a node whose LP is unbounded.
    ///
    /// Suppose that the ray moves no column against the consequence of an open condition. It keeps to the other
    /// consequences that apply, since the LP has them. So it leads on from every point that agrees with the node's
    /// conditions, and with rational data it meets whole points without end. If there is no such point, the node
    /// is empty.
    pub(super) fn split_unbounded(&mut self, node: &OpenNode) -> Result<(), Exit> {
        let ray = self.lp.simplex.primal_ray().ok_or(Exit::Unsolved)?;
        if let Some(condition) =
            self.worst_open_condition(|implication| -implication.consequence.side.at(ray))
        {
            self.split_at(node, condition);
            return Ok(());
        }
        let (search, mut model) = (self.shared.search, self.problem.model.clone());
        model.minimise(0.0);
        for column in self.implications().iter().map(|implication| implication.condition.side.column()) {
            (model.columns[column].lower, model.columns[column].upper) = self.domain.range(column);
        }
        let options = Options { cutoff: None, threads: 1, ..search.options.clone() };
        let plan = Plan { objective_step: None, ..search.plan };
        let findings =
            search_nested(&Search { plan, plugins: search.plugins, ..Search::new(&model, &options) });
        self.spent.elsewhere += findings.work;
        Err(match findings.point {
            Some(_) => Exit::End(Ending::Unbounded),
            None if findings.is_complete => Exit::Closed,
            None => Exit::End(Ending::Limit),
        })
    }
}
