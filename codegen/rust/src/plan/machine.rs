//! The plan for one process: what its struct holds, and what its methods are called.

use super::hosts::{HostNeeds, HostTrait};
use super::names::{FunctionName, Names};
use super::namespace::Namespace;
use super::order::Order;
use super::segments::Segments;
use super::sizes::{MAX_COPIED_SIZE, are_copy, input_bytes, input_sorts};
use super::storage::Storage;
use super::types::Types;
use crate::ir::{Name, Visibility};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::naming::Case;

const FIELDS: &str = "model state queue timers clock halted own parent sender offspring";
const METHODS: &str = "state start begin handle handle_from advance next_deadline receive consume transition waits is_urgent settle continuous \
    start_transition run_timers process_input clone eq ne fmt into borrow";

/// Something that a machine must remember between inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Member {
    Variable(VariableId),
    Identity(Identity),
    Queue,
    Clock,
    Timers,
    /// Whether it has had a fault.
    Halted,
}

impl Member {
    pub fn variable(self) -> Option<VariableId> {
        match self {
            Self::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}

/// The method for what several transitions share.
pub struct SharedPart {
    /// Where it begins in the flow. It has several roots if they lead to each other.
    pub roots: Vec<usize>,
    pub doc: String,
    pub name: Name,
    pub parameters: Vec<VariableId>,
}

pub struct Machine<'m> {
    pub id: ProcessId,
    pub process: &'m Process,
    pub storage: Storage,
    pub segments: Segments<'m>,
    pub order: Order,
    pub host: HostTrait,
    pub has_queue: bool,
    /// The inputs that `*` does not stand for.
    pub unlisted: Vec<SignalId>,
    /// Whether some input is not `Copy`.
    pub has_owned_input: bool,
    /// Whether some input is so large that the methods take it by reference.
    pub borrows_input: bool,
    /// The variables that it holds, and the names that are taken among its fields.
    pub fields: HashMap<VariableId, Name>,
    pub field_names: Namespace,
    /// Its states, and for each procedure with states who has called it.
    pub enums: Vec<(VariableId, Name)>,
    pub parameters: Vec<Name>,
    pub getters: Vec<(VariableId, Name)>,
    /// Its procedures without states, callees first.
    pub procedures: Vec<(ProcedureId, FunctionName)>,
    /// Callees first.
    pub shared_parts: Vec<SharedPart>,
    pub start_with: Name,
    pub offer: Name,
}

impl<'m> Machine<'m> {
    pub fn new(
        model: &'m Model,
        id: ProcessId,
        names: &Names,
        types: &Types<'_>,
        shared: &HostNeeds,
    ) -> Self {
        let process = &model[id];
        let storage = Storage::new(model, process);
        let segments = Segments::new(model, process, &storage);
        let surplus = segments.surplus(model, &storage);
        let mut field_names = Namespace::without(FIELDS);
        let mut methods = Namespace::without(METHODS);
        let mut fields = HashMap::default();
        let mut getters = Vec::new();
        for variable in process.variables.iter().copied() {
            let is_local = storage.locals.contains(&variable);
            if variable == process.state {
                fields.insert(variable, "state".into());
            } else if !is_local || surplus.contains(&variable) {
                fields.insert(
                    variable,
                    field_names.add(&model.full_name(variable), Case::Snake),
                );
            }
            if !is_local && model[variable].role == Role::Declared {
                getters.push((
                    variable,
                    methods.add(&model[variable].name.text, Case::Snake),
                ));
            }
        }
        let procedures = procedure_names(model, process, &mut methods);
        // These keep the names that they were released with, when getters, procedures and labels came first.
        let mut released = methods.clone();
        for roots in &segments.groups {
            released.add(&segments.name_of(model, id, roots), Case::Snake);
        }
        let start_with = released.add("start_with", Case::Snake);
        let offer = released.add("offer", Case::Snake);
        methods.reserve(&start_with);
        methods.reserve(&offer);
        let segments = segments.with_procedures(model, process, &storage);
        let shared_part = |roots: &Vec<usize>| {
            let (label, doc) = segments.describe(model, id, roots);
            let handed_over = segments.handed_over(roots, &storage).into_iter();
            SharedPart {
                roots: roots.clone(),
                name: methods.add(&label, Case::Snake),
                doc,
                parameters: handed_over
                    .filter(|local| !fields.contains_key(local))
                    .collect(),
            }
        };
        let shared_parts = segments.groups.iter().map(shared_part).collect();
        let saves = process.rules.iter().any(Rule::can_keep);
        let has_owned_input = !are_copy(model, input_sorts(model, process));
        let is_unlisted = |signal: &SignalId| {
            matches!(
                model[*signal].kind,
                SignalKind::Call | SignalKind::Spontaneous
            )
        };
        Self {
            unlisted: process.inputs.iter().copied().filter(is_unlisted).collect(),
            start_with,
            offer,
            order: Order::of(model, process),
            host: HostTrait::of(model, std::slice::from_ref(process), shared),
            has_queue: saves || model.is_single() && process.uses.loops_back,
            borrows_input: has_owned_input || input_bytes(model, process) > MAX_COPIED_SIZE,
            enums: name_enums(model, process, types),
            parameters: names.of_parameters(model, &process.parameters),
            has_owned_input,
            id,
            process,
            storage,
            segments,
            fields,
            field_names,
            getters,
            procedures,
            shared_parts,
        }
    }

