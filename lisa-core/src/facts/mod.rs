//! The common language of domains. Each can say what it knows of a value as [`Facts`], and learn
//! from them, so products, summaries and messages work without knowing any domain.

mod nullness;
mod range;
mod text;
mod types;

pub use nullness::Nullness;
pub use range::Range;
pub use text::{Text, Word};
pub use types::{TypeBound, TypeSet};

use crate::ir::Const;
use crate::lattice::Lattice;
use crate::program::{Program, TypeId};

/// What is known of one value. The parts that do not apply to its kind are top.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facts {
    /// The value, if it is an integer.
    pub range: Range,
    /// Whether it is null, if it is a reference.
    pub nullness: Nullness,
    /// Its class, if it is an object.
    pub types: TypeSet,
    /// Its length, if it is an array or a string.
    pub length: Range,
    /// Its characters, if it is a string.
    pub text: Text,
}

impl Facts {
    /// Nothing is known.
    #[inline]
    pub fn unknown() -> Facts {
        Facts {
            range: Range::ALL,
            nullness: Nullness::Unknown,
            types: TypeSet::top(),
            length: Range::LENGTH,
            text: Text::top(),
        }
    }

    /// An integer within `range`.
    pub fn integer(range: Range) -> Facts {
        Facts { range, ..Facts::unknown() }
    }

    /// A reference that may or may not be null.
    pub fn reference(nullness: Nullness) -> Facts {
        Facts { nullness, ..Facts::unknown() }
    }

    /// An object whose class is exactly `ty`.
    pub fn object(ty: TypeId) -> Facts {
        Facts { types: TypeSet::exactly(ty), ..Facts::reference(Nullness::NotNull) }
    }

    /// What a declaration guarantees.
    pub fn declared(program: &Program, ty: TypeId) -> Facts {
        if let Some(primitive) = ty.primitive() {
            return Facts::integer(primitive.range());
        }
        let enforced = program.hierarchy().enforced_type(program, ty);
        let types = enforced.map_or_else(TypeSet::top, |ty| TypeSet::below(program, ty));
        Facts { types, ..Facts::unknown() }
    }

    /// All that there is to say of a literal.
    pub fn constant(program: &Program, constant: Const) -> Facts {
        match constant {
            Const::Int(value) => Facts::integer(Range::exactly(value.into())),
            Const::Long(value) => Facts::integer(Range::exactly(value)),
            Const::Float(_) | Const::Double(_) => Facts::unknown(),
            Const::Null => Facts {
                types: TypeSet::bottom(),
                length: Range::EMPTY,
                text: Text::bottom(),
                ..Facts::reference(Nullness::Null)
            },
            Const::String(_) | Const::Class(_) => {
                let ty = program.hierarchy().constant_type(program, constant);
                let mut facts = ty.map_or(Facts::reference(Nullness::NotNull), Facts::object);
                if let Const::String(string) = constant {
                    facts.length = Range::exactly(string.length().into());
                    facts.text = Text::word(program.word(string).clone());
                }
                facts
            }
        }
    }

    /// Makes these facts hold also of a value that `other` describes.
    pub fn join(&mut self, other: &Facts) {
        self.range.join(&other.range);
        self.nullness.join(&other.nullness);
        self.types.join(&other.types);
        self.length.join(&other.length);
        self.text.join(&other.text);
    }

    /// Adds what `other` says of the same value. Where both name classes, those of `other` win.
    pub fn meet(&mut self, other: &Facts) {
        self.range.meet(&other.range);
        self.nullness.meet(&other.nullness);
        self.length.meet(&other.length);
        self.text.meet(&other.text);
        if !other.types.is_top() && !self.types.leq(&other.types) {
            self.types.clone_from(&other.types);
        }
    }
}
