//! `gsm_ss::wire`: dialogues in a handset's bytes, which are written out here from the ASN.1.

mod dialogues;
mod fuzz;

use gsm_ss::runtime::Time;
use gsm_ss::wire::*;
use gsm_ss::*;

fn bytes(hex: &str) -> Vec<u8> {
    let digits: Vec<u8> = hex.bytes().filter(|own| *own != b' ').collect();
    let octet = |two| u8::from_str_radix(str::from_utf8(two).unwrap(), 16).unwrap();
    digits.chunks(2).map(octet).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|own| format!("{own:02x}")).collect()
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
