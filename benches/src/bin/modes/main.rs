//! A handheld meter's power and operating modes: composite states three deep, with entry and exit
//! procedures, history, outer inputs and three timers.

mod hand;
mod model {
    sdlgen_runtime::include_sdl!("modes");
}

use workloads::{Checksum, MILLISECOND, SECOND};

/// Four spells of use, which end by the key, by a fault, and by a flat battery.
fn script() -> Vec<(u64, hand::Input)> {
    use hand::Input::*;
    let key = |input| (SECOND, input);
    // The first sample comes while the sensor settles, and is discarded.
    let samples = |count: u16, level: u16| {
        (0..=count).map(move |n| (150 * MILLISECOND, Sample(level + 7 * n)))
    };
    let mut script = Vec::new();
    for spell in 0..4 {
        script.extend([key(PowerKey), key(Trigger)]);
        script.extend(samples(8, 1000 + spell));
        script.extend([ModeKey, Trigger, Trigger, ModeKey, Trigger].map(key));
        // A measurement is restarted, and then given up.
        script.extend(samples(2, 2000));
        script.extend([Trigger, ModeKey].map(key));
        // The meter dozes off, and is woken.
        script.extend([(40 * SECOND, ModeKey), key(Trigger)]);
        script.extend(samples(4, 3000));
        script.push((MILLISECOND, Battery(80 - 22 * spell as u8)));
        script.extend(samples(3, 3100));
        match spell {
            1 => script.extend([Trigger, FaultLine, PowerKey, Service].map(key)),
            3 => script.push(key(Battery(3))),
            _ => script.push(key(PowerKey)),
        }
    }
    script
}

fn convert(input: hand::Input) -> Option<model::Input> {
    use hand::Input as H;
    use model::{Input as M, Percent, Reading};
    Some(match input {
        H::PowerKey => M::PowerKey,
        H::ModeKey => M::ModeKey,
        H::Trigger => M::Trigger,
        H::Sample(value) => M::Sample(Reading::new(value.into())?),
        H::Battery(level) => M::Battery(Percent::new(level.into())?),
        H::FaultLine => M::FaultLine,
        H::Service => M::Service,
    })
}

impl model::Host for Checksum {
    fn output(&mut self, output: model::Output) {
        use model::Output::*;
        match output {
            Switch(unit, on) => self.add(1, (unit as u64) << 1 | u64::from(on)),
            Show(value) => self.add(2, value.get() as u64),
            LowBattery(level) => self.add(3, level.get() as u64),
            Beep => self.add(4, 0),
        }
    }
}

impl hand::Host for Checksum {
    fn output(&mut self, output: hand::Output) {
        use hand::Output::*;
        match output {
            Switch(unit, on) => self.add(1, (unit as u64) << 1 | u64::from(on)),
            Show(value) => self.add(2, value.into()),
            LowBattery(level) => self.add(3, level.into()),
            Beep => self.add(4, 0),
        }
    }
}

#[inline(never)]
fn step_hand(machine: &mut hand::Meter, now: u64, input: &hand::Input, sum: &mut Checksum) {
    machine.advance(now, sum);
    machine.handle(*input, sum).expect("no fault");
}

workloads::program!(Meter);
