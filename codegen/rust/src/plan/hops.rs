//! Which processes an input from outside can pass through, hop by hop.
//!
//! This only says where a direct call is worth writing. A message that takes another way is still delivered.

use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use std::collections::BTreeSet;

/// A larger model is not searched.
const MAX_NODES: usize = 4096;
const MAX_HOPS: usize = 8;

/// A process with the signal that it gets, or with none if it is started.
type Delivery = (ProcessId, Option<SignalId>);

/// What a message can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hop {
    Signal(ProcessId),
    Start(ProcessId),
}

impl Hop {
    fn of((receiver, signal): &Delivery) -> Self {
        match signal {
            Some(_) => Self::Signal(*receiver),
            None => Self::Start(*receiver),
        }
    }

    pub fn process(self) -> ProcessId {
        let (Self::Signal(process) | Self::Start(process)) = self;
        process
    }
}

/// The deliveries that the transitions from these nodes can cause.
fn sent_from(model: &Model, sender: &Process, entries: Vec<NodeId>) -> BTreeSet<Delivery> {
    let mut sent = BTreeSet::new();
    let mut called = BTreeSet::new();
    let mut pending = model.reachable(entries);
    while let Some(node) = pending.pop() {
        if let Action::Output {
            signal,
            is_addressed,
            ..
        } = model[node].action
        {
            let is_receiver = |id: &ProcessId| match is_addressed {
                true => model[*id].inputs.contains(&signal),
                false => sender.outputs.get(&signal) == Some(&Some(*id)),
            };
            sent.extend(
                model
                    .process_ids()
                    .filter(is_receiver)
                    .map(|receiver| (receiver, Some(signal))),
            );
        } else if let Action::Create(created) = model[node].action {
            sent.insert((created, None));
        }
        for operand in &model[node].args {
            operand.visit(&mut |part| {
                if let Op::Call(callee) = part.op
                    && called.insert(callee)
                {
                    pending.extend(model.reachable([model[callee].start]));
                }
            });
        }
    }
    sent
}

fn caused_by(model: &Model, (receiver, signal): Delivery) -> BTreeSet<Delivery> {
    let process = &model[receiver];
    let Some(signal) = signal else {
        return sent_from(model, process, vec![process.start]);
    };
    let can_follow = |rule: &&Rule| rule.signals().contains(&signal) || rule.signals().is_empty();
    let entries = process
        .rules
        .iter()
        .filter(can_follow)
        .filter_map(Rule::entry);
    sent_from(model, process, entries.collect())
}

/// What the first message can be, what the second, and so on.
pub fn hops(model: &Model) -> Vec<BTreeSet<Hop>> {
    if model.nodes.len() > MAX_NODES {
        return Vec::new();
    }
    let from_outside = |id: ProcessId| {
        model[id]
            .from_environment
            .iter()
            .map(move |signal| (id, Some(*signal)))
    };
    let mut current: BTreeSet<Delivery> = model.process_ids().flat_map(from_outside).collect();
    let mut known = HashMap::default();
    let mut hops = Vec::new();
    while !current.is_empty() && hops.len() < MAX_HOPS {
        hops.push(current.iter().map(Hop::of).collect());
        let mut next = BTreeSet::new();
        for delivery in current {
            let caused = known
                .entry(delivery)
                .or_insert_with(|| caused_by(model, delivery));
            next.extend(caused.iter().copied());
        }
        current = next;
    }
    hops
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_and_its_answer_pass_through_the_first_process_twice() {
        let text = "signal Go, Ask, Answer, Done;
            process P; start; nextstate S; state S; input Go; output Ask; nextstate -; input Answer; output Done; nextstate -; endprocess;
            process Q; start; nextstate S; state S; input Ask; output Answer to sender; nextstate -; endprocess;";
        let model = sdlgen_front::load_texts(&[("m.sdl", text)], &Default::default()).unwrap();
        assert_eq!(
            hops(&model),
            [0, 1, 0].map(|id| BTreeSet::from([Hop::Signal(ProcessId(id))]))
        );
    }
}
