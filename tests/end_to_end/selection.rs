//! Resolution and selection on random hierarchies that no compiler would write, against the JVM.
//!
//! Each type may declare `m`, which returns the name of that type, and `f`, which holds it.

use std::path::Path;

use lisa::java::{ClassHierarchy, JavaFrontend, ResolveError};
use lisa::program::Program;

use crate::assembler::{ClassWriter, code, u2, with};
use crate::jvm;
use crate::running::without_jdk;

const FAMILIES: usize = 120;
const INTERFACES: usize = 4;
const TYPES: usize = 9;
const TEXT: &str = "Ljava/lang/String;";
const GIVES_TEXT: &str = "()Ljava/lang/String;";

const DRIVER: &str = r#"
import java.lang.reflect.InvocationTargetException;
import java.nio.file.*;
public class Driver {
    static String outcome(Class<?> type, String name, Object argument) throws Exception {
        try {
            return (String) type.getMethod(name, Object.class).invoke(null, argument);
        } catch (InvocationTargetException e) {
            return e.getCause().getClass().getSimpleName();
        }
    }
    public static void main(String[] args) throws Exception {
        StringBuilder out = new StringBuilder();
        for (String family : Files.readAllLines(Path.of(args[0]))) {
            for (String named : family.split(" ")) {
                Class<?> type = Class.forName(named);
                out.append(named + " - " + outcome(type, "read", null) + "\n");
                for (String other : family.split(" ")) {
                    Class<?> receiver = Class.forName(other);
                    if (receiver.isInterface() || !type.isAssignableFrom(receiver)) continue;
                    Object object = receiver.getConstructor().newInstance();
                    out.append(named + " " + other + " " + outcome(type, "call", object) + "\n");
                }
            }
        }
        System.out.print(out);
    }
}"#;

/// Writes the type at `position` of a family, with supertypes among those before it. Tells whether it
/// has an `m` that is private or static.
fn write_type(
    folder: &Path,
    random: &mut fastrand::Rng,
    names: &[String],
    position: usize,
) -> bool {
    let (name, is_interface) = (&names[position], position < INTERFACES);
    let mut class = ClassWriter::default();
    class.is_interface = is_interface;
    class.interfaces = names[..position.min(INTERFACES)].to_vec();
    class.interfaces.retain(|_| random.u8(..3) == 0);
    random.shuffle(&mut class.interfaces);
    let superclass = match position > INTERFACES {
        true => &names[random.usize(INTERFACES.max(position - 2)..position)],
        false => "java/lang/Object",
    };
    let own = class.text(&name.replace('/', "."));
    let own = class.entry(8, &u2(&[own]));

    // Public, abstract, private and static; and for classes protected, and twice of the package.
    let choices = [0x0001, 0x0001, 0x0401, 0x0002, 0x0009, 0x0004, 0x0000, 0x0000];
    let flags = choices[random.usize(..if is_interface { 5 } else { 8 })];
    let has_method = random.u8(..5) < 3;
    if has_method {
        let lines: &[&[u8]] = &[&with(0x13, own), &[0xb0]];
        class.method_with(flags, "m", GIVES_TEXT, code(if flags == 0x0401 { &[] } else { lines }));
    }
    if random.u8(..3) == 0 {
        let value = class.attribute("ConstantValue", &u2(&[own]));
        class.field_with(0x0019, "f", TEXT, &[value]);
    }
    let call = if is_interface {
        [with(0xb9, class.interface_method(name, "m", GIVES_TEXT)), vec![1, 0]].concat()
    } else {
        let parent = class.member(superclass, "<init>", "()V");
        class.method_with(0x0001, "<init>", "()V", code(&[&[0x2a], &with(0xb7, parent), &[0xb1]]));
        with(0xb6, class.member(name, "m", GIVES_TEXT))
    };
    let (cast, read) = (with(0xc0, class.class(name)), with(0xb2, class.member(name, "f", TEXT)));
    let descriptor = "(Ljava/lang/Object;)Ljava/lang/String;";
    class.method("call", descriptor, code(&[&[0x2a], &cast, &call, &[0xb0]]));
    class.method("read", descriptor, code(&[&read, &[0xb0]]));
    let path = folder.join(format!("{name}.class"));
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, class.finish(55, name, superclass, "Source.java")).unwrap();
    has_method && flags & 0x000a != 0
}

/// The type that declares what is read or run, or the kind of error.
fn predict(program: &Program, classes: &ClassHierarchy, named: &str, receiver: &str) -> String {
    let named = classes.ty(named);
    let owner = if receiver == "-" {
        classes.resolve_field(named, "f", TEXT).map(|field| Some(program.field(field).owner))
    } else {
        let resolved = match classes.resolve_method(named, "m", GIVES_TEXT) {
            Err(ResolveError::IncompatibleClassChange) => {
                classes.resolve_interface_method(named, "m", GIVES_TEXT)
            }
            resolved => resolved,
        };
        resolved.map(|id| Some(program.method(classes.select(classes.ty(receiver), id)?).owner))
    };
    match owner {
        Ok(Some(owner)) => program.type_name(owner),
        Ok(None) => "no selection".into(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn agree_with_the_jvm() {
    if !jvm::is_available() {
        return;
    }
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(546));
    let (mut families, mut with_bystander) = (String::new(), Vec::new());
    for family in 0..FAMILIES {
        let name = |position| format!("{}/F{family}T{position}", ["p", "q"][random.usize(..2)]);
        let names: Vec<_> = (0..TYPES).map(name).collect();
        for (position, name) in names.iter().enumerate() {
            if write_type(folder.path(), &mut random, &names, position) {
                with_bystander.push(name.replace('/', "."));
            }
        }
        families += &(names.join(" ").replace('/', ".") + "\n");
    }
    let list = folder.path().join("families.txt");
    std::fs::write(&list, families).unwrap();
    jvm::compile(folder.path(), &[], &[("Driver.java", DRIVER)]);
    let (out, err) = jvm::run(folder.path(), &["Driver", list.to_str().unwrap()]);
    assert!(out.lines().count() > FAMILIES * TYPES * 2, "{err}");

    for frontend in [JavaFrontend::new().input(folder.path()), without_jdk(folder.path())] {
        let program = frontend.load().unwrap();
        let classes = ClassHierarchy::of(&program).unwrap();
        let mut wrong = Vec::new();
        for row in out.lines() {
            let [named, receiver, outcome] = row.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            let expected = match outcome {
                "IllegalAccessError" => continue,
                "NoSuchFieldError" | "NoSuchMethodError" => "there is no such member",
                "AbstractMethodError" | "IncompatibleClassChangeError" => "no selection",
                owner => owner,
            };
            let predicted = predict(&program, &classes, named, receiver);
            // HotSpot may miss a default method behind a private or static one of a superclass,
            // though JVMS 5.4.6 selects it.
            let mut chain =
                std::iter::successors(Some(classes.ty(receiver)), |&ty| classes.superclass(ty));
            if outcome == "AbstractMethodError"
                && classes.is_interface(classes.ty(&predicted)) == lisa::Answer::Yes
                && chain.any(|ty| with_bystander.contains(&program.type_name(ty)))
            {
                continue;
            }
            wrong.extend((predicted != expected).then(|| format!("{row}, not {predicted}")));
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }
}
