//! Writes pieces of IR as text, either literally or as the source would have them.

use std::cell::OnceCell;

use super::{
    Access, BinaryOp, BlockId, Body, Call, Cond, Const, Dispatch, Expr, Intrinsic, Operand, Stmt,
    TextOp, TypeTest, UnaryOp, Var,
};
use crate::program::{MethodId, MethodKind, Program};

/// How many temporaries deep an expression is spelt out.
const MAX_DEPTH: u32 = 4;
/// How many characters of a string constant a message quotes.
const MAX_QUOTED: usize = 24;

/// Puts the operands and conditions of one method into words.
pub(crate) struct Syntax<'a> {
    program: &'a Program,
    method: MethodId,
    body: &'a Body,
    /// Whether a temporary is shown as the expression that it holds, and not by its number.
    as_source: bool,
    /// The statement that assigns each variable, where there is just one.
    definitions: OnceCell<Vec<Option<(BlockId, usize)>>>,
}

impl<'a> Syntax<'a> {
    pub(crate) fn new(
        program: &'a Program,
        method: MethodId,
        body: &'a Body,
        as_source: bool,
    ) -> Self {
        Syntax { program, method, body, as_source, definitions: OnceCell::new() }
    }

    /// An operand, with the names that hold at the instruction at `offset`.
    pub(crate) fn operand(&self, operand: Operand, offset: u32) -> String {
        At { syntax: self, offset, depth: 0 }.operand(operand)
    }

    /// A condition, with the names that hold at the instruction at `offset`.
    pub(crate) fn cond(&self, cond: &Cond, offset: u32) -> String {
        At { syntax: self, offset, depth: 0 }.cond(cond)
    }

    /// An expression, with the names that hold at the instruction at `offset`.
    pub(crate) fn expr(&self, expr: &Expr, offset: u32) -> String {
        At { syntax: self, offset, depth: 0 }.expr(expr)
    }

    /// What a statement that assigns a variable gives it.
    pub(crate) fn value(&self, stmt: &Stmt, offset: u32) -> Option<String> {
        At { syntax: self, offset, depth: 0 }.value(stmt)
    }

    pub(crate) fn access(&self, access: Access, offset: u32) -> String {
        At { syntax: self, offset, depth: 0 }.access(access)
    }

    fn definition(&self, var: Var) -> Option<&'a super::Statement> {
        let cfg = self.body.cfg();
        let definitions = self.definitions.get_or_init(|| {
            let mut counted = vec![(0, None); self.body.var_count()];
            for block in cfg.blocks() {
                for (index, statement) in cfg[block].statements.iter().enumerate() {
                    if let Some(target) = statement.stmt.target() {
                        let (count, last) = &mut counted[target.index()];
                        (*count, *last) = (*count + 1, Some((block, index)));
                    }
                }
            }
            counted.into_iter().map(|(count, only)| only.filter(|_| count == 1)).collect()
        });
        let (block, index) = (*definitions.get(var.index())?)?;
        Some(&cfg[block].statements[index])
    }
}

#[derive(Clone, Copy)]
struct At<'s, 'a> {
    syntax: &'s Syntax<'a>,
    offset: u32,
    depth: u32,
}

impl At<'_, '_> {
    fn operand(self, operand: Operand) -> String {
        match operand {
            Operand::Const(constant) => self.constant(constant),
            Operand::Var(var) if var.is_length() => format!("{}.length", self.term(var.owner())),
            Operand::Var(var) => self.var(var),
        }
    }

    /// An operand that is part of a larger expression.
    fn term(self, operand: impl Into<Operand>) -> String {
        let operand = operand.into();
        let text = self.operand(operand);
        let is_whole = operand.var().is_none_or(Var::is_length)
            || text.ends_with([')', ']']) && !text.contains(' ');
        if is_whole || !text.contains(' ') { text } else { format!("({text})") }
    }

    fn var(self, var: Var) -> String {
        let Syntax { program, method, body, as_source, .. } = *self.syntax;
        if let Some(name) = body.source_name(var, self.offset) {
            return name.into();
        }
        let receivers = usize::from(program.method(method).has_receiver());
        if var.index() < receivers {
            return "this".into();
        }
        if var.index() < body.argument_count {
            return format!("arg{}", var.index() + 1 - receivers);
        }
        if !as_source {
            return format!("${}", var.index());
        }
        let definition = self.syntax.definition(var).filter(|_| self.depth < MAX_DEPTH);
        let spelt = definition.and_then(|statement| {
            At { offset: statement.at.offset, depth: self.depth + 1, ..self }.value(&statement.stmt)
        });
        // A variable with no name and many values is a conditional expression.
        spelt.unwrap_or_else(|| "…".into())
    }

    fn constant(self, constant: Const) -> String {
        match constant {
            Const::Class(ty) => format!("{}.class", self.type_name(ty)),
            Const::String(string) => {
                let units = self.syntax.program.string(string);
                if self.syntax.as_source && units.len() > MAX_QUOTED {
                    return format!("{:?}", String::from_utf16_lossy(&units[..MAX_QUOTED]) + "…");
                }
                format!("{:?}", String::from_utf16_lossy(units))
            }
            _ => self.syntax.program.literal(constant),
        }
    }

    fn type_name(self, ty: crate::program::TypeId) -> String {
        let program = self.syntax.program;
        if self.syntax.as_source { program.simple_type_name(ty) } else { program.type_name(ty) }
    }

