// The console's keyboard and small comforts. Every page works without this.
(() => {
  "use strict";

  const PLACE = "sluicegate-place";
  const SHORTCUTS_OFF = "sluicegate-shortcuts-off";

  /**
   * @param {string} selector
   * @param {ParentNode} [within]
   * @returns {HTMLInputElement[]}
   */
  const all = (selector, within = document) => /** @type {HTMLInputElement[]} */ ([...within.querySelectorAll(selector)]);

  const cards = all("article.card");
  const boxes = all('input[form="bulk"]');
  const [bulk] = all("#bulk");
  const [selectAll] = all("#select-all");
  const help = /** @type {HTMLDialogElement} */ (document.getElementById("help"));
  let current = -1;

  /**
   * @param {number} index
   * @param {boolean} [takeFocus]
   */
  function select(index, takeFocus = true) {
    current = Math.min(Math.max(index, 0), cards.length - 1);
    cards.forEach((card, at) => card.classList.toggle("current", at === current));
    if (takeFocus && cards[current]) {
      cards[current].focus({ preventScroll: true });
      cards[current].scrollIntoView({ block: "nearest" });
    }
  }

  function showSelection() {
    const count = boxes.filter((box) => box.checked).length;
    all("#selected")[0].textContent = count ? `${count} selected:` : "";
    all("button", bulk).forEach((button) => (button.hidden = !count));
    selectAll.checked = count === boxes.length;
  }

  /**
   * A decision goes to the selection if there is one, else to the current item.
   * @param {string} key
   * @returns {HTMLInputElement | undefined}
   */
  function controlFor(key) {
    const selector = `[data-key="${CSS.escape(key)}"]`;
    const [own] = cards[current] ? all(selector, cards[current]) : [];
    if (boxes.some((box) => box.checked) && "auisrhe".includes(key)) return all(selector, bulk)[0];
    return own ?? all(selector).find((control) => !control.closest(".card, #bulk"));
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const typing = event.target instanceof Element && event.target.matches("input:not([type=checkbox]), textarea, select");
    if (typing && event.key === "Escape") return select(current);
    if (typing || help.open || event.ctrlKey || event.metaKey || event.altKey || localStorage.getItem(SHORTCUTS_OFF)) return;
    const step = { j: 1, k: -1 }[event.key];
    // Holding a key down may move, but must not decide.
    const control = event.repeat ? undefined : controlFor(event.key);
    if (step) select(current + step);
    else if (control?.type === "search") control.focus();
    else if (control) control.click();
    else return;
    event.preventDefault();
  }

  /** After a decision the page loads again; go on from the same item, or from the one that took its place. */
  function restorePlace() {
    /** @type {{page?: string, index?: number, id?: string}} */
    const place = JSON.parse(sessionStorage.getItem(PLACE) ?? "{}");
    sessionStorage.removeItem(PLACE);
    if (place.page !== location.href || place.index === undefined) return select(0, false);
    const same = cards.findIndex((card) => card.dataset.id === place.id);
    select(same >= 0 ? same : place.index);
  }

  document.addEventListener("keydown", onKey);
  document.addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm ?? /** @type {HTMLElement} */ (event.target).dataset.confirm;
    if (question && !confirm(question)) return event.preventDefault();
    // An undo leads back to the item that it restores.
    const [undone] = event.submitter?.closest(".notice") ? all('.notice [name="item"]') : [];
    const id = undone?.value.split("_")[0] ?? cards[current]?.dataset.id;
    sessionStorage.setItem(PLACE, JSON.stringify({ page: location.href, index: current, id }));
  });
  cards.forEach((card, index) => card.addEventListener("focusin", () => select(index, false)));
  restorePlace();

  if (bulk) {
    selectAll.closest("label")?.removeAttribute("hidden");
    selectAll.addEventListener("input", () => boxes.forEach((box) => (box.checked = selectAll.checked)));
    document.addEventListener("change", showSelection);
    showSelection();
  }

  const [opener] = all('[data-opens="help"]');
  const [shortcutsOn] = all("#shortcuts-on");
  opener.hidden = false;
  opener.addEventListener("click", () => help.showModal());
  shortcutsOn.checked = !localStorage.getItem(SHORTCUTS_OFF);
  shortcutsOn.addEventListener("change", () => localStorage.setItem(SHORTCUTS_OFF, shortcutsOn.checked ? "" : "yes"));

  // On a phone the bars scroll sideways, and should show where you are.
  for (const link of all("nav [aria-current]")) {
    if (link.parentElement) link.parentElement.scrollLeft = link.offsetLeft - link.parentElement.clientWidth / 3;
  }
  if (all("[data-reloads]").length) setTimeout(() => location.reload(), 1500);
})();
