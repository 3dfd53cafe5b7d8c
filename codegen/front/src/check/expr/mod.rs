//! Types expressions. A hint, the sort that the context wants, gives literals and aggregates theirs.

mod aggregate;
mod builtin;
mod coerce;
mod literal;
mod operator;

use super::scope::{Entity, Space};
use super::{Checker, unknown};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};

impl Checker<'_> {
    pub fn expr(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        match tree.rule {
            Rule::number => self.number(tree, hint),
            Rule::string => self.string(tree, hint),
            Rule::bits => self.bits(tree, hint),
            Rule::name => self.name(tree, hint),
            Rule::call_name => self.call_for_value(tree, &[], tree.span),
            Rule::arguments => self.application(tree, hint),
            Rule::selection => {
                let whole = self.expr(&tree.kids[0], None);
                self.select(whole, &tree.kids[1], tree.span)
            }
            Rule::tuple | Rule::braces | Rule::picker => self.aggregate(tree, hint),
            Rule::conditional => self.conditional(tree, hint),
            Rule::NOT | Rule::negation => self.unary(tree, hint),
            Rule::wildcard => {
                self.refuse(tree.span, "`*` stands for any value only in what a scenario expects")
            }
            _ => self.binary(tree, hint),
        }
    }

    /// An expression as a value of this sort.
    pub fn value(&mut self, tree: &Tree, sort: SortId) -> Expr {
        let expr = self.expr(tree, Some(sort));
        self.coerce(expr, sort)
    }

    pub fn constant(&mut self, tree: &Tree, sort: SortId) -> Option<Value> {
        let expr = self.value(tree, sort);
        self.require_constant(&expr)
    }

    pub fn require_constant(&mut self, expr: &Expr) -> Option<Value> {
        let value = self.model.constant(expr).cloned();
        if value.is_none() && expr.sort != SortId::UNKNOWN {
            self.error(expr.span, "this must be a constant");
        }
        value
    }

    /// Applies an operator, at once if its operands are constant.
    pub fn make(&mut self, op: Op, args: Vec<Expr>, sort: SortId, span: Span) -> Expr {
        if sort == SortId::UNKNOWN || args.iter().any(|arg| arg.sort == SortId::UNKNOWN) {
            return unknown(span);
        }
        if let (Op::If, Some(Op::Const(truth))) = (&op, args.first().map(|condition| &condition.op)) {
            let chosen = args[if truth.is_true() { 1 } else { 2 }].clone();
            return self.coerce(chosen, sort);
        }
        let values: Option<Vec<_>> = args.iter().map(|arg| self.model.constant(arg).cloned()).collect();
        let expr = Expr::new(op, args, sort, span);
        let Some(values) = values else { return expr };
        let folded = if expr.op == Op::If {
            Ok(values[if values[0].is_true() { 1 } else { 2 }].clone())
        } else {
            eval::apply(&self.model, &expr, &values)
        };
        match folded {
            Ok(value) => Expr::constant(value, sort, span),
            Err(_) if expr.op == Op::Convert => {
                let shown: String = self.model.show(&values[0], expr.args[0].sort).chars().take(60).collect();
                let extent = match self.model.kind(sort) {
                    Kind::Integer((min, max)) if !self.model.has_rule(sort) => {
                        Some(format!("its range is {min}:{max}"))
                    }
                    Kind::List(list) if !(list.min..=list.capacity).contains(&values[0].items().len()) => {
                        Some(format!("its size is {}:{}", list.min, list.capacity))
                    }
                    _ => None,
                };
                self.error(span, format!("{shown} is not a value of {}", self.model.describe(sort))).label =
                    extent;
                unknown(span)
            }
            Err(kind) => self
                .refuse(span, format!("this constant expression always gives the fault `{}`", kind.name())),
        }
    }

    fn name(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let (span, literal) = (tree.span, hint.and_then(|hint| self.literal_of(hint, tree)));
        // A literal of the sort that is wanted beats a variable of another sort.
        match (
            self.find(Space::Value, &tree.text).filter(|id| {
                literal.is_none() || !matches!(self.declarations[*id].entity, Entity::Resolving)
            }),
            literal,
        ) {
            (Some(declaration), literal) => {
                let value = if let Entity::Value(value) = self.resolve(declaration, span) {
                    Expr { span, ..value }
                } else {
                    unknown(span)
                };
                match literal {
                    Some(literal) if !self.fits(value.sort, literal.sort) => literal,
                    _ => {
                        self.declarations[declaration].is_used = true;
                        value
                    }
                }
            }
            (None, Some(literal)) => literal,
            (None, None) => {
                self.builtin_name(tree, hint).or_else(|| self.any_literal(tree, hint)).unwrap_or_else(|| {
                    if self.find(Space::Procedure, &tree.text).is_some() {
                        return self.call_for_value(tree, &[], span);
                    }
                    let wanted = hint
                        .map_or(&[][..], |hint| self.model.literals(hint))
                        .iter()
                        .map(|literal| literal.name.text.clone())
                        .collect();
                    if hint != Some(SortId::UNKNOWN) {
                        self.report_unknown("name", tree, &[Space::Value, Space::Literal], wanted);
                    }
                    unknown(span)
                })
            }
        }
    }

    pub fn literal_of(&self, sort: SortId, name: &Tree) -> Option<Expr> {
        if let Some(position) =
            self.model.literals(sort).iter().position(|literal| literal.name.is(&name.text))
        {
            return Some(Expr::constant(Value::Int(position as i128), self.model.plain(sort), name.span));
        }
        let named = self.model[sort]
            .numbers
            .iter()
            .find(|(own, _)| name.is(own))
            .filter(|_| self.model.is_integer(sort));
        named.map(|(_, number)| Expr::integer(*number, name.span))
    }

    /// A literal whose sort the context does not give.
    pub fn any_literal(&mut self, name: &Tree, hint: Option<SortId>) -> Option<Expr> {
        for declaration in self.candidates(self.scope, Space::Literal, name.key()).collect::<Vec<_>>() {
            if matches!(self.declarations[declaration].entity, Entity::Pending) {
                self.resolve(declaration, name.span);
            }
        }
        let mut sorts = self.data.literals.get(&name.key())?.clone();
        sorts.dedup_by_key(|sort| self.model[*sort].name.span);
        if let ([first, second, ..], None) = (&sorts[..], hint) {
            let message = format!(
                "`{}` is a literal of both {} and {}, and nothing here says which is meant",
                name.text,
                self.model.describe(*first),
                self.model.describe(*second)
            );
            return Some(self.refuse(name.span, message));
        }
        self.literal_of(*self.data.literals[&name.key()].last()?, name)
    }

    pub fn field(&mut self, sort: SortId, name: &Tree) -> Option<usize> {
        let fields = self.model.fields(sort);
        let found = fields.iter().position(|field| field.name.is(&name.text));
        if found.is_none() && sort != SortId::UNKNOWN {
            let known: Vec<_> = fields.iter().map(|field| field.name.text.clone()).collect();
            self.error(name.span, format!("{} has no field `{}`", self.model.describe(sort), name.text))
                .suggest(&name.text, known.iter().map(String::as_str));
        }
        found
    }

    fn select(&mut self, whole: Expr, name: &Tree, span: Span) -> Expr {
        if matches!(self.model.kind(whole.sort), Kind::Choice(fields) if name.is("present") && !fields.iter().any(|field| field.name.is("present")))
        {
            let selection = self.selection(whole.sort);
            return self.make(Op::Tag, vec![whole], selection, span);
        }
        let Some(field) = self.field(whole.sort, name) else { return unknown(span) };
        let sort = self.model.fields(whole.sort)[field].sort;
        self.make(Op::Field(field), vec![whole], sort, span)
    }

    /// `Worker(2)`.
    fn named_instance(&mut self, name: &Tree, slots: &[Tree], span: Span) -> Expr {
        let serial = if let [only] = slots { only.value() } else { None };
        if let (Some(process), Some(serial)) = (self.find_process(&name.text), serial) {
            let Some(serial) = self.constant(serial, SortId::NATURAL) else { return unknown(span) };
            if serial.int() <= Pid(u64::MAX).serial().into() {
                return Expr::constant(Pid::new(process, serial.int() as u64).into(), SortId::PID, span);
            }
        }
        self.refuse(span, "expected a process and a serial number")
    }

    /// `head(arguments)`: an index, a slice, a call or a built-in operator.
    fn application(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let (head, slots, span) = (&tree.kids[0], &tree.kids[1..], tree.span);
        if self.names_instances && hint.is_some_and(|hint| matches!(self.model.kind(hint), Kind::Pid)) {
            return self.named_instance(head, slots, span);
        }
        if matches!(head.rule, Rule::name | Rule::call_name) {
            let declared = self
                .find(Space::Value, &head.text)
                .filter(|_| head.rule == Rule::name)
                .map(|id| self.resolve(id, head.span));
            let has_parts = |sort: SortId| {
                sort == SortId::UNKNOWN
                    || self.model.element(sort).is_some()
                    || !self.model.fields(sort).is_empty()
            };
            if !matches!(&declared, Some(Entity::Value(value)) if has_parts(value.sort)) {
                if self.find(Space::Procedure, &head.text).is_some() {
                    return self.call_for_value(head, slots, span);
                } else if let Some(result) = self.builtin(head, slots, hint, span) {
                    return result;
                } else if declared.is_none() {
                    self.report_unknown(
                        "procedure or operator",
                        head,
                        &[Space::Procedure, Space::Value],
                        builtin::names(),
                    );
                    return unknown(span);
                }
            }
        }
        let whole = self.expr(head, None);
        let Some(indexes) = self.operands(slots) else { return unknown(span) };
        match (self.model.kind(whole.sort).clone(), &indexes[..]) {
            (Kind::Unknown, _) => unknown(span),
            (Kind::Array { index, element }, [position]) => {
                let position = self.expr(position, Some(index));
                let position = if self.model.is_integer(index) {
                    self.integer(position)
                } else {
                    self.coerce(position, index)
                };
                if self
                    .model
                    .constant(&position)
                    .is_some_and(|index| self.model.offset(whole.sort, index).is_err())
                    && self.model.constant(&whole).is_none()
                {
                    self.warn(
                        position.span,
                        format!(
                            "this index lies outside {}, so it always faults",
                            self.model.describe(index)
                        ),
                    );
                }
                self.make(Op::Index, vec![whole, position], element, span)
            }
            (Kind::List(list), [position]) => {
                let position = self.value(position, SortId::INTEGER);
                let offset = self.offset(position, list);
                self.make(Op::Index, vec![whole, offset], list.element, span)
            }
            (Kind::List(list), [from, to]) => {
                let (from, to) = (self.value(from, SortId::INTEGER), self.value(to, SortId::INTEGER));
                if from.any(&|part| matches!(part.op, Op::Call(_) | Op::External(_))) {
                    return self.refuse(
                        from.span,
                        "a slice cannot start at a call: assign its result first, or use `substring`",
                    );
                }
                let distance = self.make(Op::Subtract, vec![to, from.clone()], SortId::INTEGER, span);
                let count =
                    self.make(Op::Step, vec![distance, Expr::integer(1, span)], SortId::INTEGER, span);
                self.slice(whole, list, from, count, span)
            }
            (Kind::Struct(_) | Kind::Choice(_), [name]) if name.rule == Rule::name => {
                self.select(whole, name, span)
            }
            (Kind::Array { .. } | Kind::List(_), _) => self.refuse(span, "too many indexes"),
            _ => self.refuse(span, format!("{} cannot be indexed", self.model.describe(whole.sort))),
        }
    }

    /// The expressions in a list that may leave none out.
    pub fn operands<'t>(&mut self, slots: &'t [Tree]) -> Option<Vec<&'t Tree>> {
        let empty = slots.iter().find(|slot| slot.value().is_none());
        if let Some(empty) = empty {
            self.error(empty.span, "a value is missing here");
        }
        slots.iter().map(Tree::value).collect()
    }

    fn offset(&mut self, position: Expr, list: List) -> Expr {
        let span = position.span;
        if list.is_buffer {
            position
        } else {
            self.make(Op::Step, vec![position, Expr::integer(-1, span)], SortId::INTEGER, span)
        }
    }

    fn slice(&mut self, whole: Expr, list: List, from: Expr, count: Expr, span: Span) -> Expr {
        let (offset, sort) = (self.offset(from, list), self.list_sort(List { min: 0, ..list }, span));
        self.make(Op::Slice, vec![whole, offset, count], sort, span)
    }

    fn conditional(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let parts: Vec<_> = tree.values().collect();
        let condition = self.value(parts[0], SortId::BOOLEAN);
        let (yes, no) = match hint {
            Some(_) => (self.expr(parts[1], hint), self.expr(parts[2], hint)),
            None => self.pair(parts[1], parts[2], None),
        };
        let sort = self.common(&yes, &no, tree.span);
        let args = vec![condition, self.coerce(yes, sort), self.coerce(no, sort)];
        self.make(Op::If, args, sort, tree.span)
    }

    /// Whether an expression takes its sort from its context.
    fn needs_hint(&self, tree: &Tree) -> bool {
        match tree.rule {
            Rule::name => {
                self.find(Space::Value, &tree.text).is_none()
                    && !["now", "self", "sender", "parent", "offspring"].iter().any(|word| tree.is(word))
            }
            Rule::arguments => ["mkstring", "val"].iter().any(|word| tree.kids[0].is(word)),
            Rule::conditional => tree.values().skip(1).all(|part| self.needs_hint(part)),
            Rule::CONCAT | Rule::NOT | Rule::negation => tree.kids.iter().all(|part| self.needs_hint(part)),
            rule => matches!(
                rule,
                Rule::number | Rule::string | Rule::bits | Rule::tuple | Rule::braces | Rule::picker
            ),
        }
    }

    /// Two operands, one of which gives the other its hint.
    fn pair(&mut self, left: &Tree, right: &Tree, hint: Option<SortId>) -> (Expr, Expr) {
        if self.needs_hint(left) && !self.needs_hint(right) {
            let right = self.expr(right, hint);
            return (self.expr(left, Some(right.sort)), right);
        }
        let left_expr = self.expr(left, hint);
        let right = self.expr(
            right,
            if self.needs_hint(left) { hint.or(Some(left_expr.sort)) } else { Some(left_expr.sort) },
        );
        (left_expr, right)
    }
}
