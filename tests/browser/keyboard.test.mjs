// The queue's keyboard shortcuts.

import assert from "node:assert/strict";
import { browserTest, button, loading, notice, visit } from "./support/browser.mjs";
import { submitListings } from "./support/samples.mjs";

const currentId = (page) => page.locator(".card.current").getAttribute("data-id");
const pressAndLoad = (page, key) => loading(page, () => page.keyboard.press(key));

browserTest("j and k move, a key decides, and z takes it back", async ({ server, page }) => {
  const items = await submitListings(server, 3);
  await visit(page, "queue");
  for (const [key, place] of [
    ["k", 0],
    ["j", 1],
    ["j", 2],
    ["j", 2],
    ["k", 1],
  ]) {
    await page.keyboard.press(key);
    assert.equal(await currentId(page), items[place].id, `${key} leads to item ${place}`);
  }

  await pressAndLoad(page, "s");
  assert.deepEqual(await server.statusesOf(...items), ["pending", "rejected", "pending"]);
  assert.equal(
    await currentId(page),
    items[2].id,
    "the next item takes the place of the decided one",
  );

  await pressAndLoad(page, "z");
  assert.deepEqual(await server.statusesOf(...items), ["pending", "pending", "pending"]);
  assert.equal(await currentId(page), items[1].id, "the restored item is the current one");

  await pressAndLoad(page, "o");
  assert.ok(page.url().endsWith(`/items/${items[1].id}`), page.url());
  await pressAndLoad(page, "a");
  assert.deepEqual(await server.statusesOf(...items), ["pending", "approved", "pending"]);
  await pressAndLoad(page, "q");
  assert.equal(await page.locator("article").count(), 2);
});

browserTest(
  "x selects, and a decision and its undo cover the selection",
  async ({ server, page }) => {
    const items = await submitListings(server, 4);
    await visit(page, "queue");
    await page.keyboard.type("xjjxj");
    assert.equal(await page.locator("#selected").innerText(), "2 selected:");

    await pressAndLoad(page, "a");
    assert.equal(await notice(page), "Approved: 2 items.");
    assert.deepEqual(await server.statusesOf(...items), [
      "approved",
      "pending",
      "approved",
      "pending",
    ]);

    await pressAndLoad(page, "z");
    assert.deepEqual(await server.statusesOf(...items), Array(4).fill("pending"));

    await page.getByLabel("Select all").check();
    await pressAndLoad(page, "r");
    assert.deepEqual(await server.statusesOf(...items), Array(4).fill("rejected"));
  },
);

browserTest("/ searches, and what is typed there decides nothing", async ({ server, page }) => {
  const items = await submitListings(server, 2);
  await visit(page, "queue");
  await page.keyboard.type("/sourdough");
  await pressAndLoad(page, "Enter");
  assert.match(await page.locator("article").innerText(), /A bakery/);
  assert.deepEqual(await server.statusesOf(...items), ["pending", "pending"]);
});

browserTest("? lists the shortcuts, which can be turned off", async ({ server, page }) => {
  const items = await submitListings(server, 2);
  await visit(page, "queue");
  await page.keyboard.type("?j");
  const help = page.getByRole("dialog", { name: "Keyboard shortcuts" });
  assert.ok(await help.isVisible(), "the list of shortcuts did not open");
  assert.equal(await currentId(page), items[0].id, "keys rest while the list is open");

  await help.getByLabel("Use single-key shortcuts").uncheck();
  await button(help, "Close").click();
  await page.reload();
  await page.keyboard.press("j");
  assert.equal(await currentId(page), items[0].id);
});
