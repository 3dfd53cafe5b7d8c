//! The host that a test plays its scenario with.

use crate::build::constants::{constant, pid};
use crate::build::hosts::{output_method, signature, write_method};
use crate::build::signals::bindings;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::hosts::HostNeeds;
use sdlgen_front::model::{ExternalId, ExternalKind, Mode, Pid, ProcessId};

/// The variant of `Event` and of `Reply` for a method of the host.
pub fn case_name(external: ExternalId) -> Name {
    format!("Call{}", external.0).into()
}

pub fn setting_name(external: ExternalId) -> Name {
    format!("setting{}", external.0).into()
}

fn happen(event: Expr) -> Expr {
    this("script").method("happen", [event])
}

pub fn output_methods(plan: &Plan<'_>) -> Vec<Function> {
    let sent_by =
        |sender: Expr| [happen(call("Event::Output", [path("output"), sender])).statement()];
    let mut methods =
        vec![output_method("Output").doing(sent_by(pid(plan, Pid::new(ProcessId(0), 1))))];
    if !plan.model.is_single() {
        let method = Function::method(plan.names.output_from.clone(), Receiver::Mutable);
        let method = method
            .taking("envelope", "rt::Envelope")
            .taking("output", "Output");
        methods.push(method.doing(sent_by(path("envelope").field("from"))));
    }
    methods
}

pub fn asked_methods(plan: &Plan<'_>, asks: &HostNeeds) -> Vec<Function> {
    let mut methods = Vec::from_iter(asks.externals.iter().map(|id| asked_method(plan, *id)));
    let printing = this("printed").method(
        "push_str",
        [call("std::fmt::format", [path("text")]).borrowed()],
    );
    methods.extend(
        asks.writes
            .then(|| write_method("text").doing([printing.statement()])),
    );
    methods
}

fn asked_method(plan: &Plan<'_>, id: ExternalId) -> Function {
    let external = &plan.model[id];
    let (method, names) = signature(plan, id);
    if external.kind == ExternalKind::Setting {
        return method.returning(this(setting_name(id)).cloned_if(true));
    }
    let returned = Vec::from_iter(
        (0..external.returned().count()).map(|position| Name::from(format!("_{position}"))),
    );
    let mut replies = returned.iter().map(path);
    let mut given = vec![text(&external.name.text)];
    let mut answering = Vec::new();
    for (parameter, name) in external.parameters.iter().zip(&names) {
        if parameter.mode != Mode::Out {
            given.push(path(name).cloned_if(parameter.mode != Mode::In));
        }
        if parameter.mode != Mode::In {
            answering.extend(
                replies
                    .next()
                    .map(|reply| Stmt::Assign(path(name).dereferenced(), reply)),
            );
        }
    }
    answering.extend(replies.map(Stmt::Value));
    let mut values = bindings(&returned);
    values.extend(returned.is_empty().then_some(Pattern::Rest));
    let reply = Pattern::Variant(Path::from("Reply").join(case_name(id)), values);
    let fallback = external
        .result
        .map(|sort| Stmt::Value(constant(plan, &plan.model[sort].initial, sort)));
    let arms = vec![
        Arm::new(Pattern::some(reply), answering),
        Arm::new(Pattern::Wild, Vec::from_iter(fallback)),
    ];
    method.doing([Stmt::Match(
        happen(call(Path::from("Event").join(case_name(id)), given)),
        arms,
    )])
}
