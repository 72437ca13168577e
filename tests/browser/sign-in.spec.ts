// Signing in through a real slapd, a real OpenID provider and a proxy, each started here on loopback.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync } from "node:fs";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import Provider from "oidc-provider";
import { expect, test } from "./site";

const SYSTEM = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

test.use({ tolerated: /status of (400|401|502)/ });

async function listen(handler) {
  const server = createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  server.unref();
  return [server, `http://127.0.0.1:${server.address().port}`];
}

/** Restarts the site with `settings`, and makes a group of editors for those who have `claim`. */
async function configure(site, settings, claim) {
  site.write("sign-in.toml", settings);
  site.addUser("ada", "admin");
  await site.stop();
  await site.start("--sign-in", "sign-in.toml");
  const headers = { authorization: `Bearer ${site.run(["user", "token", "ada"]).trim()}` };
  const answer = await fetch(`${site.origin}/api/v1/groups/Historians`, { method: "PUT", headers, body: JSON.stringify({ role: "editor", claims: [claim] }) });
  expect(answer.status).toBe(204);
}

const whoIs = async (page, site) => (await (await page.request.get(`${site.origin}/api/v1/session`)).json()).user;

/** Runs slapd on a free port or at `url`, with `entries` below dc=test and with `settings` before its database. */
async function startSlapd(site, entries: string[], settings = "", url = "") {
  rmSync(join(site.folder, "ldap"), { recursive: true, force: true });
  mkdirSync(join(site.folder, "ldap"));
  site.write("entries.ldif", ["dn: dc=test\nobjectClass: domain\ndc: test\n", ...entries].join("\n"));
  const schemas = ["core", "cosine"].map((name) => `include /etc/ldap/schema/${name}.schema\n`).join("");
  site.write("slapd.conf", `${schemas}${settings}moduleload back_mdb\nallow bind_anon_dn\ndatabase mdb\nsuffix dc=test\ndirectory ${site.folder}/ldap\n`);
  execFileSync("slapadd", ["-f", "slapd.conf", "-l", "entries.ldif"], { cwd: site.folder, env: SYSTEM, stdio: "pipe" });
  if (!url) {
    const [spare, origin] = await listen();
    await once(spare.close(), "close");
    url = origin.replace("http", "ldap");
  }
  const slapd = spawn("slapd", ["-f", "slapd.conf", "-h", url, "-d", "0"], { cwd: site.folder, env: SYSTEM, stdio: "ignore" });
  const answers = () => new Promise((settle) => {
    const socket = connect(Number(new URL(url).port), "127.0.0.1", () => settle(Boolean(socket.destroy())));
    socket.on("error", () => settle(false));
  });
  await expect.poll(answers).toBe(true);
  return { slapd, url };
}

test("LDAP checks the password, gives the groups and suggests who an author is", async ({ page, site }) => {
  const person = (name) => `dn: uid=${name},dc=test\nobjectClass: account\nobjectClass: simpleSecurityObject\nuid: ${name}\nuserPassword: ${name} sesame\n`;
  const author = "dn: uid=alee,dc=test\nobjectClass: organizationalPerson\nobjectClass: uidObject\nuid: alee\ncn: Ann Lee\nsn: Lee\nou: History\n";
  const group = "dn: cn=history,dc=test\nobjectClass: groupOfNames\ncn: history\nmember: uid=hal,dc=test\n";
  const { slapd, url } = await startSlapd(site, [person("hal"), person("ivy"), author, group]);
  try {
    await configure(site, `[ldap]\nurl = "${url}"\nbase = "dc=test"`, "ldap:History");
    const attempt = async (name, password) => (await page.request.post(`${site.origin}/sign-in`, { form: { name, password }, maxRedirects: 0 })).status();
    expect(await attempt("ivy", "ivy sesame")).toBe(303);
    expect(await whoIs(page, site)).toEqual({ name: "ivy", role: "member" });
    expect([await attempt("hal", "wrong"), await attempt("hal", ""), await attempt("h*", "hal sesame")]).toEqual([401, 401, 401]);
    await page.goto("/sign-in");
    await page.getByLabel("Name").fill("HAL");
    await page.getByLabel("Password").fill("hal sesame");
    await page.getByRole("button", { name: "Sign in" }).click();
    await expect(page).toHaveURL("/");
    expect(await whoIs(page, site)).toEqual({ name: "hal", role: "editor" });
    site.run(["catalog", "import", "-"], "title,authors\nWeirs,A. Lee\n");
    await page.goto("/desk/catalogue/authors?author=person-a-lee");
    await page.getByLabel("Ann Lee in the directory · alee · History").check();
    await page.getByRole("button", { name: "Link" }).click();
    await expect(page.getByText("In the register · History")).toBeVisible();
    slapd.kill("SIGKILL");
    await once(slapd, "exit");
    expect([await attempt("hal", "hal sesame"), await attempt("ada", "a long password")]).toEqual([502, 303]);
  } finally {
    slapd.kill("SIGKILL");
  }
});

const LASTING_IDS = `attributetype ( 1.2.840.113556.1.4.2 NAME 'objectGUID' SYNTAX 1.3.6.1.4.1.1466.115.121.1.40 )
attributetype ( 2.16.840.1.113730.3.1.542 NAME 'nsUniqueId' SYNTAX 1.3.6.1.4.1.1466.115.121.1.15 )
`;

// Active Directory's id is 16 bytes that are seldom UTF-8.
const ID_LINES = {
  objectGUID: (id: number) => `objectGUID:: ${Buffer.alloc(16, id).toString("base64")}`,
  nsUniqueId: (id: number) => `nsUniqueId: 66446001-1dd211b2-66225011-000000${id.toString(16)}`,
};

