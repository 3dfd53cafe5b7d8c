//! Puts an HLR's answer into MAP's types. The sheets say which form it takes, and what is in it.

use super::facility::MAX_FACILITY_OCTETS;
use super::*;
use crate::generated::{
    Feature, ServiceKind, changed_feature, feature_of, groups_done, kind_of, listed_groups,
};
use crate::runtime::Fault;
use crate::{
    Address, Answer, BasicService, FullRecord, MapError, Operation, Report, Request, Settings,
    SsStatus, Subscriber,
};
use alloc::vec::Vec;

/// The octets of an `ISDN-AddressString`. A longer address goes into a field of its own.
const MAX_SHORT_ADDRESS_LENGTH: usize = 9;

/// The short field and the long one, of which an address fills one.
pub fn address_fields(address: &Address) -> (Option<Vec<u8>>, Option<Vec<u8>>) {
    match address.to_octets() {
        _ if address.digits.is_empty() => (None, None),
        octets if octets.len() > MAX_SHORT_ADDRESS_LENGTH => (None, Some(octets)),
        octets => (Some(octets), None),
    }
}

pub fn subaddress_field(address: &Address) -> Option<Vec<u8>> {
    let octets = address.subaddress.iter().map(|octet| u8::from(*octet));
    (!address.subaddress.is_empty()).then(|| octets.collect())
}

pub fn forwarding_feature(
    basic_service: Option<BasicService>,
    feature: &Feature,
) -> ForwardingFeature {
    let (forwarded_to_number, long_forwarded_to_number) = address_fields(&feature.address);
    ForwardingFeature {
        basic_service,
        ss_status: Some(feature.status),
        forwarded_to_number,
        forwarded_to_subaddress: subaddress_field(&feature.address),
        forwarding_options: feature.options,
        no_reply_condition_time: feature.no_reply_time.map(|time| time.get()),
        long_forwarded_to_number,
    }
}

pub fn barring_feature(
    basic_service: Option<BasicService>,
    status: SsStatus,
) -> CallBarringFeature {
    CallBarringFeature {
        basic_service,
        ss_status: Some(status),
    }
}

/// A request that the HLR has answered, and the record before and after it.
pub struct Answered<'a> {
    pub before: &'a Subscriber,
    pub record: &'a FullRecord,
    pub settings: Settings,
    pub request: Request,
}

