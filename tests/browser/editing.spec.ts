import { expect, test } from "./desk";
import { expectAccessible } from "./site";

const GUESS = 'resp="#rubrica" cert="low"';

test("typing corrects the text across tags, and changes nothing else", async ({ desk, page, context }) => {
  await desk.begin(`<p n='1'>Tbe <!-- keep --><persName>Jobn</persName> <hi>sai1ed</hi> awa&#121;\r\n<lb/>to sea</p>`);
  await desk.after("Tb");
  await desk.press("Backspace");
  await desk.type("h");
  await desk.select("bn sai1");
  await desk.type("hn ");
  await desk.after("sea");
  await desk.type(" & <b>");
  await context.grantPermissions(["clipboard-write"]);
  await page.evaluate(() => navigator.clipboard.writeText(" </p>&amp;\nend"));
  await desk.press("Control+v");
  expect(await desk.save()).toBe(
    `<p n='1'>The <!-- keep --><persName>John </persName><hi>ed</hi> awa&#121;\r\n<lb/>to sea &amp; &lt;b&gt; &lt;/p&gt;&amp;amp; end</p>`,
  );
});

test("accents are typed by composition, inside a tag and at its end", async ({ desk, page, context }) => {
  await desk.begin("<p>at <placeName>Qubec</placeName> with <persName>Ren</persName>.</p>");
  const keyboard = await context.newCDPSession(page);
  for (const place of ["Qu", "Ren"]) {
    await desk.after(place);
    await keyboard.send("Input.imeSetComposition", { text: "´", selectionStart: 1, selectionEnd: 1 });
    await expect(desk.text).toContainText(`${place}´`);
    await keyboard.send("Input.insertText", { text: "é" });
    await expect(desk.text).toContainText(`${place}é`);
  }
  await desk.type("e");
  expect(await desk.save()).toBe("<p>at <placeName>Québec</placeName> with <persName>Renée</persName>.</p>");
});

test("a selection is tagged: after an astral letter, across a line, in Arabic, and cutting italics", async ({ desk, page }) => {
  await desk.begin(`<p>𝔄𝔅 saw Ann\n<lb/>Lee near <hi rend="italic">old Rocky</hi> Point.</p><p>سافر إلى دمشق أمس</p>`);
  await desk.select("Ann\nLee");
  await desk.press("Alt+p");
  await desk.select("Ann");
  await desk.press("Alt+f");
  await expect(page.locator(".crumbs button")).toHaveText(["Paragraph", "Person", "Forename"]);
  await desk.select("Rocky Point");
  await desk.click("Place");
  await desk.select("دمشق");
  await desk.press("Alt+l");
  await desk.after("أمس");
  await desk.type(" ليلا");
  expect(await desk.save()).toBe(
    `<p>𝔄𝔅 saw <persName><forename>Ann</forename>\n<lb/>Lee</persName> near <hi rend="italic">old </hi>` +
      `<placeName><hi rend="italic">Rocky</hi> Point</placeName>.</p><p>سافر إلى <placeName>دمشق</placeName> أمس ليلا</p>`,
  );
});

test("a tag is retyped, resized and removed, and a guess looks different", async ({ desk, page }) => {
  await desk.begin(`<p><orgName ${GUESS}>Shanty</orgName> Road, <date>Mr May</date> and <persName>old Tom Lee</persName></p>`);
  const look = (name) => page.locator(`.cm-line .tei-${name}`).evaluate((own) => getComputedStyle(own).backgroundImage);
  expect([await look("orgName"), await look("date")]).toEqual([expect.stringContaining("gradient"), "none"]);
  await desk.after("Shan");
  await desk.side.getByLabel("Make it").selectOption("Place");
  await desk.click("End a word later");
  await desk.after("Ma");
  await desk.press("Alt+x");
  await desk.select("Tom Lee");
  await desk.press("Alt+p");
  expect(await desk.save()).toBe(`<p><placeName resp="editor:ada">Shanty Road</placeName>, Mr May and old <persName>Tom Lee</persName></p>`);
});

