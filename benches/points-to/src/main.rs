//! `points-to-benchmark SECONDS FOLDER…` solves the facts in each folder with lisa-points-to, and with
//! `ascent` on one thread and on all. A peer runs in a process of its own, which is stopped after
//! `SECONDS`. Where it ends, its pairs must be ours. Times leave out the reading of the files.

mod peer;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use lisa_points_to::Facts;
use peer::Relations;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const PEERS: [&str; 2] = ["--serial", "--parallel"];

/// Prints the peer's time, and fails if its pairs differ from ours.
fn run_peer(folder: &Path, is_parallel: bool) -> Result<()> {
    let relations = Relations::read(folder)?;
    let start = Instant::now();
    let pairs = relations.solve(is_parallel);
    println!("{}", start.elapsed().as_secs_f64());
    let name = |number: u32| &*relations.names[number as usize];
    let mut pairs: Vec<_> = pairs.into_iter().map(|pair| (name(pair.0), name(pair.1))).collect();
    pairs.sort_unstable();
    ensure!(Facts::read(folder)?.solve().pairs().eq(pairs), "the results differ");
    Ok(())
}

/// The seconds that a peer takes, if it ends in time.
fn time_peer(peer: &str, folder: &str, limit: Duration) -> Result<Option<f64>> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut child = command.args([peer, folder]).stdout(Stdio::piped()).spawn()?;
    let mut out = std::io::BufReader::new(child.stdout.take().context("there is no output")?);
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut line = String::new();
        sender.send(std::io::BufRead::read_line(&mut out, &mut line).map(|_| line))
    });
    let Ok(line) = receiver.recv_timeout(limit) else {
        child.kill()?;
        child.wait()?;
        return Ok(None);
    };
    ensure!(child.wait()?.success(), "the peer failed on {folder}");
    Ok(Some(line?.trim().parse()?))
}

fn compare(folder: &str, limit: Duration) -> Result<()> {
    let facts = Facts::read(folder)?;
    let start = Instant::now();
    let count = facts.solve().count();
    let ours = start.elapsed().as_secs_f64();
    print!("| {folder} | {} | {count} | {ours:.3} s |", Relations::read(folder.as_ref())?.size());
    for peer in PEERS {
        match time_peer(peer, folder, limit)? {
            Some(theirs) => print!(" {theirs:.2} s, {:.0} times ours |", theirs / ours),
            None => print!(" over {} s |", limit.as_secs()),
        }
    }
    println!();
    Ok(())
}

fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [peer, folder] if PEERS.contains(&&**peer) => run_peer(folder.as_ref(), peer == PEERS[1]),
        [seconds, folders @ ..] if !folders.is_empty() => {
            let limit = Duration::from_secs(seconds.parse().context("SECONDS is not a number")?);
            println!(
                "| Facts | Rows | Pairs | lisa | ascent | ascent, all threads |\n|---|---|---|---|---|---|"
            );
            folders.iter().try_for_each(|folder| compare(folder, limit))
        }
        _ => bail!("usage: points-to-benchmark SECONDS FOLDER…"),
    }
}
