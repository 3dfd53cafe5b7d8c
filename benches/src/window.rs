//! A data path: frames of 64 octets, through a window that holds about eight.

mod sheet {
    sdlgen_runtime::include_sdl!("window");
}

use sheet::{Info, Input, Octet, Output, Window};
use std::collections::VecDeque;
use std::hint::black_box;

#[derive(Clone, Copy)]
struct Buffer {
    length: u32,
    octets: [u8; 256],
}

#[expect(
    clippy::large_enum_variant,
    reason = "a frame travels without a box, as the generated one does"
)]
enum Event {
    Send(Buffer),
    Ack,
    Resend,
}

#[expect(clippy::large_enum_variant, reason = "as for `Event`")]
enum Sent {
    Frame(Buffer),
    Busy,
}

fn take(held: &mut VecDeque<Buffer>, event: Event, mut send: impl FnMut(Sent)) {
    match event {
        Event::Send(data) if held.len() < 16 => {
            held.push_back(data);
            send(Sent::Frame(data));
        }
        Event::Send(_) => send(Sent::Busy),
        Event::Ack => drop(held.pop_front()),
        Event::Resend => held.iter().for_each(|copy| send(Sent::Frame(*copy))),
    }
}

/// One event here is a frame, with its acknowledgement and its share of the resending.
pub fn by_hand(frames: usize) -> u64 {
    let data = Buffer {
        length: 64,
        octets: [7; 256],
    };
    let mut held = VecDeque::with_capacity(16);
    let mut total = 0;
    let mut send = |sent: Sent| {
        if let Sent::Frame(frame) = black_box(&sent) {
            total += u64::from(frame.length) + u64::from(frame.octets[0]);
        }
    };
    for round in 0..frames {
        take(&mut held, black_box(Event::Send(data)), &mut send);
        if round >= 8 {
            take(&mut held, black_box(Event::Ack), &mut send);
        }
        if round % 16 == 0 {
            take(&mut held, black_box(Event::Resend), &mut send);
        }
    }
    total
}

pub fn generated(frames: usize) -> u64 {
    let data = Info::new([Octet::of::<7>(); 64]).expect("they fit");
    let mut total = 0;
    let mut send = |sent: Output| {
        if let Output::Frame(frame) = black_box(&sent) {
            total += frame.len() as u64 + frame[0].get() as u64;
        }
    };
    let mut machine = Window::start(&mut send).expect("the start has no checks");
    for round in 0..frames {
        machine
            .handle(black_box(Input::Send(data)), &mut send)
            .expect("there is room");
        if round >= 8 {
            machine
                .handle(black_box(Input::Ack), &mut send)
                .expect("a frame is held");
        }
        if round % 16 == 0 {
            machine
                .handle(black_box(Input::Resend), &mut send)
                .expect("it has no checks");
        }
    }
    total
}
