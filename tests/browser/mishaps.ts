// What befalls an editor's work: a second tab, a lost answer, another user at the keyboard, moved pages.

import { Desk, expect } from "./desk";

/** Another tab of the same browser. */
export async function secondTab(desk, book = "b", number = 1) {
  const page = await desk.page.context().newPage();
  page.on("dialog", (dialog) => dialog.accept());
  const tab = new Desk(page, desk.site);
  await tab.open(book, number);
  return tab;
}

/** The server carries out each POST to `address`, and its answer never arrives. Gives what ends that. */
export async function loseAnswers(page, address) {
  const lose = async (route) => {
    if (route.request().method() !== "POST") return route.fallback();
    await route.fetch();
    return route.abort();
  };
  await page.route(address, lose);
  return () => page.unroute(address, lose);
}

/** Calls the API as whoever is signed in on `page`. */
export async function call(page, site, method, path, data) {
  const session = await (await page.request.get(`${site.origin}/api/v1/session`)).json();
  const answer = await page.request.fetch(`${site.origin}/api/v1${path}`, { method, data, headers: { "x-csrf-token": session.csrf_token } });
  expect(answer.ok(), await answer.text()).toBe(true);
  return JSON.parse((await answer.text()) || "null");
}

export const authors = async (page, site) => (await call(page, site, "GET", "/books/b/pages/1/revisions")).revisions.map(({ author }) => author).slice(0, -1);
export const statuses = async (site) => JSON.parse(await site.get("/api/v1/books/b/pages")).pages.map(({ status }) => status);
export const draftCount = (page) => page.evaluate(() => localStorage.length);
