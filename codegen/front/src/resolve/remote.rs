//! Finds the definition that a `referenced` one stands for.

use super::{Resolver, ScopeId, qualifiers};
use crate::ids::{HashMap, HashSet};
use crate::log::Log;
use crate::symbol::Symbol;
use crate::syntax::ast::{Container, ContainerKind, View};
use crate::syntax::{NodeKey, Tree};

type Key = (ContainerKind, Symbol);

fn key(container: Container<'_>) -> Key {
    (container.kind(), container.name().symbol())
}

/// The definitions at the top of a file, which a `referenced` one stands for.
pub(super) struct Remote<'t> {
    whole: HashMap<Key, Container<'t>>,
    /// Those whose qualifiers say where they belong, and whether a reference has found each.
    placed: Vec<(Container<'t>, bool)>,
    /// Their positions, by their names and that of the innermost place of their qualifiers.
    by_place: HashMap<(Key, Symbol), Vec<usize>>,
    /// For each name, the references that no scope has taken up so far.
    referenced: HashMap<Key, HashSet<NodeKey>>,
    /// For a reference with no remote definition, the definition beside it. It is keyed by the nodes of both.
    in_place: HashMap<NodeKey, Container<'t>>,
    /// The names of all procedures that have a body or are external.
    implemented: HashSet<Symbol>,
    exported_references: HashMap<Symbol, Container<'t>>,
}

impl<'t> Remote<'t> {
    pub fn new(trees: &'t [Tree], log: &mut Log) -> Self {
        let mut remote = Self {
            whole: HashMap::default(),
            placed: Vec::new(),
            by_place: HashMap::default(),
            referenced: HashMap::default(),
            in_place: HashMap::default(),
            implemented: HashSet::default(),
            exported_references: HashMap::default(),
        };
        for container in trees.iter().flat_map(Tree::containers) {
            let place = container
                .name()
                .qualifier()
                .and_then(|mut places| places.pop());
            if let Some((_, place)) = place.filter(|_| !container.is_left_out()) {
                let positions = remote.by_place.entry((key(container), place.symbol()));
                positions.or_default().push(remote.placed.len());
                remote.placed.push((container, false));
            }
            if container.is_referenced() {
                let references = remote.referenced.entry(key(container)).or_default();
                references.insert(container.node().key());
                if container.is_exported() && !container.is_left_out() {
                    let symbol = container.name().symbol();
                    remote.exported_references.insert(symbol, container);
                }
            } else if container.kind() == ContainerKind::Procedure {
                remote.implemented.insert(container.name().symbol());
            }
        }
        let files = trees.iter().filter_map(Tree::sdl_file);
        for top in files.flat_map(Container::containers) {
            use ContainerKind::{Block, Composite, Procedure, Process};
            if top.is_referenced()
                || top.name().qualifier().is_some()
                || !matches!(top.kind(), Block | Process | Procedure | Composite)
            {
                continue;
            }
            let first = remote.whole.insert(key(top), top);
            if let Some(first) = first.filter(|_| top.kind() != Procedure) {
                log.declared_twice(&top.name().text(), top.name().span(), first.name().span());
            }
        }
        if !remote.referenced.is_empty() {
            let placed = remote.placed.iter().map(|(definition, _)| key(*definition));
            let elsewhere = placed.chain(remote.whole.keys().copied()).collect();
            let holders = trees.iter().flat_map(Tree::containers);
            holders.for_each(|holder| remote.pair_in_place(holder, &elsewhere));
        }
        remote
    }

