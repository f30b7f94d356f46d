//! The terms of specifications, as constraints on marks. Positions and keys are not told apart.

use lisa_automata::Budget;
use lisa_automata::java::Pattern;
use lisa_core::program::{Kind, MethodKind};
use lisa_points_to::{Invocation, Origin, Pointer, Solver};
use rustc_hash::FxHashMap;

use super::marks::{self, Mark, Marks};
use crate::specification::{Function, Selector, Term};

pub(super) struct Evaluation<'e, 'p> {
    pub(super) solver: &'e mut Solver<'p>,
    pub(super) call: &'e Invocation,
    pub(super) marks: &'e Marks,
    /// The maps that all requests share.
    pub(super) stores: &'e mut FxHashMap<u32, Pointer>,
}

impl Evaluation<'_, '_> {
    /// The pointers of the call that a term names, or that it is a part of.
    fn pointers(&mut self, term: &Term) -> Vec<Pointer> {
        let (program, call) = (self.solver.program(), self.call);
        let method = program.method(call.named);
        let argument =
            |position: usize| call.argument(position + usize::from(method.has_receiver()));
        match term {
            Term::This => Vec::from_iter(call.argument(0).filter(|_| method.has_receiver())),
            Term::Result if method.kind == MethodKind::Constructor => {
                Vec::from_iter(call.argument(0))
            }
            Term::Result => Vec::from_iter(call.result),
            Term::Argument(position) => Vec::from_iter(argument(*position)),
            Term::Arguments(name) => {
                let is_named = |&(_, &ty): &(usize, &_)| {
                    name.as_ref().is_none_or(|own| *own == program.simple_type_name(ty))
                };
                method
                    .parameters
                    .iter()
                    .enumerate()
                    .filter(is_named)
                    .filter_map(|own| argument(own.0))
                    .collect()
            }
            Term::Store(store) => {
                vec![*self.stores.entry(*store).or_insert_with(|| self.solver.pointer())]
            }
            Term::Select(part) => self.pointers(&part.0),
            Term::Apply(Function::Either | Function::Or, terms) => {
                terms.iter().flat_map(|own| self.pointers(own)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn united(&mut self, terms: &[Term]) -> Pointer {
        let all = self.solver.pointer();
        for term in terms {
            let text = self.text(term);
            self.solver.flow(text, all);
        }
        all
    }

    /// A pointer to the marks of a term's value.
    pub(super) fn text(&mut self, term: &Term) -> Pointer {
        use Function as F;
        let (function, terms) = match term {
            Term::Apply(function, terms) => (*function, &terms[..]),
            Term::Select(part) => {
                let whole = self.text(&part.0);
                return match part.1 {
                    Selector::Slot(slot) => self.marks.map(self.solver, whole, move |own| {
                        Some(own).filter(|&own| own == Mark::Property(slot))
                    }),
                    Selector::Size => self.solver.pointer(),
                    _ => whole,
                };
            }
            _ => {
                let all = self.solver.pointer();
                self.pointers(term).into_iter().for_each(|own| self.solver.flow(own, all));
                return marks::text(self.solver, all);
            }
        };
        match (function, terms) {
            (F::Call | F::Repeat, [function, given @ ..]) => self.apply(function, given),
            (F::Passing, [function, given]) => {
                self.apply(function, std::slice::from_ref(given));
                self.text(given)
            }
            (F::Append | F::Insert, [to, .., value]) | (F::Copy, [value, to]) => {
                let value = self.text(value);
                self.write(to, value);
                self.solver.pointer()
            }
            (F::String, [value]) => {
                let (program, own) = (self.solver.program(), self.text(value));
                let object = program.class_type("java.lang.Object");
                let to_string = program.hierarchy().resolve(
                    program,
                    object,
                    "toString",
                    "()Ljava/lang/String;",
                );
                let all = self.solver.pointer();
                for (method, value) in to_string.into_iter().cycle().zip(self.pointers(value)) {
                    self.solver.call(self.call, method, &[Some(value)], Some(all));
                }
                self.solver.flow(own, all);
                self.solver.marks(all, true)
            }
            (F::Decoded, _) => {
                let encoded = self.united(terms);
                self.marks.map(self.solver, encoded, |mark| match mark {
                    Mark::Untrusted(source, _) => Some(Mark::Untrusted(source, 0)),
                    Mark::Property(_) => None,
                })
            }
            (F::When, [_, values @ ..]) => self.united(values),
            (F::Remove | F::Matcher, [from, ..]) => self.text(from),
            (
                F::Matches
                | F::Matched
                | F::Found
                | F::Among
                | F::Alike
                | F::Within
                | F::Assume
                | F::Redirects,
                _,
            )
            | (
                F::Last | F::Shuffle | F::Clear | F::ClassOf | F::Resource | F::Bundle | F::Load,
                _,
            ) => self.solver.pointer(),
            _ => self.united(terms),
        }
    }

    /// Gives marks to each parameter of a function, and gives those of its result.
    fn apply(&mut self, function: &Term, given: &[Term]) -> Pointer {
        let (given, result) = (self.united(given), self.solver.pointer());
        for functions in self.pointers(function) {
            let call = self.call.clone();
            self.solver.watch(functions, move |solver, object| {
                let (program, class) = (solver.program(), solver.class(object));
                let hierarchy = program.hierarchy();
                let this = Some(solver.pointer_to(object));
                let methods = hierarchy
                    .callbacks(program, class)
                    .into_iter()
                    .filter(|_| !hierarchy.is_platform(program, class));
                for (id, method) in methods.map(|id| (id, program.method(id))) {
                    if method.kind == MethodKind::Instance
                        && !["equals", "hashCode", "toString"].contains(&&*method.name)
                    {
                        let parameters = method
                            .parameters
                            .iter()
                            .map(|ty| (ty.kind() == Kind::Ref).then_some(given));
                        solver.call(
                            &call,
                            id,
                            &Vec::from_iter([this].into_iter().chain(parameters)),
                            Some(result),
                        );
                    }
                }
            });
        }
        marks::text(self.solver, result)
    }

    /// Adds marks to a place.
    pub(super) fn write(&mut self, place: &Term, mut value: Pointer) {
        let mut base = place;
        if let Term::Select(part) = place {
            match part.1 {
                Selector::Size => return,
                Selector::Slot(slot) => {
                    value = self.solver.pointer();
                    self.marks.add(self.solver, value, Mark::Property(slot));
                }
                _ => {}
            }
        }
        while let Term::Select(part) = base {
            base = &part.0;
        }
        let is_made = self.solver.program().method(self.call.named).kind == MethodKind::Constructor;
        for to in self.pointers(base) {
            match base {
                // A result is often an object that all callers share, as an iterator is.
                Term::Result if !is_made => self.solver.flow(value, to),
                Term::Store(_) => self.solver.flow(value, to),
                _ => marks::fill(self.solver, to, value),
            }
        }
    }

    /// A pointer that points to something if a sink's condition may hold.
    pub(super) fn condition(&mut self, term: &Term) -> Pointer {
        let Term::Apply(Function::Matches, terms) = term else { return self.text(term) };
        let (holds, [value, Term::Text(pattern)]) = (self.solver.pointer(), &terms[..]) else {
            return self.united(terms);
        };
        let language =
            Pattern::parse(pattern).ok().and_then(|own| own.language(Budget::DEFAULT).ok());
        let values = self.solver.pointer();
        self.pointers(value).into_iter().for_each(|own| self.solver.flow(own, values));
        self.solver.watch(values, move |solver, object| match (solver.origin(object), &language) {
            (Origin::Literal(text), Some(language))
                if !language.accepts(solver.program().string(text).iter().copied()) => {}
            _ => solver.add(holds, object),
        });
        holds
    }
}
