//! An optional field that holds `NULL`. JSON has one `null` for "absent" and for "there", so formats
//! for people get `true` for the second.

use crate::Initial;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub fn serialize<T: Serialize, S: Serializer>(field: &Option<T>, to: S) -> Result<S::Ok, S::Error> {
    match field {
        Some(_) if to.is_human_readable() => to.serialize_some(&true),
        _ => field.serialize(to),
    }
}

pub fn deserialize<'de, T: Deserialize<'de> + Initial, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    if !from.is_human_readable() {
        return Option::deserialize(from);
    }
    let mark = Option::<Mark>::deserialize(from)?;
    Ok(mark.map(|_| T::INITIAL))
}

/// Whatever stands for "there": a format that could tell the two apart has written a unit.
type Mark = serde::de::IgnoredAny;
