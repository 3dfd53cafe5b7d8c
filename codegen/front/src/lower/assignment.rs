//! Assignments, down to stores that need no check of their own.
//!
//! A place may pass through `Op::Convert`. That is a view: a parameter bound to a variable of
//! another sort, whose values must fit both.

use super::builder::Builder;
use super::loops;
use crate::model::*;
use crate::source::Span;

impl Builder {
    /// Stores a value in a place, with the checks of each sort on the way.
    pub fn assign(&mut self, mut place: Expr, value: Expr, span: Span) {
        // A constant that does not fit the caller's sort is a run-time fault, not a compile error.
        let is_refused = self
            .model
            .constant(&value)
            .is_some_and(|constant| !accepts(&self.model, constant, value.sort, place.sort));
        let value = match is_refused {
            true => Expr::new(Op::Convert, vec![self.held(value)], place.sort, span),
            false => self.model.coerce(value, place.sort),
        };
        if is_same_place(&self.model, &place, &value) {
            return;
        }
        if let Some(slot) = self.model.slot_around(&place) {
            return self.assign(slot.clone(), value, span);
        }
        let whole = place.args.first().map(|whole| self.model.plain(whole.sort));
        match (&place.op, whole) {
            (Op::Index, Some(array)) if self.model.sparse(array).is_some() => {
                let item = self.pin("value", value);
                let mut operands = self.pin_indexes(place).args;
                let whole = operands[0].clone();
                operands.push(item);
                self.assign(whole, Expr::new(Op::Replace, operands, array, span), span);
            }
            (Op::Slice, _) => self.assign_slice(place, value, span),
            (Op::Convert, _) => self.assign(place.args.remove(0), value, span),
            (Op::Field(which), Some(whole))
                if matches!(self.model.kind(whole), Kind::Choice(_)) =>
            {
                let chosen = self.model.make(Op::Pick(*which), vec![value], whole, span);
                self.assign(place.args.remove(0), chosen, span);
            }
            _ => {
                let is_sparse_item = |expr: &Expr| {
                    expr.op == Op::Index && self.model.sparse(expr.args[0].sort).is_some()
                };
                let is_checked = |whole: &Expr| {
                    whole.op == Op::Convert
                        || self.model.has_rule(whole.sort)
                        || is_sparse_item(whole)
                };
                let checked = place.wholes().position(is_checked);
                match checked {
                    Some(depth) => self.assign_in_copy(place, depth, value, span),
                    None => self.store(place, value, span),
                }
            }
        }
    }

    /// Stores the value in a temporary, so that it is not folded as a constant.
    fn held(&mut self, value: Expr) -> Expr {
        let span = value.span;
        let temporary = self.temporary("value", value.sort, span);
        self.emit(Action::Assign, vec![temporary.clone(), value], span);
        temporary
    }

    fn store(&mut self, place: Expr, value: Expr, span: Span) {
        let root = place.root();
        self.emit(Action::Assign, vec![place, value], span);
        let Some((root, guards)) =
            root.and_then(|root| Some((root, self.guards.get(&root)?.clone())))
        else {
            return;
        };
        let whole = self.model.variable(root, span);
        let mut checked = whole.clone();
        for sort in guards.into_iter().chain([whole.sort]) {
            checked = self.model.coerce(checked, sort);
        }
        self.emit(Action::Assign, vec![whole, checked], span);
    }

    /// Updates a copy of the enclosing value at this depth, then checks it and stores it back.
    fn assign_in_copy(&mut self, place: Expr, depth: usize, value: Expr, span: Span) {
        let value = self.pin("value", value);
        let mut place = self.pin_indexes(place);
        let whole = (0..=depth).fold(&mut place, |part, _| &mut part.args[0]);
        let mut sort = self.model.plain(whole.sort);
        // A buffer starts empty, whatever its least size, and the change may be what lengthens it.
        if let Some(list) = self
            .model
            .list(sort)
            .filter(|list| list.is_buffer && (1..list.capacity).contains(&list.min))
        {
            sort = self.model.list_sort(List { min: 0, ..list }, span);
        }
        let copy = self.temporary("changed", sort, span);
        let original = std::mem::replace(whole, copy.clone());
        self.assign(copy.clone(), original.clone(), span);
        self.assign(place, value, span);
        self.assign(original, copy, span);
    }

