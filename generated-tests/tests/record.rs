//! What a `Recorder` writes replays on the interpreter.

mod common;

use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Model, Options};
use sdlgen_runtime::{Step, Time};

mod vault {
    sdlgen_runtime::include_sdl!("recorded_vault");
}

use vault::{Amount, Input, Output, Pin, Recorder, State, Vault};

fn pin(digits: u16) -> Pin {
    Pin::new(digits.try_into().unwrap()).unwrap()
}

fn load(path: &str) -> Model {
    sdlgen_front::load(&[path.into()], &Options::default()).unwrap()
}

fn replays(model: &Model, log: &str) -> bool {
    let scenario = Reader::new(&model.program).read(Source::new("log.scn", log));
    sdlgen_sim::check(&model.program, &scenario.unwrap())
        .mismatch
        .is_none()
}

#[test]
fn a_log_hides_its_secrets_and_replays_up_to_its_fault() {
    let model = load("sheets/vault.sdl");
    let mut faults = 0;
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut host = Recorder::new(Vec::new(), String::new());
        let mut machine = Vault::start(pin(4321), &mut host).unwrap();
        let mut now = 0;
        for _ in 0..25 {
            now += rng.i64(0..5000);
            let input = match rng.u8(..6) {
                0 | 1 => Input::Unlock,
                2 => Input::Keyed(pin(4321)),
                3 => Input::Keyed(pin(8765)),
                _ => Input::Deposit(Amount::nearest(rng.i64(..40).max(30))),
            };
            _ = machine.advance(Time::from_millis(now), &mut host);
            _ = machine.handle(input, &mut host);
        }
        let log = host.writer;
        assert!(
            log.starts_with("set Secret = *\n") && !log.contains("(4321") && !log.contains("(8765"),
            "{log}"
        );
        assert!(replays(&model, &log), "{log}");
        assert_eq!(log.matches("\n< ").count(), host.host.len());
        if log.contains("\nfault range # at ") {
            faults += 1;
            assert!(
                !replays(&model, &log.replace("Balance(30)", "Balance(31)")),
                "{log}"
            );
        }
    }
    assert!(faults > 3);
}

#[test]
#[ignore = "long: `.ci/run` runs it"]
fn a_log_of_the_gsm_network_replays() {
    use gsm_ss::*;
    let subscriber = Subscriber::new([Group::Speech, Group::Sms]).with_standard_services();
    let subscriber = subscriber.unwrap().with_password("1234").unwrap();
    let settings = Settings::default();
    let mut host = Recorder::new(common::Log::<Output>::default(), String::new());
    let network = Network::start(
        subscriber, settings, settings, settings, false, settings, &mut host,
    );
    let mut network = network.unwrap();
    let barring = Input::KeyRequest(Request::new(Operation::Activate, Service::Baoc));
    let inputs = [
        Input::KeyAttach(common::HOME),
        barring,
        Input::KeyPassword(typed("9999")),
        barring,
        Input::KeyPassword(typed("1234")),
        Input::KeyCall(CallRequest::default()),
        barring,
    ];
    for input in inputs {
        network.handle(input, &mut host).unwrap();
    }
    network.advance(Time::from_secs(600), &mut host).unwrap();
    let log = host.writer;
    assert!(
        log.contains("Service num(baoc)") && !log.contains("1234") && !log.contains("9999"),
        "{log}"
    );
    assert!(replays(&load("../sdl/sheets"), &log), "{log}");
}

#[test]
fn an_observer_is_told_of_saves_and_timers() {
    struct EventLog(Vec<String>);
    impl vault::Host for EventLog {
        fn output(&mut self, _: Output) {}
        fn observe(&mut self, step: Step<'_, State, Input>) {
            if !matches!(step, Step::Input(_) | Step::State(_)) {
                self.0.push(format!("{step:?}"));
            }
        }
    }
    let mut host = Recorder::new(EventLog(Vec::new()), String::new());
    let mut machine = Vault::start(pin(1), &mut host).unwrap();
    for input in [
        Input::Unlock,
        Input::Deposit(Amount::of::<5>()),
        Input::Keyed(pin(1)),
    ] {
        machine.handle(input, &mut host).unwrap();
    }
    let steps = [
        "TimerSet(Patience, 10s)",
        "Saved(Deposit(5))",
        "TimerReset(Patience)",
    ];
    assert_eq!(host.host.0, steps);
}
