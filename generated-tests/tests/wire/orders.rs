//! The provider's orders.

use super::*;

fn refusal(subscriber: &mut HlrSubscriber, order: impl Into<ProviderOrder>) -> OrderRefusal {
    let before = subscriber.to_stored();
    let refusal = subscriber.order(order).unwrap_err();
    assert_eq!(subscriber.to_stored().as_ref(), before.as_ref());
    refusal
}

#[test]
fn a_code_for_several_services_provides_and_withdraws_each() {
    for (code, members) in [
        (0x20, &[0x21, 0x29, 0x2a, 0x2b][..]),
        (0x28, &[0x29, 0x2a, 0x2b]),
        (0x90, &[0x92, 0x93, 0x94, 0x9a, 0x9b]),
        (0x91, &[0x92, 0x93, 0x94]),
        (0x99, &[0x9a, 0x9b]),
    ] {
        let code = SsCode::new(code).unwrap();
        let record = Subscriber::new([Group::Speech])
            .with(Order::Provide(code))
            .unwrap();
        let codes: Vec<i64> = record
            .services
            .iter()
            .rev()
            .map(|state| state.code.get())
            .collect();
        assert_eq!(codes, members);
        assert!(
            record
                .with(Order::Withdraw(code))
                .unwrap()
                .services
                .is_empty()
        );
    }
}

#[test]
fn an_order_that_could_have_no_effect_is_refused() {
    let mut subscriber = at_hlr();
    let unknown = OrderRefusal::Verdict(Verdict::UnknownService);
    for code in [0x00, 0x10, 0x77, 0xff].map(SsCode::nearest) {
        assert_eq!(refusal(&mut subscriber, Order::Provide(code)), unknown);
        assert_eq!(refusal(&mut subscriber, Order::Withdraw(code)), unknown);
    }
    drop(give(&mut subscriber, Order::Withdraw(Service::Clir.into())));
    let not_provisioned = OrderRefusal::Error(MapError::SsErrorStatus);
    let mode = ProviderOrder::ClirMode(ClirMode::Permanent);
    assert_eq!(refusal(&mut subscriber, mode), not_provisioned);
    let quiescence = Order::Quiescent(Quiescence {
        code: Service::Clir.into(),
        groups: ALL_GROUPS,
    });
    assert_eq!(
        refusal(&mut subscriber, quiescence),
        OrderRefusal::Verdict(Verdict::RequestRefused)
    );
    let of_the_subscriber = Notifications {
        forwarding_party: true,
        ..Notifications::default()
    };
    let illegal = OrderRefusal::Error(MapError::IllegalSsOperation);
    for order in [
        ProviderOrder::Notifications(Service::Cfu.into(), of_the_subscriber),
        ProviderOrder::Notifications(Service::Cw.into(), Notifications::default()),
        ProviderOrder::OverrideCategory(Service::Cw.into(), true),
        Request::new(Operation::Interrogate, Service::Cw).into(),
    ] {
        assert_eq!(refusal(&mut subscriber, order), illegal);
    }
}

#[test]
fn an_order_holds_for_all_its_groups_or_for_none() {
    let mut subscriber = at_hlr();
    let barred = give(&mut subscriber, activation(Service::Boic).of(Group::Fax));
    assert_eq!(barred.groups, Groups::of([Group::Fax]));
    assert_eq!(
        refusal(&mut subscriber, forwarding(Service::Cfb, "+88212345")),
        OrderRefusal::Error(MapError::SsIncompatibility)
    );
    let forwarded = give(&mut subscriber, forwarding(Service::Cfb, "030555"));
    assert_eq!(forwarded.groups, Groups::of([Group::Speech, Group::Fax]));
}

#[test]
fn a_bare_number_is_checked_like_an_address_and_operator_barring_binds_no_order() {
    let mut subscriber = at_hlr();
    drop(give(&mut subscriber, Order::OperatorBarring(true)));
    drop(give(&mut subscriber, activation(Service::Boic)));
    let to = |number| Request {
        forwarded_to: Number::new(number),
        ..Request::new(Operation::Register, Service::Cfu)
    };
    let errors = [88_212_345, 112].map(|number| refusal(&mut subscriber, to(number)));
    let expected = [MapError::SsIncompatibility, MapError::UnexpectedDataValue];
    assert_eq!(errors, expected.map(OrderRefusal::Error));
    drop(give(&mut subscriber, to(4_930_555)));
    assert_eq!(routed(&subscriber, Line::Free), "+4930555");
}

#[test]
fn the_machines_without_countries_let_the_providers_barring_win_too() {
    let voicemail = Request {
        forwarded_to: Number::new(4_930_555),
        ..Request::new(Operation::Register, Service::Cfnrc)
    };
    let record = subscriber().with(Order::Request(voicemail)).unwrap();
    let record = record
        .with(Order::Request(activation(Service::Baoc)))
        .unwrap();
    assert_eq!(
        state_of(&record, Service::Baoc.into()).active,
        record.groups
    );
    let routing = route_at_hlr(&record, Settings::default(), Leg::default(), false);
    assert_eq!(
        routing,
        Ok(Routing::Reject(Rejection::Local(LocalCause::NotReachable)))
    );
}

#[test]
fn a_service_that_is_withdrawn_comes_back_without_its_data() {
    let mut subscriber = at_hlr();
    let all = Notifications {
        forwarding_party: true,
        redirecting_presentation: true,
        calling_party: true,
    };
    let cugs = List::of([Cug::new(7, 4711).unwrap()]);
    let access = AccessByGroup::default();
    for order in [
        forwarding(Service::Cfb, "030555"),
        ProviderOrder::Notifications(Service::Cfb.into(), all),
        ProviderOrder::ClirMode(ClirMode::Permanent),
        ProviderOrder::OverrideCategory(Service::Colp.into(), true),
        Order::Cugs(CugOffer { cugs, access }).into(),
    ] {
        drop(give(&mut subscriber, order));
    }
    let mut untouched = at_hlr();
    for service in [Service::Cfb, Service::Clir, Service::Colp, Service::Cug] {
        for either in [&mut subscriber, &mut untouched] {
            drop(give(either, Order::Withdraw(service.into())));
            drop(give(either, Order::Provide(service.into())));
        }
    }
    assert_eq!(
        subscriber.to_stored().as_ref(),
        untouched.to_stored().as_ref()
    );
}

#[test]
fn an_accepted_order_ends_a_prompt_and_a_refused_one_does_not() {
    let mut subscriber = at_hlr();
    let request = bytes(&invoke(ACTIVATE, "040192"));
    drop(
        subscriber
            .begin_transaction(&request, Time::default())
            .unwrap(),
    );
    refusal(&mut subscriber, Order::Provide(ALL_SERVICES));
    assert!(subscriber.is_waiting());
    let effects = give(&mut subscriber, Order::Control(Control::ByProvider));
    assert_eq!(sent(&effects), error(34));
    assert!(!subscriber.is_waiting());
}
