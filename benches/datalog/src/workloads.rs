//! The rules and their seeded facts. The rules are valid in both Soufflé's syntax and gringo's.

use fastrand::Rng;

use crate::compiled;

pub type Rows = Vec<Vec<u32>>;

pub struct Workload {
    pub name: &'static str,
    pub rules: &'static str,
    /// The derived relations with their arities. The first is the result.
    pub derived: &'static [(&'static str, usize)],
    pub facts: Vec<(&'static str, Rows)>,
    /// The same rules in `ascent`, on one thread or on all.
    pub compiled: fn(&[(&str, Rows)], bool) -> compiled::Outcome,
}

pub const LEFT: &str = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z).";
pub const RIGHT: &str = "path(X, Y) :- edge(X, Y). path(X, Z) :- edge(X, Y), path(Y, Z).";
pub const DOUBLING: &str = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), path(Y, Z).";

/// Paths in a graph with three random edges for each node.
pub fn closure(rules: &'static str, nodes: u32) -> Workload {
    let mut random = Rng::with_seed(1);
    let edges = (0..3 * nodes).map(|_| vec![random.u32(..nodes), random.u32(..nodes)]);
    Workload {
        name: "transitive closure",
        rules,
        derived: &[("path", 2)],
        facts: vec![("edge", edges.collect())],
        compiled: compiled::closure,
    }
}

/// Cousins in 24 generations of 600, where each has a parent nearby and half have another anywhere.
pub fn same_generation() -> Workload {
    let (mut random, size, mut parents) = (Rng::with_seed(2), 600, Vec::new());
    for child in size..24 * size {
        let older = child / size * size - size;
        parents.push(vec![child, older + (child + random.u32(..4)) % size]);
        parents.extend(random.bool().then(|| vec![child, older + random.u32(..size)]));
    }
    Workload {
        name: "same generation",
        rules: "same(X, Y) :- parent(X, P), parent(Y, P), X != Y.
                same(X, Y) :- parent(X, A), same(A, B), parent(Y, B).",
        derived: &[("same", 2)],
        facts: vec![("parent", parents)],
        compiled: compiled::same_generation,
    }
}

/// The rules of `examples/queries/andersen.dl`, on 800 modules of 500 variables. Statements stay in
/// their module, but for one assignment in 2,000.
pub fn andersen() -> Workload {
    let (mut random, modules, size) = (Rng::with_seed(3), 800, 500);
    let [mut alloc, mut assign, mut load, mut store] = <[Rows; 4]>::default();
    for first in (0..modules).map(|module| module * size) {
        let near = |random: &mut Rng| first + random.u32(..size);
        for _ in 0..60 {
            alloc.push(vec![near(&mut random), alloc.len() as u32]);
            load.push(vec![near(&mut random), near(&mut random), random.u32(..12)]);
            store.push(vec![near(&mut random), near(&mut random), random.u32(..12)]);
        }
        for _ in 0..545 {
            let from = if random.u32(..2000) == 0 {
                random.u32(..first + size)
            } else {
                near(&mut random)
            };
            assign.push(vec![from, near(&mut random)]);
        }
    }
    Workload {
        name: "Andersen",
        rules: "points(V, O) :- alloc(V, O).
                points(T, O) :- assign(F, T), points(F, O).
                points(T, O) :- reads(W, F, T), holds(W, F, O).
                writes(V, W, F) :- store(V, B, F), points(B, W).
                reads(W, F, T) :- load(B, T, F), points(B, W).
                holds(W, F, O) :- writes(V, W, F), points(V, O).",
        derived: &[("points", 2), ("writes", 3), ("reads", 3), ("holds", 3)],
        facts: vec![("alloc", alloc), ("assign", assign), ("load", load), ("store", store)],
        compiled: compiled::andersen,
    }
}
