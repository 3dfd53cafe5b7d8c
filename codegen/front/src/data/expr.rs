use super::{
    Bounds, Data, ExternalId, INTEGER_BOUNDS, Kind, ProcedureId, SignalId, SortId, SynonymId,
    Value, VariableId,
};
use crate::source::Span;

/// Operands are evaluated in order, and those of an operator have sorts that agree.
#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub args: Vec<Expr>,
    pub sort: SortId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Const(Value),
    Synonym(SynonymId),
    Variable(VariableId),
    /// The implicit operand of a constraint, of `All` or of a scenario's pattern.
    Subject,
    /// In a model, a call with effects stands alone: as an assignment's value, a condition or an
    /// `Evaluate`.
    Call(ProcedureId),
    /// As `Call`; a setting may stand anywhere.
    External(ExternalId),
    Now,
    Identity(Identity),
    Active(SignalId),

    Field(usize),
    /// An optional field or an alternative that is known to be there.
    KnownField(usize),
    /// The optional field is present, or the choice holds this alternative.
    Has(usize),
    /// Of an array by a value of its index sort, of a string by an offset from 0.
    Index,
    /// By an offset that is known to be inside the string, array or set.
    Item,
    Last,
    /// String, offset, count.
    Slice,
    /// Condition, then, else. Only one of the last two is evaluated.
    If,
    /// A struct, array, string or set of its operands.
    Build,
    /// An array with one item throughout.
    Fill,
    /// A sparse array, an index, and the item that is to be there.
    Replace,
    Pick(usize),
    /// To this expression's sort, with its checks.
    Convert,
    /// Whether the second operand holds for each item of the first.
    All,

    Not,
    And,
    Or,
    Xor,
    Negate,
    Abs,
    Add,
    /// An addition that cannot overflow, such as a loop's step.
    Step,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    Math(Math),
    Compare(Comparison),
    /// Equality of ASN.1 reals.
    Near,
    Concat,
    Length,
    /// Item, collection.
    Contains,
    /// Item, set.
    Include,
    Exclude,
    IsSubset,
    /// The number of a literal, character or truth value.
    Number,
    /// The literal or character of this sort with that number.
    FromNumber,
    /// The literal at the position of a literal, or of a choice's alternative.
    Tag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Identity {
    Own,
    Sender,
    Parent,
    Offspring,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Math {
    Ceil,
    Floor,
    Round,
    Trunc,
    Sin,
    Cos,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Op {
    /// Whether its value comes from the machine or the host, and not only from its operands.
    pub fn is_outside(&self) -> bool {
        matches!(
            self,
            Self::Variable(_)
                | Self::Call(_)
                | Self::External(_)
                | Self::Now
                | Self::Identity(_)
                | Self::Active(_)
        )
    }
}

impl Expr {
    pub fn new(op: Op, args: Vec<Expr>, sort: SortId, span: Span) -> Self {
        Self {
            op,
            args,
            sort,
            span,
        }
    }

    /// Stands in for a faulty expression, and fits everywhere.
    pub fn unknown(span: Span) -> Self {
        Self::subject(SortId::UNKNOWN, span)
    }

    pub fn subject(sort: SortId, span: Span) -> Self {
        Self::leaf(Op::Subject, sort, span)
    }

    pub fn leaf(op: Op, sort: SortId, span: Span) -> Self {
        Self::new(op, Vec::new(), sort, span)
    }

    /// An addition that cannot overflow.
    pub fn plus(self, step: i128) -> Self {
        let span = self.span;
        let args = vec![self, Self::integer(step, span)];
        Self::new(Op::Step, args, SortId::INTEGER, span)
    }

    pub fn is_unknown(&self) -> bool {
        self.sort == SortId::UNKNOWN
    }

    pub fn has_call(&self) -> bool {
        self.any(&|part| matches!(part.op, Op::Call(_) | Op::External(_)))
    }

    /// The places that contain this one, from the innermost to the variable.
    pub fn wholes(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(self.args.first(), |part| part.args.first())
    }

    /// Substitutes `subject` for this condition's implicit operand.
    pub fn about(&self, subject: &Self) -> Self {
        if self.op == Op::Subject && !self.is_unknown() {
            return Self {
                span: self.span,
                ..subject.clone()
            };
        }
        // The condition of `All` has a subject of its own.
        let part = |(position, arg): (usize, &Self)| match (&self.op, position) {
            (Op::All, 1) => arg.clone(),
            _ => arg.about(subject),
        };
        let args = self.args.iter().enumerate().map(part).collect();
        Self::new(self.op.clone(), args, self.sort, self.span)
    }

    pub fn constant(value: Value, sort: SortId, span: Span) -> Self {
        Self::new(Op::Const(value), Vec::new(), sort, span)
    }

    pub fn integer(number: i128, span: Span) -> Self {
        Self::constant(
            Value::Int(number),
            if number > INTEGER_BOUNDS.1 {
                SortId::WIDE
            } else {
                SortId::INTEGER
            },
            span,
        )
    }

    pub fn truth(truth: bool, span: Span) -> Self {
        Self::constant(truth.into(), SortId::BOOLEAN, span)
    }

    pub fn test(op: Op, args: Vec<Expr>, span: Span) -> Self {
        Self::new(op, args, SortId::BOOLEAN, span)
    }

    /// `and then`.
    pub fn and(self, other: Self) -> Self {
        let span = self.span;
        if self.op == Op::Const(true.into()) {
            other
        } else {
            Self::test(Op::If, vec![self, other, Self::truth(false, span)], span)
        }
    }

    /// `or else`.
    pub fn or(self, other: Self) -> Self {
        let span = self.span;
        if self.op == Op::Const(false.into()) {
            other
        } else {
            Self::test(Op::If, vec![self, Self::truth(true, span), other], span)
        }
    }

    pub fn negated(self) -> Self {
        let span = self.span;
        Self::test(Op::Not, vec![self], span)
    }

    /// The variable that this is, or is a part of.
    pub fn root(&self) -> Option<VariableId> {
        match self.op {
            Op::Variable(variable) => Some(variable),
            Op::Field(_) | Op::Index => self.args[0].root(),
            _ => None,
        }
    }

    /// The variable and the chain of fields that lead to a field of this value, if the path consists only of
    /// fields.
    pub fn path_to(&self, field: usize) -> Option<(VariableId, Vec<usize>)> {
        let (root, mut fields) = match self.op {
            Op::Variable(variable) => (variable, Vec::new()),
            Op::Field(outer) | Op::KnownField(outer) => self.args[0].path_to(outer)?,
            _ => return None,
        };
        fields.push(field);
        Some((root, fields))
    }

    /// Visits each mention of a variable.
    pub fn visit_variables(&self, visitor: &mut impl FnMut(VariableId)) {
        self.visit(&mut |part| {
            if let Op::Variable(variable) = part.op {
                visitor(variable);
            }
        });
    }

    /// Visits this expression and all in it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Expr)) {
        visitor(self);
        self.args.iter().for_each(|arg| arg.visit(visitor));
    }

    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }
}

