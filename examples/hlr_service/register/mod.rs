//! The single thread that owns all dialogues and the database, so that a subscriber's dialogues never overlap.
//!
//! It takes all waiting requests, commits their changes together, and only then answers.

mod handsets;
mod lines;

use crate::connection::{Client, ReservedSlot};
use crate::gsup::Session;
use crate::line::commands::Command;
use crate::line::words::Problem;
use crate::line::{Writer, answers};
use crate::store::Store;
use crate::{Error, view};
use gsm_ss::runtime::Time;
use gsm_ss::{Effects, HlrSubscriber, Plmn};
use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::runtime::Handle;
use tokio::sync::mpsc::Receiver;

const MAX_DIALOGUES: usize = 16_384;
const LETTERS_IN_A_COMMIT: usize = 256;
/// How often it looks for prompts that have run out.
const TICK: Duration = Duration::from_millis(250);

pub enum Envelope {
    /// A bad line comes here too, so that its answer keeps its place among the others.
    Line(Writer, Result<Command, Problem>, ReservedSlot),
    LineWithoutId(Problem, ReservedSlot),
    /// A session's first Facility.
    Begin(Arc<Session>, Vec<u8>, ReservedSlot),
    Continue(Arc<Session>, Vec<u8>, ReservedSlot),
    /// The handset has hung up.
    Ended(Arc<Session>),
    /// The connection has ended.
    Gone(Client),
    Stop,
}

/// Who is asked for a password.
enum Requester {
    Line(Writer),
    Handset(Arc<Session>),
}

impl Requester {
    fn client(&self) -> &Client {
        match self {
            Self::Line(writer) => &writer.client,
            Self::Handset(session) => &session.client,
        }
    }
}

/// A subscriber in memory.
struct Held {
    id: i64,
    subscriber: Box<HlrSubscriber>,
    requester: Option<Requester>,
}

/// An answer that is held back until the commit.
struct Answer {
    subscriber: Option<i64>,
    bytes: Vec<u8>,
    /// What to send if the commit fails. It reveals nothing about a password.
    if_lost: Vec<u8>,
    room: ReservedSlot,
}

/// A change to log once it is on disk.
struct Change {
    subscriber: i64,
    by: &'static str,
    what: String,
}

pub struct Register {
    store: Store,
    plmn: Plmn,
    /// The subscribers who are being asked for a password. All others are only in the store.
    waiting: HashMap<i64, Held>,
    answers: Vec<Answer>,
    changes: Vec<Change>,
    epoch: Instant,
}

impl Register {
    pub fn new(store: Store, plmn: Plmn) -> Self {
        Self {
            store,
            plmn,
            waiting: HashMap::new(),
            answers: Vec::new(),
            changes: Vec::new(),
            epoch: Instant::now(),
        }
    }

    pub fn run(mut self, mut inbox: Receiver<Envelope>, runtime: &Handle) {
        let mut envelopes = Vec::new();
        let mut last_tick = Instant::now();
        let mut is_stopping = false;
        while !is_stopping {
            let waiting = inbox.recv_many(&mut envelopes, LETTERS_IN_A_COMMIT);
            let count = runtime.block_on(async { tokio::time::timeout(TICK, waiting).await });
            is_stopping = count == Ok(0);
            for envelope in envelopes.drain(..) {
                is_stopping |= matches!(envelope, Envelope::Stop);
                self.take(envelope);
            }
            if is_stopping {
                self.release_each(|_| true);
            } else if last_tick.elapsed() >= TICK {
                last_tick = Instant::now();
                self.end_late_prompts();
            }
            self.commit();
        }
    }

    fn now(&self) -> Time {
        self.epoch.elapsed().into()
    }

    fn is_full(&self) -> bool {
        self.waiting.len() >= MAX_DIALOGUES
    }

