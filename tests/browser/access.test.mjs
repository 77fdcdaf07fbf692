// Signing in, passwords, keys, moderators and sites.

import assert from "node:assert/strict";
import {
  browserTest,
  card,
  fillSignIn,
  follow,
  send,
  sendAndConfirm,
  signIn,
  visit,
} from "./support/browser.mjs";
import { HONEST } from "./support/samples.mjs";

const pathOf = (page) => new URL(page.url()).pathname;

browserTest(
  "signing in leads to the page that was wanted, and signing out ends the access",
  async ({ server, page }) => {
    await visit(page, "lists");
    await fillSignIn(page, "admin", "not the password");
    assert.equal(pathOf(page), "/sign-in");
    assert.match(await page.getByRole("alert").innerText(), /password/);

    await fillSignIn(page, "admin", server.password);
    assert.equal(pathOf(page), "/sites/1/lists");

    const cookies = await page.context().cookies();
    await send(page, "Sign out");
    await page.context().addCookies(cookies);
    await visit(page, "lists");
    assert.equal(pathOf(page), "/sign-in");
  },
  { signedIn: false },
);

browserTest("a changed password replaces the old one", async ({ server, page }) => {
  await follow(page, "Password");
  await page.getByLabel("Current password").fill(server.password);
  await page.getByLabel("New password").fill("a longer pass phrase");
  await send(page, "Change it and sign out everywhere");
  await fillSignIn(page, "admin", server.password);
  assert.equal(pathOf(page), "/sign-in");
  await fillSignIn(page, "admin", "a longer pass phrase");
  assert.equal(pathOf(page), "/sites/1/queue");
});

browserTest("a key is shown once, and works until it is revoked", async ({ server, page }) => {
  await follow(page, "Keys");
  await page.getByLabel("Name").fill("contact form");
  await page.getByLabel(/^Role/).selectOption("submit");
  await send(page, "Create a key");
  const key = await page.locator(".secret").innerText();
  const statusOfCheck = async () =>
    (await server.request("POST", "/v1/check", { content: HONEST }, key)).status;
  assert.equal(await statusOfCheck(), 200);

  await visit(page, "keys");
  assert.ok(!(await page.content()).includes(key), "the key is shown a second time");
  await sendAndConfirm(page, "Revoke", page.getByRole("row", { name: "contact form" }));
  assert.equal(await statusOfCheck(), 401);
});

browserTest(
  "a moderator gets no admin pages, and is signed out when removed",
  async ({ page, newPage }) => {
    await follow(page, "Moderators");
    await page.getByLabel("Name").fill("night-shift");
    await send(page, "Add a user");
    const moderator = await newPage();
    await signIn(moderator, "night-shift", await page.locator(".secret").innerText());
    assert.equal(await moderator.getByRole("link", { name: "Settings" }).count(), 0);
    for (const path of ["tuning", "settings", "deliveries", "privacy", "keys", "moderators"]) {
      assert.equal((await visit(moderator, path)).status(), 403, path);
    }

    await sendAndConfirm(page, "Remove", page.getByRole("row", { name: "night-shift" }));
    await visit(moderator, "queue");
    assert.equal(pathOf(moderator), "/sign-in");
  },
);

browserTest(
  "an empty console shows a first submission that works, and a new site sees nothing of it",
  async ({ server, page }) => {
    const example = await page.locator("pre").innerText();
    assert.ok(example.startsWith(`curl ${server.origin}/v1/submissions`), example);
    const first = await server.submit(JSON.parse(example.match(/-d '(.*)'/)[1]));
    await visit(page, "queue?status=all");
    assert.equal(await card(page, first).count(), 1);

    await follow(page, "Site:");
    await page.getByLabel("Name").fill("forum");
    await send(page, "Create a site");
    await follow(page, "forum");
    assert.equal(await page.locator("main h2").innerText(), "Send your first submission");
    assert.equal((await page.goto(new URL(`items/${first.id}`, page.url()).href)).status(), 404);
  },
);
