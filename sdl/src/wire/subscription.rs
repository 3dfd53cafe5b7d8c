//! What an HLR tells a VLR and a GMSC (TS 29.002 clauses 17.7.1 and 17.7.3).

use super::ber::{Codec, Element, Field, Tag};
use super::results::{address_fields, subaddress_field};
use super::{CallBarringInfo, Error, ForwardingFeature, SsData};
use crate::*;
use alloc::vec::Vec;

sequence! {
    /// `Ext-ForwFeature`. Its fields mean what those of [`ForwardingFeature`] do.
    ExtForwardingFeature {
        /// Absent for all groups.
        basic_service: Option<BasicService>,
        /// The status there.
        ss_status: Option<SsStatus> = 4,
        /// The address, for a VLR without long numbers.
        forwarded_to_number: Option<Vec<u8>> = 5,
        /// An `ISDN-SubaddressString`.
        forwarded_to_subaddress: Option<Vec<u8>> = 8,
        /// Who is notified, and the reason for forwarding.
        forwarding_options: Option<Octet> = 6,
        /// In seconds.
        no_reply_condition_time: Option<i64> = 7,
        /// The address, for a VLR with long numbers or if it has more than 16 digits.
        long_forwarded_to_number: Option<Vec<u8>> = 10,
    }
}

sequence! {
    /// `Ext-ForwInfo`.
    ExtForwardingInfo {
        /// The service.
        ss_code: Option<SsCode>,
        /// Its state, by group.
        features: Vec<ExtForwardingFeature>,
    }
}

sequence! {
    /// `CUG-Subscription`: one CUG of a subscriber.
    CugEntry {
        /// What the subscriber calls it.
        index: CugIndex,
        /// What the network calls it.
        interlock: Interlock,
        /// `intraCUG-Options`.
        restriction: Restriction,
        /// The groups that it covers. Absent for all.
        basic_services: Option<Vec<BasicService>>,
    }
}

sequence! {
    /// `CUG-Feature`: what holds for a group, whatever the CUG.
    CugFeature {
        /// Absent for all groups.
        basic_service: Option<BasicService>,
        /// The index of the preferential CUG.
        preferential: Option<CugIndex>,
        /// Bit 0 is outgoing access, and bit 1 incoming access.
        inter_cug_restrictions: Octet,
    }
}

sequence! {
    /// `CUG-Info`.
    CugList {
        /// The subscriber's CUGs.
        subscriptions: Vec<CugEntry>,
        /// The access, by group.
        features: Option<Vec<CugFeature>>,
    }
}

sequence! {
    /// `CUG-CheckInfo`: what a call carries.
    CugCheckInfo {
        /// Of the caller's CUG.
        interlock: Interlock,
        /// The call may leave that CUG.
        outgoing_access: bool,
    }
}

sequence! {
    /// `ForwardingData`, in the result of `sendRoutingInfo`.
    RoutingForwardingData {
        /// An address of up to 16 digits.
        forwarded_to_number: Option<Vec<u8>> = 5,
        /// An `ISDN-SubaddressString`.
        forwarded_to_subaddress: Option<Vec<u8>> = 4,
        /// Who is notified, and the reason for forwarding.
        forwarding_options: Option<Octet> = 6,
        /// An address of more digits.
        long_forwarded_to_number: Option<Vec<u8>> = 8,
    }
}

sequence! {
    /// `EMLPP-Info`. It is read only so that a VLR can say that it lacks the service.
    EmlppInfo {
        /// The highest priority that the subscriber may use.
        maximum_entitled_priority: i64,
        /// That of a call which names none.
        default_priority: i64,
    }
}

choice! {
    /// `Ext-SS-Info`: one service in `insertSubscriberData`.
    ExtSsInfo {
        /// `forwardingInfo`.
        Forwarding(ExtForwardingInfo) = 0,
        /// `callBarringInfo`.
        CallBarring(CallBarringInfo) = 1,
        /// `cug-Info`.
        Cug(CugList) = 2,
        /// `ss-Data`.
        Data(SsData) = 3,
        /// `emlpp-Info`.
        Emlpp(EmlppInfo) = 4,
    }
}

impl CugCheckInfo {
    /// A call without an interlock has none.
    pub fn of(info: CugInfo) -> Option<Self> {
        Some(Self {
            interlock: info.interlock?,
            outgoing_access: info.outgoing_access,
        })
    }
}

impl From<CugCheckInfo> for CugInfo {
    fn from(info: CugCheckInfo) -> Self {
        Self {
            interlock: Some(info.interlock),
            outgoing_access: info.outgoing_access,
        }
    }
}

impl From<ForwardingFeature> for ExtForwardingFeature {
    fn from(feature: ForwardingFeature) -> Self {
        Self {
            basic_service: feature.basic_service,
            ss_status: feature.ss_status,
            forwarded_to_number: feature.forwarded_to_number,
            forwarded_to_subaddress: feature.forwarded_to_subaddress,
            forwarding_options: feature.forwarding_options,
            no_reply_condition_time: feature.no_reply_condition_time,
            long_forwarded_to_number: feature.long_forwarded_to_number,
        }
    }
}

impl RoutingForwardingData {
    pub(crate) fn of(address: &Address, options: Octet) -> Self {
        let (forwarded_to_number, long_forwarded_to_number) = address_fields(address);
        Self {
            forwarded_to_number,
            forwarded_to_subaddress: subaddress_field(address),
            forwarding_options: Some(options),
            long_forwarded_to_number,
        }
    }
}
