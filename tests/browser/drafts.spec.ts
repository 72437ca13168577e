// Work in hand stays its author's, and is stored once.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./desk";
import { authors, call, draftCount, loseAnswers, secondTab, statuses } from "./mishaps";
import { PASSWORD, SAMPLE } from "./site";
import { look } from "./steps";

test.use({ tolerated: /Failed to load resource/ });

const SAVES = /\/revisions(\?|$)/;

async function typeAfter(desk, words, text) {
  await desk.page.bringToFront();
  await desk.after(words);
  await desk.type(text);
}

test("saving in one tab leaves the other's draft", async ({ desk, page }) => {
  await desk.begin("<p>one two three</p>");
  await typeAfter(desk, "one", " A");
  const tab = await secondTab(desk);
  await expect(tab.text).toHaveText("one two three");
  await typeAfter(tab, "three", " B");
  expect(await tab.save()).toBe("<p>one two three B</p>");
  expect(await draftCount(page)).toBe(1);
  await page.close();
  await tab.page.reload();
  await expect(tab.text).toHaveText("one A two three B");
  expect(await tab.save()).toBe("<p>one A two three B</p>");
  expect(await draftCount(tab.page)).toBe(0);
});

test("the drafts of closed tabs all come back, and those that clash one after the other", async ({ desk, page }) => {
  await desk.begin("<p>one two three</p>");
  const tabs = [await secondTab(desk), await secondTab(desk), await secondTab(desk)];
  await typeAfter(tabs[0], "one", "A");
  await typeAfter(tabs[1], "three", "B");
  await typeAfter(tabs[2], "three", "C");
  await expect.poll(() => draftCount(page)).toBe(3);
  for (const tab of tabs) await tab.page.close();
  await page.reload();
  await expect(desk.text).toHaveText(/^oneA two three[BC]$/);
  await expect(page.getByText("those from another window will follow")).toBeVisible();
  await desk.save();
  await expect(desk.dialog).toContainText("You changed the same words in another window");
  await look(page, "draft-clash");
  await desk.dialog.getByRole("radio", { name: /threeC/ }).check();
  await desk.click("Keep these and save");
  expect(await desk.save()).toBe("<p>oneA two threeC</p>");
  expect(await draftCount(page)).toBe(0);
});

test("without locks, a tab puts back the draft that another has taken", async ({ desk, page, context }) => {
  await context.addInitScript(() => delete Navigator.prototype.locks);
  await desk.begin("<p>one</p>");
  await typeAfter(desk, "one", " A");
  const tab = await secondTab(desk);
  await expect(tab.text).toHaveText("one A");
  await tab.press("Control+z");
  await expect(tab.text).toHaveText("one");
  await tab.page.close();
  await page.reload();
  await expect(desk.text).toHaveText("one A");
});

test("a draft in the first format is found", async ({ desk, page, site }) => {
  await desk.begin("<p>one</p>");
  const { tei } = await call(page, site, "GET", "/books/b/pages/1/workpiece");
  const marker = { page: 1, pages: 1, book: "c6f80c16", header: null, abridged: false, surface: false, reopened: 0, tags: null };
  const surroundings = { seams: { marker, reopened: [], runs_on: [], register: false }, neighbours: { before: [[]], after: [[]] } };
  const draft = JSON.stringify({ text: tei.replace("one", "one more"), boxes: [], base: tei, etag: "0123456789abcdef", surroundings });
  await page.evaluate((value) => localStorage.setItem("rubrica.draft.1/ada/b/1", value), draft);
  await page.reload();
  await expect(desk.text).toHaveText("one more");
  expect(await desk.save()).toBe("<p>one more</p>");
  expect(await draftCount(page)).toBe(0);
});

test("a save that waits for sign-in is not stored under the next user", async ({ desk, page, site }) => {
  site.addUser("ben");
  await desk.begin("<p>one</p>");
  await typeAfter(desk, "one", " two");
  site.run(["user", "revoke", "ada"]);
  await desk.press("Control+s");
  await expect(desk.dialog).toContainText("Your session has ended");
  await look(page, "sign-in");
  await desk.press("Escape");
  await site.signIn(page, "ben");
  await expect(page.getByRole("alert")).toContainText("Someone else has signed in here");
  await look(page, "other-user");
  const bens = await secondTab(desk);
  await expect(bens.text).toHaveText("one");
  await page.bringToFront();
  await desk.press("Control+s");
  await desk.dialog.getByLabel("Password").fill(PASSWORD);
  expect(await site.body("b")).toBe("<p>one</p>");
  await desk.press("Enter");
  await expect.poll(() => site.body("b")).toBe("<p>one two</p>");
  expect(await authors(page, site)).toEqual(["ada"]);
});