impl Data {
    pub fn variable(&self, variable: VariableId, span: Span) -> Expr {
        Expr::new(
            Op::Variable(variable),
            Vec::new(),
            self[variable].sort,
            span,
        )
    }

    pub fn initial(&self, sort: SortId, span: Span) -> Expr {
        Expr::constant(self[sort].initial.clone(), sort, span)
    }

    pub fn constant<'a>(&'a self, expr: &'a Expr) -> Option<&'a Value> {
        match &expr.op {
            Op::Const(value) => Some(value),
            Op::Synonym(synonym) => Some(&self[*synonym].value),
            _ => None,
        }
    }

    /// Bounds on the value of a countable expression.
    pub fn range(&self, expr: &Expr) -> Bounds {
        let of_sort = self.bounds(expr.sort).unwrap_or(INTEGER_BOUNDS);
        self.unchecked_range(expr)
            .map(|(min, max)| (min.max(of_sort.0), max.min(of_sort.1)))
            .filter(|(min, max)| min <= max)
            .unwrap_or(of_sort)
    }

    /// Whether an expression surely neither faults nor calls anything.
    pub fn is_harmless(&self, expr: &Expr) -> bool {
        use Op::*;
        !expr.any(&|part| match part.op {
            Field(field) => match self.kind(part.args[0].sort) {
                Kind::Struct(fields) => fields[field].is_optional,
                _ => true,
            },
            Const(_) | Synonym(_) | Variable(_) | KnownField(_) | Has(_) | Tag => false,
            Not | And | Or | If | Compare(_) | Length | Contains => false,
            _ => true,
        })
    }

