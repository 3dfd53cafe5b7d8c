//! ASN.1 modules: their definitions, imports and exports.

use super::{DefinitionId, Kind, Resolver, ScopeId, Space, uses};
use crate::data::Named;
use crate::syntax::Tree;
use crate::syntax::ast::asn1::{self, Assignment, Module};
use crate::syntax::ast::{Name, View};
use crate::{Diagnostic, limits};
use std::collections::HashMap;

/// What each module imports under each name, and from where.
type Imports<'t> = HashMap<(ScopeId, String), Name<'t>>;

pub(super) fn resolve_modules<'t>(resolver: &mut Resolver<'t, '_>, trees: &'t [Tree]) {
    let modules = trees.iter().flat_map(asn1::modules);
    let modules: Vec<_> = modules
        .map(|module| (module, declare_module(resolver, module)))
        .collect();
    let mut imports = Imports::new();
    for (module, scope) in &modules {
        for import in module.imports() {
            for name in import.names() {
                imports
                    .entry((*scope, name.text().into()))
                    .or_insert(import.source());
            }
        }
    }
    for (module, scope) in &modules {
        import_all(resolver, *module, *scope, &imports);
    }
    for (_, scope) in modules {
        for id in resolver.names.scopes[scope].members.clone() {
            if let Kind::Assignment(assignment) = resolver.names[id].kind {
                let inner = resolver.names[id].inner.unwrap_or(scope);
                uses::resolve_in(resolver, inner, assignment.node());
            }
        }
    }
}

fn declare_module<'t>(resolver: &mut Resolver<'t, '_>, module: Module<'t>) -> ScopeId {
    let name = module.name();
    let id = resolver.declare(ScopeId::ASN1, name, Kind::Module(module), module.comment());
    let scope = resolver.names.scopes.open_unit(ScopeId::ASN1);
    resolver.names.scopes.set_inner(id, scope);
    if let Some(first) = resolver.modules.insert(name.symbol(), id) {
        let message = format!("module `{name}` is defined twice; imports use the last definition");
        let first = resolver.names[first].name.span;
        resolver
            .log
            .lenient(name.span(), message)
            .related(first, "first here");
    }
    resolver.log.diagnostics.extend(module.mistakes());
    for assignment in module.assignments() {
        declare_assignment(resolver, scope, assignment);
    }
    scope
}

fn declare_assignment<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    assignment: Assignment<'t>,
) {
    let kind = Kind::Assignment(assignment);
    let id = resolver.declare(scope, assignment.name(), kind, assignment.comment());
    // All of the model sees it, without an import.
    resolver.names.scopes.add_name(ScopeId::ASN1, id);
    let formals = assignment.formals();
    if formals.is_empty() {
        for number in assignment.numbers() {
            resolver.declare(
                ScopeId::ASN1,
                number.name(),
                Kind::Literal(id),
                String::new(),
            );
        }
        return;
    }
    let inner = resolver.names.scopes.open(scope);
    resolver.names.scopes.set_inner(id, inner);
    for formal in formals {
        resolver.declare(inner, formal.name(), Kind::Formal, String::new());
    }
}

fn import_all<'t>(
    resolver: &mut Resolver<'t, '_>,
    module: Module<'t>,
    scope: ScopeId,
    imports: &Imports<'t>,
) {
    for import in module.imports() {
        let source = import.source();
        let found = resolver.modules.get(&source.symbol()).copied();
        resolver.names.record(scope, source, found);
        for name in import.names() {
            let target = exported(resolver, source, name, imports);
            let id = match target {
                Ok((id, is_listed)) => {
                    let key = (resolver.names.scopes[scope].unit, id);
                    let caveat = || Diagnostic::warning(name.span(), not_exported(source, name));
                    resolver
                        .names
                        .unexported
                        .extend((!is_listed).then(|| (key, caveat())));
                    id
                }
                Err(error) => broken(resolver, scope, name, error),
            };
            resolver.names.record(scope, name, [id]);
            if !resolver
                .names
                .scopes
                .named(scope, name.symbol())
                .contains(&id)
            {
                resolver.names.scopes.add_name(scope, id);
            }
        }
    }
}

