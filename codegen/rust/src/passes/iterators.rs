//! Turns a loop whose counter only picks each item of a collection into a loop over the items.

use crate::ir::*;
use sdlgen_front::model::{Kind, Model};

pub fn run(function: &mut Function, model: &Model) {
    let locals = &mut function.locals;
    each_stmt_mut(&mut function.body, &mut |stmt| {
        if let Stmt::For(_, pattern, items, body) = stmt {
            iterate(pattern, items, body, locals, model);
        }
    });
}

/// A loop over a range that starts at a constant.
struct Counted<'l> {
    counter: LocalId,
    first: i128,
    end: &'l Expr,
}

impl Counted<'_> {
    /// Whether an index is the number of rounds so far.
    fn is_offset(&self, index: &Expr) -> bool {
        let (counter, taken) = match index {
            Expr::Binary(Binary::Subtract | Binary::SaturatingSubtract, counter, taken) => {
                (&**counter, taken.as_integer())
            }
            counter => (counter, Some(0)),
        };
        counter.as_local() == Some(self.counter) && taken == Some(self.first)
    }

    fn ends_after(&self, string: &Expr) -> bool {
        let (length, added) = match self.end {
            Expr::Binary(Binary::Add, length, added) => (&**length, added.as_integer()),
            length => (length, Some(0)),
        };
        let is_length = matches!(length, Expr::Length(measured) if measured.is_same_as(string));
        is_length && added == Some(self.first)
    }
}

/// How often a block reaches a variable, and whether it changes it.
fn accesses(body: &[Stmt], root: &Root) -> (usize, bool) {
    let mut count = 0;
    let mut is_changed = false;
    each_stmt(body, &mut |stmt| {
        stmt.accesses(&mut |other, access| {
            count += usize::from(other.overlaps(root));
            is_changed |= other.overlaps(root) && access != Access::Read;
        });
    });
    (count, is_changed)
}

/// The element that is the only use of the counter, and how often it stands in the body.
fn only_element(counted: &Counted<'_>, body: &[Stmt]) -> Option<(Element, usize)> {
    let mut elements = Vec::new();
    let mut note = |part: &Expr| match part {
        Expr::Place(Place::Element(element)) if counted.is_offset(&element.index) => {
            elements.push((**element).clone());
        }
        _ => {}
    };
    each_stmt(body, &mut |stmt| {
        stmt.exprs(&mut |expr| expr.visit(&mut note))
    });
    let count = elements.len();
    let first = elements.pop()?;
    let are_alike = elements
        .iter()
        .all(|other| other.whole.is_same_as(&first.whole));
    let (mentions, _) = accesses(body, &Root::Local(counted.counter));
    (are_alike && mentions == count).then_some((first, count))
}

/// Whether the loop may have an iterator, and if so whether that changes the items.
fn changes_items(
    counted: &Counted<'_>,
    element: &Element,
    count: usize,
    body: &[Stmt],
) -> Option<bool> {
    let whole = &element.whole;
    let is_field = |part: &Expr| {
        matches!(
            part,
            Expr::Place(Place::Field(..) | Place::Local(_) | Place::Machine)
        )
    };
    match element.lookup {
        // Lowering has made this loop for all the items.
        Lookup::Inside | Lookup::Unreachable { .. } if whole.is_constant() => Some(false),
        Lookup::Inside | Lookup::Unreachable { .. } => {
            let (_, is_changed) = accesses(body, &whole.root()?);
            (!is_changed).then_some(false)
        }
        Lookup::Checked(_) | Lookup::Padded { .. } if whole.wholes().all(is_field) => {
            let (mentions, is_changed) = accesses(body, &whole.root()?);
            (counted.ends_after(whole) && mentions == count).then_some(is_changed)
        }
        _ => None,
    }
}

