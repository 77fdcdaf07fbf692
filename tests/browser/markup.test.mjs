// Markup that anyone types stays text on every page.

import assert from "node:assert/strict";
import { browserTest, send, sendAndConfirm, unfoldAll, visit } from "./support/browser.mjs";

/**
 * Unescaped, this would leave an attribute or a text area, and plant an element and a script.
 * It is short enough for the strictest fields.
 */
const markup = (name) => `"'></textarea><x-x>${name}<script>ran=1</script>`;
const PAGE_MARKUP =
  '<img src="/planted" onerror="ran=1"> <a href="javascript:ran=1">link</a> ' +
  "[link](/planted) https://planted.example/";

const marked = (...names) => Object.fromEntries(names.map((name) => [name, markup(name)]));

async function assertStaysText(page, ...names) {
  await unfoldAll(page);
  const planted =
    "x-x, body script:not([src]), [onerror], " +
    '[src*="planted"], [href*="planted"], [href^="javascript"]';
  assert.equal(await page.locator(planted).count(), 0, page.url());
  assert.equal(await page.evaluate(() => window.ran), undefined, page.url());
  const shown = await page.evaluate(() => {
    const fields = [...document.querySelectorAll("input:not([type=hidden]), textarea")];
    return [document.body.textContent, ...fields.map((field) => field.value)].join("\n");
  });
  for (const name of names) {
    assert.ok(shown.includes(markup(name)), `${page.url()} does not show ${name} as it was typed`);
  }
}

function checker(page) {
  return async (path, ...names) => {
    assert.equal((await visit(page, path)).status(), 200, path);
    await assertStaysText(page, ...names);
  };
}

browserTest(
  "markup in a submission, its reports and its decisions stays text",
  async ({ server, page }) => {
    const check = checker(page);
    const author = marked("id", "name", "email", "phone");
    const context = marked(
      "user_agent",
      "referrer",
      "page",
      "page_title",
      "language",
      "fingerprint",
    );
    const submission = {
      kind: "listing",
      ...marked("title", "url", "account", "external_id"),
      content: `${markup("content")} ${PAGE_MARKUP}`,
      author: { ...author, url: markup("website") },
      context,
      fields: { [markup("field")]: markup("value") },
      form: marked("token", "honeypot", "captcha"),
    };
    const { id } = await server.submit(submission);
    await server.submit({ ...submission, kind: "organization", external_id: "second" });
    const path = `/v1/submissions/${id}`;
    await server.api("PATCH", path, { content: `${markup("edit")} ${PAGE_MARKUP}` });
    await server.api("POST", `${path}/decisions`, { action: "approve", reason: markup("why") });
    await server.api("POST", `${path}/reports`, {
      ...marked("reason", "details"),
      reporter: { id: markup("reporter") },
    });
    const account = encodeURIComponent(markup("account"));
    await server.api("POST", `/v1/accounts/${account}/decisions`, {
      action: "suspend",
      reason: markup("ban"),
    });

    const inQueue = [
      "title",
      "url",
      "account",
      "edit",
      "name",
      "email",
      "phone",
      "website",
      "page_title",
      "field",
      "value",
    ];
    const ofReport = ["reason", "details", "reporter"];
    await check("queue?status=all", ...inQueue, ...ofReport, "content");
    await check("queue?status=reported", ...inQueue, ...ofReport);
    await check(
      `items/${id}`,
      ...inQueue,
      ...ofReport,
      ...Object.keys(context),
      "id",
      "external_id",
      "content",
      "why",
    );
    await send(page, "Deny this name");
    await check("lists", "name");
    await check("accounts?status=suspended", "account", "title");
    await check(`account?id=${account}`, "account", "ban", "title");
    await check("audit", "account", "ban", "why");
    await check("dashboard");

    await visit(page, "tuning");
    await send(page, "Preview");
    await assertStaysText(page);
  },
);

browserTest(
  "markup in a rescan's matches and a tuning preview stays text",
  async ({ server, page }) => {
    await server.api("PUT", "/v1/policy", { policy: { shadow: true } });
    const decided = await server.submit({ content: markup("decided") });
    await server.api("POST", `/v1/submissions/${decided.id}/decisions`, { action: "approve" });
    await server.submit({ content: markup("scanned") });
    await server.api("PUT", "/v1/policy", {
      // The approval would otherwise vouch for the second text, which is much like the first.
      policy: { learning: false, kinds: { comment: { review_threshold: 0.01 } } },
    });

    await visit(page, "scans");
    await send(page, "Preview");
    await page.locator(".brief").waitFor();
    await assertStaysText(page, "scanned");

    await visit(page, "tuning");
    await page.locator('[name="/kinds/comment/review_threshold"]').fill("1");
    await page.locator('[name="/kinds/comment/block_threshold"]').fill("1");
    await page.locator('[name="/kinds/comment/flag_on"]').fill("none");
    await send(page, "Preview");
    await assertStaysText(page, "decided");
  },
);

browserTest(
  "markup typed into the console's own forms and the demonstration stays text",
  async ({ server, page }) => {
    const check = checker(page);
    async function type(path, fields, buttonName, ...alsoShown) {
      await (path.startsWith("/") ? page.goto(path) : visit(page, path));
      for (const name of fields) await page.locator(`main [name="${name}"]`).fill(markup(name));
      await send(page, buttonName);
      await assertStaysText(page, ...fields, ...alsoShown);
    }

    await type("lists", ["value", "note"], "Add");
    await type("try", ["title", "content", "name", "email", "website"], "Judge it");
    await type("tuning", ["/support_contact", "/added_phrases", "reason"], "Save");
    await sendAndConfirm(page, "Revert");
    await type("settings", ["/forms/honeypot_fields"], "Save the settings");
    await type("keys", ["name"], "Create a key");
    await type("sites", ["name"], "Create a site");
    await page.goto("/sites/2/queue");
    await assertStaysText(page, "name");
    await check("audit", "reason");

    await server.submit({ content: "Something for the queue to search." });
    await type("queue", ["q"], "Filter");
    await type("audit", ["actor"], "Filter");
    await type("accounts", ["id"], "Open");

    await page.goto(`/sign-in?${new URLSearchParams(marked("name", "next"))}`);
    await assertStaysText(page, "name");
    await visit(page, `queue?${new URLSearchParams(marked("status"))}`);
    await assertStaysText(page);

    await page.goto("/demo");
    await page.getByLabel("Your name").fill(markup("name"));
    await page.getByLabel("Comment").fill(PAGE_MARKUP);
    await send(page, "Send");
    await assertStaysText(page);
  },
);
