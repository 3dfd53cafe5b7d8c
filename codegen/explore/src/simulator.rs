//! Single steps of a system as it is generated, from any state that was saved.

use crate::alphabet::Alphabet;
use crate::analysis::serials::{holds_pids, kept_serials};
use crate::analysis::timing::clock_reading;
use crate::plan::Plan;
use crate::process::Note;
use crate::state::instance_codec::InstanceCodec;
use crate::state::ranks::rank;
use crate::state::world::{NEW, NOT_DUE, World};
use crate::state::world_codec::Decoded;
use crate::stepper::{Cutoff, Environment, Stepper, Transmission};
use crate::system::{System, Timing};
use sdlgen_front::limits::FUEL;
use sdlgen_front::model::*;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::{Halt, Message, Settings, Stimulus};

/// What a simulator may remember of the runs that it has seen, in bytes.
const ROOM: usize = 4 << 20;
/// A step that asks more is abandoned.
const MAX_QUESTIONS: usize = 256;
/// The steps of one instant. A changed sheet often loops for ever, and that must soon show.
const SHORT_FUEL: u32 = 5000;

/// What the simulators of a model share.
pub struct Machine<'m>(System<'m>);

/// Whether the environment can see a `PId`, so that the serial numbers matter.
fn shows_pids(model: &Model) -> bool {
    let is_inner = |signal: &SignalId, receiver: &Option<ProcessId>| {
        receiver.is_some_and(|receiver| !model[receiver].from_environment.contains(signal))
    };
    let sent = model.processes.iter().flat_map(|process| &process.outputs);
    let outward = sent.filter(|(signal, receiver)| !is_inner(signal, receiver));
    let of_signals = outward.flat_map(|(signal, _)| model[*signal].parameters.iter().copied());
    let of_externals = model.externals.iter().flat_map(External::given);
    of_signals
        .chain(of_externals)
        .any(|sort| holds_pids(model, sort))
}

impl<'m> Machine<'m> {
    /// With `may_rank`, states that differ only in their instances' serial numbers can be one.
    pub fn new(model: &'m Model, plan: &'m Plan, settings: Vec<Settings>, may_rank: bool) -> Self {
        let alphabet = Alphabet {
            settings,
            ..Alphabet::default()
        };
        let creates = model.processes.iter().any(|process| process.is_created);
        let kept = match may_rank && creates && !shows_pids(model) {
            true => kept_serials(model, plan, Alphabet::new(model, plan).pids(model)),
            false => vec![u64::MAX; model.processes.len()],
        };
        let instances = InstanceCodec::new(model, &plan.properties);
        let timing = clock_reading(model).map_or(Timing::Given, Timing::ReadsClock);
        Self(System::of_parts(
            instances, plan, timing, false, alphabet, kept,
        ))
    }

    pub fn model(&self) -> &'m Model {
        self.0.model
    }

    pub fn plan(&self) -> &'m Plan {
        self.0.plan
    }

    pub fn settings(&self) -> &[Settings] {
        &self.0.alphabet.settings
    }
}

/// What the environment sees.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Output(Message),
    Call {
        external: ExternalId,
        given: Vec<Value>,
        reply: Vec<Value>,
    },
}

impl Event {
    /// Of a call.
    pub fn reply(&self) -> Option<(ExternalId, &Vec<Value>)> {
        match self {
            Self::Call {
                external, reply, ..
            } => Some((*external, reply)),
            Self::Output(_) => None,
        }
    }
}

/// All that follows from one stimulus.
#[derive(Clone, Default)]
pub struct Reaction {
    pub events: Vec<Event>,
    /// For each event, the transition or branch that was last entered before it.
    pub marks_before: Vec<Option<MarkId>>,
    pub marks: Vec<MarkId>,
    /// Each signal that a process has taken, with the state that it was in.
    pub inputs: Vec<(ProcessId, usize, SignalId)>,
    pub halt: Option<Halt>,
    world: World,
}

impl Reaction {
    /// Without full fuel, this need not be the fault `loop`.
    pub fn is_out_of_fuel(&self) -> bool {
        matches!(self.halt, Some(Halt::Fault(fault)) if fault.kind == FaultKind::Loop)
    }

