//! What annotations such as `@Nullable` say of a value. They rank a warning, and never prove anything.
//!
//! They are known by their simple names, which JSpecify, JetBrains, JSR 305, Android and Kotlin share.

use lisa_core::check::Point;
use lisa_core::ir::{Body, Cmp, Cond, Expr, Location, Operand, Stmt, Terminator, Var};
use lisa_core::program::{Annotated, Annotation, Program};
use lisa_core::report::{Place, TraceStep};

const NULLABLE: [&str; 3] = ["Nullable", "CheckForNull", "NullableDecl"];
const NOT_NULL: [&str; 3] = ["NonNull", "NotNull", "Nonnull"];
/// How many copies a value is followed through.
const MAX_COPIES: usize = 4;
/// A class that uses a member with no check in this many methods knows when it is set.
const HABIT: usize = 4;

/// The member that a statement takes its value from.
fn read_by(stmt: &Stmt) -> Option<Annotated> {
    match stmt {
        Stmt::Call(call) => Some(Annotated::Method(call.method)),
        Stmt::Load(_, access) => access.field().map(Annotated::Field),
        _ => None,
    }
}

/// A value that always comes from one parameter, field or method.
pub(crate) struct Declared<'a> {
    point: &'a Point<'a>,
    body: &'a Body,
    of: Annotated,
    at: Location,
    /// The variables that hold it on its way.
    holders: Vec<Var>,
    annotations: Vec<Annotation>,
}

fn says_nullable(annotation: &Annotation) -> bool {
    // In JSR 305, `@Nonnull(when = MAYBE)` says the opposite of its name.
    let is_weakened =
        || annotation.texts.iter().any(|(name, text)| name == "when" && text != "ALWAYS");
    NULLABLE.contains(&annotation.simple_name())
        || annotation.simple_name() == "Nonnull" && is_weakened()
}

/// Whether the nearest of the method, its classes and its package to say anything makes not-null the default.
fn is_null_marked(program: &Program, of: Annotated) -> bool {
    let (method, owner) = match of {
        Annotated::Method(id) | Annotated::Parameter(id, _) => {
            (Some(Annotated::Method(id)), program.method(id).owner)
        }
        Annotated::Field(id) => (None, program.field(id).owner),
        _ => return false,
    };
    let class = program.type_name(owner);
    let package = format!("{}package-info", &class[..class.rfind('.').map_or(0, |dot| dot + 1)]);
    let classes = std::iter::successors(Some(&*class), |name| Some(name.rsplit_once('$')?.0));
    let scopes = method
        .into_iter()
        .chain(classes.chain([&*package]).map(|name| Annotated::Class(program.class_type(name))));
    let said =
        scopes.flat_map(|scope| program.hierarchy().annotations(program, scope)).find_map(|own| {
            match own.simple_name() {
                "NullMarked" => Some(true),
                "NullUnmarked" => Some(false),
                "ParametersAreNonnullByDefault" => {
                    matches!(of, Annotated::Parameter(..)).then_some(true)
                }
                _ => None,
            }
        });
    said == Some(true)
}

impl<'a> Declared<'a> {
    /// The value that a test for null is about.
    pub(crate) fn tested_by(point: &'a Point<'a>, conds: &[Cond]) -> Option<Self> {
        let [Cond::Compare(Cmp::Ne, _, Operand::Var(mut var), Operand::NULL)] = *conds else {
            return None;
        };
        let (program, method) = (point.program(), point.method());
        let (body, mut holders) = (program.body(method)?, Vec::new());
        let (of, at) = loop {
            holders.push(var);
            if body.is_fixed_argument(var) {
                let position =
                    var.index().checked_sub(program.method(method).has_receiver().into())?;
                let first = body.cfg().statements().map(|own| own.at).min().unwrap_or_default();
                break (Annotated::Parameter(method, position), first);
            }
            let mut assignments =
                body.cfg().statements().filter(|own| own.stmt.target() == Some(var));
            let is_alone =
                |_: &_| body.arguments().all(|own| own != var) && holders.len() <= MAX_COPIES;
            match assignments.next().filter(is_alone).filter(|_| assignments.next().is_none())? {
                &lisa_core::ir::Statement {
                    stmt: Stmt::Assign(_, Expr::Use(Operand::Var(from))),
                    ..
                } => var = from,
                only => break (read_by(&only.stmt)?, only.at),
            }
        };
        Some(Declared {
            point,
            body,
            of,
            at,
            holders,
            annotations: program.hierarchy().annotations(program, of),
        })
    }

