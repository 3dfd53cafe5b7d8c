//! What is done to a model without errors, in this order, so that back ends have less to know.

mod flatten;
mod hoist;
mod outliving;
mod presence;
mod summary;
mod ticks;
mod unset;

use crate::check::Checker;
use crate::ids::HashMap;
use crate::model::*;

pub(crate) fn run(checker: &mut Checker<'_>) {
    summary::expand_asterisks(checker);
    hoist::hoist_calls(checker);
    if !checker.has_errors() {
        flatten::flatten(checker);
        ticks::count_steps(checker);
        // From here on no node is added.
        let graph = CallGraph::new(&checker.model);
        unset::warn(checker, &graph);
        summary::summarise(checker, &graph);
        presence::mark_known_fields(&mut checker.model, &graph);
    }
}

/// Who calls whom, among the bodies that can run.
struct CallGraph {
    /// Each body's nodes.
    nodes: HashMap<Owner, Vec<NodeId>>,
    callees: HashMap<Owner, Vec<ProcedureId>>,
    /// Procedures that call each other in a circle form one group. Callees come first.
    groups: Vec<Vec<ProcedureId>>,
}

impl CallGraph {
    fn new(model: &Model) -> Self {
        let public = (0..model.procedures.len()).map(ProcedureId).filter(|id| {
            model[*id].is_public && model[*id].process.is_none_or(|process| process.0 < model.processes.len())
        });
        let mut pending: Vec<_> =
            model.process_ids().map(Owner::Process).chain(public.map(Owner::Procedure)).collect();
        let (mut nodes, mut callees) = (HashMap::default(), HashMap::<Owner, Vec<ProcedureId>>::default());
        while let Some(owner) = pending.pop() {
            if nodes.contains_key(&owner) {
                continue;
            }
            let (start, rules) = model.body(owner);
            let own = model.reachable([start].into_iter().chain(rules.iter().filter_map(Rule::entry)));
            let called = callees.entry(owner).or_default();
            for expr in
                own.iter().flat_map(|node| &model[*node].args).chain(rules.iter().filter_map(Rule::provided))
            {
                expr.visit(&mut |part| {
                    called.extend(if let Op::Call(callee) = part.op { Some(callee) } else { None })
                });
            }
            called.sort();
            called.dedup();
            pending.extend(called.iter().map(|callee| Owner::Procedure(*callee)));
            nodes.insert(owner, own);
        }
        let successors = |id: usize| {
            callees
                .get(&Owner::Procedure(ProcedureId(id)))
                .into_iter()
                .flatten()
                .map(|callee| callee.0)
                .collect()
        };
        let groups = crate::graph::components(model.procedures.len(), successors)
            .into_iter()
            .map(|group| group.into_iter().map(ProcedureId).collect::<Vec<_>>());
        let groups = groups.filter(|group| nodes.contains_key(&Owner::Procedure(group[0]))).collect();
        Self { nodes, callees, groups }
    }

    /// Procedures, callees first, then processes.
    fn owners(&self, model: &Model) -> Vec<Owner> {
        self.groups
            .iter()
            .flatten()
            .copied()
            .map(Owner::Procedure)
            .chain(model.process_ids().map(Owner::Process))
            .collect()
    }

    fn is_circle(&self, group: &[ProcedureId]) -> bool {
        group.len() > 1 || self.callees[&Owner::Procedure(group[0])].contains(&group[0])
    }

    /// For each procedure, whether it or one that it calls has a node that passes the test.
    fn spread(&self, model: &Model, test: impl Fn(ProcedureId, &Node) -> bool) -> Vec<bool> {
        let mut found = vec![false; model.procedures.len()];
        for group in &self.groups {
            let passes = |id: &ProcedureId| {
                let owner = Owner::Procedure(*id);
                self.callees[&owner].iter().any(|callee| found[callee.0])
                    || self.nodes[&owner].iter().any(|node| test(*id, &model[*node]))
            };
            let any = group.iter().any(passes);
            group.iter().for_each(|id| found[id.0] = any);
        }
        found
    }

    /// For each procedure, whether it can wait in a state or stop its process.
    fn stateful(&self, model: &Model) -> Vec<bool> {
        self.spread(model, |procedure, node| {
            !model[procedure].rules.is_empty() || matches!(node.action, Action::End { .. } | Action::Stop)
        })
    }
}

impl Checker<'_> {
    /// Makes the node the start of a path that ends where the node led, and gives what it did.
    fn reopen(&mut self, id: NodeId) -> Node {
        let empty = Node {
            action: Action::Skip,
            args: Vec::new(),
            next: Vec::new(),
            span: self.model[id].span,
            comment: String::new(),
        };
        self.body.cursor = Some(id);
        std::mem::replace(&mut self.model[id], empty)
    }

    fn work_in(&mut self, owner: Owner) {
        self.body.owner = Some(owner);
        self.body.process = match owner {
            Owner::Process(process) => Some(process),
            Owner::Procedure(procedure) => self.model[procedure].process,
        };
    }
}
