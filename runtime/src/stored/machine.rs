//! A machine as a struct of `model` and its fields, in any format.

use super::reading::Reading;
use super::shape::{Check, Format, Heading, Key, OTHER_MODEL, Seen, Shape};
use super::writing::Writing;
use core::fmt;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserializer, Serialize, Serializer};

pub trait Stored: Sized {
    const SHAPE: &'static Shape;
    /// Whether its fields are other machines, which validate themselves.
    const IS_SYSTEM: bool = false;

    /// An empty machine to deserialise the fields into.
    fn blank() -> Self;
    fn put<S: Serializer>(&self, field: &str, to: S) -> Result<S::Ok, S::Error>;
    fn take<'de, S: Deserializer<'de>>(&mut self, field: &str, from: S) -> Result<(), S::Error>;

    /// The name of a field whose value has the right type, but cannot result from any run.
    fn unsound_field(&self) -> Option<&'static str> {
        None
    }

    /// A hash of the text at which it waits, where waiting places are told apart only by their order. Otherwise
    /// 0.
    fn place(&self) -> u32 {
        0
    }
}

struct Field<M>(M, &'static str);

impl<M: Stored> Serialize for Field<&M> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match M::IS_SYSTEM {
            true => self.0.put(self.1, to),
            false => self.0.put(self.1, Writing(to, M::SHAPE)),
        }
    }
}

impl<'de, M: Stored> DeserializeSeed<'de> for Field<&mut M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        match M::IS_SYSTEM {
            true => self.0.take(self.1, from),
            false => self.0.take(self.1, Reading::new(from, M::SHAPE)),
        }
    }
}

pub fn save<M: Stored, S: Serializer>(machine: &M, to: S) -> Result<S::Ok, S::Error> {
    let has_names = to.is_human_readable();
    let is_written = |field: &&&str| !has_names || !M::SHAPE.unheld.contains(field);
    let fields = M::SHAPE.fields.iter().filter(is_written);
    let mut stored = to.serialize_struct(M::SHAPE.name, fields.clone().count())?;
    stored.serialize_field("model", &Heading(M::SHAPE, machine.place()))?;
    for field in fields.skip(1) {
        stored.serialize_field(field, &Field(machine, field))?;
    }
    stored.end()
}

pub fn load<'de, M: Stored, D: Deserializer<'de>>(from: D) -> Result<M, D::Error> {
    let mut machine = M::blank();
    // A format without field names reads at most as many fields as it is told about, so pass the longer list.
    let lists = [M::SHAPE.fields_of_format_1, M::SHAPE.fields].into_iter();
    let longer = lists.max_by_key(|list| list.len()).unwrap_or_default();
    let format = from.deserialize_struct(M::SHAPE.name, longer, Loader(&mut machine))?;
    // Format 1 is loaded without the later checks.
    let Format::Two { place } = format else {
        return Ok(machine);
    };
    if let Some(field) = machine.unsound_field() {
        let what = "a string below its least size, a round that its loop has not, or calls that cannot be open";
        return Err(Error::custom(format_args!("`{field}` holds {what}")));
    } else if place != 0 && place != machine.place() {
        let why = "the sheet has changed where it waits, and only their order tells the places there apart";
        return Err(Error::custom(format_args!("{OTHER_MODEL}: {why}")));
    }
    Ok(machine)
}

struct Loader<'m, M>(&'m mut M);

impl<'de, M: Stored> Visitor<'de> for Loader<'_, M> {
    type Value = Format;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the machine {}", M::SHAPE.name)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Format, A::Error> {
        let format = fields.next_element_seed(Check(M::SHAPE, &mut Seen::default()))?;
        let format = format.ok_or_else(|| Error::missing_field("model"))?;
        for field in M::SHAPE.fields_of(format).iter().skip(1) {
            let read = fields.next_element_seed(Field(&mut *self.0, field))?;
            read.ok_or_else(|| Error::missing_field(field))?;
        }
        Ok(format)
    }

    /// The fields may come in any order, so the format is known only in the end.
    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Format, A::Error> {
        // Format 1 has `queue` in place of `_waiting`. Its other fields are a subset of these.
        let all = || M::SHAPE.fields.iter().chain(M::SHAPE.fields_of_format_1);
        let find = |name: &str| all().copied().enumerate().find(|(_, known)| *known == name);
        let mut seen = Seen::default();
        let mut format = None;
        while let Some(found) = fields.next_key_seed(Key(find))? {
            let Some((position, field)) = found else {
                fields.next_value::<IgnoredAny>()?;
                continue;
            };
            seen.add(position);
            if position == 0 {
                format = Some(fields.next_value_seed(Check(M::SHAPE, &mut seen))?);
            } else if let Err(error) = fields.next_value_seed(Field(&mut *self.0, field)) {
                return Err(Error::custom(format_args!("`{field}`: {error}")));
            }
        }
        let format = format.ok_or_else(|| Error::missing_field("model"))?;
        let is_missing =
            |field: &&&str| find(field).is_some_and(|(position, _)| seen.lacks(position));
        match M::SHAPE.fields_of(format).iter().find(is_missing) {
            Some(field) => Err(Error::missing_field(field)),
            None => Ok(format),
        }
    }
}
