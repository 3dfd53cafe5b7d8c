//! Puts each name that SDL declares in quotes, wherever it stands.

use super::text::{Edits, Files};
use crate::random::Random;
use anyhow::Result;
use sdlgen_front::analysis::{Subject, TreeCache, analyse};
use sdlgen_front::files::{self, MODEL_EXTENSIONS, Unsaved};
use sdlgen_front::naming::is_plain;
use sdlgen_front::source::Span;
use sdlgen_front::syntax::ast::{TokenKind, View};
use std::collections::BTreeSet;

pub fn quote_names(model: &mut Files, _: &mut Random) -> Result<()> {
    let subject = Subject {
        files: files::find(std::slice::from_ref(&model.folder), &MODEL_EXTENSIONS)?,
        ..Subject::default()
    };
    let analysis = analyse(&subject, &Unsaved::new(), &mut TreeCache::default());
    for (name, tree) in model.trees()? {
        let file = analysis.file(&model.folder.join(&name)).unwrap_or_default();
        let references = analysis.index.in_file(file).iter();
        let of_sdl =
            references.filter(|reference| !analysis.sources.of(reference.target).is_asn1());
        let declared: BTreeSet<Span> = of_sdl
            .map(|reference| Span {
                file: 0,
                ..reference.span
            })
            .collect();
        let mut edits = Edits::new();
        for occurrence in tree.occurrences() {
            let span = occurrence.name.span();
            let text = tree.text(span);
            if declared.contains(&span) && is_plain(text) {
                edits.push((span, format!("'{text}'")));
            }
        }
        // A name in quotes goes before a string of its text, unless that is in double quotes.
        for token in tree
            .layout()
            .into_iter()
            .filter(|token| token.kind == TokenKind::Text)
        {
            let inside = tree
                .text(token.span)
                .strip_prefix('\'')
                .and_then(|rest| rest.strip_suffix('\''));
            if let Some(text) =
                inside.filter(|text| is_plain(text) && !declared.contains(&token.span))
            {
                edits.push((token.span, format!("\"{text}\"")));
            }
        }
        model.apply(&name, edits);
    }
    Ok(())
}
