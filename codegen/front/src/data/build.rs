//! Makes sorts, variables and expressions. An error leaves `SortId::UNKNOWN`, which fits everything,
//! so that one mistake gives one message.

use super::{
    Data, Expr, Field, INTEGER_BOUNDS, Kind, List, Named, Op, Origin, Owner, Role, Sort, SortId,
    Value, Variable, VariableId, eval,
};
use crate::log::Log;
use crate::source::{Sources, Span};
use crate::symbol::Symbols;
use crate::{Options, limits};
use std::sync::Arc;

impl Data {
    /// With the predefined sorts, in the order of the constants of [`SortId`].
    pub(crate) fn new(options: Options, sources: Arc<Sources>, symbols: Symbols, log: Log) -> Self {
        let text = List::plain(SortId::CHARACTER, options.unsized_capacity());
        let mut data = Self {
            options,
            sources,
            symbols: Arc::new(symbols),
            ..Self::default()
        };
        for (name, kind) in [
            ("", Kind::Unknown),
            ("Boolean", Kind::Boolean),
            ("Integer", Kind::Integer(INTEGER_BOUNDS)),
            ("Integer", Kind::Integer((i128::MIN, i128::MAX))),
            ("Real", Kind::Real),
            ("Character", Kind::Character),
            ("Duration", Kind::Duration),
            ("Time", Kind::Time),
            ("PId", Kind::Pid),
            ("NULL", Kind::Null),
            ("Natural", Kind::Integer((0, INTEGER_BOUNDS.1))),
            ("Octet", Kind::Integer((0, 255))),
            ("Charstring", Kind::List(text)),
        ] {
            data.add_sort(Named::new(name, Span::default()), kind, Origin::Internal);
        }
        data[SortId::CHARSTRING].is_unbounded = true;
        data.log = log;
        data
    }

    pub(crate) fn add_sort(&mut self, name: Named, mut kind: Kind, origin: Origin) -> SortId {
        if let (Kind::List(list), true) = (&mut kind, self.options.has_heap()) {
            list.capacity = list.capacity.min(limits::HEAP_ITEMS);
        }
        let parts = kind.parts();
        let has_fields = matches!(kind, Kind::Struct(_) | Kind::Choice(_));
        let is_faulty = parts.contains(&SortId::UNKNOWN) && !has_fields;
        if is_faulty || !self.log.may_expand(1 + parts.len(), name.span) {
            return SortId::UNKNOWN;
        }
        let bytes = self.bytes(&kind, origin);
        // A string of one fixed size starts full, wherever it lies.
        let filled = match &kind {
            Kind::List(list) if list.min >= list.capacity => {
                self[list.element].bytes.saturating_mul(list.min as u64)
            }
            _ => 0,
        };
        let depths = parts.iter().map(|part| self[*part].depth);
        let depth = 1 + depths.max().unwrap_or(0);
        let what = || match name.text.as_str() {
            "" => "this sort".to_owned(),
            text => format!("`{text}`"),
        };
        if bytes.max(filled) > limits::MACHINE_BYTES {
            let message = format!("a value of {} is past the size limit of 16 MiB", what());
            let reason = self.why_large(&kind);
            self.log.error(name.span, message).help = reason;
            return SortId::UNKNOWN;
        }
        if depth > limits::NESTING {
            let message = format!(
                "{} is past the nesting limit of {}",
                what(),
                limits::NESTING
            );
            return self.refuse(name.span, message).sort;
        }
        let numbers = match kind {
            Kind::Alias(base) | Kind::Subset { base, .. } => self[base].numbers.clone(),
            _ => Vec::new(),
        };
        let is_opaque = matches!(kind, Kind::Opaque);
        let is_incomplete = parts.iter().any(|part| self[*part].is_incomplete);
        let sort = Sort {
            name,
            has_initial: self.has_initial(&kind),
            holds_opaque: is_opaque || parts.iter().any(|part| self[*part].holds_opaque),
            is_copy: self.is_copy(&kind, origin),
            is_recursive: is_incomplete,
            is_incomplete,
            is_distinct: false,
            initial: self.first_value(&kind),
            kind,
            has_default: parts.iter().any(|part| self[*part].has_default),
            bytes,
            depth,
            origin,
            numbers,
            is_unbounded: false,
            is_selection: false,
        };
        self.sorts.push(sort);
        SortId(self.sorts.len() - 1)
    }

    fn has_initial(&self, kind: &Kind) -> bool {
        let is_there = |field: &Field| field.is_optional || self[field.sort].has_initial;
        match kind {
            Kind::Opaque => false,
            Kind::Struct(fields) => fields.iter().all(is_there),
            Kind::Choice(fields) => is_there(&fields[0]),
            Kind::Alias(base) | Kind::Subset { base, .. } => self[*base].has_initial,
            _ => true,
        }
    }

    pub(crate) fn first_value(&self, kind: &Kind) -> Value {
        let of = |sort: SortId| self[sort].initial.clone();
        let repeated = |sort: SortId, count: usize| std::iter::repeat_n(of(sort), count).collect();
        let field = |field: &Field| match &field.default {
            Some(default) => default.clone(),
            None if field.is_optional => Value::Absent,
            None => of(field.sort),
        };
        match kind {
            Kind::Integer((min, max)) => Value::Int(0.clamp(*min, *max)),
            Kind::Real => Value::Real(0.0),
            Kind::Struct(fields) => fields.iter().map(field).collect(),
            Kind::Choice(fields) => Value::Choice(0, of(fields[0].sort).into()),
            Kind::Array { index, element } => {
                repeated(*element, self.count(*index).unwrap_or(0) as usize)
            }
            Kind::List(list) if list.is_buffer && list.min == list.capacity => {
                repeated(list.element, list.min)
            }
            Kind::List(_) | Kind::Set { .. } => [].into_iter().collect(),
            Kind::Alias(base) | Kind::Subset { base, .. } => of(*base),
            _ => Value::Int(0),
        }
    }

