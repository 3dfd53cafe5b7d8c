//! A sender whose continuous signals send a backlog as far as credits and tokens allow.

mod hand;
mod model {
    sdlgen_runtime::include_sdl!("credit");
}

use workloads::{Checksum, MILLISECOND, Random};

/// Traffic a little below what the bucket allows, with credits in lumps and a pause now and then.
fn script() -> Vec<(u64, hand::Input)> {
    use hand::Input::*;
    let mut random = Random(1);
    let event = |number: usize| {
        let input = match (number % 200, random.below(10)) {
            (150, _) => Pause,
            (180, _) => Resume,
            (_, 0) => Grant(2 + random.below(9) as u8),
            (_, 1..5) => Arrive,
            _ => Submit(40 + random.below(1200) as u16),
        };
        (2 * MILLISECOND, input)
    };
    (0..4000).map(event).collect()
}

fn convert(input: hand::Input) -> Option<model::Input> {
    use hand::Input as H;
    use model::{Credits, Input as M, Size};
    Some(match input {
        H::Submit(size) => M::Submit(Size::new(size.into())?),
        H::Grant(credits) => M::Grant(Credits::new(credits.into())?),
        H::Arrive => M::Arrive,
        H::Pause => M::Pause,
        H::Resume => M::Resume,
    })
}

impl model::Host for Checksum {
    fn output(&mut self, output: model::Output) {
        use model::Output::*;
        match output {
            Packet(serial, size) => self.add(1, (serial.get() << 16 | size.get()) as u64),
            Dropped(size) => self.add(2, size.get() as u64),
            ReturnCredits(credits) => self.add(3, credits.get() as u64),
        }
    }
}

impl hand::Host for Checksum {
    fn output(&mut self, output: hand::Output) {
        use hand::Output::*;
        match output {
            Packet(serial, size) => self.add(1, u64::from(serial) << 16 | u64::from(size)),
            Dropped(size) => self.add(2, size.into()),
            ReturnCredits(credits) => self.add(3, credits.into()),
        }
    }
}

#[inline(never)]
fn step_hand(machine: &mut hand::Shaper, now: u64, input: &hand::Input, sum: &mut Checksum) {
    machine.advance(now, sum);
    machine.handle(*input, sum).expect("no fault");
}

workloads::program!(Shaper);
