//! The values that the environment is tried with.

use sdlgen_front::model::*;
use sdlgen_front::scenario::Pattern;
use std::collections::{BTreeSet, HashMap};

/// A sort with at most this many values is tried in full.
const SMALL: usize = 256;
/// The most combinations of several values that are tried in full.
const MAX_COMBINATIONS: usize = 4096;

pub(crate) struct Domains<'m> {
    model: &'m Model,
    /// What the model compares with, and the sort of each.
    constants: Vec<(Value, SortId)>,
    clients: Vec<Pid>,
    known: HashMap<SortId, Vec<Value>>,
    /// The sorts and signals of which only some values are tried.
    pub sampled: BTreeSet<String>,
}

/// No size limit keeps long strings of long strings off the heap, so a sample has only this many parts.
const MAX_PARTS: usize = 1024;

fn count_parts(value: &Value) -> usize {
    match value {
        Value::Choice(_, held) => count_parts(held),
        _ => 1 + value.items().iter().map(count_parts).sum::<usize>(),
    }
}

/// Adds the constants that a rule compares its subject with. Returns whether it does no more than that.
fn add_limits(model: &Model, rule: &Expr, limits: &mut BTreeSet<i128>) -> bool {
    match (&rule.op, model.constant(rule)) {
        (_, Some(value)) => {
            limits.insert(value.int());
            limits.extend(value.items().iter().map(Value::int));
            true
        }
        (Op::Subject | Op::Number | Op::Convert | Op::Compare(_) | Op::Contains, _)
        | (Op::If | Op::And | Op::Or | Op::Not, _) => {
            rule.args.iter().all(|arg| add_limits(model, arg, limits))
        }
        _ => false,
    }
}

/// All values of a sort that ranges cut out of a large one, if they are few.
fn few_members(model: &Model, sort: SortId) -> Option<Vec<Value>> {
    let (min, max) = model.bounds(sort)?;
    let mut limits = BTreeSet::from([min, max]);
    let mut layer = model.unaliased(sort);
    while let Kind::Subset { base, rule, .. } = &model[layer].kind {
        if !add_limits(model, rule, &mut limits) {
            return None;
        }
        layer = model.unaliased(*base);
    }
    // The rules say the same of all values between two limits.
    let limits: Vec<i128> = limits.range(min..=max).copied().collect();
    let between = limits.windows(2).map(|pair| pair[0] + 1..=pair[1] - 1);
    let stretches = limits.iter().map(|limit| *limit..=*limit).chain(between);
    let is_member = |number: i128| model.convert(&Value::Int(number), sort, sort).is_ok();
    let members = stretches
        .filter(|stretch| is_member(*stretch.start()))
        .flatten();
    let members: Vec<Value> = members.take(SMALL + 1).map(Value::Int).collect();
    (members.len() <= SMALL).then_some(members)
}

impl<'m> Domains<'m> {
    pub fn new(model: &'m Model, clients: Vec<Pid>) -> Self {
        let mut constants = Vec::new();
        let guards = model
            .processes
            .iter()
            .flat_map(|process| &process.rules)
            .filter_map(Rule::provided);
        let rules = model.sorts.iter().filter_map(|sort| {
            if let Kind::Subset { rule, .. } = &sort.kind {
                Some(rule)
            } else {
                None
            }
        });
        for expr in model
            .nodes
            .iter()
            .flat_map(|node| &node.args)
            .chain(guards)
            .chain(rules)
        {
            expr.visit(&mut |part| match part.op {
                Op::Compare(_) | Op::Near | Op::Contains => {
                    for (value, sort) in part
                        .args
                        .iter()
                        .filter_map(|arg| Some((model.constant(arg)?, arg.sort)))
                    {
                        constants.push((value.clone(), sort));
                        constants.extend(model.element(sort).into_iter().flat_map(|element| {
                            value
                                .items()
                                .iter()
                                .take(SMALL)
                                .map(move |item| (item.clone(), element))
                        }));
                    }
                }
                // A value that is stored in a narrower sort is compared with its bounds.
                Op::Convert | Op::Index => {
                    let narrower = model.index_sort(part.args[0].sort).unwrap_or(part.sort);
                    constants.extend(
                        model
                            .bounds(narrower)
                            .into_iter()
                            .flat_map(|(min, max)| [min, max])
                            .map(|bound| (Value::Int(bound), narrower)),
                    );
                }
                _ => {}
            });
        }
        for node in &model.nodes {
            if let Action::Switch(arms) = &node.action {
                constants.extend(
                    arms.iter()
                        .flatten()
                        .flat_map(|(min, max)| [*min, *max])
                        .map(|bound| (Value::Int(bound), node.args[0].sort)),
                );
            }
        }
        Self {
            model,
            constants,
            clients,
            known: HashMap::new(),
            sampled: BTreeSet::new(),
        }
    }

    /// Rows with a value of each sort.
    pub fn rows(&mut self, name: &str, sorts: impl IntoIterator<Item = SortId>) -> Vec<Vec<Value>> {
        let columns: Vec<_> = sorts.into_iter().map(|sort| self.of(sort)).collect();
        self.combine(name, &columns)
    }

