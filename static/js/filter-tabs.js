// The tabs that narrow a list of spots to one filter.

import { get } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { select, selected } from "./selection.js";

/** @type {string[]} */
let filters = [];

/** Fetches the filters' names, and lets go of a selected filter that is gone. */
export async function loadFilterNames() {
  /** @type {{filters: import("./types.js").Filter[]}} */
  const answer = await get("filters");
  filters = [...new Set(answer.filters.map(({ name }) => name))];
  if (selected("filter") && !filters.includes(selected("filter"))) select({ filter: "" });
}

/** @param {{all: string, edit: string}} labels of the tab without a filter, and of the link to Settings */
export function renderFilterTabs({ all, edit }) {
  const tab = (/** @type {string} */ filter) =>
    h(
      "button",
      {
        "aria-pressed": String(filter === selected("filter")),
        "data-key": `tab:${filter}`,
        click: () => select({ filter }),
      },
      filter || all,
    );
  fill(byId("filter-tabs"), [
    ...["", ...filters].map(tab),
    h("a", { href: "/settings#filters", class: "button quiet" }, edit),
  ]);
}
