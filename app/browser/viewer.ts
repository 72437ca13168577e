// A page image that can be zoomed, over our own IIIF service.

import OpenSeadragon from "openseadragon";

/** Left, top, width and height, in pixels of the image. */
export type Box = [number, number, number, number];

export interface Source {
  service: string;
  width: number;
  height: number;
}

const TILE = 512;

function button(label: string, sign: string, act: () => void): HTMLButtonElement {
  const element = document.createElement("button");
  element.type = "button";
  element.textContent = sign;
  element.title = label;
  element.setAttribute("aria-label", label);
  element.addEventListener("click", act);
  return element;
}

function describe({ service, width, height }: Source): OpenSeadragon.TileSourceOptions {
  const scaleFactors = [1];
  for (let scale = 1; Math.max(width, height) / scale > TILE; scale *= 2) {
    scaleFactors.push(scale * 2);
  }
  const info = {
    "@context": "http://iiif.io/api/image/3/context.json",
    id: service,
    protocol: "http://iiif.io/api/image",
    profile: "level2",
    tiles: [{ width: TILE, scaleFactors }],
  };
  return { ...info, width, height };
}

export class Viewer {
  readonly dragon: OpenSeadragon.Viewer;
  readonly opened: Promise<void>;
  readonly controls: HTMLElement;
  private readonly width: number;

  constructor(holder: HTMLElement, source: Source) {
    const element = document.createElement("div");
    element.className = "viewer";
    holder.append(element);
    holder.dataset.state = "loading";
    this.width = source.width;
    this.dragon = OpenSeadragon({
      element,
      tileSources: describe(source),
      drawer: "canvas",
      showNavigationControl: false,
      visibilityRatio: 0.7,
      maxZoomPixelRatio: 2,
      minZoomImageRatio: 0.8,
      animationTime: matchMedia("(prefers-reduced-motion)").matches ? 0 : 0.35,
      gestureSettingsMouse: { clickToZoom: false, dblClickToZoom: true },
    });
    this.opened = new Promise((resolve) => this.dragon.addOnceHandler("open", () => resolve()));
    this.dragon.addOnceHandler("tile-loaded", () => (holder.dataset.state = "ready"));
    this.dragon.addHandler("tile-load-failed", () => {
      if (holder.dataset.state === "loading") holder.dataset.state = "failed";
    });
    this.dragon.canvas.setAttribute("role", "img");
    this.dragon.canvas.setAttribute("aria-label", "The page. Arrow keys move it; plus and minus zoom.");

    const zoom = (factor: number) => () => this.dragon.viewport.zoomBy(factor).applyConstraints();
    this.controls = document.createElement("div");
    this.controls.className = "zoom";
    this.controls.append(
      button("Zoom in", "+", zoom(1.5)),
      button("Zoom out", "−", zoom(1 / 1.5)),
      button("Show the whole page", "⤢", () => this.dragon.viewport.goHome()),
    );
    holder.append(this.controls);
  }

  /** A box in the viewer's coordinates, in which the image is 1 wide. */
  place([x, y, width, height]: Box): OpenSeadragon.Rect {
    const unit = this.width;
    return new OpenSeadragon.Rect(x / unit, y / unit, width / unit, height / unit);
  }

  /** The pixel of the image under a point of the viewer's element. */
  pixel(position: OpenSeadragon.Point): [number, number] {
    const { x, y } = this.dragon.viewport.pointFromPixel(position, true);
    return [Math.round(x * this.width), Math.round(y * this.width)];
  }

  mark(box: Box, className: string): HTMLElement {
    const element = document.createElement("div");
    element.className = className;
    this.dragon.addOverlay({ element, location: this.place(box), checkResize: false });
    return element;
  }
}
