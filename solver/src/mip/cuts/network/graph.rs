//! Finding networks in a model: rows in which each continuous column leaves one and enters another.

use crate::Column;
use crate::mip::lists::Lists;
use crate::mip::problem::Problem;

/// Fewer rows than this are served by the paths of rows that MIR tries.
const FEWEST_NODES: usize = 4;

/// A row, and the multiplier that makes it inflow less outflow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Balance {
    pub(super) row: usize,
    pub(super) multiplier: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) column: usize,
    /// The tail, then the head.
    pub(super) ends: [usize; 2],
    /// A row by which integer columns limit the flow, with the column's coefficient there.
    pub(super) capacity: Option<(usize, f64)>,
}

/// The network of one commodity. A column that is in one row only has its other end at an extra node, the last.
#[derive(Debug)]
pub(in crate::mip::cuts) struct Graph {
    pub(super) nodes: Vec<Balance>,
    pub(super) edges: Vec<Edge>,
    /// By node, the extra one included: the edges that touch it.
    pub(super) incident: Lists<usize>,
}

impl Graph {
    pub(super) fn outside(&self) -> usize {
        self.nodes.len()
    }
}

/// The networks that have an edge with a capacity.
pub(in crate::mip::cuts) fn find_graphs(problem: &Problem) -> Vec<Graph> {
    if !problem.has_continuous() {
        return Vec::new();
    }
    let rows = 0..problem.rows.len();
    let mut finder = Finder {
        problem,
        is_open: rows.clone().map(|row| may_be_balance(problem, row)).collect(),
        limits_flow: rows.clone().map(|row| limits_flow(problem, row)).collect(),
        ends: vec![[None; 2]; problem.column_count()],
    };
    let (equations, others): (Vec<_>, Vec<_>) = rows.partition(|&row| is_equation(problem, row));
    let graphs = equations.into_iter().chain(others).filter_map(|row| finder.grow(row));
    graphs.filter(|graph| graph.edges.iter().any(|edge| edge.capacity.is_some())).collect()
}

fn is_equation(problem: &Problem, row: usize) -> bool {
    problem.model.rows[row].lower == problem.model.rows[row].upper
}

fn flows(problem: &Problem, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
    let continuous = problem.rows[row].iter().filter(|term| !problem.model.is_integer(term.0));
    continuous.map(|&(column, value)| (column.index(), value))
}

/// Its continuous columns have coefficients of one size. Only an equation may hold integer columns too.
fn may_be_balance(problem: &Problem, row: usize) -> bool {
    let Some((_, first)) = flows(problem, row).next() else { return false };
    flows(problem, row).all(|(_, value)| value.abs() == first.abs())
        && (is_equation(problem, row) || flows(problem, row).count() == problem.rows[row].len())
}

/// It has one side, towards which its continuous columns push, and from which integer ones pull.
fn limits_flow(problem: &Problem, row: usize) -> bool {
    let data = &problem.model.rows[row];
    let sign = if data.upper.is_finite() { 1.0 } else { -1.0 };
    let pulls = |term: &(Column, f64)| sign * term.1 < 0.0;
    data.lower.is_finite() != data.upper.is_finite()
        && problem.rows[row].iter().any(pulls)
        && problem.rows[row].iter().all(|term| !pulls(term) || problem.model.is_integer(term.0))
}

struct Finder<'a> {
    problem: &'a Problem,
    /// By row: whether it may yet become a node.
    is_open: Vec<bool>,
    limits_flow: Vec<bool>,
    /// By column: its tail and its head, as far as they are known.
    ends: Vec<[Option<usize>; 2]>,
}

impl Finder<'_> {
    /// Grows a network from a row, along the columns that have one end so far.
    fn grow(&mut self, first: usize) -> Option<Graph> {
        let problem = self.problem;
        let size = flows(problem, first).next().filter(|_| self.is_open[first])?.1.abs();
        let (mut nodes, mut columns) = (Vec::new(), Vec::new());
        self.try_node(Balance { row: first, multiplier: 1.0 / size }, &mut nodes, &mut columns);
        let mut next = 0;
        while let Some(&column) = columns.get(next) {
            next += 1;
            for wants_equation in [true, false] {
                for &(row, value) in &problem.model.columns[column].entries {
                    let (row, [tail, head]) = (row.index(), self.ends[column]);
                    let suits = self.is_open[row] && is_equation(problem, row) == wants_equation;
                    if suits && tail.is_some() != head.is_some() {
                        let multiplier = if tail.is_some() { 1.0 } else { -1.0 } / value;
                        self.try_node(Balance { row, multiplier }, &mut nodes, &mut columns);
                    }
                }
            }
        }
        let edge = |column: usize| {
            let ends = self.ends[column].map(|end| end.unwrap_or(nodes.len()));
            // No later network may take the column.
            self.ends[column] = [Some(0); 2];
            let entries =
                problem.model.columns[column].entries.iter().map(|entry| (entry.0.index(), entry.1));
            let limits = entries.filter(|entry| self.limits_flow[entry.0]);
            Edge { column, ends, capacity: limits.max_by_key(|entry| problem.rows[entry.0].len()) }
        };
        let edges: Vec<Edge> = columns.into_iter().map(edge).collect();
        let touching = edges.iter().enumerate().flat_map(|(index, edge)| edge.ends.map(|end| (end, index)));
        (nodes.len() >= FEWEST_NODES)
            .then(|| Lists::grouped(nodes.len() + 1, touching))
            .map(|incident| Graph { nodes, edges, incident })
    }

    /// Makes a row a node, unless one of its columns would get a second tail or a second head.
    fn try_node(&mut self, balance: Balance, nodes: &mut Vec<Balance>, columns: &mut Vec<usize>) {
        self.is_open[balance.row] = false;
        let end = |value: f64| usize::from(balance.multiplier * value > 0.0);
        if flows(self.problem, balance.row).all(|(column, value)| self.ends[column][end(value)].is_none()) {
            for (column, value) in flows(self.problem, balance.row) {
                columns.extend((self.ends[column] == [None; 2]).then_some(column));
                self.ends[column][end(value)] = Some(nodes.len());
            }
            nodes.push(balance);
        }
    }
}
