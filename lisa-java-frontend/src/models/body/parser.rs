//! Reads the members of a class's body. The depth of a tree is bounded, so whatever walks one may
//! recurse.

use lisa_core::ir::{BinaryOp, Cmp, Const};
use lisa_core::program::Primitive;

use super::Fault;
use super::syntax::{Action, Expression, Ghost, Members, Operator, Routine, Statement, TypeName};
use super::tokens::{self, Token, is_word};
use crate::classfile::descriptor::PRIMITIVES;

const MAX_NESTING: usize = 32;
/// The most operands and operators in the expressions of one statement.
const MAX_PARTS: usize = 100;
const MAX_DIMENSIONS: usize = 8;

const KEYWORDS: [&str; 15] = [
    "any",
    "catch",
    "else",
    "final",
    "for",
    "if",
    "instanceof",
    "new",
    "null",
    "return",
    "some",
    "static",
    "throw",
    "try",
    "while",
];

/// The level of `<` and of `instanceof`.
const RELATION: u8 = 7;

/// A binary operator, and how tightly it binds.
fn operator(text: &str) -> Option<(Operator, u8)> {
    use Operator::{Arithmetic, Compare};
    Some(match text {
        "||" => (Operator::Or, 1),
        "&&" => (Operator::And, 2),
        "|" => (Arithmetic(BinaryOp::Or), 3),
        "^" => (Arithmetic(BinaryOp::Xor), 4),
        "&" => (Arithmetic(BinaryOp::And), 5),
        "==" => (Compare(Cmp::Eq), 6),
        "!=" => (Compare(Cmp::Ne), 6),
        "<" => (Compare(Cmp::Lt), RELATION),
        "<=" => (Compare(Cmp::Le), RELATION),
        ">" => (Compare(Cmp::Gt), RELATION),
        ">=" => (Compare(Cmp::Ge), RELATION),
        "<<" => (Arithmetic(BinaryOp::Shl), 8),
        ">>" => (Arithmetic(BinaryOp::Shr), 8),
        ">>>" => (Arithmetic(BinaryOp::Ushr), 8),
        "+" => (Arithmetic(BinaryOp::Add), 9),
        "-" => (Arithmetic(BinaryOp::Sub), 9),
        "*" => (Arithmetic(BinaryOp::Mul), 10),
        "/" => (Arithmetic(BinaryOp::Div), 10),
        "%" => (Arithmetic(BinaryOp::Rem), 10),
        _ => return None,
    })
}

fn is_primitive(word: &str) -> bool {
    PRIMITIVES.iter().any(|(_, primitive)| primitive.name() == word)
}

/// The name of a class starts with a capital, and that of a variable does not.
fn is_type(word: &str) -> bool {
    is_primitive(word) || word.starts_with(char::is_uppercase)
}

struct Parser<'t> {
    tokens: Vec<Token<'t>>,
    position: usize,
    imports: &'t [String],
    nesting: usize,
    parts: usize,
}

type Parsed<T> = Result<T, Fault>;

/// The members in a text that starts on line `first`.
pub(super) fn parse(text: &str, first: usize, imports: &[String]) -> Parsed<Members> {
    let tokens = tokens::split(text, first)?;
    let mut parser = Parser { tokens, position: 0, imports, nesting: 0, parts: 0 };
    let mut members = Members::default();
    while !parser.peek(0).is_empty() {
        parser.member(&mut members)?;
    }
    Ok(members)
}

