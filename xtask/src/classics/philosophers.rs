//! Dijkstra's dining philosophers. With the fault, the last one takes the left fork first too.

use super::{Classic, joined, title};

fn sheets(seat: usize, [first, second]: [usize; 2]) -> String {
    format!(
        "process P{seat};
          start; nextstate Thinking;
          state Thinking; input none; output Take to F{first}; nextstate Wants_One;
          state Wants_One; input Granted; nextstate Has_One;
          state Has_One; input none; output Take to F{second}; nextstate Wants_Two;
          state Wants_Two; input Granted; nextstate Eating;
          state Eating; input none; output Put to F{first}; output Put to F{second}; nextstate Thinking;
        endprocess;
        process F{seat};
          start; nextstate Free;
          state Free; input Take; output Granted to sender; nextstate Busy;
          state Busy; save Take; input Put; nextstate Free;
        endprocess;"
    )
}

/// `at` counts the states of the sheet from 0. A fork that is put down goes at once to who waits for it.
fn twin(seat: usize, forks: &[[usize; 2]]) -> String {
    let take = |fork: usize, from: usize| {
        format!(
            "d_step {{ at[{seat}] == {from} ->
              if :: busy[{fork}] -> at[{seat}] = {} :: else -> busy[{fork}] = true; at[{seat}] = {} fi }}",
            from + 1,
            from + 2
        )
    };
    let put = |fork: usize| {
        let rival = match fork == seat {
            true => (seat + forks.len() - 1) % forks.len(),
            false => fork,
        };
        let waits = if forks[rival][0] == fork { 1 } else { 3 };
        format!("if :: at[{rival}] == {waits} -> at[{rival}]++ :: else -> busy[{fork}] = false fi")
    };
    let [first, second] = forks[seat];
    format!(
        "active proctype P{seat}() {{
          do
          :: {}
          :: {}
          :: d_step {{ at[{seat}] == 4 -> at[{seat}] = 0; {}; {} }}
          od
        }}",
        take(first, 0),
        take(second, 2),
        put(first),
        put(second)
    )
}

pub fn new(size: usize, is_faulty: bool) -> Classic {
    let mut forks: Vec<_> = (0..size).map(|seat| [seat, (seat + 1) % size]).collect();
    if !is_faulty {
        forks[size - 1].reverse();
    }
    let sheets = joined(0..size, "\n", |seat| sheets(seat, forks[seat]));
    let twins = joined(0..size, "\n", |seat| twin(seat, &forks));
    Classic {
        name: title(&format!("{size} dining philosophers"), is_faulty),
        sdl: format!("signal Take, Granted, Put;\n{sheets}"),
        flags: String::new(),
        promela: format!("byte at[{size}]; bool busy[{size}];\n{twins}"),
    }
}
