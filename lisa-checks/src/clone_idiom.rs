//! `clone-idiom`

use lisa_core::Answer;
use lisa_core::check::{Findings, Rule, SyntacticCheck};
use lisa_core::ir::{Body, Call, Dispatch, Location, Operand, Stmt, Terminator, Var};
use lisa_core::program::{Family, MethodId, MethodKind, Program, TypeId};
use lisa_core::report::Level;

/// How many methods are searched for the one that calls `super.clone`.
const MAX_HELPERS: usize = 32;
const THIS: Operand = Operand::Var(Var::new(0));

/// A `clone` that never calls `super.clone`, or a class that disagrees with `Cloneable`.
///
/// A check is a `clone` that can return, a call of the root class's `clone`, or a class that is
/// `Cloneable` and has no `clone` of its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct CloneIdiom;

/// The class of the method that is visited.
struct Class<'a> {
    program: &'a Program,
    ty: TypeId,
    /// The type that lets the root class's `clone` copy an object.
    marker: TypeId,
    family: Family,
}

/// A level and a message, unless all is well.
type Verdict = Option<(Level, String)>;

fn calls(body: &Body) -> impl Iterator<Item = (&Call, Location)> {
    body.cfg().statements().filter_map(|statement| match &statement.stmt {
        Stmt::Call(call) => Some((&**call, statement.at)),
        _ => None,
    })
}

fn is_clone(program: &Program, method: MethodId) -> bool {
    program.hierarchy().is_clone(program, method)
}

fn is_root_clone(program: &Program, call: &Call) -> bool {
    program.hierarchy().is_root(program.method(call.method).owner) && is_clone(program, call.method)
}

/// Whether a method, or one that it passes its object to, calls an inherited `clone`. `Unknown` if
/// it passes it to code that cannot be seen.
fn calls_super(program: &Program, method: MethodId) -> Answer {
    let (mut helpers, mut answer) = (vec![method], Answer::No);
    for next in 0..MAX_HELPERS {
        let Some(&helper) = helpers.get(next) else { return answer };
        let Some(body) = program.body(helper) else {
            answer = Answer::Unknown;
            continue;
        };
        for (call, _) in calls(body).filter(|(call, _)| call.arguments.contains(&THIS)) {
            let callee = program.method(call.method);
            if call.dispatch == Dispatch::Direct
                && callee.owner != program.method(helper).owner
                && is_clone(program, call.method)
            {
                return Answer::Yes;
            }
            // Only the class and its supertypes have a `super.clone` for this object.
            let is_related = program.is_subtype(program.method(method).owner, callee.owner);
            let may_help = is_related != Answer::No
                && callee.kind != MethodKind::Constructor
                && !program.hierarchy().is_root(callee.owner)
                && callee.result.is_some_and(|ty| ty.primitive().is_none());
            if may_help && !helpers.contains(&call.method) {
                helpers.push(call.method);
            }
        }
    }
    Answer::Unknown
}

