//! The same machine, written by hand.

use super::{ESCAPE, FLAG, MILLISECOND};

const LONGEST: usize = 256;
const FRAME_TIME: u64 = 50 * MILLISECOND;

#[derive(Clone, Copy)]
pub enum Input {
    Rx(u8),
    CarrierLost,
}

pub enum Flaw {
    TooShort,
    TooLong,
    BadSum,
    Aborted,
}

pub enum Output<'a> {
    Frame(&'a [u8]),
    BadFrame(Flaw),
}

pub trait Host {
    fn output(&mut self, output: Output);
}

#[derive(Clone, Copy)]
enum State {
    Hunting,
    Receiving,
    Escaped,
}

pub struct Deframer {
    state: State,
    buffer: [u8; LONGEST],
    length: usize,
    sum_1: u8,
    sum_2: u8,
    now: u64,
    overdue: Option<u64>,
}

fn add_mod_255(a: u8, b: u8) -> u8 {
    ((u32::from(a) + u32::from(b)) % 255) as u8
}

impl Deframer {
    pub fn new() -> Self {
        Self {
            state: State::Hunting,
            buffer: [0; LONGEST],
            length: 0,
            sum_1: 0,
            sum_2: 0,
            now: 0,
            overdue: None,
        }
    }

    pub fn advance(&mut self, now: u64, host: &mut impl Host) {
        if self.overdue.is_some_and(|deadline| deadline <= now) {
            self.give_up(Flaw::Aborted, host);
        }
        self.now = self.now.max(now);
    }

    pub fn handle(&mut self, input: Input, host: &mut impl Host) {
        match (self.state, input) {
            (State::Hunting, Input::Rx(FLAG)) => self.restart(),
            (State::Hunting, _) => {}
            (_, Input::CarrierLost) => self.give_up(Flaw::Aborted, host),
            (State::Receiving, Input::Rx(FLAG)) => {
                match self.length {
                    0 => {}
                    1..=3 => host.output(Output::BadFrame(Flaw::TooShort)),
                    length if self.sum_1 == 0 && self.sum_2 == 0 => {
                        host.output(Output::Frame(&self.buffer[..length - 2]))
                    }
                    _ => host.output(Output::BadFrame(Flaw::BadSum)),
                }
                self.restart();
            }
            (State::Receiving, Input::Rx(ESCAPE)) => self.state = State::Escaped,
            (State::Receiving, Input::Rx(octet)) => self.store(octet, host),
            (State::Escaped, Input::Rx(FLAG)) => {
                host.output(Output::BadFrame(Flaw::Aborted));
                self.restart();
            }
            (State::Escaped, Input::Rx(octet)) => self.store(octet ^ 0x20, host),
        }
    }

    fn store(&mut self, octet: u8, host: &mut impl Host) {
        let Some(place) = self.buffer.get_mut(self.length) else {
            return self.give_up(Flaw::TooLong, host);
        };
        *place = octet;
        if self.length == 0 {
            self.overdue = Some(self.now + FRAME_TIME);
        }
        self.length += 1;
        self.sum_1 = add_mod_255(self.sum_1, octet);
        self.sum_2 = add_mod_255(self.sum_2, self.sum_1);
        self.state = State::Receiving;
    }

    fn restart(&mut self) {
        (self.length, self.sum_1, self.sum_2) = (0, 0, 0);
        self.overdue = None;
        self.state = State::Receiving;
    }

    fn give_up(&mut self, flaw: Flaw, host: &mut impl Host) {
        host.output(Output::BadFrame(flaw));
        self.overdue = None;
        self.state = State::Hunting;
    }
}
