// Runs inside the web view: shows each picture, and reports clicks.

import { FromView, ToView } from "./messages";

declare function acquireVsCodeApi(): { postMessage(message: FromView): void };

const extension: ReturnType<typeof acquireVsCodeApi> = acquireVsCodeApi();
const sheet: HTMLElement | null = document.querySelector("main");
const notice: HTMLElement | null = document.getElementById("notice");

window.addEventListener("message", (event: MessageEvent<ToView>): void => {
  if (!sheet || !notice) {
    return;
  }
  notice.hidden = event.data.picture !== null;
  if (event.data.picture) {
    // The server has escaped the model's text, and the page's policy lets no other script run.
    sheet.innerHTML = event.data.picture.svg;
    sheet.querySelector(".current")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  } else if (sheet.hasChildNodes()) {
    notice.textContent = "The text has a syntax error, or no sheet. This is the last picture.";
  }
});

sheet?.addEventListener("click", (event: MouseEvent): void => {
  const symbol: Element | null = event.target instanceof Element ? event.target.closest("[data-line]") : null;
  if (symbol) {
    extension.postMessage({ kind: "click", line: Number(symbol.getAttribute("data-line")) });
  }
});

extension.postMessage({ kind: "ready" });
