//! The checks and changes of a subscriber's request, by hand. They call no generated function.

use super::interactions::{self, members};
use gsm_ss::*;

fn profile(code: SsCode, settings: &Settings) -> Option<Profile> {
    static STANDARD: ProfileList = STANDARD_PROFILES;
    let mut listed = settings.own_profiles.iter().chain(STANDARD.iter());
    let listed = listed.find(|profile| profile.code == code).copied();
    listed.or_else(|| further_profile(code))
}

fn further_profile(code: SsCode) -> Option<Profile> {
    let only = |operation: Operation| Operations::of([operation]);
    let speech = Groups::of([Group::Speech]);
    let (operations, groups, route) = match code.get() {
        0x00 => (
            only(Operation::RegisterPassword),
            ALL_GROUPS,
            Route::HlrOnly,
        ),
        0x12..=0x14 => (only(Operation::Interrogate), CALL_GROUPS, Route::VlrOnly),
        0x20 | 0x28 => (
            FORWARDING.without(Operation::Interrogate),
            CALL_GROUPS,
            Route::HlrThenVlr,
        ),
        0x42 | 0x51 => (Operations::EMPTY, speech, Route::HlrThenVlr),
        _ => return None,
    };
    Some(Profile {
        code,
        operations,
        groups,
        protected: code == ALL_SERVICES,
        route,
        active_by_provision: !matches!(code.get(), 0x00 | 0x20 | 0x28),
    })
}

fn groups_of(service: Option<BasicService>) -> Groups {
    use Group::*;
    let groups: &[Group] = match service {
        None => return ALL_GROUPS,
        Some(BasicService::Teleservice(code)) => match u8::from(code) {
            0x00 => &[Speech, Sms, Fax, VoiceGroup],
            0x10..=0x12 => &[Speech],
            0x20..=0x22 => &[Sms],
            0x60..=0x63 => &[Fax],
            0x70 => &[Sms, Fax],
            0x80 => &[Speech, Fax, VoiceGroup],
            0x90..=0x92 => &[VoiceGroup],
            _ => &[],
        },
        Some(BasicService::BearerService(code)) => match u8::from(code) {
            0x00 => &[Async, Sync, Pad, Packet],
            0x10..=0x17 | 0x30 | 0x40 | 0x50 => &[Async],
            0x18 | 0x1a | 0x1c..=0x1f | 0x38 | 0x48 | 0x58 => &[Sync],
            0x20..=0x27 => &[Pad],
            0x28 | 0x2c..=0x2f => &[Packet],
            0x60 => &[Async, Pad],
            0x68 => &[Sync, Packet],
            _ => &[],
        },
    };
    Groups::of(groups.iter().copied())
}

pub fn service(record: &Subscriber, code: SsCode) -> Option<&ServiceState> {
    record.services.iter().find(|state| state.code == code)
}

/// The services under a code that the subscriber has.
pub fn provisioned(record: &Subscriber, code: SsCode) -> impl Iterator<Item = SsCode> {
    members(code).filter(|number| service(record, *number).is_some_and(|state| state.provisioned))
}

fn numbers(record: &Subscriber, code: SsCode) -> Option<&Numbers> {
    let found = record.registrations.iter().find(|data| data.code == code);
    found.map(|data| &data.numbers)
}

/// Why a request goes no further.
pub enum Refusal {
    Error(MapError),
    /// The answer to an interrogation of a service that is not provisioned.
    NotProvisioned,
}

pub fn check(
    request: &Request,
    record: &Subscriber,
    settings: &Settings,
) -> Result<GroupTask, Refusal> {
    let error = |error: MapError| Err(Refusal::Error(error));
    let operation = request.operation;
    let requested = groups_of(request.basic_service);
    let Some(profile) = profile(request.service, settings).filter(|_| requested != Groups::EMPTY)
    else {
        return error(MapError::UnexpectedDataValue);
    };
    if record.operator_barred {
        return error(MapError::CallBarred);
    } else if !profile.operations.contains(&operation) || operation == Operation::GetPassword {
        return match operation {
            Operation::RegisterPassword => error(MapError::UnexpectedDataValue),
            _ => error(MapError::IllegalSsOperation),
        };
    } else if operation == Operation::RegisterPassword {
        return Ok(GroupTask {
            profile,
            groups: Groups::EMPTY,
        });
    } else if provisioned(record, request.service).next().is_none() {
        return match operation {
            Operation::Interrogate => Err(Refusal::NotProvisioned),
            _ => error(MapError::SsErrorStatus),
        };
    }
    let subscribed = requested & record.groups;
    let groups = subscribed & profile.groups;
    match request.basic_service {
        _ if groups != Groups::EMPTY => Ok(GroupTask { profile, groups }),
        _ if subscribed != Groups::EMPTY => error(MapError::IllegalSsOperation),
        Some(BasicService::BearerService(_)) => error(MapError::BearerServiceNotProvisioned),
        _ => error(MapError::TeleserviceNotProvisioned),
    }
}

