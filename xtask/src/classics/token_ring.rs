//! A token ring. With the fault, the first station hands the token back after it has used it.

use super::{Classic, joined, title};

struct Station {
    number: usize,
    next: usize,
    after_use: usize,
}

impl Station {
    fn sheet(&self) -> String {
        let Self {
            number,
            next,
            after_use,
        } = self;
        let first = if *number == 0 {
            "output Token to S1;"
        } else {
            ""
        };
        format!(
            "process S{number};
              start; {first} nextstate Idle;
              state Idle;
                input none; nextstate Waiting;
                input Token; output Token to S{next}; nextstate -;
              state Waiting; input Token; output Token to S{after_use}; nextstate Idle;
            endprocess;"
        )
    }

    fn twin(&self) -> String {
        let Self {
            number,
            next,
            after_use,
        } = self;
        let first = if *number == 0 { "to1!1;" } else { "" };
        format!(
            "active proctype S{number}() {{
              xr to{number}; xs to{next}; {first}
              do
              :: atomic {{ to{number}?_ -> to{next}!1 }}
              :: skip; waiting: atomic {{ to{number}?_ -> to{after_use}!1 }}
              od
            }}"
        )
    }
}

pub fn new(size: usize, is_faulty: bool) -> Classic {
    let station = |number: usize| {
        let next = (number + 1) % size;
        let after_use = if is_faulty && number == 0 {
            size - 1
        } else {
            next
        };
        Station {
            number,
            next,
            after_use,
        }
    };
    let sheets = joined(0..size, "\n", |number| station(number).sheet());
    let channels = joined(0..size, "\n", |number| {
        format!("chan to{number} = [1] of {{ bit }};")
    });
    let twins = joined(0..size, "\n", |number| station(number).twin());
    Classic {
        name: title(&format!("a token ring of {size}"), is_faulty),
        sdl: format!("signal Token;\n{sheets}"),
        flags: "--delay all".into(),
        promela: format!("{channels}\n{twins}"),
    }
}
