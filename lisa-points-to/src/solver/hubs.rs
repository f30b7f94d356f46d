//! Calls that lead to many frames. Where the receivers alone decide the frames, all calls on one set of
//! receivers go through one hub. Their arguments would meet in those frames anyway, so nothing is lost,
//! and the edges are the sum of the calls and the frames instead of their product.

use lisa_core::program::Kind;
use rustc_hash::FxHashMap;

use super::calls::Selector;
use super::{Frame, Solver};
use crate::graph::{Pointer, Set};

/// With fewer receivers than this, a hub saves nothing.
const MANY: usize = 6;

pub(crate) struct Hub {
    /// The arguments after the receiver.
    arguments: Vec<Option<Pointer>>,
    result: Pointer,
    raises: Pointer,
    pub(crate) frames: Vec<Frame>,
    pub(crate) calls: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct Hubs {
    pub(crate) all: Vec<Hub>,
    pub(super) known: FxHashMap<(Set, Selector), usize>,
}

impl Solver<'_> {
    /// Whether calls on a set should share a hub. Without contexts there are too few frames for that.
    pub(super) fn is_crowd(&self, receivers: Set) -> bool {
        self.contexts.choice.depth > 0 && self.graph.sets.members(receivers).nth(MANY - 1).is_some()
    }

    /// Leads a call through the hub of some receivers. `frames` gives, for a new hub, each frame with
    /// the receivers that it takes.
    pub(super) fn join_hub(
        &mut self,
        number: u32,
        key: (Set, Selector),
        frames: impl FnOnce(&mut Self) -> Vec<(Frame, Set)>,
    ) {
        let position = self.hubs.known.get(&key).copied().unwrap_or_else(|| {
            let frames = frames(self);
            let hub = self.make_hub(key.1, frames);
            self.hubs.all.push(hub);
            *self.hubs.known.entry(key).or_insert(self.hubs.all.len() - 1)
        });
        let (call, hub) = (self.invocation(number), &mut self.hubs.all[position]);
        if hub.frames.is_empty() {
            return;
        }
        hub.calls.push(number);
        let given = call.arguments().iter().skip(1).zip(&hub.arguments);
        let mut flows: Vec<_> = given.filter_map(|(from, to)| from.zip(*to)).collect();
        flows.extend(
            Some(hub.result).zip(call.result).into_iter().chain(Some(hub.raises).zip(call.raises)),
        );
        flows.into_iter().for_each(|(from, to)| self.flow(from, to));
    }

    fn make_hub(&mut self, (method, _): Selector, frames: Vec<(Frame, Set)>) -> Hub {
        let parameters = self.program.method(method).parameters.iter();
        let arguments: Vec<_> =
            parameters.map(|ty| (ty.kind() == Kind::Ref).then(|| self.pointer())).collect();
        let [result, raises] = [(); 2].map(|()| self.pointer());
        for &(frame, receivers) in &frames {
            self.parameter(frame, 0).into_iter().for_each(|this| self.graph.send(this, receivers));
            for (&argument, position) in arguments.iter().zip(1..) {
                argument
                    .zip(self.parameter(frame, position))
                    .into_iter()
                    .for_each(|(from, to)| self.flow(from, to));
            }
            self.result(frame).into_iter().for_each(|from| self.flow(from, result));
            self.thrown(frame).into_iter().for_each(|from| self.flow(from, raises));
        }
        Hub {
            arguments,
            result,
            raises,
            frames: frames.into_iter().map(|own| own.0).collect(),
            calls: Vec::new(),
        }
    }
}
