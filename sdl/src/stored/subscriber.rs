//! The part of a record that formats 1 and 2 share.

use super::bytes::{GROUPS, Reader, Stored};
use crate::runtime::{Initial, Text};
use crate::*;

/// In the order of their numbers.
const RESTRICTIONS: [Restriction; 3] = [
    Restriction::Unrestricted,
    Restriction::Icb,
    Restriction::Ocb,
];

pub fn write(stored: &mut Stored, subscriber: &Subscriber) {
    let Subscriber {
        groups,
        operator_barred,
        control,
        password,
        wpa,
        services,
        registrations,
        cug,
        visit,
        has_sgsn,
    } = subscriber;
    stored.put_groups(*groups);
    stored.put_flags([
        *operator_barred,
        *control == Control::BySubscriber,
        *has_sgsn,
        visit.is_some(),
        visit.is_some_and(|visit| visit.supports_cug),
        visit.is_some_and(|visit| visit.abroad),
    ]);
    stored.put([u8::from(*wpa)]);
    stored.put_list(password, |stored, character: &char| {
        stored.put(u32::from(*character).to_be_bytes())
    });
    stored.put_list(services, write_service);
    stored.put_list(registrations, write_registration);
    stored.put_list(&cug.cugs, write_cug);
    for access in GROUPS.map(|group| cug.access.get(group)) {
        stored.put_flags([
            access.outgoing,
            access.incoming,
            access.preferential.is_some(),
        ]);
        stored.put(access.preferential.map_or(0, u16::from).to_be_bytes());
    }
}

fn write_service(stored: &mut Stored, service: &ServiceState) {
    stored.put([service.code.into(), service.provisioned.into()]);
    stored.put_groups(service.active);
    stored.put_groups(service.quiescent);
}

fn write_registration(stored: &mut Stored, data: &RegistrationData) {
    stored.put([data.code.into()]);
    for group in GROUPS {
        stored.put(data.numbers.get(group).get().to_be_bytes());
    }
}

fn write_cug(stored: &mut Stored, cug: &Cug) {
    let restriction = RESTRICTIONS
        .iter()
        .position(|restriction| *restriction == cug.restriction);
    stored.put(u16::from(cug.index).to_be_bytes());
    stored.put(u32::from(cug.interlock).to_be_bytes());
    stored.put([restriction.unwrap_or(0) as u8]);
    stored.put_groups(cug.groups);
}

pub fn read(reader: &mut Reader<'_>) -> Option<Subscriber> {
    let groups = reader.groups()?;
    let [
        operator_barred,
        by_subscriber,
        has_sgsn,
        has_visit,
        supports_cug,
        abroad,
    ] = reader.flags()?;
    let wpa = reader.small()?;
    let password: Text<8> =
        reader.list(|reader| char::from_u32(u32::from_be_bytes(reader.bytes()?)))?;
    let control = if by_subscriber {
        Control::BySubscriber
    } else {
        Control::ByProvider
    };
    Some(Subscriber {
        groups,
        operator_barred,
        control,
        password: Password::new(password)?,
        wpa,
        services: reader.list(read_service)?,
        registrations: reader.list(read_registration)?,
        cug: CugSubscription {
            cugs: reader.list(read_cug)?,
            access: read_access(reader)?,
        },
        visit: has_visit.then_some(Visit {
            supports_cug,
            abroad,
        }),
        has_sgsn,
    })
}

fn read_service(reader: &mut Reader<'_>) -> Option<ServiceState> {
    let code = reader.small()?;
    let [provisioned] = reader.flags()?;
    Some(ServiceState {
        code,
        provisioned,
        active: reader.groups()?,
        quiescent: reader.groups()?,
    })
}

fn read_registration(reader: &mut Reader<'_>) -> Option<RegistrationData> {
    let code = reader.small()?;
    let mut numbers = Numbers::INITIAL;
    for group in GROUPS {
        *numbers.get_mut(group) = Number::new(i64::from_be_bytes(reader.bytes()?))?;
    }
    Some(RegistrationData { code, numbers })
}

fn read_index(reader: &mut Reader<'_>) -> Option<CugIndex> {
    u16::from_be_bytes(reader.bytes()?).try_into().ok()
}

fn read_cug(reader: &mut Reader<'_>) -> Option<Cug> {
    Some(Cug {
        index: read_index(reader)?,
        interlock: u32::from_be_bytes(reader.bytes()?).try_into().ok()?,
        restriction: *RESTRICTIONS.get(usize::from(reader.byte()?))?,
        groups: reader.groups()?,
    })
}

fn read_access(reader: &mut Reader<'_>) -> Option<AccessByGroup> {
    let mut access = AccessByGroup::INITIAL;
    for group in GROUPS {
        let [outgoing, incoming, has_preferential] = reader.flags()?;
        let index = read_index(reader)?;
        *access.get_mut(group) = Access {
            outgoing,
            incoming,
            preferential: has_preferential.then_some(index),
        };
    }
    Some(access)
}
