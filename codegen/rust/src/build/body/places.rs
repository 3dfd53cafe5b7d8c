//! Parts of values, to read and to change, and assignments.

use super::builder::Body;
use super::conversions::array_index;
use crate::build::constants::{constant, placed};
use crate::ir::*;
use crate::plan::sizes::is_large;
use sdlgen_front::model::{Expr as Source, FaultKind, Kind, NodeId, Op, SortId, Value};
use sdlgen_front::naming::{Case, cased};

/// A struct's field as it is held, optional or not. A slot is its own only field.
fn held(body: &Body<'_>, whole: Expr, sort: SortId, field: usize) -> Expr {
    match body.model.held(sort) {
        Some(_) => whole.uncloned(),
        None => whole.field(body.plan.types.members(sort)[field].clone()),
    }
}

fn is_optional(body: &Body<'_>, sort: SortId, field: usize) -> bool {
    matches!(body.model.kind(sort), Kind::Choice(_)) || body.model.fields(sort)[field].is_optional
}

fn optional(body: &Body<'_>, whole: Expr, sort: SortId, position: usize) -> Box<Optional> {
    let model = body.model;
    let types = &body.plan.types;
    let fields = model.fields(sort);
    let alternative = matches!(model.kind(sort), Kind::Choice(_)).then(|| {
        let accessors = types.accessors(sort, position);
        Alternative {
            variant: types.member(sort, position),
            is_only: fields.len() == 1,
            is_borrowed: is_large(model, sort),
            is_checked: model.has_rule(sort),
            reader: accessors.reader,
            writer: accessors.writer,
        }
    });
    Box::new(Optional {
        holder: match alternative {
            Some(_) => whole.uncloned(),
            None => held(body, whole, sort, position),
        },
        alternative,
        name: cased(&fields[position].name.text, Case::Snake).into(),
        is_large: is_large(model, fields[position].sort),
        is_boxed: model.is_boxed(sort, position),
    })
}

/// The field that `source` names, in this code for its whole.
fn part(body: &Body<'_>, whole: Expr, source: &Source, field: usize) -> Expr {
    let sort = source.args[0].sort;
    if !is_optional(body, sort, field) {
        return held(body, whole, sort, field);
    }
    let value = &body.model[source.sort];
    let fault = || body.cx.fault(FaultKind::Field, source.span).into();
    let absent = match source.op {
        Op::KnownField(_) if value.is_copy => {
            Absent::Filled(constant(body.plan, &value.initial, source.sort).into())
        }
        Op::KnownField(_) => Absent::Unreachable(fault()),
        _ => Absent::Faults(fault()),
    };
    Expr::Place(Place::Payload(optional(body, whole, sort, field), absent))
}

pub fn field(body: &mut Body<'_>, source: &Source, field: usize) -> Expr {
    let whole = body.value(&source.args[0]);
    part(body, whole, source, field)
}

pub fn presence(body: &mut Body<'_>, whole: &Source, field: usize) -> Expr {
    let code = body.value(whole);
    match is_optional(body, whole.sort, field) {
        true => Expr::IsPresent(optional(body, code, whole.sort, field)),
        false => Expr::after(vec![Stmt::discard(code)], true.into()),
    }
}

/// The item that `source` names, in this code for its whole and its index.
fn element(
    body: &mut Body<'_>,
    source: &Source,
    whole: Expr,
    index: Expr,
    filler: Option<&Value>,
) -> Expr {
    let model = body.model;
    let sort = source.args[0].sort;
    let fault = body.cx.fault(FaultKind::Index, source.span);
    let index_sort = model.index_sort(sort).filter(|_| source.op == Op::Index);
    let index = match index_sort {
        Some(index_sort) => array_index(body, index, &source.args[1], index_sort, source.span),
        None => index,
    };
    let lookup = match (&source.op, filler.zip(model.element(sort))) {
        (Op::Item, _) if model[sort].is_copy => Lookup::Inside,
        (Op::Item, _) => {
            let is_array = matches!(model.kind(sort), Kind::Array { .. });
            let method = if is_array { "nth" } else { "at" }.into();
            Lookup::Unreachable { method, fault }
        }
        _ if index_sort.is_some() => Lookup::Array {
            is_borrowed: is_large(model, source.sort),
        },
        (_, Some((filler, element))) => {
            let filler = constant(body.plan, filler, element);
            Lookup::Padded { filler, fault }
        }
        _ => Lookup::Checked(fault),
    };
    Expr::Place(Place::Element(Box::new(Element {
        whole: whole.uncloned(),
        sort,
        index,
        lookup,
    })))
}

