//! Expressions, in each of the forms that their uses need.
//!
//! `value` gives one in its sort's own type, `plain` takes a rule off it, and `working` also makes
//! a ranged integer an `i64` or an `i128`.

use super::builder::Body;
use super::{calls, collections, conversions, logic, numbers, places, timers};
use crate::build::constants::{constant, placed, record};
use crate::ir::*;
use crate::plan::machine::identity_name;
use crate::plan::types::is_ranged;
use sdlgen_front::model::{self, Expr as Source, FaultKind, Kind, Op, SortId, Value};

impl Body<'_> {
    pub fn values(&mut self, sources: &[Source]) -> Vec<Expr> {
        sources.iter().map(|source| self.value(source)).collect()
    }

    pub fn constant(&self, value: &Value, sort: SortId) -> Expr {
        let code = constant(self.plan, value, sort);
        let list = self.model.list(sort).filter(|_| !self.model.has_rule(sort));
        match (list, value.items()) {
            (Some(list), items @ ([] | [_])) => {
                let item = items
                    .first()
                    .map(|item| constant(self.plan, item, list.element));
                collections::string(sort, StringForm::Short { code, item })
            }
            _ => code,
        }
    }

    pub fn plain(&mut self, source: &Source) -> Expr {
        if let Op::Const(value) = &source.op {
            return self.constant(value, self.model.plain(source.sort));
        }
        let code = self.value(source);
        self.without_rule(code, source.sort)
    }

    fn without_rule(&self, code: Expr, sort: SortId) -> Expr {
        match self.model[sort].is_copy {
            _ if !self.model.has_rule(sort) => code,
            true => code.method("into_inner", []),
            false => code.method("inner", []).dereferenced().cloned_if(true),
        }
    }

    /// A value in its sort's own type, as `working` would give it.
    pub fn unwrapped(&self, code: Expr, sort: SortId) -> Expr {
        let plain = self.without_rule(code, sort);
        match is_ranged(self.model, sort) {
            true => plain.method("get", []),
            false => plain,
        }
    }

    pub fn working(&mut self, source: &Source) -> Expr {
        let model = self.model;
        match &source.op {
            Op::Const(value) if model.is_integer(source.sort) => match i32::try_from(value.int()) {
                Ok(small) => number(small),
                Err(_) => self.typed(source),
            },
            Op::Convert if conversions::is_lossless(model, source) => self.working(&source.args[0]),
            _ if is_ranged(model, source.sort) => self.value(source).method("get", []),
            _ => self.plain(source),
        }
    }

    /// As `working`, and a literal says its type.
    pub fn typed(&mut self, source: &Source) -> Expr {
        match (&source.op, self.model.kind(source.sort)) {
            (Op::Const(value), Kind::Integer(_)) => {
                numbers::typed_number(value.int(), self.model.is_wide(source.sort))
            }
            (Op::Const(value), Kind::Real) => {
                let identity = Path::from("core::convert::identity").with(["f64".into()]);
                call(identity, [self.constant(value, SortId::REAL)])
            }
            _ => self.working(source),
        }
    }

    /// As `value`, and a literal says its type.
    pub fn typed_value(&mut self, source: &Source) -> Expr {
        match is_ranged(self.model, source.sort) || self.model.has_rule(source.sort) {
            true => self.value(source),
            false => self.typed(source),
        }
    }

    /// Evaluates `code` in `setup`, unless its source is simple enough to repeat.
    pub fn pinned(&mut self, name: &str, source: &Source, code: Expr, setup: &mut Block) -> Expr {
        match self.model.constant(source).is_some() || matches!(source.op, Op::Variable(_)) {
            true => code,
            false => self.locals.pin(name, code, setup),
        }
    }

    pub fn pinned_values(&mut self, sources: &[Source], setup: &mut Block) -> Vec<Expr> {
        let pinned = |source: &Source| {
            let code = self.typed_value(source);
            self.pinned("value", source, code, setup)
        };
        sources.iter().map(pinned).collect()
    }

    /// The pattern for the subject of a condition, which is a reference, and whether the condition holds.
    pub fn predicate(&mut self, condition: &Source) -> (Pattern, Expr) {
        let has_spared_check = self.has_spared_check;
        let subject = match condition.any(&|part| part.op == Op::Subject) {
            true => "subject".into(),
            false => Pattern::Wild,
        };
        let test = self.plain(condition);
        // A fault in a condition has never left it.
        self.has_spared_check = has_spared_check;
        (subject, Expr::Holds(test.into()))
    }

    pub fn value(&mut self, source: &Source) -> Expr {
        let model = self.model;
        let args = &source.args[..];
        let is_owned = !model[source.sort].is_copy;
        match &source.op {
            Op::Const(value) => self.constant(value, source.sort),
            Op::Synonym(synonym) if is_owned => self.constant(&model[*synonym].value, source.sort),
            Op::Synonym(synonym) => path(&self.plan.names.synonyms[synonym.0]),
            Op::Variable(variable) => self.variable(*variable).cloned_if(is_owned),
            Op::Subject => path("subject").dereferenced().cloned_if(is_owned),
            Op::Call(_) | Op::External(_) => calls::invocation(self, source),
            Op::Now => this("clock").field("now"),
            Op::Identity(identity) => this(identity_name(*identity)),
            Op::Active(timer) => timers::is_active(self, *timer, args),
            Op::Field(field) | Op::KnownField(field) => {
                places::field(self, source, *field).cloned_if(is_owned)
            }
            Op::Has(field) => places::presence(self, &args[0], *field),
            Op::Index | Op::Item | Op::Last => places::item(self, source),
            Op::If => logic::conditional(self, source),
            Op::Build if let Kind::Struct(fields) = model.kind(source.sort) => {
                self.aggregate(source, fields)
            }
            Op::Pick(which) => {
                let alternative = self.plan.types.member(source.sort, *which);
                let held = self.value(&args[0]);
                call(alternative, [placed(model, source.sort, *which, held)])
            }
            Op::Convert => conversions::conversion(self, source),
            Op::Number if model.literals(args[0].sort).is_empty() => {
                call("i64::from", [call("u32::from", [self.plain(&args[0])])])
            }
            Op::Number => self.plain(&args[0]).method("number", []),
            Op::FromNumber => self.numbered(source),
            Op::Tag => self.tag(source),
            Op::Compare(comparison) => logic::comparison(self, &args[0], *comparison, &args[1]),
            Op::Near => call(
                "rt::support::real::near",
                [self.plain(&args[0]), self.plain(&args[1])],
            ),
            Op::Length | Op::All | Op::Contains | Op::IsSubset => {
                collections::question(self, source)
            }
            _ => match model.kind(source.sort) {
                Kind::Boolean => logic::connective(self, source),
                Kind::Real => numbers::real(self, source),
                Kind::Integer(_) => numbers::integer(self, source),
                Kind::Time | Kind::Duration => numbers::time(self, source),
                _ => collections::operation(self, source),
            },
        }
    }

    /// A method of an operator's second operand. The first is evaluated before it, if both can fault.
    pub fn on_second(&mut self, source: &Source, first: Expr, second: Expr, method: &str) -> Expr {
        let can_fault =
            |operand: &Source| operand.op != Op::Now && !self.model.is_harmless(operand);
        let mut setup = Vec::new();
        let operand = match source.args.iter().all(can_fault) {
            true => self.locals.pin("operand", first, &mut setup),
            false => first,
        };
        Expr::after(setup, second.method(method, [operand]))
    }

    fn aggregate(&mut self, source: &Source, fields: &[model::Field]) -> Expr {
        if self.model.held(source.sort).is_some() {
            return some(self.value(&source.args[0]));
        }
        let plan = self.plan;
        let part = |(position, value): (usize, &Source)| match value.op {
            Op::Const(Value::Absent) => path("None"),
            _ if fields[position].is_optional => {
                some(placed(plan.model, source.sort, position, self.value(value)))
            }
            _ => self.value(value),
        };
        record(plan, source.sort, source.args.iter().enumerate().map(part))
    }

    /// The literal or the character with a number.
    fn numbered(&mut self, source: &Source) -> Expr {
        let ty = self.plan.types.ty(source.sort);
        let number = self.typed(&source.args[0]);
        let option = if source.sort == SortId::CHARACTER {
            let code = call("u32::try_from", [number]).method("ok", []);
            code.method("and_then", [path("char::from_u32")])
        } else {
            call(ty.member("try_from"), [number]).method("ok", [])
        };
        self.or_fault(option, FaultKind::Range, source.span)
    }

    /// The literal that names the alternative which a choice holds.
    fn tag(&mut self, source: &Source) -> Expr {
        let types = &self.plan.types;
        let choice = &source.args[0];
        let arm = |which: usize| {
            let held = Pattern::Variant(types.member(choice.sort, which), vec![Pattern::Wild]);
            (held, path(types.member(source.sort, which)))
        };
        let count = self.model.literals(source.sort).len();
        self.plain(choice).matching((0..count).map(arm))
    }
}
