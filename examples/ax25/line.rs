//! A line in memory that delays each frame and loses some. A real one would encode them here.

use crate::sheets::{Input, Output};
use std::time::Duration;
use tokio::sync::mpsc::{Receiver, Sender, channel};
use tokio::time::{Instant, sleep_until};

const DELAY: Duration = Duration::from_millis(50);
const FRAMES_UNDER_WAY: usize = 64;

/// One end of it.
pub struct Line {
    outgoing: Sender<(Instant, Input)>,
    incoming: Receiver<(Instant, Input)>,
    arriving: Option<(Instant, Input)>,
    loss_percent: u64,
    dice: u64,
}

/// Converts an output to the frame that the other station receives. Any other output is for this station's
/// user.
pub fn as_frame(output: Output) -> Result<Input, Output> {
    Ok(match output {
        Output::Sabm(poll) => Input::Sabm(poll),
        Output::Disc(poll) => Input::Disc(poll),
        Output::Ua(poll) => Input::Ua(poll),
        Output::Dm(poll) => Input::Dm(poll),
        Output::IFrame {
            poll,
            sent,
            expected,
            info,
        } => Input::IFrame {
            poll,
            sent,
            expected,
            info,
        },
        Output::Rr {
            role,
            poll,
            expected,
        } => Input::Rr {
            role,
            poll,
            expected,
        },
        Output::Rnr {
            role,
            poll,
            expected,
        } => Input::Rnr {
            role,
            poll,
            expected,
        },
        Output::Rej {
            role,
            poll,
            expected,
        } => Input::Rej {
            role,
            poll,
            expected,
        },
        indication => return Err(indication),
    })
}

impl Line {
    pub fn pair(loss_percent: u64, seed: u64) -> [Self; 2] {
        let (to_second, from_first) = channel(FRAMES_UNDER_WAY);
        let (to_first, from_second) = channel(FRAMES_UNDER_WAY);
        let ends = [
            (to_second, from_second, seed),
            (to_first, from_first, !seed),
        ];
        ends.map(|(outgoing, incoming, dice)| Self {
            outgoing,
            incoming,
            arriving: None,
            loss_percent,
            dice,
        })
    }

    pub fn send(&mut self, frame: Input) {
        self.dice = self
            .dice
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        if (self.dice >> 33) % 100 >= self.loss_percent {
            // A line that is full loses the frame too.
            self.outgoing.try_send((Instant::now() + DELAY, frame)).ok();
        }
    }

    /// Cancel-safe: dropping the future loses no frame.
    pub async fn receive(&mut self) -> Option<Input> {
        if self.arriving.is_none() {
            self.arriving = self.incoming.recv().await;
        }
        sleep_until(self.arriving.as_ref()?.0).await;
        self.arriving.take().map(|(_, frame)| frame)
    }
}