    fn cond(self, cond: &Cond) -> String {
        match *cond {
            Cond::Compare(op, _, left, right) => {
                format!("{} {} {}", self.operand(left), op.symbol(), self.operand(right))
            }
            Cond::CompareFloats(op, kind, left, right, if_nan) => {
                // Of Java's own operators only `!=` holds of NaN.
                if if_nan == (op == super::Cmp::Ne) {
                    self.cond(&Cond::Compare(op, kind, left, right))
                } else {
                    format!("!({})", self.cond(&Cond::Compare(!op, kind, left, right)))
                }
            }
            Cond::Text(test, left, right, outcome) => {
                let (not, name) = (if outcome { "" } else { "!" }, test.name());
                format!("{not}{}.{name}({})", self.term(left), self.operand(right))
            }
            Cond::Type(_, _, false) => format!("!({})", self.cond(&!*cond)),
            Cond::Type(test, value, true) => {
                let test = match test {
                    TypeTest::InstanceOf(ty) => format!("instanceof {}", self.type_name(ty)),
                    TypeTest::CastsTo(ty) => format!("casts to {}", self.type_name(ty)),
                    TypeTest::FitsIn(array) => format!("fits in {}", self.term(array)),
                };
                format!("{} {test}", self.term(value))
            }
        }
    }

    fn list(self, operands: &[Operand]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }

    /// An operation on a string as the call that it came from, without the operands that such a call
    /// leaves out.
    fn as_method(self, op: Intrinsic, operands: &[Operand]) -> Option<String> {
        let Intrinsic::Text(op) = op else { return None };
        let (&string, mut rest) = operands.split_first()?;
        let implied = match op {
            TextOp::FromChar
            | TextOp::FromBoolean
            | TextOp::Parse(_)
            | TextOp::Format
            | TextOp::MadeOf => {
                return None;
            }
            TextOp::IndexOf => Some(0.into()),
            TextOp::LastIndexOf => Some(i32::MAX.into()),
            TextOp::Substring => string.length(),
            _ => None,
        };
        if rest.last().copied() == implied {
            rest = &rest[..rest.len().saturating_sub(1)];
        }
        Some(format!("{}.{}({})", self.term(string), op.name(), self.list(rest)))
    }

    fn expr(self, expr: &Expr) -> String {
        match expr {
            Expr::Use(operand) => self.operand(*operand),
            Expr::Unary(UnaryOp::Neg, _, operand) => format!("-{}", self.term(*operand)),
            Expr::Unary(UnaryOp::Convert(to), _, operand) => {
                format!("({}) {}", to.name(), self.term(*operand))
            }
            Expr::Binary(op, _, left, right) => {
                format!("{} {} {}", self.term(*left), symbol(*op), self.term(*right))
            }
            Expr::Test(cond) => self.cond(cond),
            Expr::Intrinsic(op, operands) => {
                let name = match op {
                    Intrinsic::Min(_) => "min",
                    Intrinsic::Max(_) => "max",
                    Intrinsic::Abs(_) => "abs",
                    Intrinsic::FloorMod(_) => "floorMod",
                    Intrinsic::Concat => "concat",
                    Intrinsic::Text(op) => op.name(),
                };
                if self.syntax.as_source
                    && let Some(text) = self.as_method(*op, operands)
                {
                    return text;
                }
                format!("{name}({})", self.list(operands))
            }
            Expr::Any(_) if self.syntax.as_source => "…".into(),
            Expr::Any(ty) => format!("<any {}>", self.type_name(*ty)),
            Expr::AnyObject(ty) | Expr::Caught(ty) => format!("<some {}>", self.type_name(*ty)),
        }
    }

    fn access(self, access: Access) -> String {
        let field = |id| self.syntax.program.field(id);
        match access {
            Access::Field(object, id) if self.syntax.as_source && field(id).is_content => {
                self.term(object)
            }
            Access::Field(object, id) => format!("{}.{}", self.term(object), field(id).name),
            Access::Static(id) => format!("{}.{}", self.type_name(field(id).owner), field(id).name),
            Access::Element(array, index, _) => {
                format!("{}[{}]", self.term(array), self.operand(index))
            }
        }
    }

    fn call(self, call: &Call) -> String {
        let program = self.syntax.program;
        let method = program.method(call.method);
        if !self.syntax.as_source {
            let how = match call.dispatch {
                Dispatch::Direct => "call",
                Dispatch::Virtual => "call virtual",
                Dispatch::Once => "call once",
            };
            let name = format!("{}.{}", program.type_name(method.owner), method.name);
            return format!("{how} {name}({})", self.list(&call.arguments));
        }
        let owner = match call.arguments.first() {
            Some(&receiver) if method.kind == MethodKind::Instance => self.term(receiver),
            _ => self.type_name(method.owner),
        };
        let arguments = if method.parameters.is_empty() { "" } else { "…" };
        format!("{owner}.{}({arguments})", method.name)
    }

    fn value(self, stmt: &Stmt) -> Option<String> {
        Some(match stmt {
            Stmt::Assign(_, value) => self.expr(value),
            Stmt::Load(_, access) => self.access(*access),
            Stmt::New(_, ty) => format!("new {}", self.type_name(*ty)),
            Stmt::NewArray(_, ty, lengths) => {
                let fill = |name: String, &length| {
                    name.replacen("[]", &format!("[{}]", self.operand(length)), 1)
                };
                format!("new {}", lengths.iter().fold(self.type_name(*ty), fill))
            }
            Stmt::Call(call) => self.call(call),
            _ => return None,
        })
    }
}

fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Rem => "%",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::Ushr => ">>>",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Compare { .. } => "<=>",
    }
}
