// Getting a box or a polygon from the pointer.

import { make } from "../dom";
import type { Corner, Shape } from "../shapes";
import type { Box } from "../viewer";

interface Surface {
  holder: HTMLElement;
  pixel(left: number, top: number): Corner;
}

/** A drag of fewer pixels of the image is a slip. */
const SMALLEST = 3;
/** A click within so many pixels of the screen is on a corner that is there. */
const NEAR = 9;

/** Lays a sheet over the image until `listen` gives its result, or the editor gives up. */
function onSheet<T>(holder: HTMLElement, show: (drawn: null) => void, listen: (sheet: HTMLElement, give: (drawn: T | null) => void) => void): Promise<T | null> {
  const sheet = holder.appendChild(make("div", { className: "drawing", tabIndex: -1 }));
  sheet.focus();
  return new Promise<T | null>((resolve) => {
    sheet.addEventListener("keydown", ({ key }) => key === "Escape" && resolve(null));
    sheet.addEventListener("blur", () => resolve(null));
    listen(sheet, resolve);
  }).finally(() => {
    show(null);
    sheet.remove();
  });
}

export function drawBox(surface: Surface, show: (box: Box | null) => void): Promise<Box | null> {
  return onSheet<Box>(surface.holder, show, (sheet, give) => {
    let start: Corner | undefined;
    const dragged = ({ offsetX, offsetY }: PointerEvent): Box | null => {
      if (!start) return null;
      const [[x0, y0], [x1, y1]] = [start, surface.pixel(offsetX, offsetY)];
      const [width, height] = [Math.abs(x1 - x0), Math.abs(y1 - y0)];
      return Math.min(width, height) < SMALLEST ? null : [Math.min(x0, x1), Math.min(y0, y1), width, height];
    };
    sheet.addEventListener("pointerdown", ({ pointerId, offsetX, offsetY }) => {
      sheet.setPointerCapture(pointerId);
      start = surface.pixel(offsetX, offsetY);
    });
    sheet.addEventListener("pointermove", (event) => show(dragged(event)));
    sheet.addEventListener("pointerup", (event) => give(dragged(event)));
  });
}

export function drawPolygon(surface: Surface, show: (shape: Shape | null) => void): Promise<Shape | null> {
  return onSheet<Shape>(surface.holder, show, (sheet, give) => {
    const clicks: Corner[] = [];
    const shapeOf = (points: Corner[]): Shape => ({ polygon: points.map((point) => surface.pixel(...point)) });
    const close = (): void => void (clicks.length > 2 && give(shapeOf(clicks)));
    sheet.addEventListener("click", ({ offsetX, offsetY }) => {
      const isNear = (point?: Corner): boolean => point !== undefined && Math.hypot(point[0] - offsetX, point[1] - offsetY) < NEAR;
      if (isNear(clicks[0]) || isNear(clicks.at(-1))) close();
      else clicks.push([offsetX, offsetY]);
      show(shapeOf(clicks));
    });
    sheet.addEventListener("pointermove", ({ offsetX, offsetY }) => show(shapeOf([...clicks, [offsetX, offsetY]])));
    sheet.addEventListener("keydown", (event) => {
      if (event.key === "Backspace") show(shapeOf((clicks.pop(), clicks)));
      // The key must not go on to the dialog that opens.
      event.preventDefault();
      if (event.key === "Enter") close();
    });
  });
}
