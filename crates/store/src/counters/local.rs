//! Windows in this process, in bounded memory.

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use parking_lot::Mutex;

use super::window::{Mode, Window, retry_after};

/// Two generations of this size take about 30 MB.
const MAX_KEYS_PER_GENERATION: usize = 110_000;

/// When each of a key's last events leaves its window, in milliseconds, oldest first.
type Log = VecDeque<u64>;

/// The logs by key. A key that is used moves to the current generation. When that is full it
/// becomes the previous one, and the keys that were left in the previous one are forgotten.
#[derive(Default)]
struct Generations {
    current: HashMap<u128, Log>,
    previous: HashMap<u128, Log>,
}

pub(super) struct Local {
    start: Instant,
    logs: Mutex<Generations>,
}

impl Default for Local {
    fn default() -> Self {
        Self {
            start: Instant::now(),
            logs: Mutex::default(),
        }
    }
}

impl Local {
    /// Milliseconds on a clock that never goes back.
    pub fn now(&self) -> u64 {
        self.start.elapsed().as_millis() as u64
    }

    /// Returns, for each window, the milliseconds until it has room, as it stood beforehand.
    pub fn run(&self, windows: &[Window], mode: Mode, now: u64) -> Vec<u64> {
        let mut logs = self.logs.lock();
        let waits: Vec<u64> = windows
            .iter()
            .map(|window| logs.wait(window, now))
            .collect();
        let is_refused = retry_after(windows, &waits).is_some();

        for window in windows {
            match mode {
                Mode::Take if !is_refused => logs.add_event(window, now),
                Mode::Take | Mode::Peek => {}
                Mode::Refund => {
                    logs.log(window.key).pop_back();
                }
            }
        }
        waits
    }
}

impl Generations {
    /// The milliseconds until the window has room.
    fn wait(&mut self, window: &Window, now: u64) -> u64 {
        if !self.current.contains_key(&window.key) && !self.previous.contains_key(&window.key) {
            return 0;
        }

        // Asking moves the key to the current generation, so one that is being refused is kept.
        let log = self.log(window.key);

        // There is room once the event that is `limit` places from the end has left.
        match log.len().checked_sub(window.limit as usize) {
            Some(deciding) => log[deciding].saturating_sub(now),
            None => 0,
        }
    }

    fn add_event(&mut self, window: &Window, now: u64) {
        let log = self.log(window.key);
        let has_left = |&leaves_at: &u64| leaves_at <= now;
        while log.len() >= window.limit as usize || log.front().is_some_and(has_left) {
            log.pop_front();
        }

        log.push_back(now + window.span_millis());
    }

    /// A key's log, moved to the current generation or started there.
    fn log(&mut self, key: u128) -> &mut Log {
        let older = self.previous.remove(&key);
        if self.current.len() >= MAX_KEYS_PER_GENERATION && !self.current.contains_key(&key) {
            self.previous = std::mem::take(&mut self.current);
        }

        self.current
            .entry(key)
            .or_insert_with(|| older.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn window(key: u128, limit: u32) -> Window {
        Window {
            key,
            limit,
            span: Duration::from_secs(10),
            refuses: true,
        }
    }

    #[test]
    fn the_window_slides_with_each_event() {
        let local = Local::default();
        let wait_at = |now| local.run(&[window(1, 2)], Mode::Take, now)[0];

        assert_eq!(wait_at(0), 0);
        assert_eq!(wait_at(4000), 0);
        assert_eq!(wait_at(5000), 5000);
        assert_eq!(wait_at(10_000), 0);
        assert_eq!(wait_at(11_000), 3000);
    }

    #[test]
    fn a_refusal_counts_in_no_window_and_a_lenient_one_never_refuses() {
        let local = Local::default();
        let windows = [window(1, 1).lenient(), window(2, 2), window(3, 3)];
        let full = |mode| -> Vec<bool> {
            let waits = local.run(&windows, mode, 0);
            waits.iter().map(|&wait| wait > 0).collect()
        };

        assert_eq!(full(Mode::Take), [false, false, false]);
        assert_eq!(full(Mode::Take), [true, false, false]);
        assert_eq!(full(Mode::Take), [true, true, false]);
        assert_eq!(full(Mode::Refund), [true, true, false]);
        assert_eq!(full(Mode::Peek), [false, false, false]);
    }

    #[test]
    fn a_million_keys_stay_bounded_and_do_not_free_a_busy_one() {
        let local = Local::default();
        let busy = [window(0, 1)];
        local.run(&busy, Mode::Take, 0);

        for key in 1..=1_000_000 {
            local.run(&[window(key, 5)], Mode::Take, 1);
            if key % 50_000 == 0 {
                assert_eq!(local.run(&busy, Mode::Take, 1), [9999]);
            }
        }

        let logs = local.logs.lock();
        assert!(logs.current.len() + logs.previous.len() <= 2 * MAX_KEYS_PER_GENERATION);
    }
}
