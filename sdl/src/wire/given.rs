//! Converts the sheets' data for a VLR or an SGSN into MAP's types.

use super::results::{barring_feature, forwarding_feature};
use super::subscriber_data::{OPERATOR_DETERMINED_BARRING, SERVICE_GRANTED};
use super::*;
use crate::generated::{
    Deletion, DiallingPlan, HomeRecord, Insertion, ServiceData, ServiceKind, Update, VisitedNode,
    first_for_vlr, groups_in_cugs, kind_of,
};
use crate::runtime::{Fault, Initial};
use crate::*;
use alloc::vec::Vec;

/// `maxNumOfSS`.
const MAX_ENTRIES: usize = 30;

/// The `provisionedSS` that a VLR is given at a location update.
///
/// It knows no country, so **a forwarding abroad is operative beside the barring of international
/// calls**. Nor does it say what a VLR must delete. [`HlrSubscriber`] does both.
///
/// # Errors
/// A fault of the sheets. No record is known to cause one.
pub fn provisioned_ss(record: &FullRecord, settings: Settings) -> Result<Vec<ExtSsInfo>, Fault> {
    let record = HomeRecord::with_defaults(*record);
    let insertion = first_for_vlr(&record, &DiallingPlan::INITIAL, settings)?;
    Ok(entries(&insertion, record.vlr, settings))
}

/// MAP's lists have at least one item.
fn unless_empty<T>(items: Vec<T>) -> Option<Vec<T>> {
    (!items.is_empty()).then_some(items)
}

impl DataChange {
    pub(crate) fn of_update(update: &Update, node: VisitedNode, settings: Settings) -> Vec<Self> {
        let mut changes = Vec::new();
        if update.deletion != Deletion::INITIAL {
            changes.push(Self::Delete(DeleteSubscriberDataArg {
                imsi: Vec::new(),
                basic_services: unless_empty(update.deletion.basic_services.to_vec()),
                services: unless_empty(update.deletion.services.to_vec()),
            }));
        }
        changes.extend(Self::of_insertion(&update.insertion, node, settings));
        changes
    }

    pub(crate) fn of_insertion(
        insertion: &Insertion,
        node: VisitedNode,
        settings: Settings,
    ) -> Vec<Self> {
        let entries = entries(insertion, node, settings);
        let mut lists = entries.chunks(MAX_ENTRIES).map(Vec::from);
        let first = InsertSubscriberDataArg {
            provisioned_ss: lists.next(),
            ..InsertSubscriberDataArg::without_services(insertion)
        };
        let further = lists.map(|list| InsertSubscriberDataArg {
            provisioned_ss: Some(list),
            ..InsertSubscriberDataArg::default()
        });
        let arguments = [first].into_iter().chain(further);
        let says_something =
            |argument: &InsertSubscriberDataArg| *argument != InsertSubscriberDataArg::default();
        arguments.filter(says_something).map(Self::Insert).collect()
    }
}

impl InsertSubscriberDataArg {
    /// With the basic services and the operator's barring alone.
    pub(crate) fn without_services(insertion: &Insertion) -> Self {
        let mut argument = Self::default();
        for service in &insertion.basic_services {
            let (list, code) = match service {
                BasicService::Teleservice(code) => (&mut argument.teleservices, code),
                BasicService::BearerService(code) => (&mut argument.bearer_services, code),
            };
            list.get_or_insert_default().push([u8::from(*code)].into());
        }
        match insertion.operator_barred {
            Some(true) => {
                let general = OdbGeneralData::SS_ACCESS_BARRED;
                argument.subscriber_status = Some(OPERATOR_DETERMINED_BARRING);
                argument.odb_data = Some(OdbData { general });
            }
            Some(false) => argument.subscriber_status = Some(SERVICE_GRANTED),
            None => {}
        }
        argument
    }
}

fn entries(insertion: &Insertion, node: VisitedNode, settings: Settings) -> Vec<ExtSsInfo> {
    let mut entries = Vec::new();
    for service in &insertion.services {
        match kind_of(service.code, settings) {
            ServiceKind::ForwardingService => entries.push(forwarding_info(service, node)),
            ServiceKind::BarringService => entries.push(barring_info(service)),
            kind => entries.extend(ss_data(service, kind).into_iter().map(ExtSsInfo::Data)),
        }
    }
    entries.extend(insertion.cug.as_ref().map(cug_list).map(ExtSsInfo::Cug));
    entries
}

fn forwarding_info(service: &ServiceData, node: VisitedNode) -> ExtSsInfo {
    let feature_for = |group: Group| {
        let mut feature = forwarding_feature(Some(group.into()), &service.features.get(group));
        if node.supports_long_numbers && feature.forwarded_to_number.is_some() {
            feature.long_forwarded_to_number = feature.forwarded_to_number.take();
        }
        ExtForwardingFeature::from(feature)
    };
    ExtSsInfo::Forwarding(ExtForwardingInfo {
        ss_code: Some(service.code),
        features: service.groups.iter().map(feature_for).collect(),
    })
}

fn barring_info(service: &ServiceData) -> ExtSsInfo {
    let feature_for =
        |group: Group| barring_feature(Some(group.into()), service.features.get(group).status);
    ExtSsInfo::CallBarring(CallBarringInfo {
        ss_code: Some(service.code),
        features: service.groups.iter().map(feature_for).collect(),
    })
}

/// One entry for each status, with the groups that have it.
fn ss_data(service: &ServiceData, kind: ServiceKind) -> Vec<SsData> {
    let override_category =
        |overrides: bool| SubscriptionOption::OverrideCategory((!overrides).into());
    let clir_option = service.clir_mode.map(SubscriptionOption::CliRestriction);
    let option = clir_option.or(service.overrides.map(override_category));
    let mut entries: Vec<SsData> = Vec::new();
    for group in service.groups.iter() {
        let ss_status = Some(service.features.get(group).status);
        match entries
            .iter_mut()
            .find(|entry| entry.ss_status == ss_status)
        {
            Some(entry) => entry
                .basic_services
                .get_or_insert_default()
                .push(group.into()),
            None => entries.push(SsData {
                ss_code: Some(service.code),
                ss_status,
                subscription_option: option.clone(),
                basic_services: Some([group.into()].into()),
            }),
        }
    }
    // Such a service belongs to the subscriber as a whole.
    if let ([only], false) = (&mut entries[..], kind == ServiceKind::SwitchedService) {
        only.basic_services = None;
    }
    entries
}

fn cug_list(subscription: &CugSubscription) -> CugList {
    let entry = |cug: &Cug| CugEntry {
        index: cug.index,
        interlock: cug.interlock,
        restriction: cug.restriction,
        basic_services: Some(cug.groups.iter().map(code_of).collect()),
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
    let covered = groups_in_cugs(subscription, ALL_GROUPS);
    let has_options = subscription.access != AccessByGroup::INITIAL;
    CugList {
        subscriptions: subscription.cugs.iter().map(entry).collect(),
        features: has_options.then(|| covered.iter().map(feature).collect()),
    }
}
