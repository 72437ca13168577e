// Going back to what was, and corrections that reach the data.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./desk";
import { SAMPLE } from "./site";
import { done, look } from "./steps";

const RUNNING_ON = "<div><pb/><head>One</head>\n<p><lb/>It was a dark\n<pb/>\n<lb/>Stormy night\n<lb/>and rain fell.</p></div>";

async function restoreFirst(desk) {
  await desk.click("History");
  await desk.dialog.getByText("Imported").first().click();
  await desk.click("Restore revision 1");
}

test("restoring a page rejoins the paragraph that a heading parted", async ({ desk, page, site }) => {
  site.add("b", RUNNING_ON);
  await desk.open("b", 2);
  await desk.after("Stormy");
  await desk.click("Heading");
  const parted = await desk.save();
  expect(parted).toContain("Stormy night</head>");
  await restoreFirst(desk);
  await expect(page.getByText("Revision 1 is restored. The later ones")).toBeVisible();
  expect(await site.body("b")).toBe(RUNNING_ON);
  await expect(page.locator(".state")).toHaveText("Saved");
  await desk.after("rain");
  await desk.press("Control+z");
  expect(await desk.save()).toBe(parted);
});

test("a page that cannot be joined as it was says so", async ({ desk, page, site }) => {
  site.add("b", RUNNING_ON);
  await desk.open("b", 2);
  await desk.after("Stormy");
  await desk.click("Heading");
  const parted = await desk.save();
  await desk.open("b", 1);
  await restoreFirst(desk);
  await expect(page.getByText("Nothing was changed")).toContainText("It does not join the pages around it as it did");
  await look(page, "not-joined");
  expect(await site.body("b")).toBe(parted);
});

test("a moved page's history can be read and restored", async ({ desk, page, site }) => {
  await desk.open("island", 4);
  await desk.after("Confederation");
  await desk.type("s");
  await desk.save();
  site.addUser("lea", "approver");
  await site.signIn(page, "lea");
  await page.goto("/desk/books/island");
  await page.getByLabel("Move page").fill("4");
  await page.getByLabel("To become page").fill("3");
  await done(page, "Move");
  await desk.open("island", 3);
  await restoreFirst(desk);
  await expect(page.getByText("Revision 1 is restored.")).toBeVisible();
  expect(await site.body("island")).not.toContain("Confederations");
  expect(site.run(["retag", "island"]) + site.run(["check"])).toContain("damaged 0");
});

test("the header is restored from its history in the editor", async ({ desk, page, site }) => {
  await desk.begin("<p>one</p>");
  await desk.click("Header");
  await desk.after("The book b");
  await desk.type(", revised");
  await desk.save();
  await desk.click("History");
  await expect(desk.dialog.locator("ins")).toHaveText([", revised"]);
  await desk.dialog.getByText("Imported").last().click();
  await expect(page.getByText("The header as it came into the library.")).toBeVisible();
  await look(page, "header-history");
  await desk.click("Restore the header’s revision 1");
  await expect(page.getByText("The header’s revision 1 is restored.")).toBeVisible();
  expect(await site.get("/api/v1/books/b/tei")).toContain("<title>The book b</title>");
});

test("the record is restored from its history at the desk", async ({ page, site }) => {
  site.addUser("lea", "approver");
  await site.signIn(page, "lea");
  const book = await site.get("/api/v1/books/island/tei");
  await page.goto("/desk/books/island");
  await page.locator("#field-title").fill("Isle & <Gulf>");
  await done(page, "Save the record");
  await page.getByText("History of the record").click();
  await expect(page.locator("ins")).toHaveText(["Isle & <Gulf>"]);
  await look(page, "record-history");
  await done(page, "Restore revision 1");
  expect(await site.get("/api/v1/books/island/tei")).toBe(book);
  await expect(page.locator("#field-title")).toHaveValue("The Island in the Gulf");
});

test.describe(() => {
  test.use({ tolerated: /Failed to load resource/ });

  test("a restoration that did not happen is not claimed", async ({ desk, other, page, site }) => {
    await desk.begin("<p>one</p>");
    await desk.after("one");
    await desk.type(" two");
    await desk.save();
    await desk.click("History");
    await desk.dialog.getByText("Imported").click();
    await other.open("b");
    await other.after("two");
    await other.type(" three");
    await other.save();
    await desk.click("Restore revision 1");
    await expect(page.getByText("Not restored. Someone has saved")).toBeVisible();
    expect(await site.body("b")).toBe("<p>one two three</p>");
  });
});

// The fixtures intercept requests, which turns the browser's cache off.
test("a browser shows a page's new image at once", async ({ browser, site }) => {
  const page = await (await browser.newContext({ baseURL: site.origin })).newPage();
  site.addUser("lea", "approver");
  await site.signIn(page, "lea");
  const picture = (number) => page.evaluate(async (address) => (await fetch(address)).text(), `/iiif/island/${number}/full/50,/0/default.jpg`);
  await page.goto("/desk/books/island");
  const [, second, third, fourth] = await Promise.all([1, 2, 3, 4].map(picture));
  await page.getByLabel("Move page").fill("4");
  await page.getByLabel("To become page").fill("3");
  await done(page, "Move");
  expect([await picture(3), await picture(4)]).toEqual([fourth, third]);
  await page.getByLabel("Page", { exact: true }).fill("1");
  await page.getByLabel("Its new image").setInputFiles({ name: "rescan.png", mimeType: "image/png", buffer: readFileSync(join(SAMPLE, "page-2.png")) });
  await done(page, "Replace");
  expect(await picture(1)).toBe(second);
  expect(await site.get("/api/v1/books/island/tei")).toContain('<graphic url="rescan.png"/>');
  await page.context().close();
});

test("a corrected date and name reach the data", async ({ desk, page, site }) => {
  site.add("b", "<p>In 1662 they met Mr. John Tarrent there.</p>");
  site.run(["retag", "b"]);
  await desk.open("b");
  await desk.after("166");
  await desk.press("Backspace", "5");
  await desk.after("Tarre");
  await desk.press("Backspace", "a", "Alt+r", "Enter", "Enter");
  expect(await desk.save()).toContain('<date when="1652" resp="editor:ada">1652</date>');
  await page.goto("/people?book=b");
  await expect(page.getByRole("main")).toContainText("Tarrant");
  await expect(page.getByRole("main")).not.toContainText("Tarrent");
});

test("a mended line is offered tags", async ({ desk, page, site }) => {
  site.add("b", "<p>They sailed from Liverpool to 1isbon.</p>");
  site.run(["retag", "b"]);
  await desk.open("b");
  await desk.after("to 1");
  await desk.press("Backspace", "L");
  expect(await desk.save()).toMatch(/<placeName ref="#pl-lisbon"[^>]* resp="#rubrica"/);
  await expect(desk.side).toContainText("Review 2 tags");
  await look(page, "offered");
});
