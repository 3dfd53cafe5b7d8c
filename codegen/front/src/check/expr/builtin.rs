//! The predefined names and operators. A model's own declaration hides each of them.

use crate::check::{Checker, plural, unknown};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};

/// With the number of operands; `mkstring` takes any number.
const OPERATORS: [(&str, usize); 30] = [
    ("abs", 1),
    ("active", 1),
    ("append", 2),
    ("ceil", 1),
    ("choice_to_int", 2),
    ("chr", 1),
    ("cos", 1),
    ("del", 2),
    ("exist", 1),
    ("first", 1),
    ("fix", 1),
    ("float", 1),
    ("floor", 1),
    ("incl", 2),
    ("last", 1),
    ("length", 1),
    ("mkstring", 0),
    ("num", 1),
    ("power", 2),
    ("present", 1),
    ("round", 1),
    ("shift_left", 2),
    ("shift_right", 2),
    ("sin", 1),
    ("sqrt", 1),
    ("substring", 3),
    ("to_enum", 2),
    ("to_selector", 2),
    ("trunc", 1),
    ("val", 2),
];

pub(super) fn names() -> Vec<String> {
    OPERATORS.iter().map(|(name, _)| (*name).to_owned()).collect()
}

impl Checker<'_> {
    pub(super) fn builtin_name(&mut self, name: &Tree, hint: Option<SortId>) -> Option<Expr> {
        let (key, span, wanted) = (name.key(), name.span, hint.map(|hint| self.model.kind(hint)));
        let pid = |pid: Pid| Expr::constant(pid.into(), SortId::PID, span);
        let (op, sort) = match key.as_str() {
            "true" | "false" => return Some(Expr::truth(key == "true", span)),
            "null" if matches!(wanted, Some(Kind::Null)) => {
                return Some(Expr::constant(Value::Int(0), SortId::NULL, span));
            }
            "null" => return Some(pid(Pid::NULL)),
            "env" => return Some(pid(Pid::ENV)),
            "now" => (Op::Now, SortId::TIME),
            "self" => (Op::Identity(Identity::Own), SortId::PID),
            "sender" => (Op::Identity(Identity::Sender), SortId::PID),
            "parent" => (Op::Identity(Identity::Parent), SortId::PID),
            "offspring" => (Op::Identity(Identity::Offspring), SortId::PID),
            _ if key == "empty" || key == "emptystring" || self.calls.empty_strings.contains(&key) => {
                let is_collection = matches!(wanted, Some(Kind::List(_) | Kind::Set { .. } | Kind::Unknown));
                return (is_collection || !self.data.literals.contains_key(&key))
                    .then(|| self.aggregate(&Tree::node(Rule::braces, span, Vec::new()), hint));
            }
            _ if matches!(wanted, Some(Kind::Pid)) => {
                return self.find_process(&key).map(|process| pid(Pid::new(process, 0)));
            }
            _ => return None,
        };
        Some(match self.body.process {
            Some(_) => Expr::new(op, Vec::new(), sort, span),
            None => self.refuse(span, format!("`{key}` has a value only inside a process")),
        })
    }

    /// `None` if there is no such operator.
    pub(super) fn builtin(
        &mut self,
        head: &Tree,
        slots: &[Tree],
        hint: Option<SortId>,
        span: Span,
    ) -> Option<Expr> {
        let key = head.text.to_lowercase();
        let count = OPERATORS
            .iter()
            .find(|(name, _)| *name == key)
            .map(|(_, count)| *count)
            .or(key.ends_with("present").then_some(1))?;
        let Some(operands) = self.operands(slots) else { return Some(unknown(span)) };
        if count != 0 && operands.len() != count && !(key == "val" && operands.len() == 1) {
            return Some(self.refuse(span, format!("`{key}` takes {}", plural(count, "operand"))));
        }
        let first = match key.as_str() {
            "active" => {
                return Some(
                    self.timer(operands[0])
                        .map_or(unknown(span), |(timer, args)| Expr::test(Op::Active(timer), args, span)),
                );
            }
            "mkstring" => return Some(self.mkstring(&operands, hint, span)),
            "incl" | "del" => self.expr(operands[1], hint),
            "num" if operands[0].rule == Rule::string => self.expr(operands[0], Some(SortId::CHARACTER)),
            "abs" | "power" | "substring" | "append" => self.expr(operands[0], hint),
            _ => self.expr(operands[0], None),
        };
        let sort = self.model.describe(first.sort);
        Some(match first.sort {
            SortId::UNKNOWN => unknown(span),
            _ => self
                .apply_builtin(&key, first, &operands, hint, span)
                .unwrap_or_else(|| self.refuse(span, format!("`{}` does not apply to {sort}", head.text))),
        })
    }

    fn mkstring(&mut self, operands: &[&Tree], hint: Option<SortId>, span: Span) -> Expr {
        let wanted = hint.and_then(|hint| self.model.list(hint));
        let items: Vec<_> = operands
            .iter()
            .map(|item| {
                self.expr(
                    item,
                    wanted.map(|list| list.element).or(hint.filter(|hint| *hint == SortId::UNKNOWN)),
                )
            })
            .collect();
        let like = wanted.unwrap_or(List {
            element: items[0].sort,
            min: 0,
            capacity: 0,
            is_buffer: false,
            flavour: Flavour::Items,
        });
        let items = items.into_iter().map(|item| self.coerce(item, like.element)).collect();
        self.list_of(items, like, span)
    }

    fn apply_builtin(
        &mut self,
        key: &str,
        first: Expr,
        operands: &[&Tree],
        hint: Option<SortId>,
        span: Span,
    ) -> Option<Expr> {
        let plain = self.model.plain(first.sort);
        let math = [
            ("ceil", Math::Ceil),
            ("floor", Math::Floor),
            ("round", Math::Round),
            ("trunc", Math::Trunc),
            ("sin", Math::Sin),
            ("cos", Math::Cos),
            ("sqrt", Math::Sqrt),
        ];
        let math = math.iter().find(|(name, _)| *name == key).map(|(_, math)| Op::Math(*math));
        let (op, args, sort) = match (key, self.model.kind(plain).clone()) {
            (_, Kind::Real | Kind::Integer(_)) if math.is_some() => {
                (math?, vec![self.make(Op::Convert, vec![first], SortId::REAL, span)], SortId::REAL)
            }
            ("abs", Kind::Integer(_)) => (Op::Abs, vec![first], self.width(&[plain])),
            ("abs", Kind::Real) => (Op::Abs, vec![first], plain),
            ("float", Kind::Integer(_) | Kind::Real | Kind::Duration | Kind::Time) => {
                (Op::Convert, vec![first], SortId::REAL)
            }
            ("fix", Kind::Real) => (Op::Convert, vec![first], SortId::INTEGER),
            ("fix" | "num", Kind::Integer(_)) => (Op::Convert, vec![first], self.width(&[plain])),
            ("power", _) | ("shift_left" | "shift_right", Kind::Integer(_)) => {
                let second = self.expr(operands[1], None);
                let (op, second) = if key == "power" {
                    (Op::Power, second)
                } else {
                    (if key == "shift_left" { Op::ShiftLeft } else { Op::ShiftRight }, self.integer(second))
                };
                return self.arithmetic(op, first, second, span);
            }
            ("num", Kind::Enum(_) | Kind::Character | Kind::Boolean) => {
                (Op::Number, vec![first], SortId::INTEGER)
            }
            ("chr", Kind::Integer(_)) if hint.is_some_and(|hint| self.model.is_integer(hint)) => {
                (Op::Convert, vec![first], SortId::OCTET)
            }
            ("chr", Kind::Integer(_)) => {
                (Op::FromNumber, vec![self.coerce(first, SortId::INTEGER)], SortId::CHARACTER)
            }
            ("val", Kind::Integer(_)) => {
                let sort = operands
                    .get(1)
                    .map(|sort| self.sort(sort))
                    .or(hint)
                    .filter(|sort| matches!(self.model.kind(*sort), Kind::Enum(_) | Kind::Unknown))?;
                (Op::FromNumber, vec![self.coerce(first, SortId::INTEGER)], self.model.plain(sort))
            }
            ("length", Kind::List(_) | Kind::Array { .. } | Kind::Set { .. }) => {
                (Op::Length, vec![first], SortId::INTEGER)
            }
            ("first" | "last", Kind::List(list)) => {
                let sort = self.list_sort(List { is_buffer: false, min: 0, ..list }, span);
                let strict = self.make(Op::Convert, vec![first], sort, span);
                if key == "first" {
                    (Op::Index, vec![strict, Expr::integer(0, span)], list.element)
                } else {
                    (Op::Last, vec![strict], list.element)
                }
            }
            ("substring", Kind::List(list)) => {
                let (from, count) =
                    (self.value(operands[1], SortId::INTEGER), self.value(operands[2], SortId::INTEGER));
                return Some(self.slice(first, list, from, count, span));
            }
            ("append", Kind::List(list)) => {
                let (item, sort) = (
                    self.mkstring(&operands[1..], Some(plain), span),
                    self.list_sort(List { min: 0, capacity: list.capacity + 1, ..list }, span),
                );
                (Op::Concat, vec![first, item], sort)
            }
            ("incl" | "del", Kind::Set { element, .. }) => (
                if key == "incl" { Op::Include } else { Op::Exclude },
                vec![self.value(operands[0], element), first],
                plain,
            ),
            ("present", Kind::Choice(_)) => (Op::Tag, vec![first], self.selection(plain)),
            ("exist" | "present", _) => {
                let Op::Field(field) = first.op else {
                    return Some(self.refuse(span, format!("`{key}` needs an optional field of a variable")));
                };
                return Some(self.has_field(first.args.into_iter().next()?, field, span));
            }
            ("to_enum" | "to_selector", Kind::Enum(_)) => return self.same_named(first, operands[1], span),
            ("choice_to_int", Kind::Choice(fields)) => {
                return Some(self.choice_to_int(&first, &fields, operands[1], span));
            }
            (_, Kind::Struct(_) | Kind::Choice(_)) => {
                let name = Tree::leaf(Rule::name, key.strip_suffix("present")?, span);
                return Some(
                    self.field(plain, &name)
                        .map_or(unknown(span), |field| self.has_field(first, field, span)),
                );
            }
            _ => return None,
        };
        Some(self.make(op, args, sort, span))
    }

    fn has_field(&mut self, whole: Expr, field: usize, span: Span) -> Expr {
        match self.model.kind(whole.sort) {
            Kind::Struct(fields) if !fields[field].is_optional && fields[field].default.is_none() => {
                self.refuse(span, format!("`{}` is not optional: it is always present", fields[field].name))
            }
            _ => self.make(Op::Has(field), vec![whole], SortId::BOOLEAN, span),
        }
    }

    /// The literal of the same name in another sort, or among a choice's alternatives.
    fn same_named(&mut self, literal: Expr, sort_name: &Tree, span: Span) -> Option<Expr> {
        let named = self.sort(sort_name);
        let sort = if matches!(self.model.kind(named), Kind::Choice(_)) {
            self.selection(named)
        } else {
            self.model.plain(named)
        };
        let (from, to) = (self.model.literals(literal.sort), self.model.literals(sort));
        let positions: Option<Value> = from
            .iter()
            .map(|own| {
                to.iter().position(|other| other.name.is(&own.name.text)).map(|at| Value::Int(at as i128))
            })
            .collect();
        let Some(positions) = positions else {
            return Some(if sort == SortId::UNKNOWN {
                unknown(span)
            } else {
                self.refuse(
                    span,
                    format!("{} lacks a literal of {}", sort_name.text, self.model.describe(literal.sort)),
                )
            });
        };
        let table = self.add_sort(
            Named::new("", span),
            Kind::Array { index: self.model.plain(literal.sort), element: sort },
            Origin::Internal,
        );
        Some(self.make(Op::Index, vec![Expr::constant(positions, table, span), literal], sort, span))
    }

    /// The number that a choice holds, or the fallback if its alternative is no integer.
    fn choice_to_int(&mut self, choice: &Expr, fields: &[Field], fallback: &Tree, span: Span) -> Expr {
        if choice.root().is_none() && self.model.constant(choice).is_none()
            || fields.len() > crate::limits::NESTING
        {
            return self.refuse(choice.span, "`choice_to_int` needs a variable, of at most 256 alternatives");
        }
        let sort = self.width(&fields.iter().map(|field| field.sort).collect::<Vec<_>>());
        let mut result = self.value(fallback, sort);
        for (which, field) in fields.iter().enumerate().rev() {
            if self.model.is_integer(field.sort) {
                let held =
                    self.coerce(Expr::new(Op::Field(which), vec![choice.clone()], field.sort, span), sort);
                result = self.make(
                    Op::If,
                    vec![Expr::test(Op::Has(which), vec![choice.clone()], span), held, result],
                    sort,
                    span,
                );
            }
        }
        result
    }
}
