//! Code that is as large as the JVM allows, and input that is larger than we do.

use lisa::report::Report;

use crate::assembler::{ClassWriter, code, dividing, with};
use crate::inputs::{Folder, zip};
use crate::running::{analyse, check, without_jdk};

/// `return 1 / (x | 1)`, where `x` is in slot 0.
const SAFE_END: &[u8] = &[0x04, 0x1a, 0x04, 0x80, 0x6c, 0xac];

fn report(class: ClassWriter) -> Report {
    analyse(without_jdk(
        Folder::new().write("T.class", class.finish(49, "T", "java/lang/Object", "T.j")),
    ))
}

fn assert_proved(report: Report) {
    let counts = report.checks["division-by-zero"];
    assert_eq!((counts.safe - counts.trivial, counts.total()), (1, 1), "{:?}", report.notices);
    assert_eq!(report.info.degraded, 0);
}

fn assert_proved_after(start: &[u8]) {
    let mut class = ClassWriter::default();
    class.method("m", "(II)I", code(&[start, SAFE_END]));
    assert_proved(report(class));
}

#[test]
fn a_method_of_64_kb() {
    // x = x + y; if (x < y) y++
    assert_proved_after(
        &[0x1a, 0x1b, 0x60, 0x3b, 0x1a, 0x1b, 0xa2, 0, 6, 0x84, 1, 1].repeat(5_460),
    );
}

#[test]
fn a_switch_of_5000_cases_in_a_loop() {
    let (cases, four) = (5_000, |n: i32| n.to_be_bytes());
    let first = 15 + 4 * cases;
    let mut bytes =
        [&[0x1a, 0xaa, 0, 0][..], &four(first + 8 * cases), &four(0), &four(cases - 1)].concat();
    (0..cases).for_each(|case| bytes.extend(four(first + 8 * case)));
    for case in 0..cases {
        // x += case; goto the start
        let back = four(-(bytes.len() as i32 + 3));
        bytes.extend([0x84, 0, case as u8, 0xc8].into_iter().chain(back));
    }
    assert_proved_after(&bytes);
}

#[test]
fn loops_nested_30_deep() {
    let nest = |inner: Vec<u8>, slot: u8| {
        // for (i = 0; i < y; i++) inner
        let exit = with(0xa2, inner.len() as u16 + 9);
        let back = with(0xa7, -(inner.len() as i16 + 9) as u16);
        [vec![0x03, 0x36, slot, 0x15, slot, 0x1b], exit, inner, vec![0x84, slot, 1], back].concat()
    };
    assert_proved_after(&(2..32).fold(vec![0x84, 0, 1], nest));
}

#[test]
fn a_chain_of_20000_calls() {
    let folder = Folder::new();
    for part in 0..4 {
        let mut class = ClassWriter::default();
        for n in part * 5_000..(part + 1) * 5_000 {
            let next = with(
                0xb8,
                class.member(&format!("T{}", (n + 1) / 5_000), &format!("m{}", n + 1), "()I"),
            );
            let body = match n {
                0 => [&[0x04][..], &next, &[0x6c]].concat(),
                19_999 => vec![0x04],
                _ => next,
            };
            class.method(&format!("m{n}"), "()I", code(&[&body, &[0xac]]));
        }
        folder.write(
            &format!("T{part}.class"),
            class.finish(49, &format!("T{part}"), "java/lang/Object", "T.j"),
        );
    }
    assert_proved(analyse(without_jdk(folder.path(""))));
}

#[test]
fn annotations_can_nest_to_any_depth() {
    let mut class = ClassWriter::default();
    let (ty, name) = (class.text("LA;").to_be_bytes(), class.text("value").to_be_bytes());
    let level = [&ty[..], &[0, 1], &name, b"@"].concat();
    let nested = class.attribute(
        "RuntimeVisibleAnnotations",
        &[&[0, 1][..], &level.repeat(200_000), &ty, &[0, 0]].concat(),
    );
    class.field("f", "I", &[nested]);
    class.method("m", "(I)I", code(&[SAFE_END]));
    assert_proved(report(class));
}

/// A jar whose first `count` entries claim to unpack to `size` bytes each, and then a good class.
fn claiming(name: &str, count: usize, size: u32) -> Vec<u8> {
    let names: Vec<_> = (0..count).map(|n| name.replace('#', &n.to_string())).collect();
    let mut entries: Vec<_> = names.iter().map(|name| (name.as_str(), vec![0; 5_000])).collect();
    entries.push(("Good.class", dividing("Good", "java/lang/Object", 52, 0)));
    let mut jar = zip(&entries);
    let headers: Vec<_> =
        (0..jar.len()).filter(|&at| jar[at..].starts_with(b"PK\x01\x02")).take(count).collect();
    headers.into_iter().for_each(|at| jar[at + 24..at + 28].copy_from_slice(&size.to_le_bytes()));
    jar
}

#[test]
fn oversized_input_is_refused_by_its_size() {
    let folder = Folder::new();
    let sparse = |name: &str| {
        let path = folder.write(name, "");
        std::fs::File::options().write(true).open(&path).unwrap().set_len(3 << 30).unwrap();
        path
    };
    let deep = ["a.ear", "b.ear", "c.ear"]
        .iter()
        .fold(zip(&[]), |inner, name| zip(&[(&format!("{name}.war"), inner)]));
    let cases = [
        (
            folder.write("a.jar", claiming("Big.class", 1, 1 << 31)),
            3,
            "a.jar!/Big.class: it is larger than the limit of 64 MB",
        ),
        (folder.write("b.jar", claiming("Liar.class", 1, 10)), 3, "b.jar!/Liar.class: "),
        (
            folder.write("c.war", claiming("WEB-INF/lib/x.jar", 1, 1 << 31)),
            3,
            "x.jar: it is larger than the limit of 512 MB",
        ),
        (
            folder.write("d.war", claiming("WEB-INF/lib/x.jar", 1, 1 << 28)),
            3,
            "x.jar: it would unpack to more than 100 times",
        ),
        (
            folder.write("e.jar", claiming("C#.class", 50, 1 << 25)),
            2,
            "e.jar: it would unpack to more than 100 times",
        ),
        (sparse("Huge.class"), 2, "it is larger than the limit of 64 MB"),
        (sparse("huge.jar"), 2, "it is not an archive"),
        (folder.write("deep.ear", deep), 2, "archives are nested more than 3 deep"),
    ];
    for (input, status, why) in cases {
        let run = check(&input, &[]);
        assert!(
            run.status == status && (run.out + &run.err).contains(why),
            "{input:?}: {}",
            run.err
        );
    }
}
