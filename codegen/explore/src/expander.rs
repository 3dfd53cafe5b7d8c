//! All that the environment can do in one state.

use crate::menu::Menu;
use crate::moves::{Chooser, Move};
use crate::stepper::{Push, Stepper};
use crate::timing::MOST_SAMPLED_WAITS;
use crate::world::World;
use sdlgen_front::model::*;
use sdlgen_sim::{Halt, Stimulus};

/// What a stepper may remember before that has proved useful. So little stays in the processor's cache.
const FIRST_ROOM: usize = 256 << 10;

/// Runs come again in later states, so fewer states than this say nothing of how often they do.
const TELLING_STATES: usize = 128;

/// A step that was tried, and what came of it.
pub(crate) struct Tried<'t> {
    settings: usize,
    push: Option<&'t Push>,
    pub chooser: &'t Chooser<'t>,
    /// The state that it leads to.
    pub result: Result<&'t [u8], eval::Fault>,
}

impl Tried<'_> {
    pub fn to_move(&self) -> Move {
        Move {
            settings: self.settings,
            push: self.push.cloned(),
            answers: self.chooser.answers.clone(),
        }
    }
}

/// One thread's part of a search. It keeps its room from state to state.
pub(crate) struct Expander<'m> {
    menu: &'m Menu<'m>,
    stepper: Stepper<'m>,
    /// How many bytes the stepper may take before it forgets what it has met.
    room: usize,
    most_room: usize,
    states_since_forgetting: usize,
    from: World,
    world: World,
    bytes: Vec<u8>,
    pushes: Vec<Push>,
    /// By position in the menu and state of the receiver: whether sending it can change anything.
    is_minded: Vec<Vec<Option<bool>>>,
}

impl<'m> Expander<'m> {
    pub fn new(menu: &'m Menu<'m>, most_room: usize) -> Self {
        Self {
            menu,
            stepper: menu.stepper(),
            room: FIRST_ROOM.min(most_room),
            most_room,
            states_since_forgetting: 0,
            from: World::default(),
            world: World::default(),
            bytes: Vec::new(),
            pushes: Vec::new(),
            is_minded: vec![Vec::new(); menu.sends.len()],
        }
    }

