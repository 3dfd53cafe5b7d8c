//! What loading checks beyond the types: least sizes of strings, the counters of loops, and the stacks of recursion.

use super::held::for_each_held;
use crate::build::signals::{Signal, signal_values};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::{Machine, Member};
use crate::plan::stored::{ShortStrings, StoredForm};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{INTEGER_BOUNDS, Identity, Kind, SortId, VariableId};

pub struct Soundness<'p> {
    plan: &'p Plan<'p>,
    short: Option<ShortStrings>,
    /// The function that tests a struct or a choice, if there is anything to test.
    tests: HashMap<SortId, Option<Name>>,
    pub functions: Vec<Item>,
}

fn item() -> Expr {
    path("item").dereferenced()
}

impl<'p> Soundness<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        Self {
            plan,
            short: None,
            tests: HashMap::default(),
            functions: Vec::new(),
        }
    }

    /// For the key of each field whose type allows what no run can leave in it, the condition that it is sound.
    pub fn checks(&mut self, machine: &Machine<'_>, form: &StoredForm) -> Vec<(Name, Expr)> {
        let model = self.plan.model;
        let mut checks = Vec::new();
        for variable in &machine.process.variables {
            if let Some(field) = machine.fields.get(variable) {
                let test = self.has_sizes(this(field.clone()), model[*variable].sort);
                checks.extend(test.map(|test| (field.clone(), test)));
            }
        }
        checks.extend(counters(self.plan, machine));
        if let Some(key) = form.key_of(Member::Queue) {
            checks.extend(
                self.waiting_have_sizes(machine)
                    .map(|test| (key.clone(), test)),
            );
        }
        checks.extend(recursions(self.plan, machine));
        checks
    }

    /// The condition that each string in a place has its least size.
    fn has_sizes(&mut self, place: Expr, sort: SortId) -> Option<Expr> {
        let model = self.plan.model;
        if let Some(held) = model.held(sort) {
            return self.all_have_sizes(place, held);
        } else if !model.fields(sort).is_empty() {
            return Some(call(
                &self.size_test(model.plain(sort))?,
                [place.borrowed()],
            ));
        }
        let items = match model.kind(sort) {
            Kind::Array { .. } => place.clone().method("items", []),
            _ => place.clone(),
        };
        let expr = self.all_have_sizes(items, model.element(sort)?);
        Expr::all(self.is_long_enough(place, sort).into_iter().chain(expr))
    }

    fn is_long_enough(&mut self, string: Expr, sort: SortId) -> Option<Expr> {
        let model = self.plan.model;
        let list = model.list(sort).filter(|list| list.min > 0)?;
        let short = self.short.get_or_insert_with(|| ShortStrings::of(model));
        let shortest_refused = usize::from(short.unset.contains(&list.capacity));
        if short.grown.contains(&list.capacity) || shortest_refused == list.min {
            return None;
        }
        let refused = number(shortest_refused).binary(Binary::Range, number(list.min));
        Some(
            refused
                .method("contains", [string.method("len", []).borrowed()])
                .negated(),
        )
    }

    fn all_have_sizes(&mut self, items: Expr, sort: SortId) -> Option<Expr> {
        let expr = self.has_sizes(item(), sort)?;
        Some(
            items
                .method("iter", [])
                .method("all", [closure(["item".into()], expr)]),
        )
    }

    fn size_test(&mut self, sort: SortId) -> Option<Name> {
        if let Some(known) = self.tests.get(&sort) {
            return known.clone();
        }
        let Plan {
            model,
            types,
            serde,
            ..
        } = self.plan;
        let name = Name::from(format!(
            "_has_sizes_{}",
            types.name(sort).unwrap_or_default()
        ));
        let is_recursive = model[sort].is_recursive;
        if is_recursive {
            self.tests.insert(sort, Some(name.clone()));
        }
        let mut tests = Vec::new();
        for (position, field) in model.fields(sort).iter().enumerate() {
            let part = path("value").field(types.members(sort)[position].clone());
            tests.extend(match model.kind(sort) {
                Kind::Choice(_) => self.has_sizes(item(), field.sort).map(|test| {
                    let held = path("value").method(types.accessors(sort, position).reader, []);
                    held.method("is_none_or", [closure(["item".into()], test)])
                }),
                _ if field.is_optional => self.all_have_sizes(part, field.sort),
                _ => self.has_sizes(part, field.sort),
            });
        }
        let test = Expr::all(tests).or(is_recursive.then(|| true.into()));
        let name = test.map(|test| {
            let function = Function::new(name.clone()).taking("value", types.ty(sort).reference());
            let function = Item::from(function.giving("bool").returning(test));
            let function = function.with_all(serde.clone().map(Attribute::Cfg));
            self.functions.push(function.allowing(if is_recursive {
                "non_snake_case unused_variables clippy::all"
            } else {
                "non_snake_case clippy::all"
            }));
            name
        });
        self.tests.entry(sort).or_insert(name).clone()
    }

    fn waiting_have_sizes(&mut self, machine: &Machine<'_>) -> Option<Expr> {
        let inputs = &machine.process.inputs;
        let mut arms = Vec::new();
        for signal in inputs {
            let sorts = &self.plan.model[*signal].parameters;
            let mut values = Vec::new();
            let mut tests = Vec::new();
            for (name, sort) in signal_values(self.plan.model, *signal).iter().zip(sorts) {
                let test = self.has_sizes(path(name).dereferenced(), *sort);
                values.push(test.as_ref().map_or(Pattern::Wild, |_| name.into()));
                tests.extend(test);
            }
            let pattern = Signal::new(self.plan, "Input", *signal).pattern(values);
            arms.extend(Expr::all(tests).map(|test| (pattern, test)));
        }
        arms.first()?;
        arms.extend((arms.len() < inputs.len()).then(|| (Pattern::Wild, true.into())));
        let waiting = match machine.uses(Identity::Sender) {
            true => Pattern::pair(Pattern::Wild, "input"),
            false => "input".into(),
        };
        Some(
            this("queue")
                .method("iter", [])
                .method("all", [closure([waiting], path("input").matching(arms))]),
        )
    }
}

