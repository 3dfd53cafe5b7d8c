//! Lowers the bodies of processes and procedures to graphs of actions.

mod actions;
mod calls;
mod composite;
mod decision;
mod level;
mod loops;
mod overloads;
mod states;

pub(super) use calls::Calls;
pub(super) use decision::heading as answer_heading;
pub(super) use states::heading;

use super::Checker;
use super::scope::{Entity, Space};
use super::structure::ROOT;
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule as Syntax, Tree};
use std::collections::HashMap;

/// The body being lowered.
#[derive(Default)]
pub(crate) struct Body {
    pub process: Option<ProcessId>,
    pub owner: Option<Owner>,
    /// The node that the next action follows; none after a terminator.
    pub cursor: Option<NodeId>,
    /// Variables whose first value is computed.
    pub initialisers: Vec<(VariableId, Expr)>,
    /// The variable of `returns Name Sort`.
    result: Option<VariableId>,
    /// The procedures whose calls led here.
    lineage: Vec<usize>,
    labels: HashMap<(usize, String), Label>,
    joins: Vec<Label>,
    /// The `for` loops around the cursor.
    loops: Vec<NodeId>,
    /// How often those run in all, at most.
    rounds: u128,
    states: states::States,
    rules: Vec<Rule>,
}

struct Label {
    name: Named,
    level: usize,
    node: NodeId,
    loops: Vec<NodeId>,
}

