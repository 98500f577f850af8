// The logbook's ticked trips, rules and printing.

import { defineHook } from "../actions.js";
import { byId } from "../dom.js";
import { number } from "../format.js";

const boxes = (state = "") => [
  .../** @type {NodeListOf<HTMLInputElement>} */ (document.querySelectorAll(`.trips [name="start"]${state}`)),
];

/** @type {HTMLInputElement | null} Where a range that is ticked with Shift begins. */
let lastClicked = null;

function renderTicked() {
  const ticked = boxes(":checked").length;
  const all = byId("tick-all", HTMLInputElement);
  all.checked = ticked > 0 && ticked === boxes().length;
  all.indeterminate = ticked > 0 && !all.checked;
  byId("ticked-count").textContent = `${number(ticked)} selected`;
}

/**
 * @param {HTMLInputElement[]} some
 * @param {boolean} checked
 */
function tick(some, checked) {
  for (const box of some) box.checked = checked;
  renderTicked();
}

/** @param {MouseEvent} event */
function click({ target, shiftKey }) {
  if (!(target instanceof HTMLInputElement)) return;
  const all = boxes();
  if (target.id === "tick-all") return tick(all, target.checked);
  const anchor = shiftKey && lastClicked?.isConnected ? lastClicked : target;
  const ends = [all.indexOf(anchor), all.indexOf(target)];
  lastClicked = target;
  tick(all.slice(Math.min(...ends), Math.max(...ends) + 1), target.checked);
}

/** @param {Record<string, any>} change */
function addTicked(change) {
  change.starts = boxes(":checked").map(({ value }) => value);
}

const untick = () => tick(boxes(), false);

defineHook("clear-trips", { before: addTicked, after: untick });
defineHook("change-trips", {
  before(change) {
    for (const name of ["purpose", "note"]) if (!change[name].trim()) delete change[name];
    if (Object.keys(change).length === 0) throw new Error("Give a purpose or a note");
    addTicked(change);
  },
  after: untick,
});
defineHook("rule", {
  before(rule) {
    for (const name of ["from_place", "to_place"]) rule[name] = Number(rule[name]);
  },
  // The rule may have been begun in a trip's dialog.
  after: () => /** @type {HTMLDialogElement | null} */ (document.querySelector("dialog[open]"))?.close(),
});
defineHook("print", { before: () => print() });

const section = document.getElementById("logbook");
if (section) {
  section.onclick = click;
  document.addEventListener("refreshed", renderTicked);
  const filter = byId("logbook-filter", HTMLFormElement);
  for (const select of filter.querySelectorAll("select")) select.onchange = () => filter.requestSubmit();
}
