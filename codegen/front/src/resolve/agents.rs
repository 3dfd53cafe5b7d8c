//! Packages, systems, blocks and processes: the tree of agents, with each type expanded.

use super::members::{declare_members, declare_parameters, definition_of, resolve_members};
use super::{DefinitionId, Kind, Resolver, ScopeId, Space, bodies, channels, uses};
use crate::data::Named;
use crate::ids::{HashMap, HashSet};
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::{Container, ContainerKind, Instances, Member, Name, View};

crate::data::ids!(AgentId);

/// Toward the limit on expansion. It keeps processes within the 16 bits that a PId has for them.
const AGENT_WEIGHT: usize = 100;

#[derive(Default)]
pub struct Agent<'t> {
    /// The model itself has none.
    pub definition: Option<DefinitionId>,
    pub parent: Option<AgentId>,
    pub children: Vec<AgentId>,
    pub scope: ScopeId,
    /// Its channels and gates are among these.
    pub members: Vec<Member<'t>>,
    pub process: Option<ProcessAgent<'t>>,
    pub(super) body: Option<Container<'t>>,
}

pub struct ProcessAgent<'t> {
    pub name: Named,
    /// Its own, or its type's.
    pub body: Container<'t>,
    pub instances: Option<Instances<'t>>,
    /// The blocks around it, outermost first.
    pub blocks: Vec<String>,
    /// The process type that it stands in for. No process is of that, but it is checked all the same.
    pub spare_for: Option<DefinitionId>,
}

/// Where in the tree of agents the next ones go.
#[derive(Default)]
struct Descent<'t> {
    /// The bodies around, outermost first.
    open: Vec<Container<'t>>,
    blocks: Vec<String>,
    used_types: HashSet<DefinitionId>,
}

/// Declares all that stands outside procedures and states.
pub(super) fn declare_structure<'t>(resolver: &mut Resolver<'t, '_>, files: &[Container<'t>]) {
    let tops = || files.iter().flat_map(|file| file.containers());
    let packages = tops().filter(|top| top.kind() == ContainerKind::Package);
    let packages: Vec<_> = packages
        .map(|package| (package, declare_package(resolver, package)))
        .collect();
    for (package, scope) in packages {
        declare_members(resolver, scope, package);
    }
    for file in files {
        declare_members(resolver, ScopeId::ROOT, *file);
    }
    resolver.names.system = Named::new("System", Span::default());
    let systems = tops().filter(|top| top.kind() == ContainerKind::System && !top.is_type());
    for (position, system) in systems.enumerate() {
        resolver.names.system = named(system);
        if position > 0 {
            resolver.log.error(
                system.name().span(),
                "a model has one system, and this is a second",
            );
        }
    }
    resolver.names.agents.push(Agent {
        scope: ScopeId::ROOT,
        members: files.iter().flat_map(|file| file.members()).collect(),
        ..Agent::default()
    });
    let lone = tops().filter(|top| !resolver.remote.holds(*top)).collect();
    let mut descent = Descent::default();
    add_agents(resolver, AgentId(0), lone, &mut descent);
    add_spare_processes(resolver, &descent.used_types);
    for agent in 0..resolver.names.agents.len() {
        let agent = &resolver.names.agents[agent];
        if let Some(process) = &agent.process {
            declare_process(resolver, agent.scope, process.body);
        }
    }
}

fn named(container: Container<'_>) -> Named {
    Named {
        text: container.name().text().into_owned(),
        span: container.name().span(),
        doc: container.comment(),
    }
}

fn declare_package<'t>(resolver: &mut Resolver<'t, '_>, package: Container<'t>) -> ScopeId {
    let name = package.name();
    let id = resolver.declare(
        ScopeId::ROOT,
        name,
        Kind::Package(package),
        package.comment(),
    );
    let scope = resolver.names.scopes.open_unit(ScopeId::ROOT);
    resolver.names.scopes.set_inner(id, scope);
    if resolver.packages.insert(name.symbol(), id).is_some() {
        resolver
            .log
            .error(name.span(), format!("package `{name}` is declared twice"));
    }
    scope
}

