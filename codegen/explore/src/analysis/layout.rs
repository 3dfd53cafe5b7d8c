//! A model, laid out for running.

use crate::instance::Instance;
use crate::plan::Properties;
use sdlgen_front::model::eval::{Fault, evaluate};
use sdlgen_front::model::*;
use sdlgen_front::scenario::{Event, Probe};
use std::sync::OnceLock;

/// The rules of one state, by their positions in its process.
#[derive(Clone, Default)]
struct StateRules {
    all: Vec<usize>,
    continuous: Vec<usize>,
    /// Each signal that one of them names.
    by_signal: Vec<(SignalId, usize)>,
    /// The signals of the priority inputs.
    with_priority: Vec<SignalId>,
}

impl StateRules {
    fn new(process: &Process, state: usize) -> Self {
        let mut found = Self::default();
        let rules = process.rules.iter().enumerate();
        for (position, rule) in rules.filter(|(_, rule)| rule.states.contains(state)) {
            found.all.push(position);
            let named = rule.signals().iter().map(|signal| (*signal, position));
            found.by_signal.extend(named);
            if matches!(rule.trigger, Trigger::Continuous { .. }) {
                found.continuous.push(position);
            } else if rule.is_priority() {
                found.with_priority.extend(rule.signals());
            }
        }
        found
    }
}

pub(crate) struct Layout<'m> {
    pub model: &'m Model,
    /// Where an instance keeps each variable. The others last no longer than a transition.
    pub slots: Vec<Option<usize>>,
    /// For each process, the variables that an instance keeps.
    pub kept: Vec<Vec<VariableId>>,
    /// For each process, the slots of those that a condition reads.
    pub watched: Vec<Vec<usize>>,
    /// Some property is about a signal that is sent.
    pub notes_sends: bool,
    /// By process.
    state_slots: Vec<Option<usize>>,
    /// By process and state, once they have been asked for.
    rules: Vec<Vec<OnceLock<StateRules>>>,
    pub is_single: bool,
    /// How many signals can be in flight at once.
    pub queue_capacity: usize,
}

/// The model's variable for the one of the program that a probe reads.
fn probed_variable(model: &Model, probe: &Probe) -> Option<VariableId> {
    let Probe::Variable(pid, declared) = probe else {
        return None;
    };
    let name = &model.program[*declared].name;
    let is_same = |id: &VariableId| {
        let candidate = &model[*id];
        candidate.role != Role::Temporary
            && candidate.name.span == name.span
            && candidate.name.is(&name.text)
    };
    model[pid.process()?]
        .variables
        .iter()
        .copied()
        .find(is_same)
}

impl<'m> Layout<'m> {
    pub fn new(model: &'m Model, properties: &Properties) -> Self {
        let is_kept = |variable: &VariableId| model[*variable].role != Role::Temporary;
        let kept: Vec<Vec<_>> = model
            .processes
            .iter()
            .map(|process| process.variables.iter().copied().filter(is_kept).collect())
            .collect();
        let mut slots = vec![None; model.variables.len()];
        for (slot, variable) in kept
            .iter()
            .flat_map(|variables| variables.iter().enumerate())
        {
            slots[variable.0] = Some(slot);
        }
        let by_state = |process: &Process| {
            vec![OnceLock::new(); model.literals(model[process.state].sort).len()]
        };
        let state_slot = |process: &Process| slots[process.state.0];
        let is_send = |event: &Event| matches!(event, Event::Sent(..));
        let mut layout = Self {
            model,
            watched: vec![Vec::new(); model.processes.len()],
            notes_sends: properties.leads_to.iter().flatten().any(is_send),
            state_slots: model.processes.iter().map(state_slot).collect(),
            slots,
            kept,
            rules: model.processes.iter().map(by_state).collect(),
            is_single: model.is_single(),
            queue_capacity: model.message_capacity(),
        };
        for probe in properties
            .conditions()
            .flat_map(|condition| &condition.probes)
        {
            if let Some((process, slot)) = probe.instance().process().zip(layout.probed_slot(probe))
                && !layout.watched[process.0].contains(&slot)
            {
                layout.watched[process.0].push(slot);
            }
        }
        layout
    }

    pub fn probed_slot(&self, probe: &Probe) -> Option<usize> {
        self.slots[probed_variable(self.model, probe)?.0]
    }

    pub fn state_count(&self, process: ProcessId) -> usize {
        self.rules[process.0].len()
    }

