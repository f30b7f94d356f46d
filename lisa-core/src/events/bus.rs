//! Takes events to the listeners of one run.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{Scope, ScopedJoinHandle};
use std::time::Instant;

use super::{Event, EventKind, Listener, Topic};
use crate::ir::Location;
use crate::outputs::Files;
use crate::program::{MethodId, Program};

/// How far asynchronous listeners may fall behind before the analysis waits for them.
const BACKLOG: usize = 1 << 14;

/// A listener of a configuration.
pub(crate) struct Registered {
    listener: Mutex<Box<dyn Listener>>,
    is_asynchronous: bool,
    /// A bit for each topic.
    topics: u32,
    needs_descriptions: bool,
}

impl Registered {
    pub(crate) fn new(listener: impl Listener, is_asynchronous: bool) -> Registered {
        let heard = Topic::ALL.into_iter().filter(|&topic| listener.hears(topic));
        Registered {
            topics: heard.map(bit).sum(),
            needs_descriptions: listener.needs_descriptions(),
            listener: Mutex::new(Box::new(listener)),
            is_asynchronous,
        }
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Box<dyn Listener>> {
        lock(&self.listener)
    }
}

fn bit(topic: Topic) -> u32 {
    1 << topic as u32
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Bus<'a> {
    listeners: &'a [Registered],
    program: &'a Program,
    files: &'a Files,
    topics: u32,
    pub(crate) needs_descriptions: bool,
    start: Instant,
    /// Whether a fixpoint is being worked out. The run has one thread, so one flag serves.
    is_iterating: AtomicBool,
    queue: Mutex<Option<SyncSender<(Topic, Event)>>>,
    failure: Mutex<Option<io::Error>>,
}

impl<'a> Bus<'a> {
    pub(crate) fn new(listeners: &'a [Registered], program: &'a Program, files: &'a Files) -> Self {
        Bus {
            listeners,
            program,
            files,
            topics: listeners.iter().fold(0, |all, listener| all | listener.topics),
            needs_descriptions: listeners.iter().any(|listener| listener.needs_descriptions),
            start: Instant::now(),
            is_iterating: AtomicBool::new(false),
            queue: Mutex::new(None),
            failure: Mutex::new(None),
        }
    }

    /// Starts the thread of the asynchronous listeners, if there are any. It ends when the guard is
    /// dropped, so also on a panic.
    pub(crate) fn open<'s>(&'s self, scope: &'s Scope<'s, '_>) -> io::Result<Open<'s>> {
        let mut thread = None;
        if self.listeners.iter().any(|listener| listener.is_asynchronous) {
            let (sender, events) = sync_channel(BACKLOG);
            let deliver =
                move || events.iter().for_each(|(topic, event)| self.deliver(topic, &event, true));
            thread = Some(std::thread::Builder::new().spawn_scoped(scope, deliver)?);
            *lock(&self.queue) = Some(sender);
        }
        Ok(Open { bus: self, thread })
    }

    /// Lets the events of methods through, or holds them back. Gives the setting that it had.
    pub(crate) fn set_iterating(&self, is_iterating: bool) -> bool {
        self.is_iterating.swap(is_iterating, Ordering::Relaxed)
    }

    pub(crate) fn hears(&self, topic: Topic) -> bool {
        self.topics & bit(topic) != 0 && self.is_iterating.load(Ordering::Relaxed)
    }

    pub(crate) fn send(
        &self,
        topic: Topic,
        method: Option<MethodId>,
        location: Location,
        kind: EventKind,
    ) {
        let event = Event { kind, method, location, time: self.start.elapsed() };
        self.deliver(topic, &event, false);
        if let Some(queue) = &*lock(&self.queue) {
            // The receiver goes only with a panic, which ends the run when its thread is joined.
            _ = queue.send((topic, event));
        }
    }

    fn deliver(&self, topic: Topic, event: &Event, is_asynchronous: bool) {
        let hears =
            |l: &&Registered| l.is_asynchronous == is_asynchronous && l.topics & bit(topic) != 0;
        for listener in self.listeners.iter().filter(hears) {
            if let Err(error) = listener.lock().listen(event, self.program, self.files) {
                lock(&self.failure).get_or_insert(error);
            }
        }
    }
}

/// A bus whose asynchronous listeners are running.
pub(crate) struct Open<'s> {
    bus: &'s Bus<'s>,
    thread: Option<ScopedJoinHandle<'s, ()>>,
}

impl Open<'_> {
    /// Waits until each event has been heard, and gives the first error of a listener.
    pub(crate) fn close(mut self) -> io::Result<()> {
        lock(&self.bus.queue).take();
        if let Some(Err(panic)) = self.thread.take().map(ScopedJoinHandle::join) {
            std::panic::resume_unwind(panic);
        }
        lock(&self.bus.failure).take().map_or(Ok(()), Err)
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        lock(&self.bus.queue).take();
    }
}
