//! Colour refinement on the graph of a formula, with undo (McKay, 1981).
//!
//! The vertices are kept in a row, cut into *cells*. No symmetry maps a vertex out of its cell.
//! A cell is named after its first position, so two colourings that a symmetry relates name their cells alike.

use crate::cdcl::{Budget, Spent};
use crate::formula::ClauseSet;
use crate::structure::Snapshot;
use crate::support::{Fifo, List};

/// What the edge between a literal and its negation counts for, so that it is never taken for a binary clause.
const NEGATION: u32 = 1 << 30;

/// The literals are the first vertices. A binary clause is an edge, and a longer one a vertex.
pub struct Graph {
    neighbours: ClauseSet<u32>,
    pub literals: u32,
}

impl Graph {
    pub fn of(snapshot: &Snapshot) -> Self {
        let literals = 2 * snapshot.variables() as u32;
        let long = snapshot.clauses.iter().filter(|clause| clause.len() > 2);
        let neighbours = ClauseSet::grouped(literals as usize + long.clone().count(), |add| {
            let binaries =
                snapshot.clauses.iter().filter(|clause| clause.len() == 2).map(|it| (it[0].0, it[1].0));
            let spokes = long
                .clone()
                .zip(literals..)
                .flat_map(|(clause, vertex)| clause.iter().map(move |lit| (lit.0, vertex)));
            binaries.chain(spokes).for_each(|(a, b)| {
                add(a as usize, b);
                add(b as usize, a);
            });
        });
        Self { neighbours, literals }
    }
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    position: u32,
    cell: u32,
    /// Its edges to the cell that is splitting the others.
    edges: u32,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    len: u32,
    /// How many of its vertices have such edges. They stand at its end.
    touched: u32,
    is_queued: bool,
}

#[derive(Clone)]
pub struct Colouring {
    row: List<u32>,
    vertices: List<Vertex>,
    cells: List<Cell>,
    /// The cells in the order in which they were cut off the end of another.
    pub splits: List<u32>,
    queue: Fifo<u32>,
    touched: List<u32>,
    splitter: List<u32>,
}

impl Colouring {
    /// One cell for the literals and one for the clauses, yet to be refined.
    pub fn new(graph: &Graph) -> Self {
        let count = graph.neighbours.len() as u32;
        let mut colouring = Self {
            row: (0..count).collect(),
            vertices: (0..count).map(|position| Vertex { position, ..Vertex::default() }).collect(),
            cells: List::filled(count as usize, Cell::default()),
            splits: List::new(),
            queue: Fifo::default(),
            touched: List::new(),
            splitter: List::new(),
        };
        colouring.cells[0].len = count;
        colouring.enqueue(0);
        if graph.literals < count {
            colouring.cut(0, graph.literals);
            colouring.enqueue(graph.literals);
        }
        colouring
    }

    pub fn cell_of(&self, vertex: u32) -> u32 {
        self.vertices[vertex as usize].cell
    }

    pub fn members(&self, cell: u32) -> &[u32] {
        &self.row[cell as usize..][..self.cells[cell as usize].len as usize]
    }

    pub fn is_alone(&self, vertex: u32) -> bool {
        self.cells[self.cell_of(vertex) as usize].len == 1
    }

