//! Scopes, and the resolving of what is declared in them.

use super::Checker;
use crate::limits;
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::collections::HashMap;

pub(crate) type ScopeId = usize;
pub(crate) type DeclarationId = usize;

/// Names of different spaces never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Sort,
    Signal,
    SignalList,
    Value,
    /// Leads to the sort that declares the literal.
    Literal,
    Procedure,
    Type,
}

#[derive(Default)]
pub(crate) struct Scope {
    pub parent: Option<ScopeId>,
    pub packages: Vec<ScopeId>,
    pub names: HashMap<(Space, String), Vec<DeclarationId>>,
    pub process: Option<ProcessId>,
    pub owner: Option<Owner>,
}

pub(crate) struct Declaration<'a> {
    pub name: Named,
    pub tree: Option<&'a Tree>,
    pub scope: ScopeId,
    pub entity: Entity,
    pub is_used: bool,
}

#[derive(Clone)]
pub(crate) enum Entity {
    Pending,
    Resolving,
    Broken,
    Sort(SortId),
    Signal(SignalId),
    SignalList(Vec<SignalId>),
    Value(Expr),
    External(ExternalId),
    /// A procedure or a type, which is checked for each use.
    Template,
}

impl<'a> Checker<'a> {
    pub fn new_scope(&mut self, parent: Option<ScopeId>) -> ScopeId {
        let (process, owner) =
            parent.map_or((None, None), |parent| (self.scopes[parent].process, self.scopes[parent].owner));
        self.scopes.push(Scope { parent, process, owner, ..Scope::default() });
        self.scopes.len() - 1
    }

    pub fn within<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Declares a name in the current scope.
    pub fn declare(
        &mut self,
        space: Space,
        name: Named,
        tree: Option<&'a Tree>,
        entity: Entity,
    ) -> DeclarationId {
        let id = self.declarations.len();
        let is_asn1 = tree.is_some_and(|tree| {
            matches!(tree.rule, Rule::asn_assignment | Rule::asn_opaque | Rule::asn_import)
        });
        let earlier = self.scopes[self.scope].names.entry((space, name.text.to_lowercase())).or_default();
        // ASN.1 tells letter case apart, and procedures may differ in their parameters alone.
        let clash = earlier
            .iter()
            .take(8)
            .find(|first| {
                space != Space::Procedure && (!is_asn1 || self.declarations[**first].name.text == name.text)
            })
            .copied();
        earlier.push(id);
        if let Some(first) = clash.map(|first| self.declarations[first].name.span) {
            self.error(name.span, format!("`{name}` is declared twice")).related(first, "first here");
        }
        self.declarations.push(Declaration {
            name,
            tree,
            scope: self.scope,
            entity,
            is_used: clash.is_some(),
        });
        id
    }

    pub fn add_name(&mut self, scope: ScopeId, space: Space, key: String, declaration: DeclarationId) {
        self.scopes[scope].names.entry((space, key)).or_default().push(declaration);
    }

    fn visible_scopes(&self, from: ScopeId) -> impl Iterator<Item = &Scope> {
        let chain = std::iter::successors(Some(&self.scopes[from]), |scope| {
            scope.parent.map(|parent| &self.scopes[parent])
        });
        chain.flat_map(|scope| {
            [scope].into_iter().chain(scope.packages.iter().map(|package| &self.scopes[*package]))
        })
    }

    /// Each declaration of the name that can be seen from a scope, the innermost first.
    pub fn candidates(
        &self,
        from: ScopeId,
        space: Space,
        key: String,
    ) -> impl Iterator<Item = DeclarationId> {
        let key = (space, key);
        self.visible_scopes(from).filter_map(move |scope| scope.names.get(&key)).flatten().copied()
    }

    pub fn find(&self, space: Space, name: &str) -> Option<DeclarationId> {
        let key = (space, name.to_lowercase());
        let found = self.visible_scopes(self.scope).find_map(|scope| scope.names.get(&key))?;
        found.iter().find(|id| self.declarations[**id].name.text == name).or(found.first()).copied()
    }

    pub fn lookup(&mut self, space: Space, name: &Tree) -> Option<Entity> {
        let declaration = self.find(space, &name.text)?;
        self.declarations[declaration].is_used = true;
        Some(self.resolve(declaration, name.span))
    }

