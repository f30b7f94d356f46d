//! The public class hierarchy, against reflection, real array stores and javac.

use std::collections::BTreeSet;
use std::process::Command;

use lisa::Answer;
use lisa::java::{Bound, ClassHierarchy, JavaFrontend, ResolveError};
use lisa::program::{Program, TypeId};

use crate::assembler::{ClassWriter, dividing, u2};
use crate::jvm;
use crate::running::without_jdk;

/// Prints for each pair of types whether the first is below the second, and whether an object of the
/// first can be stored in an array of the second. The types hold all their supertypes.
const PAIRS: &str = r#"
import java.io.Serializable;
import java.lang.reflect.*;
import java.util.*;
public class Pairs {
    interface I {}
    interface J {}
    interface K extends I, J {}
    static class A implements I {}
    static class B extends A implements J, Cloneable {}
    static final class C extends A implements K {}
    static class D implements I, J, Serializable {}
    static class E extends B implements K, Serializable {}

    static Object make(Class<?> type) {
        try {
            if (type.isArray()) return Array.newInstance(type.getComponentType(), 1);
            return type.getDeclaredConstructor().newInstance();
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }
    static String store(Object value, Class<?> element) {
        try {
            ((Object[]) Array.newInstance(element, 1))[0] = value;
            return value == null ? "-" : "true";
        } catch (ArrayStoreException e) {
            return "false";
        }
    }
    public static void main(String[] args) {
        List<Class<?>> types = new ArrayList<>(List.of(Pairs.class.getDeclaredClasses()));
        types.addAll(List.of(Object.class, Cloneable.class, Serializable.class));
        for (int n = 0, count = types.size(); n < 2 * count; n++) types.add(types.get(n).arrayType());
        types.addAll(List.of(int[].class, long[].class, int[][].class, long[][].class));
        for (Class<?> a : types)
            for (Class<?> b : types)
                System.out.println(a.getTypeName() + " " + b.getTypeName() + " "
                        + b.isAssignableFrom(a) + " " + store(make(a), b));
    }
}"#;

fn names(program: &Program, types: &[TypeId]) -> Vec<String> {
    types.iter().map(|&ty| program.type_name(ty)).collect()
}

#[test]
fn subtypes_joins_and_array_stores_agree_with_the_jvm() {
    if !jvm::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    jvm::compile(folder.path(), &[], &[("Pairs.java", PAIRS)]);
    let (out, err) = jvm::run(folder.path(), &["Pairs"]);
    let rows: Vec<Vec<_>> = out.lines().map(|row| row.split(' ').collect()).collect();
    let types: BTreeSet<_> = rows.iter().map(|row| row[0]).collect();
    assert_eq!(types.len(), 37, "{err}");
    let below: BTreeSet<_> = rows.iter().filter(|r| r[2] == "true").map(|r| (r[0], r[1])).collect();
    let is_below = |a: &str, b: &str| below.contains(&(a, b));

    let program = JavaFrontend::new().input(folder.path()).load().unwrap();
    let classes = ClassHierarchy::of(&program).unwrap();
    for row in &rows {
        let (a, b) = (classes.ty(row[0]), classes.ty(row[1]));
        assert_eq!(classes.is_subtype(a, b), (row[2] == "true").into(), "{row:?}");

        let common =
            types.iter().copied().filter(|ty| is_below(row[0], ty) && is_below(row[1], ty));
        let least =
            common.clone().filter(|ty| !common.clone().any(|t| t != *ty && is_below(t, ty)));
        let least: Vec<_> = least.collect();
        assert_eq!(names(&program, &classes.join(&[a], &[b])), least, "{row:?}");
        let single = program.type_name(classes.common_supertype(&[a, b]).unwrap());
        assert!(common.clone().any(|ty| ty == single), "{row:?}");
        assert!(least.len() > 1 || single == least[0], "{row:?}");

        // A definite answer must hold of every store that the bounds allow.
        let array = program.array_type(b);
        for (is_value_exact, is_array_exact) in
            [(true, true), (true, false), (false, true), (false, false)]
        {
            let bound =
                |ty, is_exact| if is_exact { Bound::Exactly(ty) } else { Bound::AtMost(ty) };
            let allows =
                |own, named, is_exact: bool| own == named || !is_exact && is_below(own, named);
            let answer = classes.can_store(bound(a, is_value_exact), bound(array, is_array_exact));
            for real in rows.iter().filter(|real| real[3] != "-") {
                if allows(real[0], row[0], is_value_exact)
                    && allows(real[1], row[1], is_array_exact)
                {
                    let may_be_unknown = !(is_value_exact && is_array_exact);
                    let is_right = answer == (real[3] == "true").into();
                    assert!(
                        is_right || may_be_unknown && answer == Answer::Unknown,
                        "{row:?} {real:?}"
                    );
                }
            }
        }
    }
    for &ty in &types {
        let above: Vec<_> = types.iter().copied().filter(|&t| t != ty && is_below(ty, t)).collect();
        assert_eq!(names(&program, &classes.supertypes(classes.ty(ty))), above);
        if ty.starts_with("Pairs") && !ty.ends_with(']') {
            let under: Vec<_> =
                types.iter().copied().filter(|&t| t != ty && is_below(t, ty)).collect();
            assert_eq!(names(&program, &classes.subtypes(classes.ty(ty))), under);
        }
    }

    let [i, j, k, a, b, c, d] =
        ["I", "J", "K", "A", "B", "C", "D"].map(|n| classes.ty(&format!("Pairs${n}")));
    assert_eq!(classes.common_subtypes(&[i, j]), [b, d, k]);
    assert_eq!(classes.common_supertype(&[b, c]), Some(a));
    assert_eq!(classes.join(&[a, j], &[d]), [i, j]);
    assert_eq!(classes.is_bound_subtype(&[a, j], &[i, j]), Answer::Yes);
    assert_eq!(classes.is_bound_subtype(&[a, j], &[k]), Answer::No);
    let at_most = |ty| Bound::AtMost(program.array_type(ty));
    assert_eq!(classes.can_store(Bound::AtMost(c), at_most(c)), Answer::Yes);
    assert_eq!(classes.can_store(Bound::AtMost(d), at_most(a)), Answer::No);

    let handle = classes.ty("java.lang.invoke.MethodHandle");
    let invoke = classes.resolve_method(handle, "invokeExact", "(IJ)Z").unwrap();
    assert_eq!(program.signature(invoke), "invokeExact(Object[])");
    assert!(classes.resolve_interface_method(i, "hashCode", "()I").is_ok());
    let clone = classes.resolve_interface_method(i, "clone", "()Ljava/lang/Object;");
    assert_eq!(clone, Err(ResolveError::NoSuchMember));
}

#[test]
fn a_missing_class_makes_answers_unknown() {
    let folder = tempfile::tempdir().unwrap();
    for (name, superclass) in [("A", "Gone"), ("B", "A"), ("C\"", "java/lang/Object")] {
        let path = folder.path().join(format!("{}.class", &name[..1]));
        std::fs::write(path, dividing(name, superclass, 52, 1)).unwrap();
    }
    let program = without_jdk(folder.path()).load().unwrap();
    let classes = ClassHierarchy::of(&program).unwrap();
    let [a, b, c, gone, object] =
        ["A", "B", "C\"", "Gone", "java.lang.Object"].map(|n| classes.ty(n));
    assert_eq!(classes.is_subtype(b, gone), Answer::Yes);
    assert_eq!(classes.is_subtype(b, c), Answer::Unknown);
    assert_eq!(classes.is_subtype(c, gone), Answer::No);
    assert_eq!([classes.is_interface(gone), classes.is_final(gone)], [Answer::Unknown; 2]);
    assert_eq!([a, c].map(|ty| classes.has_subtypes(ty)), [Answer::Yes, Answer::Unknown]);
    assert_eq!([b, c].map(|ty| classes.has_complete_supertypes(ty)), [false, true]);
    assert_eq!(classes.join(&[b], &[c]), [object]);
    assert_eq!((classes.roots(), classes.leaves()), (vec![gone, object], vec![b, c]));
    assert!(classes.resolve_method(b, "m", "()I").is_ok());
    assert_eq!(classes.resolve_method(b, "other", "()I"), Err(ResolveError::Unknown(gone)));
    assert_eq!(classes.resolve_field(b, "f", "I"), Err(ResolveError::Unknown(gone)));
    assert_eq!(classes.resolve_field(c, "f", "I"), Err(ResolveError::NoSuchMember));

    let statistics = classes.statistics();
    assert_eq!((statistics.classes, statistics.missing, statistics.depth), (4, 1, 2));
    assert!(classes.table().contains("\nB\tclass\tA\t\n"), "{}", classes.table());
    assert!(classes.dot().contains("t1 -> t0;") && classes.dot().contains(r#"label="C\"""#));
    assert!(ClassHierarchy::of(&Program::new()).is_none());
}

#[test]
fn implementations_are_those_of_the_concrete_classes() {
    let program = without_jdk("tests/classes/calls").load().unwrap();
    let classes = ClassHierarchy::of(&program).unwrap();
    let [shape, circle] = ["graph.Shapes$Shape", "graph.Shapes$Circle"].map(|n| classes.ty(n));
    let area = classes.resolve_interface_method(shape, "area", "()I").unwrap();
    let found = classes.implementations(shape, area, |ty| ty != circle);
    let found: Vec<_> = found.iter().map(|&id| program.qualified_signature(id)).collect();
    assert_eq!(found, ["graph.Shapes$Square.area()", "graph.Shapes$Triangle.area()"]);
}

const GENERICS: &str = "
import java.util.*;
class Names extends ArrayList<String> {}
class Swap<A, B> extends HashMap<B, A> {}
class Nested<T> extends ArrayList<List<T>> {}
class Numbers<T extends Number & Comparable<T>> extends ArrayList<T> {}
class Outer<T> { class Inner<U> extends HashMap<T, U> {} }
";

#[test]
fn generic_subtypes_agree_with_javac() {
    if !jvm::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    jvm::compile(folder.path(), &[], &[("Generics.java", GENERICS)]);
    let program = JavaFrontend::new().input(folder.path()).load().unwrap();
    let classes = ClassHierarchy::of(&program).unwrap();
    let parse = |short: &str| {
        let words = [("%s", "lang/String;"), ("%n", "lang/Number;"), ("%i", "lang/Integer;")];
        let more = [
            ("%o", "lang/Object;"),
            ("%l", "util/List"),
            ("%m", "util/Map"),
            ("%c", "lang/Comparable"),
        ];
        let expand =
            |text: String, (from, to): &(&str, &str)| text.replace(from, &format!("Ljava/{to}"));
        classes.generic(&words.iter().chain(&more).fold(short.into(), expand)).unwrap()
    };
    let types = "%o %s %i %c<%s>; %c<-%i>; %l<%s>; %l<%n>; %l<%i>; %l<*>; %l<+%n>; %l<-%i>; %l<-%n>; \
        %l<%l<%i>;>; %l<+%l<+%n>;>; %l<%l<+%n>;>; %l<+%c<*>;>; %l<+[%o>; %l<[%s>; [%l<%i>; [%l<+%n>; [%o \
        [I %m<%s%i>; %m<%i%s>; %m<*+%n>; LNames; LSwap<%i%s>; LSwap<+%i*>; LNested<%i>; LNested<+%n>; \
        LNumbers<*>; LNumbers<%i>; LOuter<%s>.Inner<%i>; LOuter<%i>.Inner<%i>; LOuter<*>.Inner<+%n>;";
    let types: Vec<_> = types.split_whitespace().map(parse).collect();
    let pairs: Vec<_> = types.iter().flat_map(|a| types.iter().map(move |b| (a, b))).collect();
    let row = |(n, &(a, b)): (usize, &(_, _))| {
        format!("{} m{n}({} a) {{ return a; }}", classes.generic_name(b), classes.generic_name(a))
    };
    let rows: Vec<_> = pairs.iter().enumerate().map(row).collect();
    let source = folder.path().join("Uses.java");
    std::fs::write(&source, format!("class Uses {{\n{}\n}}", rows.join("\n"))).unwrap();
    let mut javac = Command::new("javac");
    javac.args(["-XDrawDiagnostics", "-Xmaxerrs", "9999", "-cp"]).arg(folder.path()).arg(&source);
    let errors = String::from_utf8(javac.output().unwrap().stderr).unwrap();
    for (n, (a, b)) in pairs.iter().enumerate() {
        let is_accepted = !errors.contains(&format!("Uses.java:{}:", n + 2));
        assert_eq!(classes.is_generic_subtype(a, b), is_accepted.into(), "{}", rows[n]);
    }

    let map = classes.generic_supertype(&parse("LSwap<%i%s>;"), classes.ty("java.util.Map"));
    assert_eq!(map, Some(parse("%m<%s%i>;")));
    assert_eq!(classes.is_generic_subtype(&parse("%l;"), &parse("%l<%s>;")), Answer::Unknown);
    let fits = |short| classes.is_within_bounds(&parse(short), classes.ty("Numbers"), "T");
    assert_eq!(["%i", "%n", "%s"].map(fits), [Answer::Yes, Answer::No, Answer::No].map(Some));
}

#[test]
fn signatures_that_never_end_get_no_answer() {
    let folder = tempfile::tempdir().unwrap();
    // `C<X> extends N<N<? super C<C<X>>>>`, from Kennedy and Pierce.
    for (name, superclass, signature) in [
        ("N", "java/lang/Object", "<Z:Ljava/lang/Object;>Ljava/lang/Object;"),
        ("C", "N", "<X:Ljava/lang/Object;>LN<LN<-LC<LC<TX;>;>;>;>;"),
        ("Broken", "N", "<<<"),
    ] {
        let mut class = ClassWriter::default();
        let signature = u2(&[class.text(signature)]);
        class.attributes = vec![class.attribute("Signature", &signature)];
        let bytes = class.finish(52, name, superclass, "Source.java");
        std::fs::write(folder.path().join(format!("{name}.class")), bytes).unwrap();
    }
    let program = without_jdk(folder.path()).load().unwrap();
    let classes = ClassHierarchy::of(&program).unwrap();
    let goal = classes.generic("LN<-LC<LBroken;>;>;").unwrap();
    for sub in ["LC<LBroken;>;", "LBroken;"] {
        let sub = classes.generic(sub).unwrap();
        assert_eq!(classes.is_generic_subtype(&sub, &goal), Answer::Unknown);
    }
    for bad in ["", "LN", "LN<;", "L;", "II", &"[".repeat(100_000), &"LN<".repeat(100_000)] {
        assert_eq!(classes.generic(bad), None);
    }
}
