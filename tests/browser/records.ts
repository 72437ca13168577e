// What the tests of the catalogue share.

import type { Page } from "@playwright/test";
import { expect, type Site } from "./site";

/** Publishes the records of a table, from the command line. */
export function publish(site: Site, table: string, ...options: string[]): void {
  site.write("works.csv", table);
  site.run(["catalog", "import", "works.csv", "--publish", ...options]);
}

export async function enter(page: Page, site: Site, name: string, role: string): Promise<void> {
  site.addUser(name, role);
  await site.signIn(page, name);
}

/** Sends a table at the desk, and waits for its preview. */
export async function preview(page: Page, table: string): Promise<void> {
  await page.goto("/desk/catalogue/add");
  await page.getByLabel("Choose files").setInputFiles({ name: "works.csv", mimeType: "text/csv", buffer: Buffer.from(table) });
  await expect(page.getByRole("heading", { name: /found$/ })).toBeVisible();
  await page.waitForLoadState();
}

/** Of the works that the page's user may list. */
export async function titles(page: Page): Promise<string[]> {
  const { items } = (await (await page.request.get("/api/v1/catalogue")).json()) as { items: { title: string; pages: number }[] };
  return items.flatMap(({ title, pages }) => (pages === 0 ? [title] : [])).toSorted();
}

/** Follows every link in the page's main part, and gives those that are refused. */
export async function refusedLinks(page: Page, address: string): Promise<string[]> {
  await page.goto(address);
  const links = await page.locator("main a[href^='/']:not([href*='/download/'])").evaluateAll((all) => all.map((link) => link.getAttribute("href") ?? ""));
  expect(links).not.toEqual([]);
  const answers = await Promise.all([...new Set(links)].map((link) => page.request.get(link)));
  return answers.filter((answer) => answer.status() === 403).map((answer) => answer.url());
}
