//! References to a variable or to a part of one, possibly converted to the sort of an `in/out` parameter.

use sdlgen_front::program::eval::{self, Fault};
use sdlgen_front::program::{Data, Expr, FaultKind, Kind, Op, SortId, Value};
use sdlgen_front::source::Span;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Place<'p> {
    variable: Rc<RefCell<Value>>,
    path: Vec<Step<'p>>,
}

#[derive(Clone)]
enum Step<'p> {
    /// A field, or an item with its evaluated index.
    Part(&'p Expr, Value),
    /// A value of the first sort, viewed as the second.
    View(SortId, SortId, Span),
}

/// Converts a value to another sort, checking that it belongs to it.
pub(super) fn converted(
    data: &Data,
    value: Value,
    from: SortId,
    to: SortId,
    span: Span,
) -> Result<Value, Fault> {
    if data.needs_no_check(from, to) {
        return Ok(value);
    }
    data.convert(&value, from, to)
        .map_err(|kind| Fault { kind, span })
}

impl<'p> Place<'p> {
    pub fn new(value: Value) -> Self {
        Self {
            variable: Rc::new(RefCell::new(value)),
            path: Vec::new(),
        }
    }

    pub fn part(mut self, part: &'p Expr, index: Value) -> Self {
        self.path.push(Step::Part(part, index));
        self
    }

    /// Views a place as the sort of the parameter that it is passed to.
    pub fn seen_as(mut self, operand: &Expr, sort: SortId) -> Self {
        if operand.sort != sort {
            self.path.push(Step::View(operand.sort, sort, operand.span));
        }
        self
    }

    pub fn read(&self, data: &Data) -> Result<Value, Fault> {
        let mut value = self.variable.borrow().clone();
        for step in &self.path {
            value = match step {
                Step::View(sort, seen, span) => converted(data, value, *sort, *seen, *span)?,
                Step::Part(part, index) => {
                    let found = eval::apply(data, part, &[value, index.clone()]);
                    found.map_err(|kind| Fault {
                        kind,
                        span: part.span,
                    })?
                }
            };
        }
        Ok(value)
    }

    /// Whether the value belongs to every sort that the place is viewed as.
    pub fn takes(&self, data: &Data, value: &Value) -> bool {
        let views = self.path.iter().rev().map_while(|step| match step {
            Step::View(sort, seen, span) => {
                Some(converted(data, value.clone(), *seen, *sort, *span))
            }
            Step::Part(..) => None,
        });
        views.collect::<Result<Vec<_>, _>>().is_ok()
    }

    pub fn write(&self, data: &Data, mut value: Value) -> Result<(), Fault> {
        let mut path = &self.path[..];
        // Assigning an alternative replaces the whole choice, so the old value is not read.
        while let [before @ .., last] = path {
            value = match *last {
                Step::View(sort, seen, span) => converted(data, value, seen, sort, span)?,
                Step::Part(part, _) => match (&part.op, data.kind(part.args[0].sort)) {
                    (Op::Field(which), Kind::Choice(_)) => {
                        checked(data, Value::Choice(*which, value.into()), part)?
                    }
                    _ => break,
                },
            };
            path = before;
        }
        change(data, &mut self.variable.borrow_mut(), path, value)
    }
}

/// Checks the updated value that contains `part` against its sort's constraint.
fn checked(data: &Data, whole: Value, part: &Expr) -> Result<Value, Fault> {
    let sort = part.args[0].sort;
    converted(data, whole, data.plain(sort), sort, part.span)
}

fn change(data: &Data, target: &mut Value, path: &[Step<'_>], value: Value) -> Result<(), Fault> {
    match path {
        [] => *target = value,
        [Step::View(sort, seen, span), rest @ ..] => {
            let mut copy = converted(data, target.clone(), *sort, *seen, *span)?;
            change(data, &mut copy, rest, value)?;
            *target = converted(data, copy, *seen, *sort, *span)?;
        }
        [Step::Part(part, index), rest @ ..]
            if let Some(sparse) = data.sparse(part.args[0].sort) =>
        {
            let span = part.span;
            let fault = |kind: FaultKind| Fault { kind, span };
            let mut item = sparse.get(data, target, index).map_err(fault)?;
            change(data, &mut item, rest, value)?;
            let changed = sparse.with(data, target, index, &item).map_err(fault)?;
            *target = checked(data, changed, part)?;
        }
        [Step::Part(part, index), rest @ ..] if data.has_rule(part.args[0].sort) => {
            let mut copy = target.clone();
            change(
                data,
                inside(data, &mut copy, part, index, rest.is_empty())?,
                rest,
                value,
            )?;
            *target = checked(data, copy, part)?;
        }
        [Step::Part(part, index), rest @ ..] => {
            change(
                data,
                inside(data, target, part, index, rest.is_empty())?,
                rest,
                value,
            )?;
        }
    }
    Ok(())
}

/// Selects a part of a value. An absent optional field can be assigned, but a part of it cannot.
fn inside<'v>(
    data: &Data,
    whole: &'v mut Value,
    part: &Expr,
    index: &Value,
    is_replaced: bool,
) -> Result<&'v mut Value, Fault> {
    let fault = |kind: FaultKind| Fault {
        kind,
        span: part.span,
    };
    let sort = part.args[0].sort;
    match (&part.op, whole) {
        (Op::Field(field), Value::Choice(which, held)) => (field == which)
            .then(|| Arc::make_mut(held))
            .ok_or(fault(FaultKind::Field)),
        (Op::Field(field), Value::Items(fields)) => {
            let is_there = is_replaced || fields[*field] != Value::Absent;
            is_there
                .then(|| &mut Arc::make_mut(fields)[*field])
                .ok_or(fault(FaultKind::Field))
        }
        (Op::Index, Value::Items(items)) => {
            let offset = data.offset(sort, index).map_err(fault)?;
            let items = Arc::make_mut(items);
            if let Some(filler) = data.filler(sort).filter(|_| items.len() <= offset) {
                items.resize(offset + 1, filler.clone());
            }
            items.get_mut(offset).ok_or(fault(FaultKind::Index))
        }
        _ => Err(fault(FaultKind::Field)),
    }
}
