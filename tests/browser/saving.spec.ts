// What an editor does during a save and after it, and where work that is not saved is shown.

import { expect, test } from "./desk";
import { call, draftCount, loseAnswers, secondTab, statuses } from "./mishaps";
import { done, look, press } from "./steps";

test.use({ tolerated: /Failed to load resource/ });

const SAVES = /\/revisions(\?|$)/;

function signal() {
  const made = {};
  made.promise = new Promise((resolve) => (made.resolve = resolve));
  return made;
}

/** Keeps the requests to `address` from the server until `release`. `sent` waits for the first. */
async function hold(page, address) {
  const [sent, released] = [signal(), signal()];
  await page.route(address, async (route) => {
    sent.resolve();
    await released.promise;
    await route.fallback();
  });
  return { sent: sent.promise, release: released.resolve };
}

async function retype(desk, old, words) {
  await desk.select(old);
  await desk.type(words);
}

test("a date that is corrected again after a lost answer takes its last value", async ({ desk, other, page, site }) => {
  await desk.open("island", 3);
  await retype(desk, "1847", "1848");
  const mend = await loseAnswers(page, SAVES);
  await desk.press("Control+s");
  await expect(page.getByRole("alert")).toContainText("cannot be reached");
  // By keys, as the banner comes and goes, and moves the text under the mouse.
  await desk.press("Backspace", "9");
  await desk.click("Confirm");
  await other.open("island", 3);
  await retype(other, "sandstone", "stone");
  await other.save();
  await mend();
  await desk.save();
  expect(await site.body("island")).toContain(`<date when="1849" resp="editor:ada">1849</date> into the stone`);
});

test("a date that is corrected again during a save takes its last value", async ({ desk, page }) => {
  await desk.open("island", 1);
  await retype(desk, "1720", "1721");
  const save = await hold(page, SAVES);
  await desk.press("Control+s");
  await save.sent;
  await retype(desk, "1721", "1722");
  await desk.click("Confirm");
  save.release();
  await expect(page.locator(".state")).toHaveText("Not saved yet");
  expect(await desk.save()).toContain(`<date when="1722" resp="editor:ada">1722</date>`);
});

test("someone else's change after a lost answer still clashes", async ({ desk, other, page }) => {
  await desk.open("island", 1);
  await retype(desk, "1720", "1721");
  const mend = await loseAnswers(page, SAVES);
  await desk.press("Control+s");
  await expect(page.getByRole("alert")).toContainText("cannot be reached");
  await desk.press("Backspace", "2");
  await other.open("island", 1);
  await retype(other, "1721", "1723");
  await other.save();
  await mend();
  await expect(desk.dialog.locator(".clash ins")).toHaveText(["1722", "1723"]);
  await expect(desk.dialog).not.toContainText("Date");
  await look(page, "date-clash");
  await expect(desk.dialog.getByRole("radio", { name: "Theirs, saved by ben" })).toBeVisible();
});

const CUTS = [
  { name: "a heading at the top", number: 4, place: (desk) => desk.after("agreed"), key: "Alt+h" },
  { name: "a split at the top", number: 4, place: (desk) => desk.before("Ottawa"), key: "Enter" },
  { name: "a heading at the foot", number: 3, place: (desk) => desk.press("Control+End"), key: "Alt+h" },
  { name: "a split at the foot", number: 3, place: (desk) => desk.press("Control+End"), key: "Enter" },
];

for (const { name, number, place, key } of CUTS) {
  test(`${name} of a page is undone and redone after it is saved`, async ({ desk, site }) => {
    const whole = await site.body("island");
    await desk.open("island", number);
    await place(desk);
    await desk.press(key);
    const parted = await desk.save();
    expect(parted).not.toBe(whole);
    await desk.press("Control+z");
    expect(await desk.save()).toBe(whole);
    await desk.press("Control+y");
    expect(await desk.save()).toBe(parted);
  });
}

