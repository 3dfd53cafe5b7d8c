//! A run of a model, as the environment sees it.

use sdlgen_explore::{Alphabet, Event, Machine, Reaction, Simulator};
use sdlgen_front::program::{ExternalId, FaultKind, Value};
use sdlgen_sim::trace::{exchange_line, output_line, setting_lines, stimulus_line};
use sdlgen_sim::{Halt, Script, Settings, Stimulus};

/// In microseconds.
pub const SECOND: i64 = 1_000_000;
/// Sums of these are exact, in a program that counts milliseconds and in one that adds floats.
pub const EIGHTH: i64 = SECOND / 8;

/// A stimulus, and all that follows from it.
#[derive(Clone, Debug, Default)]
pub struct Turn {
    /// The start has none.
    pub stimulus: Option<Stimulus>,
    pub events: Vec<Event>,
    pub fault: Option<FaultKind>,
}

#[derive(Clone, Debug, Default)]
pub struct Dialogue {
    /// Their position among the machine's.
    pub settings: usize,
    /// The first is the start.
    pub turns: Vec<Turn>,
}

/// How large their numbers are together.
pub fn size(settings: &Settings) -> f64 {
    let values = settings
        .synonyms
        .values()
        .chain(settings.parameters.values());
    values.map(|value| value.real().abs().ln_1p()).sum()
}

pub fn fault_of(reaction: &Reaction) -> Option<FaultKind> {
    match reaction.halt {
        Some(Halt::Fault(fault)) => Some(fault.kind),
        _ => None,
    }
}

/// Gives the simulator a stimulus, or starts it without one.
pub fn stimulate(
    simulator: &mut Simulator<'_>,
    settings: usize,
    stimulus: Option<&Stimulus>,
    reply: impl FnMut(ExternalId) -> Option<Vec<Value>>,
) -> Reaction {
    match stimulus {
        Some(stimulus) => simulator.apply_stimulus(stimulus, reply),
        None => simulator.start(settings, reply),
    }
}

impl Turn {
    pub fn of(stimulus: Option<Stimulus>, reaction: &Reaction) -> Self {
        Self {
            stimulus,
            events: reaction.events.clone(),
            fault: fault_of(reaction),
        }
    }

    pub fn waiting(micros: i64) -> Self {
        Self {
            stimulus: Some(Stimulus::Wait(micros)),
            ..Self::default()
        }
    }

    /// In microseconds, if it is a wait.
    pub fn wait(&self) -> Option<i64> {
        match self.stimulus {
            Some(Stimulus::Wait(micros)) => Some(micros),
            _ => None,
        }
    }

    fn replies(&self) -> impl Iterator<Item = (ExternalId, &Vec<Value>)> {
        self.events.iter().filter_map(Event::reply)
    }

    /// Takes this turn again, from the state that is loaded. A call that it did not have gets the first reply.
    pub fn repeat(
        &self,
        simulator: &mut Simulator<'_>,
        settings: usize,
        alphabet: &Alphabet,
    ) -> Reaction {
        let mut unused = Vec::from_iter(self.replies());
        let reply = |asked: ExternalId| {
            let known = unused.iter().position(|(external, _)| *external == asked);
            let known = known.map(|position| unused.remove(position).1);
            known.or(alphabet.replies[asked.0].first()).cloned()
        };
        stimulate(simulator, settings, self.stimulus.as_ref(), reply)
    }

    /// What the model does, as scenario lines.
    pub fn event_lines(&self, machine: &Machine<'_>) -> Vec<String> {
        let model = machine.model();
        let line = |event: &Event| match event {
            Event::Output(message) => output_line(model, message),
            Event::Call {
                external,
                given,
                reply,
            } => exchange_line(model, *external, given, reply),
        };
        let fault = self.fault.map(|kind| format!("fault {}", kind.name()));
        self.events.iter().map(line).chain(fault).collect()
    }
}

impl Dialogue {
    /// With the lines of the scenario that the machine starts from.
    pub fn text(&self, machine: &Machine<'_>) -> String {
        let program = &machine.model().program;
        let mut lines = match &machine.plan().from {
            Some(prelude) => prelude.lines.clone(),
            None => setting_lines(program, &machine.settings()[self.settings]),
        };
        for turn in &self.turns {
            let stimulus = turn.stimulus.iter();
            lines.extend(stimulus.map(|stimulus| stimulus_line(program, stimulus)));
            lines.extend(turn.event_lines(machine));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// All that the environment does, in that scenario too.
    pub fn script(&self, machine: &Machine<'_>) -> Script {
        let prelude = machine.plan().from.as_ref();
        let mut script = prelude.map_or_else(Script::default, |prelude| prelude.script.clone());
        script.settings = machine.settings()[self.settings].clone();
        for turn in &self.turns {
            script.stimuli.extend(turn.stimulus.clone());
            let replies = turn.replies().map(|(_, reply)| reply.clone());
            script.replies.extend(replies);
        }
        script
    }

    /// The run that a script gives, if it is one of this machine's and has no fault.
    pub fn of_script(simulator: &mut Simulator<'_>, script: &Script) -> Option<Self> {
        let machine = simulator.machine;
        let mut all_settings = machine.settings().iter();
        let settings = all_settings.position(|settings| *settings == script.settings)?;
        let before = machine.plan().from.as_ref().map(|prelude| &prelude.script);
        let stimuli = script
            .stimuli
            .get(before.map_or(0, |script| script.stimuli.len())..)?;
        let replies = script
            .replies
            .get(before.map_or(0, |script| script.replies.len())..)?;
        let mut replies = replies.iter().cloned();
        let mut turns = Vec::new();
        for stimulus in [None].into_iter().chain(stimuli.iter().map(Some)) {
            let reaction = stimulate(simulator, settings, stimulus, |_| replies.next());
            turns.push(Turn::of(stimulus.cloned(), &reaction));
            advance(simulator, &reaction)?;
        }
        Some(Self { settings, turns })
    }
}

/// Loads the state after a reaction, and gives it. One that has halted has none.
pub fn advance(simulator: &mut Simulator<'_>, reaction: &Reaction) -> Option<Vec<u8>> {
    let state = reaction.halt.is_none().then(|| simulator.save(reaction))?;
    simulator.load(&state);
    Some(state)
}
