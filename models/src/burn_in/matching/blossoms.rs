//! A matching with its nested blossoms and their duals.

/// From one vertex to another.
pub(super) type Edge = (usize, usize);

/// A single vertex, or an odd cycle of blossoms that is matched within itself but for its base.
#[derive(Clone, Default)]
pub(super) struct Blossom {
    pub(super) parent: Option<usize>,
    pub(super) base: usize,
    /// Each child with the edge from it to the next. The first holds the base, and the edges at odd places are matched.
    pub(super) cycle: Vec<(usize, Edge)>,
}

/// The vertices are the first blossoms.
pub(super) struct Blossoms {
    pub(super) all: Vec<Blossom>,
    /// By blossom.
    pub(super) duals: Vec<i64>,
    /// These two are by vertex.
    pub(super) mates: Vec<Option<usize>>,
    pub(super) outermost: Vec<usize>,
    unused: Vec<usize>,
}

impl Blossoms {
    pub(super) fn new(vertices: usize) -> Self {
        // Each cycle has at least three children, so there are never more than half as many cycles as vertices.
        let count = vertices + vertices / 2;
        Self {
            all: (0..count).map(|base| Blossom { base, ..Blossom::default() }).collect(),
            duals: vec![0; count],
            mates: vec![None; vertices],
            outermost: (0..vertices).collect(),
            unused: (vertices..count).collect(),
        }
    }

    pub(super) fn vertices(&self, blossom: usize) -> Vec<usize> {
        let (mut found, mut next) = (vec![blossom], 0);
        while let Some(&blossom) = found.get(next) {
            if let Some((&(first, _), others)) = self.all[blossom].cycle.split_first() {
                found[next] = first;
                found.extend(others.iter().map(|&(child, _)| child));
            } else {
                next += 1;
            }
        }
        found
    }

    /// The place in a blossom's cycle of the child that holds a vertex.
    pub(super) fn place_of(&self, blossom: usize, vertex: usize) -> usize {
        let mut child = vertex;
        while let Some(parent) = self.all[child].parent.filter(|&parent| parent != blossom) {
            child = parent;
        }
        self.all[blossom].cycle.iter().take_while(|&&(other, _)| other != child).count()
    }

    /// Makes a blossom of a cycle of outermost ones, with a dual of 0.
    pub(super) fn shrink(&mut self, cycle: Vec<(usize, Edge)>) -> usize {
        let blossom = self.unused.pop().expect("there is room for as many cycles as can exist");
        cycle.iter().for_each(|&(child, _)| self.all[child].parent = Some(blossom));
        self.all[blossom] = Blossom { parent: None, base: self.all[cycle[0].0].base, cycle };
        self.make_outermost(blossom);
        blossom
    }

    /// Takes apart an outermost blossom whose dual is 0, and returns its cycle.
    pub(super) fn expand(&mut self, blossom: usize) -> Vec<(usize, Edge)> {
        let cycle = std::mem::take(&mut self.all[blossom].cycle);
        cycle.iter().for_each(|&(child, _)| self.make_outermost(child));
        self.unused.push(blossom);
        cycle
    }

    fn make_outermost(&mut self, blossom: usize) {
        self.all[blossom].parent = None;
        self.vertices(blossom).into_iter().for_each(|vertex| self.outermost[vertex] = blossom);
    }

    /// Gives a vertex a mate outside its outermost blossom, or none, and matches the rest of that within itself.
    pub(super) fn rematch(&mut self, vertex: usize, mate: Option<usize>) {
        self.mates[vertex] = mate;
        let mut waiting = vec![(self.outermost[vertex], vertex)];
        while let Some((blossom, base)) = waiting.pop() {
            if self.all[blossom].base == base {
                continue;
            }
            let place = self.place_of(blossom, base);
            let cycle = &mut self.all[blossom].cycle;
            waiting.push((cycle[place].0, base));
            // The edges change along the side of the cycle that reaches the old base in an even number of steps.
            let side = if place.is_multiple_of(2) { 0..place } else { place + 1..cycle.len() };
            for index in side.step_by(2) {
                let (child, (from, to)) = cycle[index];
                (self.mates[from], self.mates[to]) = (Some(to), Some(from));
                waiting.extend([(child, from), (cycle[(index + 1) % cycle.len()].0, to)]);
            }
            cycle.rotate_left(place);
            self.all[blossom].base = base;
        }
    }
}
