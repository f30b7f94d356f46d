//! The workloads' rules, compiled by `ascent`.

use std::time::Instant;

use crate::workloads::Rows;

/// The seconds that the rules took, and the pairs of the result.
pub type Outcome = (f64, Vec<(u32, u32)>);

fn pairs<C: FromIterator<(u32, u32)>>(rows: &Rows) -> C {
    rows.iter().map(|row| (row[0], row[1])).collect()
}

fn triples<C: FromIterator<(u32, u32, u32)>>(rows: &Rows) -> C {
    rows.iter().map(|row| (row[0], row[1], row[2])).collect()
}

macro_rules! workload {
    ($name:ident($($input:ident: $read:ident),*) -> $result:ident { $($rules:tt)* }) => {
        pub fn $name(facts: &[(&str, Rows)], is_parallel: bool) -> Outcome {
            ascent::ascent! { struct Serial; $($rules)* }
            ascent::ascent_par! { struct Parallel; $($rules)* }
            macro_rules! run {
                ($program:ident) => {{
                    let (mut program, mut facts) = ($program::default(), facts.iter());
                    $(program.$input = $read(&facts.next().expect("each input has its rows").1);)*
                    let start = Instant::now();
                    program.run();
                    (start.elapsed().as_secs_f64(), program.$result.iter().copied().collect())
                }};
            }
            if is_parallel { run!(Parallel) } else { run!(Serial) }
        }
    };
}

workload!(closure(edge: pairs) -> path {
    relation edge(u32, u32);
    relation path(u32, u32);
    path(x, y) <-- edge(x, y);
    path(x, z) <-- path(x, y), edge(y, z);
});

workload!(same_generation(parent: pairs) -> same {
    relation parent(u32, u32);
    relation same(u32, u32);
    same(x, y) <-- parent(x, p), parent(y, p), if x != y;
    same(x, y) <-- parent(x, a), same(a, b), parent(y, b);
});

workload!(andersen(alloc: pairs, assign: pairs, load: triples, store: triples) -> points {
    relation alloc(u32, u32);
    relation assign(u32, u32);
    relation load(u32, u32, u32);
    relation store(u32, u32, u32);
    relation points(u32, u32);
    relation writes(u32, u32, u32);
    relation reads(u32, u32, u32);
    relation holds(u32, u32, u32);
    points(v, o) <-- alloc(v, o);
    points(t, o) <-- assign(f, t), points(f, o);
    points(t, o) <-- reads(w, f, t), holds(w, f, o);
    writes(v, w, f) <-- store(v, b, f), points(b, w);
    reads(w, f, t) <-- load(b, t, f), points(b, w);
    holds(w, f, o) <-- writes(v, w, f), points(v, o);
});