impl<'a> Checker<'a> {
    pub(super) fn lower_all(&mut self) {
        let processes: Vec<_> =
            self.structure.agents.iter().filter_map(|agent| Some((agent.scope, agent.process?))).collect();
        // A process can create one that is declared after it.
        let declare = |(scope, (process, tree)): &(usize, (ProcessId, &'a Tree))| {
            self.within(*scope, |checker| checker.declare_process(*process, tree))
        };
        let bodies: Vec<_> = processes.iter().map(declare).collect();
        for ((scope, (process, tree)), body) in processes.into_iter().zip(bodies) {
            self.within(scope, |checker| checker.lower_process(process, tree, body));
        }
        let used = self.model.processes.len();
        // What nothing uses is checked all the same, in processes that are then dropped.
        let mut next = 0;
        self.lower_pending();
        while let Some(declaration) = self.declarations.get(next) {
            if let (Entity::Template, Some(tree), false) =
                (&declaration.entity, declaration.tree, declaration.is_used && !self.may_be_public(next))
            {
                let (name, outer) = (declaration.name.clone(), declaration.scope);
                if tree.rule == Syntax::process && !tree.has(Syntax::typed) {
                    let scope = self.new_scope(Some(outer));
                    let process = self.add_process(Process { name, ..Process::default() }, scope);
                    let body = self.within(scope, |checker| checker.declare_process(process, tree));
                    self.within(scope, |checker| checker.lower_process(process, tree, body));
                } else if tree.rule == Syntax::procedure {
                    self.body.process = self.scopes[outer].process;
                    if self.body.process.is_none() && self.needs_process(next) {
                        let scope = self.new_scope(Some(ROOT));
                        self.body.process =
                            Some(self.add_process(Process { name, ..Process::default() }, scope));
                    }
                    self.instance(next, Vec::new());
                }
                self.lower_pending();
            }
            next += 1;
        }
        self.model.processes.truncate(used);
        self.body = Body::default();
    }

    fn declare_process(&mut self, process: ProcessId, tree: &'a Tree) -> Body {
        self.body = Body { process: Some(process), owner: Some(Owner::Process(process)), ..Body::default() };
        let first = self.declarations.len();
        self.declare_members(tree, "a process");
        for (name, group) in parameter_names(tree) {
            let sort = self.sort_in(group);
            let variable =
                self.add_variable(self.named(name, group), sort, Owner::Process(process), Role::Declared);
            self.model[process].parameters.push(variable);
            self.declare_variable(variable);
            if mode(group) != Mode::In {
                self.error(group.span, "a process takes only `in` parameters");
            }
        }
        self.resolve_from(first);
        self.declare_exported(tree, process);
        std::mem::take(&mut self.body)
    }

    fn lower_process(&mut self, process: ProcessId, tree: &'a Tree, body: Body) {
        self.body = body;
        if !tree.has(Syntax::start) {
            self.error(tree.name().span, format!("process `{}` has no `start`", tree.name().text));
        }
        self.model[process].start = self.begin(tree.name().span);
        self.lower_graph(tree);
        self.answer_exported(process);
        let rules = std::mem::take(&mut self.body.rules);
        self.model[process].rules.splice(..0, rules);
    }

    /// Lowers the start, the states and the connections, from the cursor on.
    fn lower_graph(&mut self, tree: &'a Tree) {
        self.lower_states(tree);
        for join in std::mem::take(&mut self.body.joins) {
            match self.body.labels.get(&(join.level, join.name.text.to_lowercase())) {
                Some(label) if join.loops.starts_with(&label.loops) => {
                    self.model[join.node].next.push(label.node)
                }
                Some(_) => _ = self.error(join.name.span, "a `join` cannot lead into a `for` loop"),
                None => {
                    let known = self
                        .body
                        .labels
                        .values()
                        .filter(|label| label.level == join.level)
                        .map(|label| label.name.text.clone())
                        .collect();
                    self.report_unknown(
                        "label",
                        &Tree::leaf(Syntax::name, &join.name.text, join.name.span),
                        &[],
                        known,
                    );
                }
            }
        }
        self.check_dashes();
    }

    fn declare_variable(&mut self, variable: VariableId) {
        let name = self.model[variable].name.clone();
        let value = self.model.variable(variable, name.span);
        self.declare(Space::Value, name, None, Entity::Value(value));
    }

    pub fn add_node(&mut self, action: Action, args: Vec<Expr>, span: Span) -> NodeId {
        self.model.nodes.push(Node { action, args, next: Vec::new(), span, comment: String::new() });
        NodeId(self.model.nodes.len() - 1)
    }

    /// Adds an action after the cursor.
    pub fn emit(&mut self, action: Action, args: Vec<Expr>, span: Span) -> NodeId {
        let ends = matches!(action, Action::Fault(_) | Action::Return | Action::End { .. } | Action::Stop);
        let node = self.add_node(action, args, span);
        self.jump(node);
        self.body.cursor = (!ends).then_some(node);
        node
    }

    pub fn jump(&mut self, to: NodeId) {
        if let Some(from) = self.body.cursor.take() {
            self.model[from].next.push(to);
        }
    }

    /// Starts a path that nothing leads to yet.
    pub fn begin(&mut self, span: Span) -> NodeId {
        self.body.cursor = None;
        self.emit(Action::Skip, Vec::new(), span)
    }

    /// Starts the next successor of a branching node.
    pub fn branch(&mut self, from: NodeId) {
        self.body.cursor = Some(from);
        self.emit(Action::Skip, Vec::new(), self.model[from].span);
    }

    /// Goes on from all these open ends.
    pub fn merge(&mut self, ends: Vec<NodeId>, span: Span) {
        self.body.cursor = (!ends.is_empty()).then(|| self.add_node(Action::Skip, Vec::new(), span));
        ends.into_iter().for_each(|end| self.model[end].next.extend(self.body.cursor));
    }

    /// Goes on only if the condition holds.
    pub fn check(&mut self, condition: Expr, kind: FaultKind, span: Span) {
        let (test, passed) =
            (self.emit(Action::If, vec![condition], span), self.add_node(Action::Skip, Vec::new(), span));
        let failed = self.add_node(Action::Fault(kind), Vec::new(), span);
        self.model[test].next = vec![passed, failed];
        self.body.cursor = Some(passed);
    }

    fn mark(&mut self, span: Span, is_branch: bool, comment: String) {
        self.model.marks.push(Mark { span, is_branch });
        let node = self.emit(Action::Mark(MarkId(self.model.marks.len() - 1)), Vec::new(), span);
        self.model[node].comment = comment;
    }

    pub fn temporary(&mut self, name: &str, sort: SortId, span: Span) -> Expr {
        let Some(owner) = self.body.owner else { return super::unknown(span) };
        let variable = self.add_variable(Named::new(name, span), sort, owner, Role::Temporary);
        self.model.variable(variable, span)
    }

    /// The expression's value now, safe from what later actions change.
    pub fn pin(&mut self, name: &str, expr: Expr) -> Expr {
        if self.model.constant(&expr).is_some() || expr.sort == SortId::UNKNOWN {
            return expr;
        }
        let (temporary, span) = (self.temporary(name, expr.sort, expr.span), expr.span);
        self.emit(Action::Assign, vec![temporary.clone(), expr], span);
        temporary
    }
}

fn parameter_names(tree: &Tree) -> Vec<(&Tree, &Tree)> {
    let groups = tree
        .all(Syntax::parameter)
        .chain(tree.all(Syntax::parameters).flat_map(|list| list.all(Syntax::parameter)));
    groups.flat_map(|group| group.all(Syntax::name).map(move |name| (name, group))).collect()
}

fn mode(group: &Tree) -> Mode {
    match group.kids[0].rule {
        Syntax::IN_OUT => Mode::InOut,
        Syntax::OUT => Mode::Out,
        _ => Mode::In,
    }
}
