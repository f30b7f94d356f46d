//! LiSA's composition of a heap, a value and a type domain.

mod calls;
mod names;
mod state;
mod text;

use std::any::Any;

use smallvec::SmallVec;
pub use state::SimpleState;

use super::{AbstractDomain, Cells, Describer, Frame, HeapDomain, Invocation, Step, ValueDomain};
use crate::Answer;
use crate::events::{EventKind, Topic};
use crate::facts::{Facts, Nullness, Range, TypeSet};
use crate::ir::{Access, Cmp, Cond, Const, Edge, Expr, Operand, Stmt, TypeTest, UnaryOp, Var};
use crate::lattice::{Lattice, Product};
use crate::program::{Kind, MethodId, TypeId};
use names::Names;

/// How many booleans deep a test is followed to what it stands for.
const MAX_IMPLICATION_DEPTH: u32 = 3;

/// An [`AbstractDomain`] made of three parts. The heap domain rewrites fields and elements into
/// cells; the value and type domains see only variables and cells.
///
/// ```
/// use lisa_core::domain::{NoHeap, NoValues, SimpleAbstractDomain};
///
/// let domain = SimpleAbstractDomain::new(NoHeap, NoValues, NoValues);
/// let config = lisa_core::LisaConfig::new().domain(domain);
/// ```
#[derive(Clone, Debug, Default)]
pub struct SimpleAbstractDomain<H, V, T> {
    heap: H,
    names: Product<V, T>,
}

type State<H, V, T> =
    SimpleState<<H as HeapDomain>::State, <V as ValueDomain>::State, <T as ValueDomain>::State>;

impl<H: HeapDomain, V: ValueDomain, T: ValueDomain> SimpleAbstractDomain<H, V, T> {
    /// The composition of the three.
    pub fn new(heap: H, values: V, types: T) -> Self {
        SimpleAbstractDomain { heap, names: Product(values, types) }
    }

