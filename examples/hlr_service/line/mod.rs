//! The line port: it reads lines of a bounded length, and posts them to the register.

pub mod protocol;

use crate::connection::{Client, Peer, Reader};
use crate::register::Letter;
use tokio::io::{AsyncBufReadExt, AsyncReadExt};

const LONGEST_LINE: usize = 128;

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
    let mut bounded = reader.take(LONGEST_LINE as u64);
    bounded.read_until(b'\n', &mut piece).await.ok()?;
    Some(piece).filter(|own| !own.is_empty())
}

fn is_cut(piece: &[u8]) -> bool {
    piece.len() == LONGEST_LINE && !piece.ends_with(b"\n")
}

pub async fn serve(mut reader: Reader, peer: Peer) -> Option<()> {
    loop {
        let line = piece(&mut reader).await?;
        if is_cut(&line) {
            let problem = format!("error the line is longer than {LONGEST_LINE} bytes\n");
            peer.answer(problem.into()).await?;
            while is_cut(&piece(&mut reader).await?) {}
            continue;
        }
        match protocol::parse(&line, &peer.client) {
            Ok((writer, command)) => {
                peer.post(|room| Letter::Line(writer, command, room))
                    .await?
            }
            Err(problem) => peer.answer(format!("error {problem}\n").into()).await?,
        }
    }
}
