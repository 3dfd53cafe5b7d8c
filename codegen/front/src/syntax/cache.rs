//! Trees that are kept from one check to the next, so that a keystroke parses only its own file.

use super::Tree;
use crate::Diagnostic;
use crate::log::Log;
use crate::source::Source;
use crate::symbol::Symbols;
use std::collections::HashMap;

/// The last parse of each path. It changes no result.
#[derive(Default)]
pub struct TreeCache(HashMap<String, Parsed>);

struct Parsed {
    source: Source,
    file: u32,
    is_strict: bool,
    tree: Option<Tree>,
    /// The tree's own, since a model's numbers depend on the files before it.
    symbols: Symbols,
    diagnostics: Vec<Diagnostic>,
}

impl Parsed {
    fn new(source: &Source, file: u32, is_strict: bool) -> Self {
        let mut symbols = Symbols::default();
        let mut log = Log::new(is_strict);
        Self {
            source: source.clone(),
            file,
            is_strict,
            tree: super::parse(source, file, &mut symbols, &mut log),
            symbols,
            diagnostics: log.diagnostics,
        }
    }

    fn is_of(&self, source: &Source, file: u32, is_strict: bool) -> bool {
        self.file == file && self.is_strict == is_strict && self.source == *source
    }
}

impl TreeCache {
    /// As [`super::parse`].
    pub(crate) fn parse(
        &mut self,
        source: &Source,
        file: u32,
        symbols: &mut Symbols,
        log: &mut Log,
    ) -> Option<Tree> {
        let known = self.0.remove(&source.path);
        let parsed = known
            .filter(|parsed| parsed.is_of(source, file, log.is_strict))
            .unwrap_or_else(|| Parsed::new(source, file, log.is_strict));
        log.diagnostics.extend_from_slice(&parsed.diagnostics);
        let renumber = symbols.merge(&parsed.symbols);
        let mut tree = parsed.tree.clone();
        for node in tree.iter_mut().flat_map(|tree| &mut tree.nodes) {
            node.symbol = renumber(node.symbol);
        }
        self.0.insert(source.path.clone(), parsed);
        tree
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kept_tree_is_what_a_new_parse_gives() {
        let door = "process Door; start; nextstate Shut; state Shut; endstate; endprocess;";
        let escape = r"process P; dcl S Charstring := 'it\'s'; start; stop; endprocess;";
        let broken = "process Door; start; task; stop; endprocess;";
        let mut cache = TreeCache::default();
        for (text, file, is_strict, earlier_name) in [
            (door, 0, false, "Shut"),
            (door, 0, false, "Other"),
            (door, 1, false, "Other"),
            (broken, 1, false, "Other"),
            (broken, 1, false, "Door"),
            (escape, 1, false, "Door"),
            (escape, 1, true, "Door"),
        ] {
            let source = Source::new("a.sdl", text);
            let [kept, new] = [Some(&mut cache), None].map(|cache| {
                let mut symbols = Symbols::default();
                symbols.intern(earlier_name);
                let mut log = Log::new(is_strict);
                let tree = match cache {
                    Some(cache) => cache.parse(&source, file, &mut symbols, &mut log),
                    None => crate::syntax::parse(&source, file, &mut symbols, &mut log),
                };
                format!("{tree:?} {:?}", log.diagnostics)
            });
            assert_eq!(kept, new, "{text}");
        }
    }
}
