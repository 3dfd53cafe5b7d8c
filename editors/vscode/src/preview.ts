// The panel beside the editor that shows the sheet at the cursor.

import { randomUUID } from "node:crypto";
import {
  Disposable,
  Position,
  Range,
  TextDocument,
  TextDocumentChangeEvent,
  TextEditor,
  Uri,
  ViewColumn,
  Webview,
  WebviewPanel,
  window,
  workspace,
} from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { FromView, Picture, ToView } from "./messages";

/** Keystrokes closer together than this are drawn once. */
const PAUSE_MILLISECONDS: number = 100;

/** The text that the panel shows a picture of. */
interface Shown {
  document: TextDocument;
  column: ViewColumn | undefined;
}

function page(webview: Webview, extension: Uri): string {
  const nonce: string = randomUUID();
  const address = (...path: string[]): string => webview.asWebviewUri(Uri.joinPath(extension, ...path)).toString();
  return `<!doctype html>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<link rel="stylesheet" href="${address("view.css")}">
<p id="notice">Put the cursor into a process or a procedure.</p>
<main></main>
<script nonce="${nonce}" src="${address("dist", "view.js")}"></script>`;
}

export class SheetPreview implements Disposable {
  private panel: WebviewPanel | undefined;
  private editor: TextEditor | undefined;
  private shown: Shown | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** Counts the requests, so that a late answer cannot replace a newer one. */
  private requests: number = 0;
  private readonly listeners: Disposable;

  constructor(
    private readonly extension: Uri,
    private readonly client: LanguageClient,
  ) {
    this.listeners = Disposable.from(
      window.onDidChangeActiveTextEditor((): void => this.follow()),
      window.onDidChangeTextEditorSelection((): void => this.follow()),
      workspace.onDidChangeTextDocument((change: TextDocumentChangeEvent): void => {
        if (change.document === this.editor?.document) {
          this.follow();
        }
      }),
    );
  }

  show(): void {
    if (this.panel) {
      this.panel.reveal(undefined, true);
    } else {
      this.panel = this.open();
    }
    this.follow();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listeners.dispose();
    this.panel?.dispose();
  }

  private open(): WebviewPanel {
    const panel: WebviewPanel = window.createWebviewPanel(
      "sdlgen.sheet",
      "SDL sheet",
      { viewColumn: ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [this.extension] },
    );
    panel.webview.onDidReceiveMessage((message: FromView): void => {
      if (message.kind === "ready") {
        this.follow();
      } else {
        void this.goTo(message.line);
      }
    });
    panel.onDidDispose((): void => {
      this.panel = undefined;
      this.shown = undefined;
    });
    panel.webview.html = page(panel.webview, this.extension);
    return panel;
  }

  /** Follows the active editor if it holds SDL, and otherwise stays with the last that did. */
  private follow(): void {
    if (window.activeTextEditor?.document.languageId === "sdl") {
      this.editor = window.activeTextEditor;
    }
    clearTimeout(this.timer);
    this.timer = setTimeout((): void => void this.redraw(), PAUSE_MILLISECONDS);
  }

  private async redraw(): Promise<void> {
    const editor: TextEditor | undefined = this.editor;
    if (!this.panel || !editor || editor.document.isClosed) {
      return;
    }
    const request: number = ++this.requests;
    const place: object = this.client.code2ProtocolConverter.asTextDocumentPositionParams(
      editor.document,
      editor.selection.active,
    );
    const picture: Picture | null = await this.client
      .sendRequest<Picture | null>("sdlgen/draw", place)
      .catch((): null => null);
    if (!this.panel || request !== this.requests) {
      return;
    }
    if (picture) {
      this.panel.title = picture.title;
      this.shown = { document: editor.document, column: editor.viewColumn };
    }
    const message: ToView = { picture };
    await this.panel.webview.postMessage(message);
  }

  private async goTo(line: number): Promise<void> {
    if (!this.shown) {
      return;
    }
    const document: TextDocument = await workspace.openTextDocument(this.shown.document.uri);
    const index: number = Math.min(line, document.lineCount) - 1;
    const start: Position = new Position(index, document.lineAt(index).firstNonWhitespaceCharacterIndex);
    await window.showTextDocument(document, { viewColumn: this.shown.column, selection: new Range(start, start) });
  }
}
