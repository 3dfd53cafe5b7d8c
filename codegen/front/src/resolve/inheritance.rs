//! Types by their names, and `inherits`.
//!
//! An inherited text has a scope of its own, which sees what is around its type and nothing of its subtypes.
//! Each subtype then adopts all that the text declares. States and labels they share.

use super::{DefinitionId, Kind, Resolution, Resolver, ScopeId, Space, qualifiers};
use crate::limits;
use crate::syntax::ast::{
    Container, ContainerKind, Member, Name, ParameterGroup, Returns, Start, State, View,
};

/// The texts that an agent, a procedure or a composite state is made of: those inherited, then its own.
#[derive(Clone)]
pub struct Texts<'t>(pub(super) Vec<(Container<'t>, ScopeId)>);

impl<'t> Resolution<'t> {
    pub fn texts(&self, scope: ScopeId, container: Container<'t>) -> Texts<'t> {
        let inherited = self.inherited.get(&scope).into_iter().flatten().copied();
        Texts(inherited.chain([(container, scope)]).collect())
    }
}

impl<'t> Texts<'t> {
    fn all(&self) -> impl Iterator<Item = Container<'t>> + Clone {
        self.0.iter().map(|(text, _)| *text)
    }

    pub fn members(&self) -> impl Iterator<Item = Member<'t>> {
        self.all().flat_map(Container::members)
    }

    pub fn starts(&self) -> impl Iterator<Item = Start<'t>> {
        self.all().flat_map(Container::starts)
    }

    pub fn states(&self) -> impl Iterator<Item = State<'t>> {
        self.all().flat_map(Container::states)
    }

    pub fn procedures(&self) -> impl Iterator<Item = Container<'t>> {
        self.all()
            .flat_map(|text| text.containers_of(ContainerKind::Procedure))
    }

    pub fn parameters(&self) -> impl Iterator<Item = (Name<'t>, ParameterGroup<'t>)> {
        self.all().flat_map(Container::parameters)
    }

    pub fn returns(&self) -> Option<Returns<'t>> {
        self.all().find_map(Container::returns)
    }

    pub fn is_aggregation(&self) -> bool {
        self.all().any(Container::is_aggregation)
    }
}

/// The type of this kind that a name stands for, or the procedure, with its text.
pub(super) fn find_type<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    name: Name<'t>,
    kind: ContainerKind,
) -> Option<(DefinitionId, Container<'t>)> {
    let holders = match name.qualifier() {
        Some(qualifier) => qualifiers::holders(resolver, scope, &qualifier),
        None => resolver.names.scopes.visible_scopes(scope).collect(),
    };
    let (space, noun) = match kind {
        ContainerKind::Procedure => (Space::Procedure, "procedure".to_owned()),
        ContainerKind::Composite => (Space::Type, "state type".to_owned()),
        _ => (Space::Type, format!("{} type", kind.noun())),
    };
    let scopes = &resolver.names.scopes;
    let mut named = holders
        .iter()
        .flat_map(|holder| scopes.declared(*holder, name.symbol(), space));
    let found = named.find_map(|id| match scopes[id].kind {
        Kind::AgentType(text) if text.is_none_or(|text| text.kind() == kind) => Some((id, text)),
        Kind::Procedure(text) if !text.is_external() && scopes[id].inner != Some(scope) => {
            Some((id, Some(text)))
        }
        _ => None,
    });
    drop(named);
    let Some((id, text)) = found else {
        let known: Vec<_> = scopes.all_visible(scope, &[space]).collect();
        resolver.report_unknown(&noun, name, known);
        return None;
    };
    resolver.names.record(scope, name, [id]);
    Some((id, text?))
}

/// Opens a scope for each text that `own` inherits. Nothing is declared in its own scope yet.
fn inherit<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, container: Container<'t>) {
    let mut inherited: Vec<(Container<'t>, ScopeId)> = Vec::new();
    let mut subtype = (container, scope);
    while let Some(name) = subtype.0.bases().next() {
        if let Some(second) = subtype.0.bases().nth(1) {
            resolver
                .log
                .error(second.span(), "a type can inherit from only one type");
        }
        let Some((id, text)) = find_type(resolver, subtype.1, name, container.kind()) else {
            break;
        };
        let mut heirs = inherited.iter().map(|(other, _)| *other).chain([container]);
        if heirs.any(|other| other.node().key() == text.node().key())
            || inherited.len() == limits::NESTING
        {
            let limit = limits::NESTING;
            let message =
                format!("`{name}` inherits from itself, or is past the nesting limit of {limit}");
            resolver.log.error(name.span(), message);
            break;
        } else if !resolver.may_expand(text, 1 + inherited.len(), name.span()) {
            break;
        }
        let scopes = &mut resolver.names.scopes;
        let inside = scopes.open_for_type(scopes[id].scope, scope);
        scopes[inside].unit = scopes[scope].unit;
        scopes[inside].owner = scopes[scope].owner;
        scopes[inside].subtype = Some((text.name().symbol(), scope));
        subtype = (text, inside);
        inherited.push(subtype);
    }
    if !inherited.is_empty() {
        inherited.reverse();
        resolver.names.inherited.insert(scope, inherited);
    }
}

/// Has `declare` fill the scope of each text, the oldest first.
pub(super) fn declare_texts<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    container: Container<'t>,
    mut declare: impl FnMut(&mut Resolver<'t, '_>, ScopeId, Container<'t>),
) -> Texts<'t> {
    inherit(resolver, scope, container);
    let texts = resolver.names.texts(scope, container);
    let mut base = None;
    for (text, inside) in &texts.0 {
        if let Some(base) = base.replace(*inside) {
            resolver.names.scopes.adopt(*inside, base);
        }
        declare(resolver, *inside, *text);
    }
    texts
}
