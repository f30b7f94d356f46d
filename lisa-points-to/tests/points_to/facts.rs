//! The four relations: their solution against a naive solver's, and their files.

use std::collections::BTreeSet;
use std::path::Path;

use lisa_points_to::Facts;

#[derive(Default)]
struct Rows {
    allocs: Vec<[u32; 2]>,
    assigns: Vec<[u32; 2]>,
    loads: Vec<[u32; 3]>,
    stores: Vec<[u32; 3]>,
}

/// Sparse graphs give long chains and late cycles, and dense ones large sets.
fn random(seed: u64) -> Rows {
    let mut random = fastrand::Rng::with_seed(seed);
    let size = [6, 30, 120, 300][seed as usize % 4];
    let (objects, fields) = (random.u32(1..2 * size), random.u32(1..6).min(seed as u32 % 7 + 1));
    let counts = [size / 2 + 1, 3 * size / 2, size / 2, size / 2].map(|most| random.u32(0..=most));
    let mut draw = |last| [random.u32(..size), random.u32(..size), random.u32(..last)];
    Rows {
        allocs: (0..counts[0]).map(|_| draw(objects)).map(|[a, _, o]| [a, o]).collect(),
        assigns: (0..counts[1]).map(|_| draw(1)).map(|[a, b, _]| [a, b]).collect(),
        loads: (0..counts[2]).map(|_| draw(fields)).collect(),
        stores: (0..counts[3]).map(|_| draw(fields)).collect(),
    }
}

/// Applies each rule to all that is known until nothing changes.
fn naive(rows: &Rows) -> BTreeSet<[u32; 2]> {
    let mut pairs = BTreeSet::from_iter(rows.allocs.iter().copied());
    let mut heap = BTreeSet::<[u32; 3]>::new();
    loop {
        let before = (pairs.len(), heap.len());
        let of = |variable| pairs.range([variable, 0]..[variable + 1, 0]).map(|pair| pair[1]);
        for &[from, base, field] in &rows.stores {
            heap.extend(of(base).flat_map(|base| of(from).map(move |value| [base, field, value])));
        }
        let mut found = Vec::new();
        for &[base, to, field] in &rows.loads {
            let held = of(base).flat_map(|base| heap.range([base, field, 0]..[base, field + 1, 0]));
            found.extend(held.map(|cell| [to, cell[2]]));
        }
        for &[from, to] in &rows.assigns {
            found.extend(of(from).map(|object| [to, object]));
        }
        pairs.extend(found);
        if before == (pairs.len(), heap.len()) {
            return pairs;
        }
    }
}

#[test]
fn random_graphs_have_the_naive_solution() {
    let mut total = 0;
    for seed in 0..200 {
        let (rows, mut facts) = (random(seed), Facts::default());
        let v = |number: u32| format!("v{number}");
        rows.allocs.iter().for_each(|&[a, o]| _ = facts.alloc(&v(a), &o.to_string()));
        rows.assigns.iter().for_each(|&[a, b]| _ = facts.assign(&v(a), &v(b)));
        rows.loads.iter().for_each(|&[a, b, f]| _ = facts.load(&v(a), &v(b), &f.to_string()));
        rows.stores.iter().for_each(|&[a, b, f]| _ = facts.store(&v(a), &v(b), &f.to_string()));
        let expected =
            BTreeSet::from_iter(naive(&rows).iter().map(|&[a, o]| (v(a), o.to_string())));
        let solution = facts.solve();
        let found = Vec::from_iter(solution.pairs().map(|(a, o)| (a.to_owned(), o.to_owned())));
        assert_eq!(found, Vec::from_iter(expected), "seed {seed}");
        assert_eq!(solution.count(), found.len() as u64);
        total += found.len();
    }
    assert!(total > 100_000, "{total}");
}

#[test]
fn a_long_chain_and_a_long_cycle_need_no_deep_stack() {
    let (mut facts, length) = (Facts::default(), 100_000);
    for (name, end) in [("chain", length + 1), ("cycle", length)] {
        for link in 0..length {
            facts.assign(&format!("{name}{link}"), &format!("{name}{}", (link + 1) % end));
        }
        facts.alloc(&format!("{name}0"), "first").alloc(&format!("{name}{}", length - 1), "last");
    }
    assert_eq!(facts.solve().count(), (length + 1 + 2) + 2 * length);
}

