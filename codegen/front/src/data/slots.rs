//! Slots: optional wrappers for sorts that have no initial value. Reading an empty one is the fault `field`.

use super::{Data, Expr, Field, Kind, Named, Op, Origin, SortId};
use crate::source::Span;
use crate::symbol::Symbol;

impl Data {
    /// The sort of a variable that exists before it is assigned: this sort, wrapped in a slot if it has no
    /// initial value.
    pub(crate) fn slotted(&mut self, sort: SortId) -> SortId {
        if self[sort].has_initial {
            return sort;
        }
        let held = self.unaliased(sort);
        if let Some(known) = self.slots.get(&held) {
            return *known;
        }
        let span = self[held].name.span;
        let field = Field {
            name: Named::new("value", span),
            symbol: Symbol::NONE,
            sort: held,
            is_optional: true,
            default: None,
        };
        let kind = Kind::Struct(vec![field]);
        let slot = self.add_sort(Named::new("", span), kind, Origin::Internal);
        self.slots.insert(held, slot);
        slot
    }

    /// What is in the expression, if that is a slot.
    pub fn opened(&self, expr: Expr) -> Expr {
        let span = expr.span;
        match self.held(expr.sort) {
            Some(held) => Expr::new(Op::Field(0), vec![expr], held, span),
            None => expr,
        }
    }

    /// The slot that a place is the content of.
    pub(crate) fn slot_around<'e>(&self, place: &'e Expr) -> Option<&'e Expr> {
        let whole = place.args.first().filter(|_| place.op == Op::Field(0))?;
        self.held(whole.sort).map(|_| whole)
    }

    /// The value to use for an omitted argument.
    pub(crate) fn left_out(&mut self, sort: SortId, span: Span) -> Expr {
        if self[sort].has_initial {
            return self.initial(sort, span);
        }
        let sort = self.describe(sort);
        self.refuse(span, format!("a value of {sort} cannot be left out"))
    }
}
