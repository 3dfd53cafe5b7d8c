//! Sets of values, as a syntype's `constants`, a decision's answer or an ASN.1 constraint gives them.

use crate::check::Checker;
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};

/// Open ends are the extremes of `i128`.
pub(crate) const EVERYTHING: Bounds = (i128::MIN, i128::MAX);

pub(crate) enum Constraint {
    /// Sorted, apart and not empty each.
    Values(Vec<Bounds>),
    Sizes(Vec<Bounds>),
    /// A condition on `Op::Subject`.
    Test(Expr),
    All(Vec<Constraint>),
}

pub(crate) fn normalised(mut ranges: Vec<Bounds>) -> Vec<Bounds> {
    ranges.retain(|(min, max)| min <= max);
    ranges.sort_unstable();
    ranges.dedup_by(|later, first| {
        let touches = later.0 <= first.1.saturating_add(1);
        first.1 = if touches { first.1.max(later.1) } else { first.1 };
        touches
    });
    ranges
}

pub(crate) fn complement(ranges: &[Bounds]) -> Vec<Bounds> {
    let starts = [Some(i128::MIN)].into_iter().chain(ranges.iter().map(|(_, max)| max.checked_add(1)));
    let ends = ranges.iter().map(|(min, _)| min.checked_sub(1)).chain([Some(i128::MAX)]);
    starts.zip(ends).filter_map(|(start, end)| start.zip(end)).collect()
}

pub(crate) fn intersection(a: &[Bounds], b: &[Bounds]) -> Vec<Bounds> {
    complement(&normalised([complement(a), complement(b)].concat()))
}

/// Joins conditions as a balanced tree, so that many of them do not nest deeply.
pub(crate) fn joined(mut tests: Vec<Expr>, join: fn(Expr, Expr) -> Expr, none: Expr) -> Expr {
    if tests.len() <= 8 {
        return tests.into_iter().reduce(join).unwrap_or(none);
    }
    let later = tests.split_off(tests.len() / 2);
    join(joined(tests, join, none.clone()), joined(later, join, none))
}

/// Puts `subject` in the place of a condition's subject.
pub(crate) fn about(condition: &Expr, subject: &Expr) -> Expr {
    let part = |(position, arg): (usize, &Expr)| {
        if condition.op == Op::All && position == 1 { arg.clone() } else { about(arg, subject) }
    };
    match condition.op {
        Op::Subject if condition.sort != SortId::UNKNOWN => Expr { span: condition.span, ..subject.clone() },
        _ => Expr::new(
            condition.op.clone(),
            condition.args.iter().enumerate().map(part).collect(),
            condition.sort,
            condition.span,
        ),
    }
}

pub(crate) fn subject(sort: SortId, span: Span) -> Expr {
    Expr::new(Op::Subject, Vec::new(), sort, span)
}

