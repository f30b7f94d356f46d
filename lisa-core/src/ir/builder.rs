//! Writes a body one statement at a time.

use std::ops::Range;

use super::body::SourceName;
use super::{
    BinaryOp, Block, BlockId, Body, Cfg, Cond, EdgeKind, Expr, IrError, Location, Operand,
    Statement, Stmt, Terminator, Var,
};
use crate::program::{Kind, Method};

/// A block gets room for so many at once, and gives back the rest when the body is finished.
const USUAL_STATEMENTS: usize = 12;

/// Builds a [`Body`]. Statements go to the end of the current block, which at first is the entry.
///
/// ```
/// use lisa_core::ir::{BinaryOp, BodyBuilder, Cmp, Cond};
/// use lisa_core::program::{Kind, Method, Program, TypeId, Unit};
///
/// // static int count(int n) { int i = 0; while (i < n) i = i + 1; return i; }
/// let mut program = Program::new();
/// let class = program.class_type("Demo");
/// let method = Method::new(class, "count", &[TypeId::INT], Some(TypeId::INT));
///
/// let mut b = BodyBuilder::new(&method);
/// let (n, i) = (b.argument(0), b.local("i", Kind::Int));
/// let (head, step, exit) = (b.new_block(), b.new_block(), b.new_block());
/// b.copy(i, 0);
/// b.goto(head);
/// b.switch_to(head);
/// b.branch(Cond::ints(i, Cmp::Lt, n), step, exit);
/// b.switch_to(step);
/// b.binary(i, BinaryOp::Add, i, 1);
/// b.goto(head);
/// b.switch_to(exit);
/// b.ret(Some(i.into()));
///
/// let id = program.add_method(method);
/// program.set_body(id, b.finish()?);
/// program.add_unit(Unit::new(class, vec![id]));
/// assert_eq!(program.body(id).unwrap().cfg().block_count(), 4);
/// # Ok::<(), lisa_core::ir::IrError>(())
/// ```
#[derive(Debug)]
pub struct BodyBuilder {
    body: Body,
    current: BlockId,
    at: Location,
    /// Whether each statement counts as an instruction of its own.
    numbers_statements: bool,
    error: Option<IrError>,
}

impl BodyBuilder {
    /// Starts the body of `method`, with a variable for each argument.
    pub fn new(method: &Method) -> Self {
        let kinds: Vec<Kind> = method.argument_types().map(|ty| ty.kind()).collect();
        let cfg = Cfg::new();
        BodyBuilder {
            current: cfg.entry(),
            body: Body {
                cfg,
                argument_count: kinds.len(),
                kinds,
                names: Vec::new(),
                reassigned: Default::default(),
                uses: Box::default(),
                has_return: false,
            },
            at: Location::default(),
            numbers_statements: true,
            error: None,
        }
    }

    /// The variable that holds an argument. The receiver, if there is one, is argument 0.
    pub fn argument(&self, position: usize) -> Var {
        Var::new(position)
    }

    /// A new variable with no name.
    pub fn temporary(&mut self, kind: Kind) -> Var {
        self.body.kinds.push(kind);
        Var::new(self.body.kinds.len() - 1)
    }

    /// A new variable with one name throughout.
    pub fn local(&mut self, name: &str, kind: Kind) -> Var {
        let var = self.temporary(kind);
        self.name(var, name, 0..u32::MAX);
        var
    }

    /// Gives `var` a name for the instructions at `offsets`.
    pub fn name(&mut self, var: Var, name: &str, offsets: Range<u32>) {
        self.body.names.push(SourceName { var, offsets, name: name.into() });
    }

    /// The kind of a literal, or of a variable of this builder.
    pub fn kind(&self, operand: Operand) -> Kind {
        match operand {
            Operand::Var(var) => self.body.kind(var),
            Operand::Const(constant) => constant.kind(),
        }
    }

    /// Puts what follows on a line. Each statement is an instruction of its own.
    pub fn line(&mut self, line: u32) {
        self.at.line = Some(line);
    }

