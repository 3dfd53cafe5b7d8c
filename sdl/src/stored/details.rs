//! What format 2 adds to a record.

use super::bytes::{GROUPS, Reader, Stored};
use crate::runtime::Initial;
use crate::*;

pub fn write(stored: &mut Stored, details: &Details) {
    let Details {
        addresses,
        no_reply_times,
        clir_mode,
    } = details;
    stored.put([clir_mode.number() as u8]);
    stored.put(GROUPS.map(|group| no_reply_times.get(group).into()));
    stored.put_list(addresses, write_addresses);
}

fn write_addresses(stored: &mut Stored, data: &AddressData) {
    let addresses = GROUPS.map(|group| data.addresses.get(group));
    let is_given = |address: &Address| *address != Address::INITIAL;
    stored.put([data.code.into()]);
    stored.put_flags(addresses.iter().map(is_given));
    for address in addresses.into_iter().filter(is_given) {
        stored.put([address.nature.into(), address.plan.into()]);
        stored.put_list(&address.digits, |stored, number| {
            stored.put([u8::from(*number)])
        });
        stored.put_list(&address.subaddress, |stored, number| {
            stored.put([u8::from(*number)])
        });
    }
}

pub fn read(reader: &mut Reader<'_>) -> Option<Details> {
    let mode = i64::from(reader.byte()?);
    let clir_mode = ClirMode::ALL
        .into_iter()
        .find(|clir_mode| clir_mode.number() == mode)?;
    let mut no_reply_times = NoReplyTimes::INITIAL;
    for group in GROUPS {
        *no_reply_times.get_mut(group) = reader.small()?;
    }
    Some(Details {
        addresses: reader.list(read_addresses)?,
        no_reply_times,
        clir_mode,
    })
}

fn read_addresses(reader: &mut Reader<'_>) -> Option<AddressData> {
    let code = reader.small()?;
    let given = reader.groups()?;
    let mut addresses = Addresses::INITIAL;
    for group in GROUPS.into_iter().filter(|group| given.contains(group)) {
        *addresses.get_mut(group) = Address {
            nature: reader.small()?,
            plan: reader.small()?,
            digits: reader.list(Reader::small)?,
            subaddress: reader.list(Reader::small)?,
        };
    }
    Some(AddressData { code, addresses })
}
