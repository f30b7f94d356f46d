//! Subtyping of generic types (JLS 4.10.2), with wildcards and their capture. The question is
//! undecidable in general, so a search that goes on too long gives up and answers unknown.

use std::cell::Cell;

use lisa_core::Answer;
use lisa_core::program::TypeId;
use rustc_hash::FxHashSet;

use super::ClassHierarchy;
use super::bounds::{all, any};
use super::signature::{Declaration, GenericType, MAX_PARTS, Parser, Term};
use crate::hierarchy::Origin;

/// How many pairs of types one question may compare.
const MAX_STEPS: usize = 200;

/// What type variables stand for.
type Bindings = Vec<(String, Term)>;

impl ClassHierarchy<'_> {
    /// The type that a signature such as `Ljava/util/List<+Ljava/lang/Number;>;` stands for, if it is
    /// well formed.
    pub fn generic(&self, signature: &str) -> Option<GenericType> {
        Parser::new(self.program, signature).whole_type().map(GenericType)
    }

    /// A generic type as Java source has it, such as `java.util.List<? extends java.lang.Number>`.
    pub fn generic_name(&self, ty: &GenericType) -> String {
        ty.0.text(self.program)
    }

    /// Whether `sub` is a subtype of `sup` to a Java compiler. It is unknown for a raw type that
    /// would need an unchecked conversion, and where the bounds of a type variable would decide.
    pub fn is_generic_subtype(&self, sub: &GenericType, sup: &GenericType) -> Answer {
        Comparison::new(self).is_subtype(&sub.0, &sup.0)
    }

    /// The supertype of `ty` whose class is `class`, with its type arguments: `List<String>` for
    /// `ArrayList<String>` and `List`. That of a raw type is raw.
    pub fn generic_supertype(&self, ty: &GenericType, class: TypeId) -> Option<GenericType> {
        self.seen_as(&ty.0, class).map(GenericType)
    }

    /// Whether `ty` meets all the bounds of the type parameter of `class` that has this name, if
    /// there is one.
    pub fn is_within_bounds(&self, ty: &GenericType, class: TypeId, name: &str) -> Option<Answer> {
        let parameters = self.declaration(class)?.parameters;
        let (name, bounds) = parameters.into_iter().find(|(own, _)| own == name)?;
        let (bindings, comparison) = (vec![(name, ty.0.clone())], Comparison::new(self));
        Some(all(bounds.iter().map(|bound| match substitute(bound, &bindings) {
            Some(bound) => comparison.is_subtype(&ty.0, &bound),
            None => Answer::Unknown,
        })))
    }

    fn declaration(&self, ty: TypeId) -> Option<Declaration> {
        let class = self.class(ty).filter(|class| class.origin != Origin::BuiltIn)?;
        match &class.declared.signature {
            Some(signature) => Parser::new(self.program, signature).declaration(),
            None => {
                let named = class.superclass.iter().chain(&class.interfaces);
                let supertypes = named.copied().map(Term::plain).collect();
                Some(Declaration { parameters: Vec::new(), supertypes })
            }
        }
    }

    /// What the parameters of a class, and of those around it, stand for. Wildcards are captured.
    fn bindings(&self, term: &Term) -> Option<Bindings> {
        let (mut found, mut next) = (Bindings::new(), Some(term));
        while let Some(Term::Named(ty, arguments, outer)) = next {
            let parameters = self.declaration(*ty)?.parameters;
            if parameters.len() != arguments.len() {
                return None;
            }
            // In a bound, a parameter that is given a wildcard stays a type of which nothing is known.
            let plain = parameters.iter().zip(arguments).map(|((name, _), argument)| {
                let is_wildcard = matches!(argument, Term::Extends(_) | Term::Super(_));
                let unknown = || Term::Variable(format!("?{name}"));
                (name.clone(), if is_wildcard { unknown() } else { argument.clone() })
            });
            let plain: Bindings = plain.collect();
            for ((name, bounds), argument) in parameters.into_iter().zip(arguments) {
                let mut upper: Vec<_> =
                    bounds.iter().map(|bound| substitute(bound, &plain)).collect::<Option<_>>()?;
                let captured = match argument {
                    Term::Extends(bound) => {
                        upper.insert(0, (**bound).clone());
                        Term::Captured(upper, None)
                    }
                    Term::Super(bound) => Term::Captured(upper, Some(bound.clone())),
                    _ => argument.clone(),
                };
                found.push((name, captured));
            }
            next = outer.as_deref();
        }
        Some(found)
    }

    fn seen_as(&self, term: &Term, goal: TypeId) -> Option<Term> {
        let (mut term, mut seen) = (term.clone(), FxHashSet::default());
        loop {
            let Term::Named(ty, arguments, outer) = &term else { return None };
            if *ty == goal {
                return Some(term);
            }
            if self.is_subtype(*ty, goal) != Answer::Yes || !seen.insert(*ty) {
                return None;
            }
            let declaration = self.declaration(*ty)?;
            if arguments.is_empty() && outer.is_none() && !declaration.parameters.is_empty() {
                return Some(Term::plain(goal));
            }
            let next = declaration.supertypes.iter().find(|parent| {
                matches!(parent, Term::Named(ty, ..) if self.is_subtype(*ty, goal) == Answer::Yes)
            })?;
            term = substitute(next, &self.bindings(&term)?)?;
        }
    }
}

