// The page image, which follows the caret and on which boxes are drawn.

import OpenSeadragon from "openseadragon";
import type { Events } from "rubrica-wasm";
import { type Corner, type Shape, Shapes } from "../shapes";
import { type Box, type Source, Viewer } from "../viewer";
import { Annotations } from "./annotations";
import { drawBox, drawPolygon } from "./drawing";

export class PageImage {
  private readonly marks = new Map<string, HTMLElement>();
  private last = "";
  private line: Box | null = null;

  private constructor(
    readonly holder: HTMLElement,
    private readonly viewer: Viewer,
    private readonly source: Source,
  ) {}

  static async open(holder: HTMLElement, source: Source, events: Events, pageId: number): Promise<PageImage> {
    const viewer = new Viewer(holder, source);
    await viewer.opened;
    const { viewport } = viewer.dragon;
    viewport.fitBounds(new OpenSeadragon.Rect(0, 0, 1, 1 / viewport.getAspectRatio()), true).applyConstraints(true);
    viewer.dragon.addHandler("canvas-click", ({ quick, position }) => {
      // The viewer takes the focus once it has dealt with the click.
      if (quick) setTimeout(() => events.pointed(...viewer.pixel(position)));
    });
    const image = new PageImage(holder, viewer, source);
    image.offerAnnotations(pageId);
    return image;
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
    [this.last, this.line] = [now, line ?? word];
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
    return drawBox(this, (box) => this.mark("new-box", box));
  }

  /** The pixel of the image that is nearest to a point of its holder. */
  pixel(left: number, top: number): Corner {
    const [x, y] = this.viewer.pixel(new OpenSeadragon.Point(left, top));
    return [Math.min(Math.max(x, 0), this.source.width), Math.min(Math.max(y, 0), this.source.height)];
  }

  private offerAnnotations(pageId: number): void {
    const [, , book, page] = this.source.service.split("/");
    const shapes = new Shapes(this.viewer, this.source);
    const boxed = (rectangle: Box | null): Shape | null => rectangle && { rectangle };
    void new Annotations(this.holder, shapes, `/api/v1/books/${book}`, Number(page), pageId, [
      ["Rectangle", "Drag over the image. Escape cancels.", async () => boxed(await this.draw())],
      ["Polygon", "Click each corner, then the first again or Enter. Escape cancels.", () => drawPolygon(this, (shape) => shapes.sketch(shape))],
      ["This line", "", () => Promise.resolve(boxed(this.line))],
    ]);
  }
}