    /// A string sort without a name.
    pub(crate) fn list_sort(&mut self, list: List, span: Span) -> SortId {
        if let Some(known) = self.lists.get(&list) {
            return *known;
        }
        let sort = self.add_sort(Named::new("", span), Kind::List(list), Origin::Internal);
        self.lists.insert(list, sort);
        sort
    }

    pub(crate) fn add_variable(
        &mut self,
        name: Named,
        sort: SortId,
        owner: Owner,
        role: Role,
    ) -> VariableId {
        self.variables.push(Variable {
            name,
            sort,
            initial: self.sorts[sort.0].initial.clone(),
            owner,
            role,
            known_range: None,
            has_value: false,
            is_unset: false,
            frame: None,
        });
        VariableId(self.variables.len() - 1)
    }

    /// Reports an error, and returns a placeholder for the faulty expression.
    pub(crate) fn refuse(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.log.error(span, message);
        Expr::unknown(span)
    }

    /// Builds an operator's expression, folding it if its operands are constant.
    pub(crate) fn make(&mut self, op: Op, mut args: Vec<Expr>, sort: SortId, span: Span) -> Expr {
        if sort == SortId::UNKNOWN || args.iter().any(Expr::is_unknown) {
            return Expr::unknown(span);
        }
        let arm = |condition: &Value| if condition.is_true() { 1 } else { 2 };
        if let (Op::If, Some(Op::Const(truth))) = (&op, args.first().map(|first| &first.op)) {
            let chosen = args.swap_remove(arm(truth));
            return self.coerce(chosen, sort);
        }
        let values = args.iter().map(|arg| self.constant(arg).cloned());
        let values: Option<Vec<Value>> = values.collect();
        let expr = Expr::new(op, args, sort, span);
        let Some(values) = values else { return expr };
        let folded = match expr.op {
            Op::If => Ok(values[arm(&values[0])].clone()),
            _ => eval::apply(self, &expr, &values),
        };
        match folded {
            Ok(value) => Expr::constant(value, sort, span),
            Err(_) if self.is_dead_code => self.initial(sort, span),
            Err(_) if expr.op == Op::Convert => self.refuse_value(&values[0], &expr),
            Err(kind) => {
                let kind = kind.name();
                let message = format!("this constant expression always gives the fault `{kind}`");
                self.refuse(span, message)
            }
        }
    }

    fn refuse_value(&mut self, value: &Value, conversion: &Expr) -> Expr {
        let sort = conversion.sort;
        let shown = self.show(value, conversion.args[0].sort);
        let shown: String = shown.chars().take(60).collect();
        let extent = match self.kind(sort) {
            Kind::Integer((min, max)) if !self.has_rule(sort) => {
                Some(format!("its range is {min}:{max}"))
            }
            Kind::List(list) if !(list.min..=list.capacity).contains(&value.items().len()) => {
                Some(format!("its size is {}:{}", list.min, list.capacity))
            }
            _ => None,
        };
        let message = format!("{shown} is not a value of {}", self.describe(sort));
        self.log.error(conversion.span, message).label = extent;
        Expr::unknown(conversion.span)
    }

    /// Converts an expression to a sort, adding any run-time check that this needs.
    pub(crate) fn converted(&mut self, expr: Expr, to: SortId, span: Span) -> Expr {
        self.make(Op::Convert, vec![expr], to, span)
    }

    /// Whether a constant number may be read as a value of this sort.
    pub(crate) fn adapts(&self, expr: &Expr, to: SortId) -> bool {
        let is_number = matches!(self.kind(expr.sort), Kind::Integer(_) | Kind::Real);
        let wants_number = matches!(self.kind(to), Kind::Real | Kind::Duration | Kind::Time);
        is_number && wants_number && self.constant(expr).is_some()
    }

    /// The expression as a value of this sort, if it can be one.
    pub(crate) fn coerce(&mut self, expr: Expr, to: SortId) -> Expr {
        let from = expr.sort;
        let span = expr.span;
        if from == SortId::UNKNOWN || to == SortId::UNKNOWN {
            return Expr::unknown(span);
        } else if self.needs_no_check(from, to) {
            return expr;
        } else if let Some(held) = self.held(to) {
            let value = self.coerce(expr, held);
            return self.make(Op::Build, vec![value], to, span);
        } else if self.held(from).is_some() {
            return self.coerce(self.opened(expr), to);
        } else if self.fits(from, to) {
            return self.converted(expr, to, span);
        } else if self.adapts(&expr, to) {
            let real = self.converted(expr, SortId::REAL, span);
            return self.converted(real, to, span);
        }
        let help = match (self.kind(from), self.kind(to)) {
            (Kind::Integer(_), Kind::Real) => Some("convert it with `float(...)`"),
            (Kind::Real, Kind::Integer(_)) => Some("convert it with `fix(...)`"),
            (Kind::Duration, Kind::Time) => Some("a time is `now + duration`"),
            (_, Kind::List(list)) if self.fits(from, list.element) => {
                Some("make a string of it with `mkstring(...)`")
            }
            _ => None,
        };
        let message = format!(
            "expected {}, found {}",
            self.describe(to),
            self.describe(from)
        );
        self.log.error(span, message).help = help.map(String::from);
        Expr::unknown(span)
    }
}
