// The drawer under the page image, from which annotations are drawn and changed.

import { messageOf, send } from "../api";
import { make } from "../dom";
import { type Annotation, type Shape, type Shapes, wordsOf } from "../shapes";
import { type Draft, describe } from "./annotation-form";

/** Each tool's label, its hint, and what gets the shape from the editor. */
export type Tool = [string, string, () => Promise<Shape | null>];

export class Annotations {
  private readonly list = make("ol");
  private readonly summary = make("summary", {}, "Annotations");
  private readonly status = make("p", { className: "aside", role: "status" });
  private layers: string[] = [];
  private lastLayer?: string;

  constructor(
    holder: HTMLElement,
    private readonly shapes: Shapes,
    private readonly api: string,
    private readonly page: number,
    private readonly pageId: number,
    tools: Tool[],
  ) {
    const buttons = tools.map((tool) => make("button", { type: "button", onclick: () => void this.add(tool) }, tool[0]));
    holder.append(make("details", { className: "drawer" }, this.summary, make("p", { className: "actions" }, ...buttons), this.status, this.list));
    void this.load();
  }

  private async load(): Promise<void> {
    try {
      const lists = await Promise.all([`annotations?limit=1000&page=${this.page}&page_id=${this.pageId}`, "layers"].map((path) => send("GET", `${this.api}/${path}`, null)));
      const all = lists[0]?.items as Annotation[];
      this.layers = lists[1]?.items as string[];
      this.shapes.show(all);
      this.summary.textContent = all.length > 0 ? `Annotations (${all.length})` : "Annotations";
      this.status.textContent = all.length > 0 ? "" : "Mark a picture, a stamp or a note in the margin, and say what it is.";
      this.list.replaceChildren(...all.map((annotation, index) => this.line(annotation, index + 1)));
    } catch (cause) {
      this.status.textContent = messageOf(cause);
    }
  }

  private line(annotation: Annotation, number: number): HTMLElement {
    const parts = [make("span", { className: "number" }, `${number}`), make("span", { dir: "auto" }, wordsOf(annotation)), make("span", { className: "aside" }, annotation.layer)];
    const onclick = (): void => (this.shapes.goTo(annotation.shape), void this.edit({ ...annotation }));
    return make("li", {}, make("button", { type: "button", onclick }, ...parts));
  }

  private async add([, hint, draw]: Tool): Promise<void> {
    this.status.textContent = hint;
    const shape = await draw();
    this.shapes.sketch(shape);
    if (shape) await this.edit({ page: this.page, shape, layer: this.lastLayer ?? this.layers[0] ?? "Notes" });
    else this.status.textContent = "Nothing was drawn.";
  }

  private async edit(draft: Draft): Promise<void> {
    // The shape belongs to the image on screen, whatever number its page has by now.
    const placed = { ...draft, page_id: this.pageId };
    this.lastLayer = (await describe(this.api, placed, this.layers)) ?? this.lastLayer;
    this.shapes.sketch(null);
    await this.load();
  }
}
