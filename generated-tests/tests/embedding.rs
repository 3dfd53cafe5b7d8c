//! What a program needs around a machine: its own types, back-pressure, senders and secrets.

use sdlgen_runtime::{Envelope, FaultKind, Offer, Outcome, Pid, Ranged, Step, Time};
use std::fmt::Debug;

mod common {
    sdlgen_runtime::include_sdl!("common");
}
mod home {
    sdlgen_runtime::include_sdl!("home");
}
mod office {
    sdlgen_runtime::include_sdl!("office");
}
mod printer {
    sdlgen_runtime::include_sdl!("printer");
}
mod locker {
    /// Neither `Copy`, `Default` nor `Eq`.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Parcel(pub std::rc::Rc<f32>);
    sdlgen_runtime::include_sdl!("locker");
}

use office::{Input, Output, Parameters, System};

#[derive(Default)]
struct Desk {
    outputs: Vec<(Envelope, Output)>,
    log: String,
}

impl office::Host for Desk {
    fn output(&mut self, output: Output) {
        panic!("{output:?} has come without its envelope");
    }

    fn output_from(&mut self, envelope: Envelope, output: Output) {
        self.outputs.push((envelope, output));
    }

    fn clerk_limit(&self) -> i64 {
        1
    }

    fn limit(&self) -> i64 {
        2
    }

    fn next_number(&mut self) {
        self.log.push('+');
    }

    fn previous_number(&mut self) {
        self.log.push('-');
    }

    fn observe<S: Debug, I: Debug>(&mut self, process: &'static str, step: Step<'_, S, I>) {
        self.log += &format!("{process} {step:?};");
    }
}

fn office(desk: &mut dyn office::Host) -> System {
    let parameters = Parameters {
        clerk_settings: 100,
        ..Parameters::default()
    };
    System::start_with(parameters, desk).unwrap()
}

#[test]
fn a_type_of_the_programs_is_let_go_when_it_is_replaced() {
    use locker::{Input, Locker, Parcel};
    let first = std::rc::Rc::new(1.0);
    let mut machine = Locker::start(&mut |_| {}).unwrap();
    machine
        .handle(Input::Leave(Parcel(first.clone())), &mut |_| {})
        .unwrap();
    assert_eq!(machine.held(), Some(&Parcel(first.clone())));
    machine
        .handle(Input::Leave(Parcel(2.0.into())), &mut |_| {})
        .unwrap();
    assert_eq!(std::rc::Rc::strong_count(&first), 1);
}

#[test]
fn a_shared_package_is_generated_once() {
    let code = include_str!(concat!(env!("OUT_DIR"), "/home.rs"));
    for item in [
        "struct Lamp",
        "enum Colour",
        "const NIGHT_LIGHT",
        "fn is_dim",
        "Rule for",
    ] {
        assert!(!code.contains(item), "{item}");
    }
    let mut outputs = Vec::new();
    let mut machine = home::Home::start(&mut outputs).unwrap();
    machine.handle(home::Input::Mark(3), &mut outputs).unwrap();
    let [home::Output::Marked(common::Content2 { odd, digits: None })] = outputs[..] else {
        panic!("{outputs:?}");
    };
    assert_eq!(odd.get(), 3);
}

#[test]
fn a_sort_with_added_derives_is_a_key() {
    let lamps = [common::NIGHT_LIGHT, common::Lamp::default()];
    assert_eq!(std::collections::HashSet::from(lamps).len(), 1);
    assert!(std::collections::BTreeSet::from([common::Content2::default()]).len() == 1);
}

#[test]
fn handle_faults_where_offer_refuses_and_the_fault_tells_where() {
    use printer::{Input, Printer};
    let mut machine = Printer::start(&mut |_| {}).unwrap();
    for _ in 0..2 {
        let offer = machine.offer(Input::Job(1), &mut |_| {});
        assert_eq!(offer, Ok(Offer::Taken(Outcome::Saved)));
    }
    let fault = machine.handle(Input::Job(1), &mut |_| {}).unwrap_err();
    assert_eq!(fault.kind, FaultKind::Full);
    assert_eq!(
        (fault.state(), fault.signal()),
        (Some("Empty_Tray"), Some("Job"))
    );
    let refusal = machine.offer(Input::Job(1), &mut |_| {}).unwrap_err();
    assert_eq!(refusal.kind, FaultKind::Halted);
}

#[test]
fn a_fault_names_the_saved_signal_and_not_the_one_that_set_it_free() {
    use printer::{Input, Printer};
    let mut machine = Printer::start(&mut |_| {}).unwrap();
    machine.handle(Input::Job(0), &mut |_| {}).unwrap();
    let fault = machine.handle(Input::Paper, &mut |_| {}).unwrap_err();
    assert_eq!(
        format!("{fault:#}"),
        "fault division at printer.sdl:10, process Printer, state Ready, signal Job"
    );
}

