// A preview's button does what the preview shows. Once the question differs, it must be previewed again.

import { hasChanged, type Field } from "./fields";

export function watchPreview(): void {
  const question = document.querySelector<HTMLFormElement>("form[data-question]");
  const [preview, notice] = [document.querySelector<HTMLElement>("[data-preview]"), document.querySelector<HTMLElement>("[data-stale]")];
  if (!question || !preview || !notice) return;
  const update = (): void => {
    preview.hidden = [...question.querySelectorAll<Field>("input, select")].some(hasChanged);
    notice.hidden = !preview.hidden;
  };
  question.addEventListener("input", update);
  // Back may bring the fields as they were left.
  addEventListener("pageshow", update);
  update();
}
