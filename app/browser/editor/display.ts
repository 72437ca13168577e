// What the editor tells the widgets. These mirror the types in app/src/editor/host.rs.

import type { Diagnostic } from "@codemirror/lint";
import type { Box } from "../viewer";

export type Span = [from: number, to: number];

/** A box drawn by hand for the word at an offset of the source. */
export type Drawn = [offset: number, box: Box];

export interface Change {
  changes: [from: number, to: number, insert: string][];
  select: Span | null;
  boxes: Drawn[] | null;
  cut: number | null;
  step: "typing" | "command" | "joined" | "outside";
}

export interface Problem {
  source: Span;
  text: Span | null;
  message: string;
  inherited: boolean;
}

export interface Display {
  text: string | null;
  marks: { at: Span; class: string; style: string | null; title: string | null }[];
  rows: { at: number; class: string; label: string | null; leftward: boolean }[];
  problems: Problem[];
  select: Span | null;
  line: Box | null;
  word: Box | null;
}

export function diagnostics(problems: Problem[], view: "source" | "text"): Diagnostic[] {
  return problems.flatMap(({ message, inherited, [view]: at }) =>
    at ? [{ from: at[0], to: at[1], message, severity: inherited ? "warning" : "error" }] : [],
  );
}