#[test]
fn a_burst_leaves_room_for_a_timer_that_is_saved() {
    let desk = &mut Desk::default();
    let mut system = office(desk);
    let offers = [1, 2, 3].map(|number| system.offer(Input::Work(number), desk).unwrap());
    assert_eq!(
        offers.map(Offer::refused),
        [None, None, Some(Input::Work(3))]
    );
    system.advance(Time::from_secs(60), desk).unwrap();
    assert_eq!(
        system.offer(Input::Open, desk),
        Ok(Offer::Taken(Outcome::Consumed))
    );
    let done = desk.outputs.iter().map(|(_, output)| *output);
    assert!(done.eq([Output::Done(101), Output::Done(102)]));
}

#[test]
fn an_output_tells_its_sender_and_its_addressee() {
    let desk = &mut Desk::default();
    let mut system = office(desk);
    system
        .handle_from(Pid::outside(7), Input::Work(1), desk)
        .unwrap();
    system.handle(Input::Work(2), desk).unwrap();
    system.handle(Input::Open, desk).unwrap();
    let [(first, _), (second, _)] = desk.outputs[..] else {
        panic!("{:?}", desk.outputs);
    };
    assert_eq!(
        (first.process, first.to, second.to),
        ("Clerk", Pid::outside(7), Pid::ENV)
    );
    assert!(first.from == second.from && !first.from.is_outside());
}

#[test]
fn a_halted_machine_has_no_deadline() {
    let desk = &mut Desk::default();
    let mut system = office(desk);
    assert!(system.next_deadline().is_some());
    assert_eq!(
        system.handle(Input::Crash, desk).unwrap_err().process(),
        Some("Porter")
    );
    assert_eq!(system.next_deadline(), None);
}

#[test]
fn a_timers_own_variant_counts_only_while_it_runs() {
    use generated_tests::door::{Door, Host, Input};
    let host: &mut dyn Host = &mut Vec::new();
    let mut door = Door::start(host).unwrap();
    door.handle(Input::Push, host).unwrap();
    assert_eq!(door.handle(Input::Hold, host), Ok(Outcome::Consumed));
    assert_eq!(door.next_deadline(), None);

    struct Quiet;
    impl office::clerk::Host for Quiet {
        fn output(&mut self, _: office::clerk::Output) {}

        fn clerk_limit(&self) -> i64 {
            1
        }
    }
    let mut clerk = office::clerk::Clerk::start(0, &mut Quiet).unwrap();
    let mut lunch = || clerk.handle(office::clerk::Input::Lunch, &mut Quiet);
    assert_eq!(
        [lunch(), lunch()],
        [Ok(Outcome::Saved), Ok(Outcome::Discarded)]
    );
}

#[test]
fn secrets_stay_out_of_the_log_of_a_host_behind_dyn() {
    let mut desk = Desk::default();
    let mut system = office(&mut desk);
    let account = office::Account {
        owner: "alice".try_into().unwrap(),
        tries: 31,
    };
    let code = office::ShortPin::new(Ranged::of::<77>()).unwrap();
    let login = Input::Login(account, code, "hunter2".try_into().unwrap());
    system
        .handle(login, &mut desk as &mut dyn office::Host)
        .unwrap();
    assert!(desk.log.contains(
        "Porter Input(Login(Account { owner: <secret>, tries: 31 }, <secret>, <secret>));-+"
    ));
    let shown = format!("{} {system:?} {login:?}", desk.log);
    assert!(
        !["alice", "77", "hunter2"]
            .iter()
            .any(|secret| shown.contains(secret)),
        "{shown}"
    );
}

#[test]
fn a_wish_that_fits_nothing_is_refused() {
    let error = |change: fn(&mut sdlgen::Config) -> &mut sdlgen::Config| {
        let mut config = sdlgen::Config::new();
        config.extern_sort("Parcel", "u8");
        change(&mut config)
            .generate(["sheets/embedding/locker.sdl"])
            .unwrap_err()
            .to_string()
    };
    assert!(error(|config| config.extern_sort("Parcle", "u8")).contains("did you mean `Parcel`"));
    assert!(error(|config| config.extern_sort("Parcel", "u8; fn")).contains("no Rust type"));
    assert!(error(|config| config.extern_package("Common", "a")).contains("no such package"));
    assert!(error(|config| config.type_attribute("Parcel", "#[a]")).contains("no sort with"));
    assert!(error(|config| config.type_attribute(".", "derive")).contains("no Rust attribute"));
    assert!(error(|config| config.rename("Count", "a")).contains("no informal text"));
    let untyped = sdlgen::Config::new().generate(["sheets/embedding/locker.sdl"]);
    assert!(untyped.unwrap_err().to_string().contains("locker.sdl:1:9"));
}
