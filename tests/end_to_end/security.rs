//! The security rules on `tests/java/web`, whose marks are model-labelled, and on the rules' own pages.

use std::io::Write;
use std::time::Duration;

use lisa::Preset;
use lisa::java::JavaFrontend;
use lisa::report::{Level, Report, Warning};

use crate::jvm;
use crate::marks::{assert_met, marks};
use crate::running::{analyse, check, lisa};

const SOURCES: &str = "tests/java/web";
/// The application, and the declarations of the frameworks that it uses.
pub const FRAMEWORKS: &str = "tests/classes/web";
const APPLICATION: &str = "tests/classes/web/app";

pub fn shown(report: &Report) -> Vec<&Warning> {
    report.warnings.iter().filter(|w| w.cwe.is_some() && w.level >= Level::Likely).collect()
}

fn assert_as_marked(report: &Report) {
    assert_met(marks("tests/java/web/app"), report);
    for warning in shown(report) {
        let path = format!("{SOURCES}/{}", warning.place.file.as_ref().unwrap());
        let source = std::fs::read_to_string(path).unwrap();
        let line = source.lines().nth(warning.place.line.unwrap() as usize - 1).unwrap();
        assert!(line.ends_with(&format!(" {}", warning.rule)), "not marked: {warning:?}");
    }
}

#[test]
fn marks_are_met_with_and_without_the_frameworks() {
    if jvm::is_available() {
        let application = || JavaFrontend::new().input(APPLICATION).class_path(SOURCES);
        assert_as_marked(&analyse(application()));
        assert_as_marked(&analyse(application().class_path(FRAMEWORKS)));
    }
}

#[test]
fn no_marked_flaw_is_lost_without_a_jdk() {
    let report = check(APPLICATION, &["--classpath", SOURCES, "--format", "json"]).report();
    let flaws = marks("tests/java/web/app").into_iter().filter(|mark| mark.kind == "bug");
    assert_met(flaws, &report);
}

#[test]
fn a_war_needs_no_flags_and_threads_change_nothing() {
    if !jvm::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.war");
    let mut war = zip::ZipWriter::new(std::fs::File::create(&path).unwrap());
    let classes =
        std::fs::read_dir(APPLICATION).unwrap().map(|file| ("app/", file.unwrap().path()));
    for (package, file) in classes.chain([("", format!("{SOURCES}/app.properties").into())]) {
        let name = format!("WEB-INF/classes/{package}{}", file.file_name().unwrap().display());
        war.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        war.write_all(&std::fs::read(file).unwrap()).unwrap();
    }
    war.finish().unwrap();
    let run = |threads| {
        lisa([
            "check",
            path.to_str().unwrap(),
            "--format",
            "json",
            "--level",
            "possible",
            "--threads",
            threads,
        ])
    };
    let (one, four) = (run("1"), run("4"));
    assert_eq!(one.status, 1);
    assert_as_marked(&one.report());
    assert_eq!(one.report().warnings, four.report().warnings);
}

/// Compiles one file against the frameworks, and gives the folder of its classes.
pub fn compiled(name: &str, source: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    jvm::compile(folder.path(), &["-g", "-cp", FRAMEWORKS], &[(name, source)]);
    folder
}

#[test]
fn each_page_has_an_example_that_is_reported_and_a_fix_that_is_not() {
    if !jvm::is_available() {
        return;
    }
    let packages = "java.io java.net java.nio.file java.nio.charset java.security java.sql java.util \
                    javax.crypto javax.naming.directory javax.xml.xpath javax.servlet.http org.owasp.encoder";
    let mut source: String =
        packages.split(' ').map(|name| format!("import {name}.*;\n")).collect();
    let mut expected = Vec::new();
    for rule in lisa::security::rules() {
        let page = std::fs::read_to_string(format!("docs/rules/{}.md", rule.name)).unwrap();
        assert!(page.contains(&format!("CWE-{}", rule.cwe.unwrap())), "{}", rule.name);
        let blocks: Vec<_> =
            page.split("```java").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
        assert_eq!(blocks.len(), 2, "{}", rule.name);
        let name = rule.name.replace('-', "_");
        for (class, block) in ["Example", "Fix"].into_iter().zip(blocks) {
            source += &format!(
                "class {class}_{name} extends HttpServlet {{
                    Connection connection; DirContext directory; org.w3c.dom.Document document;
                    protected void doGet(HttpServletRequest request, HttpServletResponse response) {{
                        try {{ {block} }} catch (Exception failure) {{ }}
                    }}
                }}\n"
            );
        }
        expected.push((format!("Example_{name}"), rule.name.to_owned(), rule.cwe));
    }
    let report = analyse(JavaFrontend::new().input(compiled("Pages.java", &source).path()));
    let found: Vec<_> =
        shown(&report).iter().map(|w| (w.place.class.clone(), w.rule.clone(), w.cwe)).collect();
    assert_eq!(found, expected);
}

