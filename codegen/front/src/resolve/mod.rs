//! The second stage: scopes, definitions, and for each use of a name what it can stand for.
//!
//! Types and referenced definitions are expanded here. Where only sorts can settle a name, as with
//! literals and overloaded procedures, its use lists the definitions that are visible. A use with
//! none is reported by `types`, which knows whether it is in a branch that is part of the model.

mod agents;
mod asn1;
mod bodies;
mod channels;
mod definition;
mod inheritance;
mod members;
mod procedures;
mod qualifiers;
mod remote;
mod scopes;
mod states;
#[cfg(test)]
mod tests;
mod uses;

pub use agents::{Agent, AgentId, ProcessAgent};
pub use definition::{Definition, DefinitionId, Kind, Space};
pub use inheritance::Texts;
pub use scopes::{ScopeId, Scopes};

use crate::Diagnostic;
use crate::data::{Data, Named, SynonymId};
use crate::ids::{HashMap, HashSet};
use crate::log::Log;
use crate::source::Span;
use crate::symbol::{Symbol, Symbols, Word};
use crate::syntax::ast::{Container, ContainerKind, Name, Select, View};
use crate::syntax::{NodeKey, Tree};
use std::ops::Range;

/// One expansion of a piece of text, by its outermost scope. A type has one for each of its agents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Unit(ScopeId);

struct Use {
    scope: ScopeId,
    /// In [`Resolution::candidates`].
    candidates: Range<u32>,
}

#[derive(Default)]
pub struct Resolution<'t> {
    pub scopes: Scopes<'t>,
    /// The first is the model itself.
    pub agents: Vec<Agent<'t>>,
    /// The system's name, or `System`.
    pub system: Named,
    /// The names of procedures that are exported somewhere.
    pub exported: HashSet<Symbol>,
    /// The names that `String(Item, Name)` gives the empty string.
    pub empty_strings: HashSet<Symbol>,
    /// Where each quoted signal without a declaration is first named.
    pub undeclared_signals: Vec<Span>,
    /// Each `select` with the scope that it stands in, once for each expansion of that.
    pub selects: Vec<(ScopeId, Select<'t>)>,
    pub trees: &'t [Tree],
    processes: HashMap<Symbol, Vec<DefinitionId>>,
    uses: HashMap<(Unit, NodeKey), Use>,
    candidates: Vec<DefinitionId>,
    /// A deferred diagnostic for a name in or from ASN.1. It is reported only if the model uses that
    /// definition.
    caveats: HashMap<(Unit, NodeKey), Diagnostic>,
    /// The same of an import that its source does not export.
    unexported: HashMap<(Unit, DefinitionId), Diagnostic>,
    /// For `Sort_field` and `Choice_selection`, each sort that it may begin with, and the rest.
    compounds: HashMap<(Unit, NodeKey), Vec<(DefinitionId, String)>>,
    /// For the inside of what inherits, the inherited texts with their scopes, the oldest first.
    inherited: HashMap<ScopeId, Vec<(Container<'t>, ScopeId)>>,
    summaries: HashMap<DefinitionId, procedures::Summary>,
}

impl<'t> std::ops::Index<DefinitionId> for Resolution<'t> {
    type Output = Definition<'t>;

    fn index(&self, id: DefinitionId) -> &Definition<'t> {
        &self.scopes[id]
    }
}

