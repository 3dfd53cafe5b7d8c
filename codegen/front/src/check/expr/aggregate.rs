//! `(. a, b .)`, `{ a 1, b true }`, `{ 1, 2 }` and `alternative : value`.

use crate::check::{Checker, plural, unknown};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::borrow::Cow;

/// `a -1` and `a (1)` parse as expressions. Where a field is due, this takes its name off again.
fn split_name(tree: &Tree) -> Option<(&Tree, Tree)> {
    let (first, rest) = tree.kids.split_first()?;
    match (first.rule, tree.rule, rest) {
        (Rule::name, Rule::MINUS, [operand]) => {
            Some((first, Tree::node(Rule::negation, operand.span, vec![operand.clone()])))
        }
        (Rule::name, Rule::arguments, [slot]) => Some((first, slot.value()?.clone())),
        _ => split_name(first)
            .map(|(name, first)| (name, Tree::node(tree.rule, tree.span, [&[first], rest].concat()))),
    }
}

fn named_part(item: &Tree) -> Option<(&Tree, Cow<'_, Tree>)> {
    match item.rule {
        Rule::named => Some((item.name(), Cow::Borrowed(item.value()?))),
        _ => split_name(item.kids.first()?).map(|(name, value)| (name, Cow::Owned(value))),
    }
}

