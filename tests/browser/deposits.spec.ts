// A deposit's way, as its depositor, a lead and a visitor see it.

import type { Page } from "@playwright/test";
import { enter, publish, titles } from "./records";
import { expect, test } from "./site";
import { done, look, press, row } from "./steps";

const DEPOSITS = "/desk/catalogue/deposits";
const TIDES = "lee-1998-tides";
const WORKS = `type,title,authors,date,journal,doi\narticle,Tides,"Lee, Ann",1998,Coast Papers,10.5555/tide\narticle,Tides,"Roy, Jo",2004,Sea Notes,\n`;

async function describeFile(page: Page): Promise<void> {
  await page.getByLabel("File", { exact: true }).setInputFiles({ name: "paper.pdf", mimeType: "application/pdf", buffer: Buffer.from("%PDF-1.4") });
  await page.getByLabel("Licence").fill("CC BY 4.0");
}

async function depositNewWork(page: Page): Promise<void> {
  await page.goto(DEPOSITS);
  await page.getByText("The work is not in the catalogue").click();
  await page.getByLabel("Title", { exact: true }).fill("Weirs");
  await page.getByLabel("Authors").fill("Lee, Ann");
  await describeFile(page);
  await done(page, "Deposit for approval");
}

test.use({ tolerated: /status of 4(00|22)/ });

test("a depositor states an embargo, which everyone then sees as it stands", async ({ page, site }) => {
  publish(site, WORKS);
  await enter(page, site, "ann", "creator");
  await page.goto(`${DEPOSITS}?q=tides`);
  await expect(row(page, "Roy, Jo")).toContainText(/Sea Notes.*2004/);
  await look(page, "deposits-found");
  await row(page, "10.5555/tide").getByRole("link", { name: "Choose" }).click();
  await page.waitForLoadState();
  await describeFile(page);
  await page.getByLabel("A note").fill("The publisher <b>insists</b>");
  await page.getByLabel("Embargo until").fill("2001-01-01");
  await press(page, "Deposit for approval");
  await expect(page.getByRole("alert")).toContainText("is over already");
  await look(page, "deposits-past");
  await page.getByLabel("Embargo until").fill("2999-01-01");
  await done(page, "Deposit for approval");

  await enter(page, site, "lea", "approver");
  await page.goto(`/desk/books/${TIDES}`);
  await expect(row(page, "paper.pdf")).toContainText("until the deposit is approved");
  await expect(page.getByRole("button", { name: /Offer to readers|Remove/ })).toHaveCount(0);
  await page.goto(DEPOSITS);
  await expect(row(page, "paper.pdf")).toContainText("The publisher <b>insists</b>");
  await expect(row(page, "paper.pdf").getByLabel("Embargo until")).toHaveValue("2999-01-01");
  await look(page, "deposits-asked");
  await done(page, "Approve");
  expect(await site.get(`/books/${TIDES}`)).toContain("under embargo until 2999-01-01");

  await page.goto(`/desk/books/${TIDES}`);
  await expect(row(page, "paper.pdf")).toContainText("under embargo until 2999-01-01");
  await row(page, "paper.pdf").getByRole("link", { name: "Access" }).click();
  await page.getByLabel("Lifts on").fill("2990-02-03");
  await done(page, "Set the embargo");
  await page.goto(DEPOSITS);
  await expect(row(page, "paper.pdf")).toContainText("Readers get it from 2990-02-03.");
  await expect(row(page, "paper.pdf")).not.toContainText("2999");
  await page.context().clearCookies();
  await page.goto(`/books/${TIDES}`);
  await expect(page.locator(".downloads")).toContainText("under embargo until 2990-02-03");
  await look(page, "deposits-embargoed");
});

test("a declined work can be deposited again, and is the library's once it is approved", async ({ page, site }) => {
  await enter(page, site, "ann", "creator");
  await depositNewWork(page);
  await enter(page, site, "lea", "approver");
  await page.goto(DEPOSITS);
  await page.getByLabel("Reason").fill("Wrong version");
  await done(page, "Decline");
  expect(await titles(page)).toEqual([]);

  await enter(page, site, "ben", "creator");
  await depositNewWork(page);
  await site.signIn(page, "ann");
  await depositNewWork(page);
  await expect(row(page, "declined")).toContainText(/Weirs.*Wrong version/);
  await expect(page.getByText("duplicate")).toHaveCount(0);
  await site.signIn(page, "lea");
  await page.goto(DEPOSITS);
  const second = row(page, "From ann").filter({ hasText: "It may be a duplicate." });
  await look(page, "deposits-duplicate");
  await done(page, "Approve", second);

  await site.signIn(page, "ann");
  await page.goto(DEPOSITS);
  await row(page, "approved").getByRole("link", { name: "Weirs" }).click();
  await expect(page.getByRole("link", { name: "paper.pdf" })).toBeVisible();
  await expect(page.getByRole("link", { name: "At the desk" })).toHaveCount(0);
});
