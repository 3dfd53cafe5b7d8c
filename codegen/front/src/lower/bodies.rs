//! Lowers each process, then each procedure that is asked for.
//!
//! The order decides that of the states and variables in a stored machine.

use super::builder::Builder;
use super::instances::{Instances, open_parameter};
use super::{rules, states};
use crate::model::{self, *};
use crate::program::{self, Body, Program, StateId};

/// The lowering of one body.
pub(super) struct Lowering<'l, 'p> {
    pub builder: &'l mut Builder,
    pub instances: &'l mut Instances<'p>,
    pub body: &'p Body,
    /// By [`StateId`].
    pub states: Vec<states::Flat>,
    /// Where each `connect` begins.
    pub connects: Vec<NodeId>,
    /// Where each label stands.
    pub labels: Vec<Option<NodeId>>,
    pub joins: Vec<(NodeId, program::LabelId)>,
    /// The composite state whose inside is being lowered.
    pub level: StateId,
}

impl Lowering<'_, '_> {
    pub fn translate(&mut self, expr: &Expr) -> Expr {
        self.instances.translate(self.builder, expr)
    }

    pub fn translate_all(&mut self, exprs: &[Expr]) -> Vec<Expr> {
        self.instances.translate_all(self.builder, exprs)
    }
}

/// Variables, each with its first value.
pub(super) type Initialisers = Vec<(Expr, Expr)>;

pub(super) fn lower_all(builder: &mut Builder, program: &Program) {
    let mut instances = Instances::new(program);
    for process in program.process_ids() {
        add_process(builder, process, &program[process]);
    }
    let declare = |process: ProcessId| declare_process(builder, &mut instances, process);
    let initialisers: Vec<Initialisers> = program.process_ids().map(declare).collect();
    for (process, initialisers) in program.process_ids().zip(initialisers) {
        builder.owner = Owner::Process(process);
        builder.model[process].start =
            builder.begin(program[process].body[StateId::BODY].name.span);
        builder.model[process].rules = lower_body(
            builder,
            &mut instances,
            Owner::Process(process),
            initialisers,
        );
    }
    lower_pending(builder, &mut instances);
    for root in &program.roots {
        instances.add_root(builder, *root);
        lower_pending(builder, &mut instances);
    }
}

fn add_process(builder: &mut Builder, id: ProcessId, source: &program::Process) {
    builder.model.processes.push(Process {
        name: source.name.clone(),
        written_as: source.written_as.clone(),
        blocks: source.blocks.clone(),
        initial: source.initial,
        timers: source.timers.clone(),
        timer_slots: source.timer_slots,
        inputs: source.inputs.clone(),
        from_environment: source.from_environment.clone(),
        outputs: source.outputs.clone(),
        ..Process::default()
    });
    builder.model[id].state = builder.state_variable(Named::new("state", source.name.span), id);
}

fn declare_process(
    builder: &mut Builder,
    instances: &mut Instances<'_>,
    process: ProcessId,
) -> Initialisers {
    let source = &instances.program[process];
    builder.owner = Owner::Process(process);
    let initialisers = declare_variables(builder, instances, &source.body[StateId::BODY]);
    let counterpart = |parameter: &VariableId| instances.place(builder, *parameter)?.root();
    let parameters = source.parameters.iter().filter_map(counterpart).collect();
    builder.model[process].parameters = parameters;
    initialisers
}

/// Declares the variables of a body or of a composite state in it.
pub(super) fn declare_variables(
    builder: &mut Builder,
    instances: &mut Instances<'_>,
    state: &program::State,
) -> Initialisers {
    for variable in &state.variables {
        instances.declare(builder, builder.owner, *variable);
    }
    let translate = |(variable, value): &(VariableId, Expr)| {
        let place = instances.program.variable(*variable, value.span);
        (
            instances.translate(builder, &place),
            instances.translate(builder, value),
        )
    };
    state.initialisers.iter().map(translate).collect()
}

fn lower_pending(builder: &mut Builder, instances: &mut Instances<'_>) {
    let program = instances.program;
    while let Some((id, source)) = instances.next_pending() {
        let span = program[source].name.span;
        if !builder.model.log.may_expand(10, span) {
            continue;
        }
        builder.owner = Owner::Procedure(id);
        builder.model[id].start = builder.begin(span);
        for parameter in &program[source].parameters {
            let place = instances.translate(
                builder,
                &program.variable(*parameter, program[*parameter].name.span),
            );
            open_parameter(builder, place, &program[*parameter]);
        }
        let initialisers =
            declare_variables(builder, instances, &program[source].body[StateId::BODY]);
        builder.model[id].rules =
            lower_body(builder, instances, Owner::Procedure(source), initialisers);
    }
}

/// Lowers a body of the program from the cursor on, and returns its rules.
fn lower_body(
    builder: &mut Builder,
    instances: &mut Instances<'_>,
    source: Owner,
    mut initialisers: Initialisers,
) -> Vec<model::Rule> {
    let body = instances.program.body(source);
    let connects = body
        .connects
        .iter()
        .map(|connect| builder.point(connect.transition.span));
    let mut lowering = Lowering {
        connects: connects.collect(),
        builder,
        instances,
        body,
        states: Vec::new(),
        labels: vec![None; body.labels.len()],
        joins: Vec::new(),
        level: StateId::BODY,
    };
    states::declare(&mut lowering, &mut initialisers);
    for (place, value) in initialisers {
        let span = value.span;
        lowering.builder.assign(place, value, span);
    }
    match lowering.states[0].starts.first() {
        Some(start) => lowering.builder.jump(*start),
        None => {
            _ = lowering
                .builder
                .emit(Action::Return, Vec::new(), body[StateId::BODY].name.span)
        }
    }
    let mut found = Vec::new();
    rules::of_level(&mut lowering, StateId::BODY, &mut found);
    for (node, label) in std::mem::take(&mut lowering.joins) {
        lowering.builder.model[node]
            .next
            .extend(lowering.labels[label.0]);
    }
    found.extend(rules::of_exported(&mut lowering, source));
    found
}