    /// Tries every step from a state, or without one every start.
    pub fn expand(
        &mut self,
        chooser: &mut Chooser<'_>,
        state: Option<&[u8]>,
        mut visit: impl FnMut(Tried<'_>),
    ) {
        let menu = self.menu;
        self.stepper.has_consumed = false;
        let Some(state) = state else {
            for settings in 0..menu.settings.len() {
                self.from.settings = settings;
                self.each_way(chooser, None, &mut visit);
            }
            return;
        };
        self.make_room();
        self.states_since_forgetting += 1;
        menu.codec
            .decode(state, &mut self.stepper.pool, &mut self.from);
        for (position, sends) in menu.sends.iter().enumerate() {
            if self.is_minded(position) {
                for push in sends.inputs.clone().map(Push::Listed) {
                    self.each_way(chooser, Some((state, &push)), &mut visit);
                }
            }
        }
        let mut pushes = std::mem::take(&mut self.pushes);
        self.add_releases(&mut pushes);
        add_waits(&self.from, menu.waits.as_deref(), &mut pushes);
        for push in pushes.drain(..) {
            self.each_way(chooser, Some((state, &push)), &mut visit);
        }
        self.pushes = pushes;
    }

    /// Where the processes wait, if nothing can ever be consumed in the state last expanded.
    pub fn dead_end(&self) -> Option<Vec<(ProcessId, usize)>> {
        let from = &self.from;
        if self.stepper.has_consumed || !from.timers.is_empty() || !from.held.is_empty() {
            return None;
        }
        let waiting = from.instances.iter().filter_map(|own| {
            let process = own.pid.process()?;
            let state = self.stepper.pool[own.id].state;
            (self.menu.model[process].stopped != Some(state)).then_some((process, state))
        });
        Some(waiting.collect())
    }

    /// A signal that is discarded changes nothing, whatever its values.
    fn is_minded(&mut self, position: usize) -> bool {
        let sends = &self.menu.sends[position];
        let Some(receiver) = self.from.receiver(Pid::new(sends.process, 0)) else {
            return false;
        };
        let state = self.stepper.pool[self.from.instances[receiver].id].state;
        let minds =
            |rule: &Rule| rule.signals().contains(&sends.signal) || rule.provided().is_some();
        let layout = &self.menu.codec.layout;
        let known = &mut self.is_minded[position];
        if known.len() <= state {
            known.resize(state + 1, None);
        }
        *known[state].get_or_insert_with(|| layout.rules(sends.process, state).any(minds))
    }

    fn add_releases(&self, pushes: &mut Vec<Push>) {
        for lane in self.from.held.chunk_by(|a, b| a.lane == b.lane) {
            let oldest = self.stepper.pool.message(lane[0].message);
            pushes.extend(oldest.hop(lane[0].to).map(Push::Release));
        }
    }

    /// Tells whether the stepper had to forget, which spoils `from`.
    fn make_room(&mut self) -> bool {
        if self.stepper.size() <= self.room {
            return false;
        }
        let is_too_early = self.states_since_forgetting < TELLING_STATES;
        if self.room < self.most_room && (is_too_early || self.stepper.is_remembering_useful()) {
            self.room = self.room.saturating_mul(2).min(self.most_room);
            return false;
        }
        self.stepper.forget();
        self.states_since_forgetting = 0;
        true
    }

    /// `step` is the state that `from` holds, and the push. A start has neither.
    fn each_way(
        &mut self,
        chooser: &mut Chooser<'_>,
        step: Option<(&[u8], &Push)>,
        visit: &mut impl FnMut(Tried<'_>),
    ) {
        let codec = &self.menu.codec;
        let settings = self.from.settings;
        let push = step.map(|(_, push)| push);
        chooser.answers.clear();
        for way in 1.. {
            let real_runs = self.stepper.real_runs();
            self.world.copy_from(&self.from);
            let result = match chooser.step(&mut self.stepper, &mut self.world, settings, push) {
                Ok(()) => {
                    codec.encode(&self.world, &mut self.stepper.pool, &mut self.bytes);
                    Some(Ok(&self.bytes[..]))
                }
                Err(Halt::Fault(fault)) => Some(Err(fault)),
                Err(Halt::Abandoned) => None,
            };
            if let Some(result) = result {
                visit(Tried {
                    settings,
                    push,
                    chooser,
                    result,
                });
            }
            let has_grown = self.stepper.real_runs() > real_runs;
            if has_grown
                && self.make_room()
                && let Some((state, _)) = step
            {
                codec.decode(state, &mut self.stepper.pool, &mut self.from);
            }
            if !chooser.next_way(way) {
                break;
            }
        }
    }
}

/// The ways in which time passes. Without samples, a zone has it.
fn add_waits(state: &World, samples: Option<&[i64]>, pushes: &mut Vec<Push>) {
    let left = state.next_deadline().map(|deadline| deadline - state.now);
    let Some(samples) = samples else {
        return pushes.extend(left.map(|_| Push::Timeout));
    };
    let halfway = left.map(|own| own / 2);
    let is_short = |own: &i64| (1..left.unwrap_or(i64::MAX)).contains(own);
    let may_sample = state.sampled_waits < MOST_SAMPLED_WAITS;
    let sampled = samples
        .iter()
        .copied()
        .chain(halfway)
        .filter(|own| may_sample && is_short(own));
    let all = left.into_iter().chain(sampled);
    pushes.extend(all.map(|micros| Push::Outside(Stimulus::Wait(micros))));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Plan;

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

    /// Each state in the order found, and how many bytes the stepper has in the end.
    fn states(room: usize) -> (Vec<Vec<u8>>, usize) {
        let model = sdlgen_front::load_texts(&[("a.sdl", RELAY)], &Default::default()).unwrap();
        let plan = Plan::default();
        let menu = Menu::new(&model, &plan, true);
        let mut expander = Expander::new(&menu, room);
        let mut chooser = Chooser::new(&menu);
        let mut states: Vec<Vec<u8>> = Vec::new();
        let mut from = None;
        for position in 0.. {
            expander.expand(&mut chooser, from.as_deref(), |tried| {
                let state = tried.result.unwrap().to_vec();
                if !states.contains(&state) {
                    states.push(state);
                }
            });
            from = states.get(position).cloned();
            if from.is_none() {
                break;
            }
        }
        (states, expander.stepper.size())
    }

    /// The room that an expander has taken after so many states of a model.
    fn room_after(text: &str, count: usize) -> usize {
        let model = sdlgen_front::load_texts(&[("a.sdl", text)], &Default::default()).unwrap();
        let plan = Plan::default();
        let menu = Menu::new(&model, &plan, true);
        let mut expander = Expander::new(&menu, usize::MAX);
        let mut chooser = Chooser::new(&menu);
        let mut state: Option<Vec<u8>> = None;
        for _ in 0..count {
            let from = state.take();
            expander.expand(&mut chooser, from.as_deref(), |tried| {
                state.get_or_insert_with(|| tried.result.unwrap().to_vec());
            });
        }
        expander.room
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
    fn remembered_runs_give_the_states_that_real_ones_do() {
        let (remembering, large) = states(usize::MAX);
        let (forgetting, small) = states(0);
        assert!(remembering.len() > 50);
        assert_eq!(remembering, forgetting);
        assert!(small * 10 < large);
    }
}
