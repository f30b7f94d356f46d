//! The program under analysis: interned types, strings and members, and the methods' bodies.
//!
//! The tables only grow, and through a shared reference, so that a frontend can fill them from
//! many threads and load library classes when they are first asked about.

mod annotation;
mod interner;
mod language;
mod members;
mod provenance;
mod types;

use std::sync::{Arc, OnceLock};

pub use annotation::{Annotated, Annotation};
pub use language::{Code, Family, Hierarchy, Library, Role};
pub use members::{Field, FieldId, InlinedLines, Method, MethodId, MethodKind, Unit};
pub use provenance::{Construct, Provenance};
pub use types::{Kind, Primitive, Type, TypeId};

use crate::Answer;
use crate::ir::{Body, Const};
use crate::report::Notice;
use interner::Interner;

/// A string constant of a [`Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StringId {
    number: u32,
    length: u32,
}

impl StringId {
    /// Its length in UTF-16 code units.
    pub fn length(self) -> i32 {
        self.length as i32
    }
}

/// A method, and what is learnt of it after it is declared.
struct MethodEntry {
    method: Method,
    body: OnceLock<Box<Body>>,
    provenance: OnceLock<Box<Provenance>>,
}

/// Everything that an analysis is given. See [`BodyBuilder`](crate::ir::BodyBuilder) for an example.
pub struct Program {
    types: Interner<Type>,
    strings: Interner<Arc<[u16]>>,
    fields: boxcar::Vec<Field>,
    methods: boxcar::Vec<MethodEntry>,
    units: Vec<Unit>,
    notices: Vec<Notice>,
    hierarchy: Arc<dyn Hierarchy>,
    library: Arc<dyn Library>,
}

impl Default for Program {
    fn default() -> Self {
        Self::new()
    }
}

impl Program {
    /// An empty program, with no known subtypes and no library.
    pub fn new() -> Self {
        let types = Interner::new();
        for primitive in Primitive::ALL {
            types.intern(Type::Primitive(primitive));
        }
        Program {
            types,
            strings: Interner::new(),
            fields: boxcar::Vec::new(),
            methods: boxcar::Vec::new(),
            units: Vec::new(),
            notices: Vec::new(),
            hierarchy: Arc::new(language::Unspecified),
            library: Arc::new(language::Unspecified),
        }
    }

    /// Sets the subtype relation.
    pub fn set_hierarchy(&mut self, hierarchy: Arc<dyn Hierarchy>) {
        self.hierarchy = hierarchy;
    }

    /// Sets the models of library code.
    pub fn set_library(&mut self, library: Arc<dyn Library>) {
        self.library = library;
    }

    /// The subtype relation.
    pub fn hierarchy(&self) -> &dyn Hierarchy {
        &*self.hierarchy
    }

    /// The models of library code.
    pub fn library(&self) -> &dyn Library {
        &*self.library
    }

    /// Whether every object of type `sub` is also of type `sup`.
    pub fn is_subtype(&self, sub: TypeId, sup: TypeId) -> Answer {
        self.hierarchy.is_subtype(self, sub, sup)
    }

    /// The class with this full name.
    pub fn class_type(&self, name: &str) -> TypeId {
        TypeId(self.types.intern(Type::Class(name.into())))
    }

    /// The type of arrays of `element`.
    pub fn array_type(&self, element: TypeId) -> TypeId {
        TypeId(self.types.intern(Type::Array(element)))
    }

    /// What an id stands for.
    #[inline]
    pub fn ty(&self, id: TypeId) -> &Type {
        self.types.get(id.0)
    }

    /// The type of the elements, if `id` is an array type.
    pub fn element_type(&self, id: TypeId) -> Option<TypeId> {
        match self.ty(id) {
            Type::Array(element) => Some(*element),
            _ => None,
        }
    }

    /// Whether the type is an array or a string.
    pub fn has_length(&self, id: TypeId) -> bool {
        self.hierarchy.string_type() == Some(id) || self.element_type(id).is_some()
    }

    /// The full name of a type, such as `shop.Cart$Line[]`.
    pub fn type_name(&self, mut id: TypeId) -> String {
        let mut brackets = String::new();
        loop {
            match self.ty(id) {
                Type::Primitive(primitive) => return format!("{}{brackets}", primitive.name()),
                Type::Class(name) => return format!("{name}{brackets}"),
                Type::Array(element) => id = *element,
            }
            brackets.push_str("[]");
        }
    }

