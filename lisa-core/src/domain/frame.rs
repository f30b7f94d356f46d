//! What a domain can look up while one method is analysed.

use std::cell::{Cell as Setting, OnceCell, RefCell};
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cell, CellTable, Scope, Site, Slot};
use super::regions::Regions;
use crate::events::{Bus, EventKind, Topic};
use crate::facts::Facts;
use crate::fixpoint::Order;
use crate::ir::{
    Access, BlockId, Body, Cond, Edge, Expr, GuardKind, Operand, Position, Stmt, Terminator, Use,
    Var,
};
use crate::program::{Annotated, Annotation, FieldId, Kind, MethodId, Program, TypeId};
use crate::report::Level;

/// What the whole program shows of its fields, and of the arguments of its closed methods.
#[derive(Debug, Default)]
pub(crate) struct FieldTable {
    pub(crate) invariants: FxHashMap<FieldId, Facts>,
    /// Final fields that can be written after they have been read.
    pub(crate) rewritten: FxHashSet<FieldId>,
    /// The arguments that no caller gives null.
    pub(crate) not_null: FxHashSet<(MethodId, Var)>,
}

/// The method under analysis, and the names of its heap cells.
pub struct Frame<'a> {
    program: &'a Program,
    method: MethodId,
    body: &'a Body,
    fields: &'a FieldTable,
    cells: Rc<RefCell<CellTable>>,
    /// On whose behalf the next allocation is made.
    pub(crate) scope: Setting<Scope>,
    /// The variables whose length is worth following.
    sized: FixedBitSet,
    fields_read: smallvec::SmallVec<[FieldId; 4]>,
    /// Whether a field is being read where the code does not, so that its invariant may not hold yet.
    pub(crate) ignores_invariants: Setting<bool>,
    order: OnceCell<Order>,
    regions: OnceCell<Regions>,
    annotations: RefCell<FxHashMap<Annotated, Rc<[Annotation]>>>,
    pub(crate) bus: Option<&'a Bus<'a>>,
    /// The point that is being run. It is kept up to date only for listeners.
    pub(crate) at: Setting<Position>,
}

impl<'a> Frame<'a> {
    pub(crate) fn new(
        program: &'a Program,
        method: MethodId,
        body: &'a Body,
        fields: &'a FieldTable,
    ) -> Self {
        let read = |own: &Use| if let Use::Reads(field) = *own { Some(field) } else { None };
        let fields_read = body.uses().iter().filter_map(read).collect();
        let sized = sized_variables(program, method, body);
        let cells = Rc::new(RefCell::new(CellTable::starting_at(body.var_count())));
        Frame {
            program,
            method,
            body,
            fields,
            cells,
            scope: Setting::default(),
            sized,
            fields_read,
            ignores_invariants: Setting::new(false),
            order: OnceCell::new(),
            regions: OnceCell::new(),
            annotations: RefCell::default(),
            bus: None,
            at: Setting::new(Position::new(body.cfg().entry(), 0)),
        }
    }

    /// Names cells as the other frames with this table do, so that states can pass between them.
    pub(crate) fn sharing(self, cells: &Rc<RefCell<CellTable>>) -> Self {
        Frame { cells: cells.clone(), ..self }
    }

    /// The names of its cells, for a later frame to [share](Self::sharing).
    pub(crate) fn cells(&self) -> CellTable {
        self.cells.borrow().clone()
    }

    pub(crate) fn is_heard(&self, topic: Topic) -> bool {
        self.bus.is_some_and(|bus| bus.hears(topic))
    }

    /// Runs `work` unheard by listeners.
    pub(crate) fn quietly<R>(&self, work: impl FnOnce() -> R) -> R {
        let was_iterating = self.bus.map(|bus| (bus, bus.set_iterating(false)));
        let result = work();
        was_iterating.inspect(|(bus, was)| _ = bus.set_iterating(*was));
        result
    }

    #[inline]
    pub(crate) fn emit(&self, topic: Topic, event: impl FnOnce() -> EventKind) {
        if let Some(bus) = self.bus.filter(|bus| bus.hears(topic)) {
            let (at, event) = (self.body.cfg().location(self.at.get()), self.quietly(event));
            bus.send(topic, Some(self.method), at, event);
        }
    }

    /// Sends the listeners an event of a domain's own. `event` is called only if one would hear it.
    pub fn tell<E: std::any::Any + Send + Sync>(&self, event: impl FnOnce() -> E) {
        self.emit(Topic::Domains, || EventKind::Custom(std::sync::Arc::new(event())));
    }

