//! A plan's conditions and end states, in the model's terms.

use super::layout::Layout;
use crate::plan::Properties;
use sdlgen_front::model::*;
use sdlgen_front::scenario::{Condition, Event, Probe, STOPPED};

/// A probe. Without its instance, or once that has stopped, it has the value `absent`.
pub(crate) struct Reading {
    pub instance: Pid,
    pub subject: Subject,
    pub absent: Value,
}

pub(crate) enum Subject {
    /// For each state, whether it is meant.
    State(Vec<bool>),
    /// The watched variable at this position.
    Variable(usize),
    /// A variable that the model has no use for.
    Initial,
}

pub(crate) struct Watched<'p> {
    pub condition: &'p Condition,
    pub readings: Vec<Reading>,
}

pub(crate) struct Watch<'p> {
    pub always: Vec<Watched<'p>>,
    pub reach: Vec<Watched<'p>>,
    pub home: Vec<Watched<'p>>,
    /// For each `--leads-to`, those of its events that are conditions.
    pub leads_to: Vec<[Option<Watched<'p>>; 2]>,
    /// For each process, the end states and which of its instances they are for.
    ends: Vec<Vec<(Pid, Vec<bool>)>>,
}

fn states_among(model: &Model, process: ProcessId, names: &[Named]) -> Vec<bool> {
    let is_meant = |literal: &Literal| {
        let is_same = |name: &Named| name.span == literal.name.span && name.is(&literal.name.text);
        names.iter().any(is_same)
    };
    let states = model.literals(model[model[process].state].sort);
    states.iter().map(is_meant).collect()
}

fn reading(layout: &Layout<'_>, probe: &Probe) -> Reading {
    let instance = probe.instance();
    let process = instance.process().unwrap_or_default();
    match probe {
        Probe::State(_, names) => Reading {
            instance,
            subject: Subject::State(states_among(layout.model, process, names)),
            absent: names.iter().any(|name| name.is(STOPPED)).into(),
        },
        Probe::Variable(_, declared) => {
            let slot = layout.probed_slot(probe);
            let position = layout.watched[process.0]
                .iter()
                .position(|watched| Some(*watched) == slot);
            Reading {
                instance,
                subject: position.map_or(Subject::Initial, Subject::Variable),
                absent: layout.model.program[*declared].initial.clone(),
            }
        }
    }
}

/// Those that its start transition leads to, and the one after `stop`.
fn usual_ends(layout: &Layout<'_>, id: ProcessId) -> Vec<bool> {
    let process = &layout.model[id];
    let mut is_end = vec![false; layout.state_count(id)];
    let entered = layout.states_entered(id, &layout.nodes_from([process.start]));
    for state in entered.into_iter().chain(process.stopped) {
        is_end[state] = true;
    }
    is_end
}

impl<'p> Watch<'p> {
    pub fn new(layout: &Layout<'_>, properties: &'p Properties) -> Self {
        let model = layout.model;
        let watched = |condition: &'p Condition| Watched {
            condition,
            readings: condition
                .probes
                .iter()
                .map(|probe| reading(layout, probe))
                .collect(),
        };
        let of_event = |event: &'p Event| match event {
            Event::Holds(condition) => Some(watched(condition)),
            _ => None,
        };
        let usual = |id: ProcessId| vec![(Pid::new(id, 0), usual_ends(layout, id))];
        let mut ends: Vec<_> = model.process_ids().map(usual).collect();
        for probe in &properties.ends {
            if let Probe::State(pid, names) = probe
                && let Some(process) = pid.process()
            {
                ends[process.0].push((*pid, states_among(model, process, names)));
            }
        }
        let leads_to = properties.leads_to.iter();
        Self {
            always: properties.always.iter().map(watched).collect(),
            reach: properties.reach.iter().map(watched).collect(),
            home: properties.home.iter().map(watched).collect(),
            leads_to: leads_to
                .map(|events| events.each_ref().map(of_event))
                .collect(),
            ends,
        }
    }

    pub fn is_end(&self, instance: Pid, state: usize) -> bool {
        let ends = &self.ends[instance.process().unwrap_or_default().0];
        ends.iter()
            .any(|(pid, is_end)| pid.covers(instance) && is_end[state])
    }
}
