//! Values as constant expressions.

use crate::ir::encoding::SENT_DEFAULTS;
use crate::ir::{Expr, Item, ItemKind, Literal, Name, Path, Type, call, number, path, some, text};
use crate::plan::Plan;
use crate::plan::numbers::NUMBERS;
use crate::plan::types::{has_sent_defaults, is_ranged};
use sdlgen_front::model::{Field, Kind, Model, Pid, SortId, Value};

/// A longer string of one item is written with its length.
const MAX_LISTED_LENGTH: usize = 8;

pub fn constant(plan: &Plan<'_>, value: &Value, sort: SortId) -> Expr {
    let model = plan.model;
    if model.held(sort).is_some() {
        return field_constant(plan, sort, 0, &value.items()[0]);
    }
    let is_copy = model[sort].is_copy;
    let definition = &model[model.unaliased(sort)];
    let is_initial = || model[sort].has_initial && *value == model[model.plain(sort)].initial;
    match &definition.kind {
        Kind::Subset { base, .. } => {
            let ty = plan.types.ty(sort);
            let inner = constant(plan, value, *base);
            match is_copy && *value == definition.initial {
                true => path(ty.member("INITIAL")),
                false => call(ty.member("proven"), [inner]),
            }
        }
        Kind::Struct(_) if is_initial() && !is_brief(model, value, sort) => match is_copy {
            true => path(plan.types.ty(sort).member("INITIAL")),
            false => call(plan.types.ty(sort).member("default"), []),
        },
        _ => spelled_out(plan, value, sort),
    }
}

/// A constant of a sort without a rule.
pub fn spelled_out(plan: &Plan<'_>, value: &Value, sort: SortId) -> Expr {
    let model = plan.model;
    let ty = || plan.types.ty(sort);
    match (model.kind(sort), value) {
        (Kind::Boolean, _) => value.is_true().into(),
        (Kind::Integer(_), _)
            if is_ranged(model, sort)
                && let Some(code) = code_name(plan, value.int(), sort) =>
        {
            call(ty().member("within"), [path(code)])
        }
        (Kind::Integer(_), _) if is_ranged(model, sort) => {
            call(ty().member("of").with([Type::Number(value.int())]), [])
        }
        (Kind::Integer(_), _) => number(value.int()),
        (Kind::Real, _) => Expr::Literal(Literal::Real(value.real())),
        (Kind::Character, _) => Expr::Literal(Literal::Char(value.character())),
        (Kind::Duration | Kind::Time, _) => {
            let units = [(1_000_000, "from_secs"), (1000, "from_millis")];
            let whole = units.into_iter().find(|(unit, _)| value.int() % unit == 0);
            let (unit, maker) = whole.unwrap_or((1, "from_micros"));
            call(ty().member(maker), [number(value.int() / unit)])
        }
        (Kind::Opaque, _) => call(
            ty().member("from"),
            [call("rt::Token", [number(value.int())])],
        ),
        (Kind::Pid, _) => pid(plan, Pid(value.int() as u64)),
        (Kind::Enum(_), _) => path(plan.types.member(sort, value.int() as usize)),
        (Kind::Choice(fields), Value::Choice(which, inner)) => {
            let alternative = plan.types.member(sort, *which);
            let held = constant(plan, inner, fields[*which].sort);
            call(alternative, [placed(model, sort, *which, held)])
        }
        (Kind::Struct(fields), _) => {
            let part =
                |position: usize| field_constant(plan, sort, position, &value.items()[position]);
            record(plan, sort, (0..fields.len()).map(part))
        }
        _ => match model.element(sort) {
            Some(element) => collection(plan, value.items(), sort, element),
            None => Expr::default(),
        },
    }
}

/// The constant for a number, in a sort whose numbers have names.
pub fn code_name(plan: &Plan<'_>, value: i128, sort: SortId) -> Option<Path> {
    let name = plan.model.name_of_number(value, sort)?;
    (!plan.model.is_wide(sort)).then(|| plan.numbers.constant(name, value))?
}

/// The module with the constants that have been used.
pub fn named_numbers(plan: &Plan<'_>) -> Option<Item> {
    let constant = |(name, value): (Name, i64)| {
        Item::from(ItemKind::Const(name, "i64".into(), number(value))).public()
    };
    let constants = Vec::from_iter(plan.numbers.used().into_iter().map(constant));
    constants.first()?;
    let module = Item::from(ItemKind::Module(NUMBERS.into(), constants));
    Some(
        module
            .doc("The numbers that the sheets call by name.")
            .allowing("dead_code"),
    )
}

/// A struct with these values in its fields.
pub fn record(plan: &Plan<'_>, sort: SortId, values: impl Iterator<Item = Expr>) -> Expr {
    let Type::Path(name) = plan.types.ty(sort) else {
        return Expr::default();
    };
    let members = plan.types.members(sort);
    let sent = has_sent_defaults(plan.model, sort)
        .then(|| (SENT_DEFAULTS.into(), path("rt::SentDefaults::NONE")));
    Expr::Struct(
        name,
        members.iter().cloned().zip(values).chain(sent).collect(),
    )
}

