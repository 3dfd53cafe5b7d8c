//! REAL, which rasn does not have. PER and OER carry the contents octets of DER (X.690, 8.5).

use super::errors::{undecodable, unencodable};
use super::strings::{read_octets, write_octets};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use alloc::vec::Vec;
use rasn::types::{Constraints, Tag};
use rasn::{Decoder, Encoder};

const BINARY: u8 = 0x80;
const NEGATIVE: u8 = 0x40;
const MINUS_ZERO: u8 = 0x43;

pub struct Real;

impl Type for Real {
    const TAG: Tag = Tag::REAL;
}

impl Decodes<f64> for Real {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<f64> {
        let value = value_of(&read_octets(decoder, tag, &Constraints::NONE)?);
        let finite = value.filter(|value| value.is_finite());
        finite.ok_or_else(|| undecodable("these octets are no finite REAL", decoder.codec()))
    }
}

impl Encodes<f64> for Real {
    fn encode<'b, E: Encoder<'b>>(value: &f64, encoder: &mut E, tag: Tag) -> Encoded {
        if !value.is_finite() {
            return Err(unencodable("a REAL is not finite", encoder.codec()));
        }
        write_octets(encoder, tag, &Constraints::NONE, &contents_of(*value))
    }
}

fn value_of(contents: &[u8]) -> Option<f64> {
    match contents {
        [] => Some(0.0),
        [MINUS_ZERO] => Some(-0.0),
        [1..=3, digits @ ..] => str::from_utf8(digits)
            .ok()?
            .trim()
            .replace(',', ".")
            .parse()
            .ok(),
        [first @ BINARY..=u8::MAX, rest @ ..] => binary_value(*first, rest),
        _ => None,
    }
}

fn binary_value(first: u8, rest: &[u8]) -> Option<f64> {
    let bits_in_digit = *[1, 3, 4].get(usize::from(first >> 4 & 3))?;
    let (exponent, mantissa) = match (first & 3, rest) {
        (3, [length, rest @ ..]) => rest.split_at_checked((*length).into())?,
        (length, _) => rest.split_at_checked(usize::from(length) + 1)?,
    };
    let sign = i64::from(*exponent.first()? as i8 >> 7);
    let exponent = exponent.iter().fold(sign, |sum, octet| {
        sum.saturating_mul(256).saturating_add((*octet).into())
    });
    // An `f64` has no use for more than sixteen octets.
    let mantissa = &mantissa[mantissa.iter().take_while(|octet| **octet == 0).count()..];
    let (leading, dropped) = mantissa.split_at(mantissa.len().min(16));
    let leading = leading
        .iter()
        .fold(0, |sum, octet| sum << 8 | u128::from(*octet));
    let scale = i64::from(first >> 2 & 3) + 8 * dropped.len() as i64;
    let power = exponent.saturating_mul(bits_in_digit).saturating_add(scale);
    let magnitude = scaled(leading as f64, power);
    Some(if first & NEGATIVE == 0 {
        magnitude
    } else {
        -magnitude
    })
}

/// `value` times two to a power, in steps that an `f64` holds.
fn scaled(value: f64, power: i64) -> f64 {
    let two_to = |power: i64| f64::from_bits(((power + 1023) as u64) << 52);
    let power = power.clamp(-2000, 2000);
    value * two_to(power / 2) * two_to(power - power / 2)
}

/// In base 2, with an odd mantissa.
fn contents_of(value: f64) -> Vec<u8> {
    if value == 0.0 {
        return Vec::from_iter(value.is_sign_negative().then_some(MINUS_ZERO));
    }
    let fraction = value.to_bits() & ((1 << 52) - 1);
    let (mantissa, exponent) = match (value.to_bits() >> 52 & 0x7ff) as i16 {
        0 => (fraction, -1074),
        biased => (fraction | 1 << 52, biased - 1075),
    };
    let exponent = exponent + mantissa.trailing_zeros() as i16;
    let mantissa = mantissa >> mantissa.trailing_zeros();
    let is_long = i8::try_from(exponent).is_err();
    let sign = if value < 0.0 { NEGATIVE } else { 0 };
    let mut contents = Vec::from([BINARY | sign | u8::from(is_long)]);
    contents.extend(
        exponent
            .to_be_bytes()
            .into_iter()
            .skip(usize::from(!is_long)),
    );
    contents.extend(
        mantissa
            .to_be_bytes()
            .into_iter()
            .skip_while(|octet| *octet == 0),
    );
    contents
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_the_standard_is_read() {
        assert_eq!(value_of(&[0x80, 0xfb, 0x05]), Some(0.15625));
        assert_eq!(value_of(&[0x90, 0xfe, 0x0a]), Some(0.15625));
        assert_eq!(value_of(&[0xac, 0xfe, 0x05]), Some(0.15625));
        assert_eq!(value_of(&[0xc3, 0x01, 0x01, 0x03]), Some(-6.0));
        assert_eq!(value_of(b"\x02 1,5"), Some(1.5));
        assert_eq!(value_of(b"\x0315.E-1"), Some(1.5));
        assert_eq!(value_of(&[0xb0, 0x00, 0x01]), None);
    }

    #[test]
    fn a_value_comes_back_as_it_was() {
        for value in [
            0.0,
            -0.0,
            1.0,
            -0.1,
            1e300,
            f64::MAX,
            f64::MIN_POSITIVE,
            5e-324,
        ] {
            assert_eq!(
                value_of(&contents_of(value)).map(f64::to_bits),
                Some(value.to_bits())
            );
        }
        assert_eq!(contents_of(0.15625), [0x80, 0xfb, 0x05]);
    }
}