    /// Rows with a value of each sort that fits its pattern.
    pub fn fitting_rows<'p>(
        &mut self,
        name: &str,
        patterns: impl IntoIterator<Item = (&'p Pattern, SortId)>,
    ) -> Vec<Vec<Value>> {
        let columns: Vec<_> = patterns
            .into_iter()
            .map(|(pattern, sort)| self.fitting(name, pattern, sort))
            .collect();
        self.combine(name, &columns)
    }

    fn fitting(&mut self, name: &str, pattern: &Pattern, sort: SortId) -> Vec<Value> {
        let model = self.model;
        let element = model.element(sort).or(model.held(sort)).unwrap_or_default();
        let rows = match pattern {
            Pattern::Any => return self.of(sort),
            Pattern::Is(value) => return vec![value.clone()],
            Pattern::Choice(which, held) => {
                let values = self.fitting(name, held, model.fields(sort)[*which].sort);
                return values
                    .into_iter()
                    .map(|value| Value::Choice(*which, value.into()))
                    .collect();
            }
            Pattern::Each(pattern) => self.fitting_rows(
                name,
                std::iter::repeat_n((&**pattern, element), model.capacity(sort)),
            ),
            Pattern::Parts(parts) if let Kind::Struct(fields) = model.kind(sort) => {
                let mut columns = Vec::new();
                for (part, field) in parts.iter().zip(fields) {
                    let column = columns.push_mut(self.fitting(name, part, field.sort));
                    column.extend(
                        (field.is_optional && matches!(part, Pattern::Any))
                            .then_some(Value::Absent),
                    );
                }
                self.combine(name, &columns)
            }
            Pattern::Parts(parts) => {
                self.fitting_rows(name, parts.iter().map(|part| (part, element)))
            }
        };
        rows.into_iter().map(Value::from_iter).collect()
    }

    /// All combinations; or if they are too many, a spread of them in which each value occurs.
    fn combine(&mut self, name: &str, columns: &[Vec<Value>]) -> Vec<Vec<Value>> {
        if columns.iter().map(Vec::len).fold(1, usize::saturating_mul) <= MAX_COMBINATIONS {
            let extended = |rows: Vec<Vec<Value>>, column: &Vec<Value>| {
                rows.iter()
                    .flat_map(|row| {
                        column
                            .iter()
                            .map(|value| [&row[..], std::slice::from_ref(value)].concat())
                    })
                    .collect()
            };
            return columns.iter().fold(vec![Vec::new()], extended);
        }
        self.sampled.insert(name.to_owned());
        let longest = columns.iter().map(Vec::len).max().unwrap_or(0);
        let mut seed = 1_u64;
        let mut pick = |row: usize, column: &Vec<Value>| {
            seed = seed
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            column[if row < longest {
                row
            } else {
                (seed >> 33) as usize
            } % column.len()]
            .clone()
        };
        let count = (longest + SMALL)
            .min(MAX_COMBINATIONS)
            .min((1 << 20) / columns.len() + 1);
        (0..count)
            .map(|row| columns.iter().map(|column| pick(row, column)).collect())
            .collect()
    }