impl Class<'_> {
    fn name(&self, ty: TypeId) -> String {
        self.program.simple_type_name(ty)
    }

    fn is_marked(&self, ty: TypeId) -> Answer {
        self.program.is_subtype(ty, self.marker)
    }

    /// Where a method makes an object of this very class.
    fn construction(&self, body: &Body) -> Option<Location> {
        let mut statements = body.cfg().statements();
        statements.find(|s| matches!(s.stmt, Stmt::New(_, ty) if ty == self.ty)).map(|s| s.at)
    }

    fn judge_clone(&self, method: MethodId, body: &Body) -> Verdict {
        let answer = calls_super(self.program, method);
        if answer == Answer::Yes || !self.family.is_extensible {
            return None;
        }
        let name = self.name(self.ty);
        // It may just as well return `this`, or leave the copy to a method that subclasses override.
        Some(match self.construction(body) {
            Some(_) => (
                if self.is_marked(self.ty) == Answer::Yes {
                    Level::Likely
                } else {
                    Level::Possible
                },
                format!(
                    "`clone` makes a `new {name}` and never calls `super.clone`, so a subclass \
                     gets a copy of the wrong class"
                ),
            ),
            None if answer == Answer::No => {
                (Level::Possible, format!("`{name}.clone` never calls `super.clone`"))
            }
            None => (Level::Possible, format!("`{name}.clone` may never call `super.clone`")),
        })
    }

    fn judge_root_call(&self, method: MethodId, body: &Body) -> Verdict {
        let Family { subclasses, is_abstract, is_extensible, .. } = &self.family;
        let mut classes = subclasses.iter().chain([&self.ty]);
        if *is_abstract || classes.any(|&ty| self.is_marked(ty) != Answer::No) {
            return None;
        }
        // A method that mends the copy's fields is of use to a subclass that is marked.
        let mends = body.cfg().statements().any(|s| matches!(s.stmt, Stmt::Store(..)));
        let is_for_subclasses = mends && !self.family.public_methods.contains(&method);
        let level = match (is_extensible, is_for_subclasses) {
            (false, _) => Level::Definite,
            (true, false) => Level::Likely,
            (true, true) => Level::Possible,
        };
        let (name, marker) = (self.name(self.ty), self.name(self.marker));
        Some((level, format!("`super.clone` throws, since `{name}` does not implement `{marker}`")))
    }

    /// For a class that is marked and declares no `clone`.
    fn judge_class(&self) -> Verdict {
        let Class { program, family, .. } = self;
        let copies = |&method: &MethodId| {
            let mut calls = program.body(method).into_iter().flat_map(calls);
            is_clone(program, method) || calls.any(|(call, _)| is_root_clone(program, call))
        };
        if family.is_abstract || family.is_enumeration || family.methods.iter().any(copies) {
            return None;
        }
        let (name, marker) = (self.name(self.ty), self.name(self.marker));
        let (level, has) =
            if family.is_whole { (Level::Likely, "has") } else { (Level::Possible, "may have") };
        Some((level, format!("`{name}` implements `{marker}` but {has} no `clone` method")))
    }

    /// Whether `method` is where the class itself is judged: its first constructor.
    fn is_judged_at(&self, method: MethodId) -> bool {
        let program = self.program;
        let own = || self.family.methods.iter().filter(|&&m| program.method(m).owner == self.ty);
        self.family.interfaces.contains(&self.marker)
            && own().find(|&&m| program.method(m).kind == MethodKind::Constructor) == Some(&method)
            && !own().any(|&m| is_clone(program, m))
    }
}

impl SyntacticCheck for CloneIdiom {
    fn rule(&self) -> Rule {
        Rule::new(
            "clone-idiom",
            "A `clone` never calls `super.clone`, or a class disagrees with `Cloneable`.",
        )
    }

    fn visit(&self, program: &Program, method: MethodId, findings: &mut Findings) {
        let (hierarchy, declared) = (program.hierarchy(), program.method(method));
        let (Some(marker), Some(body)) = (hierarchy.clone_marker(), program.body(method)) else {
            return;
        };
        let cfg = body.cfg();
        let is_own_clone = is_clone(program, method)
            && cfg.blocks().any(|block| matches!(cfg[block].end, Terminator::Return(_)))
            && !program.provenance(method).is_generated;
        let names_clone = body.named_methods().any(|callee| is_clone(program, callee));
        let root_call = calls(body).take_while(|_| names_clone).find(|(call, _)| {
            call.dispatch == Dispatch::Direct
                && *call.arguments == [THIS]
                && is_root_clone(program, call)
        });
        let is_marked_constructor = declared.kind == MethodKind::Constructor
            && program.is_subtype(declared.owner, marker) == Answer::Yes;
        if !is_own_clone && root_call.is_none() && !is_marked_constructor {
            return;
        }
        let Some(family) = hierarchy.family(program, declared.owner) else { return };
        let class = Class { program, ty: declared.owner, marker, family };
        let start = cfg[cfg.entry()].end_at;
        let (at, verdict) = match root_call {
            Some((_, at)) => (at, class.judge_root_call(method, body)),
            None if is_own_clone => {
                (class.construction(body).unwrap_or(start), class.judge_clone(method, body))
            }
            None if class.is_judged_at(method) => (start, class.judge_class()),
            None => return,
        };
        match verdict {
            Some((level, message)) => findings.warn(self.rule(), at, level, || message),
            None => findings.safe(self.rule(), at),
        }
    }
}
