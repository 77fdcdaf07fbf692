// The console's forms for the policy and the settings.

import assert from "node:assert/strict";
import {
  browserTest,
  downloadedJson,
  notice,
  send,
  sendAndConfirm,
  unfoldAll,
  visit,
} from "./support/browser.mjs";
import { HONEST } from "./support/samples.mjs";
import { startWebsite } from "./support/server.mjs";

const field = (page, name) => page.locator(`[name="${name}"]`);
const policyOf = async (server) => (await server.api("GET", "/v1/policy")).policy;

async function fillIn(page, values) {
  await unfoldAll(page);
  for (const [name, value] of Object.entries(values)) await field(page, name).fill(value);
}

async function assertShows(page, values) {
  for (const [name, value] of Object.entries(values)) {
    assert.equal(await field(page, name).inputValue(), value, name);
  }
}

browserTest("a change is previewed, saved and reverted", async ({ server, page }) => {
  const { id } = await server.submit({ content: HONEST });
  await server.api("POST", `/v1/submissions/${id}/decisions`, { action: "approve" });
  const original = await policyOf(server);
  const verdict = async () =>
    (
      await server.api("POST", "/v1/check", {
        content: "The linker error is back in this release.",
      })
    ).verdict;
  const change = {
    "/added_phrases": "linker error",
    "/kinds/comment/flag_on": "content.spam_phrase",
  };

  await visit(page, "tuning");
  await fillIn(page, { ...change, reason: "a trial" });
  await send(page, "Preview");
  assert.match(
    await page.locator("#replay").innerText(),
    /1 of 1 verdicts would differ[^]*allow → review/,
  );
  await assertShows(page, change);
  assert.equal(await verdict(), "allow");

  await send(page, "Save");
  await assertShows(page, change);
  assert.equal(await verdict(), "review");

  await sendAndConfirm(page, "Revert", page.locator("form.listable", { hasText: "a trial" }));
  assert.deepEqual(await policyOf(server), original);
  assert.equal(await verdict(), "allow");
});

browserTest("a kind is added, tuned and removed", async ({ server, page }) => {
  await visit(page, "tuning");
  await page.getByLabel("Add a kind").fill("review");
  await send(page, "Save");
  await field(page, "/kinds/review/premoderated").selectOption("yes");
  await send(page, "Save");
  assert.equal((await server.submit({ kind: "review", content: HONEST })).status, "pending");

  await page.getByLabel("Keep this kind").uncheck();
  await send(page, "Save");
  assert.equal((await server.api("GET", "/v1/policy")).kinds.review, undefined);
});

browserTest(
  "an imported policy passes through the form and the export unchanged",
  async ({ server, page }) => {
    const limits = { address: { count: 9, seconds: 60, refuse: true }, page: null };
    const policy = {
      shadow: true,
      support_contact: "help@site.example",
      added_phrases: ["cheap followers", "guest post"],
      removed_phrases: ["winner"],
      languages: ["de", "en"],
      weights: { "link.shortener": 0.1 },
      kinds: {
        comment: {
          review_threshold: 0.7,
          may_block: false,
          limits,
          weights: { "content.emoji": -0.3 },
        },
        listing: { flag_on: [] },
        review: { like: "listing", max_links: 0 },
      },
    };
    await server.api("PUT", "/v1/policy", { policy });
    const asTheApiSavesIt = await policyOf(server);
    await server.api("PUT", "/v1/policy", { policy: {} });

    await visit(page, "tuning");
    await fillIn(page, { document: JSON.stringify(policy) });
    await send(page, "Preview this policy");
    await send(page, "Save");
    assert.deepEqual(await policyOf(server), asTheApiSavesIt);
    assert.match(await page.locator(".callout").innerText(), /Shadow mode is on/);

    await unfoldAll(page);
    assert.deepEqual(
      await downloadedJson(page, page.getByRole("link", { name: "Download" })),
      asTheApiSavesIt,
    );
  },
);

browserTest("a language model is set up, asked and turned off", async ({ t, server, page }) => {
  const completion = JSON.stringify({ choices: [{ message: { content: "spam" } }] });
  const endpoint = await startWebsite(t, (_, reply) => reply.end(completion));
  const at = "/providers/language_model";
  const settings = {
    url: `${endpoint}/v1`,
    key: "a-made-up-key",
    model: "small",
    site_description: "A forum about <compilers>.\n\nJob offers are welcome.",
  };
  const values = Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [`${at}/${name}`, value]),
  );
  const saved = async () => (await server.api("GET", "/v1/settings")).providers.language_model;

  await visit(page, "settings");
  await fillIn(page, values);
  await field(page, at).check();
  await page.getByLabel("When to ask the model").selectOption("always");
  await send(page, "Save the settings");
  await assertShows(page, { ...values, [`${at}/ask`]: "always" });
  assert.equal(await field(page, `${at}/key`).getAttribute("type"), "password");
  assert.deepEqual(await saved(), { ...settings, ask: "always" });

  const { signals } = await server.submit({ content: HONEST });
  assert.ok(signals.some(({ id }) => id === "provider.language_model"));

  await field(page, at).uncheck();
  await send(page, "Save the settings");
  assert.equal(await saved(), undefined);
});

browserTest(
  "settings are saved, shown again, and unchanged by a second save",
  async ({ t, server, page }) => {
    const website = await startWebsite(t, (_, reply) => reply.end());
    const values = {
      "/origins": website,
      "/forms/token_kinds": "comment\nmessage",
      "/providers/deadline_ms": "900",
      "/providers/akismet/key": "a-made-up-key",
      "/providers/akismet/url": `${website}/akismet`,
      "/countries": "NL -1.5",
      "/alerts/url": `${website}/alerts`,
      "/alerts/min_score": "0.9",
      "/retention/spam_days": "30",
    };
    await visit(page, "settings");
    await fillIn(page, { ...values, "/webhooks": `${website}/hook` });
    for (const name of ["/challenge", "/providers/akismet", "/alerts"]) {
      await field(page, name).check();
    }
    await send(page, "Save the settings");
    assert.equal(await notice(page), "The settings are saved.");
    await assertShows(page, values);

    const saved = await server.api("GET", "/v1/settings");
    assert.deepEqual(
      [saved.forms.token_kinds, saved.countries, saved.challenge.provider],
      [["comment", "message"], { NL: -1.5 }, "altcha"],
    );
    assert.match(saved.webhooks[0].secret, /^whsec_/);
    await send(page, "Save the settings");
    assert.deepEqual(await server.api("GET", "/v1/settings"), saved);

    await fillIn(page, { "/countries": "NL heavy" });
    await send(page, "Save the settings");
    assert.match(await page.getByRole("alert").innerText(), /countries/);
    assert.deepEqual(await server.api("GET", "/v1/settings"), saved);
  },
);