const TRACED: &str = "import javax.servlet.http.*;
    class Traced extends HttpServlet {
        static java.sql.Statement statement;
        static class Form { String name; }
        static String trimmed(String text) {
            return text.trim();
        }
        protected void doGet(HttpServletRequest request, HttpServletResponse response) {
            trimmed(request.getHeader(\"other\"));
            String name = request.getParameter(\"name\");
            Form form = new Form();
            form.name = trimmed(name);
            save(form);
        }
        void save(Form form) {
            String query = \"DELETE FROM t WHERE a = \" + form.name;
            try { statement.execute(query); } catch (Exception failure) { }
        }
        protected void doPost(HttpServletRequest request, HttpServletResponse response) throws java.io.IOException {
            java.util.List.of(request.getParameter(\"a\")).forEach(response.getWriter()::println);
        }
    }";

#[test]
fn a_trace_follows_its_own_call_of_a_shared_helper() {
    if !jvm::is_available() {
        return;
    }
    let classes = compiled("Traced.java", TRACED);
    let report = analyse(JavaFrontend::new().input(classes.path()));
    let [query, page] = shown(&report)[..] else { panic!("{:#?}", shown(&report)) };
    assert_eq!(
        query.message,
        "data from `HttpServletRequest.getParameter` reaches the text of a query, in `Statement.execute`"
    );
    let steps: Vec<_> =
        query.trace.iter().map(|step| (step.place.line.unwrap(), &*step.message)).collect();
    let expected = [
        (10, "untrusted data comes from `HttpServletRequest.getParameter`"),
        (12, "it is passed to `Traced.trimmed`"),
        (6, "`Traced.trimmed` returns it"),
        (12, "it is stored in `Traced$Form.name`"),
        (13, "it is passed to `Traced.save`"),
        (16, "it becomes part of a string"),
        (17, "`Statement.execute` is given it"),
    ];
    assert_eq!(steps, expected);
    // A method reference has no lines of its own.
    assert_eq!((&*page.rule, page.place.line), ("xss", Some(20)));

    let from = |entry| {
        lisa(["check", classes.path().to_str().unwrap(), "--format", "json", "--entry", entry])
            .report()
    };
    assert_eq!(shown(&from("Traced.doPost")), [page]);
}

#[test]
fn each_sink_is_possible_when_time_runs_out() {
    let program = crate::running::without_jdk(APPLICATION).load().unwrap();
    let config = Preset::default().config().unwrap().level(Level::Possible).timeout(Duration::ZERO);
    let report = config.run(&program).unwrap();
    assert!(report.is_incomplete());
    let mut flaws: Vec<_> =
        marks("tests/java/web/app").into_iter().filter(|mark| mark.kind == "bug").collect();
    flaws.iter_mut().for_each(|mark| mark.kind = "may".into());
    assert_met(flaws, &report);
}

/// Layers that each call the next in ways that differ, so that contexts run out, and then the budget.
/// The last one, `step{count}`, is left to the caller.
fn layers(count: usize) -> String {
    let layer = |n: usize| {
        let calls: String = (0..12)
            .map(|k| format!("sum += step{}(\"{k}\", depth + {k}, new Box()).length();", n + 1))
            .collect();
        format!(
            "static String step{n}(String text, int depth, Box box) throws Exception {{
                int sum = 0; {calls} box.text = text; return step{}(box.text, sum, box);
            }}\n",
            n + 1
        )
    };
    (0..count).map(layer).collect()
}

fn flows_in(file: &str, source: &str) -> Report {
    let program = JavaFrontend::new().input(compiled(file, source).path()).load().unwrap();
    let rules = lisa::security::SecurityRules::default();
    lisa::LisaConfig::new().level(Level::Possible).program_check(rules).run(&program).unwrap()
}

const LAYERS: usize = 400;

#[test]
fn a_flow_is_found_through_a_program_too_large_to_follow_precisely() {
    if !jvm::is_available() {
        return;
    }
    let source = format!(
        "import javax.servlet.http.*; class Deep extends HttpServlet {{
            static class Box {{ String text; }} static java.sql.Statement statement; static javax.management.MBeanServer server;
            static String step{LAYERS}(String text, int depth, Box box) throws Exception {{ statement.execute(text);
                statement.execute(\"SELECT \" + depth); return text; }}
            protected void doGet(HttpServletRequest request, HttpServletResponse response) {{ try {{
                response.getWriter().print(step0(request.getParameter(\"a\"), 0, new Box()));
                server.setAttribute(null, new javax.management.Attribute(\"b\", request.getParameter(\"b\")));
                statement.execute(server.getDefaultDomain());
            }} catch (Exception failure) {{ }} }} {} }}",
        layers(LAYERS)
    );
    let report = flows_in("Deep.java", &source);
    let found: Vec<_> = shown(&report).iter().map(|w| (&*w.rule, w.place.line.unwrap())).collect();
    assert_eq!(found, [("sql-injection", 3), ("xss", 6)]);
    // That unknown code gives back what it was given is a guess, which counts for less here.
    assert!(report.warnings.iter().any(|w| w.rule == "sql-injection" && w.place.line == Some(8)));
    assert!(report.notices.iter().any(|notice| notice.message.contains("without constants")));
}

#[test]
fn a_defence_that_is_not_proved_lowers_a_flow_only_in_a_large_program() {
    if !jvm::is_available() {
        return;
    }
    let lines = |count: usize| {
        let source = format!(
            "import java.io.File; import javax.servlet.http.*; class Files extends HttpServlet {{
                protected void doGet(HttpServletRequest request, HttpServletResponse response) {{ try {{
                    String name = request.getParameter(\"name\"); File base = new File(request.getParameter(\"base\")), file = new File(base, name);
                    if (file.getCanonicalPath().startsWith(base.getCanonicalPath())) file.delete();
                    if (!name.contains(\"/../\")) new File(\"data\", name).delete();
                    new File(\"data\", name).delete();
                    new File(\"data\", request.getPathInfo()).delete();
                    if (name.isEmpty()) response.setContentType(\"text/plain\");
                    response.getWriter().print(request.getParameter(\"text\"));
                    step0(name, 0, new Box());
                }} catch (Exception failure) {{ }} }}
                static class Box {{ String text; }}
                static String step{count}(String text, int depth, Box box) {{ return text; }} {} }}",
            layers(count)
        );
        let report = flows_in("Files.java", &source);
        let line = |warning: &Warning| warning.place.line.unwrap();
        assert_eq!(Vec::from_iter(report.warnings.iter().map(line)), [4, 5, 6, 7, 9]);
        Vec::from_iter(shown(&report).into_iter().map(line))
    };
    assert_eq!(lines(0), [4, 5, 6, 7, 9]);
    assert_eq!(lines(LAYERS), [6]);
}

#[test]
fn a_stack_trace_is_harmless_as_plain_text() {
    if !jvm::is_available() {
        return;
    }
    let source = r#"import javax.servlet.http.*; class Traces extends HttpServlet {
        protected void doGet(HttpServletRequest in, HttpServletResponse out) throws java.io.IOException {
            new Exception(in.getParameter("a")).printStackTrace(out.getWriter()); }
        protected void doPost(HttpServletRequest in, HttpServletResponse out) throws java.io.IOException {
            out.setContentType("text/plain"); new Exception(in.getParameter("a")).printStackTrace(out.getWriter()); } }"#;
    let report = analyse(JavaFrontend::new().input(compiled("Traces.java", source).path()));
    let found: Vec<_> = shown(&report).iter().map(|w| (&*w.rule, w.place.line.unwrap())).collect();
    assert_eq!(found, [("xss", 3)]);
}

#[test]
fn the_name_of_an_element_is_harmless_in_a_page_and_its_text_is_not() {
    if !jvm::is_available() {
        return;
    }
    let source = "import javax.servlet.http.*; class Echo extends HttpServlet {
        protected void doGet(HttpServletRequest request, HttpServletResponse response) { try {
            var parser = javax.xml.parsers.DocumentBuilderFactory.newInstance().newDocumentBuilder();
            var root = parser.parse(new java.io.ByteArrayInputStream(request.getParameter(\"xml\").getBytes())).getDocumentElement();
            response.getWriter().print(root.getTagName() + root.getLocalName());
            response.getWriter().print(root.getTextContent());
        } catch (Exception failure) { } } }";
    let report = flows_in("Echo.java", source);
    assert_eq!(Vec::from_iter(shown(&report).iter().map(|w| w.place.line)), [Some(6)]);
}