    /// Bounds on what an integer operation gives before it is checked for overflow.
    pub fn unchecked_range(&self, expr: &Expr) -> Option<Bounds> {
        if let Some(value) = self.constant(expr) {
            return Some((value.int(), value.int()));
        }
        let arg = |position: usize| self.range(&expr.args[position]);
        let corners = |apply: fn(i128, i128) -> Option<i128>| {
            let a = arg(0);
            let b = arg(1);
            let all = [
                apply(a.0, b.0)?,
                apply(a.0, b.1)?,
                apply(a.1, b.0)?,
                apply(a.1, b.1)?,
            ];
            Some((*all.iter().min()?, *all.iter().max()?))
        };
        let magnitude = |(min, max): Bounds| Some(min.checked_abs()?.max(max.checked_abs()?));
        match expr.op {
            Op::Variable(variable) => self[variable].known_range,
            _ if !self.is_integer(expr.sort) => None,
            Op::Add => corners(i128::checked_add),
            Op::Subtract => corners(i128::checked_sub),
            Op::Multiply => corners(i128::checked_mul),
            Op::Negate => {
                Some(arg(0)).and_then(|(min, max)| Some((max.checked_neg()?, min.checked_neg()?)))
            }
            Op::Abs => Some((0, magnitude(arg(0))?)),
            Op::Divide | Op::Remainder | Op::ShiftRight => {
                let dividend = arg(0);
                let divisor = arg(1);
                match dividend.0 >= 0 && divisor.0 > 0 {
                    true if expr.op == Op::Divide => {
                        Some((dividend.0 / divisor.1, dividend.1 / divisor.0))
                    }
                    true if expr.op == Op::Remainder => Some((0, dividend.1.min(divisor.1 - 1))),
                    _ => magnitude(dividend).map(|most| (-most, most)),
                }
            }
            Op::And | Op::Or | Op::Xor => match (arg(0), arg(1)) {
                ((0.., a), (0.., b)) => Some((
                    0,
                    if expr.op == Op::And {
                        a.min(b)
                    } else {
                        i128::MAX >> (a.max(b).max(1).leading_zeros() - 1)
                    },
                )),
                _ => None,
            },
            Op::Modulo => Some((0, magnitude(arg(1))? - 1)),
            Op::If => Some((arg(1), arg(2))).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))),
            Op::Convert if self.is_integer(expr.args[0].sort) => Some(arg(0)),
            Op::Length => Some((0, self.capacity(expr.args[0].sort) as i128)),
            Op::Number => match self.literals(expr.args[0].sort) {
                [] => self.bounds(expr.args[0].sort),
                literals => Some((
                    literals.iter().map(|l| l.number).min()?.into(),
                    literals.iter().map(|l| l.number).max()?.into(),
                )),
            },
            _ => None,
        }
    }

    /// The range of the counter inside a `for` over a range. The bounds are reversed if the loop never runs.
    pub fn counted(&self, start: &Expr, stop: &Expr, step: i128) -> Bounds {
        let from = self.range(start);
        let to = self.range(stop);
        if step > 0 {
            (from.0, to.1 - 1)
        } else {
            (to.0 + 1, from.1)
        }
    }

    /// How many combinations of values a timer's parameters have.
    pub fn timer_instances(&self, timer: SignalId) -> u64 {
        let sorts = self[timer].parameters.iter();
        let counts = sorts.map(|sort| self.count(*sort).unwrap_or(u64::MAX));
        counts.fold(1, u64::saturating_mul)
    }

    /// The most items that a string, array or set holds.
    pub fn capacity(&self, sort: SortId) -> usize {
        match self.kind(sort) {
            Kind::List(list) => list.capacity,
            Kind::Set {
                capacity: Some(capacity),
                ..
            } => *capacity,
            Kind::Set {
                element: counted, ..
            }
            | Kind::Array { index: counted, .. } => {
                self.count(*counted).unwrap_or(u64::MAX) as usize
            }
            _ => 0,
        }
    }
}
