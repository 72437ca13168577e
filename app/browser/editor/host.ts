// The three widgets, behind the interface that app/src/editor/host.rs declares.

import { redo, undo, undoDepth } from "@codemirror/commands";
import type { Events } from "rubrica-wasm";
import type { Source } from "../viewer";
import type { Change, Display } from "./display";
import type { PageImage } from "./image";
import { SourceView } from "./source";
import { TextView } from "./text";

/** Browsers let a request outlive its page only if it is small. */
const SMALL = 1000;
const PATIENCE = 30_000;
const PAUSE = 150;

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`there is no ${id}`);
  return found;
}

export class Host {
  private sourceView!: SourceView;
  private textView!: TextView;
  private image?: PageImage;
  private shown?: Display;
  private outlining?: ReturnType<typeof setTimeout>;

  constructor(private readonly pageId: number) {}

  attach(events: Events, image: Source | null): void {
    this.sourceView = new SourceView(element("source-view"), events);
    this.textView = new TextView(element("text-view"), events);
    // The text can be worked on before the image viewer has arrived.
    if (image) void this.showImage(events, image);
  }

  private async showImage(events: Events, source: Source): Promise<void> {
    const { PageImage } = await import("./image");
    this.image = await PageImage.open(element("image-view"), source, events, this.pageId);
    this.outline();
  }

  source(): string {
    return this.sourceView.text();
  }

  marks(): string {
    return JSON.stringify(this.sourceView.marks());
  }

  cut(): number {
    // The panels are drawn before the widgets are attached.
    return this.sourceView?.cut() ?? 0;
  }

  change(json: string): void {
    this.sourceView.change(JSON.parse(json) as Change);
  }

  show(json: string): void {
    const before = this.shown?.text;
    this.shown = JSON.parse(json) as Display;
    this.textView.show(this.shown);
    this.sourceView.show(this.shown);
    // Moving the outline lays out and paints the image, which would slow every key.
    clearTimeout(this.outlining);
    if (before === this.shown.text) this.outline();
    else this.outlining = setTimeout(() => this.outline(), PAUSE);
  }

  private outline(): void {
    this.image?.outline(this.shown?.line ?? null, this.shown?.word ?? null);
  }

  arrange(source: boolean, locked: boolean): void {
    element("text-view").hidden = source;
    element("source-view").hidden = !source;
    this.textView.lock(locked);
    (source ? this.sourceView : this.textView).reveal();
  }

  focus(): void {
    if (!document.querySelector("dialog[open]")) (element("text-view").hidden ? this.sourceView : this.textView).view.focus();
  }

  undo(): void {
    undo(this.sourceView.view);
  }

  redo(): void {
    redo(this.sourceView.view);
  }

  depth(): number {
    return undoDepth(this.sourceView.view.state);
  }

  async draw(): Promise<string> {
    return JSON.stringify((await this.image?.draw()) ?? null);
  }

  async request(method: string, address: string, headers: string, body?: string): Promise<string> {
    try {
      const keepalive = body !== undefined && body.length < SMALL;
      const signal = AbortSignal.timeout(PATIENCE);
      const answer = await fetch(address, { method, headers: JSON.parse(headers) as [string, string][], body, keepalive, signal });
      return JSON.stringify([answer.status, await answer.text()]);
    } catch {
      return JSON.stringify([0, ""]);
    }
  }
}
