//! A persistent map from `u32`, after Okasaki and Gill, "Fast Mergeable Integer Maps" (1998).
//!
//! Copies share their nodes, and operations on two maps skip the subtrees that they share. Recursion
//! is at most 33 deep, one level for each bit of a key.

use std::sync::Arc;

type Tree<V> = Arc<Node<V>>;

#[derive(Clone)]
enum Node<V> {
    Leaf(u32, V),
    /// Keys that agree with `prefix` above `bit`, split by that bit.
    Branch {
        prefix: u32,
        bit: u32,
        zero: Tree<V>,
        one: Tree<V>,
    },
}

/// What becomes of an entry.
pub(super) enum Change<V> {
    Keep,
    Replace(V),
    Remove,
}

#[derive(Clone)]
pub(super) struct Patricia<V>(Option<Tree<V>>);

fn above(key: u32, bit: u32) -> u32 {
    key & !(bit | (bit - 1))
}

impl<V: Clone> Node<V> {
    /// The bits that all keys share, and the bit below them; 0 for a leaf.
    fn span(&self) -> (u32, u32) {
        match *self {
            Node::Leaf(key, _) => (key, 0),
            Node::Branch { prefix, bit, .. } => (prefix, bit),
        }
    }

    /// The smallest subtree that holds every key that `self` has within `span`.
    fn descend(mut tree: &Tree<V>, (key, level): (u32, u32)) -> Option<&Tree<V>> {
        while let Node::Branch { prefix, bit, zero, one } = &**tree {
            if *bit <= level {
                break;
            }
            if above(key, *bit) != *prefix {
                return None;
            }
            tree = if key & bit == 0 { zero } else { one };
        }
        let own = tree.span().0;
        (if level == 0 { own == key } else { above(own, level) == key }).then_some(tree)
    }

    fn entry(tree: &mut Tree<V>, key: u32, make: impl Fn() -> V) -> &mut V {
        let (prefix, bit) = tree.span();
        if prefix != if bit == 0 { key } else { above(key, bit) } {
            let bit = 1 << (key ^ prefix).ilog2();
            let (new, old) = (Arc::new(Node::Leaf(key, make())), tree.clone());
            let (zero, one) = if key & bit == 0 { (new, old) } else { (old, new) };
            *tree = Arc::new(Node::Branch { prefix: above(key, bit), bit, zero, one });
        }
        match Arc::make_mut(tree) {
            Node::Leaf(_, value) => value,
            Node::Branch { bit, zero, one, .. } => {
                Node::entry(if key & *bit == 0 { zero } else { one }, key, make)
            }
        }
    }

    /// A leaf with a change to its value made.
    fn leaf(key: u32, change: Change<V>) -> Change<Tree<V>> {
        match change {
            Change::Keep => Change::Keep,
            Change::Replace(value) => Change::Replace(Arc::new(Node::Leaf(key, value))),
            Change::Remove => Change::Remove,
        }
    }

    /// A branch with the changes of its two halves made.
    fn rebuild(&self, changes: [Change<Tree<V>>; 2]) -> Change<Tree<V>> {
        let Node::Branch { prefix, bit, zero, one } = self else { return Change::Keep };
        if matches!(changes, [Change::Keep, Change::Keep]) {
            return Change::Keep;
        }
        let apply = |change, old: &Tree<V>| match change {
            Change::Keep => Some(old.clone()),
            Change::Replace(new) => Some(new),
            Change::Remove => None,
        };
        let [for_zero, for_one] = changes;
        match (apply(for_zero, zero), apply(for_one, one)) {
            (Some(zero), Some(one)) => {
                Change::Replace(Arc::new(Node::Branch { prefix: *prefix, bit: *bit, zero, one }))
            }
            (Some(half), None) | (None, Some(half)) => Change::Replace(half),
            (None, None) => Change::Remove,
        }
    }

    fn remove(&self, key: u32) -> Change<Tree<V>> {
        match self {
            Node::Leaf(own, _) if *own == key => Change::Remove,
            Node::Leaf(..) => Change::Keep,
            Node::Branch { bit, zero, .. } if key & bit == 0 => {
                self.rebuild([zero.remove(key), Change::Keep])
            }
            Node::Branch { one, .. } => self.rebuild([Change::Keep, one.remove(key)]),
        }
    }