impl Resolution<'_> {
    /// The definitions that a name can refer to, innermost first. A declaring name refers to its own
    /// definition.
    pub fn candidates(&self, unit: Unit, name: Name<'_>) -> &[DefinitionId] {
        let found = self.uses.get(&(unit, name.node().key()));
        let places = found.map_or(0..0, |found| found.candidates.clone());
        &self.candidates[places.start as usize..places.end as usize]
    }

    pub fn all(
        &self,
        unit: Unit,
        name: Name<'_>,
        space: Space,
    ) -> impl Iterator<Item = DefinitionId> {
        let candidates = self.candidates(unit, name).iter().copied();
        candidates.filter(move |id| self[*id].space == space)
    }

    pub fn find(&self, unit: Unit, name: Name<'_>, space: Space) -> Option<DefinitionId> {
        self.all(unit, name, space).next()
    }

    /// Whether it is certainly a name: unquoted, or a string that matches a visible name declared in quotes.
    pub fn is_name(&self, unit: Unit, name: Name<'_>) -> bool {
        let is_quoted_value = |id: &DefinitionId| {
            let definition = &self[*id];
            definition.is_quoted
                && matches!(
                    definition.space,
                    Space::Value | Space::Literal | Space::Procedure
                )
        };
        !name.may_be_string() || self.candidates(unit, name).iter().any(is_quoted_value)
    }

    /// Whether the name after a `call` is that of a signal, and of no procedure.
    pub fn is_call_of_signal(&self, unit: Unit, name: Name<'_>) -> bool {
        let is_predefined = name.word().is_some_and(Word::is_procedure);
        let has = |space: Space| self.find(unit, name, space).is_some();
        has(Space::Signal) && !has(Space::Procedure) && !is_predefined
    }

    /// Whether it is declared in a system, a block or a process, at any depth.
    pub fn is_in_agent(&self, id: DefinitionId) -> bool {
        let mut owners = self
            .scopes
            .outward(self[id].scope)
            .filter_map(|scope| self.scopes[scope].owner);
        owners.any(|owner| matches!(self[owner].kind, Kind::Agent(_)))
    }

    /// The scope that a name stands in.
    pub fn scope_of(&self, unit: Unit, name: Name<'_>) -> Option<ScopeId> {
        self.uses
            .get(&(unit, name.node().key()))
            .map(|found| found.scope)
    }

    /// Of a use that stands for this definition.
    pub fn caveat(&self, unit: Unit, name: Name<'_>, id: DefinitionId) -> Option<&Diagnostic> {
        let of_use = self.caveats.get(&(unit, name.node().key()));
        of_use.or_else(|| self.unexported.get(&(unit, id)))
    }

    pub fn compounds(&self, unit: Unit, name: Name<'_>) -> &[(DefinitionId, String)] {
        let found = self.compounds.get(&(unit, name.node().key()));
        found.map_or(&[], Vec::as_slice)
    }

    /// The processes that share this one's name, itself included.
    pub fn namesakes(&self, process: DefinitionId) -> &[DefinitionId] {
        &self.processes[&self[process].symbol]
    }

    /// Each name's node in each expansion, with the scope that it stands in and its candidates.
    pub fn all_uses(&self) -> impl Iterator<Item = (NodeKey, ScopeId, &[DefinitionId])> {
        self.uses.iter().map(|((_, node), usage)| {
            let places = usage.candidates.start as usize..usage.candidates.end as usize;
            (*node, usage.scope, &self.candidates[places])
        })
    }

    /// What can be named from a scope, the innermost first. A process can be from anywhere.
    pub fn visible(&self, scope: ScopeId, spaces: &[Space]) -> Vec<DefinitionId> {
        let processes = self.processes.values().flatten().copied();
        let processes = processes.filter(|_| spaces.contains(&Space::Agent));
        self.scopes
            .all_visible(scope, spaces)
            .chain(processes)
            .collect()
    }

    /// The names that could have stood in this one's place, for "did you mean".
    pub fn alternatives(&self, unit: Unit, name: Name<'_>, spaces: &[Space]) -> Vec<&str> {
        let Some(found) = self.uses.get(&(unit, name.node().key())) else {
            return Vec::new();
        };
        let visible = self.scopes.all_visible(found.scope, spaces);
        visible.map(|id| self[id].name.text.as_str()).collect()
    }

    fn record(
        &mut self,
        scope: ScopeId,
        name: Name<'_>,
        found: impl IntoIterator<Item = DefinitionId>,
    ) {
        let first = self.candidates.len() as u32;
        self.candidates.extend(found);
        let candidates = first..self.candidates.len() as u32;
        let key = (self.scopes[scope].unit, name.node().key());
        self.uses.insert(key, Use { scope, candidates });
    }
}

/// What the stage needs while it works.
struct Resolver<'t, 'a> {
    names: Resolution<'t>,
    symbols: &'a mut Symbols,
    log: &'a mut Log,
    packages: HashMap<Symbol, DefinitionId>,
    modules: HashMap<Symbol, DefinitionId>,
    remote: remote::Remote<'t>,
    /// The containers that have been expanded.
    expanded: HashSet<NodeKey>,
    /// The procedures whose insides are still to be resolved.
    pending: std::collections::VecDeque<DefinitionId>,
    /// The `select` whose condition is being resolved, which does not see what it selects.
    hidden_select: Span,
}

