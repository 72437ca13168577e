// The catalogue, as a lead, a depositor and a reader use it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, SAMPLE, test } from "./site";
import { done, look, press, row, tab } from "./steps";

const WORKS = `TY  - JOUR\nTI  - TIDES AND ICE IN THE GULF\nAU  - Ann Lee\nAU  - Côté Z\nDA  - March 1998\nT2  - Coast Papers\nVL  - 12\nSP  - 93\nEP  - 105
SN  - 03785955\nLA  - English\nDO  - https://doi.org/10.5555/tide\nAB  - Forty winters of readings from the gauges at three harbours.\nER  -
TY  - THES\nTI  - Weirs &amp; fishing rights\nAU  - Lee, A.\nPY  - 2001\nPB  - Coast University\nM3  - PhD\nER  -
TY  - JOUR\nTI  - Tides and ice\nDO  - 10.5555/tide\nER  -\nTY  - JOUR\nVL  - 2\nER  -\n`;
const TIDES = "lee-1998-tides-and-ice-in";

function catalogue(site) {
  site.write("works.ris", WORKS.split("TY").slice(0, 3).join("TY"));
  site.run(["catalog", "import", "works.ris", "--publish"]);
}

async function signIn(page, site, name, role) {
  site.addUser(name, role);
  await site.signIn(page, name);
  await page.goto("/desk");
  await tab(page, "Catalogue");
}

test("a lead previews, cleans and loads records, links an author, and adds pages", async ({ page, site }) => {
  await signIn(page, site, "lea", "admin");
  await tab(page, "Add records", "Catalogue");
  await look(page, "catalogue-add");
  await page.getByLabel("Choose files").setInputFiles({ name: "works.ris", mimeType: "text/plain", buffer: Buffer.from(WORKS) });
  await expect(page.getByRole("heading", { name: "3 records found" })).toBeVisible();
  await expect(page.getByText("works.ris: line 26: the record has no title")).toBeVisible();
  await expect(page.getByLabel("Load record 3")).not.toBeChecked();
  await page.getByLabel("Clean: Languages").uncheck();
  await page.getByLabel("to Côté, Z").uncheck();
  await look(page, "catalogue-preview");
  await done(page, "Load the ticked records");
  await expect(row(page, "Weirs & fishing rights")).toContainText("draft");
  const { record } = await (await page.request.get(`/api/v1/books/${TIDES}/description`)).json();
  expect([record.title, record.languages, record.contributors.map(({ name }) => name)]).toEqual(["Tides and Ice in the Gulf", ["English"], ["Lee, Ann", "Côté Z"]]);
  await page.getByLabel(`Choose ${TIDES}`).check();
  await look(page, "catalogue-records");
  await press(page, "Apply");
  await expect(page.getByText(/^1 of 1 \w+ done$/)).toBeVisible();
  expect(await site.get("/catalogue")).toContain("Tides and Ice");

  await page.goto(`/desk/books/${TIDES}`);
  await look(page, "catalogue-record");
  await page.getByLabel("Volume").fill("13");
  await done(page, "Save the record");
  expect((await (await page.request.get(`/api/v1/books/${TIDES}/description`)).json()).record).toEqual({ ...record, volume: "13" });

  await page.goto("/desk/catalogue/authors");
  await page.getByLabel("CSV or spreadsheet").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer: Buffer.from("name,department,grant\nAnn Lee,History,NRC 17\n") });
  await done(page, "Import");
  await look(page, "catalogue-authors");
  await row(page, "Lee, A.").getByRole("link", { name: "Link" }).click();
  await look(page, "catalogue-link");
  await done(page, "Link");
  await page.getByRole("link", { name: "Their page" }).click();
  await expect(page.locator("main")).toContainText(/Ann Lee.*History.*NRC 17.*2 works/s);
  await look(page, "author");

  await page.goto("/desk/books/lee-2001-weirs-fishing-rights");
  await page.getByRole("link", { name: "Add its pages" }).click();
  await page.waitForLoadState();
  await page.getByLabel("Choose a folder").setInputFiles(SAMPLE);
  await expect(row(page, "hOCR")).toContainText("the catalogue’s");
  await look(page, "catalogue-pages");
  await press(page, "Encode");
  await expect(page.getByText("1 of 1 book done", { exact: true })).toBeVisible({ timeout: 60_000 });
  expect(await (await page.request.get("/api/v1/books/lee-2001-weirs-fishing-rights")).json()).toMatchObject({ title: "Weirs & fishing rights", pages: 4 });
});

