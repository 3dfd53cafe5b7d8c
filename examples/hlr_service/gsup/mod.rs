//! The GSUP port: it posts supplementary services to the register, and passes all else upstream.

mod fate;
mod message;
mod sessions;

pub use sessions::Session;

use crate::connection::{Peer, Reader};
use crate::register::Envelope;
use crate::store::Directory;
use fate::Fate;
use message::{BEGIN, Message, SESSION_STATE, identity_request, read_frame};
use sessions::{Sessions, key_of};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::io::{AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::net::tcp::OwnedWriteHalf;

const CONNECT_PATIENCE: Duration = Duration::from_secs(10);

/// This service as a node of GSUP.
pub struct Node {
    pub name: String,
    pub upstream: Option<String>,
    pub directory: Directory,
}

async fn from_msc(
    mut reader: Reader,
    peer: &Peer,
    node: &Node,
    sessions: &Mutex<Sessions>,
    mut upstream: Option<OwnedWriteHalf>,
) -> Option<()> {
    loop {
        let frame = read_frame(&mut reader).await?;
        let fate = fate::of_frame(&frame, &mut *sessions.lock().ok()?, &peer.client, node);
        match (fate, &mut upstream) {
            (Fate::Begin(session, facility), _) => {
                peer.post(|room| Envelope::Begin(session, facility, room))
                    .await?;
            }
            (Fate::Continue(session, facility), _) => {
                peer.post(|room| Envelope::Continue(session, facility, room))
                    .await?;
            }
            (Fate::Ended(session), _) => peer.post(|_| Envelope::Ended(session)).await?,
            (Fate::Foreign(_), Some(upstream)) => upstream.write_all(&frame).await.ok()?,
            (Fate::Foreign(Some(answer)) | Fate::Refused(Some(answer)), _) => {
                peer.answer(answer).await?;
            }
            (Fate::Foreign(None) | Fate::Refused(None), _) => {}
        }
    }
}

async fn from_upstream(mut reader: Reader, peer: &Peer, sessions: &Mutex<Sessions>) -> Option<()> {
    loop {
        let frame = read_frame(&mut reader).await?;
        // The network begins sessions too, for USSD.
        if let Some(message) = Message::in_frame(&frame)
            && message.get(SESSION_STATE) == Some(&[BEGIN])
            && let Some(key) = key_of(&message)
        {
            sessions.lock().ok()?.begin_upstream(key);
        }
        peer.answer(frame).await?;
    }
}

async fn connect(address: &str) -> std::io::Result<TcpStream> {
    let stream = tokio::time::timeout(CONNECT_PATIENCE, TcpStream::connect(address)).await??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// Each MSC has its own upstream connection. When that ends, the MSC's is closed too, so that it reconnects.
pub async fn serve(reader: Reader, peer: Peer, node: Arc<Node>) -> Option<()> {
    let sessions = Mutex::default();
    let Some(address) = &node.upstream else {
        peer.answer(identity_request()).await?;
        return from_msc(reader, &peer, &node, &sessions, None).await;
    };
    let stream = connect(address).await;
    let stream = stream.inspect_err(|error| tracing::error!(%error, "cannot reach {address}"));
    let (upstream_reader, upstream_writer) = stream.ok()?.into_split();
    tokio::select! {
        ended = from_msc(reader, &peer, &node, &sessions, Some(upstream_writer)) => ended,
        ended = from_upstream(BufReader::new(upstream_reader), &peer, &sessions) => ended,
    }
}