test("paragraphs, headings, notes, running heads and editorial marks", async ({ desk }) => {
  await desk.begin("<div><p><lb/>THE ISLAND 7\n<lb/>one\n<lb/>TITLE\n<lb/>two shipp zzz dim three</p>\n<p>four</p>\n<p>aside</p></div>");
  await desk.after("THE");
  await desk.click("Running head");
  await desk.after("TIT");
  await desk.press("Alt+h");
  await desk.after("shi");
  await desk.click("Misprint");
  await desk.type("ship");
  await desk.select("zzz");
  await desk.click("Gap");
  await desk.select("dim");
  await desk.press("Alt+q");
  await desk.before("three");
  await desk.press("Enter");
  await desk.before("four");
  await desk.press("Backspace");
  await desk.after("asi");
  await desk.click("Note");
  expect(await desk.save()).toBe(
    `<div><p><fw type="header"><lb/>THE ISLAND 7</fw>\n<lb/>one</p>\n</div>\n<div>\n<head><lb/>TITLE</head>\n<p><lb/>two <choice><sic>shipp</sic>` +
      `<corr>ship</corr></choice> <gap reason="illegible"/> <unclear>dim</unclear></p> <p>three\nfour</p>\n<note place="foot">aside</note></div>`,
  );
});

test("a paragraph is joined to the page before, and parted from it again", async ({ desk, site }) => {
  site.add("b", "<div><pb/><p>one</p>\n<pb/>\n<p>two</p></div>");
  await desk.open("b", 2);
  await desk.press("Backspace");
  await expect.poll(() => site.body("b")).toBe("<div><pb/><p>one\n<pb/>\ntwo</p></div>");
  await expect(desk.page.locator(".cm-line.reopened")).toHaveCount(1);
  await desk.before("two");
  await desk.press("Enter");
  expect(await desk.save()).toBe("<div><pb/><p>one\n</p><pb/>\n<p>two</p></div>");
});

test("review takes one key a tag, and goes on into the next page that has any", async ({ desk, page, site }) => {
  const guess = (words) => `<persName ${GUESS}>${words}</persName>`;
  await desk.begin(`<pb/><p>${guess("Ann")} ${guess("Shanty")} ${guess("Souris")}</p><pb/><p>none</p><pb/><p>${guess("Bo")} ${guess("Cy")}</p>`);
  await desk.click("Review 3 tags");
  await expectAccessible(page);
  await desk.press("z", "Enter", "x", "l");
  await expect(desk.side).toContainText("That was this page’s last tag");
  await desk.press("x", "Enter");
  await expect(page).toHaveURL(/\/3\/edit/);
  await desk.ready();
  await desk.press("ArrowRight", "x");
  await expect(desk.side.locator(".words")).toHaveText("Bo");
  await desk.press("Enter");
  await expect(page.getByText("Every tag in this book has been checked.")).toBeVisible();
  const checked = (name, words) => `<${name} resp="editor:ada">${words}</${name}>`;
  expect(await site.body("b")).toBe(
    `<pb/><p>${checked("persName", "Ann")} Shanty ${checked("placeName", "Souris")}</p><pb/><p>none</p><pb/><p>${checked("persName", "Bo")} Cy</p>`,
  );
});

test("a click in the text pauses review, so that letters are typed and no tag changes", async ({ desk }) => {
  await desk.begin(`<p><persName ${GUESS}>Ann</persName> saw a f</p>`);
  await desk.press("Alt+r");
  await desk.after("a f");
  await desk.type("ox plod");
  expect(await desk.save()).toBe(`<p><persName ${GUESS}>Ann</persName> saw a fox plod</p>`);
});

