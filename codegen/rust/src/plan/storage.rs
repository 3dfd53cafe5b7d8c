//! Where a process's variables live. The machine holds only what a later transition may read.
//!
//! What a procedure needs after a call that waits travels in that call's variant of the callee's
//! `caller` enum, so that calls which are never open together share their room.

use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use std::collections::BTreeMap;

/// A larger value is not worth copying at each call.
const MAX_CARRIED_SIZE: u64 = 256;
/// The steps that the search may take, for each node and beyond that. What it leaves is held.
const STEPS: (usize, usize) = (32, 1 << 16);

#[derive(Default)]
pub struct Storage {
    /// The variables that the machine does not hold.
    pub locals: HashSet<VariableId>,
    /// The locals that may be read at or after a node, before they are next written.
    pub live: HashMap<NodeId, Vec<VariableId>>,
    /// Assignments of a constant to a local, which nothing reads.
    pub idle: HashSet<NodeId>,
    /// For the node that makes a call, what its variant carries.
    pub packed: HashMap<NodeId, Vec<VariableId>>,
    /// The same, for the node that the call returns to.
    pub unpacked: HashMap<NodeId, Vec<VariableId>>,
    /// The `caller` of each procedure that has such a call.
    pub carriers: HashSet<VariableId>,
}

/// How a process's own nodes use a variable.
#[derive(Default)]
struct Mentions {
    reads: Vec<NodeId>,
    /// Those that assign the whole of it.
    writes: Vec<NodeId>,
    /// Something assigns a part of it, or passes it by reference.
    is_changed: bool,
    is_received: bool,
}

/// The search for the nodes at which one variable is live.
struct Search<'m> {
    model: &'m Model,
    process: &'m Process,
    predecessors: HashMap<NodeId, Vec<NodeId>>,
    /// The rules that begin at a node.
    rules: HashMap<NodeId, Vec<&'m Rule>>,
    /// For a node that a call returns to, the procedure and the node that made the call.
    returns: HashMap<NodeId, (ProcedureId, NodeId)>,
    steps_left: usize,
}

#[derive(Default)]
struct LiveRange {
    nodes: HashSet<NodeId>,
    useful_writes: HashSet<NodeId>,
    /// The nodes to which a call brings it back.
    returns: Vec<NodeId>,
}

impl Storage {
    /// Whether a switch goes on after calls, some of which have carried values.
    pub fn carries(&self, switch: &Node) -> bool {
        switch
            .next
            .iter()
            .any(|next| self.unpacked.contains_key(next))
    }

    pub fn new(model: &Model, process: &Process) -> Self {
        let mut storage = Self::default();
        let mut candidates = candidates(model, process);
        if candidates.is_empty() {
            return storage;
        }
        let nodes = model.reachable(process.entries());
        find_mentions(model, process, &nodes, &mut candidates);
        let mut search = Search::new(model, process, &nodes);
        for (variable, mentions) in candidates {
            let only_receives = mentions.is_received
                && !mentions.is_changed
                && mentions.writes.is_empty()
                && !mentions.reads.is_empty();
            // A machine cannot hold what has no value to start with.
            if !model[model[variable].sort].has_initial {
                search.steps_left = search.steps_left.max(STEPS.0 * nodes.len());
            }
            if (model[variable].role != Role::Declared || only_receives)
                && let Some(range) = search.live_range(variable, &mentions)
            {
                let is_idle = |write: &NodeId| {
                    !range.useful_writes.contains(write)
                        && model.constant(&model[*write].args[1]).is_some()
                };
                storage.locals.insert(variable);
                storage
                    .idle
                    .extend(mentions.writes.into_iter().filter(is_idle));
                range
                    .nodes
                    .iter()
                    .for_each(|node| storage.live.entry(*node).or_default().push(variable));
                for node in range.returns {
                    storage.unpacked.entry(node).or_default().push(variable);
                    storage
                        .packed
                        .entry(search.returns[&node].1)
                        .or_default()
                        .push(variable);
                }
            }
        }
        for frame in &process.frames {
            if storage.carries(&model[frame.return_dispatch]) {
                storage.carriers.insert(frame.caller);
            }
        }
        storage
    }
}