    /// Never empty.
    pub fn of(&mut self, sort: SortId) -> Vec<Value> {
        if let Some(known) = self.known.get(&sort) {
            return known.clone();
        }
        let model = self.model;
        if model[sort].is_recursive {
            // Inside itself it has only its initial value.
            self.known.insert(sort, vec![model[sort].initial.clone()]);
            self.sampled.insert(model.describe(sort));
        }
        let mut values = self.candidates(sort);
        values.retain(|value| model.convert(value, sort, sort).is_ok());
        values.extend(values.is_empty().then(|| model[sort].initial.clone()));
        values.sort_by(|a, b| {
            a.real()
                .abs()
                .total_cmp(&b.real().abs())
                .then(a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal))
        });
        values.dedup();
        self.known.insert(sort, values.clone());
        values
    }

    fn candidates(&mut self, sort: SortId) -> Vec<Value> {
        let model = self.model;
        let name = self.model.describe(sort);
        let kind = model.kind(sort);
        let mut values = match (kind, model.bounds(sort)) {
            (_, Some((min, max)))
                if max.saturating_sub(min) < SMALL as i128 || matches!(kind, Kind::Enum(_)) =>
            {
                return (min..=max).map(Value::Int).collect();
            }
            _ if let Some(members) = few_members(model, sort) => return members,
            (Kind::Null, _) => return vec![Value::Int(0)],
            // The model can only tell whether two are equal.
            (Kind::Opaque, _) => {
                self.sampled.insert(name);
                return vec![Value::Int(1), Value::Int(2)];
            }
            _ if let Some(held) = model.held(sort) => {
                let filled = |value: Value| Value::from_iter([value]);
                return self.of(held).into_iter().map(filled).collect();
            }
            (Kind::Struct(fields), _) => {
                let columns: Vec<Vec<_>> = fields
                    .iter()
                    .map(|field| {
                        field
                            .is_optional
                            .then_some(Value::Absent)
                            .into_iter()
                            .chain(self.of(field.sort))
                            .collect()
                    })
                    .collect();
                self.combine(&name, &columns)
                    .into_iter()
                    .map(Value::from_iter)
                    .collect()
            }
            (Kind::Choice(fields), _) => fields
                .iter()
                .enumerate()
                .flat_map(|(which, field)| {
                    self.of(field.sort)
                        .into_iter()
                        .map(move |value| Value::Choice(which, value.into()))
                })
                .collect(),
            (Kind::Array { element, .. }, _) => self
                .rows(&name, std::iter::repeat_n(*element, model.capacity(sort)))
                .into_iter()
                .map(Value::from_iter)
                .collect(),
            (Kind::Set { element, .. }, _) => {
                let members = self.of(*element);
                let rows =
                    self.combine(&name, &vec![vec![false.into(), true.into()]; members.len()]);
                let set = |row: Vec<Value>| {
                    let mut chosen: Vec<_> = members
                        .iter()
                        .zip(row)
                        .filter(|(_, is_in)| is_in.is_true())
                        .map(|(member, _)| member.clone())
                        .take(model.capacity(sort))
                        .collect();
                    chosen.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
                    Value::from_iter(chosen)
                };
                rows.into_iter().map(set).collect()
            }
            (Kind::List(list), _) => self.strings(&name, *list),
            _ => {
                self.sampled.insert(name);
                match (kind, model.bounds(sort)) {
                    (Kind::Character, _) => ['0', 'a']
                        .map(|character| Value::Int(character as i128))
                        .into(),
                    (_, Some((min, max))) => [min, min + 1, -1, 0, 1, max - 1, max]
                        .map(Value::Int)
                        .into(),
                    (Kind::Real, _) => [-1.0, 0.0, 1.0].map(Value::Real).into(),
                    (Kind::Pid, _) => {
                        let pids = [Pid::NULL].into_iter().chain(self.clients.iter().copied());
                        pids.map(Value::from).collect()
                    }
                    _ => [0, 1_000_000].map(Value::Int).into(),
                }
            }
        };
        let is_alike = |other: SortId| {
            model.plain(other) == model.plain(sort)
                || matches!(
                    (kind, model.kind(other)),
                    (Kind::Integer(_), Kind::Integer(_)) | (Kind::Real, Kind::Real)
                )
                || model
                    .list(sort)
                    .zip(model.list(other))
                    .is_some_and(|(a, b)| model.same(a.element, b.element))
        };
        for (constant, _) in self
            .constants
            .iter()
            .filter(|(_, other)| is_alike(*other) && !matches!(kind, Kind::Pid))
        {
            match constant {
                Value::Int(number) if matches!(kind, Kind::Character) => values.extend(
                    (-1..=1)
                        .filter_map(|step| char::from_u32((number + step).try_into().ok()?))
                        .map(|c| Value::Int(c as i128)),
                ),
                Value::Int(number) => {
                    values.extend([-1, 0, 1].map(|step| Value::Int(number.saturating_add(step))))
                }
                Value::Real(number) => values.extend(
                    [number.next_down(), *number, number.next_up()]
                        .into_iter()
                        .filter(|near| near.is_finite())
                        .map(Value::Real),
                ),
                other => values.push(other.clone()),
            }
        }
        values
    }

    fn strings(&mut self, name: &str, mut list: List) -> Vec<Value> {
        if list.grows() {
            list.capacity = self.model.options.string_capacity.max(list.min);
            self.sampled.insert(name.to_owned());
        }
        let items = self.of(list.element);
        if self.model.options.heap_above.is_some() {
            let largest = items.iter().map(count_parts).max().unwrap_or(1);
            let most = (MAX_PARTS / largest).max(list.min).max(1);
            if most < list.capacity {
                list.capacity = most;
                self.sampled.insert(name.to_owned());
            }
        }
        if list.capacity <= 8
            && items
                .len()
                .checked_pow(list.capacity as u32)
                .is_some_and(|count| count <= SMALL)
        {
            return (list.min..=list.capacity)
                .flat_map(|length| self.combine(name, &vec![items.clone(); length]))
                .map(Value::from_iter)
                .collect();
        }
        self.sampled.insert(name.to_owned());
        let compared = self
            .constants
            .iter()
            .filter(|(_, sort)| self.model.is_integer(*sort))
            .filter_map(|(length, _)| usize::try_from(length.int()).ok());
        let lengths: BTreeSet<_> = compared
            .chain([list.min, list.capacity])
            .flat_map(|length| [length.saturating_sub(1), length, length.saturating_add(1)])
            .collect();
        let shortest = list.min.max(1).min(list.capacity);
        let of_one = items
            .iter()
            .map(|item| std::iter::repeat_n(item.clone(), shortest).collect());
        lengths
            .range(list.min..=list.capacity)
            .take(32)
            .map(|length| items.iter().cycle().take(*length).cloned().collect())
            .chain(of_one)
            .collect()
    }
}
