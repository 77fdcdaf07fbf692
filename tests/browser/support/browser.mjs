// Starts Chromium, and gives the tests their common steps in it.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { startServer } from "./server.mjs";

const TIMEOUT_MS = 60_000;

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find(existsSync);
assert.ok(executablePath, "chromium is not on PATH");

const browser = await chromium.launch({
  executablePath,
  args: [
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",
  ],
});
after(() => browser.close());

/** A page with its own cookies. Whatever no page should ever do is added to `faults`. */
async function openPage(t, origin, faults) {
  const context = await browser.newContext({
    baseURL: origin,
    viewport: { width: 1280, height: 900 },
  });
  t.after(() => context.close());
  context.setDefaultTimeout(TIMEOUT_MS);
  await context.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => {
      faults.push(`outside request: ${route.request().url()}`);
      return route.abort();
    },
  );
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(`script error: ${error.message}`));
  page.on(
    "console",
    (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()),
  );
  return page;
}

/**
 * A test with a server of its own, and a page signed in as the admin unless `signedIn` is false.
 * It also fails on a script error, a breach of the content security policy or an outside request.
 */
export function browserTest(name, body, { demo = false, signedIn = true } = {}) {
  test(name, async (t) => {
    const faults = [];
    const server = await startServer(t, { demo });
    const newPage = () => openPage(t, server.origin, faults);
    const page = await newPage();
    if (signedIn) await signIn(page, "admin", server.password);
    await body({ t, server, page, newPage });
    assert.deepEqual(faults, []);
  });
}

/** Does something that loads a page, and waits until that page's script has run. */
export async function loading(page, act) {
  // The longer wait lets the action's own time-out, which names the missing control, come first.
  const loaded = page.waitForEvent("load", { timeout: 2 * TIMEOUT_MS });
  await Promise.all([loaded, act()]);
}

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const card = (page, item) => page.locator(`article[data-id="${item.id}"]`);
export const notice = (page) => page.locator(".notice span").innerText();
export const visit = (page, path) => page.goto(`/sites/1/${path}`);
export const send = (page, name, within = page) =>
  loading(page, () => button(within, name).click());
export const follow = (page, name, within = page) =>
  loading(page, () => within.getByRole("link", { name }).click());

export function sendAndConfirm(page, name, within = page) {
  page.once("dialog", (dialog) => dialog.accept());
  return send(page, name, within);
}

export async function fillSignIn(page, name, password) {
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Password").fill(password);
  await send(page, "Sign in");
}

export async function signIn(page, name, password) {
  await page.goto("/sign-in");
  await fillSignIn(page, name, password);
  assert.match(page.url(), /\/queue$/);
}

export async function unfoldAll(page) {
  await page
    .locator("details")
    .evaluateAll((all) => all.forEach((details) => (details.open = true)));
}

export async function downloadedJson(page, control) {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return JSON.parse(Buffer.concat(await (await download.createReadStream()).toArray()));
}
