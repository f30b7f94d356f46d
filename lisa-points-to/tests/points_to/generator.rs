//! Random Java programs that move `Thing`s about and report them with `see`.
//!
//! They compile because every local is initialised and no jump is unconditional. They end because
//! each call passes a smaller depth and each loop has two turns. `main` catches what they throw.
//! No line has two allocations, so a line names an allocation site.

use fastrand::Rng;

const CLASSES: usize = 8;
const INTERFACES: usize = 2;
const VIRTUAL_METHODS: usize = 4;
const STATIC_METHODS: usize = 8;
const STATIC_FIELDS: usize = 6;
const SCENARIOS: usize = 8;
/// How deep blocks nest in a method.
const NESTING: usize = 2;

const PRELUDE: &str = "\
interface Step { Object run(Object p, int depth); }
static class Fault0 extends RuntimeException { Object load; Fault0(Object p) { load = p; } }
static class Fault1 extends Fault0 { Fault1(Object p) { super(p); } }
static class Fault2 extends RuntimeException { Object load; Fault2(Object p) { load = p; } }
static class Made extends C0 implements Thing.Unplaced { Made(Object p, int depth) { super(p); } }
static Step step = (p, depth) -> null;
static int coin = 1, zero;
static boolean flip() { coin = coin * 1103515245 + 12345; return (coin >> 20 & 1) == 0; }";

/// The source of the class `seen.Generated{seed}`.
pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let parents = (0..CLASSES).map(|class| (class > 0).then(|| rng.usize(..class))).collect();
    let name = format!("Generated{seed}");
    let text = "package seen;\n\nimport static seen.Seen.see;\n\nimport java.util.*;\n\n".into();
    let mut generator = Generator { rng, name, parents, text, indent: 0, names: 0 };
    generator.unit();
    generator.text
}

/// The declared type of a local. Only an `Object` can be null.
#[derive(Clone, Copy, PartialEq)]
enum Type {
    Class(usize),
    Named(&'static str),
}

const OBJECT: Type = Type::Named("Object");
const STEP: Type = Type::Named("Step");

/// What a statement may name, and where it stands.
#[derive(Clone)]
struct Scope {
    locals: Vec<(String, Type)>,
    /// The expression for the depth that a call passes on.
    depth: String,
    nesting: usize,
}

struct Generator {
    rng: Rng,
    name: String,
    /// The superclass of each class. That of `C0` is `Thing`.
    parents: Vec<Option<usize>>,
    text: String,
    indent: usize,
    names: usize,
}

/// Writes formatted lines, indented by their braces.
macro_rules! emit {
    ($to:ident, $($format:tt)*) => {{ let text = format!($($format)*); $to.write(&text) }};
}

impl Generator {
    fn write(&mut self, text: &str) {
        for line in text.lines() {
            self.indent -= usize::from(line.starts_with('}'));
            self.text.extend(["    ".repeat(self.indent).as_str(), line, "\n"]);
            self.indent += usize::from(line.ends_with('{'));
        }
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.rng.usize(..odds) == 0
    }

    /// The class or one of its superclasses.
    fn ancestor(&mut self, class: usize) -> usize {
        let all: Vec<_> = std::iter::successors(Some(class), |&at| self.parents[at]).collect();
        all[self.rng.usize(..all.len())]
    }

    fn unit(&mut self) {
        emit!(self, "public class {} {{\n{PRELUDE}", self.name);
        (0..STATIC_FIELDS).for_each(|at| emit!(self, "static Object g{at} = new Thing();"));
        for interface in 0..INTERFACES {
            emit!(self, "interface I{interface} {{");
            self.method(&format!("default Object i{interface}"), None, 2);
            self.write("}");
        }
        (0..CLASSES).for_each(|class| self.class(class));
        (0..STATIC_METHODS).for_each(|at| self.method(&format!("static Object s{at}"), None, 3));
        (0..SCENARIOS).for_each(|at| self.method(&format!("static Object run{at}"), None, 9));
        self.write("public static void main(String[] args) {\nfor (int i = 0; i < 4; i++) {");
        for at in 0..SCENARIOS {
            emit!(self, "try {{\nObject result = run{at}(new Thing(), 3);\nsee(result);");
            self.write("} catch (Fault0 e) {\nObject load = e.load;\nsee(load);");
            self.write("} catch (RuntimeException ignored) {\n}");
        }
        self.write("}\n}\n}");
    }

