//! The variables of one function: their names, and where each is declared.

use super::flow::Flow;
use super::{Function, Local, Statement};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::model::*;
use std::collections::BTreeMap;

/// A variable that has more separate lives in one function is declared once, at its top.
const MOST_DECLARATIONS: usize = 8;

/// How the nodes of one function use a variable.
#[derive(Default)]
pub(in crate::emit) struct Usage {
    mentions: Vec<Mention>,
    writes: usize,
    reads: usize,
}

/// How one node uses it.
#[derive(Clone, Copy, Default)]
struct Mention {
    node: usize,
    writes: usize,
    reads: usize,
    /// It reads the variable before it is done.
    needs_value: bool,
}

impl Usage {
    fn note(&mut self, node: usize, writes: usize, reads: usize) -> &mut Mention {
        let mention = self.mentions.pop_if(|last| last.node == node).unwrap_or_default();
        (self.writes, self.reads) = (self.writes + writes, self.reads + reads);
        self.mentions.push_mut(Mention {
            node,
            writes: mention.writes + writes,
            reads: mention.reads + reads,
            ..mention
        })
    }
}

impl Function<'_, '_> {
    /// Names a variable that the function is given, and gives the pattern for it.
    pub fn receive(
        &mut self,
        variable: VariableId,
        is_reference: bool,
        usage: &BTreeMap<VariableId, Usage>,
    ) -> TokenStream {
        let unused = Usage::default();
        let usage = usage.get(&variable).unwrap_or(&unused);
        let name =
            self.name_local(variable, is_reference, usage.reads > 0 || is_reference && usage.writes > 0);
        let is_mutable = usage.writes > 0 && !is_reference;
        self.has_mutable_locals |= is_mutable;
        self.set_steady(variable, usage.writes == 0 && !is_reference);
        if is_mutable { quote!(mut #name) } else { quote!(#name) }
    }

    fn set_steady(&mut self, variable: VariableId, is_steady: bool) {
        self.locals.entry(variable).and_modify(|local| local.is_steady = is_steady);
    }

    /// Makes an assignment needless, if it only copies one steady local to another whose name says no more.
    pub(super) fn takes_over(&mut self, node: &Node) -> bool {
        let (Some(copy), Some(Op::Variable(source))) =
            (node.assigned(), node.args.get(1).map(|value| &value.op))
        else {
            return false;
        };
        let steady =
            |variable: &VariableId| self.locals.get(variable).filter(|local| local.is_steady).cloned();
        let says_more = self.model[copy].role != Role::Temporary
            && !self.model[copy].name.is(&self.model[*source].name.text);
        steady(&copy)
            .and(steady(source))
            .filter(|_| !says_more)
            .map(|local| self.locals.insert(copy, local))
            .is_some()
    }

    fn name_local(&mut self, variable: VariableId, is_reference: bool, is_used: bool) -> Ident {
        let name = self.fresh(&self.model[variable].name.text);
        let name = if is_used { name } else { format_ident!("_{name}") };
        self.locals.insert(variable, Local { name: name.clone(), is_reference, is_steady: false });
        name
    }

    /// The usage for a transition that does nothing but go on at a shared node.
    pub fn usage_before(&self, node: NodeId) -> BTreeMap<VariableId, Usage> {
        self.passed_to(node).map(|variable| (variable, Usage { reads: 1, ..Usage::default() })).collect()
    }

    /// The locals whose values the function at a shared node needs.
    pub(super) fn passed_to(&self, node: NodeId) -> impl Iterator<Item = VariableId> {
        let live = self.scope.segments.get(&node).and_then(|_| self.scope.storage.live.get(&node));
        live.into_iter().flatten().copied().filter(|variable| !self.is_field(*variable))
    }

    pub fn usage(&self, flow: &Flow, nodes: &[usize]) -> BTreeMap<VariableId, Usage> {
        let mut all: BTreeMap<VariableId, Usage> = BTreeMap::new();
        for number in nodes {
            let (id, storage) = (flow.nodes[*number], &self.scope.storage);
            let node = &self.model[id];
            let mut note = |variable: VariableId, writes: usize, reads: usize| {
                if !self.scope.fields.contains_key(&variable) {
                    all.entry(variable).or_default().note(*number, writes, reads).needs_value |= reads > 0;
                }
            };
            let place = node.args.first().filter(|_| node.action == Action::Assign);
            place.and_then(Expr::root).inspect(|root| note(*root, 1, 0));
            for arg in &node.args[usize::from(place.is_some_and(|place| place.args.is_empty()))..] {
                arg.visit(&mut |part| {
                    part.root().filter(|_| part.args.is_empty()).inspect(|variable| note(*variable, 0, 1));
                    let passed =
                        part.args.iter().zip(self.model.modes(part)).filter(|(_, mode)| *mode != Mode::In);
                    passed.filter_map(|(arg, _)| arg.root()).for_each(|variable| note(variable, 1, 0));
                    if let Op::Call(callee) = part.op {
                        let assigns = |variable| {
                            self.emitter
                                .procedures
                                .get(&callee)
                                .is_some_and(|callee| callee.needs.assigns.contains(variable))
                        };
                        self.model[callee]
                            .captures
                            .iter()
                            .for_each(|variable| note(*variable, usize::from(assigns(variable)), 1));
                    }
                });
            }
            storage.packed.get(&id).into_iter().flatten().for_each(|variable| note(*variable, 0, 1));
            storage.unpacked.get(&id).into_iter().flatten().for_each(|variable| note(*variable, 1, 0));
            for variable in flow.successors[*number].iter().flat_map(|next| self.passed_to(flow.nodes[*next]))
            {
                // It is read once the node is done, so the node can still be the one that declares it.
                all.entry(variable).or_default().note(*number, 0, 1);
            }
        }
        all
    }

    /// The nodes that can declare a variable, each with the usage of what it declares. `None` if some
    /// mention is neither seen from such a node, nor one itself.
    fn declarations_of(&self, variable: VariableId, usage: &Usage, flow: &Flow) -> Option<Vec<Mention>> {
        let mut found: Vec<Mention> = Vec::new();
        for mention in &usage.mentions {
            let (at, id) = (mention.node, flow.nodes[mention.node]);
            let sees = |first: &&mut Mention| {
                flow.dominates(first.node, at)
                    && flow.loops[first.node].is_none_or(|head| flow.is_in_loop(at, head))
            };
            if let Some(first) = found.iter_mut().rev().find(sees) {
                (first.writes, first.reads) = (first.writes + mention.writes, first.reads + mention.reads);
                continue;
            }
            let node = &self.model[id];
            let is_assigned = node.assigned() == Some(variable)
                && mention.writes == 1
                && !mention.needs_value
                && !flow.is_trivial(self.model, at);
            // What follows the head of a loop may stand after the loop, outside the arm that would bind it.
            let is_bound = self.scope.storage.unpacked.get(&id).is_some_and(|all| all.contains(&variable))
                && !flow.follows_head(at);
            if !(is_assigned || is_bound) || found.len() == MOST_DECLARATIONS {
                return None;
            }
            found.push(*mention);
        }
        Some(found)
    }

    /// Names the variables of these nodes, and gives the statements for those that no node declares.
    pub(super) fn declare_locals(&mut self, flow: &Flow, nodes: &[usize]) -> Vec<Statement> {
        let mut hoisted = Vec::new();
        for (variable, usage) in self.usage(flow, nodes) {
            if self.locals.contains_key(&variable) {
                continue;
            }
            let (own, name) = (&self.model[variable], self.name_local(variable, false, usage.reads > 0));
            let Some(declarations) = self.declarations_of(variable, &usage, flow) else {
                let (ty, initial, mutable) = (
                    self.emitter.ty(own.sort),
                    self.emitter.constant(&own.initial, own.sort),
                    (usage.writes > 0).then(|| quote!(mut)),
                );
                hoisted.push(Statement::Plain(quote!(let #mutable #name: #ty = #initial;)));
                self.has_mutable_locals |= usage.writes > 0;
                continue;
            };
            self.set_steady(variable, usage.writes == 1 && usage.reads > 0);
            for Mention { node, writes, reads, .. } in declarations {
                self.declarations.insert((flow.nodes[node], variable), writes > 1);
                self.has_mutable_locals |=
                    writes > 1 && own.known_range.is_none() || reads == 0 && usage.reads > 0;
            }
        }
        hoisted
    }

    /// Starts over with names, for another arm of the same `match`.
    pub fn forget_locals(&mut self) {
        self.locals.clear();
        self.namespace = Default::default();
    }
}
