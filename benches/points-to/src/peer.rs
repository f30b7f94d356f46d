//! Andersen's rules over the four relations, compiled by `ascent`.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;

macro_rules! rules {
    ($compile:ident, $name:ident) => {
        ascent::$compile! {
            pub struct $name;
            relation alloc(u32, u32);
            relation assign(u32, u32);
            relation load(u32, u32, u32);
            relation store(u32, u32, u32);
            relation points_to(u32, u32);
            // Naming the two joins with a base keeps each rule to two relations, which is fastest.
            relation reads(u32, u32, u32);
            relation writes(u32, u32, u32);
            relation holds(u32, u32, u32);

            points_to(variable, object) <-- alloc(variable, object);
            points_to(to, object) <-- assign(from, to), points_to(from, object);
            writes(from, owner, field) <-- store(from, base, field), points_to(base, owner);
            holds(owner, field, object) <-- writes(from, owner, field), points_to(from, object);
            reads(owner, field, to) <-- load(base, to, field), points_to(base, owner);
            points_to(to, object) <-- reads(owner, field, to), holds(owner, field, object);
        }
    };
}

rules!(ascent, Serial);
rules!(ascent_par, Parallel);

/// The relations, with a number for each name.
#[derive(Default)]
pub struct Relations {
    pub names: Vec<String>,
    rows: [Vec<Vec<u32>>; 4],
}

impl Relations {
    pub fn read(folder: &Path) -> Result<Relations> {
        let (mut relations, mut numbers) = (Relations::default(), HashMap::new());
        for (name, rows) in ["Alloc", "Assign", "Load", "Store"].iter().zip(&mut relations.rows) {
            let file = folder.join(format!("{name}.csv"));
            for row in csv::ReaderBuilder::new().has_headers(false).from_path(file)?.records() {
                let mut number = |name: &str| {
                    *numbers.entry(name.to_owned()).or_insert_with(|| {
                        relations.names.push(name.into());
                        relations.names.len() as u32 - 1
                    })
                };
                rows.push(row?.iter().map(&mut number).collect());
            }
            rows.sort_unstable();
            rows.dedup();
        }
        Ok(relations)
    }

    pub fn size(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    /// The pairs of a variable and an object.
    pub fn solve(&self, is_parallel: bool) -> Vec<(u32, u32)> {
        macro_rules! run {
            ($name:ident) => {{
                let [alloc, assign, load, store] = &self.rows;
                let mut program = $name::default();
                program.alloc = alloc.iter().map(|row| (row[0], row[1])).collect();
                program.assign = assign.iter().map(|row| (row[0], row[1])).collect();
                program.load = load.iter().map(|row| (row[0], row[1], row[2])).collect();
                program.store = store.iter().map(|row| (row[0], row[1], row[2])).collect();
                program.run();
                let pairs = program.points_to.iter().copied().collect();
                // Freeing it is no part of solving.
                std::mem::forget(program);
                pairs
            }};
        }
        if is_parallel { run!(Parallel) } else { run!(Serial) }
    }
}
