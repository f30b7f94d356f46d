//! The calls of a class as its bytecode has them. The IR does not have them all: a model turns
//! `s.length()` into a value, and a method reference becomes a class.

use std::any::Any;

use lisa_core::ir::{Location, Operand};
use lisa_core::program::{MethodId, Program, TypeId};

use crate::hierarchy::{Classes, MethodRef};
use crate::lower::ClassLowering;

/// An instruction that calls a method, or makes a lambda or a method reference that will.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WrittenCall {
    /// The method that has the instruction.
    pub caller: MethodId,
    /// Where it is.
    pub at: Location,
    /// The method that it resolves to.
    pub callee: MethodId,
    /// The class that it names, which may be below the callee's.
    pub class: TypeId,
    /// Whether the class of the receiver decides what runs.
    pub is_virtual: bool,
    /// Whether it is a lambda or a method reference, which has neither arguments nor a result here.
    pub is_reference: bool,
    /// The arguments in the caller's body, the receiver first.
    pub arguments: Vec<Operand>,
    /// The result. Where the next instruction stores or tests it, the body may not have this variable.
    pub result: Option<Operand>,
}

/// The calls in the methods of a class of the input. They are worked out on each call.
///
/// ```
/// use lisa_java_frontend::{JavaFrontend, Jdk, written_calls};
///
/// let program = JavaFrontend::new().input("../examples/shop").jdk(Jdk::None).load()?;
/// let calls = written_calls(&program, program.class_type("shop.Cart"));
/// assert_eq!(program.qualified_signature(calls[0].callee), "java.lang.Object.<init>()");
/// # Ok::<(), lisa_java_frontend::LoadError>(())
/// ```
pub fn written_calls(program: &Program, class: TypeId) -> Vec<WrittenCall> {
    let classes = (program.hierarchy() as &dyn Any).downcast_ref::<Classes>();
    let Some((classes, class)) = classes.and_then(|all| Some((all, all.get(program, class)?)))
    else {
        return Vec::new();
    };
    // Lowering a method again gives it the same variables.
    let mut lowering = ClassLowering::new(program, classes, class);
    let methods = (0..class.declared.methods.len()).map(|position| MethodRef { class, position });
    methods.flat_map(|method| lowering.written_calls(method)).collect()
}
