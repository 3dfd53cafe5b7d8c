//! Making expressions.

use super::tree::{Arm, Binary, Block, Expr, Literal, LocalId, Pattern, Place, Stmt, Unary};
use super::types::{Name, Path, Type};

pub fn path(path: impl Into<Path>) -> Expr {
    Expr::Path(path.into())
}

pub fn call(function: impl Into<Path>, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Call(function.into(), arguments.into_iter().collect())
}

pub fn some(value: Expr) -> Expr {
    Expr::Some(value.into())
}

/// A value as a `Result`.
pub fn ok(value: Expr) -> Expr {
    match value {
        Expr::Try(result) => *result,
        value => Expr::Ok(value.into()),
    }
}

pub fn number(value: impl TryInto<i128>) -> Expr {
    Expr::Literal(Literal::Integer(value.try_into().unwrap_or(i128::MAX)))
}

pub fn text(text: &str) -> Expr {
    Expr::Literal(Literal::Text(text.to_owned()))
}

/// `self`.
pub fn machine() -> Expr {
    Expr::Place(Place::Machine)
}

/// A field of `self`.
pub fn this(field: impl Into<Name>) -> Expr {
    machine().field(field)
}

pub fn closure(parameters: impl IntoIterator<Item = Pattern>, body: Expr) -> Expr {
    Expr::Closure(parameters.into_iter().collect(), body.into())
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Self {
        Self::Literal(Literal::Bool(truth))
    }
}

impl From<LocalId> for Expr {
    fn from(local: LocalId) -> Self {
        Self::Place(Place::Local(local))
    }
}

impl Default for Expr {
    fn default() -> Self {
        Self::Tuple(Vec::new())
    }
}

impl Binary {
    fn opposite(self) -> Option<Self> {
        match self {
            Self::Eq => Some(Self::Ne),
            Self::Ne => Some(Self::Eq),
            Self::Lt => Some(Self::Ge),
            Self::Le => Some(Self::Gt),
            Self::Gt => Some(Self::Le),
            Self::Ge => Some(Self::Lt),
            _ => None,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.opposite().is_some()
    }
}

impl Expr {
    /// A variant with these values, which has no brackets if there are none.
    pub fn variant(path: Path, values: Vec<Self>) -> Self {
        match values.is_empty() {
            true => Self::Path(path),
            false => Self::Call(path, values),
        }
    }

    /// Statements and then a value. Without statements it is just the value.
    pub fn after(mut setup: Block, value: Self) -> Self {
        if setup.is_empty() {
            return value;
        }
        setup.push(Stmt::Value(value));
        Self::Block(setup)
    }

    pub fn if_else(condition: Self, yes: Self, no: Self) -> Self {
        let otherwise = match no {
            Self::Block(block) if matches!(block[..], [Stmt::If(..)]) => block,
            value => vec![Stmt::Value(value)],
        };
        Self::Block(vec![Stmt::If(condition, vec![Stmt::Value(yes)], otherwise)])
    }

    /// A `match` that gives a value.
    pub fn matching(self, arms: impl IntoIterator<Item = (Pattern, Self)>) -> Self {
        let arm = |(pattern, value): (Pattern, Self)| Arm::new(pattern, vec![Stmt::Value(value)]);
        let arms = arms.into_iter().map(arm).collect();
        Self::Block(vec![Stmt::Match(self.uncloned(), arms)])
    }

    pub fn matches(self, pattern: Pattern) -> Self {
        Self::Matches(self.uncloned().into(), pattern.into())
    }

    /// The condition of `if let pattern = self`.
    pub fn fits(self, pattern: Pattern) -> Self {
        Self::Let(pattern.into(), self.into())
    }

    pub fn cloned_if(self, is_needed: bool) -> Self {
        match self {
            Self::Place(_) | Self::Path(_) if is_needed => Self::Clone(self.into()),
            value => value,
        }
    }

    /// For a use that only looks at the value.
    pub fn uncloned(self) -> Self {
        match self {
            Self::Clone(place) => *place,
            value => value,
        }
    }

    pub fn field(self, name: impl Into<Name>) -> Self {
        Self::Place(Place::Field(self.uncloned().into(), name.into()))
    }

