//! The character string types, each by the number of its universal tag.

use super::errors::{decoded, encoded, undecodable, unencodable};
use super::extents::{Between, Extent, Unbounded, size};
use super::lists::{Items, SequenceOf};
use super::rules::{is_oer, is_per};
use super::strings::{Octet, Octets, read_octets, write_octets};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use crate::{HeapList, List};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::marker::PhantomData;
use rasn::types::constraints::{Constraint, Extensible, PermittedAlphabet};
use rasn::types::{self, Class, Constraints, Identifier, Tag};
use rasn::{Codec, Decoder, Encoder};

const NUMERIC: u32 = 18;
const PRINTABLE: u32 = 19;
const IA5: u32 = 22;
const UTC_TIME: u32 = 23;
const GENERALIZED_TIME: u32 = 24;
const VISIBLE: u32 = 26;
const UNIVERSAL: u32 = 28;
const BMP: u32 = 30;
/// UTF8String, and the two kinds of IRI.
const IN_UTF8: [u32; 3] = [12, 35, 36];

/// A PER-visible `FROM`.
pub trait Alphabet {
    const CHARACTERS: Option<&'static [u32]>;
}

impl Alphabet for () {
    const CHARACTERS: Option<&'static [u32]> = None;
}

/// The `N` characters in these ranges.
pub const fn characters<const N: usize>(mut ranges: &[(u32, u32)]) -> [u32; N] {
    let mut all = [0; N];
    let mut count = 0;
    while let [(first, last), rest @ ..] = ranges {
        let mut character = *first;
        while character <= *last {
            all[count] = character;
            count += 1;
            character += 1;
        }
        ranges = rest;
    }
    all
}

pub struct Text<const KIND: u32, X, A = ()>(PhantomData<(X, A)>);
pub struct Date;

/// rasn has no UniversalString in PER, so we encode each character as four aligned octets.
type UniversalCharacters<X> = SequenceOf<Octets<Between<4, 4>>, X>;

impl<const KIND: u32, X: Extent, A: Alphabet> Text<KIND, X, A> {
    /// The octets of a character, outside PER and UTF-8.
    const WIDTH: usize = match KIND {
        UNIVERSAL => 4,
        BMP => 2,
        _ => 1,
    };
    /// Whether the size and the alphabet count for the encoding.
    const IS_KNOWN_MULTIPLIER: bool =
        matches!(KIND, NUMERIC | PRINTABLE | IA5 | VISIBLE | UNIVERSAL | BMP);
    const IN_PER: Constraints = match A::CHARACTERS {
        _ if !Self::IS_KNOWN_MULTIPLIER => Constraints::NONE,
        Some(all) => {
            let alphabet =
                Constraint::PermittedAlphabet(Extensible::new(PermittedAlphabet::new(all)));
            X::SIZE.intersect(Constraints::new(&[alphabet]))
        }
        None => X::SIZE,
    };
    const IN_OER: Constraints = match X::FIXED {
        Some(count) if Self::IS_KNOWN_MULTIPLIER => {
            size(Some(count * Self::WIDTH), Some(count * Self::WIDTH), false)
        }
        _ => Constraints::NONE,
    };

