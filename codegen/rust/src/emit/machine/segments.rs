//! The parts of a process's graph that several transitions share. Each becomes one method.

use crate::emit::Emitter;
use crate::emit::code::flow::Flow;
use crate::emit::code::{Function, Heading, Scope};
use crate::emit::names::{Case, Namespace};
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::graph::components;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;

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
    /// Temporaries that more than one method uses, which the machine has to hold.
    pub shared: HashSet<VariableId>,
}

impl<'m> Segments<'m> {
    pub fn new(model: &'m Model, process: &'m Process) -> Self {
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
        let flow = Flow::new(model, &entries);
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
        let method_of: HashMap<_, _> =
            groups.iter().flat_map(|group| group.iter().map(|root| (*root, group[0]))).collect();
        let (mut homes, mut shared) = (HashMap::default(), HashSet::default());
        let mut note = |variable: VariableId, home: usize| {
            shared.extend((*homes.entry(variable).or_insert(home) != home).then_some(variable))
        };
        for (number, node) in flow.nodes.iter().enumerate().skip(1) {
            let home = method_of.get(&flow.roots[number]).copied().unwrap_or(flow.roots[number]);
            model[*node].args.iter().for_each(|arg| {
                arg.visit(&mut |part| part.root().into_iter().for_each(|variable| note(variable, home)))
            });
        }
        for choice in &choices {
            if let Trigger::Input { targets, entry, .. } = &choice.rule.trigger {
                let root = flow.numbers[entry];
                targets.iter().flatten().for_each(|target| {
                    note(*target, if method_of.contains_key(&root) { usize::MAX } else { root })
                });
            }
        }
        // A procedure that is bound to a loop's variable reaches it through the machine.
        for node in model.reachable(process.uses.procedures.iter().map(|id| model[*id].start)) {
            model[node].args.iter().for_each(|arg| arg.visit(&mut |part| shared.extend(part.root())));
        }
        Self { flow, choices, under, groups, shared }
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
            let parameters = (group.len() > 1).then(|| quote!(mut resume: usize)).into_iter().collect();
            let heading = Heading {
                opening: quote!(),
                name: methods.add(&text, Case::Snake),
                parameters,
                result: None,
            };
            let mut nodes: Vec<_> = group.iter().flat_map(|root| &segments.under[root]).copied().collect();
            nodes.sort_unstable();
            let mut function = Function::new(self, scope, None);
            let body = function.body(flow, group, &nodes);
            let (item, callee) = function.finish(heading, &body, None);
            scope.segments.extend(group.iter().enumerate().map(|(position, root)| {
                (flow.nodes[*root], (callee.clone(), (group.len() > 1).then_some(position)))
            }));
            items.push(item);
        }
        items.into_iter().rev().collect()
    }
}