    fn split<'a>(
        &'a self,
        frame: &'a Frame,
        state: &'a mut State<H, V, T>,
    ) -> (&'a mut H::State, Names<'a, Product<V, T>>) {
        (
            &mut state.heap,
            Names { frame, domain: &self.names, state: &mut state.names, other: None },
        )
    }

    /// Gets ready for `target` to be overwritten, and gives the means to do it.
    fn overwrite<'a>(
        &'a self,
        frame: &'a Frame,
        state: &'a mut State<H, V, T>,
        target: Var,
        source: Option<Var>,
    ) -> Names<'a, Product<V, T>> {
        state.implications.retain(|var| var != target);
        if let Some(source) = source {
            state.implications.copy(target, source);
        }
        let (heap, mut names) = self.split(frame, state);
        self.heap.assign(frame, heap, target, source.filter(|s| !s.is_length()), &mut names);
        names
    }

    fn operand_facts(&self, frame: &Frame, state: &State<H, V, T>, operand: Operand) -> Facts {
        match operand {
            Operand::Var(var) => self.facts(frame, state, var),
            Operand::Const(constant) => Facts::constant(frame.program(), constant),
        }
    }

    fn copy(&self, frame: &Frame, state: &mut State<H, V, T>, target: Var, value: Operand) {
        if value == Operand::NULL {
            state.implications.retain(|var| var != target);
            let (heap, mut names) = self.split(frame, state);
            self.heap.assign_null(frame, heap, target, &mut names);
            names.copy(target, value);
        } else if value != target.into() {
            self.overwrite(frame, state, target, value.var()).copy(target, value);
        }
    }

    fn assign(&self, frame: &Frame, state: &mut State<H, V, T>, target: Var, value: &Expr) {
        let program = frame.program();
        match *value {
            Expr::Use(operand) => self.copy(frame, state, target, operand),
            Expr::Unary(UnaryOp::Convert(to), Kind::Int, operand)
                if to.kind() == Kind::Int
                    && self.operand_facts(frame, state, operand).range.leq(&to.range()) =>
            {
                self.copy(frame, state, target, operand);
            }
            Expr::Test(cond) => self.assign_test(frame, state, target, cond),
            Expr::Any(ty) => {
                self.assign_unknown(frame, state, target, &Facts::declared(program, ty))
            }
            Expr::AnyObject(ty) => {
                let facts = Facts { nullness: Nullness::NotNull, ..Facts::declared(program, ty) };
                self.assign_unknown(frame, state, target, &facts);
            }
            Expr::Intrinsic(op, ref operands) if op.is_textual() => {
                self.assign_text(frame, state, target, value, (op, operands));
            }
            _ => self.overwrite(frame, state, target, None).compute(target, value),
        }
    }

    fn assign_test(&self, frame: &Frame, state: &mut State<H, V, T>, target: Var, cond: Cond) {
        match self.satisfies(frame, state, &cond) {
            Answer::Yes => self.copy(frame, state, target, 1.into()),
            Answer::No => self.copy(frame, state, target, 0.into()),
            Answer::Unknown => {
                self.assign_unknown(frame, state, target, &Facts::integer(Range::new(0, 1)));
                if cond.vars().all(|var| var != target) {
                    state.implications.add(target, true, cond);
                    state.implications.add(target, false, !cond);
                }
            }
        }
    }

    fn load(&self, frame: &Frame, state: &mut State<H, V, T>, target: Var, access: Access) {
        let element = match access {
            Access::Element(array, _, ty) => Some(self.element_facts(frame, state, array, ty)),
            _ => None,
        };
        let declared = || match access.field() {
            Some(field) => frame.field_facts(field),
            None => element.clone().unwrap_or_else(Facts::unknown),
        };
        // Releasing the old value may rename cells, so it comes before the cell is looked up.
        self.overwrite(frame, state, target, None);
        let (heap, mut names) = self.split(frame, state);
        let cell = self.heap.read(frame, heap, access, &declared, &mut names);
        frame.emit(Topic::Domains, || EventKind::Rewritten { access, cell });
        match cell {
            Some(cell) => {
                self.heap.assign(frame, heap, target, Some(cell), &mut names);
                names.copy(target, cell.into());
            }
            None => names.reset(target, &declared()),
        }
    }

    /// What the type of an array says of its elements.
    fn element_facts(
        &self,
        frame: &Frame,
        state: &State<H, V, T>,
        array: Var,
        ty: TypeId,
    ) -> Facts {
        let program = frame.program();
        if ty.kind() != Kind::Ref {
            return Facts::declared(program, ty);
        }
        let mut facts = Facts::unknown();
        if let Some(bounds) = self.facts(frame, state, array).types.bounds() {
            facts.types = TypeSet::bottom();
            for bound in bounds {
                let element = program.element_type(bound.ty).filter(|e| e.kind() == Kind::Ref);
                facts
                    .types
                    .join(&element.map_or_else(TypeSet::top, |e| TypeSet::below(program, e)));
            }
        }
        facts
    }

    fn allocate(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        target: Var,
        ty: TypeId,
        lengths: &[Operand],
    ) {
        state.implications.retain(|var| var != target);
        let (heap, mut names) = self.split(frame, state);
        self.heap.allocate(frame, heap, target, ty, lengths, &mut names);
        names.reset(target, &Facts::object(ty));
        if let Some(&length) = lengths.first() {
            names.copy(target.length(), length);
        }
    }

    /// The answer to a type test for null, and for the objects that the value may be.
    fn type_test(
        &self,
        frame: &Frame,
        state: &State<H, V, T>,
        test: TypeTest,
        value: Operand,
    ) -> (Nullness, Answer) {
        let (program, facts) = (frame.program(), self.operand_facts(frame, state, value));
        let for_objects = match test {
            _ if facts.types.is_bottom() => return (Nullness::Null, Answer::Unknown),
            TypeTest::InstanceOf(ty) | TypeTest::CastsTo(ty) => {
                facts.types.are_instances(program, ty)
            }
            TypeTest::FitsIn(array) => {
                facts.types.fit_in(program, &self.facts(frame, state, array).types)
            }
        };
        (facts.nullness, for_objects)
    }

    fn is_object(&self, frame: &Frame, state: &State<H, V, T>, name: Var) -> bool {
        self.facts(frame, state, name).nullness == Nullness::NotNull
    }

    /// Whether two references are equal, as far as the heap can tell.
    fn are_same(&self, frame: &Frame, state: &State<H, V, T>, pair: [Var; 2]) -> Answer {
        let is_object = |&name: &Var| self.is_object(frame, state, name);
        match self.heap.are_same(&state.heap, pair[0], pair[1]) {
            Answer::Yes if pair.iter().all(is_object) => Answer::Yes,
            Answer::No if pair.iter().any(is_object) => Answer::No,
            _ => Answer::Unknown,
        }
    }

    fn assume_identity(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        [a, b]: [Var; 2],
        is_same: bool,
    ) {
        state.is_reachable &= self.are_same(frame, state, [a, b]) != Answer::from(!is_same);
        for (name, other) in [(a, b), (b, a)] {
            if self.is_object(frame, state, other) {
                let mut names = SmallVec::<[Var; 4]>::from_slice(&[name]);
                self.heap.copies(frame, &state.heap, name, &mut |copy| names.push(copy));
                for name in names {
                    self.heap.assume_same(&mut state.heap, name, other, is_same);
                }
            }
        }
    }

    fn assume_at(&self, frame: &Frame, state: &mut State<H, V, T>, cond: &Cond, depth: u32) {
        let is_literal = cond.vars().next().is_none();
        if (is_literal || matches!(cond, Cond::Type(..) | Cond::Text(..)))
            && self.satisfies(frame, state, cond) == Answer::No
        {
            state.is_reachable = false;
            return;
        }
        if let Cond::Compare(op, Kind::Ref, Operand::Var(left), Operand::Var(right)) = *cond {
            self.assume_identity(frame, state, [left, right], op == Cmp::Eq);
        }
        if let Cond::Type(test, value, outcome) = *cond {
            let for_objects = self.type_test(frame, state, test, value).1;
            if test.admits_null() != outcome {
                self.names.assume(frame, &mut state.names, &Cond::not_null(value));
            } else if for_objects == Answer::from(!outcome) {
                self.names.assume(frame, &mut state.names, &!Cond::not_null(value));
            }
        }
        match *cond {
            Cond::Text(..) => self.assume_of_text(frame, state, cond, depth),
            _ => self.assume_of_values(frame, state, cond, depth),
        }
    }

    /// Tells a condition to the value and type domains, but not to the heap.
    fn assume_of_values(&self, frame: &Frame, state: &mut State<H, V, T>, cond: &Cond, depth: u32) {
        self.names.assume(frame, &mut state.names, cond);
        for var in cond.vars().filter(|var| !var.is_length()) {
            let kind = frame.kind(var);
            if kind.is_integer() || kind == Kind::Ref {
                self.heap.copies(frame, &state.heap, var, &mut |copy| {
                    let same = Cond::Compare(Cmp::Eq, kind, copy.into(), var.into());
                    self.names.assume(frame, &mut state.names, &same);
                });
            }
        }
        if depth < MAX_IMPLICATION_DEPTH {
            let consequences: SmallVec<_> = state.implications.consequences(cond);
            for consequence in consequences {
                if !state.is_bottom() {
                    self.assume_at(frame, state, &consequence, depth + 1);
                }
            }
        }
    }
}

