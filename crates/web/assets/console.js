// The console's keyboard and small comforts. Every page works without this.
(() => {
  "use strict";

  /** In session storage: where the moderator was when a form was sent. */
  const PLACE_KEY = "sluicegate-place";
  /** In local storage: not empty if the moderator has turned the shortcuts off. */
  const SHORTCUTS_OFF_KEY = "sluicegate-shortcuts-off";

  /** The keys that decide on an item, as opposed to moving about. */
  const DECISION_KEYS = ["a", "u", "i", "s", "r", "h", "e"];
  const TEXT_CONTROLS = "input:not([type=checkbox]), textarea, select";
  const RELOAD_DELAY_MS = 1500;

  /**
   * The results are typed as inputs, which have every property that this script uses.
   * @param {string} selector
   * @param {ParentNode} [within]
   * @returns {HTMLInputElement[]}
   */
  function all(selector, within = document) {
    return /** @type {HTMLInputElement[]} */ ([...within.querySelectorAll(selector)]);
  }

  const cards = all("article.card");
  const boxes = all('input[form="bulk"]');
  const [bulkForm] = all("#bulk");
  const [selectAllBox] = all("#select-all");
  const help = /** @type {HTMLDialogElement} */ (document.getElementById("help"));

  /** The index of the card that the keys act on, or -1 on a page without cards. */
  let current = -1;

  // The current card

  /** @param {number} index Past either end, the card at that end is taken. */
  function setCurrent(index) {
    current = Math.min(Math.max(index, 0), cards.length - 1);
    for (const card of cards) {
      card.classList.toggle("current", card === cards[current]);
    }
  }

  /** @param {number} index */
  function moveTo(index) {
    setCurrent(index);
    cards[current]?.focus({ preventScroll: true });
    cards[current]?.scrollIntoView({ block: "nearest" });
  }

  function followFocus() {
    for (const [index, card] of cards.entries()) {
      card.addEventListener("focusin", () => setCurrent(index));
    }
  }

  // The keyboard

  function areShortcutsOn() {
    return !localStorage.getItem(SHORTCUTS_OFF_KEY);
  }

  /**
   * A decision goes to the selection if there is one, else to the current item.
   * @param {string} key
   * @returns {HTMLInputElement | undefined}
   */
  function controlFor(key) {
    const selector = `[data-key="${CSS.escape(key)}"]`;

    const hasSelection = boxes.some((box) => box.checked);
    if (hasSelection && DECISION_KEYS.includes(key)) {
      return all(selector, bulkForm)[0];
    }

    const [onCard] = cards[current] ? all(selector, cards[current]) : [];
    return onCard ?? all(selector).find((control) => !control.closest(".card, #bulk"));
  }

  /**
   * @param {KeyboardEvent} event
   * @returns {boolean} Whether the key did anything.
   */
  function runShortcut(event) {
    const step = { j: 1, k: -1 }[event.key];
    if (step) {
      moveTo(current + step);
      return true;
    }

    // Holding a key down may move, but must not decide.
    if (event.repeat) return false;

    const control = controlFor(event.key);
    if (!control) return false;

    if (control.type === "search") {
      control.focus();
    } else {
      control.click();
    }
    return true;
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    const isTyping = event.target instanceof Element && event.target.matches(TEXT_CONTROLS);
    if (isTyping) {
      if (event.key === "Escape") moveTo(current);
      return;
    }

    const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
    if (help.open || hasModifier || !areShortcutsOn()) return;

    const wasShortcut = runShortcut(event);
    if (wasShortcut) event.preventDefault();
  }

  function setUpHelp() {
    const [opener] = all('[data-opens="help"]');
    opener.hidden = false;
    opener.addEventListener("click", () => help.showModal());

    const [shortcutsBox] = all("#shortcuts-on");
    shortcutsBox.checked = areShortcutsOn();
    shortcutsBox.addEventListener("change", () => {
      localStorage.setItem(SHORTCUTS_OFF_KEY, shortcutsBox.checked ? "" : "yes");
    });
  }

  // Sending a form, and coming back

  /** @param {SubmitEvent} event */
  function onSubmit(event) {
    const form = /** @type {HTMLFormElement} */ (event.target);
    const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
    if (question && !confirm(question)) {
      event.preventDefault();
      return;
    }

    // An undo leads back to the item that it restores.
    const id = undoneId(event.submitter) ?? cards[current]?.dataset.id;
    const place = { page: location.href, index: current, id };
    sessionStorage.setItem(PLACE_KEY, JSON.stringify(place));
  }

  /**
   * The id of the first item that this button restores, if it is the notice's Undo.
   * @param {HTMLElement | null} button
   * @returns {string | undefined}
   */
  function undoneId(button) {
    if (!button?.closest(".notice")) return undefined;

    // A form names an item as `id_version`.
    const [target] = all('.notice [name="item"]');
    return target?.value.split("_")[0];
  }

  /** After a decision, goes on from the same item, or from the one that took its place. */
  function restorePlace() {
    /** @type {{page?: string, index?: number, id?: string}} */
    const place = JSON.parse(sessionStorage.getItem(PLACE_KEY) ?? "{}");
    sessionStorage.removeItem(PLACE_KEY);

    if (place.page !== location.href || place.index === undefined) {
      setCurrent(0);
      return;
    }

    const sameItem = cards.findIndex((card) => card.dataset.id === place.id);
    moveTo(sameItem >= 0 ? sameItem : place.index);
  }

  // Selecting several items

  function showSelection() {
    const count = boxes.filter((box) => box.checked).length;

    const [counter] = all("#selected");
    counter.textContent = count > 0 ? `${count} selected:` : "";

    for (const button of all("button", bulkForm)) {
      button.hidden = count === 0;
    }
    selectAllBox.checked = count === boxes.length;
  }

  function setUpSelection() {
    selectAllBox.closest("label")?.removeAttribute("hidden");

    // `input` fires before `change`, so the boxes are ticked before they are counted.
    selectAllBox.addEventListener("input", () => {
      for (const box of boxes) {
        box.checked = selectAllBox.checked;
      }
    });
    document.addEventListener("change", showSelection);

    showSelection();
  }

  // The rest of the page

  /** On a phone the bars scroll sideways, and should show where you are. */
  function scrollBarsToCurrentLink() {
    for (const link of all("nav [aria-current]")) {
      const bar = link.parentElement;
      if (bar) bar.scrollLeft = link.offsetLeft - bar.clientWidth / 3;
    }
  }

  function reloadIfWorkIsRunning() {
    if (document.querySelector("[data-reloads]")) {
      setTimeout(() => location.reload(), RELOAD_DELAY_MS);
    }
  }

  document.addEventListener("keydown", onKeyDown);
  document.addEventListener("submit", onSubmit);
  followFocus();
  restorePlace();
  if (bulkForm) setUpSelection();
  setUpHelp();
  scrollBarsToCurrentLink();
  reloadIfWorkIsRunning();
})();
