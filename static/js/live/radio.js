// The feeds' states and the filter tabs.

import { get } from "../api.js";
import { byId, fill, h } from "../dom.js";
import { onSelect, select, selected } from "../selection.js";
import { feedStatus } from "../spots.js";

/** @type {import("../types.js").Feed[]} */
let feeds = [];
/** @type {string[]} */
let filters = [];

function renderFeeds() {
  fill(
    byId("feed-list"),
    feeds.map((feed) => h("li", { title: feed.reason }, ...feedStatus(feed))),
  );
}

export async function loadFeeds() {
  feeds = await get("feeds");
  byId("radio").hidden = feeds.length === 0;
  renderFeeds();
}

/** @param {import("../types.js").Feed} changed */
export function updateFeed(changed) {
  feeds = feeds.map((feed) => (feed.name === changed.name ? changed : feed));
  renderFeeds();
}

function renderTabs() {
  /** @param {string} filter */
  const tab = (filter) =>
    h(
      "button",
      {
        "aria-pressed": String(filter === selected("filter")),
        "data-key": `tab:${filter}`,
        click: () => select({ filter }),
      },
      filter || "All",
    );
  fill(byId("filter-tabs"), [
    ...["", ...filters].map(tab),
    h("a", { href: "/settings#filters", class: "button quiet" }, "Filters…"),
  ]);
}

export async function loadFilters() {
  /** @type {{filters: import("../types.js").Filter[]}} */
  const answer = await get("filters");
  filters = [...new Set(answer.filters.map(({ name }) => name))];
  if (selected("filter") && !filters.includes(selected("filter"))) select({ filter: "" });
  renderTabs();
}

onSelect(renderTabs);
