//! Class files with random damage, from bytes to report. `LISA_FUZZ_ROUNDS` asks for more rounds.

use std::path::Path;

use fastrand::Rng;
use lisa::Preset;
use lisa::calls::{Algorithm, CallGraph};
use lisa::ir::Listing;
use lisa::java::ClassHierarchy;
use lisa::report::Level;

use crate::inputs::{Folder, zip};
use crate::running::{CASES, MODERN, without_jdk};

fn class_files() -> Vec<(String, Vec<u8>)> {
    let folders = [Path::new(CASES).join("cases"), Path::new(MODERN).join("modern")];
    let paths = folders
        .iter()
        .flat_map(|folder| folder.read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .map(|p| (p.file_name().unwrap().to_str().unwrap().to_owned(), std::fs::read(p).unwrap()))
        .collect();
    files.sort();
    files
}

fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    for _ in 0..rng.usize(1..=2 + bytes.len() / 1500) {
        // The code is in the second half, and damage there gets furthest.
        let at = if rng.u8(..4) == 0 {
            rng.usize(..bytes.len())
        } else {
            rng.usize(bytes.len() / 2..bytes.len())
        };
        match rng.u8(..40) {
            0 => bytes.truncate(at + 1),
            1..4 => bytes[at] = rng.choice([0, 0x7f, 0x80, 0xff]).unwrap(),
            4..12 => bytes[at] = rng.u8(..0xca),
            12..20 => bytes[at] = bytes[rng.usize(at / 2..=at)],
            _ => bytes[at] = bytes[at].wrapping_add(rng.choice([1, 2, 255, 254]).unwrap()),
        }
    }
}

#[test]
fn damaged_classes_never_cause_a_panic() {
    let rounds = std::env::var("LISA_FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let (files, folder) = (class_files(), Folder::new());
    let config = Preset::default().config().unwrap().level(Level::Possible);
    let (mut methods, mut unreadable) = (0, 0);
    for seed in 0..rounds {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut entries: Vec<_> =
            files.iter().map(|(name, bytes)| (name.as_str(), bytes.clone())).collect();
        entries.iter_mut().for_each(|(_, bytes)| damage(rng, bytes));
        let mut jar = zip(&entries);
        if seed % 10 == 0 {
            damage(rng, &mut jar);
        }
        let Ok(program) = without_jdk(folder.write("damaged.jar", jar)).load() else { continue };
        let report = config.run(&program).unwrap();
        assert!(
            program
                .methods_with_code()
                .all(|id| !Listing::new(&program, id).unwrap().text().is_empty())
        );
        let graph = CallGraph::of_library(&program, Algorithm::Cha);
        graph.edges(&program).write_text(&program, &mut std::io::sink()).unwrap();
        assert!(ClassHierarchy::of(&program).unwrap().table().contains("java.lang.Object"));
        (methods, unreadable) =
            (methods + report.info.methods, unreadable + report.info.unreadable);
    }
    assert!(
        methods > 20 * rounds as usize && unreadable > rounds as usize,
        "{methods} {unreadable}"
    );
}
