// Starts throwaway servers on loopback.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const BINARY =
  process.env.SLUICEGATE ||
  fileURLToPath(new URL("../../../target/debug/sluicegate", import.meta.url));
const START_TIMEOUT_MS = 120_000;

function greetingOf(child) {
  return new Promise((ready, reject) => {
    let printed = "";
    let logged = "";
    const fail = (why) => reject(new Error(`${BINARY} ${why}\n${logged}`));
    setTimeout(fail, START_TIMEOUT_MS, "printed no address").unref();
    child.on("error", reject).on("close", (code) => fail(`exited with ${code}`));
    child.stderr.on("data", (chunk) => (logged += chunk));
    child.stdout.on("data", (chunk) => {
      printed += chunk;
      const origin = printed.match(/(http:\/\/127\.0\.0\.1:\d+)\//)?.[1];
      if (origin) {
        ready({
          origin,
          password: printed.match(/Password\s+(\S+)/)?.[1],
          key: printed.match(/API key\s+(\S+)/)?.[1],
        });
      }
    });
  });
}

/** Starts a Sluicegate that lasts as long as the test. */
export async function startServer(t, { demo = false } = {}) {
  const data = await mkdtemp(join(tmpdir(), "sluicegate-browser-"));
  // A developer's own settings, such as a database address, must not reach a throwaway server.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith("SLUICEGATE_")),
  );
  const flags = ["serve", "--data", data, "--listen", "127.0.0.1:0", ...(demo ? ["--demo"] : [])];
  const child = spawn(resolve(BINARY), flags, { cwd: data, env });
  const closed = new Promise((done) => child.on("close", done));
  t.after(async () => {
    child.kill("SIGKILL");
    await closed;
    await rm(data, { recursive: true });
  });
  const { origin, password, key } = await greetingOf(child);

  const request = (method, path, body, withKey = key) =>
    fetch(origin + path, {
      method,
      headers: { authorization: `Bearer ${withKey}`, "content-type": "application/json" },
      body: body && JSON.stringify(body),
    });

  async function api(method, path, body) {
    const reply = await request(method, path, body);
    const text = await reply.text();
    assert.ok(reply.ok, `${method} ${path} answered ${reply.status}: ${text}`);
    return text && JSON.parse(text);
  }

  const item = (id) => api("GET", `/v1/submissions/${id}`);
  return {
    origin,
    password,
    request,
    api,
    item,
    submit: (submission) => api("POST", "/v1/submissions", submission),
    statusesOf: (...items) => Promise.all(items.map(async ({ id }) => (await item(id)).status)),
  };
}

/** Stands in for an operator's own website, on another port and so another origin. */
export async function startWebsite(t, handler) {
  const website = createServer(handler).listen(0, "127.0.0.1");
  await once(website, "listening");
  t.after(() => website.close().closeAllConnections());
  return `http://127.0.0.1:${website.address().port}`;
}
