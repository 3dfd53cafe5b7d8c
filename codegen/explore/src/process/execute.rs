//! Runs the actions of one transition.

use super::{NO_TIMER, Note, Outside, Request, Runner};
use crate::state::interner::{MessageId, RowId};
use sdlgen_front::model::eval::{Fault, evaluate};
use sdlgen_front::model::*;
use sdlgen_sim::{Halt, Message};
use std::sync::Arc;

impl<'m, O: Outside<'m>> Runner<'_, 'm, O> {
    pub(super) fn variable(&mut self, variable: VariableId) -> &mut Value {
        match self.layout.slots[variable.0] {
            Some(slot) => &mut self.instance.variables[slot],
            None => &mut self.scratch[variable.0],
        }
    }

    pub(super) fn is_true(&mut self, condition: &Expr) -> Result<bool, Halt> {
        match self.number(condition) {
            Some(number) => Ok(number != 0),
            None => Ok(self.value(condition)?.is_true()),
        }
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Halt> {
        if let Some(value) = self.peek(expr) {
            return Ok(value.clone());
        } else if let Some(number) = self.computed(expr) {
            return Ok(Value::Int(number));
        }
        evaluate(self.model, expr, &Value::Absent, &mut |leaf| {
            self.leaf(leaf)
        })
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Value>, Halt> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn message(&mut self, signal: SignalId, args: &[Expr]) -> Result<Message, Halt> {
        Ok(Message {
            signal,
            values: self.values(args)?,
            sender: self.instance.pid,
        })
    }

    fn leaf(&mut self, expr: &Expr) -> Result<Value, Halt> {
        Ok(match expr.op {
            Op::Variable(variable) => self.variable(variable).clone(),
            Op::Call(procedure) => self.call(procedure, expr)?,
            Op::External(setting) if self.model[setting].kind == ExternalKind::Setting => {
                let row = self.request(Request::Setting(setting, expr.sort))?;
                self.outside.interner()[RowId(row as u32)][0].clone()
            }
            Op::External(external) => self.ask(external, expr)?,
            Op::Identity(identity) => self.instance.identity(identity).into(),
            Op::Active(timer) => {
                let timer = self.message(timer, &expr.args)?;
                let id = self.outside.interner().add_message(&timer);
                let is_waiting = self.instance.queue.contains(&timer);
                (is_waiting || self.request(Request::IsActive(id))? != 0).into()
            }
            _ => Value::Int((self.request(Request::Now)? as i64).into()),
        })
    }

    fn call(&mut self, id: ProcedureId, call: &Expr) -> Result<Value, Halt> {
        let model = self.model;
        let procedure = &self.model[id];
        let args = self.values(&call.args)?;
        let depth =
            if procedure.recursion_group.is_some() && procedure.recursion_group == self.depth.0 {
                self.depth.1 + 1
            } else {
                1
            };
        if depth > model.options.recursion_depth {
            return Err(Fault {
                kind: FaultKind::Depth,
                span: procedure.name.span,
            }
            .into());
        }
        let outer_depth = std::mem::replace(&mut self.depth, (procedure.recursion_group, depth));
        let frame = || procedure.parameters.iter().chain(&procedure.locals);
        let fresh = args.into_iter().chain(
            procedure
                .locals
                .iter()
                .map(|local| model[*local].initial.clone()),
        );
        let mut outer: Vec<_> = frame()
            .zip(fresh)
            .map(|(variable, value)| std::mem::replace(self.variable(*variable), value))
            .collect();
        let result = self.run(procedure.start)?;
        frame()
            .zip(&mut outer)
            .for_each(|(variable, value)| std::mem::swap(self.variable(*variable), value));
        self.depth = outer_depth;
        for ((parameter, place), value) in procedure.parameters.iter().zip(&call.args).zip(outer) {
            if model[*parameter].role != Role::Parameter(Mode::In) {
                self.store(place, value)?;
            }
        }
        Ok(result)
    }

    fn ask(&mut self, id: ExternalId, call: &Expr) -> Result<Value, Halt> {
        let passed = || call.args.iter().zip(&self.model[id].parameters);
        let inward: Vec<_> = passed().filter(|(_, p)| p.mode != Mode::Out).collect();
        let outward: Vec<_> = passed().filter(|(_, p)| p.mode != Mode::In).collect();
        let given = inward
            .into_iter()
            .map(|(arg, _)| self.value(arg))
            .collect::<Result<Vec<_>, _>>()?;
        let given = self.outside.interner().add_row(&given);
        let row = self.request(Request::Ask(id, given))?;
        let reply = self.outside.interner()[RowId(row as u32)].to_vec();
        let mut reply = reply.into_iter();
        outward
            .into_iter()
            .zip(&mut reply)
            .try_for_each(|((place, _), value)| self.store(place, value))?;
        Ok(reply.next().unwrap_or(Value::Absent))
    }

    fn store(&mut self, place: &Expr, value: Value) -> Result<(), Halt> {
        if let Op::Variable(variable) = place.op {
            *self.variable(variable) = value;
            return Ok(());
        }
        let model = self.model;
        let mut parts =
            std::iter::successors(Some(place), |part| part.args.first()).collect::<Vec<_>>();
        let Some(root) = parts.pop().and_then(Expr::root) else {
            return Ok(());
        };
        parts.reverse();
        let indexes = parts
            .iter()
            .map(|part| {
                part.args
                    .get(1)
                    .map_or(Ok(Value::Absent), |index| self.value(index))
            })
            .collect::<Result<Vec<_>, _>>()?;
        let mut target = self.variable(root);
        for (part, index) in parts.iter().zip(&indexes) {
            let whole = part.args[0].sort;
            let fault = |kind| Fault {
                kind,
                span: part.span,
            };
            target = match (&part.op, target) {
                (Op::Field(field), Value::Choice(which, inner)) => (field == which)
                    .then(|| Arc::make_mut(inner))
                    .ok_or(fault(FaultKind::Field))?,
                (Op::Field(field), Value::Items(fields)) => {
                    Some(&mut Arc::make_mut(fields)[*field])
                        .filter(|value| **value != Value::Absent || std::ptr::eq(*part, place))
                        .ok_or(fault(FaultKind::Field))?
                }
                (Op::Index, Value::Items(items)) => {
                    let offset = model.offset(whole, index).map_err(fault)?;
                    let items = Arc::make_mut(items);
                    if let Some(padding) = model.filler(whole).filter(|_| items.len() <= offset) {
                        items.resize(offset + 1, padding.clone());
                    }
                    items.get_mut(offset).ok_or(fault(FaultKind::Index))?
                }
                _ => return Err(fault(FaultKind::Field).into()),
            };
        }
        *target = value;
        Ok(())
    }

    /// Runs to the end of a transition, or to a return, whose value it gives.
    pub(super) fn run(&mut self, entry: NodeId) -> Result<Value, Halt> {
        let mut id = entry;
        loop {
            let node = &self.model[id];
            let successor = match &node.action {
                Action::If => usize::from(!self.is_true(&node.args[0])?),
                Action::Switch(arms) => {
                    let value = self.value(&node.args[0])?.int();
                    arms.iter()
                        .position(|arm| arm.iter().any(|(min, max)| (*min..=*max).contains(&value)))
                        .unwrap_or(arms.len())
                }
                Action::Fault(kind) => {
                    return Err(Fault {
                        kind: *kind,
                        span: node.span,
                    }
                    .into());
                }
                Action::Return | Action::End { .. } => {
                    return node
                        .args
                        .first()
                        .map_or(Ok(Value::Absent), |result| self.value(result));
                }
                Action::Stop => {
                    let process = &self.model[self.instance.process];
                    *self.variable(process.state) =
                        Value::Int(process.stopped.unwrap_or(0) as i128);
                    self.instance.queue.clear();
                    self.request(Request::ResetAllTimers)?;
                    return Ok(Value::Absent);
                }
                Action::Output { signal, .. } => self.output(*signal, id).map(|()| 0)?,
                _ => self.act(node).map(|()| 0)?,
            };
            id = node.next[successor];
        }
    }

    fn act(&mut self, node: &Node) -> Result<(), Halt> {
        match node.action {
            Action::Mark(mark) => self.note(Note::Mark(mark)),
            Action::Tick(steps) => self.burn(steps, node.span)?,
            Action::Assign => self
                .value(&node.args[1])
                .and_then(|value| self.store(&node.args[0], value))?,
            Action::Evaluate => _ = self.value(&node.args[0])?,
            Action::Create(process) => {
                let parameters = self.values(&node.args)?;
                let row = self.outside.interner().add_row(&parameters);
                self.instance.offspring = Pid(self.request(Request::Create(process, row))?);
            }
            Action::SetTimer(timer) => self.set_timer(timer, node)?,
            Action::ResetTimer(timer) => {
                let timer = self.dequeued_timer(timer, &node.args)?;
                self.request(Request::ResetTimer(timer))?;
            }
            Action::Write { .. } => _ = self.values(&node.args)?,
            _ => {}
        }
        Ok(())
    }

    fn set_timer(&mut self, timer: SignalId, node: &Node) -> Result<(), Halt> {
        let deadline = self.value(&node.args[0])?.int() as i64;
        let timer = self.dequeued_timer(timer, &node.args[1..])?;
        let span = node.span;
        let is_due = self.request(Request::SetTimer {
            timer,
            deadline,
            span,
        })? != 0;
        // Where it runs alone, its own queue keeps the order of its timers and its signals to itself.
        let capacity = self.model.options.queue_capacity;
        while is_due && self.instance.queue.len() < capacity && self.runs_alone()? {
            let due = match self.request(Request::TakeDueTimer)? {
                NO_TIMER => break,
                number => MessageId(number as u32),
            };
            self.instance
                .queue
                .push(self.outside.interner().message(due).clone());
        }
        Ok(())
    }

    /// A timer that is set or reset leaves the queue.
    fn dequeued_timer(&mut self, timer: SignalId, args: &[Expr]) -> Result<MessageId, Halt> {
        let timer = self.message(timer, args)?;
        self.instance.queue.retain(|waiting| *waiting != timer);
        Ok(self.outside.interner().add_message(&timer))
    }

    fn runs_alone(&mut self) -> Result<bool, Halt> {
        Ok(self.layout.is_single || self.request(Request::RunsAlone)? != 0)
    }

    /// Whether a signal to this address is bound to come back to it.
    fn has_address(&self, to: Pid) -> bool {
        let process = self.instance.process;
        to == self.instance.pid || to == Pid::new(process, 0) && self.model[process].maximum == 1
    }

    fn output(&mut self, signal: SignalId, id: NodeId) -> Result<(), Halt> {
        let model = self.model;
        let node = &model[id];
        let Action::Output {
            is_addressed,
            barred,
            ..
        } = &node.action
        else {
            return Ok(());
        };
        let mut message = self.message(signal, &node.args)?;
        let to = match message.values.pop_if(|_| *is_addressed) {
            Some(address) => Pid(address.int() as u64),
            None => model[self.instance.process].outputs[&signal]
                .map_or(Pid::ENV, |process| Pid::new(process, 0)),
        };
        let taker = to
            .process()
            .filter(|process| model[*process].inputs.contains(&signal));
        if barred.contains(&to.process()) || taker.is_none() && !to.is_outside() {
            self.note(Note::Discarded(signal, to.process()));
            return Ok(());
        }
        if self.layout.notes_sends {
            let is_to_environment = to.is_outside();
            self.note(Note::Sent {
                signal,
                is_to_environment,
            });
        }
        let Some(taker) = taker else {
            let message = self.outside.interner().add_message(&message);
            return self.request(Request::Output(message)).map(drop);
        };
        if !self.codec.liveness[taker.0].reads_sender_of(signal) {
            message.sender = Pid::NULL;
        }
        if self.layout.is_single || self.has_address(to) && self.runs_alone()? {
            return self.enqueue(message, node.span);
        }
        let message = self.outside.interner().add_message(&message);
        self.request(Request::Transmit(to, message, id)).map(drop)
    }
}
