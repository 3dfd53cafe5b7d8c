//! The operations that all timer containers share, built on their own `set_ahead`, `reset` and `due`.

use super::deadlines::Deadlines;
use super::queue::Queue;
use super::timers::{Clock, Order, Ticket, Timers};
use crate::{Duration, Ordinal, Time};

macro_rules! operations {
    ($($timers:ident: $key:path, $ticket:path);*) => {$(
        impl<K: $key + PartialEq, const N: usize, T: $ticket + Copy> $timers<K, N, T> {
            pub fn clear(&mut self) {
                *self = Self::IDLE;
            }

            /// Resets a timer, and returns whether it was running.
            pub fn cancel(&mut self, timer: K) -> bool {
                let was_running = self.is_running(timer);
                self.reset(timer);
                was_running
            }

            /// Moves the timers that are due to the end of a queue, as far as that has room.
            pub fn expire_into<I: Clone, const M: usize>(
                &mut self,
                queue: &mut Queue<I, M>,
                now: Time,
                signal: impl Fn(K) -> I,
            ) {
                let all = *self;
                for timer in all.due(now) {
                    if queue.push(signal(timer)).is_some() {
                        self.reset(timer);
                    }
                }
            }
        }

        impl<K: $key + PartialEq, const N: usize> $timers<K, N> {
            /// `set(now + duration, timer)`. `None` if the time overflows.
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
operations!(Timers: Copy, Ord; Deadlines: Ordinal, Order);
