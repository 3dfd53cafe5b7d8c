//! GSUP sessions: who serves them, and where their answers go.

use crate::common::*;
use std::net::TcpListener;
use std::path::Path;

const STRANGER: &str = "001010000000002";
const ASK_CFB: &str = "a10b02010102010e3003040129";

/// The service, an MSC before it, and the test's own HLR behind it.
fn with_upstream(folder: &Path, more: &[&str]) -> (Service, Msc, Msc) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let service = Service::with_gsup(folder, &[&["--upstream", &address], more].concat());
    let msc = service.msc();
    (service, msc, Msc::on(listener.accept().unwrap().0))
}

/// Nothing has gone upstream if a message sent now is the first to arrive.
fn assert_nothing_passed(msc: &mut Msc, upstream: &mut Msc) {
    msc.send(0x04, IMSI, &[]);
    assert_eq!(upstream.next().kind, 0x04);
}

fn send_named(msc: &mut Msc, imsi: &str, names: [&[u8]; 2]) {
    let elements: [(u8, &[u8]); 5] = [
        (0x30, &[0, 0, 0, 1]),
        (0x31, &[BEGIN]),
        (0x35, &bytes(ASK_CFB)),
        (0x60, names[0]),
        (0x61, names[1]),
    ];
    msc.send(0x20, imsi, &elements);
}

#[test]
fn each_answer_is_addressed_to_the_source_of_its_request() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let mut msc = service.msc();
    for (imsi, kind) in [(IMSI, 0x22), (STRANGER, 0x21)] {
        send_named(&mut msc, imsi, [b"MSC-7\0", b""]);
        let answer = msc.next();
        assert_eq!((answer.kind, answer.get(0x61)), (kind, b"MSC-7\0".into()));
    }
    msc.send(0x04, IMSI, &[(0x60, b"MSC-8\0")]);
    assert_eq!(msc.next().get(0x61), b"MSC-8\0");
}

#[test]
fn a_request_for_another_hlr_or_imsi_goes_upstream_with_its_whole_session() {
    let folder = tempfile::tempdir().unwrap();
    let (_service, mut msc, mut upstream) = with_upstream(folder.path(), &["--name", "ss-1"]);
    send_named(&mut msc, IMSI, [b"MSC-7\0", b"HLR-2\0"]);
    assert_eq!(upstream.next().get(0x61), b"HLR-2\0");
    send_named(&mut msc, IMSI, [b"MSC-7\0", b"ss-1\0"]);
    assert_eq!(msc.next().get(0x60), b"ss-1\0");

    for (state, component) in [(BEGIN, BAR_ALL), (CONTINUE, &password("4321")), (END, "")] {
        msc.send_ss(STRANGER, 5, state, component);
        assert_eq!(hex(&upstream.next().get(0x35)), component);
    }
}

#[test]
fn a_late_reply_to_our_prompt_never_goes_upstream() {
    let folder = tempfile::tempdir().unwrap();
    let (service, mut msc, mut upstream) = with_upstream(folder.path(), &[]);
    let mut client = service.connect();
    let typed = password("1234");
    let mistyped = typed.replace("1204", "0404");
    for (session, ending) in [(1, "password 1234"), (2, "delete")] {
        msc.ask(session, BEGIN, BAR_ALL);
        client.ask(format!("{IMSI} {ending}"));
        assert_eq!(msc.next().get(0x31), [END]);
        for reply in [&typed, &mistyped, "a306020102020122"] {
            assert_eq!(msc.ask(session, CONTINUE, reply).0, END);
            msc.send_ss(IMSI, session, END, reply);
        }
    }
    let from_before_a_restart = 3;
    assert_eq!(msc.ask(from_before_a_restart, CONTINUE, &typed).0, END);
    msc.send_ss(IMSI, from_before_a_restart, END, &typed);
    assert_nothing_passed(&mut msc, &mut upstream);

    upstream.send_ss(IMSI, 1, BEGIN, OWN_NUMBER_USSD);
    assert_eq!(msc.next().get(0x31), [BEGIN]);
    msc.send_ss(IMSI, 1, CONTINUE, "a203020101");
    assert_eq!(hex(&upstream.next().get(0x35)), "a203020101");
}

#[test]
fn each_component_is_answered_in_as_many_messages_as_that_takes() {
    let folder = tempfile::tempdir().unwrap();
    let (service, mut msc, mut upstream) = with_upstream(folder.path(), &[]);
    service
        .connect()
        .ask(format!("{IMSI} register 29 491234567890123"));
    let facility = OWN_NUMBER_USSD.to_owned() + &ASK_CFB.repeat(12);
    let (state, first) = msc.ask(1, BEGIN, &facility);
    let last = msc.next();
    assert_eq!([state, last.get(0x31)[0]], [CONTINUE, END]);
    assert!(first.starts_with("a406020101810101"));
    let all = first + &hex(&last.get(0x35));
    assert_eq!(all.matches("9194214365870921f3").count(), 12);
    assert_nothing_passed(&mut msc, &mut upstream);
}

#[test]
fn a_handset_that_lost_its_link_at_a_prompt_can_begin_again() {
    let folder = tempfile::tempdir().unwrap();
    let service = Service::with_gsup(folder.path(), &[]);
    let mut old_msc = service.msc();
    let mut msc = service.msc();
    let prompt = (CONTINUE, ENTER_PASSWORD.to_owned());
    assert_eq!(old_msc.ask(1, BEGIN, BAR_ALL), prompt);
    assert_eq!(msc.ask(1, BEGIN, BAR_ALL), prompt);
    assert_eq!(hex(&old_msc.next().get(0x35)), SYSTEM_FAILURE);
    assert_eq!(
        old_msc.ask(1, CONTINUE, &password("1234")).1,
        "a406020102820100"
    );

    assert_eq!(
        msc.ask(1, BEGIN, BAR_ALL),
        prompt,
        "a session's id may come again"
    );
    assert_eq!(
        msc.ask(1, CONTINUE, &password("1234")),
        (END, BARRED.into())
    );
}
