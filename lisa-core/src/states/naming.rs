//! The names that a reader of the source has at a point, and a state in those names.

use crate::dataflow::Dataflows;
use crate::domain::{AbstractDomain, Cell, Describer, Description, Frame, Step, Visible};
use crate::execution::Executor;
use crate::facts::{Facts, Nullness, Range};
use crate::ir::{Access, Position, Statement, Stmt, Syntax, Var};
use crate::lattice::Lattice;
use crate::program::{Kind, MethodKind, TypeId};

/// How many fields are read to be shown.
const MAX_FIELDS: usize = 32;

fn add(frame: &Frame, visible: &mut Vec<Visible>, var: Var, text: String, declared: Facts) {
    let length = (frame.kind(var) == Kind::Ref && frame.is_sized(var)).then(|| Visible {
        var: var.length(),
        text: format!("{text}.length"),
        declared: Facts::integer(Range::LENGTH),
    });
    visible.push(Visible { var, text, declared });
    visible.extend(length);
}

/// The variables in scope. Without debug information they are the arguments, and what is live on
/// entry to the block, under the names of the IR.
fn variables<D: AbstractDomain>(executor: &Executor<D>, at: Position) -> Vec<Visible> {
    let frame = &executor.frame;
    let (program, body) = (frame.program(), frame.body());
    let (method, offset) = (program.method(frame.method()), body.cfg().location(at).offset);
    let syntax = Syntax::new(program, frame.method(), body, false);
    let mut vars: Vec<Var> = body.in_scope(offset).collect();
    if !body.has_names() {
        vars.extend(body.arguments().chain(executor.live_in(at.block).iter().copied()));
        vars.sort_unstable();
    }
    vars.dedup();
    let types: Vec<TypeId> = method.argument_types().collect();
    let mut visible = Vec::new();
    for var in vars {
        let mut declared = match types.get(var.index()) {
            Some(&ty) => Facts::declared(program, ty),
            None => Facts::integer(body.kind(var).range()),
        };
        if var.index() == 0 && method.has_receiver() {
            declared.nullness = Nullness::NotNull;
        }
        add(frame, &mut visible, var, syntax.operand(var.into(), offset), declared);
    }
    visible
}

/// Reads each field that the method uses, of a visible object or static, into a name of its own.
/// So fields are shown whatever cells the heap domain has for them.
fn read_fields<D: AbstractDomain>(
    executor: &Executor<D>,
    state: &mut D::State,
    visible: &mut Vec<Visible>,
) {
    let (frame, program) = (&executor.frame, executor.frame.program());
    let sets_up =
        !matches!(program.method(frame.method()).kind, MethodKind::Instance | MethodKind::Static);
    let mut seen = Vec::new();
    for statement in frame.body().cfg().statements() {
        let (Stmt::Load(_, access) | Stmt::Store(access, _)) = statement.stmt else { continue };
        let (owner, id) = match access {
            _ if seen.contains(&access) || seen.len() == MAX_FIELDS => continue,
            Access::Static(id) => (program.simple_type_name(program.field(id).owner), id),
            Access::Field(object, id) => match visible.iter().find(|name| name.var == object) {
                Some(name) if executor.facts(state, object.into()).nullness != Nullness::Null => {
                    (name.text.clone(), id)
                }
                _ => continue,
            },
            Access::Element(..) => continue,
        };
        let field = program.field(id);
        seen.push(access);
        if field.is_volatile || field.name.starts_with('$') || program.library().field(id).is_some()
        {
            continue;
        }
        let (name, mut read) = (frame.name(Cell::Shown(id, seen.len() as u32)), state.clone());
        let writes = |s: &Statement| matches!(s.stmt, Stmt::Store(to, _) if to.field() == Some(id));
        frame.ignores_invariants.set(sets_up || frame.body().cfg().statements().any(writes));
        let load = Stmt::Load(name, access);
        executor.domain.execute(frame, &mut read, &load);
        executor.observe(&mut read, Step::After(&load));
        frame.ignores_invariants.set(false);
        if !read.is_bottom() {
            *state = read;
            add(
                frame,
                visible,
                name,
                format!("{owner}.{}", field.name),
                Facts::declared(program, field.ty),
            );
        }
    }
}

fn show<D: AbstractDomain>(
    executor: &Executor<D>,
    dataflows: &Dataflows,
    at: Position,
    state: &D::State,
    visible: &[Visible],
) -> Description {
    let frame = &executor.frame;
    let syntax = Syntax::new(frame.program(), frame.method(), frame.body(), true);
    let mut description = Description { reachable: true, ..Description::default() };
    let offset = frame.body().cfg().location(at).offset;
    let mut out = Describer::new(frame, &syntax, offset, visible, &mut description);
    executor.domain.show(frame, state, &mut out);
    dataflows.show(frame, at, &mut out);
    description
}

/// What a state knows of the variables in scope and, beside `dataflows`, of fields too. Reading those
/// names cells, which must not happen while a fixpoint is being worked out.
pub(crate) fn describe<D: AbstractDomain>(
    executor: &Executor<D>,
    dataflows: Option<&Dataflows>,
    at: Position,
    state: &D::State,
) -> Description {
    if state.is_bottom() {
        return Description::default();
    }
    let (mut state, mut visible) = (state.clone(), variables(executor, at));
    if dataflows.is_some() {
        read_fields(executor, &mut state, &mut visible);
    }
    // The length of null is arbitrary.
    visible.retain(|name| {
        !name.var.is_length()
            || executor.facts(&state, name.var.owner().into()).nullness != Nullness::Null
    });
    show(executor, dataflows.unwrap_or(&Dataflows::default()), at, &state, &visible)
}

/// What a state knows of one variable, named or not.
pub(crate) fn describe_value<D: AbstractDomain>(
    executor: &Executor<D>,
    at: Position,
    state: &D::State,
    var: Var,
) -> Vec<String> {
    if state.is_bottom() {
        return Vec::new();
    }
    let visible = [Visible {
        var,
        text: String::new(),
        declared: Facts::integer(executor.frame.kind(var).range()),
    }];
    show(executor, &Dataflows::default(), at, state, &visible)
        .variables
        .into_values()
        .flatten()
        .collect()
}
