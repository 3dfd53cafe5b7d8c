// Types into the packaged extension in code-server. It needs code-server, chromium and sdlgen on the PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DOOR, folderWithDoor, openPage, start } from "./browser.mjs";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "editor.quickSuggestions": { other: "off" },
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
};

function startServer(context, folder) {
  const data = join(folder, ".data");
  mkdirSync(join(data, "User"), { recursive: true });
  writeFileSync(join(data, "User", "settings.json"), JSON.stringify(SETTINGS));
  writeFileSync(join(data, "config.yaml"), "auth: none\nbind-addr: 127.0.0.1:0\n");
  const places = ["--config", join(data, "config.yaml"), "--user-data-dir", data];
  execFileSync("code-server", [...places, "--install-extension", "sdlgen.vsix"]);
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"];
  return start(context, ["code-server", ...places, ...quiet, folder], /http:\/\/127\.0\.0\.1:\d+/);
}

test("the sheet at the cursor follows the unsaved text", async (context) => {
  const folder = folderWithDoor();
  const page = await openPage(context);
  await page.goto(await startServer(context, folder));
  await page.getByRole("treeitem", { name: "door.sdl" }).dblclick();
  await page.locator(".view-line", { hasText: "output Opened" }).click();
  await page.getByRole("button", { name: "Show the Sheet Beside the Editor" }).click();

  const view = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  const symbol = (text) => view.locator("g", { hasText: text });
  await symbol("Figure 1 (1 of 2)").waitFor();
  await view.locator(".current", { hasText: "Opened" }).waitFor();

  await page.locator(".view-line", { hasText: "output Closed" }).click();
  await symbol("Figure 1 (2 of 2)").waitFor();
  await page.keyboard.press("End");
  await page.keyboard.type("\ntask 'Lock <b>it</b>';");
  await view.locator(".current", { hasText: "Lock <b>it</b>" }).waitFor();
  await page.screenshot({ path: "dist/preview.png" });

  await page.keyboard.type(" decision (");
  await view.getByText("This is the last picture").waitFor();
  assert.equal(await symbol("Lock <b>it</b>").count(), 1);

  await symbol("Hold").last().click();
  await page.getByText("Ln 13, Col 5").waitFor();
  assert.equal(readFileSync(join(folder, "door.sdl"), "utf8"), DOOR);
});
