//! The generated API, as a program meets it.

use generated_tests::{door, vault};
use sdlgen_runtime::{FaultKind, Outcome, Step, Time};
use vault::{Amount, Input, Output, Pin, State, Vault};

#[test]
fn a_closure_is_a_host_and_the_caller_can_tell_a_discard() {
    let mut count = 0;
    let mut host = |_: door::Output| count += 1;
    let mut machine = door::Door::start(&mut host).unwrap();
    assert_eq!(
        machine.handle(door::Input::Hold, &mut host),
        Ok(Outcome::Discarded)
    );
    assert_eq!(
        machine.handle(door::Input::Push, &mut host),
        Ok(Outcome::Consumed)
    );
    assert_eq!(machine.next_deadline(), Some(Time::from_secs(30)));
    machine.advance(Time::from_secs(31), &mut host).unwrap();
    machine.advance(Time::ZERO, &mut host).unwrap();
    machine.handle(door::Input::Push, &mut host).unwrap();
    assert_eq!(
        machine.next_deadline(),
        Some(Time::from_secs(61)),
        "time never goes back"
    );
    assert_eq!(count, 3);
}

fn pin(digits: u16) -> Pin {
    Pin::new(digits.try_into().unwrap()).unwrap()
}

/// Inside its procedure, with a saved signal and a running timer.
fn in_mid_dialogue() -> Vault {
    let mut machine = Vault::start(pin(1234), &mut Vec::new()).unwrap();
    machine.handle(Input::Unlock, &mut Vec::new()).unwrap();
    machine
        .advance(Time::from_secs(4), &mut Vec::new())
        .unwrap();
    assert_eq!(
        machine.handle(Input::Deposit(Amount::of::<60>()), &mut Vec::new()),
        Ok(Outcome::Saved)
    );
    machine
}

#[test]
fn after_a_fault_the_data_stays_and_input_is_refused() {
    let mut machine = in_mid_dialogue();
    let mut outputs = Vec::new();
    machine
        .handle(Input::Keyed(pin(1234)), &mut outputs)
        .unwrap();
    let fault = machine
        .handle(Input::Deposit(Amount::of::<41>()), &mut outputs)
        .unwrap_err();
    assert_eq!(fault.to_string(), "fault range at vault.sdl:34");
    assert_eq!((machine.held().get(), machine.state()), (60, State::Open));
    assert_eq!(
        machine
            .handle(Input::Deposit(Amount::of::<1>()), &mut outputs)
            .unwrap_err()
            .kind,
        FaultKind::Halted
    );
    assert_eq!(outputs, [Output::Balance(Amount::of::<60>())]);
}

#[test]
fn the_queue_has_the_capacity_that_was_set() {
    let mut machine = in_mid_dialogue();
    let deposit = Input::Deposit(Amount::of::<1>());
    assert_eq!(machine.handle(deposit, &mut Vec::new()), Ok(Outcome::Saved));
    assert_eq!(
        machine.handle(deposit, &mut Vec::new()).unwrap_err().kind,
        FaultKind::Full
    );
}

#[test]
fn an_observer_is_told_of_inputs_states_and_discards() {
    struct EventLog(Vec<String>);
    impl vault::Host for EventLog {
        fn output(&mut self, _: Output) {}
        fn observe(&mut self, step: Step<'_, State, Input>) {
            self.0.push(format!("{step:?}"));
        }
    }
    let mut diary = EventLog(Vec::new());
    in_mid_dialogue()
        .handle(Input::Keyed(pin(1)), &mut diary)
        .unwrap();
    assert_eq!(
        diary.0,
        [
            "Input(Keyed(<secret>))",
            "State(Locked)",
            "Input(Deposit(60))",
            "Discarded(Deposit(60))"
        ]
    );
}

#[test]
fn a_machine_is_a_plain_value_that_pays_only_for_what_it_uses() {
    fn is_plain<M: Clone + std::fmt::Debug + PartialEq + Send>() {}
    is_plain::<Vault>();
    is_plain::<gsm_ss::Network>();
    assert_eq!(size_of::<generated_tests::toggle::Toggle>(), 2);
}

#[test]
fn a_value_that_was_only_passed_through_is_not_kept() {
    let mut machine = in_mid_dialogue();
    machine
        .handle(Input::Keyed(pin(4321)), &mut Vec::new())
        .unwrap();
    let stored = serde_json::to_value(machine).unwrap();
    assert!(
        stored.get("held").is_some()
            && stored.get("added").is_none()
            && stored.get("ask_guess").is_none()
    );
}

#[test]
fn a_stored_machine_resumes_exactly() {
    let sample = include_str!("samples/vault.json");
    let mut machine = serde_json::from_str::<Vault>(sample).unwrap();
    let mut outputs = Vec::new();
    assert_eq!(machine, in_mid_dialogue());
    assert_eq!(machine.next_deadline(), Some(Time::from_secs(10)));
    machine
        .handle(Input::Keyed(pin(1234)), &mut outputs)
        .unwrap();
    assert_eq!(outputs, [Output::Balance(Amount::of::<60>())]);
}

#[test]
fn loading_checks_the_model_ranges_and_lengths() {
    let error = |key: &str, value: serde_json::Value| {
        let mut stored = serde_json::to_value(in_mid_dialogue()).unwrap();
        stored[key] = value;
        serde_json::from_value::<Vault>(stored)
            .unwrap_err()
            .to_string()
    };
    assert!(error("model", 1.into()).contains("saved from a different model"));
    assert!(error("held", 101.into()).contains("outside 0:100"));
    assert!(
        error("queue", serde_json::json!(["Unlock", "Unlock", "Unlock"]))
            .contains("invalid length")
    );
}
