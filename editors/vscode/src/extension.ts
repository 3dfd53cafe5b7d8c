import { commands, ExtensionContext, FileSystemWatcher, window, workspace } from "vscode";
import { LanguageClient, LanguageClientOptions } from "vscode-languageclient/node";
import { SheetPreview } from "./preview";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const command: string = workspace.getConfiguration("sdlgen").get("path", "sdlgen");
  const watcher: FileSystemWatcher = workspace.createFileSystemWatcher("**/{*.sdl,*.pr,*.asn,*.asn1,*.scn,sdlgen.toml}");
  context.subscriptions.push(watcher);
  const options: LanguageClientOptions = {
    documentSelector: [
      ...["sdl", "asn1", "sdl-scenario"].flatMap((language: string) => [
        { language, scheme: "file" },
        { language, scheme: "untitled" },
      ]),
      { pattern: "**/sdlgen.toml", scheme: "file" },
    ],
    synchronize: { fileEvents: watcher },
  };
  client = new LanguageClient("sdlgen", { command, args: ["lsp"] }, options);
  const preview: SheetPreview = new SheetPreview(context.extensionUri, client);
  context.subscriptions.push(
    preview,
    commands.registerCommand("sdlgen.showSheet", (): void => preview.show()),
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    void window.showErrorMessage(`Cannot run \`${command} lsp\`. Install sdlgen, or set sdlgen.path.`);
  }
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