test("all occurrences are linked in one step, which is undone in one step", async ({ desk, page, site }) => {
  const people = ["a", "b"].map((id) => `<person xml:id="${id}"><persName>${id} Mason</persName></person>`).join("");
  const body = `<pb/><p><persName ref="#a">Mason</persName> met Mason, a mason.</p><pb/><p>Ma<lb break="no"/>son, <persName ref="#b">Mason</persName>, <persName ${GUESS}>Mason</persName>, Masonry</p>`;
  await desk.begin(body, `<standOff><listPerson>${people}</listPerson></standOff>`);
  await desk.after("Mas");
  await desk.press("Alt+u");
  await expect(desk.dialog.getByText("4 of 6 chosen")).toBeVisible();
  await expect(desk.dialog.locator(".different")).toContainText("b Mason");
  await expectAccessible(page);
  await desk.click("Tag and link as person");
  await expect(page.getByText("Tagged 4 occurrences.")).toBeVisible();
  const linked = (words, more = "") => `<persName ${more}ref="#a">${words}</persName>`;
  expect(await site.body("b")).toBe(
    `<pb/><p>${linked("Mason")} met ${linked("Mason")}, a mason.</p><pb/><p>${linked('Ma<lb break="no"/>son')}, ` +
      `<persName ref="#b">Mason</persName>, ${linked("Mason", 'resp="editor:ada" ')}, Masonry</p>`,
  );
  await expect(page.locator(".cm-line .tei-persName")).toHaveCount(2);
  await desk.press("Control+z");
  await expect(page.locator(".cm-line .tei-persName")).toHaveCount(1);
  expect(await site.body("b")).toBe(body);
  await expect(page.getByText("Undone in the whole book.")).toBeVisible();
  await desk.press("Control+y");
  await expect(page.getByText("Done again in the whole book.")).toBeVisible();
  await expect(page.locator(".cm-line .tei-persName")).toHaveCount(2);
  await desk.press("Control+z");
  await expect.poll(() => site.body("b")).toBe(body);
  await expect(page.locator(".cm-line .tei-persName")).toHaveCount(1);

  await desk.press("Alt+u");
  await desk.click("None");
  await desk.dialog.getByRole("checkbox").last().check();
  await desk.click("Untag");
  await expect.poll(() => site.body("b")).toBe(body.replace(`<persName ${GUESS}>Mason</persName>`, "Mason"));
});

test("a name is linked to one of two Georgetowns, or to a new entry", async ({ desk, site }) => {
  site.write("towns.csv", "id,name,latitude,longitude,note\nPE1,Georgetown,46.18,-62.53,Kings County\nON1,Georgetown,43.65,-79.93,Halton");
  await desk.begin("<p><placeName>G.town</placeName> and <persName>Ann Lee</persName></p>");
  site.run(["configure", "--gazetteer", "towns.csv"]);
  await desk.after("G.t");
  await desk.side.getByRole("searchbox").fill("georget");
  await expect(desk.side.getByRole("button", { name: /Georgetown.*Guyana/ })).toBeVisible();
  await desk.side.getByRole("button", { name: /Georgetown.*Kings County/ }).click();
  await expect(desk.side.getByRole("button", { name: /Kings County/, pressed: true })).toBeVisible();
  await desk.after("Ann");
  await desk.side.getByText("New entry").click();
  await desk.side.getByLabel("namesakes").fill("the miller & baker");
  await desk.click("Create and link");
  await expect(desk.side.getByRole("button", { name: /miller/, pressed: true })).toBeVisible();
  expect(await desk.save()).toBe(`<p><placeName ref="#pl-georgetown" key="PE1">G.town</placeName> and <persName ref="#pe-ann-lee">Ann Lee</persName></p>`);
  expect(await site.get("/api/v1/books/b/tei")).toMatch(/<geo>46.18 -62.53<\/geo>.*the miller &amp; baker/s);
});

test("the form comes from the schema, and a wrong value is explained and not saved", async ({ desk, page, site }) => {
  await desk.begin("<p>on 3 August 1751</p>");
  await desk.select("3 August 1751");
  await desk.press("Alt+d");
  await desk.side.getByRole("button", { name: /1751-08-03/ }).click();
  const when = desk.side.getByLabel("when", { exact: true });
  await expect(when).toHaveAccessibleDescription(/standard form/);
  await when.fill("1751-13");
  await desk.press("Control+s");
  await expect(desk.side.locator(".fault")).toContainText("1751-13");
  await expect(page.locator("#text-view .cm-lintRange-error")).toHaveText("3 August 1751");
  await expect(page.getByText("Not saved, because")).toBeVisible();
  await expectAccessible(page);
  expect(await site.body("b")).toBe("<p>on 3 August 1751</p>");
  await when.fill("1751-08");
  await when.press("Enter");
  await desk.side.getByText("All attributes").click();
  await expect(desk.side.locator("#attribute-cert-values option")).toHaveCount(4);
  expect(await desk.save()).toBe(`<p>on <date when="1751-08">3 August 1751</date></p>`);
});

