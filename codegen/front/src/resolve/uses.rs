//! Finds what a mention of a name can stand for, by the scopes around it.

use super::{DefinitionId, Kind, Resolver, ScopeId, Scopes, Space, asn1, qualifiers};
use crate::Diagnostic;
use crate::syntax::Node;
use crate::syntax::ast::{Mention, Name, Role, View};

/// Two are enough to show that a literal is ambiguous; a few more allow for copies of one sort.
const MAX_LITERALS: usize = 16;
/// How many ways of cutting `Sort_field` in two are tried.
const MAX_CUTS: usize = 16;

/// Resolves the names in a definition that has no transitions.
pub(super) fn resolve_in<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, node: Node<'t>) {
    node.visit_mentions(&mut |mention| match mention {
        Mention::Name(name, role) => resolve_name(resolver, scope, name, role),
        Mention::Qualified(module, name, _) => {
            asn1::resolve_qualified(resolver, scope, module, name)
        }
        _ => {}
    });
}

fn spaces_of(role: Role) -> &'static [Space] {
    use Space::*;
    match role {
        Role::Value => &[Value, Literal, Procedure, Signal, Sort],
        Role::Sort => &[Sort],
        Role::Signal => &[Signal, SignalList, Procedure],
        Role::Procedure => &[Procedure, Signal],
        Role::Route => &[Route],
        Role::Process | Role::State | Role::EntryPoint | Role::Label => &[],
    }
}

pub(super) fn resolve_name<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    name: Name<'t>,
    role: Role,
) {
    let qualified = name
        .qualifier()
        .map(|path| qualifiers::holders(resolver, scope, &path));
    let names = &mut resolver.names;
    let key = (names.scopes[scope].unit, name.node().key());
    let mut found = Vec::new();
    let visible_scopes = names
        .scopes
        .visible_scopes(scope)
        .take_while(|_| qualified.is_none());
    let mut is_past_root = false;
    let holders = visible_scopes.chain(qualified.iter().flatten().copied());
    let matters = |holder: &ScopeId| {
        *holder == ScopeId::ASN1 || !names.scopes.named(*holder, name.symbol()).is_empty()
    };
    for holder in holders.filter(matters) {
        let named = names.scopes.named(holder, name.symbol());
        // A name that is visible at the type's definition is not captured by one around its instance.
        let is_meant = |id: &DefinitionId| {
            matches!(names.scopes[*id].space, Space::Literal | Space::Procedure)
        };
        let takes_values = !is_past_root || !found.iter().any(is_meant);
        is_past_root |= holder == ScopeId::ASN1;
        if named.is_empty() {
            continue;
        }
        let declared = names.scopes.spaces(holder, name.symbol());
        for space in spaces_of(role)
            .iter()
            .filter(|space| declared.contains(space))
        {
            let is_in_space = |id: &DefinitionId| names.scopes[*id].space == *space;
            let known = found.iter().copied().filter(is_in_space).count();
            let is_in_sight =
                |id: &DefinitionId| !resolver.hidden_select.holds(names.scopes[*id].name.span);
            // A parameter `Attribute` does not hide the class `ATTRIBUTE`.
            let is_spelt_so = |id: &DefinitionId| {
                let definition = &names.scopes[*id];
                !matches!(definition.kind, Kind::Formal) || definition.name.text == name.text()
            };
            let here = named
                .iter()
                .copied()
                .filter(is_in_space)
                .filter(is_spelt_so)
                .filter(is_in_sight);
            match space {
                Space::Procedure | Space::Route => found.extend(here),
                Space::Literal => found.extend(here.take(MAX_LITERALS.saturating_sub(known))),
                _ if known > 0 => {}
                Space::Value if !takes_values => {}
                _ => {
                    let choice = choose(&names.scopes, scope, holder, name, here);
                    let Some((chosen, caveat)) = choice else {
                        continue;
                    };
                    found.push(chosen);
                    if let Some(caveat) =
                        caveat.filter(|_| role == Role::Sort || *space == Space::Value)
                    {
                        names.caveats.insert(key, caveat);
                    }
                }
            }
        }
    }
    if matches!(role, Role::Value | Role::Process) {
        let processes = names.processes.get(&name.symbol());
        let is_meant = |id: &&DefinitionId| {
            qualified
                .as_ref()
                .is_none_or(|scopes| scopes.contains(&names.scopes[**id].scope))
        };
        found.extend(processes.and_then(|namesakes| namesakes.iter().find(is_meant)));
    }
    if let Some(signal) = name
        .as_signal()
        .filter(|_| role == Role::Signal && found.is_empty())
    {
        found.push(resolver.declare(ScopeId::ROOT, name, Kind::Signal(signal), String::new()));
        resolver.names.undeclared_signals.push(name.span());
    }
    if role == Role::Route && qualified.is_some() && found.is_empty() {
        resolver.report_unknown("channel or gate", name, []);
    }
    let names = &mut resolver.names;
    let is_sort_wanted = role == Role::Sort || role == Role::Value;
    let is_unknown = found.is_empty();
    resolver
        .log
        .may_expand(found.len() / (2 * MAX_LITERALS), name.span());
    names.record(scope, name, found);
    if is_sort_wanted && is_unknown && !name.may_be_string() {
        resolve_compound(resolver, scope, name);
    }
}