    pub fn uses(&self, identity: Identity) -> bool {
        self.process.uses.identities.contains(&identity)
    }

    pub fn has_timers(&self) -> bool {
        !self.process.timers.is_empty()
    }

    /// Whether it has several timers, and none has values. Each is then a field.
    pub fn has_named_timers(&self, model: &Model) -> bool {
        let timers = &self.process.timers;
        let is_plain = |timer: &SignalId| model[*timer].parameters.is_empty();
        let has_room = timers.len() == self.process.timer_slots;
        timers.len() > 1 && has_room && timers.iter().all(is_plain)
    }

    pub fn timers_type(&self, model: &Model) -> &'static str {
        match self.has_named_timers(model) {
            true => "rt::support::Deadlines",
            false => "rt::support::Timers",
        }
    }

    /// Whether only a transition can set free what waits in the queue.
    pub fn saves_by_state_alone(&self) -> bool {
        let has_condition = |rule: &Rule| rule.provided().is_some();
        !self.order.has_priority && !self.process.rules.iter().any(has_condition)
    }

    /// Whether some state can leave this signal in the queue.
    /// For what only a system needs of it.
    pub fn visibility_in_system(&self, model: &Model) -> Visibility {
        if model.is_single() {
            Visibility::Private
        } else {
            Visibility::Super
        }
    }

    /// The members whose first values a system gives it.
    pub fn given_by_system(&self, model: &Model) -> Vec<Member> {
        let identities = [Identity::Own, Identity::Parent]
            .into_iter()
            .filter(|identity| self.uses(*identity));
        let members = identities
            .map(Member::Identity)
            .chain(self.process.uses.clock.then_some(Member::Clock));
        members.filter(|_| !model.is_single()).collect()
    }

    /// In the order of stored format 1. A machine that cannot fault never halts.
    pub fn members(&self, can_fault: bool) -> Vec<Member> {
        let Process {
            variables, uses, ..
        } = self.process;
        let held = variables
            .iter()
            .filter(|variable| self.fields.contains_key(variable));
        let mut members: Vec<Member> = held.copied().map(Member::Variable).collect();
        members.extend(uses.identities.iter().copied().map(Member::Identity));
        members.extend(self.has_queue.then_some(Member::Queue));
        members.extend(uses.clock.then_some(Member::Clock));
        members.extend(self.has_timers().then_some(Member::Timers));
        members.extend(can_fault.then_some(Member::Halted));
        members
    }

    pub fn field(&self, member: Member) -> Name {
        match member {
            Member::Variable(variable) => return self.fields[&variable].clone(),
            Member::Identity(identity) => identity_name(identity),
            Member::Queue => "queue",
            Member::Clock => "clock",
            Member::Timers => "timers",
            Member::Halted => "halted",
        }
        .into()
    }
}

pub fn identity_name(identity: Identity) -> &'static str {
    match identity {
        Identity::Own => "own",
        Identity::Sender => "sender",
        Identity::Parent => "parent",
        Identity::Offspring => "offspring",
    }
}

fn procedure_names(
    model: &Model,
    process: &Process,
    methods: &mut Namespace,
) -> Vec<(ProcedureId, FunctionName)> {
    let used = process.uses.procedures.iter().copied();
    let inside: Vec<ProcedureId> = used.filter(|id| model[*id].process.is_some()).collect();
    let exported = inside.iter().filter(|id| model[**id].is_public);
    let exported = std::collections::BTreeSet::from_iter(exported.map(|id| model[*id].name.span));
    let name = |id: ProcedureId| {
        let procedure = &model[id];
        // A copy of an exported procedure for one call must leave it its name.
        let is_copy = !procedure.is_public && exported.contains(&procedure.name.span);
        let suffix = if is_copy { "_in_place" } else { "" };
        (
            id,
            methods.add(&format!("{}{suffix}", procedure.name), Case::Snake),
        )
    };
    let plain: Vec<(ProcedureId, Name)> = inside.into_iter().map(name).collect();
    let complete =
        |(id, name): (ProcedureId, Name)| (id, FunctionName::new(name, &model[id], methods));
    plain.into_iter().map(complete).collect()
}

/// Lowering has made an enum for each of these variables alone.
fn name_enums(model: &Model, process: &Process, types: &Types<'_>) -> Vec<(VariableId, Name)> {
    let mut enums = Vec::new();
    for id in process.variables.iter().copied() {
        let variable = &model[id];
        let sort = &model[variable.sort];
        let is_made_for_it = variable.role == Role::Hidden
            && matches!(sort.kind, Kind::Enum(_))
            && sort.name.span == variable.name.span
            && sort.name.text == model.full_name(id);
        if is_made_for_it {
            let name = match id == process.state {
                true => "State".into(),
                false => types.add_name(&sort.name.text),
            };
            types.set_name(variable.sort, name.clone());
            enums.push((id, name));
        }
    }
    enums
}
