//! A file's declarations, each inside what holds it, with each state's inputs.

use super::positions;
use super::workspace::Workspace;
use lsp_types::*;
use sdlgen_front::analysis::{Analysis, EntryKind, Reference};
use sdlgen_front::source::Span;
use sdlgen_front::syntax::ast::Usage;

/// Clients read the outline recursively, so its depth is limited.
const MAX_DEPTH: usize = 24;

pub(super) fn symbol_kind(kind: EntryKind) -> SymbolKind {
    match kind {
        EntryKind::Sort => SymbolKind::STRUCT,
        EntryKind::Literal => SymbolKind::ENUM_MEMBER,
        EntryKind::Field => SymbolKind::FIELD,
        EntryKind::Synonym => SymbolKind::CONSTANT,
        EntryKind::Variable | EntryKind::Parameter => SymbolKind::VARIABLE,
        EntryKind::Signal | EntryKind::Timer | EntryKind::SignalList => SymbolKind::EVENT,
        EntryKind::Procedure => SymbolKind::FUNCTION,
        EntryKind::Process => SymbolKind::CLASS,
        EntryKind::Namespace => SymbolKind::NAMESPACE,
        EntryKind::Route => SymbolKind::INTERFACE,
        EntryKind::State => SymbolKind::ENUM,
        EntryKind::Label => SymbolKind::KEY,
    }
}

fn symbol(analysis: &Analysis, reference: &Reference) -> Option<DocumentSymbol> {
    let entry = analysis.index.entry(reference.target)?;
    let source = analysis.sources.of(reference.span);
    let detail = match reference.usage {
        Usage::Input if !source.path.to_lowercase().ends_with(".scn") => Some("input"),
        _ if reference.span == reference.target || reference.usage == Usage::StateHeading => {
            entry.detail.lines().next()
        }
        _ => return None,
    };
    // The protocol still requires this deprecated field.
    #[allow(deprecated)]
    Some(DocumentSymbol {
        name: entry.name.text.clone(),
        detail: detail.map(String::from),
        kind: symbol_kind(entry.kind),
        tags: None,
        deprecated: None,
        range: positions::range(source, reference.extent),
        selection_range: positions::range(source, reference.span),
        children: None,
    })
    .filter(|symbol| !symbol.name.trim().is_empty())
}

/// Takes the leading entries that lie inside `around`, and nests them.
fn nested(
    symbols: &mut std::iter::Peekable<impl Iterator<Item = (Span, DocumentSymbol)>>,
    around: Option<Span>,
    depth: usize,
) -> Vec<DocumentSymbol> {
    let is_inside =
        |(extent, _): &(Span, _)| around.is_none_or(|span| span.holds(*extent) && span != *extent);
    let mut found = Vec::new();
    while let Some((extent, mut symbol)) = symbols.next_if(is_inside) {
        let children = (depth < MAX_DEPTH).then(|| nested(symbols, Some(extent), depth + 1));
        symbol.children = children.filter(|symbols| !symbols.is_empty());
        found.push(symbol);
    }
    found
}

pub(super) fn outline(
    workspace: &mut Workspace,
    asked: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let uri = asked.text_document.uri;
    let (model, file) = workspace.model_of(&positions::path_of(&uri))?;
    let names = model.analysis.index.in_file(file).iter();
    let symbols =
        names.filter_map(|reference| Some((reference.extent, symbol(&model.analysis, reference)?)));
    if !workspace.has_flat_outline {
        return Some(nested(&mut symbols.peekable(), None, 0).into());
    }
    #[allow(deprecated)]
    let flat = |(_, symbol): (Span, DocumentSymbol)| SymbolInformation {
        name: symbol.name,
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), symbol.range),
        container_name: None,
    };
    Some(DocumentSymbolResponse::Flat(symbols.map(flat).collect()))
}
