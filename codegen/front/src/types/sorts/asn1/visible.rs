//! The constraints that PER and OER encode by (X.691, 10.3).

use super::constraints::constraint;
use super::{builtin, sort_of};
use crate::data::encoding::{Carrier, Extent, Form};
use crate::data::ranges::{EVERYTHING, intersection, normalised};
use crate::data::*;
use crate::syntax::ast::View;
use crate::syntax::ast::asn1::{self, ConstraintForm};
use crate::types::context::Context;

/// What a constraint is asked about.
#[derive(Clone, Copy, PartialEq)]
enum Aspect {
    Number,
    Size,
    Alphabet,
    /// Inside `FROM`.
    Character,
}

/// The root of a constraint, in one aspect.
struct Root {
    ranges: Vec<Bounds>,
    is_extensible: bool,
}

/// Applies one more constraint to a type of this sort.
pub(super) fn narrow(
    cx: &mut Context<'_, '_>,
    form: &mut Form,
    written: asn1::Constraint<'_>,
    sort: SortId,
) {
    let (extent, aspect) = match form {
        Form::Integer(extent) => (extent, Aspect::Number),
        Form::Text {
            kind,
            size,
            alphabet,
        } => {
            let characters = root(cx, written, sort, Aspect::Alphabet);
            if let Some(characters) = characters.filter(|root| !root.is_extensible) {
                let before = alphabet.take().or(builtin::alphabet(*kind));
                let before = before.unwrap_or(vec![(0, char::MAX as i128)]);
                *alphabet = Some(intersection(&before, &characters.ranges));
                // The last visible constraint decides whether the type is extensible.
                size.is_extensible = false;
            }
            (size, Aspect::Size)
        }
        _ => match size_of(form) {
            Some(size) => (size, Aspect::Size),
            None => return,
        },
    };
    let Some(root) = root(cx, written, sort, aspect) else {
        return;
    };
    let ranges = intersection(&root.ranges, &[bounds_of(*extent)]);
    // Values that only an earlier constraint's additions allow.
    let ranges = if ranges.is_empty() {
        root.ranges
    } else {
        ranges
    };
    *extent = Extent {
        min: ranges
            .first()
            .map(|(min, _)| *min)
            .filter(|min| *min > i128::MIN),
        max: ranges
            .last()
            .map(|(_, max)| *max)
            .filter(|max| *max < i128::MAX),
        is_extensible: root.is_extensible,
    };
}

fn size_of(form: &mut Form) -> Option<&mut Extent> {
    match form {
        Form::Octets(size)
        | Form::Bits { size, .. }
        | Form::Text { size, .. }
        | Form::List { size, .. } => Some(size),
        Form::Nested {
            carrier: Carrier::Octets(size) | Carrier::Bits(size),
            ..
        } => Some(size),
        _ => None,
    }
}

fn bounds_of(extent: Extent) -> Bounds {
    (
        extent.min.unwrap_or(EVERYTHING.0),
        extent.max.unwrap_or(EVERYTHING.1),
    )
}

fn closed(ranges: Vec<Bounds>) -> Option<Root> {
    let is_extensible = false;
    Some(Root {
        ranges,
        is_extensible,
    })
}

/// `None` if the constraint is not visible in this aspect.
fn root(
    cx: &mut Context<'_, '_>,
    written: asn1::Constraint<'_>,
    sort: SortId,
    aspect: Aspect,
) -> Option<Root> {
    match (written.form(), aspect) {
        (ConstraintForm::Union(_), _) => union(cx, written, sort, aspect),
        (ConstraintForm::Intersection(parts), _) => {
            let visible = parts
                .into_iter()
                .filter_map(|part| root(cx, part, sort, aspect));
            visible.reduce(|both, next| Root {
                ranges: intersection(&both.ranges, &next.ranges),
                is_extensible: both.is_extensible && next.is_extensible,
            })
        }
        (ConstraintForm::Size(sizes), Aspect::Size) => {
            root(cx, sizes, SortId::INTEGER, Aspect::Number)
        }
        (ConstraintForm::Alphabet(characters), Aspect::Alphabet) => {
            root(cx, characters, SortId::CHARACTER, Aspect::Character)
        }
        (
            ConstraintForm::Value(_) | ConstraintForm::Range(..),
            Aspect::Number | Aspect::Character,
        ) => {
            let allowed = constraint(cx, written, sort, aspect == Aspect::Character);
            closed(allowed.values()?.to_vec())
        }
        (ConstraintForm::Included(ty), _) => {
            let mut form = sort_of(cx, ty, &Named::new("included", ty.span()))
                .encoding
                .form;
            match (&mut form, aspect) {
                (Form::Integer(extent), Aspect::Number) => closed(vec![bounds_of(*extent)]),
                (Form::Text { kind, alphabet, .. }, Aspect::Alphabet | Aspect::Character) => {
                    closed(alphabet.take().or(builtin::alphabet(*kind))?)
                }
                (form, Aspect::Size) => closed(vec![bounds_of(*size_of(form)?)]),
                _ => None,
            }
        }
        _ => None,
    }
}

fn union(
    cx: &mut Context<'_, '_>,
    written: asn1::Constraint<'_>,
    sort: SortId,
    aspect: Aspect,
) -> Option<Root> {
    let mut ranges = Vec::new();
    let mut is_extensible = written.is_extensible();
    let parts = written.root();
    if parts.is_empty() || written.table().is_some() {
        return None;
    }
    for part in parts {
        let part = root(cx, part, sort, aspect)?;
        ranges.extend(part.ranges);
        is_extensible |= part.is_extensible;
    }
    let ranges = normalised(ranges);
    Some(Root {
        ranges,
        is_extensible,
    })
}
