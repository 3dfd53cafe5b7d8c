//! A system of four processes, which pass an input on in up to three steps, often to two at once.

mod hand;
mod model {
    sdlgen_runtime::include_sdl!("exchange");
}

use workloads::{Checksum, Random, SECOND};

/// Two hundred calls. Some are given up, rejected or not answered, and either end clears the others.
fn script() -> Vec<(u64, hand::Input)> {
    use hand::Input::*;
    let mut random = Random(1);
    let mut script = Vec::new();
    for _ in 0..200 {
        script.push((30 * SECOND, OffHook));
        let digits = if random.below(10) == 0 { 2 } else { 4 };
        script.extend((0..digits).map(|_| (SECOND, Digit(random.below(10) as u8))));
        if random.below(5) > 0 {
            script.push((11 * SECOND, Answer));
        }
        let length = random.below(150) as u64 * SECOND;
        match random.below(3) {
            0 => script.extend([(length, FarRelease), (SECOND, OnHook)]),
            _ => script.push((length, OnHook)),
        }
    }
    script
}

fn convert(input: hand::Input) -> Option<model::Input> {
    use hand::Input as H;
    use model::Input as M;
    Some(match input {
        H::OffHook => M::OffHook,
        H::Digit(key) => M::Digit(model::Key::new(key.into())?),
        H::OnHook => M::OnHook,
        H::Answer => M::Answer,
        H::FarRelease => M::FarRelease,
    })
}

impl model::Host for Checksum {
    fn output(&mut self, output: model::Output) {
        use model::Output::*;
        match output {
            Tone(sound) => self.add(1, sound as u64),
            Address(number) => self.add(2, number.get() as u64),
            Release => self.add(3, 0),
            Bill(units) => self.add(4, units.get() as u64),
        }
    }
}

impl hand::Host for Checksum {
    fn output(&mut self, output: hand::Output) {
        use hand::Output::*;
        match output {
            Tone(sound) => self.add(1, sound as u64),
            Address(number) => self.add(2, number.into()),
            Release => self.add(3, 0),
            Bill(units) => self.add(4, units.into()),
        }
    }
}

#[inline(never)]
fn step_hand(machine: &mut hand::Exchange, now: u64, input: &hand::Input, sum: &mut Checksum) {
    machine.advance(now, sum).expect("no fault");
    machine.handle(*input, sum).expect("no fault");
}

workloads::program!(Exchange);
