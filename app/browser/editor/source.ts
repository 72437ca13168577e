// The source view. Its state is the one document, and its history the one undo history, whichever
// view is showing.

import { type Completion, type CompletionContext, type CompletionResult, autocompletion, startCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, invertedEffects, isolateHistory } from "@codemirror/commands";
import { autoCloseTags, xmlLanguage } from "@codemirror/lang-xml";
import { HighlightStyle, bracketMatching, foldGutter, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Annotation, type ChangeDesc, EditorState, StateEffect, StateField, Transaction } from "@codemirror/state";
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Events } from "rubrica-wasm";
import { type Change, type Display, type Drawn, type Span, diagnostics } from "./display";

interface Offer {
  label: string;
  documentation: string;
  insert: string;
  back: number;
}

/** Marks what the editor itself did, and so need not be told of. */
const own = Annotation.define<boolean>();

const follow = (boxes: Drawn[], changes: ChangeDesc): Drawn[] => boxes.map(([at, box]) => [changes.mapPos(at, -1), box]);
const setBoxes = StateEffect.define<Drawn[]>({ map: follow });
const drawn = StateField.define<Drawn[]>({
  create: () => [],
  update: (boxes, change) => change.effects.findLast((effect) => effect.is(setBoxes))?.value ?? follow(boxes, change.changes),
});
const undoBoxes = invertedEffects.of((change) => (change.effects.some((effect) => effect.is(setBoxes)) ? [setBoxes.of(change.startState.field(drawn))] : []));

/** How the source is cut from the book, as app/src/editor/cuts.rs counts. */
const setCut = StateEffect.define<number>();
const cutIndex = StateField.define<number>({
  create: () => 0,
  update: (index, change) => change.effects.findLast((effect) => effect.is(setCut))?.value ?? index,
});
const undoCut = invertedEffects.of((change) => (change.effects.some((effect) => effect.is(setCut)) ? [setCut.of(change.startState.field(cutIndex))] : []));

const STEPS = {
  typing: Transaction.userEvent.of("input.type"),
  command: isolateHistory.of("full"),
  // The history adds composed input to the step before, whenever and wherever that was.
  joined: Transaction.userEvent.of("input.type.compose"),
  outside: Transaction.addToHistory.of(false),
};

const colours = HighlightStyle.define([
  { tag: [tags.tagName, tags.angleBracket], color: "var(--person)" },
  { tag: tags.attributeName, color: "var(--org)" },
  { tag: tags.attributeValue, color: "var(--place)" },
  { tag: tags.character, color: "var(--date)" },
  { tag: [tags.blockComment, tags.processingInstruction], color: "var(--faint)" },
]);

function complete(events: Events, context: CompletionContext): CompletionResult | null {
  const [from, offers] = JSON.parse(events.complete(context.pos)) as [number, Offer[]];
  const option = ({ label, documentation, insert, back }: Offer): Completion => ({
    label,
    info: documentation || undefined,
    apply: (view, _, start, end) => {
      view.dispatch({ changes: { from: start, to: end, insert }, selection: { anchor: start + insert.length - back }, userEvent: "input.complete" });
      if (back > 0) startCompletion(view);
    },
  });
  return offers.length > 0 ? { from, options: offers.map(option), validFor: /^[#\w:.-]*$/ } : null;
}

export class SourceView {
  readonly view: EditorView;
  private problems = "[]";
  private cached?: [doc: unknown, text: string];

  constructor(parent: HTMLElement, events: Events) {
    const extensions = [
      // Carriage returns are then ordinary characters, and survive.
      EditorState.lineSeparator.of("\n"),
      history(),
      drawn,
      undoBoxes,
      cutIndex,
      undoCut,
      xmlLanguage,
      autoCloseTags,
      syntaxHighlighting(colours),
      bracketMatching(),
      autocompletion({ override: [(context) => complete(events, context)], icons: false, interactionDelay: 0 }),
      lineNumbers(),
      foldGutter(),
      lintGutter(),
      highlightActiveLine(),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Source", tabindex: "0" }),
      keymap.of([...defaultKeymap, ...searchKeymap]),
      EditorView.updateListener.of(({ transactions }) => {
        const matters = (change: Transaction): boolean => change.docChanged || change.selection !== undefined || change.isUserEvent("undo") || change.isUserEvent("redo");
        if (transactions.some((change) => matters(change) && !change.annotation(own))) events.changed();
      }),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  text(): string {
    const { doc } = this.view.state;
    if (this.cached?.[0] !== doc) this.cached = [doc, doc.toString()];
    return this.cached[1];
  }

  marks(): { select: Span; boxes: Drawn[] } {
    const { from, to } = this.view.state.selection.main;
    return { select: [from, to], boxes: this.view.state.field(drawn) };
  }

  cut(): number {
    return this.view.state.field(cutIndex);
  }

  change({ changes, select, boxes, cut, step }: Change): void {
    this.view.dispatch({
      changes: changes.map(([from, to, insert]) => ({ from, to, insert })),
      selection: select ? { anchor: select[0], head: select[1] } : undefined,
      effects: [...(boxes ? [setBoxes.of(boxes)] : []), ...(cut === null ? [] : [setCut.of(cut)])],
      annotations: [own.of(true), STEPS[step]],
      scrollIntoView: select !== null,
    });
  }

  show({ problems }: Display): void {
    const now = JSON.stringify(problems);
    if (now !== this.problems) this.view.dispatch(setDiagnostics(this.view.state, diagnostics(problems, "source")));
    this.problems = now;
  }

  reveal(): void {
    this.view.dispatch({ effects: EditorView.scrollIntoView(this.view.state.selection.main.from, { y: "center" }) });
  }
}
