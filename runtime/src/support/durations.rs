//! `set(now + duration, timer)` as one call, for each form of timers.

use super::deadlines::Deadlines;
use super::timers::{Clock, Ticket, Timers};
use crate::{Duration, Ordinal};

macro_rules! set_after {
    ($($timers:ident: $key:path),*) => {$(
        impl<K: $key + PartialEq, const N: usize> $timers<K, N> {
            /// `None` if the time overflows.
            #[inline]
            pub fn set_after(&mut self, timer: K, clock: Clock, duration: Duration) -> Option<()> {
                self.set_ahead(timer, clock.after(duration)?, ());
                Some(())
            }
        }

        impl<K: $key + PartialEq, const N: usize> $timers<K, N, Ticket> {
            /// The same in a system.
            #[inline]
            pub fn set_after(&mut self, timer: K, clock: Clock, duration: Duration, ticket: Ticket) -> Option<()> {
                self.set_ahead(timer, clock.after(duration)?, ticket);
                Some(())
            }
        }
    )*};
}
set_after!(Timers: Copy, Deadlines: Ordinal);
