//! Runs `firmware` on a simulated board. `cargo xtask no-panic` builds the same file without `std`.

mod door {
    sdlgen_runtime::include_sdl!("door");
}
mod firmware;

/// Its counter wraps while the door is open.
#[derive(Default)]
struct Simulated {
    tick: u32,
    moves: Vec<(u32, bool)>,
}

impl firmware::Board for Simulated {
    fn ticks(&self) -> u16 {
        self.tick as u16
    }

    fn was_pushed(&mut self) -> bool {
        [65_000, 66_000].contains(&self.tick)
    }

    fn set_motor(&mut self, is_open: bool) {
        self.moves.push((self.tick, is_open));
    }

    fn sleep(&mut self) -> bool {
        self.tick += 1;
        self.tick < 70_000
    }
}

fn main() -> Result<(), sdlgen_runtime::Fault> {
    let mut board = Simulated::default();
    firmware::run(&mut board)?;
    board.moves.iter().for_each(|(tick, is_open)| {
        println!(
            "tick {tick}: the door {}",
            if *is_open { "opens" } else { "closes" }
        )
    });
    Ok(())
}

#[test]
fn the_door_closes_thirty_seconds_after_the_last_push() {
    let mut board = Simulated::default();
    firmware::run(&mut board).unwrap();
    assert_eq!(board.moves, [(65_000, true), (69_000, false)]);
}
