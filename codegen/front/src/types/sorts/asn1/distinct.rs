//! Gives each named type a Rust type that tells its encoding, so that it can have rasn's traits.

use super::{Typed, recursion};
use crate::data::encoding::{Encoding, Extent, Form};
use crate::data::*;
use crate::syntax::ast::View;
use crate::syntax::ast::asn1::Type;
use crate::types::context::Context;

/// A type that is just INTEGER is often a serial number, of more than 64 bits.
pub(super) fn widen_bare_integer(cx: &mut Context<'_, '_>, typed: &mut Typed, ty: Type<'_>) {
    if cx.options.has_encodings
        && typed.sort == SortId::INTEGER
        && ty.constraints().next().is_none()
    {
        let wide = Kind::Integer((-i128::MAX, i128::MAX));
        typed.sort = cx.add_sort(Named::new("", ty.span()), wide, Origin::Asn1);
    }
}

/// The encoding that a sort's Rust type has already.
fn encoding_of(data: &Data, sort: SortId) -> Option<Encoding> {
    let sort = data.unaliased(sort);
    let form = match data[sort].kind {
        Kind::Boolean => Form::Boolean,
        Kind::Null => Form::Null,
        Kind::Integer((min, max)) if !data[sort].is_distinct && (min, max) != INTEGER_BOUNDS => {
            Form::Integer(Extent {
                min: Some(min),
                max: Some(max),
                is_extensible: false,
            })
        }
        _ if let Some(given) = data.encodings.get(&sort) => return Some(given.clone()),
        _ => data.layouts.get(&sort)?.form.clone(),
    };
    Some(form.into())
}

/// The sorts from `first` on are new.
pub(super) fn with_own_type(
    cx: &mut Context<'_, '_>,
    typed: &Typed,
    name: &Named,
    first: usize,
) -> SortId {
    let sort = typed.sort;
    let plain = cx.plain(sort);
    let is_written_here = |sort: SortId| sort.0 >= first && cx[sort].name.span == name.span;
    let is_met_in_itself = recursion::is_forward(cx, sort) && cx[sort].name.span == name.span;
    if is_met_in_itself || is_written_here(sort) && cx.layouts.contains_key(&sort) {
        return sort;
    }
    // The name goes to the sort with the constraint.
    if is_written_here(plain) && cx.layouts.contains_key(&plain) {
        cx[plain].name.text = format!("{name}_unconstrained");
    }
    let is_new_subset = sort.0 >= first
        && cx[sort].name.text.is_empty()
        && matches!(cx[sort].kind, Kind::Subset { .. });
    if is_new_subset || encoding_of(cx, sort).as_ref() == Some(&typed.encoding) {
        return sort;
    }
    let unaliased = cx.unaliased(sort);
    let kind = match &cx[unaliased].kind {
        kind @ (Kind::Integer(_) | Kind::List(_)) => kind.clone(),
        _ if cx[sort].is_incomplete => {
            return recursion::constrain_later(cx, sort, None, name.span);
        }
        subset @ Kind::Subset { .. } => subset.clone(),
        _ => Kind::Subset {
            base: plain,
            rule: Expr::truth(true, name.span),
            is_secret: false,
        },
    };
    let is_distinct = !matches!(kind, Kind::Subset { .. });
    let copy = cx.add_sort(Named::new("", name.span), kind, Origin::Asn1);
    if copy != SortId::UNKNOWN {
        cx[copy].is_distinct = is_distinct;
        cx[copy].is_unbounded = cx[unaliased].is_unbounded;
        cx[copy].initial = cx[sort].initial.clone();
        cx[copy].has_default = cx[sort].has_default;
        cx[copy].numbers = cx[sort].numbers.clone();
        if cx.asn1.open_types.contains(&plain) {
            cx.asn1.open_types.insert(copy);
        }
    }
    copy
}