    /// The program.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// The method.
    pub fn method(&self) -> MethodId {
        self.method
    }

    /// Its code.
    pub fn body(&self) -> &'a Body {
        self.body
    }

    fn order(&self) -> &Order {
        self.order.get_or_init(|| Order::of(self.body.cfg()))
    }

    /// Whether some edge [closes a loop](Self::closes_loop) at a block.
    pub fn is_loop_head(&self, block: BlockId) -> bool {
        let rank = self.order().rank(block);
        rank < self.order().blocks().len() && self.order().is_head(rank)
    }

    /// Whether an edge goes back to the head of a loop. Every cycle has such an edge.
    pub fn closes_loop(&self, edge: Edge) -> bool {
        self.order().rank(edge.to) <= self.order().rank(edge.from)
    }

    fn regions(&self) -> &Regions {
        self.regions.get_or_init(|| Regions::of(self.body.cfg(), |block| self.is_loop_head(block)))
    }

    /// The first block at which all the paths from a block meet again, unless one of them may return
    /// before that, or throw with no handler.
    pub fn region_end(&self, block: BlockId) -> Option<BlockId> {
        self.regions().end(block)
    }

    /// The blocks that may run after a block and before its [`region_end`](Self::region_end). It is
    /// itself among them if a loop leads back to it.
    pub fn region(&self, block: BlockId) -> Vec<BlockId> {
        self.regions().blocks(block)
    }

    /// The annotations of a part of the program, which are read once for each frame.
    pub fn annotations(&self, of: Annotated) -> Rc<[Annotation]> {
        let read = || self.program.hierarchy().annotations(self.program, of).into();
        self.annotations.borrow_mut().entry(of).or_insert_with(read).clone()
    }

    /// The name of a cell.
    pub fn name(&self, cell: Cell) -> Var {
        self.cells.borrow_mut().name(cell)
    }

    /// The cell that a name stands for, or has the length of. `None` for a variable of the body.
    #[inline]
    pub fn cell(&self, name: Var) -> Option<Cell> {
        self.cells.borrow().cell(name)
    }

    /// Whether some cell that has been named lies in this object, or at this index.
    #[doc(hidden)]
    #[inline]
    pub fn is_part_of_a_cell(&self, name: Var) -> bool {
        self.cells.borrow().parts.contains(name.index())
    }

    /// A number for a group of objects. It is the same in every method of a whole program.
    pub fn site(&self, site: Site) -> u32 {
        self.cells.borrow_mut().site(site, self.scope.get())
    }

    /// The class whose initialiser makes every object of the statement that is being run, if that
    /// is known. Before that initialiser starts, there is no such object.
    #[doc(hidden)]
    pub fn initialising(&self) -> Option<TypeId> {
        self.scope.get().initialising
    }

    /// Whether unseen code that holds an object of a class can run code of the program through it.
    pub fn has_callbacks(&self, class: TypeId) -> bool {
        let find = || !self.program.hierarchy().callbacks(self.program, class).is_empty();
        *self.cells.borrow_mut().has_callbacks.entry(class).or_insert_with(find)
    }

    /// Whether the code is a [model](crate::program::Code::Model).
    pub fn is_model(&self) -> bool {
        self.scope.get().is_model
    }

    /// The kind of any name.
    #[inline]
    pub fn kind(&self, name: Var) -> Kind {
        match name.is_length() || name.index() < self.body.var_count() {
            true => self.body.kind(name),
            false => self.kind_of_cell(name),
        }
    }

    fn kind_of_cell(&self, name: Var) -> Kind {
        match self.cell(name) {
            None => self.body.kind(name),
            Some(Cell::At(access)) => self.declared_type(access).kind(),
            Some(Cell::Elements(_, ty)) => ty.kind(),
            Some(Cell::Object(_)) => Kind::Ref,
            Some(Cell::Initialised(_) | Cell::NewLength | Cell::Member(_, Slot::Filled)) => {
                Kind::Int
            }
            Some(Cell::Member(_, Slot::Field(field)) | Cell::Shown(field, _)) => {
                self.program.field(field).ty.kind()
            }
            Some(
                Cell::Member(_, Slot::Element(_, kind) | Slot::Rest(kind))
                | Cell::Scratch(kind)
                | Cell::Passed(_, kind)
                | Cell::Outcome(kind),
            ) => kind,
        }
    }

    /// The kind of a name or a literal.
    pub fn kind_of(&self, operand: Operand) -> Kind {
        match operand {
            Operand::Var(name) => self.kind(name),
            Operand::Const(constant) => constant.kind(),
        }
    }

    /// The type that a place in memory is declared with.
    pub fn declared_type(&self, access: Access) -> TypeId {
        match access {
            Access::Field(_, field) | Access::Static(field) => self.program.field(field).ty,
            Access::Element(_, _, ty) => ty,
        }
    }

    /// The fields of objects that the body reads, each once.
    #[doc(hidden)]
    pub fn fields_read(&self) -> &[FieldId] {
        &self.fields_read
    }

    /// What holds of a field whenever it is read.
    pub(crate) fn field_facts(&self, field: FieldId) -> Facts {
        let mut facts = Facts::declared(self.program, self.program.field(field).ty);
        if let Some(invariant) =
            self.fields.invariants.get(&field).filter(|_| !self.ignores_invariants.get())
        {
            facts.meet(invariant);
        }
        if let Some(model) = self.program.library().field(field) {
            facts.meet(&model);
        }
        facts
    }

    /// Whether every caller gives an object as this argument.
    pub(crate) fn is_given_an_object(&self, argument: Var) -> bool {
        (argument.index() == 0 && self.program.method(self.method).has_receiver())
            || self.fields.not_null.contains(&(self.method, argument))
    }

    /// Whether no call changes a field, except a constructor of the object that holds it.
    pub fn is_stable(&self, field: FieldId) -> bool {
        self.program.field(field).is_final && !self.fields.rewritten.contains(&field)
    }

    /// The highest level for a failure in `block`, given the handlers there.
    pub(crate) fn ceiling(&self, block: BlockId, kind: GuardKind) -> Level {
        let caught = self.body.cfg().handlers(block).into_iter().filter_map(|(_, catches)| catches);
        let levels =
            caught.map(|ty| self.program.hierarchy().ceiling_under(self.program, ty, kind));
        levels.min().unwrap_or(Level::Definite)
    }

    /// Whether the length of a reference is likely to matter. Either answer is sound.
    pub(crate) fn is_sized(&self, name: Var) -> bool {
        match self.cell(name) {
            None => self.sized.contains(name.index()),
            Some(
                Cell::At(Access::Field(_, field) | Access::Static(field))
                | Cell::Member(_, Slot::Field(field))
                | Cell::Shown(field, _),
            ) => self.program.has_length(self.program.field(field).ty),
            Some(_) => false,
        }
    }
}

