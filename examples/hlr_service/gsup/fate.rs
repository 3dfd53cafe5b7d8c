//! Routes each frame from an MSC: to the register, upstream, or to a refusal.

use super::Node;
use super::message::*;
use super::sessions::{Key, Owner, Session, Sessions, key_of};
use crate::connection::Client;
use gsm_ss::wire::{Component, Dialogue, Outcome};
use std::sync::Arc;

const INVALID_MANDATORY_INFORMATION: u8 = 96;
const NOT_IMPLEMENTED: u8 = 97;

pub enum Fate {
    /// The register gets a new session, with the components of its Facility.
    Begin(Arc<Session>, Vec<u8>),
    Continue(Arc<Session>, Vec<u8>),
    Ended(Arc<Session>),
    /// It goes no further, and gets this answer.
    Refused(Option<Vec<u8>>),
    /// It goes upstream. Where there is none, it gets this answer.
    Foreign(Option<Vec<u8>>),
}

fn components(message: &Message<'_>) -> Vec<Vec<u8>> {
    Component::split(message.get(SS_INFO).unwrap_or_default())
}

fn holds_password(message: &Message<'_>) -> bool {
    let is_password = |component: &Vec<u8>| {
        matches!(
            Component::decode(component),
            Ok(Component::ReturnResult {
                outcome: Some(Outcome::GetPassword(_)),
                ..
            })
        )
    };
    components(message).iter().any(is_password)
}

/// Handles a message of a session whose start we did not see. It may hold a password that answers a prompt from
/// before a restart, so it must not go upstream, where it could be logged.
fn of_unknown_session(message: &Message<'_>, answer: Option<Vec<u8>>) -> Fate {
    match holds_password(message) {
        true => Fate::Refused(answer),
        false => Fate::Foreign(answer),
    }
}

fn is_ours(message: &Message<'_>, (subscriber, _): Key, node: &Node) -> bool {
    let is_served = components(message)
        .iter()
        .any(|component| Dialogue::serves(component));
    node.upstream.is_none()
        || is_served && message.is_for(&node.name) && node.directory.has(subscriber)
}

pub fn of_frame(frame: &[u8], sessions: &mut Sessions, client: &Client, node: &Node) -> Fate {
    let Some(message) = Message::in_frame(frame) else {
        return Fate::Foreign(ipa_answer(frame, &node.name));
    };
    if !(SS_REQUEST..=SS_RESULT).contains(&message.kind) {
        return Fate::Foreign(message.refusal(NOT_IMPLEMENTED));
    }
    let invalid = || message.refusal(INVALID_MANDATORY_INFORMATION);
    let Some(key) = key_of(&message) else {
        return of_unknown_session(&message, invalid());
    };
    let is_error = message.kind & 1 == 1;
    let state = message.get(SESSION_STATE);
    if is_error || state != Some(&[BEGIN]) {
        let is_end = is_error || state == Some(&[END]);
        return of_later_message(&message, key, sessions.owner(key), is_end, client);
    }
    match message.get(SS_INFO) {
        Some(facility) if is_ours(&message, key, node) => {
            let session = Arc::new(Session::new(key, &message, client));
            sessions.begin_here(key, &session);
            Fate::Begin(session, facility.into())
        }
        _ if holds_password(&message) => Fate::Refused(invalid()),
        _ => {
            if node.upstream.is_some() {
                sessions.begin_upstream(key);
            }
            Fate::Foreign(invalid())
        }
    }
}

fn of_later_message(
    message: &Message<'_>,
    key: Key,
    owner: Option<Owner>,
    is_end: bool,
    client: &Client,
) -> Fate {
    let goes_on = message.get(SESSION_STATE) == Some(&[CONTINUE]);
    let facility = message.get(SS_INFO).filter(|_| goes_on);
    let refusal = || match facility {
        _ if is_end => None,
        Some(facility) => Some(Session::new(key, message, client).refusal(facility)),
        None => message.refusal(INVALID_MANDATORY_INFORMATION),
    };
    match owner {
        None => of_unknown_session(message, refusal()),
        Some(Owner::Upstream) => Fate::Foreign(None),
        Some(Owner::Here(session)) => match (session.upgrade(), facility) {
            (Some(open), _) if is_end => Fate::Ended(open),
            (Some(open), Some(facility)) => Fate::Continue(open, facility.into()),
            _ => Fate::Refused(refusal()),
        },
    }
}
