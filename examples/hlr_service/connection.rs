//! What the two ports share: a bounded count of connections, each with a bounded queue of answers.

use crate::register::Letter;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncWriteExt, BufReader, BufWriter};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::sync::mpsc::{self, OwnedPermit, Receiver, Sender};

/// How many answers wait for a client. One that does not read them is not read either.
const BACKLOG: usize = 1024;
/// A failing `accept` mostly lacks a file descriptor, which takes a while to come free.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(200);

pub type Reader = BufReader<OwnedReadHalf>;
/// The queue of a connection's answers. It also tells connections apart.
pub type Client = Sender<Vec<u8>>;
/// A place in that queue, kept for the answer to one letter.
pub type Room = OwnedPermit<Vec<u8>>;

/// The two ways out of a connection's reader.
#[derive(Clone)]
pub struct Peer {
    pub client: Client,
    letters: Sender<Letter>,
}

impl Peer {
    /// `None` if the connection has ended.
    pub async fn answer(&self, bytes: Vec<u8>) -> Option<()> {
        self.client.send(bytes).await.ok()
    }

    /// Writes to the register, once there is room for its answer.
    pub async fn post(&self, letter: impl FnOnce(Room) -> Letter) -> Option<()> {
        let room = self.client.clone().reserve_owned().await.ok()?;
        self.letters.send(letter(room)).await.ok()
    }
}

#[derive(Clone)]
pub struct Port {
    places: Arc<Semaphore>,
    most: u32,
    letters: Sender<Letter>,
}

impl Port {
    pub fn new(most: u32, letters: &Sender<Letter>) -> Self {
        Self {
            places: Arc::new(Semaphore::new(most as usize)),
            most,
            letters: letters.clone(),
        }
    }

    /// A connection past the most is closed at once.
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
            let letters = self.letters.clone();
            let peer = Peer { client, letters };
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
        () = peer.letters.closed() => {}
    }
    peer.letters.send(Letter::Gone(peer.client)).await.ok();
}

/// It ends when no one can answer this client any more.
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