/// The variables whose length is mentioned, or that stand where an array or string is declared.
fn sized_variables(program: &Program, method: MethodId, body: &Body) -> FixedBitSet {
    let mut sized = FixedBitSet::with_capacity(body.var_count());
    let mut mark = |operand: Operand, ty: Option<TypeId>| {
        if let Some(var) = operand.var()
            && (var.is_length() || ty.is_some_and(|ty| program.has_length(ty)))
        {
            sized.insert(var.index());
        }
    };
    let declared = program.method(method);
    body.arguments().zip(declared.argument_types()).for_each(|(v, ty)| mark(v.into(), Some(ty)));
    let (cfg, string) = (body.cfg(), program.hierarchy().string_type());
    for block in cfg.blocks() {
        for statement in &cfg[block].statements {
            statement.stmt.for_each_operand(|operand| mark(operand, None));
            match &statement.stmt {
                Stmt::NewArray(var, ty, _)
                | Stmt::Assign(var, Expr::Any(ty) | Expr::AnyObject(ty)) => {
                    mark((*var).into(), Some(*ty));
                }
                Stmt::Assign(var, Expr::Intrinsic(op, operands)) if op.is_textual() => {
                    let all = operands.iter().filter_map(|operand| operand.var()).chain([*var]);
                    all.filter(|&var| !var.is_length() && body.kind(var) == Kind::Ref)
                        .for_each(|var| mark(var.into(), string));
                }
                Stmt::Call(call) => {
                    let callee = program.method(call.method);
                    let arguments = call.arguments.iter().zip(callee.argument_types());
                    arguments.for_each(|(&argument, ty)| mark(argument, Some(ty)));
                    call.result.into_iter().for_each(|var| mark(var.into(), callee.result));
                }
                Stmt::Guard(guard) => {
                    if let [Cond::Type(crate::ir::TypeTest::CastsTo(ty), value, _)] = *guard.conds {
                        mark(value, Some(ty));
                    }
                }
                _ => {}
            }
        }
        cfg[block].end.for_each_operand(|operand| mark(operand, None));
        if let Terminator::Return(Some(value)) = cfg[block].end {
            mark(value, declared.result);
        }
    }
    sized
}
