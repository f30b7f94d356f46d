//! `lisa.toml`, and the flags of the same names.

use lisa::settings::Settings;

use crate::inputs::Folder;
use crate::running::{Output, SHOP, check};

const FILE: &str = "format = 1\n# Café\nvalue = ['intervals', 'nullness']\ndescending = 'narrowing'\n\n[backward]\nbudget = 7\n";

fn with_file(bytes: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    let folder = Folder::new();
    let file = folder.write("lisa.toml", bytes);
    check(SHOP, &[&["--format", "json", "--config", file.to_str().unwrap()], flags].concat())
}

#[test]
fn a_file_sets_and_a_flag_overrides() {
    let read = with_file(FILE, &[]).report().configuration;
    assert_eq!(
        (&read["value"], &read["descending"]),
        (&"intervals,nullness".into(), &"narrowing".into())
    );
    assert_eq!((&read["budget"], &read["backward"]["budget"]), (&200.into(), &7.into()));
    let read = with_file(FILE, &["--value", "sign", "--widening-constants", "-1,9"])
        .report()
        .configuration;
    assert_eq!((&read["value"], &read["descending"]), (&"sign".into(), &"narrowing".into()));
    assert_eq!(read["widening_constants"], serde_json::json!([-1, 9]));
}

#[test]
fn the_file_of_the_current_folder_is_found_and_its_paths_start_there() {
    let folder = Folder::new();
    folder.write("lisa.toml", "jdk = 'none'\nout = 'reports'\nlevel = 'definite'");
    let shop = std::fs::canonicalize(SHOP).unwrap();
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("lisa");
    command.current_dir(folder.path("")).arg("check").arg(shop).assert().code(0);
    std::fs::remove_file(folder.path("reports/report.json")).unwrap();
    check(SHOP, &["--config", folder.path("lisa.toml").to_str().unwrap()]);
    assert!(folder.path("reports/report.json").is_file());
}

#[test]
fn a_mark_crlf_and_utf16_read_like_the_clean_file() {
    let folder = Folder::new();
    let read = |bytes: Vec<u8>| Settings::read(folder.write("lisa.toml", bytes)).unwrap();
    let (clean, windows) = (read(FILE.into()), format!("\u{feff}{}", FILE.replace('\n', "\r\n")));
    assert_ne!(clean, Settings::default());
    assert_eq!(read(windows.clone().into()), clean);
    assert_eq!(read(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(read(windows.encode_utf16().flat_map(u16::to_be_bytes).collect()), clean);
}

#[test]
fn a_fault_is_an_error_with_its_line() {
    let faults = [
        (
            "\nwidening_treshold = 3",
            "2: there is no setting `widening_treshold`; did you mean `widening_threshold`?",
        ),
        (
            "value = [\n'sign',\n'intervls']",
            "3: `value`: there is no value domain `intervls`; did you mean `intervals`?",
        ),
        ("level = 'possibly'", "did you mean `possible`?"),
        ("\r\n\r\nthreads = 'two'", "3: `threads`: expected a whole number"),
        ("budget = -1", "1: `budget`: expected a whole number from 0"),
        ("working_set = 'visit-once-fifo'", "cannot reach a fixpoint"),
        ("[engine]\nbudget = 3", "1: there is no table `engine`"),
        ("[backward]\nheap = 'none'", "2: there is no setting `heap`"),
        ("format = 2\nnovelty = true", "1: it has format 2"),
        ("heap = 'none'\nvalue = [", "lisa.toml:2:"),
    ];
    for (text, message) in faults {
        let output = with_file(text, &[]);
        assert_eq!((output.status, &*output.out), (2, ""), "{text}");
        assert!(
            output.err.contains("lisa.toml:") && output.err.contains(message),
            "{}",
            output.err
        );
    }
}

#[test]
fn the_manual_names_each_key_and_each_choice() {
    let read = |page| std::fs::read_to_string(format!("docs/{page}.md")).unwrap();
    let manual = [
        "configuration",
        "domains",
        "command-line",
        "whole-programs",
        "security",
        "queries",
        "in-a-build",
    ]
    .map(read)
    .concat();
    let choices = lisa::Component::ALL.iter().flat_map(|kind| kind.list()).map(|named| named.name);
    let names = Settings::keys().iter().map(|key| key.name).chain(choices);
    let missing: Vec<_> = names.filter(|name| !manual.contains(&format!("`{name}`"))).collect();
    assert_eq!(missing, [""; 0]);
}
