//! Packages that are compiled by themselves, in another module.
//!
//! Both sides work out the names there from the package's own text, and so agree.

use super::names::{self, namespaces_of_package};
use super::namespace::Namespace;
use crate::ir::Name;
use crate::overrides::Overrides;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use sdlgen_front::naming::{Case, cased};
use std::collections::{BTreeMap, BTreeSet};

/// A module, and a name in it.
pub type Source = (String, Name);

#[derive(Default)]
pub struct Imports {
    pub sorts: HashMap<SortId, Source>,
    pub synonyms: HashMap<SynonymId, Source>,
    pub functions: HashMap<ProcedureId, Source>,
}

/// Whether other models can use what has this name.
fn is_offered(model: &Model, package: &Named, name: &Named) -> bool {
    package.span.holds(name.span) && !model.is_in_body(name.span)
}

/// The named sorts of a package.
pub fn declared<'m>(model: &'m Model, package: &'m Named) -> impl Iterator<Item = SortId> + 'm {
    (0..model.sorts.len()).map(SortId).filter(move |id| {
        let sort = &model[*id];
        let is_named = sort.origin != Origin::Internal && !sort.name.text.is_empty();
        is_named && is_offered(model, package, &sort.name) && !sort.is_selection
    })
}

pub fn functions<'m>(model: &'m Model, package: &'m Named) -> impl Iterator<Item = &'m Procedure> {
    let all = model.functions.iter().map(|id| &model[*id]);
    all.filter(move |function| function.is_public && is_offered(model, package, &function.name))
}

/// Each sort that a package's sorts, synonyms and signatures are made of.
pub fn interface(model: &Model, package: &Named) -> Vec<SortId> {
    let synonyms = model
        .synonyms
        .iter()
        .filter(|synonym| is_offered(model, package, &synonym.name));
    let mut pending: Vec<SortId> = declared(model, package)
        .chain(synonyms.map(|synonym| synonym.sort))
        .collect();
    for function in functions(model, package) {
        pending.extend(
            function
                .parameters
                .iter()
                .map(|parameter| model[*parameter].sort)
                .chain(function.result),
        );
    }
    let mut seen = BTreeSet::new();
    while let Some(sort) = pending.pop() {
        if seen.insert(sort) {
            pending.extend(parts(model, sort));
        }
    }
    seen.into_iter().collect()
}

pub fn parts(model: &Model, sort: SortId) -> impl Iterator<Item = SortId> {
    let base = match model[sort].kind {
        Kind::Alias(base) | Kind::Subset { base, .. } => Some(base),
        Kind::Array { index, .. } => Some(index),
        _ => None,
    };
    let fields = model.fields(sort).iter().map(|field| field.sort);
    base.into_iter().chain(fields).chain(model.element(sort))
}

/// The selections of choices that a package passes on. Its users may have further ones of their own.
fn selections(model: &Model, package: &Named) -> Vec<(SortId, Name)> {
    let mut found = interface(model, package);
    found.retain(|sort| model[*sort].is_selection);
    found.sort_by_key(|sort| model[*sort].name.span);
    let prefix = cased(&package.text, Case::Camel);
    let named = |(position, sort)| (sort, Name::from(format!("_{prefix}Selection{position}")));
    found.into_iter().enumerate().map(named).collect()
}

/// The constraints inside a package's sorts, which have types and no names. Each gets one here.
fn unnamed(model: &Model, package: &Named) -> Vec<(SortId, Name)> {
    let mut pending: Vec<SortId> = declared(model, package).collect();
    pending.sort_by_key(|sort| model[*sort].name.span);
    let prefix = cased(&package.text, Case::Camel);
    let mut seen = HashSet::default();
    let mut found = Vec::new();
    while let Some(sort) = pending.pop() {
        let declared = &model[sort];
        if !package.span.holds(declared.name.span) || !seen.insert(sort) {
            continue;
        }
        if let Kind::Alias(base) | Kind::Subset { base, .. } = declared.kind {
            pending.push(base);
        }
        pending.extend(model.fields(sort).iter().map(|field| field.sort));
        pending.extend(model.element(sort));
        if matches!(declared.kind, Kind::Subset { .. }) && declared.name.text.is_empty() {
            found.push((sort, Name::from(format!("_{prefix}Part{}", found.len()))));
        }
    }
    found
}

/// The sorts that other models need of a package, and could not name.
pub fn hidden_exports(model: &Model, package: &Named) -> Vec<(SortId, Name)> {
    [unnamed(model, package), selections(model, package)].concat()
}

impl Imports {
    pub fn new(model: &Model, overrides: &Overrides) -> Self {
        let mut imports = Self::default();
        let mut modules = HashMap::default();
        for package in &model.packages {
            if let Some(module) = overrides.module_of(model, package.span) {
                modules.extend(declared(model, package).map(|sort| (sort, module)));
                for (sort, name) in hidden_exports(model, package) {
                    imports.sorts.entry(sort).or_insert((module.into(), name));
                }
            }
        }
        let module_of = |name: &Named| {
            overrides
                .module_of(model, name.span)
                .filter(|_| !model.is_in_body(name.span))
        };
        let mut namespaces = BTreeMap::<&str, [Namespace; 2]>::new();
        let mut name_in = |module, space: usize, text: &str, case| {
            let namespaces = namespaces
                .entry(module)
                .or_insert_with(namespaces_of_package);
            (String::from(module), namespaces[space].add(text, case))
        };
        for sort in names::named_sorts(model) {
            if let Some(module) = modules.get(&sort) {
                let source = name_in(*module, 0, &model[sort].name.text, Case::Camel);
                imports.sorts.insert(sort, source);
            }
        }
        // Those inside procedures are not passed on, but take their names before the functions do.
        for id in names::synonyms_in_order(model) {
            let synonym = &model[id];
            if let Some(module) = overrides.module_of(model, synonym.name.span) {
                let source = name_in(
                    module,
                    1,
                    &synonym.name.text,
                    names::synonym_case(model, synonym),
                );
                imports
                    .synonyms
                    .extend(module_of(&synonym.name).map(|_| (id, source)));
            }
        }
        for id in names::functions_in_order(model)
            .into_iter()
            .filter(|id| model[*id].is_public)
        {
            let name = &model[id].name;
            if let Some(module) = module_of(name) {
                imports
                    .functions
                    .insert(id, name_in(module, 1, &name.text, Case::Snake));
            }
        }
        imports
    }
}
