//! What the stage knows so far, and where in the text it is.

use super::body::state_value;
use super::expression::overloads;
use super::{declarations, procedures, routes, sorts};
use crate::data::{Data, Expr, ExternalId, Named, Owner, ProcessId, SignalId, SortId, VariableId};
use crate::ids::{HashMap, HashSet};
use crate::program::Program;
use crate::resolve::{AgentId, DefinitionId, Kind, Resolution, ScopeId, Space, Unit};
use crate::source::Span;
use crate::syntax::ast::{Name, View};
use crate::{Diagnostic, limits};

/// Where the text stands that is being typed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Here {
    pub unit: Unit,
    pub process: Option<ProcessId>,
    pub owner: Option<Owner>,
    pub asn1: sorts::asn1::Here,
}

/// What a definition has come to stand for.
#[derive(Clone)]
pub(crate) enum Entity {
    /// It is being typed, so a use of it now is a circle.
    Open,
    /// Its error has been reported.
    Broken,
    Sort(SortId),
    Signals(Vec<SignalId>),
    Value(Expr),
    External(ExternalId),
}

/// What the innermost process, procedure or composite state has declared so far.
#[derive(Default)]
pub(super) struct Locals {
    pub variables: Vec<VariableId>,
    pub initialisers: Vec<(VariableId, Expr)>,
}

pub(crate) struct Context<'r, 't> {
    pub program: Program,
    pub names: &'r Resolution<'t>,
    pub here: Here,
    /// Whether `Worker(2)` is a `PId`, as it is in a scenario.
    pub names_instances: bool,
    /// The parts of a search's condition that look into an instance, by their places.
    pub probes: HashMap<Span, Expr>,
    pub processes: HashMap<AgentId, ProcessId>,
    pub(super) locals: Locals,
    pub(super) sorts: sorts::Tables,
    pub(super) asn1: sorts::asn1::Tables,
    pub(super) declarations: declarations::Tables,
    pub(super) procedures: procedures::Tables,
    pub(super) routing: routes::Tables,
    pub(super) overloads: overloads::Tables,
    pub(super) state_values: state_value::Tables,
    /// A definition in a procedure has an entity for each process that the procedure is typed for.
    entities: HashMap<(DefinitionId, Option<ProcessId>), Entity>,
    used: HashSet<DefinitionId>,
    /// How many definitions are being typed, each for the one before.
    depth: usize,
}

impl std::ops::Deref for Context<'_, '_> {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl std::ops::DerefMut for Context<'_, '_> {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.program
    }
}

impl<'r, 't> Context<'r, 't> {
    pub fn new(names: &'r Resolution<'t>, data: Data) -> Self {
        Self {
            program: Program {
                data,
                ..Program::default()
            },
            names,
            here: Here {
                unit: names.scopes[ScopeId::ROOT].unit,
                ..Here::default()
            },
            names_instances: false,
            probes: HashMap::default(),
            processes: HashMap::default(),
            locals: Locals::default(),
            sorts: sorts::Tables::default(),
            asn1: sorts::asn1::Tables::default(),
            declarations: declarations::Tables::default(),
            procedures: procedures::Tables::default(),
            routing: routes::Tables::default(),
            overloads: overloads::Tables::default(),
            state_values: state_value::Tables::default(),
            entities: HashMap::default(),
            used: HashSet::default(),
            depth: 0,
        }
    }

    pub fn finish(self) -> (Program, HashSet<DefinitionId>) {
        (self.program, self.used)
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.program.log.error(span, message)
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.program.log.warn(span, message)
    }

