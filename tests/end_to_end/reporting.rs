//! `lisa report`, SARIF, `lisa explain` and completions.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::inputs::Folder;
use crate::jvm;
use crate::query::OFFICE;
use crate::running::{SHOP, check, lisa};

fn stored(folder: &Folder, name: &str, text: &str) -> String {
    folder.write(name, text).to_str().unwrap().into()
}

#[test]
fn counts_that_would_overflow_make_a_report_unreadable() {
    let (folder, text) = (Folder::new(), check(SHOP, &["--format", "json"]).out);
    let mut huge: Value = serde_json::from_str(&text).unwrap();
    huge["checks"]["array-index"]["safe"] = json!(u64::MAX);
    let (sane, huge) =
        (stored(&folder, "sane.json", &text), stored(&folder, "huge.json", &huge.to_string()));
    let merged = lisa(["report", &sane, &huge]);
    assert_eq!(merged.status, 3);
    assert!(merged.out.contains("huge.json: it counts more checks"), "{}", merged.out);
}

#[test]
fn the_reports_of_parts_merge_into_that_of_the_whole() {
    let (folder, json) = (Folder::new(), ["--format", "json", "--level", "possible"]);
    let [shop, office] = [SHOP, OFFICE]
        .map(|part| stored(&folder, &part.replace('/', "-"), &check(part, &json).out));
    let whole = check(SHOP, &[&[OFFICE], &json[..]].concat()).report();
    let merged = lisa(["report", &shop, &office, "--format", "json"]);
    assert_eq!(lisa(["report", &office, &shop, "--format", "json"]).out, merged.out);
    assert_eq!(merged.report().packages, whole.packages);
    assert_eq!(
        (whole.packages.len(), whole.packages.values().map(|own| own.total()).sum()),
        (4, whole.totals().total())
    );
    let (status, merged) = (merged.status, merged.report());
    assert_eq!(
        (status, merged.info, merged.checks, merged.warnings),
        (1, whole.info, whole.checks, whole.warnings)
    );

    assert_eq!(
        lisa(["report", &shop, "--level", "likely", "--sources", SHOP]).out,
        check(SHOP, &[]).out
    );
    assert!(lisa(["report", &shop, &shop]).out.contains("the reports overlap"));
    let broken = lisa(["report", &shop, &stored(&folder, "cut.json", "{")]);
    assert!(
        broken.status == 3
            && broken.out.contains("cut.json: not a report")
            && broken.out.contains("array-index")
    );
    assert_eq!(lisa(["report", "absent.json"]).status, 2);

    let fewer = stored(&folder, "fewer.json", &check(SHOP, &json[..2]).out);
    assert!(lisa(["report", &office, &fewer]).out.contains("3 warnings: 3 likely. Not shown"));
    assert!(
        lisa(["report", &fewer, "--level", "possible"])
            .err
            .contains("make them with --level possible")
    );
}

#[test]
fn sarif_has_help_flows_and_paths_from_the_repository() {
    let repository = Folder::new();
    repository.write(".git/HEAD", "");
    repository.write("my shop/pom.xml", "");
    for (from, to) in [
        ("src/shop/Cart.java", "src/main/java/shop/Cart.java"),
        ("classes/shop/Cart.class", "target/classes/shop/Cart.class"),
    ] {
        repository
            .write(&format!("my shop/{to}"), std::fs::read(format!("{SHOP}/{from}")).unwrap());
    }
    let output = check(repository.path("my shop"), &["--format", "sarif"]);
    let run = &serde_json::from_str::<Value>(&output.out).unwrap()["runs"][0];
    let (results, first) = (run["results"].as_array().unwrap(), &run["results"][0]);
    let place = json!({
        "artifactLocation": { "uri": "my%20shop/src/main/java/shop/Cart.java", "uriBaseId": "%SRCROOT%" },
        "region": { "startLine": 18 },
    });
    assert_eq!(
        (output.status, &first["level"], &first["locations"][0]["physicalLocation"]),
        (1, &json!("warning"), &place)
    );
    let steps = first["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(
            steps.iter().map(|own| &own["location"]["physicalLocation"]["region"]["startLine"])
        ),
        [17, 18]
    );
    let rule = &run["tool"]["driver"]["rules"][first["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(
        (&rule["id"], &rule["properties"]["tags"]),
        (&json!("array-index"), &json!(["correctness", "external/cwe/cwe-129"]))
    );
    assert!(rule["help"]["markdown"].as_str().unwrap().contains("## Fix"));

    let prints = |results: &[Value]| {
        BTreeSet::from_iter(results.iter().map(|own| own["partialFingerprints"].to_string()))
    };
    let moved = check(SHOP, &["--format", "json"]).out.replace("\"line\": ", "\"line\": 1");
    let later: Value = serde_json::from_str(
        &lisa(["report", &stored(&repository, "moved.json", &moved), "--format", "sarif"]).out,
    )
    .unwrap();
    assert_eq!(
        (prints(results).len(), prints(results)),
        (3, prints(later["runs"][0]["results"].as_array().unwrap()))
    );
}

