// A moderator's daily work in the console.

import assert from "node:assert/strict";
import {
  browserTest,
  button,
  card,
  downloadedJson,
  follow,
  notice,
  send,
  sendAndConfirm,
  signIn,
  visit,
} from "./support/browser.mjs";
import { HONEST, SPAM, submitListings } from "./support/samples.mjs";

browserTest(
  "a listing is approved, reported, suspended and reinstated",
  async ({ server, page }) => {
    const [listing] = await submitListings(server, 1);
    const standing = async () => {
      const { status, visible } = await server.item(listing.id);
      return [status, visible];
    };
    assert.deepEqual(await standing(), ["pending", false]);

    await visit(page, "queue");
    await send(page, "Approve", card(page, listing));
    assert.deepEqual(await standing(), ["approved", true]);

    const reports = `/v1/submissions/${listing.id}/reports`;
    await server.api("POST", reports, { reason: "misleading", details: "It closed last year." });
    assert.deepEqual(await standing(), ["suspended", false]);

    await follow(page, "Suspended");
    assert.match(
      await card(page, listing).getByRole("list", { name: "Reports" }).innerText(),
      /misleading It closed last year/,
    );
    await send(page, "Reinstate", card(page, listing));
    assert.deepEqual(await standing(), ["approved", true]);
    const [report] = (await server.api("GET", reports)).items;
    assert.deepEqual([report.status, report.reviewed_by], ["dismissed", "user:admin"]);

    await visit(page, `items/${listing.id}`);
    const history = await page.locator(".history").innerText();
    assert.deepEqual(history.match(/\w+ → \w+/g), [
      "pending → approved",
      "approved → suspended",
      "suspended → approved",
    ]);
  },
);

browserTest(
  "a moderator with a stale page does not overwrite another's decision",
  async ({ server, page, newPage }) => {
    const [listing] = await submitListings(server, 1);
    const user = { name: "night-shift", role: "moderate", password: "a longer pass phrase" };
    await server.api("POST", "/v1/users", user);
    const other = await newPage();
    await signIn(other, user.name, user.password);
    await visit(page, "queue");

    await send(page, "Approve", card(page, listing));
    await send(other, "Spam", card(other, listing));
    assert.match(await notice(other), /left alone/);
    assert.equal(await button(other, "Undo").count(), 0);
    assert.deepEqual(await server.statusesOf(listing), ["approved"]);
  },
);

browserTest("one decision settles a campaign and nothing else", async ({ server, page }) => {
  const pitch =
    "Our agency puts your shop on the first page of every search engine within a month, " +
    "ask for the price list";
  const copies = [];
  for (const ending of ["today", "now", "soon"]) {
    copies.push(await server.submit({ content: `${pitch} ${ending}.` }));
  }
  const bystander = await server.submit({ content: HONEST });

  await visit(page, `items/${copies[0].id}`);
  await send(page, "All are spam");
  assert.equal(await notice(page), "Marked as spam: 3 items.");
  assert.deepEqual(await server.statusesOf(...copies, bystander), [
    "rejected",
    "rejected",
    "rejected",
    "approved",
  ]);
});

browserTest(
  "one click denies an item's domain, until the entry is removed",
  async ({ server, page }) => {
    const submission = { content: `${HONEST} My notes are at https://example.net/part-two` };
    const verdict = async () => (await server.api("POST", "/v1/check", submission)).verdict;
    await visit(page, `items/${(await server.submit(submission)).id}`);
    assert.notEqual(await verdict(), "block");

    await send(page, "Deny this domain");
    assert.equal(await verdict(), "block");

    await follow(page, "Lists");
    await send(page, "Remove", page.getByRole("row", { name: "deny domain example.net" }));
    assert.notEqual(await verdict(), "block");
  },
);

