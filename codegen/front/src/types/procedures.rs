//! Procedures. One outside any process that needs a process is typed for each that calls it.

use super::context::{Context, Entity, Here, named};
use super::{body, declarations, processes, sorts};
use crate::data::{Expr, Mode, Op, Owner, Parameter, ProcedureId, ProcessId, Role, SortId};
use crate::ids::{HashMap, HashSet};
use crate::program::Procedure;
use crate::resolve::{DefinitionId, Kind};
use crate::source::Span;
use crate::syntax::ast::{self, Container};
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct Tables {
    instances: HashMap<(DefinitionId, Option<ProcessId>), ProcedureId>,
    called: HashSet<DefinitionId>,
    /// Those whose bodies are still to be typed.
    pending: VecDeque<(ProcedureId, DefinitionId)>,
    /// Each procedure and type so far, with its process. All are checked in the end, used or not.
    noted: VecDeque<(DefinitionId, Option<ProcessId>)>,
}

pub(super) struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Option<SortId>,
}

fn syntax_of<'t>(cx: &Context<'_, 't>, id: DefinitionId) -> Option<Container<'t>> {
    match cx.names[id].kind {
        Kind::Procedure(procedure) => Some(procedure),
        _ => None,
    }
}

pub(super) fn signature(cx: &mut Context<'_, '_>, id: DefinitionId) -> Signature {
    let mut signature = Signature {
        parameters: Vec::new(),
        result: None,
    };
    let Some((procedure, scope)) = syntax_of(cx, id).zip(cx.names[id].inner) else {
        return signature;
    };
    let texts = cx.names.texts(scope, procedure);
    cx.at(cx.place_of(scope), |cx| {
        for (name, group) in texts.parameters() {
            let mode = match group.mode() {
                ast::Mode::In => Mode::In,
                ast::Mode::InOut => Mode::InOut,
                ast::Mode::Out => Mode::Out,
            };
            let mut sort = sorts::sort(cx, group.sort());
            // A host is only ever lent a value that is there.
            if mode == Mode::Out || mode == Mode::InOut && !procedure.is_external() {
                sort = cx.slotted(sort);
            }
            let name = named(name, group);
            signature.parameters.push(Parameter { name, sort, mode });
        }
        signature.result = texts
            .returns()
            .map(|returns| sorts::sort(cx, returns.sort()));
    });
    signature
}

/// A call from here without its operands, and whether it has a result.
pub(super) fn callee(cx: &mut Context<'_, '_>, id: DefinitionId, span: Span) -> (Expr, bool) {
    let (op, result) = if syntax_of(cx, id).is_some_and(Container::is_external) {
        match cx.entity(id, span) {
            Entity::External(external) => (Op::External(external), cx[external].result),
            _ => return (Expr::unknown(span), true),
        }
    } else {
        let procedure = instance(cx, id, cx.here.process);
        (Op::Call(procedure), cx[procedure].result)
    };
    (
        Expr::leaf(op, result.unwrap_or(SortId::NULL), span),
        result.is_some(),
    )
}

/// The procedure as it is typed for a process that calls it.
fn instance(cx: &mut Context<'_, '_>, id: DefinitionId, caller: Option<ProcessId>) -> ProcedureId {
    let definition = &cx.names[id];
    let around = &cx.names.scopes[definition.scope];
    let is_free = !around.is_local() && !cx.names.needs_process(id);
    let process = caller.filter(|_| !is_free);
    if let Some(known) = cx.procedures.instances.get(&(id, process)) {
        return *known;
    }
    let procedure = ProcedureId(cx.program.procedures.len());
    let enclosing = around
        .procedure
        .and_then(|outer| cx.procedures.instances.get(&(outer, process)));
    let typed = Procedure {
        name: definition.name.clone(),
        process,
        enclosing: enclosing.copied(),
        is_public: is_free || syntax_of(cx, id).is_some_and(Container::is_exported),
        ..Procedure::default()
    };
    cx.program.procedures.push(typed);
    cx.procedures.instances.insert((id, process), procedure);
    cx.procedures.called.insert(id);
    cx.procedures.pending.push_back((procedure, id));
    cx[procedure].result = cx.at(inside(cx, id, procedure), |cx| signature(cx, id).result);
    procedure
}

fn inside(cx: &Context<'_, '_>, id: DefinitionId, procedure: ProcedureId) -> Here {
    let definition = &cx.names[id];
    Here {
        unit: cx.names.scopes[definition.inner.unwrap_or(definition.scope)].unit,
        process: cx[procedure].process,
        owner: Some(Owner::Procedure(procedure)),
        ..Here::default()
    }
}

pub(super) fn check_pending(cx: &mut Context<'_, '_>) {
    while let Some((procedure, id)) = cx.procedures.pending.pop_front() {
        if cx.program.log.may_expand(10, cx.names[id].name.span) {
            cx.at(inside(cx, id, procedure), |cx| check(cx, id, procedure));
        }
    }
}

fn check(cx: &mut Context<'_, '_>, id: DefinitionId, procedure: ProcedureId) {
    let names = cx.names;
    let Some((syntax, scope)) = syntax_of(cx, id).zip(names[id].inner) else {
        return;
    };
    let Signature { parameters, result } = signature(cx, id);
    let mut parameters = parameters.into_iter();
    let mut result_variable = None;
    for member in &names.scopes[scope].members {
        let (sort, role) = match (&names[*member].kind, result) {
            (Kind::Parameter(_), _) => match parameters.next() {
                Some(parameter) => (parameter.sort, Role::Parameter(parameter.mode)),
                None => continue,
            },
            (Kind::Result, Some(sort)) => (cx.slotted(sort), Role::Declared),
            _ => continue,
        };
        let variable = declarations::add_variable(cx, *member, sort, role);
        cx.bind(*member, declarations::variable_entity(cx, variable));
        if role == Role::Declared {
            cx.locals.variables.push(variable);
            result_variable = Some(variable);
        } else {
            cx[procedure].parameters.push(variable);
        }
    }
    let locals = cx.visit_scope(scope);
    let texts = names.texts(scope, syntax);
    let has_start = texts.starts().next().is_some();
    if !has_start && (result.is_some() || texts.states().next().is_some()) {
        let name = &names[id].name;
        cx.error(name.span, format!("procedure `{name}` has no `start`"));
    }
    cx[procedure].body = body::check(cx, scope, syntax, locals, result_variable);
}

/// Notes a procedure or a type, to be checked even if nothing uses it.
pub(super) fn note(cx: &mut Context<'_, '_>, id: DefinitionId) {
    let process = cx.place_of(cx.names[id].scope).process;
    cx.procedures.noted.push_back((id, process));
}

pub(super) fn check_the_rest(cx: &mut Context<'_, '_>) {
    while let Some((id, process)) = cx.procedures.noted.pop_front() {
        let definition = &cx.names[id];
        let is_local = cx.names.scopes[definition.scope].is_local();
        match definition.kind {
            Kind::AgentType(_) => processes::check_unused_type(cx, id),
            _ if is_local && cx.procedures.instances.contains_key(&(id, process)) => {}
            _ if is_local || !cx.names.needs_process(id) => {
                let root = instance(cx, id, process);
                cx.roots.push(root);
            }
            _ if cx.procedures.called.contains(&id) => {}
            _ => {
                let spare = processes::add_spare(cx, definition.name.clone());
                instance(cx, id, Some(spare));
            }
        }
        check_pending(cx);
    }
}
