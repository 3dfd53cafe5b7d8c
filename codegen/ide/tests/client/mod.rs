//! An editor's side of the protocol.

#![allow(dead_code)]

use lsp_server::{Notification, Request};
use sdlgen_ide::server::Server;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Client {
    server: Server,
    pub capabilities: Value,
    /// What is shown for each file, by its name.
    shown: BTreeMap<String, Value>,
}

pub fn uri(path: &Path) -> String {
    format!("file://{}", path.display()).replace(' ', "%20")
}

pub fn file_name(uri: &Value) -> String {
    uri.as_str().unwrap().rsplit('/').next().unwrap().into()
}

impl Client {
    pub fn new() -> Self {
        let mut server = Server::default();
        let request = Request::new(0.into(), "initialize".into(), json!({ "capabilities": {} }));
        let capabilities = server.answer(request).response_result.unwrap()["capabilities"].take();
        Self {
            server,
            capabilities,
            shown: BTreeMap::new(),
        }
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.server.notify(Notification::new(
            format!("textDocument/{method}"),
            parameters,
        ));
    }

    pub fn open(&mut self, path: &Path, text: &str) {
        let document = json!({ "uri": uri(path), "languageId": "sdl", "version": 1, "text": text });
        self.notify("didOpen", json!({ "textDocument": document }));
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        let response = self
            .server
            .answer(Request::new(1.into(), method.into(), parameters));
        response.response_result.map_err(|error| error.message)
    }

    pub fn try_ask(
        &mut self,
        method: &str,
        path: &Path,
        mut parameters: Value,
    ) -> Result<Value, String> {
        parameters["textDocument"] = json!({ "uri": uri(path) });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// Each diagnostic as `file:line: message`.
    pub fn diagnostics(&mut self) -> Vec<String> {
        for mut notification in self.server.diagnostics() {
            self.shown.insert(
                file_name(&notification.params["uri"]),
                notification.params["diagnostics"].take(),
            );
        }
        let mut all = Vec::new();
        for (file, diagnostics) in &self.shown {
            for value in diagnostics.as_array().unwrap() {
                let line = value["range"]["start"]["line"].as_u64().unwrap() + 1;
                all.push(format!(
                    "{file}:{line}: {}",
                    value["message"].as_str().unwrap()
                ));
            }
        }
        all
    }
}

/// A folder with these files, and a client for it.
pub struct Project {
    folder: tempfile::TempDir,
    pub client: Client,
}

/// The place of the `|` in a text, and the text without it.
pub fn cursor(text: &str) -> (Value, String) {
    let before = &text[..text.find('|').unwrap()];
    let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
    let position = json!({ "line": before.matches('\n').count(), "character": character });
    (position, text.replacen('|', "", 1))
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new()
            .prefix("my sheets")
            .tempdir()
            .unwrap();
        for (name, text) in files {
            sdlgen_front::files::replace(&folder.path().join(name), text).unwrap();
        }
        Self {
            folder,
            client: Client::new(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.client.open(&self.path(name), text);
    }

    /// Asks where `|` stands in a piece of the saved file.
    pub fn try_at(
        &mut self,
        method: &str,
        name: &str,
        piece: &str,
        mut more: Value,
    ) -> Result<Value, String> {
        let text = self.text(name).replacen(&piece.replace('|', ""), piece, 1);
        more["position"] = cursor(&text).0;
        self.client.try_ask(method, &self.path(name), more)
    }

    pub fn at(&mut self, method: &str, name: &str, piece: &str) -> Value {
        let more = json!({ "context": { "includeDeclaration": true } });
        self.try_at(method, name, piece, more).unwrap()
    }

    /// Saves an edit, as an editor would.
    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let path = uri.strip_prefix("file://").unwrap().replace("%20", " ");
            let text = std::fs::read_to_string(&path).unwrap();
            let mut lines: Vec<Vec<u16>> = text
                .split('\n')
                .map(|line| line.encode_utf16().collect())
                .collect();
            for value in edits.as_array().unwrap().iter().rev() {
                let number =
                    |end: &str, part: &str| value["range"][end][part].as_u64().unwrap() as usize;
                let columns = number("start", "character")..number("end", "character");
                lines[number("start", "line")]
                    .splice(columns, value["newText"].as_str().unwrap().encode_utf16());
            }
            std::fs::write(path, String::from_utf16(&lines.join(&10)).unwrap()).unwrap();
        }
        self.client.notify("didSave", json!({}));
    }
}
