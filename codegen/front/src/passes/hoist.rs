//! Takes calls with effects out of expressions, in the order of evaluation.

use super::CallGraph;
use crate::check::Checker;
use crate::model::*;

struct Hoister<'c, 'a> {
    checker: &'c mut Checker<'a>,
    has_effects: Vec<bool>,
}

pub(super) fn hoist_calls(checker: &mut Checker<'_>) {
    let (model, graph) = (&checker.model, CallGraph::new(&checker.model));
    let has_effects = graph.spread(model, |procedure, node| {
        let is_local =
            |place: &Expr| place.root().is_some_and(|root| model[root].owner == Owner::Procedure(procedure));
        let reaches_out = |part: &Expr| matches!(part.op, Op::External(_));
        let is_harmless = matches!(
            node.action,
            Action::Skip
                | Action::Mark(_)
                | Action::Evaluate
                | Action::If
                | Action::Switch(_)
                | Action::Fault(_)
                | Action::Return
        ) || node.action == Action::Assign && is_local(&node.args[0]);
        let is_start = std::ptr::eq(node, &model[model[procedure].start]);
        !is_harmless
            || node.args.iter().any(|arg| arg.any(&reaches_out))
            || is_start
                && model[procedure]
                    .parameters
                    .iter()
                    .any(|parameter| model[*parameter].role != Role::Parameter(Mode::In))
    });
    let (stateful, owners) = (graph.stateful(model), graph.owners(model));
    let mut hoister = Hoister { checker, has_effects };
    for owner in owners {
        hoister.checker.work_in(owner);
        graph.nodes[&owner].iter().for_each(|node| hoister.node(*node));
        for position in 0..hoister.checker.model.body(owner).1.len() {
            hoister.guard(owner, position, &stateful);
        }
    }
}

impl Hoister<'_, '_> {
    fn is_effect(&self, expr: &Expr) -> bool {
        match expr.op {
            Op::Call(procedure) => self.has_effects.get(procedure.0) != Some(&false),
            Op::External(external) => self.checker.model[external].kind != ExternalKind::Setting,
            _ => false,
        }
    }

    fn holds_effect(&self, expr: &Expr) -> bool {
        expr.any(&|part| self.is_effect(part))
    }

    /// A `provided` with effects becomes a procedure of its own.
    fn guard(&mut self, owner: Owner, position: usize, stateful: &[bool]) {
        let Some(condition) = self.checker.model.body(owner).1[position]
            .provided()
            .filter(|condition| self.holds_effect(condition))
            .cloned()
        else {
            return;
        };
        let (span, id) = (condition.span, ProcedureId(self.checker.model.procedures.len()));
        if condition.any(&|part| matches!(part.op, Op::Call(callee) if stateful[callee.0])) {
            self.checker.error(span, "a condition cannot call a procedure with states");
        }
        let (process, start) = (self.checker.body.process, self.checker.begin(span));
        self.checker.model.procedures.push(Procedure {
            name: Named::new("condition", span),
            process,
            result: Some(SortId::BOOLEAN),
            start,
            ..Procedure::default()
        });
        self.checker.work_in(Owner::Procedure(id));
        let result = self.lift(condition);
        self.checker.emit(Action::Return, vec![result], span);
        self.checker.work_in(owner);
        if let Trigger::Input { provided: Some(provided), .. } | Trigger::Continuous { provided, .. } =
            &mut self.checker.model.rules_mut(owner)[position].trigger
        {
            *provided = Expr::new(Op::Call(id), Vec::new(), SortId::BOOLEAN, span);
        }
    }

    fn node(&mut self, id: NodeId) {
        if !self.checker.model[id].args.iter().any(|arg| self.holds_effect(arg)) {
            return;
        }
        let mut node = self.checker.reopen(id);
        let mut args = std::mem::take(&mut node.args);
        match (&node.action, &args[..]) {
            (Action::Evaluate, [call]) if self.is_effect(call) => {
                self.call(args.remove(0), None);
                node.action = Action::Skip;
            }
            (Action::Assign, [place, call])
                if matches!(place.op, Op::Variable(_)) && self.is_effect(call) =>
            {
                self.call(args.remove(1), args.pop());
                node.action = Action::Skip;
            }
            (Action::Assign, [place, _]) => {
                let must_wait = self.holds_effect(place);
                let value = self.lift(args.remove(1));
                let value = if must_wait { self.checker.pin("value", value) } else { value };
                node.args = vec![if must_wait { self.fix(args.remove(0)) } else { args.remove(0) }, value];
            }
            (Action::Switch(_), [question])
                if matches!(question.op, Op::External(_)) && question.args.is_empty() =>
            {
                node.args = args
            }
            _ => node.args = self.lift_all(args, &[]),
        }
        let last = self.checker.emit(Action::Skip, Vec::new(), node.span);
        self.checker.model[last] = node;
    }