fn counters(plan: &Plan<'_>, machine: &Machine<'_>) -> Vec<(Name, Expr)> {
    let model = plan.model;
    let mut check = |counter: Expr, variable: VariableId| {
        let (min, max) = *model.stored_ranges.get(&variable)?;
        let range = (min.max(INTEGER_BOUNDS.0), max.min(INTEGER_BOUNDS.1));
        let is_limited =
            model.same(model[variable].sort, SortId::INTEGER) && range != INTEGER_BOUNDS;
        let is_inside = number(range.0)
            .binary(Binary::RangeInclusive, number(range.1))
            .method("contains", [counter.borrowed()]);
        is_limited.then(|| Stmt::Assign(path("is_sound"), path("is_sound").and(is_inside)))
    };
    let whole_test = |(field, mut checks): (Name, Block)| {
        checks.insert(
            0,
            Stmt::bind(Pattern::Mutable("is_sound".into()), true.into()),
        );
        (field, Expr::after(checks, path("is_sound")))
    };
    for_each_held(plan, machine, &mut check)
        .into_iter()
        .map(whole_test)
        .collect()
}

fn recursions(plan: &Plan<'_>, machine: &Machine<'_>) -> Vec<(Name, Expr)> {
    let lengths = |stacks: &Vec<VariableId>| {
        let fields = stacks.iter().filter_map(|stack| machine.fields.get(stack));
        Expr::Array(
            fields
                .map(|field| this(field.clone()).method("len", []))
                .collect(),
        )
        .borrowed()
    };
    let mut checks = Vec::new();
    for (depth, procedures) in &machine.process.recursions {
        if let Some(field) = machine.fields.get(depth) {
            let stacks = Expr::Array(procedures.iter().map(lengths).collect()).borrowed();
            let limit = number(plan.model.options.recursion_depth);
            checks.push((
                field.clone(),
                call("rt::stored::is_open", [this(field.clone()), limit, stacks]),
            ));
        }
    }
    checks
}
