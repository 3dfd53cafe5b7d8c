//! What the two ports share: a bounded count of connections, each with a bounded queue of answers.

use crate::register::Envelope;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncWriteExt, BufReader, BufWriter};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::sync::mpsc::{self, OwnedPermit, Receiver, Sender};

/// How many answers may wait for a client. If it stops reading them, its requests are no longer read either.
const BACKLOG: usize = 1024;
/// `accept` usually fails for lack of file descriptors, and those take a while to be freed.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(200);

pub type Reader = BufReader<OwnedReadHalf>;
/// The queue of a connection's answers. It also tells connections apart.
pub type Client = Sender<Vec<u8>>;
/// A slot in that queue, reserved for the answer to one request.
pub type ReservedSlot = OwnedPermit<Vec<u8>>;

/// The two channels that a connection's reader writes to: the register, and the client's answers.
#[derive(Clone)]
pub struct Peer {
    pub client: Client,
    envelopes: Sender<Envelope>,
}

impl Peer {
    /// `None` if the connection has ended.
    pub async fn answer(&self, bytes: Vec<u8>) -> Option<()> {
        self.client.send(bytes).await.ok()
    }

    /// Sends a request to the register, once a slot is reserved for its answer.
    pub async fn post(&self, envelope: impl FnOnce(ReservedSlot) -> Envelope) -> Option<()> {
        let room = self.client.clone().reserve_owned().await.ok()?;
        self.envelopes.send(envelope(room)).await.ok()
    }
}

#[derive(Clone)]
pub struct Port {
    places: Arc<Semaphore>,
    most: u32,
    envelopes: Sender<Envelope>,
}

impl Port {
    pub fn new(most: u32, envelopes: &Sender<Envelope>) -> Self {
        Self {
            places: Arc::new(Semaphore::new(most as usize)),
            most,
            envelopes: envelopes.clone(),
        }
    }

    /// Accepts connections. Any beyond the maximum is closed at once.
    pub async fn accept<Serving>(
        self,
        listener: TcpListener,
        serve: impl Fn(Reader, Peer) -> Serving,
    ) where
        Serving: Future<Output = Option<()>> + Send + 'static,
    {
        loop {
            let stream = next_connection(&listener).await;
            let Ok(place) = self.places.clone().try_acquire_owned() else {
                continue;
            };
            stream.set_nodelay(true).ok();
            let (reader, writer) = stream.into_split();
            let (client, answers) = mpsc::channel(BACKLOG);
            let envelopes = self.envelopes.clone();
            let peer = Peer { client, envelopes };
            let serving = serve(BufReader::new(reader), peer.clone());
            tokio::spawn(async move {
                tokio::join!(read(serving, peer), write(answers, writer));
                drop(place);
            });
        }
    }

    /// Waits until every connection has ended.
    pub async fn emptied(&self) {
        drop(self.places.acquire_many(self.most).await);
    }
}

async fn next_connection(listener: &TcpListener) -> TcpStream {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => return stream,
            Err(error) => tracing::error!(%error, "cannot accept a connection"),
        }
        tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
    }
}

async fn read(serving: impl Future<Output = Option<()>>, peer: Peer) {
    tokio::select! {
        _ = serving => {}
        () = peer.envelopes.closed() => {}
    }
    peer.envelopes.send(Envelope::Gone(peer.client)).await.ok();
}

/// Writes answers until every sender for this client has been dropped.
async fn write(mut answers: Receiver<Vec<u8>>, writer: OwnedWriteHalf) -> Option<()> {
    let mut writer = BufWriter::new(writer);
    while let Some(answer) = answers.recv().await {
        writer.write_all(&answer).await.ok()?;
        if answers.is_empty() {
            writer.flush().await.ok()?;
        }
    }
    Some(())
}
