// Who may read what, as a lead arranges it at the desk.

import { expect, test } from "./desk";
import { PASSWORD } from "./site";
import { done, look, press, row, tab } from "./steps";

const status = async (site, path) => (await fetch(site.origin + path)).status;

test.use({ tolerated: /status of 40[349]/ });

test.beforeEach(async ({ page, site }) => {
  site.addUser("lea", "admin");
  await site.signIn(page, "lea");
  page.on("dialog", (dialog) => dialog.accept());
});

async function inBulk(page, action) {
  await page.goto("/desk/books");
  await page.getByLabel("Choose island").check();
  await page.getByLabel("With the chosen books").selectOption({ label: action });
  await press(page, "Apply");
  await expect(page.getByText("1 of 1 book done", { exact: true })).toBeVisible();
}

test("a book's stage and its audience are apart, and each screen tells both truly", async ({ page, site }) => {
  await page.goto("/desk/books/island");
  await done(page, "Restrict to viewers");
  await expect(page.getByText("It is restricted to those with the role of viewer or above, or with a grant.")).toBeVisible();
  for (const step of ["Reopen", "Submit"]) await done(page, step);
  await expect(page.getByText("Approval leaves it restricted to viewers.")).toBeVisible();
  await look(page, "audience-book");
  await done(page, "Approve");
  expect(await status(site, "/books/island")).toBe(404);

  await done(page, "Reopen");
  await inBulk(page, "Publish");
  await expect(row(page, "island")).toContainText("without later corrections, until it is approved");
  await look(page, "audience-job");
  await tab(page, "Books");
  await expect(row(page, "island")).toContainText(/in correction\s*everyone/);
  await look(page, "audience-books");

  await page.goto("/desk/books/island");
  for (const step of ["Submit", "Approve"]) await done(page, step);
  await inBulk(page, "Make drafts");
  await tab(page, "Books");
  await expect(row(page, "island")).toContainText(/encoded\s*editors \(draft\)/);
});

test("a collection is restricted to a group, renamed, and deleted", async ({ page, site, browser }) => {
  site.addUser("stu", "member");
  const student = await (await browser.newContext({ baseURL: site.origin })).newPage();
  await site.signIn(student, "stu");
  await page.goto("/desk/people");
  const newGroup = page.locator("details", { hasText: "A new group" });
  const addGroup = async (name, members) => {
    await newGroup.locator("summary").click();
    await newGroup.getByLabel("Name of the group").fill(name);
    await newGroup.getByLabel("Members, one on each line").fill(members);
  };
  await addGroup("Students", "stu");
  await done(page, "Save the group", newGroup);
  await addGroup("students", "lea");
  await press(newGroup, "Save the group");
  await expect(page.getByRole("alert")).toContainText("There is a group called students already");

  await tab(page, "Collections");
  await row(page, "Canada / Islands").getByRole("link", { name: "Access" }).click();
  await look(page, "restriction-before");
  await done(page, "Restrict the collection");
  await expect(row(page, "The group Students")).toContainText("viewer");
  await look(page, "restriction-after");

  await tab(page, "Collections");
  await row(page, "Canada / Islands").getByText("Rename or describe").click();
  await row(page, "Canada / Islands").getByLabel("Title").fill("Gulf");
  await done(page, "Save", row(page, "Canada / Islands"));
  await page.getByLabel("A new collection").fill("Canada / Gulf");
  await press(page, "Make it");
  await expect(page.getByRole("alert")).toContainText("is there already");
  site.add("later", "<p>words</p>");
  await page.goto("/desk/books/later");
  await page.getByRole("combobox", { name: "Collection" }).fill("Canada / Gulf");
  await done(page, "Add to it");
  for (const path of ["/books/island/1", "/books/later/1"]) {
    expect([await status(site, path), (await student.request.get(path)).status()]).toEqual([404, 200]);
  }

  await tab(page, "Collections");
  await look(page, "restriction-collections");
  await done(page, "Delete", row(page, "Canada / Gulf"));
  await expect(row(page, "Gulf")).toHaveCount(0);
  expect(await status(site, "/books/later")).toBe(404);
  await page.goto("/desk/access?book=later");
  await look(page, "restriction-left");
  await done(page, "Lift the restriction");
  expect(await status(site, "/books/later")).toBe(200);
  await student.context().close();
});

test("a collection's lead is offered nothing on the collections of others", async ({ page, site }) => {
  site.addUser("col", "member");
  site.add("other", "<p>words</p>", "", "--collection", "Elsewhere");
  await page.goto("/desk/access?collection=canada");
  await page.getByLabel("User").selectOption("col");
  await page.getByLabel("Role").selectOption("approver");
  await done(page, "Grant to the user");
  await page.context().clearCookies();
  await site.signIn(page, "col");
  await page.goto("/desk/collections");
  await expect(row(page, "Canada / Islands").getByRole("link", { name: "Access" })).toBeVisible();
  await expect(row(page, "Elsewhere").getByRole("link")).toHaveText(["Elsewhere"]);
  await expect(row(page, "Elsewhere").getByRole("button")).toHaveCount(0);
});

test("Back after signing out shows no draft", async ({ site, playwright, launchOptions }) => {
  site.run(["book", "withdraw", "island"]);
  // The usual set-up turns off the caches from which Back would take the page.
  const browser = await playwright.chromium.launch({ ...launchOptions, ignoreDefaultArgs: ["--disable-back-forward-cache"] });
  const page = await browser.newPage({ baseURL: site.origin });
  await page.goto("/sign-in?next=/books/island/2");
  await page.getByLabel("Name").fill("lea");
  await page.getByLabel("Password").fill(PASSWORD);
  await press(page, "Sign in");
  await expect(page.locator("main")).toContainText("lottery");
  await page.getByRole("link", { name: "People", exact: true }).click();
  await expect(page.locator("main")).toContainText("Cartier");
  await done(page, "Sign out");
  for (const path of [/people$/, /island\/2$/]) {
    await page.evaluate(() => history.back());
    await expect(page).toHaveURL(path);
    await expect(page.getByRole("button", { name: "Sign out" })).toHaveCount(0);
    await expect(page.locator("main")).not.toContainText(/lottery|Cartier/);
  }
  await browser.close();
});
