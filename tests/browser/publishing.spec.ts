// Annotations on the image, a static site, and a IIIF viewer that we did not write.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "./desk";
import { expectAccessible, watch } from "./site";

/** Serves the site's folder with Python's plain file server, to a browser that may reach only that and `others`. */
async function withFiles(browser, site, others, work) {
  const server = spawn("python3", ["-u", "-m", "http.server", "0", "--bind", "127.0.0.1"], { cwd: site.folder, stdio: ["ignore", "pipe", "ignore"] });
  const origin = /http:[^)]+(?=\/\))/.exec(String((await once(server.stdout, "data"))[0]))[0];
  const [context, faults] = [await browser.newContext(), []];
  await watch(context, { origin }, faults);
  await context.route((url) => others.includes(url.origin), (route) => route.continue());
  try {
    await work(await context.newPage(), origin);
    // Mirador has a complaint of its own.
    expect(faults.filter((fault) => !fault.includes("React 19"))).toEqual([]);
  } finally {
    await context.close();
    server.kill();
  }
}

async function shoot(page, name) {
  if (process.env.RUBRICA_SHOTS) await page.waitForTimeout(700).then(() => page.screenshot({ path: join(process.env.RUBRICA_SHOTS, `${name}.png`) }));
}

async function annotate(desk) {
  const { page } = desk;
  await desk.open("island");
  await page.getByText("Annotations").click();
  const { x, y } = await page.locator("#image-view").boundingBox();
  await desk.click("Rectangle");
  await page.mouse.move(x + 100, y + 100);
  await page.mouse.down();
  await page.mouse.move(x + 260, y + 170, { steps: 3 });
  await page.mouse.up();
  await desk.dialog.getByLabel("Comment").fill("A <b>bookplate</b> was here");
  await desk.dialog.getByLabel("Layer").fill("Provenance");
  await desk.dialog.getByRole("button", { name: "Save" }).click();
  await expect(desk.dialog).toBeHidden();

  await desk.click("Polygon");
  for (const [across, down] of [[150, 250], [330, 260], [300, 380], [180, 350], [151, 251]]) await page.mouse.click(x + across, y + down);
  await expect(desk.dialog.getByLabel("Layer")).toHaveValue("Provenance");
  await desk.dialog.getByLabel("Layer").fill("Portraits");
  await desk.dialog.getByLabel("Name to link to").fill("cartier");
  await expect(desk.dialog.getByRole("button", { name: /^Jacques Cartier/ })).toBeVisible();
  await shoot(page, "annotation-dialog");
  await desk.dialog.getByRole("button", { name: /^Jacques Cartier/ }).click();
  await desk.dialog.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Annotations (2)")).toBeVisible();
}

test("an editor draws annotations, and a reader finds them and toggles their layers", async ({ desk, page }) => {
  await annotate(desk);
  await shoot(page, "annotation-editor");
  await expectAccessible(page);

  await page.goto("/search?q=bookplate");
  await expect(page.locator(".hits p")).toHaveText("On the image: A <b>bookplate</b> was here");
  await page.locator(".hits a").click();
  await expect(page.locator(".shapes polygon")).toHaveCount(2);
  await expect(page.locator(".facsimile")).toHaveAttribute("data-state", "ready");
  await page.locator("#remarks").scrollIntoViewIfNeeded();
  await shoot(page, "annotation-reader");
  await expectAccessible(page);
  await page.getByLabel("Provenance").uncheck();
  await page.reload();
  await expect(page.locator(".shapes polygon")).toHaveCount(1);
  await expect(page.getByText("was here")).toBeHidden();
  await page.locator("#remarks").getByRole("link", { name: "Jacques Cartier" }).click();
  await expect(page.getByText("On the image, Jacques Cartier")).toBeVisible();
});

