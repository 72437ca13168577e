// Loading records, finding them and giving them pages, by people with several roles and tabs.

import { once } from "node:events";
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { enter, preview, publish, refusedLinks, titles } from "./records";
import { expect, SAMPLE, test } from "./site";
import { done, look, press, row } from "./steps";

const TWINS = `title,authors,date\nCaf&amp;#233;s,"Lee, Ann",1998\nCafés,"Lee, Ann",1998\nWeirs,"Roy, Jo",2001\n`;
const WORKS = `type,title,authors,date,journal,issn,doi
article,Tides of Fundy,"Lee, Ann",1998,Coast Papers,0378-5955,10.5555/tide
article,Viruses,"Lee, Ann",2005,Nature,0028-0836,
book,Weirs,"Lee, A.",2001,,,\n`;
const LOAD = "Load the ticked records";

test("exactly the ticked records are loaded, and the desk says how many", async ({ page, site }) => {
  await enter(page, site, "lea", "approver");
  await preview(page, TWINS);
  await expect(page.getByText("2 records chosen")).toBeVisible();
  await page.getByLabel("Load record 1").uncheck();
  await page.getByLabel(/^Change the title of record 1/).uncheck();
  await expect(page.getByText("1 record chosen")).toBeVisible();
  await done(page, LOAD);
  await expect(page.locator(".flash")).toHaveText("1 record loaded, 2 left out.");
  expect(await titles(page)).toEqual(["Weirs"]);

  await page.getByLabel("Choose roy-2001-weirs").check();
  await page.getByLabel("With the chosen records").selectOption("bin");
  await press(page, "Apply");
  await expect(page.getByText(/^1 of 1 \w+ done$/)).toBeVisible();
  await preview(page, TWINS);
  await expect(row(page, "Weirs")).toContainText("which is in the bin");
  await page.getByLabel("Load record 2").check();
  await look(page, "loading-duplicates");
  await done(page, LOAD);
  expect(await titles(page)).toEqual(["Cafés", "Cafés"]);
  await expect(page.getByText("It may be a duplicate.")).toHaveCount(2);
  await look(page, "loading-loaded");
});

test.describe("in two tabs", () => {
  test.use({ tolerated: /status of 40[49]/ });

  test("records are loaded once", async ({ page, site, context }) => {
    await enter(page, site, "lea", "approver");
    const table = `title\n${Array.from({ length: 60 }, (_, number) => `Work ${number}\n`).join("")}`;
    const [twin, later] = [await context.newPage(), await context.newPage()];
    await preview(page, table);
    await twin.goto(page.url());
    await preview(later, table);
    await Promise.all([page, twin].map((tab) => press(tab, LOAD)));
    const outcomes = await Promise.all([page, twin].map((tab) => tab.locator(".told, .flash:not(:empty)").innerText()));
    expect(outcomes.toSorted()).toEqual(["60 records loaded, 0 left out.", expect.stringMatching(/being loaded just now|loaded already/)]);
    await done(later, LOAD);
    await expect(later.locator(".flash")).toHaveText("0 records loaded, 60 left out. The catalogue already has 60 of those that you ticked.");
    await expect(row(later, /Work \d/)).toHaveCount(60);
  });
});

test("a creator's export has the records that the desk counts", async ({ page, site }) => {
  publish(site, WORKS);
  await enter(page, site, "ann", "creator");
  await preview(page, "title\nDykes\nSluices\n");
  await done(page, LOAD);
  const exports = page.locator(".more", { hasText: "All 2 records as" });
  const csv = await page.request.get(await exports.getByRole("link", { name: "CSV", exact: true }).getAttribute("href"));
  expect((await csv.text()).trim().split("\n")).toHaveLength(3);
  await expect(page.getByRole("checkbox")).toHaveCount(0);
});

test("a filtered list looks up only its own journals", async ({ page, site }) => {
  const asked: string[] = [];
  const finder = createServer((request, response) => {
    asked.push(/\d{4}-\d{4}/.exec(request.url ?? "")?.[0] ?? "");
    response.end('{"items": []}');
  }).listen(0, "127.0.0.1");
  await once(finder, "listening");
  publish(site, WORKS);
  await site.stop();
  process.env.RUBRICA_RIGHTS_KEY = "key";
  await site.start("--rights-url", `http://127.0.0.1:${finder.address().port}/retrieve`);
  delete process.env.RUBRICA_RIGHTS_KEY;
  await enter(page, site, "lea", "approver");
  await page.goto("/desk/catalogue?year=1998");
  await press(page, "Look up their policies");
  await expect(page.getByText(/^\d of \d \w+ done$/)).toBeVisible();
  await expect(page.locator("#live[data-going]")).toHaveCount(0);
  finder.close();
  expect(asked).toEqual(["0378-5955"]);
});

