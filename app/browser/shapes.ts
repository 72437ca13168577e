// Annotations, drawn over the zoomable image.

import { make } from "./dom";
import type { Box, Source, Viewer } from "./viewer";

export type Corner = [number, number];
export type Shape = { rectangle: Box } | { polygon: Corner[] };

export interface Annotation {
  id: number;
  page: number;
  layer: string;
  shape: Shape;
  comment: string;
  subject: { id: string; name: string } | null;
  version: number;
}

const SVG = "http://www.w3.org/2000/svg";

function cornersOf(shape: Shape): Corner[] {
  if ("polygon" in shape) return shape.polygon;
  const [x, y, width, height] = shape.rectangle;
  return [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
}

function boundsOf(shape: Shape): Box {
  const [across, down] = [cornersOf(shape).map(([x]) => x), cornersOf(shape).map(([, y]) => y)];
  const [x, y] = [Math.min(...across), Math.min(...down)];
  return [x, y, Math.max(...across) - x, Math.max(...down) - y];
}

export function wordsOf({ subject, comment }: Annotation): string {
  return [subject?.name, comment].filter(Boolean).join(": ");
}

export class Shapes {
  private readonly sheet: HTMLElement;
  private readonly svg = document.createElementNS(SVG, "svg");
  private draft?: SVGElement;

  constructor(
    private readonly viewer: Viewer,
    private readonly source: Source,
  ) {
    this.sheet = viewer.mark([0, 0, source.width, source.height], "shapes");
    this.svg.setAttribute("viewBox", `0 0 ${source.width} ${source.height}`);
    this.sheet.setAttribute("aria-hidden", "true");
  }

  private outline(shape: Shape): SVGElement {
    const polygon = document.createElementNS(SVG, "polygon");
    polygon.setAttribute("points", cornersOf(shape).join(" "));
    return this.svg.appendChild(polygon);
  }

  /** Each is numbered by its place among `all`. */
  show(all: Annotation[], isShown: (annotation: Annotation) => boolean = () => true): void {
    this.svg.replaceChildren();
    this.sheet.replaceChildren(this.svg);
    for (const [index, annotation] of all.entries()) {
      if (!isShown(annotation)) continue;
      const outline = this.outline(annotation.shape);
      outline.dataset.annotation = `${annotation.id}`;
      outline.appendChild(document.createElementNS(SVG, "title")).textContent = wordsOf(annotation);
      const [x = 0, y = 0] = cornersOf(annotation.shape)[0] ?? [];
      const number = make("span", { className: "number" }, `${index + 1}`);
      number.style.left = `${(100 * x) / this.source.width}%`;
      number.style.top = `${(100 * y) / this.source.height}%`;
      this.sheet.append(number);
    }
  }

  /** Shows a shape that is not saved yet. */
  sketch(shape: Shape | null): void {
    this.draft?.remove();
    this.draft = shape ? this.outline(shape) : undefined;
    this.draft?.classList.add("draft");
  }

  goTo(shape: Shape): void {
    const [x, y, width, height] = boundsOf(shape);
    const margin = Math.max(width, height, this.source.width / 4) / 2;
    this.viewer.dragon.viewport.fitBoundsWithConstraints(this.viewer.place([x - margin, y - margin, width + 2 * margin, height + 2 * margin]));
  }
}
