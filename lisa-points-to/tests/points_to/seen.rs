//! Each object that the JVM saw in a variable is among those that the variable points to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lisa_java_frontend::{JavaFrontend, Jdk};
use lisa_points_to::{HeapAbstraction, Object, Origin, PointsTo};

use crate::{generator, java};

/// Whether an abstract object stands for one of a class that was made at a line. `?` is any place.
fn stands_for(found: &PointsTo, object: Object, [class, file, line]: [&str; 3]) -> bool {
    let program = found.program();
    let is_there = match found.origin(object) {
        Origin::Site(site) => {
            let own = program.method(site.method).file.as_deref().unwrap_or_default();
            file == "?" || (own.ends_with(file) && site.at.line == line.parse().ok())
        }
        Origin::Outside => file == "?",
        origin => origin == Origin::Merged,
    };
    is_there && program.type_name(found.class(object)) == class
}

/// The records of a run that the analysis misses, and how many of the program's objects it gives for how many variables.
fn misses(found: &PointsTo, records: &str, sources: &[PathBuf]) -> (Vec<String>, [usize; 2]) {
    let (mut misses, mut variables, mut texts) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
    for record in BTreeSet::from_iter(records.lines().filter_map(|own| own.strip_prefix("seen\t")))
    {
        let [class, method, file, line, made @ ..] =
            <[_; 7]>::try_from(Vec::from_iter(record.split('\t'))).unwrap();
        let read =
            || std::fs::read_to_string(sources.iter().find(|own| own.ends_with(file)).unwrap());
        let text = texts.entry(file).or_insert_with(|| read().unwrap());
        let call = text.lines().nth(line.parse::<usize>().unwrap() - 1).unwrap();
        let name = call.trim().strip_prefix("see(").unwrap().strip_suffix(");").unwrap();
        let objects = variables.entry((class, method, name.to_owned())).or_insert_with(|| {
            let methods = java::methods(found.program(), class, method).into_iter();
            Vec::from_iter(methods.flat_map(|id| Vec::from_iter(found.variable(id, name).iter())))
        });
        if !objects.iter().any(|&object| stands_for(found, object, made)) {
            misses.push(format!("{file}:{line}: `{name}` held {}", made.join(" ")));
        }
    }
    let is_own =
        |&&object: &&Object| found.program().type_name(found.class(object)).starts_with("seen.");
    (misses, [variables.values().flatten().filter(is_own).count(), variables.len()])
}

fn frontend(classes: &Path) -> JavaFrontend {
    JavaFrontend::new().input(classes).class_path(java::folder("resources"))
}

#[test]
fn ordinary_java_holds_every_object_that_the_jvm_saw() {
    if !java::is_available() {
        return;
    }
    let sources = java::sources("seen");
    let classes = java::compile(&sources);
    let (program, mut all) = (frontend(classes.path()).load().unwrap(), Vec::new());
    let mains = lisa_points_to::Entry::mains(&program);
    assert!(mains.len() >= 14);
    for class in mains.iter().map(|main| program.type_name(main.class)) {
        let records = java::run(classes.path(), &class);
        assert!(records.lines().count() > 5, "{class} saw little");
        // Without contexts, containers mix so much that an object can arrive by the wrong way.
        for contexts in ["ci", "selective-2-obj"] {
            let analysis = java::from_main(&program, &class).contexts(contexts.parse().unwrap());
            let (misses, _) = misses(&analysis.run(&program).unwrap(), &records, &sources);
            all.extend(misses.iter().map(|miss| format!("{contexts}: {miss}")));
        }
    }
    assert!(all.is_empty(), "{}", all.join("\n"));
}

#[test]
fn generated_java_holds_every_object_that_the_jvm_saw() {
    use HeapAbstraction::{BySite, ByType, Merged};
    const CHOICES: [(&str, HeapAbstraction); 8] = [
        ("ci", Merged),
        ("2-obj", Merged),
        ("1-call+1-heap", BySite),
        ("selective-2-obj", Merged),
        ("2-type", Merged),
        ("ci", BySite),
        ("selective-2-call", Merged),
        ("1-obj", ByType),
    ];
    if !java::is_available() {
        return;
    }
    let count = std::env::var("LISA_POINTER_PROGRAMS").map_or(8, |count| count.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let mut sources =
        ["Seen.java", "Thing.java"].map(|name| java::folder("seen").join(name)).to_vec();
    for seed in 0..count {
        sources.push(folder.path().join(format!("Generated{seed}.java")));
        std::fs::write(&sources[sources.len() - 1], generator::program(seed)).unwrap();
    }
    let classes = java::compile(&sources);
    let programs =
        [Jdk::Detect, Jdk::None].map(|jdk| frontend(classes.path()).jdk(jdk).load().unwrap());
    let (mut seen, mut given) = (0, [0, 0]);
    for seed in 0..count {
        let class = format!("seen.Generated{seed}");
        let records = java::run(classes.path(), &class);
        seen += BTreeSet::from_iter(records.lines()).len();
        let choices = [
            (&programs[0], CHOICES[seed as usize % CHOICES.len()]),
            (&programs[1], CHOICES[seed as usize % 2]),
        ];
        for (program, (contexts, heap)) in choices {
            let analysis = java::from_main(program, &class).contexts(contexts.parse().unwrap());
            let (misses, sizes) =
                misses(&analysis.heap(heap).run(program).unwrap(), &records, &sources);
            assert!(misses.is_empty(), "{contexts}, {heap:?}:\n{}", misses.join("\n"));
            given = [given[0] + sizes[0], given[1] + sizes[1]];
        }
    }
    println!("{seen} sightings; {} objects for {} variables", given[0], given[1]);
    assert!(seen as u64 > 200 * count);
    // A program has some 300 places that make objects, so the answers are far from "any".
    assert!(given[0] < 60 * given[1]);
}
