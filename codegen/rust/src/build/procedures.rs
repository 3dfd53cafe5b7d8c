//! Procedures without states, as functions and methods.

use super::body::{Body, structured};
use super::context::{Callee, Context, full_fuel};
use super::docs;
use crate::ir::*;
use crate::plan::flow::Flow;
use crate::plan::hosts::shared_host_name;
use crate::plan::machine::Machine;
use crate::plan::names::FunctionName;
use crate::plan::sizes::is_large;
use sdlgen_front::model::{self, FaultKind, Mode, Op, ProcedureId, VariableId};
use std::collections::BTreeSet;

/// Each procedure with its items. They come callees first.
pub fn procedures<'p>(
    cx: &mut Context<'p>,
    named: &[(ProcedureId, FunctionName)],
    machine: Option<&Machine<'_>>,
) -> Vec<(ProcedureId, Vec<Item>)> {
    let model = cx.model;
    let recursion_group = |(id, _): &(ProcedureId, FunctionName)| model[*id].recursion_group;
    let groups = named.chunk_by(|one, other| {
        recursion_group(one).is_some() && recursion_group(one) == recursion_group(other)
    });
    groups
        .flat_map(|group| settled(cx, group, machine))
        .collect()
}

/// Builds procedures that call each other until none turns out to need more than its callers have given it.
fn settled(
    cx: &mut Context<'_>,
    group: &[(ProcedureId, FunctionName)],
    machine: Option<&Machine<'_>>,
) -> Vec<(ProcedureId, Vec<Item>)> {
    for (id, name) in group {
        let callee = Callee {
            name: name.plain.clone(),
            is_method: machine.is_some(),
            ..Callee::default()
        };
        cx.procedures.insert(*id, callee);
    }
    loop {
        let mut built = Vec::new();
        let mut is_settled = true;
        for (id, name) in group {
            let (items, callee) = procedure(cx, *id, name, machine);
            is_settled &= cx.model[*id].recursion_group.is_none() || callee == cx.procedures[id];
            cx.procedures.insert(*id, callee);
            built.push((*id, items));
        }
        if is_settled {
            return built;
        }
    }
}

/// The variables of other procedures that a procedure assigns, itself or through its callees.
fn assigned_captures(cx: &Context<'_>, id: ProcedureId) -> BTreeSet<VariableId> {
    let model = cx.model;
    let captures = &model[id].captures;
    let mut assigned = BTreeSet::new();
    let start = captures.first().map(|_| model[id].start);
    for node in model.reachable(start) {
        assigned.extend(model.written(&model[node]));
        for operand in &model[node].args {
            operand.visit(&mut |part| {
                if let Op::Call(callee) = part.op {
                    assigned.extend(&cx.procedures[&callee].assigns);
                }
            });
        }
    }
    &assigned & captures
}

fn is_changed_parameter(variable: &model::Variable) -> bool {
    matches!(
        variable.role,
        model::Role::Parameter(Mode::InOut | Mode::Out)
    )
}

fn parameter_type(cx: &Context<'_>, variable: VariableId, is_changed: bool) -> Type {
    let sort = cx.model[variable].sort;
    match is_changed {
        true => cx.plan.types.ty(sort).mutable(),
        false => cx
            .plan
            .types
            .ty(sort)
            .reference_if(is_large(cx.model, sort)),
    }
}

fn procedure(
    cx: &Context<'_>,
    id: ProcedureId,
    name: &FunctionName,
    machine: Option<&Machine<'_>>,
) -> (Vec<Item>, Callee) {
    let model = cx.model;
    let procedure = &model[id];
    let assigns = assigned_captures(cx, id);
    let mut body = Body::new(cx, machine);
    body.procedure = Some(id);
    let mut function = Function::new(name.plain.clone());
    let mut statements = Vec::new();
    for variable in procedure
        .parameters
        .iter()
        .chain(&procedure.captures)
        .copied()
    {
        let is_changed = match procedure.captures.contains(&variable) {
            true => assigns.contains(&variable),
            false => is_changed_parameter(&model[variable]),
        };
        let local = match is_changed {
            true => body.receive_place(variable),
            false => body.receive(
                variable,
                is_large(model, model[variable].sort),
                &mut statements,
            ),
        };
        function = function.taking(local, parameter_type(cx, variable, is_changed));
    }
    if procedure.recursion_group.is_some() {
        let is_too_deep = path("depth").binary(Binary::Gt, number(model.options.recursion_depth));
        let fault = cx.fault(FaultKind::Depth, procedure.name.span);
        statements.push(Stmt::when(is_too_deep, vec![Stmt::Fail(fault)]));
        function = function.taking("depth", "u32");
    }
    let flow = Flow::new(
        model,
        &[procedure.start],
        &Default::default(),
        BTreeSet::new(),
    );
    let is_root =
        |node: &usize| flow.roots[*node] == *node && (*node == 1 || !flow.is_trivial(model, *node));
    let roots: Vec<usize> = (1..flow.nodes.len()).filter(is_root).collect();
    if roots.len() > 1 {
        statements.push(Stmt::bind(Pattern::Mutable("resume".into()), number(0)));
    }
    statements.extend(structured(&mut body, &flow, &roots));
    function.result = procedure.result.map(|sort| cx.plan.types.ty(sort));
    let (mut item, mut callee) = body.finish(function, statements);
    callee.assigns = assigns;
    if procedure.recursion_group.is_some() && callee.is_method {
        callee.size = usize::MAX;
    }
    let inline = cx.plan.inlining.get(&id).copied().map(Attribute::Inline);
    item.attributes.splice(..0, inline);
    let counted = name.counted.clone().filter(|_| callee.effects.fuel);
    if let Some(counted) = &counted
        && let ItemKind::Function(function) = &mut item.kind
    {
        function.name = counted.clone();
        callee.name = counted.clone();
    }
    item.visibility = match machine {
        _ if procedure.is_public && counted.is_none() => Visibility::Public,
        Some(_) => Visibility::Private,
        None => Visibility::Super,
    };
    let entrance = counted.map(|_| entrance(cx, id, &name.plain, &callee).public());
    let items = entrance.into_iter().chain([item]);
    let told = docs::of_procedure(model, procedure);
    (items.map(|item| item.told(&told)).collect(), callee)
}

/// The public function for a procedure that counts its steps.
fn entrance(cx: &Context<'_>, id: ProcedureId, name: &Name, counted: &Callee) -> Item {
    let model = cx.model;
    let procedure = &model[id];
    let names = cx.plan.names.of_parameters(model, &procedure.parameters);
    let mut function = Function::new(name.clone()).fallible();
    function.receiver = counted.effects.reads.then_some(Receiver::Mutable);
    function.result = procedure.result.map(|sort| cx.plan.types.ty(sort));
    for (name, parameter) in names.iter().zip(&procedure.parameters) {
        let is_changed = is_changed_parameter(&model[*parameter]);
        function = function.taking(name, parameter_type(cx, *parameter, is_changed));
    }
    if counted.effects.host {
        let host = if counted.is_method {
            "Host"
        } else {
            shared_host_name(model)
        };
        function = function.taking("host", Type::host(host));
    }
    let depth = procedure.recursion_group.map(|_| number(1));
    let mut result = counted.call(names.iter().map(path).chain(depth));
    result.visit_mut(&mut |part| {
        if *part == Expr::Fuel {
            *part = full_fuel();
        }
    });
    function.returning(result).into()
}