    fn change_each(&self, change: &mut impl FnMut(u32, &V) -> Change<V>) -> Change<Tree<V>> {
        match self {
            Node::Leaf(key, value) => Node::leaf(*key, change(*key, value)),
            Node::Branch { zero, one, .. } => {
                self.rebuild([zero.change_each(change), one.change_each(change)])
            }
        }
    }

    fn intersect(
        mine: &Tree<V>,
        theirs: &Tree<V>,
        merge: &mut impl FnMut(u32, &V, &V) -> Change<V>,
    ) -> Change<Tree<V>> {
        let Some(theirs) = Node::descend(theirs, mine.span()) else { return Change::Remove };
        if Arc::ptr_eq(mine, theirs) {
            return Change::Keep;
        }
        match (&**mine, &**theirs) {
            (Node::Leaf(key, a), Node::Leaf(_, b)) => Node::leaf(*key, merge(*key, a, b)),
            (Node::Branch { zero, one, .. }, _) => mine.rebuild([
                Node::intersect(zero, theirs, merge),
                Node::intersect(one, theirs, merge),
            ]),
            (Node::Leaf(..), Node::Branch { .. }) => Change::Remove,
        }
    }

    fn covered_by(mine: &Tree<V>, theirs: &Tree<V>, test: &impl Fn(&V, &V) -> bool) -> bool {
        let Some(theirs) = Node::descend(theirs, mine.span()) else { return false };
        Arc::ptr_eq(mine, theirs)
            || match (&**mine, &**theirs) {
                (Node::Leaf(_, a), Node::Leaf(_, b)) => test(a, b),
                (Node::Branch { zero, one, .. }, _) => {
                    Node::covered_by(zero, theirs, test) && Node::covered_by(one, theirs, test)
                }
                (Node::Leaf(..), Node::Branch { .. }) => false,
            }
    }
}

impl<V: Clone> Patricia<V> {
    pub(super) const fn new() -> Self {
        Patricia(None)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub(super) fn get(&self, key: u32) -> Option<&V> {
        let mut node = &**self.0.as_ref()?;
        loop {
            match node {
                Node::Leaf(own, value) => return (*own == key).then_some(value),
                Node::Branch { bit, zero, one, .. } => {
                    node = if key & bit == 0 { zero } else { one }
                }
            }
        }
    }

    /// The value of a key, which no other map then shares. If there is none, it is made.
    pub(super) fn entry(&mut self, key: u32, make: impl Fn() -> V) -> &mut V {
        Node::entry(self.0.get_or_insert_with(|| Arc::new(Node::Leaf(key, make()))), key, make)
    }

    fn apply(&mut self, change: impl FnOnce(&Tree<V>) -> Change<Tree<V>>) -> bool {
        self.0 = match self.0.as_ref().map_or(Change::Keep, change) {
            Change::Keep => return false,
            Change::Replace(tree) => Some(tree),
            Change::Remove => None,
        };
        true
    }

    pub(super) fn remove(&mut self, key: u32) {
        self.apply(|tree| tree.remove(key));
    }

    pub(super) fn change_each(&mut self, mut change: impl FnMut(u32, &V) -> Change<V>) {
        self.apply(|tree| tree.change_each(&mut change));
    }

    /// Keeps the keys of both maps, merges their values, and says whether anything changed. An
    /// entry that the maps share is kept without asking.
    pub(super) fn intersect(
        &mut self,
        other: &Self,
        mut merge: impl FnMut(u32, &V, &V) -> Change<V>,
    ) -> bool {
        self.apply(|mine| match &other.0 {
            Some(theirs) => Node::intersect(mine, theirs, &mut merge),
            None => Change::Remove,
        })
    }

    /// Whether `other` has each key of `self`, with a value that is shared or passes `test`.
    pub(super) fn covered_by(&self, other: &Self, test: impl Fn(&V, &V) -> bool) -> bool {
        match (&self.0, &other.0) {
            (None, _) => true,
            (_, None) => false,
            (Some(mine), Some(theirs)) => Node::covered_by(mine, theirs, &test),
        }
    }

    /// The entries, by rising key.
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &V)> {
        let mut pending: Vec<&Node<V>> = self.0.as_deref().into_iter().collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Node::Leaf(key, value) => return Some((*key, value)),
                    Node::Branch { zero, one, .. } => pending.extend([&**one, &**zero]),
                }
            }
        })
    }
}