test("a save that waits for sign-in is stored once its author signs in in another tab", async ({ desk, page, site }) => {
  await desk.begin("<p>one</p>");
  site.run(["user", "revoke", "ada"]);
  await desk.press("Control+Enter");
  await expect(desk.dialog).toBeVisible();
  await site.signIn(page, "ada");
  await expect(page.getByText("Saved, and marked as checked.")).toBeVisible();
  await expect(desk.dialog).toBeHidden();
  expect(await statuses(site)).toEqual(["checked"]);
});

test("work on an unpublished book outlasts the visit of someone who may not see it", async ({ desk, page, site }) => {
  site.addUser("ben", "member");
  site.write("b.xml", await site.get("/api/v1/books/island/tei"));
  site.run(["import", "b.xml"]);
  await desk.open("b", 2);
  await typeAfter(desk, "schooners", "!");
  await site.signIn(page, "ben");
  await expect(page.getByRole("alert")).toContainText("Someone else has signed in here");
  await desk.click("Sign in again");
  await site.signIn(page, "ada");
  await expect(page.locator(".state")).toHaveText("Saved");
  expect((await call(page, site, "GET", "/books/b/pages/2/workpiece")).tei).toContain("schooners!");
});

test("Ctrl+Enter offline marks the page checked when the server is back", async ({ desk, page, site }) => {
  await desk.begin("<pb/><p>one</p><pb/><p>two</p>");
  await typeAfter(desk, "one", "!");
  await site.stop();
  await desk.press("Control+s", "Control+Enter");
  await expect(page.getByRole("button", { name: "To be marked checked" })).toBeVisible();
  await look(page, "checked-offline");
  await site.start();
  await expect(page.getByRole("button", { name: "✓ Checked" })).toBeVisible();
  expect([await site.body("b"), await statuses(site)]).toEqual(["<pb/><p>one!</p><pb/><p>two</p>", ["checked", "new"]]);
});

test("the wish to mark a page checked outlasts a reload and a clash", async ({ desk, other, page, site }) => {
  await desk.begin("<p>one</p>");
  await typeAfter(desk, "one", "A");
  await page.route(SAVES, (route) => route.abort());
  await desk.press("Control+Enter");
  await expect(page.getByRole("button", { name: "To be marked checked" })).toBeVisible();
  await page.goto("/");
  await page.unroute(SAVES);
  await other.open("b");
  await typeAfter(other, "one", "B");
  await other.save();
  await desk.open("b");
  await desk.dialog.getByRole("radio", { name: "Yours" }).check();
  await desk.click("Keep these and save");
  await expect(page.getByRole("button", { name: "✓ Checked" })).toBeVisible();
  expect([await site.body("b"), await statuses(site)]).toEqual(["<p>oneA</p>", ["checked"]]);
});

for (const reloads of [false, true]) {
  test(`a save whose answer is lost does not clash with its author${reloads ? ", even after a reload" : ""}`, async ({ desk, page, site }) => {
    await desk.begin("<p>one</p>");
    await typeAfter(desk, "one", " tw");
    const mend = await loseAnswers(page, SAVES);
    await desk.press("Control+s");
    await expect(page.getByRole("alert")).toContainText("cannot be reached");
    expect(await site.body("b")).toBe("<p>one tw</p>");
    await desk.type("o");
    if (reloads) await page.reload();
    await desk.ready();
    await mend();
    await expect(page.locator(".state")).toHaveText("Saved");
    await expect(desk.dialog).toBeHidden();
    expect([await site.body("b"), await authors(page, site)]).toEqual(["<p>one two</p>", ["ada", "ada"]]);
  });
}

async function asLead(browser, site, ...request) {
  site.addUser("lea", "admin");
  const page = await browser.newPage();
  await site.signIn(page, "lea");
  await call(page, site, ...request);
  await page.close();
}

test("work on a page that is moved meanwhile goes to that page", async ({ desk, page, site, browser }) => {
  await desk.begin("<pb/><p>one</p><pb/><p>two</p>");
  await typeAfter(desk, "one", "!");
  await asLead(browser, site, "POST", "/books/b/order", { first: 1, last: 1, to: 2 });
  await desk.press("Control+s");
  await expect(page).toHaveURL(/\/books\/b\/2\/edit/);
  await expect(page.getByText("This one is now 2 of 2.")).toBeVisible();
  expect(await site.body("b")).toMatch(/<p>two<\/p>.*<p>one!<\/p>/s);
});

test("an open page shows the image that replaces its own", async ({ desk, page, site, browser }) => {
  await desk.open("island", 2);
  await asLead(browser, site, "PUT", "/books/island/pages/2/image?name=new.png", readFileSync(join(SAMPLE, "page-3.png")));
  await expect(page.getByText("This page has been given another image.")).toBeVisible({ timeout: 20_000 });
});