impl<H: HeapDomain, V: ValueDomain, T: ValueDomain> AbstractDomain
    for SimpleAbstractDomain<H, V, T>
{
    type State = State<H, V, T>;

    fn execute(&self, frame: &Frame, state: &mut Self::State, stmt: &Stmt) {
        match stmt {
            Stmt::Assign(target, value) => self.assign(frame, state, *target, value),
            Stmt::Load(target, access) => self.load(frame, state, *target, *access),
            Stmt::Store(access, value) => {
                let (heap, mut names) = self.split(frame, state);
                self.heap.write(frame, heap, *access, *value, &mut names);
            }
            Stmt::New(target, ty) => self.allocate(frame, state, *target, *ty, &[]),
            Stmt::NewArray(target, ty, lengths) => {
                self.allocate(frame, state, *target, *ty, lengths)
            }
            _ => {
                *state = Self::State::top();
            }
        }
    }

    fn assign_unknown(&self, frame: &Frame, state: &mut Self::State, target: Var, facts: &Facts) {
        self.overwrite(frame, state, target, None).reset(target, facts);
    }

    fn invoke(&self, frame: &Frame, state: &mut Self::State, invocation: &Invocation) {
        let (heap, mut names) = self.split(frame, state);
        self.heap.invoke(frame, heap, invocation, &mut names);
    }

    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
        self.assume_at(frame, state, cond, 0);
    }

    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        let known = match *cond {
            Cond::Compare(op, _, Operand::Const(left), Operand::Const(right)) => {
                match (left.as_integer(), right.as_integer()) {
                    (Some(left), Some(right)) => op.holds(left, right).into(),
                    _ if left == Const::Null || right == Const::Null => {
                        op.holds(0, (left != right).into()).into()
                    }
                    _ => Answer::Unknown,
                }
            }
            Cond::Compare(op, Kind::Ref, Operand::Var(left), Operand::Var(right)) => {
                let are_same = self.are_same(frame, state, [left, right]);
                if op == Cmp::Eq { are_same } else { !are_same }
            }
            Cond::Type(test, value, outcome) => {
                let for_null = Answer::from(test.admits_null());
                let passes = match self.type_test(frame, state, test, value) {
                    (Nullness::Null, _) => for_null,
                    (Nullness::NotNull, for_objects) => for_objects,
                    (_, for_objects) => Answer::unanimous([for_null, for_objects]),
                };
                if outcome { passes } else { !passes }
            }
            Cond::Text(test, left, right, outcome) => {
                let passes = self.text_test(frame, state, test, [left, right]);
                if outcome { passes } else { !passes }
            }
            _ => Answer::Unknown,
        };
        known.or_else(|| self.names.satisfies(frame, &state.names, cond)).or_else(|| {
            let is_refuted = |cond: &Cond| {
                let mut consequences = state.implications.consequences(cond).into_iter();
                consequences.any(|c| self.names.satisfies(frame, &state.names, &c) == Answer::No)
            };
            match (is_refuted(cond), is_refuted(&!*cond)) {
                (true, _) => Answer::No,
                (_, true) => Answer::Yes,
                _ => Answer::Unknown,
            }
        })
    }

    fn facts(&self, frame: &Frame, state: &Self::State, var: Var) -> Facts {
        names::facts(frame, &self.names, &state.names, var)
    }

    fn imply(&self, state: &mut Self::State, flag: Var, outcome: bool, cond: Cond) {
        state.implications.add(flag, outcome, cond);
    }

    fn retain(&self, frame: &Frame, state: &mut Self::State, is_live: &dyn Fn(Var) -> bool) {
        state.implications.retain(is_live);
        let (heap, mut names) = self.split(frame, state);
        self.heap.retain(frame, heap, is_live, &mut names);
        let first_cell = frame.body().var_count();
        let keep = |name: Var| name.index() >= first_cell || is_live(name.owner());
        self.names.retain(&mut state.names, &keep);
    }

    fn follow(&self, frame: &Frame, state: &mut Self::State, edge: Edge) {
        self.observe(frame, state, Step::Edge(edge));
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        self.names.observe(frame, &mut state.names, step);
    }

    fn observes(&self) -> bool {
        self.names.observes()
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        self.names.show(frame, &state.names, out);
    }

    fn align(&self, frame: &Frame, known: &mut Self::State, new: &mut Self::State) -> bool {
        let mut has_grown = self.adopt(frame, known, new);
        while self.adopt(frame, new, known) && self.adopt(frame, known, new) {
            has_grown = true;
        }
        has_grown
    }

    fn start(&self, _: &Frame) -> Self::State {
        SimpleState { heap: self.heap.start(), ..Self::State::top() }
    }

    fn enter(
        &self,
        caller: &Frame,
        state: &Self::State,
        arguments: &[Operand],
        callee: &Frame,
        shares_heap: bool,
    ) -> Self::State {
        self.pass_in(caller, state.clone(), arguments, callee, shares_heap)
    }

    fn exit(&self, frame: &Frame, state: &mut Self::State, outcome: Option<Var>) {
        self.observe(frame, state, Step::Exit(outcome));
        self.pass_out(frame, state, outcome);
    }

    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        exit: &Self::State,
        outcome: Option<Var>,
    ) {
        self.names.leave(&mut state.names, &exit.names);
        self.take_back(frame, state, call, exit, outcome);
    }

    fn has_started(&self, frame: &Frame, state: &Self::State, initialiser: MethodId) -> Answer {
        self.heap.has_started(frame, &state.heap, initialiser)
    }

    fn initialise(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        initialiser: MethodId,
        is_first: bool,
    ) {
        let (heap, mut names) = self.split(frame, state);
        self.heap.initialise(frame, heap, initialiser, is_first, &mut names);
    }

    fn size(&self, state: &Self::State) -> usize {
        self.heap.size(&state.heap)
    }

    fn runs_alone(&self, state: &Self::State) -> bool {
        self.heap.runs_alone(&state.heap)
    }

    fn parts<'s>(&self, state: &'s Self::State) -> Vec<&'s dyn Any> {
        super::AnyState::reveal(vec![&state.names.0, &state.names.1, &state.heap])
    }

    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn Any)) {
        visit(state);
        super::AnyState::reveal(vec![&state.heap]).into_iter().for_each(&mut *visit);
        self.names.each_part(&state.names, visit);
    }
}
