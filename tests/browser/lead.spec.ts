import { Validator } from "@seriousme/openapi-schema-validator";
import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Desk, expect, test } from "./desk";
import { PASSWORD, SAMPLE, watch } from "./site";
import { done, look, press, row, tab } from "./steps";

test.beforeEach(async ({ page, site }) => {
  site.addUser("lea", "admin");
  await site.signIn(page, "lea");
  page.on("dialog", (dialog) => dialog.accept());
});

test("a project is run from upload to reader, and a bad replacement is rolled back", async ({ page, site, browser, faults }) => {
  test.slow();
  for (const name of ["gulf", "torn"]) cpSync(SAMPLE, join(site.folder, "shelf", name), { recursive: true });
  mkdirSync(join(site.folder, "shelf/leaflet"));
  cpSync(join(SAMPLE, "page-2.hocr"), join(site.folder, "shelf/leaflet/1.hocr"));
  site.write("shelf/torn/page-3.hocr", "");
  site.write("shelf/records.csv", "id,title,author\nleaflet,A Leaflet,\"Lee, Ann\"\n");

  await page.goto("/desk");
  await tab(page, "Users");
  await page.getByLabel("Name", { exact: true }).fill("ben");
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.getByLabel("Role").first().selectOption("member");
  await done(page, "Add the user");
  await look(page, "users");

  await tab(page, "Add books");
  await look(page, "add");
  await page.getByLabel("Choose a folder").setInputFiles(join(site.folder, "shelf"));
  await expect(page.getByRole("heading", { name: "3 books recognised" })).toBeVisible();
  await expect(row(page, "shelf/gulf")).toContainText("hOCR, 4 files");
  await page.getByLabel("Into the collection").fill("Parishes");
  await look(page, "plan");
  await press(page, "Encode");
  await expect(page.getByText("2 of 3 books done, 1 failed", { exact: true })).toBeVisible({ timeout: 60_000 });
  await expect(row(page, "torn")).toContainText("shelf/torn/page-3.hocr: the file is empty");
  await look(page, "job");

  await tab(page, "Books");
  await page.getByLabel("Choose leaflet").check();
  await page.getByRole("combobox", { name: "To", exact: true }).selectOption("ben");
  await look(page, "books");
  await press(page, "Apply");
  await expect(page.getByText("1 of 1 book done", { exact: true })).toBeVisible();

  const [context, stranger] = [await browser.newContext(), await browser.newContext()];
  await watch(context, site, faults);
  const ben = new Desk(await context.newPage(), site);
  await site.signIn(ben.page, "ben");
  await ben.page.goto(`${site.origin}/desk`);
  await done(ben.page, "Begin correction");
  await look(ben.page, "my-work");
  await ben.page.getByRole("link", { name: "Correct page 1" }).click();
  await ben.ready();
  await ben.select("lottery");
  await ben.type("raffle");
  await ben.press("Control+Enter");
  await expect(ben.page.getByText("Saved. This is the last page.")).toBeVisible();
  await ben.page.goto(`${site.origin}/desk`);
  await done(ben.page, "Submit");
  await expect(ben.page.getByRole("button", { name: "Approve" })).toHaveCount(0);
  expect((await stranger.request.get(`${site.origin}/books/leaflet`)).status()).toBe(404);

  await tab(page, "Overview");
  await expect(row(page, "ben").first()).toContainText("1 of 1");
  await look(page, "overview");
  await page.getByRole("link", { name: "submitted" }).click();
  await page.getByRole("link", { name: "A Leaflet" }).click();
  await look(page, "book");
  await done(page, "Approve");
  const reader = await stranger.newPage();
  await reader.goto(`${site.origin}/search?q=raffle`);
  await reader.getByRole("link", { name: /A Leaflet/ }).first().click();
  await expect(reader.locator("main")).toContainText("disposed of by raffle");

  const texts = () => Promise.all(["island", "leaflet"].map((id) => site.body(id)));
  const before = await texts();
  await tab(page, "Replace");
  await page.getByLabel("Find").fill("island");
  await page.getByLabel("Replace with").fill("<inland>");
  await press(page, "Preview");
  await expect(page.getByRole("heading", { name: /matches in 3 books/ })).toBeVisible();
  await look(page, "replace");
  await press(page, "Replace");
  await expect(page.getByText("3 of 3 books done", { exact: true })).toBeVisible();
  await reader.reload();
  await expect(reader.locator("main")).toContainText("<inland>");
  await page.getByRole("link", { name: "Roll this back" }).click();
  await look(page, "rollback");
  await press(page, "Roll back");
  await expect(page.getByText("3 of 3 books done", { exact: true })).toBeVisible();
  expect(await texts()).toEqual(before);
  await tab(page, "Log");
  await expect(row(page, "Approve: the book is now published")).toContainText("lea");
  await look(page, "log");
  await Promise.all([context.close(), stranger.close()]);
});

