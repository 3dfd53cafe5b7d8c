// What the tests share: chromium, a folder with a model, and the programs that they start.

import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

export const DOOR = `signal Push, Opened, Closed;
process Door;
  timer Hold := 30;
  start; nextstate Shut;
  /* Figure 1 (1 of 2) */
  state Shut;
    input Push;
      output Opened;
      set(Hold);
      nextstate Open;
  /* Figure 1 (2 of 2) */
  state Open;
    input Hold;
      output Closed;
      nextstate Shut;
endprocess;
`;

export async function openPage(test) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
  test.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1300, height: 700 } });
  page.setDefaultTimeout(90_000);
  return page;
}

export function folderWithDoor() {
  const folder = mkdtempSync(join(tmpdir(), "sdlgen-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  writeFileSync(join(folder, "door.sdl"), DOOR);
  return folder;
}

/** Starts a program for as long as the test runs, and gives the first match in what it prints. */
export function start(test, [program, ...rest], ready) {
  const child = spawn(program, rest, { detached: true, stdio: ["ignore", "pipe", "ignore"] });
  test.after(() => process.kill(-child.pid, "SIGKILL"));
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("exit", (status) => reject(new Error(`${program} ended with ${status}`)));
    child.stdout.on("data", (data) => ready.test(data) && resolve(String(data).match(ready)[0]));
  });
}