test("the source has the same document and undo history, with completion", async ({ desk, page, site }) => {
  await desk.begin(`<pb/><p>Tbe end</p><pb/><p xml:id="far">x</p>`);
  await desk.select("Tbe");
  await desk.type("The");
  await desk.click("Source");
  await desk.after("end");
  await desk.type(" <re");
  await expect(page.getByRole("option", { name: "region" })).toBeVisible();
  await expect(desk.side.locator(".problems")).toContainText("1 error");
  await desk.type("f ta");
  await expect(page.getByRole("option", { name: "target", selected: true })).toBeVisible();
  await desk.press("Enter");
  await page.getByRole("option", { name: "#far" }).click();
  await desk.press("ArrowRight");
  await desk.type(">see");
  await expectAccessible(page);
  await desk.click("Text");
  await expect(desk.text).toHaveText("The end see");
  expect(await desk.save()).toBe(`<pb/><p>The end <ref target="#far">see</ref></p><pb/><p xml:id="far">x</p>`);
  for (let step = 0; step < 12; step += 1) await desk.press("Control+z");
  expect(await desk.save()).toContain("<p>Tbe end</p>");

  await desk.open("b", 2);
  await desk.click("Header");
  await desk.after("The book b");
  await desk.type("ettered");
  await desk.save();
  expect(await site.get("/books/b")).toContain("The book bettered");
});

test("menus offer only what is valid, and a ship needs only a schema and a palette", async ({ desk, page, site }) => {
  site.write("rubrica.rnc", site.run(["schema"]));
  site.write("ships.rnc", `default namespace = "http://www.tei-c.org/ns/1.0"\ninclude "rubrica.rnc"\nname |= element ship { text }`);
  site.write("ships.toml", `${site.run(["palette"])}\n[[tag]]\nelement = "ship"\nlabel = "Ship"\nkey = "b"\ncolour = "#007788"`);
  site.run(["configure", "--collection", "Sea", "--schema", "ships.rnc", "--palette", "ships.toml"]);
  await desk.begin("<p>the Polly Ann sailed</p>", "", "--collection", "Sea/Wrecks");
  await desk.select("Polly Ann");
  await desk.press("Alt+b");
  await expect(page.locator(".cm-line .tei-ship")).toHaveCSS("text-decoration-color", "rgb(0, 119, 136)");
  await desk.select("Ann");
  await expect(page.getByRole("button", { name: "Person" })).toBeDisabled();
  await desk.press("Alt+p");
  await expect(page.getByText("That cannot be done here")).toBeVisible();
  await desk.select("sailed");
  await desk.press("Alt+m");
  await expect(desk.dialog.getByRole("button", { name: /^emph/ })).toBeVisible();
  await expect(desk.dialog.getByRole("button", { name: /^(Division|Heading|Paragraph)/ })).toHaveCount(0);
  await expectAccessible(page);
  await desk.type("emph\n");
  expect(await desk.save()).toBe("<p>the <ship>Polly Ann</ship> <emph>sailed</emph></p>");
});