impl Checker<'_> {
    pub(super) fn aggregate(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let span = tree.span;
        let is_real =
            tree.kids.first().is_some_and(|first| first.rule == Rule::named && first.name().is("mantissa"));
        let Some(sort) = hint.or(is_real.then_some(SortId::REAL)).map(|hint| self.model.plain(hint)) else {
            return self.unhinted(tree);
        };
        match (self.model.kind(sort).clone(), tree.rule) {
            (Kind::Unknown, _) => unknown(span),
            (Kind::Choice(fields), Rule::picker) => {
                let Some(which) = self.field(sort, &tree.kids[0]) else { return unknown(span) };
                let value = self.value(&tree.kids[1], fields[which].sort);
                self.make(Op::Pick(which), vec![value], sort, span)
            }
            (Kind::Struct(fields), Rule::tuple | Rule::braces) => {
                let Some(parts) = self.field_parts(tree, sort) else { return unknown(span) };
                let parts = fields.iter().zip(parts).map(|(field, part)| match part {
                    Some(part) => self.value(&part, field.sort),
                    None => Expr::constant(field.default.clone().unwrap_or(Value::Absent), field.sort, span),
                });
                let parts = parts.collect();
                self.make(Op::Build, parts, sort, span)
            }
            (Kind::Real, Rule::braces) => self.real_from_parts(tree),
            (Kind::Null, Rule::braces) if tree.kids.is_empty() => Expr::constant(Value::Int(0), sort, span),
            (
                Kind::Array { element, .. } | Kind::Set { element, .. } | Kind::List(List { element, .. }),
                Rule::tuple | Rule::braces,
            ) => {
                let Some(items) = self.item_parts(tree) else { return unknown(span) };
                self.named_bits(&items, hint.unwrap_or(sort), span).unwrap_or_else(|| {
                    let items = items.into_iter().map(|item| self.value(item, element)).collect();
                    self.collection(items, sort, tree)
                })
            }
            _ => self.refuse(
                span,
                format!(
                    "this is not how a value of {} is written",
                    self.model.describe(hint.unwrap_or(sort))
                ),
            ),
        }
    }

    /// `{ 1, 2 }` with nothing to say its sort is a string of whatever its items are.
    fn unhinted(&mut self, tree: &Tree) -> Expr {
        let items: Vec<_> = tree.values().filter(|_| tree.rule == Rule::braces).collect();
        let Some(first) = items.first() else {
            return self.refuse(tree.span, "nothing here says which sort this value has");
        };
        let first = self.expr(first, None);
        let hint = first.sort;
        let items: Vec<_> =
            [first].into_iter().chain(items[1..].iter().map(|item| self.expr(item, Some(hint)))).collect();
        let element = items.iter().fold(hint, |sort, item| {
            if self.fits(item.sort, sort) { self.wider(sort, item.sort, tree.span) } else { sort }
        });
        let items = items.into_iter().map(|item| self.coerce(item, element)).collect();
        self.list_of(
            items,
            List { element, min: 0, capacity: 0, is_buffer: true, flavour: Flavour::Items },
            tree.span,
        )
    }

    /// What a struct's value gives for each field.
    pub fn field_parts<'t>(&mut self, tree: &'t Tree, sort: SortId) -> Option<Vec<Option<Cow<'t, Tree>>>> {
        let (fields, name) = (self.model.fields(sort).to_vec(), self.model.describe(sort));
        let mut parts = vec![None; fields.len()];
        for (position, item) in tree.kids.iter().enumerate() {
            if tree.rule == Rule::tuple && position < fields.len() {
                parts[position] = item.value().map(Cow::Borrowed);
            } else if tree.rule == Rule::tuple && item.value().is_some() {
                self.error(item.span, format!("{name} has only {}", plural(fields.len(), "field")));
                return None;
            } else if tree.rule == Rule::braces {
                let Some((field, value)) = named_part(item) else {
                    self.error(item.span, format!("expected a field of {name} and its value"));
                    return None;
                };
                if parts[self.field(sort, field)?].replace(value).is_some() {
                    self.error(field.span, format!("`{}` is given twice", field.text));
                }
            }
        }
        let missing = fields
            .iter()
            .zip(&parts)
            .filter(|(field, part)| part.is_none() && !field.is_optional && field.default.is_none());
        let missing: Vec<_> = missing.map(|(field, _)| format!("`{}`", field.name)).collect();
        if !missing.is_empty() {
            self.error(tree.span, format!("this value of {name} lacks {}", missing.join(", ")));
        }
        missing.is_empty().then_some(parts)
    }

    pub fn item_parts<'t>(&mut self, tree: &'t Tree) -> Option<Vec<&'t Tree>> {
        if let Some(named) = tree.get(Rule::named) {
            self.error(named.span, "expected an item, found a field and its value");
            return None;
        }
        if tree.rule == Rule::tuple { self.operands(&tree.kids) } else { Some(tree.values().collect()) }
    }

    fn collection(&mut self, mut items: Vec<Expr>, sort: SortId, tree: &Tree) -> Expr {
        let (capacity, span) = (self.model.capacity(sort), tree.span);
        match self.model.kind(sort).clone() {
            Kind::List(list) => self.list_of(items, list, span),
            Kind::Array { .. } if tree.rule == Rule::tuple && items.len() == 1 => {
                self.make(Op::Fill, items, sort, span)
            }
            Kind::Array { .. }
                if items.len() > capacity || tree.rule == Rule::tuple && items.len() < capacity =>
            {
                self.refuse(
                    span,
                    format!(
                        "{} has {}, not {}",
                        self.model.describe(sort),
                        plural(capacity, "item"),
                        items.len()
                    ),
                )
            }
            Kind::Array { element, .. } => {
                items.resize(capacity, Expr::constant(self.model[element].initial.clone(), element, span));
                self.make(Op::Build, items, sort, span)
            }
            _ => self.make(Op::Build, items, sort, span),
        }
    }

    pub(super) fn list_of(&mut self, items: Vec<Expr>, like: List, span: Span) -> Expr {
        let sort = self.list_sort(List { min: items.len(), capacity: items.len(), ..like }, span);
        self.make(Op::Build, items, sort, span)
    }

    /// `{ read, write }` for a BIT STRING with named bits.
    fn named_bits(&mut self, items: &[&Tree], sort: SortId, span: Span) -> Option<Expr> {
        let (list, names) =
            (self.model.list(sort).filter(|list| list.flavour == Flavour::Bits)?, &self.model[sort].numbers);
        let set: Vec<_> = items
            .iter()
            .map(|item| names.iter().find(|(name, _)| item.is(name)).map(|(_, bit)| *bit))
            .collect::<Option<_>>()?;
        let length = set
            .iter()
            .map(|bit| bit + 1)
            .max()
            .unwrap_or(0)
            .clamp(list.min as i128, list.capacity as i128 + 1);
        let bits = (0..length).map(|bit| Expr::truth(set.contains(&bit), span)).collect();
        Some(self.list_of(bits, list, span))
    }

    fn real_from_parts(&mut self, tree: &Tree) -> Expr {
        let mut part = |position: usize, name: &str| {
            let (_, value) = tree
                .kids
                .get(position)
                .and_then(named_part)
                .filter(|(field, _)| field.is(name) && tree.kids.len() == 3)?;
            self.constant(&value, SortId::REAL).map(|value| value.real())
        };
        match (part(0, "mantissa"), part(1, "base"), part(2, "exponent")) {
            (Some(mantissa), Some(base), Some(exponent))
                if (mantissa * libm::pow(base, exponent)).is_finite() =>
            {
                // Dividing keeps 15 * 10^-1 equal to 1.5.
                let scale = libm::pow(base, exponent.abs());
                Expr::constant(
                    Value::Real(if exponent < 0.0 { mantissa / scale } else { mantissa * scale }),
                    SortId::REAL,
                    tree.span,
                )
            }
            _ => self.refuse(tree.span, "expected `{ mantissa m, base b, exponent e }` of a finite real"),
        }
    }
}
