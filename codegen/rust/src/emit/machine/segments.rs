//! The parts of a process's graph that several transitions share. Each becomes one method.

use super::Storage;
use crate::emit::Emitter;
use crate::emit::code::flow::Flow;
use crate::emit::code::{Function, Heading, Scope, Segment};
use crate::emit::names::{Case, Namespace};
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::graph::components;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use std::collections::BTreeSet;

const MOST_PARAMETERS: usize = 12;

/// An arm of the dispatching `match`: a rule, with the signals of the like rules after it.
pub(super) struct Choice<'m> {
    pub rule: &'m Rule,
    pub signals: Vec<SignalId>,
}

pub(super) struct Segments<'m> {
    pub flow: Flow,
    pub choices: Vec<Choice<'m>>,
    /// The nodes under each root.
    pub under: HashMap<usize, Vec<usize>>,
    /// The roots of each method, callees first. Several are roots that lead to each other.
    groups: Vec<Vec<usize>>,
}

impl<'m> Segments<'m> {
    pub fn new(model: &'m Model, process: &'m Process, storage: &Storage) -> Self {
        let mut choices: Vec<Choice<'m>> = Vec::new();
        for rule in &process.rules {
            let is_like = |earlier: &&mut Choice<'_>| {
                earlier.rule.entry() == rule.entry()
                    && earlier.rule.states == rule.states
                    && earlier.rule.when.is_none()
                    && rule.when.is_none()
            };
            let is_plain = |signals: &[SignalId]| {
                signals.iter().all(|signal| model[*signal].kind != SignalKind::Spontaneous)
            };
            match choices
                .last_mut()
                .filter(is_like)
                .filter(|earlier| is_plain(&earlier.signals) && is_plain(rule.signals()))
            {
                Some(earlier) => earlier.signals.extend(rule.signals()),
                None => choices.push(Choice { rule, signals: rule.signals().to_vec() }),
            }
        }
        let entries: Vec<_> = [process.start]
            .into_iter()
            .chain(choices.iter().filter_map(|choice| choice.rule.entry()))
            .collect();
        let flow = Flow::new(model, &entries, storage);
        let (under, entered) = (flow.by_root(), flow.successors[0].iter().copied().collect::<HashSet<_>>());
        let is_method = |node: &usize| {
            *node > 0
                && flow.roots[*node] == *node
                && !flow.is_trivial(model, *node)
                && (flow.arrivals[*node] > 1 || !entered.contains(node))
        };
        let calls = |root: usize| {
            under
                .get(&root)
                .filter(|_| is_method(&root))
                .into_iter()
                .flatten()
                .flat_map(|node| &flow.successors[*node])
                .copied()
                .filter(is_method)
                .collect()
        };
        let groups: Vec<_> =
            components(flow.nodes.len(), calls).into_iter().filter(|group| is_method(&group[0])).collect();
        Self { flow, choices, under, groups }
    }

    /// The locals that a method needs from the one before it.
    fn handed_over(&self, group: &[usize], storage: &Storage) -> BTreeSet<VariableId> {
        group.iter().filter_map(|root| storage.live.get(&self.flow.nodes[*root])).flatten().copied().collect()
    }

    /// The locals that are too many to pass, which the machine holds after all.
    pub fn surplus(&self, storage: &Storage) -> HashSet<VariableId> {
        let beyond = |group: &Vec<usize>| self.handed_over(group, storage).into_iter().skip(MOST_PARAMETERS);
        self.groups.iter().flat_map(beyond).collect()
    }
}

impl Emitter<'_> {
    pub(super) fn shared_segments(
        &mut self,
        segments: &Segments<'_>,
        scope: &mut Scope,
        methods: &mut Namespace,
    ) -> TokenStream {
        let (flow, mut items) = (&segments.flow, Vec::new());
        for group in &segments.groups {
            let first = &self.model[flow.nodes[group[0]]];
            let text = group
                .iter()
                .find_map(|root| flow.labels.get(root).cloned())
                .unwrap_or_else(|| format!("go_on_at_line_{}", self.model.sources.line(first.span)));
            let mut nodes: Vec<_> = group.iter().flat_map(|root| &segments.under[root]).copied().collect();
            nodes.sort_unstable();
            let mut taken = segments.handed_over(group, &scope.storage);
            taken.retain(|variable| !scope.fields.contains_key(variable));
            let mut function = Function::new(self, scope, None);
            let usage = function.usage(flow, &nodes);
            let values = taken.iter().map(|variable| {
                let name = function.receive(*variable, false, &usage);
                let ty = function.emitter.ty(function.model[*variable].sort);
                quote!(#name: #ty)
            });
            let parameters =
                (group.len() > 1).then(|| quote!(mut resume: usize)).into_iter().chain(values).collect();
            let heading = Heading {
                opening: quote!(),
                name: methods.add(&text, Case::Snake),
                parameters,
                result: None,
            };
            let body = function.body(flow, group, &nodes);
            let (item, callee) = function.finish(heading, body, None);
            scope.segments.extend(group.iter().enumerate().map(|(position, root)| {
                let (position, parameters) =
                    ((group.len() > 1).then_some(position), taken.iter().copied().collect());
                (flow.nodes[*root], Segment { callee: callee.clone(), position, parameters })
            }));
            items.push(item);
        }
        items.into_iter().rev().collect()
    }
}
