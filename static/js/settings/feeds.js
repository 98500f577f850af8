import { get, request } from "../api.js";
import { config } from "../config.js";
import { confirmLoss, describe } from "../dialogs.js";
import { byId, field, fill, h, say } from "../dom.js";
import { feedStatus } from "../spots.js";
import { revealRadio } from "./reveal.js";
import { row } from "./row.js";

/** @typedef {import("../types.js").Feed} Feed */

/** @type {Feed[]} */
let feeds = [];
/** @type {Feed | "new" | null} What the form was opened for. With no feeds it is always open. */
let editing = null;

/** @param {string} name */
const path = (name) => `feeds/${encodeURIComponent(name)}`;
const form = () => byId("feed-form", HTMLFormElement);

/** @param {Feed} feed */
async function remove(feed) {
  if (!(await confirmLoss(`Remove ${feed.name}?`, "Remove feed", "It disconnects. Its spots so far are kept."))) return;
  await request("DELETE", path(feed.name));
  await loadFeeds();
}

/** @param {Feed} feed */
function feedRow(feed) {
  const editable = config.admin && feed.source !== "config";
  const origin = feed.source === "config" ? " · set in the config file" : "";
  return row(
    feed.name,
    [...feedStatus(feed), h("p", { class: "hint" }, `${feed.callsign} at ${feed.host}:${feed.port}${origin}`)],
    {
      Restart: config.admin && (() => request("POST", `${path(feed.name)}/restart`)),
      Edit: editable && (async () => openForm(feed)),
      Remove: editable && (() => remove(feed)),
    },
  );
}

function render() {
  fill(byId("feed-list"), feeds.map(feedRow));
  if (feeds.length) revealRadio();
  if (!config.admin) return;
  form().hidden = feeds.length > 0 && !editing;
  byId("add-feed").hidden = !form().hidden;
  byId("cancel-feed").hidden = feeds.length === 0;
}

export async function loadFeeds() {
  feeds = await get("feeds");
  render();
}

/** @param {Feed} changed */
export function updateFeed(changed) {
  feeds = feeds.map((feed) => (feed.name === changed.name ? { ...feed, ...changed } : feed));
  render();
}

function showAddress() {
  byId("feed-address").textContent = `${field(form(), "host").value}:${field(form(), "port").value}`;
}

/** @param {typeof editing} target null closes the form */
function openForm(target) {
  editing = target;
  const feed = target === "new" ? null : target;
  form().reset();
  field(form(), "callsign").value = (feed ?? feeds[0])?.callsign ?? "";
  field(form(), "feed").disabled = Boolean(feed);
  if (feed) {
    field(form(), "feed").value = feed.name;
    field(form(), "host").value = feed.host;
    field(form(), "port").value = String(feed.port);
    field(form(), "commands").value = feed.commands?.join("\n") ?? "";
  }
  byId("feed-server", HTMLDetailsElement).open = Boolean(target);
  byId("save-feed").textContent = feed ? "Save and reconnect" : "Start the feed";
  say(byId("feed-error"), "");
  showAddress();
  render();
  (target ? field(form(), "callsign") : byId("add-feed")).focus();
}

/**
 * Names a new feed after its host. Saving under a name in use would replace that feed.
 * @param {string} typed
 * @param {string} host
 */
function freeName(typed, host) {
  const taken = (/** @type {string} */ name) => feeds.some((feed) => feed.name.toLowerCase() === name.toLowerCase());
  if (taken(typed)) throw new Error(`There is already a feed named ${typed}`);
  if (typed) return typed;
  const stem = host.endsWith("reversebeacon.net") ? "rbn" : (host.match(/[a-z][a-z0-9-]+/i)?.[0] ?? "feed");
  let name = stem;
  for (let n = 2; taken(name); n++) name = `${stem}-${n}`;
  return name.toLowerCase();
}

async function save() {
  const text = (/** @type {string} */ name) => field(form(), name).value.trim();
  const name = editing && editing !== "new" ? editing.name : freeName(text("feed"), text("host"));
  const body = {
    callsign: text("callsign").toUpperCase(),
    host: text("host"),
    port: Number(text("port")),
    commands: text("commands").split("\n").filter(Boolean),
  };
  await request("PUT", path(name), { body });
  await loadFeeds();
  openForm(null);
}

if (config.admin) {
  showAddress();
  form().oninput = showAddress;
  form().addEventListener("invalid", () => byId("feed-server").setAttribute("open", ""), true);
  form().onsubmit = async (event) => {
    event.preventDefault();
    const button = byId("save-feed", HTMLButtonElement);
    button.disabled = true;
    await save().catch((error) => say(byId("feed-error"), describe(error)));
    button.disabled = false;
  };
  byId("add-feed").onclick = () => openForm("new");
  byId("cancel-feed").onclick = () => openForm(null);
}
