//! Runs one model's transition on terms.

use super::terms::{Operator, Term, Terms};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// Why a run has not come to a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    /// By `stop` or a fault, which is its last effect.
    Ended,
    /// It cannot be followed, so nothing is proved.
    Unknown,
}

/// One instance of a process.
pub struct Instance<'m> {
    pub model: &'m Model,
    pub process: &'m Process,
    /// Any other has its initial value.
    pub variables: HashMap<VariableId, Term>,
    /// The running timers with their deadlines, in the order set. `None` if setting one counts as an effect.
    pub timers: Option<Vec<(SignalId, Term)>>,
    /// All that can be seen outside, and each result that may be a fault, in order.
    pub effects: Vec<Term>,
    /// A condition is evaluated any number of times, so it must depend on the instance alone.
    pub is_in_guard: bool,
}

pub struct Execution<'e, 'c, 'm> {
    pub instance: &'e mut Instance<'m>,
    pub terms: &'e mut Terms<'c>,
    pub budget: &'e mut usize,
}

/// Whether an operator can fault, as far as the sorts of its operands tell.
fn can_fault(model: &Model, expr: &Expr) -> bool {
    let lies_within = |(min, max): Bounds, (least, most): Bounds| least <= min && max <= most;
    let is_integer = model.is_integer(expr.sort);
    match &expr.op {
        Op::Field(field) => match model.kind(expr.args[0].sort) {
            Kind::Struct(fields) => fields[*field].is_optional,
            _ => true,
        },
        Op::KnownField(_) | Op::Has(_) | Op::Tag | Op::Number | Op::Pick(_) | Op::Fill => false,
        Op::Not | Op::Compare(_) | Op::Near | Op::Length | Op::Contains | Op::Step => false,
        Op::And | Op::Or | Op::Xor | Op::Build => model.element(expr.sort).is_some(),
        // No dialogue lasts until the clock overflows.
        Op::Add if expr.args[0].op == Op::Now => false,
        Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::Abs if is_integer => {
            let range = model.unchecked_range(expr);
            !range.is_some_and(|range| lies_within(range, INTEGER_BOUNDS))
        }
        Op::Divide | Op::Modulo | Op::Remainder if is_integer => model.range(&expr.args[1]).0 <= 0,
        Op::Convert if is_integer && model.is_integer(expr.args[0].sort) => {
            let bounds = model
                .bounds(expr.sort)
                .filter(|_| !model.has_rule(expr.sort));
            !bounds.is_some_and(|bounds| lies_within(model.range(&expr.args[0]), bounds))
        }
        _ => true,
    }
}

impl Instance<'_> {
    pub fn read(&self, variable: VariableId, terms: &mut Terms<'_>) -> Term {
        let known = self.variables.get(&variable).copied();
        known.unwrap_or_else(|| terms.constant(self.model[variable].initial.clone()))
    }

    pub fn deadline(&self, timer: SignalId) -> Option<Term> {
        let mut running = self.timers.iter().flatten();
        running
            .find(|(signal, _)| *signal == timer)
            .map(|(_, deadline)| *deadline)
    }

    pub fn stop_timer(&mut self, timer: SignalId) {
        if let Some(timers) = &mut self.timers {
            timers.retain(|(signal, _)| *signal != timer);
        }
    }
}

