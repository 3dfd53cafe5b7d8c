//! Sorts, synonyms, variables and signals.

mod asn1;
mod asn1_constraints;
pub(crate) mod constraint;
mod sdl;

use super::Checker;
use super::scope::{Entity, ScopeId, Space};
use crate::limits;
use crate::model::*;
use crate::source::Span;
use crate::syntax::Tree;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub(super) struct Tables {
    /// The sorts that have a literal or a named number of each name.
    pub literals: HashMap<String, Vec<SortId>>,
    lists: HashMap<List, SortId>,
    selections: HashMap<SortId, SortId>,
    /// Strings whose capacity is only the default.
    unbounded: HashSet<SortId>,
    modules: HashMap<String, (ScopeId, Option<HashSet<String>>)>,
    pub timer_durations: HashMap<SignalId, Expr>,
}

impl Checker<'_> {
    pub(super) fn declare_builtins(&mut self) {
        let capacity = self.model.options.string_capacity;
        let text =
            List { element: SortId::CHARACTER, min: 0, capacity, is_buffer: false, flavour: Flavour::Items };
        self.scope = self.new_scope(None);
        for (name, kind) in [
            ("", Kind::Unknown),
            ("Boolean", Kind::Boolean),
            ("Integer", Kind::Integer(INTEGER_BOUNDS)),
            ("", Kind::Integer((i128::MIN, i128::MAX))),
            ("Real", Kind::Real),
            ("Character", Kind::Character),
            ("Duration", Kind::Duration),
            ("Time", Kind::Time),
            ("PId", Kind::Pid),
            ("", Kind::Null),
            ("Natural", Kind::Integer((0, INTEGER_BOUNDS.1))),
            ("Octet", Kind::Integer((0, 255))),
            ("Charstring", Kind::List(text)),
        ] {
            let sort = self.add_sort(Named::new(name, Span::default()), kind, Origin::Internal);
            if !name.is_empty() {
                self.declare(Space::Sort, Named::new(name, Span::default()), None, Entity::Sort(sort));
            }
        }
        self.model[SortId::WIDE].name.text = "Integer".into();
        self.model[SortId::NULL].name.text = "NULL".into();
        self.data.unbounded.insert(SortId::CHARSTRING);
    }

    pub fn add_sort(&mut self, name: Named, kind: Kind, origin: Origin) -> SortId {
        let model = &self.model;
        let parts: Vec<SortId> = match &kind {
            Kind::Struct(fields) | Kind::Choice(fields) => fields.iter().map(|field| field.sort).collect(),
            Kind::Array { element, .. } | Kind::Set { element, .. } | Kind::List(List { element, .. }) => {
                vec![*element]
            }
            Kind::Alias(base) | Kind::Subset { base, .. } => vec![*base],
            _ => Vec::new(),
        };
        let times = |count: u64| count.saturating_mul(model[parts[0]].bytes);
        let bytes = match &kind {
            Kind::Boolean | Kind::Null | Kind::Unknown | Kind::Enum(_) => 1,
            Kind::Integer((min, max)) => [1, 2, 4, 8]
                .into_iter()
                .find(|bytes| max.saturating_sub(*min) >> (8 * bytes) == 0)
                .unwrap_or(16),
            Kind::Character => 4,
            Kind::Struct(fields) => fields
                .iter()
                .map(|field| model[field.sort].bytes + u64::from(field.is_optional))
                .sum::<u64>()
                .max(1),
            Kind::Choice(_) => 1 + parts.iter().map(|part| model[*part].bytes).max().unwrap_or(0),
            Kind::Array { index, .. } => times(model.count(*index).unwrap_or(u64::MAX)),
            Kind::List(List { capacity, .. }) | Kind::Set { capacity: Some(capacity), .. } => {
                times(*capacity as u64).saturating_add(4)
            }
            Kind::Set { element, .. } => model.count(*element).unwrap_or(0).div_ceil(8),
            Kind::Alias(_) | Kind::Subset { .. } => times(1),
            _ => 8,
        };
        let depth = 1 + parts.iter().map(|part| model[*part].depth).max().unwrap_or(0);
        let what = if name.text.is_empty() { "this sort".into() } else { format!("`{name}`") };
        if parts.contains(&SortId::UNKNOWN) && !matches!(kind, Kind::Struct(_) | Kind::Choice(_))
            || !self.model.sorts.is_empty() && !self.may_expand(parts.len(), name.span)
        {
            return SortId::UNKNOWN;
        } else if bytes > limits::MACHINE_BYTES {
            self.error(name.span, format!("a value of {what} is past the size limit of 16 MiB"));
            return SortId::UNKNOWN;
        } else if depth > limits::NESTING {
            self.error(name.span, format!("{what} is past the nesting limit of {}", limits::NESTING));
            return SortId::UNKNOWN;
        }
        let (id, initial) = (SortId(self.model.sorts.len()), self.initial(&kind));
        let has_default = parts.iter().any(|part| self.model[*part].has_default);
        let numbers = if let Kind::Alias(base) | Kind::Subset { base, .. } = kind {
            self.model[base].numbers.clone()
        } else {
            Vec::new()
        };
        if let (Kind::Enum(literals), Origin::Sdl | Origin::Asn1) = (&kind, origin) {
            literals.iter().for_each(|literal| {
                self.data.literals.entry(literal.name.text.to_lowercase()).or_default().push(id)
            });
        }
        self.model.sorts.push(Sort { name, kind, initial, has_default, bytes, depth, origin, numbers });
        id
    }

    fn initial(&self, kind: &Kind) -> Value {
        let of = |sort: SortId| self.model[sort].initial.clone();
        let repeated = |element: SortId, count: usize| std::iter::repeat_n(of(element), count).collect();
        match kind {
            Kind::Integer((min, max)) => Value::Int(0.clamp(*min, *max)),
            Kind::Real => Value::Real(0.0),
            Kind::Struct(fields) => fields
                .iter()
                .map(|field| {
                    field
                        .default
                        .clone()
                        .unwrap_or_else(|| if field.is_optional { Value::Absent } else { of(field.sort) })
                })
                .collect(),
            Kind::Choice(fields) => Value::Choice(0, of(fields[0].sort).into()),
            Kind::Array { index, element } => {
                repeated(*element, self.model.count(*index).unwrap_or(0) as usize)
            }
            Kind::List(list) if list.is_buffer && list.min == list.capacity => {
                repeated(list.element, list.min)
            }
            Kind::List(_) | Kind::Set { .. } => [].into_iter().collect(),
            Kind::Alias(base) | Kind::Subset { base, .. } => of(*base),
            _ => Value::Int(0),
        }
    }

    /// A string sort without a name.
    pub fn list_sort(&mut self, list: List, span: Span) -> SortId {
        if let Some(known) = self.data.lists.get(&list) {
            return *known;
        }
        let sort = self.add_sort(Named::new("", span), Kind::List(list), Origin::Internal);
        self.data.lists.insert(list, sort);
        sort
    }

    /// The sort whose literals name the alternatives of a choice.
    pub(super) fn selection(&mut self, choice: SortId) -> SortId {
        let choice = self.model.plain(choice);
        if let Some(known) = self.data.selections.get(&choice) {
            return *known;
        }
        let literals = self
            .model
            .fields(choice)
            .iter()
            .zip(0..)
            .map(|(field, number)| Literal { name: field.name.clone(), number })
            .collect();
        let name = Named::new(format!("{}_selection", self.model[choice].name), self.model[choice].name.span);
        let sort = self.add_sort(name, Kind::Enum(literals), Origin::Asn1);
        self.data.selections.insert(choice, sort);
        sort
    }

    pub fn sort(&mut self, name: &Tree) -> SortId {
        self.find_sort(&name.text, name.span).unwrap_or_else(|| {
            self.report_unknown("sort", name, &[Space::Sort], Vec::new());
            SortId::UNKNOWN
        })
    }

    /// A declared sort, `Choice_selection`, or `Sort_field` for the sort of a field.
    pub(super) fn find_sort(&mut self, name: &str, span: Span) -> Option<SortId> {
        let declared = |checker: &mut Self, name: &str| {
            let entity =
                checker.find(Space::Sort, name).map(|declaration| checker.resolve(declaration, span))?;
            Some(if let Entity::Sort(sort) = entity { sort } else { SortId::UNKNOWN })
        };
        declared(self, name).or_else(|| {
            let mut splits = name.rmatch_indices('_').take(16).map(|(at, _)| (&name[..at], &name[at + 1..]));
            splits.find_map(|(outer, part)| {
                declared(self, outer).and_then(|outer| self.part_sort(outer, &part.to_lowercase()))
            })
        })
    }

    fn part_sort(&mut self, outer: SortId, part: &str) -> Option<SortId> {
        if part == "selection" && matches!(self.model.kind(outer), Kind::Choice(_)) {
            return Some(self.selection(outer));
        }
        let fields =
            self.model.fields(outer).iter().map(|field| (field.name.text.to_lowercase(), field.sort));
        let parts: Vec<_> =
            fields.chain(self.model.element(outer).map(|element| ("elem".into(), element))).collect();
        parts.into_iter().find_map(|(name, sort)| match part.strip_prefix(&name)? {
            "" => Some(sort),
            rest => self.part_sort(sort, rest.strip_prefix('_')?),
        })
    }

    /// Gives a sort its declared name: the sort itself if it is new since `first`, else an alias.
    fn christen(&mut self, sort: SortId, name: Named, first: usize, origin: Origin) -> SortId {
        let is_secret = self.model.options.secret_sorts.iter().any(|secret| name.is(secret));
        let sort = match &self.model[self.model.unaliased(sort)].kind {
            Kind::Unknown => return sort,
            kind if is_secret => {
                let rule = if let Kind::Subset { rule, .. } = kind {
                    rule.clone()
                } else {
                    Expr::truth(true, name.span)
                };
                let secret = self.add_sort(
                    Named::new("", name.span),
                    Kind::Subset { base: self.model.plain(sort), rule, is_secret },
                    origin,
                );
                self.model[secret].initial = self.model[sort].initial.clone();
                secret
            }
            _ => sort,
        };
        let is_own = sort.0 >= first
            && self.model[sort].origin != Origin::Internal
            && (self.model[sort].name.text.is_empty() || self.model[sort].name.span == name.span);
        let sort = if is_own { sort } else { self.add_sort(name.clone(), Kind::Alias(sort), origin) };
        if sort != SortId::UNKNOWN {
            self.model[sort].name = name;
        }
        sort
    }

    /// Refuses a name that stands twice among fields or literals.
    fn check_distinct<'n>(&mut self, names: impl Iterator<Item = &'n Named>) {
        let mut seen = HashMap::new();
        for name in names {
            if let Some(first) = seen.insert(name.text.to_lowercase(), name.span) {
                self.error(name.span, format!("`{name}` is declared twice")).related(first, "first here");
            }
        }
    }

    /// An enumeration. A literal without a number takes the lowest that is free.
    fn enumeration(&mut self, literals: Vec<(Named, Option<i64>)>) -> Kind {
        self.check_distinct(literals.iter().map(|(name, _)| name));
        let mut taken = HashSet::new();
        for (name, number) in &literals {
            if let Some(number) = number.filter(|number| !taken.insert(*number)) {
                self.error(name.span, format!("another literal has the number {number}"));
            }
        }
        let mut free = (0..).filter(|number| !taken.contains(number));
        Kind::Enum(
            literals
                .into_iter()
                .map(|(name, number)| Literal { name, number: number.or_else(|| free.next()).unwrap_or(0) })
                .collect(),
        )
    }
}
