//! The methods that hold a process's transitions, and the `match`es on state and input.

use super::coverage::Covered;
use crate::build::body::{Body, go_on_at, structured};
use crate::build::context::{Context, Continuation};
use crate::build::signals::Signal;
use crate::ir::*;
use crate::plan::machine::Machine;
use crate::plan::segments::Choice;
use crate::plan::sizes::{input_bytes, is_large, is_long_string};
use sdlgen_front::model::{
    Identity, Model, NodeId, Op, Rule, SignalId, SignalKind, StateSet, Trigger, VariableId,
};
use std::ops::RangeInclusive;

/// The sizes at which the values of a signal are copied out of a borrowed input.
const COPIED_BYTES: RangeInclusive<u64> = 65..=1024;
/// The sizes of inputs whose copy is a call of `memcpy`, and little on the stack of a debug build.
const WORTH_A_COPY: RangeInclusive<u64> = 129..=16_384;
/// LLVM follows 100 uses of a reference, and each value that an arm reads through it is two or more.
const MAX_VALUES_BORROWED: usize = 24;
/// More states or signals than this are written as all but the others.
const MAX_LISTED: usize = 8;
/// This many signals are listed even if there are no others.
const ALWAYS_LISTED: usize = 3;

/// A method for each part that several transitions share, callers first.
pub fn shared_parts(cx: &mut Context<'_>, machine: &Machine<'_>) -> Vec<Item> {
    let model = cx.model;
    let flow = &machine.segments.flow;
    let mut items = Vec::new();
    for part in &machine.shared_parts {
        let has_several_roots = part.roots.len() > 1;
        let mut body = Body::new(cx, Some(machine));
        let mut function = Function::new(part.name.clone());
        if has_several_roots {
            function = function.taking(Pattern::Mutable("resume".into()), "usize");
        }
        let mut statements = Vec::new();
        for variable in &part.parameters {
            let sort = model[*variable].sort;
            let given = body.receive(*variable, is_large(model, sort), &mut statements);
            function = function.taking(
                given,
                cx.plan.types.ty(sort).reference_if(is_large(model, sort)),
            );
        }
        statements.extend(structured(&mut body, flow, &part.roots));
        let (item, callee) = body.finish(function, statements);
        for (position, root) in part.roots.iter().enumerate() {
            let continuation = Continuation {
                callee: callee.clone(),
                position: has_several_roots.then_some(position),
                parameters: part.parameters.clone(),
            };
            cx.continuations.insert(flow.nodes[*root], continuation);
        }
        items.push(item.told(&part.doc));
    }
    items.reverse();
    items
}

/// The statements of the transition that begins at a node.
pub fn transition(body: &mut Body<'_>, machine: &Machine<'_>, entry: NodeId) -> Block {
    let flow = &machine.segments.flow;
    let root = flow.numbers[&entry];
    match go_on_at(body, flow.nodes[root]) {
        Some(call) => vec![call],
        None => structured(body, flow, &[root]),
    }
}

/// The pattern for a rule's states, and its guard.
fn states(body: &mut Body<'_>, machine: &Machine<'_>, rule: &Rule) -> (Pattern, Option<Expr>) {
    let types = &body.plan.types;
    let sort = body.model[machine.process.state].sort;
    let count = body.model.literals(sort).len();
    let listed = |states: &StateSet| {
        Pattern::one_of(
            states
                .iter()
                .map(|state| Pattern::unit(types.member(sort, state))),
        )
    };
    let when = rule.when.as_ref().map(|when| body.plain(when));
    if rule.states.len() == count {
        (Pattern::Wild, when)
    } else if count > MAX_LISTED && rule.states.len() * 2 > count {
        let is_other = this("state").matches(listed(&StateSet::all(count).without(&rule.states)));
        (
            Pattern::Wild,
            Expr::all(when.into_iter().chain([is_other.negated()])),
        )
    } else {
        (listed(&rule.states), when)
    }
}

