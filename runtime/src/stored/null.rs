//! Serde for `NULL OPTIONAL`. JSON would write both absent and present as `null`, so human-readable formats
//! write `true` for present.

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

/// Any value means present: a format that could tell the two apart has written a unit.
type Mark = serde::de::IgnoredAny;