pub fn resolve<'t>(trees: &'t [Tree], symbols: &mut Symbols, log: &mut Log) -> Resolution<'t> {
    let mut resolver = Resolver::new(trees, symbols, log);
    asn1::resolve_modules(&mut resolver, trees);
    let files: Vec<Container<'t>> = trees.iter().filter_map(Tree::sdl_file).collect();
    agents::declare_structure(&mut resolver, &files);
    agents::resolve_structure(&mut resolver, &files);
    while let Some(procedure) = resolver.pending.pop_front() {
        procedures::resolve_procedure(&mut resolver, procedure);
    }
    remote::report_unplaced(&mut resolver);
    procedures::spread_needs(&mut resolver.names);
    resolver.names
}

/// Resolves a scenario, which sees the synonyms and processes of a finished program. Each process
/// is the agent of its own number.
pub fn resolve_scenario<'t>(tree: &'t Tree, data: &Data, symbols: &mut Symbols) -> Resolution<'t> {
    let mut log = Log::default();
    let mut resolver = Resolver::new(&[], symbols, &mut log);
    let names = &mut resolver.names;
    for (id, synonym) in data.synonyms.iter().enumerate() {
        let symbol = resolver.symbols.intern(&synonym.name.text);
        let kind = Kind::Constant(SynonymId(id));
        let id = names
            .scopes
            .define(ScopeId::ROOT, synonym.name.clone(), symbol, kind);
        names.scopes.add_name(ScopeId::ROOT, id);
    }
    for (id, name) in data.process_names.iter().enumerate() {
        let symbol = resolver.symbols.intern(&name.text);
        let name = Named::new(&name.text, Span::default());
        let id = names
            .scopes
            .define(ScopeId::ROOT, name, symbol, Kind::Agent(AgentId(id)));
        names.processes.entry(symbol).or_default().push(id);
    }
    uses::resolve_in(&mut resolver, ScopeId::ROOT, tree.root());
    resolver.names
}

impl<'t, 'a> Resolver<'t, 'a> {
    fn new(trees: &'t [Tree], symbols: &'a mut Symbols, log: &'a mut Log) -> Self {
        Self {
            names: Resolution {
                scopes: Scopes::new(symbols),
                trees,
                ..Resolution::default()
            },
            remote: remote::Remote::new(trees, log),
            symbols,
            log,
            packages: HashMap::default(),
            modules: HashMap::default(),
            expanded: HashSet::default(),
            pending: Default::default(),
            hidden_select: Span::default(),
        }
    }

    /// Declares a name in a scope, and refuses a second of its kind there.
    fn declare(
        &mut self,
        scope: ScopeId,
        name: Name<'t>,
        kind: Kind<'t>,
        doc: String,
    ) -> DefinitionId {
        let named = Named {
            text: name.text().into_owned(),
            span: name.span(),
            doc,
        };
        let scopes = &mut self.names.scopes;
        let id = scopes.define(scope, named, name.symbol(), kind);
        if let Some(first) = scopes.clash(id) {
            let first = scopes[first].name.span;
            self.log.declared_twice(&name.text(), name.span(), first);
        }
        scopes.set_quoted(id, name.is_quoted());
        scopes.add_name(scope, id);
        self.names.record(scope, name, [id]);
        id
    }

    /// Counts a container toward the limit on expansion, by its size if it is not the first time.
    fn may_expand(&mut self, container: Container<'t>, weight: usize, span: Span) -> bool {
        let is_first = self.expanded.insert(container.node().key());
        let size = if is_first {
            0
        } else {
            container.span().range().len() / 32
        };
        self.log.may_expand(weight + size, span)
    }

    fn report_unknown(
        &mut self,
        noun: &str,
        name: Name<'_>,
        known: impl IntoIterator<Item = DefinitionId>,
    ) {
        let known = known
            .into_iter()
            .map(|id| self.names[id].name.text.as_str());
        self.log
            .error(name.span(), format!("unknown {noun} `{name}`"))
            .suggest(&name.text(), known);
    }
}

/// How a message speaks of a container that is in the wrong place, or holds the wrong thing.
fn a_container(kind: ContainerKind) -> String {
    format!("a {}", kind.noun())
}
