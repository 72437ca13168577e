// Sends a form to the API.
//
// On the form:  data-route  The method and path. {name} is taken from a field, {filename} from the file.
//               data-with   JSON that the fields are added to.
//               data-ask    A question to confirm first.
//               data-then   Where to go afterwards; {id} is taken from the answer, and its message is shown. By default, reload.
// On a field:   data-as     "list" to add to an array, "unless" to add if unticked, "lines" for an array,
//                           "with" for JSON to add if chosen, or "body" to be the body.
// With a body, the other fields go into the query if the path ends in "?". Any other check box gives true or false.
// A name with a dot goes into an object.

import { messageOf, RequestError, send, type Values } from "../api";
import type { Field } from "./fields";
import { forgetUnsaved } from "./unsaved";

const MEMORY = "rubrica.desk";

function gather(form: HTMLFormElement): [Values, Blob | string | undefined] {
  const values = JSON.parse(form.dataset.with ?? "{}") as Values;
  let body: Blob | string | undefined;
  for (const field of form.querySelectorAll<Field>("input, select, textarea")) {
    const [input, as] = [field instanceof HTMLInputElement ? field : null, field.dataset.as];
    if (as === "body") body = input?.files?.[0] ?? field.value;
    if (as === "with" && input?.checked) Object.assign(values, JSON.parse(field.value));
    if (!field.name || as === "with" || field.closest("[hidden]")) continue;
    const dot = field.name.indexOf(".");
    const holder = dot < 0 ? values : ((values[field.name.slice(0, dot)] ??= {}) as Values);
    const name = field.name.slice(dot + 1);
    if (as === "list") ((holder[name] ??= []) as string[]).push(...(input?.type === "checkbox" && !input.checked ? [] : [field.value]));
    else if (as === "unless") ((holder[name] ??= []) as string[]).push(...(input?.checked ? [] : [field.value]));
    else if (input?.type === "checkbox") holder[name] = input.checked;
    else if (as === "lines") holder[name] = field.value.split("\n").flatMap((line) => line.trim() || []);
    else if (field.value) holder[name] = field.type === "number" ? Number(field.value) : field.value;
  }
  return [values, body];
}

function fill(template: string, values: Values): string {
  return template.replaceAll(/\{(\w+)\}/g, (_, name: string) => encodeURIComponent(String(values[name])));
}

function tell(form: HTMLFormElement, text: string): void {
  const note = Object.assign(document.createElement("p"), { className: "alert told", role: "alert", textContent: text });
  (form.querySelector(".bulk") ?? form).append(note);
  note.scrollIntoView({ block: "nearest" });
  form.ariaBusy = null;
}

function folds(): HTMLDetailsElement[] {
  return [...document.querySelectorAll("details")];
}

async function submit(form: HTMLFormElement, route: string): Promise<void> {
  const [[method = "", path = ""], [values, body]] = [route.split(" "), gather(form)];
  const filename = body instanceof File ? body.name : "";
  const query = path.endsWith("?") ? new URLSearchParams({ ...(values as Record<string, string>), name: filename }) : "";
  const address = `${fill(path, { ...values, filename })}${query}`;
  const answer = await send(method, address, body ?? (method === "DELETE" ? null : JSON.stringify(values)));
  forgetUnsaved(form);
  if (typeof answer.token === "string") return tell(form, `Copy the token now; it is not shown again: ${answer.token}`);
  if (form.dataset.then && typeof answer.message === "string") sessionStorage.setItem(MEMORY, JSON.stringify([answer.message, []]));
  if (form.dataset.then) return location.assign(fill(form.dataset.then, answer));
  reload(["Done.", ...((answer.warnings as string[] | undefined) ?? []).slice(0, 5)].join(" "));
}

function reload(message: string): void {
  sessionStorage.setItem(MEMORY, JSON.stringify([message, folds().map((fold) => fold.open)]));
  location.reload();
}

function fail(form: HTMLFormElement, cause: unknown): void {
  // A long form keeps what was typed, and lays it over what the other person saved.
  const isStale = cause instanceof RequestError && cause.status === 412 && form.matches(".stack");
  if (isStale) reload("Not saved yet: someone else saved this meanwhile. It now shows their changes with yours. Look it over, and save again.");
  else tell(form, messageOf(cause));
}

/** After a reload, says what was done, and opens again what was open. */
function recall(): void {
  const [said, open] = JSON.parse(sessionStorage.getItem(MEMORY) ?? '["", []]') as [string, boolean[]];
  sessionStorage.removeItem(MEMORY);
  if (open.length === folds().length) folds().forEach((own, index) => (own.open = open[index] ?? false));
  const flash = document.querySelector(".flash");
  flash?.replaceChildren(said);
  setTimeout(() => flash?.replaceChildren(), 3000 + 60 * said.length);
}

export function watchForms(): void {
  recall();
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement) || !form.dataset.route) return;
    event.preventDefault();
    if (form.ariaBusy || (form.dataset.ask && !confirm(form.dataset.ask))) return;
    form.querySelector(".told")?.remove();
    // It stays busy until the next page is there, so that a second press does nothing.
    form.ariaBusy = "true";
    submit(form, form.dataset.route).catch((cause: unknown) => fail(form, cause));
  });
}
