//! Signals as variants: their enums, and their values and patterns.

use super::docs;
use super::lints;
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::namespace::Namespace;
use crate::plan::sizes::are_copy;
use crate::plan::traits::is_masked;
use sdlgen_front::model::{Model, SignalId, SortId};
use sdlgen_front::naming;

/// One variant of an enum whose variants hold values of sorts.
#[derive(Clone)]
pub struct Case {
    pub name: Name,
    pub doc: String,
    pub sorts: Vec<SortId>,
    /// One for each sort, with its doc line, or none at all.
    pub fields: Vec<(Name, String)>,
}

impl Case {
    pub fn tuple(name: Name, doc: String, sorts: Vec<SortId>) -> Self {
        let fields = Vec::new();
        Self {
            name,
            doc,
            sorts,
            fields,
        }
    }

    pub fn of_signal(plan: &Plan<'_>, id: SignalId, doc: String) -> Self {
        let signal = &plan.model[id];
        let told = signal.value_names.iter().map(|name| {
            docs::comment_or(name, || format!("The {name} that {} carries.", signal.name))
        });
        let fields = plan.names.signal_fields[id.0].iter().cloned();
        Self {
            name: plan.names.signals[id.0].clone(),
            doc,
            sorts: signal.parameters.clone(),
            fields: fields.zip(told).collect(),
        }
    }

    fn field_names(&self) -> Vec<Name> {
        self.fields.iter().map(|(name, _)| name.clone()).collect()
    }

    fn variant(&self, plan: &Plan<'_>) -> Variant {
        let mut fields = Vec::from_iter(
            self.sorts
                .iter()
                .map(|sort| Field::unnamed(plan.types.ty(*sort))),
        );
        for (field, (name, doc)) in fields.iter_mut().zip(&self.fields) {
            field.name = Some(name.clone());
            field.attributes.push(Attribute::Doc(doc.clone()));
        }
        Variant {
            doc: self.doc.clone(),
            name: self.name.clone(),
            fields,
        }
    }
}

/// A signal's variant in one enum.
pub struct Signal<'p> {
    path: Path,
    fields: &'p [Name],
    model: &'p Model,
    signal: SignalId,
}

impl<'p> Signal<'p> {
    pub fn new(plan: &'p Plan<'_>, enumeration: impl Into<Path>, signal: SignalId) -> Self {
        Self::renamed(
            plan,
            enumeration
                .into()
                .join(plan.names.signals[signal.0].clone()),
            signal,
        )
    }

    pub fn renamed(plan: &'p Plan<'_>, path: Path, signal: SignalId) -> Self {
        Self {
            path,
            fields: &plan.names.signal_fields[signal.0],
            model: plan.model,
            signal,
        }
    }

    pub fn with(self, values: Vec<Expr>) -> Expr {
        match self.fields {
            [] => Expr::variant(self.path, values),
            fields => Expr::Struct(self.path, fields.iter().cloned().zip(values).collect()),
        }
    }

    /// `..` stands for the values that have no pattern.
    pub fn pattern(self, values: Vec<Pattern>) -> Pattern {
        let count = self.model[self.signal].parameters.len();
        variant_pattern(self.path, self.fields, values, count)
    }

    /// With each value in a variable of `signal_values`.
    pub fn passed_on(self) -> Expr {
        let values = values(&signal_values(self.model, self.signal));
        self.with(values)
    }

    /// The pattern that binds those variables.
    pub fn taken_apart(self) -> Pattern {
        let values = bindings(&signal_values(self.model, self.signal));
        self.pattern(values)
    }
}

fn variant_pattern(path: Path, fields: &[Name], mut values: Vec<Pattern>, count: usize) -> Pattern {
    let has_rest = values.len() < count;
    if fields.is_empty() {
        values.extend(has_rest.then_some(Pattern::Rest));
        return Pattern::Variant(path, values);
    }
    Pattern::Struct(path, fields.iter().cloned().zip(values).collect(), has_rest)
}

/// The variables that generated code has beside values that it only passes on.
const BESIDE_VALUES: &str = "f from to input output host queue fuel link machine message own sender request content event item is_sound place value player";

/// Names for values that are only passed on, after what they are.
pub fn passing_names<'t>(texts: impl Iterator<Item = &'t str>) -> Vec<Name> {
    let mut names = Namespace::without(BESIDE_VALUES);
    texts
        .map(|text| names.add(text, naming::Case::Snake))
        .collect()
}