    /// The running timers, the next first: where each stood before the step, and the microseconds that it has left.
    pub fn timers(&self) -> impl Iterator<Item = (Option<usize>, i64)> {
        self.world.clocks.iter().map(|clock| {
            let origin = (clock.origin != NEW).then_some(clock.origin.into());
            (origin, clock.deadline - self.world.now)
        })
    }
}

/// A waiting system.
pub struct View {
    pub instances: Vec<Waiting>,
    /// With the microseconds that each has left, the next first.
    pub timers: Vec<(Message, i64)>,
}

pub struct Waiting {
    pub pid: Pid,
    pub state: usize,
    /// Those that it may still read.
    pub variables: Vec<(VariableId, Value)>,
    pub queue: Vec<Message>,
}

/// `Reply` gives what a call returns, or gives up.
struct Listener<Reply> {
    reaction: Reaction,
    reply: Reply,
    questions: usize,
}

impl<Reply> Listener<Reply> {
    fn add(&mut self, event: Event) -> &Event {
        let mark = self.reaction.marks.last().copied();
        self.reaction.marks_before.push(mark);
        self.reaction.events.push_mut(event)
    }
}

impl<Reply: FnMut(ExternalId) -> Option<Vec<Value>>> Environment for Listener<Reply> {
    fn output(&mut self, message: &Message) {
        self.add(Event::Output(message.clone()));
    }

    fn ask(&mut self, external: ExternalId, given: &[Value]) -> Result<&[Value], Halt> {
        let reply = (self.reply)(external).filter(|_| self.questions < MAX_QUESTIONS);
        let reply = reply.ok_or(Halt::Abandoned)?;
        self.questions += usize::from(!reply.is_empty());
        let call = Event::Call {
            external,
            given: given.to_vec(),
            reply,
        };
        Ok(self.add(call).reply().map_or(&[], |(_, reply)| reply))
    }

    fn note(&mut self, by: Pid, note: Note) -> bool {
        let process = by.process().unwrap_or_default();
        match note {
            Note::Mark(mark) => self.reaction.marks.push(mark),
            Note::Consumed(state, signal) => self.reaction.inputs.push((process, state, signal)),
            _ => return true,
        }
        false
    }

    fn choose_route(&mut self, _: usize) -> Result<usize, Halt> {
        Ok(0)
    }

    fn choose_timing(&mut self, _: usize) -> Result<usize, Halt> {
        Ok(0)
    }

    fn fate(&mut self, _: Transmission, _: &[Fate]) -> Result<Fate, Halt> {
        Ok(Fate::Pass)
    }

    fn give_up(&mut self, _: Cutoff) -> Halt {
        Halt::Abandoned
    }
}

/// Each step begins in the state that was last loaded, and its reaction can be saved until the next is.
pub struct Simulator<'m> {
    pub machine: &'m Machine<'m>,
    stepper: Stepper<'m>,
    source: Decoded,
}

impl<'m> Simulator<'m> {
    pub fn new(machine: &'m Machine<'m>) -> Self {
        let mut stepper = Stepper::new(&machine.0);
        stepper.fuel = SHORT_FUEL;
        Self {
            machine,
            stepper,
            source: Decoded::default(),
        }
    }

    /// Whether a run has the fuel that a machine has, or [ends early](Reaction::is_out_of_fuel).
    pub fn set_full_fuel(&mut self, is_full: bool) {
        self.stepper.fuel = if is_full { FUEL } else { SHORT_FUEL };
    }

    pub fn load(&mut self, state: &[u8]) {
        if self.stepper.size() > ROOM {
            self.stepper.forget();
            self.source.clear();
        }
        let worlds = &self.machine.0.worlds;
        worlds.decode(state, &mut self.stepper.interner, &mut self.source);
    }