    /// The nodes that these lead to, with those of the procedures that they call.
    pub fn nodes_from(&self, entries: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let model = self.model;
        let mut nodes = model.reachable(entries);
        let mut called = Vec::new();
        let mut next = 0;
        while let Some(id) = nodes.get(next) {
            let known = called.len();
            for arg in &model[*id].args {
                arg.visit(&mut |part| match part.op {
                    Op::Call(callee) if !called.contains(&callee) => called.push(callee),
                    _ => {}
                });
            }
            if called.len() > known {
                nodes.extend(model.reachable(called[known..].iter().map(|id| model[*id].start)));
            }
            next += 1;
        }
        nodes
    }

    /// All that a process can run.
    pub fn nodes_of(&self, process: ProcessId) -> Vec<NodeId> {
        let process = &self.model[process];
        let procedures = process.uses.procedures.iter();
        let starts = procedures.map(|id| self.model[*id].start);
        self.model.reachable(process.entries().chain(starts))
    }

    /// The states that some nodes enter.
    pub fn states_entered(&self, process: ProcessId, nodes: &[NodeId]) -> Vec<usize> {
        let model = self.model;
        let mut states = Vec::new();
        for node in nodes.iter().map(|id| &model[*id]) {
            if node.assigned() == Some(model[process].state) {
                match model.constant(&node.args[1]) {
                    Some(state) => states.push(state.int() as usize),
                    None => return (0..self.state_count(process)).collect(),
                }
            }
        }
        states
    }

    /// An instance before its start transition.
    pub fn fresh(&self, pid: Pid) -> Instance {
        let process = pid.process().unwrap_or_default();
        let kept = self.kept[process.0].iter();
        Instance {
            process,
            pid,
            variables: kept.map(|id| self.model[*id].initial.clone()).collect(),
            ..Instance::default()
        }
    }

    #[inline]
    pub fn state_slot(&self, process: ProcessId) -> Option<usize> {
        self.state_slots[process.0]
    }

    #[inline]
    pub fn state(&self, instance: &Instance) -> usize {
        let slot = self.state_slot(instance.process);
        slot.map_or(0, |slot| instance.variables[slot].int() as usize)
    }

    #[inline(always)]
    fn of_state(&self, process: ProcessId, state: usize) -> &StateRules {
        let known = &self.rules[process.0][state];
        known.get_or_init(|| StateRules::new(&self.model[process], state))
    }

    pub fn rules(&self, process: ProcessId, state: usize) -> impl Iterator<Item = &'m Rule> {
        let all = &self.model[process].rules;
        let positions = self.of_state(process, state).all.iter();
        positions.map(|position| &all[*position])
    }

    /// A signal that a state does not mind is discarded and changes nothing, whatever its values.
    pub fn reacts_to(&self, process: ProcessId, state: usize, signal: SignalId) -> bool {
        let reacts_to = |rule: &Rule| rule.signals().contains(&signal) || rule.provided().is_some();
        self.rules(process, state).any(reacts_to)
    }

    /// Those for the continuous signals of the state that an instance is in.
    #[inline]
    pub fn continuous(&self, instance: &Instance) -> impl Iterator<Item = &'m Rule> + use<'_, 'm> {
        let all = &self.model[instance.process].rules;
        let rules = self.of_state(instance.process, self.state(instance));
        rules.continuous.iter().map(|position| &all[*position])
    }

    /// Whether the parts of an aggregation are in the states that a rule is for.
    #[inline]
    pub fn applies(&self, rule: &Rule, instance: &Instance) -> bool {
        let holds = |when: &Expr| self.holds(when, instance);
        rule.when.as_ref().is_none_or(holds)
    }

    fn holds(&self, when: &Expr, instance: &Instance) -> bool {
        let mut part_state = |leaf: &Expr| {
            let slot = leaf.root().and_then(|variable| self.slots[variable.0]);
            Ok::<_, Fault>(slot.map_or(Value::Int(0), |slot| instance.variables[slot].clone()))
        };
        evaluate(self.model, when, &Value::Absent, &mut part_state)
            .is_ok_and(|value| value.is_true())
    }

    #[inline]
    pub fn rule_for(&self, instance: &Instance, signal: SignalId) -> Option<&'m Rule> {
        let rules = self.of_state(instance.process, self.state(instance));
        let all = &self.model[instance.process].rules;
        let fits = |(named, position): &&(SignalId, usize)| {
            *named == signal && self.applies(&all[*position], instance)
        };
        let (_, position) = rules.by_signal.iter().find(fits)?;
        Some(&all[*position])
    }

    /// The signals that an instance has a priority input for.
    #[inline]
    pub fn urgent_signals(&self, instance: &Instance) -> Vec<SignalId> {
        let rules = self.of_state(instance.process, self.state(instance));
        let mut urgent = Vec::new();
        for signal in &rules.with_priority {
            let rule = self.rule_for(instance, *signal);
            urgent.extend(rule.is_some_and(Rule::is_priority).then_some(*signal));
        }
        urgent
    }
}