/// The pattern for a rule's signals, and its guard.
fn signals(
    body: &Body<'_>,
    machine: &Machine<'_>,
    choice: &Choice<'_>,
    values: &[Pattern],
    is_copied: bool,
) -> (Pattern, Option<Expr>) {
    let inputs = &machine.process.inputs;
    let case =
        |signal: &SignalId| Signal::new(body.plan, "Input", *signal).pattern(values.to_vec());
    let count = choice.signals.len();
    if count > ALWAYS_LISTED && count == inputs.len() {
        (Pattern::Wild, None)
    } else if count > MAX_LISTED && choice.rule.is_asterisk {
        let others = Pattern::one_of(machine.unlisted.iter().map(case));
        (Pattern::Wild, Some(path("input").matches(others).negated()))
    } else if is_copied {
        let cases = choice
            .signals
            .iter()
            .map(|signal| Pattern::Reference(case(signal).into()));
        (Pattern::one_of(cases), None)
    } else {
        (Pattern::one_of(choice.signals.iter().map(case)), None)
    }
}

fn arm(
    body: &mut Body<'_>,
    machine: &Machine<'_>,
    choice: &Choice<'_>,
    signals: (Pattern, Option<Pattern>),
    is_meant: Option<Expr>,
    statements: Block,
) -> Arm {
    let (states, is_in_state) = states(body, machine, choice.rule);
    let parts = match signals {
        (only, None) => vec![states, only],
        (of_copy, Some(of_input)) => vec![states, of_copy, of_input],
    };
    Arm {
        pattern: Pattern::Tuple(parts),
        guard: Expr::all(is_meant.into_iter().chain(is_in_state)),
        body: statements,
    }
}

/// A `match` with these arms, and a last one that returns a value for all else.
fn on_state_and(inputs: Vec<Expr>, mut arms: Vec<Arm>, otherwise: Expr) -> Stmt {
    arms.push(Arm::new(Pattern::Wild, vec![Stmt::Return(otherwise)]));
    Stmt::Match(Expr::Tuple([vec![this("state")], inputs].concat()), arms)
}

/// Whether an arm takes its values out of a borrowed input. A long record tends to go on to a
/// procedure that stays a call. Once a reference does that, `handle` needs a copy of every input.
fn is_better_copied(model: &Model, targets: &[Option<VariableId>]) -> bool {
    let sorts = || targets.iter().flatten().map(|target| model[*target].sort);
    let bytes: u64 = sorts().map(|sort| model[sort].bytes).sum();
    sorts().all(|sort| model[sort].is_copy && !is_long_string(model, sort))
        && COPIED_BYTES.contains(&bytes)
}

/// Whether small values are read from a copy of the input, and only large ones where they lie.
/// Past a number of reads LLVM no longer sees that `handle` keeps no reference, and its caller copies all.
fn matches_on_copy(model: &Model, machine: &Machine<'_>) -> bool {
    let count_values = |choice: &Choice<'_>| match &choice.rule.trigger {
        Trigger::Input { targets, .. } => targets.iter().flatten().count(),
        _ => 0,
    };
    let values: usize = machine.segments.choices.iter().map(count_values).sum();
    let bytes = input_bytes(model, machine.process);
    !machine.has_owned_input && values > MAX_VALUES_BORROWED && WORTH_A_COPY.contains(&bytes)
}

fn discarded() -> Expr {
    path("rt::Outcome::Discarded")
}

fn input_arm(
    body: &mut Body<'_>,
    machine: &Machine<'_>,
    choice: &Choice<'_>,
    has_copy: bool,
) -> Option<Arm> {
    // What is saved never gets here.
    let Trigger::Input {
        targets,
        entry,
        provided,
        ..
    } = &choice.rule.trigger
    else {
        return None;
    };
    let mut statements = Vec::new();
    let is_spontaneous = body.model[choice.signals[0]].kind == SignalKind::Spontaneous;
    if let Some(condition) = provided.as_ref().filter(|_| is_spontaneous) {
        statements.push(Stmt::when(
            body.plain(condition).negated(),
            vec![Stmt::Return(discarded())],
        ));
    }
    if machine.uses(Identity::Sender) {
        let sender = match is_spontaneous {
            true => Expr::after(vec![Stmt::discard(path("sender"))], this("own")),
            false => path("sender"),
        };
        statements.push(Stmt::Assign(this("sender"), sender));
    }
    let is_copied = machine.borrows_input && is_better_copied(body.model, targets);
    let is_small = |target: &VariableId| !is_large(body.model, body.model[*target].sort);
    let reads_copy = has_copy && !is_copied && targets.iter().flatten().all(is_small);
    let is_borrowed = machine.borrows_input && !is_copied && !reads_copy;
    let value = |target: &Option<VariableId>| match target {
        Some(variable) => body.receive(*variable, is_borrowed, &mut statements).into(),
        None => Pattern::Wild,
    };
    let values: Vec<Pattern> = targets.iter().map(value).collect();
    statements.extend(transition(body, machine, *entry));
    let statements = body.close_scope(statements);
    let (signals, is_meant) = signals(body, machine, choice, &values, is_copied);
    let patterns = match (has_copy, reads_copy) {
        (false, _) => (signals, None),
        (true, true) => (signals, Some(Pattern::Wild)),
        (true, false) => (Pattern::Wild, Some(signals)),
    };
    Some(arm(body, machine, choice, patterns, is_meant, statements))
}

