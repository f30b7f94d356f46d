//! Random programs with branches, loops, errors, calls and a heap, some parts of which are marked.

use std::sync::Arc;

use fastrand::Rng;
use lisa_core::ir::{
    Access, BinaryOp, BlockId, BodyBuilder, Call, Cmp, Cond, Expr, Guard, GuardKind, Operand,
    Raises, Stmt, Var,
};
use lisa_core::program::{
    Annotated, Annotation, Field, FieldId, Hierarchy, Kind, Method, MethodId, Program, TypeId, Unit,
};
use rustc_hash::FxHashMap;

/// The marks on the parameters of `main`. The last has none, so it may be anything.
pub(super) const INPUTS: [&[&str]; 5] = [
    &["Clean", "LowConfidentiality", "HighIntegrity"],
    &["Clean", "LowConfidentiality", "HighIntegrity"],
    &["Tainted", "HighConfidentiality", "HighIntegrity"],
    &["Clean", "LowConfidentiality", "LowIntegrity"],
    &[],
];

/// The number of kinds of statements that `Writer::statement` picks from.
const KINDS: u8 = 18;

pub(super) type Marked = FxHashMap<Annotated, &'static [&'static str]>;

struct Language(Marked);

impl Hierarchy for Language {
    fn annotations(&self, _: &Program, of: Annotated) -> Vec<Annotation> {
        let names = self.0.get(&of).copied().unwrap_or_default();
        names.iter().map(|name| Annotation::new(format!("marks.{name}"))).collect()
    }
}

pub(super) struct Sample {
    pub(super) program: Program,
    pub(super) main: MethodId,
    pub(super) marked: Marked,
}

impl Sample {
    pub(super) fn new(rng: &mut Rng) -> Sample {
        let mut program = Program::new();
        let class = program.class_type("Sample");
        let field = |(name, is_static)| {
            let mut field = Field::new(class, name, TypeId::INT);
            field.is_static = is_static;
            program.add_field(field)
        };
        let fields = [("f", false), ("g", false), ("s", true)].map(field);
        // With few kinds of statements and places in each program, those of one kind often meet.
        let kinds = [(); 4].map(|()| rng.u8(..KINDS));
        let places = [(); 2].map(|()| rng.usize(..4));
        let (mut methods, mut marked) = (Vec::new(), Marked::default());
        for name in ["inner", "outer", "main"] {
            let parameters: &[TypeId] =
                if name == "main" { &[TypeId::INT; INPUTS.len()] } else { &[TypeId::INT, class] };
            let method = Method::new(class, name, parameters, Some(TypeId::INT));
            let mut writer = Writer {
                out: BodyBuilder::new(&method),
                rng,
                class,
                array_type: program.array_type(TypeId::INT),
                fields,
                kinds,
                places,
                callees: &methods,
                numbers: Vec::new(),
                objects: Vec::new(),
                array: Var::new(0),
                handler: None,
                loop_exit: None,
            };
            writer.body(parameters);
            let (body, id) = (writer.out.finish().unwrap(), program.add_method(method));
            program.set_body(id, body);
            methods.push(id);
        }
        // A mark that lowers a level of non-interference would let the two runs differ.
        let of =
            |id| [Annotated::Method(id), Annotated::Parameter(id, 0), Annotated::Parameter(id, 1)];
        for part in methods[..2].iter().copied().flat_map(of).chain(fields.map(Annotated::Field)) {
            match rng.u8(..12) {
                0 => marked.insert(part, &["Tainted", "HighConfidentiality"]),
                1 => marked.insert(part, &["Clean"]),
                _ => None,
            };
        }
        let main = methods[2];
        marked.extend((0..).map(|position| Annotated::Parameter(main, position)).zip(INPUTS));
        program.set_hierarchy(Arc::new(Language(marked.clone())));
        program.add_unit(Unit::new(class, methods));
        Sample { program, main, marked }
    }
}

struct Writer<'a> {
    out: BodyBuilder,
    rng: &'a mut Rng,
    class: TypeId,
    array_type: TypeId,
    fields: [FieldId; 3],
    kinds: [u8; 4],
    places: [usize; 2],
    callees: &'a [MethodId],
    numbers: Vec<Var>,
    objects: Vec<Var>,
    /// It has two elements or more.
    array: Var,
    handler: Option<BlockId>,
    loop_exit: Option<BlockId>,
}

