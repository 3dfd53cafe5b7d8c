//! A handset's transactions, and whether each is served here or upstream.

use super::message::*;
use crate::connection::Client;
use gsm_ss::wire::Component;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

const UNKNOWN_IMSI: u8 = 2;
/// The message class of supplementary services.
const USSD_CLASS: u8 = 3;
/// A connection remembers at least this many sessions, for the sake of late messages.
const REMEMBERED: usize = 32_768;

/// A subscriber's id and a session's.
pub type Key = (i64, [u8; 4]);

pub fn key_of(message: &Message<'_>) -> Option<Key> {
    let subscriber = subscriber_id(message.get(IMSI)?)?;
    Some((subscriber, message.get(SESSION_ID)?.try_into().ok()?))
}

/// One transaction of a handset. It is open for as long as the register holds it.
pub struct Session {
    pub subscriber: i64,
    pub client: Client,
    id: [u8; 4],
    imsi: Vec<u8>,
    way_back: Vec<(u8, Vec<u8>)>,
    unknown_subscriber: Vec<u8>,
}

impl Session {
    pub fn new((subscriber, id): Key, message: &Message<'_>, client: &Client) -> Self {
        let way_back = message.way_back().into_iter();
        Self {
            subscriber,
            client: client.clone(),
            id,
            imsi: message.get(IMSI).unwrap_or_default().into(),
            way_back: way_back.map(|(tag, name)| (tag, name.into())).collect(),
            unknown_subscriber: message.refusal(UNKNOWN_IMSI).unwrap_or_default(),
        }
    }

    /// Whether the MSC could not tell the two sessions' messages apart.
    pub fn has_address_of(&self, other: &Self) -> bool {
        self.id == other.id
            && self.way_back == other.way_back
            && self.client.same_channel(&other.client)
    }

    fn frame(&self, state: u8, facility: Option<&[u8]>) -> Vec<u8> {
        let state = [state];
        let mut elements = vec![
            (IMSI, &self.imsi[..]),
            (SESSION_ID, &self.id),
            (SESSION_STATE, &state),
        ];
        elements.extend(facility.map(|bytes| (SS_INFO, bytes)));
        elements.push((MESSAGE_CLASS, &[USSD_CLASS]));
        elements.extend(self.way_back.iter().map(|(tag, name)| (*tag, &name[..])));
        let kind = SS_RESULT;
        Message { kind, elements }.to_frame()
    }

    /// As many messages as the components need.
    pub fn result(&self, components: &[Component], is_last: bool) -> Vec<u8> {
        let mut facilities = Component::pack(components).unwrap_or_default();
        let last = facilities.pop();
        let mut frames = Vec::new();
        for facility in &facilities {
            frames.extend(self.frame(CONTINUE, Some(facility)));
        }
        frames.extend(self.frame(if is_last { END } else { CONTINUE }, last.as_deref()));
        frames
    }

    /// Ends the session, and answers each component of a Facility that nothing can take now.
    pub fn refusal(&self, facility: &[u8]) -> Vec<u8> {
        let components = Component::split(facility);
        let refusal = |component: &Vec<u8>| gsm_ss::wire::Dialogue::refusal(component);
        self.result(&Vec::from_iter(components.iter().filter_map(refusal)), true)
    }

    pub fn unknown_subscriber(&self) -> Vec<u8> {
        self.unknown_subscriber.clone()
    }
}

#[derive(Clone)]
pub enum Owner {
    /// It is still ours after it has ended.
    Here(Weak<Session>),
    Upstream,
}

/// The sessions of one connection. Ended ones are forgotten in two generations, the older one at once.
#[derive(Default)]
pub struct Sessions {
    recent: HashMap<Key, Owner>,
    older: HashMap<Key, Owner>,
}

impl Sessions {
    pub fn owner(&self, key: Key) -> Option<Owner> {
        self.recent.get(&key).or(self.older.get(&key)).cloned()
    }

    pub fn begin_here(&mut self, key: Key, session: &Arc<Session>) {
        self.begin(key, Owner::Here(Arc::downgrade(session)));
    }

    pub fn begin_upstream(&mut self, key: Key) {
        self.begin(key, Owner::Upstream);
    }

    fn begin(&mut self, key: Key, owner: Owner) {
        if self.recent.len() >= REMEMBERED {
            let is_open =
                |owner: &Owner| matches!(owner, Owner::Here(session) if session.strong_count() > 0);
            self.older.retain(|_, owner| is_open(owner));
            self.older.extend(self.recent.drain());
        }
        self.recent.insert(key, owner);
    }
}
