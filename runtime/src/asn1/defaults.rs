use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

/// Records which fields with a DEFAULT were present when a struct was decoded.
///
/// Those fields are encoded again even if they have their default values, so a forwarded message keeps its
/// bytes. It is not part of the value: all instances compare equal, and it is not stored.
#[derive(Clone, Copy, Default)]
pub struct SentDefaults(u32);

impl SentDefaults {
    /// For a struct that was not decoded.
    pub const NONE: Self = Self(0);

    #[doc(hidden)]
    pub fn of<const N: usize>(are_sent: [bool; N]) -> Self {
        Self(
            are_sent
                .into_iter()
                .rev()
                .fold(0, |bits, is_sent| bits << 1 | u32::from(is_sent)),
        )
    }

    pub(super) fn has(self, number: u32) -> bool {
        self.0.unbounded_shr(number) & 1 == 1
    }
}

impl PartialEq for SentDefaults {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for SentDefaults {}

impl PartialOrd for SentDefaults {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for SentDefaults {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for SentDefaults {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for SentDefaults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