test("the image follows the caret, a click on it moves the caret, and boxes are redrawn", async ({ desk, page, site }) => {
  const words = async () => JSON.parse(await site.get("/api/v1/books/island/pages/2/words"));
  await desk.open("island", 2);
  const viewer = await page.locator(".viewer").boundingBox();
  await page.getByRole("button", { name: "Zoom in" }).click({ clickCount: 2 });
  await desk.after("recov");
  await expect(page.locator(".word-box")).toBeInViewport({ ratio: 1 });
  await page.getByRole("button", { name: "Show the whole page" }).click();
  await desk.after("schoo");
  await page.waitForTimeout(800);
  const box = await page.locator(".word-box").boundingBox();
  await desk.after("Captain");
  await page.mouse.click(box.x + box.width - 1, box.y + box.height / 2);
  await expect(desk.text).toBeFocused();
  await desk.type("!");
  await expect(desk.text).toContainText("schooners!");

  const drag = async (name, top) => {
    await desk.click(name);
    await page.mouse.move(viewer.x + 200, top);
    await page.mouse.down();
    await page.mouse.move(viewer.x + 300, top + 20);
    await page.mouse.up();
    await expect(desk.text).toBeFocused();
  };
  const zones = async () => (await site.get("/api/v1/books/island/tei")).match(/<zone.*/g);
  const [before, zonesBefore] = [await words(), await zones()];
  await drag("Redraw word", 200);
  await drag("Redraw line", 300);
  expect(await desk.save()).toContain("schooners!");
  const moved = (await words()).filter((word, index) => `${word.box}` !== `${before[index].box}`);
  expect(moved.map(({ text, box: [, , width, height] }) => [text, Math.round(width / height)])).toEqual([["schooners!", 5]]);
  expect((await zones()).filter((zone) => !zonesBefore.includes(zone))).toHaveLength(1);
  await expectAccessible(page);
});

test("a key goes to the next doubted word, and another lists the keys", async ({ desk, page, site }) => {
  const word = (text, sure, left) => `<span class="ocrx_word" title="bbox ${left} 0 ${left + 40} 20; x_wconf ${sure}">${text}</span>`;
  const line = [word("we", 96, 0), word("sai1", 20, 50), word("for", 96, 100), word("hone", 25, 150)].join(" ");
  site.write("b.hocr", `<html><body><div class="ocr_page" title="bbox 0 0 400 400"><span class="ocr_line" title="bbox 0 0 190 20">${line}</span></div></body></html>`);
  site.run(["import", "b.hocr", "--publish"]);
  await desk.open("b");
  await expect(page.locator(".doubt")).toHaveText(["sai1", "hone"]);
  for (const right of ["sail", "home"]) {
    await desk.press("Alt+n");
    await desk.type(right);
  }
  await expect(page.locator(".doubt")).toHaveCount(0);
  expect(await desk.save()).toContain("we sail for home");
  await desk.text.blur();
  await desk.press("?");
  await expect(desk.dialog).toContainText("Save, mark checked and go on");
  await expectAccessible(page);
});

test("a double click on Create and link makes one entry", async ({ desk, page, site }) => {
  await desk.begin("<p><persName>Ann Lee</persName></p>");
  await desk.after("Ann");
  await desk.side.getByText("New entry").click();
  await page.getByRole("button", { name: "Create and link" }).dblclick();
  await expect(desk.side.getByRole("button", { name: /Ann Lee/, pressed: true })).toBeVisible();
  expect(await desk.save()).toBe(`<p><persName ref="#pe-ann-lee">Ann Lee</persName></p>`);
  expect((await site.get("/api/v1/books/b/tei")).match(/<person /g)).toHaveLength(1);
});

test("a word that follows a line break and a space is in hand once it is tagged", async ({ desk }) => {
  await desk.begin("<p>we came to\n<lb/> Souris at noon</p>");
  await desk.select("Souris");
  await desk.press("Alt+l");
  await expect(desk.side.locator(".words")).toHaveText("Souris");
  await desk.press("Alt+x");
  expect(await desk.save()).toBe("<p>we came to\n<lb/> Souris at noon</p>");
});

test("a heading made of a line that ends in a divided word takes the whole word", async ({ desk }) => {
  await desk.begin(`<div><p><lb/>The har<lb break="no" rend="hyphen"/>bour was full</p></div>`);
  await desk.after("Th");
  await desk.press("Alt+h");
  expect(await desk.save()).toBe(`<div><head><lb/>The har<lb break="no" rend="hyphen"/>bour</head> <p>was full</p></div>`);
  await desk.click("Paragraph");
  await desk.before("was");
  await desk.press("Backspace");
  expect(await desk.save()).toBe(`<div><p><lb/>The har<lb break="no" rend="hyphen"/>bour was full</p></div>`);
});
