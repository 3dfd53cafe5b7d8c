//! An AX.25 station that is connected: it sends and receives frames of 64 octets, and acknowledges.

mod by_hand;
mod sheet {
    sdlgen_runtime::include_sdl!("ax25");
}
#[cfg(test)]
mod tests;

use crate::{digest, feed};
use by_hand::Connected;
use sheet::{Info, Input, Modulo, Octet, Output, Retries, Role, Seq, Station, Window};
use std::hint::black_box;

const MODULUS: u8 = 8;
const WINDOW: u8 = 4;

fn station() -> Station {
    let modulus = TryFrom::try_from(MODULUS).ok().and_then(Modulo::new);
    let modulus = modulus.expect("8 is a modulus");
    let window = Window::nearest(WINDOW.into());
    let mut ignore = |_: Output| {};
    let mut station =
        Station::start(modulus, window, Retries::of::<10>(), &mut ignore).expect("it starts");
    station
        .handle(Input::Sabm(true), &mut ignore)
        .expect("it connects");
    station
}

/// In each round two frames go out and one comes in. All the numbers come back to 0.
fn events() -> Vec<Input> {
    let data = Info::of([Octet::of::<7>(); 64]);
    let number = |count: i64| Seq::nearest(count % i64::from(MODULUS));
    let round = |round: i64| {
        [
            Input::DlDataRequest(data),
            Input::DlDataRequest(data),
            Input::IFrame(false, number(round), number(2 * round + 1), data),
            Input::Rr(Role::Response, false, number(2 * round + 2)),
        ]
    };
    (0..MODULUS.into()).flat_map(round).collect()
}

fn tally(sum: &mut u64, output: &Output) {
    let value = match black_box(output) {
        Output::IFrame(_, sent, _, data) => sent.get() + data.len() as i64,
        Output::DlDataIndication(data) => data.len() as i64,
        Output::Rr(_, _, expected) => expected.get(),
        _ => 1000,
    };
    digest(sum, value as u64);
}

pub fn generated(count: usize) -> u64 {
    let mut station = station();
    let mut sum = 0;
    let mut send = |output: Output| tally(&mut sum, &output);
    feed(&events(), count, |input| {
        _ = black_box(&mut station).handle(*input, &mut send)
    });
    sum
}

pub fn by_hand(count: usize) -> u64 {
    let mut link = Connected::new(MODULUS, WINDOW);
    let mut sum = 0;
    let mut send = |output: Output| tally(&mut sum, &output);
    feed(&events(), count, |input| {
        _ = black_box(&mut link).take(input, &mut send)
    });
    sum
}
