//! The same machine, written by hand.

use super::SECOND;

const CLIENTS: usize = 128;
const SLOTS: usize = 64;
const ALLOWANCE: u32 = 12_000;
const IDLE_TIME: u64 = 20 * SECOND;
const PROBE_TIME: u64 = 5 * SECOND;

#[derive(Clone, Copy)]
pub enum Input {
    Open(u8),
    Data(u8, u16),
    Close(u8),
}

pub enum Reason {
    Closed,
    Idle,
    Quota,
}

pub enum Output {
    Opened(u8),
    Refused(u8),
    Unknown(u8),
    Ack(u8, u32),
    Probe(u8),
    Closed(u8, Reason, u32),
}

pub trait Host {
    fn output(&mut self, output: Output);
}

#[derive(Debug)]
pub struct OutOfRange;

#[derive(Clone, Copy, Default)]
struct Session {
    client: u8,
    probing: bool,
    total: u32,
    /// `None` in a free slot.
    deadline: Option<u64>,
    /// Orders equal deadlines.
    serial: u64,
}

pub struct Sessions {
    owner: [Option<u8>; CLIENTS],
    slots: [Session; SLOTS],
    now: u64,
    /// No timer is due before this.
    wake: u64,
    serial: u64,
}

impl Sessions {
    pub fn new() -> Self {
        Self {
            owner: [None; CLIENTS],
            slots: [Session::default(); SLOTS],
            now: 0,
            wake: u64::MAX,
            serial: 0,
        }
    }

    pub fn advance(&mut self, now: u64, host: &mut impl Host) {
        while self.wake <= now {
            let running = self
                .slots
                .iter()
                .enumerate()
                .filter_map(|(slot, session)| Some((session.deadline?, session.serial, slot)));
            match running.min() {
                Some((deadline, _, slot)) if deadline <= now => {
                    self.now = deadline;
                    self.expire(slot, host);
                }
                Some((deadline, ..)) => self.wake = deadline,
                None => self.wake = u64::MAX,
            }
        }
        self.now = self.now.max(now);
    }

    pub fn handle(&mut self, input: Input, host: &mut impl Host) -> Result<(), OutOfRange> {
        match input {
            Input::Open(client) => {
                if self.slot_of(client)?.is_none()
                    && let Some(slot) = self
                        .slots
                        .iter()
                        .position(|session| session.deadline.is_none())
                {
                    self.owner[usize::from(client)] = Some(slot as u8);
                    self.slots[slot] = Session {
                        client,
                        ..Session::default()
                    };
                    host.output(Output::Opened(client));
                    self.start(slot, IDLE_TIME);
                } else {
                    host.output(Output::Refused(client));
                }
            }
            Input::Data(_, 1501..) => return Err(OutOfRange),
            Input::Data(client, size) => match self.slot_of(client)? {
                Some(slot) => self.deliver(slot, size, host),
                None => host.output(Output::Unknown(client)),
            },
            Input::Close(client) => match self.slot_of(client)? {
                Some(slot) => self.close(slot, Reason::Closed, host),
                None => host.output(Output::Unknown(client)),
            },
        }
        Ok(())
    }

    fn slot_of(&self, client: u8) -> Result<Option<usize>, OutOfRange> {
        let owner = self.owner.get(usize::from(client)).ok_or(OutOfRange)?;
        Ok(owner.map(usize::from))
    }

    fn deliver(&mut self, slot: usize, size: u16, host: &mut impl Host) {
        let session = &mut self.slots[slot];
        session.total += u32::from(size);
        if session.total > ALLOWANCE {
            self.close(slot, Reason::Quota, host);
        } else {
            session.probing = false;
            host.output(Output::Ack(session.client, session.total));
            self.start(slot, IDLE_TIME);
        }
    }

    fn expire(&mut self, slot: usize, host: &mut impl Host) {
        let session = &mut self.slots[slot];
        if session.probing {
            self.close(slot, Reason::Idle, host);
        } else {
            session.probing = true;
            host.output(Output::Probe(session.client));
            self.start(slot, PROBE_TIME);
        }
    }

    fn close(&mut self, slot: usize, reason: Reason, host: &mut impl Host) {
        let session = &mut self.slots[slot];
        host.output(Output::Closed(session.client, reason, session.total));
        session.deadline = None;
        self.owner[usize::from(session.client)] = None;
    }

    fn start(&mut self, slot: usize, duration: u64) {
        let deadline = self.now + duration;
        self.serial += 1;
        self.slots[slot].deadline = Some(deadline);
        self.slots[slot].serial = self.serial;
        self.wake = self.wake.min(deadline);
    }
}
