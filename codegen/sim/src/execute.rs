//! Runs the actions of one transition.

use crate::interpreter::{Content, Environment, Halt, Note, Turn};
use crate::world::Message;
use sdlgen_front::model::eval::{Fault, evaluate};
use sdlgen_front::model::*;
use std::sync::Arc;

impl<E: Environment> Turn<'_, '_, E> {
    pub fn variable(&mut self, variable: VariableId) -> &mut Value {
        match self.interpreter.slots[variable.0] {
            Some(slot) => &mut self.own().variables[slot],
            None => &mut self.interpreter.scratch[variable.0],
        }
    }

    pub fn is_true(&mut self, condition: &Expr) -> Result<bool, Halt> {
        Ok(self.value(condition)?.is_true())
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Halt> {
        evaluate(self.model, expr, &Value::Absent, &mut |leaf| self.leaf(leaf))
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Value>, Halt> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn message(&mut self, signal: SignalId, args: &[Expr]) -> Result<Message, Halt> {
        Ok(Message { signal, values: self.values(args)?, sender: self.own().pid })
    }

    fn leaf(&mut self, expr: &Expr) -> Result<Value, Halt> {
        Ok(match expr.op {
            Op::Variable(variable) => self.variable(variable).clone(),
            Op::Call(procedure) => self.call(procedure, expr)?,
            Op::External(setting) if self.model[setting].kind == ExternalKind::Setting => {
                self.world.settings.synonyms.get(&setting).unwrap_or(&self.model[expr.sort].initial).clone()
            }
            Op::External(external) => self.ask(external, expr)?,
            Op::Identity(Identity::Own) => self.own().pid.into(),
            Op::Identity(Identity::Sender) => self.own().sender.into(),
            Op::Identity(Identity::Parent) => self.own().parent.into(),
            Op::Identity(Identity::Offspring) => self.own().offspring.into(),
            Op::Active(timer) => {
                let timer = self.message(timer, &expr.args)?;
                (self.own().queue.contains(&timer)
                    || self.world.timers.iter().any(|(_, running)| *running == timer))
                .into()
            }
            _ => Value::Int(self.world.now.into()),
        })
    }

    fn call(&mut self, id: ProcedureId, call: &Expr) -> Result<Value, Halt> {
        let (model, procedure, args) = (self.model, &self.model[id], self.values(&call.args)?);
        let depth =
            if procedure.circle.is_some() && procedure.circle == self.depth.0 { self.depth.1 + 1 } else { 1 };
        if depth > model.options.recursion_depth {
            return Err(Fault { kind: FaultKind::Depth, span: procedure.name.span }.into());
        }
        let outer_depth = std::mem::replace(&mut self.depth, (procedure.circle, depth));
        let own = || procedure.parameters.iter().chain(&procedure.locals);
        let fresh =
            args.into_iter().chain(procedure.locals.iter().map(|local| model[*local].initial.clone()));
        let mut outer: Vec<_> = own()
            .zip(fresh)
            .map(|(variable, value)| std::mem::replace(self.variable(*variable), value))
            .collect();
        let result = self.run(procedure.start)?;
        own().zip(&mut outer).for_each(|(variable, value)| std::mem::swap(self.variable(*variable), value));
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
        let (inward, outward): (Vec<_>, Vec<_>) = (
            passed().filter(|(_, p)| p.mode != Mode::Out).collect(),
            passed().filter(|(_, p)| p.mode != Mode::In).collect(),
        );
        let (given, by) = (
            inward.into_iter().map(|(arg, _)| self.value(arg)).collect::<Result<Vec<_>, _>>()?,
            self.own().pid,
        );
        let mut reply = self.environment.ask(by, id, &given)?.into_iter();
        outward.into_iter().zip(&mut reply).try_for_each(|((place, _), value)| self.store(place, value))?;
        Ok(reply.next().unwrap_or(Value::Absent))
    }

    fn store(&mut self, place: &Expr, value: Value) -> Result<(), Halt> {
        if let Op::Variable(variable) = place.op {
            *self.variable(variable) = value;
            return Ok(());
        }
        let (model, mut parts) =
            (self.model, std::iter::successors(Some(place), |part| part.args.first()).collect::<Vec<_>>());
        let Some(root) = parts.pop().and_then(Expr::root) else { return Ok(()) };
        parts.reverse();
        let indexes = parts
            .iter()
            .map(|part| part.args.get(1).map_or(Ok(Value::Absent), |index| self.value(index)))
            .collect::<Result<Vec<_>, _>>()?;
        let mut target = self.variable(root);
        for (part, index) in parts.iter().zip(&indexes) {
            let (whole, fault) = (part.args[0].sort, |kind| Fault { kind, span: part.span });
            target = match (&part.op, target) {
                (Op::Field(field), Value::Choice(which, inner)) => {
                    (field == which).then(|| Arc::make_mut(inner)).ok_or(fault(FaultKind::Field))?
                }
                (Op::Field(field), Value::Items(fields)) => Some(&mut Arc::make_mut(fields)[*field])
                    .filter(|own| **own != Value::Absent || std::ptr::eq(*part, place))
                    .ok_or(fault(FaultKind::Field))?,
                (Op::Index, Value::Items(items)) => {
                    let (offset, items) = (model.offset(whole, index).map_err(fault)?, Arc::make_mut(items));
                    if let Some(padding) = model.padding(whole).filter(|_| items.len() <= offset) {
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
    pub fn run(&mut self, entry: NodeId) -> Result<Value, Halt> {
        let mut node = &self.model[entry];
        loop {
            let successor = match &node.action {
                Action::If => usize::from(!self.is_true(&node.args[0])?),
                Action::Switch(arms) => {
                    let value = self.value(&node.args[0])?.int();
                    arms.iter()
                        .position(|arm| arm.iter().any(|(min, max)| (*min..=*max).contains(&value)))
                        .unwrap_or(arms.len())
                }
                Action::Fault(kind) => return Err(Fault { kind: *kind, span: node.span }.into()),
                Action::Return | Action::End { .. } => {
                    return node.args.first().map_or(Ok(Value::Absent), |result| self.value(result));
                }
                Action::Stop => {
                    let (pid, process) = (self.own().pid, &self.model[self.own().process]);
                    *self.variable(process.state) = Value::Int(process.stopped.unwrap_or(0) as i128);
                    self.own().queue.clear();
                    self.world.timers.retain(|(_, timer)| timer.sender != pid);
                    return Ok(Value::Absent);
                }
                _ => self.act(node).map(|()| 0)?,
            };
            node = &self.model[node.next[successor]];
        }
    }

    fn act(&mut self, node: &Node) -> Result<(), Halt> {
        match node.action {
            Action::Mark(mark) => self.note(Note::Mark(mark)),
            Action::Tick(steps) => self.burn(steps, node.span)?,
            Action::Assign => self.value(&node.args[1]).and_then(|value| self.store(&node.args[0], value))?,
            Action::Evaluate => _ = self.value(&node.args[0])?,
            Action::Output { signal, is_addressed } => self.output(signal, is_addressed, node)?,
            Action::Create(process) => {
                let (parameters, parent) = (self.values(&node.args)?, self.own().pid);
                self.own().offspring = self.create(process, parent, parameters);
            }
            Action::SetTimer(timer) => {
                let deadline = (self.value(&node.args[0])?.int() as i64).max(self.world.now);
                let (timer, slots) =
                    (self.message(timer, &node.args[1..])?, self.model[self.own().process].timer_slots);
                self.cancel(&timer);
                if self.world.timers.iter().filter(|(_, running)| running.sender == timer.sender).count()
                    == slots
                {
                    return Err(Fault { kind: FaultKind::Full, span: node.span }.into());
                }
                self.note(Note::TimerSet(&timer, deadline - self.world.now));
                self.world.timers.insert(
                    self.world.timers.partition_point(|(earlier, _)| *earlier <= deadline),
                    (deadline, timer),
                );
            }
            Action::ResetTimer(timer) => {
                let timer = self.message(timer, &node.args)?;
                if self.cancel(&timer) {
                    self.note(Note::TimerReset(&timer));
                }
            }
            Action::Write { ends_line } => {
                let text: String = self
                    .values(&node.args)?
                    .iter()
                    .zip(&node.args)
                    .map(|(value, arg)| self.model.print(value, arg.sort))
                    .collect();
                self.note(Note::Printed(&(text + if ends_line { "\n" } else { "" })));
            }
            _ => {}
        }
        Ok(())
    }

    /// Tells whether the timer was running.
    fn cancel(&mut self, timer: &Message) -> bool {
        self.own().queue.retain(|waiting| waiting != timer);
        self.world
            .timers
            .iter()
            .position(|(_, running)| running == timer)
            .map(|position| self.world.timers.remove(position))
            .is_some()
    }

    fn output(&mut self, signal: SignalId, is_addressed: bool, node: &Node) -> Result<(), Halt> {
        let mut message = self.message(signal, &node.args)?;
        let to = match message.values.pop_if(|_| is_addressed) {
            Some(address) => Pid(address.int() as u64),
            None => self.model[self.own().process].outputs[&signal]
                .map_or(Pid::ENV, |process| Pid::new(process, 0)),
        };
        match to.process() {
            None if to == Pid::ENV => self.environment.output(&message)?,
            Some(process) if self.model[process].inputs.contains(&signal) && self.interpreter.is_single => {
                self.enqueue(message, node.span)?
            }
            Some(process) if self.model[process].inputs.contains(&signal) => {
                self.post(to, Content::Signal(message))
            }
            _ => self.environment.note(to, Note::Discarded(&message)),
        }
        Ok(())
    }
}
