//! What an HLR tells a VLR and a GMSC (TS 29.002 clauses 17.7.1 and 17.7.3).

use super::ber::{Codec, Element, Field, Tag};
use super::results::{barring_feature, forwarding_feature};
use super::{CallBarringInfo, Error, ForwardingFeature, SsData, SubscriptionOption};
use crate::generated::{ServiceKind, feature_of, is_cug_subscriber, kind_of};
use crate::runtime::Fault;
use crate::*;
use alloc::vec::Vec;

sequence! {
    /// `Ext-ForwFeature`. Its fields mean what those of [`ForwardingFeature`] do.
    ExtForwardingFeature {
        /// Absent for all groups.
        basic_service: Option<BasicService>,
        /// The status there.
        ss_status: Option<SsStatus> = 4,
        /// An address of up to 16 digits.
        forwarded_to_number: Option<Vec<u8>> = 5,
        /// An `ISDN-SubaddressString`.
        forwarded_to_subaddress: Option<Vec<u8>> = 8,
        /// Who is notified, and the reason for forwarding.
        forwarding_options: Option<Octet> = 6,
        /// In seconds.
        no_reply_condition_time: Option<i64> = 7,
        /// An address of more digits.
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

/// The `provisionedSS` of `insertSubscriberData`: what [`data_for_vlr`] gives, with its details.
///
/// # Errors
/// A fault of the sheets. No record is known to cause one.
pub fn provisioned_ss(record: &FullRecord, settings: Settings) -> Result<Vec<ExtSsInfo>, Fault> {
    let visitor = data_for_vlr(&record.subscriber, settings)?;
    let mut list = Vec::new();
    for view in &visitor.services {
        let profile = find_profile(view.code, settings).profile;
        let groups = profile.map_or(Groups::EMPTY, |own| own.groups & visitor.groups);
        if groups != Groups::EMPTY {
            list.extend(service_info(record, settings, view, groups)?);
        }
    }
    list.extend(cug_list(&visitor.cug).map(ExtSsInfo::Cug));
    Ok(list)
}

fn service_info(
    record: &FullRecord,
    settings: Settings,
    view: &ServiceView,
    groups: Groups,
) -> Result<Vec<ExtSsInfo>, Fault> {
    let ss_code = Some(view.code);
    let data = |group: Group| SsData {
        ss_code,
        ss_status: Some(view.status.get(group)),
        ..SsData::default()
    };
    let for_all_groups = groups.iter().take(1).map(data);
    Ok(match kind_of(view.code, settings) {
        ServiceKind::ForwardingService => {
            let mut features = Vec::new();
            for group in groups.iter() {
                let feature = feature_of(record, settings, view.code, group)?;
                features.push(ExtForwardingFeature {
                    forwarding_options: feature.options,
                    ..forwarding_feature(Some(group.into()), &feature).into()
                });
            }
            [ExtSsInfo::Forwarding(ExtForwardingInfo {
                ss_code,
                features,
            })]
            .into()
        }
        ServiceKind::BarringService => {
            let feature = |own: Group| barring_feature(Some(own.into()), view.status.get(own));
            let features = groups.iter().map(feature).collect();
            [ExtSsInfo::CallBarring(CallBarringInfo {
                ss_code,
                features,
            })]
            .into()
        }
        ServiceKind::SwitchedService => {
            let for_one = |group: Group| SsData {
                basic_services: Some([group.into()].into()),
                ..data(group)
            };
            groups.iter().map(for_one).map(ExtSsInfo::Data).collect()
        }
        ServiceKind::LineRestriction => {
            let mode = SubscriptionOption::CliRestriction(record.details.clir_mode);
            let with_mode = |data: SsData| SsData {
                subscription_option: Some(mode.clone()),
                ..data
            };
            for_all_groups.map(with_mode).map(ExtSsInfo::Data).collect()
        }
        ServiceKind::PlainService => for_all_groups.map(ExtSsInfo::Data).collect(),
        ServiceKind::UserGroup => Vec::new(),
    })
}

fn cug_list(subscription: &CugSubscription) -> Option<CugList> {
    let is_covered = |group: &Group| is_cug_subscriber(subscription, *group);
    let covered = Groups::of(Group::ALL.into_iter().filter(is_covered));
    let entry = |cug: &Cug| {
        let codes: Vec<BasicService> = (cug.groups & covered).iter().map(code_of).collect();
        (!codes.is_empty()).then_some(CugEntry {
            index: cug.index,
            interlock: cug.interlock,
            restriction: cug.restriction,
            basic_services: Some(codes),
        })
    };
    let feature = |group: Group| {
        let access = subscription.access.get(group);
        let bits = i64::from(access.outgoing) | i64::from(access.incoming) << 1;
        CugFeature {
            basic_service: Some(group.into()),
            preferential: access.preferential,
            inter_cug_restrictions: Octet::nearest(bits),
        }
    };
    (covered != Groups::EMPTY).then(|| CugList {
        subscriptions: subscription.cugs.iter().filter_map(entry).collect(),
        features: Some(covered.iter().map(feature).collect()),
    })
}