/// Picks among the definitions of one scope, and returns a warning if the choice is ambiguous.
///
/// Only ASN.1 can give several: its names may differ only in letter case, or only in their modules.
fn choose(
    scopes: &Scopes<'_>,
    from: ScopeId,
    holder: ScopeId,
    name: Name<'_>,
    here: impl Iterator<Item = DefinitionId>,
) -> Option<(DefinitionId, Option<Diagnostic>)> {
    let mut here = here.take(64).peekable();
    let first = *here.peek()?;
    let text = name.text();
    if matches!(scopes[first].kind, Kind::Constant(_)) {
        let exact = here.find(|id| scopes[*id].name.text == text);
        return Some((exact.unwrap_or(first), None));
    } else if !scopes[first].kind.is_asn1() {
        return Some((first, None));
    }
    let rank = |id: &DefinitionId| {
        let definition = &scopes[*id];
        let has_use = scopes
            .outward(from)
            .any(|scope| scopes[scope].modules.contains(&definition.scope));
        let is_at_home = definition.scope == holder || has_use;
        (definition.name.text != text, !is_at_home)
    };
    let mut ranked: Vec<DefinitionId> = here.collect();
    ranked.sort_by_key(rank);
    let chosen = ranked[0];
    let rival = ranked.get(1).filter(|rival| rank(rival) == rank(&chosen));
    let rival = rival.filter(|rival| scopes[**rival].scope != scopes[chosen].scope);
    let is_in_asn1 = !scopes.outward(from).any(|scope| scope == ScopeId::ROOT);
    let caveat = if let Some(rival) = rival {
        let message = format!("several ASN.1 modules define `{name}`; the first is used");
        let mut caveat = Diagnostic::warning(name.span(), message);
        caveat.related(scopes[*rival].name.span, "this is another");
        caveat.help(match is_in_asn1 {
            true => "write the module's name and a dot before it",
            false => "name the module in a `use`",
        });
        Some(caveat)
    } else if is_in_asn1 && holder == ScopeId::ASN1 {
        let mut caveat = Diagnostic::warning(name.span(), format!("`{name}` is not imported here"));
        caveat.related(scopes[chosen].name.span, "this definition is used instead");
        Some(caveat)
    } else {
        None
    };
    Some((chosen, caveat))
}

/// `Choice_selection`, or `Sort_field` for the sort of a field.
fn resolve_compound<'t>(resolver: &mut Resolver<'t, '_>, scope: ScopeId, name: Name<'t>) {
    let text = name.text();
    let scopes = &resolver.names.scopes;
    let cut = |(at, _): (usize, &str)| {
        let symbol = resolver.symbols.find(&text[..at])?;
        let mut sorts = scopes.visible(scope, symbol, Space::Sort).peekable();
        let first = *sorts.peek()?;
        let is_asn1 = matches!(scopes[first].kind, Kind::Assignment(_));
        let exact = sorts.find(|id| is_asn1 && scopes[*id].name.text == text[..at]);
        Some((exact.unwrap_or(first), text[at + 1..].to_lowercase()))
    };
    let cuts: Vec<_> = text
        .rmatch_indices('_')
        .take(MAX_CUTS)
        .filter_map(cut)
        .collect();
    if !cuts.is_empty() {
        let key = (scopes[scope].unit, name.node().key());
        resolver.names.compounds.insert(key, cuts);
    }
}
