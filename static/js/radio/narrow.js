// Narrows the reports to one source or one mode, and lists the squares that they were sent from.

import { byId, fill, h } from "../dom.js";
import { count, number } from "../format.js";
import { select, selected } from "../selection.js";
import { SOURCE_NAMES } from "../spots.js";

export const narrowingQuery = () => ({ source: selected("source"), mode: selected("mode") });

/**
 * @param {"source" | "mode"} key
 * @param {string[]} values
 * @param {(value: string) => string} label
 */
function offer(key, values, label) {
  const picker = byId(key, HTMLSelectElement);
  const choices = [...new Set(["", ...values, selected(key)])];
  fill(
    picker,
    choices.map((value) => h("option", { value }, value ? label(value) : `All ${key}s`)),
  );
  picker.value = selected(key);
  picker.onchange = () => select({ [key]: picker.value, place: "", at: "" });
}

/** @param {{sources: string[], modes: string[]}} summary what there is of the call */
export function renderNarrowing({ sources, modes }) {
  offer("source", sources, (source) => SOURCE_NAMES[source] ?? source);
  offer("mode", modes, (mode) => (mode === "UNKNOWN" ? "Not stated" : mode));
  byId("narrowing").hidden = sources.length < 2 && modes.length < 2 && !selected("source") && !selected("mode");
}

/**
 * Counts the reports by the four-character square that they were sent from. A home grid or a prefix is only a guess.
 * @param {import("./records.js").Report[]} reports
 */
export function operatedSquares(reports) {
  /** @type {Map<string, number>} */
  const squares = new Map();
  for (const { from } of reports) {
    if (from?.source !== "track" && from?.source !== "grid") continue;
    const square = from.grid.slice(0, 4);
    squares.set(square, (squares.get(square) ?? 0) + 1);
  }
  return squares;
}

/** @param {Map<string, number>} squares */
export function renderSquares(squares) {
  byId("squares").hidden = squares.size === 0;
  byId("squares-title").textContent = `Operated from ${count(squares.size, "grid square")}`;
  fill(
    byId("square-list"),
    [...squares].map(([square, reports]) =>
      h(
        "li",
        { title: count(reports, "report") },
        h("strong", {}, square),
        " ",
        h("span", { class: "hint" }, number(reports)),
      ),
    ),
  );
}