test.describe(() => {
  test.use({ tolerated: /ERR_CONNECTION_REFUSED/ });

  test("an annotation that cannot be saved stays in its dialog", async ({ desk, page, site }) => {
    await annotate(desk);
    await page.getByRole("button", { name: /bookplate/ }).click();
    await desk.dialog.getByLabel("Comment").fill("Torn out");
    await site.stop();
    await desk.dialog.getByRole("button", { name: "Save" }).click();
    await expect(desk.dialog.getByRole("alert")).toContainText("Nothing here is lost");
    await desk.press("Escape");
    await site.start();
    await desk.dialog.getByRole("button", { name: "Save" }).click();
    await page.getByRole("button", { name: /Torn out/ }).click();
    await desk.dialog.getByRole("button", { name: "Delete" }).click();
    await expect(page.getByText("Annotations (1)")).toBeVisible();
  });
});

test("a static site has search, indexes and a map, from any folder of a plain file server", async ({ browser, site }) => {
  site.add("été", "<p>Été à <placeName>Souris</placeName>, in a lottery of ships.</p>", "", "--collection", "Canada");
  site.run(["export", "--collection", "Canada", "--to", "site", "--out", "deep/site"]);
  await site.stop();
  await withFiles(browser, site, [], async (page, origin) => {
    const search = async (words) => {
      await page.getByRole("searchbox").fill(words);
      await page.keyboard.press("Enter");
    };
    await page.goto(`${origin}/deep/site/`);
    await shoot(page, "static-shelf");
    for (const [words, outcome] of [["ETE", "1 page has"], ["lotter*", "2 pages have"], ['"ships of lottery"', "No page has"], ['"lottery of ships"', "1 page has"], ["lottery", "2 pages have"]]) {
      await search(words);
      await expect(page.getByRole("status")).toHaveText(`${outcome} ${words}`);
    }
    await shoot(page, "static-search");
    await page.getByRole("link", { name: /page 2$/ }).click();
    await expect(page.locator(".text mark").first()).toHaveText("LOTTERY");
    await expect(page.locator(".plate img")).not.toHaveJSProperty("naturalWidth", 0);
    await shoot(page, "static-page");
    await expectAccessible(page);
    await page.getByRole("link", { name: "People" }).click();
    await page.getByRole("link", { name: "Cartier, Jacques" }).click();
    await page.locator(".passages li a").first().click();
    await expect(page.locator(".text")).toContainText("Jacques Cartier");
    await page.getByRole("link", { name: "Map" }).click();
    await expect(page.locator(".atlas")).toHaveAttribute("data-state", "ready");
    await shoot(page, "static-map");
    await page.setViewportSize({ width: 360, height: 720 });
    await page.goto(`${origin}/deep/site/books/island/`);
    await shoot(page, "static-phone");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });
});

test("Mirador opens a book from another site, with its contents, search and annotations", async ({ browser, desk, site }) => {
  await annotate(desk);
  mkdirSync(join(site.folder, "viewer"));
  copyFileSync(join(import.meta.dirname, "../../target/mirador/package/dist/mirador.min.js"), join(site.folder, "viewer/mirador.js"));
  const options = { id: "viewer", windows: [{ manifestId: `${site.origin}/iiif/island/manifest`, view: "single" }], window: { sideBarOpen: true, highlightAllAnnotations: true } };
  site.write("viewer/index.html", `<meta charset="utf-8"><link rel="icon" href="data:,"><div id="viewer"></div><script src="mirador.js"></script><script>Mirador.viewer(${JSON.stringify(options)})</script>`);
  await withFiles(browser, site, [site.origin], async (page, origin) => {
    const tile = page.waitForResponse((answer) => /\/iiif\/island\/1\/.*default\.jpg/.test(answer.url()) && answer.ok());
    await page.goto(`${origin}/viewer/`);
    await tile;
    await page.getByRole("tab", { name: "Annotations" }).click();
    await expect(page.getByText("A <b>bookplate</b> was here")).toBeVisible();
    await page.waitForLoadState("networkidle");
    await shoot(page, "mirador");
    await page.getByRole("tab", { name: "Index" }).click();
    await expect(page.getByRole("treeitem").first()).toBeVisible();
    await page.getByRole("tab", { name: "Search" }).click();
    await page.getByLabel("search terms").fill("lottery");
    const next = page.waitForResponse((answer) => /\/iiif\/island\/2\/.*default\.jpg/.test(answer.url()) && answer.ok());
    await page.keyboard.press("Enter");
    await expect(page.getByText(/2 of 4/)).toBeVisible();
    await next;
    await shoot(page, "mirador-search");
  });
});
