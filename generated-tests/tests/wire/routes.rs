//! Numbers, and forwarding against barring.

use super::*;

const OPERATIVE: i64 = 0b0111;
const QUIESCENT: i64 = 0b1111;
const INCOMPATIBLE: u8 = 20;
const UNEXPECTED: u8 = 36;

fn may_dial(subscriber: &HlrSubscriber, number: &str) -> bool {
    let called = number.parse().unwrap();
    let call = subscriber.dial(&called, Group::Speech, CugSelection::default());
    matches!(call.unwrap().authorisation, Authorisation::Granted(_))
}

/// Registers CFU with the octets of an address. It gives where a call then goes, or the error.
fn registered(plmn: Plmn, octets: &str) -> String {
    let mut subscriber = HlrSubscriber::new(subscriber(), &plmn);
    let fields = format!("040121 {}", tagged("84", octets));
    match transact(&mut subscriber, &invoke(REGISTER, &fields)) {
        answer if answer.starts_with("a2") => routed(&subscriber, Line::Free),
        answer => answer,
    }
}

fn keyed(number: &str) -> String {
    hex(&number.parse::<Address>().unwrap().to_octets())
}

#[test]
fn a_number_is_made_international_by_the_home_plan() {
    let germany = Plmn::new(country(49));
    let america = Plmn::new(country(1)).with_prefixes("011", "1").unwrap();
    let italy = Plmn::new(country(39)).with_prefixes("00", "").unwrap();
    let russia = Plmn::new(country(7)).with_prefixes("810", "8").unwrap();
    let ireland = Plmn::new(country(353));
    for (plmn, octets, international) in [
        (germany, keyed("00431234"), "+431234"),
        (germany, keyed("0431234"), "+49431234"),
        (germany, keyed("+431234"), "+431234"),
        (germany, keyed("431234"), "+49431234"),
        (germany, "a1 0355f5".into(), "+4930555"),
        (germany, "a1 305055".into(), "+4930555"),
        (germany, "80 305055".into(), "+4930555"),
        (america, keyed("01144207946"), "+44207946"),
        (america, keyed("12125550100"), "+12125550100"),
        (america, keyed("2125550100"), "+12125550100"),
        (italy, keyed("0612345"), "+390612345"),
        (russia, keyed("8104930555"), "+4930555"),
        (russia, keyed("88125550100"), "+78125550100"),
        (russia, "a1 1852551000".into(), "+78125550100"),
        (ireland, keyed("012345678901"), "+35312345678901"),
    ] {
        assert_eq!(registered(plmn, &octets), international, "{octets}");
    }
}

#[test]
fn emergency_numbers_and_those_without_an_international_form_are_refused() {
    let plmn = Plmn::new(country(27))
        .with_emergency_number("10111")
        .unwrap();
    let keyed = [
        "112",
        "911",
        "+112",
        "0112",
        "+27112",
        "0033112",
        "10111",
        "010111",
        "110",
        "00",
        "000",
        "+0301234",
        "0001234",
        "0301*234",
        "+1234567890123456",
        "012345678901234",
    ]
    .map(keyed);
    let of_other_natures_and_plans = ["b1 214365", "c1 214365", "e1 214365", "99 214365"];
    for octets in keyed
        .iter()
        .map(String::as_str)
        .chain(of_other_natures_and_plans)
    {
        assert_eq!(registered(plmn, octets), error(UNEXPECTED), "{octets}");
    }
}

#[test]
fn the_general_checks_go_before_that_of_the_number() {
    assert_eq!(
        transact(&mut at_hlr(), &registration(0x41, "112")),
        error(16)
    );
}

#[test]
fn whichever_comes_second_is_refused() {
    for barring in ["040193", "040194"] {
        for code in [0x20, 0x21, 0x28, 0x29, 0x2a, 0x2b] {
            let mut subscriber = at_hlr();
            transact(&mut subscriber, &registration(code, "0088212345"));
            let bar_speech = invoke(ACTIVATE, &format!("{barring} 830110"));
            assert_eq!(transact(&mut subscriber, &bar_speech), error(INCOMPATIBLE));

            transact(&mut subscriber, &invoke(DEACTIVATE, "040120"));
            assert!(transact(&mut subscriber, &invoke(ACTIVATE, barring)).starts_with("a2"));
            let again = invoke(ACTIVATE, &format!("0401{code:02x}"));
            for request in [again, registration(code, "+88212345")] {
                assert_eq!(transact(&mut subscriber, &request), error(INCOMPATIBLE));
            }
            assert!(transact(&mut subscriber, &registration(code, "004930555")).starts_with("a2"));
        }
    }
}

