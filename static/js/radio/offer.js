// Offers to link a callsign that is probably the viewer's.

import { request } from "../api.js";
import { showError } from "../dialogs.js";
import { fill, h } from "../dom.js";
import { isFormOf } from "./records.js";

/**
 * Fills a note with the offer, or hides it if the call is linked already.
 * @param {HTMLElement} note
 * @param {string} call
 * @param {import("./records.js").Operator[]} operators
 */
export function offerLink(note, call, operators) {
  note.hidden = !call || operators.some(({ callsign }) => isFormOf(callsign, call));
  const click = () =>
    request("PUT", `operators/${encodeURIComponent(call)}`, { body: {} }).then(() => {
      note.hidden = true;
    }, showError);
  fill(note, [
    h(
      "p",
      {},
      `Is ${call} yours? Link it, and its reports are kept for good and start from where your track says you were.`,
    ),
    h("div", { class: "actions" }, h("button", { type: "button", class: "small", click }, `Link ${call} to me`)),
  ]);
}
