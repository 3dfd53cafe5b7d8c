//! Real arithmetic without `std`. A result that is not finite is `None`.

#[cfg(feature = "libm")]
pub use libm::{cos, pow, sin, sqrt};

use crate::FaultKind;

/// From here on every `f64` is a whole number.
const WHOLE: f64 = 4_503_599_627_370_496.0;

pub fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

pub fn quotient(dividend: f64, divisor: f64) -> Result<f64, FaultKind> {
    if divisor == 0.0 {
        Err(FaultKind::Division)
    } else {
        finite(dividend / divisor).ok_or(FaultKind::Overflow)
    }
}

pub fn trunc(value: f64) -> f64 {
    if value.abs() < WHOLE {
        (value as i64 as f64).copysign(value)
    } else {
        value
    }
}

pub fn floor(value: f64) -> f64 {
    if trunc(value) > value {
        trunc(value) - 1.0
    } else {
        trunc(value)
    }
}

pub fn ceil(value: f64) -> f64 {
    -floor(-value)
}

/// Halves go away from zero.
pub fn round(value: f64) -> f64 {
    if (value - trunc(value)).abs() >= 0.5 {
        trunc(value) + 1f64.copysign(value)
    } else {
        trunc(value)
    }
}

/// Toward zero.
pub fn fix(value: f64) -> Option<i64> {
    (i64::MIN as f64..i64::MAX as f64)
        .contains(&value)
        .then_some(value as i64)
}

/// Equality of ASN.1 reals: within one part in 100,000.
pub fn near(left: f64, right: f64) -> bool {
    left == right || (left - right).abs() < 1e-5 * left.abs().max(right.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_the_standard_library() {
        let sizes = [
            0.0,
            0.499_999_999_999_999_94,
            0.5,
            1.5,
            2.5,
            WHOLE - 0.5,
            WHOLE,
            1e300,
        ];
        for value in sizes.into_iter().flat_map(|size| [size, -size]) {
            assert_eq!(trunc(value), value.trunc(), "{value}");
            assert_eq!(floor(value), value.floor(), "{value}");
            assert_eq!(ceil(value), value.ceil(), "{value}");
            assert_eq!(round(value), value.round(), "{value}");
        }
    }

    #[test]
    fn a_real_too_large_for_an_integer_has_none() {
        assert_eq!(fix(-1.9), Some(-1));
        assert_eq!(fix(i64::MIN as f64), Some(i64::MIN));
        assert_eq!(fix(-(i64::MIN as f64)), None);
    }
}
