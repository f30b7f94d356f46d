//! The annotations that set labels: on a parameter as its method begins, on a field as it is read,
//! and on a method for its result. They are believed, and not checked.

use lisa_core::domain::{Environment, Frame};
use lisa_core::ir::{Call, Stmt, Terminator, Var};
use lisa_core::program::{Annotated, Annotation, MethodId};

use super::labels::{Label, cover};

/// What an annotation makes of a label.
type Change<L> = fn(L) -> L;

/// The names of each kind of annotation, and what it does. Of two that disagree, the later wins.
#[derive(Clone, Debug)]
pub(super) struct Marks<L>(Vec<(Vec<String>, Change<L>)>);

impl<L: Label> Marks<L> {
    pub(super) fn new(kinds: &[(&str, Change<L>)]) -> Self {
        Marks(kinds.iter().map(|&(name, change)| (vec![name.into()], change)).collect())
    }

    pub(super) fn rename(&mut self, kind: usize, names: impl IntoIterator<Item: Into<String>>) {
        self.0[kind].0 = names.into_iter().map(Into::into).collect();
    }

    /// What the annotations of a part of the program make of a label, if any of them is a mark.
    fn apply(&self, frame: &Frame, of: Annotated, label: L) -> Option<L> {
        let annotations = frame.annotations(of);
        let is_present = |name: &String| {
            annotations
                .iter()
                .any(|own: &Annotation| own.simple_name() == name || own.name == *name)
        };
        let present = self.0.iter().filter(|(names, _)| names.iter().any(is_present));
        present.fold(None, |marked, (_, change)| Some(change(marked.unwrap_or(label))))
    }

    /// Marks the parameters of a method that begins.
    pub(super) fn enter(&self, frame: &Frame, labels: &mut Environment<L>) {
        let receivers = usize::from(frame.program().method(frame.method()).has_receiver());
        for (position, var) in frame.body().arguments().skip(receivers).enumerate() {
            let parameter = Annotated::Parameter(frame.method(), position);
            self.apply(frame, parameter, labels.get(var)).inspect(|&label| labels.set(var, label));
        }
    }

    /// Marks the result of a method that ends, for the callers that name a method which it overrides.
    pub(super) fn exit(&self, frame: &Frame, labels: &mut Environment<L>, outcome: Var) {
        let method = Annotated::Method(frame.method());
        self.apply(frame, method, labels.get(outcome)).inspect(|&label| labels.set(outcome, label));
    }

    /// Marks the value that a statement has read, or got from a call.
    pub(super) fn result(&self, frame: &Frame, stmt: &Stmt, label: L) -> L {
        let marked = match stmt {
            Stmt::Load(_, access) => {
                access.field().and_then(|field| self.apply(frame, Annotated::Field(field), label))
            }
            Stmt::Call(call) => self.call(frame, call, label),
            _ => None,
        };
        marked.unwrap_or(label)
    }

    fn call(&self, frame: &Frame, call: &Call, label: L) -> Option<L> {
        let from = |&target: &MethodId| {
            let marked = self.apply(frame, Annotated::Method(target), label);
            marked.unwrap_or_else(|| self.handed_back(frame, target, label))
        };
        self.apply(frame, Annotated::Method(call.method), label)
            .or_else(|| (!call.targets.is_empty()).then(|| cover(call.targets.iter().map(from))))
    }

    /// A summary may say that the result is an argument, which passes by the mark on its parameter.
    fn handed_back(&self, frame: &Frame, target: MethodId, label: L) -> L {
        let (program, method) = (frame.program(), frame.program().method(target));
        let returns = |var: Var| {
            program.body(target).is_some_and(|body| {
                let (cfg, end) = (body.cfg(), Terminator::Return(Some(var.into())));
                body.is_fixed_argument(var) && cfg.blocks().any(|block| cfg[block].end == end)
            })
        };
        let marked = (0..method.parameters.len()).filter_map(|position| {
            self.apply(frame, Annotated::Parameter(target, position), label)
                .filter(|_| returns(Var::new(position + usize::from(method.has_receiver()))))
        });
        cover(marked.chain([label]))
    }
}
