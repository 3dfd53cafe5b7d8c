//! Who calls whom, among the bodies that can run.

use super::{Action, Model, Node, NodeId, Op, Owner, ProcedureId, Rule};
use crate::graph;
use crate::ids::HashMap;

#[derive(Default)]
pub(crate) struct CallGraph {
    /// Each body's nodes.
    pub nodes: HashMap<Owner, Vec<NodeId>>,
    pub callees: HashMap<Owner, Vec<ProcedureId>>,
    /// The strongly connected components of the call graph, callees first.
    pub groups: Vec<Vec<ProcedureId>>,
}

fn callees_in(model: &Model, nodes: &[NodeId], rules: &[Rule]) -> Vec<ProcedureId> {
    let mut callees = Vec::new();
    let operands = nodes.iter().flat_map(|node| &model[*node].args);
    for expr in operands.chain(rules.iter().filter_map(Rule::provided)) {
        expr.visit(&mut |part| {
            if let Op::Call(callee) = part.op {
                callees.push(callee);
            }
        });
    }
    callees.sort();
    callees.dedup();
    callees
}

impl CallGraph {
    pub fn new(model: &Model) -> Self {
        let procedures = (0..model.procedures.len()).map(ProcedureId);
        let public = procedures
            .filter(|id| model[*id].is_public)
            .map(Owner::Procedure);
        let mut pending: Vec<Owner> = model
            .process_ids()
            .map(Owner::Process)
            .chain(public)
            .collect();
        let mut graph = Self::default();
        while let Some(owner) = pending.pop() {
            if graph.nodes.contains_key(&owner) {
                continue;
            }
            let (start, rules) = model.body(owner);
            let entries = [start]
                .into_iter()
                .chain(rules.iter().filter_map(Rule::entry));
            let nodes = model.reachable(entries);
            let callees = callees_in(model, &nodes, rules);
            pending.extend(callees.iter().copied().map(Owner::Procedure));
            graph.callees.insert(owner, callees);
            graph.nodes.insert(owner, nodes);
        }
        let successors = |id: usize| {
            let callees = graph.callees.get(&Owner::Procedure(ProcedureId(id)));
            callees
                .into_iter()
                .flatten()
                .map(|callee| callee.0)
                .collect()
        };
        for group in graph::components(model.procedures.len(), successors) {
            let group: Vec<ProcedureId> = group.into_iter().map(ProcedureId).collect();
            if graph.nodes.contains_key(&Owner::Procedure(group[0])) {
                graph.groups.push(group);
            }
        }
        graph
    }

    /// Callees first.
    pub fn procedures(&self) -> impl Iterator<Item = ProcedureId> {
        self.groups.iter().flatten().copied()
    }

    /// Procedures, callees first, then processes.
    pub fn owners(&self, model: &Model) -> Vec<Owner> {
        let procedures = self.procedures().map(Owner::Procedure);
        procedures
            .chain(model.process_ids().map(Owner::Process))
            .collect()
    }

    pub fn is_circle(&self, group: &[ProcedureId]) -> bool {
        group.len() > 1 || self.callees[&Owner::Procedure(group[0])].contains(&group[0])
    }

    /// For each procedure, whether it or one that it calls has a node that passes the test.
    pub fn spread(&self, model: &Model, test: impl Fn(ProcedureId, &Node) -> bool) -> Vec<bool> {
        let mut found = vec![false; model.procedures.len()];
        for group in &self.groups {
            let passes = |id: &ProcedureId| {
                let owner = Owner::Procedure(*id);
                let calls_one = self.callees[&owner].iter().any(|callee| found[callee.0]);
                calls_one
                    || self.nodes[&owner]
                        .iter()
                        .any(|node| test(*id, &model[*node]))
            };
            let any = group.iter().any(passes);
            group.iter().for_each(|id| found[id.0] = any);
        }
        found
    }

    /// For each procedure, whether it can wait in a state or stop its process.
    pub fn stateful(&self, model: &Model) -> Vec<bool> {
        self.spread(model, |procedure, node| {
            let ends = matches!(node.action, Action::End { .. } | Action::Stop);
            ends || !model[procedure].rules.is_empty()
        })
    }
}
