//! What a long command shows while it runs, and how it is interrupted.

use crate::arguments::Format;
use crate::console::{Console, Stop, complain};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// How often a search that no terminal shows says how far it is.
const SECONDS_A_LINE: u64 = 3;

pub static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

impl Console {
    /// From here on Ctrl-C ends a search early, and not the command.
    pub fn catch_interrupt(&self) -> Result<(), Stop> {
        ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
            .map_err(|error| self.trouble(error))
    }

    /// `search` is given what it tells its states and its depth to.
    pub fn with_progress<T>(&self, search: impl FnOnce(&(dyn Fn(usize, usize) + Sync)) -> T) -> T {
        let spinner = indicatif::ProgressBar::new_spinner();
        let writes_lines = spinner.is_hidden() && self.format != Format::Json;
        let start = Instant::now();
        let last_period = AtomicU64::new(0);
        let found = search(&|states, depth| {
            let message = format!("{states} states, depth {depth}");
            let period = start.elapsed().as_secs() / SECONDS_A_LINE;
            if writes_lines && last_period.swap(period, Ordering::Relaxed) < period {
                complain(&message);
            }
            spinner.set_message(message);
        });
        spinner.finish_and_clear();
        found
    }
}
