// The form widget, as a visitor meets it.

import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { setTimeout as pause } from "node:timers/promises";
import { browserTest, button, send } from "./support/browser.mjs";
import { HONEST, SPAM } from "./support/samples.mjs";
import { startWebsite } from "./support/server.mjs";

/** The server takes a form that is sent within three seconds for the work of a script. */
const HUMAN_MS = 3500;

/**
 * This pause is an input of the test: a visitor who takes this long must pass. The server times it
 * on its own clock, from a signed token, so Playwright's clock cannot shorten it. Waiting until the
 * server accepts the token would assume the very thing that the test goes on to assert.
 */
const takeAHumansTime = () => pause(HUMAN_MS);

const visitorTest = (name, body) => browserTest(name, body, { signedIn: false });
const tokenField = (page) => page.locator('[name="sluicegate_token"]');
const tokenArrives = (page) =>
  page.locator('[name="sluicegate_token"][value]:not([value=""])').waitFor({ state: "attached" });

async function resultOf(page) {
  const verdict = await page.locator("#result .pill").innerText();
  return { verdict, signals: await page.locator("#result .signals code").allInnerTexts() };
}

async function openDemo(page) {
  await page.goto("/demo");
  await tokenArrives(page);
}

/** Posts without a browser; these count towards the address's limit like any other. */
const postToDemo = (server, body) =>
  fetch(`${server.origin}/demo`, { method: "POST", body: new URLSearchParams(body) });

visitorTest("a visitor who types at a human pace is allowed", async ({ page }) => {
  await openDemo(page);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.type("A reader");
  await page.keyboard.press("Tab");
  await page.keyboard.type(HONEST, { delay: HUMAN_MS / HONEST.length });
  const textboxes = await page.getByRole("textbox").count();
  assert.equal(textboxes, 2, "the honeypot is hidden from screen readers");
  await send(page, "Send");

  const { verdict, signals } = await resultOf(page);
  const formSignals = signals.filter((id) => id.startsWith("form."));
  assert.equal(verdict, "allow");
  assert.deepEqual(formSignals, []);
  assert.deepEqual(await page.context().cookies(), []);
});

visitorTest("a script that fills every field at once is not allowed", async ({ page }) => {
  await openDemo(page);
  await page.locator("form").evaluate((form, words) => {
    for (const field of form.querySelectorAll("input:not([type=hidden]), textarea")) {
      field.value = words;
    }
    form.submit();
  }, "Thanks for the clear write-up");

  const { verdict, signals } = await resultOf(page);
  assert.notEqual(verdict, "allow");
  assert.ok(signals.includes("form.honeypot"), signals.join());
});

visitorTest("advice appears while typing, and goes when the text is mended", async ({ page }) => {
  await openDemo(page);
  const advice = page.locator(".sluicegate-advice:not(:empty)");
  await page.getByLabel("Comment").fill(SPAM.toUpperCase());
  assert.match(await advice.innerText(), /capital/i);
  await page.getByLabel("Comment").fill(HONEST);
  await advice.waitFor({ state: "detached" });
});

visitorTest(
  "a challenge is solved with the text kept, and its answer works once",
  async ({ server, page }) => {
    await openDemo(page);
    const token = await tokenField(page).inputValue();
    for (const comment of ["The first of three comments.", "And here is a second one."]) {
      assert.equal((await postToDemo(server, { comment })).status, 200);
    }

    const posts = [];
    page.on("response", (reply) => {
      if (reply.request().method() !== "POST" || !reply.url().endsWith("/demo")) return;
      posts.push({
        status: reply.status(),
        fields: Object.fromEntries(new URLSearchParams(reply.request().postData())),
      });
    });
    await page.getByLabel("Comment").fill(HONEST);
    await takeAHumansTime();
    await button(page, "Send").click();

    assert.equal((await resultOf(page)).verdict, "allow");
    const statuses = posts.map(({ status }) => status);
    assert.deepEqual(statuses, [428, 200]);

    const solved = posts[1].fields;
    const answer = atob(solved.sluicegate_captcha);
    assert.equal(solved.comment, HONEST);
    assert.equal(solved.sluicegate_token, token);
    assert.ok(JSON.parse(answer).solution.derivedKey, answer);

    assert.equal((await postToDemo(server, solved)).status, 428);
  },
);

visitorTest(
  "the widget serves another origin only once the site lists it",
  async ({ t, server, page }) => {
    const { public_key: site } = await server.api("GET", "/v1/site");
    const received = [];
    const website = await startWebsite(t, async (request, reply) => {
      if (request.method === "POST") received.push(new URLSearchParams(await text(request)));
      reply.setHeader("content-type", "text/html");
      reply.end(`<!doctype html><title>A blog</title>
      <form method="post">
        <textarea name="comment" aria-label="Comment"
          data-sluicegate-advice="content"></textarea><button>Send</button>
        <script src="${server.origin}/widget.js" data-site="${site}" defer></script>
      </form>`);
    });

    await page.goto(website);
    await page.evaluate(() => window.Sluicegate.reset(document.forms[0]));
    await send(page, "Send");
    assert.equal(received[0].get("sluicegate_token"), "", "the form still works, without a token");

    await server.api("PUT", "/v1/settings", {
      origins: [website],
      forms: { token_kinds: ["comment"] },
    });
    await page.goto(website);
    await tokenArrives(page);
    await page.getByLabel("Comment").fill(SPAM.toUpperCase());
    await page.locator(".sluicegate-advice:not(:empty)").waitFor();
    await takeAHumansTime();
    await send(page, "Send");

    async function formSignals(fields) {
      const form = {
        token: fields.get("sluicegate_token"),
        honeypot: fields.get("sluicegate_extra"),
      };
      const { signals } = await server.submit({
        content: HONEST,
        form,
        context: { ip: "192.0.2.1" },
      });
      return signals.map(({ id }) => id).filter((id) => id.startsWith("form."));
    }
    assert.deepEqual(await formSignals(received[1]), []);
    assert.deepEqual(await formSignals(received[0]), ["form.token_missing"]);
  },
);

visitorTest("a half-loaded reCAPTCHA is waited for, and its error is told", async ({ page }) => {
  await openDemo(page);

  const outcomes = await page.evaluate(async () => {
    const outcomeWhenItCalls = (callbackName) => {
      const render = (holder, options) => options[callbackName]("answer");
      window.grecaptcha = {
        ready(callback) {
          window.grecaptcha.render = render;
          callback();
        },
      };

      const wanted = { provider: "recaptcha", site_key: "key" };
      return window.Sluicegate.challenge(document.forms[0], wanted).catch(() => "failed");
    };
    return [await outcomeWhenItCalls("callback"), await outcomeWhenItCalls("error-callback")];
  });

  assert.deepEqual(outcomes, ["answer", "failed"]);
  assert.match(await page.locator(".sluicegate-challenge").innerText(), /could not run/);
});
