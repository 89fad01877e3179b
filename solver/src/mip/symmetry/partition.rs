//! Colour refinement, which can be undone.
//!
//! Cells are numbered in the order of their making, and that order depends on no vertex's number. So if a symmetry
//! maps the vertices singled out in one partition to those in another, it maps each cell to that of equal number.

use super::graph::{Graph, mix, weight};

/// The cost of sorting and moving a vertex, against that of following an edge.
const WORK_PER_TOUCH: u64 = 4;

#[derive(Clone, Copy)]
struct Cell {
    start: u32,
    size: u32,
    /// The cell from whose end it was cut.
    parent: u32,
}

/// A vertex after its cell and what tells it from others there.
type Keyed = (u32, u64, u32);

#[derive(Clone)]
pub(super) struct Partition<'a> {
    graph: Graph<'a>,
    /// Cell by cell.
    vertices: Vec<u32>,
    /// These three are by vertex.
    places: Vec<u32>,
    cell_numbers: Vec<u32>,
    sums: Vec<u64>,
    cells: Vec<Cell>,
    touched: Vec<Keyed>,
    pub(super) work: u64,
}

impl<'a> Partition<'a> {
    /// The vertices by colour, not yet refined.
    pub(super) fn new(graph: Graph<'a>) -> Self {
        let size = graph.size() as u32;
        let mut partition = Self {
            graph,
            vertices: (0..size).collect(),
            places: (0..size).collect(),
            cell_numbers: vec![0; size as usize],
            sums: vec![0; size as usize],
            cells: vec![Cell { start: 0, size, parent: 0 }],
            touched: (0..size).map(|vertex| (0, graph.colour(vertex), vertex)).collect(),
            work: 2 * graph.0.nonzeros as u64,
        };
        partition.split_touched(0);
        partition
    }

    pub(super) fn cell_count(&self) -> u32 {
        self.cells.len() as u32
    }

    pub(super) fn cell_of(&self, vertex: u32) -> u32 {
        self.cell_numbers[vertex as usize]
    }

    pub(super) fn members(&self, cell: u32) -> &[u32] {
        let Cell { start, size, .. } = self.cells[cell as usize];
        &self.vertices[start as usize..(start + size) as usize]
    }

    pub(super) fn is_alone(&self, vertex: u32) -> bool {
        self.cells[self.cell_of(vertex) as usize].size == 1
    }

    /// Gives a vertex that is not alone a cell of its own, and refines.
    pub(super) fn individualise(&mut self, vertex: u32, most_work: u64) -> Option<u64> {
        self.cut(&[(self.cell_of(vertex), 0, vertex)]);
        self.refine(self.cell_count() - 1, most_work)
    }

    /// Splits cells by their edges into each cell from `first` on, and into each that this makes. Returns a hash
    /// of the splits, or none if the work runs out.
    pub(super) fn refine(&mut self, first: u32, most_work: u64) -> Option<u64> {
        let (mut trace, mut next) = (0, first as usize);
        while next < self.cells.len() && self.cells.len() < self.vertices.len() {
            let Cell { start, size, .. } = self.cells[next];
            for &vertex in &self.vertices[start as usize..(start + size) as usize] {
                let edges = self.graph.for_each_edge(vertex, |end, value| {
                    let cell = self.cell_numbers[end as usize];
                    if self.cells[cell as usize].size > 1 {
                        if self.sums[end as usize] == 0 {
                            self.touched.push((cell, 0, end));
                        }
                        self.sums[end as usize] += weight(value);
                    }
                });
                self.work += 2 + edges as u64;
            }
            for (_, key, vertex) in &mut self.touched {
                *key = std::mem::take(&mut self.sums[*vertex as usize]);
            }
            trace = self.split_touched(trace);
            next += 1;
            if self.work > most_work {
                return None;
            }
        }
        Some(trace)
    }

    /// What is not touched stays in its cell, or else the largest part does.
    fn split_touched(&mut self, mut trace: u64) -> u64 {
        let mut touched = std::mem::take(&mut self.touched);
        touched.sort_unstable_by_key(|entry| (entry.0, entry.1));
        self.work += WORK_PER_TOUCH * touched.len() as u64;
        for in_cell in touched.chunk_by(|a, b| a.0 == b.0) {
            let parts = || in_cell.chunk_by(|a, b| a.1 == b.1);
            let is_whole = in_cell.len() == self.members(in_cell[0].0).len();
            let staying = parts().max_by_key(|part| part.len()).filter(|_| is_whole).map(|part| part[0].1);
            for part in parts() {
                trace = mix(mix(trace, part[0].1), u64::from(part[0].0) << 32 | part.len() as u64);
                if Some(part[0].1) != staying {
                    self.cut(part);
                }
            }
        }
        touched.clear();
        self.touched = touched;
        trace
    }

    /// Moves some vertices of one cell to a new one.
    fn cut(&mut self, part: &[Keyed]) {
        let (parent, number) = (part[0].0, self.cell_count());
        let cell = &mut self.cells[parent as usize];
        for &(_, _, vertex) in part {
            cell.size -= 1;
            let (place, last) = (self.places[vertex as usize], cell.start + cell.size);
            self.places[self.vertices[last as usize] as usize] = place;
            self.vertices.swap(place as usize, last as usize);
            (self.places[vertex as usize], self.cell_numbers[vertex as usize]) = (last, number);
        }
        let start = cell.start + cell.size;
        self.cells.push(Cell { start, size: part.len() as u32, parent });
    }

    /// Goes back to when there were `count` cells.
    pub(super) fn undo(&mut self, count: u32) {
        for number in (count as usize..self.cells.len()).rev() {
            let Cell { start, size, parent } = self.cells[number];
            for &vertex in &self.vertices[start as usize..(start + size) as usize] {
                self.cell_numbers[vertex as usize] = parent;
            }
            self.cells[parent as usize].size += size;
        }
        self.cells.truncate(count as usize);
    }
}
