//! `gsm_ss::wire`: dialogues in a handset's bytes, which are written out here from the ASN.1.

mod dialogues;
mod fuzz;
mod handsets;
mod orders;
mod routes;
mod visitors;
mod walk;

use gsm_ss::runtime::{List, Time};
use gsm_ss::wire::*;
use gsm_ss::*;

fn bytes(hex: &str) -> Vec<u8> {
    let digits: Vec<u8> = hex.bytes().filter(|byte| *byte != b' ').collect();
    let octet = |two| u8::from_str_radix(str::from_utf8(two).unwrap(), 16).unwrap();
    digits.chunks(2).map(octet).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Puts a tag and a length before contents.
fn tagged(tag: &str, contents: &str) -> String {
    let length = bytes(contents).len();
    let long_form = if length > 127 { "81" } else { "" };
    format!("{tag}{long_form}{length:02x}{}", contents.replace(' ', ""))
}

fn invoke(operation: u8, fields: &str) -> String {
    tagged(
        "a1",
        &format!("020101 0201{operation:02x} {}", tagged("30", fields)),
    )
}

fn result(operation: u8, value: &str) -> String {
    let outcome = tagged("30", &format!("0201{operation:02x} {value}"));
    tagged("a2", &format!("020101 {outcome}"))
}

fn error(code: u8) -> String {
    format!("a3060201010201{code:02x}")
}

fn password(id: u8, typed: &str) -> String {
    let outcome = tagged(
        "30",
        &format!("020112 {}", tagged("12", &hex(typed.as_bytes()))),
    );
    tagged("a2", &format!("0201{id:02x} {outcome}"))
}

fn subscriber() -> Subscriber {
    let subscriber = Subscriber::new([Group::Speech, Group::Sms, Group::Fax]);
    subscriber
        .with_standard_services()
        .unwrap()
        .with_password("1234")
        .unwrap()
}

fn dialogue() -> Dialogue {
    Dialogue::new(subscriber().into(), Settings::default())
}

fn send(dialogue: &mut Dialogue, component: &str) -> Reply {
    dialogue.receive(&bytes(component), Time::default())
}

fn ask(dialogue: &mut Dialogue, component: &str) -> String {
    hex(&send(dialogue, component)
        .component
        .unwrap()
        .encode()
        .unwrap())
}

const REGISTER: u8 = 10;
const ERASE: u8 = 11;
const ACTIVATE: u8 = 12;
const DEACTIVATE: u8 = 13;
const INTERROGATE: u8 = 14;
const ENTER_PASSWORD: &str = "a1090201020201120a0100";

fn country(code: u16) -> Country {
    Country::new(code).unwrap()
}

/// A subscriber of a German network, attached at home.
fn at_hlr() -> HlrSubscriber {
    let mut subscriber = HlrSubscriber::new(subscriber(), &Plmn::new(country(49)));
    drop(subscriber.update_location(country(49)).unwrap());
    subscriber
}

fn sent(effects: &Effects) -> String {
    hex(&Component::pack(&effects.to_handset).unwrap().concat())
}

/// A whole transaction, with the password 1234 if one is asked for.
fn transact(subscriber: &mut HlrSubscriber, facility: &str) -> String {
    let mut effects = subscriber.begin_transaction(&bytes(facility), Time::default());
    if subscriber.is_waiting() {
        effects = subscriber.continue_transaction(&bytes(&password(2, "1234")), Time::default());
    }
    sent(&effects.unwrap())
}

/// registerSS for all groups.
fn registration(code: u8, number: &str) -> String {
    let address: Address = number.parse().unwrap();
    let field = tagged("84", &hex(&address.to_octets()));
    invoke(REGISTER, &format!("0401{code:02x} {field}"))
}

fn forwarding(service: impl Into<SsCode>, number: &str) -> ProviderOrder {
    let given = ForwardingData {
        address: number.parse().unwrap(),
        no_reply_time: None,
    };
    ProviderOrder::Register(Request::new(Operation::Register, service), given)
}

fn activation(service: Service) -> Request {
    Request::new(Operation::Activate, service)
}

fn give(subscriber: &mut HlrSubscriber, order: impl Into<ProviderOrder>) -> Effects {
    subscriber.order(order).unwrap()
}

/// The number that a call is forwarded to, or else the route.
fn routed(subscriber: &HlrSubscriber, line: Line) -> String {
    match subscriber
        .route(IncomingCall::from(Group::Speech).with_line(line))
        .unwrap()
    {
        CallRoute::Forward(call) => call.address.to_string(),
        CallRoute::Deliver(_) => "deliver".into(),
        other => format!("{other:?}"),
    }
}

fn status(subscriber: &HlrSubscriber, service: Service) -> i64 {
    let view = subscriber.view(service).unwrap().unwrap();
    view.status.get(Group::Speech).get()
}
