//! What format 3 adds to a record: the nodes that have the subscriber, and the subscription options.

use super::bytes::Reader;
#[cfg(feature = "wire")]
use super::bytes::Stored;
use crate::generated::{ForwardingReason, HomeRecord, VisitedNode};
use crate::{FullRecord, Octet};

const REASONS: [ForwardingReason; 4] = [
    ForwardingReason::OnNotReachable,
    ForwardingReason::OnBusy,
    ForwardingReason::OnNoReply,
    ForwardingReason::Unconditional,
];
/// The bits of the forwarding options that are no notification.
const OTHER_OPTIONS: i64 = 0x1f;

#[cfg(feature = "wire")]
pub fn write(stored: &mut Stored, record: &HomeRecord) {
    let HomeRecord {
        full: _,
        vlr,
        sgsn,
        notifications,
        clip_overrides,
        colp_overrides,
    } = record;
    for node in [vlr, sgsn] {
        stored.put(u16::from(node.country).to_be_bytes());
        stored.put_flags([node.supports_boic_ex_hc, node.supports_long_numbers]);
    }
    stored.put(REASONS.map(|reason| notifications.get(reason).into()));
    stored.put_flags([*clip_overrides, *colp_overrides]);
}

pub fn read(reader: &mut Reader<'_>, full: FullRecord) -> Option<HomeRecord> {
    let mut record = HomeRecord::with_defaults(full);
    record.vlr = read_node(reader)?;
    record.sgsn = read_node(reader)?;
    for reason in REASONS {
        let is_sound = |options: &Octet| options.get() & OTHER_OPTIONS == 0;
        *record.notifications.get_mut(reason) = reader.small().filter(is_sound)?;
    }
    [record.clip_overrides, record.colp_overrides] = reader.flags()?;
    Some(record)
}

fn read_node(reader: &mut Reader<'_>) -> Option<VisitedNode> {
    let country = u16::from_be_bytes(reader.bytes()?).try_into().ok()?;
    let [supports_boic_ex_hc, supports_long_numbers] = reader.flags()?;
    Some(VisitedNode {
        country,
        supports_boic_ex_hc,
        supports_long_numbers,
    })
}
