//! Converts the MAP data that an HLR sends to a VLR into the sheets' sorts (TS 29.002 clause 8.8).

use super::subscriber_data::SERVICE_GRANTED;
use super::*;
use crate::generated::{
    Deletion, Feature, Insertion, NO_FEATURE, ServiceData, groups_in_cugs, groups_under,
    services_after, services_under,
};
use crate::runtime::{Fault, Initial, List};
use crate::*;
use alloc::vec::Vec;

const MISSING: MapError = MapError::DataMissing;
const UNEXPECTED: MapError = MapError::UnexpectedDataValue;
const EMLPP: SsCode = SsCode::of::<0xa1>();
const EMERGENCY_CALLS: BasicService = BasicService::Teleservice(Octet::of::<0x12>());

/// The argument of one `insertSubscriberData`.
pub struct Received {
    /// Everything but the services, which may be more than an `Insertion` has room for.
    pub insertion: Insertion,
    pub services: Vec<ServiceData>,
    pub unsupported: InsertSubscriberDataRes,
}

impl Received {
    /// `held` is the CUG data that the VLR has.
    pub fn of(
        argument: &InsertSubscriberDataArg,
        held: &CugSubscription,
    ) -> Result<Self, MapError> {
        let mut received = Self {
            insertion: Insertion::INITIAL,
            services: Vec::new(),
            unsupported: InsertSubscriberDataRes::default(),
        };
        received.unsupported.teleservices =
            received.add_basic_services(&argument.teleservices, BasicService::Teleservice)?;
        received.unsupported.bearer_services =
            received.add_basic_services(&argument.bearer_services, BasicService::BearerService)?;
        received.add_operator_barring(argument)?;
        for entry in argument.provisioned_ss.iter().flatten() {
            match entry {
                ExtSsInfo::Forwarding(info) => received.services.push(forwarding(info)?),
                ExtSsInfo::CallBarring(info) => received.services.push(barring(info)?),
                ExtSsInfo::Data(data) => received.services.push(other_service(data)?),
                ExtSsInfo::Cug(list) => {
                    let earlier = received.insertion.cug.as_ref().unwrap_or(held);
                    received.insertion.cug = Some(cugs(list, earlier)?);
                }
                ExtSsInfo::Emlpp(_) => received.unsupported.add_service(EMLPP),
            }
        }
        Ok(received)
    }

    /// Returns the codes that stand for no service.
    fn add_basic_services(
        &mut self,
        codes: &Option<Vec<Vec<u8>>>,
        kind: fn(Octet) -> BasicService,
    ) -> Result<Option<Vec<Vec<u8>>>, MapError> {
        let mut unsupported: Option<Vec<Vec<u8>>> = None;
        for octets in codes.iter().flatten() {
            let first = octets.first().ok_or(UNEXPECTED)?;
            let code = kind(Octet::nearest((*first).into()));
            let added = services_under(code).map_err(|_| UNEXPECTED)?;
            if added.is_empty() && code != EMERGENCY_CALLS {
                unsupported.get_or_insert_default().push(octets.clone());
            }
            let all = services_after(&self.insertion.basic_services, &added, &List::EMPTY);
            self.insertion.basic_services = all.map_err(|_| UNEXPECTED)?;
        }
        Ok(unsupported)
    }

    fn add_operator_barring(&mut self, argument: &InsertSubscriberDataArg) -> Result<(), MapError> {
        let categories = match argument.subscriber_status {
            None => return Ok(()),
            Some(SERVICE_GRANTED) => 0,
            Some(_) => argument.odb_data.as_ref().ok_or(MISSING)?.general.0,
        };
        let known = OdbGeneralData::SS_ACCESS_BARRED.0;
        let others = categories & !known;
        self.insertion.operator_barred = Some(categories & known != 0);
        self.unsupported.odb_general_data = (others != 0).then_some(OdbGeneralData(others));
        Ok(())
    }
}

fn groups_of(code: Option<BasicService>) -> Groups {
    code.map_or(ALL_GROUPS, groups_under)
}

fn groups_in(list: Option<&[BasicService]>) -> Groups {
    let add = |groups: Groups, code: &BasicService| groups | groups_under(*code);
    list.map_or(ALL_GROUPS, |codes| codes.iter().fold(Groups::EMPTY, add))
}

