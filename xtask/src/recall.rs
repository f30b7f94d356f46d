//! Scores a call graph against the methods that HotSpot touched in a real run.
//!
//! The list comes from JDK 17, with `-Xint -XX:+UnlockDiagnosticVMOptions -XX:+LogTouchedMethods
//! -XX:+PrintTouchedMethodsAtExit`. Without `-Xint` it would also name methods that never ran, but
//! that a compiler looked at.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Write as _};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;

/// What HotSpot prints between the program's own output and the list.
const HEADER: &str = "# Method::print_touched_methods";

#[derive(clap::Args)]
pub struct Options {
    /// What `lisa callgraph --format json` printed.
    graph: PathBuf,
    /// What `java -XX:+PrintTouchedMethodsAtExit` printed.
    touched: PathBuf,
    /// Score the classes of this package and of those below it.
    #[arg(long, value_name = "a.b")]
    package: String,
}

#[derive(Deserialize)]
struct Graph {
    methods: Vec<Method>,
    edges: Vec<IgnoredAny>,
}

#[derive(Debug, Deserialize, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Method {
    class: String,
    name: String,
    descriptor: String,
}

impl Method {
    /// Reads a row such as `shop/Cart.add:(I)V`.
    fn parse(row: &str) -> Option<Self> {
        let (member, signature) = row.split_once(":(")?;
        let (class, name) = member.rsplit_once('.')?;
        let descriptor = format!("({signature}");
        Some(Self { class: class.replace('/', "."), name: name.into(), descriptor })
    }

    fn is_in(&self, package: &str) -> bool {
        self.class.strip_prefix(package).is_some_and(|rest| rest.starts_with('.'))
    }

    /// Whether the JVM made its class: a hidden class, such as that of a lambda, or a proxy.
    fn is_generated(&self) -> bool {
        self.class.contains("+0x") || self.class.contains(".$Proxy")
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}{}", self.class, self.name, self.descriptor)
    }
}

/// The methods in `text`, which is the content of `file`.
fn touched(file: &Path, text: &str) -> Result<BTreeSet<Method>> {
    let mut rows = text.lines().zip(1..).skip_while(|(row, _)| !row.contains(HEADER));
    ensure!(rows.next().is_some(), "{} has no line `{HEADER}`", file.display());
    let method = |(row, line): (&str, u32)| {
        Method::parse(row.trim())
            .with_context(|| format!("{}:{line}: `{row}` is not a method", file.display()))
    };
    rows.filter(|(row, _)| !row.trim().is_empty()).map(method).collect()
}

fn score(graph: &Graph, touched: &BTreeSet<Method>, package: &str) -> Result<String> {
    let (generated, executed): (Vec<_>, Vec<_>) =
        touched.iter().filter(|method| method.is_in(package)).partition(|m| m.is_generated());
    ensure!(!executed.is_empty(), "the run touched no method of the package `{package}`");
    let own: HashSet<_> = graph.methods.iter().filter(|method| method.is_in(package)).collect();
    let missing: Vec<_> = executed.iter().filter(|method| !own.contains(*method)).collect();
    let (all, found) = (executed.len(), executed.len() - missing.len());
    // Rounded down, so that 100% means that nothing is missing.
    let share = (found * 10_000 / all) as f64 / 100.0;
    let (methods, edges) = (graph.methods.len(), graph.edges.len());
    let mut text = String::new();
    writeln!(text, "Recall: {found} of {all} executed methods of {package} ({share:.2}%)")?;
    writeln!(text, "Left out: {} methods of classes that the JVM made", generated.len())?;
    writeln!(text, "Graph: {methods} methods ({} of {package}), {edges} edges", own.len())?;
    writeln!(text, "Missing: {}", missing.len())?;
    missing.iter().try_for_each(|method| writeln!(text, "    {method}"))?;
    Ok(text)
}

pub fn run(options: &Options) -> Result<()> {
    let read = |file: &Path| {
        std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))
    };
    let graph = serde_json::from_slice(&read(&options.graph)?).with_context(|| {
        format!("{} is not from `lisa callgraph --format json`", options.graph.display())
    })?;
    // The program's own output may be in any encoding.
    let touched = touched(&options.touched, &String::from_utf8_lossy(&read(&options.touched)?))?;
    print!("{}", score(&graph, &touched, &options.package)?);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const RUN: &str = "Welcome\nsql> # Method::print_touched_methods version 1\n\
                       shop/Cart.add:(I)V\nshop/Cart.add:(J)V\nshop/tax/Rate.<clinit>:()V\n\
                       shop/Cart$$Lambda$8+0x00007ff5340388c0.run:()V\nshop/$Proxy0.run:()V\n\
                       shopping/List.size:()I\njava/lang/Object.<init>:()V\n";

    fn parse(text: &str) -> Result<BTreeSet<Method>> {
        touched(Path::new("run.txt"), text)
    }

    #[test]
    fn only_the_package_s_own_methods_count_and_overloads_differ() {
        let methods = ["shop/Cart.add:(I)V", "shop/tax/Rate.<clinit>:()V", "other/Log.log:()V"];
        let methods = methods.into_iter().filter_map(Method::parse).collect();
        let graph = Graph { methods, edges: vec![IgnoredAny; 4] };
        assert_eq!(
            score(&graph, &parse(RUN).unwrap(), "shop").unwrap(),
            "Recall: 2 of 3 executed methods of shop (66.66%)\n\
             Left out: 2 methods of classes that the JVM made\n\
             Graph: 3 methods (2 of shop), 4 edges\n\
             Missing: 1\n    shop.Cart.add(J)V\n"
        );
        assert!(score(&graph, &parse(RUN).unwrap(), "sho").is_err());
    }

    #[test]
    fn a_broken_list_is_refused() {
        let error = |text: &str| parse(text).unwrap_err().to_string();
        assert_eq!(error("Welcome\n"), format!("run.txt has no line `{HEADER}`"));
        assert_eq!(error(&format!("{RUN}shop/Ca")), "run.txt:10: `shop/Ca` is not a method");
    }
}
