//! The ends of channels, and the channels that a `connect` names.

use super::{AgentId, DefinitionId, Resolver, ScopeId, Space, qualifiers};
use crate::symbol::Word;
use crate::syntax::ast::{Definition, Endpoint, Name, View};

pub(super) fn resolve_channels(resolver: &mut Resolver<'_, '_>, id: AgentId) {
    let agent = &resolver.names.agents[id.0];
    let parent = agent.parent;
    let scope = agent.scope;
    for member in agent.members.clone() {
        match member.definition() {
            Definition::Channel(channel) => {
                for end in channel.paths().flat_map(|path| [path.from(), path.to()]) {
                    resolve_endpoint(resolver, id, end);
                }
            }
            Definition::Connect(connect) => {
                for name in connect.outer() {
                    resolve_channel(resolver, scope, name, parent);
                }
                for name in connect.inner() {
                    resolve_channel(resolver, scope, name, Some(id));
                }
            }
            _ => {}
        }
    }
}

fn resolve_endpoint(resolver: &mut Resolver<'_, '_>, agent: AgentId, end: Endpoint<'_>) {
    let name = end.name();
    if name.is(Word::Env) {
        return;
    }
    let names = &resolver.names;
    let scope = names.agents[agent.0].scope;
    let mut found = names
        .scopes
        .declared(scope, name.symbol(), Space::Agent)
        .next();
    if found.is_none() {
        let children = names.agents[agent.0].children.iter();
        let children = children.filter_map(|child| names.agents[child.0].definition);
        match children.collect::<Vec<DefinitionId>>() {
            only if only.len() == 1 => {
                let taken = &names[only[0]].name;
                let message = match resolver.log.is_strict {
                    true => format!("nothing here is named `{name}`"),
                    false => {
                        format!("nothing here is named `{name}`, so `{taken}` is taken for it")
                    }
                };
                resolver.log.lenient(name.span(), message);
                found = Some(only[0]);
            }
            // An agent that is missing has been reported.
            _ if resolver.log.has_errors() => {}
            children => resolver.report_unknown("block or process", name, children),
        }
    }
    qualifiers::check(resolver, scope, name, found);
    resolver.names.record(scope, name, found);
    if let Some(gate) = end.gate() {
        let scopes = &resolver.names.scopes;
        let inside = found.and_then(|id| scopes[id].inner).unwrap_or(scope);
        let gates: Vec<_> = scopes
            .declared(inside, gate.symbol(), Space::Route)
            .collect();
        resolver.names.record(scope, gate, gates);
    }
}

/// A channel of `holder`. Where that declares none, any name passes.
fn resolve_channel(
    resolver: &mut Resolver<'_, '_>,
    scope: ScopeId,
    name: Name<'_>,
    holder: Option<AgentId>,
) {
    let Some(holder) = holder.map(|holder| &resolver.names.agents[holder.0]) else {
        return;
    };
    let scopes = &resolver.names.scopes;
    let found = scopes
        .declared(holder.scope, name.symbol(), Space::Route)
        .next();
    let mut members = holder.members.iter();
    if found.is_none()
        && members.any(|member| matches!(member.definition(), Definition::Channel(_)))
    {
        let known = scopes[holder.scope].members.iter().copied();
        let known: Vec<_> = known
            .filter(|id| scopes[*id].space == Space::Route)
            .collect();
        resolver.report_unknown("channel", name, known);
    } else {
        qualifiers::check(resolver, scope, name, found);
    }
    resolver.names.record(scope, name, found);
}
