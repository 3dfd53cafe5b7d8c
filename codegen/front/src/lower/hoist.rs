//! Hoists calls with side effects out of expressions, keeping the order of evaluation.

use super::assignment::{is_plain, takes_initial};
use super::builder::Builder;
use crate::model::*;

struct Hoister<'b> {
    builder: &'b mut Builder,
    has_effects: Vec<bool>,
}

/// Whether a node of a procedure does anything that can be seen outside it.
fn has_effect(model: &Model, procedure: ProcedureId, node: &Node) -> bool {
    let callee = &model[procedure];
    let is_local = |place: &Expr| {
        place
            .root()
            .is_some_and(|root| model[root].owner == Owner::Procedure(procedure))
    };
    let is_harmless = match node.action {
        Action::Skip | Action::Mark(_) | Action::Evaluate | Action::Return => true,
        Action::If | Action::Switch(_) | Action::Fault(_) => true,
        Action::Assign => is_local(&node.args[0]),
        _ => false,
    };
    let asks_host = node
        .args
        .iter()
        .any(|arg| arg.any(&|part| matches!(part.op, Op::External(_))));
    let is_reference = |parameter: &VariableId| model[*parameter].role != Role::Parameter(Mode::In);
    let is_start = std::ptr::eq(node, &model[callee.start]);
    !is_harmless || asks_host || is_start && callee.parameters.iter().any(is_reference)
}

fn parameter_sorts(model: &Model, call: &Expr) -> Vec<SortId> {
    match call.op {
        Op::Call(procedure) => model[procedure]
            .parameters
            .iter()
            .map(|parameter| model[*parameter].sort)
            .collect(),
        Op::External(external) => model[external]
            .parameters
            .iter()
            .map(|parameter| parameter.sort)
            .collect(),
        _ => Vec::new(),
    }
}

/// Whether a place that is passed may be absent, or hold what its parameter cannot.
fn can_fail_to_pass(model: &Model, call: &Expr, modes: &[Mode]) -> bool {
    let operands = call
        .args
        .iter()
        .zip(parameter_sorts(model, call))
        .zip(modes);
    let mut places = operands.filter(|(_, mode)| **mode != Mode::In);
    places.any(|((place, sort), _)| {
        !is_plain(model, place) || !model.needs_no_check(place.sort, sort)
    })
}

pub(super) fn hoist_calls(builder: &mut Builder) {
    let model = &builder.model;
    let graph = CallGraph::new(model);
    let has_effects = graph.spread(model, |procedure, node| has_effect(model, procedure, node));
    let stateful = graph.stateful(model);
    let owners = graph.owners(model);
    let mut hoister = Hoister {
        builder,
        has_effects,
    };
    for owner in owners {
        hoister.builder.owner = owner;
        for node in &graph.nodes[&owner] {
            hoister.node(*node);
        }
        let (_, rules) = hoister.builder.model.body(owner);
        for position in 0..rules.len() {
            hoister.guard(owner, position, &stateful);
        }
    }
}