/// Some value of a sort, with `Default` standing in for each opaque part that it must have.
pub fn any_value(plan: &Plan<'_>, sort: SortId) -> Expr {
    let model = plan.model;
    if model[sort].has_initial {
        return constant(plan, &model[sort].initial, sort);
    }
    let ty = plan.types.ty(sort);
    let part = |field: &Field| match field.is_optional {
        true => path("None"),
        false => any_value(plan, field.sort),
    };
    match &model[model.unaliased(sort)].kind {
        Kind::Subset { base, .. } => call(ty.member("proven"), [any_value(plan, *base)]),
        Kind::Struct(fields) => record(plan, sort, fields.iter().map(part)),
        Kind::Choice(fields) => call(
            plan.types.member(sort, 0),
            [placed(model, sort, 0, any_value(plan, fields[0].sort))],
        ),
        _ => call(ty.member("default"), []),
    }
}

/// A value as an optional field or an alternative holds it.
pub fn placed(model: &Model, whole: SortId, position: usize, value: Expr) -> Expr {
    match model.is_boxed(whole, position) {
        true => call("rt::Box::new", [value]),
        false => value,
    }
}

/// The method that gives an optional field as an `Option` of a reference.
pub fn borrowing(model: &Model, whole: SortId, position: usize) -> &'static str {
    match model.is_boxed(whole, position) {
        true => "as_deref",
        false => "as_ref",
    }
}

fn field_constant(plan: &Plan<'_>, whole: SortId, position: usize, value: &Value) -> Expr {
    let field = &plan.model.fields(whole)[position];
    match value {
        Value::Absent => path("None"),
        _ if field.is_optional => some(placed(
            plan.model,
            whole,
            position,
            constant(plan, value, field.sort),
        )),
        _ => constant(plan, value, field.sort),
    }
}

fn collection(plan: &Plan<'_>, items: &[Value], sort: SortId, element: SortId) -> Expr {
    let model = plan.model;
    let ty = plan.types.ty(sort);
    let is_copy = model[sort].is_copy;
    let is_uniform = items.iter().all(|item| *item == items[0]);
    let first = || constant(plan, &items[0], element);
    let all = || {
        Expr::Array(
            items
                .iter()
                .map(|item| constant(plan, item, element))
                .collect(),
        )
    };
    match model.kind(sort) {
        _ if items.is_empty() && is_copy => path(ty.member("EMPTY")),
        _ if items.is_empty() => call(ty.member("default"), []),
        Kind::Array { .. } if is_uniform && is_copy => call(ty.member("filled"), [first()]),
        Kind::Array { .. } if is_uniform => call(ty.member("cloned_from"), [first()]),
        Kind::List(_) if is_uniform && items.len() > MAX_LISTED_LENGTH => {
            call(ty.member("repeat"), [first(), number(items.len())])
        }
        Kind::List(_) if model.same(element, SortId::CHARACTER) => {
            let characters: String = items.iter().map(Value::character).collect();
            call(ty.member("text"), [text(&characters)])
        }
        Kind::Set { capacity: None, .. } => {
            call(ty.member("from_bits"), [bits(model, items, sort, element)])
        }
        set @ Kind::Set { .. } if !set.grows() => {
            call(ty.member("from_sorted"), [call("rt::List::of", [all()])])
        }
        _ => call(ty.member("of"), [all()]),
    }
}

fn bits(model: &Model, members: &[Value], set: SortId, element: SortId) -> Expr {
    let least = model.bounds(element).map_or(0, |(min, _)| min);
    let mut bytes = vec![0; model.capacity(set).div_ceil(8)];
    for member in members {
        let position = (member.int() - least) as usize;
        bytes[position / 8] |= 1 << (position % 8);
    }
    Expr::Array(
        bytes
            .into_iter()
            .map(Literal::Bits)
            .map(Expr::Literal)
            .collect(),
    )
}

/// Whether a struct reads better spelled out than as its sort's initial value.
fn is_brief(model: &Model, value: &Value, sort: SortId) -> bool {
    let is_small = |part: &Value| part.items().is_empty() && !matches!(part, Value::Choice(..));
    model[sort].bytes <= 2 || value.items().len() <= 2 && value.items().iter().all(is_small)
}

pub fn pid(plan: &Plan<'_>, pid: Pid) -> Expr {
    match pid.process() {
        Some(process) if pid.serial() == 0 => call("rt::Pid::oldest", [plan.position(process)]),
        Some(process) => call(
            "rt::Pid::new",
            [plan.position(process), number(pid.serial())],
        ),
        None if pid == Pid::ENV => path("rt::Pid::ENV"),
        None if pid.is_outside() => call("rt::Pid::outside", [number(pid.serial())]),
        None => path("rt::Pid::NULL"),
    }
}
