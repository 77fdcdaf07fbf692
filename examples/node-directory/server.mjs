// A directory whose listings appear and disappear as Sluicegate's moderators decide.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Webhook } from "standardwebhooks";

/** @typedef {import("node:http").IncomingMessage} Request */
/** @typedef {{ id: string, visible: boolean, version: number }} State */
/** @typedef {{ title: string, content: string, ip?: string, state?: State }} Listing */
/** @typedef {[status: number, message: string]} Answer */

const { SLUICEGATE_URL, SLUICEGATE_KEY, WEBHOOK_SECRET, PORT = "3000" } = process.env;
if (!SLUICEGATE_URL || !SLUICEGATE_KEY || !WEBHOOK_SECRET) {
  throw new Error("Set SLUICEGATE_URL, SLUICEGATE_KEY and WEBHOOK_SECRET.");
}
const LARGEST_BODY = 64 * 1024;
const webhook = new Webhook(WEBHOOK_SECRET);
/** @type {Map<string, Listing>} */
const listings = new Map();

/** @type {(path: string, body: object, headers?: Record<string, string>) => Promise<Response>} */
const post = (path, body, headers) =>
  fetch(new URL(path, SLUICEGATE_URL), {
    method: "POST",
    headers: { authorization: `Bearer ${SLUICEGATE_KEY}`, "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(3000),
  });

/**
 * Events can arrive twice or out of order, so the highest version wins.
 * @type {(listing: Listing | undefined, state: State) => void}
 */
const update = (listing, { id, visible, version }) => {
  if (listing && version > (listing.state?.version ?? -1)) listing.state = { id, visible, version };
};

/** @type {(id: string, listing: Listing) => Promise<Answer>} */
const screen = async (id, listing) => {
  const { title, content, ip } = listing;
  const submission = { kind: "listing", title, content, context: { ip }, external_id: id };
  try {
    // The same key on every try: if only the reply was lost, the listing is not stored twice.
    const response = await post("/v1/submissions", submission, { "idempotency-key": id });
    if (response.status === 429) return [429, "Too many listings. Please try again later."];
    if ([400, 413, 422].includes(response.status)) return [400, "Sorry, that listing cannot be accepted."];
    if (!response.ok) throw new Error(`Sluicegate answered ${response.status}`);
    const verdict = await response.json();
    update(listing, verdict);
    return [200, verdict.message];
  } catch (error) {
    console.error(`Holding listing ${id}: ${error}`);
    return [202, "Thanks. Your listing will appear once it has been checked."];
  }
};

/** @type {(id: string, listing: Listing) => Promise<void>} */
const retry = async (id, listing) => {
  for (let pause = 1000; ; pause = Math.min(pause * 2, 60_000)) {
    await sleep(pause);
    const [status] = await screen(id, listing);
    if (status !== 202 && status !== 429) return;
  }
};

/** @type {(form: URLSearchParams, ip?: string) => Promise<Answer>} */
const submit = async (form, ip) => {
  const id = randomUUID();
  const listing = { title: form.get("title") ?? "", content: form.get("content") ?? "", ip };
  listings.set(id, listing);
  const [status, message] = await screen(id, listing);
  if (status === 202) void retry(id, listing);
  if (status >= 400) listings.delete(id);
  return [status, message];
};

/** @type {(form: URLSearchParams, ip?: string) => Promise<Answer>} */
const report = async (form, ip) => {
  const state = listings.get(form.get("id") ?? "")?.state;
  if (!state?.visible) return [404, "There is no such listing."];
  const path = `/v1/submissions/${state.id}/reports`;
  const response = await post(path, { reason: "spam", reporter: { ip } }).catch(() => undefined);
  return response?.ok ? [200, "Thanks for the report."] : [503, "The report was not sent. Please try again."];
};

/** @type {(body: string, request: Request) => Answer} */
const receive = (body, request) => {
  let event;
  try {
    // The signature covers the body as it was sent, so it must not be parsed first.
    event = webhook.verify(body, /** @type {Record<string, string>} */ (request.headers));
  } catch {
    return [401, "Bad signature."];
  }
  const { type, data } = /** @type {{ type: string, data: State & { external_id: string } }} */ (event);
  if (type === "submission.status_changed") update(listings.get(data.external_id), data);
  return [200, ""];
};

/** @type {(request: Request) => Promise<Answer>} */
const route = async (request) => {
  if (request.method !== "POST") return [200, ""];
  let body = "";
  for await (const chunk of request.setEncoding("utf8")) {
    body += chunk;
    if (body.length > LARGEST_BODY) return [413, "That is too long."];
  }
  if (request.url === "/webhook") return receive(body, request);
  const action = request.url === "/report" ? report : submit;
  return action(new URLSearchParams(body), request.socket.remoteAddress);
};

/** @type {(text: string) => string} */
const escapeHtml = (text) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** @type {(message: string) => string} */
const page = (message) => {
  const entries = [...listings]
    .filter(([, listing]) => listing.state?.visible)
    .map(
      ([id, { title, content }]) => `<li><b>${escapeHtml(title)}</b> ${escapeHtml(content)}
        <form method="post" action="/report"><button name="id" value="${id}">Report</button></form>`,
    );
  return `<!doctype html><title>Directory</title><p>${escapeHtml(message)}<ul>${entries.join("")}</ul>
    <form method="post" action="/"><p><label>Name <input name="title" required></label>
    <p><label>Description <textarea name="content" required></textarea></label><p><button>Add</button></form>`;
};

const server = createServer((request, response) => {
  route(request).then(
    ([status, message]) => response.writeHead(status, { "content-type": "text/html; charset=utf-8" }).end(page(message)),
    () => response.destroy(),
  );
});
server.listen(Number(PORT), "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Listening on http://127.0.0.1:${port}/`);
});
