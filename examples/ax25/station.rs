//! All that runs one station on tokio.

use crate::line::{self, Line};
use crate::sheets::{Input, Output, Parameters, Station};
use sdlgen_runtime::Fault;
use tokio::sync::mpsc::{Receiver, Sender};
use tokio::time::{Instant, sleep_until};

/// Runs until the user's channel closes. While the machine refuses a request, no further one is read, so the
/// user's `send` waits.
pub async fn run(
    parameters: Parameters,
    mut requests: Receiver<Input>,
    indications: Sender<Output>,
    mut line: Line,
) -> Result<(), Fault> {
    let epoch = Instant::now();
    let mut outputs = Vec::new();
    let mut station = Station::start_with(parameters, &mut outputs)?;
    let mut request = None;
    loop {
        let deadline = station.next_deadline().map(|time| epoch + time.into());
        let mut frame = None;
        tokio::select! {
            biased;
            Some(received) = line.receive() => frame = Some(received),
            () = sleep_until(deadline.unwrap_or(epoch)), if deadline.is_some() => {}
            next = requests.recv(), if request.is_none() => match next {
                Some(next) => request = Some(next),
                None => return Ok(()),
            },
            else => return Ok(()),
        }
        station.advance(epoch.elapsed().into(), &mut outputs)?;
        if let Some(frame) = frame {
            station.handle(frame, &mut outputs)?;
        }
        if let Some(input) = request.take() {
            request = station.offer(input, &mut outputs)?.refused();
        }
        for output in outputs.drain(..) {
            match line::as_frame(output) {
                Ok(frame) => line.send(frame),
                Err(indication) => _ = indications.send(indication).await,
            }
        }
    }
}
