//! Declares what a container holds, and refuses what it cannot hold.

use super::remote::definition_of;
use super::{DefinitionId, Kind, Resolver, ScopeId, Space, a_container, uses};
use crate::source::{Span, names_asn1};
use crate::symbol::{Symbol, Word};
use crate::syntax::ast::{
    Container, ContainerKind, Definition, Member, Name, SortBody, SortDefinition, UseClause, View,
};

fn fits(definition: &Definition<'_>, outer: ContainerKind, is_in_procedure: bool) -> bool {
    use ContainerKind::*;
    let holds_agents = matches!(outer, File | System | Block);
    let has_body = matches!(outer, Process | Procedure | Composite);
    match definition {
        Definition::Container(inner) => {
            let is_type_in_package = inner.is_type() && outer == Package;
            match inner.kind() {
                File | Package | System => outer == File || is_type_in_package,
                Block | Process => holds_agents || is_type_in_package,
                Composite => has_body || inner.is_type(),
                Procedure => true,
            }
        }
        Definition::Channel(_) | Definition::Connect(_) => holds_agents,
        Definition::Gate(_) => matches!(outer, Block | Process),
        Definition::Variables(_) | Definition::Start(_) => has_body,
        Definition::State(_) | Definition::Connection(_) => has_body,
        Definition::Timers(_) => has_body && !is_in_procedure,
        Definition::SignalSet(_) => outer == Process,
        Definition::Parameters => matches!(outer, Process | Procedure),
        Definition::Returns => outer == Procedure,
        Definition::Points => outer == Composite,
        Definition::Specialisation => !matches!(outer, File | Package),
        _ => true,
    }
}

/// Declares the data, signals, procedures, types and routes of a container.
pub(super) fn declare_members<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    container: Container<'t>,
) {
    let is_in_procedure = resolver.names.scopes[scope].procedure.is_some();
    for member in container.members() {
        check_closing(resolver, member);
        let definition = member.definition();
        let is_remote =
            matches!(definition, Definition::Container(inner) if resolver.remote.holds(inner));
        let is_at_top = is_remote && container.kind() == ContainerKind::File;
        if is_at_top || fits(&definition, container.kind(), is_in_procedure) {
            declare_member(resolver, scope, member, definition);
        } else {
            let keyword = member.node().tree().text(member.keyword()).to_lowercase();
            let outer = a_container(container.kind());
            let message = format!("`{keyword}` cannot stand directly in {outer}");
            resolver.log.error(member.keyword(), message);
        }
    }
}

fn check_closing(resolver: &mut Resolver<'_, '_>, member: Member<'_>) {
    if let Some((name, closing)) = member.name_and_closing()
        && name.symbol() != closing.symbol()
    {
        let message = format!("this closes `{name}`, not `{closing}`");
        resolver.log.warn(closing.span(), message);
    }
}

/// The comment of one of several things that a member declares. An only one shares the member's.
fn comment_of<'t>(part: impl View<'t>, member: Member<'t>, count: usize) -> String {
    match part.comment() {
        comment if comment.is_empty() && count == 1 => member.comment(),
        comment => comment,
    }
}

fn declare_member<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    member: Member<'t>,
    definition: Definition<'t>,
) {
    let mut declare =
        |name: Name<'t>, kind: Kind<'t>, doc: String| _ = resolver.declare(scope, name, kind, doc);
    match definition {
        Definition::Synonyms(all) => {
            for synonym in &all {
                let doc = comment_of(*synonym, member, all.len());
                declare(synonym.name(), Kind::Synonym(*synonym), doc);
            }
        }
        Definition::Variables(all) => {
            for group in &all {
                let doc = comment_of(*group, member, all.len());
                group
                    .names()
                    .for_each(|name| declare(name, Kind::Variable(*group), doc.clone()));
            }
        }
        Definition::Signals(all) => {
            for signal in &all {
                let doc = comment_of(*signal, member, all.len());
                declare(signal.name(), Kind::Signal(*signal), doc);
            }
        }
        Definition::Timers(all) => {
            for timer in all {
                declare(timer.name(), Kind::Timer(timer), timer.comment());
            }
        }
        Definition::SignalList(list) => {
            declare(list.name(), Kind::SignalList(list), list.comment())
        }
        Definition::Gate(gate) => declare(gate.name(), Kind::Route, gate.comment()),
        Definition::Channel(channel) => {
            if let Some(name) = channel.name() {
                declare(name, Kind::Route, channel.comment());
            }
        }
        Definition::Sort(sort) => declare_sort(resolver, scope, sort),
        Definition::Use(clause) => use_package(resolver, scope, clause),
        Definition::Container(inner) if inner.kind() == ContainerKind::Procedure => {
            declare_procedure(resolver, scope, inner);
        }
        Definition::Container(inner) if inner.is_type() && !resolver.remote.holds(inner) => {
            let body = definition_of(resolver, scope, inner);
            resolver.declare(scope, inner.name(), Kind::AgentType(body), inner.comment());
        }
        _ => {}
    }
}

fn declare_sort<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, sort: SortDefinition<'t>) {
    let id = resolver.declare(scope, sort.name(), Kind::Sort(sort), sort.comment());
    declare_operators(resolver, scope, sort);
    let sort_body = match sort.body() {
        SortBody::Extension(_, added) => *added,
        whole => whole,
    };
    match sort_body {
        SortBody::Literals(literals) => {
            for literal in literals {
                resolver.declare(scope, literal.name(), Kind::Literal(id), String::new());
            }
        }
        SortBody::Generator(generator) if generator.name().is(Word::String) => {
            let empty = generator.arguments().get(1).map(|name| name.symbol());
            resolver.names.empty_strings.extend(empty);
        }
        _ => {}
    }
}

