//! What makes a search large.

use crate::outcome::Outcome;
use crate::state::interner::Interner;
use crate::state::world_codec::zone_and_rest;
use std::collections::{BTreeMap, BTreeSet};

/// How many states are looked at.
const SAMPLE: usize = 2000;
const MAX_NAMED: usize = 5;

/// The names with the highest counts, in a line.
fn highest(heading: &str, counts: impl Iterator<Item = (String, usize)>) -> Option<String> {
    let mut counts: Vec<(String, usize)> = counts.filter(|(_, count)| *count > 1).collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let named = counts
        .iter()
        .take(MAX_NAMED)
        .map(|(name, count)| format!("{name} ({count})"));
    let named: Vec<String> = named.collect();
    (!named.is_empty()).then(|| format!("{heading}: {}", named.join(", ")))
}

/// The variables and inputs that have the most values.
pub(super) fn multipliers(outcome: &Outcome<'_>) -> Vec<String> {
    let system = outcome.system;
    let model = system.model;
    let store = &outcome.states;
    let mut interner = Interner::new(&system.instances);
    let mut values = BTreeMap::<String, BTreeSet<String>>::new();
    let mut note = |name: String, value: String| values.entry(name).or_default().insert(value);
    for id in (0..store.len() as u32).step_by(store.len().div_ceil(SAMPLE).max(1)) {
        let world = outcome.world(id, &mut interner);
        for present in &world.instances {
            let instance = interner.unpack(present.id);
            let process = &model[instance.process].name;
            for (slot, variable) in system
                .instances
                .stored(instance.process, interner[present.id].state)
            {
                let name = format!("{process}.{}", model.full_name(variable));
                note(name, format!("{:?}", instance.variables[slot]));
            }
            note(
                format!("the queue of {process}"),
                format!("{:?}", instance.queue),
            );
        }
        let (zone, _) = zone_and_rest(store.state(id));
        note("the timers".into(), format!("{:?} {zone:?}", world.clocks));
        note("the held signals".into(), format!("{:?}", world.held));
        note("the time".into(), world.now.to_string());
    }
    let variables = values
        .into_iter()
        .map(|(name, values)| (name, values.len()));
    let entrances = system.alphabet.entrances.iter();
    let inputs = entrances.map(|entrance| {
        (
            model[entrance.signal].name.text.clone(),
            entrance.inputs.len(),
        )
    });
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
