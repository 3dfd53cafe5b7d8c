//! Has rustc refuse a model whose options differ from those that its package was compiled with.
//!
//! Each side works out a number for each option from the package's own text. It is 0 where the option
//! changes nothing in the package, and the two may then differ.

use super::packages::{declared, functions, interface, parts};
use super::stored::short_hash;
use super::traits::is_masked;
use crate::overrides::Overrides;
use sdlgen_front::model::*;
use std::collections::BTreeSet;

pub const OPTIONS: [&str; 6] = [
    "string capacity, or `heap`",
    "capacity of sets and sparse arrays, or `heap`",
    "recursion depth",
    "choice of `strict`",
    "list of secret sorts, or `heap_above`, `object_sets` or `rasn`",
    "list of attributes for its sorts",
];

fn digest(words: BTreeSet<String>) -> u64 {
    u64::from(short_hash(&format!("{words:?}"))) + 1
}

/// All expressions of a package's functions, and of those that they call.
fn expressions<'m>(model: &'m Model, package: &Named) -> Vec<&'m Expr> {
    let mut pending: Vec<NodeId> = functions(model, package)
        .map(|function| function.start)
        .collect();
    let mut seen: BTreeSet<NodeId> = pending.iter().copied().collect();
    let mut found = Vec::new();
    while let Some(start) = pending.pop() {
        for whole in model
            .reachable([start])
            .into_iter()
            .flat_map(|node| &model[node].args)
        {
            whole.visit(&mut |part| {
                found.push(part);
                if let Op::Call(callee) = part.op
                    && seen.insert(model[callee].start)
                {
                    pending.push(model[callee].start);
                }
            });
        }
    }
    found
}

/// In the order of [`OPTIONS`].
pub fn options_of(model: &Model, overrides: &Overrides, package: &Named) -> [u64; 6] {
    let expressions = expressions(model, package);
    let interface = interface(model, package);
    let mut sorts = BTreeSet::new();
    let mut pending: Vec<SortId> = expressions
        .iter()
        .map(|expr| expr.sort)
        .chain(interface.clone())
        .collect();
    while let Some(sort) = pending.pop() {
        if sorts.insert(sort) {
            pending.extend(parts(model, sort));
        }
    }
    let capacity_of = |sort: &SortId| match model.sparse(*sort) {
        Some(_) => Some(model.capacity(model.fields(*sort)[1].sort)),
        None if let Kind::Set { capacity, .. } = model.kind(*sort) => *capacity,
        None => None,
    };
    let capacities: BTreeSet<String> = sorts
        .iter()
        .filter_map(capacity_of)
        .map(|capacity| capacity.to_string())
        .collect();
    let has_strings = sorts.iter().any(|sort| model[*sort].is_unbounded);
    let is_recursive = |procedure: &sdlgen_front::program::Procedure| {
        procedure.recursion_group.is_some() && package.span.holds(procedure.name.span)
    };
    let compares_reals = |expr: &&Expr| {
        let is_asn1_real = |side: &Expr| {
            model[model.plain(side.sort)].origin == Origin::Asn1
                && matches!(model.kind(side.sort), Kind::Real)
        };
        matches!(
            expr.op,
            Op::Near | Op::Compare(Comparison::Eq | Comparison::Ne)
        ) && expr.args.iter().any(is_asn1_real)
    };
    let is_secret = |sort: &SortId| {
        matches!(
            model[*sort].kind,
            Kind::Subset {
                is_secret: true,
                ..
            }
        )
    };
    let secrets = declared(model, package)
        .filter(is_secret)
        .map(|sort| model[sort].name.text.to_lowercase());
    let masked = declared(model, package)
        .flat_map(|sort| model.fields(sort))
        .filter(|field| is_masked(model, field.sort));
    let secrets = secrets.chain(masked.map(|field| model.describe(field.sort)));
    let options = &model.options;
    let has_asn1 = sorts.iter().any(|sort| model[*sort].origin == Origin::Asn1);
    // Each of these changes types, and is seldom set. They share a number, as released packages have six.
    let on_heap = sorts
        .iter()
        .filter(|sort| model.allocates(&model[**sort].kind, model[**sort].origin));
    let shapes = [
        options
            .heap_above
            .filter(|_| on_heap.count() > 0)
            .map(|bytes| format!("heap above {bytes}")),
        (has_asn1 && options.has_object_sets).then(|| "object sets".into()),
        (has_asn1 && options.has_encodings).then(|| "rasn".into()),
    ];
    let secrets = secrets.chain(shapes.into_iter().flatten());
    let attributes =
        declared(model, package).flat_map(|sort| overrides.attributes_named_for(&model[sort]));
    let attributes: BTreeSet<String> = attributes.map(|attribute| attribute.text).collect();
    let is_compiled_here = overrides.module_of(model, package.span).is_none();
    let effective = [
        has_strings.then(|| model.options.unsized_capacity() as u64),
        (!capacities.is_empty()).then(|| digest(capacities)),
        model
            .program
            .procedures
            .iter()
            .any(is_recursive)
            .then_some(model.options.recursion_depth.into()),
        expressions
            .iter()
            .any(compares_reals)
            .then_some(1 + u64::from(model.options.is_strict)),
        Some(digest(secrets.collect())),
        // The package may have attributes that its user does not ask for.
        (is_compiled_here || !attributes.is_empty()).then(|| digest(attributes)),
    ];
    effective.map(Option::unwrap_or_default)
}
