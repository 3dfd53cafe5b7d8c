//! What all methods of a system are made of.

use crate::build::context::Context;
use crate::build::machine::Built;
use crate::build::signals::Signal;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::system::System;
use sdlgen_front::model::{Model, ProcessId, SignalId};

pub struct Parts<'p> {
    pub cx: &'p Context<'p>,
    pub plan: &'p Plan<'p>,
    pub model: &'p Model,
    pub system: &'p System,
    pub machines: &'p [Built],
}

pub fn post() -> Expr {
    path("post")
}

pub fn letter_type() -> Type {
    Type::generic("rt::support::Letter", ["Content".into()])
}

impl<'p> Parts<'p> {
    pub fn post_type(&self) -> Type {
        let capacity = Type::count(self.system.traffic.capacity);
        let stamps = self.system.sets_to_now.then(|| capacity.clone());
        Type::generic(
            "rt::support::Post",
            ["Content".into(), capacity].into_iter().chain(stamps),
        )
    }

    pub fn census_type(&self) -> Type {
        Type::generic("rt::support::Census", [Type::count(self.machines.len())])
    }

    /// The field that holds a process's instances.
    pub fn instances(&self, process: ProcessId) -> Expr {
        this(self.system.fields[process.0].clone())
    }

    /// Something in a process's module.
    pub fn item_of(&self, process: ProcessId, name: impl Into<Name>) -> Path {
        Path::from(&self.plan.names.processes[process.0].module).join(name)
    }

    pub fn machine_type(&self, process: ProcessId) -> Path {
        self.item_of(
            process,
            self.plan.names.processes[process.0].machine.clone(),
        )
    }

    pub fn input_of(&self, process: ProcessId, signal: SignalId) -> Signal<'p> {
        Signal::new(self.plan, self.item_of(process, "Input"), signal)
    }

    /// The variant of `Content` for an input of a process.
    pub fn content(&self, process: ProcessId) -> Path {
        Path::from("Content").join(self.plan.names.processes[process.0].machine.clone())
    }

    /// The one for its start. No process's name has an underscore in this place, so it clashes with none.
    pub fn start_name(&self, process: ProcessId) -> Name {
        format!("Start_{}", self.plan.names.processes[process.0].machine).into()
    }

    pub fn start_content(&self, process: ProcessId) -> Path {
        Path::from("Content").join(self.start_name(process))
    }

    pub fn parameter_types(&self, process: ProcessId) -> Vec<Type> {
        let parameters = self.model[process].parameters.iter();
        parameters
            .map(|parameter| self.plan.types.ty(self.model[*parameter].sort))
            .collect()
    }

    /// `place` gives the post and the census.
    pub fn creation(
        &self,
        process: ProcessId,
        place: fn(&str) -> Expr,
        parent: Expr,
        values: Vec<Expr>,
    ) -> Expr {
        let start = Expr::variant(self.start_content(process), values);
        let arguments = [
            place("census"),
            parent,
            number(process.0),
            number(self.model[process].maximum),
            start,
        ];
        place("post").method("create", arguments)
    }

    /// The host of one instance.
    pub fn link(&self, instance: Expr, post: Expr) -> Expr {
        let fields = vec![
            ("own".into(), instance),
            ("post".into(), post),
            ("census".into(), this("census").borrowed_mutably()),
            ("tickets".into(), this("tickets").borrowed_mutably()),
            ("host".into(), Expr::Host),
        ];
        Expr::Struct("Link".into(), fields).borrowed_mutably()
    }
}
