import { ApiError, get, ifMatch, request } from "../api.js";
import { config } from "../config.js";
import { confirmLoss, guarded } from "../dialogs.js";
import { byId, fill, h, say } from "../dom.js";
import { sentence } from "../format.js";
import { editFilter, filterPath } from "./filter-editor.js";
import { row } from "./row.js";

/** @typedef {import("../types.js").Filter} Filter */

/**
 * Puts a filter's conditions into words.
 * @param {Filter} filter
 */
function conditions(filter) {
  const list = (/** @type {string} */ key, prefix = "") => {
    const values = [filter[key] ?? []].flat();
    return values.length > 0 && prefix + values.join(", ");
  };
  /** @type {(key: string, unit: string) => string | false} */
  const limits = (key, unit) => {
    const [min, max] = [filter[`min_${key}`] ?? null, filter[`max_${key}`] ?? null];
    if (min === null) return max !== null && `up to ${max} ${unit}`;
    return max === null ? `${min} ${unit} or more` : `${min} to ${max} ${unit}`;
  };
  if (["bands", "modes", "spot_types"].some((key) => filter[key]?.length === 0)) return "Matches nothing";
  const parts = [
    list("dx_call", filter.base_call ? "base call " : ""),
    filter.polo_notes_url && "calls from a list",
    list("spotter", "heard by "),
    ...["bands", "modes", "spot_types"].map((key) => list(key)),
    limits("snr", "dB"),
    limits("wpm", "WPM"),
  ];
  return parts.filter(Boolean).join(" · ") || "Every spot";
}

/** @param {Filter} filter */
async function remove(filter) {
  if (!(await confirmLoss(`Delete ${filter.name}?`, "Delete filter", "Its tab and its queue go with it."))) return;
  try {
    await request("DELETE", filterPath(filter.name), { headers: ifMatch(filter.version) });
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 412)) throw error;
    throw new Error("The filter was changed elsewhere just now, so it was not deleted");
  } finally {
    await loadFilters();
  }
}

/** @param {Filter} filter */
function filterRow(filter) {
  const editable = config.admin && filter.source !== "config";
  const origin = filter.source === "config" ? " · set in the config file" : "";
  return row(filter.name, [h("strong", {}, filter.name), h("p", { class: "hint" }, conditions(filter) + origin)], {
    Edit: editable && (() => editFilter(filter).then(loadFilters)),
    Delete: editable && (() => remove(filter)),
  });
}

export async function loadFilters() {
  /** @type {{queues: boolean, note?: string, filters: Filter[]}} */
  const { queues, note, filters } = await get("filters");
  if (filters.length) byId("filters").hidden = false;
  say(byId("filter-note"), queues || !note ? "" : sentence(note));
  fill(byId("filter-list"), filters.map(filterRow));
}

if (config.admin) byId("add-filter").onclick = guarded(() => editFilter(null).then(loadFilters));
