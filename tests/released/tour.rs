//! A shortest tour by lazy rows, with a brancher that splits on the longest fractional edge.
//!
//! Run with `cargo run -p ovenbird-solver --example tour`.

use ovenbird_solver::{
    Brancher, Child, Column, Constraint, Error, LazyRows, Model, Node, Options, Search, Status, Variable, sum,
};

const CITIES: usize = 40;
/// An edge with more than this is used, and one with this much less than 1 is not used in full.
const TOLERANCE: f64 = 1e-6;

struct Tour {
    edges: Vec<(Column, [usize; 2])>,
}

impl Tour {
    /// Each group of cities that the used edges leave apart needs two edges to the rest.
    fn subtour_rows(&self, point: &[f64]) -> Vec<Constraint> {
        let mut groups: Vec<usize> = (0..CITIES).collect();
        for (_, ends) in self.edges.iter().filter(|(edge, _)| point[edge.index()] > TOLERANCE) {
            let [kept, merged] = ends.map(|city| groups[city]);
            groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
        }
        let row = |group: usize| {
            let leaves = |[from, to]: [usize; 2]| (groups[from] == group) != (groups[to] == group);
            let leaving: Vec<_> =
                self.edges.iter().filter(|edge| leaves(edge.1)).map(|edge| edge.0).collect();
            (!leaving.is_empty()).then(|| sum(leaving).at_least(2.0))
        };
        (0..CITIES).filter_map(row).collect()
    }
}

impl LazyRows for Tour {
    fn check(&self, point: &[f64]) -> Vec<Constraint> {
        self.subtour_rows(point)
    }

    fn separate(&self, node: &Node<'_>) -> Vec<Constraint> {
        self.subtour_rows(node.values())
    }
}

impl Brancher for Tour {
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>> {
        let is_fractional =
            |edge: &Column| (TOLERANCE..1.0 - TOLERANCE).contains(&node.values()[edge.index()]);
        let length = |edge: &Column| node.model().cost(*edge);
        let edge =
            node.model().columns().filter(is_fractional).max_by(|a, b| length(a).total_cmp(&length(b)))?;
        Some(vec![Child::new().bounds(edge, 0.0, 0.0), Child::new().bounds(edge, 1.0, 1.0)])
    }
}

fn main() -> Result<(), Error> {
    let place = |city: usize| ((city * city * 37 % 101) as f64, (city * 59 % 103) as f64);
    let (mut model, mut edges) = (Model::new(), Vec::new());
    for to in 0..CITIES {
        for from in 0..to {
            let length = (place(from).0 - place(to).0).hypot(place(from).1 - place(to).1).round();
            edges.push((model.add_column(Variable::binary().cost(length)), [from, to]));
        }
    }
    for city in 0..CITIES {
        model.add_row(sum(edges.iter().filter(|edge| edge.1.contains(&city)).map(|edge| edge.0)).equals(2.0));
    }
    let (tour, options) = (Tour { edges }, Options::default());
    let outcome = Search::new(&model, &options).lazy_rows(&tour).brancher(&tour).run()?;
    println!("{:?} after {} nodes: length {:?}", outcome.status, outcome.nodes, outcome.value);
    assert_eq!(outcome.status, Status::Optimal);
    assert!(outcome.point.is_some_and(|point| tour.check(&point).is_empty()));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