    fn class(&mut self, class: usize) {
        let parent = self.parents[class].map_or("Thing".into(), |parent| format!("C{parent}"));
        let interface = self.one_in(2).then(|| self.rng.usize(..INTERFACES));
        let implements = interface.map_or(String::new(), |at| format!(" implements I{at}"));
        emit!(self, "static class C{class} extends {parent}{implements} {{");
        emit!(self, "Object f{class} = new Thing();");
        let argument = ["", "p", "null"][if class == 0 { 0 } else { self.rng.usize(1..3) }];
        let store = if self.one_in(2) { format!(" f{class} = p;") } else { String::new() };
        emit!(self, "C{class}(Object p) {{ super({argument});{store} }}");
        emit!(self, "static C{class} make{class}() {{ return new C{class}(null); }}");
        for method in 0..VIRTUAL_METHODS {
            if class == 0 || self.one_in(4) {
                self.method(&format!("Object m{method}"), Some(class), 2);
            }
        }
        if let Some(interface) = interface.filter(|_| self.one_in(2)) {
            self.method(&format!("public Object i{interface}"), Some(class), 2);
        }
        self.write("}");
    }

    fn method(&mut self, head: &str, receiver: Option<usize>, length: usize) {
        emit!(self, "{head}(Object p, int depth) {{\nif (depth == 0) return null;");
        let locals = vec![("p".into(), OBJECT)];
        let mut scope = Scope { locals, depth: "depth - 1".into(), nesting: 0 };
        if let Some(class) = receiver {
            self.declare(&mut scope, Type::Class(class), "this");
        }
        self.body(scope, length);
        self.write("}");
    }

    fn body(&mut self, mut scope: Scope, length: usize) {
        (0..length).for_each(|_| self.statement(&mut scope));
        emit!(self, "return {};", self.value(&scope));
    }

    fn block(&mut self, outer: &Scope) {
        let mut scope = Scope { nesting: outer.nesting + 1, ..outer.clone() };
        (0..self.rng.usize(1..4)).for_each(|_| self.statement(&mut scope));
    }

    fn declare(&mut self, scope: &mut Scope, ty: Type, value: &str) -> String {
        let name = self.fresh();
        match ty {
            Type::Class(class) => emit!(self, "C{class} {name} = {value};"),
            Type::Named(ty) => emit!(self, "{ty} {name} = {value};"),
        }
        if matches!(ty, OBJECT | Type::Class(_)) {
            emit!(self, "see({name});");
        }
        scope.locals.push((name.clone(), ty));
        name
    }

    fn local(&mut self, scope: &Scope, fits: impl Fn(Type) -> bool) -> Option<(String, Type)> {
        self.rng.choice(Vec::from_iter(scope.locals.iter().filter(|local| fits(local.1)))).cloned()
    }

    /// A local of type `Object`, which every scope has.
    fn variable(&mut self, scope: &Scope) -> String {
        self.local(scope, |ty| ty == OBJECT).expect("a parameter").0
    }

    fn instance(&mut self, scope: &Scope) -> Option<(String, Type)> {
        self.local(scope, |ty| matches!(ty, Type::Class(_)))
    }

    /// An expression with at most one allocation. Many are new objects, which keeps flows sparse.
    fn value(&mut self, scope: &Scope) -> String {
        match self.rng.u8(..8) {
            0 | 1 => "new Thing()".into(),
            2 | 3 => format!("new C{}(null)", self.rng.usize(..CLASSES)),
            4 => self.instance(scope).map_or("null".into(), |local| local.0),
            _ => self.variable(scope),
        }
    }

