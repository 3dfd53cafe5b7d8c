//! A function for each sort that writes its values as a scenario has them.

use crate::build::constants::{borrowing, constant};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::namespace::Namespace;
use crate::plan::traits::is_masked;
use sdlgen_front::model::{Field as Member, Flavour, Kind, Model, SortId, Value, written_name};
use sdlgen_front::naming::Case;
use std::collections::BTreeMap;

const MODULE: &str = "_notation";

pub struct Notations<'p> {
    plan: &'p Plan<'p>,
    namespace: Namespace,
    names: BTreeMap<SortId, Name>,
    functions: Vec<Item>,
}

pub fn runtime(name: &'static str) -> Path {
    Path::from("rt::support::notation").join(name)
}

fn value() -> Expr {
    path("value")
}

pub fn written(words: &str) -> Expr {
    path("f").method("write_str", [text(words)])
}

pub fn parts(opening: &str) -> Expr {
    call(runtime("Parts").join("new"), [text(opening), path("f")])
}

/// A value that a scenario cannot have, or that a log must not.
fn is_hidden(model: &Model, sort: SortId) -> bool {
    let is_secret = match model[sort].kind {
        Kind::Opaque
        | Kind::Subset {
            is_secret: true, ..
        } => true,
        Kind::Alias(base) | Kind::Subset { base, .. } => is_hidden(model, base),
        // A scenario has no `*` inside these.
        Kind::Set { element, .. } => holds_hidden(model, element),
        _ => model
            .sparse(sort)
            .is_some_and(|sparse| holds_hidden(model, sparse.entry)),
    };
    is_secret || is_masked(model, sort)
}

fn holds_hidden(model: &Model, sort: SortId) -> bool {
    let is_hidden_itself = |part: SortId| match model[part].kind {
        Kind::Opaque
        | Kind::Subset {
            is_secret: true, ..
        } => true,
        _ => is_masked(model, part),
    };
    model.any_part(sort, is_hidden_itself)
}