/// The variables that need not be held, unless their values turn out to be needed later.
fn candidates(model: &Model, process: &Process) -> BTreeMap<VariableId, Mentions> {
    let may_be_local = |variable: &&VariableId| match model[**variable].role {
        Role::Declared => {
            let variable = &model[**variable];
            !variable.has_value && model[variable.sort].has_initial
        }
        Role::Hidden => model[**variable].frame.is_some(),
        role => role == Role::Temporary,
    };
    let mut candidates: BTreeMap<_, _> = process
        .variables
        .iter()
        .filter(may_be_local)
        .map(|variable| (*variable, Mentions::default()))
        .collect();
    // Procedures without states, and the conditions of rules, reach a variable through the machine.
    let called = model.reachable(process.uses.procedures.iter().map(|id| model[*id].start));
    let conditions = process.rules.iter().flat_map(Rule::conditions);
    for expr in called
        .iter()
        .flat_map(|node| &model[*node].args)
        .chain(conditions)
    {
        expr.visit_variables(&mut |variable| _ = candidates.remove(&variable));
    }
    // A pattern cannot bind one name twice.
    for rule in &process.rules {
        let mut seen = HashSet::default();
        rule.targets()
            .filter(|target| !seen.insert(*target))
            .for_each(|twice| _ = candidates.remove(&twice));
    }
    candidates
}

fn find_mentions(
    model: &Model,
    process: &Process,
    nodes: &[NodeId],
    all: &mut BTreeMap<VariableId, Mentions>,
) {
    let mut note = |variable: VariableId, change: &dyn Fn(&mut Mentions)| {
        _ = all.get_mut(&variable).map(change)
    };
    for target in process.rules.iter().flat_map(Rule::targets) {
        note(target, &|mentions| mentions.is_received = true);
    }
    for id in nodes {
        let node = &model[*id];
        let whole = model[*id].assigned();
        whole.inspect(|variable| note(*variable, &|mentions| mentions.writes.push(*id)));
        for variable in model.written(node) {
            note(variable, &|mentions| mentions.is_changed = true);
        }
        for arg in &node.args[usize::from(whole.is_some())..] {
            arg.visit_variables(&mut |variable| {
                note(variable, &|mentions| mentions.reads.push(*id))
            });
        }
    }
}

impl<'m> Search<'m> {
    fn new(model: &'m Model, process: &'m Process, nodes: &[NodeId]) -> Self {
        let predecessors = model.predecessors(nodes);
        let mut rules = HashMap::<_, Vec<_>>::default();
        for rule in &process.rules {
            rule.entry()
                .inspect(|entry| rules.entry(*entry).or_default().push(rule));
        }
        let returns = process.frames.iter().flat_map(|frame| {
            let calls = frame.calls.iter().map(|call| (frame.procedure, *call));
            model[frame.return_dispatch].next.iter().copied().zip(calls)
        });
        let steps_left = STEPS.0 * nodes.len() + STEPS.1;
        Self {
            model,
            process,
            predecessors,
            rules,
            returns: returns.collect(),
            steps_left,
        }
    }

    /// Goes back from each read to the writes that it can see. `None` if the machine must hold the variable.
    fn live_range(&mut self, variable: VariableId, mentions: &Mentions) -> Option<LiveRange> {
        let declared = &self.model[variable];
        let can_travel = self.process.resting.contains(&variable)
            && self.model[declared.sort].is_copy
            && self.model[declared.sort].bytes <= MAX_CARRIED_SIZE;
        let mut range = LiveRange::default();
        let mut pending = mentions.reads.clone();
        while let Some(node) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            if !range.nodes.insert(node) {
                continue;
            }
            if declared.role != Role::Temporary && self.comes_from_outside(variable, node)? {
                return None;
            }
            match self.returns.get(&node) {
                Some((callee, call)) if can_travel && declared.frame != Some(*callee) => {
                    // In the frames of two procedures it would take its room twice.
                    if range
                        .returns
                        .first()
                        .is_some_and(|first| self.returns[first].0 != *callee)
                    {
                        return None;
                    }
                    range.returns.push(node);
                    pending.push(*call);
                }
                _ => {
                    for earlier in self.predecessors.get(&node).into_iter().flatten() {
                        if self.model[*earlier].assigned() == Some(variable) {
                            self.steps_left = self.steps_left.checked_sub(1)?;
                            range.useful_writes.insert(*earlier);
                        } else {
                            pending.push(*earlier);
                        }
                    }
                }
            }
        }
        Some(range)
    }

    /// Whether a transition begins at the node without having written the variable.
    fn comes_from_outside(&mut self, variable: VariableId, node: NodeId) -> Option<bool> {
        let rules = self.rules.get(&node).map_or(&[][..], Vec::as_slice);
        self.steps_left = self.steps_left.checked_sub(rules.len())?;
        Some(
            node == self.process.start
                || rules
                    .iter()
                    .any(|rule| rule.targets().all(|target| target != variable)),
        )
    }
}
