//! The encodings of the sheets' own sorts, and of numbers and strings.

use super::Error;
use super::ber::{Codec, Element, Tag};
use crate::*;
use alloc::string::String;
use alloc::vec::Vec;

/// In swapped BCD, it fills the last octet of an odd count of digits.
const FILLER: u8 = 0xf;
/// The first octet of an address has no other after it.
const NO_EXTENSION: u8 = 0x80;

macro_rules! primitive {
    ($type:ty, $tag:expr, $read:expr, $write:expr) => {
        impl Codec for $type {
            fn has_tag(tag: Tag) -> bool {
                tag == $tag
            }

            fn read(element: &Element) -> Result<Self, Error> {
                $read(element)
            }

            fn write(&self, tag: Option<Tag>) -> Result<Element, Error> {
                $write(tag.unwrap_or($tag), self)
            }
        }
    };
}

macro_rules! integer {
    ($type:ty, $narrow:expr, $widen:expr) => {
        primitive!(
            $type,
            Tag::INTEGER,
            |element: &Element| $narrow(element.integer()?).ok_or(Error::Mistyped),
            |tag: Tag, value: &Self| Element::of_integer(tag, $widen(*value))
        );
    };
}

macro_rules! enumerated {
    ($($type:ty),*) => {$(
        primitive!(
            $type,
            Tag::ENUMERATED,
            |element: &Element| {
                let number = element.integer()?;
                Self::ALL.into_iter().find(|known| known.number() == number).ok_or(Error::Mistyped)
            },
            |tag: Tag, value: &Self| Element::of_integer(tag, value.number())
        );
    )*};
}

enumerated!(
    Prompt,
    ClirMode,
    PasswordFailure,
    CugRejectCause,
    Restriction
);
integer!(i64, Some, |value: i64| value);
integer!(i8, |value: i64| value.try_into().ok(), i64::from);
integer!(CugIndex, CugIndex::new, CugIndex::get);
primitive!(
    Vec<u8>,
    Tag::OCTET_STRING,
    Element::octets,
    Element::of_octets
);
primitive!(Octet, Tag::OCTET_STRING, read_octet, write_octet);
primitive!(
    Interlock,
    Tag::OCTET_STRING,
    read_interlock,
    write_interlock
);
primitive!(Password, Tag::NUMERIC_STRING, read_password, write_password);
choice!(for BasicService { BearerService = 2, Teleservice = 3, });

/// The tagged octets have `Ext-` forms, in which up to four spare octets follow.
fn read_octet(element: &Element) -> Result<Octet, Error> {
    let most_spare = if element.tag == Tag::OCTET_STRING {
        0
    } else {
        4
    };
    match element.octets()?.as_slice() {
        [first, spare @ ..] if spare.len() <= most_spare => Ok(Octet::nearest((*first).into())),
        _ => Err(Error::Mistyped),
    }
}

fn write_octet(tag: Tag, value: &Octet) -> Result<Element, Error> {
    Element::of_octets(tag, &[u8::from(*value)])
}

fn read_interlock(element: &Element) -> Result<Interlock, Error> {
    let octets = element.octets()?.try_into().map_err(|_| Error::Mistyped)?;
    Ok(Interlock::nearest(u32::from_be_bytes(octets).into()))
}

fn write_interlock(tag: Tag, value: &Interlock) -> Result<Element, Error> {
    Element::of_octets(tag, &u32::from(*value).to_be_bytes())
}

/// Any text is accepted, so that the sheets can count a malformed password as a wrong attempt.
fn read_password(element: &Element) -> Result<Password, Error> {
    let text: String = element.octets()?.into_iter().map(char::from).collect();
    Ok(typed(&text))
}

fn write_password(tag: Tag, value: &Password) -> Result<Element, Error> {
    let text: String = value.iter().collect();
    Element::of_octets(tag, text.as_bytes())
}

impl Address {
    /// From the octets of an `AddressString` and an `ISDN-SubaddressString`, which may be empty.
    /// `None` if either is too long, or a filler stands among the digits.
    pub fn from_octets(number: &[u8], subaddress: &[u8]) -> Option<Self> {
        let (kind, packed) = number.split_first()?;
        let mut digits: Vec<u8> = packed
            .iter()
            .flat_map(|two| [two & 0xf, two >> 4])
            .collect();
        digits.pop_if(|last| *last == FILLER);
        let digits: Option<Vec<Digit>> = digits
            .into_iter()
            .map(|digit| digit.try_into().ok())
            .collect();
        let subaddress = subaddress.iter().map(|byte| Octet::nearest((*byte).into()));
        Some(Self {
            nature: (kind >> 4 & 7).try_into().ok()?,
            plan: (kind & 0xf).try_into().ok()?,
            digits: Digits::new(digits?)?,
            subaddress: Subaddress::new(subaddress)?,
        })
    }

    /// The octets of its `AddressString`.
    pub fn to_octets(&self) -> Vec<u8> {
        let kind = NO_EXTENSION | u8::from(self.nature) << 4 | u8::from(self.plan);
        let pack = |two: &[Digit]| {
            let digit = |at: usize| two.get(at).map_or(FILLER, |number| u8::from(*number));
            digit(1) << 4 | digit(0)
        };
        let packed = self.digits.chunks(2).map(pack);
        [kind].into_iter().chain(packed).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_keeps_its_nature_plan_and_leading_zeros() {
        for octets in [&b"\xa1\x30\x50\x55\xf5"[..], b"\x81\x00\x94", b"\x99\xba"] {
            let address = Address::from_octets(octets, &[]).unwrap();
            assert_eq!(address.to_octets(), octets);
        }
    }

    #[test]
    fn a_filler_among_the_digits_or_a_29th_digit_is_refused() {
        assert_eq!(Address::from_octets(b"\x91\xf1\x22", &[]), None);
        assert_eq!(Address::from_octets(&[0x11; 16], &[]), None);
        assert_eq!(Address::from_octets(b"\x91\x11", &[1; 22]), None);
    }
}
