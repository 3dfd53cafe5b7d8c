//! What the register does with a handset's components.

use super::{Answer, Held, Register, Requester};
use crate::connection::ReservedSlot;
use crate::gsup::Session;
use gsm_ss::runtime::{Fault, Time};
use gsm_ss::{Effects, HlrSubscriber};
use std::sync::Arc;

type Take = fn(&mut HlrSubscriber, &[u8], Time) -> Result<Effects, Fault>;

impl Register {
    /// Takes a session's subscriber out of those that wait for a password.
    pub(super) fn waiting_in(&mut self, session: &Arc<Session>) -> Option<Held> {
        let is_this = |requester: &Requester| matches!(requester, Requester::Handset(open) if Arc::ptr_eq(open, session));
        let waiting = self.waiting.get(&session.subscriber)?;
        waiting
            .requester
            .as_ref()
            .filter(|requester| is_this(requester))?;
        self.waiting.remove(&session.subscriber)
    }

    pub(super) fn begin_session(
        &mut self,
        session: &Arc<Session>,
        facility: &[u8],
        room: ReservedSlot,
    ) {
        let id = session.subscriber;
        let is_busy = match self.waiting.get(&id) {
            Some(held) => matches!(held.requester, Some(Requester::Line(_))),
            None => self.is_full(),
        };
        let held = match is_busy {
            true => Err(session.refusal(facility)),
            false => self.hold_for(session, facility),
        };
        match held {
            Ok(mut held) => {
                // An MSC does not report a lost radio link, so a new session is taken as the sign that the old
                // one has ended.
                let is_reused = matches!(&held.requester, Some(Requester::Handset(old)) if old.has_address_of(session));
                let released = held.subscriber.release();
                if !is_reused {
                    self.tell_ended(&held, &released);
                }
                let take = HlrSubscriber::begin_transaction;
                self.take_facility(held, session, facility, take, room);
            }
            Err(bytes) => self.answer_handset(session, facility, bytes, room),
        }
    }

    pub(super) fn continue_session(
        &mut self,
        session: &Arc<Session>,
        facility: &[u8],
        room: ReservedSlot,
    ) {
        let take = HlrSubscriber::continue_transaction;
        match self.waiting_in(session) {
            Some(held) => self.take_facility(held, session, facility, take, room),
            None => self.answer_handset(session, facility, session.refusal(facility), room),
        }
    }

    /// The subscriber, or the answer that the session gets without one.
    fn hold_for(&mut self, session: &Session, facility: &[u8]) -> Result<Held, Vec<u8>> {
        match self.hold(session.subscriber) {
            Ok(held) => held.ok_or_else(|| session.unknown_subscriber()),
            Err(error) => {
                tracing::error!(subscriber = session.subscriber, %error, "cannot open a record");
                Err(session.refusal(facility))
            }
        }
    }

    fn answer_handset(
        &mut self,
        session: &Session,
        facility: &[u8],
        bytes: Vec<u8>,
        room: ReservedSlot,
    ) {
        self.answers.push(Answer {
            subscriber: Some(session.subscriber),
            bytes,
            if_lost: session.refusal(facility),
            room,
        });
    }

    fn take_facility(
        &mut self,
        mut held: Held,
        session: &Arc<Session>,
        facility: &[u8],
        take: Take,
        room: ReservedSlot,
    ) {
        // While a password attempt is uncommitted, even the invoke id would reveal whether it was right.
        let is_settled = !self.store.is_changed(held.id);
        let before = held.subscriber.clone();
        let effects = match take(&mut held.subscriber, facility, self.now()) {
            Ok(effects) => effects,
            Err(fault) => {
                tracing::error!(subscriber = held.id, %fault, "cannot answer a handset");
                return self.answer_handset(session, facility, session.refusal(facility), room);
            }
        };
        if let Some(record) = &effects.store {
            self.store.change(held.id, record);
            self.note_change(held.id, "handset", &before, &held.subscriber);
        }
        let if_lost = match is_settled {
            true => session.result(&effects.if_not_stored, true),
            false => session.refusal(facility),
        };
        self.answers.push(Answer {
            subscriber: Some(held.id),
            bytes: session.result(&effects.to_handset, !held.subscriber.is_waiting()),
            if_lost,
            room,
        });
        held.requester = Some(Requester::Handset(session.clone()));
        self.put_back(held);
    }
}
