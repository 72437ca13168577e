// Says which other pages of the book have unsaved work. After a move, the address of one opens another.

import { make } from "../dom";
import { pageLinks, watchUnsavedPages } from "../unsaved-pages";

export function watchOtherPages(root: HTMLElement, book: string, pageId: number): void {
  watchUnsavedPages(
    (draft) => draft.book === book && draft.pageId !== pageId,
    (pages) => {
      const others = pages.filter((page) => page.page_id !== pageId);
      root.querySelector(".other-pages")?.remove();
      if (others.length === 0) return;
      const words = make("span", {}, "You have unsaved changes to ", ...pageLinks(others), ".");
      root.querySelector(".desk-top")?.after(make("p", { className: "banner other-pages", role: "status" }, words));
    },
  );
}
