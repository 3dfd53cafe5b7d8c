//! What all methods of a system are made of.

use crate::build::context::Context;
use crate::build::machine::Built;
use crate::build::signals::{Signal, passing_names};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::Machine;
use crate::plan::system::{Entrance, System};
use sdlgen_front::model::{Model, ProcessId, SignalId};

pub struct Parts<'p> {
    pub cx: &'p Context<'p>,
    pub plan: &'p Plan<'p>,
    pub model: &'p Model,
    pub system: &'p System,
    pub machines: &'p [Built],
}

pub fn queue() -> Expr {
    path("queue")
}

impl<'p> Parts<'p> {
    /// No getter begins with an underscore.
    pub fn starter(&self, process: ProcessId) -> Name {
        format!("_start_{}", self.system.fields[process.0]).into()
    }

    pub fn system_input(&self, entrance: &Entrance) -> Signal<'p> {
        let variant = Path::from("Input").join(entrance.variant.clone());
        Signal::renamed(self.plan, variant, entrance.signal)
    }

    pub fn has_timers(&self) -> bool {
        self.plan.machines.iter().any(Machine::has_timers)
    }

    fn stamp(&self) -> Option<Type> {
        self.system
            .sets_to_now
            .then(|| "rt::support::Expiries".into())
    }

    pub fn message_type(&self) -> Type {
        Type::generic(
            "rt::support::Message",
            ["Content".into()].into_iter().chain(self.stamp()),
        )
    }

    /// The generic arguments of the queue, after its lifetime.
    pub fn queue_arguments(&self) -> Vec<Type> {
        let capacity = Type::count(self.system.traffic.capacity);
        ["Content".into(), capacity]
            .into_iter()
            .chain(self.stamp())
            .collect()
    }

    pub fn queue_type(&self) -> Type {
        Type::generic("_Queue", [Type::Elided])
    }

    pub fn deliverer(&self, process: ProcessId) -> Name {
        format!("_deliver_to_{}", self.system.fields[process.0]).into()
    }

    pub fn parameter_names(&self, process: ProcessId) -> Vec<Name> {
        let parameters = self.model[process].parameters.iter();
        passing_names(parameters.map(|parameter| self.model[*parameter].name.text.as_str()))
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

    pub fn creation(
        &self,
        process: ProcessId,
        [queue, census]: [Expr; 2],
        parent: Expr,
        values: Vec<Expr>,
    ) -> Expr {
        let start = Expr::variant(self.start_content(process), values);
        let instance = census.method(
            "add",
            [
                self.plan.position(process),
                number(self.model[process].maximum),
            ],
        );
        queue.method("create", [parent, instance, start])
    }

    /// The host of one instance.
    pub fn link(&self, instance: Expr, queue: Expr) -> Expr {
        let fields = vec![
            ("own".into(), instance),
            ("queue".into(), queue),
            ("census".into(), this("census").borrowed_mutably()),
            ("tickets".into(), this("tickets").borrowed_mutably()),
            ("host".into(), Expr::Host),
        ];
        Expr::Struct("Link".into(), fields).borrowed_mutably()
    }
}
