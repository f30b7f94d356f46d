//! What the bytecode of a class names. The IR does not have it all: a model turns
//! `s.length()` into a value, and a method reference becomes a class.

use std::any::Any;

use lisa_core::ir::{Location, Operand};
use lisa_core::program::{MethodId, Program, TypeId};

use crate::hierarchy::{Classes, MethodRef};
use crate::lower::ClassLowering;

/// An instruction that calls a method, or makes a lambda or a method reference that will.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct WrittenCall {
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
    /// The result.
    pub result: Option<Operand>,
    /// The jump that tests the result, if the body has the test there in place of that variable.
    pub tested_at: Option<Location>,
}

/// What the code of one method names.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Written {
    /// The method.
    pub method: MethodId,
    /// Its calls.
    pub calls: Vec<WrittenCall>,
    /// The types that its casts, field accesses and dynamic call sites name.
    pub types: Vec<(Location, TypeId)>,
}

/// That for each method with code of a class of the input. It is worked out on each call.
///
/// ```
/// use lisa_java_frontend::{JavaFrontend, Jdk, written};
///
/// let program = JavaFrontend::new().input("../examples/shop").jdk(Jdk::None).load()?;
/// let methods = written(&program, program.class_type("shop.Cart"));
/// assert_eq!(program.qualified_signature(methods[0].calls[0].callee), "java.lang.Object.<init>()");
/// # Ok::<(), lisa_java_frontend::LoadError>(())
/// ```
#[doc(hidden)]
pub fn written(program: &Program, class: TypeId) -> Vec<Written> {
    let classes = (program.hierarchy() as &dyn Any).downcast_ref::<Classes>();
    let Some((classes, class)) = classes.and_then(|all| Some((all, all.get(program, class)?)))
    else {
        return Vec::new();
    };
    // Lowering a method again gives it the same variables.
    let mut lowering = ClassLowering::new(program, classes, class);
    let methods = (0..class.declared.methods.len()).map(|position| MethodRef { class, position });
    methods.filter_map(|method| lowering.written(method)).collect()
}