browserTest("a suspended account is blocked until it is restored", async ({ server, page }) => {
  const submitAsAccount = () => server.submit({ account: "team/7 & co", content: HONEST });
  await submitAsAccount();
  await follow(page, "Accounts");
  await follow(page, "Active");
  await follow(page, "team/7 & co");
  await page.getByLabel("Reason").fill("sent unwanted invitations");
  await page.getByLabel("How long to suspend").selectOption("for a week");
  await send(page, "Suspend");
  assert.match(
    await page.locator("main").innerText(),
    /comes back by itself[^]*sent unwanted invitations/,
  );
  assert.equal((await submitAsAccount()).verdict, "block");

  await send(page, "Restore");
  assert.equal((await submitAsAccount()).proceed, true);
});

browserTest(
  "a rescan previews, then flags, and leaves a person's decision alone",
  async ({ server, page }) => {
    const undecided = await server.submit({ content: HONEST });
    const confirmed = await server.submit({
      content: "The linker error went away for me too once I had cleaned the cache.",
    });
    await server.api("POST", `/v1/submissions/${confirmed.id}/decisions`, { action: "approve" });
    await server.api("POST", "/v1/lists", { list: "deny", type: "phrase", value: "linker error" });
    const finished = (mode) =>
      page.getByRole("row", { name: new RegExp(`${mode} every done`) }).waitFor();

    await follow(page, "Rescan");
    await send(page, "Preview");
    await finished("preview");
    assert.match(await page.locator(".brief a").innerText(), /^Thanks for the clear write-up/);
    assert.deepEqual(await server.statusesOf(undecided, confirmed), ["approved", "approved"]);

    await sendAndConfirm(page, "Flag what matches");
    await finished("flag");
    assert.deepEqual(await server.statusesOf(undecided, confirmed), ["flagged", "approved"]);
  },
);

browserTest(
  "a person's submissions are exported, and erased only once that is confirmed",
  async ({ server, page }) => {
    const theirs = await server.submit({
      content: HONEST,
      author: { email: "reader@mail.example" },
    });
    const [other] = await submitListings(server, 1);
    await follow(page, "Privacy");
    await page.getByLabel("Mail address").fill("reader@mail.example");
    const exported = await downloadedJson(page, button(page, "Export"));
    assert.deepEqual(
      exported.submissions.map(({ content }) => content),
      [HONEST],
    );

    await page.getByLabel("Reason").fill("asked to be forgotten");
    page.once("dialog", (dialog) => dialog.dismiss());
    await button(page, "Erase for good").click();
    assert.deepEqual(await server.statusesOf(theirs), ["approved"]);

    await sendAndConfirm(page, "Erase for good");
    assert.deepEqual(await server.statusesOf(theirs, other), ["erased", "pending"]);
    await visit(page, `items/${theirs.id}`);
    assert.doesNotMatch(await page.content(), /reader@|write-up/);
  },
);

browserTest(
  "a tried text is judged with its evidence marked, and is not stored",
  async ({ server, page }) => {
    await visit(page, "try");
    await page.getByLabel(/^Text/).fill(SPAM);
    await send(page, "Judge it");
    assert.match(await page.locator(".standing .pill").innerText(), /review|block/);
    assert.match((await page.locator("mark").allInnerTexts()).join(" "), /Work from home/);
    assert.deepEqual((await server.api("GET", "/v1/submissions")).items, []);
  },
);

browserTest("the first click on any card's button is that decision", async ({ server, page }) => {
  const listings = await submitListings(server, 3);
  await visit(page, "queue");
  const middle = listings[1];
  const spam = card(page, middle).getByRole("button", { name: "Spam" });
  await spam.scrollIntoViewIfNeeded();
  const before = await spam.boundingBox();

  await page.mouse.move(before.x + before.width / 2, before.y + before.height / 2);
  await page.mouse.down();
  assert.deepEqual(await spam.boundingBox(), before, "nothing moves under the pointer");
  await Promise.all([page.waitForEvent("load"), page.mouse.up()]);

  assert.equal((await server.item(middle.id)).label, "spam");
});
