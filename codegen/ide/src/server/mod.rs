//! The language server: reads messages, and returns each to the part that answers it.

mod completion;
mod diagnostics;
mod hover;
mod membership;
mod navigation;
mod outline;
mod positions;
mod preview;
mod rename;
mod semantic_tokens;
mod workspace;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notified, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::*;
use serde_json::{Value, json};
use std::io::{self, BufRead, ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, TryRecvError};
use workspace::Workspace;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Waiting,
    Running,
    ShutDown,
}

/// The server's state, apart from its input and output.
#[derive(Default)]
pub struct Server {
    phase: Phase,
    workspace: Workspace,
    published: diagnostics::Published,
}

/// Serves until `exit` or the end of the input, and returns whether `shutdown` came before that.
pub fn serve(mut input: impl BufRead + Send + 'static, mut output: impl Write) -> io::Result<bool> {
    let (sender, messages) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            let message = match Message::read(&mut input) {
                Ok(Some(message)) => Ok(message),
                Err(error) if error.kind() == ErrorKind::InvalidData => Err(error),
                Ok(None) | Err(_) => return,
            };
            if sender.send(message).is_err() {
                return;
            }
        }
    });
    let mut server = Server::default();
    loop {
        // Queued changes are all applied before diagnostics are computed, so fast typing is checked once.
        let message = match messages.try_recv() {
            Ok(message) => Some(message),
            Err(TryRecvError::Empty | TryRecvError::Disconnected) => {
                server
                    .diagnostics()
                    .into_iter()
                    .try_for_each(|notification| Message::from(notification).write(&mut output))?;
                messages.recv().ok()
            }
        };
        match message {
            None => break,
            Some(Ok(Message::Notification(notification)))
                if notification.method == notified::Exit::METHOD =>
            {
                break;
            }
            Some(Ok(Message::Notification(notification))) => server.notify(notification),
            Some(Ok(Message::Request(request))) => {
                // Diagnostics go first, because an answer such as a quick fix may refer to them.
                let mut replies: Vec<Message> = server
                    .diagnostics()
                    .into_iter()
                    .map(Message::from)
                    .collect();
                replies.push(server.answer(request).into());
                replies
                    .into_iter()
                    .try_for_each(|message| message.write(&mut output))?;
            }
            Some(Ok(Message::Response(_))) => {}
            Some(Err(error)) => log(&format!(
                "a message was ignored: {:.200}",
                error.to_string()
            ))
            .write(&mut output)?,
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

fn log(message: &str) -> Message {
    let parameters = json!({ "type": MessageType::WARNING, "message": message });
    Notification::new(notified::LogMessage::METHOD.into(), parameters).into()
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::FULL, "save": true },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": ["!", ".", "("] },
        "definitionProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "callHierarchyProvider": true,
        "documentSymbolProvider": true,
        "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX] },
        "documentFormattingProvider": true,
        "renameProvider": { "prepareProvider": true },
        "semanticTokensProvider": { "legend": semantic_tokens::legend(), "full": true },
        "experimental": { "sdlgenDraw": true },
    })
}

type Answer = Result<Value, (ErrorCode, String)>;

fn refusing<R: asked::Request>(
    workspace: &mut Workspace,
    parameters: Value,
    handler: impl Fn(&mut Workspace, R::Params) -> Result<R::Result, String>,
) -> Answer {
    let parameters = serde_json::from_value(parameters);
    let parameters = parameters.map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    let result =
        handler(workspace, parameters).map_err(|reason| (ErrorCode::RequestFailed, reason))?;
    Ok(json!(result))
}

fn plain<R: asked::Request>(
    workspace: &mut Workspace,
    parameters: Value,
    handler: fn(&mut Workspace, R::Params) -> R::Result,
) -> Answer {
    refusing::<R>(workspace, parameters, |workspace, typed| {
        Ok(handler(workspace, typed))
    })
}

