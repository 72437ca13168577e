// Searching a static site. The index says which pages have the words, and the pages give the snippets.

import { make } from "../dom";
import { fits, occurrences, type Term, terms, tokens } from "./words";

interface Books {
  shards: number;
  /** Folder, title and page labels. */
  books: [string, string, string[]][];
}

const AT_ONCE = 20;
const CONTEXT = 90;

async function fetched(address: string): Promise<Response> {
  const answer = await fetch(address);
  if (!answer.ok) throw new Error(`${address}: ${answer.status}`);
  return answer;
}

async function pagesWith(term: Term, place: number, shards: number): Promise<Set<number>> {
  const shard = [...(term.words[place] ?? "")].slice(0, 2).reduce((sum, letter) => sum * 31 + (letter.codePointAt(0) ?? 0), 0) % shards;
  const words = (await (await fetched(`search/${shard}.json`)).json()) as Record<string, number[]>;
  return new Set(Object.entries(words).flatMap(([word, pages]) => (fits(term, place, word) ? pages : [])));
}

/** The line for a page, unless it has the words of a phrase only apart. */
async function hit(address: string, label: string, wanted: Term[], query: string): Promise<HTMLElement[]> {
  const page = new DOMParser().parseFromString(await (await fetched(address)).text(), "text/html");
  for (const apart of page.querySelectorAll(".tei-fw, .note-call, .rubric")) apart.remove();
  const text = [...page.querySelectorAll(".text, .remarks li")].map((part) => part.textContent).join(" ").replace(/\s+/g, " ");
  const found = wanted.map((term) => occurrences(term, tokens(text)));
  if (wanted.some(({ words }, index) => words.length > 1 && found[index]?.length === 0)) return [];
  // A word that the page break divides is not whole here.
  const [start, end] = found.flat()[0] ?? [text.length, text.length];
  const before = start > CONTEXT ? text.slice(start - CONTEXT, start).replace(/^\S*/, "…") : text.slice(0, start);
  const after = end + CONTEXT < text.length ? text.slice(end, end + CONTEXT).replace(/\S*$/, "…") : text.slice(end);
  const link = make("a", { href: `${address}?${new URLSearchParams({ q: query })}` }, label);
  return [make("li", {}, link, make("p", { dir: "auto" }, before, make("mark", {}, text.slice(start, end)), after))];
}

export async function search(query: string, outcome: HTMLElement, list: HTMLElement, more: HTMLElement): Promise<void> {
  const wanted = terms(query);
  outcome.textContent = wanted.length > 0 ? "Searching…" : "Type words to find. Quotation marks keep a phrase together, and a star ends the beginning of a word.";
  if (wanted.length === 0) return;
  const { shards, books } = (await (await fetched("search/books.json")).json()) as Books;
  const pages = books.flatMap(([folder, title, labels]) => labels.map((label, index) => [`${folder}/${index + 1}.html`, `${books.length > 1 ? `${title.slice(0, 70)}, page` : "Page"} ${label}`]));
  const sets = await Promise.all(wanted.flatMap((term) => term.words.map((_, place) => pagesWith(term, place, shards))));
  const left = pages.filter((_, number) => sets.every((set) => set.has(number)));
  const isExact = wanted.every(({ words }) => words.length === 1);
  const showMore = async (goal: number): Promise<void> => {
    const found = await Promise.all(left.splice(0, AT_ONCE).map(([address = "", label = ""]) => hit(address, label, wanted, query)));
    list.append(...found.flat());
    if (left.length > 0 && list.children.length < goal) return showMore(goal);
    const total = list.children.length + (isExact ? left.length : 0);
    outcome.textContent = `${total === 0 ? "No page has" : `${isExact || left.length === 0 ? "" : "At least "}${total} ${total === 1 ? "page has" : "pages have"}`} ${query}`;
    more.hidden = left.length === 0;
  };
  more.addEventListener("click", () => void showMore(list.children.length + AT_ONCE));
  await showMore(AT_ONCE);
}
