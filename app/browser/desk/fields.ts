// What fields do before their form is sent.

import { send } from "../api";

function update(form: HTMLFormElement): void {
  const chosen = form.querySelectorAll("[name=books]:checked").length;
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

/** Type-ahead over a vocabulary, and one more line for a field that repeats. */
export function watchTerms(): void {
  const assist = ({ target }: Event): void => {
    if (!(target instanceof HTMLInputElement)) return;
    if (target.dataset.vocabulary) void suggest(target, target.dataset.vocabulary);
    if ("repeats" in target.dataset && target.value && !(target.nextElementSibling instanceof HTMLInputElement)) {
      const more = Object.assign(target.cloneNode() as HTMLInputElement, { value: "", required: false });
      more.ariaLabel ??= target.labels?.[0]?.textContent ?? null;
      more.removeAttribute("id");
      target.after(more);
    }
  };
  document.addEventListener("input", assist);
  document.addEventListener("focusin", assist);
}
