//! Moves definitions away from where they run, next to other declarations of the names that they use.

use super::text::{Edits, Files, conflicting_declarations, text_of};
use crate::random::Random;
use anyhow::Result;
use sdlgen_front::files;
use sdlgen_front::source::Span;
use sdlgen_front::syntax::Tree;
use sdlgen_front::syntax::ast::{Container, ContainerKind, Definition, Name, SortBody, View};
use std::collections::{BTreeMap, BTreeSet};

/// Its sorts, literals, synonyms, variables and procedures, in lower case.
fn declared_in(container: Container<'_>) -> BTreeSet<String> {
    let mut names: Vec<Name<'_>> = Vec::new();
    for member in container.members() {
        match member.definition() {
            Definition::Sort(sort) => {
                names.push(sort.name());
                if let SortBody::Literals(literals) = sort.body() {
                    names.extend(literals.iter().map(|literal| literal.name()));
                }
            }
            Definition::Synonyms(all) => names.extend(all.iter().map(|synonym| synonym.name())),
            Definition::Variables(all) => names.extend(all.iter().flat_map(|group| group.names())),
            Definition::Container(inner) if inner.kind() == ContainerKind::Procedure => {
                names.push(inner.name())
            }
            _ => {}
        }
    }
    let unreserved = names.into_iter().filter(|name| name.word().is_none());
    unreserved.map(|name| name.text().to_lowercase()).collect()
}

fn has_text(container: Container<'_>) -> bool {
    !container.is_referenced()
        && !container.is_external()
        && container.type_name().is_none()
        && !container.is_type()
}

/// Each process becomes the instance of a type. One outside any block goes into a block of its own.
pub fn as_instances(model: &mut Files, _: &mut Random) -> Result<()> {
    for (file, tree) in model.trees()? {
        let mut edits = Edits::new();
        for holder in tree.containers() {
            for process in holder
                .containers_of(ContainerKind::Process)
                .filter(|process| has_text(*process))
            {
                let type_name = model.fresh("Type");
                let heading_end = process
                    .instances()
                    .map_or(process.name().span(), View::span)
                    .end;
                let heading = tree.text(Span {
                    end: heading_end,
                    ..process.span()
                });
                let body = tree.text(Span {
                    start: heading_end,
                    ..process.span()
                });
                let body = &body[..body.to_lowercase().rfind("endprocess").unwrap_or(0)];
                let mut instance = format!("{heading} : {type_name};");
                if holder.kind() == ContainerKind::File {
                    let conflicting_declarations =
                        conflicting_declarations(process, &declared_in(holder));
                    instance = format!(
                        "block {};\n{conflicting_declarations}{instance}\nendblock;",
                        model.fresh("Block")
                    );
                }
                edits.push((
                    process.span(),
                    format!("process type {type_name}{body}endprocess type;\n{instance}"),
                ));
            }
        }
        model.apply(&file, edits);
    }
    Ok(())
}

/// How many containers have each name. A reference finds a definition by that.
fn counts(trees: &[(String, Tree)]) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for container in trees.iter().flat_map(|(_, tree)| tree.containers()) {
        if container.kind() != ContainerKind::File {
            *counts
                .entry(container.name().text().to_lowercase())
                .or_default() += 1;
        }
    }
    counts
}

/// Some procedures, processes and blocks go into another file.
pub fn as_references(model: &mut Files, random: &mut Random) -> Result<()> {
    let trees = model.trees()?;
    let counts = counts(&trees);
    let mut taken = BTreeSet::new();
    for (_, tree) in &trees {
        let outermost = tree.containers().filter(|container| {
            matches!(
                container.kind(),
                ContainerKind::File | ContainerKind::Package
            )
        });
        taken.extend(outermost.flat_map(declared_in));
    }
    taken.extend(counts.keys().cloned());
    for path in files::find(std::slice::from_ref(&model.folder), &["asn"])? {
        let module = files::read(&path)?.text.to_lowercase();
        taken.extend(
            module
                .split(|character: char| !character.is_alphanumeric())
                .map(String::from),
        );
    }
    for (file, tree) in &trees {
        let mut edits = Edits::new();
        let holders: Vec<_> = tree
            .containers()
            .filter(|container| container.kind() != ContainerKind::File)
            .collect();
        for holder in holders.into_iter().rev() {
            for inner in holder
                .containers()
                .filter(|container| has_text(*container) && !container.is_exported())
            {
                let is_moved = edits.iter().any(|(span, _)| span.holds(inner.span()));
                let is_unique = counts[&inner.name().text().to_lowercase()] == 1;
                if is_moved
                    || !is_unique
                    || inner.kind() == ContainerKind::Composite
                    || random.one_in(2)
                {
                    continue;
                }
                let hidden: BTreeSet<String> =
                    declared_in(holder).difference(&taken).cloned().collect();
                model.add(
                    "referenced.sdl",
                    &format!(
                        "{}{}\n",
                        conflicting_declarations(inner, &hidden),
                        text_of(inner)
                    ),
                );
                taken.extend(hidden);
                let reference = format!(
                    "{} {} referenced;",
                    inner.kind().noun(),
                    text_of(inner.name())
                );
                edits.push((inner.span(), reference));
            }
        }
        model.apply(file, edits);
    }
    Ok(())
}
