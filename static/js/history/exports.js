// The links that download positions.

import { apiUrl } from "../api.js";
import { byId } from "../dom.js";

/**
 * Points a group of export links at some positions.
 * @param {string} id
 * @param {import("../api.js").Query} query
 */
export function linkExports(id, query) {
  for (const anchor of byId(id).querySelectorAll("a")) {
    anchor.href = apiUrl("positions", { ...query, format: anchor.dataset.format, download: 1 });
  }
}
