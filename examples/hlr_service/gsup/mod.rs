//! The GSUP port: it posts supplementary services to the register, and passes all else upstream.

mod message;

use crate::connection::{Client, Peer, Reader};
use crate::register::Letter;
use gsm_ss::wire::{Component, Dialogue};
use message::*;
use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;
use tokio::io::{AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::net::tcp::OwnedWriteHalf;

const CONNECT_PATIENCE: Duration = Duration::from_secs(10);
const UNKNOWN_IMSI: u8 = 2;
const INVALID_MANDATORY_INFORMATION: u8 = 96;
const NOT_IMPLEMENTED: u8 = 97;
/// The message class of supplementary services.
const USSD_CLASS: u8 = 3;

/// One transaction of a handset. It is open for as long as the register holds it.
pub struct Session {
    pub subscriber: i64,
    pub client: Client,
    imsi: Vec<u8>,
    id: [u8; 4],
}

impl Session {
    fn message<'a>(
        &'a self,
        kind: u8,
        state: &'a [u8],
        component: Option<&'a [u8]>,
    ) -> Message<'a> {
        let mut elements = vec![
            (IMSI, &self.imsi[..]),
            (SESSION_ID, &self.id),
            (SESSION_STATE, state),
        ];
        elements.extend(component.map(|own| (SS_INFO, own)));
        elements.push((MESSAGE_CLASS, &[USSD_CLASS]));
        Message { kind, elements }
    }

    pub fn result(&self, component: Option<&Component>, is_last: bool) -> Vec<u8> {
        let state = [if is_last { END } else { CONTINUE }];
        let component = component.and_then(|own| own.encode().ok());
        self.message(SS_RESULT, &state, component.as_deref())
            .to_frame()
    }

    pub fn unknown_subscriber(&self) -> Vec<u8> {
        let request = self.message(SS_REQUEST, &[END], None);
        request.refusal(UNKNOWN_IMSI).unwrap_or_default()
    }
}

/// The sessions of one connection that are ours.
#[derive(Default)]
struct Sessions {
    known: HashMap<(i64, [u8; 4]), Weak<Session>>,
    /// When it knows this many, it forgets those that have ended.
    sweep_at: usize,
}

impl Sessions {
    /// The message's session, and whether that was open already.
    fn of(&mut self, message: &Message<'_>, client: &Client) -> Option<(Arc<Session>, bool)> {
        let imsi = message.get(IMSI)?;
        let subscriber = subscriber_id(imsi)?;
        let id = message.get(SESSION_ID)?.try_into().ok()?;
        if let Some(open) = self.known.get(&(subscriber, id)).and_then(Weak::upgrade) {
            return Some((open, true));
        }
        if self.known.len() >= self.sweep_at {
            self.known.retain(|_, session| session.strong_count() > 0);
            self.sweep_at = 2 * self.known.len() + 64;
        }
        let session = Arc::new(Session {
            subscriber,
            client: client.clone(),
            imsi: imsi.into(),
            id,
        });
        self.known
            .insert((subscriber, id), Arc::downgrade(&session));
        Some((session, false))
    }
}

/// What becomes of a frame from the MSC.
enum Fate {
    Component(Arc<Session>, Vec<u8>),
    Ended(Arc<Session>),
    /// It goes upstream. Where there is none, it gets this answer.
    Foreign(Option<Vec<u8>>),
}

fn fate(frame: &[u8], sessions: &mut Sessions, client: &Client, has_upstream: bool) -> Fate {
    let Some(message) = Message::in_frame(frame) else {
        return Fate::Foreign(ipa_answer(frame));
    };
    if !(SS_REQUEST..=SS_RESULT).contains(&message.kind) {
        return Fate::Foreign(message.refusal(NOT_IMPLEMENTED));
    }
    let invalid = || Fate::Foreign(message.refusal(INVALID_MANDATORY_INFORMATION));
    let Some((session, is_open)) = sessions.of(&message, client) else {
        return invalid();
    };
    let is_error = message.kind & 1 == 1;
    match (message.get(SESSION_STATE), message.get(SS_INFO)) {
        (state, _) if is_error || state == Some(&[END]) => match is_open {
            true => Fate::Ended(session),
            false => Fate::Foreign(None),
        },
        (Some([BEGIN]), Some(component)) if !has_upstream || Dialogue::serves(component) => {
            Fate::Component(session, component.into())
        }
        (Some([CONTINUE]), Some(component)) if is_open => {
            Fate::Component(session, component.into())
        }
        (Some([CONTINUE]), Some(component)) => {
            let refusal = Dialogue::refusal(component);
            Fate::Foreign(Some(session.result(refusal.as_ref(), true)))
        }
        _ => invalid(),
    }
}

async fn from_msc(
    mut reader: Reader,
    peer: &Peer,
    mut upstream: Option<OwnedWriteHalf>,
) -> Option<()> {
    let mut sessions = Sessions::default();
    loop {
        let frame = read_frame(&mut reader).await?;
        let fate = fate(&frame, &mut sessions, &peer.client, upstream.is_some());
        match (fate, &mut upstream) {
            (Fate::Component(session, component), _) => {
                peer.post(|room| Letter::Component(session, component, room))
                    .await?;
            }
            (Fate::Ended(session), _) => peer.post(|_| Letter::Ended(session)).await?,
            (Fate::Foreign(_), Some(upstream)) => upstream.write_all(&frame).await.ok()?,
            (Fate::Foreign(Some(answer)), None) => peer.answer(answer).await?,
            (Fate::Foreign(None), None) => {}
        }
    }
}

async fn from_upstream(mut reader: Reader, peer: &Peer) -> Option<()> {
    loop {
        peer.answer(read_frame(&mut reader).await?).await?;
    }
}

async fn connect(address: &str) -> std::io::Result<TcpStream> {
    let stream = tokio::time::timeout(CONNECT_PATIENCE, TcpStream::connect(address)).await??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// Each MSC has a connection of its own upstream, and loses ours with that one, so that it tries again.
pub async fn serve(reader: Reader, peer: Peer, upstream: Option<String>) -> Option<()> {
    let Some(address) = upstream else {
        peer.answer(identity_request()).await?;
        return from_msc(reader, &peer, None).await;
    };
    let stream = connect(&address).await;
    let stream = stream.inspect_err(|error| eprintln!("cannot reach {address}: {error}"));
    let (upstream_reader, upstream_writer) = stream.ok()?.into_split();
    tokio::select! {
        ended = from_msc(reader, &peer, Some(upstream_writer)) => ended,
        ended = from_upstream(BufReader::new(upstream_reader), &peer) => ended,
    }
}