fn iterate(
    pattern: &mut Pattern,
    range: &mut Expr,
    body: &mut Block,
    locals: &mut Locals,
    model: &Model,
) -> Option<()> {
    let (Pattern::Local(counter), Expr::Binary(Binary::Range, start, end)) = (&*pattern, &*range)
    else {
        return None;
    };
    let counted = Counted {
        counter: *counter,
        first: start.as_integer()?,
        end,
    };
    let (element, count) = only_element(&counted, body)?;
    let is_changed = changes_items(&counted, &element, count, body)?;
    let is_checked = model.has_rule(element.sort);
    if is_changed && (is_checked || !model[element.sort].is_copy) {
        return None;
    }
    let mut item = Local::new("item", Role::Bound);
    item.lenders = locals.lenders(&element.whole).unwrap_or_default();
    item.binding = match model.kind(element.sort) {
        Kind::Set { capacity: None, .. } => Binding::Value,
        _ if is_changed => Binding::Exclusive,
        _ => Binding::Shared,
    };
    let item = locals.add(item);
    let mut take_item = |part: &mut Expr| match part {
        Expr::Place(Place::Element(picked)) if counted.is_offset(&picked.index) => {
            *part = item.into()
        }
        _ => {}
    };
    each_stmt_mut(body, &mut |stmt| {
        stmt.exprs_mut(&mut |expr| expr.visit_mut(&mut take_item))
    });
    *range = match model.kind(element.sort) {
        _ if is_changed => element.whole.change("items_mut", []),
        Kind::List(_) if !is_checked => element.whole.borrowed(),
        Kind::Array { .. } => element.whole.method("items", []),
        _ => element.whole.method("iter", []),
    };
    let named = (count == 1 && !is_changed).then(|| take_declaration(item, body, locals));
    *pattern = named.flatten().unwrap_or(item.into());
    Some(())
}

/// If the body begins by giving the item a name, takes that out and gives the pattern for it.
fn take_declaration(item: LocalId, body: &mut Block, locals: &mut Locals) -> Option<Pattern> {
    let Stmt::Let(pattern, Some(value)) = body.first()? else {
        return None;
    };
    if value.as_local() != Some(item) {
        return None;
    }
    let Local {
        binding, lenders, ..
    } = locals[item].clone();
    let pattern = match pattern {
        Pattern::Local(named) if binding == Binding::Shared => {
            let variable = &mut locals[*named];
            if !variable.is_mutable && variable.size > Size::Scalar {
                variable.binding = binding;
                variable.lenders = lenders;
                pattern.clone()
            } else if variable.size < Size::Owned {
                Pattern::Reference(pattern.clone().into())
            } else {
                return None;
            }
        }
        _ => pattern.clone(),
    };
    body.remove(0);
    Some(pattern)
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Borrows, Copies, Iterators, LiveRanges};
    use crate::testing::dump;

    const PASSES: &[crate::passes::Pass] = &[LiveRanges, Copies, Borrows, Iterators];

    #[test]
    fn a_loop_over_items_has_no_counter() {
        let body = "start; task for X in All: task N := X; endfor; return;";
        insta::assert_snapshot!(dump(PASSES, "fpar All Numbers, in/out N Integer;", body), @r"
        pub fn p(all: &Numbers, n: &mut i64) {
            for &x in all {
                *n = x;
            }
        }
        ");
    }

    #[test]
    fn a_loop_over_indexes_changes_the_items_where_they_lie() {
        let body =
            "start; task for I in range(1, length(All) + 1): task All(I) := 0; endfor; return;";
        insta::assert_snapshot!(dump(PASSES, "fpar in/out All Numbers;", body), @r"
        pub fn p(all: &mut Numbers) -> Result<(), rt::Fault> {
            for item in all.items_mut() {
                *item = 0;
            }
            Ok(())
        }
        ");
    }

    #[test]
    fn an_index_that_is_a_value_too_stays() {
        let body =
            "start; task for I in range(1, length(All) + 1): task All(I) := I; endfor; return;";
        insta::assert_snapshot!(dump(PASSES, "fpar in/out All Numbers;", body), @r"
        pub fn p(all: &mut Numbers) -> Result<(), rt::Fault> {
            for at in 1..all.length() + 1 {
                *all.at_mut(at.saturating_sub(1)).ok_or(M_SDL.index(1))? = at;
            }
            Ok(())
        }
        ");
    }
}
