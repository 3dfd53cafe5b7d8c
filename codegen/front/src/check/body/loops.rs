//! `for` loops.

use crate::check::scope::{Entity, Space};
use crate::check::{Checker, unknown};
use crate::model::*;
use crate::syntax::{Rule, Tree};

/// Loops that run at most this often, those around them included, are not counted toward `loop`.
const SHORT: u128 = 1024;

impl<'a> Checker<'a> {
    pub(super) fn for_loop(&mut self, tree: &'a Tree) {
        let (Some(source), Some(body)) = (tree.value(), tree.get(Rule::loop_body)) else { return };
        let (name, span) = (tree.name(), source.span);
        let mut is_changed = false;
        body.visit(&mut |part| {
            let targets = part.values().take(usize::from(part.rule == Rule::assignment));
            let roots = targets
                .filter_map(|target| std::iter::successors(Some(target), |inner| inner.kids.first()).last());
            is_changed |= roots
                .chain(part.value().filter(|_| part.rule == Rule::slot))
                .any(|root| root.key() == name.key());
        });
        let run = |checker: &mut Self, value: Expr| {
            let is_counter = matches!(value.op, Op::Variable(_)) && !is_changed;
            let variable = if is_counter || value.sort == SortId::UNKNOWN {
                value.clone()
            } else {
                checker.temporary("", value.sort, name.span)
            };
            if let Some(id) = variable.root() {
                checker.model[id].name = Named::new(&*name.text, name.span);
            }
            if !is_counter {
                checker.assign(variable.clone(), value, span);
            }
            let scope = checker.new_scope(Some(checker.scope));
            checker.within(scope, |checker| {
                checker.declare(
                    Space::Value,
                    Named::new(&*name.text, name.span),
                    None,
                    Entity::Value(variable),
                );
                checker.transition(body);
            });
        };
        if source.rule == Rule::arguments
            && source.kids[0].is("range")
            && self.find(Space::Value, "range").is_none()
        {
            let operands = self.operands(&source.kids[1..]).unwrap_or_default();
            let numbers: Vec<_> =
                operands.iter().map(|operand| self.value(operand, SortId::INTEGER)).collect();
            let (start, stop, step) = match &numbers[..] {
                [stop] => (Expr::integer(0, span), stop.clone(), Some(1)),
                [start, stop] => (start.clone(), stop.clone(), Some(1)),
                [start, stop, step] => {
                    (start.clone(), stop.clone(), self.require_constant(step).map(|step| step.int()))
                }
                _ => (
                    self.refuse(span, "`range` takes a stop, a start and a stop, or those and a step"),
                    unknown(span),
                    None,
                ),
            };
            if step == Some(0) {
                self.error(span, "the step of a range cannot be 0");
            }
            return self.count(start, stop, step.unwrap_or(1), run);
        }
        let items = self.expr(source, None);
        let element = self.model.element(items.sort).unwrap_or(SortId::UNKNOWN);
        if element == SortId::UNKNOWN && items.sort != SortId::UNKNOWN {
            self.error(
                span,
                format!(
                    "`for` needs a string, an array, a set or a range, found {}",
                    self.model.describe(items.sort)
                ),
            );
        }
        // The loop runs over the items as they are now, so they are copied if the body may change them.
        let mut is_stable = items.root().is_some() && !items.any(&|part| part.op == Op::Index);
        let is_own_input = items.root().is_some_and(|root| {
            self.model[root].role == Role::Parameter(Mode::In)
                && Some(self.model[root].owner) == self.body.owner
        });
        let root_name = items.root().map(|root| self.model[root].name.text.to_lowercase());
        body.visit(&mut |part| {
            is_stable &= is_own_input && (part.rule != Rule::name || Some(part.key()) != root_name)
        });
        let items = if is_stable { items } else { self.pin("items", items) };
        let length = self.make(Op::Length, vec![items.clone()], SortId::INTEGER, span);
        self.count_to(Expr::integer(0, span), length, 1, |checker, at| {
            let item = checker.make(Op::Item, vec![items, at], element, span);
            run(checker, item);
        });
    }

    /// Runs `body` for each number from `start` up to, but without, `stop` as it is now.
    pub(super) fn count(&mut self, start: Expr, stop: Expr, step: i128, body: impl FnOnce(&mut Self, Expr)) {
        let range = self.model.range(&stop);
        let stop = self.pin("stop", stop);
        if let Some(variable) = stop.root() {
            self.model[variable].known_range = Some(range);
        }
        self.count_to(start, stop, step, body);
    }

    fn count_to(&mut self, start: Expr, stop: Expr, step: i128, body: impl FnOnce(&mut Self, Expr)) {
        let (span, from, to) = (stop.span, self.model.range(&start), self.model.range(&stop));
        let counter = self.temporary("at", SortId::INTEGER, span);
        self.assign(counter.clone(), start, span);
        let comparison = if step > 0 { Comparison::Lt } else { Comparison::Gt };
        let head = self.emit(
            Action::If,
            vec![Expr::test(Op::Compare(comparison), vec![counter.clone(), stop], span)],
            span,
        );
        // Inside the body the counter is short of the stop; the loop's own test is never folded.
        let inside = if step > 0 { (from.0, to.1 - 1) } else { (to.0 + 1, from.1) };
        if let Some(variable) = counter.root() {
            self.model[variable].known_range = Some(inside).filter(|(min, max)| min <= max);
        }
        let rounds = (inside.1 - inside.0 + 1).max(1) as u128 / step.unsigned_abs().max(1) + 1;
        let outer_rounds = self.body.rounds;
        self.body.rounds = outer_rounds.max(1).saturating_mul(rounds);
        self.body.loops.push(head);
        self.branch(head);
        body(self, counter.clone());
        let next =
            Expr::new(Op::Step, vec![counter.clone(), Expr::integer(step, span)], SortId::INTEGER, span);
        if self.body.cursor.is_some() {
            self.emit(Action::Assign, vec![counter, next], span);
            let last = self.emit(Action::Skip, Vec::new(), span);
            self.short_loops.extend((self.body.rounds <= SHORT).then_some(last));
        }
        self.jump(head);
        self.body.loops.pop();
        self.body.rounds = outer_rounds;
        self.branch(head);
    }
}
