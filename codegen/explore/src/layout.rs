//! A model, laid out for running.

use crate::world::Instance;
use sdlgen_front::model::eval::{Fault, evaluate};
use sdlgen_front::model::*;
use std::sync::OnceLock;

pub(crate) struct Layout<'m> {
    pub model: &'m Model,
    /// Where an instance keeps each variable. The others last no longer than a transition.
    pub slots: Vec<Option<usize>>,
    /// For each process, the variables that an instance keeps.
    pub kept: Vec<Vec<VariableId>>,
    /// For each process and state, the positions of its rules, once they have been asked for.
    rules: Vec<Vec<OnceLock<Vec<usize>>>>,
    pub is_single: bool,
    pub post_capacity: usize,
}

impl<'m> Layout<'m> {
    pub fn new(model: &'m Model) -> Self {
        let is_kept = |variable: &VariableId| model[*variable].role != Role::Temporary;
        let kept: Vec<Vec<_>> = model
            .processes
            .iter()
            .map(|process| process.variables.iter().copied().filter(is_kept).collect())
            .collect();
        let mut slots = vec![None; model.variables.len()];
        for (slot, variable) in kept.iter().flat_map(|own| own.iter().enumerate()) {
            slots[variable.0] = Some(slot);
        }
        let by_state = |process: &Process| {
            vec![OnceLock::new(); model.literals(model[process.state].sort).len()]
        };
        Self {
            model,
            slots,
            kept,
            rules: model.processes.iter().map(by_state).collect(),
            is_single: model.is_single(),
            post_capacity: model.post_capacity(),
        }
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

    pub fn state_slot(&self, process: ProcessId) -> Option<usize> {
        self.slots[self.model[process].state.0]
    }

    pub fn state(&self, instance: &Instance) -> usize {
        let slot = self.state_slot(instance.process);
        slot.map_or(0, |slot| instance.variables[slot].int() as usize)
    }

    pub fn rules(&self, process: ProcessId, state: usize) -> impl Iterator<Item = &'m Rule> {
        let all = &self.model[process].rules;
        let covers = |position: &usize| all[*position].states.contains(state);
        let positions =
            self.rules[process.0][state].get_or_init(|| (0..all.len()).filter(covers).collect());
        positions.iter().map(|position| &all[*position])
    }

    /// Whether the parts of an aggregation are in the states that a rule is for.
    pub fn applies(&self, rule: &Rule, instance: &Instance) -> bool {
        let Some(when) = &rule.when else {
            return true;
        };
        let mut part_state = |leaf: &Expr| {
            let slot = leaf.root().and_then(|own| self.slots[own.0]);
            Ok::<_, Fault>(slot.map_or(Value::Int(0), |own| instance.variables[own].clone()))
        };
        evaluate(self.model, when, &Value::Absent, &mut part_state).is_ok_and(|own| own.is_true())
    }

    pub fn rule_for(&self, instance: &Instance, signal: SignalId) -> Option<&'m Rule> {
        let mut rules = self.rules(instance.process, self.state(instance));
        rules.find(|rule| rule.signals().contains(&signal) && self.applies(rule, instance))
    }

    /// The signals that an instance has a priority input for.
    pub fn urgent_signals(&self, instance: &Instance) -> Vec<SignalId> {
        let rules = self.rules(instance.process, self.state(instance));
        let named = rules
            .filter(|rule| rule.is_priority())
            .flat_map(|rule| rule.signals().iter().copied());
        let is_urgent = |signal: &SignalId| {
            let rule = self.rule_for(instance, *signal);
            rule.is_some_and(Rule::is_priority)
        };
        named.filter(is_urgent).collect()
    }
}