test("a reader finds a record by its DOI's address, and within a collection", async ({ page, site }) => {
  publish(site, WORKS, "--collection", "Faculty");
  await page.goto("/catalogue");
  await page.getByLabel("Words to find").fill("https://doi.org/10.5555/tide");
  await done(page, "Find");
  await expect(page.locator(".works .title")).toHaveText(["Tides of Fundy"]);
  await page.goto("/collections/faculty");
  await page.getByRole("searchbox", { name: "Search this collection" }).fill('"tides of fundy"');
  await done(page, "Search", page.getByRole("search", { name: "Search this collection" }));
  await expect(page.getByRole("link", { name: "Tides of Fundy" })).toBeVisible();
});

test("a new entry gets only the ticked works, and a linked author's old page and feed lead on", async ({ page, site }) => {
  publish(site, WORKS);
  await enter(page, site, "eve", "editor");
  await page.goto("/desk/catalogue/authors?author=person-ann-lee");
  await page.getByLabel("a new entry in the register").check();
  await page.getByLabel("Choose lee-2005-viruses").uncheck();
  await done(page, "Link");
  await page.goto("/desk/catalogue/authors?author=person-a-lee");
  await page.getByLabel("in the register").first().check();
  await done(page, "Link");
  await page.goto("/authors/person-a-lee");
  await expect(page.locator(".works .title")).toHaveText(["Weirs", "Tides of Fundy"]);
  expect(await site.get("/authors/person-a-lee/feed")).toContain("Weirs");
});

test("an upload of two books keeps its record when it is reopened", async ({ page, site }) => {
  publish(site, WORKS);
  for (const name of ["first", "second"]) cpSync(SAMPLE, join(site.folder, "scans", name), { recursive: true });
  await enter(page, site, "lea", "approver");
  await page.goto("/desk/books/lee-2001-weirs");
  await page.getByRole("link", { name: "Add its pages" }).click();
  await page.waitForLoadState();
  await page.getByLabel("Choose a folder").setInputFiles(join(site.folder, "scans"));
  await expect(page.getByRole("button", { name: "Encode" })).toBeDisabled();
  await look(page, "pages-undecided");
  await page.getByLabel("Its pages are").selectOption("second");
  await done(page, "Choose");
  await page.goto("/desk/add");
  await row(page, "For the record lee-2001-weirs").getByRole("link").click();
  await expect(page.getByLabel("Id of second")).toHaveValue("lee-2001-weirs");
  await page.getByLabel("Choose first").uncheck();
  await look(page, "pages-chosen");
  await press(page, "Encode");
  await expect(page.getByText("1 of 1 book done", { exact: true })).toBeVisible({ timeout: 60_000 });
  expect(await (await page.request.get("/api/v1/books/lee-2001-weirs")).json()).toMatchObject({ title: "Weirs", pages: 4 });
  await page.goto("/books/lee-2001-weirs");
  await expect(page.getByText("Readers see only its record until it is approved.")).toBeVisible();
  await page.context().clearCookies();
  await page.reload();
  await expect(page.getByText("The text awaits approval")).toBeVisible();
  await look(page, "pages-awaited");
});

for (const role of ["creator", "member"]) {
  test(`a ${role} who leads one collection is offered only what they may do`, async ({ page, site }) => {
    publish(site, WORKS, "--collection", "Faculty");
    site.addUser("cal", role);
    await enter(page, site, "lea", "approver");
    site.add("b", "<p>Words</p>");
    for (const [target, granted] of [["collection=canada", "approver"], ["book=b", "editor"]]) {
      await page.goto(`/desk/access?${target}`);
      const grant = page.locator("form", { hasText: "Grant to the user" });
      await grant.locator("[name=user]").selectOption("cal");
      await grant.locator("[name=role]").selectOption(granted);
      await done(page, "Grant to the user");
    }
    await site.signIn(page, "cal");
    await preview(page, "title\nDykes\n");
    await expect(page.locator("select[name=state]")).toHaveCount(Number(role === "member"));
    await look(page, `loading-${role}`);
    await done(page, LOAD);
    await expect(row(page, "Dykes")).toBeVisible();
    await expect(row(page, "Dykes").getByRole("checkbox")).toHaveCount(Number(role === "member"));
    const record = await row(page, "Dykes").getByRole("link").getAttribute("href");
    await page.goto("/desk/catalogue/deposits");
    await expect(page.locator("select[name=collection] option", { hasText: /Faculty|None/ })).toHaveCount(role === "member" ? 0 : 2);
    for (const address of ["/desk/books/island", "/desk/books"]) {
      await page.goto(address);
      await expect(page.locator("form[data-route] [name=collection] option")).toHaveText(["Canada", "Canada / Islands"]);
    }
    await expect(row(page, "The book b")).toBeVisible();
    await expect(page.locator("[name=books]")).toHaveCount(1);
    for (const address of ["/books/island", "/desk/books/island", record, "/desk/catalogue", "/desk/catalogue/deposits?q=tides", "/authors/person-ann-lee"]) {
      expect(await refusedLinks(page, address)).toEqual([]);
    }
  });
}
