//! A main loop for a board without an operating system or an allocator. It uses `core` alone.

use crate::door::{Door, Input, Output};
use sdlgen_runtime::{Fault, Time};

const MILLISECONDS_PER_TICK: i64 = 10;

/// What the board's own code supplies.
pub trait Board {
    /// A counter that a timer interrupt steps, and that wraps around.
    fn ticks(&self) -> u16;
    /// Whether the button was pushed since the last call.
    fn was_pushed(&mut self) -> bool;
    fn set_motor(&mut self, is_open: bool);
    /// Sleeps until the next interrupt. `false` means that the power is going.
    fn sleep(&mut self) -> bool;
}

fn motor(board: &mut impl Board) -> impl FnMut(Output) {
    |output| board.set_motor(output == Output::Opened)
}

pub fn run(board: &mut impl Board) -> Result<(), Fault> {
    let mut door = Door::start(&mut motor(board))?;
    let mut last = board.ticks();
    let mut elapsed = 0_i64;
    while board.sleep() {
        // The counter wraps, so the time is the sum of its increments.
        let ticks = board.ticks();
        elapsed =
            elapsed.saturating_add(i64::from(ticks.wrapping_sub(last)) * MILLISECONDS_PER_TICK);
        last = ticks;
        door.advance(Time::from_millis(elapsed), &mut motor(board))?;
        if board.was_pushed() {
            door.handle(Input::Push, &mut motor(board))?;
        }
    }
    Ok(())
}
