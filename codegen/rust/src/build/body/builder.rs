//! One function while it is built, and its variables.

use crate::build::constants::constant;
use crate::build::context::{Callee, Context, complete};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::hosts::shared_host_name;
use crate::plan::machine::Machine;
use crate::plan::sizes::{is_long_string, size_of};
use crate::plan::types::is_ranged;
use sdlgen_front::model::{self, FaultKind, Kind, Model, ProcedureId, VariableId};
use sdlgen_front::naming::{Case, cased};
use sdlgen_front::source::Span;
use std::collections::BTreeMap;

pub struct Body<'b> {
    pub cx: &'b Context<'b>,
    pub plan: &'b Plan<'b>,
    pub model: &'b Model,
    pub machine: Option<&'b Machine<'b>>,
    pub procedure: Option<ProcedureId>,
    pub locals: Locals,
    /// A check that released code had is left out. The function keeps its `Result`.
    pub has_spared_check: bool,
    /// The local for each variable that has been mentioned.
    variables: BTreeMap<VariableId, LocalId>,
}

impl<'b> Body<'b> {
    pub fn new(cx: &'b Context<'b>, machine: Option<&'b Machine<'b>>) -> Self {
        Self {
            cx,
            plan: cx.plan,
            model: cx.model,
            machine,
            procedure: None,
            locals: Locals::default(),
            has_spared_check: false,
            variables: BTreeMap::new(),
        }
    }

    /// The value of an `Option`, or else a fault.
    pub fn or_fault(&self, option: Expr, kind: FaultKind, span: Span) -> Expr {
        option.or_fault(self.cx.fault(kind, span))
    }

    pub fn field(&self, variable: VariableId) -> Option<&'b Name> {
        self.machine?.fields.get(&variable)
    }

    fn names_of(&self, id: VariableId) -> Vec<Name> {
        let variable = &self.model[id];
        let short = (!self.model.results.contains(&id)).then(|| variable.name.text.clone());
        let full = variable.frame.map(|_| self.model.full_name(id));
        let texts = short.into_iter().chain(full);
        texts.map(|text| cased(&text, Case::Snake).into()).collect()
    }

    fn new_local(&mut self, variable: VariableId, role: Role, binding: Binding) -> LocalId {
        let local = Local {
            names: self.names_of(variable),
            binding,
            size: size_of(self.model, self.model[variable].sort),
            ..Local::new("", role)
        };
        self.locals.add(local)
    }

    pub fn variable(&mut self, variable: VariableId) -> Expr {
        if let Some(field) = self.field(variable) {
            return this(field.clone());
        } else if let Some(local) = self.variables.get(&variable) {
            return (*local).into();
        }
        let role = match self.model[variable].role {
            model::Role::Temporary => Role::Temporary,
            _ => Role::Variable,
        };
        let local = self.new_local(variable, role, Binding::Value);
        self.variables.insert(variable, local);
        local.into()
    }

    /// The pattern for a value that a function or an arm is given. `opening` stores it in its variable.
    pub fn receive(
        &mut self,
        variable: VariableId,
        is_borrowed: bool,
        opening: &mut Block,
    ) -> LocalId {
        let binding = if is_borrowed {
            Binding::Shared
        } else {
            Binding::Value
        };
        let given = self.new_local(variable, Role::Parameter, binding);
        let sort = self.model[variable].sort;
        let value = Expr::from(given).cloned_if(!self.model[sort].is_copy);
        let place = self.variable(variable);
        opening.push(match self.field(variable) {
            Some(_) if is_long_string(self.model, sort) => {
                place.change("overwrite", [value.borrowed()]).statement()
            }
            _ => Stmt::Assign(place, value),
        });
        given
    }

    /// The same where a value that nothing reads needs no name.
    pub fn receive_unnamed(&mut self, variable: VariableId, opening: &mut Block) -> Pattern {
        let given = self.receive(variable, false, opening);
        self.locals[given].names.clear();
        given.into()
    }

    /// The parameter for a caller's variable, which the function changes where it lies.
    pub fn receive_place(&mut self, variable: VariableId) -> LocalId {
        let local = self.new_local(variable, Role::Parameter, Binding::Exclusive);
        self.variables.insert(variable, local);
        local
    }

    /// Declares the variables that these statements have mentioned. Later statements get new ones.
    pub fn close_scope(&mut self, statements: Block) -> Block {
        let model = self.model;
        let mut block = Vec::new();
        for (id, local) in std::mem::take(&mut self.variables) {
            if self.locals[local].role == Role::Parameter {
                continue;
            }
            let model::Variable { sort, initial, .. } = &model[id];
            let is_number = matches!(model.kind(*sort), Kind::Integer(_) | Kind::Real);
            let is_bare = is_number && !is_ranged(model, *sort) && !model.has_rule(*sort);
            let is_ambiguous = is_bare || model.held(*sort).is_some();
            self.locals[local].annotation = is_ambiguous.then(|| self.plan.types.ty(*sort));
            self.locals[local].is_mutable = true;
            // Only a temporary can be of a sort without an initial value, and it is always written first.
            let value = model[*sort]
                .has_initial
                .then(|| constant(self.plan, initial, *sort));
            block.push(Stmt::Let(local.into(), value));
        }
        if block.is_empty() {
            return statements;
        }
        block.extend(statements);
        block
    }

    /// Gives a function these statements, and all that they need.
    pub fn finish(mut self, mut function: Function, statements: Block) -> (Item, Callee) {
        function.body = self.close_scope(statements);
        function.locals = self.locals;
        // A pass may remove a check, but a released function keeps its `Result`.
        function.can_fault |= self.has_spared_check;
        each_stmt(&function.body, &mut |stmt| {
            stmt.exprs(&mut |expr| function.can_fault = function.can_fault || expr.can_fault());
        });
        (self.cx.improve)(&mut function);
        let host = self
            .machine
            .map_or(shared_host_name(self.model), |_| "Host");
        let callee = Callee {
            effects: complete(&mut function, host),
            name: function.name.clone(),
            is_method: self.machine.is_some(),
            size: self.machine.map_or(0, |_| function.size()),
            ..Callee::default()
        };
        let lints = Attribute::Allow("unused_assignments unused_variables");
        let lints = function.has_dead_store.then_some(lints);
        (Item::from(function).with_all(lints), callee)
    }
}
