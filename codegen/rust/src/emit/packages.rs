//! Packages that are compiled by themselves, in another module.
//!
//! Both sides work out the names there from the package's own text, and so agree.

use super::Emitter;
use super::names::{Case, Namespace, cased, ident, namespaces_of_package};
use crate::wishes::Wishes;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use std::collections::BTreeMap;

/// A module, and a name in it.
type Source = (String, Ident);

#[derive(Default)]
pub(super) struct Imports {
    pub sorts: HashMap<SortId, Source>,
    pub synonyms: HashMap<SynonymId, Source>,
    pub functions: HashMap<ProcedureId, Source>,
    /// For each module, what the code takes from it.
    used: BTreeMap<String, Vec<TokenStream>>,
}

/// The named sorts of a package. The literals of a choice's alternatives are made where they are used.
fn declared<'m>(model: &'m Model, package: &'m Named) -> impl Iterator<Item = SortId> + 'm {
    let is_selection = |sort: &Sort| {
        let is_its_choice =
            |own: &Sort| matches!(own.kind, Kind::Choice(_)) && own.name.span == sort.name.span;
        sort.name.text.ends_with("_selection") && model.sorts.iter().any(is_its_choice)
    };
    (0..model.sorts.len()).map(SortId).filter(move |id| {
        let own = &model[*id];
        let is_named = own.origin != Origin::Internal && !own.name.text.is_empty();
        is_named && package.span.holds(own.name.span) && !is_selection(own)
    })
}

/// The constraints inside a package's sorts, which have types and no names. Each gets one here.
fn unnamed(model: &Model, package: &Named) -> Vec<(SortId, Ident)> {
    let mut pending: Vec<SortId> = declared(model, package).collect();
    pending.sort_by_key(|sort| model[*sort].name.span);
    let prefix = cased(&package.text, Case::Camel);
    let mut seen = HashSet::default();
    let mut found = Vec::new();
    while let Some(sort) = pending.pop() {
        let own = &model[sort];
        if !package.span.holds(own.name.span) || !seen.insert(sort) {
            continue;
        }
        if let Kind::Alias(base) | Kind::Subset { base, .. } = own.kind {
            pending.push(base);
        }
        pending.extend(model.fields(sort).iter().map(|field| field.sort));
        pending.extend(model.element(sort));
        if matches!(own.kind, Kind::Subset { .. }) && own.name.text.is_empty() {
            found.push((sort, ident(&format!("_{prefix}Part{}", found.len()))));
        }
    }
    found
}

impl Imports {
    pub fn new(model: &Model, wishes: &Wishes) -> Self {
        let mut imports = Self::default();
        let mut sorts = Vec::new();
        for package in &model.packages {
            if let Some(module) = wishes.module_of(model, package.span) {
                sorts.extend(declared(model, package).map(|sort| (sort, module)));
                let parts = unnamed(model, package).into_iter();
                imports
                    .sorts
                    .extend(parts.map(|(sort, name)| (sort, (module.into(), name))));
            }
        }
        sorts.sort();
        let mut namespaces = BTreeMap::<&str, [Namespace; 2]>::new();
        let mut name_in = |module, space: usize, text: &str, case| {
            let own = namespaces
                .entry(module)
                .or_insert_with(namespaces_of_package);
            (String::from(module), own[space].add(text, case))
        };
        for (sort, module) in sorts {
            let source = name_in(module, 0, &model[sort].name.text, Case::Camel);
            imports.sorts.insert(sort, source);
        }
        for (position, synonym) in model.synonyms.iter().enumerate() {
            if let Some(module) = wishes.module_of(model, synonym.name.span) {
                let case = super::names::synonym_case(model, synonym);
                let source = name_in(module, 1, &synonym.name.text, case);
                imports.synonyms.insert(SynonymId(position), source);
            }
        }
        for id in model.functions.iter().filter(|id| model[**id].is_public) {
            let name = &model[*id].name;
            if let Some(module) = wishes.module_of(model, name.span) {
                imports
                    .functions
                    .insert(*id, name_in(module, 1, &name.text, Case::Snake));
            }
        }
        imports
    }

    pub fn take(&mut self, (module, name): Source, as_name: &Ident) {
        let renaming = (name != *as_name).then(|| quote!(as #as_name));
        self.used
            .entry(module)
            .or_default()
            .push(quote!(#name #renaming));
    }

    pub fn items(&self) -> TokenStream {
        let item = |(module, names): (&String, &Vec<TokenStream>)| {
            let module: TokenStream = module.parse().unwrap_or_default();
            quote!(#[allow(unused_imports)] pub use #module::{#(#names),*};)
        };
        self.used.iter().map(item).collect()
    }
}

impl Emitter<'_> {
    /// What other models need of one that is only packages, and could not name.
    pub fn unnamed_exports(&mut self) -> TokenStream {
        let model = self.model;
        let is_own = |package: &&Named| self.wishes.module_of(model, package.span).is_none();
        let packages = model.packages.iter().filter(|_| model.processes.is_empty());
        let parts: Vec<_> = packages
            .filter(is_own)
            .flat_map(|own| unnamed(model, own))
            .collect();
        let alias = |(sort, name): (SortId, Ident)| {
            let ty = self.ty(sort);
            quote!(#[doc(hidden)] pub type #name = #ty;)
        };
        parts.into_iter().map(alias).collect()
    }

    /// Where a function comes from, if it can: one that needs a host or counts its steps is
    /// compiled again, and so is what calls such a one.
    pub fn function_source(&mut self, id: ProcedureId) -> Option<Source> {
        let model = self.model;
        let source = self.imports.functions.remove(&id)?;
        let needs = &self.procedures[&id].needs;
        let is_local_call = |part: &Expr| matches!(part.op, Op::Call(callee) if !self.imports.functions.contains_key(&callee));
        let nodes = model.reachable([model[id].start]);
        let mut operands = nodes.iter().flat_map(|node| &model[*node].args);
        if needs.host || needs.fuel || operands.any(|arg| arg.any(&is_local_call)) {
            return None;
        }
        self.imports.functions.insert(id, source.clone());
        Some(source)
    }
}
