//! Describes generated types to rasn, which encodes and decodes them.
//!
//! A sort's Rust type does not tell its tags or constraints, since those belong to the place where
//! it is used. So generated code names an ASN.1 type for each field, such as
//! `Implicit<Context<0>, Octets<Between<1, 4>>>`, and that type does the work.

mod adapters;
mod choice;
mod defaults;
mod enumerated;
mod errors;
mod extents;
mod lists;
mod named;
mod nested;
mod real;
mod rules;
mod scalars;
mod sequence;
mod strings;
mod tags;
mod text;
mod wrappers;

pub use choice::{Alternatives, Choice, ChoiceTags, Source, Visitor};
pub use defaults::SentDefaults;
pub use enumerated::{Enumerated, Literals};
pub use errors::is_unknown_extension;
pub use extents::{AtLeast, AtMost, Between, Extensible, NoFewer, Unbounded};
pub use lists::SequenceOf;
pub use named::{BoundedHeapList, CloneList, HeapList, Named, decode, encode};
pub use nested::{Aper, Ber, Cer, Coer, Der, Oer, Uper};
pub use nested::{
    Containing, InBits, InOctets, InOpenType, ObjectSet, Selected, Undecoded, Unknown,
};
pub use rasn::types::TagTree;
pub use real::Real;
pub use scalars::{Boolean, Integer, Null};
pub use sequence::{Component, Reader, Record, Sequence, Writer};
pub use strings::{Bits, ObjectIdentifier, Octets, RelativeOid, has_arcs};
pub use tags::{
    Application, Context, Explicit, Implicit, Private, Universal, application, context, private,
    universal,
};
pub use text::{Alphabet, Date, Text, characters};
pub use wrappers::{Boxed, Constrained, Deeper, Level, Outermost};

use rasn::error::{DecodeError, EncodeError};
use rasn::types::Tag;
use rasn::{Decoder, Encoder};

pub type Decoded<T> = Result<T, DecodeError>;
pub type Encoded = Result<(), EncodeError>;

/// An ASN.1 type.
pub trait Type {
    /// [`Tag::EOC`] for a choice and an open type, which have none.
    const TAG: Tag;
    const TAG_TREE: TagTree = TagTree::Leaf(Self::TAG);
}

/// An ASN.1 type that decodes into the Rust type `V`. `tag` is the type's own tag, or an implicit one.
pub trait Decodes<V>: Type {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V>;
}

pub trait Encodes<V>: Type {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded;

    /// The tag that an encoding of this value begins with.
    fn tag_of(_: &V) -> Tag {
        Self::TAG
    }
}
