// A directory whose listings appear and disappear as Sluicegate's moderators decide.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Webhook } from "standardwebhooks";

/** @typedef {import("node:http").IncomingMessage} Request */
/** @typedef {{ id: string, visible: boolean, version: number }} State */
/** @typedef {{ title: string, content: string, ip?: string, state?: State }} Listing */
/** @typedef {{ type: string, data: State & { external_id: string } }} WebhookEvent */
/** @typedef {{ status: number, message: string }} Answer */

const MAX_BODY_BYTES = 64 * 1024;
const TIMEOUT_MS = 3000;
const MIN_BACKOFF_MS = 1000;
const MAX_BACKOFF_MS = 60_000;

const HELD = 202;
const RATE_LIMITED = 429;
// These statuses fault the listing itself, so sending it again would not help.
const REFUSALS = [400, 413, 422];

const { SLUICEGATE_URL, SLUICEGATE_KEY, WEBHOOK_SECRET, PORT = "3000" } = process.env;
if (!SLUICEGATE_URL || !SLUICEGATE_KEY || !WEBHOOK_SECRET) {
  throw new Error("Set SLUICEGATE_URL, SLUICEGATE_KEY and WEBHOOK_SECRET.");
}

const webhook = new Webhook(WEBHOOK_SECRET);

/** @type {Map<string, Listing>} */
const listings = new Map();

/** @type {(path: string, body: object, headers?: Record<string, string>) => Promise<Response>} */
const post = (path, body, headers) =>
  fetch(new URL(path, SLUICEGATE_URL), {
    method: "POST",
    headers: {
      authorization: `Bearer ${SLUICEGATE_KEY}`,
      "content-type": "application/json",
      ...headers,
    },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });

/**
 * Events can arrive twice or out of order, so the highest version wins.
 * @type {(listing: Listing, state: State) => void}
 */
const update = (listing, { id, visible, version }) => {
  const knownVersion = listing.state?.version ?? -1;
  if (version > knownVersion) {
    listing.state = { id, visible, version };
  }
};

/**
 * Asks Sluicegate about a listing, and returns the answer for its author.
 * @type {(id: string, listing: Listing) => Promise<Answer>}
 */
const screen = async (id, listing) => {
  const { title, content, ip } = listing;
  const submission = { kind: "listing", title, content, context: { ip }, external_id: id };

  try {
    // The same key on every try: if only the reply was lost, the listing is not stored twice.
    const response = await post("/v1/submissions", submission, { "idempotency-key": id });
    if (response.status === RATE_LIMITED) {
      return { status: RATE_LIMITED, message: "Too many listings. Please try again later." };
    }
    if (REFUSALS.includes(response.status)) {
      return { status: 400, message: "Sorry, that listing cannot be accepted." };
    }
    if (!response.ok) {
      throw new Error(`Sluicegate answered ${response.status}`);
    }

    const verdict = await response.json();
    update(listing, verdict);
    return { status: 200, message: verdict.message };
  } catch (error) {
    console.error(`Holding listing ${id}: ${error}`);
    return { status: HELD, message: "Thanks. Your listing will appear once it has been checked." };
  }
};

/** @type {(id: string, listing: Listing) => Promise<void>} */
const retry = async (id, listing) => {
  let backoff = MIN_BACKOFF_MS;

  while (true) {
    await sleep(backoff);

    const { status } = await screen(id, listing);
    if (status !== HELD && status !== RATE_LIMITED) {
      return;
    }

    backoff = Math.min(backoff * 2, MAX_BACKOFF_MS);
  }
};

/** @type {(form: URLSearchParams, ip?: string) => Promise<Answer>} */
const submit = async (form, ip) => {
  const id = randomUUID();
  const listing = { title: form.get("title") ?? "", content: form.get("content") ?? "", ip };
  listings.set(id, listing);

  const answer = await screen(id, listing);
  if (answer.status === HELD) {
    // The author does not wait for this.
    void retry(id, listing);
  } else if (answer.status >= 400) {
    listings.delete(id);
  }
  return answer;
};

/** @type {(form: URLSearchParams, ip?: string) => Promise<Answer>} */
const report = async (form, ip) => {
  const id = form.get("id") ?? "";
  const state = listings.get(id)?.state;
  if (!state?.visible) {
    return { status: 404, message: "There is no such listing." };
  }

  const path = `/v1/submissions/${state.id}/reports`;
  const notSent = { status: 503, message: "The report was not sent. Please try again." };
  try {
    const response = await post(path, { reason: "spam", reporter: { ip } });
    return response.ok ? { status: 200, message: "Thanks for the report." } : notSent;
  } catch {
    return notSent;
  }
};

/** @type {(body: string, request: Request) => Answer} */
const receiveWebhook = (body, request) => {
  const headers = /** @type {Record<string, string>} */ (request.headers);

  let event;
  try {
    // The signature covers the body as it was sent, so it must not be parsed first.
    event = /** @type {WebhookEvent} */ (webhook.verify(body, headers));
  } catch {
    return { status: 401, message: "Bad signature." };
  }

  if (event.type === "submission.status_changed") {
    const listing = listings.get(event.data.external_id);
    if (listing) {
      update(listing, event.data);
    }
  }
  return { status: 200, message: "" };
};

/** @type {(request: Request) => Promise<Answer>} */
const route = async (request) => {
  if (request.method !== "POST") {
    return { status: 200, message: "" };
  }

  let body = "";
  request.setEncoding("utf8");
  for await (const chunk of request) {
    body += chunk;
    if (body.length > MAX_BODY_BYTES) {
      return { status: 413, message: "That is too long." };
    }
  }

  if (request.url === "/webhook") {
    return receiveWebhook(body, request);
  }

  const form = new URLSearchParams(body);
  const ip = request.socket.remoteAddress;
  if (request.url === "/report") {
    return report(form, ip);
  }
  return submit(form, ip);
};

/** @type {(text: string) => string} */
const escapeHtml = (text) =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** @type {(id: string, listing: Listing) => string} */
const renderListing = (id, { title, content }) => {
  const button = `<button name="id" value="${id}">Report</button>`;

  return `<li><b>${escapeHtml(title)}</b> ${escapeHtml(content)}
        <form method="post" action="/report">${button}</form>`;
};

const FORM =
  '<form method="post" action="/"><p><label>Name <input name="title" required></label>\n' +
  '    <p><label>Description <textarea name="content" required></textarea></label>' +
  "<p><button>Add</button></form>";

/** @type {(message: string) => string} */
const renderPage = (message) => {
  let entries = "";
  for (const [id, listing] of listings) {
    if (listing.state?.visible) {
      entries += renderListing(id, listing);
    }
  }

  return `<!doctype html><title>Directory</title><p>${escapeHtml(message)}<ul>${entries}</ul>
    ${FORM}`;
};

const server = createServer(async (request, response) => {
  let answer;
  try {
    answer = await route(request);
  } catch {
    // One broken request, such as an upload that was cut short, must not stop the server.
    response.destroy();
    return;
  }

  response.writeHead(answer.status, { "content-type": "text/html; charset=utf-8" });
  response.end(renderPage(answer.message));
});

server.listen(Number(PORT), "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Listening on http://127.0.0.1:${port}/`);
});
