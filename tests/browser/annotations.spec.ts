// Annotations, when the session ends or someone else is at work.

import { expect, test } from "./desk";
import { call, loseAnswers } from "./mishaps";
import { look } from "./steps";

test.use({ tolerated: /Failed to load resource/ });

const ALL = "/books/island/annotations";
const comments = async (site) => JSON.parse(await site.get(`/api/v1${ALL}`)).items.map(({ comment }) => comment);

async function begin(desk, comment) {
  await desk.open("island", 2);
  await desk.page.getByText("Annotations").click();
  await desk.after("schoo");
  await expect(desk.page.locator(".line-box")).toBeVisible();
  await desk.click("This line");
  await desk.dialog.getByLabel("Comment").fill(comment);
}

const save = (desk) => desk.dialog.getByRole("button", { name: "Save" }).click();

test("an annotation is saved after its author has signed in again, and by nobody else", async ({ desk, page, site }) => {
  site.addUser("ben");
  await begin(desk, "A stamp");
  site.run(["user", "revoke", "ada"]);
  await save(desk);
  await expect(desk.dialog.getByRole("alert")).toContainText("You have been signed out");
  await look(page, "annotation-signed-out");
  await site.signIn(page, "ben");
  await save(desk);
  await expect(desk.dialog.getByRole("alert")).toContainText("Sign in as ada");
  expect(await comments(site)).toEqual([]);
  await site.signIn(page, "ada");
  await save(desk);
  await expect(page.getByText("Annotations (1)")).toBeVisible();
  expect(await comments(site)).toEqual(["A stamp"]);
});

test("editing an annotation that was deleted leaves a newer one alone", async ({ desk, other, page, site }) => {
  await begin(desk, "A stamp");
  await save(desk);
  await page.getByRole("button", { name: /A stamp/ }).click();
  await desk.dialog.getByLabel("Comment").fill("A red stamp");
  const [{ id, shape }] = (await call(other.page, site, "GET", ALL)).items;
  await call(other.page, site, "DELETE", `${ALL}/${id}`);
  await call(other.page, site, "POST", ALL, { page: 2, layer: "Notes", shape, comment: "A blot" });
  await save(desk);
  await expect(desk.dialog.getByRole("alert")).toContainText("has been deleted meanwhile");
  expect(await comments(site)).toEqual(["A blot"]);
  await save(desk);
  await expect(page.getByText("Annotations (2)")).toBeVisible();
  expect(await comments(site)).toEqual(["A blot", "A red stamp"]);
});

test("an annotation whose answer was lost is not drawn twice", async ({ desk, page, site }) => {
  await begin(desk, "A stamp");
  const mend = await loseAnswers(page, /\/annotations$/);
  await save(desk);
  await expect(desk.dialog.getByRole("alert")).toContainText("cannot be reached");
  await mend();
  await save(desk);
  await expect(desk.dialog).toBeHidden();
  expect(await comments(site)).toEqual(["A stamp"]);
});