impl<'p> Notations<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        Self {
            plan,
            namespace: Namespace::without("value f held rt core"),
            names: BTreeMap::new(),
            functions: Vec::new(),
        }
    }

    pub fn module(self) -> Option<Item> {
        let mut items = self.functions;
        items.first()?;
        items.insert(
            0,
            Item::from(ItemKind::UseAll("super".into())).allowing("unused_imports"),
        );
        let module = Item::from(ItemKind::Module(MODULE.into(), items));
        Some(
            module
                .doc("Writes values as a scenario has them.")
                .allowing("clippy::all")
                .allowing("unused_variables"),
        )
    }

    /// The function for a sort, from anywhere in the file.
    pub fn of(&mut self, sort: SortId) -> Path {
        let model = self.plan.model;
        match &model[sort].kind {
            _ if is_hidden(model, sort) => runtime("hidden"),
            _ if !model.named_numbers(sort).is_empty() => self.defined(sort),
            Kind::Alias(base) => self.of(*base),
            Kind::Boolean | Kind::Integer(_) => runtime("plain"),
            Kind::Real => runtime("real"),
            Kind::Character => runtime("character"),
            Kind::Duration => runtime("duration"),
            Kind::Time => runtime("time"),
            Kind::Null | Kind::Unknown => runtime("null"),
            _ => self.defined(sort),
        }
    }

    fn defined(&mut self, sort: SortId) -> Path {
        if !self.names.contains_key(&sort) {
            let described = self.plan.model.describe(sort);
            let name =
                self.namespace
                    .add_avoiding(&described, Case::Snake, &self.plan.names.values);
            self.names.insert(sort, name.clone());
            let formatter = Type::generic("core::fmt::Formatter", [Type::Elided]);
            let function = Function::new(name)
                .taking("value", self.plan.types.ty(sort).reference())
                .taking("f", formatter.mutable())
                .giving("core::fmt::Result")
                .returning(self.body(sort));
            self.functions
                .push(Item::from(function).visible(Visibility::Super));
        }
        Path::from(MODULE).join(self.names[&sort].clone())
    }

    fn body(&mut self, sort: SortId) -> Expr {
        let plan = self.plan;
        let model = plan.model;
        let with = |function: Path, given: Expr| call(function, [given, path("f")]);
        match &model[sort].kind {
            Kind::Subset { base, .. } => {
                with(self.of(*base), call("core::ops::Deref::deref", [value()]))
            }
            Kind::Integer(_) | Kind::Alias(_) => self.number(sort),
            Kind::Pid => {
                let names = model.process_names.iter().map(|name| text(&name.written()));
                call(
                    runtime("pid"),
                    [value(), Expr::Array(names.collect()).borrowed(), path("f")],
                )
            }
            Kind::Enum(literals) => {
                let arm = |position: usize| {
                    let name = written_name(&literals[position].name.text);
                    (
                        Pattern::unit(plan.types.member(sort, position)),
                        written(&name),
                    )
                };
                value().matching((0..literals.len()).map(arm))
            }
            Kind::Struct(_) if let Some(held) = model.held(sort) => {
                let filled = (Pattern::some("held"), with(self.of(held), path("held")));
                value().matching([filled, (Pattern::unit("None"), written("*"))])
            }
            Kind::Struct(fields) => self.fields(sort, fields),
            Kind::Choice(fields) => {
                let arm = |(position, field): (usize, &Member)| {
                    let pattern =
                        Pattern::Variant(plan.types.member(sort, position), vec!["held".into()]);
                    let opening = format!("{} : ", written_name(&field.name.text));
                    let held = match model.is_boxed(sort, position) {
                        true => path("held").method("as_ref", []),
                        false => path("held"),
                    };
                    let held = [text(""), held, path(self.of(field.sort))];
                    (
                        pattern,
                        parts(&opening)
                            .method("with", held)
                            .method("end", [text("")]),
                    )
                };
                value().matching(fields.iter().enumerate().map(arm))
            }
            Kind::List(list) if list.element == SortId::CHARACTER => with(runtime("text"), value()),
            Kind::List(list)
                if list.flavour == Flavour::Octets
                    && model.unaliased(list.element) == SortId::OCTET =>
            {
                with(runtime("octets"), value())
            }
            kind => {
                let is_array = matches!(kind, Kind::Array { .. });
                let items = value().method(if is_array { "items" } else { "iter" }, []);
                let file = self.of(model.element(sort).unwrap_or_default());
                let is_bits = matches!(kind, Kind::Set { capacity: None, .. });
                call(
                    runtime(if is_bits { "members" } else { "items" }),
                    [items, path(file), path("f")],
                )
            }
        }
    }

    /// By its name, where it has one.
    fn number(&self, sort: SortId) -> Expr {
        let named = self.plan.model.named_numbers(sort).into_iter();
        let arm = |(number, name): (i128, String)| {
            (Pattern::Literal(Literal::Integer(number)), written(&name))
        };
        let other = (Pattern::Wild, call(runtime("plain"), [value(), path("f")]));
        value()
            .method("get", [])
            .matching(named.map(arm).chain([other]))
    }

    /// A field that is absent, or has its default, is left out.
    fn fields(&mut self, sort: SortId, fields: &[Member]) -> Expr {
        let plan = self.plan;
        let members = plan.types.members(sort);
        // The fields of a sparse array, and of its entries, have no names in a scenario.
        let mut arrays =
            (0..plan.model.sorts.len()).filter_map(|sort| plan.model.sparse(SortId(sort)));
        let is_named =
            plan.model.sparse(sort).is_none() && !arrays.any(|sparse| sparse.entry == sort);
        let mut written = parts(if is_named { "{" } else { "(. " });
        for (position, (field, member)) in fields.iter().zip(members.iter()).enumerate() {
            let part = value().field(member.clone());
            let is_hidden = holds_hidden(plan.model, field.sort);
            let (method, given) = match field
                .default
                .as_ref()
                .filter(|value| !is_hidden && **value != Value::Absent)
            {
                _ if field.is_optional => (
                    "with_optional",
                    part.method(borrowing(plan.model, sort, position), []),
                ),
                Some(default) => {
                    let differs = part
                        .clone()
                        .binary(Binary::Ne, constant(plan, default, field.sort));
                    (
                        "with_optional",
                        differs.method("then_some", [part.borrowed()]),
                    )
                }
                None => ("with", part.borrowed()),
            };
            let name = is_named.then(|| written_name(&field.name.text));
            let name = text(&name.unwrap_or_default());
            written = written.method(method, [name, given, path(self.of(field.sort))]);
        }
        written.method("end", [text(if is_named { "}" } else { " .)" })])
    }

    /// The value behind a reference, as something that is `Display`.
    pub fn shown(&mut self, reference: Expr, sort: SortId) -> Expr {
        call(runtime("shown"), [reference, path(self.of(sort))])
    }
}
