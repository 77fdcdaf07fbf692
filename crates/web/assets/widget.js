// Sluicegate's form widget: a honeypot, a timing token, live advice and challenges.
// It sets no cookie.
(() => {
  "use strict";

  /**
   * @typedef {object} AltchaParameters
   * @property {string} nonce
   * @property {string} salt
   * @property {number} cost
   * @property {number} keyLength In bytes.
   * @property {string} keyPrefix
   */

  /**
   * @typedef {object} Challenge
   * @property {string} provider
   * @property {string} [site_key]
   * @property {{parameters: AltchaParameters}} [altcha]
   */

  /**
   * @typedef {object} Captcha A provider's global, which its script fills in as it loads.
   * @property {(box: HTMLElement, options: object) => void} [render]
   * @property {(callback: () => void) => void} [ready]
   */

  const HONEYPOT_FIELD = "sluicegate_extra";
  const TOKEN_FIELD = "sluicegate_token";
  const CAPTCHA_FIELD = "sluicegate_captcha";

  /** Advice is asked for once the visitor has stopped typing for this long. */
  const ADVICE_DELAY_MS = 700;

  /**
   * Each provider's script, and the global that it defines.
   * @type {Record<string, {url: string, global: string}>}
   */
  const CAPTCHAS = {
    turnstile: {
      url: "https://challenges.cloudflare.com/turnstile/v0/api.js",
      global: "turnstile",
    },
    hcaptcha: { url: "https://js.hcaptcha.com/1/api.js", global: "hcaptcha" },
    recaptcha: { url: "https://www.google.com/recaptcha/api.js", global: "grecaptcha" },
  };

  const globals = /** @type {Record<string, unknown>} */ (/** @type {unknown} */ (window));
  const script = /** @type {HTMLScriptElement} */ (document.currentScript);
  const site = encodeURIComponent(script.dataset.site ?? "");
  const apiUrl = new URL(`v1/public/${site}/`, script.src);

  /**
   * Posts to the public API. A failure gives null: the form must work without us.
   * @param {string} path
   * @param {object} [body]
   * @returns {Promise<{token?: string, advice?: string[]} | null>}
   */
  async function post(path, body = {}) {
    try {
      // Without a content type the JSON goes as plain text, which needs no preflight.
      const reply = await fetch(new URL(path, apiUrl), {
        method: "POST",
        credentials: "omit",
        body: JSON.stringify(body),
      });
      return reply.ok ? await reply.json() : null;
    } catch {
      return null;
    }
  }

  // Hidden fields

  /**
   * The form's input of this name, which is added if there is none.
   * @param {HTMLFormElement} form
   * @param {string} name
   * @returns {HTMLInputElement}
   */
  function hiddenField(form, name) {
    const existing = form.elements.namedItem(name);
    if (existing instanceof HTMLInputElement) return existing;

    const field = document.createElement("input");
    field.type = "hidden";
    field.name = name;
    form.append(field);
    return field;
  }

  /**
   * Autofill, password managers and screen readers pass over a text area that is not displayed.
   * @param {HTMLFormElement} form
   */
  function addHoneypot(form) {
    const honeypot = document.createElement("textarea");
    honeypot.name = HONEYPOT_FIELD;
    honeypot.tabIndex = -1;
    honeypot.autocomplete = "off";
    honeypot.setAttribute("aria-hidden", "true");
    honeypot.style.setProperty("display", "none", "important");
    form.append(honeypot);
  }

  /**
   * A token works once, so call this after a form was sent without leaving the page.
   * @param {HTMLFormElement} form
   */
  async function reset(form) {
    hiddenField(form, CAPTCHA_FIELD).value = "";

    const tokenField = hiddenField(form, TOKEN_FIELD);
    const reply = await post("token");
    tokenField.value = reply?.token ?? "";
  }

  // Advice

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLInputElement} field
   */
  function adviseOn(form, field) {
    const note = document.createElement("p");
    note.className = "sluicegate-advice";
    note.setAttribute("aria-live", "polite");

    const labelOrField = field.closest("label") ?? field;
    labelOrField.after(note);

    let timer = 0;
    field.addEventListener("input", () => {
      clearTimeout(timer);
      timer = window.setTimeout(() => showAdvice(form, field, note), ADVICE_DELAY_MS);
    });
  }

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLInputElement} field
   * @param {HTMLElement} note
   */
  async function showAdvice(form, field, note) {
    const kind = form.dataset.sluicegate || "comment";
    const role = field.dataset.sluicegateAdvice || "content";
    const text = field.value;

    const draft = role === "name" ? { author: { name: text } } : { [role]: text };
    const reply = await post("advice", { kind, ...draft });

    // The visitor may have typed on while the advice was on its way.
    if (field.value === text) {
      note.textContent = reply?.advice?.join(" ") ?? "";
    }
  }

  // Challenges

  /** @param {string} hex */
  function bytesFromHex(hex) {
    const pairs = hex.match(/../g) ?? [];
    return Uint8Array.from(pairs, (pair) => parseInt(pair, 16));
  }

  /** @param {Uint8Array} bytes */
  function hexFromBytes(bytes) {
    const pairs = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0"));
    return pairs.join("");
  }

  /**
   * Finds the counter whose derived key starts with the wanted prefix (ALTCHA, version 2).
   * @param {{parameters: AltchaParameters}} challenge
   * @returns {Promise<string>}
   */
  async function solveAltcha(challenge) {
    const { nonce, salt, cost, keyLength, keyPrefix } = challenge.parameters;
    const pbkdf2 = { name: "PBKDF2", hash: "SHA-256", salt: bytesFromHex(salt), iterations: cost };

    for (let counter = 0; ; counter++) {
      // The password is the nonce, followed by the counter as four big-endian bytes.
      const password = bytesFromHex(nonce + counter.toString(16).padStart(8, "0"));
      const key = await crypto.subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
      const bits = await crypto.subtle.deriveBits(pbkdf2, key, keyLength * 8);
      const derivedKey = hexFromBytes(new Uint8Array(bits));

      if (derivedKey.startsWith(keyPrefix)) {
        const solution = { counter, derivedKey };
        return btoa(JSON.stringify({ challenge, solution }));
      }
    }
  }

  /**
   * Loads the provider's script only when it is needed, so that the provider sees no visitor who
   * was not in doubt.
   * @param {HTMLElement} box
   * @param {Challenge} challenge
   * @returns {Promise<string>}
   */
  function showCaptcha(box, challenge) {
    const { url, global } = CAPTCHAS[challenge.provider];
    const loaded = () => /** @type {Captcha | undefined} */ (globals[global]);

    return new Promise((resolve, reject) => {
      function render() {
        const holder = document.createElement("div");
        box.append(holder);

        const options = {
          sitekey: challenge.site_key,
          callback: resolve,
          "error-callback": () => reject(new Error("the provider's check failed")),
        };
        try {
          loaded()?.render?.(holder, options);
        } catch (error) {
          reject(error);
        }
      }

      // The page may be loading the same provider for a form of its own.
      const captcha = loaded();
      if (captcha?.render) {
        render();
        return;
      }
      if (captcha?.ready) {
        captcha.ready(render);
        return;
      }

      // The provider's script calls the global that its `onload` parameter names.
      globals.sluicegateCaptchaReady = render;
      const loader = document.createElement("script");
      loader.src = `${url}?render=explicit&onload=sluicegateCaptchaReady`;
      loader.onerror = reject;
      document.head.append(loader);
    });
  }

  /**
   * Shows the `challenge` of a 428 reply. Resolves with the answer, which is also put in the form.
   * @param {HTMLFormElement} form
   * @param {Challenge} wanted
   * @returns {Promise<string>}
   */
  async function challenge(form, wanted) {
    form.querySelector(".sluicegate-challenge")?.remove();

    const box = document.createElement("div");
    box.className = "sluicegate-challenge";
    form.append(box);
    box.setAttribute("role", "status");
    box.textContent = wanted.altcha
      ? "One moment: checking that you are not a robot…"
      : "Please confirm that you are not a robot.";

    try {
      const answer = await (wanted.altcha ? solveAltcha(wanted.altcha) : showCaptcha(box, wanted));
      hiddenField(form, CAPTCHA_FIELD).value = answer;
      box.textContent = "Thank you.";
      return answer;
    } catch (error) {
      box.textContent = "The check could not run. Your text is still here; please try again.";
      throw error;
    }
  }

  // Starting

  /** @param {HTMLFormElement} form */
  async function protect(form) {
    const isProtected = form.elements.namedItem(HONEYPOT_FIELD) !== null;
    if (isProtected) return;

    addHoneypot(form);
    for (const field of form.querySelectorAll("[data-sluicegate-advice]")) {
      adviseOn(form, /** @type {HTMLInputElement} */ (field));
    }

    // The Back button can bring the page back as it was, with a token that has been used.
    window.addEventListener("pageshow", (event) => {
      if (event.persisted) reset(form);
    });

    const wanted = form.dataset.sluicegateChallenge;
    if (wanted) {
      // A form that came back with a challenge keeps its token, which tells how long it was
      // really open.
      await challenge(form, JSON.parse(wanted));
      form.requestSubmit();
    } else {
      await reset(form);
    }
  }

  function start() {
    const enclosingForm = script.closest("form");
    if (enclosingForm) protect(enclosingForm);

    for (const form of document.querySelectorAll("form[data-sluicegate]")) {
      protect(/** @type {HTMLFormElement} */ (form));
    }
  }

  globals.Sluicegate = { protect, reset, challenge };

  if (document.readyState === "loading") {
    document.addEventListener("DOMContentLoaded", start);
  } else {
    start();
  }
})();
