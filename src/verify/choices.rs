//! Values to fix a program's inputs to, while a failure is sought by analysis.

use lisa_core::calls::{Algorithm, CallGraph};
use lisa_core::ir::{Const, Operand};
use lisa_core::program::{Code, MethodId, Primitive, Program, TypeId};

/// The first attempts give every input one of these. The later ones draw each input on its own.
const UNIFORM: [f64; 5] = [0.0, 1.0, -1.0, 2.0, f64::MAX];

pub(super) struct Choices {
    /// The numbers that the program mentions, and their neighbours.
    numbers: Vec<f64>,
}

impl Choices {
    pub(super) fn of(program: &Program, entries: &[MethodId]) -> Choices {
        let mut numbers = vec![0.0, 1.0, 3.0, -3.0, f64::MIN];
        let mut note = |operand| {
            let number = match operand {
                Operand::Const(Const::Float(bits)) => Some(f32::from_bits(bits).into()),
                Operand::Const(Const::Double(bits)) => Some(f64::from_bits(bits)),
                _ => operand.as_integer().map(|number| number as f64),
            };
            numbers
                .extend(number.into_iter().flat_map(|number| [number - 1.0, number, number + 1.0]));
        };
        for &method in CallGraph::build(program, entries, Algorithm::Rta).methods() {
            let Code::Body(body) = program.code(method) else { continue };
            body.cfg()
                .statements()
                .for_each(|statement| statement.stmt.for_each_operand(&mut note));
            body.cfg().blocks().for_each(|block| body.cfg()[block].end.for_each_operand(&mut note));
        }
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        Choices { numbers }
    }

    /// The value of one input in one attempt, and how Java writes it.
    pub(super) fn pick(
        &self,
        program: &Program,
        attempt: u64,
        position: usize,
        ty: TypeId,
    ) -> Option<(Const, String)> {
        let mut random = fastrand::Rng::with_seed(attempt << 32 | position as u64);
        let uniform = UNIFORM.get(attempt as usize).copied();
        let number = uniform.unwrap_or_else(|| self.numbers[random.usize(..self.numbers.len())]);
        let Some(primitive) = ty.primitive() else {
            let text = "a".repeat(number.clamp(0.0, 100.0) as usize);
            let value = Const::String(program.intern_string(text.encode_utf16()));
            return (Some(ty) == program.hierarchy().string_type())
                .then(|| (value, format!("\"{text}\"")));
        };
        let whole = (number as i64).clamp(primitive.range().lo(), primitive.range().hi());
        let single = (number as f32).clamp(f32::MIN, f32::MAX);
        Some(match primitive {
            Primitive::Boolean => {
                let value = uniform.map_or_else(|| random.bool(), |number| number > 0.0);
                (Const::Int(value.into()), value.to_string())
            }
            Primitive::Float => (Const::Float(single.to_bits()), format!("{single:?}f")),
            Primitive::Double => (Const::Double(number.to_bits()), format!("{number:?}")),
            Primitive::Long => (Const::Long(whole), format!("{whole}L")),
            Primitive::Int => (Const::Int(whole as i32), whole.to_string()),
            _ => (Const::Int(whole as i32), format!("({}) {whole}", primitive.name())),
        })
    }
}
