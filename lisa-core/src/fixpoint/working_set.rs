//! The order in which the engine takes up blocks whose state has changed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// The blocks that wait to be analysed, each given as its position in the weak topological order.
/// The engine never pushes a block that is already waiting, and every block pushed must be popped.
pub trait WorkingSet {
    /// Adds a block.
    fn push(&mut self, rank: usize);

    /// Takes a block out.
    fn pop(&mut self) -> Option<usize>;
}

/// Takes the earliest block first, so that inner loops settle before the code after them.
#[derive(Debug, Default)]
pub struct OrderBased(BinaryHeap<Reverse<usize>>);

impl WorkingSet for OrderBased {
    fn push(&mut self, rank: usize) {
        self.0.push(Reverse(rank));
    }

    fn pop(&mut self) -> Option<usize> {
        self.0.pop().map(|Reverse(rank)| rank)
    }
}

/// First in, first out.
#[derive(Debug, Default)]
pub struct Fifo(VecDeque<usize>);

impl WorkingSet for Fifo {
    fn push(&mut self, rank: usize) {
        self.0.push_back(rank);
    }

    fn pop(&mut self) -> Option<usize> {
        self.0.pop_front()
    }
}

/// Last in, first out.
#[derive(Debug, Default)]
pub struct Lifo(Vec<usize>);

impl WorkingSet for Lifo {
    fn push(&mut self, rank: usize) {
        self.0.push(rank);
    }

    fn pop(&mut self) -> Option<usize> {
        self.0.pop()
    }
}
