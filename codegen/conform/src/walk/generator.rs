//! Random stimuli. Their numbers are often those that the model holds or names, since it compares with those.

use super::situation::{Held, Situation};
use crate::dialogue::{EIGHTH, SECOND, size};
use crate::mutants::MILLISECOND;
use fastrand::Rng;
use sdlgen_explore::{Alphabet, Plan};
use sdlgen_front::model::*;
use sdlgen_sim::{Message, Stimulus};
use std::collections::BTreeMap;

const MAX_SWEPT: usize = 256;
/// Only this many items of a string or an array are looked at.
const MAX_ITEMS: usize = 8;

#[derive(Clone)]
pub struct Generator<'g> {
    model: &'g Model,
    plan: &'g Plan,
    pub alphabet: &'g Alphabet,
    /// Those that the model names.
    constants: Vec<i128>,
    reads_clock: bool,
    pub rng: Rng,
    /// For each branch that is known, the last stimuli of a dialogue that takes it.
    endings: BTreeMap<MarkId, Vec<Stimulus>>,
    /// The entrances that it keeps to for a while, as bits.
    focus: u64,
    /// Of a hundred turns, how many are waits meanwhile.
    waits: u32,
}

fn constants(model: &Model) -> Vec<i128> {
    let rules = model.processes.iter().flat_map(|process| &process.rules);
    let in_actions = model.nodes.iter().flat_map(|node| &node.args);
    let mut found = vec![0];
    for expr in in_actions.chain(rules.filter_map(Rule::provided)) {
        expr.visit(&mut |part| {
            let constant = model.constant(part).filter(|_| model.is_integer(part.sort));
            found.extend(constant.map(Value::int));
        });
    }
    for node in &model.nodes {
        if let Action::Switch(arms) = &node.action {
            found.extend(arms.iter().flatten().flat_map(|(min, max)| [*min, *max]));
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl<'g> Generator<'g> {
    pub fn new(model: &'g Model, plan: &'g Plan, alphabet: &'g Alphabet, seed: u64) -> Self {
        Self {
            model,
            plan,
            alphabet,
            constants: constants(model),
            reads_clock: sdlgen_explore::clock_reading(model).is_some(),
            rng: Rng::with_seed(seed),
            endings: BTreeMap::new(),
            focus: u64::MAX,
            waits: 20,
        }
    }

    fn below(&mut self, count: usize) -> usize {
        self.rng.usize(..count)
    }

    fn one_of<T: Copy>(&mut self, all: &[T]) -> Option<T> {
        (!all.is_empty()).then(|| all[self.below(all.len())])
    }

    /// The position of some settings. Small ones come more often, as limits are sooner met with them.
    pub fn settings(&mut self) -> usize {
        let all = &self.alphabet.settings;
        let count = 1 << self.below(7);
        let some = Vec::from_iter((0..count).map(|_| self.below(all.len())));
        let is_smaller =
            |one: &usize, other: &usize| size(&all[*one]).total_cmp(&size(&all[*other]));
        some.into_iter().min_by(is_smaller).unwrap_or(0)
    }

    /// From here on it keeps to other signals. Some states are reached only while most stay away.
    pub fn refocus(&mut self) {
        self.focus = match self.below(3) {
            0 => u64::MAX,
            1 => self.rng.u64(..),
            _ => self.rng.u64(..) & self.rng.u64(..),
        };
        self.waits = [0, 15, 30, 50][self.below(4)];
    }

    pub fn knows(&self, mark: MarkId) -> bool {
        self.endings.contains_key(&mark)
    }

    pub fn learn(&mut self, mark: MarkId, ending: Vec<Stimulus>) {
        self.endings.insert(mark, ending);
    }

    /// This many of the stimuli that have led to some branch, or fewer. They often do so again from another state.
    pub fn ending(&mut self, most: usize) -> Vec<Stimulus> {
        let chosen = self.below(self.endings.len().max(1));
        let ending = self
            .endings
            .values()
            .nth(chosen)
            .map_or(&[][..], Vec::as_slice);
        let length = self.rng.usize(1..=most).min(ending.len());
        ending[ending.len() - length..].to_vec()
    }

    /// Each input of one entrance, if they are few.
    pub fn sweep(&mut self, situation: &Situation) -> Vec<Stimulus> {
        let entrance = self
            .one_of(&situation.minded)
            .map(|entrance| &self.alphabet.entrances[entrance]);
        let Some(entrance) = entrance.filter(|entrance| entrance.inputs.len() <= MAX_SWEPT) else {
            return Vec::new();
        };
        let input = |message: &Message| Stimulus::Send(Pid::new(entrance.to, 0), message.clone());
        self.alphabet.inputs[entrance.inputs.clone()]
            .iter()
            .map(input)
            .collect()
    }

    /// `None` if nothing can happen any more.
    pub fn stimulus(&mut self, situation: &Situation) -> Option<Stimulus> {
        let wait = self.wait(situation.deadline);
        if wait.is_some() && self.rng.u32(..100) < self.waits {
            return wait;
        }
        if self.below(8) == 0
            && let Some(known @ Stimulus::Send(..)) = self.ending(1).pop()
        {
            return Some(known);
        }
        let is_in_focus = |entrance: &usize| self.focus >> (entrance % 64) & 1 == 1;
        let in_focus = Vec::from_iter(situation.minded.iter().copied().filter(is_in_focus));
        let entrance = self
            .one_of(&in_focus)
            .or_else(|| self.one_of(&situation.minded));
        let input = entrance.and_then(|entrance| self.input(entrance, &situation.held));
        input.or(wait)
    }

    fn wait(&mut self, deadline: Option<i64>) -> Option<Stimulus> {
        if self.reads_clock && (deadline.is_none() || self.rng.bool()) {
            return self.one_of(&self.alphabet.waits).map(Stimulus::Wait);
        }
        let deadline = deadline?;
        let unit = if deadline > EIGHTH {
            EIGHTH
        } else {
            MILLISECOND as i64
        };
        let shorter = match self.below(10) {
            0 => (deadline - 1) / unit * unit,
            1 => deadline / 2 / unit * unit,
            2 => SECOND,
            _ => deadline,
        };
        let is_short = (1..deadline).contains(&shorter);
        Some(Stimulus::Wait(if is_short { shorter } else { deadline }))
    }

    /// `None` if the plan has no input for this entrance.
    pub fn input(&mut self, entrance: usize, held: &Held) -> Option<Stimulus> {
        let entrance = &self.alphabet.entrances[entrance];
        let inputs = &self.alphabet.inputs[entrance.inputs.clone()];
        let message = (!inputs.is_empty()).then(|| &inputs[self.below(inputs.len())])?;
        let input = Stimulus::Send(Pid::new(entrance.to, 0), message.clone());
        Some(self.varied(input, held))
    }

    pub fn reply(&mut self, external: ExternalId, held: &Held) -> Vec<Value> {
        let rows = &self.alphabet.replies[external.0];
        let row = rows[self.below(rows.len())].iter();
        let sorts = self.model[external].returned();
        let varied = |(value, sort): (&Value, SortId)| self.varied_value(value, sort, held);
        row.zip(sorts).map(varied).collect()
    }

    fn is_planned(&self, to: Pid, message: &Message) -> bool {
        let mut patterns = self.plan.inputs.iter();
        self.plan.inputs.is_empty()
            || patterns.any(|pattern| {
                let mut pairs = pattern.values.iter().zip(&message.values);
                pattern.signal == message.signal
                    && to.process() == Some(pattern.to)
                    && pairs.all(|(pattern, value)| pattern.fits(value))
            })
    }

    /// The same input, with other numbers and truth values as far as the plan allows.
    pub fn varied(&mut self, mut stimulus: Stimulus, held: &Held) -> Stimulus {
        if let Stimulus::Send(to, message) = &mut stimulus {
            for (position, sort) in self.model[message.signal].parameters.iter().enumerate() {
                let varied = self.varied_value(&message.values[position], *sort, held);
                let before = std::mem::replace(&mut message.values[position], varied);
                if !self.is_planned(*to, message) {
                    message.values[position] = before;
                }
            }
        }
        stimulus
    }

    /// The same input, with one more in its first number.
    pub fn next_higher(&self, mut stimulus: Stimulus) -> Option<Stimulus> {
        let Stimulus::Send(to, message) = &mut stimulus else {
            return None;
        };
        let model = self.model;
        let mut values = message
            .values
            .iter_mut()
            .zip(&model[message.signal].parameters);
        let (value, sort) = values.find(|(_, sort)| model.is_integer(**sort))?;
        let higher = Value::Int(value.int().checked_add(1)?);
        let least = || {
            model
                .convert(&Value::Int(model.bounds(*sort)?.0), *sort, *sort)
                .ok()
        };
        *value = model.convert(&higher, *sort, *sort).ok().or_else(least)?;
        self.is_planned(*to, message).then_some(stimulus)
    }

    fn number(&mut self, (min, max): Bounds, held: &Held) -> Option<i128> {
        let known = self.one_of(&held.numbers).unwrap_or(0);
        let position = self.below(self.constants.len());
        let constant = self.constants[position];
        let nudge = [0, 0, 1, -1][self.below(4)];
        let near = match self.below(20) {
            0..6 => known,
            6 => known.checked_add(self.below(8) as i128)?,
            7..9 => constant,
            9..12 => constant.checked_sub(known)?,
            12..14 => return 0.clamp(min, max).checked_add(self.below(3) as i128),
            14 => return Some(max),
            _ => return None,
        };
        near.checked_add(nudge)
    }

    /// One time in three, a value of this sort that the system holds: a password, a name or a code.
    fn echo(&mut self, sort: SortId, held: &Held) -> Option<Value> {
        let fitting = Vec::from_iter(held.values.iter().filter(|(of, _)| *of == sort));
        let (_, value) = self.one_of(&fitting).filter(|_| self.below(3) == 0)?;
        Some(value.clone())
    }

    /// Most parts of a record are left alone, or few records would stay valid.
    fn varied_part(&mut self, part: &Value, sort: SortId, held: &Held) -> Value {
        match self.echo(sort, held) {
            Some(echo) if *part != Value::Absent => echo,
            _ if self.rng.bool() => part.clone(),
            _ => self.varied_value(part, sort, held),
        }
    }

    fn varied_value(&mut self, value: &Value, sort: SortId, held: &Held) -> Value {
        let model = self.model;
        let varied = match (model.kind(sort), value) {
            (_, Value::Absent) => return Value::Absent,
            (Kind::List(_), _) if let Some(echo) = self.echo(sort, held) => Some(echo),
            (Kind::Integer(bounds), _) => self.number(*bounds, held).map(Value::Int),
            (Kind::Boolean, _) => Some((value.is_true() != (self.below(4) == 0)).into()),
            (Kind::Choice(fields), Value::Choice(which, inner)) => {
                let inner = self.varied_part(inner, fields[*which].sort, held);
                Some(Value::Choice(*which, inner.into()))
            }
            (Kind::Struct(fields), _) if model.sparse(sort).is_none() => {
                let parts = value.items().iter().zip(fields);
                Some(
                    parts
                        .map(|(part, field)| self.varied_part(part, field.sort, held))
                        .collect(),
                )
            }
            (Kind::List(List { element, .. }) | Kind::Array { element, .. }, _)
                if value.items().len() <= MAX_ITEMS =>
            {
                let items = value.items().iter();
                Some(
                    items
                        .map(|item| self.varied_value(item, *element, held))
                        .collect(),
                )
            }
            _ => None,
        };
        let valid = varied.and_then(|varied| model.convert(&varied, sort, sort).ok());
        valid.unwrap_or_else(|| value.clone())
    }
}
