//! What ten times the code costs, on shapes that are hard for an analyser. Needs GNU `time`.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::lisa::{Lisa, succeed};

/// One method takes too little time to measure, so each shape is there in this many classes.
const COPIES: usize = 10;

/// A name, the full size, and the members of a class at any size. Each has one division to prove.
type Shape = (&'static str, usize, fn(usize) -> String);

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn method(body: String) -> String {
    format!("int m(int a, int b) {{ {body} return 1 / (a | 1); }}")
}

const SHAPES: [Shape; 4] = [
    ("64 KB method", 5_400, |n| method(repeat(n, |_| "a = a + b; if (a < b) b++;".into()))),
    ("switch of 5,000 cases", 5_000, |n| {
        method(format!(
            "while (b > 0) switch (b--) {{ {} }}",
            repeat(n, |case| format!("case {case}: a++; break;"))
        ))
    }),
    ("loops 30 deep", 30, |n| {
        let nest = repeat(n, |i| format!("for (int i{i} = 0; i{i} < b; i{i}++) ")) + "a++;";
        method(nest.repeat(100))
    }),
    ("chain of 20,000 calls", 20_000, |n| {
        let calls = repeat(n, |i| format!("static int m{i}() {{ return m{}(); }}", i + 1));
        format!("{calls} static int m{n}() {{ return 1; }} int m() {{ return 1 / m0(); }}")
    }),
];

/// The least time in seconds, and the peak memory in MB, of analysing classes with these members.
fn measure(lisa: &Lisa, members: &str) -> Result<(f64, f64)> {
    let folder = tempfile::tempdir()?;
    let (source, peak) = (folder.path().join("T.java"), folder.path().join("peak"));
    std::fs::write(&source, repeat(COPIES, |copy| format!("class T{copy} {{ {members} }}\n")))?;
    succeed(Command::new("javac").arg("-J-Xss64m").arg(&source))?;
    let args = [folder.path(), Path::new("--threads=1")];
    let mut seconds = f64::INFINITY;
    for _ in 0..5 {
        let report = lisa.check(args)?.context("nothing was compiled")?;
        let divisions = &report["checks"]["division-by-zero"];
        ensure!(
            divisions["possible"] == 0 && report["info"]["degraded"] == 0,
            "not proved: {divisions}"
        );
        seconds = seconds.min(report["run"]["seconds"].as_f64().context("no time")?);
    }
    let mut time = Command::new("time");
    succeed(
        time.args(["-f", "%M", "-o"])
            .args([&peak, &lisa.binary])
            .arg("check")
            .args(args)
            .stdout(Stdio::null()),
    )?;
    Ok((seconds, std::fs::read_to_string(peak)?.trim().parse::<f64>()? / 1024.0))
}

pub fn run(lisa: &Lisa) -> Result<()> {
    let (idle_time, idle_memory) = measure(lisa, &method(String::new()))?;
    println!(
        "an empty method: {idle_time:.3} s and {idle_memory:.0} MB, which the ratios leave out"
    );
    for (name, size, members) in SHAPES {
        let (tenth, full) = (measure(lisa, &members(size / 10))?, measure(lisa, &members(size))?);
        let time = (full.0 - idle_time) / (tenth.0 - idle_time);
        let memory = (full.1 - idle_memory) / (tenth.1 - idle_memory);
        println!(
            "{name}: {:.2} s and {:.0} MB; {time:.1} and {memory:.1} times a tenth of it",
            full.0, full.1
        );
    }
    Ok(())
}
