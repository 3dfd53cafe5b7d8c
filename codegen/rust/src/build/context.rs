//! What the functions of a file share while they are built, each after those that it calls.

use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{FaultKind, Model, NodeId, ProcedureId, VariableId};
use sdlgen_front::source::Span;
use std::cell::Cell;
use std::collections::BTreeSet;

/// A function that has been built.
#[derive(Clone, Default, PartialEq)]
pub struct Callee {
    pub name: Name,
    pub is_method: bool,
    pub effects: Effects,
    /// What it adds to a caller that it is copied into.
    pub size: usize,
    /// The variables of other procedures that it assigns.
    pub assigns: BTreeSet<VariableId>,
}

impl Callee {
    /// From a method of the same machine, or from a function.
    pub fn call(&self, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        self.call_on(machine(), arguments, Expr::Host)
    }

    pub fn call_on(
        &self,
        target: Expr,
        arguments: impl IntoIterator<Item = Expr>,
        host: Expr,
    ) -> Expr {
        let host = self.effects.host.then_some(host);
        let fuel = self.effects.fuel.then_some(Expr::Fuel);
        let arguments = arguments.into_iter().chain(host).chain(fuel);
        let name = self.name.clone();
        let invocation = match self.effects.receiver() {
            Some(Receiver::Mutable) => target.change(name, arguments),
            Some(_) => target.method(name, arguments),
            None if self.is_method => call(Path::from("Self").join(name), arguments),
            None => call(&name, arguments),
        };
        let invocation = Expr::Invoke(invocation.into(), self.size);
        match self.effects.faults {
            true => invocation.tried(),
            false => invocation,
        }
    }
}

/// The method that a shared node begins.
pub struct Continuation {
    pub callee: Callee,
    /// The node's number, if the method has several beginnings.
    pub position: Option<usize>,
    pub parameters: Vec<VariableId>,
}

pub struct Context<'p> {
    pub plan: &'p Plan<'p>,
    pub model: &'p Model,
    /// Runs the passes. They come before a function's callers, since they can spare it a `Result`.
    pub improve: &'p dyn Fn(&mut Function),
    pub procedures: HashMap<ProcedureId, Callee>,
    pub continuations: HashMap<NodeId, Continuation>,
    pub needs_libm: Cell<bool>,
}

impl<'p> Context<'p> {
    pub fn new(plan: &'p Plan<'p>, improve: &'p dyn Fn(&mut Function)) -> Self {
        Self {
            plan,
            model: plan.model,
            improve,
            procedures: HashMap::default(),
            continuations: HashMap::default(),
            needs_libm: Cell::new(false),
        }
    }

    pub fn fault(&self, kind: FaultKind, span: Span) -> Expr {
        self.caused(Cause::Kind(kind), span)
    }

    pub fn caused(&self, cause: Cause, span: Span) -> Expr {
        let file = self.model.sources.written(span).file;
        Expr::Fault(Fault {
            sheet: self.plan.names.sheets[file as usize].clone(),
            line: self.model.sources.line(span),
            cause,
        })
    }

    /// Counts steps toward the `loop` fault.
    pub fn burn(&self, steps: u32, span: Span) -> Stmt {
        let burnt = Expr::Fuel.method("burn", [number(steps)]);
        burnt
            .or_fault(self.fault(FaultKind::Loop, span))
            .statement()
    }
}

/// Gives a function the receiver, the parameters and the result that its body needs.
pub fn complete(function: &mut Function, host: &str) -> Effects {
    let mut effects = Effects::of(&function.body);
    effects.faults |= function.can_fault;
    function.can_fault = effects.faults;
    function.receiver = effects.receiver();
    if effects.host {
        function.parameters.push(("host".into(), Type::host(host)));
    }
    if effects.fuel {
        *function = std::mem::take(function).taking_fuel();
    }
    effects
}

/// `let fuel = …;`, for a call from outside.
pub fn fresh_fuel(is_needed: bool) -> Option<Stmt> {
    is_needed.then(|| Stmt::bind("fuel", full_fuel()))
}

pub fn full_fuel() -> Expr {
    call("rt::support::Fuel::full", []).borrowed()
}