    fn pair_in_place(&mut self, holder: Container<'t>, elsewhere: &HashSet<Key>) {
        let is_open = |container: &Container<'_>| {
            container.is_referenced()
                && !container.is_exported()
                && !elsewhere.contains(&key(*container))
        };
        let references = holder.containers().filter(is_open);
        let mut references: HashMap<Key, _> = references
            .map(|reference| (key(reference), reference))
            .collect();
        for definition in holder
            .containers()
            .filter(|container| !container.is_referenced())
        {
            if let Some(reference) = references.remove(&key(definition)) {
                self.in_place.insert(reference.node().key(), definition);
                self.in_place.insert(definition.node().key(), definition);
            }
        }
    }

    /// The heading of the exported procedure of this name, if no file gives it a body.
    pub fn bodyless(&self, symbol: Symbol) -> Option<Container<'t>> {
        let heading = self.exported_references.get(&symbol).copied();
        heading.filter(|_| !self.implemented.contains(&symbol))
    }

    /// Whether it stands where it does only for a reference to find it.
    pub fn holds(&self, container: Container<'_>) -> bool {
        let is_it = |whole: &Container<'_>| whole.node().key() == container.node().key();
        let key = key(container);
        let is_placed = container.name().qualifier().is_some() && !container.is_referenced();
        let is_in_place = self
            .in_place
            .get(&container.node().key())
            .is_some_and(is_it);
        is_placed
            || is_in_place
            || self.referenced.contains_key(&key) && self.whole.get(&key).is_some_and(is_it)
    }
}

pub(super) fn report_unplaced(resolver: &mut Resolver<'_, '_>) {
    let remote = &resolver.remote;
    // Its reference may be one that a `select` leaves out.
    let may_be_left_out = |container: &Container<'_>| {
        let untaken = remote.referenced.get(&key(*container));
        untaken.is_some_and(|references| !references.is_empty())
    };
    let unfound = remote.placed.iter().filter(|(_, is_found)| !is_found);
    for (container, _) in unfound.filter(|(container, _)| !may_be_left_out(container)) {
        let name = container.name();
        let message = format!("the scope that this qualifier names has no reference to `{name}`");
        resolver
            .log
            .error(name.span(), message)
            .help("only the definition of something `referenced` can have a qualifier");
    }
}

/// The definition whose qualifier names the scope of this reference.
fn placed_at<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    reference: Container<'t>,
) -> Option<Container<'t>> {
    let remote = &resolver.remote;
    let fits = |position: &&usize| {
        let (definition, _) = remote.placed[**position];
        let places = definition.name().qualifier().unwrap_or_default();
        !definition.is_referenced() && qualifiers::names_scope(resolver, scope, &places)
    };
    let (_, symbols) = qualifiers::names_of(resolver, scope)?;
    let positions = symbols.map(|symbol| remote.by_place.get(&(key(reference), symbol)));
    let position = *positions
        .into_iter()
        .flatten()
        .flatten()
        .filter(fits)
        .min()?;
    let (container, is_found) = &mut resolver.remote.placed[position];
    *is_found = true;
    Some(*container)
}

/// The definition itself, or the one that it refers to.
pub(super) fn definition_of<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    container: Container<'t>,
) -> Option<Container<'t>> {
    if !container.is_referenced() {
        return Some(container);
    }
    if let Some(untaken) = resolver.remote.referenced.get_mut(&key(container)) {
        untaken.remove(&container.node().key());
    }
    let placed = placed_at(resolver, scope, container);
    let in_place = resolver
        .remote
        .in_place
        .get(&container.node().key())
        .copied();
    let found = placed
        .or(resolver.remote.whole.get(&key(container)).copied())
        .or(in_place);
    let name = container.name();
    if in_place.is_some() {
        let message = format!("`{name}` is referenced, and defined in the same place");
        resolver
            .log
            .lenient(name.span(), message)
            .help("remove the reference");
    }
    if container.kind() == ContainerKind::Process
        && let Some((first, _)) = container.parameters().first()
    {
        let message = format!(
            "a reference cannot have parameters; those in the definition of `{name}` are used"
        );
        resolver.log.lenient(first.span(), message);
    }
    if found.is_none() && !container.is_exported() {
        let message = format!("`{name}` is referenced, but no file of the model defines it");
        resolver.log.error(name.span(), message);
    } else if found.is_none() && !resolver.remote.implemented.contains(&name.symbol()) {
        let message =
            format!("the exported procedure `{name}` has no body, so calling it does nothing");
        resolver.log.lenient(name.span(), message);
    }
    found
}
