// Gives each test a library of its own with the sample book, served by the real program.

import AxeBuilder from "@axe-core/playwright";
import { test as base, expect } from "@playwright/test";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const ROOT = resolve(import.meta.dirname, "../..");
const PROGRAM = resolve(process.env.RUBRICA ?? join(ROOT, "target/debug/rubrica"));
export const SAMPLE = join(ROOT, "tests/sample/island");
export const PASSWORD = "a long password";

export class Site {
  folder = mkdtempSync(join(tmpdir(), "rubrica-"));
  origin = "";
  greeting = "";
  process;

  run(words, input = "") {
    return execFileSync(PROGRAM, words, { cwd: this.folder, input, encoding: "utf8", stdio: "pipe" });
  }

  async start(...options) {
    const listen = this.origin.replace("http://", "") || "127.0.0.1:0";
    this.process = spawn(PROGRAM, ["serve", "--listen", listen, ...options], { cwd: this.folder, stdio: ["ignore", "pipe", "inherit"] });
    this.greeting = String((await once(this.process.stdout, "data"))[0]);
    this.origin = /http:\S+/.exec(this.greeting)[0];
  }

  async stop() {
    if (this.process.kill("SIGKILL")) await once(this.process, "exit");
  }

  write(name, content) {
    writeFileSync(join(this.folder, name), content);
  }

  addSample() {
    this.run(["import", SAMPLE, "--publish", "--collection", "Canada/Islands"]);
  }

  /** Publishes a valid book around `body`. */
  add(id, body, after = "", ...options) {
    const header = `<teiHeader><fileDesc><titleStmt><title>The book ${id}</title></titleStmt><publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc></teiHeader>`;
    this.write(`${id}.xml`, `<TEI xmlns="http://www.tei-c.org/ns/1.0">${header}\n<text><body>${body}</body></text>${after}</TEI>`);
    this.run(["import", `${id}.xml`, "--publish", ...options]);
  }

  addUser(name, role = "editor") {
    this.run(["user", "add", name, "--role", role, "--password-stdin"], PASSWORD);
  }

  async signIn(page, name) {
    await page.request.post(`${this.origin}/sign-in`, { form: { name, password: PASSWORD } });
  }

  async get(path) {
    return (await fetch(this.origin + path)).text();
  }

  /** The content of a book's `body`, as it is stored. */
  async body(id) {
    return /<body>(.*)<\/body>/s.exec(await this.get(`/api/v1/books/${id}/tei`))[1];
  }
}

/** Collects console errors and requests to other hosts. Those are stopped before they leave. */
export async function watch(context, site, faults) {
  await context.route(
    (url) => url.origin !== site.origin,
    (route) => {
      faults.push(`request to ${route.request().url()}`);
      return route.abort();
    },
  );
  context.on("weberror", (error) => faults.push(String(error.error().stack)));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
}

export const test = base.extend({
  // A test that provokes a failed request names the message that the browser logs for it.
  tolerated: [/^$/, { option: true }],
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads what a fixture needs from this.
  site: async ({}, use) => {
    const site = new Site();
    site.addSample();
    await site.start();
    await use(site);
    await site.stop();
    rmSync(site.folder, { recursive: true });
  },
  baseURL: ({ site }, use) => use(site.origin),
  faults: [
    async ({ context, site, tolerated }, use) => {
      const faults = [];
      await watch(context, site, faults);
      await use(faults);
      expect(faults.filter((fault) => !tolerated.test(fault))).toEqual([]);
    },
    { auto: true },
  ],
});

export async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
}

export { expect };
