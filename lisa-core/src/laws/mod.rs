//! Test suites that any lattice or value domain should pass. Each panics at the first fault.
//!
//! ```
//! use lisa_core::{domain::NoValues, facts::Nullness, laws};
//!
//! laws::check_lattice(&[Nullness::Null, Nullness::NotNull]);
//! laws::check_value_domain(&NoValues, 1, 10);
//! ```

mod concrete;
mod concrete_floats;
mod concrete_strings;
mod draws;
mod strings;
mod values;

pub use strings::check_string_domain;
pub use values::{check_float_constants, check_integer_constants, check_value_domain};

use crate::domain::{FieldTable, Frame};
use crate::ir::BodyBuilder;
use crate::lattice::{Lattice, Thresholds};
use crate::program::{Kind, Method, Primitive, Program, TypeId};

/// How often a chain of widenings or narrowings over the samples may change its value.
const MAX_CHANGES: usize = 200;

/// Checks the order, join, meet, widening and narrowing on the samples, top and bottom.
pub fn check_lattice<L: Lattice>(samples: &[L]) {
    check_lattice_with(samples, &mut |_, _| false);
}

/// Says whether a value stands for the sample at a position, although the order does not show it.
type Covers<'a, L> = &'a mut dyn FnMut(&L, usize) -> bool;

fn check_lattice_with<L: Lattice>(samples: &[L], covers: Covers<L>) {
    let all: Vec<L> = samples.iter().cloned().chain([L::top(), L::bottom()]).collect();
    let thresholds = Thresholds::new([7, 100]);
    assert!(L::top().is_top(), "top is not top");
    for a in &all {
        assert!(a.leq(a), "{a:?} is not below itself");
        assert!(a.leq(&L::top()), "{a:?} is not below top");
        // A lattice with no element for "nothing" gives another for bottom, and says so.
        assert!(L::bottom().leq(a) || !L::bottom().is_bottom(), "{a:?} is not above bottom");
        for b in &all {
            check_upper_bound("join", a, b, L::join);
            check_upper_bound("widening", a, b, |a, b| a.widen(b, &thresholds));
            check_lower_bound("meet", a, b, &all, covers, L::meet);
            check_lower_bound("narrowing", a, b, &all, covers, L::narrow);
            for c in all.iter().filter(|c| a.leq(b) && b.leq(c)) {
                assert!(a.leq(c), "the order is not transitive on {a:?}, {b:?} and {c:?}");
            }
        }
        check_chain("widening", a, &all, |a, b| a.widen(b, &thresholds));
        check_chain("narrowing", a, &all, L::narrow);
    }
}

fn check_upper_bound<L: Lattice>(name: &str, a: &L, b: &L, op: impl Fn(&mut L, &L) -> bool) {
    let mut result = a.clone();
    let changed = op(&mut result, b);
    assert!(
        a.leq(&result) && b.leq(&result),
        "the {name} of {a:?} and {b:?} is {result:?}, not above both"
    );
    assert!(changed || result.leq(a), "the {name} of {a:?} and {b:?} does not report its change");
    assert!(!changed || !b.leq(a), "the {name} of {a:?} and the lesser {b:?} reports a change");
}

fn check_lower_bound<L: Lattice>(
    name: &str,
    a: &L,
    b: &L,
    all: &[L],
    covers: Covers<L>,
    op: impl Fn(&mut L, &L) -> bool,
) {
    let mut result = a.clone();
    let changed = op(&mut result, b);
    assert!(result.leq(a), "the {name} of {a:?} and {b:?} is {result:?}, not below the first");
    assert!(changed || a.leq(&result), "the {name} of {a:?} and {b:?} does not report its change");
    for (position, c) in all.iter().enumerate().filter(|(_, c)| c.leq(a) && c.leq(b)) {
        let is_kept = c.leq(&result) || covers(&result, position);
        assert!(is_kept, "the {name} of {a:?} and {b:?} is {result:?}, which loses {c:?}");
    }
}

fn check_chain<L: Lattice>(name: &str, start: &L, all: &[L], op: impl Fn(&mut L, &L) -> bool) {
    let mut value = start.clone();
    let settles = (0..MAX_CHANGES).any(|_| !all.iter().any(|next| op(&mut value, next)));
    assert!(settles, "{name} from {start:?} does not end");
}

/// Gives `run` a method whose variables are of these kinds.
fn with_frame(kinds: &[Kind], run: impl FnOnce(&Frame)) {
    let program = Program::new();
    let class = program.class_type("Laws");
    let types = kinds.iter().map(|kind| match kind {
        Kind::Int => TypeId::INT,
        Kind::Long => TypeId::LONG,
        Kind::Float => Primitive::Float.id(),
        Kind::Double => Primitive::Double.id(),
        Kind::Ref => class,
    });
    let method = Method::new(class, "laws", &types.collect::<Vec<_>>(), None);
    let mut builder = BodyBuilder::new(&method);
    builder.ret(None);
    let body = builder.finish().expect("the body has one block, which returns");
    run(&Frame::new(&program, program.add_method(method), &body, &FieldTable::default()));
}
