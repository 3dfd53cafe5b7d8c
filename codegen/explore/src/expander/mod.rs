//! A system as a search sees it: the steps from each state.

mod conditions;
mod labels;
mod pushes;
mod reduction;

use crate::chooser::Chooser;
use crate::observations::{Answer, Move, Observations, Violation};
use crate::properties::{Junction, Label};
use crate::search::{Expansion, Source, Step, TransitionSystem};
use crate::state::ranks::{has_only_first_ranks, rank};
use crate::state::world::World;
use crate::state::world_codec::{Decoded, zone_and_rest};
use crate::state::zone;
use crate::stepper::{Push, Stepper};
use crate::system::System;
use conditions::Truths;
use labels::{Taken, set_responses};
use pushes::{Pushes, owner};
use reduction::Reduction;
use sdlgen_sim::Halt;

/// What a stepper may remember before that has proved useful. So little stays in the processor's cache.
const FIRST_ROOM: usize = 256 << 10;

/// Runs come again in later states, so fewer states than this say nothing of how often they do.
const TELLING_STATES: usize = 128;

/// A step that was tried, and what came of it.
pub(crate) struct Tried<'t> {
    settings: usize,
    push: Option<Push>,
    pub answers: &'t [Answer],
    pub step: Step<'t, Label>,
}

impl Tried<'_> {
    pub fn to_move(&self) -> Move {
        Move {
            settings: self.settings,
            push: self.push,
            answers: self.answers.to_vec(),
        }
    }
}

/// One thread's part of a search. It keeps its room from state to state.
pub(crate) struct Expander<'m> {
    system: &'m System<'m>,
    keeps_graph: bool,
    stepper: Stepper<'m>,
    chooser: Chooser<'m>,
    /// How many bytes the stepper may take before it forgets what it has met.
    room: usize,
    most_room: usize,
    states_since_forgetting: usize,
    source: Decoded,
    /// A step from the source changes no rank, unless it creates an instance.
    keeps_ranks: bool,
    truths: Truths,
    pushes: Pushes<'m>,
    listed: Vec<Push>,
    reduction: Reduction,
    target: World,
    bytes: Vec<u8>,
    label: Label,
}

impl TransitionSystem for Expander<'_> {
    type Label = Label;

    fn expand(&mut self, source: Source<'_>, mut visit: impl FnMut(Step<'_, Label>)) -> Expansion {
        self.inspect(source);
        if self.is_done() {
            return Expansion::Final;
        }
        let expansion = self.try_steps(source, |tried| visit(tried.step));
        if self.is_done() {
            Expansion::Final
        } else {
            expansion
        }
    }

    fn discrete_part(state: &[u8]) -> &[u8] {
        zone_and_rest(state).1
    }

    fn subsumes(known: &[u8], state: &[u8]) -> bool {
        let (whole, known_rest) = zone_and_rest(known);
        let (part, rest) = zone_and_rest(state);
        known_rest == rest && zone::includes(whole, part)
    }
}

impl<'m> Expander<'m> {
    pub fn new(system: &'m System<'m>, most_room: usize) -> Self {
        Self {
            system,
            keeps_graph: system.plan.properties.need_graph(),
            stepper: Stepper::new(system),
            chooser: Chooser::new(system),
            room: FIRST_ROOM.min(most_room),
            most_room,
            states_since_forgetting: 0,
            source: Decoded::default(),
            keeps_ranks: false,
            truths: Truths::default(),
            pushes: Pushes::new(system),
            listed: Vec::new(),
            reduction: Reduction::default(),
            target: World::default(),
            bytes: Vec::new(),
            label: Label::default(),
        }
    }

    pub fn into_observations(self) -> Observations {
        self.chooser.observations
    }

    fn is_done(&self) -> bool {
        let observations = &self.chooser.observations;
        let is_reached =
            !observations.reached.is_empty() && self.system.plan.properties.have_one_target();
        observations.violation.is_some() || observations.has_long_timer || is_reached
    }

    /// Reads a state, and looks at the conditions in it.
    pub fn inspect(&mut self, source: Source<'_>) {
        let Some(state) = source.state else {
            self.source.clear();
            self.keeps_ranks = false;
            self.truths = Truths::default();
            return;
        };
        self.make_room();
        self.states_since_forgetting += 1;
        let interner = &mut self.stepper.interner;
        self.system.worlds.decode(state, interner, &mut self.source);
        let kept = &self.system.kept_serials;
        self.keeps_ranks =
            !kept.is_empty() && has_only_first_ranks(&self.source.world, interner, kept);
        let observations = &mut self.chooser.observations;
        let state = (source.id, &self.source.world);
        if let Err(violation) = self.truths.find(self.system, state, interner, observations) {
            observations.violation.get_or_insert((source.id, violation));
        }
    }

