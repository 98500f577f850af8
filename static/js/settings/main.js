// The Settings page. Each section is a module of its own.

import { showError } from "../dialogs.js";
import { follow } from "../stream.js";
import { batched } from "../timing.js";
import { loadAccounts } from "./accounts.js";
import { checkArrival, explainWait } from "./add-device.js";
import { loadDevices } from "./devices.js";
import { loadFeeds, updateFeed } from "./feeds.js";
import { loadFilters } from "./filters.js";
import { loadLinks } from "./links.js";
import { loadBroker } from "./mqtt.js";
import { loadRejected } from "./rejected.js";
import { loadTokens } from "./tokens.js";
import "./units.js";

const LOADERS = [
  loadDevices,
  loadRejected,
  loadBroker,
  loadTokens,
  loadLinks,
  loadAccounts,
  loadFeeds,
  loadFilters,
  checkArrival,
];

let anchor = location.hash.slice(1);

async function load() {
  await Promise.all(LOADERS.map((loader) => loader()));
  // The lists have moved the section that the address names.
  if (anchor) document.getElementById(anchor)?.scrollIntoView();
  anchor = "";
}

/** @type {(ms: number, work: () => Promise<unknown>) => () => void} */
const soon = (ms, work) => batched(ms, () => work().catch(showError));
const checkArrivalSoon = soon(200, checkArrival);
const loadRejectedSoon = soon(500, loadRejected);

/** @param {number} ms how long the list of devices may lag */
function onPositions(ms) {
  const loadDevicesSoon = soon(ms, loadDevices);
  return () => {
    checkArrivalSoon();
    loadDevicesSoon();
  };
}

follow(load, {
  "history.changed": onPositions(1000),
  "location.stored": onPositions(5000),
  "message.rejected": (rejected) => {
    explainWait(rejected);
    loadRejectedSoon();
  },
  "feed.state": ({ feed }) => updateFeed(feed),
  "feeds.changed": loadFeeds,
  "filters.changed": loadFilters,
});
