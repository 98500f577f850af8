// Making corrections, and taking back those that shaped a row.

import { get, request } from "../api.js";
import { guarded, toast } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import { endsOf, openRowAt } from "./rows.js";
import { momentAt, span } from "./times.js";

/** @typedef {{kind: "stay" | "no_stay", start: string, end: string, lat: number, lon: number}} Correction */

/**
 * Saves a correction, and opens the row that it makes.
 * @param {string} user
 * @param {Correction} correction
 */
export async function correct(user, { kind, start, end, lat, lon }) {
  await request("POST", "corrections", { query: { user }, body: { kind, start, end, lat, lon } });
  await openRowAt(start);
}

/** @param {import("./rows.js").Stay} stay */
export const removeStay = (stay) => correct(stay.user, { ...stay, kind: "no_stay" });

/**
 * @param {import("./rows.js").Row} row
 * @param {Correction & {id: number}} correction
 */
function note(row, { id, kind, start, end }) {
  const [place] = endsOf(row);
  const when = span(momentAt(start, place), momentAt(end, place));
  const click = guarded(async () => {
    await request("DELETE", `corrections/${id}`, { query: { user: row.user } });
    toast("Took the correction back.");
    await openRowAt(start);
  });
  return h(
    "p",
    { class: "note correction" },
    h("span", {}, `You ${kind === "stay" ? "added" : "removed"} a stay: ${when}.`),
    h("button", { class: "small", "data-key": id, click }, "Take back"),
  );
}

/**
 * @param {import("./rows.js").Row} row
 * @param {AbortSignal} signal
 */
export async function renderCorrections(row, signal) {
  const parent = byId(`${row.kind}-corrections`);
  if (!row.corrections) return fill(parent, []);
  /** @type {(Correction & {id: number})[]} */
  const all = await get("corrections", { user: row.user }, signal);
  const own = all.filter(({ id }) => row.corrections?.includes(id));
  fill(
    parent,
    own.map((correction) => note(row, correction)),
  );
}
