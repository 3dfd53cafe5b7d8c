//! The sheet of `sessions`, nearly full, with room for 64 or for 4,096 instances: `instances 64|4096 ROUNDS`.
//!
//! A round lasts three seconds, and has one event for each client. Of those, one in ten closes a session and
//! one in ten opens another.

use sdlgen_runtime::Time;
use std::hint::black_box;
use std::process::ExitCode;
use workloads::{Random, SECOND};

macro_rules! crowd {
    ($module:ident, $name:literal, $most:literal) => {
        mod $module {
            use super::*;
            sdlgen_runtime::include_sdl!($name);

            pub fn run(rounds: u64) -> u64 {
                let clients: usize = $most * 15 / 16;
                let gap = 3 * SECOND as i64 / clients as i64;
                let mut send = |output: Output| _ = black_box(output);
                let mut system = Sessions::start(&mut send).expect("no fault");
                let mut random = Random(1);
                let mut is_open = vec![false; clients];
                let events = rounds * clients as u64;
                for event in 0..events as i64 {
                    let number = random.below(clients);
                    let client = Client::nearest(number as i64);
                    let input = match (is_open[number], random.below(9)) {
                        (false, _) => Input::Open(client),
                        (true, 0) => Input::Close(client),
                        (true, _) => Input::Data(client, Size::of::<1>()),
                    };
                    is_open[number] = !matches!(input, Input::Close(_));
                    let now = Time::from_micros(event * gap);
                    system.advance(now, &mut send).expect("no fault");
                    system.handle(input, &mut send).expect("no fault");
                }
                events
            }
        }
    };
}

crowd!(few, "sessions_64", 64);
crowd!(many, "sessions_4096", 4096);

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().collect();
    let rounds = arguments.get(2).and_then(|text| text.parse().ok());
    let events = match (arguments.get(1).map(String::as_str), rounds) {
        (Some("64"), Some(rounds)) => few::run(rounds),
        (Some("4096"), Some(rounds)) => many::run(rounds),
        _ => {
            eprintln!("usage: instances 64|4096 ROUNDS");
            return ExitCode::from(2);
        }
    };
    println!("{events}");
    ExitCode::SUCCESS
}
