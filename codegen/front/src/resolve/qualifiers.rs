//! `<<block Front/process Bell>>`: the scope that a qualifier names.

use super::{DefinitionId, Kind, Resolver, ScopeId};
use crate::symbol::Symbol;
use crate::syntax::ast::{ContainerKind, Name, View};

type Place<'t> = (ContainerKind, Name<'t>);

/// The names by which a qualifier can refer to a scope. An instance of a type has both names, and an inherited
/// text also has that of its base.
pub(super) fn names_of(
    resolver: &Resolver<'_, '_>,
    scope: ScopeId,
) -> Option<(ContainerKind, [Symbol; 3])> {
    let names = &resolver.names;
    let owner = &names[names.scopes[scope].owner?];
    let body = match owner.kind {
        Kind::Agent(agent) => names.agents[agent.0].body?,
        Kind::Package(body) | Kind::Procedure(body) => body,
        _ => return None,
    };
    let inherited = names.scopes[scope]
        .subtype
        .map_or(owner.symbol, |(symbol, _)| symbol);
    Some((body.kind(), [body.name().symbol(), owner.symbol, inherited]))
}

fn is_inside_of(resolver: &Resolver<'_, '_>, scope: ScopeId, (wanted, name): Place<'_>) -> bool {
    names_of(resolver, scope)
        .is_some_and(|(kind, symbols)| kind == wanted && symbols.contains(&name.symbol()))
}

/// Whether a qualifier fits a scope. It may leave out any of the places around that.
pub(super) fn names_scope(
    resolver: &Resolver<'_, '_>,
    scope: ScopeId,
    qualifier: &[Place<'_>],
) -> bool {
    let Some((innermost, others)) = qualifier.split_last() else {
        return false;
    };
    let mut around = resolver.names.scopes.outward(scope).skip(1);
    let is_around = |place: &Place<'_>| around.any(|scope| is_inside_of(resolver, scope, *place));
    is_inside_of(resolver, scope, *innermost) && others.iter().rev().all(is_around)
}

/// The scopes in which a qualified name is looked up. After an error, all visible scopes.
pub(super) fn holders(
    resolver: &mut Resolver<'_, '_>,
    from: ScopeId,
    qualifier: &[Place<'_>],
) -> Vec<ScopeId> {
    let Some(&(kind, name)) = qualifier.last() else {
        return Vec::new();
    };
    let scopes = &resolver.names.scopes;
    let package = resolver
        .packages
        .get(&name.symbol())
        .or(resolver.modules.get(&name.symbol()));
    let agents = resolver.names.agents.iter().map(|agent| agent.scope);
    let found = match kind {
        ContainerKind::Package if name.text().eq_ignore_ascii_case("Predefined") => {
            Some(ScopeId::PREDEFINED)
        }
        ContainerKind::Package => package.and_then(|id| scopes[*id].inner),
        _ => {
            // A qualifier can name only an enclosing scope, except for a process in another block.
            let others = agents.filter(|scope| !scopes[*scope].is_local());
            scopes
                .outward(from)
                .chain(others)
                .find(|scope| names_scope(resolver, *scope, qualifier))
        }
    };
    match found {
        // What stands outside the system belongs to it.
        Some(scope) if kind == ContainerKind::System => vec![scope, ScopeId::ROOT],
        Some(scope) => vec![scope],
        None => {
            let message = format!(
                "no {} `{name}` that matches this qualifier is visible here",
                kind.noun()
            );
            resolver.log.error(name.span(), message);
            scopes.visible_scopes(from).collect()
        }
    }
}

/// For a name that can only mean what `found` is: refuses a qualifier that says it is declared elsewhere.
pub(super) fn check(
    resolver: &mut Resolver<'_, '_>,
    from: ScopeId,
    name: Name<'_>,
    found: Option<DefinitionId>,
) {
    let Some(qualifier) = name.qualifier() else {
        return;
    };
    let holders = holders(resolver, from, &qualifier);
    let scopes = &resolver.names.scopes;
    let holds_it = |holder: &ScopeId| {
        found.is_some_and(|id| scopes.named(*holder, name.symbol()).contains(&id))
    };
    if !holders.iter().any(holds_it) {
        let message = format!(
            "the `{name}` that fits here is not declared in the scope that this qualifier names"
        );
        resolver.log.error(name.span(), message);
    }
}