    /// The cells that lie between two positions.
    pub fn cells_in(&self, start: u32, end: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(start), move |&cell| {
            Some(cell + self.cells[cell as usize].len).filter(|&next| next < end)
        })
    }

    /// Gives `vertex` a cell of its own, and refines.
    pub fn single_out(&mut self, vertex: u32, graph: &Graph, budget: &mut Budget) -> Result<u64, Spent> {
        let cell = self.cell_of(vertex);
        let last = cell + self.cells[cell as usize].len - 1;
        if last > cell {
            self.move_to(vertex, last);
            self.cut(cell, last);
            self.enqueue(last);
        }
        self.refine(graph, budget)
    }

    /// Splits cells until the vertices of each have equally many edges to any other. Gives a hash of the splits.
    pub fn refine(&mut self, graph: &Graph, budget: &mut Budget) -> Result<u64, Spent> {
        let mut trace = 0;
        while let Some(cell) = self.queue.pop_front() {
            self.cells[cell as usize].is_queued = false;
            let mut splitter = std::mem::take(&mut self.splitter);
            splitter.assign(self.members(cell));
            for &vertex in &splitter {
                let neighbours = &graph.neighbours[vertex as usize];
                budget.pay(1 + neighbours.len() / 2)?;
                neighbours.iter().for_each(|&neighbour| self.touch(neighbour, 1));
                if vertex < graph.literals {
                    self.touch(vertex ^ 1, NEGATION);
                }
            }
            self.splitter = splitter;
            self.touched.sort_unstable();
            while let Some(cell) = self.touched.pop() {
                budget.pay_anyway(self.cells[cell as usize].touched as usize / 2);
                self.split(cell, &mut trace);
            }
        }
        Ok(trace)
    }

    /// Goes back to when there were so many splits.
    pub fn undo(&mut self, splits: usize) {
        for &cell in self.splits[splits..].iter().rev() {
            let (parent, len) = (self.cell_of(self.row[cell as usize - 1]), self.cells[cell as usize].len);
            self.row[cell as usize..][..len as usize]
                .iter()
                .for_each(|&it| self.vertices[it as usize].cell = parent);
            self.cells[parent as usize].len += len;
        }
        self.splits.truncate(splits);
    }

    #[inline]
    fn touch(&mut self, vertex: u32, edges: u32) {
        let Vertex { cell, edges: before, .. } = self.vertices[vertex as usize];
        let Cell { len, touched, .. } = self.cells[cell as usize];
        if len == 1 {
            return;
        }
        self.vertices[vertex as usize].edges += edges;
        if before == 0 {
            if touched == 0 {
                self.touched.push(cell);
            }
            self.cells[cell as usize].touched += 1;
            self.move_to(vertex, cell + len - 1 - touched);
        }
    }

    #[inline]
    fn move_to(&mut self, vertex: u32, position: u32) {
        let (old, other) = (self.vertices[vertex as usize].position, self.row[position as usize]);
        self.row.swap(old as usize, position as usize);
        self.vertices[other as usize].position = old;
        self.vertices[vertex as usize].position = position;
    }

    fn split(&mut self, cell: u32, trace: &mut u64) {
        let Self { row, vertices, cells, .. } = self;
        let end = cell + cells[cell as usize].len;
        let first = end - std::mem::take(&mut cells[cell as usize].touched);
        row[first as usize..end as usize].sort_unstable_by_key(|&vertex| vertices[vertex as usize].edges);
        let before = self.splits.len();
        for position in (first..end).rev() {
            let vertex = &mut self.vertices[self.row[position as usize] as usize];
            let edges = std::mem::take(&mut vertex.edges);
            vertex.position = position;
            if position > cell && self.vertices[self.row[position as usize - 1] as usize].edges != edges {
                self.cut(cell, position);
                *trace = (trace.rotate_left(5) ^ (u64::from(position) << 32 | u64::from(edges)))
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            }
        }
        // The edges to the largest piece follow from those to the others (Hopcroft's trick).
        let pieces = self.splits[before..].iter().copied().chain([cell]);
        let largest = pieces
            .max_by_key(|&piece| self.cells[piece as usize].len)
            .filter(|_| !self.cells[cell as usize].is_queued);
        for index in before..=self.splits.len() {
            let piece = self.splits.get(index).copied().unwrap_or(cell);
            if Some(piece) != largest {
                self.enqueue(piece);
            }
        }
    }

    /// Makes the end of `cell`, from `position` on, a cell of its own.
    fn cut(&mut self, cell: u32, position: u32) {
        let len = cell + self.cells[cell as usize].len - position;
        self.cells[cell as usize].len -= len;
        self.cells[position as usize].len = len;
        self.row[position as usize..][..len as usize]
            .iter()
            .for_each(|&it| self.vertices[it as usize].cell = position);
        self.splits.push(position);
    }

    fn enqueue(&mut self, cell: u32) {
        if !std::mem::replace(&mut self.cells[cell as usize].is_queued, true) {
            self.queue.push_back(cell);
        }
    }
}
