//! The tree of scopes, and what can be seen from each.

use super::{Definition, DefinitionId, Kind, Space, Unit};
use crate::data::{Named, SortId};
use crate::ids::HashMap;
use crate::source::Span;
use crate::symbol::{Symbol, Symbols};

crate::data::ids!(ScopeId);

impl ScopeId {
    pub(super) const PREDEFINED: Self = Self(0);
    /// Holds the names of all ASN.1 modules.
    pub(super) const ASN1: Self = Self(1);
    /// Around all that the model declares in SDL.
    pub const ROOT: Self = Self(2);
}

#[derive(Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub unit: Unit,
    /// What it declares, in order.
    pub members: Vec<DefinitionId>,
    pub is_in_process: bool,
    /// The innermost procedure around it.
    pub procedure: Option<DefinitionId>,
    /// The package, agent, procedure or state that it is the inside of.
    pub(super) owner: Option<DefinitionId>,
    pub(super) depth: usize,
    /// Whether it is the inside of a type that is defined outside the system. Names are looked up at the top
    /// level first, and then around the instance.
    pub(super) sees_root_first: bool,
    /// For an inherited text, the type's name and the scope of what inherits it.
    pub(super) subtype: Option<(Symbol, ScopeId)>,
    /// The packages and ASN.1 modules that it has a `use` for.
    pub(super) packages: Vec<ScopeId>,
    pub(super) modules: Vec<ScopeId>,
    names: HashMap<Symbol, Meanings>,
}

/// All that one name stands for in a scope.
#[derive(Default)]
struct Meanings {
    definitions: Vec<DefinitionId>,
    /// Each once. Hundreds of operators may share a name.
    spaces: Vec<Space>,
}

impl Scope {
    /// Whether it lies in a process or a procedure.
    pub fn is_local(&self) -> bool {
        self.is_in_process || self.procedure.is_some()
    }
}

#[derive(Default)]
pub struct Scopes<'t> {
    scopes: Vec<Scope>,
    definitions: Vec<Definition<'t>>,
}

impl std::ops::Index<ScopeId> for Scopes<'_> {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }
}

impl std::ops::IndexMut<ScopeId> for Scopes<'_> {
    fn index_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.scopes[id.0]
    }
}

impl<'t> std::ops::Index<DefinitionId> for Scopes<'t> {
    type Output = Definition<'t>;

    fn index(&self, id: DefinitionId) -> &Definition<'t> {
        &self.definitions[id.0]
    }
}

impl<'t> Scopes<'t> {
    pub(super) fn new(symbols: &mut Symbols) -> Self {
        let mut scopes = Self::default();
        scopes.scopes.push(Scope::default());
        scopes.open_unit(ScopeId::PREDEFINED);
        scopes.open_unit(ScopeId::ASN1);
        for (name, sort) in [
            ("Boolean", SortId::BOOLEAN),
            ("Integer", SortId::INTEGER),
            ("Real", SortId::REAL),
            ("Character", SortId::CHARACTER),
            ("Duration", SortId::DURATION),
            ("Time", SortId::TIME),
            ("PId", SortId::PID),
            ("Natural", SortId::NATURAL),
            ("Octet", SortId::OCTET),
            ("Charstring", SortId::CHARSTRING),
        ] {
            let named = Named::new(name, Span::default());
            let kind = Kind::PredefinedSort(sort);
            let id = scopes.define(ScopeId::PREDEFINED, named, symbols.intern(name), kind);
            scopes.add_name(ScopeId::PREDEFINED, id);
        }
        scopes
    }

    pub fn definitions(&self) -> impl Iterator<Item = DefinitionId> + use<> {
        (0..self.definitions.len()).map(DefinitionId)
    }

