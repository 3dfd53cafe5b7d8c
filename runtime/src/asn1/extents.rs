//! The PER-visible constraints on numbers and sizes.

use super::errors::{out_of_bounds, unencodable};
use super::rules::{is_oer, is_per};
use super::{Decoded, Encoded};
use core::marker::PhantomData;
use rasn::Codec;
use rasn::types::constraints::{self, Bounded, Constraint, Constraints, Size, Value};

pub trait Extent {
    const MIN: Option<i128> = None;
    const MAX: Option<i128> = None;
    const IS_EXTENSIBLE: bool = false;
    /// The minimum number of items. The maximum is the sort's capacity.
    const FEWEST: usize = match count(Self::MIN) {
        Some(min) if !Self::IS_EXTENSIBLE => min,
        _ => 0,
    };

    const VALUE: Constraints = match (Self::MIN, Self::MAX) {
        (None, None) if !Self::IS_EXTENSIBLE => Constraints::NONE,
        (start, end) => {
            let root = constraints::Extensible::new(Value::new(Bounded::Range { start, end }));
            Constraints::new(&[Constraint::Value(root.set_extensible(Self::IS_EXTENSIBLE))])
        }
    };
    const SIZE: Constraints = size(count(Self::MIN), count(Self::MAX), Self::IS_EXTENSIBLE);
    /// The size, if it is fixed. OER takes no other size constraint into account.
    const FIXED: Option<usize> = match (count(Self::MIN), count(Self::MAX)) {
        (Some(min), Some(max)) if min == max && !Self::IS_EXTENSIBLE => Some(min),
        _ => None,
    };

    /// The size constraint to pass to rasn. Its checks in BER and OER are incomplete, so we check sizes
    /// ourselves.
    fn size_in(codec: Codec) -> &'static Constraints {
        if is_per(codec) {
            &Self::SIZE
        } else if is_oer(codec) {
            const { &size(Self::FIXED, Self::FIXED, false) }
        } else {
            &Constraints::NONE
        }
    }

    /// `items` is `None` if there were too many.
    fn checked<V>(count: usize, items: Option<V>, codec: Codec) -> Decoded<V> {
        let items = items.filter(|_| count >= Self::FEWEST);
        items.ok_or_else(|| out_of_bounds("a size", Self::IS_EXTENSIBLE, codec))
    }

    /// A string that was never given a value may be too short.
    fn check(count: usize, codec: Codec) -> Encoded {
        match count >= Self::FEWEST {
            true => Ok(()),
            false => Err(unencodable(
                "a string has fewer items than its size asks",
                codec,
            )),
        }
    }
}

const fn count(bound: Option<i128>) -> Option<usize> {
    match bound {
        Some(bound) if bound >= 0 && bound <= u32::MAX as i128 => Some(bound as usize),
        _ => None,
    }
}

pub(super) const fn size(
    min: Option<usize>,
    max: Option<usize>,
    is_extensible: bool,
) -> Constraints {
    let bounds = match (min, max) {
        (None, None) if !is_extensible => return Constraints::NONE,
        (Some(min), Some(max)) if min == max => Bounded::Single(min),
        (None, end) => Bounded::Range {
            start: Some(0),
            end,
        },
        (start, end) => Bounded::Range { start, end },
    };
    let root = constraints::Extensible::new(Size::new(bounds));
    Constraints::new(&[Constraint::Size(root.set_extensible(is_extensible))])
}

pub struct Unbounded;
pub struct Between<const MIN: i128, const MAX: i128>;
pub struct AtLeast<const MIN: i128>;
pub struct AtMost<const MAX: i128>;
pub struct Extensible<X>(PhantomData<X>);
/// An extent whose sort has a minimum size other than the PER-visible one.
pub struct NoFewer<X, const FEWEST: usize>(PhantomData<X>);

impl Extent for Unbounded {}

impl<const MIN: i128, const MAX: i128> Extent for Between<MIN, MAX> {
    const MIN: Option<i128> = Some(MIN);
    const MAX: Option<i128> = Some(MAX);
}

impl<const MIN: i128> Extent for AtLeast<MIN> {
    const MIN: Option<i128> = Some(MIN);
}

impl<const MAX: i128> Extent for AtMost<MAX> {
    const MAX: Option<i128> = Some(MAX);
}

impl<X: Extent> Extent for Extensible<X> {
    const MIN: Option<i128> = X::MIN;
    const MAX: Option<i128> = X::MAX;
    const IS_EXTENSIBLE: bool = true;
}

impl<X: Extent, const FEWEST: usize> Extent for NoFewer<X, FEWEST> {
    const MIN: Option<i128> = X::MIN;
    const MAX: Option<i128> = X::MAX;
    const IS_EXTENSIBLE: bool = X::IS_EXTENSIBLE;
    const FEWEST: usize = FEWEST;
}
