//! Three counters of a hundred values each. They send nothing, so they measure the bare cost of a state.

use super::{Classic, joined};

const HEAD: &str = "syntype Count = Integer constants 0:99 endsyntype; signal Step0, Step1, Step2;";

fn input(number: usize) -> String {
    format!("input Step{number}; task N{number} := (N{number} + 1) mod 100; nextstate -;")
}

/// Spin would leave out a variable that only counts.
const TWIN_STEP: &str = "inline step(n) { d_step { n < 100 -> n = (n + 1) % 100 } }";

pub fn apart() -> Classic {
    let counter = |number: usize| {
        let input = input(number);
        format!(
            "process Counter{number}; dcl N{number} Count := 0; start; nextstate Idle; state Idle; {input} endprocess;"
        )
    };
    Classic {
        name: "three counters".into(),
        sdl: format!("{HEAD}\n{}", joined(0..3, "\n", counter)),
        flags: String::new(),
        promela: format!(
            "{TWIN_STEP}\nactive [3] proctype Counter() {{ byte n; do :: step(n) od }}"
        ),
    }
}

/// No run of its process ever repeats, so the step cache never helps.
pub fn in_one_process() -> Classic {
    let inputs = joined(0..3, "\n", input);
    Classic {
        name: "the same in one process".into(),
        sdl: format!(
            "{HEAD}\nprocess Counter; dcl N0, N1, N2 Count := 0; start; nextstate Idle; state Idle;\n{inputs}\nendprocess;"
        ),
        flags: String::new(),
        promela: format!(
            "{TWIN_STEP}\nactive proctype Counter() {{ byte a, b, c; do :: step(a) :: step(b) :: step(c) od }}"
        ),
    }
}
