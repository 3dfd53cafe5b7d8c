//! Dialogues a second of `hlr_service` over GSUP: `cargo bench -p examples --bench service`.

#[path = "../tests/common/mod.rs"]
mod common;

use common::*;
use std::time::{Duration, Instant};

const DIALOGUES: usize = 50_000;
/// How many dialogues are in flight at any time.
const AT_ONCE: usize = 64;
const LINES_AT_ONCE: usize = 500;

fn imsi(number: usize) -> String {
    format!("90170{number:010}")
}

fn provision(service: &Service, subscribers: usize) {
    let mut client = service.connect();
    for first in (0..subscribers).step_by(LINES_AT_ONCE) {
        let numbers = first..first + LINES_AT_ONCE;
        for number in numbers.clone() {
            client.send(format!("{} provision 1234", imsi(number)));
        }
        for _ in numbers {
            assert!(client.next().ends_with(" ok"));
        }
    }
}

/// Each dialogue bars all calls: a request, a prompt, a password, a commit and a result.
fn durations(service: &Service, subscribers: usize) -> Vec<Duration> {
    // A prime step spreads the dialogues over the database, and repeats no subscriber soon.
    let subscriber = |session: usize| imsi(session * 7919 % subscribers);
    let mut msc = service.msc();
    let mut begun: Vec<Instant> = Vec::new();
    let mut durations = Vec::new();
    while durations.len() < DIALOGUES {
        while begun.len() < DIALOGUES && begun.len() - durations.len() < AT_ONCE {
            let session = begun.len();
            begun.push(Instant::now());
            msc.send_ss(&subscriber(session), session as u32, BEGIN, BAR_ALL);
        }
        let answer = msc.next();
        let session = u32::from_be_bytes(answer.get(0x30).try_into().unwrap());
        if answer.get(0x31) == [CONTINUE] {
            msc.send_ss(
                &subscriber(session as usize),
                session,
                CONTINUE,
                &password("1234"),
            );
        } else {
            assert_eq!(hex(&answer.get(0x35)), BARRED);
            durations.push(begun[session as usize].elapsed());
        }
    }
    durations
}

fn main() {
    for subscribers in [10_000, 100_000] {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let service = Service::start(folder.path(), "30");
        provision(&service, subscribers);
        let start = Instant::now();
        let mut durations = durations(&service, subscribers);
        let rate = DIALOGUES as f64 / start.elapsed().as_secs_f64();
        durations.sort();
        let median = durations[DIALOGUES / 2];
        let slow = durations[DIALOGUES * 99 / 100];
        println!(
            "{subscribers} subscribers: {rate:.0} dialogues a second, median {median:.1?}, 99th percentile {slow:.1?}"
        );
    }
}
