//! The counterpart of `writing`. It also matches a field whose name changed only in letter case, which format 1
//! allows and serde would treat as missing.

use super::shape::{Shape, is_keyed};
use core::fmt;
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor,
};

type Names = &'static [&'static str];

#[derive(Clone, Copy)]
struct Context {
    shape: &'static Shape,
    /// The fields or variants of the innermost struct or enum.
    names: Names,
    is_keyed: bool,
}

/// A deserializer, or a visitor, seed or access for one.
pub(super) struct Reading<X>(X, Context);

impl<X> Reading<X> {
    pub fn new(from: X, shape: &'static Shape) -> Self {
        let context = Context {
            shape,
            names: &[],
            is_keyed: false,
        };
        Self(from, context)
    }
}

macro_rules! requests {
    ($($method:ident($($name:ident: $ty:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $ty,)* visitor: V) -> Result<V::Value, Self::Error> {
            self.0.$method($($name,)* Reading(visitor, self.1))
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Reading<D> {
    type Error = D::Error;

    requests! {
        deserialize_any() deserialize_ignored_any() deserialize_bool() deserialize_char()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_str() deserialize_string() deserialize_bytes()
        deserialize_byte_buf() deserialize_option() deserialize_unit() deserialize_seq()
        deserialize_map() deserialize_tuple(length: usize)
        deserialize_unit_struct(name: &'static str) deserialize_newtype_struct(name: &'static str)
        deserialize_tuple_struct(name: &'static str, length: usize)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        match self.is_human_readable() {
            true => self.0.deserialize_any(Real(visitor)),
            false => self.0.deserialize_f64(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.1.names = fields;
        self.1.is_keyed = false;
        self.0
            .deserialize_struct(name, fields, Reading(visitor, self.1))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.1.names = variants;
        self.1.is_keyed = is_keyed(name);
        self.0
            .deserialize_enum(name, variants, Reading(visitor, self.1))
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_identifier(Identifier(visitor, self.1))
    }

    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}

macro_rules! values {
    ($($method:ident($($ty:ty)?))*) => {$(values!(@one $method $(value: $ty)?);)*};
    (@one $method:ident $($name:ident: $ty:ty)?) => {
        fn $method<E: Error>(self $(, $name: $ty)?) -> Result<V::Value, E> {
            self.0.$method($($name)?)
        }
    };
}

macro_rules! wholes {
    ($($method:ident($access:ident))*) => {$(
        fn $method<A: $access<'de>>(self, access: A) -> Result<V::Value, A::Error> {
            self.0.$method(Reading(access, self.1))
        }
    )*};
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Reading<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    values! {
        visit_bool(bool) visit_char(char) visit_f32(f32) visit_f64(f64) visit_none() visit_unit()
        visit_i8(i8) visit_i16(i16) visit_i32(i32) visit_i64(i64) visit_i128(i128)
        visit_u8(u8) visit_u16(u16) visit_u32(u32) visit_u64(u64) visit_u128(u128)
        visit_str(&str) visit_borrowed_str(&'de str)
        visit_bytes(&[u8]) visit_borrowed_bytes(&'de [u8])
    }

    wholes! {
        visit_some(Deserializer) visit_newtype_struct(Deserializer)
        visit_seq(SeqAccess) visit_map(MapAccess) visit_enum(EnumAccess)
    }
}

impl<'de, T: DeserializeSeed<'de>> DeserializeSeed<'de> for Reading<T> {
    type Value = T::Value;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T::Value, D::Error> {
        self.0.deserialize(Reading(from, self.1))
    }
}

macro_rules! seeded {
    ($method:ident -> $value:ty) => {
        fn $method<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<$value, A::Error> {
            self.0.$method(Reading(seed, self.1))
        }
    };
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Reading<A> {
    type Error = A::Error;

    seeded!(next_element_seed -> Option<T::Value>);
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Reading<A> {
    type Error = A::Error;

    seeded!(next_key_seed -> Option<T::Value>);
    seeded!(next_value_seed -> T::Value);
}

impl<'de, A: EnumAccess<'de>> EnumAccess<'de> for Reading<A> {
    type Error = A::Error;
    type Variant = Reading<A::Variant>;

    fn variant_seed<T: DeserializeSeed<'de>>(
        self,
        seed: T,
    ) -> Result<(T::Value, Self::Variant), A::Error> {
        let (which, rest) = self.0.variant_seed(Reading(seed, self.1))?;
        Ok((which, Reading(rest, self.1)))
    }
}

impl<'de, A: VariantAccess<'de>> VariantAccess<'de> for Reading<A> {
    type Error = A::Error;

    requests! { tuple_variant(length: usize) }

    fn struct_variant<V: Visitor<'de>>(
        mut self,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        self.1.names = fields;
        self.1.is_keyed = false;
        self.0.struct_variant(fields, Reading(visitor, self.1))
    }

    fn unit_variant(self) -> Result<(), A::Error> {
        self.0.unit_variant()
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, A::Error> {
        self.0.newtype_variant_seed(Reading(seed, self.1))
    }
}

/// A real, as a number or as text.
struct Real<V>(V);

impl<'de, V: Visitor<'de>> Visitor<'de> for Real<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a real")
    }

    values! { visit_f64(f64) visit_i64(i64) visit_u64(u64) }

    fn visit_str<E: Error>(self, text: &str) -> Result<V::Value, E> {
        self.0.visit_f64(text.parse().map_err(Error::custom)?)
    }
}

/// A field or a variant.
struct Identifier<V>(V, Context);

fn letters(name: &str) -> impl Iterator<Item = char> {
    let kept = name.chars().filter(|character| *character != '_');
    kept.flat_map(char::to_lowercase)
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Identifier<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    values! { visit_bytes(&[u8]) }

    fn visit_str<E: Error>(self, name: &str) -> Result<V::Value, E> {
        let names = self.1.names;
        let is_alike = |known: &&str| letters(known).eq(letters(name));
        let alike = (!names.contains(&name)).then(|| names.iter().copied().find(is_alike));
        self.0.visit_str(alike.flatten().unwrap_or(name))
    }

    fn visit_u64<E: Error>(self, index: u64) -> Result<V::Value, E> {
        let Context { shape, names, .. } = self.1;
        if !self.1.is_keyed || index < names.len() as u64 {
            return self.0.visit_u64(index);
        }
        let mut found = names
            .iter()
            .filter(|name| u64::from(shape.key(name)) == index);
        match (found.next(), found.next()) {
            (Some(only), None) => self.0.visit_str(only),
            _ => Err(Error::custom(
                "a signal waits in this machine that the model no longer takes, or not with these values",
            )),
        }
    }
}
