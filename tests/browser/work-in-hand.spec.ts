// The desk keeps what was typed, does what was previewed, and lets editors share a book.

import { expect, test } from "./desk";
import { done, look, press, row, tab } from "./steps";

test.use({ tolerated: /status of 412/ });

test.beforeEach(async ({ page, site }) => {
  site.addUser("lea", "admin");
  await site.signIn(page, "lea");
  page.on("dialog", (dialog) => dialog.accept());
});

test("typed record text outlasts the page's other buttons", async ({ page, site, context }) => {
  const [title, notice] = [page.getByLabel("Title (needed)"), page.getByText("What you typed here is not saved yet.")];
  await page.goto("/desk/books/island");
  const stored = await title.inputValue();
  await title.fill("Isle <and> Gulf");
  for (const subject of ["Ships", "Sheep"]) await page.getByLabel("Subjects").last().fill(subject);
  await done(page, "Assign");
  await done(page, "Reopen");
  await expect(title).toHaveValue("Isle <and> Gulf");
  await expect(page.getByLabel("Subjects").nth(-2)).toHaveValue("Sheep");
  await expect(notice).toBeVisible();
  await look(page, "unsaved");
  await done(page, "Discard it");
  await expect(title).toHaveValue(stored);

  await title.fill("Mine");
  const second = await context.newPage();
  await second.goto("/desk/books/island");
  await second.getByLabel("Title (needed)").fill("Theirs");
  await second.getByLabel("Publisher").first().fill("Quoin");
  await done(second, "Save the record");
  await done(page, "Save the record");
  await expect(page.getByRole("status")).toContainText("Not saved yet: someone else saved this meanwhile");
  await done(page, "Submit");
  await expect(page.getByText("has been changed meanwhile to “Theirs”")).toBeVisible();
  await done(page, "Save the record");
  await expect(notice).toHaveCount(0);
  await done(page, "Approve");
  expect(await site.get("/api/v1/books/island/tei")).toMatch(/>Mine<.*>Quoin</s);
});

test("a preview is withdrawn when its question changes", async ({ page, site }) => {
  const replace = page.getByRole("button", { name: "Replace", exact: true });
  await page.goto("/desk/replace");
  await page.getByLabel("Find").fill("lottery");
  await page.getByLabel("Replace with").fill("rafle");
  await press(page, "Preview");
  await expect(replace).toBeVisible();
  await page.getByLabel("Replace with").fill("raffle");
  await expect(replace).toBeHidden();
  await look(page, "stale-preview");
  await press(page, "Preview");
  await replace.click();
  await expect(page.getByText("1 of 1 book done", { exact: true })).toBeVisible();
  expect(await site.body("island")).toContain("raffle");

  await page.goto("/desk/rollback?editor=lea&since=2001-01-01T00:00");
  await expect(page.getByRole("button", { name: "Roll back" })).toBeVisible();
  await page.getByLabel("By").selectOption("");
  await expect(page.getByRole("button", { name: "Roll back" })).toBeHidden();
});

test("two editors each submit their own pages", async ({ page, site, other }) => {
  await page.goto("/desk/books/island");
  await done(page, "Reopen");
  for (const [user, first, last] of [["ben", "1", "2"], ["ben", "2", "3"], ["lea", "3", "4"]]) {
    await page.getByRole("combobox", { name: "Editor" }).selectOption(user);
    await page.getByLabel("From page").fill(first);
    await page.getByLabel("To page", { exact: true }).fill(last);
    await done(page, "Assign");
  }
  await expect(page.getByText("Page 3 is assigned to both ben and lea.")).toBeVisible();
  await other.page.goto(`${site.origin}/desk`);
  await done(other.page, "Submit", row(other.page, "1–3"));
  await expect(row(other.page, "1–3")).toContainText(/in correction\s*You submitted these/);
  await expect(other.page.getByRole("button", { name: "Submit" })).toHaveCount(0);
  await look(other.page, "submitted-range");

  await page.reload();
  await look(page, "shared-book");
  await done(page, "Send these back");
  await done(page, "Submit");
  await expect(page.getByText("Its stage is in correction.")).toBeVisible();
  await expect(page.locator("form", { hasText: /^Submit$/ })).toHaveAttribute("data-ask", /Not yet submitted: 1–3 by ben/);
  await other.page.reload();
  await done(other.page, "Submit");
  await expect(row(other.page, "1–3").getByRole("cell").nth(4)).toContainText(/^submitted/);
});

test("a removed editor's changes are found in the log and rolled back", async ({ page, site, other }) => {
  const before = await site.body("island");
  await other.open("island", 2);
  await other.select("lottery");
  await other.type("swindle");
  await other.save();
  await other.page.close();
  site.run(["user", "remove", "ben"]);

  await page.goto("/desk/audit");
  await page.getByLabel("Who").selectOption({ label: "ben (removed)" });
  await press(page, "Filter");
  await expect(page.getByRole("row")).toHaveText([/When/, /ben.*Saved page 2/, /ben.*Signed in/]);
  await tab(page, "Roll back");
  await page.getByLabel("By").selectOption({ label: "ben (removed)" });
  await press(page, "Preview");
  await press(page, "Roll back");
  await expect(page.getByText("1 of 1 book done", { exact: true })).toBeVisible();
  expect(await site.body("island")).toBe(before);
});
