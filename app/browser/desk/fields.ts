// What fields do before their form is sent.

import { send } from "../api";

export type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** Whether a field differs from what the server drew. */
export function hasChanged(field: Field): boolean {
  if (field instanceof HTMLSelectElement) return field.selectedIndex !== Math.max(0, [...field.options].findIndex((option) => option.defaultSelected));
  if (field instanceof HTMLInputElement && field.type === "checkbox") return field.checked !== field.defaultChecked;
  // A browser tidies some values, such as times and line ends, so the copy is tidied too.
  const drawn = Object.assign(field.cloneNode() as Field, { value: field.defaultValue });
  return field.value !== drawn.value;
}

function update(form: HTMLFormElement): void {
  const chosen = form.querySelectorAll("[data-as=list]:checked").length;
  const tally = form.querySelector<HTMLElement>("[data-chosen]");
  tally?.replaceChildren(`${chosen} ${tally.dataset.noun ?? "book"}${chosen === 1 ? "" : "s"} chosen`);
  const action = form.querySelector<HTMLSelectElement>("[name=action]")?.value;
  for (const part of form.querySelectorAll<HTMLElement>("[data-for]")) part.hidden = part.dataset.for !== action;
}

/** Choosing books in a table, and showing the field that the chosen action needs. */
export function watchChoices(): void {
  for (const form of document.querySelectorAll<HTMLFormElement>("form:has([data-chosen])")) {
    update(form);
    form.addEventListener("change", ({ target }) => {
      if (target instanceof HTMLInputElement && "all" in target.dataset) {
        for (const box of form.querySelectorAll<HTMLInputElement>("[name=books]")) box.checked = target.checked;
      }
      update(form);
    });
  }
}

/** The box for a rule of cleaning ticks or unticks each of its changes. */
export function watchRules(): void {
  for (const rule of document.querySelectorAll<HTMLInputElement>("[name=keep]")) {
    const changes = [...document.querySelectorAll<HTMLInputElement>(`[data-rule=${rule.value}] input`)];
    rule.addEventListener("change", () => changes.forEach((change) => (change.checked = rule.checked)));
    for (const change of changes) change.addEventListener("change", () => (rule.checked ||= change.checked));
  }
}

async function suggest(input: HTMLInputElement, vocabulary: string): Promise<void> {
  const typed = input.value;
  const address = `/api/v1/vocabularies/${encodeURIComponent(vocabulary)}?limit=30&q=${encodeURIComponent(typed)}`;
  // Without suggestions the field still works.
  const { items = [] } = await send("GET", address, null).catch(() => ({ items: [] }));
  if (input.value !== typed || !input.list) return;
  input.list.replaceChildren(...input.list.querySelectorAll("[data-fixed]"), ...(items as string[]).map((term) => new Option("", term)));
}

/** Keeps an empty line at the end of a field that repeats. */
export function addLineAfter(field: Field): void {
  if (!("repeats" in field.dataset) || !field.value || field.nextElementSibling instanceof HTMLInputElement) return;
  const more = Object.assign(field.cloneNode() as HTMLInputElement, { defaultValue: "", value: "", required: false });
  more.ariaLabel ??= field.labels?.[0]?.textContent ?? null;
  more.removeAttribute("id");
  field.after(more);
}

/** Type-ahead over a vocabulary, and one more line for a field that repeats. */
export function watchTerms(): void {
  const assist = ({ target }: Event): void => {
    if (!(target instanceof HTMLInputElement)) return;
    if (target.dataset.vocabulary) void suggest(target, target.dataset.vocabulary);
    addLineAfter(target);
  };
  document.addEventListener("input", assist);
  document.addEventListener("focusin", assist);
}