    /// Tries the steps from the state that was last inspected, or without one every start.
    pub fn try_steps(&mut self, source: Source<'_>, mut visit: impl FnMut(Tried<'_>)) -> Expansion {
        if source.state.is_none() {
            for settings in 0..self.system.alphabet.settings.len() {
                self.source.world.settings = settings;
                self.each_way(source, None, &mut visit);
            }
            return Expansion::Full;
        }
        if self.keeps_graph {
            self.each_way(source, Some(Push::Idle), &mut visit);
        }
        self.stepper.has_moved = false;
        let mut pushes = std::mem::take(&mut self.listed);
        self.pushes
            .list(&self.source.world, &self.stepper.interner, &mut pushes);
        let key = match source.may_reduce {
            true => self.try_stubborn_set(source, &mut pushes, &mut visit),
            false => None,
        };
        for push in pushes.drain(..).filter(|_| key.is_none()) {
            self.each_way(source, Some(push), &mut visit);
        }
        self.listed = pushes;
        if key.is_none() && !self.stepper.has_moved {
            self.note_dead_end(source.id);
        }
        key.map_or(Expansion::Full, |key| Expansion::Reduced { key })
    }

    /// Takes some pushes out and tries them. If they will do, it gives the position of the key step.
    #[inline]
    fn try_stubborn_set(
        &mut self,
        source: Source<'_>,
        pushes: &mut Vec<Push>,
        visit: &mut impl FnMut(Tried<'_>),
    ) -> Option<usize> {
        let interner = &self.stepper.interner;
        let set = self
            .reduction
            .stubborn_set(self.system, &self.source.world, interner, pushes)?;
        let mut position = usize::from(self.keeps_graph);
        let mut key = None;
        let mut is_whole = true;
        let mut note_key = |tried: Tried<'_>| {
            let is_for_any_timing = !tried.answers.iter().any(|answer| answer.is_timed);
            is_whole &= tried.step.target.is_some();
            if key.is_none() && is_for_any_timing && tried.step.target != source.state {
                key = Some(position);
            }
            position += 1;
            visit(tried);
        };
        pushes.retain(|push| {
            let is_in_set =
                owner(&self.source.world, *push).is_some_and(|instance| set >> instance & 1 == 1);
            if is_in_set {
                self.each_way(source, Some(*push), &mut note_key);
            }
            !is_in_set
        });
        key.filter(|_| is_whole)
    }

    /// No instance has moved. Unless something is yet to come, none ever can.
    fn note_dead_end(&mut self, id: u32) {
        let world = &self.source.world;
        let instances = world.instances.iter();
        let waiting =
            instances.map(|present| (present.pid, self.stepper.interner[present.id].state));
        let stuck = waiting.filter(|(pid, state)| !self.system.watch.is_end(*pid, *state));
        let stuck: Vec<_> = stuck
            .filter_map(|(pid, state)| Some((pid.process()?, state)))
            .collect();
        if !stuck.is_empty() && world.clocks.is_empty() && world.held.is_empty() {
            self.chooser
                .observations
                .dead_ends
                .entry(stuck)
                .or_insert(id);
        }
    }

    /// Returns whether the stepper had to forget, which spoils the source.
    fn make_room(&mut self) -> bool {
        if self.stepper.size() <= self.room {
            return false;
        }
        let is_too_early = self.states_since_forgetting < TELLING_STATES;
        if self.room < self.most_room && (is_too_early || self.stepper.is_caching_useful()) {
            self.room = self.room.saturating_mul(2).min(self.most_room);
            return false;
        }
        self.stepper.forget();
        self.source.clear();
        self.states_since_forgetting = 0;
        true
    }

    fn each_way(
        &mut self,
        source: Source<'_>,
        push: Option<Push>,
        visit: &mut impl FnMut(Tried<'_>),
    ) {
        let settings = self.source.world.settings;
        self.chooser.answers.clear();
        for way in 1.. {
            let real_runs = self.stepper.real_runs();
            let answers = &self.chooser.answers;
            self.label.junction = Junction {
                depth: answers.len(),
                is_timed: answers.last().is_some_and(|answer| answer.is_timed),
            };
            let is_followed = self.take_step(source.id, push);
            let is_last = self.chooser.is_one_too_many(way);
            visit(Tried {
                settings,
                push,
                answers: &self.chooser.answers,
                step: Step {
                    target: (is_followed && !is_last).then_some(&self.bytes),
                    label: &self.label,
                },
            });
            if self.stepper.real_runs() > real_runs
                && self.make_room()
                && let Some(state) = source.state
            {
                self.system
                    .worlds
                    .decode(state, &mut self.stepper.interner, &mut self.source);
            }
            if is_last || !self.chooser.next_combination() {
                break;
            }
        }
    }

    /// Leaves its target in `bytes`, and returns whether it has one.
    #[inline]
    fn take_step(&mut self, id: u32, push: Option<Push>) -> bool {
        let system = self.system;
        let settings = self.source.world.settings;
        self.target.copy_from(&self.source.world);
        let result = self
            .chooser
            .begin(&mut self.stepper, &mut self.target, settings, push);
        let is_punctual =
            result.is_ok() && self.chooser.finish(&mut self.stepper, &mut self.target);
        if result.is_err() || !self.chooser.targets.is_empty() {
            self.note_result(id, push, result.err());
        }
        if result.is_ok() {
            let interner = &mut self.stepper.interner;
            let keeps_ranks =
                self.keeps_ranks && self.target.born.iter().eq(&self.source.world.born);
            if !system.kept_serials.is_empty() && !keeps_ranks {
                rank(
                    &mut self.target,
                    interner,
                    system.layout(),
                    &system.kept_serials,
                );
            }
            system
                .worlds
                .encode(&self.target, &self.source, interner, &mut self.bytes);
        }
        if self.keeps_graph {
            self.set_label(push, result.is_ok().then_some(is_punctual));
        }
        result.is_ok()
    }

    #[cold]
    fn note_result(&mut self, id: u32, push: Option<Push>, halt: Option<Halt>) {
        let step = Move {
            settings: self.source.world.settings,
            push,
            answers: self.chooser.answers.clone(),
        };
        let observations = &mut self.chooser.observations;
        match halt {
            Some(Halt::Fault(fault)) => {
                _ = observations
                    .violation
                    .get_or_insert((id, Violation::Fault(fault, step)))
            }
            Some(Halt::Abandoned) => {}
            None => {
                let targets = self.chooser.targets.iter();
                observations
                    .covered
                    .extend(targets.map(|target| (*target, (id, step.clone()))));
            }
        }
    }

    /// `is_punctual` is `None` for a step that was not followed.
    fn set_label(&mut self, push: Option<Push>, is_punctual: Option<bool>) {
        let label = &mut self.label;
        label.clear();
        let events = self.chooser.events.as_ref();
        if let Some(events) = events {
            set_responses(label, self.system, &self.truths, events);
        }
        let Some(is_punctual) = is_punctual else {
            return;
        };
        let taken = Taken {
            system: self.system,
            interner: &self.stepper.interner,
            source: &self.source.world,
            target: &self.target,
            push,
        };
        label.is_punctual = is_punctual;
        self.chooser.observations.is_crowded |= !taken.set_goals(label, &self.truths);
        if let Some(events) = events {
            taken.set_fairness(label, events);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Plan;
    use crate::system::Timing;

    const RELAY: &str = "syntype Count = Integer constants 0:3 endsyntype; signal Go, Tell(Count);
        process Front; dcl N Count := 0; timer T := 2; start; nextstate Idle;
          state Idle;
            input Go;
              decision active(T); (true): task N := (N + 1) mod 4; (false): set(T); enddecision;
              nextstate -;
            input T; decision any; (): output Tell(N); (): enddecision; nextstate -;
        endprocess;
        process Back; dcl Last, Given Count; timer U := 3; start; nextstate Idle;
          state Idle;
            input Tell(Given); task Last := (Last + Given) mod 4; set(U); nextstate -;
            input U; nextstate -;
        endprocess;";

    fn successors(expander: &mut Expander<'_>, state: Option<&[u8]>) -> Vec<Vec<u8>> {
        let source = Source {
            id: 0,
            state,
            may_reduce: false,
        };
        let mut found = Vec::new();
        expander.expand(source, |step| found.push(step.target.unwrap().to_vec()));
        found
    }

    fn with_expander<T>(text: &str, room: usize, act: impl FnOnce(&mut Expander<'_>) -> T) -> T {
        let model = sdlgen_front::load_texts(&[("a.sdl", text)], &Default::default()).unwrap();
        let plan = Plan::default();
        let system = System::new(&model, &plan, Timing::Zones, true);
        act(&mut Expander::new(&system, room))
    }

    /// Each state in the order found, and how many bytes the stepper has in the end.
    fn states(room: usize) -> (Vec<Vec<u8>>, usize) {
        with_expander(RELAY, room, |expander| {
            let mut states = successors(expander, None);
            let mut next = 0;
            while let Some(state) = states.get(next) {
                for successor in successors(expander, Some(state)) {
                    if !states.contains(&successor) {
                        states.push(successor);
                    }
                }
                next += 1;
            }
            (states, expander.stepper.size())
        })
    }

    /// The room that an expander has taken after this many states of a model.
    fn room_after(text: &str, count: usize) -> usize {
        with_expander(text, usize::MAX, |expander| {
            let mut state = None;
            for _ in 0..count {
                state = successors(expander, state.as_deref()).into_iter().next();
            }
            expander.room
        })
    }

    #[test]
    fn room_grows_only_where_runs_come_again() {
        let counter = "signal Up; process Counter; dcl N Integer := 0; start; nextstate Idle;
            state Idle; input Up; task N := N + 1; nextstate -; endprocess;";
        let lamp = "signal Flip; process Lamp; start; nextstate Lit;
            state Lit; input Flip; nextstate -; endprocess;";
        assert_eq!(room_after(counter, 5000), FIRST_ROOM);
        assert!(room_after(&format!("{counter} {lamp}"), 5000) > FIRST_ROOM);
    }

    #[test]
    fn cached_runs_give_the_states_that_real_ones_do() {
        let (remembering, large) = states(usize::MAX);
        let (forgetting, small) = states(0);
        assert!(remembering.len() > 50);
        assert_eq!(remembering, forgetting);
        assert!(small * 10 < large);
    }
}
