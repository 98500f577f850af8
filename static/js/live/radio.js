// The feeds' states and the filter tabs.

import { get } from "../api.js";
import { byId, fill, h } from "../dom.js";
import { loadFilterNames, renderFilterTabs } from "../filter-tabs.js";
import { onSelect } from "../selection.js";
import { feedStatus } from "../spots.js";

/** @type {import("../types.js").Feed[]} */
let feeds = [];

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

const renderTabs = () => renderFilterTabs({ all: "All", edit: "Filters…" });

export async function loadFilters() {
  await loadFilterNames();
  renderTabs();
}

onSelect(renderTabs);
