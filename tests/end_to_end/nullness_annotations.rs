//! Nullness annotations move a warning between `possible` and `likely`, and prove nothing.

use std::collections::BTreeMap;

use crate::inputs::Folder;
use crate::jvm;
use crate::running::check;

const SOURCE: &str = r#"import java.lang.annotation.*;
    @Target(ElementType.TYPE_USE) @interface Nullable {}
    @interface CheckForNull {} @interface NotNull {} @interface NullMarked {}
    enum When { ALWAYS, MAYBE } @interface Nonnull { When when() default When.ALWAYS; }
    abstract class Base { @Nullable String field; @CheckForNull abstract String find(); }
    abstract class A extends Base {
        @Nullable String state;
        int own() { return state.length(); } // possible
        int required() { return java.util.Objects.requireNonNull(field).length(); } // possible
        abstract boolean isBlank(String text);
        int parameter(int n, @Nullable String s) { return s.length(); } // likely
        int other(@Nullable String s, String t) { return t.length(); } // possible
        int elements(@Nullable String[] all) { return all.length; } // possible
        int array(String @Nullable [] all) { return all.length; } // likely
        <T extends @Nullable Object> int generic(java.util.List<@Nullable T> all) { return all.size(); } // possible
        int result() { String s = find(); return s.length(); } // likely
        int read() { return field.length(); } // likely
        int weak(@Nonnull(when = When.MAYBE) String s) { return s.length(); } // likely
        int twice() { return find() == null ? 0 : find().length(); } // possible
        int asked(@Nullable String s) { return isBlank(s) ? 0 : s.length(); } // possible
        int tested(@Nullable String s) { return s == null ? 0 : s.length(); }
        int promised(@NotNull String s) { return s.length(); } // possible
        int plain(String s) { if (s == null) isBlank(""); return s.length(); } // likely
        int careful(@NotNull String s) { if (s == null) isBlank(""); return s.length(); } // possible
        int sure(@NotNull String s) { return s == null ? s.length() : 0; } // definite
        class Inner { Inner(@Nullable String s) { s.length(); isBlank(""); } } // likely
    }
    abstract class Knowing extends Base {
        int first() { return find().length(); } // possible
        int second() { return find().length(); } // possible
        int third() { return find().length(); } // possible
        int fourth() { return find().length(); } // possible
    }
    @NullMarked class B {
        int marked(String s) { if (s == null) hashCode(); return s.length(); } // possible
        int exempt(@Nullable String s) { if (s == null) hashCode(); return s.length(); } // likely
    }"#;

#[test]
fn each_marked_line_has_its_level() {
    if !jvm::is_available() {
        return;
    }
    let folder = Folder::new();
    jvm::compile(&folder.path(""), &["-g"], &[("A.java", SOURCE)]);
    let report = check(folder.path(""), &["--format", "json", "--level", "possible"]).report();
    let mut found = BTreeMap::new();
    for warning in report
        .warnings
        .iter()
        .filter(|own| own.rule == "null-dereference" && own.place.line > Some(4))
    {
        let level = found.entry(warning.place.line.unwrap()).or_insert(warning.level);
        *level = warning.level.max(*level);
    }
    let marks = (1..)
        .zip(SOURCE.lines())
        .filter_map(|(line, text)| Some((line, text.split_once("// ")?.1)));
    assert_eq!(
        BTreeMap::from_iter(found.into_iter().map(|(line, level)| (line, level.name()))),
        marks.collect()
    );
    let raised = report.warnings.iter().find(|own| own.place.method == "result()").unwrap();
    assert_eq!(raised.trace[0].message, "the result of `find` is declared `@CheckForNull`");
}
