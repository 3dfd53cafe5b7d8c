//! Closes a call as late as it can, so that what the call has carried is read where it lies.
//!
//! The model empties `caller` as soon as a procedure has returned, which would take a copy of all in it.

use super::Function;
use super::outline::{Kind, Step, leaves};
use super::procedures::{is_compound, is_large};
use sdlgen_front::model::*;

/// The number of nodes that are searched for the next call.
const LONGEST_LEAD: usize = 16;

/// The first nodes from this one on, as far as the first that branches.
pub(super) fn lead(model: &Model, start: NodeId) -> impl Iterator<Item = NodeId> {
    let only_next = |node: &NodeId| match model[*node].next[..] {
        [next] => Some(next),
        _ => None,
    };
    std::iter::successors(Some(start), only_next).take(LONGEST_LEAD)
}

impl Function<'_, '_> {
    pub(super) fn delay_resets(&self, steps: &mut [Step]) {
        if self.scope.storage.packed.is_empty() {
            return;
        }
        for step in steps {
            if let Kind::Match(node, arms) = &mut step.kind
                && let Some(caller) = self.carrier(*node).filter(|own| self.is_field(*own))
            {
                for arm in arms {
                    self.delay_reset(caller, arm);
                }
            }
            for inner in step.blocks_mut() {
                self.delay_resets(inner);
            }
        }
    }

    /// The `caller` that a node switches on, if some of its calls carry values.
    fn carrier(&self, node: NodeId) -> Option<VariableId> {
        let node = &self.model[node];
        match node.args[0].op {
            Op::Variable(caller) if self.scope.storage.carries(node) => Some(caller),
            _ => None,
        }
    }

    /// Whether a carried value is more than a number or a literal.
    pub(super) fn is_worth_lending(&self, variable: VariableId) -> bool {
        self.scope.storage.carriers.contains(&variable)
            || is_compound(self.model, self.model[variable].sort)
    }

    fn delay_reset(&self, caller: VariableId, arm: &mut Vec<Step>) -> Option<()> {
        let Kind::Bind(carried) = &arm.first()?.kind else {
            return None;
        };
        let carried = carried.clone();
        if !carried.iter().any(|own| self.is_worth_lending(*own)) {
            return None;
        }
        let lasting = |step: &&Step| self.leaves_alone(caller, step);
        let first = arm.iter().take_while(lasting).count();
        let reset = match arm.get(first)?.kind {
            Kind::Do(node) if self.is_reset(caller, node) => node,
            _ => return None,
        };
        let passed = arm[first + 1..].iter().take_while(lasting).count();
        if passed == 0 {
            return None;
        }
        arm[0] = Kind::Lend(carried.clone()).into();
        arm.remove(first);
        let last = first + passed;
        let mut after = arm.iter().skip(last + 1);
        let ends_arm = after.all(|step| matches!(step.kind, Kind::Exit));
        // Where the carried value is itself a `caller`, its own arms take out what they need.
        if let Some(step) = arm.get_mut(last).filter(|_| ends_arm)
            && let Kind::Match(node, inner_arms) = &mut step.kind
            && self.carrier(*node).is_some_and(|own| carried == [own])
        {
            for inner in inner_arms {
                inner.insert(1, Kind::Do(reset).into());
            }
        } else {
            let closing = [Kind::Keep(carried), Kind::Do(reset)];
            arm.splice(last..last, closing.map(Step::from));
        }
        Some(())
    }

    fn is_reset(&self, caller: VariableId, node: NodeId) -> bool {
        let node = &self.model[node];
        node.assigned() == Some(caller) && node.args[1].op == Op::Const(Value::Int(0))
    }

    /// Whether a step can run while `caller` is borrowed, and needs no reset before it.
    fn leaves_alone(&self, caller: VariableId, step: &Step) -> bool {
        let is_apart = |node: &NodeId| {
            let touches = |part: &Expr| match part.op {
                Op::Variable(own) => own == caller,
                Op::Call(id) => self.emitter.procedures[&id].needs.writes,
                _ => false,
            };
            !self.model[*node].args.iter().any(|arg| arg.any(&touches))
        };
        let is_fit = |branch: &Vec<Step>| self.branch_leaves_alone(caller, branch);
        let is_harmless = match &step.kind {
            Kind::Comment(_) | Kind::Bind(_) => true,
            Kind::Do(node) => is_apart(node),
            Kind::If(test, yes, no) => is_apart(&test.node) && is_fit(yes) && is_fit(no),
            // A carrier's `match` gets a further arm, which leaves.
            Kind::Match(node, arms) if self.carrier(*node).is_none() => {
                is_apart(node) && arms.iter().all(is_fit)
            }
            _ => false,
        };
        is_harmless && !leaves(std::slice::from_ref(step))
    }

    fn branch_leaves_alone(&self, caller: VariableId, branch: &[Step]) -> bool {
        let ending = branch.len().saturating_sub(2);
        let before = match &branch[ending..] {
            [call, exit] if matches!(exit.kind, Kind::Exit) && self.calls_again(caller, call) => {
                &branch[..ending]
            }
            _ => branch,
        };
        before.iter().all(|step| self.leaves_alone(caller, step))
    }

    /// Whether a step goes on at a method that begins by giving `caller` its next value.
    fn calls_again(&self, caller: VariableId, step: &Step) -> bool {
        let model = self.model;
        let Kind::GoOn(start) = step.kind else {
            return false;
        };
        // The method borrows the whole machine, so it can take no reference into it.
        let mut passed = self.passed_to(start);
        self.is_shared(start)
            && !passed.any(|own| is_large(model, model[own].sort))
            && lead(model, start).any(|node| model[node].assigned() == Some(caller))
    }
}
