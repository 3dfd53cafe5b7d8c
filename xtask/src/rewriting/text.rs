//! The SDL of a case, and changes to it by the places of its tree.

use anyhow::{Result, anyhow};
use sdlgen_front::files;
use sdlgen_front::source::{Source, Span};
use sdlgen_front::syntax::ast::{Container, View};
use sdlgen_front::syntax::{self, Tree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each place, and what is to stand there. They do not overlap.
pub type Edits = Vec<(Span, String)>;

pub struct Files {
    pub folder: PathBuf,
    /// By their names.
    pub texts: BTreeMap<String, String>,
    /// For names that nothing else has.
    count: usize,
}

impl Files {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut texts = BTreeMap::new();
        for path in files::find(&[folder.to_owned()], &["sdl"])? {
            let source = files::read(&path)?;
            texts.insert(source.file_name().to_owned(), source.text);
        }
        Ok(Self {
            folder: folder.to_owned(),
            texts,
            count: 0,
        })
    }

    pub fn write(&self) -> Result<()> {
        for (name, text) in &self.texts {
            files::replace(&self.folder.join(name), text)?;
        }
        Ok(())
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.count += 1;
        format!("{stem}_{}_", self.count)
    }

    pub fn add(&mut self, name: &str, text: &str) {
        *self.texts.entry(name.to_owned()).or_default() += text;
    }

    /// Each file's name and tree.
    pub fn trees(&self) -> Result<Vec<(String, Tree)>> {
        let parse = |(name, text): (&String, &String)| {
            let tree = syntax::parse_as_written(&Source::new(name, text), 0, false);
            Ok((
                name.clone(),
                tree.map_err(|error| anyhow!("{name}: {}", error.message))?,
            ))
        };
        self.texts
            .iter()
            .filter(|(_, text)| !text.trim().is_empty())
            .map(parse)
            .collect()
    }

    pub fn apply(&mut self, name: &str, mut edits: Edits) {
        edits.sort();
        if let Some(text) = self.texts.get_mut(name) {
            for (span, new) in edits.into_iter().rev() {
                text.replace_range(span.range(), &new);
            }
        }
    }
}

pub fn text_of<'t>(view: impl View<'t>) -> &'t str {
    view.node().text()
}

/// Whether it stands in a macro's definition, where its names may be parameters.
pub fn is_in_macro(tree: &Tree, span: Span) -> bool {
    let mut macros = tree.containers().flat_map(Container::macros);
    macros.any(|definition| definition.span().holds(span))
}

/// A synonym, a sort and a procedure for each of these names that a definition uses.
pub fn conflicting_declarations(definition: Container<'_>, names: &BTreeSet<String>) -> String {
    let mut used = BTreeSet::new();
    definition
        .node()
        .visit_names(&mut |name| _ = used.insert(name.text().to_lowercase()));
    let rival = |name: &String| {
        let name = sdlgen_front::data::quoted(name);
        format!(
            "synonym {name} Boolean = true; syntype {name} = Boolean endsyntype; procedure {name}; start; return; endprocedure;\n"
        )
    };
    used.intersection(names).map(rival).collect()
}
