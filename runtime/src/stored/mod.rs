//! Storing with serde. It is for generated code only, and changes together with the generator.

mod data;
mod fields;
mod machine;
pub mod null;
mod reading;
mod shape;
mod writing;

pub use fields::*;
pub use machine::{Stored, load, save};
pub use shape::Shape;

/// Gives a [`Stored`] machine serde's traits.
#[doc(hidden)]
#[macro_export]
macro_rules! serde_for_machine {
    ($machine:ty) => {
        impl $crate::serde::Serialize for $machine {
            fn serialize<S: $crate::serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                $crate::stored::save(self, to)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $machine {
            fn deserialize<S: $crate::serde::Deserializer<'de>>(from: S) -> Result<Self, S::Error> {
                $crate::stored::load(from)
            }
        }
    };
}