    /// Runs a closure in another scope. What it types is live code, even if it is needed from dead code.
    pub(super) fn at<T>(&mut self, here: Here, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here, here);
        let was_dead = std::mem::take(&mut self.program.is_dead_code);
        let result = work(self);
        self.here = outer;
        self.program.is_dead_code = was_dead;
        result
    }

    /// Where the text of a scope stands, seen from here.
    pub(super) fn place_of(&self, scope: ScopeId) -> Here {
        let scope = &self.names.scopes[scope];
        let around = if scope.is_local() {
            self.here
        } else {
            Here::default()
        };
        Here {
            unit: scope.unit,
            asn1: sorts::asn1::Here::default(),
            ..around
        }
    }

    /// Types something that cannot run if `is_dead`.
    pub(super) fn unless_dead<T>(&mut self, is_dead: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_dead = self.is_dead_code;
        self.is_dead_code |= is_dead;
        let result = work(self);
        self.is_dead_code = was_dead;
        result
    }

    /// Goes one definition deeper, unless that is past the limit.
    pub(super) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= limits::NESTING {
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }

    pub(super) fn find(&self, name: Name<'_>, space: Space) -> Option<DefinitionId> {
        self.names.find(self.here.unit, name, space)
    }

    pub(super) fn find_all(&self, name: Name<'_>, space: Space) -> Vec<DefinitionId> {
        self.names.all(self.here.unit, name, space).collect()
    }

    /// The entity that a name leads to, which then counts as used.
    pub(super) fn lookup(&mut self, name: Name<'_>, space: Space) -> Option<Entity> {
        let id = self.find(name, space)?;
        self.mark_used(id, name);
        Some(self.entity(id, name.span()))
    }

    pub(super) fn mark_used(&mut self, id: DefinitionId, name: Name<'_>) {
        self.used.insert(id);
        let declared = self.names[id].name.span;
        self.log.note_meaning(name.span(), declared);
        let caveat = self.names.caveat(self.here.unit, name, id);
        if let Some(caveat) = caveat.filter(|_| self.names[id].kind.is_asn1()) {
            let mut caveat = caveat.clone();
            caveat.is_warning = !self.log.is_strict;
            if self.log.is_strict {
                caveat.related = None;
            }
            self.log.diagnostics.push(caveat);
        }
    }

    fn key(&self, id: DefinitionId) -> (DefinitionId, Option<ProcessId>) {
        (id, self.place_of(self.names[id].scope).process)
    }

    /// The entity of a definition, if its typing has begun.
    pub(super) fn known(&self, id: DefinitionId) -> Option<&Entity> {
        self.entities.get(&self.key(id))
    }

    /// Gives a definition its entity, and gives back the one that it had.
    pub(super) fn bind(&mut self, id: DefinitionId, entity: Entity) -> Option<Entity> {
        self.entities.insert(self.key(id), entity)
    }

    pub(super) fn entity(&mut self, id: DefinitionId, used_at: Span) -> Entity {
        if matches!(self.names[id].kind, Kind::Formal) {
            return sorts::asn1::parameter_entity(self, id, used_at);
        }
        match self.known(id) {
            None => {}
            Some(Entity::Open) if sorts::asn1::may_contain_itself(self, id) => {}
            Some(Entity::Open) => {
                let name = &self.names[id].name;
                let help = sorts::asn1::recursion_help(self, id);
                self.error(used_at, format!("`{name}` is defined in terms of itself"))
                    .help = help;
                return Entity::Broken;
            }
            Some(entity) => return entity.clone(),
        }
        self.bind(id, Entity::Open);
        let place = self.place_of(self.names[id].scope);
        let entity = self.deeper(|cx| cx.at(place, |cx| declarations::define(cx, id, used_at)));
        let entity = entity.unwrap_or_else(|| {
            let limit = limits::NESTING;
            let message =
                format!("definitions refer to one another past the nesting limit of {limit}");
            self.error(used_at, message);
            Entity::Broken
        });
        self.bind(id, entity.clone());
        entity
    }

    /// Ensures that an SDL definition is type-checked, even if it is unused. ASN.1 is checked only where it is
    /// used.
    pub(super) fn visit(&mut self, id: DefinitionId) {
        let definition = &self.names[id];
        match definition.kind {
            Kind::Procedure(procedure) if !procedure.is_external() => procedures::note(self, id),
            Kind::AgentType(_) => procedures::note(self, id),
            Kind::Sort(_) | Kind::Synonym(_) | Kind::Variable(_) | Kind::Procedure(_) => {
                self.entity(id, definition.name.span);
            }
            Kind::Signal(_) | Kind::SignalList(_) | Kind::Call(_) => {
                self.entity(id, definition.name.span);
            }
            _ => {}
        }
    }

    /// Types what a process, a procedure or a composite state declares.
    pub(super) fn visit_scope(&mut self, scope: ScopeId) -> Locals {
        let names = self.names;
        let members = || names.scopes[scope].members.iter().copied();
        // This order is that of the signals and variables in a stored machine.
        for id in members().filter(|id| matches!(names[*id].kind, Kind::Timer(_))) {
            self.entity(id, names[id].name.span);
        }
        for id in members().filter(|id| matches!(names[*id].kind, Kind::Parameter(_))) {
            self.entity(id, names[id].name.span);
        }
        members().for_each(|id| self.visit(id));
        std::mem::take(&mut self.locals)
    }

    /// `others` are names that could have been meant, besides those in these spaces.
    pub(super) fn report_unknown(
        &mut self,
        noun: &str,
        name: Name<'_>,
        spaces: &[Space],
        others: &[&str],
    ) {
        if let Some(refusal) = crate::syntax::unsupported_word(noun, name) {
            return self.log.diagnostics.push(refusal);
        }
        if let word @ ("PLUS-INFINITY" | "MINUS-INFINITY" | "NOT-A-NUMBER") = name.node().text() {
            self.error(
                name.span(),
                format!("sdlgen does not support {word} as a value: its reals are finite"),
            );
            return;
        }
        let mut known = Vec::new();
        if self.log.wants_suggestions() {
            known = self.names.alternatives(self.here.unit, name, spaces);
            known.extend(others);
        }
        self.error(name.span(), format!("unknown {noun} `{name}`"))
            .suggest(&name.text(), known);
    }
}

/// A name as declared, with the comment of what declares it.
pub(super) fn named<'t>(name: Name<'t>, declaration: impl View<'t>) -> Named {
    Named {
        text: name.text().into_owned(),
        span: name.span(),
        doc: declaration.comment(),
    }
}