impl<'t> Parser<'t> {
    fn token(&self, ahead: usize) -> Token<'t> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &'t str {
        self.token(ahead).text
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek(0) == text;
        self.position += usize::from(is_there);
        is_there
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let Token { text, line } = self.token(0);
        let found = if text.is_empty() { "the end".into() } else { format!("`{text}`") };
        Err((line, format!("expected {what}, and found {found}")))
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn name(&mut self) -> Parsed<String> {
        let word = self.peek(0);
        if !is_word(word) || KEYWORDS.contains(&word) {
            return self.expected("a name");
        }
        self.position += 1;
        Ok(word.into())
    }

    fn type_name(&mut self) -> Parsed<TypeName> {
        let word = self.peek(0);
        if !is_type(word) {
            return self.expected("a type, by its simple name");
        }
        self.position += 1;
        let imported =
            self.imports.iter().find(|name| name.rsplit(['.', '$']).next() == Some(word));
        let element = match imported {
            Some(name) => name.clone(),
            None if is_primitive(word) || matches!(word, "Self" | "T") => word.into(),
            None => format!("java.lang.{word}"),
        };
        let mut dimensions = 0;
        while dimensions < MAX_DIMENSIONS && self.eat("[]") {
            dimensions += 1;
        }
        Ok(TypeName { element, dimensions })
    }

    /// Items between brackets, with commas between them.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            if !items.is_empty() && !self.eat(",") {
                return self.expected("`,` or `)`");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn member(&mut self, members: &mut Members) -> Parsed<()> {
        let is_final = self.eat("final");
        let is_static = !is_final && self.eat("static");
        let (result, name) = if !is_static && self.eat("new") {
            (None, "<init>".into())
        } else {
            (if self.eat("void") { None } else { Some(self.type_name()?) }, self.name()?)
        };
        match result {
            Some(ty) if is_final || (!is_static && self.peek(0) == ";") => {
                members.ghosts.push(Ghost { name, ty, is_final });
                self.expect(";")
            }
            result => {
                let parameters = self.list(|parser| Ok((parser.type_name()?, parser.name()?)))?;
                if self.peek(0) != "{" {
                    return self.expected("`{`");
                }
                let body = self.statement()?;
                members.routines.push(Routine { name, is_static, parameters, result, body });
                Ok(())
            }
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let line = self.token(0).line;
        self.nesting += 1;
        self.parts = 0;
        if self.nesting > MAX_NESTING {
            return Err((line, format!("statements are nested more than {MAX_NESTING} deep")));
        }
        let action = if self.eat("{") {
            let mut statements = Vec::new();
            while !self.eat("}") {
                statements.push(self.statement()?);
            }
            Action::Block(statements)
        } else if self.eat("if") {
            let (condition, then) = (self.bracketed()?, Box::new(self.statement()?));
            let otherwise = self.eat("else").then(|| self.statement().map(Box::new));
            Action::If(condition, then, otherwise.transpose()?)
        } else if self.eat("while") {
            Action::While(self.bracketed()?, Box::new(self.statement()?))
        } else if self.eat("try") {
            let code = Box::new(self.statement()?);
            self.expect("catch").and_then(|()| self.expect("("))?;
            let (ty, name) = (self.type_name()?, self.name()?);
            self.expect(")")?;
            Action::Try(code, ty, name, Box::new(self.statement()?))
        } else if self.eat("for") {
            self.for_loop(line)?
        } else {
            let action = self.simple()?;
            self.expect(";")?;
            action
        };
        self.nesting -= 1;
        Ok(Statement { action, line })
    }

    fn for_loop(&mut self, line: usize) -> Parsed<Action> {
        let here = |action| Statement { action, line };
        self.expect("(")?;
        let start = self.simple()?;
        self.expect(";")?;
        let condition = self.expression()?;
        self.expect(";")?;
        let step = self.simple()?;
        self.expect(")")?;
        let round = here(Action::Block(vec![self.statement()?, here(step)]));
        Ok(Action::Block(vec![here(start), here(Action::While(condition, Box::new(round)))]))
    }

    /// A statement that holds no other, without its semicolon.
    fn simple(&mut self) -> Parsed<Action> {
        if self.eat("return") {
            return Ok(Action::Return(
                (self.peek(0) != ";").then(|| self.expression()).transpose()?,
            ));
        } else if self.eat("throw") {
            return Ok(Action::Throw(self.expression()?));
        } else if is_type(self.peek(0)) && self.peek(1) != "." {
            let (ty, name) = (self.type_name()?, self.name()?);
            self.expect("=")?;
            return Ok(Action::Declare(ty, name, self.expression()?));
        }
        let (first, symbol) = (self.expression()?, self.peek(0));
        let op = match symbol {
            "=" => None,
            "+=" | "++" => Some(BinaryOp::Add),
            "-=" | "--" => Some(BinaryOp::Sub),
            _ if matches!(first, Expression::Call(..)) => return Ok(Action::Evaluate(first)),
            _ => return self.expected("an assignment or a call"),
        };
        self.position += 1;
        let one = Expression::Number(Const::Int(1), Primitive::Int);
        Ok(Action::Assign(first, op, if symbol.ends_with('=') { self.expression()? } else { one }))
    }

    fn bracketed(&mut self) -> Parsed<Expression> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")")?;
        Ok(inner)
    }

