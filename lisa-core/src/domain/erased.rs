//! Value domains that are chosen at run time. They all share one type, so the engine is compiled
//! once for them, however many combinations there are.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use super::{Constraints, Describer, Frame, Reduced, Step, ValueDomain};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Cond, Expr, Var};
use crate::lattice::{Lattice, Product, Thresholds};

trait DynLattice: Any + Debug + Send + Sync {
    fn duplicate(&self) -> Box<dyn DynLattice>;
    fn is_bottom(&self) -> bool;
    fn leq(&self, other: &AnyState) -> bool;
    fn covers(&self, other: &AnyState) -> bool;
    fn grow(&mut self, other: &AnyState, thresholds: Option<&Thresholds>) -> bool;
    fn shrink(&mut self, other: &AnyState) -> bool;
    fn narrow_by(&mut self, other: &AnyState) -> bool;
    fn lower(&mut self, lesser: &AnyState);
}

impl<L: Lattice> DynLattice for L {
    fn duplicate(&self) -> Box<dyn DynLattice> {
        Box::new(self.clone())
    }

    fn is_bottom(&self) -> bool {
        Lattice::is_bottom(self)
    }

    fn leq(&self, other: &AnyState) -> bool {
        other.with(|other| Lattice::leq(self, other))
    }

    fn shrink(&mut self, other: &AnyState) -> bool {
        other.with(|other| self.meet(other))
    }

    fn narrow_by(&mut self, other: &AnyState) -> bool {
        other.with(|other| self.narrow(other))
    }

    fn lower(&mut self, lesser: &AnyState) {
        lesser.with(|lesser: &L| self.lower_to(lesser.clone()));
    }

    fn covers(&self, other: &AnyState) -> bool {
        other.with(|other| Lattice::leq(other, self))
    }

    fn grow(&mut self, other: &AnyState, thresholds: Option<&Thresholds>) -> bool {
        other.with(|other| match thresholds {
            Some(thresholds) => self.widen(other, thresholds),
            None => self.join(other),
        })
    }
}

#[derive(Debug)]
enum Form {
    Top,
    Bottom,
    Of(Box<dyn DynLattice>),
}

/// The state of an [`AnyValueDomain`], an [`AnyHeapDomain`](super::AnyHeapDomain) or an
/// [`AnyDomain`](super::AnyDomain).
#[derive(Debug)]
pub struct AnyState(Form);

impl AnyState {
    pub(super) fn of(state: impl Lattice) -> Self {
        AnyState(Form::Of(Box::new(state)))
    }

    /// The state that is hidden, if it is an `L`. A top or bottom that no domain has touched is none.
    pub fn get<L: Any>(&self) -> Option<&L> {
        self.hidden()?.downcast_ref()
    }

    fn hidden(&self) -> Option<&dyn Any> {
        match &self.0 {
            Form::Of(state) => Some(&**state),
            Form::Top | Form::Bottom => None,
        }
    }

    /// Adds to `parts` what the erased states among them hide, down through their products.
    pub(super) fn reveal(mut parts: Vec<&dyn Any>) -> Vec<&dyn Any> {
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            parts.extend(part.downcast_ref().and_then(AnyState::hidden));
            if let Some(Product(first, second)) = part.downcast_ref::<Product<Self, Self>>() {
                parts.extend([first as &dyn Any, second]);
            }
            next += 1;
        }
        parts
    }

    /// Reads the state as an `L`. A state of another domain says nothing to this one.
    pub(super) fn with<L: Lattice, R>(&self, read: impl FnOnce(&L) -> R) -> R {
        match &self.0 {
            Form::Bottom => read(&L::bottom()),
            Form::Top => read(&L::top()),
            Form::Of(state) => match (&**state as &dyn Any).downcast_ref() {
                Some(state) => read(state),
                None => read(&L::top()),
            },
        }
    }

    /// Changes the state as an `L`. Bottom stays as it is.
    pub(super) fn change<L: Lattice, R: Default>(&mut self, write: impl FnOnce(&mut L) -> R) -> R {
        if let Form::Of(state) = &mut self.0
            && let Some(state) = (&mut **state as &mut dyn Any).downcast_mut()
        {
            write(state)
        } else if matches!(self.0, Form::Bottom) {
            R::default()
        } else {
            let mut state = L::top();
            let result = write(&mut state);
            *self = AnyState::of(state);
            result
        }
    }

    fn grow(&mut self, other: &Self, thresholds: Option<&Thresholds>) -> bool {
        match &mut self.0 {
            _ if Lattice::is_bottom(other) => false,
            Form::Top => false,
            Form::Of(state) => state.grow(other, thresholds),
            Form::Bottom => {
                self.clone_from(other);
                true
            }
        }
    }
}

