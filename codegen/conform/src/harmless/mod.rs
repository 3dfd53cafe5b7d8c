//! Proves that a change does nothing, where the states are too many to search.
//!
//! A process and its changed twin take each transition together, on unknown values and for any signal at
//! any time. If they always have the same effects, no system around them can tell them apart. This is an
//! abstract interpretation: what is known in a state only shrinks, until it holds for all ways there.

mod execute;
mod knowledge;
mod terms;
mod values;

use crate::mutants::Mutant;
use execute::{Execution, Exit, Instance};
use knowledge::{Key, Knowledge};
use sdlgen_front::model::*;
use sdlgen_sim::Choices;
use std::collections::{BTreeMap, BTreeSet};
use terms::Terms;

/// What a state does with a signal.
#[derive(Clone, Copy)]
enum Response<'m> {
    Discard,
    Keep,
    Take(&'m Rule),
}

/// The two instances on one way through one step.
struct Step<'s, 'c, 'm> {
    instances: [Instance<'m>; 2],
    terms: Terms<'c>,
    budget: &'s mut usize,
}

/// Whether a step has led to a state, or to none that is new.
type Moved = Result<bool, Exit>;

impl<'c, 'm> Step<'_, 'c, 'm> {
    /// Both must end alike, with the same effects.
    fn together<T>(
        &mut self,
        mut act: impl FnMut(usize, &mut Execution<'_, 'c, 'm>) -> Result<T, Exit>,
    ) -> Result<[T; 2], Exit> {
        let results = [0, 1].map(|side| {
            let mut execution = Execution {
                instance: &mut self.instances[side],
                terms: &mut self.terms,
                budget: self.budget,
            };
            act(side, &mut execution)
        });
        match results {
            _ if self.instances[0].effects != self.instances[1].effects => Err(Exit::Unknown),
            [Ok(first), Ok(second)] => Ok([first, second]),
            [Err(Exit::Ended), Err(Exit::Ended)] => Err(Exit::Ended),
            _ => Err(Exit::Unknown),
        }
    }

    fn start(&mut self) -> Moved {
        self.together(|_, execution| {
            let process = execution.instance.process;
            for (position, parameter) in process.parameters.iter().enumerate() {
                let value = execution.terms.given("parameter", position);
                execution.instance.variables.insert(*parameter, value);
            }
            execution.run(process.start)
        })?;
        Ok(true)
    }

    fn take(&mut self, rules: [&'m Rule; 2]) -> Moved {
        self.together(|side, execution| {
            // From here on `sender` is another.
            let arrival = execution.terms.given("arrival", 0);
            execution.instance.effects.push(arrival);
            if let Trigger::Input { targets, .. } = &rules[side].trigger {
                for (position, target) in targets.iter().enumerate() {
                    let value = execution.terms.given("value", position);
                    execution
                        .instance
                        .variables
                        .extend(target.map(|target| (target, value)));
                }
            }
            execution.run(rules[side].entry().ok_or(Exit::Unknown)?)
        })?;
        Ok(true)
    }

    /// The continuous signals that the two take next, if they have any.
    fn continuous(&mut self) -> Result<Option<[&'m Rule; 2]>, Exit> {
        let enabled = self.together(|_, execution| {
            let is_continuous = |rule: &Rule| matches!(rule.trigger, Trigger::Continuous { .. });
            for rule in rules(execution, is_continuous)? {
                if is_enabled(execution, rule)? {
                    return Ok(Some(rule));
                }
            }
            Ok(None)
        })?;
        match enabled {
            [Some(first), Some(second)] => Ok(Some([first, second])),
            [None, None] => Ok(None),
            _ => Err(Exit::Unknown),
        }
    }

    fn receive(&mut self, signal: SignalId) -> Moved {
        let responses = self.together(|_, execution| response(execution, signal))?;
        if !responses
            .iter()
            .any(|response| matches!(response, Response::Keep))
        {
            self.instances
                .iter_mut()
                .for_each(|instance| instance.stop_timer(signal));
        }
        match responses {
            [Response::Take(first), Response::Take(second)]
                if first.is_priority() == second.is_priority() =>
            {
                self.take([first, second])
            }
            [Response::Discard, Response::Discard] => Ok(true),
            [Response::Keep, Response::Keep] => Ok(false),
            _ => Err(Exit::Unknown),
        }
    }

    /// A timer that does not fire in both at once must be discarded.
    fn expire_alone(&mut self, timer: SignalId) -> Moved {
        let side = self.terms.choices.choose(2);
        if self.instances[side].deadline(timer).is_none() {
            return Ok(false);
        }
        let Instance { model, process, .. } = self.instances[side];
        // While it is due it holds continuous signals back, and other processes could get ahead of those.
        let is_continuous = |rule: &Rule| matches!(rule.trigger, Trigger::Continuous { .. });
        let can_delay = !model.is_single() && process.rules.iter().any(is_continuous);
        let takers =
            self.together(|_, execution| rules(execution, |rule| rule.signals().contains(&timer)))?;
        if can_delay || !takers[side].is_empty() {
            return Err(Exit::Unknown);
        }
        self.instances[side].stop_timer(timer);
        Ok(true)
    }

    fn any_step(&mut self) -> Moved {
        let Instance { model, process, .. } = self.instances[0];
        let chosen = self.terms.choices.choose(process.inputs.len() + 1);
        let Some(&signal) = process.inputs.iter().nth(chosen) else {
            return self
                .continuous()?
                .map_or(Ok(false), |rules| self.take(rules));
        };
        if model[signal].kind == SignalKind::Timer && self.instances[0].timers.is_some() {
            return match self
                .instances
                .each_ref()
                .map(|instance| instance.deadline(signal))
            {
                [None, None] => Ok(false),
                [first, second] if first == second => self.receive(signal),
                _ => self.expire_alone(signal),
            };
        }
        let is_kept = self
            .instances
            .iter()
            .any(|instance| instance.process.can_keep(signal));
        let comes_at_rest = model.is_single()
            && process.from_environment.contains(&signal)
            && !process.uses.loops_back
            && !is_kept;
        if comes_at_rest && self.continuous()?.is_some() {
            return Ok(false);
        }
        self.receive(signal)
    }

    /// Timers that tie fire in the order set.
    fn have_one_order(&self) -> bool {
        let [first, second] = [0, 1].map(|side| {
            let timers = self.instances[side].timers.iter().flatten();
            timers.filter(move |(timer, deadline)| {
                self.instances[1 - side].deadline(*timer) == Some(*deadline)
            })
        });
        first.eq(second)
    }
}

/// Those of the instance's state that are wanted, in order.
fn rules<'m>(
    execution: &mut Execution<'_, '_, 'm>,
    is_wanted: impl Fn(&Rule) -> bool,
) -> Result<Vec<&'m Rule>, Exit> {
    let process = execution.instance.process;
    let state = execution.instance.read(process.state, execution.terms);
    let state = execution.terms.value(state).ok_or(Exit::Unknown)?.int() as usize;
    let mut found = Vec::new();
    for rule in process
        .rules
        .iter()
        .filter(|rule| rule.states.contains(state) && is_wanted(rule))
    {
        let applies = rule
            .when
            .as_ref()
            .map_or(Ok(true), |when| execution.is_true(when))?;
        found.extend(applies.then_some(rule));
    }
    Ok(found)
}

