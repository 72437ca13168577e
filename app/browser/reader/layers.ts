// The check boxes that show and hide the layers of annotations. The choice lasts from page to page.

import type { Annotation, Shapes } from "../shapes";

const KEY = "rubrica.hidden-layers";
const boxes = [...document.querySelectorAll<HTMLInputElement>(".layer input")];

function hidden(): string[] {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "[]") as string[];
  } catch {
    return [];
  }
}

function remember({ value, checked }: HTMLInputElement): void {
  try {
    localStorage.setItem(KEY, JSON.stringify([...hidden().filter((layer) => layer !== value), ...(checked ? [] : [value])]));
  } catch {
    // A browser that keeps nothing still has the check boxes.
  }
}

for (const box of boxes) {
  box.checked = !hidden().includes(box.value);
  box.addEventListener("change", () => remember(box));
}

/** `shapes` gives those on the image, which it may first have to open. */
export function followLayers(holder: HTMLElement, shapes: () => Promise<Shapes>): () => Promise<void> {
  const all = JSON.parse(holder.dataset.annotations ?? "[]") as Annotation[];
  const draw = async (): Promise<void> => (await shapes()).show(all, ({ layer }) => boxes.some((box) => box.checked && box.value === layer));
  for (const box of boxes) box.addEventListener("change", () => void draw());
  for (const { id, shape } of all) {
    document.querySelector(`li[data-annotation="${id}"] button`)?.addEventListener("click", async () => {
      holder.scrollIntoView({ block: "nearest" });
      (await shapes()).goTo(shape);
    });
  }
  return draw;
}