    fn take(&mut self, envelope: Envelope) {
        match envelope {
            Envelope::Line(writer, command, room) => self.take_line(&writer, command, room),
            Envelope::LineWithoutId(problem, room) => self.answers.push(Answer {
                subscriber: None,
                bytes: format!("error {problem}\n").into(),
                if_lost: Vec::new(),
                room,
            }),
            Envelope::Begin(session, facility, room) => {
                self.begin_session(&session, &facility, room)
            }
            Envelope::Continue(session, facility, room) => {
                self.continue_session(&session, &facility, room);
            }
            Envelope::Ended(session) => drop(self.waiting_in(&session)),
            Envelope::Gone(client) => {
                self.release_each(|requester| requester.client().same_channel(&client));
            }
            Envelope::Stop => {}
        }
    }

    /// Takes a subscriber from those that wait for a password, or else loads them from the store.
    fn hold(&mut self, id: i64) -> Result<Option<Held>, Error> {
        if let Some(held) = self.waiting.remove(&id) {
            return Ok(Some(held));
        }
        let stored = self.store.load(id, &self.plmn)?;
        Ok(stored.map(|subscriber| Held {
            id,
            subscriber: Box::new(subscriber),
            requester: None,
        }))
    }

    fn put_back(&mut self, held: Held) {
        if held.subscriber.is_waiting() {
            self.waiting.insert(held.id, held);
        }
    }

    fn note(&mut self, subscriber: i64, by: &'static str, what: String) {
        self.changes.push(Change {
            subscriber,
            by,
            what,
        });
    }

    fn note_change(
        &mut self,
        id: i64,
        by: &'static str,
        before: &HlrSubscriber,
        after: &HlrSubscriber,
    ) {
        match view::changes(before, after) {
            Ok(fields) if fields.is_empty() => {}
            Ok(fields) => self.note(id, by, serde_json::Value::from(fields).to_string()),
            Err(fault) => self.note(id, by, fault.to_string()),
        }
    }

    fn release_each(&mut self, is_meant: impl Fn(&Requester) -> bool) {
        let ended = self
            .waiting
            .extract_if(|_, held| held.requester.as_ref().is_some_and(&is_meant));
        for (_, mut held) in Vec::from_iter(ended) {
            let released = held.subscriber.release();
            self.tell_ended(&held, &released);
        }
    }

    fn end_late_prompts(&mut self) {
        let now = self.now();
        let is_late = |held: &Held| {
            held.subscriber
                .next_deadline()
                .is_some_and(|deadline| deadline <= now)
        };
        let late = self.waiting.extract_if(|_, held| is_late(held));
        for (_, mut held) in Vec::from_iter(late) {
            let timed_out = held.subscriber.advance(now).unwrap_or_default();
            self.tell_ended(&held, &timed_out);
        }
    }

    /// Tells whoever was asked for a password that the request has ended.
    fn tell_ended(&mut self, held: &Held, effects: &Effects) {
        let Some(requester) = &held.requester else {
            return;
        };
        let Ok(room) = requester.client().clone().try_reserve_owned() else {
            return;
        };
        let bytes = match requester {
            Requester::Line(writer) => writer.line(
                &effects
                    .response
                    .map(answers::of_response)
                    .unwrap_or_default(),
            ),
            Requester::Handset(session) => session.result(&effects.to_handset, true),
        };
        // Saying that a request was still open after an uncommitted password would reveal whether it was right.
        self.answers.push(Answer {
            subscriber: Some(held.id),
            bytes,
            if_lost: Vec::new(),
            room,
        });
    }

    fn commit(&mut self) {
        let lost = self.store.commit();
        for subscriber in &lost {
            self.waiting.remove(subscriber);
        }
        for Change {
            subscriber,
            by,
            what,
        } in self.changes.drain(..)
        {
            if !lost.contains(&subscriber) {
                tracing::info!(subscriber, by = %by, change = %what, "stored");
            }
        }
        for answer in self.answers.drain(..) {
            let is_lost = answer.subscriber.is_some_and(|id| lost.contains(&id));
            answer.room.send(if is_lost {
                answer.if_lost
            } else {
                answer.bytes
            });
        }
    }
}
