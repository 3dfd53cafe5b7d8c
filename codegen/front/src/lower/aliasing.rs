//! Alias analysis: which variables a procedure can reach without being passed them. It decides whether copying
//! an `in/out` value would change behaviour.

use crate::ids::{HashMap, HashSet};
use crate::program::*;
use std::collections::BTreeSet;

/// By the program's own numbers.
pub(super) struct Reach {
    /// The free variables of each procedure and its callees, among those that are ever passed by reference.
    pub free: Vec<BTreeSet<VariableId>>,
    /// Whether each procedure can wait in a state or stop its process.
    pub is_stateful: Vec<bool>,
    /// From how many places each is called.
    pub calls: HashMap<ProcedureId, usize>,
}

impl Reach {
    pub fn new(program: &Program) -> Self {
        let count = program.procedures.len();
        let mut reach = Self {
            free: vec![BTreeSet::new(); count],
            is_stateful: vec![false; count],
            calls: HashMap::default(),
        };
        let passed = reach.note_calls(program);
        for group in program.call_groups() {
            let is_stateful = |id: &ProcedureId| {
                let mut callees = program[*id].callees.iter();
                waits_or_stops(&program[*id].body)
                    || callees.any(|callee| reach.is_stateful[callee.0])
            };
            let any = group.iter().any(is_stateful);
            group.iter().for_each(|id| reach.is_stateful[id.0] = any);
            if !passed.is_empty() {
                reach.find_free(program, &group, &passed);
            }
        }
        reach
    }

    /// Counts the calls, and returns the variables that are or are passed to a reference parameter.
    fn note_calls(&mut self, program: &Program) -> HashSet<VariableId> {
        let mut passed = HashSet::default();
        let mut note = |part: &Expr| {
            let Op::Call(callee) = part.op else { return };
            *self.calls.entry(callee).or_default() += 1;
            for (parameter, arg) in program[callee].parameters.iter().zip(&part.args) {
                if program.mode(*parameter) != Mode::In {
                    passed.extend(arg.root().into_iter().chain([*parameter]));
                }
            }
        };
        let of_processes = program.processes.iter().map(|process| &process.body);
        for body in of_processes.chain(program.procedures.iter().map(|procedure| &procedure.body)) {
            body.visit_expressions(&mut |whole| whole.visit(&mut note));
        }
        passed
    }

    fn find_free(
        &mut self,
        program: &Program,
        group: &[ProcedureId],
        passed: &HashSet<VariableId>,
    ) {
        for id in group {
            let free = &mut self.free[id.0];
            let mut note = |variable: VariableId| free.extend(passed.get(&variable));
            program[*id]
                .body
                .visit_expressions(&mut |whole| whole.visit_variables(&mut note));
        }
        // With mutual recursion this takes several rounds to reach a fixed point.
        let is_own = |id: ProcedureId, variable: &VariableId| {
            program[*variable].owner == Owner::Procedure(id)
        };
        group
            .iter()
            .for_each(|id| self.free[id.0].retain(|variable| !is_own(*id, variable)));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for id in group {
                let of_callees = program[*id]
                    .callees
                    .iter()
                    .flat_map(|callee| &self.free[callee.0]);
                let added: Vec<VariableId> = of_callees
                    .filter(|variable| !is_own(*id, variable))
                    .copied()
                    .collect();
                let before = self.free[id.0].len();
                self.free[id.0].extend(added);
                has_grown |= self.free[id.0].len() > before && group.len() > 1;
            }
        }
    }
}

fn waits_or_stops(body: &Body) -> bool {
    let mut stops = false;
    body.visit_statements(&mut |statement| stops |= matches!(statement.action, Action::Stop));
    stops || body.has_states()
}
