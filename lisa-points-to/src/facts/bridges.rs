//! Joins the stores of a field to the loads whose bases share an object with theirs.
//!
//! With no types, every object in a large set has every field that is used on it, so a node for each
//! pair would be far too many. Few of the large sets are distinct, however. The accesses on one set form a
//! group, and a group of stores is joined straight to each group of loads that it meets (the bridges of
//! Dietrich, Hollingum and Scholz). Where the sets are many and small, the objects' own fields are cheaper.

use crate::graph::words::{self, Word};
use crate::graph::{Event, Filter, Graph, Layout, Pointer, Set, Universe, Use};

/// How many comparisons of two sets cost as much as one object's field.
const COMPARISONS_PER_CELL: usize = 4;

pub(super) struct Access {
    pub(super) field: u32,
    pub(super) is_store: bool,
    pub(super) base: Pointer,
    pub(super) value: Pointer,
}

/// The loads, or the stores, of one field whose bases came to have one set at the same time.
struct Group {
    node: Pointer,
    /// One that has since moved to another group no longer counts.
    members: Vec<usize>,
    size: usize,
}

#[derive(Clone, Default)]
struct Field {
    /// The groups of loads, and those of stores.
    groups: [Vec<usize>; 2],
    /// The groups that do not go through the objects' fields, and the sum of their sizes.
    apart: Vec<(usize, bool)>,
    apart_size: usize,
    /// How many there have been since the objects' fields were last used.
    comparisons: usize,
}

/// Every object has every field.
struct Untyped;

impl Universe for Untyped {
    fn filter(&mut self, _: Filter, _: &mut Vec<Word>) {}

    fn layout(&mut self, _: u32, _: u32) -> Option<Layout> {
        Some(Layout::default())
    }
}

struct Bridges<'a> {
    graph: &'a mut Graph,
    accesses: &'a [Access],
    group_of: Vec<usize>,
    groups: Vec<Group>,
    fields: Vec<Field>,
}

/// Solves a graph that has all its other edges.
pub(super) fn solve(graph: &mut Graph, accesses: &[Access], field_count: usize) {
    accesses
        .iter()
        .zip(0..)
        .for_each(|(access, number)| graph.add_use(access.base, Use::Watch(number)));
    let (group_of, fields) =
        (vec![usize::MAX; accesses.len()], vec![Field::default(); field_count]);
    let mut bridges = Bridges { graph, accesses, group_of, groups: Vec::new(), fields };
    let mut is_changed = vec![false; accesses.len()];
    loop {
        let mut changed = Vec::new();
        while let Some(event) = bridges.graph.next_event(&mut Untyped) {
            if let Event::Watch(number, _) = event
                && !std::mem::replace(&mut is_changed[number as usize], true)
            {
                changed.push(number as usize);
            }
        }
        if changed.is_empty() {
            return;
        }
        changed.iter().for_each(|&number| is_changed[number] = false);
        let key = |number: usize| {
            let Access { field, is_store, base, .. } = accesses[number];
            (field, is_store, bridges.graph.set(base), number)
        };
        let mut changed: Vec<_> = changed.into_iter().map(key).collect();
        changed.sort_unstable();
        changed.chunk_by(|a, b| a.0 == b.0).for_each(|of_field| bridges.regroup(of_field));
    }
}

impl Bridges<'_> {
    /// The set of a group, unless all its members have left it.
    fn set(&mut self, number: usize) -> Option<Set> {
        let members = &mut self.groups[number].members;
        while members.pop_if(|member| self.group_of[*member] != number).is_some() {}
        Some(self.graph.set(self.accesses[*members.last()?].base))
    }

    /// Gives new groups to the accesses of one field whose bases have grown, and joins them up.
    fn regroup(&mut self, changed: &[(u32, bool, Set, usize)]) {
        let mut field = std::mem::take(&mut self.fields[changed[0].0 as usize]);
        let first = self.groups.len();
        let mut new = [0; 2];
        for same in changed.chunk_by(|a, b| (a.1, a.2) == (b.1, b.2)) {
            let (is_store, number) = (same[0].1, self.groups.len());
            let members: Vec<_> = same.iter().map(|own| own.3).collect();
            let node = match members[..] {
                [only] => self.accesses[only].value,
                _ => self.graph.add_node(Filter::NONE),
            };
            for &member in &members {
                let value = self.accesses[member].value;
                if is_store {
                    self.graph.add_edge(value, node)
                } else {
                    self.graph.add_edge(node, value)
                }
                self.group_of[member] = number;
            }
            let size = self.graph.sets.len(same[0].2);
            self.groups.push(Group { node, members, size });
            field.groups[usize::from(is_store)].push(number);
            field.apart.push((number, is_store));
            field.apart_size += size;
            new[usize::from(is_store)] += 1;
        }
        // Comparisons go on until they have cost as much as the objects' fields would.
        let [loads, stores] = field.groups.each_ref().map(Vec::len);
        field.comparisons += (new[0] + 1) * stores + (new[1] + 1) * loads;
        if field.comparisons <= field.apart_size * COMPARISONS_PER_CELL {
            self.compare(&mut field, first);
        } else {
            self.use_cells(&mut field, changed[0].0);
        }
        self.fields[changed[0].0 as usize] = field;
    }

    /// Joins each pair of groups that meet, of which one is from `first` on.
    fn compare(&mut self, field: &mut Field, first: usize) {
        let [loads, stores] = field.groups.each_mut().map(|groups| {
            let live: Vec<_> =
                groups.iter().filter_map(|&own| Some((own, self.set(own)?))).collect();
            *groups = live.iter().map(|own| own.0).collect();
            live
        });
        field.apart.retain(|&(own, _)| !self.groups[own].members.is_empty());
        field.apart_size = field.apart.iter().map(|own| self.groups[own.0].size).sum();
        let new_loads = &loads[loads.partition_point(|own| own.0 < first)..];
        for &(store, written) in &stores {
            for &(load, read) in if store < first { new_loads } else { &loads } {
                if read == written
                    || words::meet(self.graph.sets.words(read), self.graph.sets.words(written))
                {
                    self.graph.add_edge(self.groups[store].node, self.groups[load].node);
                }
            }
        }
    }

    fn use_cells(&mut self, field: &mut Field, number: u32) {
        (field.apart_size, field.comparisons) = (0, 0);
        for (group, is_store) in field.apart.drain(..) {
            let Some(set) = self.set(group) else { continue };
            let node = self.groups[group].node;
            match is_store {
                true => self.graph.store(&mut Untyped, set, number, node),
                false => self.graph.load(&mut Untyped, set, number, node),
            }
        }
    }
}
