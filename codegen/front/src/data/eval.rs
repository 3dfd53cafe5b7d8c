//! What each operator means. Constants are folded with it, and the interpreter and the search run on it.

use super::{Comparison, Data, Expr, Kind, List, Math, Op, SortId, Value};
use crate::source::Span;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    Range,
    Index,
    Overflow,
    Division,
    Field,
    Full,
    Decision,
    Assert,
    Depth,
    Loop,
}

impl FaultKind {
    pub const ALL: [Self; 10] = [
        Self::Range,
        Self::Index,
        Self::Overflow,
        Self::Division,
        Self::Field,
        Self::Full,
        Self::Decision,
        Self::Assert,
        Self::Depth,
        Self::Loop,
    ];

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub span: Span,
}

/// Evaluates an expression. `leaf` supplies the values of variables, calls and other external operands.
pub fn evaluate<E: From<Fault>>(
    data: &Data,
    expr: &Expr,
    subject: &Value,
    leaf: &mut impl FnMut(&Expr) -> Result<Value, E>,
) -> Result<Value, E> {
    let mut arg = |position: usize| evaluate(data, &expr.args[position], subject, leaf);
    let result = match (&expr.op, expr.args.len()) {
        (Op::Const(value), _) => return Ok(value.clone()),
        (Op::Synonym(synonym), _) => return Ok(data[*synonym].value.clone()),
        (Op::Subject, _) => return Ok(subject.clone()),
        (op, _) if op.is_outside() => {
            return leaf(expr);
        }
        (Op::If, _) => return if arg(0)?.is_true() { arg(1) } else { arg(2) },
        (Op::All, _) => Ok(arg(0)?
            .items()
            .iter()
            .all(|item| data.holds(&expr.args[1], item))
            .into()),
        (_, 1) => apply(data, expr, &[arg(0)?]),
        (_, 2) => apply(data, expr, &[arg(0)?, arg(1)?]),
        (_, count) => apply(
            data,
            expr,
            &(0..count).map(arg).collect::<Result<Vec<_>, E>>()?,
        ),
    };
    result.map_err(|kind| {
        Fault {
            kind,
            span: expr.span,
        }
        .into()
    })
}

impl Data {
    /// Whether a condition that depends only on its subject is true. If it faults, it is false.
    pub fn holds(&self, condition: &Expr, subject: &Value) -> bool {
        let outside = &mut |expr: &Expr| {
            Err(Fault {
                kind: FaultKind::Range,
                span: expr.span,
            })
        };
        evaluate(self, condition, subject, outside).is_ok_and(|truth| truth.is_true())
    }

    /// Stores a value of one sort in another.
    pub fn convert(&self, value: &Value, from: SortId, to: SortId) -> Result<Value, FaultKind> {
        let converted = |to: SortId| -> Result<Vec<Value>, FaultKind> {
            value
                .items()
                .iter()
                .map(|item| self.convert(item, self.element(from).unwrap_or(to), to))
                .collect()
        };
        match (&self[to].kind, self.kind(from)) {
            (Kind::Alias(base), _) => self.convert(value, from, *base),
            (Kind::Subset { base, rule, .. }, _) => Some(self.convert(value, from, *base)?)
                .filter(|value| self.holds(rule, value))
                .ok_or(FaultKind::Range),
            (Kind::Integer(_), Kind::Real) => whole(value.real()),
            (Kind::Integer((min, max)), _) => (*min..=*max)
                .contains(&value.int())
                .then(|| value.clone())
                .ok_or(FaultKind::Range),
            (Kind::Real, Kind::Duration | Kind::Time) => Ok(Value::Real(value.real() / 1e6)),
            (Kind::Real, _) => Ok(Value::Real(value.real())),
            (Kind::Duration | Kind::Time, Kind::Real) => whole((value.real() * 1e6).round()),
            (Kind::List(list), _) if value.items().len() > list.capacity => Err(FaultKind::Full),
            (Kind::List(list), _) if value.items().len() < list.min => Err(FaultKind::Range),
            (Kind::List(List { element, .. }), _) => converted(*element).map(Value::from_iter),
            (Kind::Struct(fields), _) if value.items().len() > fields.len() => {
                Ok(value.items()[..fields.len()].iter().cloned().collect())
            }
            (Kind::Enum(literals), _) if value.int() >= literals.len() as i128 => {
                Err(FaultKind::Range)
            }
            (Kind::Choice(alternatives), _) if matches!(value, Value::Choice(which, _) if *which >= alternatives.len()) => {
                Err(FaultKind::Range)
            }
            _ => Ok(value.clone()),
        }
    }