test("a creator deposits a file, and a lead approves it", async ({ page, site }) => {
  catalogue(site);
  await signIn(page, site, "ann", "creator");
  await tab(page, "Deposits", "Catalogue");
  await page.getByLabel("Find the work").fill("tides");
  await done(page, "Find");
  await look(page, "deposit-find");
  await page.getByRole("link", { name: "Choose" }).click();
  await page.getByLabel("File").setInputFiles({ name: "tides.pdf", mimeType: "application/pdf", buffer: Buffer.from("%PDF-1.4") });
  await page.getByLabel("Licence").fill("CC BY 4.0");
  await look(page, "deposit-offer");
  await done(page, "Deposit for approval");
  await expect(row(page, "tides.pdf")).toContainText("waiting");
  expect(await site.get(`/books/${TIDES}`)).not.toContain("tides.pdf");

  await signIn(page, site, "lea", "approver");
  await page.goto("/desk");
  await look(page, "deposit-overview");
  await page.getByRole("link", { name: "Decide on 1 deposit" }).click();
  await look(page, "deposit-decide");
  await done(page, "Approve");
  await expect(row(page, "tides.pdf")).toContainText("approved");
  await fetch(`${site.origin}/books/${TIDES}`, { headers: { "user-agent": "Mozilla/5.0 Firefox/140.0" } });
  await tab(page, "Use", "Catalogue");
  await expect(row(page, "Tides and Ice")).toContainText(/Gulf10\d{4}-/);
  await look(page, "use");
  await page.goto(`/books/${TIDES}`);
  await expect(page.getByRole("link", { name: "tides.pdf" })).toBeVisible();
  await look(page, "record");
});

test("Altmetric's script is not asked for until an admin turns it on, and then can read nothing", async ({ page, site, context }) => {
  catalogue(site);
  await signIn(page, site, "lea", "admin");
  await page.goto(`/books/${TIDES}`);
  await expect(page.locator("iframe")).toHaveCount(0);
  await tab(await page.goto("/desk").then(() => page), "Settings");
  await page.getByLabel("Show Altmetric’s badge").check();
  await look(page, "settings");
  await done(page, "Save", page.locator("form", { hasText: "Altmetric" }));
  const body = "document.body.append(`${document.querySelector('.altmetric-embed').dataset.doi} in ${origin}`)";
  await context.route("https://embed.altmetric.com/**", (route) => route.fulfill({ contentType: "text/javascript", body }));
  await page.goto(`/books/${TIDES}`);
  await expect(page.frameLocator("iframe").locator("body")).toHaveText("10.5555/tide in null");
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 800 } });

  test("a reader cites a page, collects a list and takes it away", async ({ page, site }) => {
    catalogue(site);
    const fits = async (name) => {
      await look(page, `phone-${name}`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    };
    await page.goto("/books/island/2");
    await page.getByRole("link", { name: "Cite" }).click();
    await page.getByLabel("Citation style").selectOption("apa");
    await done(page, "Use this style");
    await expect(page.locator(".reference").last()).toContainText("p. 2)");
    await press(page, "Add to my list");
    await fits("cite");
    await page.goto("/");
    await fits("home");
    await page.getByRole("link", { name: "Catalogue" }).first().click();
    await page.getByRole("listitem").filter({ hasText: "Tides and Ice" }).getByRole("button").click();
    await fits("catalogue");
    await page.goto("/search?q=tides");
    await fits("search");
    await page.getByRole("link", { name: "Tides and Ice" }).click();
    await fits("record");
    await page.goto("/list");
    await expect(page.locator(".references li")).toHaveCount(2);
    await fits("list");
    for (const [name, part] of [["HTML", "Coast Papers"], ["RTF", "{\\rtf1"], ["PDF", "%PDF"], ["RIS", "AU  - Côté, Z"]]) {
      const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name, exact: true }).click()]);
      await download.saveAs(join(site.folder, name));
      expect(readFileSync(join(site.folder, name), "utf8")).toContain(part);
    }
    await page.getByRole("button", { name: "Remove from my list" }).first().click();
    await expect(page.locator(".references li")).toHaveCount(1);
  });
});
