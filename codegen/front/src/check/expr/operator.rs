//! Prefix and infix operators.

use crate::check::{Checker, unknown};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};

impl Checker<'_> {
    pub(super) fn unary(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let (operand, span) = (self.expr(&tree.kids[0], hint), tree.span);
        let sort = self.model.plain(operand.sort);
        match (tree.rule, self.model.kind(sort).clone()) {
            (_, Kind::Unknown) => unknown(span),
            // The least Integer is written as the negation of a number that is none.
            (Rule::negation, Kind::Integer(_)) if matches!(operand.op, Op::Const(Value::Int(number)) if number == 1 << 63) => {
                Expr::integer(INTEGER_BOUNDS.0, span)
            }
            (Rule::negation, Kind::Integer(_)) => {
                self.make(Op::Negate, vec![operand], self.width(&[sort]), span)
            }
            (Rule::negation, Kind::Real | Kind::Duration) => self.make(Op::Negate, vec![operand], sort, span),
            (Rule::NOT, Kind::Boolean) => self.make(Op::Not, vec![operand], sort, span),
            (Rule::NOT, Kind::List(list)) if self.has_bits(list) => {
                self.make(Op::Not, vec![operand], sort, span)
            }
            (Rule::NOT, Kind::Integer(own)) => {
                // A literal has no width of its own, so it takes the context's.
                let is_literal = matches!(operand.op, Op::Const(_));
                let (min, max) = hint
                    .filter(|hint| self.model.is_integer(*hint) && (is_literal || own.0 < 0))
                    .and_then(|hint| self.model.bounds(hint))
                    .unwrap_or(own);
                if min < 0 {
                    return self.refuse(
                        span,
                        format!(
                            "`not` needs a Boolean or an unsigned integer, found {}",
                            self.model.describe(operand.sort)
                        ),
                    );
                }
                let ones = Expr::integer(i128::MAX >> (max.max(1).leading_zeros() - 1), span);
                self.bitwise(Op::Xor, operand, ones, span)
            }
            (rule, _) => self.refuse(
                span,
                format!(
                    "`{}` does not apply to {}",
                    if rule == Rule::NOT { "not" } else { "-" },
                    self.model.describe(operand.sort)
                ),
            ),
        }
    }

    /// The sort that integers of these sorts are computed in.
    pub(super) fn width(&self, sorts: &[SortId]) -> SortId {
        if sorts.iter().any(|sort| self.model.is_wide(*sort)) { SortId::WIDE } else { SortId::INTEGER }
    }

    fn has_bits(&self, list: List) -> bool {
        !self.model.has_rule(list.element)
            && matches!(self.model.kind(list.element), Kind::Boolean | Kind::Integer((0, 255)))
    }

    fn bitwise(&mut self, op: Op, left: Expr, right: Expr, span: Span) -> Expr {
        let (a, b) = (self.model.range(&left), self.model.range(&right));
        let width = self.width(&[left.sort, right.sort]);
        let result = self.make(op, vec![left, right], width, span);
        if a.0 < 0 || b.0 < 0 || result.args.is_empty() {
            return result;
        }
        // The result stays unsigned and as wide as its operands, which `not` needs to know.
        let ones = i128::MAX >> (a.1.max(b.1).max(1).leading_zeros() - 1);
        if ones > u64::MAX.into() || (ones > INTEGER_BOUNDS.1) != (width == SortId::WIDE) {
            return result;
        }
        let sort = self.add_sort(Named::new("", span), Kind::Integer((0, ones)), Origin::Internal);
        self.make(Op::Convert, vec![result], sort, span)
    }

    pub(super) fn binary(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        use Rule::*;
        let (left, right, span) = (&tree.kids[0], &tree.kids[1], tree.span);
        let op = match tree.rule {
            AND_THEN | OR_ELSE => {
                let (left, right) = (self.value(left, SortId::BOOLEAN), self.value(right, SortId::BOOLEAN));
                let args = if tree.rule == AND_THEN {
                    vec![left, right, Expr::truth(false, span)]
                } else {
                    vec![left, Expr::truth(true, span), right]
                };
                return self.make(Op::If, args, SortId::BOOLEAN, span);
            }
            IMPLIES => {
                return self.binary(
                    &Tree::node(
                        OR,
                        span,
                        vec![Tree::node(NOT, left.span, vec![left.clone()]), right.clone()],
                    ),
                    hint,
                );
            }
            EQ | NE | LT | LE | GT | GE => {
                let (left, right) = self.pair(left, right, None);
                return self.compare(tree.rule, left, right, span);
            }
            IN => return self.membership(left, right, span),
            CONCAT => return self.concatenation(left, right, hint, span),
            PLUS => Op::Add,
            MINUS => Op::Subtract,
            STAR => Op::Multiply,
            SLASH => Op::Divide,
            MOD => Op::Modulo,
            REM => Op::Remainder,
            AND => Op::And,
            OR => Op::Or,
            _ => Op::Xor,
        };
        let (left, right) = self.pair(left, right, hint);
        let (from, to) = (left.span.end.min(right.span.start), right.span.start);
        let sorts = format!("{} and {}", self.model.describe(left.sort), self.model.describe(right.sort));
        self.arithmetic(op, left, right, span).unwrap_or_else(|| {
            let symbol = self.model.sources.text(Span { start: from, end: to, ..span }).trim().to_owned();
            self.refuse(span, format!("`{symbol}` does not apply to {sorts}"))
        })
    }

    /// `None` if the operator does not apply to the operands.
    pub fn arithmetic(&mut self, op: Op, left: Expr, right: Expr, span: Span) -> Option<Expr> {
        use Kind::*;
        let is_constant = |expr: &Expr| self.model.constant(expr).is_some();
        let (is_logical, is_sum) =
            (matches!(op, Op::And | Op::Or | Op::Xor), matches!(op, Op::Add | Op::Subtract));
        let is_real = !is_logical && !matches!(op, Op::Modulo | Op::Remainder);
        let (first, second, result) =
            match (self.model.kind(left.sort).clone(), self.model.kind(right.sort).clone()) {
                (Unknown, _) | (_, Unknown) => return Some(unknown(span)),
                (Integer(_), Integer(_)) if is_logical => return Some(self.bitwise(op, left, right, span)),
                (Integer(_), Integer(_)) => (left.sort, right.sort, self.width(&[left.sort, right.sort])),
                (Boolean, Boolean) if is_logical => (left.sort, right.sort, SortId::BOOLEAN),
                (Real, Real) if is_real => (left.sort, right.sort, self.model.plain(left.sort)),
                (Real, Integer(_)) if is_real && (is_constant(&right) || op == Op::Power) => {
                    let right = self.make(Op::Convert, vec![right], SortId::REAL, span);
                    return self.arithmetic(op, left, right, span);
                }
                (Integer(_), Real) if is_real && is_constant(&left) => {
                    (SortId::REAL, right.sort, self.model.plain(right.sort))
                }
                (Time, Time) if op == Op::Subtract => (left.sort, right.sort, SortId::DURATION),
                (Duration | Integer(_) | Real, Time) if op == Op::Add => {
                    (SortId::DURATION, right.sort, SortId::TIME)
                }
                (Time | Duration, Duration | Integer(_) | Real) if is_sum => {
                    (left.sort, SortId::DURATION, self.model.plain(left.sort))
                }
                (Integer(_) | Real, Duration) if is_sum => (SortId::DURATION, right.sort, SortId::DURATION),
                (Duration, Integer(_) | Real | Duration) | (Integer(_) | Real, Duration)
                    if matches!(op, Op::Multiply | Op::Divide) =>
                {
                    let [a, b] =
                        [left.sort, right.sort].map(|sort| matches!(self.model.kind(sort), Duration));
                    if (op == Op::Multiply) == (a && b) && b {
                        return None;
                    }
                    let args = [left, right]
                        .map(|operand| self.make(Op::Convert, vec![operand], SortId::REAL, span));
                    let seconds = self.make(op, args.into(), SortId::REAL, span);
                    return Some(if a && b {
                        seconds
                    } else {
                        self.make(Op::Convert, vec![seconds], SortId::DURATION, span)
                    });
                }
                (List(a), List(b))
                    if is_logical && self.has_bits(a) && self.model.same(a.element, b.element) =>
                {
                    (left.sort, right.sort, self.model.plain(left.sort))
                }
                (Set { .. }, Set { .. })
                    if matches!(op, Op::And | Op::Or) && self.fits(left.sort, right.sort) =>
                {
                    (left.sort, right.sort, self.model.plain(left.sort))
                }
                _ => return None,
            };
        let args = vec![self.seconds(left, first), self.seconds(right, second)];
        Some(self.make(op, args, result, span))
    }

    /// As `coerce`, but any number serves as a Duration.
    fn seconds(&mut self, expr: Expr, sort: SortId) -> Expr {
        let span = expr.span;
        if sort != SortId::DURATION || self.fits(expr.sort, sort) {
            return self.coerce(expr, sort);
        }
        let real = self.make(Op::Convert, vec![expr], SortId::REAL, span);
        self.make(Op::Convert, vec![real], sort, span)
    }

    pub fn compare(&mut self, relation: Rule, left: Expr, right: Expr, span: Span) -> Expr {
        let comparison = match relation {
            Rule::EQ => Comparison::Eq,
            Rule::NE => Comparison::Ne,
            Rule::LT => Comparison::Lt,
            Rule::LE => Comparison::Le,
            Rule::GT => Comparison::Gt,
            _ => Comparison::Ge,
        };
        let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let is_asn1 = [&left, &right].iter().any(|side| {
            self.model[self.model.plain(side.sort)].origin == Origin::Asn1 && side.op != Op::Subject
        });
        let sort = self.common(&left, &right, span);
        let args = match self.model.kind(sort).clone() {
            Kind::Integer(_) => vec![left, right],
            Kind::List(list) => {
                vec![self.with_element(left, list.element), self.with_element(right, list.element)]
            }
            _ => [left, right]
                .map(|side| if self.fits(side.sort, sort) { side } else { self.coerce(side, sort) })
                .into(),
        };
        match self.model.kind(sort) {
            Kind::Unknown => unknown(span),
            Kind::Real if is_asn1 && is_equality => {
                let near = self.make(Op::Near, args, SortId::BOOLEAN, span);
                if comparison == Comparison::Eq {
                    near
                } else {
                    self.make(Op::Not, vec![near], SortId::BOOLEAN, span)
                }
            }
            Kind::Set { .. } if !is_equality => self.subset(comparison, args, span),
            Kind::Struct(_)
            | Kind::Choice(_)
            | Kind::Array { .. }
            | Kind::Pid
            | Kind::Null
            | Kind::List(_)
                if !is_equality && !self.model.is_text(sort) =>
            {
                self.refuse(span, format!("values of {} have no order", self.model.describe(sort)))
            }
            _ => self.make(Op::Compare(comparison), args, SortId::BOOLEAN, span),
        }
    }

    fn subset(&mut self, comparison: Comparison, mut sets: Vec<Expr>, span: Span) -> Expr {
        if sets.iter().any(|set| set.any(&|part| matches!(part.op, Op::Call(_) | Op::External(_))))
            && comparison != Comparison::Le
        {
            return self
                .refuse(span, "only `<=` compares sets that come from calls: assign their results first");
        }
        if matches!(comparison, Comparison::Gt | Comparison::Ge) {
            sets.reverse();
        }
        let included = self.make(Op::IsSubset, sets.clone(), SortId::BOOLEAN, span);
        if matches!(comparison, Comparison::Le | Comparison::Ge) {
            return included;
        }
        let differs = self.make(Op::Compare(Comparison::Ne), sets, SortId::BOOLEAN, span);
        self.make(Op::And, vec![included, differs], SortId::BOOLEAN, span)
    }

    fn membership(&mut self, item: &Tree, collection: &Tree, span: Span) -> Expr {
        let (item, collection) = if self.needs_hint(collection) {
            let item = self.expr(item, None);
            let element = if self.model.is_integer(item.sort) {
                self.width(&[item.sort])
            } else {
                self.model.plain(item.sort)
            };
            let hint = self.list_sort(
                List { element, min: 0, capacity: 0, is_buffer: true, flavour: Flavour::Items },
                span,
            );
            (item, self.expr(collection, Some(hint)))
        } else {
            let collection = self.expr(collection, None);
            (self.expr(item, self.model.element(collection.sort).or(Some(SortId::UNKNOWN))), collection)
        };
        let item = match self.model.element(collection.sort) {
            _ if collection.sort == SortId::UNKNOWN => return unknown(span),
            None => {
                return self.refuse(
                    collection.span,
                    format!(
                        "`in` needs a set, a string or an array, found {}",
                        self.model.describe(collection.sort)
                    ),
                );
            }
            // An item outside the range of the others is simply not among them.
            Some(element) if self.model.is_integer(element) => self.integer(item),
            Some(element) => match self.model.list(element) {
                Some(list) if self.fits(item.sort, element) => self.with_element(item, list.element),
                _ => self.coerce(item, self.model.plain(element)),
            },
        };
        self.make(Op::Contains, vec![item, collection], SortId::BOOLEAN, span)
    }

    fn concatenation(&mut self, left: &Tree, right: &Tree, hint: Option<SortId>, span: Span) -> Expr {
        let hint = hint.filter(|hint| self.model.list(*hint).is_some() || *hint == SortId::UNKNOWN);
        let (left, right) = self.pair(left, right, hint);
        let (Some(a), Some(b)) = (self.model.list(left.sort), self.model.list(right.sort)) else {
            let stray = if self.model.list(left.sort).is_none() { left } else { right };
            if stray.sort != SortId::UNKNOWN {
                self.error(
                    stray.span,
                    format!("`//` joins strings, found {}", self.model.describe(stray.sort)),
                )
                .help("make a string of one item with `mkstring(...)`");
            }
            return unknown(span);
        };
        let wanted = hint
            .and_then(|hint| self.model.list(hint))
            .filter(|wanted| self.fits(a.element, wanted.element) && self.fits(b.element, wanted.element));
        let sort = self.common(&left, &right, span);
        let Some(common) = self.model.list(sort) else { return unknown(span) };
        let like = List {
            is_buffer: a.is_buffer || b.is_buffer,
            ..wanted.filter(|wanted| self.model.same(wanted.element, common.element)).unwrap_or(common)
        };
        let sort = self.list_sort(List { min: 0, capacity: a.capacity + b.capacity, ..like }, span);
        let args = vec![self.with_element(left, like.element), self.with_element(right, like.element)];
        self.make(Op::Concat, args, sort, span)
    }
}
