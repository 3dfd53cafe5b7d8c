//! Writes the steps of an outline as statements.

use super::outline::{Kind, Step, leaves};
use super::{Arm, Function, Segment, Statement};
use crate::emit::text::number;
use quote::{ToTokens, quote};
use sdlgen_front::model::{Action, NodeId, Op};

impl Function<'_, '_> {
    pub fn block(&mut self, steps: &[Step]) -> Vec<Statement> {
        let mut out = Vec::with_capacity(steps.len());
        for (position, step) in steps.iter().enumerate() {
            let rest = &steps[position + 1..];
            self.body.at = step.at;
            if let Some(life) = self.declare_before(step, &mut out) {
                self.valued(life, step, &mut out);
            } else if self.let_else(step, rest, &mut out) {
                break;
            } else {
                self.step(step, rest.first(), &mut out);
            }
        }
        out
    }

    /// Declares the lives that begin inside a step. It gives the one that the step is the value of.
    fn declare_before(&mut self, step: &Step, out: &mut Vec<Statement>) -> Option<usize> {
        let mut valued = None;
        for number in self.body.declared.remove(&step.at)? {
            let life = &self.body.lives.all[number];
            if life.is_assigned_where_declared() || self.body.locals.contains_key(&number) {
                continue;
            } else if valued.is_none() && self.is_value_of(step, number) {
                valued = Some(number);
                continue;
            }
            let own = &self.model[life.variable];
            let mutable = life.is_mutable(&self.body.points).then(|| quote!(mut));
            // Only a temporary can be of a sort without an initial value, and it is always written first.
            let value = (life.needs_first_value && self.model[own.sort].has_initial)
                .then(|| self.constant(&own.initial, own.sort));
            let value = value.map(|value| quote!(= #value));
            let ty = self.annotation(own.sort);
            let name = self.name_life(number, step.at, false);
            out.push(Statement::Plain(quote!(let #mutable #name #ty #value;)));
        }
        valued
    }

    /// Whether a step has nothing to do with a life but to end each of its branches by assigning it.
    fn is_value_of(&self, step: &Step, number: usize) -> bool {
        let life = &self.body.lives.all[number];
        let end = self.body.points.all[step.at].end;
        let inside = life.assignments.partition_point(|at| *at <= end);
        !life.needs_first_value
            && life.uses.first().is_some_and(|at| *at > end)
            && self.last_assignments(std::slice::from_ref(step), &life.assignments) == Some(inside)
            && !leaves(std::slice::from_ref(step))
    }

    /// How many branches end in one of these assignments. `None` if one neither does that nor leaves.
    fn last_assignments(&self, steps: &[Step], assignments: &[usize]) -> Option<usize> {
        let last = steps.last()?;
        let count = |branch: &Vec<Step>| self.last_assignments(branch, assignments);
        match &last.kind {
            Kind::Do(_) => assignments.binary_search(&last.at).is_ok().then_some(1),
            Kind::If(_, yes, no) => Some(count(yes)? + count(no)?),
            Kind::Match(_, arms) if arms.len() > 1 => arms.iter().map(count).sum(),
            _ => last.is_jump().then_some(0),
        }
    }

    /// `let name = if …;`
    fn valued(&mut self, number: usize, step: &Step, out: &mut Vec<Statement>) {
        let mut value = Vec::new();
        self.valued.push(number);
        self.step(step, None, &mut value);
        self.valued.pop();
        let end = self.body.points.all[step.at].end;
        let life = &self.body.lives.all[number];
        let is_mutable = life.is_changed_in_place
            || life.assignments.last().is_some_and(|at| *at > end)
                && life.is_mutable(&self.body.points);
        let mutable = is_mutable.then(|| quote!(mut));
        let ty = self.annotation(self.model[life.variable].sort);
        let name = self.name_life(number, end + 1, false);
        let last = value.pop();
        out.append(&mut value);
        out.extend(last.map(|last| Statement::Let(quote!(#mutable #name #ty), last.into())));
    }

    fn step(&mut self, step: &Step, next: Option<&Step>, out: &mut Vec<Statement>) {
        let model = self.model;
        self.body.at = step.at;
        let statement = match &step.kind {
            Kind::Comment(node) => {
                Statement::Plain(self.emitter.comments.marker(&model[*node].comment))
            }
            Kind::Do(node) if model[*node].action == Action::Assign => {
                return self.assignment(*node, next, out);
            }
            Kind::Do(node) => return out.extend(self.action(*node)),
            Kind::Bind(_) => return,
            Kind::If(test, yes, no) => return self.two_way(*test, yes, no, out),
            Kind::Match(node, arms) => return self.many_ways(&model[*node], arms, out),
            Kind::Loop(label, body) => Statement::Loop(*label, self.block(body)),
            Kind::For(label, counted, body) => self.for_loop(*label, *counted, body),
            Kind::Block(label, body) => Statement::Block(*label, self.block(body)),
            Kind::Dispatch(label, arms) => self.dispatch_loop(*label, arms),
            Kind::Break(label) => Statement::Break(*label),
            Kind::Continue(label) => Statement::Continue(*label),
            Kind::Resume { label, arm } => {
                let arm = number(*arm as i128);
                out.push(Statement::Plain(quote!(resume = #arm;)));
                Statement::Continue(*label)
            }
            Kind::GoOn(node) => return out.extend(self.go_on_at(*node)),
            Kind::Exit => Statement::Exit,
            Kind::Return(node) => return self.returned(*node, out),
            Kind::Fault(node) => {
                let Action::Fault(kind) = model[*node].action else {
                    return;
                };
                Statement::Fault(self.fault(&kind.name(), model[*node].span))
            }
        };
        out.push(statement);
    }

    /// `let x = if …; return x` returns from each branch.
    fn returned(&mut self, node: NodeId, out: &mut Vec<Statement>) {
        let value = &self.model[node].args[0];
        let code = self.expr(value);
        let is_it = |last: &mut Statement| match last {
            Statement::Let(name, _) => {
                matches!(value.op, Op::Variable(_))
                    && name.to_string() == code.to_token_stream().to_string()
            }
            _ => false,
        };
        match out.pop_if(is_it) {
            Some(Statement::Let(_, value)) => out.push(value.returning()),
            _ => out.push(Statement::Return(code)),
        }
    }

    fn dispatch_loop(&mut self, label: usize, bodies: &[Vec<Step>]) -> Statement {
        let mut arms = Vec::new();
        for (position, body) in bodies.iter().enumerate() {
            let is_last = position + 1 == bodies.len();
            let pattern = if is_last {
                quote!(_)
            } else {
                number(position as i128)
            };
            arms.push(Arm::new(pattern, self.block(body)));
        }
        Statement::Loop(
            label,
            vec![Statement::Match(quote!(), quote!(resume), arms)],
        )
    }

    /// The statement that runs the function which a shared node begins.
    fn go_on_at(&mut self, node: NodeId) -> Option<Statement> {
        let model = self.model;
        let Segment {
            callee,
            position,
            parameters,
        } = self.scope.segments.get(&node)?;
        let mut arguments = Vec::from_iter(position.map(|position| number(position as i128)));
        for variable in parameters {
            let own = &model[*variable];
            let value = match self.local(*variable) {
                Some(local) => local.code.clone(),
                // Another beginning of the function may need what this one does not.
                None => self.constant(&own.initial, own.sort),
            };
            arguments.push(match self.is_borrowed(own.sort) {
                true => value.borrowed(),
                false => value.into_token_stream(),
            });
        }
        let call = self.call(callee, &arguments);
        Some(Statement::Plain(quote!(#call;)))
    }
}