#[test]
fn the_providers_barring_wins_until_it_is_lifted() {
    for barring in [
        Service::Baoc,
        Service::Boic,
        Service::BoicExHc,
        Service::Baic,
    ] {
        let mut subscriber = at_hlr();
        transact(&mut subscriber, &registration(0x29, "+88212345"));
        let barred = give(&mut subscriber, activation(barring));
        assert_eq!(barred.groups, subscriber.record().subscriber.groups);
        assert_eq!(status(&subscriber, Service::Cfb), QUIESCENT);
        assert!(routed(&subscriber, Line::Engaged).starts_with("Reject"));
        assert!(transact(&mut subscriber, &invoke(INTERROGATE, "040129")).contains("84010f"));

        drop(give(&mut subscriber, Order::Withdraw(barring.into())));
        assert_eq!(routed(&subscriber, Line::Engaged), "+88212345");
    }
}

#[test]
fn a_quiescent_cfu_lets_a_conditional_forwarding_work() {
    let mut subscriber = at_hlr();
    drop(give(&mut subscriber, forwarding(Service::Cfnry, "030555")));
    drop(give(&mut subscriber, forwarding(Service::Cfu, "+88212345")));
    assert_eq!(status(&subscriber, Service::Cfnry), QUIESCENT);
    drop(give(&mut subscriber, activation(Service::Boic)));
    assert_eq!(status(&subscriber, Service::Cfnry), OPERATIVE);
    assert_eq!(routed(&subscriber, Line::Unanswered), "+4930555");
}

#[test]
fn abroad_a_forwarding_rests_while_its_number_may_not_be_dialled() {
    let france = VisitedNetwork::from(country(33));
    let mut without_ex_hc = france;
    without_ex_hc.supports_boic_ex_hc = false;
    for (barring, visited, is_allowed) in [
        (Service::Boic, france, false),
        (Service::BoicExHc, france, true),
        (Service::BoicExHc, without_ex_hc, false),
    ] {
        let mut subscriber = at_hlr();
        drop(give(&mut subscriber, forwarding(Service::Cfb, "030555")));
        drop(give(&mut subscriber, activation(barring)));
        drop(subscriber.update_location(visited).unwrap());
        assert_eq!(may_dial(&subscriber, "+4930555"), is_allowed);
        assert_eq!(routed(&subscriber, Line::Engaged) == "+4930555", is_allowed);
        for local in ["+331555", "00331555", "01555", "112"] {
            assert!(may_dial(&subscriber, local), "{local}");
        }
        for far in [
            "+441555",
            "00441555",
            "00882*1",
            "+001",
            "+8821234567890123456",
        ] {
            assert!(!may_dial(&subscriber, far), "{far}");
        }
        drop(subscriber.update_location(country(49)).unwrap());
        assert_eq!(routed(&subscriber, Line::Engaged), "+4930555");
    }
}

#[test]
fn an_older_record_is_held_to_the_same_rules() {
    let mut old = dialogue();
    for (code, number) in [(0x29, "0088212345"), (0x2a, "030555"), (0x2b, "112")] {
        ask(&mut old, &registration(code, number));
    }
    ask(&mut old, &invoke(ACTIVATE, "040193"));
    ask(&mut old, &password(2, "1234"));
    let stored = old.record().to_stored();
    let mut subscriber =
        HlrSubscriber::from_stored(stored.as_ref(), &Plmn::new(country(49))).unwrap();
    drop(subscriber.update_location(country(49)).unwrap());
    let services = [Service::Cfb, Service::Cfnry, Service::Cfnrc];
    let statuses = services.map(|service| status(&subscriber, service));
    assert_eq!(statuses, [QUIESCENT, OPERATIVE, QUIESCENT]);
    assert_eq!(routed(&subscriber, Line::Unanswered), "+4930555");
}

#[test]
fn a_route_has_its_reason_and_options_or_an_error_of_map() {
    let mut subscriber = at_hlr();
    let route = |subscriber: &HlrSubscriber, line| {
        subscriber
            .route(IncomingCall::from(Group::Fax).with_line(line))
            .unwrap()
    };
    for (line, failure) in [
        (Line::Engaged, Failure::BUSY_SUBSCRIBER),
        (Line::Unanswered, Failure::NO_SUBSCRIBER_REPLY),
        (Line::Unreachable, Failure::ABSENT_SUBSCRIBER),
    ] {
        assert_eq!(route(&subscriber, line), CallRoute::Reject(failure));
    }
    drop(subscriber.purge());
    assert_eq!(
        route(&subscriber, Line::Free),
        CallRoute::Reject(Failure::ABSENT_SUBSCRIBER)
    );

    let notifications = Notifications {
        calling_party: true,
        ..Notifications::default()
    };
    drop(give(
        &mut subscriber,
        ProviderOrder::Notifications(ALL_FORWARDING, notifications),
    ));
    transact(
        &mut subscriber,
        &invoke(REGISTER, "04012b 830160 8404a1305055 86028050"),
    );
    let CallRoute::Forward(call) = route(&subscriber, Line::Free) else {
        panic!("the call is not forwarded")
    };
    assert_eq!(
        (call.reason, call.notifications),
        (ForwardingReason::OnNotReachable, notifications)
    );
    assert_eq!(
        call.forwarding_data().encode().unwrap(),
        bytes("300e 850591940355f5 84028050 860120")
    );
}
