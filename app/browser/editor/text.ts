// The text view. It holds only the text that the editor worked out from the source: what is typed
// here is reported, and the view then becomes whatever the editor makes of that.

import { standardKeymap } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { type ChangeSpec, Compartment, EditorState, StateEffect, StateField, type Transaction } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap } from "@codemirror/view";
import type { Events } from "rubrica-wasm";
import { type Display, diagnostics } from "./display";

/** Keeps the caret clear of the notices. A scroll margin would also make a drag scroll the text. */
const MARGIN = 80;

const redraw = StateEffect.define<DecorationSet>();
const decorations = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (now, change) => change.effects.find((effect) => effect.is(redraw))?.value ?? now.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

function present(attributes: Record<string, string | null>): Record<string, string> {
  return Object.fromEntries(Object.entries(attributes).flatMap(([name, value]) => (value === null ? [] : [[name, value]])));
}

function decorate({ marks, rows }: Display): DecorationSet {
  const lines = rows.map((row) => {
    const attributes = present({ dir: row.leftward ? "rtl" : null, "data-label": row.label });
    return Decoration.line({ class: row.class, attributes }).range(row.at);
  });
  const spans = marks.map(({ at, style, title, class: name }) => Decoration.mark({ class: name, attributes: present({ style, title }) }).range(...at));
  return Decoration.set([...lines, ...spans], true);
}

/** One change that leaves alone what both texts begin and end with, so that composition goes on. */
function difference(old: string, now: string): ChangeSpec {
  const most = Math.min(old.length, now.length);
  let [start, end] = [0, 0];
  while (start < most && old[start] === now[start]) start += 1;
  while (end < most - start && old.at(-1 - end) === now.at(-1 - end)) end += 1;
  return { from: start, to: old.length - end, insert: now.slice(start, now.length - end) };
}

export class TextView {
  readonly view: EditorView;
  private readonly locked = new Compartment();
  private showing = false;
  private hadProblems = false;

  constructor(parent: HTMLElement, events: Events) {
    const extensions = [
      EditorState.lineSeparator.of("\n"),
      decorations,
      this.locked.of([]),
      EditorView.lineWrapping,
      EditorView.perLineTextDirection.of(true),
      EditorView.contentAttributes.of({ "aria-label": "Text", tabindex: "0" }),
      keymap.of([...standardKeymap, ...searchKeymap]),
      EditorView.domEventHandlers({
        // Undo from the browser's menu, which sends no key.
        beforeinput: ({ inputType }) => inputType.startsWith("history") && events.key(inputType === "historyUndo" ? "Mod-z" : "Mod-y", "text"),
      }),
    ];
    const dispatchTransactions = (changes: readonly Transaction[], view: EditorView): void => {
      view.update(changes);
      if (!this.showing) changes.forEach((change) => this.report(change, events));
    };
    this.view = new EditorView({ parent, extensions, dispatchTransactions });
  }

  private report(change: Transaction, events: Events): void {
    const typed: [number, number, string][] = [];
    change.changes.iterChanges((from, to, _start, _end, text) => typed.unshift([from, to, text.toString()]));
    // The last comes first, so that the places of the others still hold.
    for (const [from, to, text] of typed) events.typed(from, to, text.toWellFormed());
    const { main } = change.state.selection;
    if (typed.length === 0 && !main.eq(change.startState.selection.main)) events.selected(main.from, main.to);
  }

  show(display: Display): void {
    const { text, select, problems } = display;
    if (text === null) return;
    const [old, { main }] = [this.view.state.doc.toString(), this.view.state.selection];
    const moves = select && (old !== text || select[0] !== main.from || select[1] !== main.to);
    this.showing = true;
    try {
      this.view.dispatch({
        changes: old === text ? [] : difference(old, text),
        selection: moves ? { anchor: select[0], head: select[1] } : undefined,
        effects: [redraw.of(decorate(display)), ...(moves ? [EditorView.scrollIntoView(select[1], { yMargin: MARGIN })] : [])],
      });
      if (problems.length > 0 || this.hadProblems) this.view.dispatch(setDiagnostics(this.view.state, diagnostics(problems, "text")));
      this.hadProblems = problems.length > 0;
    } finally {
      this.showing = false;
    }
  }

  lock(locked: boolean): void {
    this.view.dispatch({ effects: this.locked.reconfigure(EditorState.readOnly.of(locked)) });
  }

  reveal(): void {
    this.view.dispatch({ scrollIntoView: true });
  }
}
