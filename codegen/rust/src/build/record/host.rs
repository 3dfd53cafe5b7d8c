//! The methods of the host that writes a scenario.

use super::notation::Notations;
use super::{entry, text_observer_name};
use crate::build::hosts::signature;
use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::model::{ExternalId, ExternalKind, Mode, SortId, quoted, written_name};

/// As a format string has it.
pub fn escaped(words: &str) -> String {
    words.replace('{', "{{").replace('}', "}}")
}

pub fn arguments(format: &str, values: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Macro(
        "format_args",
        [text(format)].into_iter().chain(values).collect(),
    )
}

fn logged(format: &str, values: impl IntoIterator<Item = Expr>) -> Stmt {
    let given = [this("writer").borrowed_mutably(), arguments(format, values)];
    this("log").method("write", given).statement()
}

fn holes(count: usize) -> String {
    vec!["{}"; count].join(", ")
}

/// The same call, on the host inside.
fn passed_on(method: &Function) -> Expr {
    let names = method
        .parameters
        .iter()
        .filter_map(|(pattern, _)| match pattern {
            Pattern::Name(name) => Some(path(name)),
            _ => None,
        });
    this("host").method(method.name.clone(), names)
}

/// The text of each answer, as a scenario has it.
fn answer(plan: &Plan<'_>, id: ExternalId, sort: SortId) -> Expr {
    let literals = plan.model.literals(sort);
    let arm = |position: usize| {
        let name = &literals[position].name.text;
        let is_informal = plan.model[id].kind == ExternalKind::Question;
        let words = if is_informal {
            quoted(name)
        } else {
            name.clone()
        };
        (
            Pattern::unit(plan.types.member(sort, position)),
            text(&words),
        )
    };
    path("reply").matching((0..literals.len()).map(arm))
}

/// What is given is written before the call can change it.
fn exchange(plan: &Plan<'_>, notations: &mut Notations<'_>, id: ExternalId) -> Function {
    let external = &plan.model[id];
    let (method, names) = signature(plan, id);
    let mut given = Vec::new();
    let mut returned = Vec::new();
    for (parameter, name) in external.parameters.iter().zip(&names) {
        let shown = notations.shown(
            path(name).borrowed_if(parameter.mode == Mode::In),
            parameter.sort,
        );
        given.extend((parameter.mode != Mode::Out).then(|| shown.clone()));
        returned.extend((parameter.mode != Mode::In).then_some(shown));
    }
    returned.extend(external.result.map(|sort| match external.kind {
        ExternalKind::Question | ExternalKind::Any if sort != SortId::BOOLEAN => {
            answer(plan, id, sort)
        }
        _ => notations.shown(path("reply").borrowed(), sort),
    }));
    let subject = escaped(&match external.kind {
        ExternalKind::Task | ExternalKind::Question => quoted(&external.name.text),
        _ => written_name(&external.name.text),
    });
    let values = if given.is_empty() {
        String::new()
    } else {
        format!("({})", holes(given.len()))
    };
    let asking = passed_on(&method);
    if returned.is_empty() {
        return method.doing([
            logged(&format!("! {subject}{values}\n"), given),
            asking.statement(),
        ]);
    }
    let question = logged(&format!("? {subject}{values} : "), given);
    let answers = logged(&format!("{}\n", holes(returned.len())), returned);
    match external.result {
        Some(_) => method
            .doing([question, Stmt::bind("reply", asking), answers])
            .returning(path("reply")),
        None => method.doing([question, asking.statement(), answers]),
    }
}

/// For a method of a host's trait: it writes what a scenario has of it, and passes the call on.
pub fn method(
    plan: &Plan<'_>,
    notations: &mut Notations<'_>,
    externals: &[ExternalId],
    declared: &Function,
) -> Function {
    let external = externals
        .iter()
        .find(|id| plan.names.externals[id.0] == declared.name);
    if let Some(id) = external.filter(|id| plan.model[**id].kind != ExternalKind::Setting) {
        return exchange(plan, notations, *id);
    }
    let method = Function {
        body: Vec::new(),
        exit: None,
        is_required: false,
        ..declared.clone()
    };
    let output = logged("{output}\n", []);
    let leaves = match plan.model.is_single() {
        true => path("to").method("is_outside", []),
        false => path("to").binary(Binary::Ne, path("rt::Pid::NULL")),
    };
    let line = match &*declared.name {
        "observe" => Some(
            this("log")
                .method("catch_up", [this("writer").borrowed_mutably()])
                .statement(),
        ),
        "output" => Some(output),
        "output_to" => Some(Stmt::when(leaves, vec![output])),
        _ if declared.name == plan.names.output_from && external.is_none() => Some(output),
        _ if declared.name == text_observer_name(plan) => {
            Some(logged("# {_from} -> {_to}: {_signal:#}\n", []))
        }
        _ => None,
    };
    let passing = passed_on(&method);
    match declared.result {
        Some(_) => method.doing(line).returning(passing),
        None => method.doing(line).doing([passing.statement()]),
    }
}

pub fn setting(plan: &Plan<'_>, notations: &mut Notations<'_>, id: ExternalId) -> Option<Expr> {
    let external = &plan.model[id];
    let sort = external
        .result
        .filter(|_| external.kind == ExternalKind::Setting)?;
    let value = this("host").method(plan.names.externals[id.0].clone(), []);
    let format = format!("{} = {{}}", escaped(&written_name(&external.name.text)));
    Some(call(
        entry("Setting"),
        [arguments(
            &format,
            [notations.shown(value.borrowed(), sort)],
        )],
    ))
}
