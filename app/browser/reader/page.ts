// Reading: keys that turn the page, and the zoomable image.

import "../../../style/viewer.css";
import "../../../style/shapes.css";
import type { Shapes } from "../shapes";
import type { Box } from "../viewer";
import { followLayers } from "./layers";

const AS_PRINTED = "rubrica.as-printed";

function onKey(event: KeyboardEvent): void {
  const target = event.target instanceof Element ? event.target : document.body;
  const busy = target.closest("input:not([type=checkbox]), .viewer, .table-frame");
  if (busy || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const rel = { ArrowLeft: "prev", ArrowRight: "next" }[event.key];
  const field = { g: "input[name=page]", "/": "input[name=q]" }[event.key];
  if (rel) document.querySelector<HTMLElement>(`a[rel=${rel}]`)?.click();
  if (field) {
    event.preventDefault();
    document.querySelector<HTMLInputElement>(field)?.select();
  }
}

function rememberLayout(choice: HTMLInputElement): void {
  try {
    choice.checked = localStorage.getItem(AS_PRINTED) === "true";
    choice.addEventListener("change", () => localStorage.setItem(AS_PRINTED, `${choice.checked}`));
  } catch {
    // A browser that keeps nothing still has the check box.
  }
}

async function showImage(holder: HTMLElement): Promise<Shapes> {
  const [{ Viewer }, { Shapes }] = await Promise.all([import("../viewer"), import("../shapes")]);
  const { service = "", width, height, marks = "[]" } = holder.dataset;
  const source = { service, width: Number(width), height: Number(height) };
  const viewer = new Viewer(holder, source);
  await viewer.opened;
  for (const box of JSON.parse(marks) as Box[]) viewer.mark(box, "found");
  return new Shapes(viewer, source);
}

document.addEventListener("keydown", onKey);
const found = document.querySelector(".text mark");
if (found && found.getBoundingClientRect().bottom > innerHeight) found.scrollIntoView({ block: "center" });
document.querySelectorAll<HTMLInputElement>("#as-printed").forEach(rememberLayout);

// On a phone the image lies below the text, and is fetched only when the reader comes near it.
for (const holder of document.querySelectorAll<HTMLElement>(".facsimile")) {
  let shapes: Promise<Shapes> | undefined;
  const draw = followLayers(holder, () => (shapes ??= showImage(holder)));
  const watcher = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      draw().catch(() => (holder.dataset.state = "failed"));
    },
    { rootMargin: "200px" },
  );
  watcher.observe(holder);
}
