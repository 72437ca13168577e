// Starts the editor, and passes the keys to it.

import "../../../style/viewer.css";
import "../../../style/shapes.css";
import "../../../style/editor.css";
import "../../../style/editor-annotations.css";
import "../../../style/editor-panels.css";
import "../../../style/editor-text.css";
import load, { Events } from "rubrica-wasm";
import type { Box } from "../viewer";
import { Host } from "./host";
import { watchOtherPages } from "./other-pages";
import { joinOpenWindows } from "./windows";

const IS_MAC = navigator.userAgent.includes("Mac");

/** The key as the editor names it, such as `Mod-s`, `Alt-p` or `Enter`. */
function nameOf(event: KeyboardEvent): string {
  // Option types accents on a Mac, so Control stands in for it there.
  const alt = IS_MAC ? event.ctrlKey : event.altKey && !event.ctrlKey;
  const mod = IS_MAC ? event.metaKey : event.ctrlKey && !event.altKey;
  // On a keyboard for another script, a letter is known by its place.
  const placed = /^[^ -~]$/.test(event.key) ? /^(?:Key|Digit)(.)$/.exec(event.code)?.[1] : undefined;
  const key = placed ?? event.key;
  const shift = event.shiftKey && (key.length > 1 || /[a-z]/i.test(key));
  const held = event.repeat && mod && !shift && key.toLowerCase() === "z";
  return [held && "Held", mod && "Mod", alt && "Alt", shift && "Shift", key.length > 1 ? key : key.toLowerCase()].filter(Boolean).join("-");
}

function onKey(events: Events, event: KeyboardEvent): void {
  const target = event.target instanceof HTMLElement ? event.target : document.body;
  const name = nameOf(event);
  if (event.isComposing || document.querySelector("dialog[open], .drawing")) return;
  if (target.closest(".drawer") && !name.includes("Mod-")) return;
  if (target.matches("input, select, textarea")) {
    if (name !== "Mod-s" && name !== "Mod-Enter") return;
    // A field takes effect when it is left.
    target.blur();
  }
  const view = target.closest(".cm-content") && target.closest("#text-view, #source-view");
  if (events.key(name, view ? view.id.replace("-view", "") : "other")) {
    event.preventDefault();
    event.stopPropagation();
  }
}

async function start(root: HTMLElement): Promise<void> {
  const { piece = "", wasm = "", schema = "", token = "" } = root.dataset;
  const [answer] = await Promise.all([fetch(schema), load({ module_or_path: wasm })]);
  if (!answer.ok) throw new Error(`the schema could not be fetched (status ${answer.status})`);
  const compiled = new Uint8Array(await answer.arrayBuffer());
  const { book, page, page_id: pageId, image } = JSON.parse(piece) as { book: string; page: number; page_id: number; image: Box | null };
  const host = new Host(pageId);
  const events = new Events(root, host, piece, compiled, token);
  const openWindows = await joinOpenWindows(events.window());
  host.attach(events, image && { service: `/iiif/${encodeURIComponent(book)}/${page}`, width: image[2], height: image[3] });
  root.querySelector(".starting")?.remove();
  delete root.dataset.piece;
  events.ready(new URLSearchParams(location.search).get("view") ?? "", openWindows);
  watchOtherPages(root, book, pageId);

  document.addEventListener("keydown", (event) => onKey(events, event), { capture: true });
  addEventListener("beforeunload", (event) => events.is_unsaved() && event.preventDefault());
  addEventListener("pagehide", () => events.leaving());
  performance.mark("editor-ready");
  root.dataset.state = "ready";
}

function fail(root: HTMLElement, text: string): void {
  const banner = root.querySelector(".crash") ?? document.createElement("p");
  banner.className = "banner crash";
  banner.setAttribute("role", "alert");
  banner.textContent = text;
  root.prepend(banner);
}

for (const root of document.querySelectorAll<HTMLElement>("#editor")) {
  addEventListener("error", (event) => {
    if (event.error instanceof WebAssembly.RuntimeError) fail(root, "The editor has stopped. Reload the page: your changes are kept in this browser.");
  });
  start(root).catch((cause: unknown) => fail(root, `The editor could not start: ${String(cause)}. Reload the page to try again.`));
}