    /// A local of one of the classes, and its declared class.
    fn receiver(&mut self, scope: &mut Scope) -> (String, usize) {
        if let Some((name, Type::Class(class))) = self.instance(scope).filter(|_| !self.one_in(3)) {
            return (name, class);
        }
        let class = self.rng.usize(..CLASSES);
        let value = match self.rng.u8(..4) {
            0 => format!("C{class}.make{class}()"),
            _ => format!("new C{class}({})", self.variable(scope)),
        };
        let declared = self.ancestor(class);
        (self.declare(scope, Type::Class(declared), &value), declared)
    }

    /// A local array or collection, which may be new or a second name for an old one.
    fn container(&mut self, scope: &mut Scope, ty: &'static str, new: &str) -> String {
        let ty = Type::Named(ty);
        match self.local(scope, |other| other == ty) {
            Some((name, _)) if self.one_in(3) => self.declare(scope, ty, &name),
            Some((name, _)) => name,
            None => self.declare(scope, ty, new),
        }
    }

    /// Something that can be read and assigned.
    fn place(&mut self, scope: &mut Scope) -> String {
        match self.rng.u8(..7) {
            0 => format!("g{}", self.rng.usize(..STATIC_FIELDS)),
            1 | 2 => {
                let new = format!("{{{}, {}}}", self.value(scope), self.variable(scope));
                format!("{}[{}]", self.container(scope, "Object[]", &new), self.rng.u8(..2))
            }
            _ => {
                let (name, class) = self.receiver(scope);
                format!("{name}.f{}", self.ancestor(class))
            }
        }
    }

    fn statement(&mut self, scope: &mut Scope) {
        let (variable, value, fault) = (self.variable(scope), self.value(scope), self.rng.u8(..3));
        let arguments = format!("({value}, {})", scope.depth);
        let result = match self.rng.u8(..if scope.nesting < NESTING { 24 } else { 15 }) {
            0..=2 => self.place(scope),
            3..=5 => return emit!(self, "{} = {value};", self.place(scope)),
            6 | 7 => return emit!(self, "if (flip()) {variable} = {value};\nsee({variable});"),
            8 | 9 => format!("s{}{arguments}", self.rng.usize(..STATIC_METHODS)),
            10 | 11 => {
                let method = self.rng.usize(..VIRTUAL_METHODS);
                format!("{}.m{method}{arguments}", self.receiver(scope).0)
            }
            12 => {
                let (name, at) = (self.receiver(scope).0, self.rng.usize(..INTERFACES));
                format!("{name} instanceof I{at} ? ((I{at}) {name}).i{at}{arguments} : null")
            }
            13 if self.rng.bool() => {
                let list = self.container(scope, "List<Object>", "new ArrayList<>()");
                emit!(self, "{list}.add({value});");
                format!("{list}.{}", ["get(0)", "iterator().next()"][self.rng.usize(..2)])
            }
            13 => {
                let map = self.container(scope, "Map<Integer, Object>", "new HashMap<>()");
                emit!(self, "{map}.put({}, {value});", self.rng.u8(..2));
                format!("{map}.getOrDefault(0, {variable})")
            }
            14 if self.rng.bool() => return emit!(self, "if (flip() && flip()) return {value};"),
            14 => return emit!(self, "if (flip() && flip()) throw new Fault{fault}({value});"),
            15..=17 => format!("{}.run{arguments}", self.function(scope)),
            18..=20 => return self.attempt(scope, &variable),
            _ => return self.control(scope, &variable),
        };
        self.declare(scope, OBJECT, &result);
    }

