//! Where a program starts.

use lisa_core::Answer;
use lisa_core::program::{Annotated, Method, MethodId, MethodKind, Program, Role, TypeId};
use rustc_hash::FxHashSet;

use crate::{Invocation, Origin, Slot, Solver};

/// The simple names of the annotations of JUnit 4 and 5 and of TestNG that make a method run.
const TEST_ANNOTATIONS: [&str; 17] = [
    "Test",
    "ParameterizedTest",
    "RepeatedTest",
    "TestFactory",
    "TestTemplate",
    "Theory",
    "Parameters",
    "DataProvider",
    "Before",
    "After",
    "BeforeClass",
    "AfterClass",
    "BeforeEach",
    "AfterEach",
    "BeforeAll",
    "AfterAll",
    "Rule",
];

/// A method that unseen code calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Entry {
    /// The class that it is called on, which may inherit it.
    pub class: TypeId,
    /// The method.
    pub method: MethodId,
}

fn is_main(program: &Program, method: &Method) -> bool {
    let takes_arguments = match *method.parameters {
        [] => true,
        [ty] => program
            .element_type(ty)
            .is_some_and(|own| Some(own) == program.hierarchy().string_type()),
        _ => false,
    };
    &*method.name == "main" && method.result.is_none() && takes_arguments
}

/// The launcher prefers the form that takes the arguments.
fn declared_main(program: &Program, methods: &[MethodId]) -> Option<MethodId> {
    let mains = methods.iter().copied().filter(|&id| is_main(program, program.method(id)));
    mains.min_by_key(|&id| program.method(id).parameters.is_empty())
}

/// The nearest static `main` above a class, if running it initialises the same classes.
fn inherited_main(program: &Program, class: TypeId) -> Option<MethodId> {
    let (hierarchy, owner) = (program.hierarchy(), |id| program.method(id).owner);
    let is_above = |sub, sup| program.is_subtype(sub, sup) == Answer::Yes;
    let inherited = program.methods_with_code().filter(|&id| {
        let method = program.method(id);
        is_main(program, method)
            && method.kind == MethodKind::Static
            && is_above(class, method.owner)
            && hierarchy.enforced_type(program, method.owner).is_some()
    });
    let nearest = inherited
        .reduce(|a, b| if owner(a) != owner(b) && is_above(owner(b), owner(a)) { b } else { a });
    let initialisers = |ty| hierarchy.initialisers(program, ty);
    nearest.filter(|&id| initialisers(owner(id)) == initialisers(class))
}

/// For a `main` that is not static, the launcher makes an object first.
fn launch(program: &Program, methods: &[MethodId], main: MethodId) -> Vec<MethodId> {
    let is_run_first = |id: &MethodId| {
        let method = program.method(*id);
        program.method(main).has_receiver()
            && method.kind == MethodKind::Constructor
            && method.parameters.is_empty()
    };
    methods.iter().copied().filter(is_run_first).chain([main]).collect()
}

impl Entry {
    /// A method, called on its own class.
    pub fn new(program: &Program, method: MethodId) -> Entry {
        Entry::on(program.method(method).owner, method)
    }

    /// A method, called on a class that declares or inherits it.
    pub fn on(class: TypeId, method: MethodId) -> Entry {
        Entry { class, method }
    }

    /// What the launcher runs for each class of the input that declares a `main`.
    pub fn mains(program: &Program) -> Vec<Entry> {
        let mains = program.units().iter().filter_map(|unit| {
            let main = declared_main(program, &unit.methods)?;
            Some(launch(program, &unit.methods, main))
        });
        let mains = mains.flatten().filter(|&id| program.body(id).is_some());
        mains.map(|id| Entry::new(program, id)).collect()
    }

    /// The methods that the launcher runs for a class with these methods, which may inherit its `main`.
    #[doc(hidden)]
    pub fn launched(
        program: &Program,
        class: TypeId,
        methods: &[MethodId],
    ) -> Option<Vec<MethodId>> {
        let main = declared_main(program, methods).or_else(|| inherited_main(program, class))?;
        Some(launch(program, methods, main))
    }

