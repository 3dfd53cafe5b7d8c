//! What a model takes from packages that are compiled by themselves, and what it offers as one.

use super::context::Context;
use crate::ir::template::{OptionsCheck, Template};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::package_options::{OPTIONS, options_of};
use crate::plan::packages::{Source, hidden_exports};
use sdlgen_front::ids::HashSet;
use sdlgen_front::model::{self, Op, ProcedureId};
use sdlgen_front::naming::{Case, cased};
use std::collections::{BTreeMap, BTreeSet};

/// For each module, what the code takes from it.
#[derive(Default)]
pub struct Imported {
    names: BTreeMap<String, Vec<(Name, Name)>>,
    functions: HashSet<ProcedureId>,
}

impl Imported {
    pub fn take(&mut self, (module, there): &Source, here: &Name) {
        let taken = self.names.entry(module.clone()).or_default();
        taken.push((there.clone(), here.clone()));
    }

    /// Takes a function from its package, if it can. One that needs a host or counts its steps is
    /// compiled again, and so is what calls such a one.
    pub fn take_function(&mut self, cx: &Context<'_>, id: ProcedureId) -> bool {
        let model = cx.model;
        let Some(source) = cx.plan.imports.functions.get(&id) else {
            return false;
        };
        let callee = &cx.procedures[&id];
        let is_local_call = |part: &model::Expr| match part.op {
            Op::Call(other)
                if model[id].recursion_group.is_some()
                    && model[other].recursion_group == model[id].recursion_group =>
            {
                !cx.plan.imports.functions.contains_key(&other)
            }
            Op::Call(other) => !self.functions.contains(&other),
            _ => false,
        };
        let nodes = model.reachable([model[id].start]);
        let mut operands = nodes.iter().flat_map(|node| &model[*node].args);
        if callee.effects.host || callee.effects.fuel || operands.any(|arg| arg.any(&is_local_call))
        {
            return false;
        }
        self.functions.insert(id);
        self.take(source, &callee.name);
        true
    }

    pub fn items(self) -> impl Iterator<Item = Item> {
        let import = |(module, names)| Template::Import(module, names).into();
        self.names.into_iter().map(import)
    }
}

/// What other models need of one that is only packages, and could not name.
pub fn exports(plan: &Plan<'_>) -> Vec<Item> {
    let model = plan.model;
    let mut aliases = Vec::new();
    for package in model.packages.iter().filter(|_| model.processes.is_empty()) {
        if plan.overrides.module_of(model, package.span).is_none() {
            for (sort, name) in hidden_exports(model, package) {
                let alias = Item::from(ItemKind::Alias(name, plan.types.ty(sort)));
                aliases.push(alias.public().with(Attribute::Hidden));
            }
        }
    }
    aliases
}

/// For each package that is compiled here a constant, and for each that is taken from elsewhere a check of that one.
pub fn options(plan: &Plan<'_>) -> Vec<Item> {
    let model = plan.model;
    let mut items = Vec::new();
    let mut seen = BTreeSet::new();
    for package in &model.packages {
        let constant = Name::from(format!(
            "_OPTIONS_OF_{}",
            cased(&package.text, Case::Shouty)
        ));
        let values = || options_of(model, plan.overrides, package);
        if let Some(module) = plan.overrides.module_of(model, package.span) {
            let check = |(position, value): (usize, u64)| {
                let option = OPTIONS[position];
                let message =
                    format!("package {package} was compiled with another {option} than this model");
                (value != 0).then_some((position, value, message))
            };
            let check = OptionsCheck {
                constant,
                count: OPTIONS.len(),
                module: module.to_owned(),
                checks: values().into_iter().enumerate().filter_map(check).collect(),
            };
            items.push(Template::OptionsCheck(check).into());
        } else if model.processes.is_empty() && seen.insert(constant.clone()) {
            items.push(Template::Options(constant, values().into()).into());
        }
    }
    items
}
