//! Allocations, reads and writes.

use lisa_core::Answer;
use lisa_core::domain::{Cells, Site, Slot};
use lisa_core::facts::{Facts, Nullness, Range};
use lisa_core::ir::{Access, BinaryOp, Cmp, Cond, Const, Expr, Operand, Var};
use lisa_core::program::{Kind, Role, TypeId};
use smallvec::SmallVec;

use super::editor::Editor;
use super::graph::{Id, Object, Pointer};
use super::{Granularity, MAX_OBJECTS};

/// The elements below this index can have a cell of their own.
const MAX_ELEMENTS: i64 = 32;
/// Up to this many rows of a matrix are objects of their own.
const MAX_ROWS: i64 = 8;

/// What an access touches in each of its objects.
#[derive(Clone, Copy)]
enum Part {
    Slot(Slot),
    Elements(Range, Kind),
}

impl Part {
    fn includes(self, slot: Slot) -> bool {
        match (self, slot) {
            (Part::Slot(own), _) => own == slot,
            (Part::Elements(range, own), Slot::Element(index, kind)) => {
                own == kind && range.contains(index.into())
            }
            _ => false,
        }
    }
}

impl Editor<'_, '_> {
    /// Makes an object with every slot at its default. `fill` may then give its slots values.
    fn make(
        &mut self,
        site: Site,
        ty: TypeId,
        is_many: bool,
        fill: impl FnOnce(&mut Self, Id),
    ) -> Pointer {
        let site = match self.granularity {
            Granularity::Monolithic => Site::Anywhere,
            Granularity::TypeBased => Site::Class(ty),
            _ => site,
        };
        let id = Id::latest(self.frame.site(site));
        self.retire(id);
        let program = self.frame.program();
        let initialiser = self.frame.initialising().filter(|_| matches!(site, Site::Statement(..)));
        self.graph.insert(Object {
            initialiser,
            has_callbacks: self.has_escaped(Id::STATICS) || self.frame.has_callbacks(ty),
            is_modelled: self.frame.is_model()
                || program.hierarchy().role(program, ty) == Role::Closure,
            ..Object::new(id, Some(ty))
        });
        fill(self, id);
        if is_many || self.granularity != Granularity::FieldSensitive {
            self.fold(id, id.older());
            return Pointer::to(id.older());
        }
        Pointer::to(id)
    }

    /// Makes a cell hold an array, or a string, that the runtime has made.
    fn hold(&mut self, id: Id, slot: Slot, (ty, length, pointer): (TypeId, Operand, Pointer)) {
        let cell = self.create(id, slot);
        self.reset(cell, &Facts::object(ty));
        self.cells.copy(cell.length(), length);
        self.graph.point(cell, pointer);
    }

    pub(super) fn allocate(&mut self, target: Var, ty: TypeId, lengths: &[Operand]) {
        self.graph.release(target);
        if self.graph.objects().len() >= MAX_OBJECTS {
            return self.allow_callbacks();
        }
        let program = self.frame.program();
        let types: SmallVec<[TypeId; 4]> =
            std::iter::successors(Some(ty), |&ty| program.element_type(ty))
                .take(lengths.len())
                .collect();
        let site = |part: usize| Site::Statement(target, part as u32);
        let is_array = |depth: usize| program.element_type(types[depth]).is_some();
        let rows = (types.len() == 2
            && is_array(1)
            && self.granularity == Granularity::FieldSensitive)
            .then(|| self.cells.facts(lengths[0]).range.single().filter(|&count| count <= MAX_ROWS))
            .flatten();
        // From the innermost dimension out, each a summary of its arrays.
        let mut inner = None;
        for depth in (1..types.len()).rev().filter(|_| rows.is_none()) {
            let fill = |this: &mut Self, id| {
                inner
                    .take()
                    .into_iter()
                    .for_each(|inner| this.hold(id, Slot::Rest(Kind::Ref), inner))
            };
            let pointer = match is_array(depth) {
                true => self.make(site(depth), types[depth], true, fill),
                false => Pointer { is_open: true, ..Pointer::default() },
            };
            inner = Some((types[depth], lengths[depth], pointer));
        }
        let pointer = self.make(site(0), ty, false, |this, id| {
            inner.into_iter().for_each(|inner| this.hold(id, Slot::Rest(Kind::Ref), inner));
            for row in 0..rows.unwrap_or(0).max(0) as usize {
                let pointer = this.make(site(row + 2), types[1], false, |_, _| {});
                this.hold(
                    id,
                    Slot::Element(row as u32, Kind::Ref),
                    (types[1], lengths[1], pointer),
                );
            }
        });
        self.graph.point(target, pointer);
    }

    /// The objects that an access may go to, and the part of them that it touches.
    fn resolve(&self, access: Access) -> (Pointer, Part) {
        let program = self.frame.program();
        let kind = self.frame.declared_type(access).kind();
        let (mut pointer, part) = match access {
            Access::Static(field) if program.field(field).is_preset => {
                return (
                    Pointer { is_open: true, ..Pointer::default() },
                    Part::Slot(Slot::Field(field)),
                );
            }
            Access::Static(field) => {
                return (Pointer::to(Id::STATICS), Part::Slot(Slot::Field(field)));
            }
            Access::Field(object, field) => {
                (self.graph.pointer(object).clone(), Part::Slot(Slot::Field(field)))
            }
            Access::Element(array, index, _) => {
                let last = self.cells.facts(array.length().into()).range.hi() - 1;
                let range = self.cells.facts(index).range.intersection(Range::new(0, last));
                let slot = range
                    .single()
                    .filter(|&index| index < MAX_ELEMENTS)
                    .map(|index| Slot::Element(index as u32, kind));
                (
                    self.graph.pointer(array).clone(),
                    slot.map_or(Part::Elements(range, kind), Part::Slot),
                )
            }
            _ => {
                return (
                    Pointer { is_open: true, ..Pointer::default() },
                    Part::Slot(Slot::Rest(kind)),
                );
            }
        };
        let has_part = |ty: TypeId| match access.field() {
            Some(field) => program.is_subtype(ty, program.field(field).owner) != Answer::No,
            None => program.element_type(ty).is_some_and(|element| element.kind() == kind),
        };
        pointer.objects.retain(|&mut id| {
            self.graph.get(id).is_some_and(|object| object.ty.is_none_or(has_part))
        });
        (
            pointer,
            if self.granularity == Granularity::FieldSensitive {
                part
            } else {
                Part::Slot(Slot::Rest(kind))
            },
        )
    }