    /// Where an index lies among the items that an array or string can hold.
    pub fn offset(&self, sort: SortId, index: &Value) -> Result<usize, FaultKind> {
        let first = if let Kind::Array { index, .. } = self.kind(sort) {
            self.bounds(*index).map_or(0, |(min, _)| min)
        } else {
            0
        };
        usize::try_from(index.int() - first)
            .ok()
            .filter(|offset| *offset < self.capacity(sort))
            .ok_or(FaultKind::Index)
    }

    /// What a string holds past its length, if it may be read there.
    pub fn padding(&self, sort: SortId) -> Option<&Value> {
        self.filler(sort).filter(|_| !self.options.is_strict)
    }

    /// What a string is lengthened with, if it may be written past its length.
    pub fn filler(&self, sort: SortId) -> Option<&Value> {
        self.list(sort)
            .filter(|list| list.is_buffer)
            .map(|list| &self[list.element].initial)
    }
}

fn whole(number: f64) -> Result<Value, FaultKind> {
    (i64::MIN as f64..i64::MAX as f64)
        .contains(&number)
        .then_some(Value::Int(number as i128))
        .ok_or(FaultKind::Overflow)
}

/// Applies an operator to its evaluated operands.
pub fn apply(data: &Data, expr: &Expr, args: &[Value]) -> Result<Value, FaultKind> {
    let a = args.first().unwrap_or(&Value::Absent);
    let b = args.get(1).unwrap_or(&Value::Absent);
    let first_sort = expr.args.first().map_or(expr.sort, |first| first.sort);
    let item = |offset: usize| {
        a.items()
            .get(offset)
            .or(data.padding(first_sort))
            .cloned()
            .ok_or(FaultKind::Index)
    };
    let bounded = |items: Vec<Value>| {
        if items.len() > data.capacity(expr.sort) {
            Err(FaultKind::Full)
        } else {
            Ok(Value::from_iter(items))
        }
    };
    let set = |mut items: Vec<Value>| {
        items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        items.dedup();
        bounded(items)
    };
    Ok(match (&expr.op, data.kind(expr.sort)) {
        (Op::Field(field) | Op::KnownField(field), _) => match a {
            Value::Choice(which, inner) if which == field => (**inner).clone(),
            _ => a
                .items()
                .get(*field)
                .filter(|part| **part != Value::Absent)
                .ok_or(FaultKind::Field)?
                .clone(),
        },
        (Op::Has(field), _) => match a {
            Value::Choice(which, _) => (which == field).into(),
            _ => (a.items().get(*field) != Some(&Value::Absent)).into(),
        },
        (Op::Index, _) if let Some(sparse) = data.sparse(first_sort) => sparse.get(data, a, b)?,
        (Op::Replace, _) if let Some(sparse) = data.sparse(first_sort) => {
            sparse.with(data, a, b, &args[2])?
        }
        (Op::Index, _) => item(data.offset(first_sort, b)?)?,
        (Op::Last, _) => a.items().last().ok_or(FaultKind::Index)?.clone(),
        (Op::Item, _) => item(b.int() as usize)?,
        (Op::Slice, _) => {
            let from = b.int();
            let count = args[2].int();
            let limit = if data.padding(first_sort).is_some() {
                data.capacity(first_sort)
            } else {
                a.items().len()
            };
            if from < 0 || count < 0 || from + count > limit as i128 {
                return Err(FaultKind::Index);
            }
            (from..from + count)
                .map(|offset| item(offset as usize))
                .collect::<Result<_, _>>()?
        }
        (Op::Build, Kind::Set { .. }) => set(args.to_vec())?,
        (Op::Build, _) => args.iter().cloned().collect(),
        (Op::Fill, _) => std::iter::repeat_n(a.clone(), data.capacity(expr.sort)).collect(),
        (Op::Pick(which), _) => Value::Choice(*which, Arc::new(a.clone())),
        (Op::Convert, _) => data.convert(a, first_sort, expr.sort)?,
        (Op::Compare(comparison), _) => match comparison {
            Comparison::Eq => a == b,
            Comparison::Ne => a != b,
            Comparison::Lt => a < b,
            Comparison::Le => a <= b,
            Comparison::Gt => a > b,
            Comparison::Ge => a >= b,
        }
        .into(),
        (Op::Near, _) => (a == b
            || (a.real() - b.real()).abs() < 1e-5 * a.real().abs().max(b.real().abs()))
        .into(),
        (Op::Concat, _) => bounded([a.items(), b.items()].concat())?,
        (Op::Length, _) => Value::Int(a.items().len() as i128),
        (Op::Contains, _) => b.items().contains(a).into(),
        (Op::Include, _) => set([b.items(), &args[..1]].concat())?,
        (Op::Exclude, _) => b
            .items()
            .iter()
            .filter(|member| *member != a)
            .cloned()
            .collect(),
        (Op::IsSubset, _) => a
            .items()
            .iter()
            .all(|member| b.items().contains(member))
            .into(),
        (Op::Or, Kind::Set { .. }) => set([a.items(), b.items()].concat())?,
        (Op::And, Kind::Set { .. }) => a
            .items()
            .iter()
            .filter(|member| b.items().contains(member))
            .cloned()
            .collect(),
        (Op::Not, Kind::List(list)) => {
            let ones = data.bounds(list.element).map_or(1, |(_, max)| max);
            a.items()
                .iter()
                .map(|item| Value::Int(item.int() ^ ones))
                .collect()
        }
        (_, Kind::List(_)) if a.items().len() != b.items().len() => return Err(FaultKind::Index),
        (op, Kind::List(_)) => a
            .items()
            .iter()
            .zip(b.items())
            .map(|(a, b)| integer(op, a.int(), b.int(), false))
            .collect::<Result<_, _>>()?,
        (Op::Not, _) => (!a.is_true()).into(),
        (Op::Number, _) => Value::Int(
            data.literals(first_sort)
                .get(a.int() as usize)
                .map_or(a.int(), |literal| literal.number.into()),
        ),
        (Op::FromNumber, Kind::Enum(literals)) => Value::Int(
            literals
                .iter()
                .position(|literal| i128::from(literal.number) == a.int())
                .ok_or(FaultKind::Range)? as i128,
        ),
        (Op::FromNumber, _) => u32::try_from(a.int())
            .ok()
            .and_then(char::from_u32)
            .map(|_| a.clone())
            .ok_or(FaultKind::Range)?,
        (Op::Tag, _) => Value::Int(if let Value::Choice(which, _) = a {
            *which as i128
        } else {
            a.int()
        }),
        (op, Kind::Real) => Value::Real(real(op, a.real(), b.real())?),
        (op, _) => integer(op, a.int(), b.int(), data.is_wide(expr.sort))?,
    })
}

