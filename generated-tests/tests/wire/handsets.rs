//! A handset's transactions with an `HlrSubscriber`.

use super::*;

fn begin(subscriber: &mut HlrSubscriber, facility: &str) -> Effects {
    subscriber
        .begin_transaction(&bytes(facility), Time::default())
        .unwrap()
}

fn go_on(subscriber: &mut HlrSubscriber, facility: &str) -> Effects {
    subscriber
        .continue_transaction(&bytes(facility), Time::default())
        .unwrap()
}

/// The same component with another invoke id than 1.
fn with_id(id: u8, component: &str) -> String {
    component.replacen("020101", &format!("0201{id:02x}"), 1)
}

#[test]
fn each_component_of_a_facility_is_answered_in_order() {
    let facility = [
        with_id(7, &invoke(INTERROGATE, "040121")),
        with_id(8, &invoke(99, "040121")),
        invoke(ACTIVATE, "040192"),
        with_id(9, &invoke(INTERROGATE, "040121")),
    ];
    let mut subscriber = at_hlr();
    let answers = [
        &with_id(7, &result(INTERROGATE, "800104")),
        "a406020108810101",
        ENTER_PASSWORD,
        "a406020109810103",
    ];
    assert_eq!(
        sent(&begin(&mut subscriber, &facility.concat())),
        answers.concat()
    );

    let facility = password(2, "1234") + &with_id(3, &invoke(INTERROGATE, "040192"));
    let effects = go_on(&mut subscriber, &facility);
    assert!(sent(&effects).ends_with("a209830110830120830160"));
    assert_eq!(effects.to_handset.len(), 2);
}

#[test]
fn what_a_failing_disk_gets_tells_nothing_of_the_passwords_in_a_facility() {
    let if_not_stored = |typed: &str| {
        let mut subscriber = at_hlr();
        drop(begin(&mut subscriber, "a109 020101 020111 040100"));
        let facility = password(2, typed) + &with_id(5, &invoke(DEACTIVATE, "040190"));
        let effects = go_on(&mut subscriber, &facility);
        assert!(effects.store.is_some());
        hex(&Component::pack(&effects.if_not_stored).unwrap().concat())
    };
    assert_eq!(if_not_stored("1234"), error(34) + &with_id(5, &error(34)));
    assert_eq!(if_not_stored("0000"), if_not_stored("1234"));
}

#[test]
fn a_new_transaction_replaces_one_that_waits_and_buys_no_guess() {
    let mut subscriber = at_hlr();
    for code in [38, 38, 38, 43] {
        drop(begin(&mut subscriber, &invoke(ACTIVATE, "040192")));
        let again = begin(&mut subscriber, &invoke(ACTIVATE, "040193"));
        assert_eq!(sent(&again), ENTER_PASSWORD);
        assert_eq!(
            sent(&go_on(&mut subscriber, &password(2, "0000"))),
            error(code)
        );
    }
}

#[test]
fn a_move_at_a_prompt_is_kept() {
    let mut subscriber = at_hlr();
    drop(begin(&mut subscriber, &invoke(ACTIVATE, "04019b")));
    drop(subscriber.update_location(country(33)).unwrap());
    assert!(sent(&go_on(&mut subscriber, &password(2, "1234"))).ends_with("840105"));
    assert_eq!(subscriber.visited().unwrap().country, country(33));
}

#[test]
fn the_result_for_several_services_tells_of_one_that_changed() {
    let mut subscriber = at_hlr();
    transact(&mut subscriber, &registration(0x2b, "+4930555"));
    let of_cfnrc = |operation: u8, status: &str| {
        let feature = tagged("30", &format!("8401{status} 850591940355f5"));
        result(
            operation,
            &tagged("a0", &format!("040128 {}", tagged("30", &feature))),
        )
    };
    let change = |subscriber: &mut _, operation| transact(subscriber, &invoke(operation, "040128"));
    assert_eq!(
        change(&mut subscriber, DEACTIVATE),
        of_cfnrc(DEACTIVATE, "06")
    );
    assert_eq!(
        change(&mut subscriber, DEACTIVATE),
        of_cfnrc(DEACTIVATE, "06")
    );
    transact(&mut subscriber, &registration(0x29, "+4940777"));
    assert_eq!(change(&mut subscriber, ACTIVATE), of_cfnrc(ACTIVATE, "07"));
}

#[test]
fn a_result_lists_the_groups_where_their_statuses_differ() {
    let mut subscriber = at_hlr();
    transact(
        &mut subscriber,
        &invoke(REGISTER, "040121 830160 8404a1305055"),
    );
    let answer = transact(&mut subscriber, &registration(0x29, "+4930555"));
    assert!(
        answer.contains("830110840107") && answer.contains("83016084010f"),
        "{answer}"
    );
}

#[test]
fn a_registration_returns_its_subaddress_for_one_elementary_group_only() {
    for (group, is_returned) in [
        ("830111", true),
        ("830160", true),
        ("830180", false),
        ("", false),
    ] {
        let mut subscriber = at_hlr();
        let fields = format!("040121 {group} 8404a1305055 86028050");
        let answer = transact(&mut subscriber, &invoke(REGISTER, &fields));
        assert_eq!(answer.contains("88028050"), is_returned, "{group}");
        assert!(transact(&mut subscriber, &invoke(INTERROGATE, "040121")).contains("88028050"));
    }
}

#[test]
fn operator_barring_has_its_cause() {
    let mut subscriber = at_hlr();
    drop(give(&mut subscriber, Order::OperatorBarring(true)));
    for request in [invoke(INTERROGATE, "040121"), registration(0x21, "112")] {
        assert_eq!(
            transact(&mut subscriber, &request),
            "a30902010102010d0a0101"
        );
    }
}

#[test]
fn a_request_without_components_is_asked_again_and_shares_no_prompt() {
    let mut subscriber = at_hlr();
    let now = Time::default();
    let ask = |subscriber: &mut HlrSubscriber| {
        let effects = subscriber.request(activation(Service::Baoc), ForwardingData::default(), now);
        effects.unwrap().response.unwrap()
    };
    let prompt = Response::Prompt(Prompt::EnterPw);
    assert_eq!(
        [ask(&mut subscriber), ask(&mut subscriber)],
        [prompt, Response::Busy]
    );
    assert_eq!(
        sent(&go_on(&mut subscriber, &password(2, "1234"))),
        "a406020102820100"
    );
    assert_eq!(
        subscriber.password(typed("0000"), now).unwrap().response,
        Some(prompt)
    );
    let timed_out = subscriber.advance(Time::from_secs(30)).unwrap().response;
    assert_eq!(
        timed_out,
        Some(Response::Answer(Answer::Abandoned(Abandonment::TimedOut)))
    );

    drop(begin(&mut subscriber, &invoke(ACTIVATE, "040192")));
    assert_eq!(
        subscriber.password(typed("1234"), now).unwrap().response,
        None
    );
    assert!(subscriber.is_waiting());
}
