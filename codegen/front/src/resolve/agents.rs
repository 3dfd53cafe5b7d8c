//! Packages, systems, blocks and processes: the tree of agents, with each type expanded.

use super::inheritance::{declare_texts, find_type};
use super::members::{declare_members, declare_parameters, resolve_members};
use super::remote::definition_of;
use super::{DefinitionId, Kind, Resolver, ScopeId, Space, bodies, channels, uses};
use crate::data::Named;
use crate::ids::{HashMap, HashSet};
use crate::limits;
use crate::source::Span;
use crate::symbol::Symbol;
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
    /// The process type that this placeholder stands for. A type without instances is still checked.
    pub spare_for: Option<DefinitionId>,
}

/// Where in the tree of agents the next ones go.
#[derive(Default)]
struct AgentPosition<'t> {
    /// The bodies around, outermost first.
    open: Vec<Container<'t>>,
    blocks: Vec<String>,
    used_types: HashSet<DefinitionId>,
    /// Those of each agent's children.
    names: HashMap<(AgentId, ContainerKind, Symbol), Span>,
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
            resolver
                .log
                .error(system.name().span(), "a model can have only one system");
        }
    }
    resolver.names.agents.push(Agent {
        scope: ScopeId::ROOT,
        members: files.iter().flat_map(|file| file.members()).collect(),
        ..Agent::default()
    });
    let mut descent = AgentPosition::default();
    add_agents(resolver, AgentId(0), ScopeId::ROOT, tops(), &mut descent);
    add_spare_processes(resolver, &descent.used_types);
    for id in 0..resolver.names.agents.len() {
        let agent = &resolver.names.agents[id];
        if let Some(process) = &agent.process {
            let texts = declare_texts(resolver, agent.scope, process.body, declare_process);
            resolver.names.agents[id].members = texts.members().collect();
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
    around: ScopeId,
    containers: impl Iterator<Item = Container<'t>>,
    descent: &mut AgentPosition<'t>,
) {
    for agent in containers {
        if !agent.kind().is_agent() || agent.is_type() || resolver.remote.holds(agent) {
            continue;
        }
        let name = agent.name();
        match descent
            .names
            .insert((parent, agent.kind(), name.symbol()), name.span())
        {
            Some(first) => resolver
                .log
                .declared_twice(&name.text(), name.span(), first),
            None => _ = add_agent(resolver, parent, around, agent, descent),
        }
    }
}

/// An agent's body, and the scope around its type if it has one.
fn body_of<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    heading: Container<'t>,
    descent: &mut AgentPosition<'t>,
) -> Option<(Container<'t>, Option<ScopeId>)> {
    let Some(name) = heading.type_name() else {
        return Some((heading, None));
    };
    let (id, body) = find_type(resolver, scope, name, heading.kind())?;
    descent.used_types.insert(id);
    Some((body, Some(resolver.names[id].scope)))
}

fn add_agent<'t>(
    resolver: &mut Resolver<'t, '_>,
    parent: AgentId,
    around: ScopeId,
    reference: Container<'t>,
    descent: &mut AgentPosition<'t>,
) -> Option<()> {
    let heading = definition_of(resolver, around, reference)?;
    let (body, around_type) = body_of(resolver, around, heading, descent)?;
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
    let outer = around_type.filter(|scope| *scope != ScopeId::ROOT);
    let scope = push_agent(resolver, definition, outer.unwrap_or(around), body);
    resolver.names.scopes[scope].sees_root_first = around_type == Some(ScopeId::ROOT);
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
        descent.blocks.push(heading.name().text().into_owned());
    }
    descent.open.push(body);
    let texts = declare_texts(resolver, scope, body, |resolver, inside, text| {
        declare_members(resolver, inside, text);
        add_agents(resolver, id, inside, text.containers(), descent);
    });
    resolver.names.agents[id.0].members = texts.members().collect();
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
        body: Some(body),
        ..Agent::default()
    });
    scope
}

fn add_spare_processes(resolver: &mut Resolver<'_, '_>, used_types: &HashSet<DefinitionId>) {
    // A base type need not be a complete process by itself. It is checked in its subtypes.
    let mut bases = HashSet::default();
    for id in resolver.names.scopes.definitions() {
        let text = match resolver.names[id].kind {
            Kind::AgentType(text) => text,
            Kind::Agent(agent) => resolver.names.agents[agent.0].body,
            _ => None,
        };
        bases.extend(
            text.into_iter()
                .flat_map(Container::bases)
                .map(Name::symbol),
        );
    }
    for id in resolver.names.scopes.definitions() {
        let declared = &resolver.names[id];
        let Kind::AgentType(Some(body)) = declared.kind else {
            continue;
        };
        let is_process = body.kind() == ContainerKind::Process && body.type_name().is_none();
        let name = declared.name.clone();
        let symbol = declared.symbol;
        let outer = declared.scope;
        let is_base = bases.contains(&symbol);
        if !is_process
            || used_types.contains(&id)
            || is_base
            || !resolver.may_expand(body, 1, name.span)
        {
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
    let procedures = body.containers_of(ContainerKind::Procedure);
    // One without a body is called only where an input waits for it.
    let with_body = procedures.filter(|container| {
        resolver
            .remote
            .bodyless(container.name().symbol())
            .is_none()
    });
    for procedure in with_body.collect::<Vec<_>>() {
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
                if let Some((instances, definition)) = process.instances.zip(agent.definition) {
                    let around = resolver.names[definition].scope;
                    uses::resolve_in(resolver, around, instances.node());
                }
                for (text, inside) in resolver.names.texts(scope, body).0 {
                    for (_, group) in text.parameters() {
                        uses::resolve_in(resolver, inside, group.node());
                    }
                }
                bodies::resolve_body(resolver, scope, body);
            }
            (None, Some(body)) => {
                for (text, inside) in resolver.names.texts(scope, body).0 {
                    resolve_members(resolver, inside, text);
                }
            }
            (None, None) => {}
        }
        channels::resolve_channels(resolver, id);
    }
}
