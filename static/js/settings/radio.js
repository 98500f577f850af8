// What the forms for feeds, callsigns and alerts need beyond their attributes.
// Saving under a name in use would replace that record, so adding checks the name first.

import { defineHook } from "../actions.js";
import { get, request } from "../api.js";
import { byId, field } from "../dom.js";
import { refreshLists } from "../lists.js";
import { isFormOf } from "../radio/records.js";

/**
 * Names a new feed after its host, unless a name was typed.
 * @param {string} typed
 * @param {string} host
 */
async function freeFeedName(typed, host) {
  /** @type {import("../types.js").Feed[]} */
  const feeds = await get("feeds");
  const taken = (/** @type {string} */ name) => feeds.some((feed) => feed.name.toLowerCase() === name.toLowerCase());
  if (taken(typed)) throw new Error(`There is already a feed named ${typed}`);
  if (typed) return typed;
  const stem = host.endsWith("reversebeacon.net") ? "rbn" : (host.match(/[a-z][a-z0-9-]+/i)?.[0] ?? "feed");
  let name = stem;
  for (let n = 2; taken(name); n++) name = `${stem}-${n}`;
  return name.toLowerCase();
}

/** @param {Record<string, any>} feed */
function tidyFeed(feed) {
  feed.callsign = feed.callsign.trim().toUpperCase();
  feed.host = feed.host.trim();
}

defineHook("edit-feed", { before: tidyFeed });
defineHook("add-feed", {
  async before(feed) {
    tidyFeed(feed);
    feed.name = await freeFeedName(feed.name.trim(), feed.host);
  },
  // The form for the first feed gives way to this button.
  after: () => refreshLists().then(() => byId("add-feed").focus()),
});

defineHook("add-source", {
  async before(feed) {
    if (feed.link) await request("PUT", `operators/${encodeURIComponent(feed.link.trim())}`, { body: {} });
    delete feed.link;
  },
});

defineHook("add-operator", {
  async before({ callsign }) {
    /** @type {{callsign: string}[]} */
    const operators = await get("operators");
    const taken = operators.find((operator) => isFormOf(callsign, operator.callsign));
    if (taken) throw new Error(`${taken.callsign} is already linked`);
  },
});

/** @param {Record<string, any>} alert */
function quietInSeconds(alert) {
  alert.quiet_s = Math.round(60 * alert.quiet);
  delete alert.quiet;
}

defineHook("edit-alert", { before: quietInSeconds });
defineHook("add-alert", {
  async before(alert) {
    /** @type {{name: string}[]} */
    const alerts = await get("alerts");
    const taken = alerts.find(({ name }) => name === alert.name.trim());
    if (taken) throw new Error(`There is already an alert named ${taken.name}`);
    quietInSeconds(alert);
  },
});

document.addEventListener("input", ({ target }) => {
  const form = target instanceof HTMLInputElement ? target.form : null;
  if (form?.id !== "feed-form") return;
  byId("feed-address").textContent = `${field(form, "host").value}:${field(form, "port").value}`;
});

// The navigation bar leaves out Radio until the first feed or callsign.
document.addEventListener("refreshed", () => {
  if (!document.querySelector("#feed-list li, #operator-list li")) return;
  document.querySelector('.bar [href="/radio"]')?.removeAttribute("hidden");
});
