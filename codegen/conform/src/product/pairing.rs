//! Each way in which two models can take one stimulus, with the same answers to the same questions.

use super::Side;
use super::interface::Interface;
use super::translate::Translation;
use crate::dialogue::fault_of;
use sdlgen_explore::{Event, Reaction, Simulator};
use sdlgen_front::model::*;
use sdlgen_sim::{Choices, Halt, Stimulus};
use std::rc::Rc;

/// Of one model in one step.
const MAX_OUTCOMES: usize = 4096;

/// What moves one model on.
#[derive(Clone, Copy)]
pub enum Trigger<'s> {
    /// With the settings at this position.
    Start(usize),
    Stimulus(&'s Stimulus),
    /// This many timers fire.
    Expiry(usize),
}

/// Where two reactions part: for each the position of an event, or none where it has no more.
pub type DivergencePoint = [Option<usize>; 2];

pub struct Pair {
    pub reactions: [Rc<Reaction>; 2],
    pub parting: Option<DivergencePoint>,
    /// It is the second that can do something which the first cannot.
    pub is_only_second: bool,
}

pub struct Pairing<'p> {
    pub sides: [Side<'p>; 2],
    pub interface: &'p Interface,
    pub simulators: [Simulator<'p>; 2],
    /// Not every way through some step was followed.
    pub is_cut_off: bool,
}

fn react(
    simulator: &mut Simulator<'_>,
    trigger: Trigger<'_>,
    reply: impl FnMut(ExternalId) -> Option<Vec<Value>>,
) -> Reaction {
    match trigger {
        Trigger::Start(settings) => simulator.start(settings, reply),
        Trigger::Stimulus(stimulus) => simulator.apply_stimulus(stimulus, reply),
        Trigger::Expiry(count) => simulator.expire(count, reply),
    }
}

fn calls(reaction: &Reaction) -> impl Iterator<Item = (ExternalId, &Vec<Value>)> {
    reaction.events.iter().filter_map(Event::reply)
}

/// A decision only asks, so it shows by what follows from its answer.
fn visible<'r>(model: &'r Model, reaction: &'r Reaction) -> impl Iterator<Item = usize> + 'r {
    let is_decision =
        |id: ExternalId| matches!(model[id].kind, ExternalKind::Question | ExternalKind::Any);
    let is_visible = move |at: &usize| {
        reaction.events[*at]
            .reply()
            .is_none_or(|(id, _)| !is_decision(id))
    };
    (0..reaction.events.len()).filter(is_visible)
}

/// The answers of its `decision any`s.
fn free_answers<'r>(
    model: &'r Model,
    reaction: &'r Reaction,
) -> impl Iterator<Item = &'r Vec<Value>> {
    let free = calls(reaction).filter(|(id, _)| model[*id].kind == ExternalKind::Any);
    free.map(|(_, reply)| reply)
}