    /// The place with its indexes evaluated.
    fn fix(&mut self, mut place: Expr) -> Expr {
        let mut args = std::mem::take(&mut place.args).into_iter();
        place.args.extend(args.next().map(|whole| self.fix(whole)));
        for index in args {
            let index = self.lift(index);
            place.args.push(self.checker.pin("index", index));
        }
        place
    }

    /// Operands before the last effect keep the values that they had before it.
    fn lift_all(&mut self, args: Vec<Expr>, modes: &[Mode]) -> Vec<Expr> {
        let last = args.iter().rposition(|arg| self.holds_effect(arg)).unwrap_or(0);
        let lift = |(position, arg): (usize, Expr)| {
            if modes.get(position).is_some_and(|mode| *mode != Mode::In) {
                return self.fix(arg);
            }
            let is_result = self.is_effect(&arg);
            let arg = self.lift(arg);
            if position < last && !is_result { self.checker.pin("operand", arg) } else { arg }
        };
        args.into_iter().enumerate().map(lift).collect()
    }

    /// Emits the expression's effects, and gives what is left of it.
    fn lift(&mut self, mut expr: Expr) -> Expr {
        let span = expr.span;
        if self.is_effect(&expr) {
            let name = match expr.op {
                Op::Call(procedure) => &self.checker.model[procedure].name,
                Op::External(external) => &self.checker.model[external].name,
                _ => return expr,
            };
            let result = self.checker.temporary(&format!("{name}_result"), expr.sort, span);
            self.call(expr, Some(result.clone()));
            return result;
        } else if expr.op == Op::If && expr.args[1..].iter().any(|arm| self.holds_effect(arm)) {
            let (result, condition) =
                (self.checker.temporary("chosen", expr.sort, span), self.lift(expr.args.remove(0)));
            let (test, mut ends) = (self.checker.emit(Action::If, vec![condition], span), Vec::new());
            for arm in expr.args {
                self.checker.branch(test);
                let value = self.lift(arm);
                ends.push(self.checker.emit(Action::Assign, vec![result.clone(), value], span));
            }
            self.checker.merge(ends, span);
            return result;
        }
        if self.holds_effect(&expr) {
            expr.args = self.lift_all(std::mem::take(&mut expr.args), &[]);
        }
        expr
    }

    /// Emits a call whose `in/out` and `out` operands are variables, or plain fields of distinct ones.
    fn call(&mut self, mut call: Expr, result: Option<Expr>) {
        let (modes, span) = (self.checker.model.modes(&call), call.span);
        let sorts: Vec<_> = match call.op {
            Op::Call(procedure) => self.checker.model[procedure]
                .parameters
                .iter()
                .map(|parameter| self.checker.model[*parameter].sort)
                .collect(),
            Op::External(external) => {
                self.checker.model[external].parameters.iter().map(|parameter| parameter.sort).collect()
            }
            _ => Vec::new(),
        };
        call.args = self.lift_all(std::mem::take(&mut call.args), &modes);
        let (mut copies, mut roots) = (Vec::new(), Vec::new());
        for ((arg, mode), sort) in
            call.args.iter_mut().zip(&modes).zip(sorts).filter(|((_, mode), _)| **mode != Mode::In)
        {
            let model = &self.checker.model;
            let is_plain = |part: &Expr| match (
                &part.op,
                part.args.first().map(|whole| &model[model.unaliased(whole.sort)].kind),
            ) {
                (Op::Field(field), Some(Kind::Struct(fields))) => !fields[*field].is_optional,
                (op, _) => matches!(op, Op::Variable(_)),
            };
            let min = |sort: SortId| model.list(sort).map(|list| list.min);
            if arg.any(&|part| !is_plain(part))
                || !model.same(arg.sort, sort)
                || min(arg.sort) != min(sort)
                || roots.contains(&arg.root())
            {
                let copy = self.checker.temporary("passed", sort, span);
                let initial = Expr::constant(self.checker.model[sort].initial.clone(), sort, span);
                self.checker.assign(
                    copy.clone(),
                    if *mode == Mode::Out { initial } else { arg.clone() },
                    span,
                );
                copies.push((std::mem::replace(arg, copy.clone()), copy));
            }
            roots.push(arg.root());
        }
        let held = result.as_ref().map(|result| {
            if copies.is_empty() {
                result.clone()
            } else {
                self.checker.temporary("result", result.sort, span)
            }
        });
        self.checker.emit(
            if held.is_some() { Action::Assign } else { Action::Evaluate },
            held.iter().cloned().chain([call]).collect(),
            span,
        );
        let last = result.zip(held).filter(|_| !copies.is_empty());
        copies.into_iter().chain(last).for_each(|(place, copy)| self.checker.assign(place, copy, span));
    }
}