fn add_agents<'t>(
    resolver: &mut Resolver<'t, '_>,
    parent: AgentId,
    containers: Vec<Container<'t>>,
    descent: &mut Descent<'t>,
) {
    let mut seen = HashMap::default();
    for agent in containers {
        if !agent.kind().is_agent() || agent.is_type() {
            continue;
        }
        let name = agent.name();
        match seen.insert((agent.kind(), name.symbol()), name.span()) {
            Some(first) => resolver
                .log
                .declared_twice(&name.text(), name.span(), first),
            None => _ = add_agent(resolver, parent, agent, descent),
        }
    }
}

/// An agent's body, and the scope around that.
fn body_of<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    heading: Container<'t>,
    descent: &mut Descent<'t>,
) -> Option<(Container<'t>, ScopeId)> {
    let Some(name) = heading.type_name() else {
        return Some((heading, scope));
    };
    let scopes = &resolver.names.scopes;
    let found = scopes.visible(scope, name.symbol(), Space::Type).next();
    let typed = found.and_then(|id| match scopes[id].kind {
        Kind::AgentType(body) if body.is_none_or(|body| body.kind() == heading.kind()) => {
            Some((id, body))
        }
        _ => None,
    });
    let Some((id, body)) = typed else {
        let known: Vec<_> = scopes.all_visible(scope, &[Space::Type]).collect();
        resolver.report_unknown(&format!("{} type", heading.kind().noun()), name, known);
        return None;
    };
    descent.used_types.insert(id);
    resolver.names.record(scope, name, [id]);
    // A type in a file of its own sees what the system around its instance declares.
    match resolver.names[id].scope {
        ScopeId::ROOT => Some((body?, scope)),
        outer => Some((body?, outer)),
    }
}

fn add_agent<'t>(
    resolver: &mut Resolver<'t, '_>,
    parent: AgentId,
    reference: Container<'t>,
    descent: &mut Descent<'t>,
) -> Option<()> {
    let around = resolver.names.agents[parent.0].scope;
    let heading = definition_of(resolver, around, reference)?;
    let (body, outer) = body_of(resolver, around, heading, descent)?;
    let name = reference.name();
    let is_open = descent
        .open
        .iter()
        .any(|open| open.node().key() == body.node().key());
    if is_open || descent.open.len() > limits::NESTING || body.type_name().is_some() {
        let limit = limits::NESTING;
        let message = format!("`{name}` contains itself, or is past the nesting limit of {limit}");
        resolver.log.error(name.span(), message);
        return None;
    }
    resolver
        .may_expand(body, AGENT_WEIGHT, name.span())
        .then_some(())?;
    let id = AgentId(resolver.names.agents.len());
    let definition = resolver.declare(around, heading.name(), Kind::Agent(id), heading.comment());
    resolver.names.record(around, name, [definition]);
    let scope = push_agent(resolver, definition, outer, body);
    resolver.names.agents[id.0].parent = Some(parent);
    resolver.names.agents[parent.0].children.push(id);
    if body.kind() == ContainerKind::Process {
        let mut name = named(heading);
        if name.doc.is_empty() {
            name.doc = body.comment();
        }
        resolver.names.agents[id.0].process = Some(ProcessAgent {
            name,
            body,
            instances: heading.instances().or(reference.instances()),
            blocks: descent.blocks.clone(),
            spare_for: None,
        });
        return Some(());
    }
    let blocks = descent.blocks.len();
    if body.kind() == ContainerKind::Block {
        let is_own_body = body.name().symbol() == name.symbol();
        descent.blocks.push(match is_own_body {
            true => body.name().text().into_owned(),
            false => name.text().to_lowercase(),
        });
    }
    descent.open.push(body);
    declare_members(resolver, scope, body);
    add_agents(resolver, id, body.containers().collect(), descent);
    descent.open.pop();
    descent.blocks.truncate(blocks);
    Some(())
}

fn push_agent<'t>(
    resolver: &mut Resolver<'t, '_>,
    definition: DefinitionId,
    outer: ScopeId,
    body: Container<'t>,
) -> ScopeId {
    let names = &mut resolver.names;
    let scope = names.scopes.open_unit(outer);
    names.scopes.set_inner(definition, scope);
    if body.kind() == ContainerKind::Process {
        names.scopes[scope].is_in_process = true;
        let symbol = names[definition].symbol;
        names.processes.entry(symbol).or_default().push(definition);
    }
    names.agents.push(Agent {
        definition: Some(definition),
        scope,
        members: body.members().collect(),
        body: Some(body),
        ..Agent::default()
    });
    scope
}

