//! Declares the states of a body: basic ones, composite ones, and the instances of state types.

use super::inheritance::{declare_texts, find_type};
use super::members::declare_members;
use super::remote::definition_of;
use super::{Kind, Resolver, ScopeId, Space};
use crate::ids::HashSet;
use crate::limits;
use crate::symbol::Symbol;
use crate::syntax::ast::{Container, ContainerKind, Name, View};
use std::rc::Rc;

/// One text of a body or of a composite state in it.
pub(super) struct Level<'t> {
    pub container: Container<'t>,
    pub scope: ScopeId,
    /// The scopes whose states a `nextstate` can name from here, its own first.
    pub reach: Vec<ScopeId>,
}

/// The names that a text uses as state types, and as states. Any composite state can be a type.
#[derive(Default)]
struct Uses {
    types: HashSet<Symbol>,
    states: HashSet<Symbol>,
}

struct StateDeclarer<'t, 'a, 'r> {
    resolver: &'r mut Resolver<'t, 'a>,
    /// The innermost first.
    levels: Vec<Level<'t>>,
    /// The texts around the one that is being declared.
    open: Vec<Container<'t>>,
}

/// Returns the levels of a body whose members are declared, the innermost first.
pub(super) fn declare<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    body: Container<'t>,
) -> Vec<Level<'t>> {
    let mut declarer = StateDeclarer {
        resolver,
        levels: Vec::new(),
        open: Vec::new(),
    };
    declarer.texts(scope, body, vec![scope], None);
    declarer.levels
}

impl Uses {
    fn of(text: Container<'_>) -> Rc<Self> {
        let [states, types] = text.state_names();
        let symbols = |names: Vec<Name<'_>>| names.into_iter().map(Name::symbol).collect();
        Rc::new(match types.is_empty() {
            true => Self::default(),
            false => Self {
                types: symbols(types),
                states: symbols(states),
            },
        })
    }
}

impl<'t> StateDeclarer<'t, '_, '_> {
    /// `uses` are those of the text that `own` stands in, if it stands where it is used.
    fn texts(
        &mut self,
        scope: ScopeId,
        composite: Container<'t>,
        reach: Vec<ScopeId>,
        uses: Option<&Rc<Uses>>,
    ) {
        let texts = self.resolver.names.texts(scope, composite);
        let is_aggregation = texts.is_aggregation();
        let levels = texts.0.into_iter().map(|(container, scope)| Level {
            container,
            scope,
            reach: reach.clone(),
        });
        let levels: Vec<Level<'t>> = levels.collect();
        for level in &levels {
            let uses = uses.filter(|_| level.scope == scope).cloned();
            let uses = uses.unwrap_or_else(|| Uses::of(level.container));
            self.open.push(level.container);
            self.composites(level, is_aggregation, &uses);
            self.open.pop();
        }
        levels.iter().for_each(|level| self.basic_states(level));
        self.levels.extend(levels);
    }

    fn composites(&mut self, level: &Level<'t>, is_aggregation: bool, uses: &Rc<Uses>) {
        for name in level.container.starts().filter_map(|start| start.name()) {
            self.resolver
                .declare(level.reach[0], name, Kind::EntryPoint, String::new());
        }
        let mut composites = Vec::new();
        for written in level.container.containers_of(ContainerKind::Composite) {
            if written.is_type() || self.resolver.remote.holds(written) {
                continue;
            }
            let Some(text) = definition_of(self.resolver, level.scope, written) else {
                continue;
            };
            let name = written.name();
            let is_type = uses.types.contains(&name.symbol());
            if is_type {
                self.resolver.declare(
                    level.scope,
                    name,
                    Kind::AgentType(Some(text)),
                    text.comment(),
                );
            }
            if !is_type || is_aggregation || uses.states.contains(&name.symbol()) {
                composites.push((written, text));
            }
        }
        if !uses.types.is_empty() {
            for [state, type_name] in level.container.typed_states() {
                self.instance(level, state, type_name);
            }
        }
        for (written, text) in composites {
            let inner = match written.is_referenced() {
                true => self.resolver.names.scopes.open_unit(level.scope),
                false => self.resolver.names.scopes.open(level.scope),
            };
            // No transition leaves a part of an aggregation.
            let outer = level.reach.iter().copied().filter(|_| !is_aggregation);
            let reach = [inner].into_iter().chain(outer).collect();
            let uses = Some(uses).filter(|_| !written.is_referenced());
            self.composite(level, written.name(), text, reach, uses);
        }
    }

    fn instance(&mut self, level: &Level<'t>, state: Name<'t>, type_name: Name<'t>) {
        let found = find_type(
            self.resolver,
            level.scope,
            type_name,
            ContainerKind::Composite,
        );
        let Some((id, text)) = found else {
            return;
        };
        let scopes = &self.resolver.names.scopes;
        let declared =
            |scope: &ScopeId| scopes.declared(*scope, state.symbol(), Space::State).next();
        match level
            .reach
            .iter()
            .find_map(declared)
            .map(|known| &scopes[known].kind)
        {
            Some(Kind::Composite(known)) if known.node().key() == text.node().key() => {}
            _ => {
                let scopes = &mut self.resolver.names.scopes;
                let inner = scopes.open_for_type(scopes[id].scope, level.scope);
                self.composite(level, state, text, vec![inner], None);
            }
        }
    }

    /// The first of `reach` is its inside.
    fn composite(
        &mut self,
        level: &Level<'t>,
        name: Name<'t>,
        text: Container<'t>,
        reach: Vec<ScopeId>,
        uses: Option<&Rc<Uses>>,
    ) {
        let is_open = self
            .open
            .iter()
            .any(|open| open.node().key() == text.node().key());
        if is_open || self.open.len() > limits::NESTING {
            let limit = limits::NESTING;
            let message =
                format!("`{name}` contains itself, or is past the nesting limit of {limit}");
            self.resolver.log.error(name.span(), message);
            return;
        } else if uses.is_none() && !self.resolver.may_expand(text, 10, name.span()) {
            return;
        }
        let inner = reach[0];
        let id = self
            .resolver
            .declare(level.reach[0], name, Kind::Composite(text), text.comment());
        self.resolver.names.scopes.set_inner(id, inner);
        declare_texts(self.resolver, inner, text, declare_members);
        self.texts(inner, text, reach, uses);
    }

    fn basic_states(&mut self, level: &Level<'t>) {
        let scope = level.reach[0];
        for state in level
            .container
            .states()
            .filter(|state| !state.is_asterisk())
        {
            let is_alone = state.names().count() == 1;
            for name in state.names() {
                let scopes = &self.resolver.names.scopes;
                if scopes
                    .declared(scope, name.symbol(), Space::State)
                    .next()
                    .is_none()
                {
                    let doc = is_alone.then(|| state.heading().comment());
                    self.resolver
                        .declare(scope, name, Kind::State, doc.unwrap_or_default());
                }
            }
        }
    }
}
