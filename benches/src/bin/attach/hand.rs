//! The same machine, written by hand.

use super::SECOND;
use std::collections::VecDeque;

const KEY: u32 = 40503;
const SAVE_ROOM: usize = 16;

const T3210: usize = 0;
const T3211: usize = 1;
const T3212: usize = 2;
const T3240: usize = 3;
const T_EST: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Request {
    pub periodic: bool,
    pub old_lai: Option<u16>,
    pub tmsi: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Grant {
    pub lai: u16,
    pub tmsi: Option<u32>,
    pub period: Option<u8>,
}

#[derive(Clone, Copy)]
pub enum Input {
    Cell(u16),
    ServiceReq(u8),
    RrEstCnf,
    RrRelInd,
    AuthRequest(u32),
    LuAccept(Grant),
    LuReject(u8),
}

pub enum Output {
    RrEstReq,
    RrAbort,
    LuRequest(Request),
    AuthResponse(u32),
    TmsiComplete,
    Registered(u16),
    NoService,
    CmService(u8),
    CmReject(u8),
}

pub trait Host {
    fn output(&mut self, output: Output);
}

#[derive(Debug)]
pub struct Full;

/// What waits while an update is in flight.
enum Saved {
    Cell(u16),
    ServiceReq(u8),
}

#[derive(Clone, Copy)]
enum Outcome {
    Accepted,
    Barred,
    Failed,
}

#[derive(Clone, Copy)]
enum State {
    Limited,
    Attempting,
    NormalService,
    WaitForRr,
    Updating,
    WaitForNetwork(Outcome),
}

pub struct Mobile {
    state: State,
    serving: u16,
    stored: Request,
    attempts: u8,
    tries: u8,
    period: u8,
    saved: VecDeque<Saved>,
    now: u64,
    timers: [Option<u64>; 5],
}

impl Mobile {
    pub fn new() -> Self {
        Self {
            state: State::Limited,
            serving: 0,
            stored: Request::default(),
            attempts: 0,
            tries: 0,
            period: 10,
            saved: VecDeque::with_capacity(SAVE_ROOM),
            now: 0,
            timers: [None; 5],
        }
    }

    pub fn advance(&mut self, now: u64, host: &mut impl Host) {
        while let Some((timer, deadline)) = take_due(&mut self.timers, now) {
            self.now = deadline;
            match (self.state, timer) {
                (State::NormalService, T3212) => {
                    self.stored.periodic = true;
                    self.register(host);
                }
                (State::Attempting, T3211) => self.register(host),
                (State::WaitForRr, T_EST) if self.tries < 2 => self.establish(host),
                (State::WaitForRr, T_EST) => self.finish(Outcome::Failed, host),
                (State::Updating, T3210) => {
                    host.output(Output::RrAbort);
                    self.finish(Outcome::Failed, host);
                }
                (State::WaitForNetwork(outcome), T3240) => {
                    host.output(Output::RrAbort);
                    self.finish(outcome, host);
                }
                _ => {}
            }
        }
        self.now = self.now.max(now);
    }

    pub fn handle(&mut self, input: Input, host: &mut impl Host) -> Result<(), Full> {
        match (self.state, input) {
            (_, Input::Cell(area)) if self.is_idle() => self.on_cell(area, host),
            (_, Input::Cell(area)) => self.save(Saved::Cell(area))?,
            (_, Input::ServiceReq(service)) if self.is_idle() => self.on_service(service, host),
            (_, Input::ServiceReq(service)) => self.save(Saved::ServiceReq(service))?,
            (State::WaitForRr, Input::RrEstCnf) => {
                self.timers[T_EST] = None;
                host.output(Output::LuRequest(self.stored));
                self.start(T3210, 20);
                self.state = State::Updating;
            }
            (State::Updating, Input::AuthRequest(rand)) => {
                host.output(Output::AuthResponse(rand.wrapping_mul(KEY)))
            }
            (State::Updating, Input::LuAccept(grant)) => {
                self.stored.old_lai = Some(grant.lai);
                if grant.tmsi.is_some() {
                    self.stored.tmsi = grant.tmsi;
                    host.output(Output::TmsiComplete);
                }
                if let Some(period @ 1..) = grant.period {
                    self.period = period;
                }
                self.await_release(Outcome::Accepted);
            }
            (State::Updating, Input::LuReject(2 | 3 | 6 | 11..=13)) => {
                self.await_release(Outcome::Barred)
            }
            (State::Updating, Input::LuReject(_)) => self.await_release(Outcome::Failed),
            (State::Updating, Input::RrRelInd) => {
                self.timers[T3210] = None;
                self.finish(Outcome::Failed, host);
            }
            (State::WaitForNetwork(outcome), Input::RrRelInd) => {
                self.timers[T3240] = None;
                self.finish(outcome, host);
            }
            _ => {}
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        matches!(
            self.state,
            State::Limited | State::Attempting | State::NormalService
        )
    }

    fn save(&mut self, signal: Saved) -> Result<(), Full> {
        if self.saved.len() == SAVE_ROOM {
            return Err(Full);
        }
        self.saved.push_back(signal);
        Ok(())
    }

    fn on_cell(&mut self, area: u16, host: &mut impl Host) {
        self.serving = area;
        if self.stored.old_lai != Some(area) {
            self.stored.periodic = false;
            self.attempts = 0;
            self.register(host);
        }
    }

    fn on_service(&self, service: u8, host: &mut impl Host) {
        host.output(match self.state {
            State::NormalService => Output::CmService(service),
            _ => Output::CmReject(service),
        });
    }

    fn register(&mut self, host: &mut impl Host) {
        self.timers[T3211] = None;
        self.timers[T3212] = None;
        self.tries = 0;
        self.establish(host);
    }

    fn establish(&mut self, host: &mut impl Host) {
        self.tries += 1;
        host.output(Output::RrEstReq);
        self.start(T_EST, 5);
        self.state = State::WaitForRr;
    }

    fn await_release(&mut self, outcome: Outcome) {
        self.timers[T3210] = None;
        self.start(T3240, 10);
        self.state = State::WaitForNetwork(outcome);
    }

    fn finish(&mut self, outcome: Outcome, host: &mut impl Host) {
        self.state = match outcome {
            Outcome::Accepted => {
                self.attempts = 0;
                host.output(Output::Registered(self.serving));
                self.start(T3212, 360 * u64::from(self.period));
                State::NormalService
            }
            Outcome::Failed if self.attempts < 3 => {
                self.attempts += 1;
                self.start(T3211, 15);
                State::Attempting
            }
            Outcome::Failed | Outcome::Barred => {
                self.stored = Request::default();
                host.output(Output::NoService);
                State::Limited
            }
        };
        while self.is_idle()
            && let Some(signal) = self.saved.pop_front()
        {
            match signal {
                Saved::Cell(area) => self.on_cell(area, host),
                Saved::ServiceReq(service) => self.on_service(service, host),
            }
        }
    }

    fn start(&mut self, timer: usize, seconds: u64) {
        self.timers[timer] = Some(self.now + seconds * SECOND);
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