fn dispatch(workspace: &mut Workspace, method: &str, parameters: Value) -> Answer {
    macro_rules! by_method {
        ($($way:ident $request:ident => $handler:path,)*) => {
            match method {
                $(asked::$request::METHOD => $way::<asked::$request>(workspace, parameters, $handler),)*
                preview::Draw::METHOD => plain::<preview::Draw>(workspace, parameters, preview::draw),
                _ => Err((ErrorCode::MethodNotFound, format!("sdlgen does not answer `{method}`"))),
            }
        };
    }
    by_method! {
        plain HoverRequest => hover::hover,
        plain Completion => completion::complete,
        plain GotoDefinition => navigation::definition,
        plain GotoImplementation => navigation::inputs,
        plain References => navigation::references,
        plain DocumentHighlightRequest => navigation::highlights,
        plain CallHierarchyPrepare => navigation::hierarchy,
        plain CallHierarchyIncomingCalls => navigation::senders,
        plain CallHierarchyOutgoingCalls => navigation::receivers,
        plain DocumentSymbolRequest => outline::outline,
        plain SemanticTokensFullRequest => semantic_tokens::tokens,
        plain CodeActionRequest => diagnostics::quick_fixes,
        plain Formatting => formatting,
        plain PrepareRenameRequest => rename::prepare,
        refusing Rename => rename::rename,
    }
}

/// A file with a syntax error stays as it is. Its diagnostic says why.
fn formatting(workspace: &mut Workspace, asked: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let path = positions::path_of(&asked.text_document.uri);
    let text = workspace
        .text(&path)
        .filter(|_| membership::is_model_file(&path))?;
    let is_strict = workspace.subjects(&path).first()?.options.is_strict;
    let formatted = crate::format::format_text(&path.to_string_lossy(), &text, is_strict).ok()?;
    let whole = Range::new(Position::new(0, 0), positions::end_of(&text));
    Some(Vec::from_iter(
        (formatted != text).then(|| TextEdit::new(whole, formatted)),
    ))
}

impl Server {
    pub fn answer(&mut self, request: Request) -> Response {
        let answer = match (self.phase, request.method.as_str()) {
            (Phase::Waiting, asked::Initialize::METHOD) => {
                self.phase = Phase::Running;
                let nests =
                    "/capabilities/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport";
                self.workspace.has_flat_outline =
                    request.params.pointer(nests) == Some(&json!(false));
                let about = json!({ "name": "sdlgen", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": capabilities(), "serverInfo": about }))
            }
            (Phase::Waiting, _) => Err((
                ErrorCode::ServerNotInitialized,
                "`initialize` comes first".into(),
            )),
            (Phase::ShutDown, _) => Err((
                ErrorCode::InvalidRequest,
                "the server has been shut down".into(),
            )),
            (_, asked::Initialize::METHOD) => {
                Err((ErrorCode::InvalidRequest, "`initialize` comes once".into()))
            }
            (_, asked::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            // A panic in one request must not end the server.
            (_, method) => catch_unwind(AssertUnwindSafe(|| {
                dispatch(&mut self.workspace, method, request.params)
            }))
            .unwrap_or_else(|_| Err((ErrorCode::InternalError, "internal error in sdlgen".into()))),
        };
        match answer {
            Ok(result) => Response::new_ok(request.id, result),
            Err((code, reason)) => Response::new_err(request.id, code as i32, reason),
        }
    }

    /// Handles a notification. One that is malformed, or comes before `initialize`, is ignored.
    pub fn notify(&mut self, notification: Notification) {
        fn read<T: serde::de::DeserializeOwned>(notification: Notification) -> Option<T> {
            serde_json::from_value(notification.params).ok()
        }
        let workspace = &mut self.workspace;
        match notification.method.as_str() {
            _ if self.phase != Phase::Running => {}
            notified::DidOpenTextDocument::METHOD => {
                _ = read(notification).map(|params| workspace.open(params))
            }
            notified::DidChangeTextDocument::METHOD => {
                _ = read(notification).map(|params| workspace.change(params))
            }
            notified::DidCloseTextDocument::METHOD => {
                _ = read(notification).map(|params| workspace.close(params))
            }
            notified::DidSaveTextDocument::METHOD | notified::DidChangeWatchedFiles::METHOD => {
                workspace.forget()
            }
            _ => {}
        }
    }

    /// The diagnostics that have changed since they were last published.
    pub fn diagnostics(&mut self) -> Vec<Notification> {
        if self.phase != Phase::Running || !std::mem::take(&mut self.workspace.has_changed) {
            return Vec::new();
        }
        let update = AssertUnwindSafe(|| self.published.update(&mut self.workspace));
        let notification =
            |params| Notification::new(notified::PublishDiagnostics::METHOD.into(), params);
        catch_unwind(update)
            .unwrap_or_default()
            .into_iter()
            .map(notification)
            .collect()
    }
}
