//! What ties a stored machine to the models that can open it.
//!
//! A format for people gets each part of the shape by name, so that a refusal can say what differs.
//! A binary one gets one number.
//!
//! Some places that a machine can wait at are told apart only by their order in the sheet. A machine
//! that waits at one is in format 3: format 2, and a hash of the text there.

use core::fmt::{self, Write};
use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserializer, Serialize, Serializer};

const FORMAT: &str = "format";
const PLACE: &str = "place";
const UNHELD: &str = "unheld";

pub struct Shape {
    pub name: &'static str,
    /// A hash of the parts.
    pub identity: u64,
    /// Each state, variable and timer, with a hash of its sorts.
    pub parts: &'static [(&'static str, u32)],
    /// The same for each signal that can wait. Transitions add and remove these.
    pub signals: &'static [(&'static str, u32)],
    /// In the order stored, `model` first.
    pub fields: &'static [&'static str],
    /// The fields that the machine does not hold. A human-readable format omits them, and lists their names.
    pub unheld: &'static [&'static str],
    /// What format 1 stores instead: a hash of the model's tokens, and the fields that the machine holds.
    pub fingerprint: u64,
    pub fields_of_format_1: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    One,
    /// With a place other than 0, it is format 3.
    Two {
        place: u32,
    },
}

impl Shape {
    pub(super) fn fields_of(&self, format: Format) -> &'static [&'static str] {
        match format {
            Format::One => self.fields_of_format_1,
            Format::Two { .. } => self.fields,
        }
    }

    /// A stable number for a variant. Unlike its position, it does not change when other variants do.
    pub(super) fn key(&self, variant: &str) -> u32 {
        let mix = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let start = self.signal(variant).unwrap_or(0x811c_9dc5);
        // The top bit distinguishes a key from the position that format 1 stores.
        variant.bytes().fold(start, mix) | 1 << 31
    }

    fn signal(&self, name: &str) -> Option<u32> {
        let found = self.signals.iter().find(|(known, _)| *known == name);
        found.map(|(_, hash)| *hash)
    }
}

/// Whether an enum's variants are stored by their keys. No user's sort can have one of these names.
pub(super) fn is_keyed(name: &str) -> bool {
    matches!(name, "State" | "Input" | "Timer")
}

struct SignalName(&'static str);

impl Serialize for SignalName {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&format_args!("signal {}", self.0))
    }
}

struct Words(&'static [&'static str]);

impl Serialize for Words {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&fmt::from_fn(|f| {
            let joints = [""].into_iter().chain(core::iter::repeat(" "));
            let mut words = joints.zip(self.0);
            words.try_for_each(|(joint, word)| write!(f, "{joint}{word}"))
        }))
    }
}

/// The `model` of a machine with this shape, which waits at this place.
pub(super) struct Heading(pub &'static Shape, pub u32);

impl Serialize for Heading {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(shape, place) = *self;
        if !to.is_human_readable() {
            return to.serialize_u64(shape.identity ^ u64::from(place));
        }
        let format: &[_] = match place {
            0 => &[(FORMAT, 2)],
            _ => &[(FORMAT, 3), (PLACE, place)],
        };
        let count = format.len() + shape.parts.len() + shape.signals.len() + 1;
        let mut map = to.serialize_map(Some(count))?;
        for (name, hash) in format.iter().chain(shape.parts) {
            map.serialize_entry(name, hash)?;
        }
        for (name, hash) in shape.signals {
            map.serialize_entry(&SignalName(name), hash)?;
        }
        map.serialize_entry(UNHELD, &Words(shape.unheld))?;
        map.end()
    }
}

/// Which names of a list have been seen. Beyond 1024 names, they are only counted.
#[derive(Default)]
pub(super) struct Seen {
    bits: [u64; 16],
    pub count: usize,
}

impl Seen {
    pub fn add(&mut self, position: usize) {
        self.count = self.count.saturating_add(1);
        if let Some(word) = self.bits.get_mut(position / 64) {
            *word |= 1 << (position % 64);
        }
    }

    pub fn lacks(&self, position: usize) -> bool {
        let word = self.bits.get(position / 64);
        word.is_some_and(|word| word >> (position % 64) & 1 == 0)
    }
}

/// As many differences as fit in a message.
#[derive(Default)]
struct Differences(heapless::String<400>);

impl Differences {
    fn add(&mut self, part: &str, how: &str) {
        let mut clause = heapless::String::<120>::new();
        let part = part.get(..90).unwrap_or(part);
        let joint = if self.0.is_empty() { "" } else { "; " };
        write!(clause, "{joint}{part} {how}").ok();
        self.0.push_str(&clause).ok();
    }
}

