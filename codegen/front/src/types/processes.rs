//! Processes: their numbers, their declarations, then their bodies.

use super::context::{Context, Here, Locals};
use super::expression::constant;
use super::{body, procedures};
use crate::data::{Named, Op, Owner, ProcessId, ProcessName, SortId};
use crate::program::{Exported, Process};
use crate::resolve::{Agent, AgentId, DefinitionId, Kind, ProcessAgent};
use crate::syntax::ast::{Expression, Name, View};

fn agents<'r, 't>(
    cx: &Context<'r, 't>,
) -> impl Iterator<Item = (AgentId, &'r Agent<'t>, &'r ProcessAgent<'t>)> + use<'r, 't> {
    let all = cx.names.agents.iter().enumerate();
    all.filter_map(|(id, agent)| Some((AgentId(id), agent, agent.process.as_ref()?)))
}

pub(super) fn add_process(cx: &mut Context<'_, '_>, process: Process) -> ProcessId {
    let system = cx.names.system.text.clone();
    cx.process_names.push(ProcessName {
        text: process.name.text.clone(),
        places: [system].into_iter().chain(process.blocks.clone()).collect(),
        qualifier: String::new(),
    });
    cx.program.processes.push(process);
    ProcessId(cx.program.processes.len() - 1)
}

/// A process that is there only to have something checked in it.
pub(super) fn add_spare(cx: &mut Context<'_, '_>, name: Named) -> ProcessId {
    add_process(
        cx,
        Process {
            name,
            ..Process::default()
        },
    )
}

pub(super) fn add_headings(cx: &mut Context<'_, '_>) {
    for (id, agent, heading) in agents(cx) {
        let Some(parent) = agent.parent else { continue };
        let around = cx.place_of(cx.names.agents[parent.0].scope);
        let process = cx.at(around, |cx| process_of(cx, heading));
        let process = add_process(cx, process);
        cx.processes.insert(id, process);
    }
}

fn process_of(cx: &mut Context<'_, '_>, heading: &ProcessAgent<'_>) -> Process {
    let mut number = |written: Option<Expression<'_>>| {
        let number = constant(cx, written?, SortId::NATURAL)?;
        Some(number.int() as usize)
    };
    let initial = number(heading.instances.and_then(|instances| instances.initial())).unwrap_or(1);
    let declared_maximum = number(heading.instances.and_then(|instances| instances.maximum()));
    if let Some((instances, maximum)) = heading.instances.zip(declared_maximum)
        && maximum < initial.max(1)
    {
        let message =
            "the maximum number of instances must be at least 1, and at least the initial number";
        cx.error(instances.span(), message);
    }
    let body_name = heading.body.name();
    Process {
        name: heading.name.clone(),
        written_as: Named::new(body_name.text(), body_name.span()),
        blocks: heading.blocks.clone(),
        initial,
        declared_maximum,
        ..Process::default()
    }
}

pub(super) fn inside(cx: &Context<'_, '_>, agent: &Agent<'_>, process: ProcessId) -> Here {
    Here {
        unit: cx.names.scopes[agent.scope].unit,
        process: Some(process),
        owner: Some(Owner::Process(process)),
        ..Here::default()
    }
}

pub(super) fn check_all(cx: &mut Context<'_, '_>) {
    let real = agents(cx).filter(|(_, _, heading)| heading.spare_for.is_none());
    let real: Vec<_> = real
        .map(|(id, agent, heading)| (cx.processes[&id], agent, heading))
        .collect();
    // A process can create one that is declared after it.
    let declare = |(process, agent, _): &(ProcessId, &Agent<'_>, _)| declare(cx, *process, agent);
    let locals: Vec<Locals> = real.iter().map(declare).collect();
    for ((process, agent, heading), locals) in real.into_iter().zip(locals) {
        check_body(cx, process, agent, heading, locals);
    }
    procedures::check_pending(cx);
}

/// Checks a process type of which there is no process.
pub(super) fn check_unused_type(cx: &mut Context<'_, '_>, definition: DefinitionId) {
    let found = agents(cx).find(|(_, _, heading)| heading.spare_for == Some(definition));
    if let Some((id, agent, heading)) = found {
        let process = add_spare(cx, heading.name.clone());
        cx.processes.insert(id, process);
        let locals = declare(cx, process, agent);
        check_body(cx, process, agent, heading, locals);
    }
}

fn declare(cx: &mut Context<'_, '_>, process: ProcessId, agent: &Agent<'_>) -> Locals {
    cx.at(inside(cx, agent, process), |cx| {
        let locals = cx.visit_scope(agent.scope);
        let names = cx.names;
        for member in &names.scopes[agent.scope].members {
            if let Kind::Parameter(_) = names[*member].kind {
                let mut variables = locals.variables.iter().copied();
                let variable =
                    variables.find(|variable| cx[*variable].name.span == names[*member].name.span);
                cx[process].parameters.extend(variable);
            }
        }
        locals
    })
}

fn check_body<'t>(
    cx: &mut Context<'_, 't>,
    process: ProcessId,
    agent: &Agent<'t>,
    heading: &ProcessAgent<'t>,
    locals: Locals,
) {
    let name = heading.body.name();
    if cx
        .names
        .texts(agent.scope, heading.body)
        .starts()
        .next()
        .is_none()
    {
        cx.error(name.span(), format!("process `{name}` has no `start`"));
    }
    cx.at(inside(cx, agent, process), |cx| {
        cx[process].body = body::check(cx, agent.scope, heading.body, locals, None);
        for signal in cx[process].inputs.clone() {
            if let Some(procedure) = cx.declarations.called.get(&signal).copied() {
                let span = cx[signal].name.span;
                let parameters = procedures::signature(cx, procedure).parameters;
                let (call, _) = procedures::callee(cx, procedure, span);
                if matches!(call.op, Op::Call(_) | Op::External(_)) {
                    cx[process]
                        .exported
                        .insert(signal, Exported { call, parameters });
                }
            }
        }
    });
}

/// The process of this name that is nearest to the one being typed.
pub(super) fn find(cx: &Context<'_, '_>, name: Name<'_>) -> Option<ProcessId> {
    let first = cx.find(name, crate::resolve::Space::Agent)?;
    let own_blocks = cx
        .here
        .process
        .map_or(&[][..], |process| &cx[process].blocks);
    let shared_blocks = |process: &ProcessId| {
        let blocks = cx
            .program
            .processes
            .get(process.0)
            .into_iter()
            .flat_map(|process| &process.blocks);
        blocks.zip(own_blocks).take_while(|(a, b)| a == b).count()
    };
    let process_of = |id: &DefinitionId| match cx.names[*id].kind {
        Kind::Agent(agent) => cx.processes.get(&agent).copied(),
        _ => None,
    };
    let namesakes = cx.names.namesakes(first).iter().filter_map(process_of);
    if name.qualifier().is_some() {
        // A scenario has no scopes but the outermost.
        return match cx.names_instances {
            true => cx
                .qualified_among(name, namesakes.collect())
                .first()
                .copied(),
            false => process_of(&first),
        };
    }
    namesakes.min_by_key(|process| std::cmp::Reverse(shared_blocks(process)))
}