impl Hoister<'_> {
    fn is_effect(&self, expr: &Expr) -> bool {
        match expr.op {
            Op::Call(procedure) => self.has_effects.get(procedure.0) != Some(&false),
            Op::External(external) => self.builder.model[external].kind != ExternalKind::Setting,
            _ => false,
        }
    }

    fn holds_effect(&self, expr: &Expr) -> bool {
        expr.any(&|part| self.is_effect(part))
    }

    /// A `provided` with effects becomes a procedure of its own.
    fn guard(&mut self, owner: Owner, position: usize, stateful: &[bool]) {
        let (_, rules) = self.builder.model.body(owner);
        let provided = rules[position].provided();
        let Some(condition) = provided.filter(|expr| self.holds_effect(expr)).cloned() else {
            return;
        };
        let span = condition.span;
        if condition.any(&|part| matches!(part.op, Op::Call(callee) if stateful[callee.0])) {
            self.builder
                .model
                .log
                .error(span, "a condition cannot call a procedure with states");
        }
        let id = ProcedureId(self.builder.model.procedures.len());
        let procedure = Procedure {
            name: Named::new("condition", span),
            process: self.builder.process(),
            result: Some(SortId::BOOLEAN),
            start: self.builder.begin(span),
            ..Procedure::default()
        };
        self.builder.model.procedures.push(procedure);
        self.builder.owner = Owner::Procedure(id);
        let result = self.lift(condition);
        self.builder.emit(Action::Return, vec![result], span);
        self.builder.owner = owner;
        let trigger = &mut self.builder.model.rules_mut(owner)[position].trigger;
        if let Trigger::Input {
            provided: Some(provided),
            ..
        }
        | Trigger::Continuous { provided, .. } = trigger
        {
            *provided = Expr::leaf(Op::Call(id), SortId::BOOLEAN, span);
        }
    }

    fn node(&mut self, id: NodeId) {
        if !self.builder.model[id]
            .args
            .iter()
            .any(|arg| self.holds_effect(arg))
        {
            return;
        }
        let mut node = self.builder.reopen(id);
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
            (Action::Assign, [place, _]) if self.holds_effect(place) => {
                let value = self.lift(args.remove(1));
                let value = self.builder.pin("value", value);
                node.args = vec![self.fix(args.remove(0)), value];
            }
            (Action::Assign, _) => {
                let value = self.lift(args.remove(1));
                node.args = vec![args.remove(0), value];
            }
            (Action::Switch(_), [question])
                if matches!(question.op, Op::External(_)) && question.args.is_empty() =>
            {
                node.args = args;
            }
            _ => node.args = self.lift_all(args, &[], false),
        }
        let last = self.builder.skip(node.span);
        self.builder.model[last] = node;
    }

    /// Evaluates a place's indexes into temporaries.
    fn fix(&mut self, mut place: Expr) -> Expr {
        let mut args = std::mem::take(&mut place.args).into_iter();
        place.args.extend(args.next().map(|whole| self.fix(whole)));
        for index in args {
            let index = self.lift(index);
            place.args.push(self.builder.pin("index", index));
        }
        place
    }

    /// Operands before the last side effect are saved in temporaries. One that can fault is also evaluated
    /// before any by-reference argument is resolved.
    fn lift_all(&mut self, args: Vec<Expr>, modes: &[Mode], can_fail_to_pass: bool) -> Vec<Expr> {
        let last = args
            .iter()
            .rposition(|arg| self.holds_effect(arg))
            .unwrap_or(0);
        let lift = |(position, arg): (usize, Expr)| {
            if modes.get(position).is_some_and(|mode| *mode != Mode::In) {
                return self.fix(arg);
            }
            let is_result = self.is_effect(&arg);
            let arg = self.lift(arg);
            let faults_first = can_fail_to_pass && !self.builder.model.is_harmless(&arg);
            if position < last && !is_result || faults_first {
                self.builder.pin("operand", arg)
            } else {
                arg
            }
        };
        args.into_iter().enumerate().map(lift).collect()
    }

    /// Emits the expression's effects, and returns what is left of it.
    fn lift(&mut self, mut expr: Expr) -> Expr {
        if self.is_effect(&expr) {
            let model = &self.builder.model;
            let name = match expr.op {
                Op::Call(procedure) => &model[procedure].name,
                Op::External(external) => &model[external].name,
                _ => return expr,
            };
            let result = self
                .builder
                .temporary(&format!("{name}_result"), expr.sort, expr.span);
            self.call(expr, Some(result.clone()));
            return result;
        } else if expr.op == Op::If && expr.args[1..].iter().any(|arm| self.holds_effect(arm)) {
            return self.lift_conditional(expr);
        } else if self.holds_effect(&expr) {
            expr.args = self.lift_all(std::mem::take(&mut expr.args), &[], false);
        }
        expr
    }

    fn lift_conditional(&mut self, mut expr: Expr) -> Expr {
        let span = expr.span;
        let result = self.builder.temporary("chosen", expr.sort, span);
        let condition = self.lift(expr.args.remove(0));
        let test = self.builder.emit(Action::If, vec![condition], span);
        let mut ends = Vec::new();
        for arm in expr.args {
            self.builder.branch(test);
            let value = self.lift(arm);
            ends.push(
                self.builder
                    .emit(Action::Assign, vec![result.clone(), value], span),
            );
        }
        self.builder.merge(ends, span);
        result
    }

    /// Emits a call whose `in/out` and `out` operands are variables, or plain fields of distinct ones.
    fn call(&mut self, mut call: Expr, result: Option<Expr>) {
        let span = call.span;
        let modes = self.builder.model.modes(&call);
        let can_fail = can_fail_to_pass(&self.builder.model, &call, &modes);
        call.args = self.lift_all(std::mem::take(&mut call.args), &modes, can_fail);
        let mut copies = self.copy_operands(&mut call, &modes);
        let Some(result) = result else {
            self.builder.emit(Action::Evaluate, vec![call], span);
            return self.copy_back(copies);
        };
        let mut held = result.clone();
        if !copies.is_empty() {
            held = self.builder.temporary("result", result.sort, span);
            copies.push((result, held.clone()));
        }
        self.builder.emit(Action::Assign, vec![held, call], span);
        self.copy_back(copies);
    }

    fn copy_back(&mut self, copies: Vec<(Expr, Expr)>) {
        for (place, copy) in copies {
            let span = copy.span;
            self.builder.assign(place, copy, span);
        }
    }

    /// Evaluates the `in` arguments first, if they could read a place that is reset for an `out` parameter.
    fn pin_before_resets(&mut self, call: &mut Expr, modes: &[Mode]) {
        let model = &self.builder.model;
        let outs = call
            .args
            .iter()
            .zip(modes)
            .filter(|(_, mode)| **mode == Mode::Out);
        let parts = outs.filter(|(arg, _)| !is_plain(model, arg));
        let roots: Vec<Op> = parts
            .filter_map(|(arg, _)| arg.root())
            .map(Op::Variable)
            .collect();
        let sees_reset = |part: &Expr| roots.contains(&part.op) || matches!(part.op, Op::Call(_));
        let ins = || {
            call.args
                .iter()
                .zip(modes)
                .filter(|(_, mode)| **mode == Mode::In)
        };
        if roots.is_empty() || !ins().any(|(arg, _)| arg.any(&sees_reset)) {
            return;
        }
        for (arg, _) in call
            .args
            .iter_mut()
            .zip(modes)
            .filter(|(_, mode)| **mode == Mode::In)
        {
            *arg = self.builder.pin("operand", arg.clone());
        }
    }

    /// Replaces each argument that cannot be passed directly with a copy, and returns the pairs.
    fn copy_operands(&mut self, call: &mut Expr, modes: &[Mode]) -> Vec<(Expr, Expr)> {
        let span = call.span;
        let model = &self.builder.model;
        let is_external = matches!(call.op, Op::External(_));
        let sorts = parameter_sorts(model, call);
        self.pin_before_resets(call, modes);
        let mut copies = Vec::new();
        let mut roots = Vec::new();
        for ((arg, mode), sort) in call.args.iter_mut().zip(modes).zip(sorts) {
            if *mode == Mode::In {
                continue;
            }
            let model = &self.builder.model;
            let is_alike =
                model.needs_no_check(arg.sort, sort) && model.needs_no_check(sort, arg.sort);
            let is_plain = is_plain(model, arg);
            let is_guarded = arg
                .root()
                .is_some_and(|root| self.builder.guards.contains_key(&root));
            if !is_plain || !is_alike || is_guarded || roots.contains(&arg.root()) {
                let mut first = arg.clone();
                if *mode == Mode::Out {
                    first = model.initial(sort, span);
                    // A place that is not there faults at the call, not after it.
                    if !is_plain && !is_external && takes_initial(self.builder, arg, sort) {
                        self.builder.assign(arg.clone(), first.clone(), span);
                    }
                }
                let copy = self.builder.temporary("passed", sort, span);
                self.builder.assign(copy.clone(), first, span);
                copies.push((std::mem::replace(arg, copy.clone()), copy));
            }
            roots.push(arg.root());
        }
        copies
    }
}