    fn count_part(&mut self) -> Parsed<()> {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            return Err((self.token(0).line, "this expression is too long; split it".into()));
        }
        Ok(())
    }

    fn expression(&mut self) -> Parsed<Expression> {
        let first = self.binary(0)?;
        if !self.eat("?") {
            return Ok(first);
        }
        let then = self.expression()?;
        self.expect(":")?;
        Ok(Expression::Choice(Box::new([first, then, self.expression()?])))
    }

    /// An expression whose operators bind more tightly than `above`.
    fn binary(&mut self, above: u8) -> Parsed<Expression> {
        let mut left = self.unary()?;
        loop {
            if RELATION > above && self.eat("instanceof") {
                self.count_part()?;
                left = Expression::InstanceOf(Box::new(left), self.type_name()?);
            } else if let Some((op, level)) = operator(self.peek(0)).filter(|op| op.1 > above) {
                self.position += 1;
                left = Expression::Binary(op, Box::new(left), Box::new(self.binary(level)?));
            } else {
                return Ok(left);
            }
        }
    }

    fn unary(&mut self) -> Parsed<Expression> {
        self.count_part()?;
        if self.eat("!") {
            return Ok(Expression::Not(Box::new(self.unary()?)));
        } else if self.eat("-") {
            let Some((value, ty)) = tokens::literal(&format!("-{}", self.peek(0))) else {
                return Ok(Expression::Negate(Box::new(self.unary()?)));
            };
            self.position += 1;
            return Ok(Expression::Number(value, ty));
        } else if is_type(self.peek(1)) && self.peek(2) != "." && self.eat("(") {
            let ty = self.type_name()?;
            self.expect(")")?;
            return Ok(Expression::Cast(ty, Box::new(self.unary()?)));
        }
        let mut value = self.primary()?;
        loop {
            if self.eat("[") {
                value = Expression::Element(Box::new(value), Box::new(self.expression()?));
                self.expect("]")?;
            } else if self.eat(".") {
                self.count_part()?;
                let (object, name) = (Box::new(value), self.name()?);
                value = match self.arguments()? {
                    Some(arguments) => Expression::Call(Some(object), name, arguments),
                    None => Expression::Field(object, name),
                };
            } else {
                return Ok(value);
            }
        }
    }

    fn arguments(&mut self) -> Parsed<Option<Vec<Expression>>> {
        (self.peek(0) == "(").then(|| self.list(Self::expression)).transpose()
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let text = self.peek(0);
        Ok(if let Some((value, ty)) = tokens::literal(text) {
            self.position += 1;
            Expression::Number(value, ty)
        } else if text.starts_with('"') {
            self.position += 1;
            Expression::Text(text.trim_matches('"').into())
        } else if text == "(" {
            self.bracketed()?
        } else if self.eat("null") {
            Expression::Null
        } else if self.eat("any") {
            Expression::Any(self.type_name()?)
        } else if self.eat("some") {
            Expression::Some(self.type_name()?)
        } else if self.eat("new") {
            let ty = self.type_name()?;
            if !self.eat("[") {
                return Ok(Expression::New(ty, self.arguments()?));
            }
            let length = self.expression()?;
            self.expect("]")?;
            Expression::NewArray(ty, Box::new(length))
        } else if is_type(text) {
            Expression::Class(self.type_name()?)
        } else {
            let name = self.name().or_else(|_| self.expected("a value"))?;
            match self.arguments()? {
                Some(arguments) => Expression::Call(None, name, arguments),
                None => Expression::Name(name),
            }
        })
    }
}