#[test]
fn a_long_list_is_walked_one_load_at_a_time() {
    let (mut facts, length) = (Facts::default(), 50_000);
    facts.assign("node0", "walk0");
    for link in 0..length {
        let [node, next] = [link, link + 1].map(|own| format!("node{own}"));
        facts.alloc(&node, &node).store(&next, &node, "next");
        facts.load(&format!("walk{link}"), &format!("walk{}", link + 1), "next");
    }
    let solution = facts.solve();
    assert_eq!(
        (solution.count(), solution.objects_of("walk49999")),
        (2 * length, vec!["node49999"])
    );
}

const CLEAN: [(&str, &str); 4] = [
    ("Alloc.csv", "a,o1\nb,o2\n"),
    ("Assign.csv", "a,c\n"),
    ("Load.csv", "c,d,f\n"),
    ("Store.csv", "b,a,f\n"),
];

fn solve(folder: &Path, change: impl Fn(&str, &str) -> Vec<u8>) -> Result<String, String> {
    CLEAN
        .iter()
        .for_each(|(name, text)| std::fs::write(folder.join(name), change(name, text)).unwrap());
    let (facts, mut out) = (Facts::read(folder).map_err(|error| error.to_string())?, Vec::new());
    facts.solve().write_csv(&mut out).unwrap();
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let quoted = |text: &str| {
        text.lines().map(|row| format!("\"{}\"\n", row.replace(',', "\",\""))).collect::<String>()
    };
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    type Change<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let changes: [Change; 9] = [
        &|text| text.into(),
        &|text| format!("\u{feff}{text}").into(),
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| format!("\u{feff}{}", quoted(text)).into(),
        &|text| format!("\n{}", text.replace('\n', "\n\n,,\n  \n")).into(),
        &|text| text.replace(',', " , ").replace('\n', ",\n").into(),
        &|text| text.trim_end().into(),
        &utf16,
    ];
    let folder = tempfile::tempdir().unwrap();
    for change in changes {
        assert_eq!(
            solve(folder.path(), |_, text| change(text)).unwrap(),
            "a,o1\nb,o2\nc,o1\nd,o2\n"
        );
    }
}

#[test]
fn a_bad_row_is_an_error_with_its_file_and_line() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[u8], &str); 7] = [
        (b"c,d,f\r\n\r\nc,d\r\n", "Load.csv:3: a row has 3 values (base,to,field), but this has 2"),
        (b"c,d,f,g", "Load.csv:1: a row has 3 values (base,to,field), but this has 4"),
        (b"c;d;f", "separate the values with commas"),
        (b"\"c\nc\",d,f\nc,,f", "Load.csv:3: the value for `to` is empty"),
        (b"c,d,f\nc,d,\"f\nc,d,f\n", "Load.csv:2: a quote must stand around a whole value"),
        (b"c, \"d\",f", "Load.csv:1: a quote must"),
        (b"c,d,f\nc,d,\xe9", "Load.csv:2: it is not text in UTF-8"),
    ];
    for (bad, message) in cases {
        let change =
            |name: &str, text: &str| if name == "Load.csv" { bad.into() } else { text.into() };
        let error = solve(folder.path(), change).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    std::fs::remove_file(folder.path().join("Assign.csv")).unwrap();
    assert!(
        Facts::read(folder.path())
            .unwrap_err()
            .to_string()
            .ends_with("Assign.csv: there is no such file")
    );
}

#[test]
fn names_with_commas_and_quotes_are_written_and_read_back() {
    let (mut facts, folder) = (Facts::default(), tempfile::tempdir().unwrap());
    facts.alloc("f(a, b)", "say \"hi\"").assign("f(a, b)", "é");
    facts.write(folder.path().join("new")).unwrap();
    let (facts, mut out) = (Facts::read(folder.path().join("new")).unwrap(), Vec::new());
    facts.solve().write_csv(&mut out).unwrap();
    assert_eq!(
        String::from_utf8(out).unwrap(),
        "\"f(a, b)\",\"say \"\"hi\"\"\"\né,\"say \"\"hi\"\"\"\n"
    );
}