#[test]
fn a_source_is_found_in_a_jar_and_shown_whatever_its_encoding() {
    let folder = Folder::new();
    let jar = |name: &str, entry: &str, bytes: &[u8]| {
        let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        writer.start_file(entry, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut writer, bytes).unwrap();
        folder.write(name, writer.finish().unwrap().into_inner())
    };
    let source = std::fs::read_to_string(format!("{SHOP}/src/shop/Cart.java")).unwrap();
    let source = source.replace("prices[i];", "prices[i];\t// café").replace('\n', "\r\n");
    let latin = Vec::from_iter(source.chars().map(|letter| letter as u8));
    let classes = jar(
        "shop-1.0.jar",
        "shop/Cart.class",
        &std::fs::read(format!("{SHOP}/classes/shop/Cart.class")).unwrap(),
    );
    let shown = "sum += prices[i];    // café\n";
    assert!(
        check(&classes, &["--sources", jar("any.zip", "shop/Cart.java", &latin).to_str().unwrap()])
            .out
            .contains(shown)
    );
    assert!(!check(&classes, &[]).out.contains(shown));
    jar("shop-1.0-sources.jar", "shop/Cart.java", &latin);
    let text = check(&classes, &[]).out;
    assert!(
        text.contains(shown) && text.contains("shop-1.0-sources.jar!/shop/Cart.java:18"),
        "{text}"
    );
}

#[test]
fn a_stored_report_gets_no_source_that_two_modules_have() {
    let folder = Folder::new();
    folder.write("shop.json", check(SHOP, &["--format", "json"]).out);
    let run = || {
        let mut command = assert_cmd::cargo::cargo_bin_cmd!("lisa");
        String::from_utf8(
            command
                .current_dir(folder.path(""))
                .args(["report", "shop.json"])
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    folder.write(
        "b/src/main/java/shop/Cart.java",
        std::fs::read(format!("{SHOP}/src/shop/Cart.java")).unwrap(),
    );
    assert!(run().contains("b/src/main/java/shop/Cart.java:18"), "{}", run());
    folder.write("a/src/main/java/shop/Cart.java", "// lisa:ignore array-index\n".repeat(40));
    assert!(run().contains("--> shop/Cart.java:18") && run().contains("3 warnings"), "{}", run());
}

#[test]
fn hostile_text_in_a_stored_report_stays_text() {
    let (folder, hostile) = (Folder::new(), "../../</script>\"\x1b[2J\u{9b}{0}[a](b)");
    let mut report: Value = serde_json::from_str(&check(SHOP, &["--format", "json"]).out).unwrap();
    for field in ["rule", "class", "method", "file", "message"] {
        report["warnings"][0][field] = hostile.into();
    }
    report["notices"] = json!([{ "kind": "other", "message": hostile }]);
    let path = stored(&folder, "report.json", &report.to_string());
    let [text, json, sarif] =
        ["text", "json", "sarif"].map(|format| lisa(["report", &path, "--format", format]).out);
    lisa(["report", &path, "--write-baseline", folder.path("known.json").to_str().unwrap()]);
    for output in
        [&text, &json, &sarif, &std::fs::read_to_string(folder.path("known.json")).unwrap()]
    {
        assert!(output.contains("</script>") && !output.contains(['\x1b', '\u{9b}']), "{output}");
    }
    let result = &serde_json::from_str::<Value>(&sarif).unwrap()["runs"][0]["results"][0];
    assert!(result["message"]["text"].as_str().unwrap().ends_with("{{0}}[a] (b)"));
    assert!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
            .as_str()
            .unwrap()
            .starts_with("%3C/script%3E%22")
    );
}

#[test]
fn each_rule_is_explained_and_the_examples_of_safety_rules_are_right() {
    let mut source = String::new();
    for (number, help) in lisa::rule_help().iter().enumerate() {
        let page = lisa(["explain", help.name]).out;
        assert!(page.starts_with(&format!("# {}\n", help.name)) && page.contains("CWE-"), "{page}");
        let code = page.split("```java\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        for (code, kind) in code.zip(["Bad", "Good"]).filter(|_| !help.is_security) {
            source += &format!("public static class {kind}{number} {{ {code} }}\n");
        }
    }
    assert!(lisa(["explain", "null-deref"]).err.contains("null-dereference"));
    if !jvm::is_available() {
        return;
    }
    let folder = Folder::new();
    jvm::compile(
        &folder.path(""),
        &["-g"],
        &[("Pages.java", &format!("public class Pages {{ {source} }}"))],
    );
    let flags = ["--format", "json", "--enable", "integer-overflow,dead-branch"];
    let report = lisa(["check", folder.path("").to_str().unwrap()].iter().chain(&flags)).report();
    for (number, help) in lisa::rule_help().iter().enumerate().filter(|own| !own.1.is_security) {
        let has = |kind: &str| {
            report.warnings.iter().any(|own| {
                own.rule == help.name
                    && format!("{}$", own.place.class).contains(&format!("${kind}{number}$"))
            })
        };
        assert_eq!((has("Bad"), has("Good")), (true, false), "{}", help.name);
    }
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let output = lisa(["completions", shell]);
        assert!(output.status == 0 && output.out.contains("write-baseline"), "{}", output.err);
    }
}