fn integer(op: &Op, a: i128, b: i128, is_wide: bool) -> Result<Value, FaultKind> {
    let power = |base: i128| base.checked_pow(b.min(128 + b % 2) as u32);
    let result = match op {
        Op::Divide | Op::Modulo | Op::Remainder if b == 0 => return Err(FaultKind::Division),
        Op::Power | Op::ShiftLeft | Op::ShiftRight if b < 0 => return Err(FaultKind::Range),
        Op::And => Some(a & b),
        Op::Or => Some(a | b),
        Op::Xor => Some(a ^ b),
        Op::Negate => a.checked_neg(),
        Op::Abs => a.checked_abs(),
        Op::Add => a.checked_add(b),
        Op::Step => Some(if is_wide {
            a.saturating_add(b)
        } else {
            (a + b).clamp(i64::MIN.into(), i64::MAX.into())
        }),
        Op::Subtract => a.checked_sub(b),
        Op::Multiply => a.checked_mul(b),
        Op::Divide => a.checked_div(b),
        Op::Modulo => Some(a.wrapping_rem_euclid(b)),
        Op::Remainder => Some(a.wrapping_rem(b)),
        Op::Power => power(a),
        Op::ShiftLeft if a == 0 => Some(0),
        Op::ShiftLeft => power(2)
            .filter(|factor| is_wide || *factor <= i64::MAX.into())
            .and_then(|factor| a.checked_mul(factor)),
        Op::ShiftRight => Some(a >> b.min(127)),
        _ => None,
    };
    result
        .filter(|result| is_wide || i64::try_from(*result).is_ok())
        .map(Value::Int)
        .ok_or(FaultKind::Overflow)
}

fn real(op: &Op, a: f64, b: f64) -> Result<f64, FaultKind> {
    let result = match op {
        Op::Divide if b == 0.0 => return Err(FaultKind::Division),
        Op::Math(Math::Sqrt) if a < 0.0 => return Err(FaultKind::Range),
        Op::Negate => -a,
        Op::Abs => a.abs(),
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => a / b,
        Op::Power => libm::pow(a, b),
        Op::Math(Math::Ceil) => a.ceil(),
        Op::Math(Math::Floor) => a.floor(),
        Op::Math(Math::Round) => a.round(),
        Op::Math(Math::Trunc) => a.trunc(),
        Op::Math(Math::Sin) => libm::sin(a),
        Op::Math(Math::Cos) => libm::cos(a),
        Op::Math(Math::Sqrt) => libm::sqrt(a),
        _ => f64::NAN,
    };
    if result.is_finite() {
        Ok(result)
    } else {
        Err(FaultKind::Overflow)
    }
}
