//! The parts of a condition, and those that test for presence.

use crate::ir::{Binary, Expr, Optional, Place, Unary};

/// What must all hold for a condition to hold, in the order of evaluation.
pub fn conjuncts(condition: Expr) -> Vec<Expr> {
    let parts = match condition {
        Expr::Binary(Binary::And, left, right) => [*left, *right],
        // Both sides are evaluated, so the one that can fault goes first.
        Expr::Binary(Binary::BitAnd, left, right) if left.is_harmless() => [*right, *left],
        Expr::Unary(Unary::Not, inner) => match *inner {
            Expr::Binary(Binary::BitOr, left, right) if left.is_harmless() => {
                [right.negated(), left.negated()]
            }
            other => return vec![other.unary(Unary::Not)],
        },
        other => return vec![other],
    };
    parts.into_iter().flat_map(conjuncts).collect()
}

/// Whether only fields and optional values lead from a variable to a place.
pub fn is_path(place: &Expr) -> bool {
    let is_element = |part: &Expr| matches!(part, Expr::Place(Place::Element(_)));
    place.root().is_some() && !place.wholes().any(is_element)
}

/// The value that a part says is there, if a pattern can bind it.
pub fn presence(part: &Expr) -> Option<&Optional> {
    let Expr::IsPresent(optional) = part else {
        return None;
    };
    let is_certain = optional
        .alternative
        .as_ref()
        .is_some_and(|held| held.is_only);
    (!is_certain && is_path(&optional.holder)).then_some(optional)
}

pub fn tests_presence(condition: &Expr) -> bool {
    condition.contains(&|part| matches!(part, Expr::IsPresent(_)))
}
