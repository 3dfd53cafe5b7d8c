//! What the register does with a handset's component.

use super::{Answer, Open, Register};
use crate::connection::Room;
use crate::gsup::Session;
use gsm_ss::wire::Dialogue;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// Why a component gets no dialogue.
enum Hindrance {
    UnknownSubscriber,
    NotNow,
}

impl Register {
    /// Takes a session's dialogue out of those that are open.
    pub(super) fn dialogue_of(&mut self, session: &Arc<Session>) -> Option<Box<Dialogue>> {
        let Entry::Occupied(entry) = self.open.entry(session.subscriber) else {
            return None;
        };
        if !matches!(entry.get(), Open::Handset(own, _) if Arc::ptr_eq(own, session)) {
            return None;
        }
        match entry.remove() {
            Open::Handset(_, dialogue) => Some(dialogue),
            Open::Line(_) => None,
        }
    }

    fn dialogue_for(&mut self, session: &Arc<Session>) -> Result<Box<Dialogue>, Hindrance> {
        if let Some(dialogue) = self.dialogue_of(session) {
            return Ok(dialogue);
        }
        if self.is_full() || self.open.contains_key(&session.subscriber) {
            return Err(Hindrance::NotNow);
        }
        match self.store.load(session.subscriber) {
            Ok(Some(record)) => Ok(Box::new(Dialogue::new(record, self.settings))),
            Ok(None) => Err(Hindrance::UnknownSubscriber),
            Err(error) => {
                eprintln!("subscriber {}: {error}", session.subscriber);
                Err(Hindrance::NotNow)
            }
        }
    }

    pub(super) fn take_component(&mut self, session: &Arc<Session>, component: &[u8], room: Room) {
        let subscriber = session.subscriber;
        // After an uncommitted password, even the dialogue's invoke id would tell how that fared.
        let is_settled = !self.store.is_changed(subscriber);
        let mut if_lost = None;
        let bytes = match self.dialogue_for(session) {
            Ok(mut dialogue) => {
                let reply = dialogue.receive(component, self.now());
                if reply.must_store {
                    self.store.change(subscriber, dialogue.record());
                }
                if !reply.is_last {
                    self.open
                        .insert(subscriber, Open::Handset(session.clone(), dialogue));
                }
                if_lost = reply.if_not_stored.filter(|_| is_settled);
                session.result(reply.component.as_ref(), reply.is_last)
            }
            Err(Hindrance::UnknownSubscriber) => session.unknown_subscriber(),
            Err(Hindrance::NotNow) => session.result(Dialogue::refusal(component).as_ref(), true),
        };
        let if_lost = if_lost.or_else(|| Dialogue::refusal(component));
        let if_lost = session.result(if_lost.as_ref(), true);
        self.answers.push(Answer {
            subscriber,
            bytes,
            if_lost,
            room,
        });
    }
}
