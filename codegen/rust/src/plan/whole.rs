//! The plan for one file.

use super::hosts::HostNeeds;
use super::inlining::inlining;
use super::machine::Machine;
use super::names::Names;
use super::numbers::Numbers;
use super::packages::Imports;
use super::system::{POSITIONS, System};
use super::traits::Traits;
use super::types::Types;
use crate::ir::{Expr, Gate, Inline, Name, Path, Pattern, number};
use crate::overrides::Overrides;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{Model, ProcedureId, ProcessId};

pub struct Plan<'m> {
    pub model: &'m Model,
    pub overrides: &'m Overrides,
    /// When serde's traits are derived, if ever.
    pub serde: Option<Gate>,
    pub names: Names,
    pub numbers: Numbers,
    pub types: Types<'m>,
    pub traits: Traits,
    pub imports: Imports,
    /// What the procedures outside any process ask of a host.
    pub shared: HostNeeds,
    pub inlining: HashMap<ProcedureId, Inline>,
    pub machines: Vec<Machine<'m>>,
    /// Unless there is no process, or just one instance.
    pub system: Option<System>,
    /// The struct of a machine's start parameters.
    pub parameters: Name,
    /// The host that writes a scenario, if there is to be one.
    pub recorder: Option<Name>,
}

impl<'m> Plan<'m> {
    /// The number that a `PId` has for a process.
    pub fn position(&self, process: ProcessId) -> Expr {
        self.position_name(process)
            .map_or(number(process.0), Expr::Path)
    }

    pub fn position_pattern(&self, process: ProcessId) -> Pattern {
        self.position_name(process)
            .map_or(Pattern::number(process.0), Pattern::unit)
    }

    fn position_name(&self, process: ProcessId) -> Option<Path> {
        let constant = self.system.as_ref()?.positions[process.0].clone();
        Some(Path::from(POSITIONS).join(constant))
    }

    pub fn new(model: &'m Model, overrides: &'m Overrides, serde: Option<Gate>) -> Self {
        let (names, taken) = Names::new(model);
        let types = Types::new(model, overrides, taken);
        let imports = Imports::new(model, overrides);
        let shared = HostNeeds::of_functions(model);
        let machine = |id| Machine::new(model, id, &names, &types, &shared);
        let machines: Vec<Machine<'m>> = model.process_ids().map(machine).collect();
        let is_system = !machines.is_empty() && !model.is_single();
        Self {
            system: is_system.then(|| System::new(model, &machines, &names, &shared)),
            parameters: types.add_name("Parameters"),
            recorder: None,
            numbers: Numbers::default(),
            traits: Traits::new(model, &imports),
            inlining: inlining(model),
            model,
            overrides,
            serde,
            names,
            types,
            imports,
            shared,
            machines,
        }
    }
}