    pub fn report_unknown(&mut self, noun: &str, name: &Tree, spaces: &[Space], others: Vec<String>) {
        let mut known = others;
        // Past a screenful of errors, suggestions cost more than they give.
        for scope in self.visible_scopes(self.scope).filter(|_| self.diagnostics.len() < 100) {
            let declared = scope.names.iter().filter(|((space, _), _)| spaces.contains(space));
            known.extend(declared.map(|((space, key), ids)| {
                if *space == Space::Literal {
                    key.clone()
                } else {
                    self.declarations[ids[0]].name.text.clone()
                }
            }));
        }
        self.error(name.span, format!("unknown {noun} `{}`", name.text))
            .suggest(&name.text, known.iter().map(String::as_str));
    }

    pub fn resolve(&mut self, id: DeclarationId, used_at: Span) -> Entity {
        let Declaration { name, tree, scope, entity, .. } = &self.declarations[id];
        let (tree, scope, name) = match (entity, tree) {
            (Entity::Pending, Some(tree)) => (*tree, *scope, name.clone()),
            (Entity::Resolving, _) => {
                self.error(used_at, format!("`{name}` is defined in terms of itself"));
                return Entity::Broken;
            }
            _ => return entity.clone(),
        };
        if self.resolving >= limits::NESTING {
            self.error(
                used_at,
                format!("definitions refer to one another past the nesting limit of {}", limits::NESTING),
            );
            self.declarations[id].entity = Entity::Broken;
            return Entity::Broken;
        }
        self.declarations[id].entity = Entity::Resolving;
        self.resolving += 1;
        let entity = self.within(scope, |checker| match tree.rule {
            Rule::newtype | Rule::syntype => Entity::Sort(checker.define_sort(name, tree)),
            Rule::synonym => checker.define_synonym(name, tree),
            Rule::variable => checker.define_variable(name, tree),
            Rule::signal => Entity::Signal(checker.define_signal(name, tree, SignalKind::Declared)),
            Rule::signal_list => Entity::SignalList(
                tree.all(Rule::signal_names).flat_map(|names| checker.signals(names)).collect(),
            ),
            Rule::procedure => checker.define_external(name, tree),
            _ => checker.define_asn1(name, tree, used_at),
        });
        self.resolving -= 1;
        self.declarations[id].entity = entity.clone();
        entity
    }

    /// Declares the data, signals and procedures among a scope's definitions.
    pub fn declare_definitions(&mut self, definitions: &'a [Tree]) {
        let has_owner = self.scopes[self.scope].owner.is_some();
        for definition in definitions {
            let mut each = |rule: Rule, space: Space| {
                let parts: Vec<_> =
                    if rule == definition.rule { vec![definition] } else { definition.all(rule).collect() };
                for (position, part) in parts.iter().enumerate() {
                    for name in part.all(Rule::name) {
                        let mut named = self.named(name, part);
                        if named.doc.is_empty() && (position == 0 && parts.len() == 1) {
                            named.doc = self.comment(definition);
                        }
                        let id = self.declare(space, named, Some(part), Entity::Pending);
                        for literal in
                            part.all(Rule::literals).flat_map(|literals| literals.all(Rule::literal))
                        {
                            self.add_name(self.scope, Space::Literal, literal.key(), id);
                        }
                    }
                }
            };
            match definition.rule {
                Rule::newtype | Rule::syntype => each(definition.rule, Space::Sort),
                Rule::synonyms => each(Rule::synonym, Space::Value),
                Rule::variables if has_owner => each(Rule::variable, Space::Value),
                Rule::signals => each(Rule::signal, Space::Signal),
                Rule::signal_list => each(Rule::signal_list, Space::SignalList),
                Rule::procedure => self.declare_procedure(definition),
                _ => {}
            }
        }
    }

    /// Resolves all that was declared from `first` on, used or not.
    pub fn resolve_from(&mut self, first: DeclarationId) {
        for id in first..self.declarations.len() {
            self.resolve(id, self.declarations[id].name.span);
        }
    }

    pub(super) fn warn_of_unused(&mut self) {
        if self.has_errors() {
            return;
        }
        // A definition has a declaration for each instance of its type or procedure.
        let mut unused: HashMap<Span, (bool, String)> = HashMap::new();
        for declaration in &self.declarations {
            let noun = match (&declaration.entity, declaration.tree.map(|tree| tree.rule)) {
                (Entity::Signal(signal), _) if self.model[*signal].kind == SignalKind::Timer => "timer",
                (_, Some(Rule::signal)) => "signal",
                (_, Some(Rule::variable)) => "variable",
                _ => continue,
            };
            unused
                .entry(declaration.name.span)
                .or_insert_with(|| (true, format!("{noun} `{}` is never used", declaration.name)))
                .0 &= !declaration.is_used;
        }
        for (span, (_, message)) in unused.into_iter().filter(|(_, (is_unused, _))| *is_unused) {
            self.warn(span, message);
        }
    }
}