    /// The name of a `Step`.
    fn function(&mut self, scope: &mut Scope) -> String {
        let reference = match self.rng.u8(..8) {
            0 => return self.local(scope, |ty| ty == STEP).map_or("step".into(), |l| l.0),
            1 => "step".into(),
            2 => "Made::new".into(),
            3 => format!("{}::s{}", self.name, self.rng.usize(..STATIC_METHODS)),
            4 => format!("{}::m{}", self.receiver(scope).0, self.rng.usize(..VIRTUAL_METHODS)),
            _ => return self.lambda(scope),
        };
        self.declare(scope, STEP, &reference)
    }

    fn lambda(&mut self, scope: &mut Scope) -> String {
        let [name, captured, parameter, depth] = [(); 4].map(|()| self.fresh());
        // Any local in a scope may be assigned, so the lambda captures a copy that is in none.
        emit!(self, "Object {captured} = {};", self.value(scope));
        emit!(self, "Step {name} = ({parameter}, {depth}) -> {{\nif ({depth} == 0) return null;");
        let locals = vec![(parameter, OBJECT)];
        let mut inner = Scope { locals, depth: format!("{depth} - 1"), nesting: scope.nesting + 1 };
        self.declare(&mut inner, OBJECT, &captured);
        self.body(inner, 1);
        self.write("};");
        if self.one_in(4) {
            emit!(self, "step = {name};");
        }
        scope.locals.push((name.clone(), STEP));
        name
    }

    fn control(&mut self, scope: &Scope, variable: &str) {
        let (kind, mut inner) = (self.rng.u8(..3), scope.clone());
        if kind == 0 {
            emit!(self, "for (int {0} = 0; {0} < 2; {0}++) {{\nsee({variable});", self.fresh());
        } else if kind == 1 {
            let class = self.rng.usize(..CLASSES / 2);
            emit!(self, "if ({variable} instanceof C{class}) {{");
            self.declare(&mut inner, Type::Class(class), &format!("(C{class}) {variable}"));
        } else {
            self.write("if (flip()) {");
        }
        self.block(&inner);
        emit!(self, "{variable} = {};", self.value(&inner));
        if kind > 0 {
            // Its locals take the slots of those of the first branch.
            self.write("} else {");
            self.block(scope);
        }
        emit!(self, "}}\nsee({variable});");
    }

    /// A `try` in which `variable` has values that only a handler can see.
    fn attempt(&mut self, scope: &Scope, variable: &str) {
        emit!(self, "try {{\n{variable} = {};", self.value(scope));
        self.block(scope);
        emit!(self, "{variable} = {};", self.value(scope));
        let (fault, class) = (self.rng.u8(..3), self.rng.usize(..CLASSES));
        let (failure, raised) = match self.rng.u8(..9) {
            0 => ("zero /= zero".into(), "ArithmeticException"),
            1 => (format!("{variable} = (C{class}) {variable}"), "ClassCastException"),
            2 => (format!("{variable} = ((C0) null).f0"), "NullPointerException"),
            3 => (format!("{variable} = (new Object[0])[0]"), "IndexOutOfBoundsException"),
            4 => (format!("((Object[]) new C{class}[1])[0] = {variable}"), "ArrayStoreException"),
            _ => (format!("throw new Fault{fault}({})", self.value(scope)), ""),
        };
        emit!(self, "if (flip()) {failure};\n{variable} = {};", self.value(scope));
        let caught = if self.one_in(4) { self.rng.u8(..3) } else { fault };
        let (exception, mut handler) = (self.fresh(), scope.clone());
        emit!(self, "}} catch (Fault{caught} {exception}) {{\nsee({variable});");
        self.declare(&mut handler, OBJECT, &format!("{exception}.load"));
        self.block(&handler);
        emit!(self, "if (flip() && flip() && flip()) throw {exception};");
        if !raised.is_empty() {
            emit!(self, "}} catch ({raised} {exception}) {{\nsee({variable});");
        }
        if self.one_in(3) {
            emit!(self, "}} finally {{\nsee({variable});");
        }
        self.write("}");
    }
}