impl Execution<'_, '_, '_> {
    fn effect(&mut self, operator: Operator, operands: Vec<Term>) -> Result<(), Exit> {
        if self.instance.is_in_guard {
            return Err(Exit::Unknown);
        }
        let effect = self.terms.applied(operator, operands);
        self.instance.effects.push(effect);
        Ok(())
    }

    fn end(&mut self, action: Action) -> Exit {
        let effect = self.terms.applied(Operator::Effect(action), Vec::new());
        self.instance.effects.push(effect);
        Exit::Ended
    }

    /// It cannot fault the second time.
    fn check(&mut self, term: Term) -> Term {
        let effects = &mut self.instance.effects;
        effects.extend((!effects.contains(&term)).then_some(term));
        term
    }

    /// What may have changed with each effect has their number among its operands.
    fn moment(&mut self) -> Term {
        self.terms.number(self.instance.effects.len())
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Term>, Exit> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn is_true(&mut self, condition: &Expr) -> Result<bool, Exit> {
        let term = self.value(condition)?;
        Ok(self.terms.is_true(term))
    }

    fn value(&mut self, expr: &Expr) -> Result<Term, Exit> {
        let model = self.instance.model;
        let operator = Operator::Expr(expr.op.clone(), expr.sort);
        let term = match expr.op {
            _ if let Some(value) = model.constant(expr) => self.terms.constant(value.clone()),
            Op::Variable(variable) => self.instance.read(variable, self.terms),
            Op::Call(procedure) => self.call(procedure, expr)?,
            Op::External(id) if model[id].kind != ExternalKind::Setting => self.ask(id, expr)?,
            Op::Now | Op::Active(_)
                if self.instance.is_in_guard
                    && (expr.op == Op::Now || self.instance.timers.is_none()) =>
            {
                return Err(Exit::Unknown);
            }
            Op::External(_) | Op::Now => self.terms.applied(operator, Vec::new()),
            Op::Active(timer) if self.instance.timers.is_some() => {
                let is_running = self.instance.deadline(timer).is_some();
                self.terms.constant(is_running.into())
            }
            Op::Active(_) | Op::Identity(_) => {
                let mut operands = self.values(&expr.args)?;
                operands.push(self.moment());
                self.terms.applied(operator, operands)
            }
            Op::If => {
                let arm = if self.is_true(&expr.args[0])? { 1 } else { 2 };
                self.value(&expr.args[arm])?
            }
            Op::All | Op::Subject => return Err(Exit::Unknown),
            _ => self.computed(expr, operator)?,
        };
        if model.is_integer(expr.sort) && !matches!(expr.op, Op::Variable(_)) {
            self.terms.note_bounds(term, model.range(expr));
        }
        Ok(term)
    }

    fn computed(&mut self, expr: &Expr, operator: Operator) -> Result<Term, Exit> {
        let model = self.instance.model;
        let operands = self.values(&expr.args)?;
        let constants = operands.iter().map(|term| self.terms.value(*term).cloned());
        match constants
            .collect::<Option<Vec<Value>>>()
            .map(|values| eval::apply(model, expr, &values))
        {
            Some(Ok(value)) => Ok(self.terms.constant(value)),
            Some(Err(kind)) => Err(self.end(Action::Fault(kind))),
            None if can_fault(model, expr) => {
                let term = self.terms.applied(operator, operands);
                Ok(self.check(term))
            }
            None if expr.op == Op::Convert => Ok(operands[0]),
            None => Ok(self.terms.applied(operator, operands)),
        }
    }

    fn call(&mut self, id: ProcedureId, call: &Expr) -> Result<Term, Exit> {
        let model = self.instance.model;
        let procedure = &model[id];
        if procedure.recursion_group.is_some() {
            return Err(Exit::Unknown);
        }
        let operands = self.values(&call.args)?;
        let variables = &mut self.instance.variables;
        variables.extend(procedure.parameters.iter().copied().zip(operands));
        procedure
            .locals
            .iter()
            .for_each(|local| _ = variables.remove(local));
        let result = self.run(procedure.start)?;
        let read = |parameter: &VariableId| self.instance.read(*parameter, self.terms);
        let results = Vec::from_iter(procedure.parameters.iter().map(read));
        for ((place, mode), value) in call.args.iter().zip(model.modes(call)).zip(results) {
            if mode != Mode::In {
                self.store(place, value)?;
            }
        }
        Ok(result)
    }

    fn ask(&mut self, id: ExternalId, call: &Expr) -> Result<Term, Exit> {
        let passed = || call.args.iter().zip(&self.instance.model[id].parameters);
        let mut given = vec![self.terms.number(id.0)];
        let outward = Vec::from_iter(passed().filter(|(_, parameter)| parameter.mode != Mode::In));
        for (arg, _) in
            Vec::from_iter(passed().filter(|(_, parameter)| parameter.mode != Mode::Out))
        {
            given.push(self.value(arg)?);
        }
        self.effect(Operator::Given("call"), given)?;
        let moment = self.moment();
        let reply = |terms: &mut Terms<'_>, position: usize| {
            let position = terms.number(position);
            terms.applied(Operator::Given("reply"), vec![moment, position])
        };
        for (position, (place, _)) in outward.iter().enumerate() {
            let value = reply(self.terms, position);
            self.store(place, value)?;
        }
        Ok(reply(self.terms, outward.len()))
    }

    fn store(&mut self, place: &Expr, value: Term) -> Result<(), Exit> {
        if let Op::Variable(variable) = place.op {
            self.instance.variables.insert(variable, value);
            return Ok(());
        }
        let mut operands = self.values(&place.args)?;
        operands.push(value);
        let whole = self
            .terms
            .applied(Operator::Store(place.op.clone()), operands);
        if !matches!(
            self.instance.model.kind(place.args[0].sort),
            Kind::Struct(_)
        ) {
            self.check(whole);
        }
        self.store(&place.args[0], whole)
    }

    fn arm(&mut self, arms: &[Vec<Bounds>], question: &Expr) -> Result<usize, Exit> {
        let mut term = self.value(question)?;
        if matches!(self.instance.model.kind(question.sort), Kind::Boolean) {
            let truth = self.terms.is_true(term);
            term = self.terms.constant(truth.into());
        }
        let fits = |arm: &Vec<Bounds>| match self.terms.value(term) {
            Some(value) => arm
                .iter()
                .any(|(min, max)| (*min..=*max).contains(&value.int())),
            None => {
                let test = self
                    .terms
                    .applied(Operator::Within(arm.clone()), vec![term]);
                self.terms.is_true(test)
            }
        };
        Ok(arms.iter().position(fits).unwrap_or(arms.len()))
    }

    fn act(&mut self, node: &Node) -> Result<(), Exit> {
        let follows_timers = self.instance.timers.is_some();
        match node.action {
            Action::Assign => {
                let value = self.value(&node.args[1])?;
                self.store(&node.args[0], value)?;
            }
            Action::SetTimer(timer) if follows_timers && !self.instance.is_in_guard => {
                let operands = vec![self.value(&node.args[0])?, self.moment()];
                let deadline = self.terms.applied(Operator::Given("deadline"), operands);
                self.instance.stop_timer(timer);
                self.instance
                    .timers
                    .get_or_insert_default()
                    .push((timer, deadline));
            }
            Action::ResetTimer(timer) if follows_timers && !self.instance.is_in_guard => {
                self.instance.stop_timer(timer);
            }
            Action::Evaluate => _ = self.value(&node.args[0])?,
            Action::Skip | Action::Mark(_) | Action::Tick(_) => {}
            _ => {
                let operands = self.values(&node.args)?;
                self.effect(Operator::Effect(node.action.clone()), operands)?;
            }
        }
        Ok(())
    }

    /// To the end of a transition, or to a return, whose value it gives.
    pub fn run(&mut self, entry: NodeId) -> Result<Term, Exit> {
        let model = self.instance.model;
        let mut node = &model[entry];
        loop {
            // A term is looked for among all others.
            let cost = 1 + self.terms.count() / 64;
            *self.budget = self.budget.checked_sub(cost).ok_or(Exit::Unknown)?;
            let successor = match &node.action {
                Action::If => usize::from(!self.is_true(&node.args[0])?),
                Action::Switch(arms) => self.arm(arms, &node.args[0])?,
                Action::Fault(_) | Action::Stop => return Err(self.end(node.action.clone())),
                Action::Return | Action::End { .. } => {
                    let nothing = Ok(self.terms.constant(Value::Absent));
                    return node
                        .args
                        .first()
                        .map_or(nothing, |result| self.value(result));
                }
                _ => self.act(node).map(|()| 0)?,
            };
            node = &model[node.next[successor]];
        }
    }
}
