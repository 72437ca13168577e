// Shows the corrections that wait in this browser, and asks before their book goes on without them.

import { make } from "../dom";
import { draftPlaces, pageLinks, watchUnsavedPages, type UnsavedPage } from "../unsaved-pages";

const WORKFLOW_ROUTE = /^POST \/api\/v1\/books\/([^/]+)\/workflow$/;

function list(pages: UnsavedPage[]): HTMLElement {
  const books = [...new Map(pages.map(({ book, title }) => [book, title]))];
  const rows = books.map(([id, title]) => make("li", {}, make("bdi", {}, title), ": ", ...pageLinks(pages.filter(({ book }) => book === id))));
  const advice = make("p", {}, "These corrections are only in this browser. Open each page, and save it.");
  return make("section", { className: "alert unsaved-pages", ariaLabel: "Not saved yet" }, make("h2", {}, "Not saved yet"), advice, make("ul", {}, ...rows));
}

export function watchDrafts(): void {
  const place = /^\/desk(?:\/books\/([^/]+))?\/?$/.exec(location.pathname);
  if (!place) return;
  const shownBook = place[1] && decodeURIComponent(place[1]);
  let known: UnsavedPage[] = [];
  watchUnsavedPages(
    ({ book }) => !shownBook || book === shownBook,
    (pages) => {
      known = pages;
      document.querySelector(".unsaved-pages")?.remove();
      if (pages.length > 0) document.querySelector("main h1")?.after(list(pages));
    },
  );

  // Storage decides whether to ask, as the pages' numbers may not have arrived.
  const warning = (book: string): string => {
    if (!draftPlaces().some((draft) => draft.book === book)) return "";
    const numbers = known.filter((page) => page.book === book).map(({ page }) => page);
    const where = numbers.length === 0 ? "this book" : `${numbers.length === 1 ? "page" : "pages"} ${numbers.join(", ")}`;
    return `Your corrections to ${where} are not saved yet. Go on without them?`;
  };
  for (const form of document.querySelectorAll<HTMLFormElement>("form[data-route]")) {
    const [book, question] = [WORKFLOW_ROUTE.exec(form.dataset.route ?? "")?.[1], form.dataset.ask];
    if (!book) continue;
    form.addEventListener("submit", () => (form.dataset.ask = [warning(decodeURIComponent(book)), question].filter(Boolean).join("\n\n")));
  }
}