test.describe(() => {
  test.use({ tolerated: /status of 400/ });

  test("a record is edited with a vocabulary, and a mistake loses nothing", async ({ page, site }) => {
    await page.goto("/desk/settings");
    await page.getByText("A new vocabulary").click();
    await page.getByRole("textbox", { name: "Terms" }).fill("Transport\n  Ships\nLand");
    await done(page, "Save the vocabulary");
    await page.goto("/desk/books/island");
    await page.getByLabel("Title (needed)").fill("Isle & Gulf");
    await page.getByLabel("Languages").last().fill("French");
    await page.getByLabel("Subjects").last().fill("shi");
    await expect(page.locator("#field-subject-terms option")).toHaveAttribute("value", "Transport -- Ships");
    await page.getByLabel("Subjects").nth(-2).fill("Transport -- Ships");
    await press(page, "Save the record");
    await expect(page.getByRole("alert")).toContainText('"French" does not have the right form');
    await page.getByLabel("Languages").nth(-2).fill("fr");
    await done(page, "Save the record");
    expect(await site.get("/api/v1/books/island/tei")).toMatch(/>Isle &amp; Gulf<.*>Isle &amp; Gulf<.*ident="fr".*<term>Transport -- Ships/s);

    await page.getByLabel("A file to attach").setInputFiles({ name: "map é.txt", mimeType: "text/plain", buffer: Buffer.from("a map") });
    await done(page, "Attach");
    await done(page, "Offer to readers", row(page, "map é.txt"));
    expect(await site.get("/api/v1/books/island/files/map%20%C3%A9.txt")).toBe("a map");
    await page.getByLabel("Move page").fill("4");
    await page.getByLabel("To become page").fill("2");
    await done(page, "Move");
    expect(await site.get("/api/v1/books/island/pages/2/words")).toContain("Confederation");
    await page.getByLabel("Page", { exact: true }).fill("1");
    await page.getByLabel("Its new image").setInputFiles(join(SAMPLE, "page-3.png"));
    await done(page, "Replace");
    const pictures = await Promise.all([1, 4].map((number) => site.get(`/iiif/island/${number}/full/50,/0/default.jpg`)));
    expect(pictures[0]).toBe(pictures[1]);
    await press(page, "Put in the bin");
    await done(page, "Restore");
    await expect(page.getByText("The bin is empty")).toBeVisible();
  });

  test("settings, access and the site's look are changed without a terminal", async ({ page, site }) => {
    await page.goto("/desk/collections");
    await look(page, "collections");
    await row(page, "Canada").first().getByRole("link", { name: "Workflow and settings" }).click();
    await page.getByText("Workflow: the default").click();
    const workflow = page.getByRole("textbox", { name: "Workflow" });
    await workflow.fill((await workflow.inputValue()).replace('"Reopen"', '"Revise'));
    await press(page, "Save");
    await expect(page.getByRole("alert")).toContainText(/Workflow:\d+:\d+/);
    await workflow.fill((await workflow.inputValue()).replace('"Revise', '"Revise"'));
    await done(page, "Save");
    await page.getByText("Gazetteers: the default").click();
    const towns = { name: "towns.csv", mimeType: "text/csv", buffer: Buffer.from("name,type\nTarn,place") };
    await page.locator("details[open] [type=file]").setInputFiles(towns);
    await done(page, "Send");
    await expect(page.getByText("Gazetteers: towns.csv")).toBeVisible();
    await look(page, "settings");

    await page.goto("/desk/access?collection=canada");
    await page.getByLabel("Lifts on").fill("2999-01-01");
    await done(page, "Set the embargo");
    expect(await site.get("/books/island")).toContain("It can be read from 2999-01-01");
    site.addUser("guest", "member");
    await page.goto("/desk/books/island");
    await expect(page.getByRole("button", { name: "Revise" })).toBeVisible();
    await page.getByRole("link", { name: "Access" }).first().click();
    await done(page, "Grant to the user");
    await page.getByRole("combobox", { name: "Who" }).selectOption("guest");
    await press(page, "Explain");
    await expect(page.getByText("They are granted viewer on the book island, so they may read.")).toBeVisible();
    await look(page, "access");

    await tab(page, "Books");
    await page.getByRole("combobox", { name: "Stage" }).selectOption("published");
    await press(page, "Filter");
    await page.getByLabel("Keep this filter as").fill("Out / done");
    await done(page, "Keep");
    await expect(page.getByRole("link", { name: "Out / done" })).toHaveAttribute("href", /stage=published/);
    await page.goto("/books/island/pages");
    await page.getByRole("link", { name: "Checked 0" }).click();
    await expect(page.getByText("No such pages")).toBeVisible();

    await page.goto("/desk/settings");
    await page.getByLabel("Name of the site").fill("Island <Lives>");
    await page.getByLabel("Accent").fill("#ffff00");
    await press(page, "Save");
    await expect(page.getByRole("alert")).toContainText("hard to read");
    await page.getByLabel("Accent").fill("#14507a");
    await done(page, "Save");
    await page.getByLabel("Logo", { exact: true }).setInputFiles({ name: "logo.svg", mimeType: "image/svg+xml", buffer: readFileSync(join(SAMPLE, "../../../style/icon.svg")) });
    await done(page, "Send the logo");
    await expect(page.getByRole("link", { name: "Train the tagger" })).toHaveCSS("color", "rgb(20, 80, 122)");
    await expect(page.getByRole("link", { name: "Island <Lives>" }).locator("img")).toBeVisible();
    await page.emulateMedia({ colorScheme: "dark" });
    await page.setViewportSize({ width: 375, height: 700 });
    for (const path of ["desk", "desk/books", "desk/books/island", "desk/replace", "desk/people"]) {
      await page.goto(`/${path}`);
      await look(page, `phone-${path.replaceAll("/", "-")}`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBeLessThanOrEqual(375);
    }
  });
});

test("the API's description is valid OpenAPI, and has every route", async ({ site }) => {
  const [description, { routes }] = await Promise.all(["/api/v1/openapi.json", "/api/v1"].map(async (path) => JSON.parse(await site.get(path))));
  expect(await new Validator().validate(description)).toEqual({ valid: true });
  const described = Object.values(description.paths).flatMap((path) => Object.values(path).map((own) => own.operationId));
  // The routes under /api/dts are described by their own standard.
  expect(new Set(described).size).toBe(routes.filter(({ path }) => path.startsWith("/api/v1")).length);
  expect(description.paths["/api/v1/audit"].get.parameters.map(({ name }) => name)).toEqual(["book", "since", "until", "user", "offset", "limit"]);
});
