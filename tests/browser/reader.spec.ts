import { PASSWORD, expect, expectAccessible, test } from "./site";
import { look } from "./steps";

const VOYAGE = `<div><pb n="iv"/><head>The voyage</head><p>In <date when="1534">1534</date> <persName>Jacques Cartier</persName>
  wrote to <persName>Marie Cartier</persName> and <orgName>the Company</orgName>.<note>Now lost.</note></p>
  <lg><l>A line of verse</l></lg><sp><speaker>Mate</speaker><p>Land!</p></sp>
  <table><row><cell>Cod</cell><cell>40</cell></row></table>
  <p>A <choice><sic>shipp</sic><corr>ship</corr></choice></p><p xml:lang="ar">سفينة في البحر</p></div>`;

test("a reader goes from the shelf to a page, and turns pages by key and by number", async ({ page }) => {
  await page.goto("/");
  await page.getByRole("link", { name: "Canada" }).click();
  await page.getByRole("link", { name: "Islands" }).click();
  await expect(page.locator(".shelf img")).not.toHaveJSProperty("naturalWidth", 0);
  await page.getByRole("link", { name: "The Island in the Gulf" }).click();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "TEI" }).click()]);
  expect(download.suggestedFilename()).toBe("island.xml");

  await page.getByRole("link", { name: "Read page by page" }).click();
  await expect(page.locator(".facsimile")).toHaveAttribute("data-state", "ready");
  const tile = page.waitForResponse(/\/iiif\/island\/1\/\d+,\d+,512,512\//);
  await page.getByRole("button", { name: "Zoom in" }).click({ clickCount: 3 });
  expect((await tile).ok()).toBe(true);
  await page.keyboard.press("ArrowRight");
  await expect(page).toHaveURL("/books/island/2");
  await page.waitForLoadState();
  await page.keyboard.press("g");
  await page.keyboard.type("4\n");
  await expect(page).toHaveURL("/books/island/4");
  await page.getByLabel("Page", { exact: true }).fill("900");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toContainText("No page");
});

test("a chapter reads on across pages and ends where the next begins", async ({ page }) => {
  await page.goto("/books/island");
  await page.getByRole("link", { name: /THE SURVEY/ }).click();
  await expect(page.locator(".text")).toContainText(/Samuel Holland.*remained the tenants/s);
  await expect(page.locator(".text")).not.toContainText(/Jacques Cartier|CONFEDERATION/);
  await page.getByRole("link", { name: /Next/ }).click();
  await expect(page.locator(".text")).toContainText("CONFEDERATION");
  await expect(page.locator(".text")).not.toContainText("remained the tenants");
});

test("a hit is marked in the text and on the image", async ({ page, site }) => {
  await page.goto("/");
  await page.getByRole("searchbox").fill("lotery");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "Allow for OCR errors" }).click();
  await page.getByRole("navigation", { name: "Narrow" }).getByRole("link", { name: "Islands" }).click();
  await expect(page.getByRole("link", { name: "Remove Islands" })).toBeVisible();
  await page.locator(".hits").getByRole("link", { name: "page 2" }).click();
  await expect(page.locator(".text mark")).toHaveText(["LOTTERY", "lottery"]);
  await expect(page.locator(".viewer .found")).toHaveCount(2);
  const words = JSON.parse(await site.get("/api/v1/books/island/pages/2/words"));
  const marks = JSON.parse(await page.locator(".facsimile").getAttribute("data-marks"));
  expect(marks).toEqual(words.filter(({ text }) => /lottery/i.test(text)).map(({ box }) => box));
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true });

  test("a name leads to another book and to its family", async ({ page, site }) => {
    site.add("voyage", VOYAGE);
    await page.goto("/books/island/1");
    await page.getByRole("link", { name: "Jacques Cartier" }).tap();
    await expect(page.getByText("2 mentions in 2 books")).toBeVisible();
    await page.getByRole("link", { name: "Marie Cartier 1" }).tap();
    await page.getByRole("link", { name: /p\. iv/ }).tap();
    await expect(page.locator(".text mark")).toHaveText("Marie Cartier");
    await expect(page.locator(".facsimile")).toHaveCount(0);
    await expect(page.locator("[lang=ar]")).toHaveCSS("direction", "rtl");
  });
});

