// The script of a static site: search, marking what was found, and keys that turn the page.

import "../../../style/static.css";

import { make } from "../dom";
import { search } from "./search";
import { occurrences, terms, tokens } from "./words";

const query = new URLSearchParams(location.search).get("q") ?? "";

function mark(text: Element): void {
  const words = terms(query).flatMap((term) => term.words.map((word) => ({ words: [word], open: term.open })));
  const [walker, nodes] = [document.createTreeWalker(text, NodeFilter.SHOW_TEXT), [] as Text[]];
  while (walker.nextNode()) nodes.push(walker.currentNode as Text);
  for (const node of nodes) {
    const found = new Map(words.flatMap((term) => occurrences(term, tokens(node.data))));
    for (const [start, end] of [...found].toSorted(([a], [b]) => b - a)) {
      const range = new Range();
      range.setStart(node, start);
      range.setEnd(node, end);
      range.surroundContents(make("mark"));
    }
  }
  text.querySelector("mark")?.scrollIntoView({ block: "center" });
}

for (const field of document.querySelectorAll<HTMLInputElement>("[name=q]")) field.value = query;
if (query) document.querySelectorAll(".text").forEach(mark);

const [outcome, hits, more] = ["outcome", "hits", "more"].map((id) => document.getElementById(id));
if (outcome && hits && more) {
  search(query, outcome, hits, more).catch(() => (outcome.textContent = "The index could not be fetched. Reload the page to try again."));
}

document.addEventListener("keydown", ({ key, target, altKey, metaKey }) => {
  const rel = { ArrowLeft: "prev", ArrowRight: "next" }[key];
  if (rel && !altKey && !metaKey && !(target instanceof HTMLInputElement)) document.querySelector<HTMLElement>(`a[rel=${rel}]`)?.click();
});
