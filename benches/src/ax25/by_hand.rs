//! The connected state of the data link, by hand.

use super::sheet::{ErrorCode, Info, Input, Output, Role, Seq};
use sdlgen_runtime::{Duration, Time};
use std::collections::VecDeque;

/// Twice the smoothed round trip, which this state never changes.
const T1: Duration = Duration::from_secs(3);
const T3: Duration = Duration::from_secs(300);

pub struct Connected {
    /// The modulus is a power of two, and this is one less.
    mask: u8,
    window: u8,
    next_to_send: u8,
    /// It stays where it is when frames are to be sent again.
    never_sent: u8,
    unacknowledged: u8,
    expected: u8,
    is_peer_busy: bool,
    is_busy: bool,
    has_rejected: bool,
    owes_acknowledgement: bool,
    /// Those that are sent first.
    frames: VecDeque<Info>,
    pub now: Time,
    retry: Option<Time>,
    idle: Option<Time>,
}

/// The input takes the link to another state.
pub struct Leaves;

fn number(count: u8) -> Seq {
    Seq::nearest(count.into())
}

impl Connected {
    pub fn new(modulus: u8, window: u8) -> Self {
        Self {
            mask: modulus - 1,
            window,
            next_to_send: 0,
            never_sent: 0,
            unacknowledged: 0,
            expected: 0,
            is_peer_busy: false,
            is_busy: false,
            has_rejected: false,
            owes_acknowledgement: false,
            frames: VecDeque::with_capacity(16),
            now: Time::ZERO,
            retry: None,
            idle: Time::ZERO.checked_add(T3),
        }
    }

    #[cfg(test)]
    pub fn next_deadline(&self) -> Option<Time> {
        self.retry.into_iter().chain(self.idle).min()
    }

    pub fn take(&mut self, input: &Input, send: &mut impl FnMut(Output)) -> Result<(), Leaves> {
        match input {
            Input::DlDataRequest(data) => self.frames.push_back(*data),
            Input::IFrame(poll, sent, expected, data) => {
                self.note_acknowledged(*expected)?;
                self.receive(*poll, *sent, data, send);
            }
            Input::Rr(role, poll, expected) | Input::Rnr(role, poll, expected) => {
                self.is_peer_busy = matches!(input, Input::Rnr(..));
                self.answer_poll(*role, *poll, send);
                self.note_acknowledged(*expected)?;
            }
            Input::Rej(role, poll, expected) => {
                self.is_peer_busy = false;
                self.answer_poll(*role, *poll, send);
                self.release(*expected)?;
                self.rest();
                self.next_to_send = self.unacknowledged;
            }
            Input::DlFlowOffRequest if !self.is_busy => {
                self.is_busy = true;
                self.send_status(Role::Response, false, send);
            }
            Input::DlFlowOnRequest if self.is_busy => {
                self.is_busy = false;
                self.send_status(Role::Command, true, send);
                self.await_answer();
            }
            Input::DlFlowOffRequest | Input::DlFlowOnRequest => {}
            _ => return Err(Leaves),
        }
        self.flush(send);
        Ok(())
    }

    fn outstanding(&self) -> u8 {
        self.next_to_send.wrapping_sub(self.unacknowledged) & self.mask
    }

    /// Drops the frames before this number, and gives their count.
    fn release(&mut self, expected: Seq) -> Result<u8, Leaves> {
        let expected = u8::from(expected);
        let count = expected.wrapping_sub(self.unacknowledged) & self.mask;
        if count > self.never_sent.wrapping_sub(self.unacknowledged) & self.mask {
            return Err(Leaves);
        } else if count > self.outstanding() {
            self.next_to_send = expected;
        }
        self.frames.drain(..usize::from(count));
        self.unacknowledged = expected;
        Ok(count)
    }

    fn note_acknowledged(&mut self, expected: Seq) -> Result<(), Leaves> {
        let count = self.release(expected)?;
        if self.is_peer_busy {
            self.idle = None;
            self.await_answer();
        } else if self.unacknowledged == self.never_sent {
            self.rest();
        } else if count > 0 {
            self.retry = self.now.checked_add(T1);
        }
        Ok(())
    }

    fn rest(&mut self) {
        self.retry = None;
        self.idle = self.now.checked_add(T3);
    }

    fn await_answer(&mut self) {
        if self.retry.is_none() {
            self.idle = None;
            self.retry = self.now.checked_add(T1);
        }
    }

    fn answer_poll(&mut self, role: Role, poll: bool, send: &mut impl FnMut(Output)) {
        match (role, poll) {
            (Role::Command, true) => self.send_status(Role::Response, true, send),
            (Role::Response, true) => send(Output::DlErrorIndication(ErrorCode::A)),
            (_, false) => {}
        }
    }

    fn send_status(&mut self, role: Role, poll: bool, send: &mut impl FnMut(Output)) {
        let status = if self.is_busy {
            Output::Rnr
        } else {
            Output::Rr
        };
        send(status(role, poll, number(self.expected)));
        self.owes_acknowledgement = false;
    }

    fn receive(&mut self, poll: bool, sent: Seq, data: &Info, send: &mut impl FnMut(Output)) {
        if !self.is_busy && u8::from(sent) == self.expected {
            self.expected = (self.expected + 1) & self.mask;
            self.has_rejected = false;
            self.owes_acknowledgement = true;
            send(Output::DlDataIndication(*data));
        } else if !self.is_busy && !self.has_rejected {
            self.has_rejected = true;
            self.owes_acknowledgement = false;
            return send(Output::Rej(Role::Response, poll, number(self.expected)));
        }
        if poll {
            self.send_status(Role::Response, true, send);
        }
    }

    /// Sends what the window allows, and then any acknowledgement that none of it has carried.
    fn flush(&mut self, send: &mut impl FnMut(Output)) {
        while !self.is_peer_busy
            && self.outstanding() < self.window
            && let Some(data) = self.frames.get(self.outstanding().into())
        {
            send(Output::IFrame(
                false,
                number(self.next_to_send),
                number(self.expected),
                *data,
            ));
            let is_new = self.next_to_send == self.never_sent;
            self.next_to_send = (self.next_to_send + 1) & self.mask;
            if is_new {
                self.never_sent = self.next_to_send;
            }
            self.owes_acknowledgement = false;
            self.await_answer();
        }
        if self.owes_acknowledgement {
            self.send_status(Role::Response, false, send);
        }
    }
}
