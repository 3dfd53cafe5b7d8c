//! The one thread that holds all dialogues and the database, so that none of a subscriber's overlap.
//!
//! It takes the letters that are waiting, commits their changes together, and only then answers.

mod handsets;
mod lines;

use crate::connection::{Client, Room};
use crate::gsup::Session;
use crate::line::Writer;
use crate::line::protocol::Command;
use crate::store::Store;
use gsm_ss::runtime::Time;
use gsm_ss::wire::Dialogue;
use gsm_ss::{Abandonment, Settings};
use lines::LineDialogue;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::runtime::Handle;
use tokio::sync::mpsc::Receiver;

const MOST_DIALOGUES: usize = 16_384;
const LETTERS_IN_A_COMMIT: usize = 256;
/// How often it looks for prompts that have run out.
const TICK: Duration = Duration::from_millis(250);

pub enum Letter {
    Line(Writer, Command, Room),
    Component(Arc<Session>, Vec<u8>, Room),
    /// The handset has hung up.
    Ended(Arc<Session>),
    /// The connection has ended.
    Gone(Client),
    Stop,
}

/// A dialogue that waits for a password.
enum Open {
    Line(Box<LineDialogue>),
    Handset(Arc<Session>, Box<Dialogue>),
}

impl Open {
    fn client(&self) -> &Client {
        match self {
            Self::Line(dialogue) => &dialogue.writer.client,
            Self::Handset(session, _) => &session.client,
        }
    }

    fn deadline(&self) -> Option<Time> {
        match self {
            Self::Line(dialogue) => dialogue.deadline(),
            Self::Handset(_, dialogue) => dialogue.next_deadline(),
        }
    }
}

/// It waits for the commit.
struct Answer {
    subscriber: i64,
    bytes: Vec<u8>,
    /// What leaves if the subscriber's change is lost. It tells nothing of a password.
    if_lost: Vec<u8>,
    room: Room,
}

pub struct Register {
    store: Store,
    settings: Settings,
    open: HashMap<i64, Open>,
    answers: Vec<Answer>,
    epoch: Instant,
}

impl Register {
    pub fn new(store: Store, settings: Settings) -> Self {
        Self {
            store,
            settings,
            open: HashMap::new(),
            answers: Vec::new(),
            epoch: Instant::now(),
        }
    }

    pub fn run(mut self, mut inbox: Receiver<Letter>, runtime: &Handle) {
        let mut letters = Vec::new();
        let mut last_tick = Instant::now();
        let mut is_stopping = false;
        while !is_stopping {
            let waiting = inbox.recv_many(&mut letters, LETTERS_IN_A_COMMIT);
            let count = runtime.block_on(async { tokio::time::timeout(TICK, waiting).await });
            is_stopping = count == Ok(0);
            for letter in letters.drain(..) {
                is_stopping |= matches!(letter, Letter::Stop);
                self.take(letter);
            }
            if is_stopping {
                self.abandon_each(|_| true, Abandonment::Released);
            } else if last_tick.elapsed() >= TICK {
                last_tick = Instant::now();
                let now = self.now();
                let is_due = |open: &Open| open.deadline().is_some_and(|own| own <= now);
                self.abandon_each(is_due, Abandonment::TimedOut);
            }
            self.commit();
        }
    }

    fn now(&self) -> Time {
        self.epoch.elapsed().into()
    }

    fn is_full(&self) -> bool {
        self.open.len() >= MOST_DIALOGUES
    }

    fn take(&mut self, letter: Letter) {
        match letter {
            Letter::Line(writer, command, room) => self.take_line(&writer, command, room),
            Letter::Component(session, component, room) => {
                self.take_component(&session, &component, room)
            }
            Letter::Ended(session) => drop(self.dialogue_of(&session)),
            Letter::Gone(client) => {
                let is_own = |open: &Open| open.client().same_channel(&client);
                self.abandon_each(is_own, Abandonment::Released);
            }
            Letter::Stop => {}
        }
    }

    fn abandon_each(&mut self, is_meant: impl Fn(&Open) -> bool, why: Abandonment) {
        let ended: Vec<(i64, Open)> = self.open.extract_if(|_, open| is_meant(open)).collect();
        for (subscriber, open) in ended {
            self.abandon(subscriber, open, why);
        }
    }

    /// The attempts that a dialogue counted are stored already, so ending it changes nothing.
    fn abandon(&mut self, subscriber: i64, open: Open, why: Abandonment) {
        let Ok(room) = open.client().clone().try_reserve_owned() else {
            return;
        };
        let bytes = match open {
            Open::Line(dialogue) => dialogue.writer.line(&format!("answer Abandoned({why:?})")),
            Open::Handset(session, mut dialogue) => {
                session.result(dialogue.abandon().component.as_ref(), true)
            }
        };
        // That a dialogue was still open to be released would tell how a password fared.
        let if_lost = if why == Abandonment::Released {
            Vec::new()
        } else {
            bytes.clone()
        };
        self.answers.push(Answer {
            subscriber,
            bytes,
            if_lost,
            room,
        });
    }

    fn commit(&mut self) {
        let lost = self.store.commit();
        for subscriber in &lost {
            self.open.remove(subscriber);
        }
        for answer in self.answers.drain(..) {
            let is_lost = lost.contains(&answer.subscriber);
            answer.room.send(if is_lost {
                answer.if_lost
            } else {
                answer.bytes
            });
        }
    }
}