impl Clone for AnyState {
    fn clone(&self) -> Self {
        AnyState(match &self.0 {
            Form::Top => Form::Top,
            Form::Bottom => Form::Bottom,
            Form::Of(state) => Form::Of((**state).duplicate()),
        })
    }
}

impl Lattice for AnyState {
    fn top() -> Self {
        AnyState(Form::Top)
    }

    fn bottom() -> Self {
        AnyState(Form::Bottom)
    }

    fn is_bottom(&self) -> bool {
        match &self.0 {
            Form::Of(state) => state.is_bottom(),
            form => matches!(form, Form::Bottom),
        }
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Form::Bottom, _) | (_, Form::Top) => true,
            (_, Form::Bottom) => Lattice::is_bottom(self),
            (Form::Of(state), _) => state.leq(other),
            (Form::Top, Form::Of(state)) => state.covers(self),
        }
    }

    fn meet(&mut self, other: &Self) -> bool {
        match &mut self.0 {
            Form::Of(state) => state.shrink(other),
            Form::Top if !other.is_top() => {
                self.clone_from(other);
                true
            }
            _ => false,
        }
    }

    fn lower_to(&mut self, lesser: Self) {
        match &mut self.0 {
            Form::Of(state) => state.lower(&lesser),
            _ => *self = lesser,
        }
    }

    fn narrow(&mut self, other: &Self) -> bool {
        match &mut self.0 {
            Form::Of(state) => state.narrow_by(other),
            _ => self.meet(other),
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, None)
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, Some(thresholds))
    }
}

/// Any value domain, behind one type.
#[derive(Clone)]
pub struct AnyValueDomain(Arc<dyn ValueDomain<State = AnyState>>);

impl AnyValueDomain {
    /// Hides the type of a domain.
    pub fn new(domain: impl ValueDomain) -> Self {
        AnyValueDomain(Arc::new(Erased(domain)))
    }

    /// The reduced product of this domain and another.
    pub fn and(self, other: AnyValueDomain) -> Self {
        AnyValueDomain::new(Reduced::new(self, other))
    }
}

struct Erased<D>(D);

/// Writes each method twice: for `Erased`, which unwraps the state, and for the public type, which
/// passes the call on. `change` and `with` name the way in which a method uses its state.
macro_rules! forward {
    (
        $trait:ident for $any:ident;
        { $($erased:item)* }
        { $($public:item)* }
        $($way:ident $name:ident($($before:ident: $b:ty),*; $state:ty; $($after:ident: $a:ty),*) $(-> $result:ty)?;)*
    ) => {
        impl<D: $trait> $trait for Erased<D> {
            type State = AnyState;
            $($erased)*
            $(fn $name(&self, $($before: $b,)* state: $state, $($after: $a),*) $(-> $result)? {
                state.$way(|state| self.0.$name($($before,)* state, $($after),*))
            })*
        }

        impl $trait for $any {
            type State = AnyState;
            $($public)*
            $(fn $name(&self, $($before: $b,)* state: $state, $($after: $a),*) $(-> $result)? {
                self.0.$name($($before,)* state, $($after),*)
            })*
        }
    };
}
pub(super) use forward;

forward! {
    ValueDomain for AnyValueDomain;
    {
        fn observes(&self) -> bool {
            self.0.observes()
        }

        fn leave(&self, state: &mut AnyState, exit: &AnyState) {
            exit.with(|exit| state.change(|state| self.0.leave(state, exit)));
        }
    }
    {
        fn observes(&self) -> bool {
            self.0.observes()
        }

        fn leave(&self, state: &mut AnyState, exit: &AnyState) {
            self.0.leave(state, exit);
        }
    }
    change assign(frame: &Frame; &mut AnyState; target: Var, value: &Expr);
    change assign_text(frame: &Frame; &mut AnyState; target: Var, value: &Expr, constraints: &mut Constraints);
    change assume(frame: &Frame; &mut AnyState; cond: &Cond);
    change retain(; &mut AnyState; keep: &dyn Fn(Var) -> bool);
    change forget(; &mut AnyState; name: Var);
    change expand(frame: &Frame; &mut AnyState; target: Var, summary: Var);
    change refine(frame: &Frame; &mut AnyState; name: Var, facts: &Facts);
    change observe(frame: &Frame; &mut AnyState; step: Step);
    with each_part(; &AnyState; visit: &mut dyn FnMut(&dyn Any));
    with satisfies(frame: &Frame; &AnyState; cond: &Cond) -> Answer;
    with show(frame: &Frame; &AnyState; out: &mut Describer);
    with describe(frame: &Frame; &AnyState; name: Var, facts: &mut Facts);
}
