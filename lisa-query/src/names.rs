//! The symbols that stand for the parts of a program. They depend on its code alone.

use lisa_core::ir::Operand;
use lisa_core::program::{FieldId, MethodId, Program};

pub(crate) const VOID: &str = "void";

/// It has full names and the result, since a class may hold methods that differ in nothing else.
pub(crate) fn method(program: &Program, id: MethodId) -> String {
    let method = program.method(id);
    let parameters = Vec::from_iter(method.parameters.iter().map(|&ty| program.type_name(ty)));
    let result = method.result.map_or(VOID.into(), |ty| program.type_name(ty));
    format!(
        "{}.{}({}):{result}",
        program.type_name(method.owner),
        method.name,
        parameters.join(",")
    )
}

pub(crate) fn field(program: &Program, id: FieldId) -> String {
    format!("{}.{}", program.type_name(program.field(id).owner), program.field(id).name)
}

pub(crate) fn statement(method: &str, offset: u32) -> String {
    format!("{method}@{offset}")
}

/// The method and the offset in the name of a statement.
pub(crate) fn split_statement(name: &str) -> Option<(&str, u32)> {
    let (method, offset) = name.rsplit_once('@')?;
    Some((method, offset.parse().ok()?))
}

/// Half of a surrogate pair becomes U+FFFD.
pub(crate) fn text(units: &[u16]) -> String {
    String::from_utf16_lossy(units)
}

pub(crate) fn operand(program: &Program, method: &str, operand: impl Into<Operand>) -> String {
    match operand.into() {
        Operand::Var(var) if var.is_length() => format!("{method}/v{}.length", var.index()),
        Operand::Var(var) => format!("{method}/v{}", var.index()),
        Operand::Const(constant) => program.literal(constant),
    }
}
