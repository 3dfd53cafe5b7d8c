//! Which sorts can stand for which, and the checks that this takes.

use crate::check::{Checker, unknown};
use crate::model::*;
use crate::source::Span;

impl Checker<'_> {
    /// Whether a value of one sort may be stored in the other, range permitting.
    pub fn fits(&self, from: SortId, to: SortId) -> bool {
        match (self.model.kind(from), self.model.kind(to)) {
            (Kind::Unknown, _)
            | (_, Kind::Unknown)
            | (Kind::Integer(_), Kind::Integer(_))
            | (Kind::Real, Kind::Real) => true,
            (Kind::List(from), Kind::List(to)) => self.fits(from.element, to.element),
            _ => self.model.same(self.model.plain(from), self.model.plain(to)),
        }
    }

    /// Whether a constant number may be read as a value of this sort.
    fn adapts(&self, expr: &Expr, to: SortId) -> bool {
        let is_number = matches!(self.model.kind(expr.sort), Kind::Integer(_) | Kind::Real);
        is_number
            && self.model.constant(expr).is_some()
            && matches!(self.model.kind(to), Kind::Real | Kind::Duration | Kind::Time)
    }

    pub fn coerce(&mut self, expr: Expr, to: SortId) -> Expr {
        let (from, span) = (expr.sort, expr.span);
        let min = |sort: SortId| self.model.list(sort).map_or(0, |list| list.min);
        if from == SortId::UNKNOWN || to == SortId::UNKNOWN {
            unknown(span)
        } else if self.model.same(from, to) && min(from) >= min(to) {
            expr
        } else if self.fits(from, to) {
            self.make(Op::Convert, vec![expr], to, span)
        } else if self.adapts(&expr, to) {
            let real = self.make(Op::Convert, vec![expr], SortId::REAL, span);
            self.make(Op::Convert, vec![real], to, span)
        } else {
            let help = match (self.model.kind(from), self.model.kind(to)) {
                (Kind::Integer(_), Kind::Real) => Some("convert it with `float(...)`"),
                (Kind::Real, Kind::Integer(_)) => Some("convert it with `fix(...)`"),
                (Kind::Duration, Kind::Time) => Some("a time is `now + duration`"),
                (_, Kind::List(list)) if self.fits(from, list.element) => {
                    Some("make a string of it with `mkstring(...)`")
                }
                _ => None,
            };
            self.error(
                span,
                format!("expected {}, found {}", self.model.describe(to), self.model.describe(from)),
            )
            .help = help.map(String::from);
            unknown(span)
        }
    }

    /// The expression, which must be an integer of any width.
    pub fn integer(&mut self, expr: Expr) -> Expr {
        if self.model.is_integer(expr.sort) { expr } else { self.coerce(expr, SortId::INTEGER) }
    }

    /// A sort that holds the values of both expressions.
    pub(super) fn common(&mut self, a: &Expr, b: &Expr, span: Span) -> SortId {
        if self.fits(a.sort, b.sort) {
            self.wider(a.sort, b.sort, span)
        } else if self.adapts(a, b.sort) {
            self.model.plain(b.sort)
        } else if self.adapts(b, a.sort) {
            self.model.plain(a.sort)
        } else {
            self.refuse(
                span,
                format!(
                    "{} and {} do not go together",
                    self.model.describe(a.sort),
                    self.model.describe(b.sort)
                ),
            )
            .sort
        }
    }

    pub(super) fn wider(&mut self, a: SortId, b: SortId, span: Span) -> SortId {
        match (self.model.kind(a).clone(), self.model.kind(b).clone()) {
            (Kind::Unknown, _) | (_, Kind::Unknown) => SortId::UNKNOWN,
            (Kind::List(first), Kind::List(second)) => {
                let element = self.wider(first.element, second.element, span);
                self.list_sort(
                    List { element, min: 0, capacity: first.capacity.max(second.capacity), ..first },
                    span,
                )
            }
            _ if self.model.same(a, b) => a,
            (Kind::Integer(_), _) if self.model.is_wide(a) || self.model.is_wide(b) => SortId::WIDE,
            (Kind::Integer(_), _) => SortId::INTEGER,
            _ => self.model.plain(a),
        }
    }

    /// The string with its items in another sort.
    pub(super) fn with_element(&mut self, expr: Expr, element: SortId) -> Expr {
        match self.model.list(expr.sort) {
            Some(list) if !self.model.same(list.element, element) => {
                let sort = self.list_sort(List { element, min: 0, ..list }, expr.span);
                self.coerce(expr, sort)
            }
            _ => expr,
        }
    }
}
