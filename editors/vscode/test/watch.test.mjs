// What other editors use: `sdlgen draw --watch`, with its page open in chromium.

import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { DOOR, folderWithDoor, openPage, start } from "./browser.mjs";

test("an open page follows each save, and outlives broken text", async (context) => {
  const folder = folderWithDoor();
  const drawn = join(folder, "drawn");
  await start(context, ["sdlgen", "draw", folder, "--watch", "-o", drawn], /index\.html/);
  const page = await openPage(context);
  await page.goto(pathToFileURL(join(drawn, "index.html")).href);
  const save = (text) => writeFileSync(join(folder, "door.sdl"), text);
  const lock = page.locator("svg text", { hasText: "Lock it" });

  save(DOOR.replace("output Closed;", "output Closed; task 'Lock it';"));
  await lock.waitFor();
  save(DOOR.replace("output Closed;", "output"));
  await page.getByText("The text has errors").waitFor();
  assert.equal(await lock.count(), 1);

  assert.ok(existsSync(join(drawn, "process-door-sheet-3.svg")));
  save(DOOR.replace("/* Figure 1 (2 of 2) */", ""));
  await lock.waitFor({ state: "detached" });
  assert.ok(!existsSync(join(drawn, "process-door-sheet-3.svg")));
});
