//! The common expressions, without copying a value. `None` leaves one to the full evaluation, which
//! also finds each fault.

use super::{Outside, Runner};
use sdlgen_front::model::*;

impl<'m, O: Outside<'m>> Runner<'_, 'm, O> {
    /// A constant, a variable, or a part of one.
    #[inline(always)]
    pub(super) fn peek<'v>(&'v self, expr: &'v Expr) -> Option<&'v Value> {
        match &expr.op {
            Op::Const(value) => Some(value),
            Op::Synonym(synonym) => Some(&self.model[*synonym].value),
            Op::Variable(variable) => Some(match self.layout.slots[variable.0] {
                Some(slot) => &self.instance.variables[slot],
                None => &self.scratch[variable.0],
            }),
            Op::Field(field) | Op::KnownField(field) => self.peek_field(&expr.args[0], *field),
            _ => None,
        }
    }

    fn peek_field<'v>(&'v self, whole: &'v Expr, field: usize) -> Option<&'v Value> {
        let part = self.peek(whole)?.items().get(field)?;
        (!matches!(part, Value::Absent)).then_some(part)
    }

    /// The value, if it is a whole number, a truth value or a literal.
    #[inline]
    pub(super) fn number(&self, expr: &Expr) -> Option<i128> {
        match self.peek(expr) {
            Some(Value::Int(number)) => Some(*number),
            Some(_) => None,
            None => self.computed(expr),
        }
    }

    pub(super) fn computed(&self, expr: &Expr) -> Option<i128> {
        let operand = |position: usize| self.number(&expr.args[position]);
        let result = match expr.op {
            Op::If => return operand(if operand(0)? != 0 { 1 } else { 2 }),
            Op::Length => self.peek(&expr.args[0])?.items().len() as i128,
            Op::Not if expr.sort == SortId::BOOLEAN => (operand(0)? == 0).into(),
            Op::And => operand(0)? & operand(1)?,
            Op::Or => operand(0)? | operand(1)?,
            Op::Add => operand(0)?.checked_add(operand(1)?)?,
            Op::Subtract => operand(0)?.checked_sub(operand(1)?)?,
            Op::Multiply => operand(0)?.checked_mul(operand(1)?)?,
            Op::Modulo => {
                let dividend = i64::try_from(operand(0)?).ok()?;
                let divisor = i64::try_from(operand(1)?).ok()?;
                dividend.checked_rem_euclid(divisor)?.into()
            }
            Op::Convert if let Kind::Integer((min, max)) = self.model[expr.sort].kind => {
                operand(0).filter(|number| (min..=max).contains(number))?
            }
            Op::Compare(comparison) => {
                let order = operand(0)?.cmp(&operand(1)?);
                i128::from(match comparison {
                    Comparison::Eq => order.is_eq(),
                    Comparison::Ne => order.is_ne(),
                    Comparison::Lt => order.is_lt(),
                    Comparison::Le => order.is_le(),
                    Comparison::Gt => order.is_gt(),
                    Comparison::Ge => order.is_ge(),
                })
            }
            _ => return None,
        };
        i64::try_from(result).is_ok().then_some(result)
    }
}
