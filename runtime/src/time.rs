use crate::Initial;
use core::fmt;

/// A length of time, to the microsecond. It may be negative.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Duration(i64);

/// An instant, to the microsecond. A machine starts at [`Time::ZERO`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Time(i64);

macro_rules! microseconds {
    ($($name:ident),*) => {$(
        impl $name {
            /// Zero seconds.
            pub const ZERO: Self = Self(0);

            /// From seconds; past some 292,000 years it saturates.
            pub const fn from_secs(seconds: i64) -> Self {
                Self(seconds.saturating_mul(1_000_000))
            }

            /// From milliseconds; past some 292,000 years it saturates.
            pub const fn from_millis(milliseconds: i64) -> Self {
                Self(milliseconds.saturating_mul(1_000))
            }

            /// From microseconds.
            pub const fn from_micros(microseconds: i64) -> Self {
                Self(microseconds)
            }

            /// From seconds, rounded to the microsecond, unless that is too large.
            pub fn from_secs_f64(seconds: f64) -> Option<Self> {
                crate::support::real::fix(crate::support::real::round(seconds * 1e6)).map(Self)
            }

            /// In microseconds.
            pub const fn as_micros(self) -> i64 {
                self.0
            }

            /// In seconds.
            pub fn as_secs_f64(self) -> f64 {
                self.0 as f64 / 1e6
            }

            /// The sum, unless it overflows.
            pub fn checked_add(self, duration: Duration) -> Option<Self> {
                self.0.checked_add(duration.0).map(Self)
            }

            /// The difference, unless it overflows.
            pub fn checked_sub(self, duration: Duration) -> Option<Self> {
                self.0.checked_sub(duration.0).map(Self)
            }
        }

        impl Initial for $name {
            const INITIAL: Self = Self::ZERO;
        }

        /// Saturates.
        impl From<core::time::Duration> for $name {
            fn from(elapsed: core::time::Duration) -> Self {
                Self(elapsed.as_micros().try_into().unwrap_or(i64::MAX))
            }
        }

        /// What is negative becomes zero.
        impl From<$name> for core::time::Duration {
            fn from(value: $name) -> Self {
                Self::from_micros(value.0.try_into().unwrap_or(0))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}s", self.as_secs_f64())
            }
        }
    )*};
}
microseconds!(Duration, Time);

impl Duration {
    /// The product, rounded to the microsecond, unless that is too large.
    #[doc(hidden)]
    #[inline(always)]
    pub fn times(self, factor: f64) -> Option<Self> {
        // Up to this value, the three roundings of going through `f64` stay below half a microsecond.
        const EXACT: u64 = 1 << 50;
        let whole = factor as i32;
        let product = self.0.checked_mul(whole.into());
        match product.filter(|product| f64::from(whole) == factor && product.unsigned_abs() < EXACT)
        {
            Some(product) => Some(Self(product)),
            None => self.times_real(factor),
        }
    }

    #[inline(never)]
    fn times_real(self, factor: f64) -> Option<Self> {
        Self::from_secs_f64(self.as_secs_f64() * factor)
    }
}

impl Time {
    pub(crate) const LAST: Self = Self(i64::MAX);

    /// How long after `earlier` this is, unless that overflows.
    pub fn since(self, earlier: Self) -> Option<Duration> {
        self.0.checked_sub(earlier.0).map(Duration)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_factor_gives_what_the_way_through_a_real_does() {
        let mut micros = 1_i64;
        for round in 0..20_000_i64 {
            micros = micros.wrapping_mul(6364136223846793005).wrapping_add(1);
            let duration = Duration::from_micros(micros >> (round % 40));
            let factor = (round % 41 - 20) as f64 / 2.0;
            assert_eq!(duration.times(factor), duration.times_real(factor));
        }
    }

    #[test]
    fn conversions_saturate() {
        assert_eq!(Time::from_secs(i64::MAX).as_micros(), i64::MAX);
        assert_eq!(Time::from(core::time::Duration::MAX).as_micros(), i64::MAX);
        assert!(core::time::Duration::from(Duration::from_secs(-1)).is_zero());
    }

    #[test]
    fn real_seconds_are_rounded_to_the_microsecond() {
        let micros = |seconds| Duration::from_secs_f64(seconds).map(Duration::as_micros);
        assert_eq!(micros(0.000_001_6), Some(2));
        assert_eq!(micros(1e13), None);
        assert_eq!(micros(f64::NAN), None);
    }

    #[test]
    fn arithmetic_tells_of_overflow() {
        let last = Time::from_micros(i64::MAX);
        assert_eq!(last.checked_add(Duration::from_micros(1)), None);
        assert_eq!(last.since(Time::from_micros(-1)), None);
        assert_eq!(
            Time::ZERO.since(Time::from_secs(2)),
            Some(Duration::from_secs(-2))
        );
    }
}