/// Reads a field name, and maps it with a function.
pub(super) struct Key<F>(pub F);

/// The same for any other text.
struct Text<F>(F);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Text<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        from.deserialize_str(Key(self.0))
    }
}

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Key<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        from.deserialize_identifier(self)
    }
}

impl<T, F: FnOnce(&str) -> T> Visitor<'_> for Key<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<T, E> {
        Ok(self.0(name))
    }

    fn visit_bytes<E: Error>(self, name: &[u8]) -> Result<T, E> {
        Ok(self.0(str::from_utf8(name).unwrap_or("")))
    }
}

/// Reads the `model` of a stored machine, and returns its format if it matches this shape. The fields that it
/// lists as omitted are marked as seen.
pub(super) struct Check<'s>(pub &'static Shape, pub &'s mut Seen);

/// What an entry of a stored shape is compared with.
enum Expected {
    Format,
    Place,
    Unheld,
    Part(&'static str, u32),
    Signal(&'static str, u32),
    Nothing,
}

impl Check<'_> {
    fn leave_out(&mut self, names: &str) {
        for name in names.split(' ') {
            if let Some(position) = self.0.fields.iter().position(|field| *field == name) {
                self.1.add(position);
            }
        }
    }

    fn expected(&self, name: &str, seen: &mut Seen, differences: &mut Differences) -> Expected {
        if name == FORMAT {
            return Expected::Format;
        } else if name == PLACE {
            return Expected::Place;
        } else if name == UNHELD {
            return Expected::Unheld;
        } else if let Some(signal) = name.strip_prefix("signal ") {
            let found = self.0.signals.iter().find(|(known, _)| *known == signal);
            return found.map_or(Expected::Nothing, |entry| {
                Expected::Signal(entry.0, entry.1)
            });
        }
        let mut parts = self.0.parts.iter().enumerate();
        let Some((position, part)) = parts.find(|(_, (known, _))| *known == name) else {
            differences.add(name, "is gone");
            return Expected::Nothing;
        };
        seen.add(position);
        Expected::Part(part.0, part.1)
    }
}

impl<'de> DeserializeSeed<'de> for Check<'_> {
    type Value = Format;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Format, D::Error> {
        match from.is_human_readable() {
            true => from.deserialize_any(self),
            false => from.deserialize_u64(self),
        }
    }
}

const NEWER: &str = "this machine was saved by a newer sdlgen";
pub(super) const OTHER_MODEL: &str = "this machine was saved from a different model";

impl<'de> Visitor<'de> for Check<'_> {
    type Value = Format;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the shape of a machine")
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Format, E> {
        match u32::try_from(number ^ self.0.identity) {
            _ if number == self.0.fingerprint => Ok(Format::One),
            Ok(place) => Ok(Format::Two { place }),
            Err(_) => Err(Error::custom(format_args!("{OTHER_MODEL} ({number})"))),
        }
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Format, E> {
        self.visit_u64(number as u64)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Format, A::Error> {
        let mut seen = Seen::default();
        let mut differences = Differences::default();
        let mut place = 0;
        let mut needs_place = false;
        while let Some(expected) = map.next_key_seed(Text(|name: &str| {
            self.expected(name, &mut seen, &mut differences)
        }))? {
            if matches!(expected, Expected::Unheld) {
                map.next_value_seed(Text(|names: &str| self.leave_out(names)))?;
                continue;
            }
            match (expected, map.next_value::<u32>()?) {
                (Expected::Place, hash) => place = hash,
                (Expected::Format, format) if !(2..=3).contains(&format) => {
                    return Err(Error::custom(format_args!("{NEWER}, in format {format}")));
                }
                (Expected::Format, format) => needs_place = format == 3,
                (Expected::Part(name, stored), hash) if hash != stored => {
                    differences.add(name, "has changed");
                }
                (Expected::Signal(name, stored), hash) if hash != stored => {
                    differences.add(name, "carries other values");
                }
                _ => {}
            }
        }
        for (position, (name, _)) in self.0.parts.iter().enumerate() {
            if seen.lacks(position) {
                differences.add(name, "is new");
            }
        }
        if needs_place && place == 0 {
            let message = "or is damaged: it is in format 3, and has no `place`";
            return Err(Error::custom(format_args!("{NEWER}, {message}")));
        } else if differences.0.is_empty() && seen.count == self.0.parts.len() {
            return Ok(Format::Two { place });
        }
        let differences = differences.0;
        Err(Error::custom(format_args!("{OTHER_MODEL}: {differences}")))
    }
}
