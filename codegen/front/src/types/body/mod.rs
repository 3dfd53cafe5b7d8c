//! The bodies of processes and procedures: their tree of states, and what stands at each level.

mod actions;
mod clauses;
mod dashes;
mod decision;
mod flow;
mod loops;
mod overlap;
mod predefined;
pub(super) mod state_value;

use super::context::{Context, Locals};
use super::expression::call_of;
use crate::ids::HashMap;
use crate::program::*;
use crate::resolve::{self, DefinitionId, ScopeId, Space, Texts};
use crate::source::Span;
use crate::symbol::{Symbol, Word};
use crate::syntax::ast::{self, Container, Definition, Heading, Name, View};

/// The body being typed.
#[derive(Default)]
struct Draft {
    body: Body,
    states: HashMap<DefinitionId, StateId>,
    /// The entry points of each composite state. `None` is the default one.
    entry_points: HashMap<StateId, Vec<Option<Symbol>>>,
    /// The `connect`s, by the level that they stand at and where they are written.
    connects: HashMap<(StateId, Span), ConnectId>,
    /// The composite state whose inside is being typed.
    level: StateId,
    flow: flow::Flow,
    /// The variable of `returns Name Sort`.
    result: Option<VariableId>,
    /// Whether procedures are declared in it, which can change its variables.
    has_procedures: bool,
}

pub(super) fn check<'t>(
    cx: &mut Context<'_, 't>,
    scope: ScopeId,
    syntax: Container<'t>,
    locals: Locals,
    result: Option<VariableId>,
) -> Body {
    let mut draft = Draft {
        result,
        ..Draft::default()
    };
    draft.body.states.push(State {
        name: Named::new(syntax.name().text(), syntax.name().span()),
        kind: StateKind::Composite,
        variables: locals.variables,
        initialisers: locals.initialisers,
        ..State::default()
    });
    let mut levels = Vec::new();
    let texts = cx.names.texts(scope, syntax);
    declare_level(cx, &mut draft, StateId::BODY, scope, texts, &mut levels);
    for (level, scope, texts) in levels {
        draft.level = level;
        cx.at(cx.place_of(scope), |cx| check_level(cx, &mut draft, &texts));
    }
    draft.flow.check_joins(cx);
    dashes::check(&draft.body, &mut cx.log);
    draft.body
}

fn add_state(
    cx: &Context<'_, '_>,
    draft: &mut Draft,
    parent: StateId,
    definition: DefinitionId,
) -> StateId {
    let id = StateId(draft.body.states.len());
    draft.body.states.push(State {
        name: cx.names[definition].name.clone(),
        parent,
        ..State::default()
    });
    draft.body[parent].children.push(id);
    draft.states.insert(definition, id);
    id
}

/// Declares the states in a body or a composite state, and lists the levels innermost first.
fn declare_level<'t>(
    cx: &mut Context<'_, 't>,
    draft: &mut Draft,
    level: StateId,
    scope: ScopeId,
    syntax: Texts<'t>,
    levels: &mut Vec<(StateId, ScopeId, Texts<'t>)>,
) {
    let names = cx.names;
    draft.has_procedures |= syntax.procedures().next().is_some();
    declare_entry_points(cx, draft, level, &syntax);
    for id in &names.scopes[scope].members {
        match (&names[*id].kind, names[*id].inner) {
            (resolve::Kind::Composite(composite), Some(inner)) => {
                let state = add_state(cx, draft, level, *id);
                let texts = names.texts(inner, *composite);
                cx.at(cx.place_of(inner), |cx| {
                    declare_composite(cx, &mut draft.body[state], inner, &texts);
                    declare_level(cx, draft, state, inner, texts, levels);
                });
            }
            (resolve::Kind::State, _) => _ = add_state(cx, draft, level, *id),
            _ => {}
        }
    }
    for state in syntax.states() {
        clauses::declare_connects(cx, draft, level, state);
    }
    if draft.body[level].kind == StateKind::Aggregation {
        check_parts(cx, draft, level);
    } else if !draft.body[level].children.is_empty() {
        state_value::offer(cx, scope, level, &draft.body[level].name);
    }
    levels.push((level, scope, syntax));
}

fn declare_entry_points(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    level: StateId,
    syntax: &Texts<'_>,
) {
    let points = draft.entry_points.entry(level).or_default();
    for start in syntax.starts() {
        let point = start.name().map(Name::symbol);
        if let Some(name) = start.name().filter(|_| level == StateId::BODY) {
            match crate::syntax::unsupported_word("start", name) {
                Some(refusal) => cx.log.diagnostics.push(refusal),
                None => _ = cx.error(name.span(), "only a composite state has named starts"),
            }
        } else if points.contains(&point) {
            cx.error(start.keyword(), "this `start` stands twice");
        }
        points.push(point);
    }
}

