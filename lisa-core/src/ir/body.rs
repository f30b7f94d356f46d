//! The code of a method: a well-formed graph, its variables, and their names in the source.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Cfg, IrError, Operand, Stmt, Terminator, Use, Var};
use crate::program::{FieldId, Kind, MethodId};

/// The name that a variable has in the source while the instructions in `offsets` run.
#[derive(Clone, Debug)]
pub(super) struct SourceName {
    pub(super) var: Var,
    pub(super) offsets: Range<u32>,
    pub(super) name: Box<str>,
}

/// The code of a method. Made by a [`BodyBuilder`](super::BodyBuilder).
#[derive(Clone, Debug)]
pub struct Body {
    pub(super) cfg: Cfg,
    pub(super) kinds: Vec<Kind>,
    pub(super) argument_count: usize,
    pub(super) names: Vec<SourceName>,
    /// For each argument, whether some statement assigns to it.
    pub(super) reassigned: SmallVec<[bool; 16]>,
    pub(super) uses: Box<[Use]>,
    pub(super) has_return: bool,
}

impl Body {
    /// The graph.
    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    /// The number of variables, arguments included.
    pub fn var_count(&self) -> usize {
        self.kinds.len()
    }

    /// The variables that hold the arguments on entry, the receiver first.
    pub fn arguments(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.argument_count).map(Var::new)
    }

    /// Whether `var` is an argument, or the length of one, that keeps its value throughout.
    #[doc(hidden)]
    #[inline]
    pub fn is_fixed_argument(&self, var: Var) -> bool {
        self.reassigned.get(var.index()) == Some(&false)
    }

    /// The kind of one of this body's variables.
    #[inline]
    pub fn kind(&self, var: Var) -> Kind {
        if var.is_length() { Kind::Int } else { self.kinds[var.index()] }
    }

    /// The statement that assigns each variable, if only one does and it is no argument.
    pub(crate) fn definitions(&self) -> Vec<Option<&Stmt>> {
        let mut definitions = vec![None; self.var_count()];
        let mut is_assigned = fixedbitset::FixedBitSet::with_capacity(self.var_count());
        is_assigned.insert_range(..self.argument_count);
        self.cfg.statements().for_each(|own| {
            if let Some(target) = own.stmt.target() {
                definitions[target.index()] =
                    (!is_assigned.put(target.index())).then_some(&own.stmt);
            }
        });
        definitions
    }

    /// Each use of a field or a method once, in the order of the statements.
    pub(crate) fn uses(&self) -> &[Use] {
        &self.uses
    }

    /// The methods that its calls name, each once.
    #[doc(hidden)]
    pub fn named_methods(&self) -> impl Iterator<Item = MethodId> + '_ {
        self.uses.iter().filter_map(|own| if let Use::Names(id) = *own { Some(id) } else { None })
    }

    /// The fields that it writes, each once.
    pub(crate) fn written_fields(&self) -> impl Iterator<Item = FieldId> + '_ {
        self.uses.iter().filter_map(|own| if let Use::Writes(id) = *own { Some(id) } else { None })
    }

    /// Whether some block ends in a return.
    pub(crate) fn has_return(&self) -> bool {
        self.has_return
    }

    /// The name that a variable has in the source at an instruction.
    pub fn source_name(&self, var: Var, offset: u32) -> Option<&str> {
        let first = self.names.partition_point(|name| name.var < var);
        let mut names = self.names[first..].iter().take_while(|name| name.var == var);
        // A scope opens after the instructions that make and store the first value, and a value can be used just after it closes.
        let near = names.clone().min_by_key(|name| {
            name.offsets.start.saturating_sub(offset).max(offset.saturating_sub(name.offsets.end))
        });
        let near = near.filter(|name| {
            (name.offsets.start.saturating_sub(9)..=name.offsets.end).contains(&offset)
        });
        names.find(|name| name.offsets.contains(&offset)).or(near).map(|name| &*name.name)
    }

    /// The variables that have a name in the source at an instruction, in order.
    pub(crate) fn in_scope(&self, offset: u32) -> impl Iterator<Item = Var> {
        self.names.iter().filter(move |name| name.offsets.contains(&offset)).map(|name| name.var)
    }

    pub(crate) fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    /// Whether a variable is an argument, or has a name anywhere in the source.
    pub(crate) fn is_named(&self, var: Var) -> bool {
        var.index() < self.argument_count
            || self.names.binary_search_by_key(&var, |name| name.var).is_ok()
    }

    /// Checks the graph and the use of variables, and works out what follows from them.
    pub(super) fn seal(mut self) -> Result<Body, IrError> {
        self.cfg.validate()?;
        self.reassigned = smallvec::smallvec![false; self.argument_count];
        for id in self.cfg.blocks() {
            let mut declared = true;
            let mut check = |operand: Operand| {
                declared &= operand.var().is_none_or(|var| var.index() < self.kinds.len());
            };
            self.cfg[id].end.for_each_operand(&mut check);
            for statement in &self.cfg[id].statements {
                statement.stmt.for_each_operand(&mut check);
                let Some(target) = statement.stmt.target() else { continue };
                check(target.into());
                if target.is_length() {
                    return Err(IrError::BadVariable(id));
                }
                if !matches!(statement.stmt, Stmt::Assign(..)) && statement.stmt.reads(target) {
                    return Err(IrError::OverwritesOperand(id));
                }
                if let Some(reassigned) = self.reassigned.get_mut(target.index()) {
                    *reassigned = true;
                }
            }
            if !declared {
                return Err(IrError::BadVariable(id));
            }
        }
        self.names.sort_by_key(|name| name.var);
        self.cfg.shrink_to_fit();
        self.uses = super::members::uses(&self.cfg);
        let returns = |id| matches!(self.cfg[id].end, Terminator::Return(_));
        self.has_return = self.cfg.blocks().any(returns);
        Ok(self)
    }
}
