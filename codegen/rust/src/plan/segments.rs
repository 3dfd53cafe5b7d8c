//! The parts of a process's graph that several transitions share. Each becomes one method.

use super::flow::Flow;
use super::storage::Storage;
use sdlgen_front::graph::components;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use std::borrow::Cow;
use std::collections::BTreeSet;

const MAX_PARAMETERS: usize = 12;

/// An arm of the dispatching `match`: a rule, with the signals of the like rules after it.
pub struct Choice<'m> {
    pub rule: &'m Rule,
    pub signals: Cow<'m, [SignalId]>,
}

pub struct Segments<'m> {
    pub flow: Flow,
    pub choices: Vec<Choice<'m>>,
    /// For each root, the first choice that leads to it. Only the start leads to one without.
    origins: HashMap<usize, usize>,
    /// The roots of each method, callees first. Several are roots that lead to each other.
    pub groups: Vec<Vec<usize>>,
}

impl<'m> Segments<'m> {
    pub fn new(model: &'m Model, process: &'m Process, storage: &Storage) -> Self {
        Self::cut_at(model, process, storage, &BTreeSet::new())
    }

    /// The same, with a method of its own for each part of a procedure with states. A loop stays whole.
    pub fn with_procedures(
        self,
        model: &'m Model,
        process: &'m Process,
        storage: &Storage,
    ) -> Self {
        let flow = &self.flow;
        let tangled = self.groups.iter().filter(|group| group.len() > 1);
        let tangled: HashSet<usize> = tangled.flatten().copied().collect();
        let is_method = |(node, part): &(&usize, &ProcedurePart)| {
            let is_in_loop = flow.loops[**node].is_some() || tangled.contains(&flow.roots[**node]);
            !matches!(part, ProcedurePart::Label(_))
                && !is_in_loop
                && !flow.is_trivial(model, **node)
        };
        let cuts: BTreeSet<usize> = flow
            .parts
            .iter()
            .filter(is_method)
            .map(|(node, _)| *node)
            .collect();
        match cuts.is_empty() {
            true => self,
            false => Self::cut_at(model, process, storage, &cuts),
        }
    }

