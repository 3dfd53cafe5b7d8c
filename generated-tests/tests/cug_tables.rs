//! Each cell of tables 1.1 to 1.4 of TS 23.085, and the checks of provisioning.

use gsm_ss::*;

const INDEX: CugIndex = CugIndex::of::<7>();

/// A member of one CUG, with the interlock 4711.
fn member(restriction: Restriction, access: Access) -> CugSubscription {
    Subscriber::new([Group::Speech])
        .with_cugs(
            [Cug {
                restriction,
                ..Cug::new(7, 4711).unwrap()
            }],
            access,
        )
        .unwrap()
        .cug
}

fn cell(decided: Authorisation) -> String {
    match decided {
        Authorisation::Granted(Grant { cug, .. }) => match (cug.interlock, cug.outgoing_access) {
            (None, false) => "normal".into(),
            (Some(_), oa) => if oa { "IC+OA" } else { "IC" }.into(),
            (None, true) => panic!("OA without an interlock"),
        },
        Authorisation::Rejected(Rejection::Local(LocalCause::NoCugSelected)) => "none".into(),
        Authorisation::Rejected(Rejection::CugReject(cause)) => format!("cause{}", cause.number()),
        Authorisation::Rejected(other) => format!("{other:?}"),
    }
}

/// A row for each kind of call: IC and IC+OA, each with and without a match, then no CUG information.
/// The columns are no access, no access and barred, access, access and barred, and a normal subscriber.
fn table(
    barring: Restriction,
    decide: impl Fn(&CugSubscription, CugInfo) -> String,
) -> Vec<String> {
    let access = |is_open: bool| Access {
        outgoing: is_open && barring == Restriction::Ocb,
        incoming: is_open && barring == Restriction::Icb,
        preferential: None,
    };
    let members = [false, true].into_iter().flat_map(|is_open| {
        [Restriction::Unrestricted, barring].map(|restriction| member(restriction, access(is_open)))
    });
    let columns: Vec<_> = members.chain([CugSubscription::default()]).collect();
    let calls = [
        (4711, false),
        (1, false),
        (4711, true),
        (1, true),
        (-1, false),
    ]
    .map(|(code, outgoing_access)| CugInfo {
        interlock: Interlock::new(code),
        outgoing_access,
    });
    calls
        .iter()
        .map(|call| {
            columns
                .iter()
                .map(|column| decide(column, *call))
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect()
}

#[test]
fn table_1_1_index_indication() {
    let shown = table(Restriction::Icb, |cugs, call| {
        index_indication(cugs, Group::Speech, call)
            .index
            .map_or("-".into(), |index| index.to_string())
    });
    assert_eq!(
        shown,
        [
            "7 - 7 - -",
            "- - - - -",
            "7 - 7 - -",
            "- - - - -",
            "- - - - -"
        ]
    );
}

#[test]
fn table_1_2_forwarding() {
    let rows = [
        "IC cause7 IC cause7 cause7",
        "cause7 cause7 cause7 cause7 cause7",
        "IC cause7 IC+OA normal IC+OA",
        "cause7 cause7 IC+OA IC+OA IC+OA",
        "cause7 cause7 normal normal normal",
    ];
    assert_eq!(
        table(Restriction::Ocb, |cugs, call| cell(forwarding_interaction(
            cugs,
            Group::Speech,
            call
        ))),
        rows
    );
}

#[test]
fn table_1_4_maf15() {
    let rows = [
        "IC cause0 IC cause0 cause1",
        "cause1 cause1 cause1 cause1 cause1",
        "IC+OA cause0 IC+OA IC+OA IC+OA",
        "cause1 cause1 IC+OA IC+OA IC+OA",
        "cause5 cause5 normal normal normal",
    ];
    assert_eq!(
        table(Restriction::Icb, |cugs, call| cell(maf15(
            cugs,
            Group::Speech,
            call,
            false
        ))),
        rows
    );
    let closed = member(Restriction::Unrestricted, Access::default());
    assert_eq!(
        cell(maf15(&closed, Group::Speech, CugInfo::default(), true)),
        "Error(CallBarred)"
    );
}

fn outgoing(cugs: &CugSubscription, group: Group, keys: &str) -> String {
    let selection = CugSelection {
        index: keys.contains("CI").then_some(INDEX),
        suppress_outgoing_access: keys.contains("SOA"),
        suppress_preferential: keys.contains("SPC"),
    };
    cell(maf14(cugs, group, selection))
}

#[test]
fn table_1_3_maf14() {
    let row = |cugs: CugSubscription| {
        [
            "",
            "CI",
            "CI+SPC",
            "SOA",
            "SPC",
            "CI+SOA",
            "CI+SOA+SPC",
            "SOA+SPC",
        ]
        .map(|keys| outgoing(&cugs, Group::Speech, keys))
        .join(" ")
    };
    let of = |has_preferential: bool, outgoing| {
        member(
            Restriction::Unrestricted,
            Access {
                outgoing,
                incoming: false,
                preferential: has_preferential.then_some(INDEX),
            },
        )
    };
    assert_eq!(row(of(false, false)), "none IC IC none none IC IC none");
    assert_eq!(row(of(true, false)), "IC IC IC IC none IC IC none");
    assert_eq!(
        row(of(false, true)),
        "normal IC+OA IC+OA none normal IC IC none"
    );
    assert_eq!(
        row(of(true, true)),
        "IC+OA IC+OA IC+OA IC normal IC IC none"
    );
    assert_eq!(row(CugSubscription::default()), ["normal"; 8].join(" "));
}

#[test]
fn table_1_3_notes() {
    let open = Access {
        outgoing: true,
        ..Access::default()
    };
    assert_eq!(
        outgoing(&member(Restriction::Ocb, open), Group::Speech, "CI"),
        "normal"
    );
    assert_eq!(
        outgoing(&member(Restriction::Ocb, open), Group::Speech, "CI+SOA"),
        "Local(OutgoingCallsBarredWithinCug)"
    );
    let of = |cugs: &[Cug]| {
        Subscriber::default()
            .with_cugs(cugs.iter().copied(), Access::default())
            .unwrap()
            .cug
    };
    let other = Cug::new(8, 1).unwrap();
    let for_fax = Cug {
        groups: Groups::of([Group::Fax]),
        restriction: Restriction::Ocb,
        ..Cug::new(7, 2).unwrap()
    };
    assert_eq!(
        outgoing(&of(&[other]), Group::Speech, "CI"),
        "Local(UnknownIndex)"
    );
    assert_eq!(
        outgoing(&of(&[other, for_fax]), Group::Speech, "CI"),
        "Local(IndexIncompatibleWithService)"
    );
}

#[test]
fn provisioning_says_why_a_subscription_is_inconsistent() {
    let verdict = |cugs: &[Cug], preferential| {
        Subscriber::default()
            .with_cugs(
                cugs.iter().copied(),
                Access {
                    preferential,
                    ..Access::default()
                },
            )
            .err()
    };
    let many: Vec<_> = (0..11)
        .map(|index| Cug::new(index, index.into()).unwrap())
        .collect();
    assert_eq!(verdict(&many[..10], Some(INDEX)), None);
    assert_eq!(verdict(&many, None), Some(Verdict::TooManyCugs));
    assert_eq!(
        verdict(&[many[1], Cug::new(1, 9).unwrap()], None),
        Some(Verdict::IndexTwice)
    );
    assert_eq!(
        verdict(&[many[1], Cug::new(9, 1).unwrap()], None),
        Some(Verdict::InterlockTwice)
    );
    assert_eq!(
        verdict(&many[..2], Some(INDEX)),
        Some(Verdict::PreferentialUnknown)
    );
    assert_eq!(
        verdict(
            &[
                many[1],
                Cug {
                    groups: Groups::of([Group::Fax]),
                    ..many[7]
                }
            ],
            Some(INDEX)
        ),
        Some(Verdict::PreferentialDoesNotCover)
    );
}
