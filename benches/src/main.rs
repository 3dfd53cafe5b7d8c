//! The workloads that `cargo xtask bench` measures: generated code, and the same by hand and with peers.
//!
//! `workloads NAME EVENTS` runs one. `list`, `sizes`, `times` and `crowd` print a figure on each line.

mod ax25;
mod dialogue;
mod maf14;
mod toggle;
mod window;

use std::hint::black_box;
use std::time::Instant;

/// It takes this many events, and gives a digest of what the machine did.
type Workload = fn(usize) -> u64;

const WORKLOADS: [(&str, Workload); 18] = [
    ("toggle/hand", toggle::by_hand),
    ("toggle/sdlgen", toggle::generated),
    ("toggle/statig", toggle::with_statig),
    ("toggle/smlang", toggle::with_smlang),
    ("toggle/rust-fsm", toggle::with_rust_fsm),
    ("dialogue/hand", dialogue::run::<dialogue::ByHand>),
    ("dialogue/sdlgen", dialogue::run::<dialogue::Hlr>),
    ("dialogue/statig", dialogue::run::<dialogue::WithStatig>),
    ("dialogue/smlang", dialogue::run::<dialogue::WithSmlang>),
    ("dialogue/rust-fsm", dialogue::run::<dialogue::WithRustFsm>),
    ("requests/hand", dialogue::run_requests::<dialogue::ByHand>),
    ("requests/sdlgen", dialogue::run_requests::<dialogue::Hlr>),
    ("maf14/hand", maf14::by_hand),
    ("maf14/sdlgen", maf14::generated),
    ("window/hand", window::by_hand),
    ("window/sdlgen", window::generated),
    ("ax25/hand", ax25::by_hand),
    ("ax25/sdlgen", ax25::generated),
];

/// Goes round some events, which the optimiser cannot see.
fn feed<E>(events: &[E], count: usize, mut take: impl FnMut(&E)) {
    for _ in 0..count / events.len() {
        black_box(events).iter().for_each(&mut take);
    }
}

fn digest(sum: &mut u64, value: u64) {
    *sum = sum.wrapping_mul(3).wrapping_add(value);
}

fn seconds(work: impl FnOnce() -> u64) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["list"] => WORKLOADS.iter().for_each(|(name, _)| println!("{name}")),
        ["sizes"] => toggle::SIZES
            .iter()
            .chain(&dialogue::SIZES)
            .for_each(|(name, bytes)| println!("{name} {bytes}")),
        ["times"] => {
            // Round by round, so that a busy moment hits all alike.
            let rounds: Vec<_> = (0..15)
                .map(|_| {
                    WORKLOADS.map(|(name, run)| {
                        seconds(|| {
                            run(if name.starts_with("toggle") {
                                1 << 23
                            } else {
                                1 << 19
                            })
                        })
                    })
                })
                .collect();
            WORKLOADS.iter().enumerate().for_each(|(at, (name, _))| {
                println!(
                    "{name} {}",
                    rounds
                        .iter()
                        .map(|round| round[at])
                        .fold(f64::MAX, f64::min)
                )
            });
        }
        ["crowd"] => [1, 100_000, 1_000_000]
            .into_iter()
            .for_each(|machines| println!("{machines} {}", dialogue::events_a_second(machines))),
        [name, count] => println!(
            "{}",
            WORKLOADS
                .iter()
                .find(|(known, _)| known == name)
                .ok_or("no such workload")?
                .1(count.parse()?)
        ),
        _ => return Err("usage: workloads list | sizes | times | crowd | NAME EVENTS".into()),
    }
    Ok(())
}

#[test]
fn each_workload_does_the_same_in_all_its_forms() {
    for forms in WORKLOADS.chunk_by(|a, b| a.0.split('/').next() == b.0.split('/').next()) {
        assert_ne!(forms[0].1(1024), forms[0].1(2048));
        forms
            .iter()
            .for_each(|(name, run)| assert_eq!(run(2048), forms[0].1(2048), "{name}"));
    }
}
