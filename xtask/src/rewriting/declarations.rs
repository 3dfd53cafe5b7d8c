//! Moves the declarations whose order means nothing.

use super::text::{Edits, Files, text_of};
use crate::random::Dice;
use anyhow::Result;
use sdlgen_front::syntax::ast::{Container, ContainerKind, Definition, Member, View};

/// Processes start in their order, and so do the first values of variables.
fn is_movable(member: &Member<'_>) -> bool {
    match member.definition() {
        Definition::Container(inner) => inner.kind() == ContainerKind::Procedure || inner.is_type(),
        Definition::Sort(_) | Definition::Synonyms(_) | Definition::Signals(_) => true,
        Definition::Timers(_) | Definition::SignalList(_) => true,
        _ => false,
    }
}

/// Those outside all `select`s, which stand beside them in a tree as written.
fn movable(container: Container<'_>) -> Vec<Member<'_>> {
    let tree = container.node().tree();
    let is_unconditional = |member: &Member<'_>| {
        let before = tree
            .text(container.span().to(member.keyword()))
            .to_lowercase();
        before.matches("select if").count() == before.matches("endselect").count()
    };
    container
        .members()
        .filter(is_movable)
        .filter(is_unconditional)
        .collect()
}

/// All that the model declares at its top, but for its agents and what those refer to, goes into `package.sdl`.
pub fn into_package(model: &mut Files, _: &mut Dice) -> Result<()> {
    for (name, tree) in model.trees()? {
        let Some(file) = tree.sdl_file() else {
            continue;
        };
        let references = tree
            .containers()
            .filter(|container| container.is_referenced());
        let referenced: Vec<_> = references
            .map(|container| container.name().symbol())
            .collect();
        let stays = |container: &Container<'_>| {
            container.kind().is_agent() && !container.is_type()
                || referenced.contains(&container.name().symbol())
        };
        let agents: Vec<_> = file.containers().filter(stays).collect();
        let kept: String = agents
            .iter()
            .map(|agent| format!("{}\n", text_of(*agent)))
            .collect();
        model.apply(
            &name,
            agents
                .iter()
                .map(|agent| (agent.span(), String::new()))
                .collect(),
        );
        let moved = model
            .texts
            .insert(name, format!("use Common;\n{kept}"))
            .unwrap_or_default();
        model.add(
            "package.sdl",
            &format!("package Common;\n{moved}\nendpackage;\n"),
        );
    }
    Ok(())
}

/// The declarations of each scope change places, and some at the top of a file go to others.
pub fn reorder(model: &mut Files, dice: &mut Dice) -> Result<()> {
    for (name, tree) in model.trees()? {
        let mut edits = Edits::new();
        let containers: Vec<_> = tree.containers().collect();
        for container in containers.into_iter().rev() {
            if edits.iter().any(|(span, _)| span.holds(container.span())) {
                continue;
            }
            let members = movable(container);
            let mut texts: Vec<&str> = members.iter().map(|member| text_of(*member)).collect();
            dice.shuffle(&mut texts);
            for (member, text) in members.iter().zip(texts) {
                let other_file = ["a.sdl", "z.sdl"]
                    .get(dice.below(4))
                    .filter(|_| container.kind() == ContainerKind::File);
                if let Some(other_file) = other_file {
                    model.add(other_file, &format!("{text}\n"));
                }
                edits.push((
                    member.span(),
                    if other_file.is_some() {
                        String::new()
                    } else {
                        text.to_owned()
                    },
                ));
            }
        }
        model.apply(&name, edits);
    }
    Ok(())
}
