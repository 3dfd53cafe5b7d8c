//! Which traits the type of each sort has.

use super::packages::Imports;
use sdlgen_front::model::*;

/// By sort.
pub struct Traits {
    /// Whether it has no part that is a real or opaque.
    pub has_equality: Vec<bool>,
    /// A sorted set needs its members to have an order.
    pub has_order: Vec<bool>,
    /// Whether `write` may be given any value.
    pub prints: bool,
}

fn parts(model: &Model, sort: SortId) -> impl Iterator<Item = SortId> {
    let fields = model.fields(sort).iter().map(|field| field.sort);
    fields.chain(model.element(sort))
}

/// For each sort, whether it or a part of it passes the test.
fn holding(model: &Model, test: impl Fn(SortId) -> bool) -> Vec<bool> {
    let all = || (0..model.sorts.len()).map(SortId);
    let mut holds: Vec<bool> = all().map(|sort| test(model.plain(sort))).collect();
    // Parts come before their wholes, but for a sort that contains itself.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for sort in all() {
            if !holds[sort.0] && parts(model, sort).any(|part| holds[part.0]) {
                holds[sort.0] = true;
                has_changed = true;
            }
        }
    }
    holds
}

/// A model with a sorted set gives an order to all that can have one. So does one that is shared, for
/// the sets of its users.
fn ordered(model: &Model, imports: &Imports, is_shared: bool) -> Vec<bool> {
    let mut is_member = vec![false; model.sorts.len()];
    for sort in (0..model.sorts.len()).rev().map(SortId) {
        let is_sorted = matches!(
            model[sort].kind,
            Kind::Set {
                capacity: Some(_),
                ..
            }
        );
        if is_sorted || model.sparse(sort).is_some() || is_member[sort.0] {
            parts(model, sort).for_each(|part| is_member[model.plain(part).0] = true);
        }
    }
    let needs_order = is_shared || is_member.contains(&true);
    let is_not_ours = |sort: SortId| {
        let is_imported = !model.fields(sort).is_empty() && imports.sorts.contains_key(&sort);
        is_imported && !is_shared || model[sort].holds_opaque
    };
    let all = holding(model, is_not_ours).into_iter().zip(is_member);
    all.map(|(is_foreign, is_member)| is_member || needs_order && !is_foreign)
        .collect()
}

impl Traits {
    pub fn new(model: &Model, imports: &Imports) -> Self {
        let lacks_equality = |sort: SortId| matches!(model[sort].kind, Kind::Real | Kind::Opaque);
        let writes = |node: &Node| matches!(node.action, Action::Write { .. });
        // Any model that shares a package may write its values.
        let is_shared = model.processes.is_empty() && !model.packages.is_empty();
        Self {
            has_equality: holding(model, lacks_equality)
                .into_iter()
                .map(|lacks| !lacks)
                .collect(),
            has_order: ordered(model, imports, is_shared),
            prints: is_shared || model.nodes.iter().any(writes),
        }
    }
}

/// Whether a sort is a secret built-in one, a subtype of one, or a collection of such. Its Rust
/// type is not ours to change, so what holds it has its `Debug` written out.
pub fn is_masked(model: &Model, sort: SortId) -> bool {
    let secrets = &model.options.secret_sorts;
    let is_within = |outer: SortId| match (model.bounds(sort), model.bounds(outer)) {
        (Some(inner), Some(outer)) => outer.0 <= inner.0 && inner.1 <= outer.1,
        _ => true,
    };
    let covers = |outer: SortId| {
        secrets.iter().any(|secret| model[outer].name.is(secret))
            && model.fits(sort, outer)
            && is_within(outer)
    };
    let inner = model.element(sort).or(model.held(sort));
    !secrets.is_empty()
        && ((1..=SortId::CHARSTRING.0).map(SortId).any(covers)
            || inner.is_some_and(|inner| is_masked(model, inner)))
}
