//! The same shaper, written by hand.

use super::MILLISECOND;
use std::collections::VecDeque;

const DEPTH: u16 = 6000;
const REFILL: u64 = 10 * MILLISECOND;

#[derive(Clone, Copy)]
pub enum Input {
    Submit(u16),
    Grant(u8),
    Arrive,
    Pause,
    Resume,
}

pub enum Output {
    Packet(u16, u16),
    Dropped(u16),
    ReturnCredits(u8),
}

pub trait Host {
    fn output(&mut self, output: Output);
}

#[derive(Debug)]
pub struct OutOfRange;

pub struct Shaper {
    is_paused: bool,
    backlog: VecDeque<u16>,
    credit: u8,
    owed: u8,
    tokens: u16,
    next: u16,
    now: u64,
    refill: Option<u64>,
}

impl Shaper {
    pub fn new() -> Self {
        Self {
            is_paused: false,
            backlog: VecDeque::with_capacity(32),
            credit: 8,
            owed: 0,
            tokens: DEPTH,
            next: 0,
            now: 0,
            refill: None,
        }
    }

    pub fn advance(&mut self, now: u64, host: &mut impl Host) {
        while let Some(deadline) = self.refill.take_if(|deadline| *deadline <= now) {
            self.now = deadline;
            self.tokens = DEPTH.min(self.tokens + 2000);
            if self.tokens < DEPTH {
                self.refill = Some(deadline + REFILL);
            }
            self.flush(host);
        }
        self.now = self.now.max(now);
    }

    pub fn handle(&mut self, input: Input, host: &mut impl Host) -> Result<(), OutOfRange> {
        match input {
            Input::Submit(0 | 1501..) | Input::Grant(65..) => return Err(OutOfRange),
            Input::Submit(size) if self.backlog.len() == 32 => host.output(Output::Dropped(size)),
            Input::Submit(size) => self.backlog.push_back(size),
            Input::Grant(given) => self.credit = 64.min(self.credit + given),
            Input::Arrive => {
                self.owed += 1;
                if self.owed >= 4 {
                    host.output(Output::ReturnCredits(std::mem::take(&mut self.owed)));
                }
                return Ok(());
            }
            Input::Pause => self.is_paused = true,
            Input::Resume => self.is_paused = false,
        }
        self.flush(host);
        Ok(())
    }

    fn flush(&mut self, host: &mut impl Host) {
        while !self.is_paused
            && self.credit > 0
            && let Some(&size) = self.backlog.front()
            && size <= self.tokens
        {
            host.output(Output::Packet(self.next, size));
            self.tokens -= size;
            self.credit -= 1;
            self.next = (self.next + 1) % 1000;
            self.backlog.pop_front();
            self.refill.get_or_insert(self.now + REFILL);
        }
    }
}
