// The pages of which this browser has drafts. app/src/editor/drafts.rs keeps them.

import "../../style/unsaved-pages.css";
import { make } from "./dom";

/** A draft names its page by an id, which outlasts a move. One in the first format has only a number. */
interface DraftPlace {
  book: string;
  page: number;
  pageId?: number;
}

export interface UnsavedPage {
  book: string;
  title: string;
  /** The number that it has today. */
  page: number;
  page_id: number;
}

function placeOf(key: string, user: string): DraftPlace | undefined {
  const [format, owner = "", book = "", number = ""] = key.split("/");
  if (format === "rubrica.draft.1" && owner === user) return { book, page: Number(number) };
  if (format === "rubrica.draft.2" && owner === encodeURIComponent(user)) return { book: decodeURIComponent(book), page: 1, pageId: Number(number) };
  return undefined;
}

/** The signed-in user's drafts, one for each page. */
export function draftPlaces(): DraftPlace[] {
  const user = document.querySelector<HTMLElement>("[name=form_token][data-user]")?.dataset.user ?? "";
  try {
    const places = Object.keys(localStorage).toSorted().flatMap((key) => placeOf(key, user) ?? []);
    return [...new Map(places.map((place) => [JSON.stringify(place), place])).values()];
  } catch {
    // A browser that refuses storage has no drafts.
    return [];
  }
}

/** Gives nothing for a page that is gone, or that the user may not correct. */
async function locate({ book, page, pageId }: DraftPlace): Promise<UnsavedPage[]> {
  const answer = await fetch(`/api/v1/books/${encodeURIComponent(book)}/pages/${page}/workpiece${pageId ? `?page_id=${pageId}` : ""}`);
  if ([403, 404].includes(answer.status)) return [];
  if (!answer.ok) throw new Error(`the server answered ${answer.status}`);
  const found = (await answer.json()) as UnsavedPage;
  return pageId && found.page_id !== pageId ? [] : [found];
}

/** Tells `show` the pages of the `wanted` drafts, and again whenever another tab changes which they are. */
export function watchUnsavedPages(wanted: (place: DraftPlace) => boolean, show: (pages: UnsavedPage[]) => void): void {
  let shown = "[]";
  const update = async (): Promise<void> => {
    const places = draftPlaces().filter(wanted);
    const listed = JSON.stringify(places);
    if (listed === shown) return;
    shown = listed;
    try {
      const pages = new Map((await Promise.all(places.map(locate))).flat().map((page) => [page.page_id, page]));
      if (shown === listed) show([...pages.values()].toSorted((one, other) => one.title.localeCompare(other.title) || one.page - other.page));
    } catch {
      // The next event tries again.
      shown = "";
    }
  };
  for (const event of ["storage", "pageshow", "online", "focus"]) addEventListener(event, () => void update());
  void update();
}

/** Links that open `pages` in the editor, with commas between. */
export function pageLinks(pages: UnsavedPage[]): (Node | string)[] {
  return pages.flatMap(({ book, page }) => [", ", make("a", { href: `/books/${encodeURIComponent(book)}/${page}/edit` }, `page ${page}`)]).slice(1);
}
