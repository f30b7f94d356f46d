//! Methods with any shape of graph: loops with several entries or no exit, handlers, and dead blocks.

use fastrand::Rng;
use lisa::ir::{
    BinaryOp, Body, BodyBuilder, Cmp, Cond, Expr, Guard, GuardKind, Operand, Raises, Stmt, UnaryOp,
    Var,
};
use lisa::program::{Kind, Method, Program, TypeId, Unit};

pub fn program(seed: u64, methods: usize) -> Program {
    let (mut program, mut rng) = (Program::new(), Rng::with_seed(seed));
    let class = program.class_type("Random");
    let add = |number| {
        let parameters = [TypeId::INT, program.array_type(TypeId::INT)];
        let method = Method::new(class, &format!("m{number}"), &parameters, Some(TypeId::INT));
        let body = body(&method, &mut rng);
        let id = program.add_method(method);
        program.set_body(id, body);
        id
    };
    let unit = Unit::new(class, (0..methods).map(add).collect());
    program.add_unit(unit);
    program
}

fn body(method: &Method, rng: &mut Rng) -> Body {
    let mut b = BodyBuilder::new(method);
    let (array, mut vars) = (b.argument(1), vec![b.argument(0)]);
    // The variables that are used lie far apart, as they do in a large method.
    let spare: Vec<Var> = (0..200).map(|_| b.temporary(Kind::Int)).collect();
    vars.extend(rng.choose_multiple(spare, 4));
    let mut blocks = vec![b.current_block()];
    blocks.extend((0..rng.usize(..9)).map(|_| b.new_block()));
    let var = |rng: &mut Rng| vars[rng.usize(..vars.len())];
    let block = |rng: &mut Rng| blocks[rng.usize(..blocks.len())];
    let operand = |rng: &mut Rng| -> Operand {
        match rng.usize(..8) {
            0..3 => [0, 1, 2, -1, 33, i32::MAX, i32::MIN][rng.usize(..7)].into(),
            3 => array.length().into(),
            _ => var(rng).into(),
        }
    };
    let cond = |rng: &mut Rng| Cond::ints(operand(rng), Cmp::Lt, operand(rng));
    for &current in &blocks {
        b.switch_to(current);
        for _ in 0..rng.usize(..6) {
            use BinaryOp::*;
            let op = [Add, Add, Sub, Mul, Div, Rem, Shl, Shr, Ushr, And, Or, Xor][rng.usize(..12)];
            match rng.usize(..12) {
                0..3 => b.copy(var(rng), operand(rng)),
                3..7 => b.binary(var(rng), op, operand(rng), operand(rng)),
                7 => b.push(Stmt::Assign(
                    var(rng),
                    Expr::Unary(UnaryOp::Neg, Kind::Int, operand(rng)),
                )),
                8 => b.push(Stmt::Assign(var(rng), Expr::Test(cond(rng)))),
                9 => b.push(Stmt::Assign(var(rng), Expr::Any(TypeId::INT))),
                10 => b.copy(array, Operand::NULL),
                _ => b.push(Stmt::Guard(Guard::new(
                    GuardKind::ArrayIndex,
                    &[cond(rng)],
                    Raises::Anything,
                ))),
            }
        }
        match rng.usize(..9) {
            0 => b.ret(Some(operand(rng))),
            1 => b.throw(array.into()),
            2..5 => b.goto(block(rng)),
            _ => b.branch(cond(rng), block(rng), block(rng)),
        }
        for _ in 0..rng.usize(..4) / 2 {
            b.on_error(None, block(rng));
        }
    }
    b.finish().unwrap()
}
