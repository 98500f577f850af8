// Draws the latest spots while there is no device to show.

import { boundsOf } from "../map/geometry.js";
import { fit } from "../map/map.js";
import { featuresOf } from "../radio/features.js";
import { addLayers, setFeatures } from "../radio/layers.js";
import { sketch } from "../radio/sketch.js";
import { batched } from "../timing.js";
import { hasTrails, movedByViewer, ready } from "./trails.js";

/** @typedef {import("../radio/records.js").PlacedSpot} PlacedSpot */

const MAX_SPOTS = 200;
// With this many spots in view, the map stops moving to take in new ones.
const SETTLES_AT = 30;

/** @type {Map<number, PlacedSpot>} by id */
const spots = new Map();
let devicesKnown = false;
let settled = false;

async function draw() {
  const view = await ready;
  if (!devicesKnown) return;
  const features = featuresOf(hasTrails() ? [] : [...spots.values()].sort((a, b) => a.id - b.id));
  const bounds = boundsOf(features.ends.map(({ geometry }) => geometry.coordinates));
  if (!view) return bounds && sketch(features, bounds);
  const { map } = view;
  if (!map.getSource("paths")) {
    if (!bounds) return;
    addLayers(map);
  }
  setFeatures(map, "paths", features.paths);
  setFeatures(map, "ends", features.ends);
  if (bounds && !settled && !movedByViewer()) fit(map, [bounds[0] - 1, bounds[1] - 1, bounds[2] + 1, bounds[3] + 1]);
  settled = spots.size >= SETTLES_AT;
}

const drawSoon = batched(1000, draw);

/** @param {import("../types.js").StoredSpot} stored with its places, as the API and the socket give it */
export function addToMap(stored) {
  spots.set(stored.id, /** @type {PlacedSpot} */ (stored));
  if (spots.size > MAX_SPOTS) spots.delete(Math.min(...spots.keys()));
  drawSoon();
}

export function clearMap() {
  spots.clear();
  drawSoon();
}

/** Call it once the devices are loaded: until then, it is unknown whether the map is theirs. */
export function startSpotMap() {
  devicesKnown = true;
  return draw();
}
