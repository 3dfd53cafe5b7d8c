//! Who calls whom, and what follows from that.

use super::{Action, Body, Expr, Op, Owner, ProcedureId, ProcessId, Program, SignalId};
use crate::graph;
use crate::ids::HashSet;

impl Body {
    /// Each call of a procedure in it.
    pub fn calls(&self) -> Vec<ProcedureId> {
        let mut callees = Vec::new();
        self.visit_expressions(&mut |whole| {
            whole.visit(&mut |part| {
                if let Op::Call(callee) = part.op {
                    callees.push(callee);
                }
            });
        });
        callees
    }
}

impl Program {
    /// Fills in each procedure's callees and circle, and which processes are created.
    pub(crate) fn connect_calls(&mut self) {
        for procedure in &mut self.procedures {
            procedure.callees = procedure.body.calls();
            procedure.callees.sort();
            procedure.callees.dedup();
        }
        for (number, group) in self.call_groups().into_iter().enumerate() {
            let is_circle = group.len() > 1 || self[group[0]].callees.contains(&group[0]);
            for procedure in group {
                self[procedure].recursion_group = is_circle.then_some(number);
            }
        }
        let mut created = Vec::new();
        for owner in self
            .process_ids()
            .flat_map(|process| self.bodies_of(process))
        {
            self.body(owner).visit_statements(&mut |statement| {
                if let Action::Create { process, .. } = statement.action {
                    created.push(process);
                }
            });
        }
        for process in created {
            self[process].is_created = true;
        }
    }

    /// The strongly connected components of the call graph, callees first.
    pub fn call_groups(&self) -> Vec<Vec<ProcedureId>> {
        let callees = |id: usize| {
            self.procedures[id]
                .callees
                .iter()
                .map(|procedure| procedure.0)
                .collect()
        };
        let groups = graph::components(self.procedures.len(), callees).into_iter();
        groups
            .map(|group| group.into_iter().map(ProcedureId).collect())
            .collect()
    }

    /// The procedures that the environment calls in a process by a signal.
    pub fn exported_procedures(&self, process: ProcessId) -> Vec<ProcedureId> {
        let calls = self[process].exported.values();
        let callees = calls.filter_map(|exported| match exported.call.op {
            Op::Call(procedure) => Some(procedure),
            _ => None,
        });
        callees.collect()
    }

    /// These procedures and all that they call.
    pub fn with_callees(&self, mut pending: Vec<ProcedureId>) -> Vec<ProcedureId> {
        let mut seen = HashSet::default();
        let mut found = Vec::new();
        while let Some(procedure) = pending.pop() {
            if seen.insert(procedure) {
                found.push(procedure);
                pending.extend(&self[procedure].callees);
            }
        }
        found
    }

    /// The bodies that can run in a process.
    pub fn bodies_of(&self, process: ProcessId) -> Vec<Owner> {
        let called = [
            self[process].body.calls(),
            self.exported_procedures(process),
        ]
        .concat();
        let procedures = self.with_callees(called).into_iter().map(Owner::Procedure);
        [Owner::Process(process)]
            .into_iter()
            .chain(procedures)
            .collect()
    }

    /// The signals of the exported procedures that a body's states run without having an input for them. While
    /// one exported procedure may be waiting, no other that can wait is started.
    pub fn answered_calls(&self, process: ProcessId, body: Owner) -> Vec<SignalId> {
        let exported = self.with_callees(self.exported_procedures(process));
        let may_be_in_one = exported
            .into_iter()
            .any(|procedure| body == Owner::Procedure(procedure));
        let waits = |call: &Expr| matches!(call.op, Op::Call(callee) if self.can_wait(callee));
        let all = self[process].exported.iter();
        let answered = all.filter(|(_, exported)| !may_be_in_one || !waits(&exported.call));
        answered.map(|(signal, _)| *signal).collect()
    }

    /// Whether a procedure, or one that it calls, has states.
    fn can_wait(&self, procedure: ProcedureId) -> bool {
        let mut all = self.with_callees(vec![procedure]).into_iter();
        all.any(|procedure| self[procedure].body.has_states())
    }
}
