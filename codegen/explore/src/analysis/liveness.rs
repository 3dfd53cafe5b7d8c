//! Which variables a waiting process may still read. The others are no part of its state.

use super::layout::Layout;
use crate::instance::IDENTITIES;
use hashbrown::{HashMap, HashSet};
use sdlgen_front::model::*;

/// Some of an instance's variables, by their slots. Its [`IDENTITIES`] follow those.
#[derive(Clone, Debug, PartialEq)]
struct Slots(Vec<u64>);

impl Slots {
    fn contains(&self, slot: usize) -> bool {
        self.0[slot / 64] >> (slot % 64) & 1 == 1
    }

    fn insert(&mut self, slot: usize) {
        self.0[slot / 64] |= 1 << (slot % 64);
    }

    /// Adds those of `others` that are not in `except`, and returns whether any was new.
    fn add(&mut self, others: &Self, except: &Self) -> bool {
        let mut has_grown = false;
        for ((word, other), except) in self.0.iter_mut().zip(&others.0).zip(&except.0) {
            has_grown |= other & !except & !*word != 0;
            *word |= other & !except;
        }
        has_grown
    }

    /// Keeps those that are in `others` too, and returns whether any was lost.
    fn narrow(&mut self, others: &Self) -> bool {
        let mut has_shrunk = false;
        for (word, other) in self.0.iter_mut().zip(&others.0) {
            has_shrunk |= *word & !other != 0;
            *word &= other;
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
    /// The same for its conditions, which see the sender of the signal before.
    tests: Slots,
    /// Where it can end, and what it has written on every way there.
    ends: Vec<(Target, Slots)>,
}

struct Analysis<'a> {
    model: &'a Model,
    process: &'a Process,
    slots: &'a [Option<usize>],
    first_identity: usize,
    none: Slots,
    /// All that a procedure and its callees mention.
    mentions: HashMap<ProcedureId, Slots>,
}

/// What matters to one process.
pub(crate) struct Liveness {
    by_state: Vec<Slots>,
    first_identity: usize,
    /// The signals whose sender it may read.
    signed: HashSet<SignalId>,
}

fn identity_slot(first: usize, identity: Identity) -> Option<usize> {
    let position = IDENTITIES.iter().position(|known| *known == identity);
    position.map(|position| first + position)
}

impl Effect {
    /// What matters when the rule's transition begins, but for what matters where it stays.
    fn needs(&self, live: &[Slots], anywhere: &Slots) -> Slots {
        let mut needed = self.reads.clone();
        for (target, written) in &self.ends {
            match target {
                Target::Same => false,
                Target::State(state) => needed.add(&live[*state], written),
                Target::Any => needed.add(anywhere, written),
            };
        }
        needed
    }
}

impl Liveness {
    pub fn new(layout: &Layout<'_>, id: ProcessId) -> Self {
        let process = &layout.model[id];
        let first_identity = layout.kept[id.0].len();
        let none = Slots(vec![0; (first_identity + IDENTITIES.len()).div_ceil(64)]);
        let mut analysis = Analysis {
            model: layout.model,
            process,
            slots: &layout.slots,
            first_identity,
            none: none.clone(),
            mentions: HashMap::new(),
        };
        analysis.find_mentions();
        let effects: Vec<Effect> = process
            .rules
            .iter()
            .map(|rule| analysis.effect(rule))
            .collect();
        let mut sender = none.clone();
        sender.insert(first_identity);
        let mut anywhere = none.clone();
        layout.watched[id.0]
            .iter()
            .for_each(|slot| anywhere.insert(*slot));
        let mut live = vec![anywhere.clone(); layout.state_count(id)];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (rule, effect) in process.rules.iter().zip(&effects).rev() {
                let mut needed = effect.tests.clone();
                needed.add(&effect.needs(&live, &anywhere), &sender);
                anywhere.add(&needed, &none);
                for state in rule.states.iter() {
                    has_grown |= live[state].add(&needed, &none);
                }
            }
        }
        let mut signed = HashSet::new();
        for (rule, effect) in process.rules.iter().zip(&effects) {
            let is_read_later = |state: usize| live[state].contains(first_identity);
            if effect.needs(&live, &anywhere).contains(first_identity)
                || rule.states.iter().any(is_read_later)
            {
                signed.extend(rule.signals());
            }
        }
        Self {
            by_state: live,
            first_identity,
            signed,
        }
    }

    pub fn has_variable(&self, state: usize, slot: usize) -> bool {
        self.by_state[state].contains(slot)
    }

    pub fn has_identity(&self, state: usize, identity: Identity) -> bool {
        let slot = identity_slot(self.first_identity, identity);
        slot.is_some_and(|slot| self.by_state[state].contains(slot))
    }

    pub fn reads_sender_of(&self, signal: SignalId) -> bool {
        self.signed.contains(&signal)
    }
}

impl Analysis<'_> {
    fn mentioned<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Slots {
        let mut found = self.none.clone();
        for expr in exprs {
            expr.visit(&mut |part| match part.op {
                Op::Variable(variable) if let Some(slot) = self.slots[variable.0] => {
                    found.insert(slot)
                }
                Op::Identity(identity)
                    if let Some(slot) = identity_slot(self.first_identity, identity) =>
                {
                    found.insert(slot)
                }
                Op::Call(callee) if let Some(more) = self.mentions.get(&callee) => {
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
                let found = self.mentioned(nodes.iter().flat_map(|node| &model[*node].args));
                has_grown |= self.mentions.insert(*id, found.clone()) != Some(found);
            }
        }
    }

    fn effect(&self, rule: &Rule) -> Effect {
        let mut reads = self.none.clone();
        let mut given = self.none.clone();
        for slot in rule.targets().filter_map(|target| self.slots[target.0]) {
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
                target = state.map_or(Target::Any, |state| Target::State(state.int() as usize));
            } else if let Some(slot) = assigned.and_then(|variable| self.slots[variable.0]) {
                written.insert(slot);
            } else if let Action::Create(_) = node.action
                && let Some(slot) = identity_slot(self.first_identity, Identity::Offspring)
            {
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
            tests: self.mentioned(rule.conditions()),
            ends: ends
                .map(|((_, target), written)| (target, written))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sender_matters_only_for_the_signals_after_which_it_is_read() {
        let text = "signal Take, Put, Granted; process Fork; start; nextstate Free;
            state Free; input Take; output Granted to sender; nextstate Busy;
            state Busy; save Take; input Put; nextstate Free; endprocess;";
        let model = sdlgen_front::load_texts(&[("a.sdl", text)], &Default::default()).unwrap();
        let liveness = Liveness::new(&Layout::new(&model, &Default::default()), ProcessId(0));
        let names: Vec<&str> = liveness
            .signed
            .iter()
            .map(|id| &*model[*id].name.text)
            .collect();
        assert_eq!(names, ["Take"]);
        assert!((0..2).all(|state| !liveness.has_identity(state, Identity::Sender)));
    }
}
