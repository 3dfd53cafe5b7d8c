//! A serializer wrapper. It writes states, signals and timers by their keys, and writes a real as text if a
//! decimal parser might round it.

use super::shape::{Shape, is_keyed};
use crate::support::real::round;
use core::fmt::Display;
use serde::ser::{self, Serialize, Serializer};

/// Wraps a serializer, one of its compound serializers, or a value.
pub(super) struct Writing<X>(pub X, pub &'static Shape);

/// Whether the real has so few digits that even a naive parser, which does one division, reads it back exactly.
fn is_short(real: f64) -> bool {
    real.abs() < 1e9 && round(real * 1e6) / 1e6 == real
}

impl<T: Serialize + ?Sized> Serialize for Writing<&T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(Writing(to, self.1))
    }
}

impl<S> Writing<S> {
    fn index(&self, name: &str, position: u32, variant: &str) -> u32 {
        match is_keyed(name) {
            true => self.1.key(variant),
            false => position,
        }
    }
}

macro_rules! plain {
    ($($method:ident($($name:ident: $ty:ty)?))*) => {$(
        fn $method(self $(, $name: $ty)?) -> Result<S::Ok, S::Error> {
            self.0.$method($($name)?)
        }
    )*};
}

macro_rules! opening {
    ($($method:ident($($name:ident: $ty:ty),*) -> $part:ident)*) => {$(
        type $part = Writing<S::$part>;

        fn $method(self $(, $name: $ty)*) -> Result<Self::$part, S::Error> {
            Ok(Writing(self.0.$method($($name),*)?, self.1))
        }
    )*};
}

macro_rules! opening_variant {
    ($($method:ident -> $part:ident)*) => {$(
        type $part = Writing<S::$part>;

        fn $method(self, name: &'static str, position: u32, variant: &'static str, length: usize) -> Result<Self::$part, S::Error> {
            let index = self.index(name, position, variant);
            Ok(Writing(self.0.$method(name, index, variant, length)?, self.1))
        }
    )*};
}

impl<S: Serializer> Serializer for Writing<S> {
    type Ok = S::Ok;
    type Error = S::Error;

    plain! {
        serialize_bool(value: bool) serialize_char(value: char) serialize_f32(value: f32)
        serialize_i8(value: i8) serialize_i16(value: i16) serialize_i32(value: i32)
        serialize_u8(value: u8) serialize_u16(value: u16) serialize_u32(value: u32)
        serialize_i64(value: i64) serialize_i128(value: i128)
        serialize_u64(value: u64) serialize_u128(value: u128)
        serialize_str(value: &str) serialize_bytes(value: &[u8])
        serialize_none() serialize_unit() serialize_unit_struct(name: &'static str)
    }

    opening! {
        serialize_seq(length: Option<usize>) -> SerializeSeq
        serialize_tuple(length: usize) -> SerializeTuple
        serialize_tuple_struct(name: &'static str, length: usize) -> SerializeTupleStruct
        serialize_map(length: Option<usize>) -> SerializeMap
        serialize_struct(name: &'static str, length: usize) -> SerializeStruct
    }

    opening_variant! {
        serialize_tuple_variant -> SerializeTupleVariant
        serialize_struct_variant -> SerializeStructVariant
    }

    fn serialize_f64(self, real: f64) -> Result<S::Ok, S::Error> {
        match self.is_human_readable() && !is_short(real) {
            true => self.0.collect_str(&format_args!("{real:?}")),
            false => self.0.serialize_f64(real),
        }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        self.0.serialize_some(&Writing(value, self.1))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.0
            .serialize_newtype_struct(name, &Writing(value, self.1))
    }

    fn serialize_unit_variant(
        self,
        name: &'static str,
        position: u32,
        variant: &'static str,
    ) -> Result<S::Ok, S::Error> {
        let index = self.index(name, position, variant);
        self.0.serialize_unit_variant(name, index, variant)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        position: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        let index = self.index(name, position, variant);
        let value = Writing(value, self.1);
        self.0
            .serialize_newtype_variant(name, index, variant, &value)
    }

    fn collect_str<T: Display + ?Sized>(self, text: &T) -> Result<S::Ok, S::Error> {
        self.0.collect_str(text)
    }

    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}

macro_rules! parts {
    ($($part:ident { $($method:ident($($key:ident)?))* })*) => {$(
        impl<S: ser::$part> ser::$part for Writing<S> {
            type Ok = S::Ok;
            type Error = S::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<(), S::Error> {
                self.0.$method($($key,)? &Writing(value, self.1))
            })*

            fn end(self) -> Result<S::Ok, S::Error> {
                self.0.end()
            }
        }
    )*};
}
parts! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeStruct { serialize_field(key) }
    SerializeStructVariant { serialize_field(key) }
}

#[cfg(test)]
mod tests {
    use super::super::reading::Reading;
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde::Deserialize;

    const SHAPE: &Shape = &Shape {
        name: "",
        identity: 0,
        parts: &[],
        signals: &[],
        fields: &[],
        unheld: &[],
        fingerprint: 0,
        fields_of_format_1: &[],
    };

    fn through_json(real: f64) -> f64 {
        let text = serde_json::to_string(&Writing(&Some([real]), SHAPE)).unwrap();
        let from = &mut serde_json::Deserializer::from_str(&text);
        let back = Option::<[f64; 1]>::deserialize(Reading::new(from, SHAPE));
        back.unwrap().unwrap()[0]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 5000, ..Default::default() })]

        #[test]
        fn a_real_comes_back_to_the_last_bit(bits: u64, millionths in -2e15..2e15_f64) {
            for real in [f64::from_bits(bits), millionths.round() / 1e6, -0.0] {
                prop_assume!(!real.is_nan());
                assert_eq!(through_json(real).to_bits(), real.to_bits());
            }
        }
    }
}
