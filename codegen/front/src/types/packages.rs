//! Packages and ASN.1 modules, as what several models can share.

use super::context::Context;
use crate::data::{self, Named, SortId};
use crate::resolve::{DefinitionId, Kind, Resolution};
use crate::source::Span;
use crate::syntax::ast::View;

pub(super) fn all(names: &Resolution<'_>) -> Vec<Named> {
    let package = |id: DefinitionId| {
        let whole = match names[id].kind {
            Kind::Package(package) => package.span(),
            Kind::Module(module) => module.span(),
            _ => return None,
        };
        Some(Named::new(&names[id].name.text, whole))
    };
    names.scopes.definitions().filter_map(package).collect()
}

/// What is declared in these is no other model's to use, and is there once for each instance.
pub(super) fn bodies(names: &Resolution<'_>) -> Vec<Span> {
    let inside = |id: DefinitionId| {
        let text = match names[id].kind {
            Kind::Procedure(text) | Kind::AgentType(Some(text)) => text,
            Kind::Agent(agent) => names.agents[agent.0].process.as_ref()?.body,
            _ => return None,
        };
        let start = text.name().span().end;
        Some(Span {
            start,
            ..text.span()
        })
    };
    let mut bodies: Vec<Span> = names.scopes.definitions().filter_map(inside).collect();
    bodies.sort();
    bodies.dedup_by(|inner, outer| outer.holds(*inner));
    bodies
}

/// ASN.1 is normally typed only where it is used, but a shared module also serves other models. So all its
/// types are typed. One with an error is left out, and is refused by the model that uses it.
pub(super) fn complete_shared_modules(cx: &mut Context<'_, '_>) {
    let names = cx.names;
    let is_shared = |package: &&Named| {
        let shared = &cx.options.shared_packages;
        cx.program.processes.is_empty() || shared.iter().any(|name| package.is(name))
    };
    let modules: Vec<_> = cx.packages.iter().filter(is_shared).cloned().collect();
    if modules.is_empty() || cx.log.has_errors() {
        return;
    }
    let said = cx.log.diagnostics.len();
    let first = cx.program.sorts.len();
    for id in names.scopes.definitions() {
        let span = names[id].name.span;
        let is_inside = modules.iter().any(|module| module.span.holds(span));
        if matches!(names[id].kind, Kind::Assignment(_)) && is_inside {
            cx.entity(id, span);
            cx.log.diagnostics.truncate(said);
        }
    }
    for sort in (first..cx.program.sorts.len()).map(SortId) {
        let is_faulty = |part: SortId| matches!(cx.kind(part), data::Kind::Unknown);
        let has_faulty_part = match cx[sort].is_recursive {
            true => cx.any_part(sort, is_faulty),
            false => cx[sort]
                .kind
                .parts()
                .into_iter()
                .chain([sort])
                .any(is_faulty),
        };
        if has_faulty_part {
            cx[sort].kind = data::Kind::Unknown;
            cx[sort].name.text.clear();
        }
    }
}
