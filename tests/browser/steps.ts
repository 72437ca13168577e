// What a lead does on the desk's pages.

import { join } from "node:path";
import { expectAccessible } from "./site";

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const tab = (page, name, bar = "Desk") => page.getByRole("navigation", { name: bar }).getByRole("link", { name, exact: true }).click();
export const row = (page, text) => page.getByRole("row").filter({ hasText: text });

/** Presses a button whose form reloads the page. */
export async function done(page, name, within = page) {
  // The page that has the button may still be loading, and that is not the load to wait for.
  await within.getByRole("button", { name, exact: true }).waitFor();
  await page.waitForLoadState();
  await Promise.all([page.waitForEvent("load"), within.getByRole("button", { name, exact: true }).click()]);
}

/** RUBRICA_SHOTS names a folder for a picture of each screen that is looked at. */
export async function look(page, name) {
  await expectAccessible(page);
  if (process.env.RUBRICA_SHOTS) await page.screenshot({ path: join(process.env.RUBRICA_SHOTS, `${name}.png`), fullPage: true });
}
