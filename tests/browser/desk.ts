// Drives the editor with real keys and a real mouse.

import { test as base, expect, watch } from "./site";

export class Desk {
  constructor(page, site) {
    this.page = page;
    this.site = site;
    this.text = page.getByRole("textbox", { name: "Text" });
    this.side = page.locator(".side");
    this.dialog = page.getByRole("dialog");
  }

  async open(book, number = 1) {
    this.book = book;
    await this.page.goto(`${this.site.origin}/books/${book}/${number}/edit`);
    await this.ready();
  }

  async ready() {
    await expect(this.page.locator("#editor")).toHaveAttribute("data-state", "ready");
  }

  /** Opens the first page of a new book around `body`. */
  async begin(body, ...more) {
    this.site.add("b", body, ...more);
    await this.open("b");
  }

  /** The points on screen just inside both ends of `words`, in which a line end is "\n". */
  locate(words) {
    return this.page.evaluate((wanted) => {
      const letters = [];
      for (const line of document.querySelectorAll(":is(#text-view, #source-view):not([hidden]) .cm-line")) {
        const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
        while (walker.nextNode()) walker.currentNode.data.split("").forEach((letter, at) => letters.push([letter, walker.currentNode, at]));
        letters.push(["\n"]);
      }
      const start = letters.map(([letter]) => letter).join("").indexOf(wanted);
      if (start < 0) throw new Error(`"${wanted}" is not on the page`);
      letters[start][1].parentElement.scrollIntoView({ block: "nearest" });
      return [[start, 0.2], [start + wanted.length - 1, 0.8]].map(([index, share]) => {
        const [letter, node, at] = letters[index];
        const range = new Range();
        range.setStart(node, at);
        range.setEnd(node, at + 1);
        const { x, y, width, height } = range.getBoundingClientRect();
        return [x + width * (/\p{Script=Arabic}/u.test(letter) ? 1 - share : share), y + height / 2];
      });
    }, words);
  }

  async select(words) {
    const [from, to] = await this.locate(words);
    // A press inside the last selection would drag it, and one soon after a click would take a word.
    await this.page.keyboard.press("Home");
    await this.page.waitForTimeout(20);
    await this.page.mouse.move(...from);
    await this.page.mouse.down();
    await this.page.mouse.move(...to, { steps: 3 });
    await this.page.mouse.up();
  }

  async after(words) {
    await this.page.mouse.click(...(await this.locate(words))[1]);
  }

  async before(words) {
    await this.page.mouse.click(...(await this.locate(words))[0]);
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  type(text) {
    return this.page.keyboard.type(text);
  }

  click(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Saves, and gives the body of the book as it is stored. */
  async save() {
    await this.press("Control+s");
    await expect(this.page.locator(".state")).toHaveText("Saved");
    return this.site.body(this.book);
  }
}

export const test = base.extend({
  desk: async ({ page, site }, use) => {
    site.addUser("ada");
    await site.signIn(page, "ada");
    page.on("dialog", (dialog) => dialog.accept());
    await use(new Desk(page, site));
  },
  /** Someone else, in another browser. */
  other: async ({ browser, site, faults }, use) => {
    const context = await browser.newContext();
    await watch(context, site, faults);
    const page = await context.newPage();
    site.addUser("ben");
    await site.signIn(page, "ben");
    await use(new Desk(page, site));
    await context.close();
  },
});

export { expect };