    /// Whether a method may have made sure of the value in a way that the analysis does not see: it tests
    /// it, hands it to a call, writes its field, or does one of those with another read of the same.
    fn may_be_checked(&self, body: &Body, mut holders: Vec<Var>) -> bool {
        let cfg = body.cfg();
        let reads = cfg.statements().filter(|own| read_by(&own.stmt) == Some(self.of));
        holders.extend(reads.filter_map(|own| own.stmt.target()));
        let is_held = |operand: Operand| operand.var().is_some_and(|var| holders.contains(&var));
        let is_handed = cfg.statements().any(|own| match &own.stmt {
            Stmt::Call(call) => {
                let receivers = self.point.program().method(call.method).has_receiver().into();
                call.arguments.iter().skip(receivers).copied().any(is_held)
            }
            Stmt::Store(access, _) => access.field().map(Annotated::Field) == Some(self.of),
            Stmt::Assign(_, Expr::Test(cond)) => cond.operands().any(is_held),
            // A call that a model stands for, such as `requireNonNull`.
            Stmt::Guard(guard) => {
                guard.callee.is_some() && guard.conds.iter().flat_map(Cond::operands).any(is_held)
            }
            _ => false,
        });
        is_handed || cfg.blocks().any(|block| matches!(cfg[block].end, Terminator::Branch(cond) if cond.operands().any(is_held)))
    }

    /// Whether it is a member of the method's own top-level class, which knows in what states it is set.
    fn is_own_member(&self) -> bool {
        let program = self.point.program();
        let outermost = |class| program.type_name(class).split('$').next().map(String::from);
        let owner = match self.of {
            Annotated::Method(id) => program.method(id).owner,
            Annotated::Field(id) => program.field(id).owner,
            _ => return false,
        };
        outermost(owner) == outermost(program.method(self.point.method()).owner)
    }

    fn is_trusted_by_habit(&self) -> bool {
        let program = self.point.program();
        let methods =
            program.hierarchy().methods(program, program.method(self.point.method()).owner);
        let trusts = |body: &&Body| {
            body.cfg().statements().any(|own| read_by(&own.stmt) == Some(self.of))
                && !self.may_be_checked(body, Vec::new())
        };
        methods
            .into_iter()
            .filter_map(|method| program.body(method))
            .filter(trusts)
            .nth(HABIT - 1)
            .is_some()
    }

    /// Where the value is said to be nullable, if the method then uses it with no check at all.
    pub(crate) fn unchecked(&self) -> Option<TraceStep> {
        let annotation = self.annotations.iter().find(|own| says_nullable(own)).filter(|_| {
            !self.is_own_member()
                && !self.may_be_checked(self.body, self.holders.clone())
                && !self.is_trusted_by_habit()
        })?;
        let program = self.point.program();
        let what = match self.of {
            Annotated::Method(id) => format!("the result of `{}`", program.method(id).name),
            Annotated::Field(id) => format!("the field `{}`", program.field(id).name),
            _ => "this parameter".into(),
        };
        let message = format!("{what} is declared `@{}`", annotation.simple_name());
        Some(TraceStep::new(Place::new(program, self.point.method(), self.at), message))
    }

    /// Whether it is said never to be null, so that a test of it is only caution.
    pub(crate) fn is_not_null(&self) -> bool {
        !self.annotations.iter().any(says_nullable)
            && (self.annotations.iter().any(|own| NOT_NULL.contains(&own.simple_name()))
                || is_null_marked(self.point.program(), self.of))
    }
}