for (const [attribute, idLine] of Object.entries(ID_LINES)) {
  test(`an account follows its ${attribute} through a move, and never passes to a successor`, async ({ page, site }) => {
    const [OLD, NEW] = ["20010101000000Z", "29990101000000Z"];
    const person = (place: string, name: string, id: number, created = OLD) =>
      `dn: cn=${place},dc=test\nobjectClass: account\nobjectClass: extensibleObject\ncn: ${place}\nuid: ${name}\nuserPassword: sesame\ncreateTimestamp: ${created}\n${idLine(id)}\n`;
    const hiding = (attributes: string) => `${LASTING_IDS}access to attrs=${attributes} by * none\naccess to * by * read\n`;
    const accountsOf = async (...names: string[]) => {
      const accounts = [];
      for (const name of names) {
        await page.context().clearCookies();
        await page.request.post(`${site.origin}/sign-in`, { form: { name, password: "sesame" } });
        accounts.push((await whoIs(page, site))?.name);
      }
      return accounts;
    };
    // While no lasting id can be read, accounts are tied to the DN.
    const first = [person("a", "ann", 0xf1), person("b", "bob", 0x62), person("c", "cy", 0xf3), person("d", "di", 0xf4)];
    let { slapd, url } = await startSlapd(site, first, hiding(`entryUUID,${attribute}`));
    const replace = async (entries: string[]) => {
      slapd.kill("SIGKILL");
      await once(slapd, "exit");
      ({ slapd, url } = await startSlapd(site, entries, hiding("entryUUID"), url));
    };
    try {
      await configure(site, `[ldap]\nurl = "${url}"\nbase = "dc=test"`, "ldap:History");
      expect(await accountsOf("ann", "bob", "cy", "di")).toEqual(["ann", "bob", "cy", "di"]);

      // Ann stays, Bob moves and Eve takes his place, a new Cy takes the old one's, and a new Di comes elsewhere.
      await replace([first[0], person("x", "bob", 0x62), person("b", "eve", 0xf5), person("c", "cy", 0xf6, NEW), person("y", "di", 0xf7, NEW)]);
      expect(await accountsOf("ann", "eve", "bob", "cy", "di")).toEqual(["ann", "eve", "bob", "cy-2", "di-2"]);

      // Ann and Bob move and change their names, and a successor has Ann's place and name.
      await replace([person("z", "anna", 0xf1), person("w", "rob", 0x62), person("a", "ann", 0xf8)]);
      expect(await accountsOf("ann", "anna", "rob")).toEqual(["ann-2", "ann", "bob"]);
    } finally {
      slapd.kill("SIGKILL");
    }
  });
}

test("OpenID Connect gives the claims, and never someone else's account", async ({ browser, site }) => {
  const [server, issuer] = await listen();
  const provider = new Provider(issuer, {
    clients: [{ client_id: "rubrica", client_secret: "sesame", redirect_uris: [`${site.origin}/sign-in/oidc/callback`] }],
    claims: { profile: ["preferred_username", "groups"] },
    findAccount: (_, id) => ({ accountId: id, claims: () => ({ sub: id, preferred_username: id, groups: ["history"] }) }),
  });
  server.on("request", provider.callback());
  await configure(site, `[oidc]\nissuer = "${issuer}"\nclient_id = "rubrica"\nclient_secret = "sesame"`, "oidc:groups=history");
  const context = await browser.newContext();
  // The provider's own sign-in page asks for a font from elsewhere.
  await context.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
  const page = await context.newPage();
  await page.goto(`${site.origin}/sign-in/oidc/callback?state=x&code=y`);
  await expect(page.getByRole("alert")).toContainText("try again");
  await page.goto(`${site.origin}/desk`);
  await page.getByRole("link", { name: "Sign in with your institution" }).click();
  await page.locator("[name=login]").fill("ada");
  await page.locator("[name=password]").fill("any");
  await page.getByRole("button", { name: "Sign-in" }).click();
  await page.getByRole("button", { name: "Continue" }).click();
  await expect(page).toHaveURL(`${site.origin}/desk`);
  expect(await whoIs(page, site)).toEqual({ name: "ada-2", role: "editor" });
  await context.close();
});

test("Shibboleth's attributes are believed only from the proxy, and not at all by default", async ({ page, site }) => {
  const attributes = { eppn: "eve@example.org", affiliation: "member@example.org;staff@example.org" };
  const secret = { "x-rubrica-secret": "a secret of some length" };
  const status = async (headers) => (await fetch(`${site.origin}/sign-in/shibboleth`, { headers, redirect: "manual" })).status;
  const settings = (proxy) => `[shibboleth]\nproxies = ["${proxy}"]\nsecret = "${secret["x-rubrica-secret"]}"`;
  expect(await status({ ...attributes, ...secret })).toBe(404);
  await configure(site, settings("127.0.0.1"), "shibboleth:affiliation=staff@example.org");
  expect([await status(attributes), await status(secret)]).toEqual([400, 400]);
  const [, proxy] = await listen((asked, answer) => {
    const headers = { ...asked.headers, ...attributes, ...secret };
    request(site.origin + asked.url, { headers }, (own) => own.pipe(answer.writeHead(own.statusCode, own.headers))).end();
  });
  await page.request.get(`${proxy}/sign-in/shibboleth`);
  expect(await whoIs(page, site)).toEqual({ name: "eve@example.org", role: "editor" });
  site.write("sign-in.toml", settings("192.0.2.1"));
  await site.stop();
  await site.start("--sign-in", "sign-in.toml");
  expect(await status({ ...attributes, ...secret })).toBe(400);
});
