//! The four relations of Dietrich, Hollingum and Scholz (2015), which stand for a program with no
//! types and no calls.

mod bridges;
mod files;

use bridges::Access;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::{Filter, Graph, Pointer};

#[derive(Clone, Debug, Default)]
struct Names(IndexSet<Box<str>, FxBuildHasher>);

impl Names {
    fn number(&mut self, name: &str) -> u32 {
        self.0.get_index_of(name).unwrap_or_else(|| self.0.insert_full(name.into()).0) as u32
    }

    fn name(&self, number: u32) -> &str {
        &self.0[number as usize]
    }

    /// The numbers, in the order of the names.
    fn sorted(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> = (0..self.0.len() as u32).collect();
        numbers.sort_unstable_by_key(|&number| self.name(number));
        numbers
    }
}

/// Allocations, assignments, loads and stores. Variables, objects and fields are named apart.
///
/// ```
/// let mut facts = lisa_points_to::Facts::default();
/// facts.alloc("list", "o1").alloc("item", "o2").assign("list", "alias");
/// facts.store("item", "list", "head").load("alias", "found", "head");
/// let solution = facts.solve();
/// assert_eq!(solution.objects_of("found"), ["o2"]);
/// assert_eq!(solution.count(), 4);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Facts {
    variables: Names,
    objects: Names,
    fields: Names,
    allocs: Vec<[u32; 2]>,
    assigns: Vec<[u32; 2]>,
    loads: Vec<[u32; 3]>,
    stores: Vec<[u32; 3]>,
}

impl Facts {
    /// `variable = new object`
    pub fn alloc(&mut self, variable: &str, object: &str) -> &mut Self {
        self.allocs.push([self.variables.number(variable), self.objects.number(object)]);
        self
    }

    /// `to = from`
    pub fn assign(&mut self, from: &str, to: &str) -> &mut Self {
        self.assigns.push([from, to].map(|name| self.variables.number(name)));
        self
    }

    /// `to = base.field`
    pub fn load(&mut self, base: &str, to: &str, field: &str) -> &mut Self {
        let [base, to] = [base, to].map(|name| self.variables.number(name));
        self.loads.push([base, to, self.fields.number(field)]);
        self
    }

    /// `base.field = from`
    pub fn store(&mut self, from: &str, base: &str, field: &str) -> &mut Self {
        let [from, base] = [from, base].map(|name| self.variables.number(name));
        self.stores.push([from, base, self.fields.number(field)]);
        self
    }

    /// The least solution.
    pub fn solve(&self) -> Solution<'_> {
        let mut graph = Graph::default();
        self.variables.0.iter().for_each(|_| _ = graph.add_node(Filter::NONE));
        for &[from, to] in &self.assigns {
            graph.add_edge(Pointer(from), Pointer(to));
        }
        let access = |is_store, base, value, field| Access {
            field,
            is_store,
            base: Pointer(base),
            value: Pointer(value),
        };
        let loads = self.loads.iter().map(|&[base, to, field]| access(false, base, to, field));
        let stores = self.stores.iter().map(|&[from, base, field]| access(true, base, from, field));
        for &[variable, object] in &self.allocs {
            graph.add_object(Pointer(variable), object);
        }
        graph.order();
        bridges::solve(&mut graph, &Vec::from_iter(loads.chain(stores)), self.fields.0.len());
        Solution { facts: self, graph }
    }
}

/// What each variable of some [`Facts`] points to.
pub struct Solution<'f> {
    facts: &'f Facts,
    graph: Graph,
}

impl<'f> Solution<'f> {
    /// The number of pairs of a variable and an object.
    pub fn count(&self) -> u64 {
        let mut sizes = FxHashMap::default();
        let sets = (0..self.facts.variables.0.len()).map(|own| self.graph.set(Pointer(own as u32)));
        sets.map(|set| *sizes.entry(set).or_insert_with(|| self.graph.sets.len(set) as u64)).sum()
    }

    /// The objects of a variable, by name.
    pub fn objects_of(&self, variable: &str) -> Vec<&'f str> {
        let number = self.facts.variables.0.get_index_of(variable);
        let sets = number.map(|number| self.graph.set(Pointer(number as u32))).into_iter();
        let objects = sets.flat_map(|set| self.graph.sets.members(set));
        let mut names: Vec<_> = objects.map(|object| self.facts.objects.name(object)).collect();
        names.sort_unstable();
        names
    }

    /// The pairs of a variable and an object, by their names.
    pub fn pairs(&self) -> impl Iterator<Item = (&'f str, &'f str)> + '_ {
        let Facts { variables, objects, .. } = self.facts;
        let sorted = objects.sorted();
        let mut ranks = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(&object, rank)| ranks[object as usize] = rank);
        variables.sorted().into_iter().flat_map(move |variable| {
            let own = self.graph.sets.members(self.graph.set(Pointer(variable)));
            let mut own: Vec<u32> = own.map(|object| ranks[object as usize]).collect();
            own.sort_unstable();
            own.iter_mut().for_each(|rank| *rank = sorted[*rank as usize]);
            own.into_iter().map(move |object| (variables.name(variable), objects.name(object)))
        })
    }
}
