// The table of spots. New rows wait while it is paused or someone is reading it.

import { ApiError, get, link } from "../api.js";
import { showError } from "../dialogs.js";
import { byId, say } from "../dom.js";
import { onSelect, selected } from "../selection.js";
import { spotRow } from "../spots.js";
import { batched } from "../timing.js";
import { addToMap, clearMap } from "./spot-map.js";

/** @typedef {import("../types.js").StoredSpot} StoredSpot */

const MAX_ROWS = 200;

const body = byId("spots", HTMLTableSectionElement);
const scroller = byId("spot-scroll");

let filter = selected("filter");
let paused = false;
let hovered = false;
let newestShown = 0;
/** @type {Map<number, import("../types.js").Spot>} by id */
const waiting = new Map();

function beingRead() {
  const selection = getSelection();
  const selecting = selection?.type === "Range" && scroller.contains(selection.anchorNode);
  return body.rows.length > 0 && (hovered || selecting || scroller.scrollTop > 0 || scroller.matches(":focus-visible"));
}

function flush() {
  const fresh = [...waiting].sort(([a], [b]) => b - a).slice(0, MAX_ROWS);
  waiting.clear();
  newestShown = fresh[0]?.[0] ?? newestShown;
  body.prepend(...fresh.map(([, spot]) => spotRow(spot, link("/radio", { view: "heard", call: spot.dx_call }))));
  while (body.rows.length > MAX_ROWS) body.deleteRow(-1);
  say(byId("spots-waiting"), "");
  const absence = filter ? "No recent spot matches this filter." : "No spots yet. They appear here as they arrive.";
  say(byId("no-spots"), body.rows.length ? "" : absence);
}

function render() {
  if (!paused && !beingRead()) flush();
  else if (waiting.size) say(byId("spots-waiting"), `Show ${waiting.size}${waiting.size < MAX_ROWS ? "" : "+"} new`);
}

const renderSoon = batched(400, render);

/** @param {StoredSpot} stored */
function queue(stored) {
  const { id, spot } = stored;
  if (id <= newestShown) return;
  addToMap(stored);
  waiting.set(id, spot);
  if (waiting.size > MAX_ROWS) waiting.delete(Math.min(...waiting.keys()));
}

/** @type {Promise<unknown>} Rows are added at the top only, so live spots wait for the older ones being fetched. */
let loading = Promise.resolve();

/** @param {StoredSpot} stored */
export async function addSpot(stored) {
  await loading;
  if (filter && !stored.filters?.includes(filter)) return;
  queue(stored);
  renderSoon();
}

export function loadSpots() {
  const asked = filter;
  loading = get("spots", { limit: MAX_ROWS, filter }).then(
    (/** @type {StoredSpot[]} */ spots) => {
      if (asked !== filter) return;
      // Lower ids than those shown mean another database, as after a restore.
      if ((spots[0]?.id ?? 0) < newestShown && !paused) clear();
      spots.forEach(queue);
      if (body.rows.length) render();
      else flush();
    },
    // A filter that is gone is dropped from the URL when the tabs load.
    (error) => (error instanceof ApiError && error.status === 404) || showError(error),
  );
  return loading;
}

function clear() {
  waiting.clear();
  newestShown = 0;
  body.replaceChildren();
  clearMap();
}

function catchUp() {
  scroller.scrollTop = 0;
  flush();
}

body.onclick = ({ target }) => {
  const beside = target instanceof Element && !target.closest("a") && getSelection()?.type !== "Range";
  if (beside) target.closest("tr")?.querySelector("a")?.click();
};
byId("spots-waiting").onclick = catchUp;
byId("pause").onclick = () => {
  paused = !paused;
  byId("pause").textContent = paused ? "Resume" : "Pause";
  if (!paused) catchUp();
};
scroller.onpointerenter = () => {
  hovered = true;
};
scroller.onpointerleave = () => {
  hovered = false;
  renderSoon();
};
scroller.onscroll = scroller.onblur = renderSoon;
onSelect(() => {
  if (filter === selected("filter")) return;
  filter = selected("filter");
  clear();
  loadSpots();
});
