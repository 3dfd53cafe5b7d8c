//! Evaluates expressions from left to right, with the calls in them.

use super::execution::{Execution, Outcome, Request};
use super::frame::Frame;
use super::places::{Place, converted};
use super::world::STEP;
use crate::Message;
use sdlgen_front::program::eval::{self, Fault};
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use std::rc::Rc;

/// An operand of a call.
pub(super) enum Operand<'p> {
    Value(Value),
    Reference(Place<'p>),
}

/// The fuel that a nested call costs, so that an exponential tree of calls ends in the `loop` fault too.
const NESTED_CALL: u64 = STEP / 8;

impl<'p> Execution<'p> {
    pub async fn value(&self, frame: &Rc<Frame<'p>>, expr: &'p Expr) -> Outcome<Value> {
        self.value_about(frame, expr, &Value::Absent).await
    }

    pub async fn values(&self, frame: &Rc<Frame<'p>>, exprs: &'p [Expr]) -> Outcome<Vec<Value>> {
        let mut values = Vec::new();
        for expr in exprs {
            values.push(self.value(frame, expr).await?);
        }
        Ok(values)
    }

    pub async fn value_about(
        &self,
        frame: &Rc<Frame<'p>>,
        expr: &'p Expr,
        subject: &Value,
    ) -> Outcome<Value> {
        // Only a call can pause.
        match expr.has_call() {
            true => Box::pin(self.value_with_calls(frame, expr, subject)).await,
            false => Ok(self.value_at_once(frame, expr, subject)?),
        }
    }

    fn value_at_once(
        &self,
        frame: &Rc<Frame<'p>>,
        expr: &Expr,
        subject: &Value,
    ) -> Result<Value, Fault> {
        eval::evaluate(self.program, expr, subject, &mut |leaf| {
            let args = leaf
                .args
                .iter()
                .map(|arg| self.value_at_once(frame, arg, subject));
            self.look_up(frame, leaf, args.collect::<Result<_, _>>()?)
        })
    }

    async fn value_with_calls(
        &self,
        frame: &Rc<Frame<'p>>,
        expr: &'p Expr,
        subject: &Value,
    ) -> Outcome<Value> {
        if let Op::Call(_) | Op::External(_) = expr.op {
            let operands = self.operands(frame, expr).await?;
            return self.call(frame, expr, operands).await;
        } else if expr.op == Op::If {
            let condition = self.value_about(frame, &expr.args[0], subject).await?;
            let arm = if condition.is_true() { 1 } else { 2 };
            return self.value_about(frame, &expr.args[arm], subject).await;
        }
        let mut args = Vec::new();
        for arg in &expr.args {
            args.push(self.value_about(frame, arg, subject).await?);
        }
        if expr.op.is_outside() {
            return Ok(self.look_up(frame, expr, args)?);
        }
        let result = eval::apply(self.program, expr, &args);
        Ok(result.map_err(|kind| Fault {
            kind,
            span: expr.span,
        })?)
    }

    /// Evaluates what needs no operands: variables, `self`, `sender`, `now` and the like.
    fn look_up(
        &self,
        frame: &Rc<Frame<'p>>,
        expr: &Expr,
        args: Vec<Value>,
    ) -> Result<Value, Fault> {
        let instance = &self.instance;
        Ok(match expr.op {
            Op::Variable(variable) => self.variable(frame, variable).read(self.program)?,
            Op::Identity(Identity::Own) => instance.pid.into(),
            Op::Identity(Identity::Sender) => instance.sender.get().into(),
            Op::Identity(Identity::Parent) => instance.parent.into(),
            Op::Identity(Identity::Offspring) => instance.offspring.get().into(),
            Op::Active(signal) => {
                let timer = Message {
                    signal,
                    values: args,
                    sender: instance.pid,
                };
                let is_running = self
                    .world
                    .borrow()
                    .timers
                    .iter()
                    .any(|other| other.message == timer);
                (is_running || instance.queue.borrow().contains(&timer)).into()
            }
            _ => Value::Int(self.world.borrow().now.into()),
        })
    }

    pub fn variable(&self, frame: &Rc<Frame<'p>>, variable: VariableId) -> Place<'p> {
        let declared = &self.program[variable];
        let home = frame.around(declared.owner).unwrap_or(&self.instance.root);
        home.place(variable)
            .unwrap_or_else(|| Place::new(declared.initial.clone()))
    }

    /// The place that an expression names, with its indexes as they are now.
    pub async fn place(&self, frame: &Rc<Frame<'p>>, expr: &'p Expr) -> Outcome<Place<'p>> {
        let mut parts: Vec<&Expr> = [expr].into_iter().chain(expr.wholes()).collect();
        let root = parts.pop().and_then(Expr::root).unwrap_or_default();
        let mut place = self.variable(frame, root);
        for part in parts.into_iter().rev() {
            let index = match part.args.get(1) {
                Some(index) => self.value(frame, index).await?,
                None => Value::Absent,
            };
            place = place.part(part, index);
        }
        Ok(place)
    }