fn service_without_groups(code: Option<SsCode>) -> Result<ServiceData, MapError> {
    Ok(ServiceData {
        code: code.ok_or(MISSING)?,
        ..ServiceData::INITIAL
    })
}

fn put_feature(service: &mut ServiceData, groups: Groups, feature: Feature) {
    service.groups = service.groups | groups;
    for group in groups.iter() {
        *service.features.get_mut(group) = feature;
    }
}

fn with_status(status: Option<SsStatus>) -> Result<Feature, MapError> {
    Ok(Feature {
        status: status.ok_or(MISSING)?,
        ..NO_FEATURE
    })
}

fn forwarding(info: &ExtForwardingInfo) -> Result<ServiceData, MapError> {
    let mut service = service_without_groups(info.ss_code)?;
    for given in &info.features {
        let mut feature = with_status(given.ss_status)?;
        let long_number = given.long_forwarded_to_number.as_ref();
        let subaddress = given.forwarded_to_subaddress.as_deref().unwrap_or_default();
        if let Some(number) = long_number.or(given.forwarded_to_number.as_ref()) {
            feature.address = Address::from_octets(number, subaddress).ok_or(UNEXPECTED)?;
        }
        let needs_number = invocable_at_vlr(feature.status) && service.code != Service::Cfu.into();
        if needs_number && feature.address.digits.is_empty() {
            return Err(MISSING);
        }
        feature.options = given.forwarding_options;
        feature.no_reply_time = given.no_reply_condition_time.map(NoReplyTime::nearest);
        put_feature(&mut service, groups_of(given.basic_service), feature);
    }
    Ok(service)
}

fn barring(info: &CallBarringInfo) -> Result<ServiceData, MapError> {
    let mut service = service_without_groups(info.ss_code)?;
    for given in &info.features {
        let feature = with_status(given.ss_status)?;
        put_feature(&mut service, groups_of(given.basic_service), feature);
    }
    Ok(service)
}

fn other_service(data: &SsData) -> Result<ServiceData, MapError> {
    let mut service = service_without_groups(data.ss_code)?;
    let groups = groups_in(data.basic_services.as_deref());
    put_feature(&mut service, groups, with_status(data.ss_status)?);
    match data.subscription_option {
        Some(SubscriptionOption::CliRestriction(mode)) => service.clir_mode = Some(mode),
        Some(SubscriptionOption::OverrideCategory(category)) => {
            service.overrides = Some(category == 0);
        }
        None => {}
    }
    Ok(service)
}

/// An entry without CUGs continues an earlier one, and adds only features.
fn cugs(list: &CugList, earlier: &CugSubscription) -> Result<CugSubscription, MapError> {
    let cug = |entry: &CugEntry| Cug {
        index: entry.index,
        interlock: entry.interlock,
        restriction: entry.restriction,
        groups: groups_in(entry.basic_services.as_deref()),
    };
    let offer = CugOffer {
        cugs: List::new(list.subscriptions.iter().map(cug)).ok_or(UNEXPECTED)?,
        access: AccessByGroup::INITIAL,
    };
    let alone = Subscriber::INITIAL.with(Order::Cugs(offer));
    let mut subscription = alone.map_err(|_| UNEXPECTED)?.cug;
    if list.subscriptions.is_empty() {
        subscription = *earlier;
    }
    for feature in list.features.iter().flatten() {
        let bits = feature.inter_cug_restrictions.get();
        let covered = groups_in_cugs(&subscription, groups_of(feature.basic_service));
        for group in covered.iter() {
            *subscription.access.get_mut(group) = Access {
                outgoing: bits & 1 != 0,
                incoming: bits & 2 != 0,
                preferential: feature.preferential,
            };
        }
    }
    Ok(subscription)
}

impl DeleteSubscriberDataArg {
    /// One deletion for each code, since there may be more codes than a single one has room for.
    pub(crate) fn deletions(&self) -> Result<Vec<Deletion>, Fault> {
        let mut deletions = Vec::new();
        for code in self.basic_services.iter().flatten() {
            deletions.push(Deletion {
                basic_services: services_under(*code)?,
                ..Deletion::INITIAL
            });
        }
        for code in self.services.iter().flatten() {
            deletions.push(Deletion {
                services: List::of([*code]),
                ..Deletion::INITIAL
            });
        }
        Ok(deletions)
    }
}
