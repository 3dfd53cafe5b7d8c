//! MAF14 for a member of ten CUGs, with each kind of selection.

use crate::{digest, feed};
use gsm_ss::*;
use std::hint::black_box;

fn run(
    count: usize,
    decide: impl Fn(&CugSubscription, Group, CugSelection) -> Authorisation,
) -> u64 {
    let cug = |at: u16| {
        Some(Cug {
            restriction: Restriction::ALL[usize::from(at % 3)],
            groups: Groups::of(Group::ALL.into_iter().skip(usize::from(at % 2)).take(2)),
            ..Cug::new(at, 100 + u32::from(at))?
        })
    };
    let mut subscription = Subscriber::default()
        .with_cugs((0..10).filter_map(cug), Access::default())
        .unwrap_or_default()
        .cug;
    *subscription.access.get_mut(Group::Speech) = Access {
        outgoing: true,
        incoming: false,
        preferential: CugIndex::new(6),
    };
    let call = |at: usize| {
        (
            Group::ALL[at % 4],
            CugSelection {
                index: CugIndex::new(at as i64 / 16 - 4),
                suppress_outgoing_access: at & 4 > 0,
                suppress_preferential: at & 8 > 0,
            },
        )
    };
    let mut sum = 0;
    feed(
        &(0..256).map(call).collect::<Vec<_>>(),
        count,
        |&(group, selection)| match decide(black_box(&subscription), group, selection) {
            Authorisation::Granted(Grant {
                cug,
                implicit_index,
            }) => {
                digest(
                    &mut sum,
                    (cug.interlock.map_or(0, Interlock::get) * 2
                        + i64::from(cug.outgoing_access)
                        + implicit_index.map_or(0, CugIndex::get) * 1000)
                        as u64,
                );
            }
            Authorisation::Rejected(rejection) => digest(
                &mut sum,
                rejection.as_local().map_or(0, |cause| *cause as u64 + 2),
            ),
        },
    );
    sum
}

pub fn generated(count: usize) -> u64 {
    run(count, maf14)
}

pub fn by_hand(count: usize) -> u64 {
    run(count, |subscription, group, selection| {
        let reject = |cause| Authorisation::Rejected(Rejection::Local(cause));
        let covers = |cug: &Cug| cug.groups.contains(&group);
        if group == Group::Sms || !subscription.cugs.iter().any(covers) {
            return NORMAL_CALL;
        }
        let access = subscription.access.get(group);
        let outgoing_access = access.outgoing && !selection.suppress_outgoing_access;
        let implicit_index = access
            .preferential
            .filter(|_| selection.index.is_none() && !selection.suppress_preferential);
        let Some(index) = selection.index.or(implicit_index) else {
            return if outgoing_access {
                NORMAL_CALL
            } else {
                reject(LocalCause::NoCugSelected)
            };
        };
        match subscription.cugs.iter().find(|cug| cug.index == index) {
            None => reject(LocalCause::UnknownIndex),
            Some(cug) if !cug.groups.contains(&group) => {
                reject(LocalCause::IndexIncompatibleWithService)
            }
            Some(cug) if cug.restriction != Restriction::Ocb => Authorisation::Granted(Grant {
                cug: CugInfo {
                    interlock: Some(cug.interlock),
                    outgoing_access,
                },
                implicit_index,
            }),
            Some(_) if outgoing_access => NORMAL_CALL,
            Some(_) => reject(LocalCause::OutgoingCallsBarredWithinCug),
        }
    })
}
