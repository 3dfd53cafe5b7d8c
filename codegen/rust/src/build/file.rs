//! The items of a whole file.

use super::context::Context;
use super::packages::{self, Imported};
use super::procedures::procedures;
use super::scenarios::{Test, scenarios};
use super::stored::Storing;
use super::{constants, data, hosts, lints, machine, record, system};
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::ids::HashSet;

/// The procedures outside any process have a module, so that one `allow` covers them all.
const PROCEDURES: &str = "_procedures";

pub struct File {
    pub items: Vec<Item>,
    /// The position of the first process's module. The others follow it.
    pub first_module: usize,
}

/// `improve` is given each function that comes from a sheet.
pub fn file<'p>(plan: &'p Plan<'p>, tests: &[Test], improve: &'p dyn Fn(&mut Function)) -> File {
    let mut cx = Context::new(plan, improve);
    let mut imported = Imported::default();
    let mut storing = Storing::new(plan);
    let synonyms = data::synonyms(plan, &mut imported);
    let shared_host = hosts::shared_host(plan);
    let functions = functions(&mut cx, &mut imported);
    let machines = plan.machines.iter();
    let machines =
        Vec::from_iter(machines.map(|planned| machine::machine(&mut cx, planned, &mut storing)));
    let (mut behaviour, first_module) = match &plan.system {
        Some(layout) => system::system(&cx, layout, machines),
        None => (
            machines.into_iter().flat_map(|built| built.items).collect(),
            0,
        ),
    };
    let tests = scenarios(plan, tests);
    let exports = packages::exports(plan);
    let types = data::definitions(&cx, &mut imported);
    record::add_to(plan, &mut behaviour, first_module);
    let mut items = vec![prelude(&cx)];
    items.extend(imported.items().chain(shared_host));
    let first_module = items.len() + first_module;
    let rest = [
        behaviour,
        types,
        synonyms,
        functions,
        exports,
        packages::options(plan),
    ];
    items.extend(rest.into_iter().flatten());
    items.extend(storing.size_tests());
    items.extend(constants::named_numbers(plan));
    items.extend(sheets(plan, &items));
    items.extend(tests);
    File {
        items,
        first_module,
    }
}

fn prelude(cx: &Context<'_>) -> Item {
    let needs_alloc = cx
        .model
        .sorts
        .iter()
        .any(|sort| cx.model.allocates(&sort.kind, sort.origin));
    let mut features = Vec::from_iter(needs_alloc.then_some("alloc"));
    features.extend(cx.model.options.has_encodings.then_some("rasn"));
    features.extend(cx.needs_libm.get().then_some("libm"));
    features.extend((cx.plan.serde == Some(Gate(None))).then_some("serde"));
    Template::Prelude(features).into()
}

fn functions(cx: &mut Context<'_>, imported: &mut Imported) -> Vec<Item> {
    let ids = cx.model.functions.iter();
    let named = Vec::from_iter(ids.map(|id| (*id, cx.plan.names.functions[id].clone())));
    let mut functions = Vec::new();
    for (id, items) in procedures(cx, &named, None) {
        // One from a package has been built only to learn what it needs.
        if !imported.take_function(cx, id) {
            functions.extend(items);
        }
    }
    if functions.is_empty() {
        return functions;
    }
    let use_all =
        |module: &str| Item::from(ItemKind::UseAll(module.into())).allowing("unused_imports");
    functions.insert(0, use_all("super"));
    let module = Item::from(ItemKind::Module(PROCEDURES.into(), functions));
    vec![use_all(PROCEDURES).public(), module.allowing(lints::LOGIC)]
}

/// A constant for each file that faults are placed in.
fn sheets(plan: &Plan<'_>, items: &[Item]) -> Vec<Item> {
    let mut used = HashSet::default();
    let mut note = |part: &Expr| {
        if let Expr::Fault(fault) = part
            && !used.contains(&fault.sheet)
        {
            used.insert(fault.sheet.clone());
        }
    };
    for item in items {
        item.functions(&mut |function| function.visit(&mut note));
    }
    let all = plan.names.sheets.iter().zip(&plan.model.sources.0);
    let mut sheets = Vec::from_iter(all.filter(|(name, _)| used.contains(*name)));
    sheets.sort_by_key(|(name, _)| *name);
    let constant = |(name, source): (&Name, &sdlgen_front::source::Source)| {
        let sheet = call("rt::support::Sheet", [text(source.file_name())]);
        ItemKind::Const(name.clone(), "rt::support::Sheet".into(), sheet).into()
    };
    sheets.into_iter().map(constant).collect()
}
