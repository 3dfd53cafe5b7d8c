//! Wraps definitions in `select`s that hold, and actions in macros.

use super::text::{Edits, Files, is_in_macro, text_of};
use crate::random::Random;
use anyhow::Result;
use sdlgen_front::source::Span;
use sdlgen_front::syntax::Tree;
use sdlgen_front::syntax::ast::{
    Action, Container, Definition, Member, Statement, Token, TokenKind, Transition, View,
};

/// The same text with other numbers. A reference with another name would take that one's definition away.
fn rival(text: &str) -> String {
    match text.to_lowercase() {
        lower if lower.contains("macro ") => String::new(),
        lower if lower.contains("referenced") => text.to_owned(),
        _ => text.replace('1', "7").replace('2', "1"),
    }
}

/// Each condition is a synonym that another `select` declares, and that hides one of the opposite value.
pub fn into_selects(model: &mut Files, random: &mut Random) -> Result<()> {
    for (name, tree) in model.trees()? {
        let mut edits = Edits::new();
        for container in tree
            .containers()
            .filter(|container| !container.is_external() && !container.is_referenced())
        {
            let is_inner = container.span() != tree.root().span();
            for member in container.members() {
                let holds_edit = edits.iter().any(|(span, _)| member.span().holds(*span));
                let is_in_heading = matches!(member.definition(), Definition::Specialisation);
                if holds_edit
                    || is_in_heading
                    || !random.one_in(6)
                    || is_in_macro(&tree, member.span())
                {
                    continue;
                }
                let condition = model.fresh("Holds");
                if is_inner {
                    model.add(
                        "conditions.sdl",
                        &format!("synonym {condition} Boolean = false;\n"),
                    );
                }
                let text = text_of(member);
                let wrapped = format!(
                    "select if (not {condition}); {}; endselect;\nselect if ({condition}); {text}; endselect;\n\
                     select if (1 < 2); synonym {condition} Boolean = true; endselect;",
                    rival(text)
                );
                edits.push((member.span(), wrapped));
            }
        }
        model.apply(&name, edits);
    }
    Ok(())
}

fn transitions(member: Member<'_>) -> Vec<Transition<'_>> {
    match member.definition() {
        Definition::Start(start) => vec![start.transition()],
        Definition::Connection(connection) => vec![connection.transition()],
        Definition::State(state) => state
            .triggers()
            .filter_map(|trigger| trigger.transition())
            .collect(),
        _ => Vec::new(),
    }
}

/// Picks runs of actions that do not overlap.
fn add_runs(transition: Transition<'_>, random: &mut Random, runs: &mut Vec<Span>) {
    let statements: Vec<Statement<'_>> = transition.statements().collect();
    for run in statements.chunks(1 + random.below(3)) {
        if random.one_in(3) {
            runs.push(run[0].span().to(run[run.len() - 1].span()));
        } else if let Action::Decision(decision) = run[0].action() {
            decision
                .answers()
                .for_each(|answer| add_runs(answer.transition(), random, runs));
        }
    }
}

/// The call for a run of actions. Some of its tokens become the macro's parameters.
fn call_for(
    model: &mut Files,
    tree: &Tree,
    run: Span,
    tokens: &[Token],
    random: &mut Random,
) -> String {
    let name = model.fresh("Macro");
    let mut body = tree.text(run).to_owned();
    let mut parameters = Vec::new();
    let mut values = Vec::new();
    for token in tokens.iter().rev().filter(|token| run.holds(token.span)) {
        let is_value = matches!(
            token.kind,
            TokenKind::Name | TokenKind::Number | TokenKind::Text
        );
        if is_value && random.one_in(4) {
            let parameter = model.fresh("Value");
            let start = (token.span.start - run.start) as usize;
            body.replace_range(start..start + token.span.range().len(), &parameter);
            parameters.push(parameter);
            values.push(tree.text(token.span));
        }
    }
    let [heading, given] = match parameters.is_empty() {
        true => Default::default(),
        false => [
            format!("fpar {};", parameters.join(", ")),
            format!("({})", values.join(", ")),
        ],
    };
    model.add(
        "macros.sdl",
        &format!("macrodefinition {name}; {heading}\n{body}\nendmacro;\n"),
    );
    format!("macro {name}{given};")
}

pub fn into_macros(model: &mut Files, random: &mut Random) -> Result<()> {
    for (name, tree) in model.trees()? {
        let mut runs = Vec::new();
        for transition in tree
            .containers()
            .flat_map(Container::members)
            .flat_map(transitions)
        {
            add_runs(transition, random, &mut runs);
        }
        let tokens = tree.layout();
        runs.retain(|run| !is_in_macro(&tree, *run) && tree.text(*run).ends_with(';'));
        let call = |run: Span| (run, call_for(model, &tree, run, &tokens, random));
        let edits: Edits = runs.into_iter().map(call).collect();
        model.apply(&name, edits);
    }
    Ok(())
}
