//! For generated code only. It changes together with the generator.

mod census;
mod deadlines;
mod instances;
mod messages;
pub mod notation;
mod observer;
mod print;
mod queue;
pub mod real;
pub mod record;
mod released;
pub mod script;
mod timer_operations;
mod timer_tree;
mod timers;

pub use crate::checked::Constraint;
pub use crate::fault::Names;
pub use census::Census;
pub use deadlines::Deadlines;
pub use instances::{Instance, InstanceTable, SoleInstance};
pub use messages::{Backlog, Expiries, Message, MessageQueue};
pub use observer::{Secret, Shown, show_step};
pub use print::{Octets, Print, Printed, print_fields, print_items};
pub use queue::Queue;
pub use released::{Instances, Letter, Post};
pub use timers::{Clock, Due, Order, Ticket, Timers, Wake, earlier};

use crate::{Fault, FaultKind};
use core::cell::Cell;

pub const HAS_ALLOC: bool = cfg!(feature = "alloc");
pub const HAS_LIBM: bool = cfg!(feature = "libm");
pub const HAS_RASN: bool = cfg!(feature = "rasn");
pub const HAS_SERDE: bool = cfg!(feature = "serde");

/// A source file of the model, from which faults with a line number are made.
#[derive(Clone, Copy)]
pub struct Sheet(pub &'static str);

macro_rules! faults {
    ($($method:ident $kind:ident),*) => {$(
        pub const fn $method(self, line: u32) -> Fault {
            self.fault(FaultKind::$kind, line)
        }
    )*};
}

impl Sheet {
    pub const fn fault(self, kind: FaultKind, line: u32) -> Fault {
        Fault::new(kind, self.0, line)
    }

    faults!(range Range, index Index, overflow Overflow, division Division, field Field, full Full);
    faults!(decision Decision, assert Assert, depth Depth, endless Loop, halted Halted);
}

/// The steps left before a run without waiting counts as endless.
#[derive(Clone)]
pub struct Fuel(Cell<u32>);

impl Fuel {
    #[inline]
    pub const fn full() -> Self {
        Self(Cell::new(1_000_000))
    }

    #[inline]
    pub fn burn(&self, steps: u32) -> Option<()> {
        self.0.get().checked_sub(steps).map(|left| self.0.set(left))
    }

    #[inline]
    pub fn refill(&self) {
        self.0.set(Self::full().0.get());
    }
}

/// Ties a stored machine to its model, in code of generation 1. It takes no room in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint<const MODEL: u64>;

/// The integer operators that Rust's own `checked_` methods do not match.
pub trait Arithmetic: Sized {
    fn quotient(self, divisor: Self) -> Result<Self, FaultKind>;
    fn remainder(self, divisor: Self) -> Option<Self>;
    fn modulo(self, divisor: Self) -> Option<Self>;
    fn power(self, exponent: Self) -> Result<Self, FaultKind>;
    fn shifted_left(self, bits: Self) -> Result<Self, FaultKind>;
    fn shifted_right(self, bits: Self) -> Result<Self, FaultKind>;
}

macro_rules! arithmetic {
    ($($number:ty),*) => {$(
        impl Arithmetic for $number {
            fn quotient(self, divisor: Self) -> Result<Self, FaultKind> {
                self.checked_div(divisor).ok_or(if divisor == 0 { FaultKind::Division } else { FaultKind::Overflow })
            }

            fn remainder(self, divisor: Self) -> Option<Self> {
                if divisor == -1 { Some(0) } else { self.checked_rem(divisor) }
            }

            #[inline]
            fn modulo(self, divisor: Self) -> Option<Self> {
                // A fast path: a counter seldom wraps, and division is slow.
                if (0..divisor).contains(&self) {
                    return Some(self);
                }
                if divisor == -1 { Some(0) } else { self.checked_rem_euclid(divisor) }
            }

            fn power(self, exponent: Self) -> Result<Self, FaultKind> {
                if exponent < 0 {
                    return Err(FaultKind::Range);
                }
                // Past 128 only the exponent's parity matters: the base is 0, 1 or -1, or it overflows.
                self.checked_pow(exponent.min(128 + exponent % 2) as u32).ok_or(FaultKind::Overflow)
            }

            fn shifted_left(self, bits: Self) -> Result<Self, FaultKind> {
                if self == 0 && bits >= 0 {
                    return Ok(0);
                }
                self.checked_mul(Self::power(2, bits)?).ok_or(FaultKind::Overflow)
            }

            fn shifted_right(self, bits: Self) -> Result<Self, FaultKind> {
                if bits < 0 { Err(FaultKind::Range) } else { Ok(self >> bits.min(Self::BITS as Self - 1)) }
            }
        }
    )*};
}
arithmetic!(i64, i128);

/// Whether a substring lies within a string of this length. An in-place update checks this before it evaluates
/// the rest of the expression, so that faults are reported in source order.
pub fn has_part(length: i64, offset: i64, count: i64) -> bool {
    offset >= 0 && count >= 0 && offset.checked_add(count).is_some_and(|end| end <= length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_follows_sdl() {
        assert_eq!((-7_i64).quotient(2), Ok(-3));
        assert_eq!((-7_i64).remainder(2), Some(-1));
        assert_eq!((-7_i64).modulo(-2), Some(1));
        assert_eq!(7_i64.quotient(0), Err(FaultKind::Division));
    }

    #[test]
    fn the_least_integer_by_minus_one_overflows_only_as_a_quotient() {
        assert_eq!(i64::MIN.quotient(-1), Err(FaultKind::Overflow));
        assert_eq!(i64::MIN.remainder(-1), Some(0));
        assert_eq!(i64::MIN.modulo(-1), Some(0));
    }

    #[test]
    fn huge_exponents_and_shifts_end_at_once() {
        assert_eq!((-1_i64).power(i64::MAX), Ok(-1));
        assert_eq!(2_i64.power(i64::MAX), Err(FaultKind::Overflow));
        assert_eq!(0_i64.shifted_left(i64::MAX), Ok(0));
        assert_eq!((-8_i64).shifted_right(i64::MAX), Ok(-1));
        assert_eq!(1_i64.shifted_right(-1), Err(FaultKind::Range));
    }

    #[test]
    fn fuel_lasts_a_million_steps() {
        let fuel = Fuel::full();
        assert_eq!(fuel.burn(1_000_000), Some(()));
        assert_eq!(fuel.burn(1), None);
        fuel.refill();
        assert_eq!(fuel.burn(1), Some(()));
    }
}