fn acknowledgement(service: Option<BasicService>) -> Acknowledgement {
    const CODES: [u8; 8] = [0x10, 0x20, 0x60, 0x90, 0x10, 0x18, 0x20, 0x28];
    let of_group = |basic_service: BasicService| {
        let (BasicService::Teleservice(code) | BasicService::BearerService(code)) = basic_service;
        let group = groups_of(service)
            .iter()
            .next()
            .filter(|_| code.get() % 8 != 0)?;
        let code = Octet::nearest(CODES[group as usize].into());
        Some(if group < Group::Async {
            BasicService::Teleservice(code)
        } else {
            BasicService::BearerService(code)
        })
    };
    Acknowledgement {
        basic_service: service.map(|service| of_group(service).unwrap_or(service)),
    }
}

fn set_number(record: &mut Subscriber, code: SsCode, groups: Groups, number: Number) {
    let mut numbers = numbers(record, code).copied().unwrap_or_default();
    for group in groups.iter() {
        *numbers.get_mut(group) = number;
    }
    let entry = (numbers != Numbers::default()).then_some(RegistrationData { code, numbers });
    let others = record.registrations.iter().filter(|data| data.code != code);
    let all = Registrations::new(entry.into_iter().chain(others.copied()));
    record.registrations = all.unwrap_or(record.registrations);
}

fn service_mut(record: &mut Subscriber, code: SsCode) -> Option<&mut ServiceState> {
    let at = record
        .services
        .iter()
        .position(|state| state.code == code)?;
    record.services.at_mut(at as i64)
}

/// It gives the groups that it changed.
fn change_one(
    record: &mut Subscriber,
    code: SsCode,
    request: &Request,
    task: &GroupTask,
    mut groups: Groups,
) -> Option<Groups> {
    service(record, code).filter(|state| state.provisioned)?;
    match request.operation {
        Operation::Register => set_number(record, code, groups, request.forwarded_to?),
        Operation::Erase => set_number(record, code, groups, Number::default()),
        Operation::Activate if task.profile.operations.contains(&Operation::Register) => {
            let numbers = numbers(record, code)?;
            groups = Groups::of(groups.iter().filter(|group| numbers.get(*group).get() != 0));
        }
        Operation::Activate => interactions::lift_programs(record, code, groups),
        _ => {}
    }
    let state = service_mut(record, code)?;
    state.active = match request.operation {
        Operation::Register | Operation::Activate => state.active | groups,
        _ => state.active - groups,
    };
    Some(groups)
}

pub fn change(
    record: &mut Subscriber,
    request: &Request,
    task: &GroupTask,
    refused: Groups,
) -> Answer {
    let registers = request.operation == Operation::Register;
    if registers && request.forwarded_to.unwrap_or_default().get() == 0 {
        return Answer::Error(MapError::DataMissing);
    }
    let refused = refused | interactions::excluded(record, request);
    let allowed = task.groups - refused;
    if allowed == Groups::EMPTY {
        return Answer::Error(MapError::SsIncompatibility);
    }
    if registers && !has_room(record, request.service) {
        return Answer::Abandoned(Abandonment::Overruled);
    }
    let changed = members(request.service)
        .filter_map(|number| change_one(record, number, request, task, allowed));
    match changed.fold(Groups::EMPTY, |all, set| all | set) {
        done if done == task.groups => Answer::Acknowledged(acknowledgement(request.basic_service)),
        done if done == Groups::EMPTY => Answer::Error(MapError::SsErrorStatus),
        done => Answer::Partial(done),
    }
}

fn has_room(record: &Subscriber, code: SsCode) -> bool {
    let new = provisioned(record, code).filter(|number| numbers(record, *number).is_none());
    record.registrations.len() + new.count() <= 6
}

/// Whether outgoing calls are barred because the visited network has no closed user groups.
pub fn is_barring_induced(record: &Subscriber, group: Group) -> bool {
    record.visit.is_some_and(|visit| !visit.supports_cug)
        && group != Group::Sms
        && record.groups.contains(&group)
        && record
            .cug
            .cugs
            .iter()
            .any(|cug| cug.groups.contains(&group))
        && !record.cug.access.get(group).outgoing
}

/// The answer to an interrogation of a service that is provisioned.
pub fn report(record: &Subscriber, task: &GroupTask) -> Report {
    let profile = &task.profile;
    let code = profile.code;
    let state = service(record, code).copied().unwrap_or_default();
    let numbers = numbers(record, code).copied().unwrap_or_default();
    let quiescent = state.quiescent | interactions::resting(record, code);
    let status = |group: Group| {
        if code == Service::Baoc.into() && is_barring_induced(record, group) {
            return SsStatus::nearest(P_BIT.get() | A_BIT.get());
        }
        let is_active = profile.groups.contains(&group)
            && (profile.active_by_provision || state.active.contains(&group));
        let bits = [
            (P_BIT, true),
            (
                R_BIT,
                profile.operations.contains(&Operation::Register) && numbers.get(group).get() != 0,
            ),
            (A_BIT, is_active),
            (Q_BIT, is_active && quiescent.contains(&group)),
        ];
        SsStatus::nearest(
            bits.iter()
                .filter(|(_, is_set)| *is_set)
                .map(|(bit, _)| bit.get())
                .sum(),
        )
    };
    let status = Statuses::of(Group::ALL.map(status));
    Report {
        groups: task.groups,
        view: ServiceView {
            code,
            status,
            numbers,
        },
    }
}
