//! The ways in which a model takes part in its own search.
//!
//! Plug-ins see the model as it was given, so a search with any of them does not presolve.

use std::any::Any;
use std::sync::Arc;

use super::domain::Domain;
use super::reformulation::Reformulation;
use crate::{Column, Constraint, Model, Simplex, Variable};

/// Rows that belong to the model, but are too many to write down.
pub trait LazyRows: Sync {
    /// Rows that `point` breaks. They hold in the whole tree. The point's integers are whole, and it is
    /// accepted if none is returned.
    fn check(&self, point: &[f64]) -> Vec<Constraint>;

    /// Rows that the node's fractional solution breaks. They hold in the whole tree, and need not be complete.
    fn separate(&self, _node: &Node<'_>) -> Vec<Constraint> {
        Vec::new()
    }
}

/// Columns that belong to the model, but are too many to write down.
///
/// New columns are numbered on from the model's, in the order returned, and are never renumbered. A point
/// lists the columns known when it was found; later ones are 0 in it. Give a new column the lower bound 0 and
/// no upper bound, or it may rest at that bound and be found again. A search with a pricer runs on one
/// thread, and makes no cuts and no deductions of its own, since they would not hold for unseen columns.
pub trait Pricer: Sync {
    /// Returns columns that the node admits and that would improve its LP, at least one if there is any.
    /// Returning only columns that improve nothing says that there is none. A column in
    /// [`Node::branched`] must not be returned again.
    fn price(&self, node: &Node<'_>, prices: Prices<'_>) -> Priced;

    /// Whether the node's decisions admit a known column. One that they do not is held at 0 in that node and
    /// below it. It is asked for every column whenever the decisions change.
    fn admits(&self, _node: &Node<'_>, _column: Column) -> bool {
        true
    }
}

/// A model's own way to split a node.
pub trait Brancher: Sync {
    /// Splits a node whose solution is fractional, or returns `None` to have the tree branch on a column.
    /// The children must hold a best point of the node between them. The first is searched first.
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>>;
}

/// A model's own way to find points.
pub trait Heuristic: Sync {
    /// Called at each node whose solution is fractional, so it must ration its own effort. A point that is
    /// infeasible or no better than the best is passed over.
    fn propose(&self, node: &Node<'_>) -> Option<Vec<f64>>;

    /// A value that has been reached outside the search. Asked at each node; only better points are then sought.
    fn cutoff(&self) -> Option<f64> {
        None
    }
}

/// A pricer and a brancher that prove every bound themselves, for [`Search::resume`](super::Search::resume).
///
/// The LP only guides them. The tree closes a node when a bound that they gave reaches the cutoff, or when the
/// brancher returns no children. It never does so for the LP's objective or status, and applies no tolerance.
/// A whole solution is no point either: the brancher gets those nodes too, and keeps what it finds.
///
/// Priced columns must be continuous. They exist in [`Node::lp`] alone, where they follow the model's columns.
pub trait Prover: Pricer + Brancher {
    /// Only what is below this is wanted. It must never rise.
    fn cutoff(&self) -> f64;

    /// Called first at each node, before its LP is solved. Returns a bound on the node.
    fn enter(&self, node: &Node<'_>) -> f64;

    /// Called before new columns join the solved LP. It may drop priced columns.
    fn purge(&self, lp: &mut Simplex);

    /// Asked between nodes.
    fn must_pause(&self, lp: &Simplex) -> bool;
}

/// The multipliers of the rows: first the model's, then the lazy ones in the order returned.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_enums, reason = "a pricer must answer every kind, so none can be added")]
pub enum Prices<'a> {
    /// The LP is optimal. A column improves it if `cost − Σ dual · entry` is negative (positive when maximising).
    Duals(&'a [f64]),
    /// The LP is infeasible. A column may mend it if `Σ multiplier · entry` is positive, whatever its cost.
    Farkas(&'a [f64]),
}

/// What a round of pricing found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Priced {
    /// The new columns, with their entries given by [`Variable::in_rows`].
    pub columns: Vec<Variable>,
    /// A Lagrangian bound: no point of this node has a better objective, whichever columns it uses.
    pub bound: Option<f64>,
    /// Set this if the pricing was cut short, so that the lack of columns proves nothing. The search ends.
    pub gave_up: bool,
}

impl From<Vec<Variable>> for Priced {
    fn from(columns: Vec<Variable>) -> Self {
        Self { columns, ..Self::default() }
    }
}

pub(super) type Decision = Arc<dyn Any + Send + Sync>;

/// One part of a split node.
#[derive(Clone, Debug, Default)]
pub struct Child {
    pub(super) bounds: Vec<(Column, f64, f64)>,
    pub(super) decisions: Vec<Decision>,
    /// Set if it is postponed, to a bound on it.
    pub(super) postponed: Option<f64>,
}

impl Child {
    /// A child that is like its parent.
    pub fn new() -> Self {
        Self::default()
    }

