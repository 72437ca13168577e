// Changes to the whole book: which words they take, and how they are undone.

import { expect, test } from "./desk";
import { loseAnswers } from "./mishaps";
import { look } from "./steps";

test.use({ tolerated: /Failed to load resource/ });

const GUESS = 'resp="#rubrica" cert="low"';
const BODY = "<pb/><p><placeName>Souris</placeName> and Souris</p><pb/><p>to Souris</p>";
const TAGGED = "<pb/><p><placeName>Souris</placeName> and <placeName>Souris</placeName></p><pb/><p>to <placeName>Souris</placeName></p>";

async function tagAll(desk) {
  await desk.begin(BODY);
  await desk.after("Sou");
  await desk.press("Alt+u");
  await desk.click("Tag as place");
  await expect(desk.page.getByText("Tagged 3 occurrences.")).toBeVisible();
}

async function turnPage(desk) {
  await desk.press("Alt+PageDown");
  await expect(desk.page).toHaveURL("/books/b/2/edit");
  await desk.ready();
}

test("all occurrences of a name leave longer names alone", async ({ desk, page, site }) => {
  const longer = `<placeName ${GUESS}>Pensacola Bay</placeName>, <orgName ${GUESS}>Pensacola Bank</orgName>`;
  await desk.begin(`<p><placeName>Pensacola</placeName>, ${longer}, Pensacola Road and Pensacola.</p>`);
  await desk.after("Pens");
  await desk.press("Alt+u");
  await expect(desk.dialog.getByText("2 of 5 chosen")).toBeVisible();
  await expect(desk.dialog.getByText("a longer name")).toHaveCount(3);
  await look(page, "occurrences");
  await desk.dialog.getByRole("checkbox").nth(2).check();
  await desk.click("Tag as place");
  await expect(page.getByText("1 had that tag already. 1 had changed or can take no tag")).toBeVisible();
  expect(await site.body("b")).toBe(`<p><placeName>Pensacola</placeName>, ${longer}, Pensacola Road and <placeName>Pensacola</placeName>.</p>`);
});

test("after the page is turned, Ctrl+Z undoes the typing and then the batch", async ({ desk, page, site }) => {
  await tagAll(desk);
  await turnPage(desk);
  await desk.after("to");
  await desk.type("o");
  // A key that is held down must stop at the page.
  await page.keyboard.down("Control");
  for (let repeat = 0; repeat < 4; repeat += 1) await page.keyboard.down("z");
  await page.keyboard.up("z");
  await page.keyboard.up("Control");
  await expect(desk.text).toHaveText("to Souris");
  expect(await desk.save()).toBe(TAGGED);
  await desk.press("Control+z");
  await expect(page.getByText("Undone in the whole book.")).toBeVisible();
  await expect(page.locator(".cm-line .tei-placeName")).toHaveCount(0);
  expect(await site.body("b")).toBe(BODY);
  await desk.press("Control+y");
  await expect.poll(() => site.body("b")).toBe(TAGGED);
});

test("an editor's batches are listed on every page, to be undone and redone", async ({ desk, other, page, site }) => {
  await tagAll(desk);
  await turnPage(desk);
  await desk.side.getByText("Your changes to the whole book").click();
  await desk.click("Undo: Tagged “Souris” throughout");
  await expect(page.getByText("Undone in the whole book.")).toBeVisible();
  expect(await site.body("b")).toBe(BODY);
  await look(page, "book-changes");
  await page.reload();
  await desk.side.getByText("Your changes to the whole book").click();
  await desk.click("Redo: Tagged “Souris” throughout");
  await expect.poll(() => site.body("b")).toBe(TAGGED);
  await other.open("b");
  await expect(other.side.getByText("Your changes to the whole book")).toBeHidden();
});

test("a batch can still be undone after Ctrl+Z offline", async ({ desk, page, site }) => {
  await tagAll(desk);
  await site.stop();
  await desk.press("Control+z");
  await expect(page.getByText("try it again later")).toBeVisible();
  await site.start();
  await desk.press("Control+z");
  await expect.poll(() => site.body("b")).toBe(BODY);
});

test("a batch whose answer was lost can be undone", async ({ desk, page, site }) => {
  await desk.begin(BODY);
  await loseAnswers(page, /\/occurrences$/);
  await desk.after("Sou");
  await desk.press("Alt+u");
  await desk.click("Tag as place");
  await expect(page.locator(".cm-line .tei-placeName")).toHaveCount(2);
  await desk.press("Control+z");
  await expect.poll(() => site.body("b")).toBe(BODY);
});