fn is_enabled(execution: &mut Execution<'_, '_, '_>, rule: &Rule) -> Result<bool, Exit> {
    let process = execution.instance.process;
    let state_of = |instance: &Instance<'_>| {
        let kept = process
            .variables
            .iter()
            .filter(|id| instance.model[**id].role != Role::Temporary);
        Vec::from_iter(kept.map(|id| instance.variables.get(id).copied()))
    };
    let Some(guard) = rule.provided() else {
        return Ok(true);
    };
    let before = state_of(execution.instance);
    execution.instance.is_in_guard = true;
    let result = execution.is_true(guard);
    execution.instance.is_in_guard = false;
    match state_of(execution.instance) == before {
        true => result,
        false => Err(Exit::Unknown),
    }
}

fn response<'m>(
    execution: &mut Execution<'_, '_, 'm>,
    signal: SignalId,
) -> Result<Response<'m>, Exit> {
    Ok(
        match rules(execution, |rule| rule.signals().contains(&signal))?.first() {
            None => Response::Discard,
            Some(rule) if rule.entry().is_some() && is_enabled(execution, rule)? => {
                Response::Take(rule)
            }
            Some(_) => Response::Keep,
        },
    )
}

struct Proof<'m> {
    models: [&'m Model; 2],
    process: ProcessId,
    splits_flags: bool,
    budget: usize,
    known: BTreeMap<Key, Knowledge>,
    pending: BTreeSet<Key>,
}

