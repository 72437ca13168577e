// Times the editor under tei_all, and takes the manual's screenshots. Neither is a test.

import { expect, test } from "./desk";

const SCHEMA = `${process.env.RUBRICA_CORPUS}/schema/tei_all-4.12.0.rng`;
const percentile = (times, share) => times.toSorted((a, b) => a - b)[Math.floor(times.length * share)];

test("speed", async ({ desk, page, site, browser }) => {
  const book = `${process.env.RUBRICA_CORPUS}/book/colonial-florida`;
  site.run(["import", `${book}/hocr-tesseract5`, "--images", `${book}/images`, "--id", "florida", "--schema", SCHEMA]);
  site.run(["import", `${process.env.RUBRICA_CORPUS}/tei/bodleian-first-folio-romeo.xml`, "--id", "romeo", "--schema", SCHEMA]);

  // Each start is in a new browser profile, with nothing cached.
  const starts = [];
  for (let round = 0; round < 7; round += 1) {
    const context = await browser.newContext();
    const fresh = await context.newPage();
    await site.signIn(fresh, "ada");
    await fresh.goto(`${site.origin}/books/florida/2/edit`, { waitUntil: "commit" });
    await fresh.waitForEvent("requestfinished", (request) => request.url().includes("default.jpg"));
    starts.push(
      await fresh.evaluate(() => {
        const files = [...performance.getEntriesByType("navigation"), ...performance.getEntriesByType("resource")];
        const bytes = files.filter(({ name }) => !name.includes("/iiif/")).reduce((sum, own) => sum + own.encodedBodySize, 0);
        return [performance.getEntriesByName("editor-ready")[0].startTime, bytes];
      }),
    );
    await context.close();
  }
  console.log(`first usable editor: median ${percentile(starts.map(([time]) => time), 0.5).toFixed(0)} ms; ${starts[0][1] / 1000} kB compressed`);

  for (const [id, number, word] of [["florida", 2, "Narvaez"], ["romeo", 3, "faire"]]) {
    await desk.open(id, number);
    await desk.after(word);
    // The diagnostics are in the page when the input event reaches the window. The browser then paints.
    await page.evaluate(() => {
      const [channel, times, painted] = [new MessageChannel(), (window.times = []), (window.painted = [])];
      let pressed = 0;
      channel.port1.addEventListener("message", () => painted.push(performance.now() - pressed));
      channel.port1.start();
      addEventListener("keydown", () => (pressed = performance.now()), { capture: true });
      addEventListener("input", () => {
        times.push(performance.now() - pressed);
        requestAnimationFrame(() => channel.port2.postMessage(0));
      });
    });
    await page.waitForTimeout(2000);
    const typed = " and so the ship sailed on".repeat(8);
    await page.keyboard.type(typed, { delay: 60 });
    await expect(desk.text).toContainText(typed);
    const [times, painted] = await page.evaluate(() => [window.times, window.painted]);
    expect(times).toHaveLength(typed.length);
    const size = (await page.request.get(`/api/v1/books/${id}/pages/${number}/tei`).then((own) => own.body())).length;
    console.log(`key to diagnostics, ${(size / 1000).toFixed(0)} kB page: median ${percentile(times, 0.5).toFixed(1)} ms, 95% ${percentile(times, 0.95).toFixed(1)} ms`);
    console.log(`  to the painted frame: 95% ${percentile(painted, 0.95).toFixed(1)} ms`);
  }
});

test("screenshots", async ({ desk, page, context, site }) => {
  const shoot = async (name) => {
    await page.waitForTimeout(1500);
    await page.screenshot({ path: `${import.meta.dirname}/../../docs/images/${name}.png` });
  };
  await desk.open("island", 2);
  await desk.after("Samuel");
  await desk.press("Alt+c");
  await desk.after("October");
  await desk.press("Alt+c");
  await desk.after("Charlotteto");
  await desk.save();
  await shoot("editor");
  await desk.press("Control+Enter");
  await expect(page).toHaveURL(/\/3\/edit/);
  site.run(["user", "role", "ada", "approver"]);
  await page.goto("/desk/books/island");
  await Promise.all([page.waitForEvent("load"), desk.click("Reopen")]);
  await Promise.all([page.waitForEvent("load"), desk.click("Assign")]);
  await page.goto("/desk/books/island");
  await shoot("desk");
  await page.goto("/desk/catalogue/add");
  const works = `title,authors,date,journal,language,doi
SAMPLE: TIDES AND ICE IN THE GULF,Ann Example; Sample JB,March 1998,Coast Papers,English,https://doi.org/10.5555/tide
Sample: weirs &amp; fishing rights,"Example, Ann",2001,Coast Papers,en,
Sample: tides and ice,"Example, A.",1998,Coast Papers,en,10.5555/tide`;
  await page.getByLabel("Choose files").setInputFiles({ name: "works.csv", mimeType: "text/csv", buffer: Buffer.from(works) });
  await shoot("catalogue");
  await context.clearCookies();
  await page.goto("/books/island/2?q=island");
  await shoot("reader");
  await page.setViewportSize({ width: 390, height: 780 });
  await page.goto("/names/person-george-coles");
  await shoot("phone");
});
