//! The insides of procedures, and which of those outside any process need one to run in.

use super::members::{declare_members, declare_parameters};
use super::{DefinitionId, Kind, Resolution, Resolver, Space, bodies, uses};
use crate::ids::{HashMap, HashSet};
use crate::limits;
use crate::symbol::{Symbol, Word};
use crate::syntax::ast::{Container, Role, View};

const OF_A_PROCESS: [Word; 5] = [
    Word::Now,
    Word::Own,
    Word::Sender,
    Word::Parent,
    Word::Offspring,
];

/// What a procedure's text says, whatever its names turn out to mean. Which procedures are public
/// functions, and what a machine stores, rest on this, so it must not become more exact.
#[derive(Default)]
pub(super) struct Summary {
    spelled: HashSet<Symbol>,
    /// The procedures around it whose names it spells.
    callees: Vec<DefinitionId>,
    needs_process: bool,
}

pub(super) fn resolve_procedure(resolver: &mut Resolver<'_, '_>, id: DefinitionId) {
    let own = &resolver.names[id];
    let (Kind::Procedure(procedure), Some(scope)) = (own.kind.clone(), own.inner) else {
        return;
    };
    let name = procedure.name();
    if resolver.names.scopes[scope].depth > 3 * limits::NESTING {
        let limit = limits::NESTING;
        let message = format!("`{name}` contains itself, or is past the nesting limit of {limit}");
        resolver.log.error(name.span(), message);
        return;
    }
    if !resolver.may_expand(procedure, 10, name.span()) {
        return;
    }
    // The scope is still empty, so the signature sees what its callers see.
    for (_, group) in procedure.parameters() {
        uses::resolve_name(resolver, scope, group.sort(), Role::Sort);
    }
    if let Some(returns) = procedure.returns() {
        uses::resolve_name(resolver, scope, returns.sort(), Role::Sort);
    }
    if procedure.is_external() {
        return;
    }
    declare_parameters(resolver, scope, procedure);
    if let Some(name) = procedure.returns().and_then(|own| own.name()) {
        resolver.declare(scope, name, Kind::Result, name.comment());
    }
    declare_members(resolver, scope, procedure);
    let acts_as_process = bodies::resolve_body(resolver, scope, procedure);
    let mut summary = summarise(&resolver.names, id, procedure);
    summary.needs_process |= acts_as_process;
    resolver.names.summaries.insert(id, summary);
}

fn summarise(names: &Resolution<'_>, id: DefinitionId, procedure: Container<'_>) -> Summary {
    let mut spelled = HashSet::default();
    procedure
        .node()
        .visit_names(&mut |name| _ = spelled.insert(name.symbol()));
    let visible =
        |symbol: Symbol, space: Space| names.scopes.visible(names[id].scope, symbol, space);
    let is_predefined = |word: Word| {
        spelled.contains(&word.symbol()) && visible(word.symbol(), Space::Value).next().is_none()
    };
    let callees = spelled
        .iter()
        .flat_map(|symbol| visible(*symbol, Space::Procedure));
    Summary {
        callees: callees.collect(),
        needs_process: OF_A_PROCESS.into_iter().any(is_predefined),
        spelled,
    }
}

/// A procedure needs a process if one does that it calls or holds.
pub(super) fn spread_needs(names: &mut Resolution<'_>) {
    let mut dependents = HashMap::<DefinitionId, Vec<DefinitionId>>::default();
    let mut pending = Vec::new();
    for (id, summary) in &names.summaries {
        for callee in &summary.callees {
            dependents.entry(*callee).or_default().push(*id);
        }
        let holder = names.scopes[names[*id].scope].procedure;
        dependents.entry(*id).or_default().extend(holder);
        pending.extend(summary.needs_process.then_some(*id));
    }
    while let Some(id) = pending.pop() {
        pending.extend(dependents.remove(&id).unwrap_or_default());
        if let Some(summary) = names.summaries.get_mut(&id) {
            summary.needs_process = true;
        }
    }
}

impl Resolution<'_> {
    pub fn needs_process(&self, procedure: DefinitionId) -> bool {
        self.summaries
            .get(&procedure)
            .is_some_and(|own| own.needs_process)
    }

    /// Whether a variable of this name is in sight of a procedure, and it or one that it calls
    /// spells the name without having a parameter of it.
    pub fn spells(&self, procedure: DefinitionId, variable: Symbol) -> bool {
        let mut in_sight = self
            .scopes
            .visible(self[procedure].scope, variable, Space::Value);
        let is_parameter = |id: DefinitionId| matches!(self[id].kind, Kind::Parameter(_));
        let mut seen = HashSet::default();
        let mut pending = Vec::from_iter(in_sight.next().map(|_| procedure));
        while let Some(id) = pending.pop() {
            let Some((summary, inner)) = self.summaries.get(&id).zip(self[id].inner) else {
                continue;
            };
            let mut own = self.scopes.declared(inner, variable, Space::Value);
            if summary.spelled.contains(&variable) && !own.any(is_parameter) {
                return true;
            }
            pending.extend(
                summary
                    .callees
                    .iter()
                    .filter(|callee| seen.insert(**callee)),
            );
        }
        false
    }
}