    fn cut_at(
        model: &'m Model,
        process: &'m Process,
        storage: &Storage,
        cuts: &BTreeSet<usize>,
    ) -> Self {
        let mut choices: Vec<Choice<'m>> = Vec::new();
        for rule in &process.rules {
            let is_like = |earlier: &&mut Choice<'_>| {
                earlier.rule.entry() == rule.entry()
                    && earlier.rule.states == rule.states
                    && earlier.rule.when.is_none()
                    && rule.when.is_none()
                    && !(earlier.rule.is_asterisk || rule.is_asterisk)
            };
            let is_plain = |signals: &[SignalId]| {
                signals
                    .iter()
                    .all(|signal| model[*signal].kind != SignalKind::Spontaneous)
            };
            match choices
                .last_mut()
                .filter(is_like)
                .filter(|earlier| is_plain(&earlier.signals) && is_plain(rule.signals()))
            {
                Some(earlier) => earlier.signals.to_mut().extend(rule.signals()),
                None => choices.push(Choice {
                    rule,
                    signals: rule.signals().into(),
                }),
            }
        }
        let entries: Vec<_> = [process.start]
            .into_iter()
            .chain(choices.iter().filter_map(|choice| choice.rule.entry()))
            .collect();
        let flow = Flow::new(model, &entries, storage, cuts.clone());
        let entered = flow.successors[0].iter().copied().collect::<HashSet<_>>();
        let is_method = |node: &usize| {
            *node > 0
                && flow.roots[*node] == *node
                && !flow.is_trivial(model, *node)
                && (flow.arrivals[*node] > 1 || !entered.contains(node) || cuts.contains(node))
        };
        if !(0..flow.nodes.len()).any(|node| is_method(&node)) {
            return Self {
                flow,
                choices,
                origins: HashMap::default(),
                groups: Vec::new(),
            };
        }
        let under = flow.by_root();
        // A circle through the crowded roots makes them one function, not a long chain of calls.
        let crowded: Vec<usize> = flow.crowded.iter().copied().filter(is_method).collect();
        let next_crowded: HashMap<usize, usize> = crowded
            .iter()
            .copied()
            .zip(crowded.iter().copied().cycle().skip(1))
            .collect();
        let calls = |root: usize| {
            under
                .get(&root)
                .filter(|_| is_method(&root))
                .into_iter()
                .flatten()
                .flat_map(|node| &flow.successors[*node])
                .copied()
                .filter(is_method)
                .chain(next_crowded.get(&root).copied())
                .collect()
        };
        let groups: Vec<_> = components(flow.nodes.len(), calls)
            .into_iter()
            .filter(|group| is_method(&group[0]))
            .collect();
        let origins = origins(&flow, &under, &choices);
        Self {
            flow,
            choices,
            origins,
            groups,
        }
    }

    /// A method's name in the sheet's words, and its documentation.
    pub fn describe(&self, model: &Model, process: ProcessId, group: &[usize]) -> (String, String) {
        let label = self.name_of(model, process, group);
        let shared = format!("What follows {label}, for all transitions that come there.");
        let name = |id: &ProcedureId| &model[*id].name;
        match group.iter().find_map(|root| self.flow.parts.get(root)) {
            None => (label, shared),
            Some(ProcedurePart::Label(id)) => (format!("{}_{label}", name(id)), shared),
            Some(ProcedurePart::Start(id)) => {
                let doc = format!("The procedure {}, until it waits or returns.", name(id));
                (name(id).text.clone(), doc)
            }
            Some(ProcedurePart::AfterCall { caller, callee }) => {
                let doc = format!(
                    "The procedure {}, when {} has returned.",
                    name(caller),
                    name(callee)
                );
                (format!("{}_after_{}", name(caller), name(callee)), doc)
            }
            Some(ProcedurePart::Return(id)) => {
                let doc = format!("Goes on where {} was called.", name(id));
                (format!("{}_return", name(id)), doc)
            }
        }
    }

    /// A method's label or procedure, or else the transition that leads to it.
    pub fn name_of(&self, model: &Model, process: ProcessId, group: &[usize]) -> String {
        if let Some(label) = group.iter().find_map(|root| self.flow.labels.get(root)) {
            return label.clone();
        }
        let Some(choice) = group.iter().find_map(|root| self.origins.get(root)) else {
            return "after_start".into();
        };
        let Choice { rule, signals } = &self.choices[*choice];
        let state = rule.states.iter().next().filter(|_| rule.states.len() == 1);
        let state = state.map_or("", |state| model.state_name(process, state));
        match signals.first() {
            Some(signal) => format!("{state}_on_{}", model[*signal].name),
            None => format!("{state}_provided"),
        }
    }

    /// The locals that a method needs from the one before it.
    pub fn handed_over(&self, group: &[usize], storage: &Storage) -> BTreeSet<VariableId> {
        group
            .iter()
            .filter_map(|root| storage.live.get(&self.flow.nodes[*root]))
            .flatten()
            .copied()
            .collect()
    }

    /// The locals that are too many to pass, which the machine holds after all.
    pub fn surplus(&self, model: &Model, storage: &Storage) -> HashSet<VariableId> {
        let beyond = |group: &Vec<usize>| {
            self.handed_over(group, storage)
                .into_iter()
                .skip(MAX_PARAMETERS)
                .filter(|variable| model[model[*variable].sort].has_initial)
        };
        self.groups.iter().flat_map(beyond).collect()
    }
}

fn origins(
    flow: &Flow,
    under: &HashMap<usize, Vec<usize>>,
    choices: &[Choice<'_>],
) -> HashMap<usize, usize> {
    let mut origins = HashMap::default();
    for (position, choice) in choices.iter().enumerate() {
        let mut pending = Vec::from_iter(choice.rule.entry().map(|entry| flow.numbers[&entry]));
        while let Some(root) = pending.pop() {
            if *origins.entry(root).or_insert(usize::MAX) == usize::MAX {
                origins.insert(root, position);
                let successors = under[&root].iter().flat_map(|node| &flow.successors[*node]);
                pending.extend(successors.filter(|next| flow.roots[**next] == **next));
            }
        }
    }
    origins
}
