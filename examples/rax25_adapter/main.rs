//! Lets `sdlgen test` hold the crate `rax25`, another AX.25 data link, to the sheets in `../ax25`.
//!
//! ```sh
//! cargo build --example rax25_adapter
//! sdlgen test examples/ax25/sheets --against target/debug/examples/rax25_adapter \
//!   --from examples/rax25_adapter/start.scn \
//!   --hide=DL_{CONNECT,DISCONNECT}_{confirm,indication} --hide=DL_ERROR_indication \
//!   --input=DL_{CONNECT,DISCONNECT,DATA}_request --input={SABM,DISC,UA,DM,I_Frame,RR,RNR,REJ}
//! ```

use rax25::state::{self, Data, Event, Res, ReturnEvent, State};
use rax25::{Addr, Packet, PacketType};
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Control fields, modulo 128, where `SABM` stands for SABME.
const UNNUMBERED: [(&str, u8); 4] = [("SABM", 0x6f), ("DISC", 0x43), ("UA", 0x63), ("DM", 0x0f)];
const SUPERVISORY: [(&str, u8); 3] = [("RR", 0x01), ("RNR", 0x05), ("REJ", 0x09)];

fn event(signal: &str, values: &[Value]) -> Result<Event> {
    let octet = |at: usize| values[at].as_u64().unwrap_or((values[at] == true).into()) as u8;
    let code = |table: &[(&str, u8)]| table.iter().find(|row| row.0 == signal).map(|row| row.1);
    let peer = Addr::new("N0CALL-2")?;
    let fields = match (signal, code(&UNNUMBERED), code(&SUPERVISORY)) {
        ("DL_CONNECT_request", ..) => {
            return Ok(Event::Connect {
                addr: peer,
                ext: true,
            });
        }
        ("DL_DISCONNECT_request", ..) => return Ok(Event::Disconnect),
        ("DL_DATA_request", ..) => return Ok(Event::Data(vec![octet(0)])),
        (_, Some(code), _) => vec![code | octet(0) << 4],
        (_, _, Some(code)) => vec![code, octet(2) << 1 | octet(1)],
        _ => vec![octet(1) << 1, octet(2) << 1 | octet(0), 0xf0, octet(3)],
    };
    let addresses = &Packet::ui(peer.clone(), Addr::new("N0CALL-1")?, []).serialize(true)[..14];
    Ok(
        match Packet::parse(&[addresses, &fields].concat(), Some(true))?
            .packet_type()
            .clone()
        {
            PacketType::Sabme(frame) => Event::Sabme(frame, peer),
            PacketType::Disc(frame) => Event::Disc(frame),
            PacketType::Ua(frame) => Event::Ua(frame),
            PacketType::Dm(frame) => Event::Dm(frame),
            PacketType::Rr(frame) => Event::Rr(frame, values[0] == "Command"),
            PacketType::Rnr(frame) => Event::Rnr(frame),
            PacketType::Rej(frame) => Event::Rej(frame),
            PacketType::Iframe(frame) => Event::Iframe(frame, true),
            other => return Err(format!("the sheets have no {other:?}").into()),
        },
    )
}

fn output(event: ReturnEvent) -> Option<Value> {
    let bytes = match event {
        ReturnEvent::Packet(packet) => packet.serialize(true),
        ReturnEvent::Data(Res::Some(data)) => {
            return Some(json!({"signal": "DL_DATA_indication", "values": data}));
        }
        _ => return None,
    };
    let name = |table: &[(&'static str, u8)], code| {
        table.iter().find(|row| row.1 == code).map(|row| row.0)
    };
    let role = if bytes[6] & 0x80 == 0 {
        "Response"
    } else {
        "Command"
    };
    let (signal, values) = match bytes[14..] {
        [code] => (name(&UNNUMBERED, code & !0x10)?, json!([code & 0x10 != 0])),
        [code, second] => (
            name(&SUPERVISORY, code)?,
            json!([role, second & 1 == 1, second >> 1]),
        ),
        [first, second, _, info, ..] => (
            "I_Frame",
            json!([second & 1 == 1, first >> 1, second >> 1, info]),
        ),
        _ => return None,
    };
    Some(json!({"signal": signal, "values": values}))
}

struct Link {
    state: Box<dyn State>,
    data: Data,
    /// The simulated seconds that T1 and T3 have left.
    left: [Option<f64>; 2],
}

impl Link {
    fn new() -> Result<Self> {
        let mut data = Data::new(Addr::new("N0CALL-1")?);
        data.srt_default(Duration::from_millis(1500));
        data.t3v(Duration::from_secs(300));
        data.mtu(1);
        Ok(Self {
            state: state::new(),
            data,
            left: [None; 2],
        })
    }

    /// The crate's timers use the real clock, and only its `Debug` output shows when one is started.
    fn timers(&self) -> Vec<String> {
        let text = format!("{:?}", self.data);
        let timers = text.split("Timer {").skip(1);
        timers
            .map(|timer| timer.split('}').take(1).collect())
            .collect()
    }

    fn handle(&mut self, event: &Event, outputs: &mut Vec<Value>) {
        let before = self.timers();
        let handling = AssertUnwindSafe(|| state::handle(&*self.state, &mut self.data, event));
        let Ok((next, events)) = catch_unwind(handling) else {
            return outputs.push(json!({"signal": "panic"}));
        };
        next.into_iter().for_each(|next| self.state = next);
        outputs.extend(events.into_iter().filter_map(output));
        let soonest = self.data.next_timer_remaining().unwrap_or_default();
        let durations = [(soonest.as_secs_f64() * 4.0).ceil() / 4.0, 300.0];
        for (at, timer) in self
            .timers()
            .iter()
            .enumerate()
            .filter(|(at, after)| **after != before[*at])
        {
            self.left[at] = timer.contains("running: true").then_some(durations[at]);
        }
    }

    fn wait(&mut self, mut seconds: f64, outputs: &mut Vec<Value>) {
        loop {
            let passed = self.left.into_iter().flatten().fold(seconds, f64::min);
            seconds -= passed;
            self.left
                .iter_mut()
                .flatten()
                .for_each(|left| *left -= passed);
            let Some(due) = self
                .left
                .iter()
                .position(|left| left.is_some_and(|seconds| seconds < 1e-9))
            else {
                return;
            };
            self.left[due] = None;
            self.handle(&[Event::T1, Event::T3][due], outputs);
        }
    }
}

fn main() -> Result<()> {
    std::panic::set_hook(Box::new(|_| {}));
    let mut link = Link::new()?;
    for line in std::io::stdin().lines() {
        let line: Value = serde_json::from_str(&line?)?;
        let mut outputs = Vec::new();
        match (
            line["signal"].as_str().zip(line["values"].as_array()),
            line["wait"].as_f64(),
        ) {
            (Some((signal, values)), _) => link.handle(&event(signal, values)?, &mut outputs),
            (_, Some(seconds)) => link.wait(seconds, &mut outputs),
            _ => link = Link::new()?,
        }
        println!("{}", Value::from(outputs));
    }
    Ok(())
}