pub fn names_of_sorts(model: &Model, sorts: &[SortId]) -> Vec<Name> {
    let text = |sort: &SortId| match model[*sort].name.text.as_str() {
        "" => "part",
        name => name,
    };
    passing_names(sorts.iter().map(text))
}

pub fn signal_values(model: &Model, id: SignalId) -> Vec<Name> {
    match &model[id].value_names[..] {
        [] => names_of_sorts(model, &model[id].parameters),
        names => passing_names(names.iter().map(|name| name.text.as_str())),
    }
}

pub fn values(names: &[Name]) -> Vec<Expr> {
    names.iter().map(path).collect()
}

pub fn bindings(names: &[Name]) -> Vec<Pattern> {
    names.iter().map(Pattern::from).collect()
}

/// The values that these references lead to.
pub fn owned(model: &Model, references: &[Name], sorts: &[SortId]) -> Vec<Expr> {
    let value =
        |(name, sort): (&Name, &SortId)| path(name).dereferenced().cloned_if(!model[*sort].is_copy);
    references.iter().zip(sorts).map(value).collect()
}

/// The derives that all generated types have.
pub fn usual_derives(is_copy: bool, has_debug: bool) -> Vec<&'static str> {
    let mut traits = vec!["Clone"];
    traits.extend(is_copy.then_some("Copy"));
    traits.extend(has_debug.then_some("Debug"));
    traits.push("PartialEq");
    traits
}

pub fn enum_definition(plan: &Plan<'_>, name: &Name, cases: &[Case]) -> Item {
    let variants = cases.iter().map(|case| case.variant(plan)).collect();
    ItemKind::Enum(name.clone(), variants).into()
}

/// An enum of signals, and its `Debug` if that is written out. `finish` adds its docs and visibility.
pub fn signal_enum(
    plan: &Plan<'_>,
    name: &str,
    cases: &[Case],
    finish: impl FnOnce(Item) -> Item,
) -> Vec<Item> {
    let name = Name::from(name);
    let debug = enum_debug(plan.model, &name, cases);
    let is_copy = are_copy(plan.model, cases.iter().flat_map(|case| &case.sorts));
    let definition = enum_definition(plan, &name, cases)
        .with(Attribute::Derive(usual_derives(is_copy, debug.is_none())))
        .with_all(plan.serde.clone().map(Attribute::DeriveSerde))
        .allowing(lints::ENUMS);
    [finish(definition)].into_iter().chain(debug).collect()
}

fn secret() -> Expr {
    path("rt::support::Secret").borrowed()
}

/// `None` if it can be derived. A field without a sort is the machine's own.
pub fn struct_debug(model: &Model, name: &Name, fields: &[(Name, Option<SortId>)]) -> Option<Item> {
    let is_secret = |sort: &Option<SortId>| sort.is_some_and(|sort| is_masked(model, sort));
    fields.iter().find(|(_, sort)| is_secret(sort))?;
    let mut shown = path("f").method("debug_struct", [text(name)]);
    for (field, sort) in fields {
        let value = if is_secret(sort) {
            secret()
        } else {
            this(field.clone()).borrowed()
        };
        shown = shown.method("field", [text(field), value]);
    }
    Some(Template::Debug(name.clone(), shown.method("finish", [])).into())
}

pub fn enum_debug(model: &Model, name: &Name, cases: &[Case]) -> Option<Item> {
    let mut sorts = cases.iter().flat_map(|case| &case.sorts);
    sorts.find(|sort| is_masked(model, **sort))?;
    let arm = |case: &Case| {
        let fields = case.field_names();
        let builder = if fields.is_empty() {
            "debug_tuple"
        } else {
            "debug_struct"
        };
        let mut shown = path("f").method(builder, [text(&case.name)]);
        let mut patterns = Vec::new();
        for (position, name) in names_of_sorts(model, &case.sorts).iter().enumerate() {
            let is_secret = is_masked(model, case.sorts[position]);
            patterns.push(if is_secret {
                Pattern::Wild
            } else {
                name.into()
            });
            let label = fields.get(position).map(|field| text(field));
            let value = if is_secret { secret() } else { path(name) };
            shown = shown.method("field", label.into_iter().chain([value]));
        }
        let variant = Path::from("Self").join(case.name.clone());
        let pattern = variant_pattern(variant, &fields, patterns, case.sorts.len());
        (pattern, shown.method("finish", []))
    };
    Some(Template::Debug(name.clone(), path("self").matching(cases.iter().map(arm))).into())
}
