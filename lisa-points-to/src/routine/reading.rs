//! Reads a routine off a body.

use lisa_core::ir::{
    self, BlockId, Body, Cond, Const, Dispatch, EdgeKind, Expr, Guard, GuardKind, Intrinsic,
    Location, Operand, Statement, Stmt, Terminator, TextOp, TypeTest, Var,
};
use lisa_core::program::{Kind, MethodId, Program, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::values::{Value, Values};
use super::{Access, Admits, Call, Cast, Made, Place, Routine, Scope, Text};

type Handlers = SmallVec<[(BlockId, Option<TypeId>); 2]>;

struct Reader<'b> {
    program: &'b Program,
    body: &'b Body,
    is_platform: bool,
    routine: Routine,
    values: Values<'b>,
    admits: FxHashMap<Value, Admits>,

    /// Two loads of one place give the same, as do two uses of one constant.
    loaded: FxHashMap<Place, Value>,
    constants: FxHashMap<Made, Value>,
    caught: FxHashMap<BlockId, Value>,
    scopes: FxHashMap<Handlers, Value>,
    names: FxHashSet<(&'b str, Value)>,
    block: BlockId,
    handlers: Handlers,
    at: Location,
}

impl Routine {
    pub(crate) fn read(program: &Program, id: MethodId, body: &Body, is_platform: bool) -> Routine {
        let cfg = body.cfg();
        let mut reader = Reader {
            program,
            body,
            is_platform,
            routine: Routine::default(),
            values: Values::new(body),
            admits: FxHashMap::default(),

            loaded: FxHashMap::default(),
            constants: FxHashMap::default(),
            caught: FxHashMap::default(),
            scopes: FxHashMap::default(),
            names: FxHashSet::default(),
            block: cfg.entry(),
            handlers: Handlers::new(),
            at: Location::default(),
        };
        reader.prologue(id);
        // Each block comes after one that leads to it.
        cfg.reachable_from(cfg.entry()).into_iter().for_each(|block| reader.block(block));
        reader.finish(id)
    }
}

impl Reader<'_> {
    fn prologue(&mut self, id: MethodId) {
        let (body, entry) = (self.body, self.block);
        for var in body.arguments() {
            let value = if body.kind(var) == Kind::Ref { self.values.fresh() } else { Value::NONE };
            self.routine.parameters.push(value);
            self.define(var, value);
        }
        let result = self.program.method(id).result.filter(|ty| ty.kind() == Kind::Ref);
        self.routine.result = result.map(|_| self.values.fresh());
        self.values.lead_to(entry, body.cfg().incoming(entry).next().is_none());
    }

    fn block(&mut self, id: BlockId) {
        let (cfg, block) = (self.body.cfg(), &self.body.cfg()[id]);
        (self.block, self.handlers) = (id, cfg.handlers(id));
        self.values.enter(id);
        for &(handler, _) in &self.handlers {
            self.values.lead_to(handler, false);
        }
        for Statement { stmt, at, .. } in &block.statements {
            self.at = *at;
            self.statement(stmt);
        }
        self.at = block.end_at;
        match block.end {
            Terminator::Return(Some(value)) => {
                let from = self.operand(value);
                self.routine.copies.extend(self.routine.result.map(|result| (from, result)));
            }
            Terminator::Throw(error) => {
                let copy = (self.operand(error), self.raised());
                self.routine.copies.push(copy);
            }
            _ => {}
        }
        for edge in cfg.outgoing(id).filter(|edge| !edge.kind.is_error()) {
            let is_alone = edge.to != cfg.entry() && cfg.incoming(edge.to).nth(1).is_none();
            match block.end {
                Terminator::Branch(Cond::Type(
                    TypeTest::InstanceOf(ty),
                    Operand::Var(var),
                    holds,
                )) if is_alone && holds == (edge.kind == EdgeKind::True) => {
                    let whole = self.values.get(var);
                    self.cast(var, ty, false);
                    self.values.lead_to(edge.to, true);
                    self.values.set(var, whole);
                }
                _ => self.values.lead_to(edge.to, is_alone),
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        let target = stmt.target().filter(|&var| self.body.kind(var) == Kind::Ref);
        let value = match *stmt {
            Stmt::Assign(_, ref expr) if target.is_some() => self.expression(expr),
            Stmt::Load(_, access) => self.load(access, target.is_some()),
            Stmt::Store(access, value) => return self.store(access, value),
            Stmt::New(_, class) => self.make(Made::Object(class)),
            Stmt::NewArray(_, ty, ref lengths) => {
                let is_empty = lengths.first().is_some_and(|own| own.as_integer() == Some(0));
                self.make(Made::Array(ty, if is_empty { 0 } else { lengths.len() }))
            }
            Stmt::Call(ref call) if call.dispatch == Dispatch::Once => {
                return self.routine.initialisers.push((call.method, self.at));
            }
            Stmt::Call(ref call) => self.call(call, target.is_some()),
            Stmt::Guard(Guard { kind: GuardKind::ClassCast, ref conds, .. }) => {
                if let [Cond::Type(TypeTest::CastsTo(ty), Operand::Var(var), true)] = conds[..] {
                    self.cast(var, ty, true);
                }
                return;
            }
            _ => Value::NONE,
        };
        if let Some(var) = target {
            self.define(var, value);
            self.handlers.iter().for_each(|&(handler, _)| self.values.show(handler, var));
        }
    }

    fn define(&mut self, var: Var, value: Value) {
        self.values.set(var, value);
        self.note_name(var);
        self.note_operand(var.into(), value);
    }

    fn note_operand(&mut self, operand: Operand, value: Value) {
        self.routine
            .operands
            .extend((!self.is_platform && value != Value::NONE).then_some((operand, value)));
    }

    fn note_name(&mut self, var: Var) {
        if !self.is_platform && self.body.kind(var) == Kind::Ref {
            let name = self.body.source_name(var, self.at.offset);
            self.names.extend(name.map(|name| (name, self.values.get(var))));
        }
    }

    fn operand(&mut self, operand: Operand) -> Value {
        let made = match operand {
            Operand::Var(var) if self.body.kind(var) == Kind::Ref => {
                self.note_name(var);
                return self.values.get(var);
            }
            Operand::Const(Const::String(_)) if self.is_platform => Made::Text,
            Operand::Const(Const::String(text)) => Made::Literal(text),
            Operand::Const(Const::Class(ty)) => Made::Class(ty),
            _ => return Value::NONE,
        };
        self.constants.get(&made).copied().unwrap_or_else(|| {
            let value = self.make(made);
            self.note_operand(operand, value);
            *self.constants.entry(made).or_insert(value)
        })
    }

    fn make(&mut self, made: Made) -> Value {
        let value = self.values.fresh();
        self.routine.made.push((value, made, self.at));
        value
    }

    /// A new string, made of the text of some values.
    fn text(&mut self, parts: &[Value]) -> Value {
        let string = self.program.hierarchy().string_type();
        let to = self.make(string.map_or(Made::Text, Made::Object));
        let parts = parts.iter().filter(|&&part| !self.is_platform && part != Value::NONE);
        self.routine.texts.extend(parts.map(|&from| Text { from, to, is_in_place: false }));
        to
    }

    fn expression(&mut self, expr: &Expr) -> Value {
        match *expr {
            Expr::Use(operand) => self.operand(operand),
            Expr::Any(ty) | Expr::AnyObject(ty) => self.make(Made::Unknown(ty)),
            Expr::Caught(_) => self.caught_in(self.block),
            Expr::Intrinsic(op, ref operands) => {
                let parts: Vec<_> = operands.iter().map(|&operand| self.operand(operand)).collect();
                let to = self.text(&parts);
                // With nothing to change, these give the very string that they were given.
                let may_keep = !matches!(op, Intrinsic::Concat | Intrinsic::Text(TextOp::Format));
                self.routine
                    .copies
                    .extend(parts.first().filter(|_| may_keep).map(|&from| (from, to)));
                to
            }
            _ => Value::NONE,
        }
    }

    fn place(&mut self, access: ir::Access) -> Option<Place> {
        Some(match access {
            ir::Access::Field(object, field) => Place::Field(self.operand(object.into()), field),
            ir::Access::Static(field) => Place::Static(field),
            ir::Access::Element(array, ..) => Place::Element(self.operand(array.into())),
            _ => return None,
        })
    }

    /// The builder whose text a place is.
    fn builder(&self, place: Place) -> Option<Value> {
        let Place::Field(object, field) = place else { return None };
        let field = self.program.field(field);
        (field.is_content && Some(field.ty) == self.program.hierarchy().string_type())
            .then_some(object)
    }

    fn load(&mut self, access: ir::Access, is_reference: bool) -> Value {
        let Some(place) = self.place(access) else { return Value::NONE };
        if let Some(builder) = self.builder(place) {
            return self.text(&[builder]);
        }
        let value = match is_reference {
            true => *self.loaded.entry(place).or_insert_with(|| self.values.fresh()),
            false => Value::NONE,
        };
        self.access(place, value, false);
        value
    }

    fn store(&mut self, access: ir::Access, value: Operand) {
        let (Some(place), from) = (self.place(access), self.operand(value)) else { return };
        match self.builder(place) {
            Some(_) if self.is_platform => {}
            Some(to) => self.routine.texts.push(Text { from, to, is_in_place: true }),
            None => self.access(place, from, true),
        }
    }

    fn access(&mut self, place: Place, value: Value, is_store: bool) {
        // Any use of a static field starts its class.
        if !self.is_platform || value != Value::NONE || matches!(place, Place::Static(_)) {
            self.routine.accesses.push(Access { place, value, is_store, at: self.at });
        }
    }

    fn cast(&mut self, var: Var, ty: TypeId, is_check: bool) {
        let from = self.operand(var.into());
        if self.admits.get(&from) == Some(&Admits::Only(ty)) {
            // It cannot fail, but shows that the test before it is meant to pass.
            let test = self.routine.casts.iter_mut().rfind(|cast| cast.to == from);
            test.into_iter().for_each(|test| test.is_expected |= is_check);
            return;
        }
        if from == Value::NONE {
            return;
        }
        let to = self.values.part_of(from);
        self.admits.insert(to, Admits::Only(ty));
        self.routine.casts.push(Cast {
            from,
            to,
            ty,
            at: self.at,
            is_check,
            is_expected: is_check,
        });
        self.values.set(var, to);
    }

    fn call(&mut self, call: &ir::Call, gives_reference: bool) -> Value {
        let literal = |(position, operand): (usize, &Operand)| match *operand {
            Operand::Const(Const::String(text)) => Some((position, text)),
            _ => None,
        };
        let result = if gives_reference { self.values.fresh() } else { Value::NONE };

        let call = Call {
            at: self.at,
            method: call.method,
            is_virtual: call.dispatch == Dispatch::Virtual,
            receiver: call.receiver,
            arguments: call.arguments.iter().map(|&argument| self.operand(argument)).collect(),
            literals: call.arguments.iter().enumerate().filter_map(literal).collect(),
            result,
            raises: self.raised(),
        };
        self.routine.calls.push(call);
        result
    }

    fn caught_in(&mut self, handler: BlockId) -> Value {
        *self.caught.entry(handler).or_insert_with(|| self.values.fresh())
    }

    /// Where the errors of this block go.
    fn raised(&mut self) -> Value {
        let thrown = *self.routine.thrown.get_or_insert_with(|| self.values.fresh());
        if self.handlers.is_empty() {
            return thrown;
        }
        if let Some(&known) = self.scopes.get(&self.handlers) {
            return known;
        }
        let (raised, mut handlers) = (self.values.fresh(), Vec::new());
        for (block, catches) in self.handlers.clone() {
            let value = self.caught_in(block);
            self.admits.extend(catches.map(|ty| (value, Admits::Only(ty))));
            handlers.push((value, catches));
        }
        let caught: Option<Vec<_>> = handlers.iter().map(|handler| handler.1).collect();
        let uncaught = caught.map_or(Value::NONE, |types| {
            let value = self.values.fresh();
            self.admits.insert(value, Admits::AllBut(types));
            value
        });
        self.routine.scopes.push(Scope { raised, handlers, uncaught });
        self.scopes.insert(self.handlers.clone(), raised);
        raised
    }

    fn finish(mut self, id: MethodId) -> Routine {
        // The runtime raises errors of its own, so a handler counts even if nothing under it throws.
        let cfg = self.body.cfg();
        for block in cfg.blocks() {
            self.handlers = cfg.handlers(block);
            if !self.handlers.is_empty() {
                self.raised();
            }
        }
        let (mut routine, (same, merges)) = (self.routine, self.values.finish());
        routine.copies.extend(merges);
        routine.positions = vec![0; same.len()];
        for value in (1..same.len() as u32).map(Value).filter(|value| same[value.index()] == *value)
        {
            routine.nodes.push(self.admits.remove(&value));
            routine.positions[value.index()] = routine.nodes.len() as u32;
        }
        routine.positions = same.iter().map(|value| routine.positions[value.index()]).collect();
        routine.names = self.names.into_iter().map(|(name, value)| (name.into(), value)).collect();
        // Without debug information, the parameters go by their positions.
        let first = usize::from(self.program.method(id).has_receiver());
        for (var, &value) in self.body.arguments().zip(&routine.parameters) {
            if !self.is_platform && value != Value::NONE && self.body.source_name(var, 0).is_none()
            {
                let name =
                    var.index().checked_sub(first).map_or("this".into(), |n| format!("arg{n}"));
                routine.names.push((name.into(), value));
            }
        }
        routine.names.sort_unstable();
        routine
    }
}
