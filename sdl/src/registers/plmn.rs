//! The settings that all subscribers of a network share, and what a visited network supports.

use crate::generated::{CountryCode, DiallingPlan, VisitedNode, country_of, digits_of};
use crate::runtime::{Initial, InvalidValue, List};
use crate::{Digit, Digits, Group, Operation, Settings, SsCode};
use core::fmt;

/// A country code of E.164. Countries that share one, as those of `+1` do, count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Country(pub(super) CountryCode);

impl Country {
    /// `None` unless it is a complete E.164 country code: 49 and 882 are, and 4 and 491 are not.
    pub fn new(code: u16) -> Option<Self> {
        let code = CountryCode::new(code.into())?;
        let is_whole = code.get() != 0 && country_of(digits_of(code).ok()?) == code;
        is_whole.then_some(Self(code))
    }

    /// The code as a number.
    pub fn code(self) -> u16 {
        self.0.into()
    }
}

/// From its digits, with or without a `+`.
impl core::str::FromStr for Country {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let code = text.parse().ok();
        code.and_then(Self::new).ok_or(InvalidValue::default())
    }
}

impl fmt::Display for Country {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.code().fmt(f)
    }
}

/// Returns whether a conflict that the sheets do not know about forbids a registration or activation in a
/// group.
type Conflicts = fn(Operation, SsCode, Group) -> bool;

/// A network: its country, its dialling plan and its settings.
///
/// The default has no country. It keeps numbers as they are dialled, and so **cannot check a forwarding against
/// the barring of international calls**.
#[derive(Clone, Copy, Debug)]
pub struct Plmn {
    pub(super) plan: DiallingPlan,
    pub(super) settings: Settings,
    pub(super) conflicts: Conflicts,
}

impl Default for Plmn {
    fn default() -> Self {
        Self {
            plan: DiallingPlan::INITIAL,
            settings: Settings::INITIAL,
            conflicts: |_, _, _| false,
        }
    }
}

fn digits(text: &str) -> Option<Digits> {
    let mut digits = Digits::INITIAL;
    for key in text.chars() {
        let digit = Digit::new(key.to_digit(10)?.into())?;
        digits.push(digit).ok()?;
    }
    Some(digits)
}

impl Plmn {
    /// With the prefixes `00` and `0`, and the emergency numbers 112 and 911.
    pub fn new(country: Country) -> Self {
        let mut plmn = Self::default();
        plmn.plan.country = country.0;
        plmn
    }

    /// Its country, if it knows it.
    pub fn country(&self) -> Option<Country> {
        Country::new(self.plan.country.into())
    }

    /// With other prefixes, such as `011` and `1`. The national one may be empty. `None` if either contains
    /// anything but digits, or the international one is empty.
    pub fn with_prefixes(mut self, international: &str, national: &str) -> Option<Self> {
        self.plan.international_prefix = digits(international).filter(|found| !found.is_empty())?;
        self.plan.national_prefix = digits(national)?;
        Some(self)
    }

    /// Adds an emergency number, which is never barred and cannot be forwarded to. `None` if it is not a
    /// number, or if there are already sixteen.
    pub fn with_emergency_number(mut self, number: &str) -> Option<Self> {
        let number = digits(number).filter(|found| !found.is_empty())?;
        List::push(&mut self.plan.emergency_numbers, number).ok()?;
        Some(self)
    }

    /// With these settings. A handset's wrong password ends its operation, whatever `ask_again` says.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Adds conflicts between services to those that the sheets know. They do not apply to the provider's
    /// orders.
    #[must_use]
    pub fn with_conflicts(self, conflicts: fn(Operation, SsCode, Group) -> bool) -> Self {
        Self { conflicts, ..self }
    }
}

/// Where a VLR or an SGSN is, and what it supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VisitedNetwork {
    /// Its country.
    pub country: Country,
    /// Whether it supports CUG. If not, a CUG member without outgoing access is barred. The default is true.
    pub supports_cug: bool,
    /// Whether it supports BOIC-exHC. If not, BOIC is applied instead. The default is true.
    pub supports_boic_ex_hc: bool,
    /// `longFTN-Supported`, which chooses the field of a forwarded-to number. It is false by default.
    pub supports_long_numbers: bool,
}

impl From<Country> for VisitedNetwork {
    fn from(country: Country) -> Self {
        Self {
            country,
            supports_cug: true,
            supports_boic_ex_hc: true,
            supports_long_numbers: false,
        }
    }
}

impl VisitedNetwork {
    pub(super) fn node(self) -> VisitedNode {
        VisitedNode {
            country: self.country.0,
            supports_boic_ex_hc: self.supports_boic_ex_hc,
            supports_long_numbers: self.supports_long_numbers,
        }
    }

    pub(super) fn of(node: VisitedNode, supports_cug: bool) -> Option<Self> {
        Some(Self {
            country: Country::new(node.country.into())?,
            supports_cug,
            supports_boic_ex_hc: node.supports_boic_ex_hc,
            supports_long_numbers: node.supports_long_numbers,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_country_code_has_the_length_of_its_zone() {
        for code in [1, 7, 20, 49, 98, 211, 420, 882, 998] {
            assert_eq!(Country::new(code).map(Country::code), Some(code));
        }
        for code in [0, 4, 12, 42, 88, 491, 1000] {
            assert_eq!(Country::new(code), None, "{code}");
        }
    }

    #[test]
    fn a_prefix_is_digits() {
        let plmn = Plmn::default();
        assert!(plmn.with_prefixes("011", "").is_some());
        assert!(plmn.with_prefixes("", "0").is_none());
        assert!(plmn.with_prefixes("+", "0").is_none());
    }
}