impl Checker<'_> {
    /// The values that fit any of a tree's conditions.
    pub fn conditions(&mut self, tree: &Tree, sort: SortId) -> Constraint {
        let each = tree.all(Rule::condition).map(|condition| self.condition(condition, sort)).collect();
        self.either(each, sort, tree.span)
    }

    pub(super) fn size_condition(&mut self, size: &Tree, sort: SortId) -> Constraint {
        let sizes = self.conditions(size, SortId::INTEGER);
        self.as_sizes(sizes, sort, size.span)
    }

    pub(super) fn as_sizes(&mut self, sizes: Constraint, sort: SortId, span: Span) -> Constraint {
        match (sizes, self.model.kind(sort)) {
            (Constraint::Values(sizes), Kind::List(_)) => return Constraint::Sizes(sizes),
            (_, Kind::Unknown) => {}
            (Constraint::Values(_), _) => {
                _ = self.error(
                    span,
                    format!("only a string has a size, and {} is none", self.model.describe(sort)),
                )
            }
            (Constraint::Test(test), _) if test.any(&|part| part.sort == SortId::UNKNOWN) => {}
            _ => _ = self.error(span, "a size must be a constant"),
        }
        Constraint::Test(crate::check::unknown(span))
    }

    fn condition(&mut self, tree: &Tree, sort: SortId) -> Constraint {
        let values: Vec<_> = tree.values().collect();
        match (tree.kids[0].rule, &values[..]) {
            (Rule::size, _) => self.size_condition(&tree.kids[0], sort),
            (_, [alternative, value]) if matches!(self.model.kind(sort), Kind::Choice(_)) => self.compared(
                Rule::EQ,
                &Tree::node(Rule::picker, tree.span, vec![(*alternative).clone(), (*value).clone()]),
                sort,
            ),
            (_, [low, high]) => {
                let both = vec![self.compared(Rule::GE, low, sort), self.compared(Rule::LE, high, sort)];
                self.both(both)
            }
            (Rule::expression, _) => self.compared(Rule::EQ, values[0], sort),
            (relation, _) => self.compared(relation, values[0], sort),
        }
    }

    /// The values that stand in this relation to a bound.
    pub(super) fn compared(&mut self, relation: Rule, bound: &Tree, sort: SortId) -> Constraint {
        let (plain, span) = (self.model.plain(sort), bound.span);
        let bound = self.expr(bound, Some(plain));
        let number = self
            .model
            .constant(&bound)
            .map(Value::int)
            .filter(|_| self.model.bounds(sort).is_some() && self.model.bounds(bound.sort).is_some());
        let test = self.compare(relation, subject(plain, span), bound, span);
        let Some(number) = number.filter(|_| test.sort != SortId::UNKNOWN) else {
            return Constraint::Test(test);
        };
        let (below, above) = ((i128::MIN, number.saturating_sub(1)), (number.saturating_add(1), i128::MAX));
        Constraint::Values(match relation {
            Rule::LT => vec![below],
            Rule::LE => vec![(i128::MIN, number)],
            Rule::GT => vec![above],
            Rule::GE => vec![(number, i128::MAX)],
            Rule::NE => vec![below, above],
            _ => vec![(number, number)],
        })
    }

    pub(super) fn both(&mut self, parts: Vec<Constraint>) -> Constraint {
        let both = |a, b| match (a, b) {
            (Constraint::Values(a), Constraint::Values(b)) => Constraint::Values(intersection(&a, &b)),
            (Constraint::Sizes(a), Constraint::Sizes(b)) => Constraint::Sizes(intersection(&a, &b)),
            (Constraint::All(mut all), next) | (next, Constraint::All(mut all)) => {
                all.push(next);
                Constraint::All(all)
            }
            (a, b) => Constraint::All(vec![a, b]),
        };
        parts.into_iter().reduce(both).unwrap_or(Constraint::All(Vec::new()))
    }

    pub(super) fn either(&mut self, mut parts: Vec<Constraint>, sort: SortId, span: Span) -> Constraint {
        let ranges = |pick: fn(&Constraint) -> Option<&Vec<Bounds>>| {
            parts
                .iter()
                .map(pick)
                .collect::<Option<Vec<_>>>()
                .map(|all| normalised(all.into_iter().flatten().copied().collect()))
        };
        if let Some(values) =
            ranges(|part| if let Constraint::Values(values) = part { Some(values) } else { None })
        {
            Constraint::Values(values)
        } else if let Some(sizes) =
            ranges(|part| if let Constraint::Sizes(sizes) = part { Some(sizes) } else { None })
        {
            Constraint::Sizes(sizes)
        } else if parts.len() == 1 {
            parts.remove(0)
        } else {
            let subject = subject(self.model.plain(sort), span);
            Constraint::Test(joined(
                parts.iter().map(|part| self.test_of(part, &subject)).collect(),
                Expr::or,
                Expr::truth(false, span),
            ))
        }
    }

    /// The constraint as a condition on an expression.
    pub fn test_of(&self, constraint: &Constraint, subject: &Expr) -> Expr {
        let span = subject.span;
        let within = |ranges: &[Bounds], measured: &Expr, (least, most): Bounds| {
            let sort = self.model.plain(measured.sort);
            let compare = |comparison, number| {
                let bound = if self.model.is_integer(sort) {
                    Expr::integer(number, span)
                } else {
                    Expr::constant(Value::Int(number), sort, span)
                };
                Expr::test(Op::Compare(comparison), vec![measured.clone(), bound], span)
            };
            let range = |(min, max): Bounds| match (min == least, max == most) {
                (true, true) => Expr::truth(true, span),
                _ if min == max => compare(Comparison::Eq, min),
                (true, false) => compare(Comparison::Le, max),
                (false, true) => compare(Comparison::Ge, min),
                (false, false) => compare(Comparison::Ge, min).and(compare(Comparison::Le, max)),
            };
            joined(
                intersection(ranges, &[(least, most)]).into_iter().map(range).collect(),
                Expr::or,
                Expr::truth(false, span),
            )
        };
        match constraint {
            Constraint::Values(values) => {
                within(values, subject, self.model.bounds(subject.sort).unwrap_or(INTEGER_BOUNDS))
            }
            Constraint::Sizes(sizes) => within(
                sizes,
                &Expr::new(Op::Length, vec![subject.clone()], SortId::INTEGER, span),
                (0, INTEGER_BOUNDS.1),
            ),
            Constraint::Test(test) => about(test, subject),
            Constraint::All(parts) => joined(
                parts.iter().map(|part| self.test_of(part, subject)).collect(),
                Expr::and,
                Expr::truth(true, span),
            ),
        }
    }

    /// The sort with only the values that the constraint allows. Ranges and sizes narrow how it is held.
    pub(super) fn restrict(
        &mut self,
        sort: SortId,
        constraint: Constraint,
        span: Span,
        origin: Origin,
    ) -> SortId {
        let mut pending = vec![constraint];
        if let Kind::Subset { rule, .. } = &self.model[self.model.unaliased(sort)].kind {
            pending.push(Constraint::Test(rule.clone()));
        }
        let (mut base, mut rest) = (self.model.plain(sort), Vec::new());
        while let Some(part) = pending.pop() {
            let (ranges, own, is_open) = match (part, self.model.kind(base)) {
                (_, Kind::Unknown) => return SortId::UNKNOWN,
                (Constraint::All(parts), _) => {
                    pending.extend(parts);
                    continue;
                }
                (Constraint::Values(values), Kind::Integer(own)) => (values, *own, own.1 == INTEGER_BOUNDS.1),
                (Constraint::Sizes(sizes), Kind::List(own)) => {
                    (sizes, (own.min as i128, own.capacity as i128), self.data.unbounded.contains(&base))
                }
                (other, _) => {
                    rest.push(other);
                    continue;
                }
            };
            let stated = ranges.last().map(|(_, max)| *max).filter(|max| is_open && *max < i128::MAX);
            let open_end = own.1.max(
                ranges
                    .last()
                    .filter(|_| is_open && self.model.list(base).is_some())
                    .map_or(0, |(min, _)| *min)
                    .min(own.1.max(1 << 32)),
            );
            let ranges = intersection(
                &ranges,
                &[(
                    own.0,
                    stated.map_or(if is_open { open_end } else { own.1 }, |stated| {
                        stated.clamp(own.0, u64::MAX.into())
                    }),
                )],
            );
            let (Some((min, _)), Some((_, max))) = (ranges.first().copied(), ranges.last().copied()) else {
                self.error(span, format!("no value of {} fits this constraint", self.model.describe(sort)));
                return SortId::UNKNOWN;
            };
            let list =
                self.model.list(base).map(|list| List { min: min as usize, capacity: max as usize, ..list });
            base = self.add_sort(
                Named::new("", span),
                list.map_or(Kind::Integer((min, max)), Kind::List),
                origin,
            );
            if list.is_some() && is_open && stated.is_none() {
                self.data.unbounded.insert(base);
            }
            if ranges.len() > 1 {
                rest.push(if list.is_some() {
                    Constraint::Sizes(ranges)
                } else {
                    Constraint::Values(ranges)
                });
            }
        }
        let has_rule = !rest.is_empty();
        let rule = self.test_of(&Constraint::All(rest), &subject(base, span));
        if rule.any(&|part| part.sort == SortId::UNKNOWN) || base == SortId::UNKNOWN {
            return SortId::UNKNOWN;
        } else if rule.any(&|part| part.op.is_outside()) {
            self.error(span, "a sort's constraint must be constant");
            return SortId::UNKNOWN;
        }
        let inherited = self
            .model
            .convert(&self.model[sort].initial, sort, base)
            .ok()
            .filter(|_| self.model[sort].has_default);
        let has_default = inherited.is_some();
        let initial = inherited
            .into_iter()
            .chain(self.candidates_for(base, &rule))
            .find(|value| self.model.holds(&rule, value));
        let made = if has_rule {
            self.add_sort(Named::new("", span), Kind::Subset { base, rule, is_secret: false }, origin)
        } else {
            base
        };
        match initial {
            None => {
                _ = self.error(
                    span,
                    "sdlgen finds no value that fits this constraint, for a variable to start at",
                )
            }
            Some(initial) if made != SortId::UNKNOWN && made != self.model.plain(sort) => {
                self.model[made] = Sort {
                    initial,
                    has_default,
                    numbers: self.model[sort].numbers.clone(),
                    ..self.model[made].clone()
                };
            }
            Some(_) => {}
        }
        made
    }

    /// Values to try as the initial one of a sort with a rule, the nearest to zero first.
    fn candidates_for(&self, sort: SortId, rule: &Expr) -> Vec<Value> {
        let initial = self.model[sort].initial.clone();
        let mut constants = Vec::new();
        rule.visit(&mut |part| {
            constants.extend(
                self.model
                    .constant(part)
                    .map(|value| (value.clone(), part.sort))
                    .filter(|_| constants.len() < 64),
            )
        });
        let of = |sort: SortId| {
            let near = |value: Value| match value {
                Value::Int(number) => [0, 1, -1].map(|step| Value::Int(number.saturating_add(step))).to_vec(),
                Value::Real(number) => {
                    [number, number.next_up(), number.next_down()].map(Value::Real).to_vec()
                }
                other => vec![other],
            };
            let fitting = constants
                .iter()
                .filter(|(_, own)| self.fits(*own, sort))
                .flat_map(|(value, own)| near(value.clone()).into_iter().map(move |value| (value, *own)));
            let inside = |value: &Value| {
                self.model.bounds(sort).is_none_or(|(min, max)| (min..=max).contains(&value.int()))
            };
            let mut values: Vec<_> = fitting
                .filter_map(|(value, own)| self.model.convert(&value, own, sort).ok())
                .filter(inside)
                .collect();
            values.sort_by(|a, b| a.real().abs().total_cmp(&b.real().abs()));
            [vec![self.model[sort].initial.clone()], values].concat()
        };
        let mut found = of(sort);
        match self.model.kind(sort) {
            Kind::List(list) => {
                let sizes = of(SortId::NATURAL)
                    .into_iter()
                    .map(|size| (size.int() as usize).clamp(list.min, list.capacity))
                    .take(4);
                found.extend(sizes.flat_map(|size| {
                    of(list.element)
                        .into_iter()
                        .take(4)
                        .map(move |item| std::iter::repeat_n(item, size).collect())
                }));
            }
            Kind::Choice(fields) => found.extend(fields.iter().enumerate().flat_map(|(which, field)| {
                of(field.sort).into_iter().map(move |value| Value::Choice(which, value.into()))
            })),
            Kind::Struct(fields) => {
                // `WITH COMPONENTS` constrains each field alone, so each can be mended alone.
                let (mut parts, mut clauses, mut pending) =
                    (initial.items().to_vec(), Vec::new(), vec![rule]);
                while let Some(clause) = pending.pop() {
                    if clause.op == Op::If && clause.args[2].op == Op::Const(false.into()) {
                        pending.extend(&clause.args[..2])
                    } else {
                        clauses.push(clause)
                    }
                }
                for (at, field) in fields.iter().enumerate() {
                    let broken = |value: &Value| {
                        let whole = [&parts[..at], std::slice::from_ref(value), &parts[at + 1..]]
                            .concat()
                            .into_iter()
                            .collect();
                        clauses.iter().filter(|clause| !self.model.holds(clause, &whole)).count()
                    };
                    parts[at] = [parts[at].clone()]
                        .into_iter()
                        .chain(of(field.sort))
                        .chain(field.is_optional.then_some(Value::Absent))
                        .min_by_key(broken)
                        .unwrap_or(Value::Absent);
                }
                found.push(parts.into_iter().collect());
            }
            _ => {}
        }
        found
    }
}
