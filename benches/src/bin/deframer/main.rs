//! An HDLC-like deframer that takes one octet an event: flags, escapes, a buffer of 256 octets and a
//! Fletcher sum. Most frames are good; some are damaged, too short, too long, aborted or cut off.

mod hand;
mod model {
    sdlgen_runtime::include_sdl!("deframer");
}

use workloads::{Checksum, MILLISECOND, Random, SECOND};

const FLAG: u8 = 0x7E;
const ESCAPE: u8 = 0x7D;

/// Random octets, and the two that bring both Fletcher sums to zero.
fn frame(length: usize, random: &mut Random) -> Vec<u8> {
    let mut octets: Vec<u8> = (0..length).map(|_| random.below(256) as u8).collect();
    let mut sum_1 = 0;
    let mut sum_2 = 0;
    for &octet in &octets {
        sum_1 = (sum_1 + u32::from(octet)) % 255;
        sum_2 = (sum_2 + sum_1) % 255;
    }
    let first = 255 - (sum_1 + sum_2) % 255;
    octets.extend([first as u8, (255 - (sum_1 + first) % 255) as u8]);
    octets
}

/// Sixty frames at 115,200 baud.
fn script() -> Vec<(u64, hand::Input)> {
    use hand::Input::*;
    let rx = |octet| (87, Rx(octet));
    let mut random = Random(1);
    let mut script = Vec::new();
    for number in 0..60 {
        let length = match number {
            10 => 1,
            20 => 300,
            _ => [4, 12, 32, 64, 8, 128, 20, 254][number % 8],
        };
        let mut octets = frame(length, &mut random);
        if number % 25 == 5 {
            octets[1] ^= 4;
        }
        // The pause after frame 50 lets the timer fire.
        script.push((if number == 51 { SECOND } else { MILLISECOND }, Rx(FLAG)));
        for octet in octets {
            match octet {
                FLAG | ESCAPE => script.extend([ESCAPE, octet ^ 0x20].map(rx)),
                _ => script.push(rx(octet)),
            }
        }
        match number {
            35 => script.extend([ESCAPE, FLAG].map(rx)),
            42 => script.push((MILLISECOND, CarrierLost)),
            50 => {}
            _ => script.push(rx(FLAG)),
        }
    }
    script
}

fn convert(input: hand::Input) -> Option<model::Input> {
    Some(match input {
        hand::Input::Rx(octet) => model::Input::Rx(model::Octet::new(octet.into())?),
        hand::Input::CarrierLost => model::Input::CarrierLost,
    })
}

#[inline(never)]
fn digest(octets: &[u8]) -> u64 {
    let total: u32 = octets.iter().map(|&octet| u32::from(octet)).sum();
    u64::from(total) << 16 | octets.len() as u64
}

impl model::Host for Checksum {
    fn output(&mut self, output: model::Output) {
        match output {
            model::Output::Frame(octets) => self.add(1, digest(octets.as_bytes())),
            model::Output::BadFrame(flaw) => self.add(2 + flaw as u64, 0),
        }
    }
}

impl hand::Host for Checksum {
    fn output(&mut self, output: hand::Output) {
        match output {
            hand::Output::Frame(octets) => self.add(1, digest(octets)),
            hand::Output::BadFrame(flaw) => self.add(2 + flaw as u64, 0),
        }
    }
}

#[inline(never)]
fn step_hand(machine: &mut hand::Deframer, now: u64, input: &hand::Input, sum: &mut Checksum) {
    machine.advance(now, sum);
    machine.handle(*input, sum);
}

workloads::program!(Deframer);
