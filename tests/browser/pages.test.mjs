// Every page is accessible, fits a phone, and needs nothing from outside.

import assert from "node:assert/strict";
import axe from "axe-core";
import { browserTest, send, unfoldAll, visit } from "./support/browser.mjs";
import { SPAM } from "./support/samples.mjs";

const PHONE = { width: 390, height: 844 };
const PLAIN_PAGES = [
  "accounts",
  "dashboard",
  "lists",
  "audit",
  "settings",
  "deliveries",
  "privacy",
  "keys",
  "moderators",
  "sites",
  "password",
];

async function violations(page, options) {
  const results = await page.evaluate(
    (options) => window.axe.run({ resultTypes: ["violations"], preload: false, ...options }),
    options,
  );
  return results.violations.map(
    ({ id, nodes }) => `${id} at ${nodes[0].target}: ${nodes[0].failureSummary}`,
  );
}

/** What is wrong with the page as it stands: in light, in dark, and on a phone. */
async function flawsOf(page) {
  const wide = page.viewportSize();
  await unfoldAll(page);
  await page.evaluate(axe.source);
  const flaws = await violations(page, {});

  // Nothing but colour differs in the dark, and nothing but layout on a phone.
  await page.emulateMedia({ colorScheme: "dark" });
  const inTheDark = await violations(page, { runOnly: ["color-contrast", "link-in-text-block"] });
  flaws.push(...inTheDark.map((flaw) => `dark: ${flaw}`));
  await page.emulateMedia({ colorScheme: "light" });

  await page.setViewportSize(PHONE);
  const onAPhone = await violations(page, { runOnly: ["scrollable-region-focusable"] });
  flaws.push(...onAPhone.map((flaw) => `phone: ${flaw}`));
  const overflow = await page.evaluate(
    () => document.documentElement.scrollWidth - document.documentElement.clientWidth,
  );
  if (overflow > 0) flaws.push(`phone: ${overflow}px too wide`);
  await page.setViewportSize(wide);
  return flaws;
}

browserTest(
  "every page is accessible in light and dark, and fits a phone",
  async ({ t, server, page }) => {
    const inspect = (name, open) =>
      t.test(name, async () => {
        await open();
        assert.deepEqual(await flawsOf(page), []);
      });
    const show = async (path) => assert.equal((await visit(page, path)).status(), 200);
    const unbroken = "w".repeat(60);
    const awkward = await server.submit({
      kind: "idea",
      title: unbroken,
      content: `${SPAM} ca\u200bsino ${unbroken.repeat(3)}`,
      account: unbroken,
      author: { name: unbroken, email: `${unbroken}@mail.example` },
      fields: { [unbroken]: unbroken },
    });
    await server.api("POST", "/v1/lists", {
      list: "deny",
      type: "phrase",
      value: unbroken,
      note: unbroken,
    });

    for (const path of [
      ...PLAIN_PAGES,
      "queue?kind=idea",
      "queue?status=reported",
      `account?id=${unbroken}`,
    ]) {
      await inspect(path.replace(unbroken, "…"), () => show(path));
    }
    await inspect("an item, after a decision", async () => {
      await show(`items/${awkward.id}`);
      await send(page, "Spam");
    });
    await inspect("the shortcuts", async () => {
      await show("password");
      await page.keyboard.press("?");
    });
    await inspect("a tried text", async () => {
      await show("try");
      await page.getByLabel(/^Text/).fill(SPAM);
      await send(page, "Judge it");
    });
    await inspect("a tuning preview", async () => {
      await show("tuning");
      await send(page, "Preview");
    });
    await inspect("a finished rescan", async () => {
      await show("scans");
      await send(page, "Preview");
      await page.locator(".pill.done").waitFor();
      await page.waitForLoadState();
    });
    await inspect("an empty console", async () => {
      await show("sites");
      await page.getByLabel("Name").fill("forum");
      await send(page, "Create a site");
      await page.goto("/sites/2/queue");
    });
    await inspect("a failure", () => visit(page, "items/missing"));
    await inspect("sign-in", () => page.goto("/sign-in"));
    await inspect("the demonstration", () => page.goto("/demo"));
    await inspect("the demonstration's result", async () => {
      await page.getByLabel("Comment").fill(SPAM);
      await send(page, "Send");
    });
  },
  { demo: true },
);

browserTest(
  "the API reference renders with nothing from outside",
  async ({ page }) => {
    await page.goto("/docs");
    await page.locator('[data-path="/v1/check"]').click();
    assert.match(await page.locator(".opblock-body .responses-wrapper").innerText(), /200/);
  },
  { signedIn: false },
);
