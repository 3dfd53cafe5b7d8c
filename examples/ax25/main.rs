//! Two AX.25 stations move a megabyte over a line that loses every tenth frame.
//!
//! Tokio's clock is paused, and jumps to each deadline, so the minutes that this takes pass at once.

mod line;
mod station;

mod sheets {
    sdlgen_runtime::include_sdl!("ax25");
}

use bytes::Bytes;
use line::Line;
use sdlgen_runtime::Ranged;
use sheets::{Input, Modulo, Output, Parameters};
use std::error::Error;
use tokio::sync::mpsc::{Receiver, Sender, channel};
use tokio::time::Instant;

const FRAME_BYTES: usize = 256;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn spawn_station(line: Line) -> Result<(Sender<Input>, Receiver<Output>)> {
    let parameters = Parameters {
        modulus: Modulo::new(Ranged::of::<128>()).ok_or("no such modulus")?,
        k: Ranged::of::<7>(),
        n2: Ranged::of::<20>(),
    };
    let (requests, their_requests) = channel(1);
    let (their_indications, indications) = channel(16);
    tokio::spawn(async {
        if let Err(fault) = station::run(parameters, their_requests, their_indications, line).await
        {
            eprintln!("{fault:#}");
        }
    });
    Ok((requests, indications))
}

/// Offers all frames as fast as the station takes them, and then keeps it running.
async fn send(file: Bytes, line: Line) -> Result<()> {
    let (requests, mut indications) = spawn_station(line)?;
    requests.send(Input::DlConnectRequest).await?;
    while indications.recv().await.ok_or("the sender has halted")? != Output::DlConnectConfirm {}
    let offering = async {
        for start in (0..file.len()).step_by(FRAME_BYTES) {
            let info = file.slice(start..file.len().min(start + FRAME_BYTES));
            requests.send(Input::DlDataRequest(info)).await?;
        }
        Result::Ok(())
    };
    let listening = async {
        while indications
            .recv()
            .await
            .is_some_and(|output| output != Output::DlDisconnectIndication)
        {}
        Result::<()>::Err("the sender has lost the link".into())
    };
    tokio::try_join!(offering, listening).map(drop)
}

async fn receive(length: usize, line: Line) -> Result<Vec<Bytes>> {
    let (_requests, mut indications) = spawn_station(line)?;
    let mut frames = Vec::new();
    while frames.len() < length.div_ceil(FRAME_BYTES) {
        match indications.recv().await.ok_or("the receiver has halted")? {
            Output::DlDataIndication(info) => frames.push(info),
            Output::DlDisconnectIndication => return Err("the receiver has lost the link".into()),
            _ => {}
        }
    }
    Ok(frames)
}

async fn transfer(file: &Bytes, seed: u64) -> Result<Vec<Bytes>> {
    let [near, far] = Line::pair(10, seed);
    tokio::select! {
        Err(error) = send(file.clone(), near) => Err(error),
        frames = receive(file.len(), far) => frames,
    }
}

/// Test data in which no two frames are equal.
fn megabyte() -> Bytes {
    (0..1_u32 << 18).flat_map(u32::to_be_bytes).collect()
}

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() -> Result<()> {
    let file = megabyte();
    let start = Instant::now();
    let frames = transfer(&file, 1).await?;
    if frames.concat() != file {
        return Err("the file has not arrived intact".into());
    }
    let seconds = start.elapsed().as_secs();
    println!(
        "{} bytes arrived intact, after {seconds} s on the line",
        file.len()
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_megabyte_arrives_intact_and_no_byte_is_copied() {
        let file = megabyte();
        for seed in 0..5 {
            let frames = transfer(&file, seed).await.unwrap();
            assert!(frames.concat() == file);
            let sent = file.chunks(FRAME_BYTES).map(<[u8]>::as_ptr);
            assert!(frames.iter().map(|info| info.as_ptr()).eq(sent));
        }
    }
}
