// The dialog that says what a shape is. It stays open, with all that was typed, until that is saved.

import { RequestError, messageOf, send } from "../api";
import { make } from "../dom";
import type { Annotation, Shape } from "../shapes";

/** A name of the library's, an entry of a register or a gazetteer, or a new one. */
interface Subject {
  name: string;
  id?: string;
  kind?: string;
  note?: string | null;
}

export interface Draft extends Partial<Omit<Annotation, "subject">> {
  page: number;
  page_id?: number;
  layer: string;
  shape: Shape;
  subject?: Subject | null;
}

const KINDS = { person: "Person", place: "Place", org: "Organisation" };
const PAUSE = 200;

const uniqueName = (): string => `${Date.now()}-${Math.random()}`;

/** The fields that link to a name. They change `draft`. */
function linking(api: string, draft: Draft): HTMLElement {
  const kind = make("select", { ariaLabel: "Kind of name" }, ...Object.entries(KINDS).map(([value, label]) => make("option", { value }, label)));
  const typed = make("input", { type: "search", ariaLabel: "Name to link to", placeholder: "Type a name", maxLength: 200 });
  const [list, chosen, fields] = [make("ul", { className: "offers" }), make("p", { className: "actions" }), make("div", { className: "pair" }, kind, typed)];
  const choose = (subject: Subject | null): void => {
    draft.subject = subject;
    [fields.hidden, typed.value] = [subject !== null, ""];
    list.replaceChildren();
    const unlink = make("button", { type: "button", className: "plain", onclick: () => (choose(null), typed.focus()) }, "Unlink");
    chosen.replaceChildren(...(subject ? [make("strong", {}, subject.name), unlink] : []));
  };
  const offer = (subject: Subject, about: string): HTMLElement => {
    const onclick = (): void => (choose(subject), chosen.querySelector("button")?.focus());
    return make("li", {}, make("button", { type: "button", onclick }, make("span", {}, subject.name), make("span", { className: "aside" }, about)));
  };
  const find = async (): Promise<void> => {
    const name = typed.value.trim();
    const asked = name ? send("GET", `${api}/entries?${new URLSearchParams({ kind: kind.value, q: name })}`, null) : Promise.resolve([]);
    const found = (await asked.catch(() => [])) as { entry: Subject; origin: string }[];
    if (name !== typed.value.trim()) return;
    const known = found.slice(0, 6).map(({ entry, origin }) => offer(entry, [entry.note, origin].filter(Boolean).join(" · ")));
    list.replaceChildren(...known, ...(name ? [offer({ kind: kind.value, name }, "a new name")] : []));
  };
  let waiting: ReturnType<typeof setTimeout>;
  fields.addEventListener("input", () => (clearTimeout(waiting), (waiting = setTimeout(() => void find(), PAUSE))));
  choose(draft.subject ?? null);
  return make("fieldset", {}, make("legend", {}, "Who or what it shows"), chosen, fields, list);
}

/** Gives the layer that was saved to, or null if nothing was saved. */
export function describe(api: string, draft: Draft, layers: string[]): Promise<string | null> {
  const comment = make("textarea", { value: draft.comment ?? "", rows: 3, maxLength: 4000, dir: "auto" });
  const layer = make("input", { value: draft.layer, required: true, maxLength: 200 });
  layer.setAttribute("list", "layer-names");
  const fault = make("p", { className: "fault", role: "alert" });
  const [save, cancel] = [make("button", { className: "primary" }, "Save"), make("button", { type: "button" }, "Cancel")];
  const remove = make("button", { type: "button", className: "apart", hidden: draft.id === undefined }, "Delete");
  const form = make(
    "form",
    { className: "content" },
    make("label", {}, "Comment", comment),
    linking(api, draft),
    make("label", {}, "Layer", layer, make("span", { className: "aside" }, "Readers can show or hide each layer.")),
    make("datalist", { id: "layer-names" }, ...layers.map((value) => make("option", { value }))),
    fault,
    make("p", { className: "actions" }, save, cancel, remove),
  );
  const title = draft.id === undefined ? "New annotation" : "Annotation";
  const dialog = make("dialog", { className: "annotation", ariaLabel: title }, make("h2", {}, title), form);
  // A save whose answer was lost is known by this name, and so makes no second annotation.
  let request = uniqueName();
  const explain = (cause: unknown): void => {
    const status = cause instanceof RequestError ? cause.status : 0;
    fault.textContent = messageOf(cause);
    if (status === 401) fault.append(" ", make("a", { href: "/sign-in", target: "_blank" }, "Sign in"));
    if (status !== 404 || draft.id === undefined) return;
    [draft.id, draft.version, request, remove.hidden] = [undefined, undefined, uniqueName(), true];
    fault.textContent = "This annotation has been deleted meanwhile. Save adds it as a new one; Cancel leaves it deleted.";
  };
  const finish = (method: string, body: string | null): void => {
    const address = `${api}/annotations${draft.id === undefined ? "" : `/${draft.id}`}`;
    save.disabled = true;
    send(method, address, body)
      .then(() => dialog.close(layer.value))
      .catch(explain)
      .finally(() => (save.disabled = false));
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const unlinked = form.querySelector<HTMLInputElement>("[type=search]")?.value.trim();
    if (unlinked) fault.textContent = `Choose one of the names under “${unlinked}”, or empty that field.`;
    else finish(draft.id === undefined ? "POST" : "PUT", JSON.stringify({ ...draft, comment: comment.value, layer: layer.value, request }));
  });
  remove.addEventListener("click", () => confirm("Delete this annotation?") && finish("DELETE", null));
  cancel.addEventListener("click", () => dialog.close());
  const guard = (event: Event): void => void (comment.value !== (draft.comment ?? "") && event.preventDefault());
  dialog.addEventListener("cancel", guard);
  addEventListener("beforeunload", guard);
  document.body.appendChild(dialog).showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      removeEventListener("beforeunload", guard);
      dialog.remove();
      resolve(dialog.returnValue || null);
    });
  });
}
