// The page image, which follows the caret and on which boxes are drawn.

import OpenSeadragon from "openseadragon";
import type { Events } from "rubrica-wasm";
import { type Box, type Source, Viewer } from "../viewer";

/** A drag of fewer pixels is a slip. */
const SMALLEST = 3;

export class PageImage {
  private readonly marks = new Map<string, HTMLElement>();
  private last = "";

  private constructor(
    private readonly holder: HTMLElement,
    private readonly viewer: Viewer,
    private readonly source: Source,
  ) {}

  static async open(holder: HTMLElement, source: Source, events: Events): Promise<PageImage> {
    const viewer = new Viewer(holder, source);
    await viewer.opened;
    const { viewport } = viewer.dragon;
    viewport.fitBounds(new OpenSeadragon.Rect(0, 0, 1, 1 / viewport.getAspectRatio()), true).applyConstraints(true);
    viewer.dragon.addHandler("canvas-click", ({ quick, position }) => {
      // The viewer takes the focus once it has dealt with the click.
      if (quick) setTimeout(() => events.pointed(...viewer.pixel(position)));
    });
    return new PageImage(holder, viewer, source);
  }

  private mark(name: string, box: Box | null): void {
    const old = this.marks.get(name);
    if (old) this.viewer.dragon.removeOverlay(old);
    this.marks.delete(name);
    if (box) this.marks.set(name, this.viewer.mark(box, name));
  }

  outline(line: Box | null, word: Box | null): void {
    const now = JSON.stringify([line, word]);
    if (now === this.last) return;
    this.last = now;
    this.mark("line-box", line);
    this.mark("word-box", word);
    const { viewport } = this.viewer.dragon;
    const shown = viewport.getBounds();
    const wanted = [line, word].flatMap((box) => (box ? [this.viewer.place(box)] : []));
    const box = wanted.find(({ width }) => width < shown.width) ?? wanted.at(-1);
    if (!box) return;
    const [centre, margin] = [shown.getCenter(), box.height];
    const across = box.x < shown.x || box.x + box.width > shown.x + shown.width;
    const down = box.y - margin < shown.y || box.y + box.height + margin > shown.y + shown.height;
    if (across || down) {
      viewport.panTo(new OpenSeadragon.Point(across ? box.getCenter().x : centre.x, down ? box.getCenter().y : centre.y));
    }
  }

  /** The box that the editor drags out, or null if they press Escape. */
  draw(): Promise<Box | null> {
    const sheet = document.createElement("div");
    sheet.className = "drawing";
    sheet.tabIndex = -1;
    this.holder.append(sheet);
    sheet.focus();
    const pixel = ({ offsetX, offsetY }: PointerEvent): [number, number] => {
      const [x, y] = this.viewer.pixel(new OpenSeadragon.Point(offsetX, offsetY));
      return [Math.min(Math.max(x, 0), this.source.width), Math.min(Math.max(y, 0), this.source.height)];
    };
    return new Promise<Box | null>((resolve) => {
      let start: [number, number] | undefined;
      const dragged = (event: PointerEvent): Box | null => {
        if (!start) return null;
        const [[x0, y0], [x1, y1]] = [start, pixel(event)];
        const [width, height] = [Math.abs(x1 - x0), Math.abs(y1 - y0)];
        return Math.min(width, height) < SMALLEST ? null : [Math.min(x0, x1), Math.min(y0, y1), width, height];
      };
      sheet.addEventListener("pointerdown", (event) => {
        sheet.setPointerCapture(event.pointerId);
        start = pixel(event);
      });
      sheet.addEventListener("pointermove", (event) => this.mark("new-box", dragged(event)));
      sheet.addEventListener("pointerup", (event) => resolve(dragged(event)));
      sheet.addEventListener("keydown", ({ key }) => key === "Escape" && resolve(null));
      sheet.addEventListener("blur", () => resolve(null));
    }).finally(() => {
      this.mark("new-box", null);
      sheet.remove();
    });
  }
}