for (const during of [false, true]) {
  test(`a paragraph is rejoined by an undo ${during ? "during" : "after"} the save, with later typing and a reload`, async ({ desk, page, site }) => {
    const whole = await site.body("island");
    await desk.open("island", 4);
    await desk.after("agreed");
    await desk.press("Alt+h");
    const save = await hold(page, SAVES);
    await desk.press("Control+s");
    await save.sent;
    if (during) await desk.press("Control+z");
    save.release();
    await expect(page.locator(".state")).toHaveText(during ? "Not saved yet" : "Saved");
    if (!during) await desk.press("Control+z");
    await retype(desk, "landlords", "owners");
    await page.reload();
    await desk.ready();
    expect(await desk.save()).toBe(whole.replace("out the landlords", "out the owners"));
  });
}

for (const [name, address] of [["saved", SAVES], ["left", /\/2\/edit/]]) {
  test(`what is typed while the page is being ${name} is saved before it turns`, async ({ desk, page, site }) => {
    await desk.begin("<pb/><p>one</p><pb/><p>two</p>");
    await desk.after("one");
    const request = await hold(page, address);
    await desk.press("Control+Enter");
    await request.sent;
    await desk.type(" more");
    if (name === "left") await expect.poll(() => site.body("b")).toContain("one more");
    request.release();
    await expect(page).toHaveURL("/books/b/2/edit");
    expect([await site.body("b"), await statuses(site)]).toEqual(["<pb/><p>one more</p><pb/><p>two</p>", ["checked", "new"]]);
    expect(await draftCount(page)).toBe(0);
  });
}

test("the desk lists a closed tab's waiting save, and Submit asks first", async ({ desk, page, site, browser }) => {
  site.addUser("lea", "admin");
  const lead = await browser.newPage();
  await site.signIn(lead, "lea");
  await call(lead, site, "POST", "/books/island/workflow", { transition: "Reopen" });
  await call(lead, site, "POST", "/books/island/assignments", { user: "ada", first: 1, last: 4 });
  await lead.close();
  const tab = await secondTab(desk, "island", 2);
  await retype(tab, "lottery", "raffle");
  await tab.page.route(SAVES, (route) => route.abort());
  await tab.press("Control+Enter");
  await expect(tab.page.getByRole("button", { name: "To be marked checked" })).toBeVisible();
  await tab.page.close();

  const [list, questions] = [page.getByRole("region", { name: "Not saved yet" }), []];
  page.removeAllListeners("dialog");
  page.on("dialog", (dialog) => questions.push(dialog.message()) && dialog.dismiss());
  for (const [name, address] of Object.entries({ overview: "/desk", book: "/desk/books/island" })) {
    await page.goto(address);
    await expect(list.getByRole("link")).toHaveText(["page 2"]);
    await look(page, `unsaved-${name}`);
    await press(page, "Submit");
  }
  expect(questions).toEqual(Array(2).fill("Your corrections to page 2 are not saved yet. Go on without them?"));
  await list.getByRole("link").click();
  await expect(page.getByRole("button", { name: "✓ Checked" })).toBeVisible();
  await page.goto("/desk");
  await done(page, "Submit");
  expect(questions).toHaveLength(2);
});

test("the editor points to a draft whose page has been moved, and only for its author", async ({ desk, page, site }) => {
  site.addUser("lea", "admin");
  await desk.begin("<pb/><p>one</p><pb/><p>two</p>");
  await retype(desk, "one", "first");
  await page.goto("/");
  await site.signIn(page, "lea");
  await call(page, site, "POST", "/books/b/order", { first: 1, last: 1, to: 2 });
  await desk.open("b");
  await page.waitForLoadState("networkidle");
  await expect(page.locator(".other-pages")).toHaveCount(0);
  await site.signIn(page, "ada");
  await desk.open("b");
  await expect(page.locator(".other-pages")).toHaveText("You have unsaved changes to page 2.");
  await look(page, "other-pages");
  await page.getByRole("link", { name: "page 2", exact: true }).click();
  await expect(desk.text).toHaveText("first");
});

test("a save that meets a changed header names who changed it", async ({ desk, other }) => {
  await desk.begin("<pb/><p>one</p><pb/><p>two</p>");
  await other.open("b", 2);
  await retype(other, "two", "second");
  await other.save();
  await other.type("!");
  await desk.click("Header");
  await desk.after("The book b");
  await desk.type("ig");
  await desk.save();
  await other.save();
  await expect(other.page.getByText("Changes saved by ada have been put together with yours.")).toBeVisible();
});
