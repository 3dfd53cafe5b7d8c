//! What makes a search large.

use crate::Search;
use crate::codec::zone_and_rest;
use crate::pool::Pool;
use crate::world::World;
use std::collections::{BTreeMap, BTreeSet};

/// How many states are looked at.
const SAMPLE: usize = 2000;
const MOST_NAMED: usize = 5;

/// The names with the highest counts, in a line.
fn highest(heading: &str, counts: impl Iterator<Item = (String, usize)>) -> Option<String> {
    let mut counts: Vec<(String, usize)> = counts.filter(|(_, count)| *count > 1).collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let named = counts
        .iter()
        .take(MOST_NAMED)
        .map(|(name, count)| format!("{name} ({count})"));
    let named: Vec<String> = named.collect();
    (!named.is_empty()).then(|| format!("{heading}: {}", named.join(", ")))
}

impl Search<'_> {
    /// The variables and inputs that have the most values.
    pub(super) fn multipliers(&self) -> Vec<String> {
        let model = self.menu.model;
        let store = &self.states;
        let codec = &self.menu.codec;
        let mut pool = Pool::new(codec);
        let mut world = World::default();
        let mut values = BTreeMap::<String, BTreeSet<String>>::new();
        let mut note = |name: String, value: String| values.entry(name).or_default().insert(value);
        for id in (0..store.len() as u32).step_by(store.len().div_ceil(SAMPLE).max(1)) {
            codec.decode(store.state(id), &mut pool, &mut world);
            for present in &world.instances {
                let instance = pool.unpack(present.id);
                let process = &model[instance.process].name;
                for (slot, variable) in codec.stored(instance.process, pool[present.id].state) {
                    let name = format!("{process}.{}", model.full_name(variable));
                    note(name, format!("{:?}", instance.variables[slot]));
                }
                note(
                    format!("the queue of {process}"),
                    format!("{:?}", instance.queue),
                );
            }
            note(
                "the timers".into(),
                format!("{:?}", (&world.timers, zone_and_rest(store.state(id)).0)),
            );
            note("the held signals".into(), format!("{:?}", world.held));
            note("the time".into(), world.now.to_string());
        }
        let variables = values.into_iter().map(|(name, own)| (name, own.len()));
        let inputs = self
            .menu
            .sends
            .iter()
            .map(|own| (model[own.signal].name.text.clone(), own.inputs.len()));
        let inputs: BTreeMap<String, usize> = inputs.collect();
        let lines = [
            highest(
                "these have the most values, in a sample of the states",
                variables,
            ),
            highest(
                "these inputs have the most values, which --input can limit",
                inputs.into_iter(),
            ),
        ];
        lines.into_iter().flatten().collect()
    }
}
