//! Properties of random dialogues with an HLR.

mod common;

use common::*;
use gsm_ss::hlr::{Hlr, Input, Output, State};
use gsm_ss::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

fn request() -> impl Strategy<Value = Request> {
    let service = prop_oneof![4 => Just(Service::Baoc.into()), 2 => select(&Service::ALL[..]).prop_map(SsCode::from), 1 => (0..256_i64).prop_map(SsCode::nearest)];
    let basic_service = prop::option::weighted(0.3, (any::<bool>(), 0..160_i64).prop_map(|(is_tele, code)| if is_tele { BasicService::Teleservice } else { BasicService::BearerService }(Octet::nearest(code))));
    (
        select(&Operation::ALL[..]),
        service,
        basic_service,
        -1..3_i64,
    )
        .prop_map(|(operation, service, basic_service, number)| Request {
            operation,
            service,
            basic_service,
            forwarded_to: Number::new(number),
        })
}

/// `None` is a time-out.
fn event() -> impl Strategy<Value = Option<Input>> {
    let password = || select(&["1234", "4321", "0000", "12a4", ""][..]).prop_map(typed);
    let order = prop_oneof![
        password().prop_map(Order::RegisterPassword),
        select(&Control::ALL[..]).prop_map(Order::Control),
        request().prop_map(Order::Request),
        request().prop_map(|request| Order::Provide(request.service)),
        request().prop_map(|request| Order::Withdraw(request.service)),
    ];
    prop::option::weighted(
        0.95,
        prop_oneof![
            8 => request().prop_map(Input::SsRequest),
            10 => password().prop_map(Input::PasswordReply),
            2 => Just(Input::Release),
            1 => order.prop_map(Input::ProviderOrder),
            1 => select(&[HOME, WITHOUT_CUG][..]).prop_map(Input::UpdateLocation),
            1 => Just(Input::SendRoutingInfo(Leg::default(), false)),
        ],
    )
}

fn protected(record: &Subscriber) -> Vec<ServiceState> {
    STANDARD_PROFILES
        .iter()
        .filter(|profile| profile.protected)
        .map(|profile| state_of(record, profile.code))
        .collect()
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(23_011), failure_persistence: None, ..Config::default() })]

    #[test]
    fn guesses_are_limited_changes_authorised_and_stored_first(ask_again: bool, events in prop::collection::vec(event(), 0..120)) {
        let mut stored = subscriber([Group::Speech, Group::Fax]);
        let mut log = Log::default();
        let mut hlr = Hlr::start(stored, Settings { ask_again, ..Default::default() }, &mut log).unwrap();
        let mut wrong_in_a_row = 0;
        let mut is_authorised = false;
        let mut prompt = None;
        let mut open_requests = 0;
        for event in events {
            let before = stored;
            match event {
                Some(input) => hlr.handle(input, &mut log).map(drop).unwrap(),
                None => hlr.advance(hlr.next_deadline().unwrap_or_default(), &mut log).unwrap(),
            }
            match (event, prompt) {
                (Some(Input::PasswordReply(guess)), Some(Prompt::EnterPw)) => {
                    prop_assert!(wrong_in_a_row < 4, "a fifth guess was checked");
                    is_authorised = guess == before.password;
                    wrong_in_a_row = if is_authorised { 0 } else { wrong_in_a_row + 1 };
                }
                (Some(Input::ProviderOrder(Order::RegisterPassword(password))), _) if pw3(&password) => wrong_in_a_row = 0,
                (Some(Input::SsRequest(_)), _) => open_requests += 1,
                _ => {}
            }
            let is_permitted = is_authorised || matches!(event, Some(Input::ProviderOrder(_)));
            for output in log.outputs.drain(..) {
                match output {
                    Output::Store(record) => stored = record,
                    _ => prop_assert_eq!(&stored, hlr.record(), "{:?} left before the change was stored", output),
                }
                match output {
                    Output::GetPassword(next) => prompt = Some(next),
                    Output::SsAnswer(_) => (prompt, is_authorised, open_requests) = (None, false, open_requests - 1),
                    Output::SsBusy => open_requests -= 1,
                    _ => {}
                }
            }
            prop_assert_eq!(&stored, hlr.record());
            prop_assert_eq!(Subscriber::from_stored(stored.to_stored().as_ref()), Ok(stored));
            prop_assert!(is_permitted || (protected(&before), before.password) == (protected(&stored), stored.password));
            prop_assert_eq!(open_requests, i32::from(hlr.state() == State::WaitForPassword));
            prop_assert_eq!(open_requests == 1, hlr.next_deadline().is_some(), "an open request must be able to time out");
        }
    }
}
