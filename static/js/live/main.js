// The Live page: where each device is now, and the latest spots.

import { byId } from "../dom.js";
import { follow } from "../stream.js";
import { addPosition, loadDevices, reloadDevicesSoon } from "./devices.js";
import { loadFeeds, loadFilters, updateFeed } from "./radio.js";
import { startSpotMap } from "./spot-map.js";
import { addSpot, loadSpots } from "./spot-table.js";

async function loadRadio() {
  await loadFeeds();
  if (!byId("radio").hidden) await Promise.all([loadFilters(), loadSpots()]);
}

follow(
  async () => {
    await Promise.all([loadDevices(), loadRadio()]);
    byId("welcome").hidden = false; // live.css shows it only while the other sections are hidden
    await startSpotMap();
  },
  {
    "location.stored": ({ position }) => addPosition(position),
    "location.last_updated": ({ position }) => addPosition(position),
    "history.changed": reloadDevicesSoon,
    spot: addSpot,
    "feed.state": ({ feed }) => updateFeed(feed),
    "feeds.changed": loadRadio,
    "filters.changed": loadRadio,
  },
);
