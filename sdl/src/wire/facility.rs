//! A Facility element holds several components (TS 24.080 clause 3.6).

use super::ber::Element;
use super::{Component, Error};
use alloc::vec::Vec;

/// What a Facility element, and one of GSUP, has room for.
pub const MAX_FACILITY_OCTETS: usize = 255;

impl Component {
    /// Splits the contents of a Facility into components. Any bytes that cannot be split are returned as the
    /// last one.
    pub fn split(mut facility: &[u8]) -> Vec<Vec<u8>> {
        let mut components = Vec::new();
        while let Ok((component, rest)) = Element::first_of(facility) {
            components.push(component.into_bytes());
            facility = rest;
        }
        if !facility.is_empty() {
            components.push(facility.into());
        }
        components
    }

    /// Packs components, in order, into as few Facility elements as possible. Each is for one message.
    ///
    /// # Errors
    ///
    /// If a component cannot be encoded, or is too long for a Facility by itself.
    pub fn pack(components: &[Self]) -> Result<Vec<Vec<u8>>, Error> {
        let mut facilities: Vec<Vec<u8>> = Vec::new();
        for component in components {
            let bytes = component.encode()?;
            let room = MAX_FACILITY_OCTETS
                .checked_sub(bytes.len())
                .ok_or(Error::TooLong)?;
            match facilities.last_mut() {
                Some(last) if last.len() <= room => last.extend(bytes),
                _ => facilities.push(bytes),
            }
        }
        Ok(facilities)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::Failure;

    #[test]
    fn components_that_fill_a_facility_go_on_in_the_next() {
        let failure = Failure::SystemFailure;
        let eight_octets = Component::ReturnError { id: 1, failure };
        let facilities = Component::pack(&alloc::vec![eight_octets; 33]).unwrap();
        let counts: Vec<usize> = facilities
            .iter()
            .map(|bytes| Component::split(bytes).len())
            .collect();
        assert_eq!(counts, [31, 2]);
    }
}