/// Takes the transition for the state and the input, or returns `Discarded`.
pub fn dispatch(body: &mut Body<'_>, machine: &Machine<'_>) -> Block {
    let has_copy = matches_on_copy(body.model, machine);
    let choices = machine.segments.choices.iter();
    let arms: Vec<Arm> = choices
        .filter_map(|choice| input_arm(body, machine, choice, has_copy))
        .collect();
    if has_copy {
        let why = "Small values are read from a copy, which rustc reduces to just those values.";
        let inputs = vec![path("input").dereferenced(), path("input")];
        return vec![
            Stmt::Comment(why.into()),
            on_state_and(inputs, arms, discarded()),
        ];
    } else if !arms.is_empty() {
        return vec![on_state_and(vec![path("input")], arms, discarded())];
    }
    let mut statements = vec![Stmt::discard(path("input"))];
    statements.extend(
        machine
            .uses(Identity::Sender)
            .then(|| Stmt::discard(path("sender"))),
    );
    statements.push(Stmt::Return(discarded()));
    statements
}

/// Answers a question about the rule for the state and the input; without a rule, no.
pub fn classify(
    body: &mut Body<'_>,
    machine: &Machine<'_>,
    may_hold: fn(&Rule) -> bool,
    answer: impl Fn(&mut Body<'_>, &Rule) -> Expr,
) -> Block {
    let model = body.model;
    let is_sent = |signal: &SignalId| model[*signal].kind != SignalKind::Spontaneous;
    let all = machine.segments.choices.iter();
    // A rule that says no matters only where it comes before one that says yes.
    let mut later = Covered::default();
    let mut choices = Vec::new();
    for choice in all
        .rev()
        .filter(|choice| choice.signals.first().is_some_and(is_sent))
    {
        if may_hold(choice.rule) {
            later.add(choice);
        }
        if may_hold(choice.rule) || later.meets(choice) {
            choices.push(choice);
        }
    }
    let mut arms = Vec::new();
    for choice in choices.into_iter().rev() {
        let holds = if may_hold(choice.rule) {
            answer(body, choice.rule)
        } else {
            false.into()
        };
        let (signals, is_meant) = signals(body, machine, choice, &[], false);
        let answering = vec![Stmt::Return(holds)];
        arms.push(arm(
            body,
            machine,
            choice,
            (signals, None),
            is_meant,
            answering,
        ));
    }
    vec![on_state_and(vec![path("input")], arms, false.into())]
}

/// Takes the first continuous signal that is true, and says whether there was one.
pub fn continuous(body: &mut Body<'_>, machine: &Machine<'_>) -> Block {
    let mut statements = Vec::new();
    for rule in &machine.process.rules {
        let Trigger::Continuous { provided, entry } = &rule.trigger else {
            continue;
        };
        let (states, guard) = states(body, machine, rule);
        let is_in_state = (states != Pattern::Wild).then(|| this("state").matches(states));
        let condition = match &provided.op {
            Op::Const(truth) if !truth.is_true() => Some(false.into()),
            Op::Const(_) => Expr::all(is_in_state.into_iter().chain(guard)),
            _ => Expr::all(
                is_in_state
                    .into_iter()
                    .chain(guard)
                    .chain([body.plain(provided)]),
            ),
        };
        let mut taken = Vec::new();
        taken.extend(
            machine
                .uses(Identity::Sender)
                .then(|| Stmt::Assign(this("sender"), this("own"))),
        );
        taken.extend(transition(body, machine, *entry));
        taken.extend((!diverges(&taken)).then_some(Stmt::Exit));
        statements.push(Stmt::when(
            condition.unwrap_or(true.into()),
            body.close_scope(taken),
        ));
    }
    statements.push(Stmt::Return(false.into()));
    statements
}
