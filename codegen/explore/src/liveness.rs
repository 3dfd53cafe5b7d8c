//! Which variables a waiting process may still read. The others are no part of its state.

use crate::layout::Layout;
use hashbrown::HashMap;
use sdlgen_front::model::*;

/// Some of an instance's variables, by their slots.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slots(Vec<u64>);

impl Slots {
    pub fn contains(&self, slot: usize) -> bool {
        self.0[slot / 64] >> (slot % 64) & 1 == 1
    }

    fn insert(&mut self, slot: usize) {
        self.0[slot / 64] |= 1 << (slot % 64);
    }

    /// Adds those of `others` that are not in `except`, and tells whether any was new.
    fn add(&mut self, others: &Self, except: &Self) -> bool {
        let mut has_grown = false;
        for ((own, other), except) in self.0.iter_mut().zip(&others.0).zip(&except.0) {
            has_grown |= other & !except & !*own != 0;
            *own |= other & !except;
        }
        has_grown
    }

    /// Keeps those that are in `others` too, and tells whether any was lost.
    fn narrow(&mut self, others: &Self) -> bool {
        let mut has_shrunk = false;
        for (own, other) in self.0.iter_mut().zip(&others.0) {
            has_shrunk |= *own & !other != 0;
            *own &= other;
        }
        has_shrunk
    }
}

/// The state that a transition has chosen so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Same,
    State(usize),
    Any,
}

/// What a rule does with the variables.
struct Effect {
    /// What it may read before it has written it.
    reads: Slots,
    /// Where it can end, and what it has written on every way there.
    ends: Vec<(Target, Slots)>,
}

struct Analysis<'a> {
    model: &'a Model,
    process: &'a Process,
    slots: &'a [Option<usize>],
    none: Slots,
    /// All that a procedure and its callees mention.
    mentions: HashMap<ProcedureId, Slots>,
}

/// For each state of a process, the variables that matter there.
pub(crate) fn live_variables(layout: &Layout<'_>, id: ProcessId) -> Vec<Slots> {
    let model = layout.model;
    let process = &model[id];
    let mut analysis = Analysis {
        model,
        process,
        slots: &layout.slots,
        none: Slots(vec![0; layout.kept[id.0].len().div_ceil(64)]),
        mentions: HashMap::new(),
    };
    analysis.find_mentions();
    let effects: Vec<Effect> = process
        .rules
        .iter()
        .map(|own| analysis.effect(own))
        .collect();
    let none = analysis.none;
    let mut live = vec![none.clone(); model.literals(model[process.state].sort).len()];
    let mut anywhere = none.clone();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (rule, effect) in process.rules.iter().zip(&effects).rev() {
            let mut needed = effect.reads.clone();
            for (target, written) in &effect.ends {
                match target {
                    Target::Same => false,
                    Target::State(state) => needed.add(&live[*state], written),
                    Target::Any => needed.add(&anywhere, written),
                };
            }
            anywhere.add(&needed, &none);
            for state in rule.states.iter() {
                has_grown |= live[state].add(&needed, &none);
            }
        }
    }
    live
}

impl Analysis<'_> {
    fn mentioned<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Slots {
        let mut found = self.none.clone();
        for expr in exprs {
            expr.visit(&mut |part| match part.op {
                Op::Variable(own) if let Some(slot) = self.slots[own.0] => found.insert(slot),
                Op::Call(own) if let Some(more) = self.mentions.get(&own) => {
                    _ = found.add(more, &self.none)
                }
                _ => {}
            });
        }
        found
    }

    /// Callees come first, so only recursion takes more than one round.
    fn find_mentions(&mut self) {
        let model = self.model;
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for id in &self.process.uses.procedures {
                let nodes = model.reachable([model[*id].start]);
                let found = self.mentioned(nodes.iter().flat_map(|own| &model[*own].args));
                has_grown |= self.mentions.insert(*id, found.clone()) != Some(found);
            }
        }
    }

    fn effect(&self, rule: &Rule) -> Effect {
        let mut reads = self.mentioned(rule.conditions());
        let mut given = self.none.clone();
        for slot in rule.targets().filter_map(|own| self.slots[own.0]) {
            given.insert(slot);
        }
        let mut written_before = HashMap::<(NodeId, Target), Slots>::new();
        let mut pending = Vec::from_iter(rule.entry().map(|entry| (entry, Target::Same, given)));
        while let Some((id, mut target, written)) = pending.pop() {
            let is_new = !written_before.contains_key(&(id, target));
            let known = written_before
                .entry((id, target))
                .or_insert_with(|| written.clone());
            if !known.narrow(&written) && !is_new {
                continue;
            }
            let mut written = known.clone();
            let node = &self.model[id];
            let assigned = node.assigned();
            let read = node.args.iter().skip(usize::from(assigned.is_some()));
            reads.add(&self.mentioned(read), &written);
            if assigned == Some(self.process.state) {
                let state = self.model.constant(&node.args[1]);
                target = state.map_or(Target::Any, |own| Target::State(own.int() as usize));
            } else if let Some(slot) = assigned.and_then(|own| self.slots[own.0]) {
                written.insert(slot);
            }
            pending.extend(
                node.next
                    .iter()
                    .map(|next| (*next, target, written.clone())),
            );
        }
        let is_end =
            |id: NodeId| matches!(self.model[id].action, Action::End { .. } | Action::Return);
        let ends = written_before
            .into_iter()
            .filter(|((id, _), _)| is_end(*id));
        Effect {
            reads,
            ends: ends
                .map(|((_, target), written)| (target, written))
                .collect(),
        }
    }
}
