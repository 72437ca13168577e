// Nothing is lost.

import { expect, test } from "./desk";
import { PASSWORD, expectAccessible } from "./site";

test.use({ tolerated: /Failed to load resource/ });

test("a draft survives a reload, and merges with what was saved meanwhile", async ({ desk, other, page }) => {
  await desk.begin("<p>one two three</p>");
  await desk.after("one");
  await desk.type(" more");
  await other.open("b");
  await other.after("three");
  await other.type("!");
  await other.save();
  await page.reload();
  await desk.ready();
  await expect(desk.text).toHaveText("one more two three!");
  expect(await desk.save()).toBe("<p>one more two three!</p>");
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});

test("work goes on while the server is dead, and is saved when it is back", async ({ desk, page, site }) => {
  await desk.begin("<p>one</p>");
  await site.stop();
  await desk.after("one");
  await desk.type(" two");
  await desk.press("Control+s");
  await expect(page.getByRole("alert")).toContainText("cannot be reached");
  await site.start();
  await expect.poll(() => site.body("b")).toBe("<p>one two</p>");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("an expired session is renewed in place", async ({ desk, page, site }) => {
  await desk.begin("<p>one</p>");
  await desk.after("one");
  await desk.type(" two");
  site.run(["user", "revoke", "ada"]);
  await desk.press("Control+s");
  await desk.dialog.getByLabel("Password").fill("not it\n");
  await desk.press("Enter");
  await expect(desk.dialog).toContainText("The password is wrong.");
  await expectAccessible(page);
  await desk.dialog.getByLabel("Password").fill(PASSWORD);
  await desk.press("Enter");
  await expect.poll(() => site.body("b")).toBe("<p>one two</p>");
});

test("two editors see each other; separate changes merge, and clashing ones stand side by side", async ({ desk, other, page }) => {
  await desk.begin("<p>Ann saw tbe shp at Souris</p>");
  await other.open("b");
  await expect(page.getByText("Also here: ben")).toBeVisible();
  await expect(other.page.getByText("Also here: ada")).toBeVisible();
  await desk.select("Ann");
  await desk.press("Alt+p");
  await other.select("tbe");
  await other.type("the");
  await other.save();
  expect(await desk.save()).toBe("<p><persName>Ann</persName> saw the shp at Souris</p>");
  await expect(other.page.locator(".cm-line .tei-persName")).toHaveText("Ann");

  await desk.select("shp");
  await desk.type("ship");
  await other.select("shp");
  await other.type("shop");
  await other.select("Souris");
  await other.press("Alt+l");
  await other.save();
  await desk.press("Control+s");
  await expect(desk.dialog.locator(".clash ins")).toHaveText(["ship", "shop"]);
  await expectAccessible(page);
  await desk.dialog.getByRole("radio", { name: "Yours" }).check();
  await desk.click("Keep these and save");
  expect(await desk.save()).toBe("<p><persName>Ann</persName> saw the ship at <placeName>Souris</placeName></p>");
  await other.page.goto(other.site.origin);
  await expect(page.getByText("Also here")).toHaveCount(0);
});

test("an error that only the whole book shows is explained, and the work stays", async ({ desk, site }) => {
  await desk.begin(`<pb/><p>one</p><pb/><p xml:id="a">two</p>`);
  await desk.side.getByText("All attributes").click();
  await desk.side.getByLabel("xml:id").fill("a");
  await desk.press("Control+s");
  await expect(desk.side.locator(".problems")).toContainText("used elsewhere in the book");
  await expect(desk.side.getByLabel("xml:id")).toHaveValue("a");
  expect(await site.body("b")).toContain("<p>one</p>");
});

test("history shows differences in words, and restores a revision", async ({ desk, page, site }) => {
  await desk.begin("<p>Tbe ship of Ann</p>");
  await desk.select("Tbe");
  await desk.type("The");
  await desk.select("Ann");
  await desk.press("Alt+p");
  await desk.save();
  await desk.click("History");
  await expect(desk.dialog.locator("del")).toHaveText(["Tbe"]);
  await expect(desk.dialog.locator("ins")).toHaveText(["The", "Person", "end of person"]);
  await expect(desk.dialog).toContainText("2. ada");
  await expectAccessible(page);
  await desk.dialog.getByText("Imported").click();
  await desk.click("Restore revision 1");
  await expect.poll(() => site.body("b")).toBe("<p>Tbe ship of Ann</p>");
});

test("one key saves, marks the page checked and goes on", async ({ desk, page, site }) => {
  await desk.begin("<pb/><p>one</p><pb/><p>two</p>");
  await desk.after("one");
  await desk.type("!");
  await desk.press("Control+Enter");
  await expect(page).toHaveURL("/books/b/2/edit");
  expect(await site.body("b")).toBe("<pb/><p>one!</p><pb/><p>two</p>");
  expect(JSON.parse(await site.get("/api/v1/books/b/pages")).pages.map(({ status }) => status)).toEqual(["checked", "new"]);
});
