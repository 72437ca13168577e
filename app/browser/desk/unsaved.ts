// Keeps what was typed into a long form until that form is saved. Every other button reloads the page.

import { make } from "../dom";
import { addLineAfter, hasChanged, type Field } from "./fields";

/** For each name whose fields were changed, their values as they were drawn and as they were left. */
type Changes = Record<string, { drawn: string[]; typed: string[] }>;

const LONG_FORM = "form.stack[data-route]";
const KEPT_FIELDS = "textarea, select, input:not([type=file], [type=password], [type=hidden], [type=checkbox], [type=radio])";

const drawnValues = new WeakMap<HTMLFormElement, Map<string, string[]>>();

function storageKey(form: HTMLFormElement): string {
  const user = document.querySelector<HTMLElement>("[name=form_token]")?.dataset.user;
  return JSON.stringify(["rubrica.unsaved", user, location.pathname + location.search, form.dataset.route]);
}

function fieldsOf(form: HTMLFormElement): Field[] {
  return [...form.querySelectorAll<Field>(KEPT_FIELDS)];
}

function valuesByName(form: HTMLFormElement): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const { name, value } of fieldsOf(form)) values.set(name, [...(values.get(name) ?? []), ...(value ? [value] : [])]);
  return values;
}

function isSame(one: string[], other: string[]): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}

function remember(form: HTMLFormElement): void {
  const changes: Changes = {};
  for (const [name, typed] of valuesByName(form)) {
    const drawn = drawnValues.get(form)?.get(name) ?? [];
    if (!isSame(drawn, typed)) changes[name] = { drawn, typed };
  }
  if (Object.keys(changes).length > 0) sessionStorage.setItem(storageKey(form), JSON.stringify(changes));
  else forgetUnsaved(form);
}

export function forgetUnsaved(form: HTMLFormElement): void {
  sessionStorage.removeItem(storageKey(form));
  form.querySelector(".unsaved")?.remove();
}

function fillIn(form: HTMLFormElement, name: string, values: string[]): void {
  const fields = (): Field[] => fieldsOf(form).filter((field) => field.name === name);
  for (const field of fields()) field.value = "";
  values.forEach((value, index) => {
    const field = fields()[index];
    if (!field) return;
    field.value = value;
    addLineAfter(field);
  });
}

function restore(form: HTMLFormElement): void {
  const stored = valuesByName(form);
  drawnValues.set(form, stored);
  const changes = JSON.parse(sessionStorage.getItem(storageKey(form)) ?? "{}") as Changes;
  const clashes: string[] = [];
  for (const [name, { drawn, typed }] of Object.entries(changes)) {
    const now = stored.get(name);
    if (!now || isSame(now, typed)) continue;
    if (!isSame(now, drawn)) clashes.push(`“${drawn.join("; ")}” has been changed meanwhile to “${now.join("; ")}”.`);
    fillIn(form, name, typed);
  }
  if (!fieldsOf(form).some(hasChanged)) return forgetUnsaved(form);
  const discard = make("button", { type: "button" }, "Discard it");
  discard.addEventListener("click", () => {
    forgetUnsaved(form);
    location.reload();
  });
  const words = ["What you typed here is not saved yet.", ...clashes].join(" ").slice(0, 600);
  form.prepend(make("p", { className: "unsaved" }, make("span", {}, words), discard));
}

export function watchUnsaved(): void {
  for (const form of document.querySelectorAll<HTMLFormElement>(LONG_FORM)) {
    restore(form);
    const fold = form.closest("details");
    if (fold && form.querySelector(".unsaved")) fold.open = true;
    form.addEventListener("input", () => remember(form));
  }
}
