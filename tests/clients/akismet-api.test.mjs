// npm's `akismet-api`, unmodified.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { AkismetClient } from "akismet-api";

const BINARY = resolve(process.env.SLUICEGATE ?? "target/debug/sluicegate");
const BLOG = "https://blog.example";
const HONEST = {
  ip: "192.0.2.1",
  content: "Thanks, the second diagram made the valve timing clear to me.",
};
const SPAM = {
  ip: "192.0.2.2",
  content: "BUY NOW cheap viagra casino, click here http://gclnk.com/x free money",
};

/** The developer's own settings must not point a test at a real database. */
function environmentWithoutSettings() {
  const variables = Object.entries(process.env);
  const unrelated = variables.filter(([name]) => !name.startsWith("SLUICEGATE"));
  return Object.fromEntries(unrelated);
}

function createKey(role, options) {
  const output = execFileSync(BINARY, ["key", "create", "--role", role], options);
  return output.trim();
}

/** The host and port that the server says it is listening on. */
async function announcedHost(server) {
  for await (const line of createInterface(server.stdout)) {
    const match = line.match(/127\.0\.0\.1:\d+/);
    if (match) {
      return match[0];
    }
  }

  throw new Error("Sluicegate did not start");
}

/** The content and label of each stored submission, sorted by content. */
async function storedLabels(host, moderatorKey) {
  const headers = { authorization: `Bearer ${moderatorKey}` };
  const response = await fetch(`http://${host}/v1/submissions`, { headers });

  const { items } = await response.json();
  return items.map(({ content, label }) => [content, label]).sort();
}

async function startSluicegate(t) {
  const folder = mkdtempSync(join(tmpdir(), "sluicegate-npm-"));
  const options = { cwd: folder, env: environmentWithoutSettings(), encoding: "utf8" };
  const key = createKey("akismet", options);
  const moderatorKey = createKey("moderate", options);

  const server = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0"], {
    ...options,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exit = once(server, "exit");
  t.after(async () => {
    server.kill("SIGKILL");
    await exit;
    rmSync(folder, { recursive: true });
  });

  const host = await announcedHost(server);
  return { host, key, labels: () => storedLabels(host, moderatorKey) };
}

// The client sends its key only as a label of the host, which an IP address cannot have.
const WAYS_TO_CONNECT = {
  "the key in the path": (host, key) => {
    const client = new AkismetClient({ key, blog: BLOG, protocol: "http", host });
    client.endpoint = `http://${host}/akismet/${key}/1.1/`;
    return client;
  },
  // The client puts the key and a dot before this host, which makes the key part of a user name.
  "the key as a Basic user": (host, key) =>
    new AkismetClient({ key, blog: BLOG, protocol: "http", host: `x:x@${host}` }),
};

for (const [way, connect] of Object.entries(WAYS_TO_CONNECT)) {
  test(`verifies, checks and sends feedback with ${way}`, async (t) => {
    const { host, key, labels } = await startSluicegate(t);
    const client = connect(host, key);

    assert.equal(await client.verifyKey(), true);
    assert.equal(await client.checkSpam(HONEST), false);
    assert.equal(await client.checkSpam(SPAM), true);

    await client.submitSpam(HONEST);
    await client.submitHam(SPAM);
    assert.deepEqual(await labels(), [
      [SPAM.content, "ham"],
      [HONEST.content, "spam"],
    ]);
  });

  test(`is refused a wrong key with ${way}`, async (t) => {
    const { host, labels } = await startSluicegate(t);
    const client = connect(host, "0123456789ab");

    assert.equal(await client.verifyKey(), false);
    await assert.rejects(client.checkSpam(HONEST), /Invalid API key/);
    assert.deepEqual(await labels(), []);
  });
}
