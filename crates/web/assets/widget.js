// Sluicegate's form widget: a honeypot, a timing token, live advice and challenges. It sets no cookie.
(() => {
  "use strict";

  /**
   * @typedef {{nonce: string, salt: string, cost: number, keyLength: number, keyPrefix: string}} AltchaParameters
   * @typedef {{provider: string, site_key?: string, altcha?: {parameters: AltchaParameters}}} Challenge
   * @typedef {{render: (box: HTMLElement, options: {sitekey?: string, callback: (answer: string) => void}) => void}} Captcha
   */

  const script = /** @type {HTMLScriptElement} */ (document.currentScript);
  const api = new URL(`v1/public/${encodeURIComponent(script.dataset.site ?? "")}/`, script.src);
  const ADVICE_PAUSE_MS = 700;
  /** Each provider's script and the global that it defines. @type {Record<string, [string, string]>} */
  const CAPTCHAS = {
    turnstile: ["https://challenges.cloudflare.com/turnstile/v0/api.js", "turnstile"],
    hcaptcha: ["https://js.hcaptcha.com/1/api.js", "hcaptcha"],
    recaptcha: ["https://www.google.com/recaptcha/api.js", "grecaptcha"],
  };
  const globals = /** @type {Record<string, unknown>} */ (/** @type {unknown} */ (window));

  /**
   * Plain text needs no preflight. A failure gives null: the form must work without us.
   * @param {string} path
   * @param {object} [body]
   * @returns {Promise<{token?: string, advice?: string[]} | null>}
   */
  async function ask(path, body) {
    try {
      const reply = await fetch(new URL(path, api), { method: "POST", credentials: "omit", body: JSON.stringify(body ?? {}) });
      return reply.ok ? await reply.json() : null;
    } catch {
      return null;
    }
  }

  /**
   * @param {HTMLFormElement} form
   * @param {string} name
   * @returns {HTMLInputElement}
   */
  function hiddenField(form, name) {
    const known = form.elements.namedItem(name);
    if (known instanceof HTMLInputElement) return known;
    return form.appendChild(Object.assign(document.createElement("input"), { type: "hidden", name }));
  }

  /**
   * Autofill and password managers pass over a text area that is not displayed, and so do screen readers.
   * @param {HTMLFormElement} form
   */
  function addHoneypot(form) {
    const trap = Object.assign(document.createElement("textarea"), { name: "sluicegate_extra", tabIndex: -1, autocomplete: "off" });
    trap.setAttribute("aria-hidden", "true");
    trap.style.setProperty("display", "none", "important");
    form.append(trap);
  }

  /**
   * A token works once, so call this after a form was sent without leaving the page.
   * @param {HTMLFormElement} form
   */
  async function reset(form) {
    hiddenField(form, "sluicegate_captcha").value = "";
    hiddenField(form, "sluicegate_token").value = (await ask("token"))?.token ?? "";
  }

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLInputElement} field
   */
  function adviseOn(form, field) {
    const note = Object.assign(document.createElement("p"), { className: "sluicegate-advice" });
    note.setAttribute("aria-live", "polite");
    (field.closest("label") ?? field).after(note);
    let timer = 0;
    field.addEventListener("input", () => {
      clearTimeout(timer);
      timer = window.setTimeout(async () => {
        const [role, text] = [field.dataset.sluicegateAdvice || "content", field.value];
        const draft = role === "name" ? { author: { name: text } } : { [role]: text };
        const reply = await ask("advice", { kind: form.dataset.sluicegate || "comment", ...draft });
        if (field.value === text) note.textContent = reply?.advice?.join(" ") ?? "";
      }, ADVICE_PAUSE_MS);
    });
  }

  /**
   * Finds the counter whose derived key starts with the wanted prefix (ALTCHA, version 2).
   * @param {{parameters: AltchaParameters}} challenge
   * @returns {Promise<string>}
   */
  async function solveAltcha(challenge) {
    const { nonce, salt, cost, keyLength, keyPrefix } = challenge.parameters;
    const bytes = (/** @type {string} */ hex) => Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
    const derivation = { name: "PBKDF2", hash: "SHA-256", salt: bytes(salt), iterations: cost };
    for (let counter = 0; ; counter++) {
      const password = bytes(nonce + counter.toString(16).padStart(8, "0"));
      const key = await crypto.subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
      const derived = new Uint8Array(await crypto.subtle.deriveBits(derivation, key, keyLength * 8));
      const derivedKey = Array.from(derived, (byte) => byte.toString(16).padStart(2, "0")).join("");
      if (derivedKey.startsWith(keyPrefix)) return btoa(JSON.stringify({ challenge, solution: { counter, derivedKey } }));
    }
  }

  /**
   * Loads the provider's script only now, so that it sees no visitor who was not in doubt.
   * @param {HTMLElement} box
   * @param {Challenge} challenge
   * @returns {Promise<string>}
   */
  function showCaptcha(box, { provider, site_key: sitekey }) {
    const [source, name] = CAPTCHAS[provider];
    return new Promise((callback, fail) => {
      const render = () => /** @type {Captcha} */ (globals[name]).render(box.appendChild(document.createElement("div")), { sitekey, callback });
      if (globals[name]) return render();
      globals.sluicegateCaptchaReady = render;
      const src = `${source}?render=explicit&onload=sluicegateCaptchaReady`;
      document.head.append(Object.assign(document.createElement("script"), { src, onerror: fail }));
    });
  }

  /**
   * Shows the `challenge` of a 428 reply, and resolves with the answer, which is also put in the form.
   * @param {HTMLFormElement} form
   * @param {Challenge} wanted
   * @returns {Promise<string>}
   */
  async function challenge(form, wanted) {
    form.querySelector(".sluicegate-challenge")?.remove();
    const box = form.appendChild(Object.assign(document.createElement("div"), { className: "sluicegate-challenge" }));
    box.setAttribute("role", "status");
    box.textContent = wanted.altcha ? "One moment: checking that you are not a robot…" : "Please confirm that you are not a robot.";
    try {
      const answer = await (wanted.altcha ? solveAltcha(wanted.altcha) : showCaptcha(box, wanted));
      hiddenField(form, "sluicegate_captcha").value = answer;
      box.textContent = "Thank you.";
      return answer;
    } catch (error) {
      box.textContent = "The check could not run. Your text is still here; please try again.";
      throw error;
    }
  }

  /** @param {HTMLFormElement} form */
  async function protect(form) {
    if (form.elements.namedItem("sluicegate_extra")) return;
    addHoneypot(form);
    form.querySelectorAll("[data-sluicegate-advice]").forEach((field) => adviseOn(form, /** @type {HTMLInputElement} */ (field)));
    window.addEventListener("pageshow", (event) => event.persisted && reset(form));
    const wanted = form.dataset.sluicegateChallenge;
    // A form that came back with a challenge keeps its token, which tells how long it was really open.
    if (!wanted) return reset(form);
    await challenge(form, JSON.parse(wanted));
    form.requestSubmit();
  }

  function start() {
    const marked = /** @type {NodeListOf<HTMLFormElement>} */ (document.querySelectorAll("form[data-sluicegate]"));
    [script.closest("form"), ...marked].forEach((form) => form && protect(form));
  }

  globals.Sluicegate = { protect, reset, challenge };
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
})();