    /// The tests of the input, and the methods that run around them.
    pub fn tests(program: &Program) -> Vec<Entry> {
        let hierarchy = program.hierarchy();
        let is_marked = |id: MethodId| {
            let mut annotations = hierarchy.annotations(program, Annotated::Method(id));
            // A user's own annotation may carry JUnit's.
            for position in 0..annotations.len() {
                let class = program.class_type(&annotations[position].name);
                annotations.extend(hierarchy.annotations(program, Annotated::Class(class)));
            }
            annotations.iter().any(|own| {
                let is_testng = own.name.starts_with("org.testng.")
                    && ["Before", "After"].iter().any(|word| own.simple_name().starts_with(word));
                let is_framework =
                    own.name.starts_with("org.junit.") || own.name.starts_with("org.testng.");
                is_testng || (is_framework && TEST_ANNOTATIONS.contains(&own.simple_name()))
            })
        };
        let marked: FxHashSet<_> =
            program.methods_with_code().filter(|&id| is_marked(id)).collect();
        let (case, mut entries) = (program.class_type("junit.framework.TestCase"), Vec::new());
        for class in program.units().iter().map(|unit| unit.ty) {
            let (supertypes, _) = hierarchy.supertypes(program, class);
            let is_named = |method: &Method| {
                (method.name.starts_with("test") || ["setUp", "tearDown"].contains(&&*method.name))
                    && method.parameters.is_empty()
                    && supertypes.contains(&case)
            };
            let own = supertypes.iter().filter(|&&ty| !hierarchy.is_platform(program, ty));
            for id in own.flat_map(|&ty| hierarchy.methods(program, ty)) {
                if hierarchy.role(program, class) == Role::Concrete
                    && (marked.contains(&id) || is_named(program.method(id)))
                {
                    let selected = hierarchy.select_among_seen(program, class, id).unwrap_or(id);
                    entries.push(Entry::on(class, selected));
                }
            }
        }
        let mut seen = FxHashSet::default();
        entries.retain(|&entry| seen.insert(entry));
        entries
    }
}

impl Solver<'_> {
    pub(crate) fn enter(&mut self, Entry { class, method: id }: Entry) {
        let (program, method) = (self.program, self.program.method(id));
        if !is_main(program, method) && method.kind != MethodKind::Constructor {
            self.outside.injects = true;
            self.note_unseen_code();
        }
        self.initialise(class);
        let this = method.has_receiver().then(|| {
            let this = self.pointer();
            let classes = match program.hierarchy().role(program, class) {
                Role::Abstract => [vec![class], self.classes_below(class)].concat(),
                _ => vec![class],
            };
            for class in classes {
                let object = self.make_outside(class);
                self.add(this, object);
            }
            this
        });
        if !is_main(program, method) {
            self.call_from_outside(id, this, true);
            return;
        }
        let mut arguments = Vec::from_iter(this.map(Some));
        for &ty in &method.parameters {
            let (array, string) = (self.object(Origin::Merged, ty), self.string());
            let (array, string) = (self.pointer_to(array), self.pointer_to(string));
            self.store(array, Slot::Element, string);
            arguments.push(Some(array));
        }
        // The runtime prints an error that nothing catches.
        let (mut from, raised) = (Invocation::by_runtime(id), self.pointer());
        from.raises = Some(raised);
        self.escape_own(raised);
        self.call_as(&from, (id, false), &arguments, None);
    }

    /// Lets clients use each exported class and member, and make objects of each such class.
    pub(crate) fn enter_library(&mut self) {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        self.outside.is_client = true;
        self.note_unseen_code();
        for unit in program.units().iter().filter(|unit| hierarchy.is_exported(program, unit.ty)) {
            self.initialise(unit.ty);
            let exported =
                unit.methods.iter().copied().filter(|&id| program.method(id).is_exported);
            let mut is_made = hierarchy.role(program, unit.ty) == Role::Abstract
                && unit
                    .methods
                    .iter()
                    .all(|&id| program.method(id).kind != MethodKind::Constructor);
            for id in exported {
                match program.method(id).kind {
                    MethodKind::Constructor => is_made = true,
                    MethodKind::Static => _ = self.call_from_outside(id, None, false),
                    _ => {}
                }
            }
            if is_made {
                let object = self.make_outside(unit.ty);
                self.add(self.outside.held, object);
            }
            for field in hierarchy.fields(program, unit.ty) {
                if program.field(field).is_static && program.field(field).is_exported {
                    self.static_field(field);
                }
            }
        }
    }
}
