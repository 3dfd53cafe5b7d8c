//! Adds nodes, variables and states to the model.

use crate::ids::{HashMap, HashSet};
use crate::model::*;
use crate::program::Program;
use crate::source::Span;
use crate::symbol::Symbol;

pub(super) struct Builder {
    pub model: Model,
    /// The body that is being added to.
    pub owner: Owner,
    /// The node that the next action follows; none after a terminator.
    pub cursor: Option<NodeId>,
    /// The steps of loops that are short enough not to be counted.
    pub short_loops: HashSet<NodeId>,
    /// For a parameter that is a copy of a variable with a narrower sort, the sorts that its value must stay
    /// within.
    pub guards: HashMap<VariableId, Vec<SortId>>,
}

impl Builder {
    pub fn new(program: &Program) -> Self {
        let mut data = program.data.clone();
        data.variables.clear();
        data.log.renew_budget();
        Self {
            model: Model {
                data,
                ..Model::default()
            },
            owner: Owner::Process(ProcessId::default()),
            cursor: None,
            short_loops: HashSet::default(),
            guards: HashMap::default(),
        }
    }

    /// The process that the body runs in.
    pub fn process(&self) -> Option<ProcessId> {
        match self.owner {
            Owner::Process(process) => Some(process),
            Owner::Procedure(procedure) => self.model[procedure].process,
        }
    }

    pub fn add_node(&mut self, action: Action, args: Vec<Expr>, span: Span) -> NodeId {
        self.model.log.may_expand(1, span);
        self.model.nodes.push(Node {
            action,
            args,
            next: Vec::new(),
            span,
            comment: String::new(),
        });
        NodeId(self.model.nodes.len() - 1)
    }

    /// A node that does nothing, and that nothing leads to yet.
    pub fn point(&mut self, span: Span) -> NodeId {
        self.add_node(Action::Skip, Vec::new(), span)
    }

    /// Adds an action after the cursor.
    pub fn emit(&mut self, action: Action, args: Vec<Expr>, span: Span) -> NodeId {
        let ends = matches!(
            action,
            Action::Fault(_) | Action::Return | Action::End { .. } | Action::Stop
        );
        let node = self.add_node(action, args, span);
        self.jump(node);
        self.cursor = (!ends).then_some(node);
        node
    }

    pub fn skip(&mut self, span: Span) -> NodeId {
        self.emit(Action::Skip, Vec::new(), span)
    }

    pub fn comment(&mut self, comment: &str, span: Span) {
        let node = self.skip(span);
        comment.clone_into(&mut self.model[node].comment);
    }

    pub fn jump(&mut self, to: NodeId) {
        if let Some(from) = self.cursor.take() {
            self.model[from].next.push(to);
        }
    }

    /// Starts a path that nothing leads to yet.
    pub fn begin(&mut self, span: Span) -> NodeId {
        self.cursor = None;
        self.skip(span)
    }

    /// Starts the next successor of a branching node.
    pub fn branch(&mut self, from: NodeId) {
        self.cursor = Some(from);
        self.skip(self.model[from].span);
    }

    /// Joins these open paths, and continues from there.
    pub fn merge(&mut self, ends: Vec<NodeId>, span: Span) {
        self.cursor = (!ends.is_empty()).then(|| self.point(span));
        for end in ends {
            self.model[end].next.extend(self.cursor);
        }
    }

    /// Goes on only if the condition holds.
    pub fn check(&mut self, condition: Expr, kind: FaultKind, span: Span) {
        let test = self.emit(Action::If, vec![condition], span);
        let passed = self.point(span);
        let failed = self.add_node(Action::Fault(kind), Vec::new(), span);
        self.model[test].next = vec![passed, failed];
        self.cursor = Some(passed);
    }

    /// Turns a node into the start of an open path, and returns its former action and successors.
    pub fn reopen(&mut self, id: NodeId) -> Node {
        let empty = Node {
            action: Action::Skip,
            args: Vec::new(),
            next: Vec::new(),
            span: self.model[id].span,
            comment: String::new(),
        };
        self.cursor = Some(id);
        std::mem::replace(&mut self.model[id], empty)
    }

    pub fn add_variable(
        &mut self,
        name: Named,
        sort: SortId,
        owner: Owner,
        role: Role,
    ) -> VariableId {
        let id = self.model.add_variable(name, sort, owner, role);
        let list = match (owner, role) {
            (Owner::Process(process), _) => &mut self.model[process].variables,
            (Owner::Procedure(procedure), Role::Parameter(_)) => {
                &mut self.model[procedure].parameters
            }
            (Owner::Procedure(procedure), _) => &mut self.model[procedure].locals,
        };
        list.push(id);
        id
    }

    pub fn temporary(&mut self, name: &str, sort: SortId, span: Span) -> Expr {
        let variable = self.add_variable(Named::new(name, span), sort, self.owner, Role::Temporary);
        self.model.variable(variable, span)
    }

    /// Saves an expression's current value in a temporary, so that later actions cannot change it.
    pub fn pin(&mut self, name: &str, expr: Expr) -> Expr {
        if self.model.constant(&expr).is_some() {
            return expr;
        }
        let span = expr.span;
        let temporary = self.temporary(name, expr.sort, span);
        self.emit(Action::Assign, vec![temporary.clone(), expr], span);
        temporary
    }

    /// A variable of a sort of its own, which has no literals yet.
    pub fn state_variable(&mut self, name: Named, process: ProcessId) -> VariableId {
        let sort = self
            .model
            .add_sort(name.clone(), Kind::Enum(Vec::new()), Origin::Internal);
        self.add_variable(name, sort, Owner::Process(process), Role::Hidden)
    }

    pub fn set_literal(&mut self, variable: VariableId, literal: usize, span: Span) {
        let place = self.model.variable(variable, span);
        let value = Expr::constant(Value::Int(literal as i128), place.sort, span);
        self.emit(Action::Assign, vec![place, value], span);
    }
}

/// Adds a literal to the sort of a state variable, and returns its position.
pub(super) fn add_literal(data: &mut Data, variable: VariableId, name: Named) -> usize {
    let sort = data[variable].sort;
    let Kind::Enum(literals) = &mut data[sort].kind else {
        return 0;
    };
    literals.push(Literal {
        name,
        symbol: Symbol::NONE,
        number: literals.len() as i64,
    });
    literals.len() - 1
}
