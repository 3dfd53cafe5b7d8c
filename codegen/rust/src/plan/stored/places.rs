//! The places that a machine can wait at, and that only their order in the sheet tells apart: calls of
//! one procedure in one transition, states or processes of one name, and what `macroid` names.
//!
//! The shape cannot show that two of these have changed places. So a machine that waits at one stores
//! a hash of the text there. These hashes are a stored format: what goes into one must never change.

use super::hash::short_hash;
use super::shape::transition_at;
use crate::plan::machine::Machine;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::naming::{Case, cased};
use std::hash::Hash;

/// For each item, whether another has the same key.
fn have_twins<K: Eq + Hash>(keys: impl Iterator<Item = K> + Clone) -> Vec<bool> {
    let mut counts = HashMap::<K, usize>::default();
    keys.clone()
        .for_each(|key| *counts.entry(key).or_default() += 1);
    keys.map(|key| counts[&key] > 1).collect()
}

/// Equal texts differ by their order, and a place without a text gives 0.
fn hashes(texts: Vec<Option<String>>) -> Vec<u32> {
    let mut counts = HashMap::<u32, usize>::default();
    let mut hash = |text: String| {
        let hash = short_hash(&text);
        let count = counts.entry(hash).or_default();
        *count += 1;
        short_hash(&format!("{hash} {count}")).max(1)
    };
    texts
        .into_iter()
        .map(|text| text.map_or(0, &mut hash))
        .collect()
}

pub struct Places<'m> {
    model: &'m Model,
    process: ProcessId,
    /// The sorts that say which call is open.
    callers: Vec<SortId>,
    place_texts: PlaceTexts<'m>,
    by_sort: HashMap<SortId, Vec<u32>>,
}

impl<'m> Places<'m> {
    pub fn new(model: &'m Model, process: ProcessId) -> Self {
        let variables = model[process].variables.iter();
        let callers = variables.filter(|variable| model.callers.contains(variable));
        Self {
            model,
            process,
            callers: callers.map(|variable| model[*variable].sort).collect(),
            place_texts: PlaceTexts::new(model),
            by_sort: HashMap::default(),
        }
    }

    /// A hash for each literal of a variable that says where the machine waits.
    pub fn of_sort(&mut self, sort: SortId) -> &[u32] {
        if !self.by_sort.contains_key(&sort) {
            let texts = if self.callers.contains(&sort) {
                self.calls(sort)
            } else {
                self.states(sort)
            };
            self.by_sort.insert(sort, hashes(texts));
        }
        &self.by_sort[&sort]
    }

    fn calls(&mut self, sort: SortId) -> Vec<Option<String>> {
        let model = self.model;
        let sites = model
            .literals(sort)
            .iter()
            .skip(1)
            .map(|site| site.name.span);
        let transitions: Vec<_> = sites
            .clone()
            .map(|site| transition_at(model, self.process, site))
            .collect();
        let found: Vec<_> = sites.map(|site| self.place_texts.of_action(site)).collect();
        let bodies = found.iter().map(|place| &place.containers);
        let share_body = have_twins(bodies.clone());
        let share_transition = have_twins(bodies.zip(&transitions));
        let texts = found.iter().enumerate().map(|(position, place)| {
            let has_no_name =
                share_transition[position] || share_body[position] && !place.is_in_input;
            has_no_name.then(|| format!("{}{}", place.containers, place.text))
        });
        [None].into_iter().chain(texts).collect()
    }

    fn states(&mut self, sort: SortId) -> Vec<Option<String>> {
        let model = self.model;
        let states = model.literals(sort).iter().enumerate();
        let homes =
            states.map(|(position, state)| (&state.name, model.state_homes.get(&(sort, position))));
        let (written, added): (Vec<_>, Vec<_>) =
            homes.enumerate().partition(|(_, (_, home))| home.is_some());
        let named: Vec<_> = written
            .iter()
            .map(|(_, (name, home))| (*name, home.cloned().unwrap_or_default()))
            .collect();
        let mut texts = vec![None; written.len() + added.len()];
        for ((position, _), text) in written.iter().zip(self.namesakes(&named)) {
            texts[*position] = text;
        }
        texts
    }

    /// What tells each name from others that are alike in Rust. Each comes with where it is declared.
    fn namesakes(&mut self, named: &[(&Named, String)]) -> Vec<Option<String>> {
        let share_name = have_twins(named.iter().map(|(name, _)| cased(&name.text, Case::Camel)));
        let paths = named
            .iter()
            .map(|(name, home)| format!("{home}{}", name.text.to_lowercase()));
        let share_path = have_twins(paths.clone());
        let mut texts = Vec::new();
        for (position, ((name, _), path)) in named.iter().zip(paths).enumerate() {
            texts.push(match self.place_texts.of_numbered_name(name.span) {
                None if share_path[position] => Some(self.place_texts.of_action(name.span).text),
                None => share_name[position].then_some(path),
                around_call => around_call,
            });
        }
        texts
    }

    /// Variables and timers are stored wherever the machine waits, so they count always.
    pub fn of_declarations(&mut self, machine: &Machine<'_>) -> u32 {
        let model = self.model;
        let process = &model[self.process];
        let is_held = |id: &&VariableId| {
            model[**id].role == Role::Declared && machine.fields.contains_key(id)
        };
        let home = |id: &VariableId| model.variable_homes.get(id).cloned().unwrap_or_default();
        let variables = process
            .variables
            .iter()
            .filter(is_held)
            .map(|id| (&model[*id].name, home(id)));
        let timers = process
            .timers
            .iter()
            .map(|id| (&model[*id].name, String::new()));
        let groups: [Vec<_>; 2] = [variables.collect(), timers.collect()];
        let texts: String = groups
            .iter()
            .flat_map(|named| self.namesakes(named))
            .flatten()
            .collect();
        hashes(vec![Some(texts).filter(|all| !all.is_empty())])[0]
    }
}

/// A system stores processes of one name by their order, so that counts wherever they wait.
pub fn place_of_system(model: &Model) -> Option<u32> {
    let names = model.process_names.iter();
    let share_name = have_twins(names.clone().map(|name| cased(&name.text, Case::Camel)));
    let namesakes = names.zip(share_name).filter(|(_, has_twin)| *has_twin);
    let text: String = namesakes
        .map(|(name, _)| name.written().to_lowercase() + ";")
        .collect();
    (!text.is_empty()).then(|| short_hash(&text).max(1))
}