    pub fn method(self, name: impl Into<Name>, arguments: impl IntoIterator<Item = Self>) -> Self {
        let arguments = arguments.into_iter().collect();
        Self::Method(self.uncloned().into(), name.into(), arguments)
    }

    /// A call of a method that changes its receiver.
    pub fn change(self, name: impl Into<Name>, arguments: impl IntoIterator<Item = Self>) -> Self {
        self.borrowed_mutably().method(name, arguments)
    }

    /// What this reference leads to.
    pub fn dereferenced(self) -> Self {
        Self::Place(Place::Deref(self.into()))
    }

    pub fn dereferenced_if(self, is_reference: bool) -> Self {
        if is_reference {
            self.dereferenced()
        } else {
            self
        }
    }

    pub fn unary(self, operator: Unary) -> Self {
        Self::Unary(operator, self.into())
    }

    pub fn borrowed(self) -> Self {
        self.uncloned().unary(Unary::Borrow)
    }

    pub fn borrowed_if(self, is_needed: bool) -> Self {
        if is_needed { self.borrowed() } else { self }
    }

    pub fn borrowed_mutably(self) -> Self {
        self.uncloned().unary(Unary::BorrowMut)
    }

    pub fn binary(self, operator: Binary, right: Self) -> Self {
        match operator.is_comparison() {
            true => Self::Binary(operator, self.uncloned().into(), right.uncloned().into()),
            false => Self::Binary(operator, self.into(), right.into()),
        }
    }

    pub fn equals(self, right: Self) -> Self {
        self.binary(Binary::Eq, right)
    }

    pub fn and(self, right: Self) -> Self {
        self.binary(Binary::And, right)
    }

    pub fn or(self, right: Self) -> Self {
        self.binary(Binary::Or, right)
    }

    /// `None` if there are no conditions.
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Option<Self> {
        conditions.into_iter().reduce(Self::and)
    }

    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Option<Self> {
        conditions.into_iter().reduce(Self::or)
    }

    /// The opposite, with `!` only where nothing else says it.
    pub fn negated(self) -> Self {
        match self {
            Self::Literal(Literal::Bool(truth)) => (!truth).into(),
            Self::Unary(Unary::Not, inner) => *inner,
            Self::Binary(Binary::And, left, right) => left.negated().or(right.negated()),
            Self::Binary(Binary::Or, left, right) => left.negated().and(right.negated()),
            Self::Binary(operator, left, right) if let Some(opposite) = operator.opposite() => {
                Self::Binary(opposite, left, right)
            }
            other => other.unary(Unary::Not),
        }
    }

    pub fn negated_unless(self, truth: bool) -> Self {
        if truth { self } else { self.negated() }
    }

    pub fn cast(self, ty: &str) -> Self {
        Self::Cast(self.into(), Type::from(ty))
    }

    pub fn tried(self) -> Self {
        Self::Try(self.into())
    }

    /// The value of this `Option`, or else the function returns the fault.
    pub fn or_fault(self, fault: Self) -> Self {
        self.method("ok_or", [fault]).tried()
    }

    pub fn statement(self) -> Stmt {
        Stmt::Expr(self)
    }

    /// The local that this is as a whole, cloned or not.
    pub fn as_local(&self) -> Option<LocalId> {
        match self {
            Self::Place(Place::Local(local)) => Some(*local),
            Self::Clone(place) => place.as_local(),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i128> {
        match self {
            Self::Literal(Literal::Integer(value) | Literal::Typed(value, _)) => Some(*value),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negation_goes_into_comparisons_and_chains() {
        let less = path("a").binary(Binary::Lt, number(1));
        let both = less.and(path("b"));
        let at_least = path("a").binary(Binary::Ge, number(1));
        let either = at_least.or(path("b").unary(Unary::Not));
        assert_eq!(both.clone().negated(), either);
        assert_eq!(either.negated(), both);
    }

    #[test]
    fn a_borrow_needs_no_clone() {
        let cloned = this("queue").cloned_if(true);
        assert_eq!(cloned.borrowed(), this("queue").borrowed());
    }
}
