//! The order in which the engine, or a traversal, takes up what is waiting.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

/// Items that wait their turn. The engine's are blocks, each given as its position in the weak
/// topological order. A block that the set loses is taken up last, so no order is unsound.
///
/// ```
/// use lisa_core::fixpoint::{VisitOnceFifo, WorkingSet};
///
/// // A breadth-first search of a graph with a cycle.
/// let followers = [vec![1, 2], vec![3], vec![0], vec![]];
/// let (mut waiting, mut seen) = (VisitOnceFifo::<usize>::default(), Vec::new());
/// waiting.push(0);
/// while let Some(node) = waiting.pop() {
///     seen.push(node);
///     followers[node].iter().for_each(|&next| waiting.push(next));
/// }
/// assert_eq!(seen, [0, 1, 2, 3]);
/// ```
pub trait WorkingSet<T = usize> {
    /// Adds an item.
    fn push(&mut self, item: T);

    /// Takes an item out.
    fn pop(&mut self) -> Option<T>;

    /// Whether the engine pushes a block that is waiting already. It skips the copies that come out
    /// after the block has been run.
    fn takes_duplicates(&self) -> bool {
        false
    }

    /// Whether an item that has come out can go in again. If not, the set cannot reach a fixpoint.
    fn revisits(&self) -> bool {
        true
    }
}

/// Takes the least item first. Of blocks, inner loops so settle before the code after them.
#[derive(Debug)]
pub struct OrderBased<T = usize>(BinaryHeap<Reverse<T>>);

impl<T: Ord> Default for OrderBased<T> {
    fn default() -> Self {
        OrderBased(BinaryHeap::new())
    }
}

impl<T: Ord> WorkingSet<T> for OrderBased<T> {
    fn push(&mut self, item: T) {
        self.0.push(Reverse(item));
    }

    fn pop(&mut self) -> Option<T> {
        self.0.pop().map(|Reverse(item)| item)
    }
}

/// First in, first out.
#[derive(Debug)]
pub struct Fifo<T = usize>(VecDeque<T>);

impl<T> Default for Fifo<T> {
    fn default() -> Self {
        Fifo(VecDeque::new())
    }
}

impl<T> WorkingSet<T> for Fifo<T> {
    fn push(&mut self, item: T) {
        self.0.push_back(item);
    }

    fn pop(&mut self) -> Option<T> {
        self.0.pop_front()
    }

    fn takes_duplicates(&self) -> bool {
        true
    }
}

/// Last in, first out.
#[derive(Debug)]
pub struct Lifo<T = usize>(Vec<T>);

impl<T> Default for Lifo<T> {
    fn default() -> Self {
        Lifo(Vec::new())
    }
}

impl<T> WorkingSet<T> for Lifo<T> {
    fn push(&mut self, item: T) {
        self.0.push(item);
    }

    fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    fn takes_duplicates(&self) -> bool {
        true
    }
}

/// Refuses an item while it is waiting or, with `ONCE`, ever after.
#[derive(Debug)]
pub struct Distinct<W, T, const ONCE: bool> {
    waiting: W,
    refused: FxHashSet<T>,
}

/// First in, first out, and no item twice at a time.
pub type DuplicateFreeFifo<T = usize> = Distinct<Fifo<T>, T, false>;
/// Last in, first out, and no item twice at a time.
pub type DuplicateFreeLifo<T = usize> = Distinct<Lifo<T>, T, false>;
/// Each item once, breadth first. It serves traversals, and is an error in a fixpoint.
pub type VisitOnceFifo<T = usize> = Distinct<Fifo<T>, T, true>;
/// Each item once, the latest first. It serves traversals, and is an error in a fixpoint.
pub type VisitOnceLifo<T = usize> = Distinct<Lifo<T>, T, true>;

impl<W: Default, T, const ONCE: bool> Default for Distinct<W, T, ONCE> {
    fn default() -> Self {
        Distinct { waiting: W::default(), refused: FxHashSet::default() }
    }
}

impl<W: WorkingSet<T>, T: Clone + Eq + Hash, const ONCE: bool> WorkingSet<T>
    for Distinct<W, T, ONCE>
{
    fn push(&mut self, item: T) {
        if self.refused.insert(item.clone()) {
            self.waiting.push(item);
        }
    }

    fn pop(&mut self) -> Option<T> {
        self.waiting.pop().inspect(|item| _ = ONCE || self.refused.remove(item))
    }

    fn revisits(&self) -> bool {
        !ONCE && self.waiting.revisits()
    }
}

/// A working set that its clones share, from any thread. The engine solves each method on one
/// thread and with a set of its own, so there it gives the order of the set inside.
#[derive(Debug)]
pub struct Concurrent<W, T = usize>(Arc<Mutex<W>>, PhantomData<fn(T)>);

/// First in, first out, for many threads.
pub type ConcurrentFifo<T = usize> = Concurrent<Fifo<T>, T>;
/// Last in, first out, for many threads.
pub type ConcurrentLifo<T = usize> = Concurrent<Lifo<T>, T>;

impl<W, T> Concurrent<W, T> {
    fn lock(&self) -> MutexGuard<'_, W> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<W: Default, T> Default for Concurrent<W, T> {
    fn default() -> Self {
        Concurrent(Arc::default(), PhantomData)
    }
}

impl<W, T> Clone for Concurrent<W, T> {
    fn clone(&self) -> Self {
        Concurrent(self.0.clone(), PhantomData)
    }
}

impl<W: WorkingSet<T>, T> WorkingSet<T> for Concurrent<W, T> {
    fn push(&mut self, item: T) {
        self.lock().push(item);
    }

    fn pop(&mut self) -> Option<T> {
        self.lock().pop()
    }

    fn takes_duplicates(&self) -> bool {
        self.lock().takes_duplicates()
    }

    fn revisits(&self) -> bool {
        self.lock().revisits()
    }
}

/// The blocks that must be run, in the order of a working set that need not be trusted.
pub(super) struct Agenda {
    order: Box<dyn WorkingSet>,
    takes_duplicates: bool,
    is_waiting: Vec<bool>,
    count: usize,
    /// The pushes that no pop has answered, which bounds the pops of a set that invents items.
    pushed: usize,
}

impl Agenda {
    pub(super) fn new(order: Box<dyn WorkingSet>, size: usize) -> Agenda {
        let takes_duplicates = order.takes_duplicates();
        Agenda { order, takes_duplicates, is_waiting: vec![false; size], count: 0, pushed: 0 }
    }

    pub(super) fn push(&mut self, rank: usize) {
        let is_new = !std::mem::replace(&mut self.is_waiting[rank], true);
        self.count += usize::from(is_new);
        if is_new || self.takes_duplicates {
            self.order.push(rank);
            self.pushed += 1;
        }
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        self.count = self.count.checked_sub(1)?;
        let mut offered = std::iter::from_fn(|| {
            self.pushed = self.pushed.checked_sub(1)?;
            self.order.pop()
        });
        let rank = offered.find(|&rank| self.is_waiting.get(rank) == Some(&true));
        let rank = rank.or_else(|| self.is_waiting.iter().position(|&is_waiting| is_waiting))?;
        self.is_waiting[rank] = false;
        Some(rank)
    }
}
