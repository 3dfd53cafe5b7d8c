//! What services do to each other, by hand.

use super::rules::{is_barring_induced, service};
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
        .map(|code| SsCode::nearest((*code).into()))
        .chain(single)
}

/// The groups in which a service with one of these codes is active.
fn active(record: &Subscriber, is_meant: impl Fn(i64) -> bool) -> Groups {
    let meant = record
        .services
        .iter()
        .filter(|state| is_meant(state.code.get()));
    meant.fold(Groups::EMPTY, |all, state| all | state.active)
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

fn operative(record: &Subscriber, which: Service) -> Groups {
    let known = service(record, which.into()).filter(|state| state.provisioned);
    known.map_or(Groups::EMPTY, |state| state.active - state.quiescent)
}

/// The groups in which a service is quiescent, if it is active.
pub fn resting(record: &Subscriber, code: SsCode) -> Groups {
    let is_abroad = record.visit.is_some_and(|visit| visit.abroad);
    let barred = || {
        let induced = record
            .groups
            .iter()
            .filter(|group| is_barring_induced(record, *group));
        let outgoing = operative(record, Service::Baoc) | Groups::of(induced);
        let everywhere = outgoing | operative(record, Service::Baic);
        match is_abroad {
            true => everywhere | operative(record, Service::BicRoam),
            false => everywhere,
        }
    };
    match code.get() {
        0x9b if !is_abroad => ALL_GROUPS,
        0x21 => barred(),
        0x29..=0x2b => barred() | operative(record, Service::Cfu),
        _ => Groups::EMPTY,
    }
}

pub fn wakes_or_rests_others(record: &Subscriber, code: SsCode) -> bool {
    let is_conditional = |code: i64| matches!(code, 0x29..=0x2b);
    matches!(code.get(), 0x21 | 0x99..=0x9b) && active(record, is_conditional) != Groups::EMPTY
}
