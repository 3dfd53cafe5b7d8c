//! The same machine, written by hand.

use super::{MILLISECOND, SECOND};

const BOOT: usize = 0;
const DOZE: usize = 1;
const SETTLE: usize = 2;
const DURATIONS: [u64; 3] = [500 * MILLISECOND, 30 * SECOND, 200 * MILLISECOND];

#[derive(Clone, Copy)]
pub enum Input {
    PowerKey,
    ModeKey,
    Trigger,
    Sample(u16),
    Battery(u8),
    FaultLine,
    Service,
}

pub enum Unit {
    Rail,
    Display,
    Sensor,
}

pub enum Output {
    Switch(Unit, bool),
    Show(u16),
    LowBattery(u8),
    Beep,
}

pub trait Host {
    fn output(&mut self, output: Output);
}

#[derive(Debug)]
pub struct OutOfRange;

#[derive(Clone, Copy)]
enum State {
    Off,
    Failed,
    Powered(Power),
}

#[derive(Clone, Copy)]
enum Power {
    Booting,
    Standby,
    Awake(Mode),
}

#[derive(Clone, Copy)]
enum Mode {
    Ready,
    Menu,
    Measuring(Phase),
}

#[derive(Clone, Copy)]
enum Phase {
    Settling,
    Sampling,
}

use {Mode::*, Phase::*, Power::*, State::*};

pub struct Meter {
    state: State,
    count: u8,
    sum: u16,
    now: u64,
    timers: [Option<u64>; 3],
}

impl Meter {
    pub fn new() -> Self {
        Self {
            state: Off,
            count: 0,
            sum: 0,
            now: 0,
            timers: [None; 3],
        }
    }

    pub fn advance(&mut self, now: u64, host: &mut impl Host) {
        while let Some((timer, deadline)) = take_due(&mut self.timers, now) {
            self.now = deadline;
            self.state = match (self.state, timer) {
                (Powered(Booting), BOOT) => self.enter_awake(host),
                (Powered(Awake(mode)), DOZE) => {
                    self.exit_awake(mode, host);
                    Powered(Standby)
                }
                (Powered(Awake(Measuring(Settling))), SETTLE) => {
                    Powered(Awake(Measuring(Sampling)))
                }
                (state, _) => state,
            };
        }
        self.now = self.now.max(now);
    }

    pub fn handle(&mut self, input: Input, host: &mut impl Host) -> Result<(), OutOfRange> {
        self.state = match (self.state, input) {
            (_, Input::Sample(4096..) | Input::Battery(101..)) => return Err(OutOfRange),
            (Off, Input::PowerKey) => {
                host.output(Output::Switch(Unit::Rail, true));
                self.start(BOOT);
                Powered(Booting)
            }
            (Failed, Input::Service) => Off,
            (Powered(power), Input::PowerKey) => {
                self.exit_powered(power, host);
                Off
            }
            (Powered(power), Input::FaultLine) => {
                self.exit_powered(power, host);
                host.output(Output::Beep);
                Failed
            }
            (Powered(power), Input::Battery(level)) => {
                // As in the sheet, `nextstate -*` follows the exit procedures, and runs no entry procedure.
                self.exit_powered(power, host);
                match level {
                    0..=4 => Off,
                    5..=19 => {
                        host.output(Output::LowBattery(level));
                        Powered(power)
                    }
                    _ => Powered(power),
                }
            }
            (Powered(Standby), Input::Trigger | Input::ModeKey) => self.enter_awake(host),
            (Powered(Awake(mode)), _) => Powered(Awake(self.operate(mode, input, host))),
            (state, _) => state,
        };
        Ok(())
    }

    fn operate(&mut self, mode: Mode, input: Input, host: &mut impl Host) -> Mode {
        match (mode, input) {
            (Ready, Input::Trigger) => {
                self.start(DOZE);
                self.enter_measuring(host)
            }
            (Ready, Input::ModeKey) => {
                self.start(DOZE);
                Menu
            }
            (Menu, Input::Trigger) => {
                host.output(Output::Beep);
                Menu
            }
            (Menu, Input::ModeKey) => Ready,
            (Measuring(_), Input::Trigger) => {
                self.exit_measuring(host);
                self.enter_measuring(host)
            }
            (Measuring(_), Input::ModeKey) => {
                self.exit_measuring(host);
                Ready
            }
            (Measuring(Sampling), Input::Sample(value)) => {
                self.sum += value;
                self.count += 1;
                if self.count < 8 {
                    return mode;
                }
                self.exit_measuring(host);
                host.output(Output::Show(self.sum / 8));
                Ready
            }
            _ => mode,
        }
    }

    fn enter_awake(&mut self, host: &mut impl Host) -> State {
        host.output(Output::Switch(Unit::Display, true));
        self.start(DOZE);
        Powered(Awake(Ready))
    }

    fn enter_measuring(&mut self, host: &mut impl Host) -> Mode {
        host.output(Output::Switch(Unit::Sensor, true));
        (self.count, self.sum) = (0, 0);
        self.start(SETTLE);
        Measuring(Settling)
    }

    fn exit_powered(&mut self, power: Power, host: &mut impl Host) {
        if let Awake(mode) = power {
            self.exit_awake(mode, host);
        }
        self.timers[BOOT] = None;
        host.output(Output::Switch(Unit::Rail, false));
    }

    fn exit_awake(&mut self, mode: Mode, host: &mut impl Host) {
        if let Measuring(_) = mode {
            self.exit_measuring(host);
        }
        self.timers[DOZE] = None;
        host.output(Output::Switch(Unit::Display, false));
    }

    fn exit_measuring(&mut self, host: &mut impl Host) {
        self.timers[SETTLE] = None;
        host.output(Output::Switch(Unit::Sensor, false));
    }

    fn start(&mut self, timer: usize) {
        self.timers[timer] = Some(self.now + DURATIONS[timer]);
    }
}

/// Stops the earliest timer that is due, and returns its index and deadline.
fn take_due(timers: &mut [Option<u64>], now: u64) -> Option<(usize, u64)> {
    let mut first: Option<(usize, u64)> = None;
    for (index, timer) in timers.iter().enumerate() {
        if let Some(deadline) = *timer
            && deadline <= now
            && first.is_none_or(|(_, earliest)| deadline < earliest)
        {
            first = Some((index, deadline));
        }
    }
    first.inspect(|&(index, _)| timers[index] = None)
}
