// Words as the index of a static site has them. crates/publish/src/site/search.rs does the same.

const UNSPACED = "\\u3001-\\u30FF\\u3400-\\u9FFF\\uF900-\\uFAFF\\uFF01-\\uFF9F\\u{20000}-\\u{323AF}";
const WORD = new RegExp(`[${UNSPACED}]|(?:(?![${UNSPACED}])[\\p{Alphabetic}\\p{N}\\p{M}\\u00AD])+`, "gu");

export interface Token {
  word: string;
  start: number;
  end: number;
}

export function tokens(text: string): Token[] {
  const fold = (word: string): string => word.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "").replaceAll("ς", "σ");
  return [...text.matchAll(WORD)].map(({ 0: word, index }) => ({ word: fold(word), start: index, end: index + word.length })).filter(({ word }) => word);
}

/** Words that must stand together. With `open`, the last is only a beginning. */
export interface Term {
  words: string[];
  open: boolean;
}

export function terms(query: string): Term[] {
  const parts = query.match(/["“„][^"“”]*["“”]?|\S+/g) ?? [];
  const term = (part: string): Term => {
    const words = tokens(part).map(({ word }) => word);
    return { words, open: part.endsWith("*") && [...(words.at(-1) ?? "")].length > 1 };
  };
  return parts.map(term).filter(({ words }) => words.length > 0);
}

export function fits({ words, open }: Term, place: number, word: string | undefined): boolean {
  const wanted = words[place] ?? "";
  return open && place === words.length - 1 ? word?.startsWith(wanted) === true : word === wanted;
}

/** Where `term` stands in a text, as ranges of its characters. */
export function occurrences(term: Term, all: Token[]): [number, number][] {
  return all.flatMap(({ start }, first): [number, number][] => {
    const isHere = term.words.every((_, place) => fits(term, place, all[first + place]?.word));
    return isHere ? [[start, all[first + term.words.length - 1]?.end ?? start]] : [];
  });
}