impl Proof<'_> {
    /// Each way through each step from where this is known, or through the start.
    fn expand(&mut self, knowledge: Option<&Knowledge>) -> Option<()> {
        let instance = |model| {
            let model: &Model = model;
            let process = &model[self.process];
            let is_plain = |timer: &SignalId| model[*timer].parameters.is_empty();
            Instance {
                model,
                process,
                variables: Default::default(),
                timers: process.timers.iter().all(is_plain).then(Vec::new),
                effects: Vec::new(),
                is_in_guard: false,
            }
        };
        let mut choices = Choices::default();
        loop {
            self.budget = self
                .budget
                .checked_sub(self.models[0][self.process].variables.len() + 1)?;
            let mut step = Step {
                instances: self.models.map(instance),
                terms: Terms::new(&mut choices),
                budget: &mut self.budget,
            };
            let moved = match knowledge {
                Some(knowledge) => {
                    knowledge.assume(&mut step.instances, &mut step.terms);
                    step.any_step()
                }
                None => step.start(),
            };
            if moved == Err(Exit::Unknown) || !step.have_one_order() {
                return None;
            } else if moved == Ok(true) {
                let (key, after) =
                    Knowledge::of(&step.instances, &mut step.terms, self.splits_flags);
                let joined = self.known.get(&key).unwrap_or(&after).join(&after);
                if self.known.insert(key.clone(), joined.clone()) != Some(joined) {
                    self.pending.insert(key);
                }
            }
            if !choices.next_combination() {
                return Some(());
            }
        }
    }

    fn complete(&mut self) -> Option<()> {
        self.expand(None)?;
        while let Some(key) = self.pending.pop_first() {
            self.expand(Some(&self.known[&key].clone()))?;
        }
        Some(())
    }
}

/// The processes that can run a changed body.
fn concerned(program: &sdlgen_front::Program, mutant: &Mutant) -> BTreeSet<ProcessId> {
    let mut processes = BTreeSet::new();
    for owner in &mutant.owners {
        match *owner {
            Owner::Process(process) => _ = processes.insert(process),
            Owner::Procedure(id) if let Some(process) = program[id].process => {
                _ = processes.insert(process)
            }
            Owner::Procedure(_) => processes.extend(program.process_ids()),
        }
    }
    processes
}

/// `changed` is the mutant's model. It gives up after about `budget` actions.
pub fn is_harmless(model: &Model, changed: &Model, mutant: &Mutant, mut budget: usize) -> bool {
    if values::keeps_values(&model.program, &mutant.program(&model.program), mutant) {
        return true;
    }
    concerned(&model.program, mutant)
        .into_iter()
        .all(|process| {
            [false, true].into_iter().any(|splits_flags| {
                let mut proof = Proof {
                    models: [model, changed],
                    process,
                    splits_flags,
                    budget,
                    known: BTreeMap::new(),
                    pending: BTreeSet::new(),
                };
                let is_proved = proof.complete().is_some();
                budget = proof.budget;
                is_proved
            })
        })
}
