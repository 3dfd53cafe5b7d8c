//! The same exchange, written by hand. A signal between its parts is a call.

use super::SECOND;

const PAUSE: u64 = 10 * SECOND;
const PULSE: u64 = 60 * SECOND;

#[derive(Clone, Copy)]
pub enum Input {
    OffHook,
    Digit(u8),
    OnHook,
    Answer,
    FarRelease,
}

pub enum Sound {
    Dial,
    Ringing,
    Busy,
    Silence,
}

pub enum Output {
    Tone(Sound),
    Address(u16),
    Release,
    Bill(u16),
}

pub trait Host {
    fn output(&mut self, output: Output);
}

#[derive(Debug)]
pub struct OutOfRange;

#[derive(Clone, Copy, PartialEq)]
enum Line {
    Idle,
    Dialling,
    Calling,
    Parked,
}

#[derive(Clone, Copy, PartialEq)]
enum Trunk {
    Idle,
    Seized,
    Through,
}

pub struct Exchange {
    line: Line,
    trunk: Trunk,
    dialled: u16,
    count: u8,
    used: u16,
    now: u64,
    pause: Option<u64>,
    /// It runs while a call is charged.
    pulse: Option<u64>,
}

impl Exchange {
    pub fn new() -> Self {
        Self {
            line: Line::Idle,
            trunk: Trunk::Idle,
            dialled: 0,
            count: 0,
            used: 0,
            now: 0,
            pause: None,
            pulse: None,
        }
    }

    pub fn advance(&mut self, now: u64, host: &mut impl Host) -> Result<(), OutOfRange> {
        if self.pause.take_if(|deadline| *deadline <= now).is_some() {
            self.park(host);
        }
        while let Some(deadline) = self.pulse.filter(|deadline| *deadline <= now) {
            self.used = self.used.checked_add(1).ok_or(OutOfRange)?;
            self.pulse = Some(deadline + PULSE);
        }
        self.now = self.now.max(now);
        Ok(())
    }

    pub fn handle(&mut self, input: Input, host: &mut impl Host) -> Result<(), OutOfRange> {
        match (input, self.line) {
            (Input::Digit(10..), _) => return Err(OutOfRange),
            (Input::OffHook, Line::Idle) => {
                self.dialled = 0;
                self.count = 0;
                host.output(Output::Tone(Sound::Dial));
                self.pause = Some(self.now + PAUSE);
                self.line = Line::Dialling;
            }
            (Input::Digit(key), Line::Dialling) => self.dial(key, host),
            (Input::OnHook, Line::Calling) => {
                self.line = Line::Idle;
                if self.trunk != Trunk::Idle {
                    host.output(Output::Release);
                    self.trunk = Trunk::Idle;
                }
                self.stop_charge(host);
            }
            (Input::OnHook, _) => {
                self.pause = None;
                self.line = Line::Idle;
            }
            (Input::Answer, line) if self.trunk == Trunk::Seized => {
                self.trunk = Trunk::Through;
                if line == Line::Calling {
                    host.output(Output::Tone(Sound::Silence));
                }
                self.used = 1;
                self.pulse = Some(self.now + PULSE);
            }
            (Input::FarRelease, line) if self.trunk != Trunk::Idle => {
                self.trunk = Trunk::Idle;
                if line == Line::Calling {
                    self.park(host);
                }
                self.stop_charge(host);
            }
            _ => {}
        }
        Ok(())
    }

    fn dial(&mut self, key: u8, host: &mut impl Host) {
        self.dialled = self.dialled * 10 + u16::from(key);
        self.count += 1;
        if self.count < 4 {
            self.pause = Some(self.now + PAUSE);
            return;
        }
        self.pause = None;
        host.output(Output::Tone(Sound::Ringing));
        self.line = Line::Calling;
        if self.dialled >= 9000 {
            self.park(host);
        } else if self.trunk == Trunk::Idle {
            host.output(Output::Address(self.dialled));
            self.trunk = Trunk::Seized;
        }
    }

    fn park(&mut self, host: &mut impl Host) {
        host.output(Output::Tone(Sound::Busy));
        self.line = Line::Parked;
    }

    fn stop_charge(&mut self, host: &mut impl Host) {
        if self.pulse.take().is_some() {
            host.output(Output::Bill(self.used));
        }
    }
}
