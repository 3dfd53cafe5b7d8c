//! Finds a value that satisfies a constraint, by splitting the constraint along the value's structure.

use super::initial::near;
use crate::data::*;
use std::cell::Cell;

/// This is as hard as satisfiability, so the search gives up after this many steps.
const MAX_STEPS: usize = 200_000;
/// Each choice between two conditions is a level of recursion.
const MAX_CHOICES: usize = 2048;

/// A condition on the subject, and the truth that it must have.
type Goal = (Expr, bool);

pub(super) fn value_for(data: &Data, sort: SortId, rule: &Expr) -> Option<Value> {
    let solver = Solver {
        data,
        steps: Cell::new(MAX_STEPS),
        depth: Cell::new(0),
    };
    solver.solve(sort, vec![(rule.clone(), true)])
}

struct Solver<'d> {
    data: &'d Data,
    steps: Cell<usize>,
    depth: Cell<usize>,
}

/// The field of the subject that a condition looks into, if any.
fn field_of(condition: &Expr) -> Option<usize> {
    match (&condition.op, condition.args.first()) {
        (Op::Field(field), Some(whole)) if whole.op == Op::Subject => Some(*field),
        (Op::All, Some(items)) => field_of(items),
        _ => condition.args.iter().find_map(field_of),
    }
}

/// The same condition, with that field as its subject.
fn on_field(condition: &Expr) -> Expr {
    if matches!(condition.op, Op::Field(_)) && condition.args[0].op == Op::Subject {
        return Expr::subject(condition.sort, condition.span);
    }
    let part = |(position, arg): (usize, &Expr)| match (&condition.op, position) {
        (Op::All, 1) => arg.clone(),
        _ => on_field(arg),
    };
    let args = condition.args.iter().enumerate().map(part).collect();
    Expr::new(condition.op.clone(), args, condition.sort, condition.span)
}

fn goals_on(field: usize, goals: &[Goal]) -> Vec<Goal> {
    let relevant = goals
        .iter()
        .filter(|(goal, _)| field_of(goal) == Some(field));
    relevant
        .map(|(goal, truth)| (on_field(goal), *truth))
        .collect()
}

fn demands_presence(field: usize, goals: &[Goal], presence: bool) -> bool {
    goals.iter().any(|(goal, truth)| {
        *truth == presence && goal.op == Op::Has(field) && goal.args[0].op == Op::Subject
    })
}

