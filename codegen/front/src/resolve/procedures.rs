//! The insides of procedures, and which of those outside any process need one to run in.

use super::inheritance::declare_texts;
use super::members::{declare_members, declare_parameters};
use super::{DefinitionId, Kind, Resolution, Resolver, ScopeId, Space, bodies, uses};
use crate::ids::{HashMap, HashSet};
use crate::limits;
use crate::symbol::{Symbol, Word};
use crate::syntax::ast::{Container, ContainerKind, Role, View};

const OF_A_PROCESS: [Word; 5] = [
    Word::Now,
    Word::Own,
    Word::Sender,
    Word::Parent,
    Word::Offspring,
];

/// All procedures of one name in one scope.
type Overloads = (ScopeId, Symbol);

/// A syntactic summary of a procedure, made before names are resolved. It decides which procedures are public
/// functions and what a machine stores, so making it more precise would break released code.
#[derive(Default)]
pub(super) struct Summary {
    spelled: HashSet<Symbol>,
    /// The procedures around it whose names it spells.
    callees: Vec<Overloads>,
    needs_process: bool,
}

pub(super) fn resolve_procedure(resolver: &mut Resolver<'_, '_>, id: DefinitionId) {
    let definition = &resolver.names[id];
    let (Kind::Procedure(procedure), Some(scope)) = (definition.kind.clone(), definition.inner)
    else {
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
    declare_texts(resolver, scope, procedure, declare_inside);
    if procedure.is_external() {
        return;
    }
    let body = bodies::resolve_body(resolver, scope, procedure);
    let mut summary = Summary {
        needs_process: body.needs_process,
        ..Summary::default()
    };
    for (text, inside) in body.texts {
        // The others stand in one of these.
        let scope = &resolver.names.scopes[inside];
        if text.kind() == ContainerKind::Procedure
            || scope.unit != resolver.names.scopes[scope.parent.unwrap_or(inside)].unit
        {
            summary.add(&resolver.names, text, inside);
        }
    }
    resolver.names.summaries.insert(id, summary);
}

fn declare_inside<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, text: Container<'t>) {
    // The scope has nothing of its own yet, so the signature sees what its callers see.
    for (_, group) in text.parameters() {
        uses::resolve_name(resolver, scope, group.sort(), Role::Sort);
    }
    if let Some(returns) = text.returns() {
        uses::resolve_name(resolver, scope, returns.sort(), Role::Sort);
    }
    if text.is_external() {
        return;
    }
    declare_parameters(resolver, scope, text);
    if let Some(name) = text.returns().and_then(|result| result.name()) {
        resolver.declare(scope, name, Kind::Result, name.comment());
    }
    declare_members(resolver, scope, text);
}

impl Summary {
    fn add(&mut self, names: &Resolution<'_>, text: Container<'_>, inside: ScopeId) {
        let around = names.scopes[inside].parent.unwrap_or(inside);
        let visible = |symbol: Symbol, space: Space| names.scopes.visible(around, symbol, space);
        let is_quoted = |symbol: Symbol| {
            let mut all = visible(symbol, Space::Value).chain(visible(symbol, Space::Procedure));
            all.any(|id| names[id].is_quoted)
        };
        let mut spelled = HashSet::default();
        text.node().visit_names(&mut |name| {
            if !name.may_be_string() || is_quoted(name.symbol()) {
                spelled.insert(name.symbol());
            }
        });
        let is_predefined = |word: Word| {
            spelled.contains(&word.symbol())
                && visible(word.symbol(), Space::Value).next().is_none()
        };
        self.needs_process |= OF_A_PROCESS.into_iter().any(is_predefined);
        for scope in names.scopes.visible_scopes(around) {
            let all = spelled.iter().map(|symbol| (scope, *symbol));
            self.callees
                .extend(all.filter(|namesakes| names.procedures(*namesakes).next().is_some()));
        }
        self.spelled.extend(spelled);
    }
}

/// Propagates the need for a process to each procedure that calls or contains one with that need.
pub(super) fn spread_needs(names: &mut Resolution<'_>) {
    let mut callers = HashMap::<Overloads, Vec<DefinitionId>>::default();
    let mut pending = Vec::new();
    for (id, summary) in &names.summaries {
        for callees in &summary.callees {
            callers.entry(*callees).or_default().push(*id);
        }
        pending.extend(summary.needs_process.then_some(*id));
    }
    // A procedure that is inherited is in the scope of each subtype too.
    let mut called_as = HashMap::<DefinitionId, Vec<Overloads>>::default();
    for namesakes in callers.keys() {
        for id in names.procedures(*namesakes) {
            called_as.entry(id).or_default().push(*namesakes);
        }
    }
    let mut seen = HashSet::default();
    while let Some(id) = pending.pop() {
        let Some(summary) = names.summaries.get_mut(&id).filter(|_| seen.insert(id)) else {
            continue;
        };
        summary.needs_process = true;
        pending.extend(names.scopes[names[id].scope].procedure);
        for namesakes in called_as.remove(&id).unwrap_or_default() {
            pending.extend(callers.remove(&namesakes).unwrap_or_default());
        }
    }
}

impl Resolution<'_> {
    fn procedures(&self, (scope, symbol): Overloads) -> impl Iterator<Item = DefinitionId> {
        self.scopes.declared(scope, symbol, Space::Procedure)
    }

    pub fn needs_process(&self, procedure: DefinitionId) -> bool {
        self.summaries
            .get(&procedure)
            .is_some_and(|summary| summary.needs_process)
    }

    /// Whether a variable of this name is visible from a procedure, and it or one that it calls
    /// spells the name without having a parameter of it.
    pub fn spells(&self, procedure: DefinitionId, variable: Symbol) -> bool {
        let mut visible_scopes = self
            .scopes
            .visible(self[procedure].scope, variable, Space::Value);
        let is_parameter = |id: DefinitionId| matches!(self[id].kind, Kind::Parameter(_));
        let mut seen = HashSet::default();
        let mut pending = Vec::from_iter(visible_scopes.next().map(|_| procedure));
        while let Some(id) = pending.pop() {
            let Some((summary, inner)) = self.summaries.get(&id).zip(self[id].inner) else {
                continue;
            };
            let mut declared = self.scopes.declared(inner, variable, Space::Value);
            if summary.spelled.contains(&variable) && !declared.any(is_parameter) {
                return true;
            }
            let callees = summary
                .callees
                .iter()
                .filter(|callees| seen.insert(**callees));
            pending.extend(callees.flat_map(|callees| self.procedures(*callees)));
        }
        false
    }
}