test("the index, the map and the timeline lead to mentions", async ({ page }) => {
  await page.goto("/people");
  await page.getByRole("link", { name: "Cartier, Jacques" }).click();
  await expect(page.locator(".passages mark")).toHaveText("Jacques Cartier");
  await page.goto("/map?book=island");
  await expect(page.locator(".atlas")).toHaveAttribute("data-state", "ready");
  await page.locator(".pin").last().click();
  await page.locator(".leaflet-popup-content a").click();
  await expect(page.locator(".passages mark").first()).toBeVisible();
  await page.goto("/timeline");
  await page.getByRole("link", { name: /^1750–/ }).click();
  await expect(page.getByRole("link", { name: "June 1534" })).toHaveCount(0);
  await page.getByRole("link", { name: "26 July 1758" }).click();
  await expect(page.locator(".passages")).toContainText("Louisbourg");
});

test("a name is listed once, and its page has every mention", async ({ page, site }) => {
  site.add("b", `<p>${"To the <placeName>West Indies</placeName>. ".repeat(60)}</p>`);
  site.add("c", "<p>From the <placeName>West-Indies</placeName>.</p>");
  await page.goto("/places");
  await page.getByRole("link", { name: /West.Indies/ }).click();
  await expect(page.getByText("61 mentions in 2 books")).toBeVisible();
  await expect(page.locator(".passages li")).toHaveCount(61);
});

test("the timeline has dates before the common era, whichever way their years are counted", async ({ page, site }) => {
  site.add("b", `<p><date when="0043">AD 43</date>, <date when="-0043">44 BC</date>,
    <date when="-0044-03-15">the Ides of March</date>, <date from="-0300">since 300 BC</date></p>`);
  await page.goto("/timeline?book=b");
  await expect(page.locator(".years a")).toHaveText(["from 300 BC", "15 March 44 BC", "44 BC", "AD 43"]);
  await expect(page.locator(".bars .year")).toHaveText(["BC", "43"]);
  await look(page, "timeline-bc");
  await page.getByRole("link", { name: "44 BC", exact: true }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("44 BC");
  await expect(page.locator(".passages mark")).toHaveText(["44 BC"]);
});

test("a map uses the operator's tiles", async ({ page, site }) => {
  await site.stop();
  await site.start("--tiles", `${site.origin}/favicon.ico?{z}/{x}/{y}`, "--tiles-credit", "<b>Ours</b>");
  await page.goto("/map");
  await expect(page.locator(".leaflet-tile-loaded").first()).toBeVisible();
  await expect(page.locator(".leaflet-control-attribution")).toContainText("<b>Ours</b>");
});

test.describe("without scripts", () => {
  test.use({ javaScriptEnabled: false });

  test("a hit leads to the text and the image", async ({ page }) => {
    await page.goto("/search?q=lottery");
    await page.locator(".hits a").first().click();
    await expect(page.locator(".text mark").first()).toBeVisible();
    await expect(page.getByAltText("Page 2 as printed")).toBeVisible();
    await expect(page.locator(".still .found")).toHaveCount(2);
  });
});

test("the first admin comes in by the printed link, and withdraws a book", async ({ page, site }) => {
  await page.goto(/http\S+setup\S+/.exec(site.greeting)[0]);
  await expectAccessible(page);
  await page.getByLabel("Name").fill("lead");
  await page.getByLabel("Password").fill(PASSWORD);
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "The Island in the Gulf" }).click();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Make it a draft" }).click();
  await expect(page.locator(".badge")).toHaveText("draft");
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(page.getByText("Nothing is published yet")).toBeVisible();
});

const SCREENS = [
  "/", "/collections/canada", "/books/island", "/books/island/pages", "/books/island/2?q=island", "/books/island/read/2",
  "/books/voyage/1", "/search", "/search?q=island", "/search?q=zzz", "/names/place-geonames-3017382", "/people", "/places",
  "/organisations", "/map", "/timeline", "/sign-in",
];

for (const [colorScheme, width] of [["light", 1360], ["dark", 360]] as const) {
  test(`every screen is accessible and fits: ${colorScheme}, ${width} wide`, async ({ page, site }) => {
    test.slow();
    site.add("voyage", VOYAGE);
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    for (const path of SCREENS) {
      await page.goto(path, { waitUntil: "networkidle" });
      await expectAccessible(page);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBeLessThanOrEqual(width);
    }
  });
}