fn broken<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    name: Name<'t>,
    error: Box<Diagnostic>,
) -> DefinitionId {
    let named = Named::new(name.text(), name.span());
    let kind = Kind::BrokenImport(error);
    resolver
        .names
        .scopes
        .define(scope, named, name.symbol(), kind)
}

fn not_exported(source: Name<'_>, name: Name<'_>) -> String {
    format!("module `{source}` does not export `{name}`")
}

/// The definition that a module has under a name, and whether its `EXPORTS` allow that. It may have
/// imported it in its turn.
fn exported<'t>(
    resolver: &Resolver<'t, '_>,
    mut source: Name<'t>,
    name: Name<'t>,
    imports: &Imports<'t>,
) -> Result<(DefinitionId, bool), Box<Diagnostic>> {
    let mut is_listed = true;
    for _ in 0..limits::NESTING {
        let (module, scope) = find_module(resolver, source)?;
        let lists_it = |exports: Vec<Name<'_>>| {
            exports
                .iter()
                .any(|export| export.symbol() == name.symbol())
        };
        is_listed &= module.exports().is_none_or(lists_it);
        match (
            defined_in(resolver, scope, name),
            imports.get(&(scope, name.text().into())),
        ) {
            (Some(definition), _) => return Ok((definition, is_listed)),
            (None, Some(further)) => source = *further,
            (None, None) => break,
        }
    }
    Err(Diagnostic::error(name.span(), not_exported(source, name)).into())
}

fn find_module<'t>(
    resolver: &Resolver<'t, '_>,
    name: Name<'t>,
) -> Result<(Module<'t>, ScopeId), Box<Diagnostic>> {
    let found = resolver
        .modules
        .get(&name.symbol())
        .map(|id| &resolver.names[*id]);
    if let Some((Kind::Module(module), Some(scope))) =
        found.map(|definition| (&definition.kind, definition.inner))
    {
        return Ok((*module, scope));
    }
    let mut error = Diagnostic::error(name.span(), format!("unknown module `{name}`"));
    let known = resolver.modules.values().take(100);
    error.suggest(
        &name.text(),
        known.map(|id| resolver.names[*id].name.text.as_str()),
    );
    Err(error.into())
}

/// A module's own definition of a name, in the same letter case if there is one.
fn defined_in(
    resolver: &Resolver<'_, '_>,
    module: ScopeId,
    name: Name<'_>,
) -> Option<DefinitionId> {
    let scopes = &resolver.names.scopes;
    let space = if asn1::names_type(name) {
        Space::Sort
    } else {
        Space::Value
    };
    let is_own = |id: &DefinitionId| {
        scopes[*id].scope == module && matches!(scopes[*id].kind, Kind::Assignment(_))
    };
    let declared = scopes.declared(module, name.symbol(), space).filter(is_own);
    declared.min_by_key(|id| scopes[*id].name.text != name.text())
}

/// `Module.name`.
pub(super) fn resolve_qualified<'t>(
    resolver: &mut Resolver<'t, '_>,
    scope: ScopeId,
    module: Name<'t>,
    name: Name<'t>,
) {
    let source = resolver.modules.get(&module.symbol()).copied();
    resolver.names.record(scope, module, source);
    let target = find_module(resolver, module).and_then(|(_, inner)| {
        let imported = || {
            resolver
                .names
                .scopes
                .named(inner, name.symbol())
                .first()
                .copied()
        };
        let message = || format!("module `{module}` does not define `{name}`");
        let found = defined_in(resolver, inner, name).or_else(imported);
        found.ok_or_else(|| Diagnostic::error(name.span(), message()).into())
    });
    let id = target.unwrap_or_else(|error| {
        // Another module's type serves, as it does for one that is not imported.
        let scopes = &resolver.names.scopes;
        let other = scopes.visible(scope, name.symbol(), Space::Sort).next();
        let Some(other) = other.filter(|_| asn1::names_type(name)) else {
            return broken(resolver, scope, name, error);
        };
        let mut caveat = Diagnostic::warning(error.span, error.message);
        caveat.related(scopes[other].name.span, "this definition is used instead");
        let key = (scopes[scope].unit, name.node().key());
        resolver.names.caveats.insert(key, caveat);
        other
    });
    resolver.names.record(scope, name, [id]);
}