impl Answered<'_> {
    /// The Return Result or Return Error for the Invoke with this id.
    pub fn component(&self, id: i8, answer: &Answer) -> Result<Component, Fault> {
        let mut outcome = match self.result(answer)? {
            Ok(outcome) => outcome,
            Err(failure) => return Ok(Component::ReturnError { id, failure }),
        };
        let result = |outcome: Outcome| Component::ReturnResult {
            id,
            outcome: Some(outcome),
        };
        let whole = result(outcome.clone());
        if whole
            .encode()
            .is_ok_and(|bytes| bytes.len() <= MAX_FACILITY_OCTETS)
        {
            return Ok(whole);
        }
        drop_subaddresses(&mut outcome);
        Ok(result(outcome))
    }

    fn result(&self, answer: &Answer) -> Result<Result<Outcome, Failure>, Fault> {
        let outcome = match answer {
            // TS 24.080 clause 4.3.2.17: nothing else bars a request.
            Answer::Error(MapError::CallBarred) => return Ok(Err(Failure::OperatorBarring)),
            Answer::Error(error) => return Ok(Err(Failure::Map(*error))),
            Answer::PasswordFailure(cause) => return Ok(Err(Failure::Password(*cause))),
            Answer::Abandoned(_) => return Ok(Err(Failure::SystemFailure)),
            Answer::Status(status) => Outcome::InterrogateSs(InterrogateSsRes::Status(*status)),
            Answer::Reported(report) => Outcome::InterrogateSs(self.interrogation(report)?),
            Answer::Acknowledged(_) | Answer::Partial(_) => match self.request.operation {
                Operation::Register => Outcome::RegisterSs(self.change(answer)?),
                Operation::Erase => Outcome::EraseSs(self.change(answer)?),
                Operation::Activate => Outcome::ActivateSs(self.change(answer)?),
                Operation::Deactivate => Outcome::DeactivateSs(self.change(answer)?),
                _ => Outcome::RegisterPassword(self.record.subscriber.password),
            },
        };
        Ok(Ok(outcome))
    }

    fn interrogation(&self, report: &Report) -> Result<InterrogateSsRes, Fault> {
        let kind = kind_of(self.request.service, self.settings);
        let listed = listed_groups(report, kind);
        let first = report.groups.iter().next().unwrap_or_default();
        let ss_status = report.view.status.get(first);
        Ok(match kind {
            ServiceKind::LineRestriction => InterrogateSsRes::Generic(GenericServiceInfo {
                ss_status,
                cli_restriction_option: Some(self.record.details.clir_mode),
            }),
            _ if listed.iter().next().is_none() => InterrogateSsRes::Status(ss_status),
            ServiceKind::ForwardingService => {
                let mut features = Vec::new();
                for group in listed.iter() {
                    let feature = feature_of(self.record, self.settings, report.view.code, group)?;
                    features.push(forwarding_feature(Some(group.into()), &feature));
                }
                InterrogateSsRes::ForwardingFeatures(features)
            }
            _ => InterrogateSsRes::BasicServiceGroups(listed.iter().map(Into::into).collect()),
        })
    }

    /// Each basic service code that a result names, and what holds there.
    fn changed(&self, answer: &Answer) -> Result<Vec<(Option<BasicService>, Feature)>, Fault> {
        let done = groups_done(&self.record.subscriber, self.settings, self.request, answer);
        let mut features = Vec::new();
        for group in done.iter() {
            let feature =
                changed_feature(self.before, self.record, self.settings, self.request, group)?;
            features.push((Some(group.into()), feature));
        }
        let Answer::Acknowledged(whole) = answer else {
            return Ok(features);
        };
        let Some((_, first)) = features.first() else {
            return Ok(features);
        };
        if features
            .iter()
            .any(|(_, feature)| feature.status != first.status)
        {
            return Ok(features);
        }
        // One code stands for all the groups, so it can report only what they have in common.
        let mut common = *first;
        if features
            .iter()
            .any(|(_, feature)| feature.address != first.address)
        {
            common.address = Default::default();
        }
        if features
            .iter()
            .any(|(_, feature)| feature.no_reply_time != first.no_reply_time)
        {
            common.no_reply_time = None;
        }
        Ok([(whole.basic_service, common)].into())
    }

    fn change(&self, answer: &Answer) -> Result<SsInfo, Fault> {
        let changed = self.changed(answer)?;
        let ss_code = Some(self.request.service);
        let changes = changed.iter();
        Ok(match kind_of(self.request.service, self.settings) {
            ServiceKind::ForwardingService => SsInfo::Forwarding(ForwardingInfo {
                ss_code,
                features: changes
                    .map(|(code, feature)| forwarding_feature(*code, feature))
                    .collect(),
            }),
            ServiceKind::BarringService => SsInfo::CallBarring(CallBarringInfo {
                ss_code,
                features: changes
                    .map(|(code, feature)| barring_feature(*code, feature.status))
                    .collect(),
            }),
            _ => SsInfo::Data(SsData {
                ss_code,
                ss_status: changed.first().map(|(_, feature)| feature.status),
                subscription_option: None,
                basic_services: changes.map(|(code, _)| *code).collect(),
            }),
        })
    }
}

/// Shortens a result to fit into a message. Only subaddresses can make it too long.
fn drop_subaddresses(outcome: &mut Outcome) {
    let features = match outcome {
        Outcome::InterrogateSs(InterrogateSsRes::ForwardingFeatures(features)) => features,
        Outcome::RegisterSs(SsInfo::Forwarding(info))
        | Outcome::ActivateSs(SsInfo::Forwarding(info))
        | Outcome::DeactivateSs(SsInfo::Forwarding(info)) => &mut info.features,
        _ => return,
    };
    for feature in features {
        feature.forwarded_to_subaddress = None;
    }
}
