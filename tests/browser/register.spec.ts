import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, test } from "./desk";
import { expectAccessible } from "./site";
import { look } from "./steps";

/** A service that answers as the W3C Reconciliation Service API, version 0.2, prescribes. */
async function authorityFile() {
  const server = createServer(async (request, response) => {
    const queries = JSON.parse(new URLSearchParams(await text(request)).get("queries"));
    const result = ({ query }) => [{ id: "Q7", name: `${query} <b>`, description: "a miller", score: 90, match: false, type: [{ id: "Q5", name: "human" }] }];
    const manifest = { versions: ["0.2"], name: "Local file", identifierSpace: "https://example.org/entity/", schemaSpace: "https://example.org/" };
    const answer = queries && Object.fromEntries(Object.entries(queries).map(([key, query]) => [key, { result: result(query) }]));
    response.setHeader("content-type", "application/json").end(JSON.stringify(answer ?? manifest));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}

test("an editor describes a name, looks it up, merges it and takes that back", async ({ desk: { page }, site }) => {
  site.add("b", "<p><persName>Ann Lee</persName> or <persName>Anne Leigh</persName></p>");
  const service = await authorityFile();
  site.run(["configure", "--reconcile", `http://127.0.0.1:${service.address().port}/api`]);
  await page.goto("/books/b/1");
  await page.goto(await page.getByRole("link", { name: "Ann Lee" }).first().getAttribute("href"));
  await page.getByRole("link", { name: "Edit, merge or separate" }).click();
  await page.getByLabel("Note").fill("</textarea> & baker");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByLabel("Note")).toHaveValue("</textarea> & baker");
  await page.getByRole("link", { name: "Look it up" }).click();
  await expect(page.getByText("Ann Lee <b> a miller · human · Local file")).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("button", { name: "This one" }).click();
  await expect(page.getByLabel("Addresses in authority files")).toHaveValue("https://example.org/entity/Q7");
  service.closeAllConnections();
  service.close();
  await page.getByRole("link", { name: "Look it up" }).click();
  await expect(page.getByRole("alert")).toContainText("gave no suggestions");

  await page.getByLabel("Another name").fill("Leigh");
  await page.getByRole("button", { name: "Find" }).click();
  await page.getByRole("button", { name: "Merge into this" }).click();
  await expect(page.getByLabel("Other spellings")).toHaveValue("Anne Leigh");
  expect(await site.get("/people")).not.toContain("Leigh");
  await page.getByRole("button", { name: "Undo the merge" }).click();
  await expect(page.getByLabel("Other spellings")).toHaveValue("");
  expect(await site.get("/people")).toContain("Leigh");
});

test("a separation and a merge are undone from the entry's page", async ({ desk: { page }, site }) => {
  site.add("b", "<p><persName>Ann Lee</persName></p>");
  site.add("c", "<p><persName>Ann Lees</persName></p>");
  const before = await site.get("/register/csv");
  const separate = () => page.getByRole("listitem").filter({ hasText: "The book b" }).getByRole("button", { name: "Separate" }).click();
  await page.goto("/names/person-ann-lee/edit");
  await page.getByRole("button", { name: "Merge into this" }).click();
  await expect(page.getByRole("status")).toContainText("Merged");
  expect(await site.get("/search?person=person-ann-lees")).toMatch(/The book b.*The book c/s);
  await separate();
  await expect(page).toHaveURL(/person-ann-lee-2/);
  await look(page, "namesake");
  await page.getByRole("button", { name: "Merge into this" }).click();
  await page.getByRole("listitem").filter({ hasText: /^Ann Lee\s*Undo the merge/ }).getByRole("button").click();
  expect(await site.get("/names/person-ann-lee-2")).toContain("1 mention in 1 book");
  await page.getByRole("button", { name: "Undo the separation" }).click();
  await expect(page.getByRole("status")).toHaveText("The separation is undone.");

  await separate();
  await page.goto("/names/person-ann-lee/edit");
  await look(page, "merged-and-separated");
  await page.getByRole("button", { name: "Undo the merge" }).click();
  await expect(page.getByRole("status")).toContainText("and so is any later separation");
  await page.getByRole("link", { name: "Mentions" }).click();
  await expect(page.getByText("1 mention in 1 book")).toBeVisible();
  expect(await site.get("/register/csv")).toBe(before);
});

test.describe("what cannot be saved", () => {
  test.use({ tolerated: /status of 409/ });

  test("an address that another name has is refused, and that name is offered", async ({ desk: { page }, site }) => {
    const pool = "<placeName>Pool</placeName><location><geo>1 2</geo></location><idno>https://example.org/pool</idno>";
    site.add("b", '<p><placeName>Tarn</placeName> <placeName ref="#p">Pool</placeName></p>', `<standOff><listPlace><place xml:id="p">${pool}</place></listPlace></standOff>`);
    await page.goto("/names/place-tarn/edit");
    await page.getByLabel("Note").fill("a lake");
    await page.getByLabel("Addresses in authority files").fill("https://example.org/pool");
    await page.getByRole("button", { name: "Save" }).click();
    await expect(page.getByRole("alert")).toContainText("Nothing was saved, as “Pool” has the address");
    await expect(page.getByLabel("Note")).toHaveValue("a lake");
    await look(page, "address-clash");
    await page.getByRole("button", { name: "Merge into this" }).click();
    await expect(page.getByLabel("Latitude, longitude")).toHaveValue("1, 2");
    await page.getByRole("button", { name: "Undo the merge" }).click();
    await expect(page.getByLabel("Addresses in authority files")).toHaveValue("");
    expect(await site.get("/places")).toContain("Pool");
  });

  test("a draft's spelling is published neither by a merge nor by a form from before its undoing", async ({ desk: { page }, other, site }) => {
    site.add("b", "<p><persName>Ann Lee</persName></p>");
    site.add("c", "<p><persName>Nan Leewater</persName></p>");
    site.run(["book", "withdraw", "c"]);
    const forVisitors = async () => (await Promise.all(["/names/person-ann-lee", "/people", "/register/tei"].map((path) => site.get(path)))).join();
    await page.goto("/names/person-ann-lee/edit");
    await page.getByRole("button", { name: "Merge into this" }).click();
    await page.getByRole("button", { name: "Save" }).click();
    await expect(page.getByText("Visitors are not shown")).toContainText("Nan Leewater");
    await look(page, "withheld");
    expect(await forVisitors()).not.toContain("Leewater");
    expect((await fetch(`${site.origin}/names/person-nan-leewater`)).status).toBe(404);

    await other.page.goto(page.url());
    await other.page.getByRole("button", { name: "Undo the merge" }).click();
    await expect(other.page.getByRole("status")).toHaveText("The merge is undone.");
    await page.getByRole("button", { name: "Save" }).click();
    await expect(page.getByRole("alert")).toContainText("has changed since this form was opened");
    expect(await forVisitors()).not.toContain("Leewater");
  });
});

test("a button trains the tagger, and another retags a book", async ({ page, site }) => {
  const ships = ["Abermore", "Kelvane", "Orlith", "Brindel", "Marsoon", "Veldra", "Quenby", "Tarvale"];
  site.add("b", [...ships.map((ship) => `<orgName>${ship}</orgName>`), "Dorsany"].map((ship) => `<pb/><p>A man came in ${ship} under sail.</p>`).join(""));
  site.addUser("ada", "approver");
  await site.signIn(page, "ada");
  await page.goto("/tagger");
  await page.getByRole("button", { name: "Train" }).click();
  await expect(page.getByRole("status")).toContainText("too little to learn from");
  await page.goto("/books/b/1/edit");
  for (const number of ships.keys()) {
    await page.getByRole("button", { name: "Checked, next page" }).click();
    await expect(page).toHaveURL(`/books/b/${number + 2}/edit`);
  }
  await page.goto("/tagger");
  await page.getByRole("button", { name: "Train" }).click();
  await expect(page.getByRole("status")).toContainText("The new one is now used");
  await expectAccessible(page);
  await page.goto("/books/b");
  await page.getByRole("button", { name: "Retag" }).click();
  await expect.poll(() => site.body("b")).toMatch(/<orgName [^>]*>Dorsany</);
});
