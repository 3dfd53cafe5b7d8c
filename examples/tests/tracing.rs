//! The runtime's feature `tracing`.

use gsm_ss::hlr::{Hlr, Input};
use gsm_ss::*;

#[test]
fn a_host_that_does_not_observe_sends_each_step_to_tracing() {
    struct Silent;
    impl hlr::Host for Silent {
        fn output(&mut self, _: hlr::Output) {}
        fn conflicts(&mut self, _: Operation, _: SsCode, _: Group) -> bool {
            false
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE);
    let _guard =
        tracing::subscriber::set_default(subscriber.with_writer(file.reopen().unwrap()).finish());
    let record = Subscriber::new([Group::Speech])
        .with_standard_services()
        .unwrap();
    let record = record.with_password("1234").unwrap();
    let mut machine = Hlr::start(record, Settings::default(), &mut Silent).unwrap();
    let barring = Request::new(Operation::Activate, Service::Baoc);
    for input in [
        Input::SsRequest(barring),
        Input::PasswordReply(typed("1234")),
    ] {
        machine.handle(input, &mut Silent).unwrap();
    }
    let log = std::fs::read_to_string(file.path()).unwrap();
    for step in [
        "Input(SsRequest(",
        "TimerSet(",
        "Input(PasswordReply(<secret>))",
        "State(Idle)",
    ] {
        assert!(
            log.contains(&format!("TRACE sdlgen: process=\"HLR\" step={step}")),
            "{log}"
        );
    }
}
