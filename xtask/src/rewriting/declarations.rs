//! Moves the declarations whose order means nothing.

use super::text::{Edits, Files, text_of};
use crate::random::Random;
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

/// These containers, and the definitions at the top of the file that their references lead to.
fn with_referenced<'t>(file: Container<'t>, mut found: Vec<Container<'t>>) -> Vec<Container<'t>> {
    let mut pending = found.clone();
    while let Some(holder) = pending.pop() {
        pending.extend(holder.containers());
        let is_meant = |top: &Container<'_>| {
            holder.is_referenced() && top.name().symbol() == holder.name().symbol()
        };
        for definition in file.containers().filter(is_meant) {
            if !found.iter().any(|known| known.span() == definition.span()) {
                found.push(definition);
                pending.push(definition);
            }
        }
    }
    found
}

/// All that the model declares at its top, but for its agents and what those refer to, goes into `package.sdl`.
pub fn into_package(model: &mut Files, _: &mut Random) -> Result<()> {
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
        let is_agent =
            |container: &Container<'_>| container.kind().is_agent() && !container.is_type();
        let staying = with_referenced(file, file.containers().filter(is_agent).collect());
        let mut kept = "use Common;\n".to_owned();
        let mut beside_package = String::new();
        let mut edits = Edits::new();
        for top in file.containers() {
            let home = if staying.iter().any(|stays| stays.span() == top.span()) {
                &mut kept
            } else if referenced.contains(&top.name().symbol()) {
                &mut beside_package
            } else {
                continue;
            };
            *home += &format!("{}\n", text_of(top));
            edits.push((top.span(), String::new()));
        }
        model.apply(&name, edits);
        let moved = model.texts.insert(name, kept).unwrap_or_default();
        model.add(
            "package.sdl",
            &format!("package Common;\n{moved}\nendpackage;\n{beside_package}"),
        );
    }
    Ok(())
}

/// The declarations of each scope change places, and some at the top of a file go to others.
pub fn reorder(model: &mut Files, random: &mut Random) -> Result<()> {
    for (name, tree) in model.trees()? {
        let mut edits = Edits::new();
        let containers: Vec<_> = tree.containers().collect();
        for container in containers.into_iter().rev() {
            if edits.iter().any(|(span, _)| span.holds(container.span())) {
                continue;
            }
            let members = movable(container);
            let mut texts: Vec<&str> = members.iter().map(|member| text_of(*member)).collect();
            random.shuffle(&mut texts);
            for (member, text) in members.iter().zip(texts) {
                let other_file = ["a.sdl", "z.sdl"]
                    .get(random.below(4))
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