    /// Narrows a column's bounds.
    pub fn bounds(mut self, column: Column, lower: f64, upper: f64) -> Self {
        self.bounds.push((column, lower, upper));
        self
    }

    /// Records a decision of any type, which [`Node::decisions`] shows in the child and below it.
    pub fn decide(mut self, decision: impl Any + Send + Sync) -> Self {
        self.decisions.push(Arc::new(decision));
        self
    }

    /// For a [`Prover`]: raises the child's bound, and puts it behind all nodes that were postponed fewer times in
    /// a row.
    #[doc(hidden)]
    pub fn postpone(self, bound: f64) -> Self {
        Self { postponed: Some(bound), ..self }
    }
}

/// A node of the tree, as plug-ins see it. Objectives are in the model's sense, with its constant.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub(super) model: &'a Model,
    pub(super) depth: usize,
    pub(super) lp: &'a Simplex,
    pub(super) objective: f64,
    pub(super) cutoff: Option<f64>,
    pub(super) domain: &'a Domain<'a>,
    pub(super) branched: &'a [Column],
    pub(super) decisions: &'a [Decision],
}

impl<'a> Node<'a> {
    /// The model, with the columns priced so far.
    pub fn model(&self) -> &'a Model {
        self.model
    }

    /// The number of splits between the root and this node.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The solution of the node's LP, by column. It means nothing in Farkas pricing or in [`Pricer::admits`].
    pub fn values(&self) -> &'a [f64] {
        self.lp.values()
    }

    /// For a [`Prover`]: the live LP.
    #[doc(hidden)]
    pub fn lp(&self) -> &'a Simplex {
        self.lp
    }

    /// The objective at [`values`](Self::values).
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The node is dropped once its bound is worse than this.
    pub fn cutoff(&self) -> Option<f64> {
        self.cutoff
    }

    /// A column's bounds in this node. Panics if [`model`](Self::model) lacks the column.
    pub fn bounds(&self, column: Column) -> (f64, f64) {
        self.domain.range(column.index())
    }

    /// The columns whose bounds were narrowed by the splits above this node. One may occur twice.
    pub fn branched(&self) -> &'a [Column] {
        self.branched
    }

    /// The decisions of type `T` that lead to this node, from the root down.
    pub fn decisions<T: Any>(&self) -> impl Iterator<Item = &'a T> + use<'a, T> {
        self.decisions.iter().filter_map(|decision| decision.downcast_ref())
    }
}

/// The plug-ins of one search.
#[derive(Clone, Copy, Default)]
pub(super) struct Plugins<'a> {
    pub(super) lazy_rows: Option<&'a dyn LazyRows>,
    pub(super) pricer: Option<&'a dyn Pricer>,
    pub(super) brancher: Option<&'a dyn Brancher>,
    pub(super) heuristic: Option<&'a dyn Heuristic>,
    /// If set, it is the pricer and the brancher too.
    pub(super) prover: Option<&'a dyn Prover>,
    /// Set if the model is a reformulation that has implications besides its rows.
    pub(super) implications: Option<&'a Reformulation>,
}

impl Plugins<'_> {
    /// Whether the model's constraints and columns are all written down.
    pub(super) fn model_is_complete(&self) -> bool {
        self.has_all_constraints() && self.pricer.is_none()
    }

    /// Whether every point that keeps to the model's rows, bounds and integrality is feasible.
    pub(super) fn has_all_constraints(&self) -> bool {
        self.lazy_rows.is_none() && self.implications.is_none()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.model_is_complete() && self.brancher.is_none() && self.heuristic.is_none()
    }
}