    fn parameters(&self, call: &Expr) -> Vec<(Mode, SortId)> {
        let program = self.program;
        match call.op {
            Op::Call(id) => program[id]
                .parameters
                .iter()
                .map(|variable| (program.mode(*variable), program[*variable].sort))
                .collect(),
            Op::External(id) => program[id]
                .parameters
                .iter()
                .map(|parameter| (parameter.mode, parameter.sort))
                .collect(),
            _ => Vec::new(),
        }
    }

    async fn operands(&self, frame: &Rc<Frame<'p>>, call: &'p Expr) -> Outcome<Vec<Operand<'p>>> {
        let mut operands = Vec::new();
        for (arg, (mode, sort)) in call.args.iter().zip(self.parameters(call)) {
            operands.push(match mode {
                Mode::In => Operand::Value(self.value(frame, arg).await?),
                _ => Operand::Reference(self.place(frame, arg).await?.seen_as(arg, sort)),
            });
        }
        Ok(operands)
    }

    pub async fn call(
        &self,
        caller: &Rc<Frame<'p>>,
        call: &Expr,
        operands: Vec<Operand<'p>>,
    ) -> Outcome<Value> {
        match call.op {
            Op::Call(procedure) => {
                self.call_procedure(caller, procedure, call.span, operands)
                    .await
            }
            Op::External(external) => self.ask(external, operands).await,
            _ => Ok(Value::Absent),
        }
    }

    async fn call_procedure(
        &self,
        caller: &Rc<Frame<'p>>,
        id: ProcedureId,
        called_at: Span,
        operands: Vec<Operand<'p>>,
    ) -> Outcome<Value> {
        let program = self.program;
        let span = program[id].name.span;
        let mut frame = Frame::new(program, Owner::Procedure(id), Some(caller));
        frame.called_at = called_at;
        let frame = Rc::new(frame);
        for (parameter, operand) in program[id].parameters.iter().zip(operands) {
            match operand {
                Operand::Value(value) => frame.declare(*parameter, value),
                Operand::Reference(place) => {
                    let initial = &program[program[*parameter].sort].initial;
                    match program.mode(*parameter) {
                        Mode::Out if place.takes(program, initial) => {
                            place.write(program, initial.clone())?
                        }
                        Mode::Out => {}
                        _ => _ = place.read(program)?,
                    }
                    frame.bind(*parameter, place);
                }
            }
        }
        if frame.depth > program.options.recursion_depth {
            return Err(Fault {
                kind: FaultKind::Depth,
                span,
            }
            .into());
        } else if program[id].recursion_group.is_some() {
            self.consume_fuel(STEP, span)?;
        } else if caller.caller.is_some() {
            self.consume_fuel(NESTED_CALL, span)?;
        }
        Box::pin(self.run_body(&frame)).await
    }

    /// Calls the host with the `in` values, and assigns what it returns.
    async fn ask(&self, id: ExternalId, operands: Vec<Operand<'p>>) -> Outcome<Value> {
        let program = self.program;
        let external = &program[id];
        if let (ExternalKind::Setting, Some(sort)) = (external.kind, external.result) {
            let world = self.world.borrow();
            return Ok(world
                .settings
                .synonyms
                .get(&id)
                .unwrap_or(&program[sort].initial)
                .clone());
        }
        let mut given = Vec::new();
        let mut places = Vec::new();
        for (parameter, operand) in external.parameters.iter().zip(operands) {
            match operand {
                Operand::Value(value) => given.push(value),
                Operand::Reference(place) => {
                    if parameter.mode == Mode::InOut {
                        given.push(place.read(program)?);
                    }
                    places.push(place);
                }
            }
        }
        self.pause(Some(Request::Ask(id, given))).await;
        let mut reply = self.instance.reply.take().into_iter();
        for (place, value) in places.iter().zip(&mut reply) {
            place.write(program, value)?;
        }
        Ok(reply.next().unwrap_or(Value::Absent))
    }

    /// Stores a value of this sort.
    pub async fn assign(
        &self,
        frame: &Rc<Frame<'p>>,
        target: &'p Expr,
        value: Value,
        sort: SortId,
    ) -> Outcome<()> {
        let program = self.program;
        let value = converted(program, value, sort, target.sort, target.span)?;
        let (Op::Slice, [string, from, count]) = (&target.op, &target.args[..]) else {
            return Ok(self.place(frame, target).await?.write(program, value)?);
        };
        let place = self.place(frame, string).await?;
        let from = self.value(frame, from).await?.int();
        let count = self.value(frame, count).await?.int();
        if count != value.items().len() as i128 {
            return Err(Fault {
                kind: FaultKind::Index,
                span: target.span,
            }
            .into());
        }
        let item = Expr::new(
            Op::Index,
            vec![string.clone()],
            SortId::UNKNOWN,
            target.span,
        );
        for (offset, value) in (from..).zip(value.items()) {
            place
                .clone()
                .part(&item, Value::Int(offset))
                .write(program, value.clone())?;
        }
        Ok(())
    }
}
