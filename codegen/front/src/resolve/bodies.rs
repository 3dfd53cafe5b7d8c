//! The bodies of processes and procedures: states, labels, loops and the names in transitions.

use super::members::resolve_members;
use super::states::{self, Level};
use super::{DefinitionId, Kind, Resolver, ScopeId, Space, uses};
use crate::syntax::Node;
use crate::syntax::ast::{Container, ContainerKind, Definition, Mention, Name, Role, View};

pub(super) struct Resolved<'t> {
    /// Whether it acts as only a process can.
    pub needs_process: bool,
    /// Its own, those that it inherits and those of its composite states, each with its scope.
    pub texts: Vec<(Container<'t>, ScopeId)>,
}

/// Resolves a body whose members are declared.
pub(super) fn resolve_body<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    body: Container<'t>,
) -> Resolved<'t> {
    let levels = states::declare(resolver, scope, body);
    let mut needs_process = false;
    for level in &levels {
        resolve_members(resolver, level.scope, level.container);
        let mut walk = Walk {
            resolver,
            level,
            labels: Vec::new(),
            last_state: None,
            acts_as_process: false,
        };
        walk.transitions();
        let is_state = level.container.kind() == ContainerKind::Composite;
        needs_process |=
            walk.acts_as_process || is_state || level.container.states().next().is_some();
    }
    let texts = levels
        .iter()
        .map(|level| (level.container, level.scope))
        .collect();
    Resolved {
        needs_process,
        texts,
    }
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
            self.record_local(name, level.reach[0], Space::Label);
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
            Mention::Name(name, Role::Procedure) => {
                uses::resolve_name(self.resolver, scope, name, Role::Procedure);
                let names = &self.resolver.names;
                self.acts_as_process |= names.is_call_of_signal(names.scopes[scope].unit, name);
            }
            Mention::Name(name, role) => uses::resolve_name(self.resolver, scope, name, role),
            Mention::Label(name) => {
                self.resolver
                    .declare(level.reach[0], name, Kind::Label, String::new());
                self.labels.push(name);
            }
            Mention::Loop(repeated) => {
                let inner = self.resolver.names.scopes.open(scope);
                self.resolver.declare(
                    inner,
                    repeated.variable(),
                    Kind::LoopVariable,
                    String::new(),
                );
                self.node(inner, repeated.body().node());
            }
            Mention::ProcessAction => self.acts_as_process = true,
            Mention::Qualified(..) => {}
        });
    }
}