    /// The cells of an object within a part, and the slot for what they leave of it.
    fn split(&self, id: Id, part: Part) -> (SmallVec<[Var; 4]>, Option<Slot>) {
        let cells: SmallVec<_> = self
            .cells_of(id)
            .iter()
            .filter(|&&(_, slot)| part.includes(slot))
            .map(|&(name, _)| name)
            .collect();
        let rest = match part {
            Part::Slot(slot) => cells.is_empty().then_some(slot),
            Part::Elements(range, kind) => (range.hi().saturating_sub(range.lo())
                >= cells.len() as i64)
                .then_some(Slot::Rest(kind)),
        };
        (cells, rest)
    }

    /// Gives `name` the value at `access`, of which `declared` holds.
    pub(super) fn read(&mut self, name: Var, access: Access, declared: &Facts) {
        let (base, part) = self.resolve(access);
        let (mut sources, mut is_unknown, mut is_default) = (Vec::new(), base.is_open, false);
        for &id in &base.objects {
            let (cells, rest) = self.split(id, part);
            sources.extend(cells);
            match rest.map(|slot| self.cell(id, Slot::Rest(self.kind(slot)))) {
                Some(Some(rest)) => sources.push(rest),
                Some(None) if self.has_escaped(id) => is_unknown = true,
                Some(None) => is_default = true,
                None => {}
            }
        }
        let default = Const::zero(self.frame.declared_type(access).kind()).into();
        match sources[..] {
            _ if is_unknown => {
                let mut pointer = Pointer { is_open: true, ..Pointer::default() };
                sources.iter().for_each(|&source| pointer.add(self.graph.pointer(source)));
                self.reset(name, declared);
                return self.graph.point(name, pointer);
            }
            [] => self.copy(name, default),
            [only] if !is_default && self.is_one_place(only) => self.copy(name, only.into()),
            [first, ref others @ ..] => {
                self.expand(name, first);
                let others =
                    others.iter().map(|&other| other.into()).chain(is_default.then_some(default));
                others.for_each(|other| self.merge(name, other));
            }
        }
        // No object has this part, so this cannot be reached, and the default is as good as any.
        if is_default || !sources.is_empty() {
            self.cells.refine(name, declared);
            if self.is_filled(&base, access) {
                self.cells.refine(name, &Facts::reference(Nullness::NotNull));
            }
        }
    }

    /// Whether an element lies in the part of its array that is known to hold no null.
    fn is_filled(&self, base: &Pointer, access: Access) -> bool {
        let Access::Element(_, index, _) = access else { return false };
        let is_below =
            |count: Var| self.cells.holds(&Cond::ints(index, Cmp::Lt, count)) == Answer::Yes;
        base.objects.iter().all(|&id| self.cell(id, Slot::Filled).is_some_and(is_below))
    }

    /// Follows a loop that fills an array with objects from its start.
    fn fill(&mut self, base: &Pointer, index: Operand, value: Operand) {
        if self.cells.facts(value).nullness != Nullness::NotNull {
            return base
                .objects
                .iter()
                .for_each(|&id| _ = self.drop_cells(id, |_, slot| slot == Slot::Filled));
        }
        let Some(id) = base.single().filter(|&id| !self.has_escaped(id)) else { return };
        let count = self.cell(id, Slot::Filled).map_or(0.into(), Operand::Var);
        let is = |op| self.cells.holds(&Cond::ints(index, op, count)) == Answer::Yes;
        if is(Cmp::Le) && !is(Cmp::Lt) {
            let count = self.create(id, Slot::Filled);
            self.cells.compute(count, &Expr::Binary(BinaryOp::Add, Kind::Int, index, 1.into()));
        }
    }

    pub(super) fn write(&mut self, access: Access, value: Operand) {
        let (base, part) = self.resolve(access);
        if base.is_open || base.objects.iter().any(|&id| self.has_escaped(id)) {
            self.escape_value(value);
        }
        if let Access::Element(_, index, ty) = access
            && ty.kind() == Kind::Ref
        {
            self.fill(&base, index, value);
        }
        if let (Some(id), Part::Slot(slot @ (Slot::Field(_) | Slot::Element(..)))) =
            (base.single(), part)
        {
            let cell = self.create(id, slot);
            self.copy(cell, value);
            return value
                .var()
                .filter(|source| !source.is_length())
                .into_iter()
                .for_each(|source| self.mirror(source, cell));
        }
        for &id in &base.objects {
            let (cells, rest) = self.split(id, part);
            let rest = rest.and_then(|slot| self.materialise(id, slot));
            cells.into_iter().chain(rest).for_each(|cell| self.merge(cell, value));
        }
        for id in self.escaped_objects().into_iter().filter(|_| base.is_open) {
            self.drop_cells(id, |_, slot| part.includes(slot));
        }
    }
}
