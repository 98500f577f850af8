// The panel shows one view at a time: the days' timeline, or something that was opened.

import { dayOf } from "../days.js";
import { byId, fill } from "../dom.js";
import * as format from "../format.js";
import { selected } from "../selection.js";
import { figures } from "./figures.js";
import { selectWithin } from "./range.js";
import { NOTHING_OPEN, rowName, rowSpan } from "./rows.js";

/** @typedef {import("./rows.js").Row} Row */

const KINDS = ["trip", "stay", "gap"];
const VIEWS = ["history", "spot", ...KINDS];

/** Hears "left" before another view is shown, and "changed" after the viewer has changed their history. */
export const page = new EventTarget();
export const announceChange = () => page.dispatchEvent(new Event("changed"));

let shown = "";
/** @type {Row | undefined} The row that was open last. */
let lastRow;

/**
 * Shows a view, or with "" none, and reports whether it has only now been opened.
 * @param {string} id
 * @param {string} subject what it shows, if it was opened for one thing
 */
export function showView(id, subject = "") {
  if (shown === id + subject) return false;
  shown = id + subject;
  page.dispatchEvent(new Event("left"));
  for (const view of VIEWS) byId(view).hidden = view !== id;
  if (subject) {
    byId(id).scrollIntoView();
    byId(`${id}-name`).focus({ preventScroll: true });
  }
  return true;
}

/**
 * Shows the view of a row with its heading and figures, as `showView` does.
 * @param {Row["kind"]} kind
 * @param {Row | undefined} row
 * @param {import("./figures.js").Figure[]} stats
 */
export function showRow(kind, row, stats) {
  lastRow = row;
  byId(`${kind}-name`).textContent = row ? rowName(row) : `There is no such ${kind}`;
  byId(`${kind}-when`).textContent = row
    ? `${rowSpan(row)} · ${format.deviceLabel(row)}`
    : "It may have been corrected, or its positions deleted.";
  fill(byId(`${kind}-stats`), figures(stats));
  byId(`${kind}-body`).hidden = !row;
  return showView(kind, JSON.stringify([row?.user, row?.device, selected(kind)]));
}

/** Puts the keyboard back on the row that was open last, if it is listed. */
export function focusLastRow() {
  const entry = lastRow && byId("list").querySelector(`[data-key="${lastRow.kind} ${lastRow.start}"]`);
  if (entry instanceof HTMLElement) entry.focus();
  lastRow = undefined;
}

function closeRow() {
  const hasDays = ["from", "to", "days"].some(selected);
  const day = lastRow && !hasDays && dayOf(lastRow.start);
  selectWithin({ ...NOTHING_OPEN, ...(day && { from: day, to: day }) });
}

for (const kind of KINDS) byId(`close-${kind}`).onclick = closeRow;