impl Writer<'_> {
    fn body(&mut self, parameters: &[TypeId]) {
        for (position, &ty) in parameters.iter().enumerate() {
            let all = if ty == TypeId::INT { &mut self.numbers } else { &mut self.objects };
            all.push(Var::new(position));
        }
        for name in ["x", "y"] {
            let var = self.out.local(name, Kind::Int);
            self.out.copy(var, 0);
            self.numbers.push(var);
        }
        for name in ["p", "q"] {
            let var = self.out.local(name, Kind::Ref);
            self.out.push(Stmt::New(var, self.class));
            self.objects.push(var);
        }
        self.array = self.out.local("a", Kind::Ref);
        self.out.push(Stmt::NewArray(self.array, self.array_type, [2.into()].into()));
        (0..self.rng.usize(1..=parameters.len())).for_each(|_| self.statement(2));
        // The end shows what memory holds.
        let places = [self.place(), self.place(), self.place()];
        for place in places {
            let var = self.out.local("held", Kind::Int);
            self.out.push(Stmt::Load(var, place));
        }
        let result = self.operand();
        self.out.ret(Some(result));
    }

    fn number(&mut self) -> Var {
        self.numbers[self.rng.usize(..self.numbers.len())]
    }

    fn local(&mut self) -> Var {
        self.numbers[self.numbers.len() - self.rng.usize(1..=2)]
    }

    fn object(&mut self) -> Var {
        self.objects[self.rng.usize(..self.objects.len())]
    }

    fn operand(&mut self) -> Operand {
        match self.rng.u8(..10) {
            0..6 => self.rng.i32(0..3).into(),
            6 => self.array.length().into(),
            _ => self.number().into(),
        }
    }

    fn cond(&mut self) -> Cond {
        let op = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Ge][self.rng.usize(..4)];
        let left = if self.rng.u8(..3) == 0 { self.local() } else { self.number() };
        Cond::ints(left, op, if self.rng.u8(..4) == 0 { self.operand() } else { 1.into() })
    }

    fn low_bit(&mut self) -> Var {
        let (bit, of) = (self.out.temporary(Kind::Int), self.operand());
        self.out.binary(bit, BinaryOp::And, of, 1);
        bit
    }

    fn place(&mut self) -> Access {
        match self.places[self.rng.usize(..2)] {
            2 => Access::Static(self.fields[2]),
            3 => Access::Element(self.array, self.low_bit().into(), TypeId::INT),
            field => Access::Field(self.object(), self.fields[field]),
        }
    }

    /// Goes on in a block, under the present handler.
    fn open(&mut self, block: BlockId) {
        self.out.switch_to(block);
        self.handler.inspect(|&handler| self.out.on_error(None, handler));
    }

    /// Fills a block, which then goes on to `next` unless it jumps elsewhere.
    fn arm(&mut self, block: BlockId, next: BlockId, depth: u32) {
        self.open(block);
        (0..self.rng.u8(..3)).for_each(|_| self.statement(depth));
        match (self.rng.u8(..16), self.loop_exit) {
            (0, _) => {
                let result = self.operand();
                self.out.ret(Some(result));
            }
            (1, _) => {
                let error = self.object();
                self.out.throw(error.into());
            }
            (2 | 3, Some(exit)) => self.out.goto(exit),
            _ => self.out.goto(next),
        }
    }

    fn statement(&mut self, depth: u32) {
        let (target, left, right) = (self.local(), self.operand(), self.operand());
        if self.rng.u32(..5) < depth {
            return self.compound(depth - 1);
        }
        let stmt = match self.kinds[self.rng.usize(..4)] {
            0..=2 => Stmt::Assign(target, Expr::Use(left)),
            3 => Stmt::Assign(target, Expr::Binary(BinaryOp::Sub, Kind::Int, left, right)),
            4 => Stmt::Assign(target, Expr::Test(self.cond())),
            5 => Stmt::Load(target, self.place()),
            6..=8 => Stmt::Store(self.place(), left),
            9 | 12 => Stmt::Assign(self.object(), Expr::Use(self.object().into())),
            10 if self.rng.bool() => Stmt::New(self.object(), self.class),
            10 => {
                let length = self.low_bit();
                self.out.binary(length, BinaryOp::Add, length, 2);
                Stmt::NewArray(self.array, self.array_type, [length.into()].into())
            }
            11 => {
                let raises = Raises::Exactly(self.class);
                Stmt::Guard(Guard::new(GuardKind::Assertion, &[self.cond()], raises))
            }
            _ => match self.rng.choice(self.callees) {
                Some(&callee) => {
                    let arguments = [self.number().into(), self.object().into()];
                    Stmt::Call(Box::new(Call::direct(callee, &arguments, Some(target))))
                }
                None => Stmt::Store(self.place(), left),
            },
        };
        self.out.push(stmt);
    }

    fn compound(&mut self, depth: u32) {
        let [first, second, end] = [(); 3].map(|()| self.out.new_block());
        match self.rng.u8(..4) {
            0 => {
                let (counter, bound) = (self.out.temporary(Kind::Int), self.operand());
                self.out.copy(counter, 0);
                self.out.goto(first);
                self.open(first);
                self.out.binary(counter, BinaryOp::Add, counter, 1);
                self.out.branch(Cond::ints(counter, Cmp::Le, bound), second, end);
                let outer = self.loop_exit.replace(end);
                self.arm(second, first, depth);
                self.loop_exit = outer;
            }
            1 => {
                self.out.goto(first);
                let outer = self.handler.replace(second);
                let rest = self.out.new_block();
                self.open(first);
                if self.rng.bool() {
                    let guard = Guard::new(GuardKind::Assertion, &[self.cond()], Raises::Anything);
                    self.out.push(Stmt::Guard(guard));
                }
                self.statement(0);
                self.out.goto(rest);
                self.arm(rest, end, depth);
                self.handler = outer;
                self.arm(second, end, depth);
            }
            _ => {
                let cond = self.cond();
                self.out.branch(cond, first, second);
                self.arm(first, end, depth);
                self.arm(second, end, depth);
            }
        }
        self.open(end);
    }
}
