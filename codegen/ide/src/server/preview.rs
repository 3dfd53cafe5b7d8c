//! The request `sdlgen/draw`: the sheet at the cursor, drawn from the unsaved text.

use super::positions;
use super::workspace::Workspace;
use lsp_types::TextDocumentPositionParams;
use lsp_types::request::Request;
use serde::{Deserialize, Serialize};

pub(super) enum Draw {}

impl Request for Draw {
    type Params = TextDocumentPositionParams;
    type Result = Option<Picture>;
    const METHOD: &str = "sdlgen/draw";
}

#[derive(Deserialize, Serialize)]
pub(super) struct Picture {
    title: String,
    svg: String,
}

/// `None` if the file has a syntax error, or no sheet. Other errors do not keep it from being drawn.
pub(super) fn draw(
    workspace: &mut Workspace,
    place: TextDocumentPositionParams,
) -> Option<Picture> {
    workspace.record_sheets();
    let (model, file) = workspace.model_of(&positions::path_of(&place.text_document.uri))?;
    let analysis = &model.analysis;
    let mut errors = analysis
        .diagnostics
        .iter()
        .filter(|diagnostic| !diagnostic.is_warning);
    if analysis.has_syntax_errors && errors.any(|error| error.span.file == file) {
        return None;
    }
    let source = &analysis.sources.0[file as usize];
    let cursor = positions::offset(source, place.position);
    let preview = sdlgen_draw::preview(&analysis.sheets, source, file, cursor)?;
    Some(Picture {
        title: preview.title,
        svg: preview.svg,
    })
}
