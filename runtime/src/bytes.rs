//! Octet strings to and from `[u8]`.

use crate::sequence::Room;
use crate::{InvalidValue, List, Ranged, Sequence};
use zerocopy::IntoBytes;

/// The bytes as octets, if all are in range. For the full range 0..=255 the check compiles to nothing.
fn octets<const MIN: i128, const MAX: i128>(
    bytes: &[u8],
) -> Option<impl ExactSizeIterator<Item = Ranged<u8, MIN, MAX>>> {
    let fit = bytes
        .iter()
        .all(|byte| (MIN..=MAX).contains(&(*byte).into()));
    let octet = |byte: &u8| Ranged::<u8, MIN, MAX>::nearest((*byte).into());
    fit.then(|| bytes.iter().map(octet))
}

macro_rules! octet_string {
    ($([$($generics:tt)*] $string:ty;)*) => {$(
        impl<$($generics)*, const MIN: i128, const MAX: i128> $string {
            /// The octets as bytes, without a copy.
            pub fn as_bytes(&self) -> &[u8] {
                IntoBytes::as_bytes(&**self)
            }
        }

        impl<$($generics)*, const MIN: i128, const MAX: i128> TryFrom<&[u8]> for $string {
            type Error = InvalidValue;

            fn try_from(bytes: &[u8]) -> Result<Self, InvalidValue> {
                octets(bytes).and_then(Self::counted).ok_or(InvalidValue)
            }
        }

        impl<$($generics)*, const MIN: i128, const MAX: i128, const M: usize> TryFrom<&[u8; M]> for $string {
            type Error = InvalidValue;

            fn try_from(bytes: &[u8; M]) -> Result<Self, InvalidValue> {
                Self::try_from(bytes.as_slice())
            }
        }
    )*};
}
octet_string! {
    [const N: usize, A: Copy] List<Ranged<u8, MIN, MAX>, N, A>;
    [R: Room<Item = Ranged<u8, MIN, MAX>>, A: Copy] Sequence<R, A>;
}

#[cfg(test)]
mod tests {
    use super::*;

    type Octets = List<Ranged<u8, 0, 255>, 3>;

    #[test]
    fn bytes_are_read_where_they_lie() {
        let octets = Octets::try_from(&[0, 128, 255]).unwrap();
        assert_eq!(octets.as_bytes(), [0, 128, 255]);
        assert_eq!(octets.as_bytes().as_ptr().addr(), octets.as_ptr().addr());
    }

    #[test]
    fn too_many_bytes_or_one_out_of_range_are_refused() {
        assert!(Octets::try_from(b"four").is_err());
        assert!(List::<Ranged<u8, 0, 9>, 3>::try_from(&[9, 10]).is_err());
    }
}
