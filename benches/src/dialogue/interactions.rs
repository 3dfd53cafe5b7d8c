//! What services do to each other, by hand.

use super::rules::service;
use gsm_ss::*;

/// The services under a code.
pub fn members(code: SsCode) -> impl Iterator<Item = SsCode> {
    let several: &[u8] = match code.get() {
        0x20 => &[0x21, 0x29, 0x2a, 0x2b],
        0x28 => &[0x29, 0x2a, 0x2b],
        0x90 => &[0x92, 0x93, 0x94, 0x9a, 0x9b],
        0x91 => &[0x92, 0x93, 0x94],
        0x99 => &[0x9a, 0x9b],
        _ => &[],
    };
    let single = several.is_empty().then_some(code);
    several
        .iter()
        .map(|own| SsCode::nearest((*own).into()))
        .chain(single)
}

/// The groups in which a service with one of these codes is active.
fn active(record: &Subscriber, is_meant: impl Fn(i64) -> bool) -> Groups {
    let meant = record
        .services
        .iter()
        .filter(|own| is_meant(own.code.get()));
    meant.fold(Groups::EMPTY, |all, own| all | own.active)
}

pub fn excluded(record: &Subscriber, request: &Request) -> Groups {
    if !matches!(request.operation, Operation::Register | Operation::Activate) {
        return Groups::EMPTY;
    }
    match request.service.get() {
        0x20 | 0x21 | 0x28..=0x2b => active(record, |code| matches!(code, 0x92 | 0x9a)),
        0x92 | 0x9a => active(record, |code| matches!(code, 0x21 | 0x29..=0x2b)),
        _ => Groups::EMPTY,
    }
}

pub fn lift_programs(record: &mut Subscriber, code: SsCode, groups: Groups) {
    let direction = match code.get() {
        0x92..=0x94 => 0x92..=0x94,
        0x9a | 0x9b => 0x9a..=0x9b,
        _ => return,
    };
    for program in record.services.items_mut() {
        if direction.contains(&program.code.get()) {
            program.active -= groups;
        }
    }
}

/// The groups in which a service is quiescent, if it is active.
pub fn resting(record: &Subscriber, code: SsCode) -> Groups {
    match (code.get(), service(record, Service::Cfu.into())) {
        (0x9b, _) if !record.visit.is_some_and(|own| own.abroad) => ALL_GROUPS,
        (0x29..=0x2b, Some(cfu)) => cfu.active - cfu.quiescent,
        _ => Groups::EMPTY,
    }
}

pub fn wakes_or_rests_others(record: &Subscriber, code: SsCode) -> bool {
    code == Service::Cfu.into() && active(record, |own| matches!(own, 0x29..=0x2b)) != Groups::EMPTY
}
