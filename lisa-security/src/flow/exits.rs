//! The ways in which a context ends. Callers get only a few new objects, and more become shared.

use super::Engine;
use super::contexts::ContextId;
use super::danger::Danger;
use super::heap::Heap;
use super::value::{Limits, Name, Value, common};
use super::values::Values;

/// How many new objects a return, and an error, may hand to the caller.
const MAX_NEW_OBJECTS: [usize; 2] = [24, 6];

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Return,
    Error,
}

/// One way in which a method ends.
#[derive(Clone)]
pub(super) struct Exit {
    pub(super) value: Value,
    pub(super) heap: Heap,
    /// What is proved of the values that it was given.
    pub(super) limits: Limits,
}

impl Exit {
    /// Says whether `known` changed.
    pub(super) fn join_into(self, known: &mut Option<Exit>, values: &mut Values) -> bool {
        let Some(old) = known else { return known.replace(self).is_none() };
        let (value, limits) =
            (values.join(old.value, self.value), common(&old.limits, &self.limits));
        let has_changed = old.heap.join(&self.heap, |a, b| values.join(a, b));
        let has_changed = has_changed || value != old.value || limits != old.limits;
        (old.value, old.limits) = (value, limits);
        has_changed
    }
}

impl Engine<'_> {
    /// Adds an exit to those that callers know of, and says whether that changed them.
    pub(super) fn conclude(
        &mut self,
        context: ContextId,
        exit: Option<Exit>,
        ending: Ending,
    ) -> bool {
        let (Some(mut exit), way) = (exit, ending as usize) else { return false };
        let (mut known, method) =
            (self.contexts[context].exits[way].take(), self.contexts[context].method);
        exit.heap.collect(&mut self.values, [exit.value]);
        let heaps = known.iter().chain([&exit]).flat_map(|own| own.heap.iter());
        let made: rustc_hash::FxHashSet<_> =
            heaps.map(|own| own.0).filter(|&id| !self.values.is_given(id)).collect();
        let was_crowded = self.contexts[context].is_crowded[way];
        let is_crowded = was_crowded || made.len() > MAX_NEW_OBJECTS[way];
        for own in
            known.iter_mut().filter(|_| !was_crowded).chain([&mut exit]).filter(|_| is_crowded)
        {
            self.share_new_objects(own, Name::Argument(method, usize::MAX));
        }
        if self.contexts[context].is_coarse {
            if let Ending::Error = ending {
                // An error passes through so many callers that all it keeps is whether it is dangerous.
                let danger = self
                    .text_in(&exit.heap, exit.value)
                    .with_danger(|own| own.decoded().without(Danger::TRACED));
                exit.value = Value::foreign().from(danger);
            }
            exit.value = self.coarsen(exit.value);
        }
        let has_changed = exit.join_into(&mut known, &mut self.values);
        (self.contexts[context].exits[way], self.contexts[context].is_crowded[way]) =
            (known, is_crowded);
        has_changed || is_crowded != was_crowded
    }

    /// The danger of an error, and of the message that it was made with.
    fn text_in(&mut self, heap: &Heap, error: Value) -> Value {
        let inside = self.elements(heap, error);
        self.values.mix([error, inside].into_iter().filter(|own| own.danger.has_characters()))
    }

    fn share_new_objects(&mut self, exit: &mut Exit, place: Name) {
        let has_new = |values: &Values, value: Value| {
            values.objects(value).into_iter().any(|id| values.is_local(id) && !values.is_given(id))
        };
        let given = exit.heap.iter().filter(|own| self.values.is_given(own.0));
        let cells = given.flat_map(|(id, object)| object.cells.iter().map(move |&cell| (id, cell)));
        for (id, (key, value)) in
            Vec::from_iter(cells.filter(|(_, cell)| has_new(&self.values, cell.1)))
        {
            let value = self.escape(&mut exit.heap, value, place);
            // The object itself may have escaped with them, and lost its cells.
            if let Some(object) = exit.heap.get_mut(id).filter(|object| object.cell(key).is_some())
            {
                object.set(key, value);
            }
        }
        if has_new(&self.values, exit.value) {
            exit.value = self.escape(&mut exit.heap, exit.value, place);
        }
        exit.heap.collect(&mut self.values, [exit.value]);
    }
}
