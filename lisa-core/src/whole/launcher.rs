//! The code that starts an entry, as the runtime would.

use super::activation::may_hold_objects;
use crate::ir::{Body, BodyBuilder, Call, Cmp, Cond, Dispatch, Expr, Operand, Stmt};
use crate::program::{Method, MethodId, MethodKind, Program, TypeId};

/// The type of the parameter, if a method is a `main` that takes a command line.
fn command_line(program: &Program, method: &Method) -> Option<TypeId> {
    let [ty] = *method.parameters else { return None };
    let is_text =
        program.element_type(ty).is_some_and(|e| Some(e) == program.hierarchy().string_type());
    (is_text && method.kind == MethodKind::Static && &*method.name == "main").then_some(ty)
}

/// Whether nothing has run before an entry. Other entries may be called in any order, many times.
pub(super) fn runs_first(program: &Program, entry: MethodId, entries: &[MethodId]) -> bool {
    let method = program.method(entry);
    let is_alone = method.kind == MethodKind::Static && entries.iter().all(|&other| other == entry);
    // Making an object of the program for an argument takes running some of its code.
    let takes_objects = method.parameters.iter().any(|&ty| may_hold_objects(program, ty));
    (is_alone && !takes_objects) || command_line(program, method).is_some()
}

/// A body that initialises the class of `entry` and calls it.
pub(super) fn body(program: &Program, entry: MethodId, has_no_arguments: bool) -> Body {
    let method = program.method(entry);
    let mut out = BodyBuilder::new(&Method::new(method.owner, "", &[], None));
    out.locate(Default::default());
    for initialiser in program.hierarchy().initialisers(program, method.owner) {
        let call = Call { dispatch: Dispatch::Once, ..Call::direct(initialiser, &[], None) };
        out.push(Stmt::Call(Box::new(call)));
    }
    let mut arguments: Vec<Operand> = Vec::new();
    for (position, ty) in method.argument_types().enumerate() {
        let var = out.temporary(ty.kind());
        let stmt = match method.kind {
            MethodKind::Constructor if position == 0 => Stmt::New(var, ty),
            MethodKind::Instance if position == 0 => Stmt::Assign(var, Expr::AnyObject(ty)),
            _ if command_line(program, method).is_some() => {
                let mut any_length = || {
                    let length = out.temporary(TypeId::INT.kind());
                    out.push(Stmt::Assign(length, Expr::Any(TypeId::INT)));
                    out.push(Stmt::Assume(Cond::ints(length, Cmp::Ge, 0)));
                    Operand::Var(length)
                };
                // The second dimension fills the array with strings.
                let count = if has_no_arguments { 0.into() } else { any_length() };
                Stmt::NewArray(var, ty, [count, any_length()].into())
            }
            _ => Stmt::Assign(var, Expr::Any(ty)),
        };
        out.push(stmt);
        arguments.push(var.into());
    }
    if method.kind != MethodKind::ClassInitialiser {
        out.push(Stmt::Call(Box::new(Call::direct(entry, &arguments, None))));
    }
    out.ret(None);
    out.finish().expect("one block that returns is well formed")
}