pub fn item(body: &mut Body<'_>, source: &Source) -> Expr {
    let model = body.model;
    let is_owned = !model[source.sort].is_copy;
    let whole = body.value(&source.args[0]);
    let Some(index) = source.args.get(1) else {
        let last = body.or_fault(whole.method("last", []), FaultKind::Index, source.span);
        return last.dereferenced().cloned_if(is_owned);
    };
    let index = body.working(index);
    let padding = model.padding(source.args[0].sort);
    let is_made = source.op == Op::Index && padding.is_some();
    element(body, source, whole, index, padding).cloned_if(is_owned && !is_made)
}

/// A place to change. An index that can fault, or that reads what is then borrowed, is computed in `setup`.
pub fn place(body: &mut Body<'_>, source: &Source, borrowed: &[Root], setup: &mut Block) -> Expr {
    let Some(whole) = source.args.first() else {
        return source
            .root()
            .map(|variable| body.variable(variable))
            .unwrap_or_default();
    };
    let outer = place(body, whole, borrowed, setup);
    if let Op::Field(field) = source.op {
        return part(body, outer, source, field);
    }
    let index = &source.args[1];
    let mut code = body.working(index);
    let is_apart = !borrowed.iter().any(|root| code.mentions(root));
    let filler = body.model.filler(whole.sort);
    // A string that grows is given its index twice.
    let is_repeated = filler.is_some() && index.op != Op::Step;
    if is_repeated || !is_apart || !code.is_harmless() {
        code = body.pinned("index", index, code, setup);
    }
    element(body, source, outer, code, filler)
}

pub fn assignment(body: &mut Body<'_>, id: NodeId, out: &mut Block) {
    let model = body.model;
    let [target, source] = [0, 1].map(|position| &model[id].args[position]);
    let root = target
        .root()
        .and_then(|variable| body.variable(variable).root());
    let mut setup = Vec::new();
    let optional_field = match target.op {
        Op::Field(field) if model.fields(target.args[0].sort)[field].is_optional => Some(field),
        _ => None,
    };
    let place = match optional_field {
        Some(field) => {
            let whole = place(body, &target.args[0], root.as_slice(), &mut setup);
            held(body, whole, target.args[0].sort, field)
        }
        None => place(body, target, root.as_slice(), &mut setup),
    };
    // The value is evaluated first.
    let value = if setup.is_empty() {
        open_call(body, id).unwrap_or_else(|| body.value(source))
    } else {
        let typed = body.typed_value(source);
        body.pinned("value", source, typed, out)
    };
    out.append(&mut setup);
    let value = match optional_field {
        Some(field) => some(placed(model, target.args[0].sort, field, value)),
        None => value,
    };
    out.push(Stmt::Assign(place, value));
}

/// What a call of a procedure with states leaves in `caller`, if it carries anything.
fn open_call(body: &mut Body<'_>, node: NodeId) -> Option<Expr> {
    let carried = body.machine?.storage.packed.get(&node)?;
    let literal = &body.model[node].args[1];
    let position = body.model.constant(literal)?.int() as usize;
    let variant = body.plan.types.member(literal.sort, position);
    Some(call(
        variant,
        carried.iter().map(|variable| body.variable(*variable)),
    ))
}