fn add_spare_processes(resolver: &mut Resolver<'_, '_>, used_types: &HashSet<DefinitionId>) {
    for id in resolver.names.scopes.definitions() {
        let own = &resolver.names[id];
        let Kind::AgentType(Some(body)) = own.kind else {
            continue;
        };
        let is_process = body.kind() == ContainerKind::Process && body.type_name().is_none();
        let name = own.name.clone();
        let symbol = own.symbol;
        let outer = own.scope;
        if !is_process || used_types.contains(&id) || !resolver.may_expand(body, 1, name.span) {
            continue;
        }
        let agent = AgentId(resolver.names.agents.len());
        let scopes = &mut resolver.names.scopes;
        let definition = scopes.define(outer, name.clone(), symbol, Kind::Agent(agent));
        push_agent(resolver, definition, outer, body);
        resolver.names.agents[agent.0].process = Some(ProcessAgent {
            name,
            body,
            instances: None,
            blocks: Vec::new(),
            spare_for: Some(id),
        });
    }
}

fn declare_process<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, body: Container<'t>) {
    declare_members(resolver, scope, body);
    declare_parameters(resolver, scope, body);
    let own = body.containers_of(ContainerKind::Procedure);
    // One without a body is called only where an input waits for it.
    let own = own.filter(|own| resolver.remote.bodyless(own.name().symbol()).is_none());
    for procedure in own.collect::<Vec<_>>() {
        declare_call(resolver, scope, named(procedure), procedure.name());
    }
    if !resolver.names.exported.is_empty() {
        for name in body.input_names() {
            declare_call(resolver, scope, Named::new(name.text(), name.span()), name);
        }
    }
}

/// The environment calls an exported procedure by a signal of its name, unless there is one.
fn declare_call<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, named: Named, name: Name<'t>) {
    let symbol = name.symbol();
    let nearest = |space: Space| resolver.names.scopes.visible(scope, symbol, space).next();
    if !resolver.names.exported.contains(&symbol) || nearest(Space::Signal).is_some() {
        return;
    }
    let kind = match (nearest(Space::Procedure), resolver.remote.bodyless(symbol)) {
        (Some(called), _) => Kind::Call(called),
        (None, Some(heading)) => {
            for (_, group) in heading.parameters() {
                uses::resolve_in(resolver, scope, group.node());
            }
            Kind::BodylessCall(heading)
        }
        (None, None) => return,
    };
    let signal = resolver.names.scopes.define(scope, named, symbol, kind);
    resolver.names.scopes.add_name(scope, signal);
}

/// Resolves the names in all that stands outside procedures.
pub(super) fn resolve_structure<'t>(resolver: &mut Resolver<'t, '_>, files: &[Container<'t>]) {
    let root = resolver.names.scopes[ScopeId::ROOT].unit;
    for file in files {
        resolve_members(resolver, ScopeId::ROOT, *file);
        for package in file.containers_of(ContainerKind::Package) {
            let id = resolver.names.find(root, package.name(), Space::Package);
            if let Some(scope) = id.and_then(|id| resolver.names[id].inner) {
                resolve_members(resolver, scope, package);
            }
        }
    }
    for id in (0..resolver.names.agents.len()).map(AgentId) {
        let agent = &resolver.names.agents[id.0];
        let scope = agent.scope;
        match (&agent.process, agent.body) {
            (Some(process), _) => {
                let body = process.body;
                if let Some((instances, parent)) = process.instances.zip(agent.parent) {
                    let around = resolver.names.agents[parent.0].scope;
                    uses::resolve_in(resolver, around, instances.node());
                }
                for (_, group) in body.parameters() {
                    uses::resolve_in(resolver, scope, group.node());
                }
                bodies::resolve_body(resolver, scope, body);
            }
            (None, Some(body)) => resolve_members(resolver, scope, body),
            (None, None) => {}
        }
        channels::resolve_channels(resolver, id);
    }
}
