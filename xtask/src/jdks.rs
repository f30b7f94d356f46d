//! The JDKs that are installed.

use std::path::{Path, PathBuf};

/// Where JDKs are installed on Linux and macOS, and where a JDK's home is inside its folder there.
const FOLDERS: [(&str, &str); 2] =
    [("/usr/lib/jvm", ""), ("/Library/Java/JavaVirtualMachines", "Contents/Home")];

fn version(home: &Path) -> Option<u32> {
    let release = std::fs::read_to_string(home.join("release")).ok()?;
    let version = release.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
    version.split(['.', '"', '-']).next()?.parse().ok()
}

/// One home for each major version, oldest first: `JAVA_HOME` and those in the usual folders.
pub fn installed() -> Vec<(u32, PathBuf)> {
    let found = FOLDERS.iter().flat_map(|(folder, inside)| {
        Path::new(folder)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(move |e| e.path().join(inside))
    });
    let homes = std::env::var_os("JAVA_HOME").map(PathBuf::from).into_iter().chain(found);
    let mut jdks: Vec<_> = homes.filter_map(|home| Some((version(&home)?, home))).collect();
    jdks.sort_by_key(|&(version, _)| version);
    jdks.dedup_by_key(|&mut (version, _)| version);
    jdks
}
