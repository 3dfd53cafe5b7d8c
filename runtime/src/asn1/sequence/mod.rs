//! SEQUENCE and SET. PER and OER encode a SET as a SEQUENCE in tag order.

mod reading;
mod writing;

use super::adapters::Nothing;
use super::errors::{decoded, encoded};
use super::nested::ObjectSet;
use super::rules::{Families, OfDecoder, OfEncoder, is_ber, is_oer};
use super::tags::only_tag;
use super::{Decoded, Decodes, Encoded, Encodes, Level, SentDefaults, Type};
use core::marker::PhantomData;
use rasn::types::fields::{Field, Fields};
use rasn::types::{AsnType, Constructed, Identifier, Tag, TagTree};
use rasn::{Decoder, Encoder};

/// A struct, or with `GROUP` above 0 one of its groups of extension additions.
pub trait Record<const GROUP: usize = 0> {
    /// For a group, a tuple of options.
    type Decoded;
    /// In the order written. The root of a SET is in the order of its tags.
    const COMPONENTS: &'static [Component];
    /// The position at which a later version's extension additions would be inserted.
    const INSERTION_POINT: Option<usize> = None;
    const IS_SET: bool = false;

    fn decode(reader: &mut impl Reader) -> Decoded<Self::Decoded>;
    fn encode(&self, writer: &mut impl Writer) -> Encoded;
}

/// A component with its outermost tag. The type used to read and write it may therefore omit an implicit tag.
#[derive(Clone, Copy)]
pub struct Component {
    name: &'static str,
    tags: TagTree,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Mandatory,
    /// Also one with a default, an addition, and a member of a group.
    Optional,
    /// PER and OER have a group as one addition, and BER has each of its members.
    Group,
}

macro_rules! roles {
    ($($function:ident $role:ident),*) => {$(
        pub const fn $function(name: &'static str, tags: TagTree) -> Self {
            Self { name, tags, role: Role::$role }
        }
    )*};
}

impl Component {
    roles!(mandatory Mandatory, optional Optional, addition Optional, member Optional);

    pub const GROUP: Self = Self {
        name: "a group of additions",
        tags: TagTree::Choice(&[]),
        role: Role::Group,
    };
}

/// Reads a record. It is offered the root components and then the additions, repeatedly, until it is done.
pub trait Reader {
    fn mandatory<C: Decodes<V>, V>(&mut self, position: usize, slot: &mut Option<V>)
    -> Decoded<()>;
    fn optional<C: Decodes<V>, V>(&mut self, position: usize, slot: &mut Option<V>) -> Decoded<()>;
    /// `N` is the type to use where the addition is a nested encoding: `C`, or `C` one level
    /// [`Deeper`](super::Deeper).
    fn addition<C: Decodes<V>, N: Decodes<V>, V>(
        &mut self,
        position: usize,
        slot: &mut Option<V>,
    ) -> Decoded<()>;
    fn group<C: Decodes<V>, N: Decodes<V>, V>(
        &mut self,
        position: usize,
        slot: &mut Option<V>,
    ) -> Decoded<()>;
    fn member<C: Decodes<V>, V>(&mut self, position: usize, slot: &mut Option<V>) -> Decoded<()>;
    fn is_done(&mut self) -> Decoded<bool>;
    fn required<V>(&self, position: usize, slot: Option<V>) -> Decoded<V>;
    fn open(&self, value: &mut impl ObjectSet, selected: Option<usize>) -> Decoded<()>;
}

/// Is offered the components as a [`Reader`] is.
pub trait Writer {
    fn mandatory<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded;
    fn optional<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded;
    fn addition<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded;
    fn group<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded;
    fn member<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded;
    fn is_done(&mut self) -> Result<bool, rasn::error::EncodeError>;
    /// Whether a field that has its default value is encoded all the same.
    fn repeats(&self, sent: SentDefaults, number: u32) -> bool;
    fn check(&self, value: &impl ObjectSet, selected: Option<usize>) -> Encoded;
}

/// `FIELDS` is two more than the optional components of the root. `ADDITIONS` counts a group as one.
pub struct Sequence<R, const FIELDS: usize, const ADDITIONS: usize, const GROUP: usize = 0>(
    PhantomData<R>,
);

/// A record as rasn sees it. It always has a mandatory field, because rasn would otherwise skip the fields at
/// the end of the input.
///
/// rasn's OER neither skips unknown additions nor nests known ones correctly. With `HAS_OWN_ADDITIONS`, the
/// extension bit is therefore presented as one more optional field, and we handle the additions ourselves.
struct Shape<
    V,
    const FIELDS: usize,
    const ADDITIONS: usize,
    const IS_EXTENSIBLE: bool,
    const HAS_OWN_ADDITIONS: bool = false,
>(V);

const fn fields<const N: usize>(optional: usize) -> Fields<N> {
    let mut fields = [Field::new_required(0, Nothing::TAG, Nothing::TAG_TREE, ""); N];
    let mut position = 0;
    while position < optional {
        fields[position] = Field::new_optional(position, Nothing::TAG, Nothing::TAG_TREE, "");
        position += 1;
    }
    Fields::from_static(fields)
}

impl<
    V,
    const FIELDS: usize,
    const ADDITIONS: usize,
    const IS_EXTENSIBLE: bool,
    const HAS_OWN_ADDITIONS: bool,
> Constructed<FIELDS, ADDITIONS> for Shape<V, FIELDS, ADDITIONS, IS_EXTENSIBLE, HAS_OWN_ADDITIONS>
{
    const FIELDS: Fields<FIELDS> = fields(FIELDS - 2 + HAS_OWN_ADDITIONS as usize);
    const IS_EXTENSIBLE: bool = IS_EXTENSIBLE;
    const EXTENDED_FIELDS: Option<Fields<ADDITIONS>> = match IS_EXTENSIBLE {
        true => Some(fields(ADDITIONS)),
        false => None,
    };
}

