//! `state` as a value: the state that was last entered, of the nearest process, procedure or composite
//! state that has any.
//!
//! It is a variable that each `nextstate` to one of those states assigns. A level has one only if
//! the model asks for its state, so that no other machine stores more.

use super::actions::statement;
use crate::ids::HashMap;
use crate::program::*;
use crate::resolve::{ScopeId, Space};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::syntax::ast::{Name, View};
use crate::types::context::{Context, Entity};
use crate::types::declarations::add_synonym;

/// The levels that have states, by their scopes and processes.
pub(in crate::types) type Tables = HashMap<(ScopeId, Option<ProcessId>), Level>;

pub(in crate::types) struct Level {
    owner: Owner,
    state: StateId,
    name: Named,
    variable: Option<VariableId>,
    /// The states' names as character strings.
    spellings: Option<Expr>,
}

pub(super) fn offer(cx: &mut Context<'_, '_>, scope: ScopeId, state: StateId, name: &Named) {
    if let Some(owner) = cx.here.owner {
        let level = Level {
            owner,
            state,
            name: name.clone(),
            variable: None,
            spellings: None,
        };
        cx.state_values.insert((scope, cx.here.process), level);
    }
}

/// It is one of the states' names, or a character string where that is wanted.
pub(in crate::types) fn value(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    hint: Option<SortId>,
) -> Expr {
    let span = name.span();
    let scopes = &cx.names.scopes;
    let around = cx
        .names
        .scope_of(cx.here.unit, name)
        .into_iter()
        .flat_map(|scope| scopes.outward(scope));
    let mut keys = around.map(|scope| (scopes.of_states(scope), cx.here.process));
    let Some(key) = keys.find(|key| cx.state_values.contains_key(key)) else {
        return cx.refuse(
            span,
            "`state` can be used only in a process or procedure that has states, and in the procedures inside it",
        );
    };
    let variable = match cx.state_values[&key].variable {
        Some(variable) => variable,
        None => add_variable(cx, key, span),
    };
    let state = cx.variable(variable, span);
    if !hint.is_some_and(|sort| cx.is_text(sort)) {
        return state;
    }
    let known = cx.state_values[&key].spellings.clone();
    let table = known.unwrap_or_else(|| spellings(cx, state.sort, span));
    cx.state_values
        .entry(key)
        .and_modify(|level| level.spellings = Some(table.clone()));
    let text = cx.element(table.sort).unwrap_or(SortId::UNKNOWN);
    cx.make(Op::Index, vec![table, state], text, span)
}

/// Its sort counts as declared at this use, so that no package offers it.
fn add_variable(
    cx: &mut Context<'_, '_>,
    key: (ScopeId, Option<ProcessId>),
    used_at: Span,
) -> VariableId {
    let names = cx.names;
    let Level { owner, name, .. } = &cx.state_values[&key];
    let owner = *owner;
    let span = name.span;
    let sort_name = Named::new(format!("{name}_State_Name"), used_at);
    let states = names.scopes[key.0].members.iter().map(|id| &names[*id]);
    let states = states.filter(|definition| definition.space == Space::State);
    let before_first = (Named::new("(none)", span), Symbol::NONE);
    let all = [before_first]
        .into_iter()
        .chain(states.map(|definition| (definition.name.clone(), definition.symbol)));
    let literal = |((name, symbol), number)| Literal {
        name,
        symbol,
        number,
    };
    let literals = all.zip(0..).map(literal).collect();
    let sort = cx.add_sort(sort_name, Kind::Enum(literals), Origin::Sdl);
    let variable = cx.add_variable(Named::new("State_Name", span), sort, owner, Role::Declared);
    cx[variable].has_value = true;
    cx.state_values
        .entry(key)
        .and_modify(|level| level.variable = Some(variable));
    variable
}

/// Before the first state it is empty, as in Z.100.
fn spellings(cx: &mut Context<'_, '_>, states: SortId, span: Span) -> Expr {
    let names = cx
        .literals(states)
        .iter()
        .skip(1)
        .map(|literal| literal.name.text.as_str());
    let characters = |name: &str| {
        name.chars()
            .map(|character| Value::Int(character as i128))
            .collect()
    };
    let strings: Vec<Value> = [""].into_iter().chain(names).map(characters).collect();
    let longest = strings.iter().map(|string| string.items().len()).max();
    let element = cx.list_sort(List::plain(SortId::CHARACTER, longest.unwrap_or(0)), span);
    let kind = Kind::Array {
        index: states,
        element,
    };
    let sort = cx.add_sort(Named::new("", span), kind, Origin::Sdl);
    let table = Expr::constant(strings.into_iter().collect(), sort, span);
    let name = Named::new(format!("{}s", cx[states].name), cx[states].name.span);
    match add_synonym(cx, name, sort, &table) {
        Entity::Value(synonym) => synonym,
        _ => table,
    }
}

/// Adds the assignments, once all bodies are typed.
pub(in crate::types) fn keep_all(cx: &mut Context<'_, '_>) {
    let levels = std::mem::take(&mut cx.state_values).into_values();
    let mut levels: Vec<_> = levels
        .filter_map(|level| Some((level.variable?, level)))
        .collect();
    levels.sort_by_key(|(variable, _)| *variable);
    for (variable, level) in levels {
        let place = cx.variable(variable, level.name.span);
        let body = match level.owner {
            Owner::Process(process) => &mut cx[process].body,
            Owner::Procedure(procedure) => &mut cx[procedure].body,
        };
        body[level.state].variables.push(variable);
        let numbers: HashMap<StateId, i128> = body[level.state]
            .children
            .iter()
            .copied()
            .zip(1..)
            .collect();
        for statements in body.transitions_mut() {
            assign_before_next_states(statements, &place, &numbers);
        }
    }
}

fn assign_before_next_states(
    statements: &mut Vec<Statement>,
    place: &Expr,
    numbers: &HashMap<StateId, i128>,
) {
    for mut original in std::mem::take(statements) {
        match &mut original.action {
            Action::NextState(Next::State(state, _)) if let Some(number) = numbers.get(state) => {
                let value = Expr::constant(Value::Int(*number), place.sort, original.span);
                let place = place.clone();
                statements.push(statement(Action::Assign { place, value }, original.span));
            }
            Action::Decision(decision) => {
                for answer in &mut decision.answers {
                    assign_before_next_states(&mut answer.transition.statements, place, numbers);
                }
            }
            Action::Loop(repeated) => assign_before_next_states(&mut repeated.body, place, numbers),
            _ => {}
        }
        statements.push(original);
    }
}