/// `term` with its variables replaced, unless that makes it too large.
fn substitute(term: &Term, bindings: &[(String, Term)]) -> Option<Term> {
    fn copy(term: &Term, bindings: &[(String, Term)], room: &mut usize) -> Option<Term> {
        *room = room.checked_sub(1)?;
        let mut one = |term: &Term| copy(term, bindings, room);
        Some(match term {
            Term::Variable(name) => match bindings.iter().find(|(own, _)| own == name) {
                Some((_, value)) => return copy(value, &[], room),
                None => term.clone(),
            },
            Term::Array(element) => Term::Array(one(element)?.into()),
            Term::Extends(bound) => Term::Extends(one(bound)?.into()),
            Term::Super(bound) => Term::Super(one(bound)?.into()),
            Term::Named(_, many, last) | Term::Captured(many, last) => {
                let many = many.iter().map(&mut one).collect::<Option<_>>()?;
                let last = match last {
                    Some(last) => Some(one(last)?.into()),
                    None => None,
                };
                match term {
                    Term::Named(ty, ..) => Term::Named(*ty, many, last),
                    _ => Term::Captured(many, last),
                }
            }
        })
    }
    copy(term, bindings, &mut { MAX_PARTS })
}

fn has_variable(term: &Term) -> bool {
    matches!(term, Term::Variable(_)) || term.parts().into_iter().any(has_variable)
}

/// Whether a term holds a type that stands for a wildcard, and so has no name to compare it by.
fn has_capture(term: &Term) -> bool {
    match term {
        Term::Captured(..) => true,
        Term::Variable(name) => name.starts_with('?'),
        _ => term.parts().into_iter().any(has_capture),
    }
}

struct Comparison<'h, 'p> {
    hierarchy: &'h ClassHierarchy<'p>,
    steps: Cell<usize>,
}

impl<'h, 'p> Comparison<'h, 'p> {
    fn new(hierarchy: &'h ClassHierarchy<'p>) -> Self {
        Comparison { hierarchy, steps: Cell::new(0) }
    }

    fn is_subtype(&self, sub: &Term, sup: &Term) -> Answer {
        if self.steps.replace(self.steps.get() + 1) >= MAX_STEPS {
            return Answer::Unknown;
        }
        let (hierarchy, known) = (self.hierarchy, &self.hierarchy.classes.known);
        match (sub, sup) {
            _ if sub == sup && !has_capture(sub) => Answer::Yes,
            (Term::Named(ty, ..), _) | (_, Term::Named(ty, ..)) if ty.primitive().is_some() => {
                Answer::No
            }
            (_, Term::Named(ty, ..)) if *ty == known.object => Answer::Yes,
            (Term::Captured(..), Term::Captured(..)) => Answer::Unknown,
            (Term::Captured(upper, _), _) => any(upper.iter().map(|own| self.is_subtype(own, sup))),
            (_, Term::Captured(_, Some(lower))) => self.is_subtype(sub, lower),
            (Term::Variable(_), _) | (_, Term::Variable(_)) => Answer::Unknown,
            (Term::Array(sub), Term::Array(sup)) => self.is_subtype(sub, sup),
            (Term::Array(_), Term::Named(ty, ..)) => known.array_interfaces.contains(ty).into(),
            (Term::Named(own, ..), Term::Named(goal, ..)) => {
                match hierarchy.is_subtype(*own, *goal) {
                    Answer::Yes => self.fits(sub, sup, *goal),
                    answer => answer,
                }
            }
            _ => Answer::No,
        }
    }

    /// Whether the arguments that `sub` gives to the class `goal` are among those that `sup` allows.
    fn fits(&self, sub: &Term, sup: &Term, goal: TypeId) -> Answer {
        let hierarchy = self.hierarchy;
        let (mut allowed, mut next) = (Vec::new(), Some(sup));
        while let Some(Term::Named(_, arguments, outer)) = next {
            allowed.extend(arguments);
            next = outer.as_deref();
        }
        let anything = Term::Extends(Term::plain(hierarchy.classes.known.object).into());
        if allowed.iter().all(|&argument| *argument == anything) {
            return Answer::Yes;
        }
        let given = hierarchy.seen_as(sub, goal).and_then(|seen| hierarchy.bindings(&seen));
        let Some(given) = given.filter(|given| given.len() == allowed.len()) else {
            return Answer::Unknown;
        };
        all(given.iter().zip(allowed).map(|((_, given), allowed)| match allowed {
            Term::Extends(bound) => self.is_subtype(given, bound),
            Term::Super(bound) => self.is_subtype(bound, given),
            _ if given == allowed && !has_capture(given) => Answer::Yes,
            Term::Named(..) | Term::Array(_) if matches!(given, Term::Captured(..)) => Answer::No,
            _ if given == allowed || has_variable(given) || has_variable(allowed) => {
                Answer::Unknown
            }
            _ => Answer::No,
        }))
    }
}
