//! What each statement does.

use lisa_core::ir::{
    Access, Cond, Const, Expr, GuardKind, Operand, Stmt, Terminator, TypeTest, Var,
};
use rustc_hash::FxHashSet;

use super::instructions::{Code, Instruction};
use super::{Source, row};
use crate::names;

#[rustfmt::skip]
pub(super) const RELATIONS: &[&str] = &[
    "Statement", "Line", "Variable", "Formal", "LengthOf", "Uses", "Defines", "Move", "Call", "CallKind",
    "Argument", "CallResult", "MethodReference", "Allocation", "FieldRead", "FieldWrite",
    "FieldBase", "ArrayRead", "ArrayWrite", "Cast", "Catch", "Return", "Throw", "StringLiteral",
];

/// An instruction is of the first of these that one of its statements is of.
#[rustfmt::skip]
const KINDS: [&str; 13] = [
    "reference", "call", "catch", "new", "write", "read", "lock", "unlock", "cast", "return", "throw",
    "branch", "assign",
];

pub(super) fn fill(source: &Source, code: &Code) {
    if !source.wants(RELATIONS) {
        return;
    }
    let program = source.program;
    let variable = |operand: Operand| names::operand(program, &code.name, operand);
    let first = usize::from(!program.method(code.method).has_receiver());
    let mut uses = Vec::from_iter(code.body.arguments().map(|var| (var, 0)));
    for (position, var) in (first..).zip(code.body.arguments()) {
        row!(source, "Formal", &code.name, position as i64, variable(var.into()));
    }
    for (&offset, instruction) in &code.instructions {
        let statement = &code.statement(offset);
        let kinds = [
            calls(source, code, instruction, statement),
            effects(source, code, instruction, statement),
        ];
        let kind = KINDS.into_iter().find(|kind| kinds.iter().flatten().any(|own| own == kind));
        row!(source, "Statement", statement, &code.name, kind.unwrap_or("assign"));
        if let Some(line) = instruction.at.line {
            row!(source, "Line", statement, i64::from(line));
        }
        for operand in code.uses(instruction) {
            row!(source, "Uses", statement, variable(operand));
            uses.extend(operand.var().map(|var| (var, offset)));
            if let Operand::Const(Const::String(text)) = operand {
                row!(source, "StringLiteral", statement, names::text(program.string(text)));
            }
        }
        for target in code.definitions(instruction) {
            row!(source, "Defines", statement, variable(target.into()));
            uses.push((target, offset));
        }
    }
    uses.extend(Vec::from_iter(
        uses.iter().filter(|own| own.0.is_length()).map(|own| (own.0.owner(), own.1)),
    ));
    for &(length, _) in uses.iter().filter(|own| own.0.is_length()) {
        row!(source, "LengthOf", variable(length.into()), variable(length.owner().into()));
    }
    if source.wants(&["Variable"]) {
        variables(source, code, &uses);
    }
}

fn variables(source: &Source, code: &Code, uses: &[(Var, u32)]) {
    let name = |&(var, offset): &(Var, u32)| {
        let name = code.body.source_name(var.owner(), offset)?;
        Some((var, if var.is_length() { format!("{name}.length") } else { name.into() }))
    };
    let named = FxHashSet::from_iter(uses.iter().filter_map(name));
    let has_name = FxHashSet::from_iter(named.iter().map(|own| own.0));
    let others =
        uses.iter().filter(|own| !has_name.contains(&own.0)).map(|own| (own.0, String::new()));
    for (var, name) in named.into_iter().chain(others) {
        row!(source, "Variable", names::operand(source.program, &code.name, var), &code.name, name);
    }
}

