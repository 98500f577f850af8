// The Radio page: who heard a callsign and from where, and what is on the bands.

import { showError } from "../dialogs.js";
import { byId } from "../dom.js";
import { loadFilterNames } from "../filter-tabs.js";
import { onSelect, select, selected } from "../selection.js";
import { follow } from "../stream.js";
import { batched } from "../timing.js";
import { leaveHeard, loadOperators, notePosition, noteReport, selectedCall, showHeard } from "./heard.js";
import { leaveBands, loadFeeds, noteSpot, showBands } from "./listen.js";
import "./log.js";

const VIEWS = ["heard", "bands"];

/** @param {boolean} afresh */
function show(afresh) {
  const view = VIEWS.find((name) => name === selected("view")) ?? (selectedCall() ? "heard" : "bands");
  for (const name of VIEWS) {
    byId(name).hidden = name !== view;
    byId(`view-${name}`).ariaPressed = String(name === view);
  }
  if (view === "heard") {
    leaveBands();
    showHeard(afresh);
  } else {
    leaveHeard();
    showBands(afresh);
  }
}

async function load() {
  await Promise.all([loadOperators(), loadFilterNames(), loadFeeds()]);
  show(true);
}

const loadSoon = batched(1500, () => load().catch(showError));

for (const view of VIEWS) byId(`view-${view}`).onclick = () => select({ view, band: "" });
onSelect(() => show(false));
follow(load, {
  spot: (spot) => {
    noteReport(spot);
    noteSpot(spot);
  },
  "location.stored": ({ position }) => notePosition(position),
  "feed.state": loadFeeds,
  "feeds.changed": loadFeeds,
  "filters.changed": loadSoon,
  "history.changed": loadSoon,
  "operators.changed": loadSoon,
  "stations.changed": loadSoon,
  "spots.imported": loadSoon,
});
