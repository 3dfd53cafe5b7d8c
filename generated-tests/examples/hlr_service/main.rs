//! An HLR service: subscribers in SQLite, one machine for each that is active, and a line protocol.
//!
//! `cargo run --example hlr_service -- hlr.sqlite 4000`, then `nc 127.0.0.1 4000`. It trusts its
//! clients to be who they say, so it listens on loopback only.

mod protocol;
mod store;
mod subscribers;

use std::collections::HashSet;
use subscribers::{Letter, Subscribers};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

const LONGEST_LINE: u64 = 128;
/// How many answers wait for a client that does not read. Later ones are dropped.
const BACKLOG: usize = 256;

async fn serve(stream: TcpStream, subscribers: Subscribers) {
    let (reader, mut writer) = stream.into_split();
    let (client, mut answers) = tokio::sync::mpsc::channel::<String>(BACKLOG);
    tokio::spawn(async move {
        while let Some(answer) = answers.recv().await
            && writer.write_all(format!("{answer}\n").as_bytes()).await.is_ok()
        {}
    });
    let (mut reader, mut line, mut is_overlong, mut dialogues) =
        (BufReader::new(reader), Vec::new(), false, HashSet::new());
    while let Ok(1..) = (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut line).await {
        let is_cut = line.len() as u64 == LONGEST_LINE && !line.ends_with(b"\n");
        match (std::mem::replace(&mut is_overlong, is_cut), protocol::parse(&std::mem::take(&mut line))) {
            (true, _) => {}
            _ if is_cut => {
                _ = client.send(format!("error the line is longer than {LONGEST_LINE} bytes")).await
            }
            (_, Err(problem)) => _ = client.send(format!("error {problem}")).await,
            (_, Ok((id, input))) => {
                dialogues.insert(id);
                subscribers.send(id, Letter { input: Some(input), client: client.clone() }).await;
            }
        }
    }
    for id in dialogues {
        subscribers.send(id, Letter { input: None, client: client.clone() }).await;
    }
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [path, port, patience @ ..] = &arguments[..] else {
        return Err("usage: hlr_service DATABASE PORT [SECONDS TO WAIT FOR A PASSWORD]".into());
    };
    let mut settings = gsm_ss::Settings::default();
    if let Some(seconds) = patience.first() {
        settings.patience = seconds.parse::<u16>()?.try_into()?;
    }
    let subscribers = Subscribers::new(store::Store::open(path)?, settings);
    let listener = TcpListener::bind(("127.0.0.1", port.parse::<u16>()?)).await?;
    println!("listening on {}", listener.local_addr()?);
    loop {
        match listener.accept().await {
            Ok((stream, _)) => _ = tokio::spawn(serve(stream, subscribers.clone())),
            Err(error) => eprintln!("cannot accept a connection: {error}"),
        }
    }
}