/// An operator is a procedure of the scope around its sort.
fn declare_operators<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    sort: SortDefinition<'t>,
) {
    let sorts_of = |body: Container<'t>| {
        let operands = body.parameters().into_iter().map(|(_, group)| group.sort());
        operands
            .chain(body.returns().map(|returns| returns.sort()))
            .map(Name::symbol)
    };
    for signature in sort.signatures() {
        let name = signature.name();
        let fits = |body: Container<'t>| {
            body.name().symbol() == name.symbol()
                && sorts_of(body).eq(signature.sorts().map(Name::symbol))
        };
        if !sort.operators().any(fits) {
            resolver
                .log
                .error(name.span(), format!("operator `{name}` has no body with these sorts, and sdlgen does not support axioms"))
                .help(format!("add `operator {name}; fpar ...; returns ...; start; ... endoperator;`"));
        }
    }
    for body in sort.operators() {
        declare_procedure(resolver, scope, body);
    }
}

fn declare_procedure<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    reference: Container<'t>,
) {
    if reference.is_exported() {
        resolver.names.exported.insert(reference.name().symbol());
    }
    let Some(procedure) = definition_of(resolver, scope, reference) else {
        return;
    };
    if resolver.remote.holds(reference) {
        return;
    }
    let name = procedure.name();
    if let Some(twin) = twin(resolver, scope, procedure) {
        let first = resolver.names[twin].name.span;
        resolver
            .log
            .declared_twice(&name.text(), name.span(), first);
    }
    let id = resolver.declare(scope, name, Kind::Procedure(procedure), procedure.comment());
    resolver.names.record(scope, reference.name(), [id]);
    let inner = resolver.names.scopes.open_unit(scope);
    resolver.names.scopes[inner].procedure = Some(id);
    resolver.names.scopes.set_inner(id, inner);
    resolver.pending.push_back(id);
}

/// A procedure of the scope with the same name and the same sorts of parameters.
fn twin(
    resolver: &Resolver<'_, '_>,
    scope: ScopeId,
    procedure: Container<'_>,
) -> Option<DefinitionId> {
    let signature = |procedure: Container<'_>| -> Vec<Symbol> {
        let parameters = procedure.parameters().into_iter();
        let sorts = parameters.map(|(_, group)| group.sort().symbol());
        // Only an operator always stands where a sort is wanted of it.
        let result = procedure.returns().filter(|_| procedure.is_operator());
        let result = result.map_or(Symbol::NONE, |returns| returns.sort().symbol());
        sorts.chain([result]).collect()
    };
    let symbols = signature(procedure);
    let is_alike = |other: Vec<Symbol>| {
        let results = [symbols.last(), other.last()];
        let is_undecided = results.contains(&Some(&Symbol::NONE)) || results[0] == results[1];
        is_undecided && symbols[..symbols.len() - 1] == other[..other.len() - 1]
    };
    let is_twin = |id: &DefinitionId| matches!(resolver.names[*id].kind, Kind::Procedure(other) if is_alike(signature(other)));
    let scopes = &resolver.names.scopes;
    let namesakes = scopes.declared(scope, procedure.name().symbol(), Space::Procedure);
    namesakes.take(64).find(is_twin)
}

fn use_package<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, clause: UseClause<'t>) {
    let name = clause.name();
    let package = resolver.packages.get(&name.symbol()).copied();
    let module = resolver.modules.get(&name.symbol()).copied();
    resolver.names.record(scope, name, package.or(module));
    let inner = |id: DefinitionId| resolver.names[id].inner;
    match (package.and_then(inner), module.and_then(inner)) {
        (Some(package), _) => resolver.names.scopes[scope].packages.push(package),
        (None, Some(module)) => resolver.names.scopes[scope].modules.push(module),
        (None, None) if resolver.modules.is_empty() => {
            let known: Vec<_> = resolver.packages.values().copied().collect();
            resolver.report_unknown("package", name, known);
        }
        // The name is free where the clause names its file.
        (None, None)
            if clause
                .remark()
                .is_some_and(|file| names_asn1(&file.value())) => {}
        (None, None) => {
            let message = format!("no package or ASN.1 module is named `{name}`");
            let known = resolver.packages.values().chain(resolver.modules.values());
            let known = known.map(|id| resolver.names[*id].name.text.as_str());
            resolver
                .log
                .lenient(name.span(), message)
                .suggest(&name.text(), known);
        }
    }
}

/// Resolves the names in a container's members, but for its containers and transitions.
pub(super) fn resolve_members<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    container: Container<'t>,
) {
    for member in container.members() {
        match member.definition() {
            Definition::Container(_) | Definition::Parameters | Definition::Returns => {}
            Definition::Specialisation => {}
            Definition::Start(_) | Definition::Connection(_) | Definition::State(_) => {}
            _ => uses::resolve_in(resolver, scope, member.node()),
        }
    }
    for select in container.selects() {
        resolver.hidden_select = select.whole;
        uses::resolve_in(resolver, scope, select.heading());
        resolver.hidden_select = Span::default();
        resolver.names.selects.push((scope, select));
    }
}

/// Declares the parameters of a process or a procedure.
pub(super) fn declare_parameters<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    container: Container<'t>,
) {
    for (name, group) in container.parameters() {
        resolver.declare(scope, name, Kind::Parameter(group), group.comment());
    }
}
