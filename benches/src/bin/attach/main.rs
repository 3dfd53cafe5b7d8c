//! A mobile's location updating in the style of TS 24.008: nested procedures with states, saved signals,
//! retry counters, five timers and structs with optional fields.

mod hand;
mod model {
    sdlgen_runtime::include_sdl!("attach");
}

use workloads::{Checksum, MILLISECOND, SECOND};

/// A journey through sixteen location areas, in most of which the update goes well.
fn script() -> Vec<(u64, hand::Input)> {
    use hand::{Grant, Input::*};
    let soon = |input| (200 * MILLISECOND, input);
    let mut script = Vec::new();
    for lai in 1..=16 {
        let auth = AuthRequest(0x9E37_79B9_u32.wrapping_mul(lai.into()));
        let accept = LuAccept(Grant {
            lai,
            tmsi: (lai % 2 == 0).then_some(0xC000_0000 + u32::from(lai)),
            period: (lai % 4 == 1).then_some(5),
        });
        script.push((60 * SECOND, Cell(lai)));
        match lai {
            // The first request for a connection times out.
            3 => script.push((6 * SECOND, RrEstCnf)),
            // The network is silent: T3210 fires, and then T3211.
            6 => script.extend([
                soon(RrEstCnf),
                (25 * SECOND, ServiceReq(1)),
                (11 * SECOND, RrEstCnf),
            ]),
            // A rejection that allows another attempt.
            9 => script.extend([
                soon(RrEstCnf),
                soon(LuReject(17)),
                soon(RrRelInd),
                (16 * SECOND, RrEstCnf),
            ]),
            // One that does not.
            12 => {
                script.extend([RrEstCnf, LuReject(12), RrRelInd, ServiceReq(1)].map(soon));
                continue;
            }
            // All four attempts fail.
            14 => {
                script.push((120 * SECOND, ServiceReq(2)));
                continue;
            }
            _ => script.push(soon(RrEstCnf)),
        }
        script.push(soon(auth));
        if lai % 2 == 1 {
            // These are saved until the update is over.
            script.extend([ServiceReq(4), Cell(lai)].map(soon));
        }
        script.push(soon(accept));
        // Without a release, T3240 fires.
        if lai != 10 {
            script.push(soon(RrRelInd));
        }
        script.extend([(30 * SECOND, ServiceReq(1)), (SECOND, Cell(lai))]);
        if lai % 8 == 0 {
            // T3212 fires, for a periodic update.
            script.extend([(1770 * SECOND, RrEstCnf), soon(accept), soon(RrRelInd)]);
        }
    }
    script
}

fn convert(input: hand::Input) -> Option<model::Input> {
    use hand::Input as H;
    use model::{Area, Grant, Input as M, Octet, Word};
    Some(match input {
        H::Cell(area) => M::Cell(Area::new(area.into())?),
        H::ServiceReq(service) => M::ServiceReq(Octet::new(service.into())?),
        H::RrEstCnf => M::RrEstCnf,
        H::RrRelInd => M::RrRelInd,
        H::AuthRequest(rand) => M::AuthRequest(Word::new(rand.into())?),
        H::LuAccept(grant) => M::LuAccept(Grant {
            lai: Area::new(grant.lai.into())?,
            tmsi: grant.tmsi.and_then(|tmsi| Word::new(tmsi.into())),
            period: grant.period.and_then(|period| Octet::new(period.into())),
        }),
        H::LuReject(cause) => M::LuReject(Octet::new(cause.into())?),
    })
}

fn request(periodic: bool, old_lai: Option<u64>, tmsi: Option<u64>) -> u64 {
    tmsi.unwrap_or(0) << 17 | old_lai.unwrap_or(0) << 1 | u64::from(periodic)
}

impl model::Host for Checksum {
    fn output(&mut self, output: model::Output) {
        use model::{Output::*, UpdateType::Periodic};
        match output {
            RrEstReq => self.add(1, 0),
            RrAbort => self.add(2, 0),
            LuRequest(sent) => {
                let old_lai = sent.old_lai.map(|lai| lai.get() as u64);
                let tmsi = sent.tmsi.map(|tmsi| tmsi.get() as u64);
                self.add(3, request(sent.kind == Periodic, old_lai, tmsi));
            }
            AuthResponse(response) => self.add(4, response.get() as u64),
            TmsiComplete => self.add(5, 0),
            Registered(area) => self.add(6, area.get() as u64),
            NoService => self.add(7, 0),
            CmService(service) => self.add(8, service.get() as u64),
            CmReject(service) => self.add(9, service.get() as u64),
        }
    }
}

impl hand::Host for Checksum {
    fn output(&mut self, output: hand::Output) {
        use hand::Output::*;
        match output {
            RrEstReq => self.add(1, 0),
            RrAbort => self.add(2, 0),
            LuRequest(sent) => {
                let old_lai = sent.old_lai.map(u64::from);
                let tmsi = sent.tmsi.map(u64::from);
                self.add(3, request(sent.periodic, old_lai, tmsi));
            }
            AuthResponse(response) => self.add(4, response.into()),
            TmsiComplete => self.add(5, 0),
            Registered(area) => self.add(6, area.into()),
            NoService => self.add(7, 0),
            CmService(service) => self.add(8, service.into()),
            CmReject(service) => self.add(9, service.into()),
        }
    }
}

#[inline(never)]
fn step_hand(machine: &mut hand::Mobile, now: u64, input: &hand::Input, sum: &mut Checksum) {
    machine.advance(now, sum);
    machine.handle(*input, sum).expect("no fault");
}

workloads::program!(Mobile);
