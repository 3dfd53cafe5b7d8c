//! Shows that all forms are the same HLR, on far more than the events that are counted.

use super::*;
use gsm_ss::runtime::Time;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::collections::HashSet;

fn inputs() -> Vec<Input> {
    let services = [
        Service::Baic,
        Service::Baoc,
        Service::Cw,
        Service::Cfu,
        Service::Clip,
        Service::Clir,
        Service::Cfb,
        Service::BicRoam,
        Service::AllBarring,
    ]
    .map(SsCode::from);
    let plain = services
        .iter()
        .chain(&[ALL_FORWARDING, ALL_SERVICES])
        .flat_map(|service| Operation::ALL.map(|operation| Request::new(operation, *service)));
    let codes = [0x11, 0x20, 0x70, 0x16, 0x68, 0xff].map(Octet::nearest);
    let kinds = [BasicService::Teleservice, BasicService::BearerService];
    let detailed = plain
        .clone()
        .enumerate()
        .map(|(position, request)| Request {
            basic_service: Some(kinds[position % 6 / 3](codes[position % 6])),
            forwarded_to: Number::new(49),
            ..request
        });
    let requests = plain.chain(detailed);
    let orders = services.map(Order::Provide).into_iter().chain([
        Order::RegisterPassword(typed("1234")),
        Order::Control(Control::ByProvider),
        Order::BasicServices(ALL_GROUPS),
        Order::Withdraw(Service::Baoc.into()),
    ]);
    let others = [
        Input::UpdateLocation(Visit::default()),
        Input::UpdateGprsLocation,
        Input::SendRoutingInfo(Leg::default(), false),
        Input::PasswordTimer,
    ];
    let replies = ["1234", "1234", "4321", "12a4"]
        .repeat(8)
        .into_iter()
        .map(typed)
        .map(Input::PasswordReply);
    requests
        .map(Input::SsRequest)
        .chain(orders.map(Input::ProviderOrder))
        .chain(others)
        .chain(replies)
        .chain(events())
        .collect()
}

fn outputs<F: Form>(settings: Settings, inputs: &[Input]) -> Vec<Output> {
    let mut machine = F::new(record(), settings);
    let mut host = Tally::default();
    inputs
        .iter()
        .for_each(|input| machine.take(input, &mut host));
    host.outputs
}

#[test]
fn all_forms_send_the_same() {
    let config = Config {
        cases: 60,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let runs = (
        any::<bool>(),
        prop::collection::vec(prop::sample::select(inputs()), 300),
    );
    let seen = std::cell::RefCell::new(HashSet::new());
    let outcome = runner.run(&runs, |(ask_again, inputs)| {
        let settings = Settings {
            ask_again,
            ..Settings::default()
        };
        let generated = outputs::<Hlr>(settings, &inputs);
        prop_assert!(generated == outputs::<ByHand>(settings, &inputs));
        prop_assert!(generated == outputs::<WithStatig>(settings, &inputs));
        prop_assert!(generated == outputs::<WithSmlang>(settings, &inputs));
        prop_assert!(generated == outputs::<WithRustFsm>(settings, &inputs));
        seen.borrow_mut()
            .extend(generated.iter().map(std::mem::discriminant));
        Ok(())
    });
    outcome.unwrap();
    assert_eq!(
        seen.into_inner().len(),
        8,
        "each of the HLR's outputs is sent"
    );
}

#[test]
fn the_other_requests_get_the_same_answers() {
    fn answers<F: Form>() -> Vec<Output> {
        let mut machine = F::new(requests::record(), Settings::default());
        let mut host = Tally::default();
        for input in requests::events().repeat(2) {
            machine.take(&input, &mut host);
        }
        host.outputs
    }
    let generated = answers::<Hlr>();
    let is_change = |output: &&Output| matches!(output, Output::Store(_));
    assert_eq!(generated.iter().filter(is_change).count(), 16);
    assert_eq!(generated, answers::<ByHand>());
}

#[test]
fn the_hand_written_form_keeps_the_same_deadline() {
    let mut generated = Hlr::new(record(), Settings::default());
    let mut hand = ByHand::new(record(), Settings::default());
    let mut host = Tally::default();
    for (input, second) in events().into_iter().zip(1..) {
        hand.steps.now = Time::from_secs(second);
        generated.advance(hand.steps.now, &mut host).unwrap();
        generated.take(&input, &mut host);
        hand.take(&input, &mut host);
        assert_eq!(generated.next_deadline(), hand.steps.deadline);
    }
}

#[test]
fn the_generated_machine_is_as_small() {
    assert!(size_of::<Hlr>() <= size_of::<ByHand>() + 8);
}
