//! The order in which relations are computed: those that depend on each other form a stratum.

use petgraph::graph::{DiGraph, NodeIndex};

use crate::rules::{Atom, Rule};

#[derive(Clone, Debug)]
pub(crate) struct Strata {
    /// The relations of each stratum. One comes after those that it reads.
    pub(crate) members: Vec<Vec<usize>>,
    /// The stratum of each relation.
    pub(crate) of: Vec<usize>,
    /// The positions of the rules of each relation.
    pub(crate) rules: Vec<Vec<usize>>,
    /// The relations that the rules of each relation read.
    reads: Vec<Vec<usize>>,
}

impl Strata {
    pub(crate) fn new(relations: usize, rules: &[Rule]) -> Strata {
        let (mut own, mut reads) = (vec![Vec::new(); relations], vec![Vec::new(); relations]);
        let mut graph = DiGraph::<(), ()>::new();
        (0..relations).for_each(|_| _ = graph.add_node(()));
        for (position, rule) in rules.iter().enumerate() {
            let head = rule.head.relation;
            own[head].push(position);
            for (atom, _) in rule.atoms() {
                reads[head].push(atom.relation);
                graph.add_edge(NodeIndex::new(head), NodeIndex::new(atom.relation), ());
            }
        }
        // Unlike Tarjan's in petgraph, this one does not recurse.
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let members: Vec<Vec<_>> =
            components.map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect();
        let mut of = vec![0; relations];
        for (stratum, members) in members.iter().enumerate() {
            members.iter().for_each(|&relation| of[relation] = stratum);
        }
        Strata { members, of, rules: own, reads }
    }

    /// Each atom that needs the whole of a relation of its own rule's stratum, with that rule.
    pub(crate) fn violations<'r>(
        &self,
        rules: &'r [Rule],
    ) -> impl Iterator<Item = (&'r Rule, &'r Atom)> {
        rules.iter().flat_map(move |rule| {
            let is_circular = move |&(atom, needs_all): &(&Atom, bool)| {
                needs_all && self.of[atom.relation] == self.of[rule.head.relation]
            };
            rule.atoms().into_iter().filter(is_circular).map(move |(atom, _)| (rule, atom))
        })
    }

    /// For each relation, the one through which it is first reached from `roots`, if it is.
    fn search(&self, roots: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
        let mut from = vec![None; self.of.len()];
        let mut pending = std::collections::VecDeque::from_iter(roots.into_iter().map(|r| (r, r)));
        while let Some((relation, reader)) = pending.pop_front() {
            if from[relation].is_none() {
                from[relation] = Some(reader);
                pending.extend(self.reads[relation].iter().map(|&read| (read, relation)));
            }
        }
        from
    }

    /// Marks these relations and all that they depend on.
    pub(crate) fn below(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        self.search(roots).iter().map(Option::is_some).collect()
    }

    /// A shortest chain of relations, each of which reads the next.
    pub(crate) fn path(&self, first: usize, last: usize) -> Vec<usize> {
        let from = self.search([first]);
        let back = std::iter::successors(Some(last), |&own| from[own].filter(|_| own != first));
        Vec::from_iter(back).into_iter().rev().collect()
    }
}