impl Solver<'_> {
    fn step(&self) -> Option<()> {
        self.steps.set(self.steps.get().checked_sub(1)?);
        Some(())
    }

    fn solve(&self, sort: SortId, mut goals: Vec<Goal>) -> Option<Value> {
        let data = self.data;
        if goals.is_empty() {
            return (!data[sort].is_incomplete).then(|| data[sort].initial.clone());
        }
        goals.extend(data.rule(sort).map(|rule| (rule.clone(), true)));
        self.split(data.plain(sort), goals, Vec::new())
    }

    /// Takes `and`, `or` and `not` apart, until only simple goals are left.
    fn split(&self, sort: SortId, mut pending: Vec<Goal>, mut simple: Vec<Goal>) -> Option<Value> {
        while let Some((mut goal, truth)) = pending.pop() {
            self.step()?;
            match goal.op {
                Op::Const(value) if value.is_true() == truth => {}
                Op::Const(_) => return None,
                Op::Not => pending.push((goal.args.remove(0), !truth)),
                Op::If => return self.branch(sort, &goal.args, truth, &pending, &simple),
                Op::Has(field)
                    if goal.args[0].op == Op::Subject
                        && demands_presence(field, &simple, !truth) =>
                {
                    return None;
                }
                _ => simple.push((goal, truth)),
            }
        }
        self.build(sort, &simple)
    }

    fn branch(
        &self,
        sort: SortId,
        conditional: &[Expr],
        truth: bool,
        pending: &[Goal],
        simple: &[Goal],
    ) -> Option<Value> {
        let depth = self.depth.get();
        (depth < MAX_CHOICES).then(|| self.depth.set(depth + 1))?;
        let found = [(true, 1), (false, 2)]
            .into_iter()
            .find_map(|(taken, arm)| {
                let chosen = [
                    (conditional[0].clone(), taken),
                    (conditional[arm].clone(), truth),
                ];
                self.split(sort, [pending, &chosen].concat(), simple.to_vec())
            });
        self.depth.set(depth);
        found
    }

    fn build(&self, sort: SortId, goals: &[Goal]) -> Option<Value> {
        let data = self.data;
        let fits = |value: &Value| {
            let meets = |(goal, truth): &Goal| data.holds(goal, value) == *truth;
            self.step().is_some() && goals.iter().all(meets)
        };
        let built = match data.kind(sort) {
            Kind::Struct(fields) => self.structs(fields, goals).into_iter().find(fits),
            Kind::Choice(fields) => fields.iter().enumerate().find_map(|(which, field)| {
                let held = self.variants(field.sort, goals_on(which, goals));
                held.into_iter()
                    .map(|value| Value::Choice(which, value.into()))
                    .find(fits)
            }),
            Kind::List(list) => self.strings(*list, goals).find(fits),
            _ => None,
        };
        built.or_else(|| self.beside_constants(sort, goals).into_iter().find(fits))
    }

    /// A value that meets the goals, and another if there is one. A rule may exclude single values.
    fn variants(&self, sort: SortId, mut goals: Vec<Goal>) -> Vec<Value> {
        let Some(first) = self.solve(sort, goals.clone()) else {
            return Vec::new();
        };
        let span = self.data[sort].name.span;
        let sides = vec![
            Expr::subject(sort, span),
            Expr::constant(first.clone(), sort, span),
        ];
        goals.push((Expr::test(Op::Compare(Comparison::Eq), sides, span), false));
        let is_scalar = self.data.bounds(sort).is_some();
        let second = is_scalar.then(|| self.solve(sort, goals)).flatten();
        [first].into_iter().chain(second).collect()
    }

    /// The fields are independent. After the first struct come those that differ from it in one field.
    fn structs(&self, fields: &[Field], goals: &[Goal]) -> Vec<Value> {
        let mut columns = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            let own_goals = goals_on(position, goals);
            let is_free = own_goals.is_empty() && !demands_presence(position, goals, true);
            let mut values = Vec::new();
            if is_free {
                values.extend(field.is_optional.then_some(Value::Absent));
                values.extend(field.default.clone());
            }
            values.extend(self.variants(field.sort, own_goals));
            if values.is_empty() {
                return Vec::new();
            }
            columns.push(values);
        }
        let first: Vec<Value> = columns.iter().map(|column| column[0].clone()).collect();
        let mut all = vec![first.iter().cloned().collect()];
        for (position, column) in columns.into_iter().enumerate() {
            for other in column.into_iter().skip(1) {
                let mut changed = first.clone();
                changed[position] = other;
                all.push(changed.into_iter().collect());
            }
        }
        all
    }

    /// One item for each `All` that must fail, and then one item over and over.
    fn strings(&self, list: List, goals: &[Goal]) -> impl Iterator<Item = Value> {
        let on_items = |truth: bool| {
            let relevant = goals
                .iter()
                .filter(move |goal| goal.0.op == Op::All && goal.1 == truth);
            relevant.map(move |(goal, _)| (goal.args[1].clone(), truth))
        };
        let on_each: Vec<Goal> = on_items(true).collect();
        let exception = |goal: Goal| self.solve(list.element, [&on_each[..], &[goal]].concat());
        let exceptions: Vec<Value> = on_items(false).filter_map(exception).collect();
        let fillers = self.variants(list.element, on_each);
        let named = self.beside_constants(SortId::NATURAL, goals).into_iter();
        let named = named.map(|size| size.int() as usize);
        let mut sizes: Vec<usize> = named
            .chain([list.min, list.min + 1, exceptions.len()])
            .collect();
        sizes.retain(|size| (list.min..=list.capacity).contains(size));
        sizes.sort_unstable();
        sizes.dedup();
        sizes.into_iter().flat_map(move |size| {
            let filled = |filler: &Value| {
                let items = exceptions.iter().chain(std::iter::repeat(filler));
                Value::from_iter(items.take(size).cloned())
            };
            match size {
                0 => vec![Value::from_iter([])],
                _ => fillers.iter().map(filled).collect(),
            }
        })
    }

    /// The values at and beside the goals' constants, and at the ends of the sort.
    fn beside_constants(&self, sort: SortId, goals: &[Goal]) -> Vec<Value> {
        let data = self.data;
        let mut values = Vec::from_iter(self.solve(sort, Vec::new()));
        for (goal, _) in goals {
            goal.visit(&mut |part| {
                let constant = data.constant(part).filter(|_| data.fits(part.sort, sort));
                let around = constant.into_iter().flat_map(near);
                values
                    .extend(around.filter_map(|value| data.convert(&value, part.sort, sort).ok()));
            });
        }
        if let Some((min, max)) = data.bounds(sort) {
            values.extend([min, max].map(Value::Int));
            values.retain(|value| (min..=max).contains(&value.int()));
        }
        values.sort_by(|a, b| a.real().abs().total_cmp(&b.real().abs()));
        values
    }
}
