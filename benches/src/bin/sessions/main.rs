//! A dispatcher creates, addresses and stops up to 64 sessions, each with an inactivity timer.
//! Sessions are closed, run over their allowance, or fall silent and time out.

mod hand;
mod model {
    sdlgen_runtime::include_sdl!("sessions_64");
}

use workloads::{Checksum, MILLISECOND, Random, SECOND};

/// Twenty events a second from some 60 clients at a time, of which one in five leaves without closing.
fn script() -> Vec<(u64, hand::Input)> {
    use hand::Input::*;
    let gap = 50 * MILLISECOND;
    let mut random = Random(1);
    let mut newcomers = (0..128).cycle();
    let mut active: Vec<u8> = Vec::new();
    let mut script = Vec::new();
    while script.len() < 4000 {
        let choice = random.below(100);
        if active.len() < 40 || (active.len() < 60 && choice < 12) {
            let client = newcomers
                .find(|client| !active.contains(client))
                .expect("a free number");
            active.push(client);
            script.push((gap, Open(client)));
            continue;
        }
        let index = random.below(active.len());
        match choice {
            12..20 => script.push((gap, Close(active.swap_remove(index)))),
            20..22 => _ = active.swap_remove(index),
            _ => script.push((gap, Data(active[index], 40 + random.below(1000) as u16))),
        }
    }
    script.extend(active.into_iter().map(|client| (gap, Close(client))));
    script
}

fn convert(input: hand::Input) -> Option<model::Input> {
    use hand::Input as H;
    use model::{Client, Input as M, Size};
    Some(match input {
        H::Open(client) => M::Open(Client::new(client.into())?),
        H::Data(client, size) => M::Data(Client::new(client.into())?, Size::new(size.into())?),
        H::Close(client) => M::Close(Client::new(client.into())?),
    })
}

impl model::Host for Checksum {
    fn output(&mut self, output: model::Output) {
        use model::Output::*;
        match output {
            Opened(client) => self.add(1, client.get() as u64),
            Refused(client) => self.add(2, client.get() as u64),
            Unknown(client) => self.add(3, client.get() as u64),
            Ack(client, total) => self.add(4, (total.get() << 8 | client.get()) as u64),
            Probe(client) => self.add(5, client.get() as u64),
            Closed(client, reason, total) => {
                self.add(6 + reason as u64, (total.get() << 8 | client.get()) as u64)
            }
            _ => self.add(0, 0),
        }
    }
}

impl hand::Host for Checksum {
    fn output(&mut self, output: hand::Output) {
        use hand::Output::*;
        match output {
            Opened(client) => self.add(1, client.into()),
            Refused(client) => self.add(2, client.into()),
            Unknown(client) => self.add(3, client.into()),
            Ack(client, total) => self.add(4, u64::from(total) << 8 | u64::from(client)),
            Probe(client) => self.add(5, client.into()),
            Closed(client, reason, total) => {
                self.add(6 + reason as u64, u64::from(total) << 8 | u64::from(client))
            }
        }
    }
}

#[inline(never)]
fn step_hand(machine: &mut hand::Sessions, now: u64, input: &hand::Input, sum: &mut Checksum) {
    machine.advance(now, sum);
    machine.handle(*input, sum).expect("no fault");
}

workloads::program!(Sessions);
