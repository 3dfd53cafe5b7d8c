//! The line port: it reads lines of a bounded length, and posts them to the register.

pub mod answers;
pub mod commands;
pub mod words;

use crate::connection::{Client, Peer, Reader, ReservedSlot};
use crate::register::Envelope;
use tokio::io::{AsyncBufReadExt, AsyncReadExt};

const MAX_LINE_LENGTH: usize = 128;

/// Who wrote a line, and about whom.
#[derive(Clone)]
pub struct Writer {
    pub id: i64,
    /// The id with its leading zeros, which an IMSI may have.
    pub name: String,
    pub client: Client,
}

impl Writer {
    pub fn line(&self, text: &str) -> Vec<u8> {
        format!("{} {text}\n", self.name).into()
    }
}

/// A line, or as much of it as a line may have.
async fn piece(reader: &mut Reader) -> Option<Vec<u8>> {
    let mut piece = Vec::new();
    let mut bounded = reader.take(MAX_LINE_LENGTH as u64);
    bounded.read_until(b'\n', &mut piece).await.ok()?;
    Some(piece).filter(|bytes| !bytes.is_empty())
}

fn is_cut(piece: &[u8]) -> bool {
    piece.len() == MAX_LINE_LENGTH && !piece.ends_with(b"\n")
}

fn envelope(line: &[u8], client: &Client, room: ReservedSlot) -> Envelope {
    let text = String::from_utf8_lossy(line).to_ascii_lowercase();
    let words: Vec<&str> = text
        .trim_start_matches('\u{feff}')
        .split_whitespace()
        .collect();
    let (name, rest) = words.split_first().unwrap_or((&"", &[]));
    let Ok(id) = name.parse() else {
        return Envelope::LineWithoutId("a line begins with a subscriber's number", room);
    };
    let writer = Writer {
        id,
        name: (*name).into(),
        client: client.clone(),
    };
    let command = if is_cut(line) {
        Err("the line is longer than 128 bytes")
    } else if str::from_utf8(line).is_err() {
        Err("the line is not UTF-8")
    } else {
        commands::parse(rest)
    };
    Envelope::Line(writer, command, room)
}

pub async fn serve(mut reader: Reader, peer: Peer) -> Option<()> {
    loop {
        let line = piece(&mut reader).await?;
        peer.post(|room| envelope(&line, &peer.client, room))
            .await?;
        if is_cut(&line) {
            while is_cut(&piece(&mut reader).await?) {}
        }
    }
}