    fn react<Reply: FnMut(ExternalId) -> Option<Vec<Value>>>(
        &mut self,
        mut world: World,
        reply: Reply,
        step: impl FnOnce(&mut Stepper<'m>, &mut World, &mut Listener<Reply>) -> Result<(), Halt>,
    ) -> Reaction {
        let mut listener = Listener {
            reaction: Reaction::default(),
            reply,
            questions: 0,
        };
        let halt = step(&mut self.stepper, &mut world, &mut listener).err();
        Reaction {
            halt,
            world,
            ..listener.reaction
        }
    }

    /// With the settings at this position. The scenario that the plan starts from passes unseen.
    pub fn start(
        &mut self,
        settings: usize,
        reply: impl FnMut(ExternalId) -> Option<Vec<Value>>,
    ) -> Reaction {
        self.source.clear();
        let prelude = &self.machine.plan().from;
        self.react(World::default(), reply, |stepper, world, listener| {
            let Some(prelude) = prelude else {
                return stepper.start(world, settings, listener);
            };
            let fuel = std::mem::replace(&mut stepper.fuel, FUEL);
            let result = stepper.play(world, &prelude.script);
            stepper.fuel = fuel;
            result
        })
    }

    pub fn apply_stimulus(
        &mut self,
        stimulus: &Stimulus,
        reply: impl FnMut(ExternalId) -> Option<Vec<Value>>,
    ) -> Reaction {
        let world = self.source.world.clone();
        self.react(world, reply, |stepper, world, listener| {
            stepper.apply_stimulus(world, stimulus, listener)
        })
    }

    /// This many timers of a state without deadlines fire in one instant.
    pub fn expire(
        &mut self,
        count: usize,
        reply: impl FnMut(ExternalId) -> Option<Vec<Value>>,
    ) -> Reaction {
        let mut world = self.source.world.clone();
        for clock in &mut world.clocks[..count] {
            clock.deadline = world.now;
        }
        self.react(world, reply, |stepper, world, listener| {
            stepper.apply_stimulus(world, &Stimulus::Wait(0), listener)
        })
    }

    /// The state after a reaction that has not halted.
    pub fn save(&mut self, reaction: &Reaction) -> Vec<u8> {
        self.encoded(reaction.world.clone())
    }

    /// The same without deadlines, for a caller whose zone has them. `order` is that in which its timers will fire.
    pub fn save_in_order(
        &mut self,
        reaction: &Reaction,
        order: impl Iterator<Item = usize>,
    ) -> Vec<u8> {
        let mut world = reaction.world.clone();
        world.clocks.clear();
        for position in order {
            let clock = world.clocks.push_mut(reaction.world.clocks[position]);
            clock.deadline = world.now + NOT_DUE;
        }
        self.encoded(world)
    }

    fn encoded(&mut self, mut world: World) -> Vec<u8> {
        let system = &self.machine.0;
        let interner = &mut self.stepper.interner;
        if !system.kept_serials.is_empty() {
            rank(&mut world, interner, system.layout(), &system.kept_serials);
        }
        let mut bytes = Vec::with_capacity(64);
        system
            .worlds
            .encode(&world, &self.source, interner, &mut bytes);
        bytes
    }

    /// Whether this input can change anything.
    pub fn reacts_to(&self, to: ProcessId, signal: SignalId) -> bool {
        let world = &self.source.world;
        world.receiver(Pid::new(to, 0)).is_some_and(|oldest| {
            let state = self.stepper.interner[world.instances[oldest].id].state;
            self.machine.0.layout().reacts_to(to, state, signal)
        })
    }

    /// In microseconds from now.
    pub fn next_deadline(&self) -> Option<i64> {
        let world = &self.source.world;
        world.next_deadline().map(|deadline| deadline - world.now)
    }

    pub fn view(&self) -> View {
        let interner = &self.stepper.interner;
        let world = &self.source.world;
        let mut instances = Vec::new();
        for present in &world.instances {
            let instance = interner.unpack(present.id);
            let state = interner[present.id].state;
            let stored = self.machine.0.instances.stored(instance.process, state);
            let variables = stored.map(|(slot, id)| (id, instance.variables[slot].clone()));
            instances.push(Waiting {
                pid: present.pid,
                state,
                variables: variables.collect(),
                queue: instance.queue,
            });
        }
        let timers = world.clocks.iter().filter_map(|clock| {
            let timer = interner.message(clock.timer()?).clone();
            Some((timer, clock.deadline - world.now))
        });
        View {
            instances,
            timers: timers.collect(),
        }
    }
}