    pub(super) fn open(&mut self, parent: ScopeId) -> ScopeId {
        let outer = &self[parent];
        self.scopes.push(Scope {
            parent: Some(parent),
            unit: outer.unit,
            is_in_process: outer.is_in_process,
            procedure: outer.procedure,
            depth: outer.depth + 1,
            ..Scope::default()
        });
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn open_unit(&mut self, parent: ScopeId) -> ScopeId {
        let scope = self.open(parent);
        self[scope].unit = Unit(scope);
        scope
    }

    /// A scope for a type's text, which sees what is around the type and runs where `user` does.
    pub(super) fn open_for_type(&mut self, around_type: ScopeId, user: ScopeId) -> ScopeId {
        let scope = self.open_unit(around_type);
        self[scope].is_in_process = self[user].is_in_process;
        self[scope].procedure = self[user].procedure;
        self[scope].depth = self[scope].depth.max(self[user].depth + 1);
        scope
    }

    /// Lets a scope have all that another declares and uses.
    pub(super) fn adopt(&mut self, scope: ScopeId, from: ScopeId) {
        for id in self[from].members.clone() {
            self[scope].members.push(id);
            self.add_name(scope, id);
        }
        let packages = self[from].packages.clone();
        let modules = self[from].modules.clone();
        self[scope].packages.extend(packages);
        self[scope].modules.extend(modules);
    }

    /// The scope that holds the states and labels of a text.
    pub fn of_states(&self, scope: ScopeId) -> ScopeId {
        self[scope].subtype.map_or(scope, |(_, subtype)| subtype)
    }

    pub(super) fn set_quoted(&mut self, id: DefinitionId, is_quoted: bool) {
        self.definitions[id.0].is_quoted = is_quoted;
    }

    pub(super) fn set_inner(&mut self, id: DefinitionId, inner: ScopeId) {
        self.definitions[id.0].inner = Some(inner);
        self[inner].owner = Some(id);
    }

    /// Adds a definition, which no name leads to yet.
    pub(super) fn define(
        &mut self,
        scope: ScopeId,
        name: Named,
        symbol: Symbol,
        kind: Kind<'t>,
    ) -> DefinitionId {
        let id = DefinitionId(self.definitions.len());
        self.definitions.push(Definition {
            space: kind.space(&name.text),
            name,
            symbol,
            kind,
            scope,
            inner: None,
            is_quoted: false,
        });
        self[scope].members.push(id);
        id
    }

    pub(super) fn add_name(&mut self, scope: ScopeId, id: DefinitionId) {
        let symbol = self[id].symbol;
        let space = self[id].space;
        let meanings = self[scope].names.entry(symbol).or_default();
        meanings.definitions.push(id);
        if !meanings.spaces.contains(&space) {
            meanings.spaces.push(space);
        }
    }

    /// An earlier definition in the same scope that this one cannot stand beside.
    pub(super) fn clash(&self, id: DefinitionId) -> Option<DefinitionId> {
        let definition = &self[id];
        if definition.space.allows_namesakes() {
            return None;
        }
        // ASN.1 tells letter case apart.
        let clashes = |other: &DefinitionId| {
            !definition.kind.is_asn1() || self[*other].name.text == definition.name.text
        };
        self.declared(definition.scope, definition.symbol, definition.space)
            .take(8)
            .find(clashes)
    }

    /// What a name stands for in one scope alone, in all spaces.
    pub(super) fn named(&self, scope: ScopeId, symbol: Symbol) -> &[DefinitionId] {
        let meanings = self[scope].names.get(&symbol);
        meanings.map_or(&[], |meanings| &meanings.definitions)
    }

    /// The spaces that those are in.
    pub(super) fn spaces(&self, scope: ScopeId, symbol: Symbol) -> &[Space] {
        let meanings = self[scope].names.get(&symbol);
        meanings.map_or(&[], |meanings| &meanings.spaces)
    }

    pub(super) fn declared(
        &self,
        scope: ScopeId,
        symbol: Symbol,
        space: Space,
    ) -> impl Iterator<Item = DefinitionId> {
        let named = self.named(scope, symbol).iter().copied();
        named.filter(move |id| self[*id].space == space)
    }

    /// A scope and those around it.
    pub fn outward(&self, from: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(from), |scope| self[*scope].parent)
    }

    /// The scopes whose names can be seen from one, the innermost first.
    pub(super) fn visible_scopes(&self, from: ScopeId) -> impl Iterator<Item = ScopeId> {
        let with_packages = |scope: ScopeId| {
            [scope]
                .into_iter()
                .chain(self[scope].packages.iter().copied())
        };
        let outermost = [ScopeId::ROOT, ScopeId::ASN1];
        let mut has_seen_root = false;
        let with_root = move |scope: ScopeId| {
            let id = Some(scope).filter(|outer| !has_seen_root || !outermost.contains(outer));
            let goes_to_root = self[scope].sees_root_first && !has_seen_root;
            has_seen_root |= goes_to_root;
            id.into_iter()
                .chain(outermost.into_iter().filter(move |_| goes_to_root))
        };
        self.outward(from)
            .flat_map(with_root)
            .flat_map(with_packages)
    }

    /// Each definition of a name that can be seen from a scope, the innermost first.
    pub(super) fn visible(
        &self,
        from: ScopeId,
        symbol: Symbol,
        space: Space,
    ) -> impl Iterator<Item = DefinitionId> {
        self.visible_scopes(from)
            .flat_map(move |scope| self.declared(scope, symbol, space))
    }

    /// Each definition in these spaces that can be seen from a scope, whatever its name.
    pub(super) fn all_visible(
        &self,
        from: ScopeId,
        spaces: &[Space],
    ) -> impl Iterator<Item = DefinitionId> {
        let named = self
            .visible_scopes(from)
            .flat_map(|scope| self[scope].names.values());
        let all = named.flat_map(|meanings| &meanings.definitions).copied();
        all.filter(|id| spaces.contains(&self[*id].space))
    }
}