fn declare_composite(
    cx: &mut Context<'_, '_>,
    state: &mut State,
    scope: ScopeId,
    syntax: &Texts<'_>,
) {
    let Locals {
        variables,
        initialisers,
    } = cx.visit_scope(scope);
    state.variables = variables;
    state.initialisers = initialisers;
    state.kind = match syntax.is_aggregation() {
        true => StateKind::Aggregation,
        false => StateKind::Composite,
    };
    let mut hook = |word: Word| {
        let procedures = syntax.procedures();
        let names: Vec<Name<'_>> = procedures
            .map(Container::name)
            .filter(|name| name.is(word))
            .collect();
        let candidates: Vec<_> = names
            .iter()
            .filter_map(|name| cx.find(*name, Space::Procedure))
            .collect();
        let (call, _) = call_of(cx, &candidates, &[], names.first()?.span())?;
        Some(call)
    };
    state.entry = hook(Word::Entry);
    state.exit = hook(Word::Exit);
}

fn check_parts(cx: &mut Context<'_, '_>, draft: &Draft, aggregation: StateId) {
    for part in &draft.body[aggregation].children {
        let name = &draft.body[*part].name;
        if draft.body[*part].kind == StateKind::Basic {
            cx.error(
                name.span,
                format!("`{name}` is a part of an aggregation, so it needs a `substructure`"),
            );
        } else {
            check_entry(cx, draft, *part, None, draft.body[aggregation].name.span);
        }
    }
}

/// Refuses a way into a state that it does not have.
fn check_entry(
    cx: &mut Context<'_, '_>,
    draft: &Draft,
    id: StateId,
    point: Option<Name<'_>>,
    span: Span,
) {
    let state = &draft.body[id];
    let is_composite = state.kind == StateKind::Composite;
    let has_point = is_composite && draft.entry_points[&id].contains(&point.map(Name::symbol));
    match point {
        Some(point) if !has_point => {
            let symbols = cx.symbols.clone();
            let points = draft.entry_points.get(&id).into_iter().flatten().flatten();
            let known: Vec<&str> = points.map(|symbol| symbols.text(*symbol)).collect();
            cx.report_unknown("entry point", point, &[], &known);
        }
        None if is_composite && !has_point => {
            cx.error(
                span,
                format!(
                    "composite state `{}` has no `start` without a name",
                    state.name
                ),
            );
        }
        _ => {}
    }
}

fn check_level(cx: &mut Context<'_, '_>, draft: &mut Draft, syntax: &Texts<'_>) {
    let level = draft.level;
    let mut taken = overlap::Taken::new(&draft.body[level]);
    for member in syntax.members() {
        match member.definition() {
            Definition::Start(start) => {
                let transition = transition(
                    cx,
                    draft,
                    start.heading(),
                    start.transition(),
                    start.keyword(),
                );
                let point = start.name().map(Name::symbol);
                draft.body[level].starts.push(Start { point, transition });
            }
            Definition::Connection(connection) if is_bare(connection.transition()) => {
                let message = "this connector leads nowhere, so it is left out";
                cx.log.lenient(connection.keyword(), message);
            }
            Definition::Connection(connection) => {
                draft.flow.is_open = false;
                let statements =
                    actions::to_the_end(cx, draft, connection.transition(), connection.keyword());
                draft.body[level]
                    .connections
                    .push((connection.span(), statements));
            }
            Definition::State(state) => {
                let clause = clauses::check(cx, draft, state, &mut taken);
                draft.body[level].clauses.push(clause);
            }
            _ => {}
        }
    }
}

/// Whether it has a label and nothing else. A `join` to that finds no label.
fn is_bare(transition: ast::Transition<'_>) -> bool {
    let mut statements = transition.statements();
    statements
        .next()
        .is_some_and(|statement| statement.is_label())
        && statements.next().is_none()
}

fn mark(cx: &mut Context<'_, '_>, span: Span, is_branch: bool) -> MarkId {
    cx.marks.push(Mark { span, is_branch });
    MarkId(cx.marks.len() - 1)
}

/// Checks a transition that must end in a terminator. `opening` is its heading.
fn transition(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    heading: Heading<'_>,
    actions: ast::Transition<'_>,
    opening: Span,
) -> Transition {
    draft.flow.is_open = true;
    Transition {
        mark: mark(cx, heading.span, false),
        span: heading.span,
        comment: heading.comment(),
        statements: actions::to_the_end(cx, draft, actions, opening),
    }
}

fn find_state(cx: &mut Context<'_, '_>, draft: &Draft, name: Name<'_>) -> Option<StateId> {
    let found = cx
        .find(name, Space::State)
        .and_then(|id| draft.states.get(&id));
    if found.is_none() {
        let most = if cx.log.wants_suggestions() {
            usize::MAX
        } else {
            0
        };
        let siblings = draft.body[draft.level].children.iter().take(most);
        let known: Vec<&str> = siblings
            .map(|state| draft.body[*state].name.text.as_str())
            .collect();
        cx.report_unknown("state", name, &[], &known);
    }
    found.copied()
}
