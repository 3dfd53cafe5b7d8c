//! What a long command shows while it runs, and how it is interrupted.

use crate::arguments::Format;
use crate::console::{Console, Stop, print_error};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// The interval between progress lines when standard error is not a terminal.
const SECONDS_A_LINE: u64 = 3;

pub static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

impl Console {
    /// Makes Ctrl-C end the search early instead of killing the command.
    pub fn catch_interrupt(&self) -> Result<(), Stop> {
        ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
            .map_err(|error| self.error(error))
    }

    /// Runs `search` with a callback to which it reports its number of states and its depth.
    pub fn with_progress<T>(&self, search: impl FnOnce(&(dyn Fn(usize, usize) + Sync)) -> T) -> T {
        let spinner = indicatif::ProgressBar::new_spinner();
        let writes_lines = spinner.is_hidden() && self.format != Format::Json;
        let start = Instant::now();
        let last_period = AtomicU64::new(0);
        let found = search(&|states, depth| {
            let message = format!("{states} states, depth {depth}");
            let period = start.elapsed().as_secs() / SECONDS_A_LINE;
            if writes_lines && last_period.swap(period, Ordering::Relaxed) < period {
                print_error(&message);
            }
            spinner.set_message(message);
        });
        spinner.finish_and_clear();
        found
    }
}