    /// Makes what follows part of the instruction at `location`.
    pub fn locate(&mut self, location: Location) {
        self.at = location;
        self.numbers_statements = false;
    }

    /// A new, empty block.
    pub fn new_block(&mut self) -> BlockId {
        self.body.cfg.add_block(Block::default())
    }

    /// The block that statements go to.
    pub fn current_block(&self) -> BlockId {
        self.current
    }

    /// The origin that the next statement gets.
    pub fn location(&self) -> Location {
        self.at
    }

    /// Sends the statements that follow to `block`.
    pub fn switch_to(&mut self, block: BlockId) {
        self.current = block;
    }

    /// The graph so far.
    pub fn cfg(&self) -> &Cfg {
        &self.body.cfg
    }

    /// The graph so far, for changes that the builder has no method for.
    pub fn cfg_mut(&mut self) -> &mut Cfg {
        &mut self.body.cfg
    }

    /// Appends a statement. A load, call or allocation that would overwrite one of its own
    /// operands goes through a temporary.
    pub fn push(&mut self, mut stmt: Stmt) {
        let overwritten = stmt.target().filter(|&target| {
            !matches!(stmt, Stmt::Assign(..))
                && target.index() < self.body.kinds.len()
                && stmt.reads(target)
        });
        if let (Some(target), Some(slot)) = (overwritten, stmt.target_mut()) {
            let temporary = self.temporary(self.body.kind(target));
            *slot = temporary;
            self.push(stmt);
            return self.copy(target, temporary);
        }
        let statements = &mut self.body.cfg[self.current].statements;
        statements.reserve(if statements.is_empty() { USUAL_STATEMENTS } else { 1 });
        statements.push(Statement::new(stmt, self.at));
        self.at.offset += u32::from(self.numbers_statements);
    }

    /// Appends `target = value`.
    pub fn copy(&mut self, target: Var, value: impl Into<Operand>) {
        self.push(Stmt::Assign(target, Expr::Use(value.into())));
    }

    /// Appends `target = left op right`.
    pub fn binary(
        &mut self,
        target: Var,
        op: BinaryOp,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) {
        let left = left.into();
        self.push(Stmt::Assign(target, Expr::Binary(op, self.kind(left), left, right.into())));
    }

    /// Ends the current block with a jump.
    pub fn goto(&mut self, to: BlockId) {
        self.end(Terminator::Goto);
        self.edge(to, EdgeKind::Sequential);
    }

    /// Ends the current block with a two-way branch.
    pub fn branch(&mut self, cond: Cond, if_true: BlockId, if_false: BlockId) {
        self.end(Terminator::Branch(cond));
        self.edge(if_true, EdgeKind::True);
        self.edge(if_false, EdgeKind::False);
    }

    /// Ends the current block by leaving the method.
    pub fn ret(&mut self, value: Option<Operand>) {
        self.end(Terminator::Return(value));
    }

    /// Ends the current block by raising `error`.
    pub fn throw(&mut self, error: Operand) {
        self.end(Terminator::Throw(error));
    }

    /// Sends errors of the current block to `handler`: those of type `catches`, or all for `None`.
    /// Handlers are tried in the order that they are added.
    pub fn on_error(&mut self, catches: Option<crate::program::TypeId>, handler: BlockId) {
        let edges = self.body.cfg.outgoing(self.current);
        let rank = edges.filter(|edge| edge.kind.is_error()).count() as u32;
        self.edge(handler, EdgeKind::error(rank, catches));
    }

    fn end(&mut self, end: Terminator) {
        let block = &mut self.body.cfg[self.current];
        block.end = end;
        block.end_at = self.at;
    }

    fn edge(&mut self, to: BlockId, kind: EdgeKind) {
        if let Err(error) = self.body.cfg.add_edge(self.current, to, kind) {
            self.error.get_or_insert(error);
        }
    }

    /// The body, if every block was ended once and every variable declared.
    pub fn finish(self) -> Result<Body, IrError> {
        match self.error {
            Some(error) => Err(error),
            None => self.body.seal(),
        }
    }
}
