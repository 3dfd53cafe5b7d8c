//! The bodies of processes and procedures: states, labels, loops and the names in transitions.

use super::members::{declare_members, resolve_members};
use super::{DefinitionId, Kind, Resolver, ScopeId, Space, uses};
use crate::syntax::Node;
use crate::syntax::ast::{Container, ContainerKind, Definition, Mention, Name, Role, View};

/// A body or a composite state in it.
struct Level<'t> {
    container: Container<'t>,
    scope: ScopeId,
    /// The levels whose states a `nextstate` can name from here, itself first.
    reach: Vec<ScopeId>,
}

/// Resolves a body whose members are declared, and tells whether it acts as only a process can.
pub(super) fn resolve_body<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    body: Container<'t>,
) -> bool {
    let mut levels = Vec::new();
    let whole = Level {
        container: body,
        scope,
        reach: vec![scope],
    };
    declare_states(resolver, whole, &mut levels);
    let mut needs_process = levels.len() > 1 || body.states().next().is_some();
    for level in levels {
        resolve_members(resolver, level.scope, level.container);
        let mut walk = Walk {
            resolver,
            level: &level,
            labels: Vec::new(),
            last_state: None,
            acts_as_process: false,
        };
        walk.transitions();
        needs_process |= walk.acts_as_process;
    }
    needs_process
}

fn declare_states<'t>(
    resolver: &mut Resolver<'t, '_>,
    level: Level<'t>,
    levels: &mut Vec<Level<'t>>,
) {
    let scope = level.scope;
    for name in level.container.starts().filter_map(|start| start.name()) {
        resolver.declare(scope, name, Kind::EntryPoint, String::new());
    }
    for composite in level.container.containers_of(ContainerKind::Composite) {
        let kind = Kind::Composite(composite);
        let id = resolver.declare(scope, composite.name(), kind, composite.comment());
        let inner = resolver.names.scopes.open(scope);
        resolver.names.scopes.set_inner(id, inner);
        declare_members(resolver, inner, composite);
        // No transition leaves a part of an aggregation.
        let mut reach = vec![inner];
        if !level.container.is_aggregation() {
            reach.extend(&level.reach);
        }
        let inside = Level {
            container: composite,
            scope: inner,
            reach,
        };
        declare_states(resolver, inside, levels);
    }
    for state in level
        .container
        .states()
        .filter(|state| !state.is_asterisk())
    {
        let is_alone = state.names().count() == 1;
        for name in state.names() {
            let scopes = &resolver.names.scopes;
            if scopes
                .declared(scope, name.symbol(), Space::State)
                .next()
                .is_none()
            {
                let doc = if is_alone {
                    state.heading().comment()
                } else {
                    String::new()
                };
                resolver.declare(scope, name, Kind::State, doc);
            }
        }
    }
    levels.push(level);
}

struct Walk<'t, 'a, 'w> {
    resolver: &'w mut Resolver<'t, 'a>,
    level: &'w Level<'t>,
    /// Each label and each `join`, to be resolved when all labels are known.
    labels: Vec<Name<'t>>,
    last_state: Option<DefinitionId>,
    acts_as_process: bool,
}

impl<'t> Walk<'t, '_, '_> {
    fn transitions(&mut self) {
        let level = self.level;
        for member in level.container.members() {
            match member.definition() {
                Definition::Start(_) | Definition::Connection(_) => {
                    self.node(level.scope, member.node())
                }
                Definition::State(state) => {
                    state
                        .names()
                        .for_each(|name| self.state(name, &level.reach[..1]));
                    for trigger in state.triggers() {
                        self.node(level.scope, trigger.node());
                    }
                }
                _ => {}
            }
        }
        // Of several labels of one name, an `alternative` may leave just one.
        for name in std::mem::take(&mut self.labels) {
            self.record_local(name, level.scope, Space::Label);
        }
    }

    fn record_local(&mut self, name: Name<'t>, scope: ScopeId, space: Space) {
        let names = &mut self.resolver.names;
        let found: Vec<_> = names
            .scopes
            .declared(scope, name.symbol(), space)
            .take(256)
            .collect();
        names.record(scope, name, found);
    }

    fn state(&mut self, name: Name<'t>, reach: &[ScopeId]) {
        let names = &mut self.resolver.names;
        let declared = |scope: &ScopeId| {
            names
                .scopes
                .declared(*scope, name.symbol(), Space::State)
                .next()
        };
        self.last_state = reach.iter().find_map(declared);
        names.record(self.level.scope, name, self.last_state);
    }

    fn node(&mut self, scope: ScopeId, node: Node<'t>) {
        let level = self.level;
        node.visit_mentions(&mut |mention| match mention {
            Mention::Name(name, Role::State) => self.state(name, &level.reach),
            Mention::Name(name, Role::EntryPoint) => {
                let inside = self
                    .last_state
                    .and_then(|state| self.resolver.names[state].inner);
                if let Some(inside) = inside {
                    self.record_local(name, inside, Space::EntryPoint);
                }
            }
            Mention::Name(name, Role::Label) => self.labels.push(name),
            Mention::Name(name, role) => uses::resolve_name(self.resolver, scope, name, role),
            Mention::Label(name) => {
                self.resolver
                    .declare(level.scope, name, Kind::Label, String::new());
                self.labels.push(name);
            }
            Mention::Loop(each) => {
                let inner = self.resolver.names.scopes.open(scope);
                self.resolver
                    .declare(inner, each.variable(), Kind::LoopVariable, String::new());
                self.node(inner, each.body().node());
            }
            Mention::ProcessAction => self.acts_as_process = true,
            Mention::Qualified(..) => {}
        });
    }
}