    fn pin_indexes(&mut self, mut place: Expr) -> Expr {
        let mut args = std::mem::take(&mut place.args).into_iter();
        place
            .args
            .extend(args.next().map(|whole| self.pin_indexes(whole)));
        place
            .args
            .extend(args.map(|index| self.pin("index", index)));
        place
    }

    /// `s(i, j) := value` changes one item after another.
    fn assign_slice(&mut self, place: Expr, value: Expr, span: Span) {
        let value = self.pin("items", value);
        let place = self.pin_indexes(place);
        let (Some(element), [whole, from, count]) =
            (self.model.element(place.sort), &place.args[..])
        else {
            return;
        };
        let length = self
            .model
            .make(Op::Length, vec![value.clone()], SortId::INTEGER, span);
        let lengths = vec![length.clone(), count.clone()];
        let fits = self
            .model
            .make(Op::Compare(Comparison::Eq), lengths, SortId::BOOLEAN, span);
        self.check(fits, FaultKind::Index, span);
        let stop = loops::fixed_end(self, "stop", length);
        let counting = loops::open(self, Expr::integer(0, span), stop, 1);
        let at = counting.counter.clone();
        let offset = self.model.make(
            Op::Step,
            vec![from.clone(), at.clone()],
            SortId::INTEGER,
            span,
        );
        let target = Expr::new(Op::Index, vec![whole.clone(), offset], element, span);
        let is_short = self.model.capacity(value.sort) < loops::SHORT;
        self.assign(
            target,
            Expr::new(Op::Item, vec![value, at], element, span),
            span,
        );
        loops::close(self, counting, is_short);
    }
}

/// Whether a constant of one sort can be stored in the other.
fn accepts(data: &Data, value: &Value, from: SortId, to: SortId) -> bool {
    data.needs_no_check(from, to) || data.convert(value, from, to).is_ok()
}

/// Whether the initial value of this sort fits a place, under every sort that the place is viewed as or checked
/// against.
pub(super) fn takes_initial(builder: &Builder, place: &Expr, sort: SortId) -> bool {
    let data = &builder.model;
    let mut from = sort;
    let mut sorts = sorts_behind(builder, place).into_iter();
    sorts.all(|to| {
        accepts(
            data,
            &data[sort].initial,
            std::mem::replace(&mut from, to),
            to,
        )
    })
}

/// The sorts of a place and of the places that it is a view of, outward.
pub(super) fn sorts_behind(builder: &Builder, place: &Expr) -> Vec<SortId> {
    let mut sorts: Vec<SortId> = views(place).map(|view| view.sort).collect();
    if let Some(Op::Variable(variable)) = views(place).last().map(|expr| &expr.op) {
        sorts.extend(builder.guards.get(variable).into_iter().flatten());
    }
    sorts
}

/// A place, followed by each place that it is a view of.
pub(super) fn views(place: &Expr) -> impl Iterator<Item = &Expr> {
    std::iter::successors(Some(place), |view| {
        view.args.first().filter(|_| view.op == Op::Convert)
    })
}

/// The variable that a place is in, through any views.
pub(super) fn root_of(place: &Expr) -> Option<VariableId> {
    place.wholes().last().unwrap_or(place).root()
}

/// Whether it is a variable, or a field of one that is always there.
pub(super) fn is_plain(data: &Data, place: &Expr) -> bool {
    let whole = place.args.first();
    match (
        &place.op,
        whole.map(|whole| (whole, &data[data.unaliased(whole.sort)].kind)),
    ) {
        (Op::Field(field), Some((whole, Kind::Struct(fields)))) => {
            !fields[*field].is_optional && is_plain(data, whole)
        }
        (op, _) => matches!(op, Op::Variable(_)),
    }
}

/// Whether both are one variable, or one field of it that is always there.
fn is_same_place(data: &Data, a: &Expr, b: &Expr) -> bool {
    if a.op != b.op {
        return false;
    }
    match (&a.op, a.args.first().map(|whole| data.kind(whole.sort))) {
        (Op::Field(field), Some(Kind::Struct(fields))) => {
            !fields[*field].is_optional && is_same_place(data, &a.args[0], &b.args[0])
        }
        (op, _) => matches!(op, Op::Variable(_)),
    }
}