/// Adds the calls of an instruction, and gives the kinds that it is of for them.
fn calls(
    source: &Source,
    code: &Code,
    instruction: &Instruction,
    statement: &str,
) -> Vec<&'static str> {
    let (program, mut kinds) = (source.program, Vec::new());
    let variable = |operand: Operand| names::operand(program, &code.name, operand);
    for call in code.calls(program, instruction) {
        kinds.push("call");
        row!(source, "Call", statement, names::method(program, call.callee));
        row!(
            source,
            "CallKind",
            statement,
            program.type_name(call.class),
            if call.is_virtual { "virtual" } else { "direct" }
        );
        let first = i64::from(!program.method(call.callee).has_receiver());
        for (position, &argument) in (first..).zip(call.arguments) {
            row!(source, "Argument", statement, position, variable(argument));
        }
    }
    let last_target = || code.stmts(instruction).filter_map(Stmt::target).last().map(Operand::from);
    let result = match &instruction.written {
        Some(call) if call.is_reference => {
            row!(source, "MethodReference", statement, names::method(program, call.callee));
            return vec!["reference"];
        }
        Some(call) => call.result,
        None => last_target().filter(|_| !kinds.is_empty()),
    };
    if let Some(result) = result {
        row!(source, "CallResult", statement, variable(result));
    }
    kinds
}

/// Adds all else that an instruction does, and gives the kinds that it is of for that.
fn effects(
    source: &Source,
    code: &Code,
    instruction: &Instruction,
    statement: &str,
) -> Vec<&'static str> {
    let (program, mut kinds) = (source.program, Vec::new());
    let variable = |operand: Operand| names::operand(program, &code.name, operand);
    let access = |access: Access, value: Operand, [of_field, of_array]: [&str; 2]| {
        if let Some(field) = access.field() {
            row!(source, of_field, statement, names::field(program, field), variable(value));
        }
        match access {
            Access::Field(base, _) => row!(source, "FieldBase", statement, variable(base.into())),
            Access::Element(array, index, _) => {
                row!(
                    source,
                    of_array,
                    statement,
                    variable(array.into()),
                    variable(index),
                    variable(value)
                )
            }
            _ => {}
        }
    };
    for stmt in code.own_stmts(instruction) {
        kinds.push(match *stmt {
            Stmt::Assign(to, Expr::Use(from)) => {
                row!(source, "Move", statement, variable(to.into()), variable(from));
                "assign"
            }
            Stmt::Assign(to, Expr::Caught(ty)) => {
                row!(source, "Catch", statement, program.type_name(ty), variable(to.into()));
                "catch"
            }
            Stmt::New(to, ty) | Stmt::NewArray(to, ty, _) => {
                row!(source, "Allocation", statement, program.type_name(ty), variable(to.into()));
                "new"
            }
            Stmt::Load(to, place) => {
                access(place, to.into(), ["FieldRead", "ArrayRead"]);
                "read"
            }
            Stmt::Store(place, from) => {
                access(place, from, ["FieldWrite", "ArrayWrite"]);
                "write"
            }
            Stmt::Guard(ref guard) if guard.kind == GuardKind::ClassCast => {
                match (&guard.conds[..], &instruction.types[..]) {
                    (&[Cond::Type(TypeTest::CastsTo(ty), value, _)], _) => {
                        row!(source, "Cast", statement, program.type_name(ty), variable(value))
                    }
                    ([], &[ty]) => row!(
                        source,
                        "Cast",
                        statement,
                        program.type_name(ty),
                        variable(Operand::NULL)
                    ),
                    _ => {}
                }
                "cast"
            }
            Stmt::Lock(_) => "lock",
            Stmt::Unlock(_) => "unlock",
            _ => "assign",
        });
    }
    for end in instruction.points.iter().filter_map(|&point| code.end(point)) {
        kinds.push(match end {
            Terminator::Return(value) => {
                value
                    .into_iter()
                    .for_each(|value| row!(source, "Return", statement, variable(value)));
                "return"
            }
            Terminator::Throw(error) => {
                row!(source, "Throw", statement, variable(error));
                "throw"
            }
            _ => "branch",
        });
    }
    kinds
}
