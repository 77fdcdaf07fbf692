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
const HONEST = { ip: "192.0.2.1", content: "Thanks, the second diagram made the valve timing clear to me." };
const SPAM = { ip: "192.0.2.2", content: "BUY NOW cheap viagra casino, click here http://gclnk.com/x free money" };

async function startSluicegate(t) {
  // The developer's own settings must not point a test at a real database.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("SLUICEGATE")));
  const options = { cwd: mkdtempSync(join(tmpdir(), "sluicegate-npm-")), env, encoding: "utf8" };
  const newKey = (role) => execFileSync(BINARY, ["key", "create", "--role", role], options).trim();
  const [key, moderatorKey] = [newKey("akismet"), newKey("moderate")];
  const server = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0"], { ...options, stdio: ["ignore", "pipe", "ignore"] });
  const exit = once(server, "exit");
  t.after(async () => {
    server.kill("SIGKILL");
    await exit;
    rmSync(options.cwd, { recursive: true });
  });
  for await (const line of createInterface(server.stdout)) {
    const host = line.match(/127\.0\.0\.1:\d+/)?.[0];
    if (!host) continue;
    const labels = async () => {
      const headers = { authorization: `Bearer ${moderatorKey}` };
      const { items } = await (await fetch(`http://${host}/v1/submissions`, { headers })).json();
      return items.map(({ content, label }) => [content, label]).sort();
    };
    return { host, key, labels };
  }
  throw new Error("Sluicegate did not start");
}

// The client sends its key only as a label of the host, which an IP address cannot have.
const WAYS_TO_CONNECT = {
  "the key in the path": (host, key) => {
    const client = new AkismetClient({ key, blog: "https://blog.example", protocol: "http", host });
    client.endpoint = `http://${host}/akismet/${key}/1.1/`;
    return client;
  },
  "the key as a Basic user": (host, key) =>
    new AkismetClient({ key, blog: "https://blog.example", protocol: "http", host: `x:x@${host}` }),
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
