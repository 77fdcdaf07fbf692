//! Windows in this process, in bounded memory.

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use parking_lot::Mutex;

use super::{Mode, Window};

/// Keys in one generation. Past two generations the idlest keys are forgotten, which holds memory near 30 MB.
const GENERATION: usize = 110_000;

/// When each of a key's last `limit` events leaves its window, in milliseconds, oldest first.
type Log = VecDeque<u64>;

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
    pub fn now(&self) -> u64 {
        self.start.elapsed().as_millis() as u64
    }

    /// For each window, the milliseconds until it has room.
    pub fn run(&self, windows: &[Window], mode: Mode, now: u64) -> Vec<u64> {
        let mut logs = self.logs.lock();
        let waits: Vec<u64> = windows
            .iter()
            .map(|window| logs.wait(window, now))
            .collect();
        let refused = windows
            .iter()
            .zip(&waits)
            .any(|(window, &wait)| window.refuses && wait > 0);
        for window in windows {
            match mode {
                Mode::Take if !refused => {
                    let log = logs.log(window.key);
                    while log.len() >= window.limit as usize
                        || log.front().is_some_and(|&leaves| leaves <= now)
                    {
                        log.pop_front();
                    }
                    log.push_back(now + window.span.as_millis() as u64);
                }
                Mode::Refund => drop(logs.log(window.key).pop_back()),
                Mode::Take | Mode::Peek => {}
            }
        }
        waits
    }
}

impl Generations {
    fn wait(&mut self, window: &Window, now: u64) -> u64 {
        if !self.current.contains_key(&window.key) && !self.previous.contains_key(&window.key) {
            return 0;
        }
        // Being asked about keeps a key young, so one that is being refused is not forgotten.
        let log = self.log(window.key);
        log.len()
            .checked_sub(window.limit as usize)
            .map_or(0, |deciding| log[deciding].saturating_sub(now))
    }

    fn log(&mut self, key: u128) -> &mut Log {
        let older = self.previous.remove(&key);
        if self.current.len() >= GENERATION && !self.current.contains_key(&key) {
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
        let take = |at| local.run(&[window(1, 2)], Mode::Take, at)[0];
        assert_eq!(
            [take(0), take(4000), take(5000), take(10_000), take(11_000)],
            [0, 0, 5000, 0, 3000]
        );
    }

    #[test]
    fn a_refusal_counts_in_no_window_and_a_lenient_one_never_refuses() {
        let local = Local::default();
        let windows = [window(1, 1).lenient(), window(2, 2), window(3, 3)];
        let full = |mode| {
            local
                .run(&windows, mode, 0)
                .iter()
                .map(|&wait| wait > 0)
                .collect::<Vec<_>>()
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
        local.run(&[window(0, 1)], Mode::Take, 0);
        for key in 1..=1_000_000 {
            local.run(&[window(key, 5)], Mode::Take, 1);
            if key % 50_000 == 0 {
                assert_eq!(local.run(&[window(0, 1)], Mode::Take, 1), [9999]);
            }
        }
        let logs = local.logs.lock();
        assert!(logs.current.len() + logs.previous.len() <= 2 * GENERATION);
    }
}