impl Pairing<'_> {
    fn is_same(&self, one: &Event, other: &Event) -> bool {
        let [first, second] = self.sides.map(|side| side.model);
        let translation = Translation(first, second);
        match (one, other) {
            (Event::Output(one), Event::Output(other)) => {
                let values = || translation.signal(&one.values, one.signal, other.signal);
                first[one.signal].name.is(&second[other.signal].name.text)
                    && values().as_ref() == Some(&other.values)
            }
            (
                Event::Call {
                    external, given, ..
                },
                Event::Call {
                    external: twin,
                    given: twin_given,
                    ..
                },
            ) => {
                let values =
                    || translation.row(given, first[*external].given(), second[*twin].given());
                first[*external].name.is(&second[*twin].name.text)
                    && values().as_ref() == Some(twin_given)
            }
            _ => false,
        }
    }

    fn parting(&self, first: &Reaction, second: &Reaction) -> Option<DivergencePoint> {
        let mut firsts = visible(self.sides[0].model, first);
        let mut seconds = visible(self.sides[1].model, second);
        loop {
            match [firsts.next(), seconds.next()] {
                [Some(one), Some(other)]
                    if self.is_same(&first.events[one], &second.events[other]) => {}
                [None, None] => {
                    let ends = [first, second]
                        .map(|reaction| (fault_of(reaction), reaction.halt.is_some()));
                    return (ends[0] != ends[1]).then_some([None, None]);
                }
                parting => return Some(parting),
            }
        }
    }

    fn first_ways(&mut self, trigger: Trigger<'_>) -> Vec<Rc<Reaction>> {
        let mut choices = Choices::default();
        let mut ways = Vec::new();
        loop {
            let reply = |id: ExternalId| {
                let rows = &self.interface.replies[id.0];
                Some(rows[choices.choose(rows.len())].clone())
            };
            match react(&mut self.simulators[0], trigger, reply) {
                abandoned if abandoned.halt == Some(Halt::Abandoned) => self.is_cut_off = true,
                reaction => ways.push(Rc::new(reaction)),
            }
            if !self.goes_on(&mut choices) {
                return ways;
            }
        }
    }

    fn goes_on(&mut self, choices: &mut Choices) -> bool {
        let is_enough = choices.ways() >= MAX_OUTCOMES;
        self.is_cut_off |= is_enough;
        !is_enough && choices.next_combination()
    }

    /// The nth time that it asks a text, it gets the first's nth answer to that, or its last.
    /// An answer that it does not have abandons the step.
    fn second_ways(&mut self, trigger: Trigger<'_>, leader: &Reaction) -> Vec<Rc<Reaction>> {
        let [first, second] = self.sides.map(|side| side.model);
        let mut choices = Choices::default();
        let mut ways = Vec::new();
        loop {
            let mut asked = Vec::new();
            let mut lacks_answer = false;
            let reply = |id: ExternalId| {
                let external = &second[id];
                let is_twin = |twin: &External| {
                    twin.kind == external.kind && twin.name.is(&external.name.text)
                };
                let rows = &self.sides[1].alphabet.replies[id.0];
                if external.kind == ExternalKind::Any || external.returned().next().is_none() {
                    return Some(rows[choices.choose(rows.len())].clone());
                }
                asked.push(id);
                let times = asked
                    .iter()
                    .filter(|earlier| is_twin(&second[**earlier]))
                    .count();
                let twins = calls(leader).filter(|(twin, _)| is_twin(&first[*twin]));
                let Some((twin, reply)) = twins.take(times).last() else {
                    return Some(rows[choices.choose(rows.len())].clone());
                };
                let reply = Translation(first, second).row(
                    reply,
                    first[twin].returned(),
                    external.returned(),
                );
                lacks_answer = reply.is_none();
                reply
            };
            match react(&mut self.simulators[1], trigger, reply) {
                reaction
                    if reaction.halt == Some(Halt::Abandoned)
                        && !lacks_answer
                        && self.agrees_so_far(leader, &reaction) =>
                {
                    self.is_cut_off = true;
                }
                reaction => ways.push(Rc::new(reaction)),
            }
            if !self.goes_on(&mut choices) {
                return ways;
            }
        }
    }

    fn agrees_so_far(&self, first: &Reaction, second: &Reaction) -> bool {
        self.parting(first, second)
            .is_none_or(|parting| parting[1].is_none())
    }

    fn all_pairs(&mut self, triggers: [Trigger<'_>; 2]) -> Vec<Pair> {
        let mut all = Vec::new();
        for first in self.first_ways(triggers[0]) {
            for second in self.second_ways(triggers[1], &first) {
                all.push(Pair {
                    parting: self.parting(&first, &second),
                    reactions: [first.clone(), second],
                    is_only_second: false,
                });
            }
        }
        all
    }

    /// From the states that are loaded. A step in which both go on for long is not followed.
    pub fn pairs(&mut self, triggers: [Trigger<'_>; 2]) -> Vec<Pair> {
        let mut all = self.all_pairs(triggers);
        let are_long = |pair: &Pair| {
            pair.reactions
                .each_ref()
                .map(|reaction| reaction.is_out_of_fuel())
        };
        let needs_fuel = |pair: &Pair| match are_long(pair) {
            [false, true] => pair.parting.is_none_or(|parting| parting[1].is_none()),
            [is_long, is_other_long] => is_long != is_other_long,
        };
        if all.iter().any(needs_fuel) {
            self.simulators
                .iter_mut()
                .for_each(|simulator| simulator.set_full_fuel(true));
            all = self.all_pairs(triggers);
            self.simulators
                .iter_mut()
                .for_each(|simulator| simulator.set_full_fuel(false));
        }
        self.is_cut_off |= all
            .extract_if(.., |pair| are_long(pair) == [true; 2])
            .count()
            > 0;
        let is_free = |pair: &Pair| {
            (0..2).any(|side| {
                free_answers(self.sides[side].model, &pair.reactions[side])
                    .next()
                    .is_some()
            })
        };
        match all.iter().any(is_free) {
            true => self.matched(all),
            false => all,
        }
    }

    /// With `decision any`, each way of either model needs only one of the other that looks like it.
    /// Where several do, that with the same answers is taken.
    fn matched(&self, all: Vec<Pair>) -> Vec<Pair> {
        let rank = |pair: &Pair| {
            let [first, second] =
                [0, 1].map(|side| free_answers(self.sides[side].model, &pair.reactions[side]));
            (pair.parting.is_some(), !first.eq(second))
        };
        let mut by_rank = Vec::from_iter(all.into_iter().map(|pair| (rank(&pair), pair)));
        by_rank.sort_by_key(|(rank, _)| *rank);
        let mut served = [Vec::new(), Vec::new()];
        let mut chosen = Vec::new();
        for (_, mut pair) in by_rank {
            let ways = pair
                .reactions
                .each_ref()
                .map(|reaction| Vec::from_iter(calls(reaction).map(|(_, reply)| reply.clone())));
            let is_new = [0, 1].map(|side| !served[side].contains(&ways[side]));
            if is_new.contains(&true) {
                pair.is_only_second = !is_new[0];
                chosen.push(pair);
                for (served, way) in served.iter_mut().zip(ways) {
                    served.extend((!served.contains(&way)).then_some(way));
                }
            }
        }
        chosen
    }
}