    /// The name of a type without its package, such as `Cart$Line[]`.
    pub fn simple_type_name(&self, id: TypeId) -> String {
        let mut name = self.type_name(id);
        name.split_off(name.rfind('.').map_or(0, |dot| dot + 1))
    }

    /// The constant with these UTF-16 code units.
    pub fn intern_string(&self, units: impl IntoIterator<Item = u16>) -> StringId {
        let units: Arc<[u16]> = units.into_iter().collect();
        StringId { length: units.len() as u32, number: self.strings.intern(units) }
    }

    /// The UTF-16 code units of a constant.
    pub fn string(&self, id: StringId) -> &[u16] {
        self.word(id)
    }

    /// The same units, in a form that can be kept.
    pub fn word(&self, id: StringId) -> &crate::facts::Word {
        self.strings.get(id.number)
    }

    /// A constant as the source would write it, with full names. A string is neither cut nor escaped.
    #[doc(hidden)]
    pub fn literal(&self, constant: Const) -> String {
        match constant {
            Const::Int(value) => value.to_string(),
            Const::Long(value) => format!("{value}L"),
            Const::Float(bits) => format!("{:?}f", f32::from_bits(bits)),
            Const::Double(bits) => format!("{:?}", f64::from_bits(bits)),
            Const::Null => "null".into(),
            Const::String(id) => format!("\"{}\"", String::from_utf16_lossy(self.string(id))),
            Const::Class(ty) => format!("{}.class", self.type_name(ty)),
        }
    }

    /// Declares a field.
    pub fn add_field(&self, field: Field) -> FieldId {
        FieldId(self.fields.push(field) as u32)
    }

    /// The declaration of a field.
    #[inline]
    pub fn field(&self, id: FieldId) -> &Field {
        &self.fields[id.0 as usize]
    }

    /// Declares a method.
    pub fn add_method(&self, method: Method) -> MethodId {
        let entry = MethodEntry { method, body: OnceLock::new(), provenance: OnceLock::new() };
        MethodId(self.methods.push(entry) as u32)
    }

    /// Every method declared so far, inside the units or not, in no fixed order.
    pub fn all_methods(&self) -> impl Iterator<Item = MethodId> + '_ {
        self.methods.iter().map(|(index, _)| MethodId(index as u32))
    }

    /// The declaration of a method.
    #[inline]
    pub fn method(&self, id: MethodId) -> &Method {
        &self.methods[id.index()].method
    }

    /// A method's name and parameters, such as `last(int[], String)`.
    pub fn signature(&self, id: MethodId) -> String {
        let method = self.method(id);
        let parameters: Vec<_> =
            method.parameters.iter().map(|&ty| self.simple_type_name(ty)).collect();
        format!("{}({})", method.name, parameters.join(", "))
    }

    /// A method's class, name and parameters, such as `shop.Cart.last(int[], String)`.
    pub fn qualified_signature(&self, id: MethodId) -> String {
        format!("{}.{}", self.type_name(self.method(id).owner), self.signature(id))
    }

    /// Gives a method its code. A method that has a body already keeps it.
    pub fn set_body(&self, id: MethodId, body: Body) {
        self.methods[id.index()].body.get_or_init(|| Box::new(body));
    }

    /// The code of a method, if it is known.
    #[inline]
    pub fn body(&self, id: MethodId) -> Option<&Body> {
        self.methods[id.index()].body.get().map(Box::as_ref)
    }

    /// How the code of a method stands to its source. It is worked out when first asked for.
    #[doc(hidden)]
    pub fn provenance(&self, id: MethodId) -> &Provenance {
        self.methods[id.index()]
            .provenance
            .get_or_init(|| Box::new(self.hierarchy.provenance(self, id)))
    }

    /// What runs when a whole program calls exactly this method.
    pub fn code(&self, id: MethodId) -> Code<'_> {
        self.library.code(self, id)
    }

    /// Adds a class to those that are analysed and reported on.
    pub fn add_unit(&mut self, unit: Unit) {
        self.units.push(unit);
    }

    /// The classes that are analysed and reported on.
    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    /// The methods of the units that have code, in the order of declaration.
    pub fn methods_with_code(&self) -> impl Iterator<Item = MethodId> + '_ {
        let methods = self.units.iter().flat_map(|unit| &unit.methods);
        methods.copied().filter(|&method| self.body(method).is_some())
    }

    /// Records something that the frontend has to tell the user.
    pub fn add_notice(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    /// What the frontend has to tell the user.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}