#[inline]
fn decode_shape<
    D: Decoder,
    V,
    const F: usize,
    const A: usize,
    const IS_EXTENSIBLE: bool,
    const HAS_OWN_ADDITIONS: bool,
>(
    decoder: &mut D,
    tag: Tag,
    contents: impl FnOnce(&mut D::AnyDecoder<F, A>) -> Decoded<V>,
) -> Decoded<V> {
    let read = |inner: &mut D::AnyDecoder<F, A>| {
        Ok(Shape::<V, F, A, IS_EXTENSIBLE, HAS_OWN_ADDITIONS>(
            contents(inner)?,
        ))
    };
    Ok(decoded(decoder.decode_sequence::<F, A, _, fn() -> _, _>(tag, None, read))?.0)
}

#[inline]
fn encode_shape<'b, 'e, E: Encoder<'b>, S: Constructed<F, A>, const F: usize, const A: usize>(
    encoder: &'e mut E,
    tag: Tag,
    is_sorted: bool,
    contents: impl FnOnce(&mut E::AnyEncoder<'e, F, A>) -> Encoded,
) -> Encoded {
    let write = |inner: &mut E::AnyEncoder<'e, F, A>| Ok(contents(inner)?);
    if OfEncoder::<E>::BER && is_sorted {
        return encoded(encoder.encode_set::<F, A, S, _>(tag, write, Identifier::EMPTY));
    }
    encoded(encoder.encode_sequence::<F, A, S, _>(tag, write, Identifier::EMPTY))
}

/// In OER, reads no octet and counts toward rasn's limit on depth.
pub(super) fn in_constructed<D: Decoder, T>(
    decoder: &mut D,
    contents: impl FnOnce(&mut D::AnyDecoder<2, 0>) -> Decoded<T>,
) -> Decoded<T> {
    decode_shape::<D, T, 2, 0, false, false>(decoder, Tag::SEQUENCE, contents)
}

impl<R: Record<GROUP>, const FIELDS: usize, const ADDITIONS: usize, const GROUP: usize>
    Sequence<R, FIELDS, ADDITIONS, GROUP>
{
    const IS_EXTENSIBLE: bool = R::INSERTION_POINT.is_some();
    const TABLE: Table = Table {
        components: R::COMPONENTS,
        insertion_point: R::INSERTION_POINT,
        is_set: R::IS_SET,
    };
}

/// The constants of a [`Record`].
struct Table {
    components: &'static [Component],
    insertion_point: Option<usize>,
    is_set: bool,
}

impl Table {
    #[inline]
    fn tag_at(&self, position: usize) -> Tag {
        self.components
            .get(position)
            .map_or(Tag::EOC, |component| only_tag(&component.tags))
    }

    /// Whether the root goes on after the additions.
    #[inline]
    fn has_second_root(&self) -> bool {
        self.insertion_point
            .is_some_and(|position| position < self.components.len())
    }
}

impl<R: Record<GROUP>, const FIELDS: usize, const ADDITIONS: usize, const GROUP: usize> Type
    for Sequence<R, FIELDS, ADDITIONS, GROUP>
{
    const TAG: Tag = if R::IS_SET { Tag::SET } else { Tag::SEQUENCE };
}

impl<
    R: Record<GROUP, Decoded = V>,
    V,
    const FIELDS: usize,
    const ADDITIONS: usize,
    const GROUP: usize,
> Decodes<V> for Sequence<R, FIELDS, ADDITIONS, GROUP>
{
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let contents = |inner: &mut D::AnyDecoder<FIELDS, ADDITIONS>| {
            R::decode(&mut reading::Fields::<_, L>::new(inner, &Self::TABLE)?)
        };
        if !Self::IS_EXTENSIBLE {
            decode_shape::<D, V, FIELDS, ADDITIONS, false, false>(decoder, tag, contents)
        } else if OfDecoder::<D>::OER && is_oer(decoder.codec()) {
            decode_shape::<D, V, FIELDS, ADDITIONS, false, true>(decoder, tag, contents)
        } else {
            decode_shape::<D, V, FIELDS, ADDITIONS, true, false>(decoder, tag, contents)
        }
    }
}

impl<R: Record<GROUP>, const FIELDS: usize, const ADDITIONS: usize, const GROUP: usize> Encodes<R>
    for Sequence<R, FIELDS, ADDITIONS, GROUP>
{
    fn encode<'b, E: Encoder<'b>>(value: &R, encoder: &mut E, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        let is_sorted = R::IS_SET && is_ber(codec);
        let contents = |inner: &mut E::AnyEncoder<'_, FIELDS, ADDITIONS>| {
            value.encode(&mut writing::Fields::new(inner, &Self::TABLE))
        };
        if !Self::IS_EXTENSIBLE {
            encode_shape::<E, Shape<(), FIELDS, ADDITIONS, false>, FIELDS, ADDITIONS>(
                encoder, tag, is_sorted, contents,
            )
        } else if OfEncoder::<E>::OER && is_oer(codec) {
            encode_shape::<E, Shape<(), FIELDS, ADDITIONS, false, true>, FIELDS, ADDITIONS>(
                encoder, tag, is_sorted, contents,
            )
        } else {
            encode_shape::<E, Shape<(), FIELDS, ADDITIONS, true>, FIELDS, ADDITIONS>(
                encoder, tag, is_sorted, contents,
            )
        }
    }
}
