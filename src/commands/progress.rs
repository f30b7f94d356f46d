//! A progress bar on standard error, shown only on a terminal and only once a run has taken a while.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);
/// How many methods pass between updates.
const STRIDE: usize = 64;

pub struct Progress {
    bar: ProgressBar,
    is_done: Arc<AtomicBool>,
}

impl Progress {
    pub fn start() -> Progress {
        let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}")
            .unwrap_or(ProgressStyle::default_spinner());
        let bar = ProgressBar::hidden().with_style(style).with_message("reading classes");
        let is_done = Arc::new(AtomicBool::new(false));
        if !ProgressDrawTarget::stderr().is_hidden() {
            let (bar, is_done) = (bar.clone(), is_done.clone());
            std::thread::spawn(move || {
                std::thread::sleep(DELAY);
                if !is_done.load(Ordering::SeqCst) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
        }
        Progress { bar, is_done }
    }

    /// What to give to `LisaConfig::progress`.
    pub fn reporter(&self) -> impl Fn(&str, usize, usize) + Send + Sync + 'static {
        let bar = self.bar.clone();
        move |phase, done, total| {
            if done % STRIDE == 1 {
                bar.set_message(format!("analysing {phase}: {done} of {total} methods"));
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.is_done.store(true, Ordering::SeqCst);
        self.bar.finish_and_clear();
    }
}
