//! The log. A thread of its own writes it, so a reader that is slow holds up no request.

use std::fmt::{Arguments, Write};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use jiff::Timestamp;

const INTERVAL: Duration = Duration::from_millis(100);
/// Lines are dropped while so many bytes wait.
const ROOM: usize = 4 << 20;

pub struct Log(Arc<Shared>);

struct Shared {
    /// The lines, and how many have been dropped after them.
    waiting: Mutex<(String, usize)>,
    write: Mutex<fn(&str)>,
}

impl Log {
    pub fn start(write: fn(&str)) -> Self {
        let shared = Arc::new(Shared { waiting: Mutex::default(), write: Mutex::new(write) });
        let weak = Arc::downgrade(&shared);
        std::thread::spawn(move || {
            while let Some(shared) = Weak::upgrade(&weak) {
                Self(shared).flush();
                std::thread::sleep(INTERVAL);
            }
        });
        Self(shared)
    }

    pub fn tell(&self, line: Arguments) {
        let now = Timestamp::now();
        let (text, dropped) = &mut *self.0.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        if text.len() > ROOM || writeln!(text, "{now:.3} {line}").is_err() {
            *dropped += 1;
        }
    }

    /// Writes what is left, unless nobody reads it.
    pub fn finish(&self) {
        let (log, (sender, done)) = (Self(Arc::clone(&self.0)), std::sync::mpsc::channel());
        std::thread::spawn(move || {
            log.flush();
            sender.send(())
        });
        let _ = done.recv_timeout(5 * INTERVAL);
    }

    fn flush(&self) {
        let write = self.0.write.lock().unwrap_or_else(PoisonError::into_inner);
        let (text, dropped) =
            std::mem::take(&mut *self.0.waiting.lock().unwrap_or_else(PoisonError::into_inner));
        if dropped > 0 {
            self.tell(format_args!(
                "warning: {dropped} lines are missing, as the log is read too slowly"
            ));
        }
        if !text.is_empty() {
            write(&text);
        }
    }
}
