//! Two states, with data. A quarter of the events are discarded.

mod sheet {
    sdlgen_runtime::include_sdl!("toggle");
}

use crate::{digest, feed};
use sheet::{Input, Level, Output, Toggle};
use statig::prelude::*;

pub const SIZES: [(&str, usize); 2] = [
    ("toggle/hand", size_of::<Lamp>()),
    ("toggle/sdlgen", size_of::<Toggle>()),
];

fn events() -> Vec<Input> {
    (0..256)
        .map(|at| {
            if [0, 1, 3, 6].contains(&(at % 8)) {
                Input::SwitchOn(Level::nearest(at))
            } else {
                Input::SwitchOff
            }
        })
        .collect()
}

fn note(sum: &mut u64, output: Output) {
    match output {
        Output::Lit(level) => digest(sum, level.get() as u64),
        Output::Dark(level) => digest(sum, level.get() as u64 + 256),
    }
}

pub fn generated(count: usize) -> u64 {
    let mut sum = 0;
    let mut host = |output| note(&mut sum, output);
    if let Ok(mut toggle) = Toggle::start(&mut host) {
        feed(&events(), count, |&input| {
            _ = toggle.handle(input, &mut host)
        });
    }
    sum
}

#[derive(Default)]
struct Lamp {
    is_on: bool,
    level: Level,
}

pub fn by_hand(count: usize) -> u64 {
    let mut lamp = Lamp::default();
    let mut sum = 0;
    feed(&events(), count, |&input| match (lamp.is_on, input) {
        (false, Input::SwitchOn(level)) => {
            lamp = Lamp { is_on: true, level };
            note(&mut sum, Output::Lit(level));
        }
        (true, Input::SwitchOff) => {
            lamp.is_on = false;
            note(&mut sum, Output::Dark(lamp.level));
        }
        _ => {}
    });
    sum
}

#[derive(Default)]
pub struct Shared {
    level: Level,
    sum: u64,
}

#[state_machine(initial = "State::off()")]
impl Shared {
    #[state]
    fn off(&mut self, event: &Input) -> Outcome<State> {
        let Input::SwitchOn(level) = *event else {
            return Handled;
        };
        self.level = level;
        note(&mut self.sum, Output::Lit(level));
        Transition(State::on())
    }

    #[state]
    fn on(&mut self, event: &Input) -> Outcome<State> {
        let Input::SwitchOff = *event else {
            return Handled;
        };
        note(&mut self.sum, Output::Dark(self.level));
        Transition(State::off())
    }
}

pub fn with_statig(count: usize) -> u64 {
    let mut machine = Shared::default().uninitialized_state_machine().init();
    feed(&events(), count, |&input| machine.handle(&input));
    machine.inner().sum
}

smlang::statemachine! {
    name: Sm,
    transitions: { *Off + SwitchOn(Level) / light = On, On + SwitchOff / darken = Off }
}

impl SmStateMachineContext for Shared {
    fn light(&mut self, level: Level) -> Result<(), ()> {
        self.level = level;
        note(&mut self.sum, Output::Lit(level));
        Ok(())
    }

    fn darken(&mut self) -> Result<(), ()> {
        note(&mut self.sum, Output::Dark(self.level));
        Ok(())
    }
}

pub fn with_smlang(count: usize) -> u64 {
    let mut machine = SmStateMachine::new(Shared::default());
    feed(&events(), count, |&input| {
        _ = machine.process_event(if let Input::SwitchOn(level) = input {
            SmEvents::SwitchOn(level)
        } else {
            SmEvents::SwitchOff
        })
    });
    machine.context().sum
}

/// Its macro takes no data, so this is its trait.
struct Fsm;

impl rust_fsm::StateMachineImpl for Fsm {
    type Input = Input;
    type State = Option<Level>;
    type Output = Output;
    const INITIAL_STATE: Option<Level> = None;

    fn transition(state: &Option<Level>, input: &Input) -> Option<Option<Level>> {
        match (state, input) {
            (None, Input::SwitchOn(level)) => Some(Some(*level)),
            (Some(_), Input::SwitchOff) => Some(None),
            _ => None,
        }
    }

    fn output(state: &Option<Level>, input: &Input) -> Option<Output> {
        if let Input::SwitchOn(level) = input {
            Some(Output::Lit(*level))
        } else {
            state.map(Output::Dark)
        }
    }
}

pub fn with_rust_fsm(count: usize) -> u64 {
    let mut machine = rust_fsm::StateMachine::<Fsm>::new();
    let mut sum = 0;
    feed(&events(), count, |&input| {
        _ = machine
            .consume(&input)
            .map(|output| output.map(|output| note(&mut sum, output)))
    });
    sum
}