    fn size_as_octets(codec: Codec) -> &'static Constraints {
        if is_oer(codec) {
            &Self::IN_OER
        } else {
            &Constraints::NONE
        }
    }

    /// The characters as BER has them.
    fn read_per<L: Level>(decoder: &mut impl Decoder, tag: Tag) -> Decoded<Vec<u8>> {
        let constraints = &Self::IN_PER;
        Ok(match KIND {
            NUMERIC => decoded(decoder.decode_numeric_string(tag, constraints))?
                .as_bytes()
                .into(),
            PRINTABLE => decoded(decoder.decode_printable_string(tag, constraints))?
                .as_bytes()
                .into(),
            IA5 => decoded(decoder.decode_ia5_string(tag, constraints))?
                .as_iso646_bytes()
                .into(),
            VISIBLE | UTC_TIME | GENERALIZED_TIME => {
                decoded(decoder.decode_visible_string(tag, constraints))?
                    .as_iso646_bytes()
                    .into()
            }
            BMP => decoded(decoder.decode_bmp_string(tag, constraints))?.to_bytes(),
            UNIVERSAL => {
                let all: HeapList<List<Octet, 4>> =
                    UniversalCharacters::<X>::decode::<_, L>(decoder, tag)?;
                all.iter()
                    .flat_map(|character| character.as_bytes())
                    .copied()
                    .collect()
            }
            _ => read_octets(decoder, tag, constraints)?.into_owned(),
        })
    }

    fn write_per<'b>(octets: &[u8], encoder: &mut impl Encoder<'b>, tag: Tag) -> Encoded {
        let constraints = &Self::IN_PER;
        let codec = encoder.codec();
        let name = Identifier::EMPTY;
        match KIND {
            NUMERIC => encoded(encoder.encode_numeric_string(
                tag,
                constraints,
                &converted(octets, codec)?,
                name,
            )),
            PRINTABLE => encoded(encoder.encode_printable_string(
                tag,
                constraints,
                &converted(octets, codec)?,
                name,
            )),
            IA5 => encoded(encoder.encode_ia5_string(
                tag,
                constraints,
                &converted(octets, codec)?,
                name,
            )),
            VISIBLE | UTC_TIME | GENERALIZED_TIME => encoded(encoder.encode_visible_string(
                tag,
                constraints,
                &converted(octets, codec)?,
                name,
            )),
            BMP => encoded(encoder.encode_bmp_string(
                tag,
                constraints,
                &converted(octets, codec)?,
                name,
            )),
            UNIVERSAL => {
                let characters = octets
                    .chunks(4)
                    .filter_map(|octets| List::<Octet, 4>::try_from(octets).ok());
                let all = HeapList::new(characters).unwrap_or_default();
                UniversalCharacters::<X>::encode(&all, encoder, tag)
            }
            _ => write_octets(encoder, tag, constraints, octets),
        }
    }

    /// Where an octet is a character, it is the one of Latin-1.
    fn held<V: Items<Item = char>>(octets: &[u8], codec: Codec) -> Decoded<V> {
        if Self::WIDTH == 1 && (!IN_UTF8.contains(&KIND) || octets.is_ascii()) {
            return X::checked(
                octets.len(),
                V::collected(octets.iter().copied().map(char::from)),
                codec,
            );
        }
        let character = |octets: &[u8]| {
            let code = octets
                .iter()
                .fold(0, |code, octet| code << 8 | u32::from(*octet));
            char::from_u32(code).filter(|_| octets.len() == Self::WIDTH)
        };
        let characters: Option<Vec<char>> = match Self::WIDTH {
            1 => str::from_utf8(octets)
                .ok()
                .map(|text| text.chars().collect()),
            width => octets.chunks(width).map(character).collect(),
        };
        let characters =
            characters.ok_or_else(|| undecodable("these octets are no characters", codec))?;
        X::checked(
            characters.len(),
            V::collected(characters.into_iter()),
            codec,
        )
    }

    fn octets_of(text: &[char]) -> Option<Vec<u8>> {
        let widest = text
            .iter()
            .fold(0, |bits, character| bits | u32::from(*character));
        if IN_UTF8.contains(&KIND) && widest > 0x7f {
            return Some(text.iter().collect::<String>().into_bytes());
        }
        (u64::from(widest) >> (8 * Self::WIDTH) == 0).then_some(())?;
        let low_octets = |character: &char| {
            u32::from(*character)
                .to_be_bytes()
                .into_iter()
                .skip(4 - Self::WIDTH)
        };
        Some(match Self::WIDTH {
            1 => text.iter().map(|character| *character as u8).collect(),
            _ => text.iter().flat_map(low_octets).collect(),
        })
    }
}

const FOREIGN_CHARACTER: &str = "a text has a character that its type does not";

fn converted<'o, S: TryFrom<&'o [u8]>>(
    octets: &'o [u8],
    codec: Codec,
) -> Result<S, rasn::error::EncodeError> {
    S::try_from(octets).map_err(|_| unencodable(FOREIGN_CHARACTER, codec))
}

impl<const KIND: u32, X, A> Type for Text<KIND, X, A> {
    const TAG: Tag = Tag::new(Class::Universal, KIND);
}

impl<const KIND: u32, X: Extent, A: Alphabet, V: Items<Item = char>> Decodes<V>
    for Text<KIND, X, A>
{
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = decoder.codec();
        match is_per(codec) {
            true => Self::held(&Self::read_per::<L>(decoder, tag)?, codec),
            false => Self::held(
                &read_octets(decoder, tag, Self::size_as_octets(codec))?,
                codec,
            ),
        }
    }
}

impl<const KIND: u32, X: Extent, A: Alphabet, V: Items<Item = char>> Encodes<V>
    for Text<KIND, X, A>
{
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        X::check(value.len(), codec)?;
        let octets = Self::octets_of(value).ok_or_else(|| unencodable(FOREIGN_CHARACTER, codec))?;
        match is_per(codec) {
            true => Self::write_per(&octets, encoder, tag),
            false => write_octets(encoder, tag, Self::size_as_octets(codec), &octets),
        }
    }
}

/// In OER a date is three numbers, and not the text that rasn writes (X.696, 35.2).
const NO_DATE_IN_OER: &str = "a DATE cannot be encoded in OER";

impl Type for Date {
    const TAG: Tag = Tag::DATE;
}

impl<V: Items<Item = char>> Decodes<V> for Date {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        if is_oer(decoder.codec()) {
            return Err(undecodable(NO_DATE_IN_OER, decoder.codec()));
        }
        let text = decoded(decoder.decode_date(tag))?.to_string();
        Text::<VISIBLE, Unbounded>::held(text.as_bytes(), decoder.codec())
    }
}

impl<V: Items<Item = char>> Encodes<V> for Date {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        match value.iter().collect::<String>().parse::<types::Date>() {
            _ if is_oer(encoder.codec()) => Err(unencodable(NO_DATE_IN_OER, encoder.codec())),
            Ok(date) => encoded(encoder.encode_date(tag, &date, Identifier::EMPTY)),
            Err(_) => Err(unencodable(
                "a DATE is not written YYYY-MM-DD",
                encoder.codec(),
            )),
        }
    }
}
